import { SparcCpu } from '../../isa/sparc/cpu.js';
import type { Access } from '../../engine/exceptions.js';
import type { InstructionSet } from '../../engine/table.js';
import type { SparcsimCore } from '../../isa/sparc/sparcsim.js';
import { cwp, LOCALS, NWINDOWS, OUTS, Psr, wim } from '../../isa/sparc/state.js';
import type { Circumstances, Fault } from '../../isa/sparc/traps.js';
import type { Machine } from '../../machine/machine.js';
import { hex } from '../../machine/text.js';
import { Crash } from '../crash.js';

export const [G1, O0, SP, O7] = [1, OUTS, OUTS + 6, OUTS + 7];

export const STACK = { start: 0xef00_0000, end: 0xf000_0000 };

/** `main` returns here, where there is no memory. */
export const RETURN_ADDRESS = 0xffff_fff0;

/** An access this near the bottom of the stack is taken to have run off it. */
const STACK_GUARD = 0x10_0000;
const WINDOW_BYTES = 64;
const LEON3_DEVICES = 0x8000_0000;
const CARRY = 1 << 20;

/** What the processor needs of the environment. */
export interface Supervisor {
  trap(number: number): void;
  instruction(word: number): void;
  /** The exit status, if the program ends well by coming to an address. */
  endsAt(address: number): number | undefined;
  blame(message: string, address: number): string;
  /** Whether an unaligned load or store is to be done all the same. */
  forgives(address: number): boolean;
}

/** A SPARC in user mode. It spills and fills its own windows, as a kernel would, and any other trap ends the program. */
export class HostedSparcCpu extends SparcCpu implements SparcsimCore {
  supervise!: Supervisor;
  /** `spilled` counts the windows in memory. */
  override readonly state = { waiting: false, spilled: 0 };

  /** SPARCSim's programs have no stack frames, so with `hasFrames` false the windows are piled up out of their way. */
  constructor(
    machine: Machine,
    isa: InstructionSet,
    private readonly hasFrames: boolean,
  ) {
    super(machine, { strictBus: true }, isa);
  }

  override reset(): void {
    super.reset();
    this.state.spilled = 0;
    this.setPsr(Psr.EF | Psr.ET);
    this.set(wim, 2);
  }

  override canWake(): boolean {
    return true;
  }

  /** It is how a system call says that it failed. */
  setCarry(carry: boolean): void {
    this.setPsr(carry ? this.psr | CARRY : this.psr & ~CARRY);
  }

  /** The sum of the two operands of a word of format 3, and those two. */
  operandsOf(word: number): [sum: number, first: number, second: number] {
    const [first, second] = [this.r[(word >>> 14) & 31], word & 0x2000 ? (word << 19) >> 19 : this.r[word & 31]];
    return [(first + second) >>> 0, first, second];
  }

  hostInstruction(word: number): void {
    this.supervise.instruction(word);
  }

  override softwareTrap(number: number): void {
    this.supervise.trap(number);
  }

  override misaligned(address: number, access: Access): boolean {
    return (access !== 'fetch' && this.supervise.forgives(address)) || super.misaligned(address, access);
  }

  override fault(name: Fault, circumstances: Circumstances = {}): void {
    const status = this.supervise.endsAt(this.pc);
    if (status !== undefined) {
      this.engine.cancelInstruction();
      return this.machine.stop({ reason: 'exit', status });
    }
    try {
      if (name !== 'window_overflow' && name !== 'window_underflow') throw this.crashOf(name, circumstances);
      this.moveWindow(name === 'window_overflow' ? -1 : 1);
    } catch (error) {
      if (!(error instanceof Crash)) throw error;
      this.report({ name, kind: 'fault', pc: this.pc, nested: false, ...circumstances });
      this.jump(this.pc, this.npc, this.inDelaySlot);
      this.machine.stop({
        reason: 'exit',
        status: error.status,
        message: this.supervise.blame(error.message, this.pc),
      });
    }
  }

  /** Leaves only the current window in registers. */
  flushWindows(): void {
    while (this.invalidWindow !== (this.get(cwp) + 1) % NWINDOWS) this.spill();
  }

  private get invalidWindow(): number {
    return 31 - Math.clz32(this.get(wim));
  }

  /** Makes room, and then does the `save` or `restore` that trapped, so that it counts as one instruction. */
  private moveWindow(step: number): void {
    const word = this.readWord(this.pc)!;
    const [sum] = this.operandsOf(word);
    if (step < 0) this.spill();
    else this.fill();
    this.setWindow(this.get(cwp) + step);
    this.setRegister((word >>> 25) & 31, sum);
  }

  private spill(): void {
    const { bus } = this.machine;
    const oldest = (this.invalidWindow + NWINDOWS - 1) % NWINDOWS;
    this.transfer(oldest, this.state.spilled, (at, n) => bus.store(at, 4, this.r[n]));
    this.set(wim, 1 << oldest);
    this.state.spilled++;
  }

  private fill(): void {
    const { bus } = this.machine;
    if (this.state.spilled === 0) throw new Crash('SIGSEGV', 'this restore has no save to undo');
    const window = this.invalidWindow;
    this.transfer(window, this.state.spilled - 1, (at, n) => (this.r[n] = bus.load(at, 4)!));
    this.set(wim, 1 << ((window + 1) % NWINDOWS));
    this.state.spilled--;
  }

  private transfer(window: number, depth: number, move: (address: number, register: number) => void): void {
    const current = this.get(cwp);
    this.setWindow(window);
    const start = this.hasFrames ? this.r[SP] >>> 0 : STACK.start + WINDOW_BYTES * depth;
    const span = this.machine.bus.find(start);
    const isSound = span !== undefined && start + WINDOW_BYTES <= span.end && start % 4 === 0;
    for (let n = 0; isSound && n < 16; n++) move(start + 4 * n, LOCALS + n);
    this.setWindow(current);
    if (isSound) return;
    if (isOverflow(start) || !this.hasFrames)
      throw new Crash('SIGSEGV', 'stack overflow: does the recursion ever end?');
    throw new Crash('SIGSEGV', `a register window has no place on the stack, since its %sp is ${hex(start)}`);
  }

  private crashOf(name: Fault, { access, address = 0, detail }: Circumstances): Crash {
    if (access === 'fetch') return new Crash('SIGSEGV', `jump to ${hex(address)}, where there is no instruction`);
    const what = `${access === 'store' ? 'store to' : 'load from'} ${hex(address)}`;
    if (name === 'mem_address_not_aligned') return new Crash('SIGBUS', `unaligned ${what}`);
    if (access && isOverflow(address))
      return new Crash('SIGSEGV', `stack overflow: ${what}; does the recursion ever end?`);
    const advice =
      address >>> 20 === LEON3_DEVICES >>> 20 ? '; if it is for the leon3 board, start it with `mipsbox boot`' : '';
    if (access) return new Crash('SIGSEGV', `bad address: ${what}, where there is no memory${advice}`);
    if (name === 'privileged_instruction') {
      return new Crash(
        'SIGILL',
        'privileged instruction; a kernel needs a whole machine: use `mipsbox asm`, and then `mipsbox boot`',
      );
    }
    const isArithmetic = name === 'division_by_zero' || name === 'tag_overflow' || name === 'fp_exception';
    return new Crash(isArithmetic ? 'SIGFPE' : 'SIGILL', name.replaceAll('_', ' ') + (detail ? `: ${detail}` : ''));
  }
}

const isOverflow = (address: number): boolean => address < STACK.start && address >= STACK.start - STACK_GUARD;
