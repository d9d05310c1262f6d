import { FAULT, type Probe } from '../../engine/cpu.js';
import type { Access } from '../../engine/exceptions.js';
import { describeException, ExcCode, type ExceptionDetails } from '../../isa/mips/core/exceptions.js';
import { llBit } from '../../isa/mips/core/registers.js';
import { cp0, layout, Reg, Status } from '../../isa/mips/privileged/registers.js';
import { UserModeCpu } from '../../isa/mips/user-cpu.js';
import { PAGE_SHIFT, PAGE_SIZE } from '../../machine/arena.js';
import type { Machine } from '../../machine/machine.js';
import { CallError, unlessFailing } from '../errno.js';
import { systemCall } from './dispatch.js';
import { die } from './family.js';
import { OBSTACLE_TEXT, signalOf } from './faults.js';
import type { Kernel } from './kernel.js';
import { piecesOf } from './memory/objects.js';
import type { Process } from './process.js';
import { Signal } from './signal-numbers.js';

/** A thread's registers. */
export interface Context {
  banks: Record<string, Int32Array>;
  threadPointer: number;
  pc: number;
  npc: number;
  inDelaySlot: boolean;
}

const ATOMIC_OPCODES = [0b110000, 0b111000];

/** A CPU that stays in user mode: what would enter a kernel goes to ours instead. */
export class LinuxCpu extends UserModeCpu {
  /** The registers that a program starts with. */
  private blank!: Context;
  /** Those that belong to a thread. */
  private readonly banks = layout.banks.flatMap((bank) =>
    bank === cp0 ? [] : { name: bank.name, view: this.view(bank) },
  );

  constructor(
    machine: Machine,
    readonly kernel: Kernel,
  ) {
    super(machine);
  }

  /** The one that has the CPU. */
  get process(): Process {
    return this.kernel.current;
  }

  override reset(): void {
    super.reset();
    this.blank = this.saveContext();
  }

  override execute(budget: number): void {
    const { ended, result } = this.kernel.state;
    if (ended && result) this.machine.stop(result);
    else super.execute(budget);
  }

  override translate(address: number, access: Access): number {
    try {
      const physical = this.process.space.physical(address, access);
      if (physical !== undefined) return physical;
    } catch (error) {
      if (!(error instanceof CallError)) throw error;
      this.jump(this.pc, this.npc, this.inDelaySlot);
      die(this.process, Signal.SIGKILL, 'its processes have used up all the memory that there is');
      this.kernel.resume();
      return FAULT;
    }
    this.raise(access === 'store' ? ExcCode.TLBS : ExcCode.TLBL, { address, access });
    return FAULT;
  }

  /** A page that has yet to be touched is given its own address, which is where the first process will have it. */
  override probe(address: number, access: Access): Probe {
    if (!this.process.state.space) return { failure: 'the process has become a program of the host' };
    const { space } = this.process;
    const obstacle = space.obstacle(address, access);
    if (obstacle) return { failure: OBSTACLE_TEXT[obstacle][access] };
    const frame = space.pages.frameAt(address >>> PAGE_SHIFT);
    return { physical: frame ? frame * PAGE_SIZE + (address % PAGE_SIZE) : address };
  }

  override readVirtual(address: number, length: number): Uint8Array | undefined {
    if (length === 0) return new Uint8Array(0);
    return this.process.state.space ? this.process.space.peek(address >>> 0, length) : undefined;
  }

  override writeVirtual(address: number, data: Uint8Array): boolean {
    if (!this.readVirtual(address, data.length)) return false;
    const write = (): boolean =>
      piecesOf(address >>> 0, data.length).every(([, , at, count]) => {
        const [{ space }, virtual] = [this.process, (address >>> 0) + at];
        const region = space.find(virtual)!;
        if (region.backing && region.backing.isReadOnly) return false;
        return this.machine.bus.write(space.pages.touch(region, virtual, 'store'), data.subarray(at, at + count));
      });
    return unlessFailing(write) ?? false;
  }

  /** Linux finishes a misaligned load or store for the program, unless it was meant to be atomic. */
  override misaligned(address: number, access: Access): boolean {
    if (access !== 'fetch' && !ATOMIC_OPCODES.includes(this.instruction >>> 26)) return true;
    return super.misaligned(address, access);
  }

  override raise(code: ExcCode, details: ExceptionDetails = {}): void {
    const { process } = this;
    this.report(describeException(this.pc, code, details));
    if (code === ExcCode.Sys) {
      this.resumeAt(this.npc);
      systemCall(process);
    } else {
      const { info, why } = signalOf(process, code, details);
      this.jump(this.pc, this.npc, this.inDelaySlot);
      process.signals.force(info, why);
    }
    this.kernel.resume();
  }

  /** A handler may rightly take the same fault for ever. */
  protected override isEndless(): boolean {
    return false;
  }

  override canWake(): boolean {
    return true;
  }

  override isUnmapped(pc: number): boolean {
    if (!this.process.state.space) return false;
    const { pages } = this.process.space;
    return pages.isHome && pages.frameAt(pc >>> PAGE_SHIFT) === pc >>> PAGE_SHIFT;
  }

  /** The word that is being run. */
  get instruction(): number {
    return this.kernel.spaces.frames.memory.load(this.process.space.physical(this.pc, 'fetch') ?? 0, 4);
  }

  /** Like `eret`, it makes a pending `sc` fail. */
  resumeAt(address: number): void {
    this.set(llBit, 0);
    this.jump(address);
  }

  clearContext(): void {
    this.loadContext(this.blank);
  }

  saveContext(): Context {
    const banks: Context['banks'] = {};
    for (const { name, view } of this.banks) banks[name] = view.slice();
    return { banks, threadPointer: this.threadPointer, pc: this.pc, npc: this.npc, inDelaySlot: this.inDelaySlot };
  }

  loadContext({ banks, threadPointer, pc, npc, inDelaySlot }: Context): void {
    for (const { name, view } of this.banks) view.set(banks[name]);
    this.threadPointer = threadPointer;
    // The FPU's mode is in a bank, and Status must follow it.
    if (this.wideFloats !== ((this.cp0[Reg.Status] & Status.FR) !== 0)) this.wideFloats = this.fpu.wide;
    this.set(llBit, 0);
    this.jump(pc, npc, inDelaySlot);
  }
}
