import { PAGE_MASK, PAGE_SIZE } from '../machine/arena.js';
import type { Machine, Processor } from '../machine/machine.js';
import { Engine } from './engine.js';
import { ExceptionLog } from './exception-log.js';
import { explain, LoopDetector, type Access, type ExceptionEvent } from './exceptions.js';
import { Control, FIRST_TABLES, RING_STRIDE, type Ring } from './layout.js';
import { LoopTrial } from './loop-trial.js';
import type { Multiprocessor } from './multiprocessor.js';
import type { Bank, Register } from './state.js';
import type { InstructionSet } from './table.js';

export { FAULT } from './exceptions.js';

/** A register as debuggers, state dumps and the library see it. Reading has no side effects. */
export interface RegisterView {
  /** In lower case, and unique in the CPU. */
  name: string;
  /** As the manual spells it, if that differs. */
  title?: string;
  /** Whether it is among the few of a large group that say the most, and so is shown first. */
  prominent?: boolean;
  /** `general` first; then the likes of `fpu` and `cp0`. */
  group: string;
  /** Unsigned. */
  get(): number;
  set(value: number): void;
  /** Its bit fields, by the manual's names. */
  fields?: Readonly<Record<string, readonly [high: number, low: number]>>;
}

/** Where a virtual address leads, or why it leads nowhere. */
export type Probe = { physical: number } | { failure: string };

/** One address on its way through a TLB. */
export interface Lookup {
  /** The part of the address space that it lies in. */
  segment: string;
  /** Absent where the segment does not use the TLB. */
  search?: {
    /** The parts of the address, from the top down. The last is the offset in the page. */
    fields: { name: string; bits: number }[];
    asid: number;
    /** The table's row for the entry that matches, and its columns that are used: page, ASID, frame and flags. */
    match?: { row: string[]; columns: number[] };
  };
}

/** Privileged state that is best shown as a table, such as a TLB. */
export interface TableView {
  /** In lower case; the monitor has a command of this name. */
  name: string;
  title: string;
  columns: readonly string[];
  rows(): string[][];
  /** Whether a row maps anything. The inspector leaves out those that do not. */
  isValid?(row: readonly string[]): boolean;
  /** For a TLB: how it is searched for an address. */
  lookUp?(address: number): Lookup;
  /** Empties it, where that makes sense. */
  flush?(): void;
}

/** An ISA's privileged architecture, on top of the engine that runs its instruction table. */
export abstract class Cpu implements Processor {
  /** What is not in a bank of `isa.state`. */
  abstract readonly state: { waiting: boolean };
  readonly engine: Engine;
  /** In a model that a machine can have several of. This object is then whichever of them is the current one. */
  declare readonly cpus?: Multiprocessor;
  readonly exceptionObservers = new Set<(event: ExceptionEvent) => void>();
  exceptionLog = new ExceptionLog();
  /** Told of each change of `ring`. */
  onRing: ((ring: Ring) => void) | undefined;
  /** `translate` clears this when its answer does not hold for the whole 4 KiB page, or must be asked for each time. */
  cacheable = true;
  /** The arena, where `Control` and the banks are. */
  protected readonly arenaWords: Int32Array;
  private readonly loops: LoopDetector;

  /** Adds itself to the machine, whose `reset` must run before it does. */
  constructor(
    readonly machine: Machine,
    readonly isa: InstructionSet,
  ) {
    this.arenaWords = machine.arena.words;
    this.engine = new Engine(this);
    const general = this.view(isa.state.banks[0]);
    this.loops = new LoopDetector(
      () => fingerprint(general),
      () => new LoopTrial(this),
    );
    this.ring = 0;
    machine.processor = machine.add('cpu', this);
  }

  /** The physical address, unsigned; or FAULT, having raised the exception. The address is unsigned and aligned. */
  abstract translate(address: number, access: Access): number;

  /** `translate` for debuggers: it raises nothing and changes nothing. */
  abstract probe(address: number, access: Access): Probe;

  /** Raises the exception and returns false; or returns true to have the access done in smaller pieces. */
  abstract misaligned(address: number, access: Access): boolean;

  /** Nothing answered at `physical`. If this raises nothing, a load gives zero. */
  abstract busError(address: number, physical: number, access: Access): void;

  /** The word matches no row, or is a branch in a plain delay slot. */
  abstract illegal(word: number): void;

  /** Whether an interrupt can be taken now. Whatever makes this true must call `yield`. */
  abstract interruptDue(): boolean;

  abstract takeInterrupt(): void;

  abstract canWake(): boolean;

  /** Whether it would now take an interrupt that a device requested. */
  isInterruptible(): boolean {
    return false;
  }

  /** A hint to the JIT: the code at `pc` is in an untranslated window, as its data probably is. */
  abstract isUnmapped(pc: number): boolean;

  /**
   * A promise to the JIT, which can then skip the tables: until `translations` are next flushed whole, ring 0 can load
   * from all these addresses, and they map straight to these physical ones. `pc` says which window would be of use.
   */
  openWindow(_pc: number): { virtual: number; physical: number; size: number } | undefined {
    return undefined;
  }

  abstract registers(): RegisterView[];

  /** The privilege level and whatever else governs execution, in a few words. */
  describeMode(): string {
    return this.ring === 0 ? 'kernel' : 'user';
  }

  /** The options that it was built with, by name, which a snapshot must share. */
  configuration(): Record<string, string> {
    return {};
  }

  tables(): TableView[] {
    return [];
  }

  /** Delivers a non-maskable interrupt, in an ISA that has one. */
  nmi?(): void;

  /** Subclasses go on to set their registers. */
  reset(): void {
    this.state.waiting = false;
    this.loops.reset();
    this.engine.translations.flush();
  }

  /** Subclasses go on to set `ring` and whatever else they derive. */
  restored(): void {
    this.loops.reset();
    this.engine.translations.flush();
  }

  /** A bank's registers, live. */
  view(bank: Bank): Int32Array {
    return this.arenaWords.subarray(bank.address / 4, (bank.address + bank.bytes) / 4);
  }

  /** A register made by `StateLayout.register`. */
  get(register: Register<'i32'>): number {
    return this.arenaWords[register.bank.address >>> 2];
  }

  set(register: Register<'i32'>, value: number): void {
    this.arenaWords[register.bank.address >>> 2] = value;
  }

  /** In a handler, the instruction that is running; otherwise the next to run. */
  get pc(): number {
    return this.arenaWords[Control.pc >>> 2] >>> 0;
  }

  /** The address of the instruction after that. */
  get npc(): number {
    return this.arenaWords[Control.npc >>> 2] >>> 0;
  }

  get inDelaySlot(): boolean {
    return this.arenaWords[Control.inDelaySlot >>> 2] !== 0;
  }

  /** Continues at `pc`. In a handler, the rest of the current instruction is dropped. */
  jump(pc: number, npc = pc + 4, inDelaySlot = ((npc - pc) | 0) !== 4): void {
    const words = this.arenaWords;
    words[Control.pc >>> 2] = pc;
    words[Control.npc >>> 2] = npc;
    words[Control.inDelaySlot >>> 2] = Number(inDelaySlot);
    words[Control.redirected >>> 2] = 1;
  }

  /** Selects the translations and the compiled code of a privilege level. It costs nothing. */
  get ring(): Ring {
    return this.arenaWords[Control.tables >>> 2] === FIRST_TABLES ? 0 : 1;
  }

  set ring(ring: Ring) {
    if (this.onRing && ring !== this.ring) this.onRing(ring);
    this.arenaWords[Control.tables >>> 2] = FIRST_TABLES + ring * RING_STRIDE;
  }

  get instructions(): number {
    return this.engine.instructions;
  }

  get waiting(): boolean {
    return this.state.waiting;
  }

  /** Sleeps after the current instruction, until something clears `state.waiting`. */
  wait(): void {
    this.state.waiting = true;
    this.yield();
  }

  yield(): void {
    this.engine.yield();
  }

  execute(budget: number): void {
    if (this.interruptDue()) {
      // Returning to a plain slot means running its branch again, so the slot goes first.
      if (this.inDelaySlot && this.isa.delaySlots === 'plain') budget = 1;
      else this.takeInterrupt();
    }
    this.engine.run(budget);
  }

  /** Every exception is reported here as it is taken, for traces and to catch endless loops. */
  report(event: ExceptionEvent): void {
    this.engine.noteException(event);
    this.exceptionLog.note(event, this.instructions);
    if (this.exceptionObservers.size > 0) for (const observe of this.exceptionObservers) observe(event);
    if (this.isEndless(event)) this.stopEndlessLoop(event);
  }

  protected isEndless(event: ExceptionEvent): boolean {
    return this.loops.isEndless(event);
  }

  /** For debuggers and host calls. Undefined unless all of the range is mapped to RAM or ROM. */
  readVirtual(address: number, length: number): Uint8Array | undefined {
    const pieces = this.physicalPieces(address, length);
    if (!pieces) return undefined;
    const data = new Uint8Array(length);
    for (const { physical, at, count } of pieces) {
      const piece = this.machine.bus.read(physical, count);
      if (!piece) return undefined;
      data.set(piece, at);
    }
    return data;
  }

  /** Like `readVirtual`; write protection does not stop it. */
  writeVirtual(address: number, data: Uint8Array): boolean {
    const { bus } = this.machine;
    const pieces = this.physicalPieces(address, data.length);
    return (
      pieces?.every(({ physical, at, count }) => bus.write(physical, data.subarray(at, at + count), true)) ?? false
    );
  }

  /** The aligned word at a virtual address, as `readVirtual` finds it. */
  readWord(address: number): number | undefined {
    const data = this.readVirtual(address, 4);
    return data && new DataView(data.buffer).getUint32(0, !this.machine.options.bigEndian);
  }

  /** The smallest page that the MMU can map; a power of two. */
  protected smallestPage(): number {
    return PAGE_SIZE;
  }

  private physicalPieces(
    address: number,
    length: number,
  ): { physical: number; at: number; count: number }[] | undefined {
    const pieces = [];
    const mask = (this.smallestPage() - 1) & PAGE_MASK;
    for (let at = 0; at < length;) {
      const virtual = (address + at) >>> 0;
      const probe = this.probe(virtual, 'load');
      if ('failure' in probe) return undefined;
      const count = Math.min(length - at, mask + 1 - (virtual & mask));
      pieces.push({ physical: probe.physical, at, count });
      at += count;
    }
    return pieces;
  }

  private stopEndlessLoop(last: ExceptionEvent): void {
    const { symbols } = this.machine;
    const first = this.exceptionLog.origin ?? last;
    const tell = (event: ExceptionEvent): string => explain(event, symbols, symbols.describe(event.pc));
    // A CPU that has strayed into data finds words that may look like another CPU's instructions, and are none.
    const isAstray = !last.access && symbols.code.length > 0 && !symbols.isCode(last.pc);
    const repeated = isAstray ? { ...last, detail: 'that is outside the program' } : last;
    const then = first === last ? '' : `\nand then, again and again, ${tell(repeated)}`;
    const advice = first.advice ? `\n${first.advice}` : '';
    this.machine.stop({
      reason: 'stuck',
      message: `endless exception loop. It began with ${tell(first)}${then}${advice}`,
    });
    this.loops.reset();
  }
}

/** A plain loop, since SPARC's window traps come here at every call of a deep recursion. */
function fingerprint(registers: Int32Array): number {
  let hash = 0;
  for (let n = 0; n < registers.length; n++) hash = (Math.imul(hash, 31) + registers[n]) | 0;
  return hash;
}
