import type { Cpu } from '../engine/cpu.js';
import type { Access } from '../engine/exceptions.js';
import { known } from '../engine/value.js';
import { PAGE_SHIFT } from '../machine/arena.js';
import { Decoder, inert, type Branch } from './operation.js';
import { Retired } from './retired.js';

export interface DataAccess {
  access: Access;
  address: number;
  physical: number;
  size: number;
}

const FAULTED = { ...inert(0), mnemonic: '(faulted)' };

/** Turns what the engine's observers are told into a `Retired` for each instruction, with its loads and stores. */
export class Follower {
  readonly decoder: Decoder;
  /** The first `accessCount` are those of the current instruction. The objects are used again and again. */
  readonly accesses: DataAccess[] = [];
  accessCount = 0;
  private readonly retired = new Retired();
  private readonly hasSlots: boolean;
  /** Where the next two instructions will be, unless an exception comes. */
  private pc = 0;
  private npc = 0;
  private slotIsNext = false;
  private codePage = -1;
  /** From virtual to physical, in that page. */
  private codeOffset = 0;
  private readonly detachers: (() => void)[] = [];

  constructor(
    private readonly cpu: Cpu,
    private readonly observe: (instruction: Retired) => void,
  ) {
    this.decoder = new Decoder(cpu);
    this.hasSlots = cpu.isa.delaySlots !== 'none';
  }

  /** From where the CPU is now. Watching memory slows every load and store, so it is done only if it is asked for. */
  attach(watchesMemory: boolean): void {
    const { engine } = this.cpu;
    this.detach();
    this.expectCpu();
    this.detachers.push(engine.observeSigned((pc, word, faulted) => this.retire(pc, word, faulted)));
    if (!watchesMemory) return;
    this.detachers.push(
      engine.observeMemory({
        covers: () => true,
        after: (access, address, size, _value, physical) => this.note(access, address | 0, physical | 0, size),
      }),
    );
  }

  detach(): void {
    for (const detach of this.detachers.splice(0)) detach();
    this.accessCount = 0;
  }

  /** Where the current instruction was fetched from. */
  physicalOf(pc: number): number {
    if (pc >>> PAGE_SHIFT !== this.codePage || this.retired.diverted) {
      const probe = this.cpu.probe(pc >>> 0, 'fetch');
      this.codePage = pc >>> PAGE_SHIFT;
      this.codeOffset = 'physical' in probe ? (probe.physical - pc) | 0 : 0;
    }
    return (pc + this.codeOffset) | 0;
  }

  private note(access: Access, address: number, physical: number, size: number): void {
    const last = this.accessCount > 0 ? this.accesses[this.accessCount - 1] : undefined;
    // The engine does an unaligned access a byte at a time, but it is one access.
    if (last?.access === access && last.address + last.size === address && last.physical + last.size === physical) {
      last.size += size;
      return;
    }
    const entry = (this.accesses[this.accessCount++] ??= { access, address, physical, size });
    entry.access = access;
    entry.address = address;
    entry.physical = physical;
    entry.size = size;
  }

  private retire(pc: number, word: number, faulted: boolean): void {
    // A debugger that goes backwards runs instructions again, and they have been counted.
    const { machine, cpus } = this.cpu;
    if (!machine.repeating && cpus?.running === cpus?.timed) {
      this.describe(pc, word, faulted);
      this.observe(this.retired);
    }
    this.accessCount = 0;
  }

  private describe(pc: number, word: number, faulted: boolean): void {
    const { retired } = this;
    const operation = faulted ? FAULTED : this.decoder.operationOf(word);
    retired.pc = pc;
    retired.word = word;
    retired.operation = operation;
    retired.diverted = pc !== this.pc;
    retired.inDelaySlot = this.slotIsNext && !retired.diverted;
    retired.size = this.accessCount > 0 ? this.accesses[0].size : 0;
    if (retired.size > 0) retired.address = this.accesses[0].address;
    if (operation.guard) retired.moved = this.decoder.registers.evaluate(operation.guard) !== 0;
    if (operation.branch) {
      this.expectCpu();
      retired.annulsSlot = this.hasSlots && !this.slotIsNext;
      const { conditional, condition } = operation.branch;
      retired.taken = conditional ? this.wasTaken(pc, operation.branch) : known(condition) !== 0;
    } else {
      this.pc = retired.diverted ? (pc + 4) | 0 : this.npc;
      this.npc = (this.pc + 4) | 0;
      this.slotIsNext = false;
    }
  }

  private expectCpu(): void {
    this.pc = this.cpu.pc | 0;
    this.npc = this.cpu.npc | 0;
    this.slotIsNext = this.cpu.inDelaySlot;
  }

  /** The PC tells, unless both ways lead to the same place. A branch changes no register that it tests. */
  private wasTaken(pc: number, { offset, condition }: Branch): boolean {
    const { hasSlots } = this;
    if (offset === (hasSlots ? 8 : 4) || this.retired.annulsSlot)
      return this.decoder.registers.evaluate(condition) !== 0;
    return (hasSlots ? this.npc : this.pc) === ((pc + offset) | 0);
  }
}
