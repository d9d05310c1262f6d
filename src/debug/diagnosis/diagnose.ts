// Says what a machine is doing and what is likely to be wrong, from its state, its latest exceptions and a look ahead.
// The rules here hold for any ISA; those that name registers come from the ISA's descriptor.
import { explain, type ExceptionEvent } from '../../engine/exceptions.js';
import type { System } from '../../engine/system.js';
import { placeIn, type Cause, type Rules, type Waiting } from '../../isa/diagnosis-rules.js';
import { isaOf } from '../../isa/index.js';
import { hex, printable } from '../../machine/text.js';
import type { Halt } from '../control.js';
import { describeHalt, findRegister } from '../inspect.js';
import { backtrace, backtraceLines, type Frame } from '../source/backtrace.js';
import { lookAhead, type Access, type Outlook, type Retired } from './look-ahead.js';

export interface Diagnosis {
  /** Sentences on what the machine is doing. */
  activity: string[];
  causes: Cause[];
  frames: Frame[];
}

const FRAMES_SHOWN = 12;
const FEW_NESTED = 100;

/** A loop of more instructions than this is just a program at work. */
const TIGHT_LOOP = 200;

/** A device may rightly interrupt many times in a row, as it drains a buffer. */
const EVIDENT_STREAK = 5000;

/** How far above the stack pointer a load is taken to be of a local. */
const FRAME_REACH = 0x400;

/**
 * For the monitor's `why` and its like, in lines that are safe to print. `halt` is why the machine last stopped. Call it
 * between runs; the machine is left as it was.
 */
export function diagnose(system: System, halt?: Halt): string[] {
  const ending = halt?.reason === 'exit' || halt?.reason === 'stuck' ? describeHalt(system, halt).split('\n') : [];
  if (halt?.reason === 'exit') return ending;
  return [...ending, ...linesOf(examine(system, halt?.reason === 'stuck'))];
}

export function linesOf({ activity, causes, frames }: Diagnosis): string[] {
  const labelled = causes.map(({ text }, n) => `${n === 0 ? 'Likely cause' : 'Also'}: ${text}`);
  const calls = frames.length > 1 ? backtraceLines(frames.slice(0, FRAMES_SHOWN)) : [];
  const more = frames.length > FRAMES_SHOWN ? ['...'] : [];
  return [...activity, ...labelled, ...[...calls, ...more].map((line) => `  ${line}`)];
}

/** With `isStuck`, the machine has stopped for good, and its message has said how. */
export function examine(system: System, isStuck: boolean): Diagnosis {
  const { machine, cpu } = system;
  if (isStuck && machine.options.isHosted && !cpu.exceptionLog.last?.nested)
    return { activity: [], causes: [], frames: [] };
  const examination = new Examination(system);
  if (isStuck && !cpu.waiting) examination.afterStop();
  else examination.whileRunning(isStuck);
  examination.checkOutput();
  return examination;
}

class Examination implements Diagnosis {
  readonly activity: string[] = [];
  readonly causes: Cause[] = [];
  readonly frames: Frame[];
  private readonly rules: Rules | undefined;
  private readonly isHosted: boolean;

  constructor(private readonly system: System) {
    const { machine, cpu } = system;
    this.rules = isaOf(cpu).diagnosisRules?.(cpu);
    this.isHosted = machine.options.isHosted === true;
    this.frames = backtrace(system, FRAMES_SHOWN + 1);
  }

  afterStop(): void {
    const { origin, firstNested, nested } = this.system.cpu.exceptionLog;
    const last = nested > 0 ? firstNested : origin;
    if (!this.rules || !last) return;
    // A handler that keeps starting again runs its stack down too, but that is not the cause.
    if (nested < FEW_NESTED) this.checkStack();
    const vector = origin && this.rules.explainVector(origin);
    // An exception that struck long after the last handler returned owes nothing to that.
    const isRelated = origin && (vector || origin === last || this.isInHandler() || !this.isInProgram(last.pc));
    const fault = isRelated ? this.rules.explainFault(origin) : undefined;
    this.blame(fault);
    this.blame(vector);
    if (!vector && last.nested && !(fault && this.isAlike(origin!, last))) this.blame(this.rules.explainNested(last));
  }

  whileRunning(isStuck: boolean): void {
    const { cpu } = this.system;
    const { origin } = cpu.exceptionLog;
    const vector = origin && !this.isHosted && this.rules?.explainVector(origin);
    if (vector) {
      this.activity.push(`The CPU went astray after this exception: ${this.tell(origin)}.`);
      this.blame(this.rules!.explainFault(origin));
      return this.blame(vector);
    }
    const outlook = lookAhead(this.system, this.rules);
    if (!outlook)
      return void this.activity.push(`The CPU is ${cpu.waiting ? 'asleep' : 'running'} at ${this.place(cpu.pc)}.`);
    if (outlook.ending === 'repeat') return this.repeating(outlook);
    if (outlook.ending === 'cycle') return this.looping(outlook.steps, true);
    if (outlook.ending === 'sleep') return this.sleeping(outlook.pc - 4, isStuck);
    const tail = outlook.steps.slice(outlook.steps.length >> 1);
    const isTight = outlook.ending === 'far enough' && new Set(tail.map(({ pc }) => pc)).size <= TIGHT_LOOP;
    if (isTight) return this.looping(tail, false);
    if (outlook.ending === 'far enough' && tail.every(({ word }) => word === 0)) {
      this.activity.push(`The CPU is running through empty memory, at ${hex(cpu.pc)}.`);
      return this.blame('it has run off the end of its code, or jumped to a wrong address.');
    }
    const next = {
      'host call': `, and is about to make a system call at ${this.place(outlook.pc)}`,
      device: `, and is about to use ${printable(outlook.device ?? '')}`,
      stop: ', and is about to stop',
      'far enough': ', and shows no sign of being stuck',
    };
    const mode = this.isHosted ? '' : ` (${cpu.describeMode()})`;
    this.activity.push(`The CPU is running at ${this.place(cpu.pc)}${mode}${next[outlook.ending]}.`);
  }

  /** A guest that has printed nothing may have sent its text elsewhere. */
  checkOutput(): void {
    const { machine } = this.system;
    const lost = this.rules && machine.lostText?.find();
    if (!lost) return;
    const stores = `${this.place(lost.pc)} stores the text ${JSON.stringify(lost.text)} at ${this.describeDevice(lost.physical)}`;
    const isAtConsole = lost.physical === machine.lostText!.consoleAt;
    const text = isAtConsole
      ? `nothing has been printed, although ${stores}. Check that the UART's transmitter is enabled, and that a 16550's LCR.DLAB is 0.`
      : `output goes to the wrong address: ${stores}.${this.whereConsoleIs()}`;
    this.causes.push({ text, isEvident: lost.text.length > 3 });
  }

  private repeating({ repeat, handler, prints }: Extract<Outlook, { ending: 'repeat' }>): void {
    const { event } = repeat;
    const { rules } = this;
    const entered = handler.find(({ pc }) => pc !== event.pc && this.system.machine.symbols.lineOf(pc)) ?? handler[0];
    this.activity.push(
      `The CPU takes the same exception again and again, and gets no further: ${this.tell(event)}.`,
      `Its handler, at ${this.place(entered.pc)}, runs for ${handler.length} instructions each time.`,
    );
    // A kernel may hold up a call by returning to it until a device is ready.
    const awaitsDevice = !prints && handler.some(({ access }) => access?.kind === 'load' && access.device);
    const isEvident =
      event.kind === 'interrupt' ? this.system.cpu.exceptionLog.streak >= EVIDENT_STREAK : !awaitsDevice;
    const cause = rules?.explainRepeat(repeat);
    this.blame(cause, isEvident);
    if (cause || event.kind !== 'fault' || !rules) return;
    this.blame(rules.explainFault(event), isEvident);
    this.blame('the handler returns to the instruction without curing the fault.', isEvident);
  }

  private sleeping(pc: number, isStuck: boolean): void {
    if (this.isHosted)
      return void this.activity.push('The program is waiting in a system call, for input or for time to pass.');
    if (!isStuck) this.activity.push(`The CPU sleeps at ${this.place(pc)} until an interrupt comes.`);
    if (this.system.machine.symbols.containing(pc)?.name === 'kernel_returned') {
      return this.blame(
        "the kernel's entry function has returned to the boot ROM. End it with a loop, or power off.",
        false,
      );
    }
    this.waiting('sleeps');
  }

  /** With `isExact`, each round leaves the registers and the memory as the last did. */
  private looping(steps: readonly Retired[], isExact: boolean): void {
    const { machine, cpu } = this.system;
    const loop = `The CPU is in a loop at ${this.placeOfLoop(steps)}`;
    const accesses = steps.flatMap(({ access }) => access ?? []);
    const devices = accesses.filter(({ device }) => device !== undefined);
    const polled = devices.find(({ kind }) => kind === 'load');
    const written = devices.find(({ kind }) => kind === 'store');
    if (written) return void this.activity.push(`${loop}, which writes to ${this.describeDevice(written.physical)}.`);
    if (polled) {
      this.activity.push(`${loop}, which polls ${this.describeDevice(polled.physical)}.`);
      if (!isExact || !this.rules || !isNothing(polled.device)) return;
      return this.blame(`the address is wrong, so the loop can never end.${this.whereConsoleIs()}`);
    }
    if (steps.some(({ word }) => this.rules?.readsTime(word)))
      return void this.activity.push(`${loop}, which watches the time.`);
    const variable = this.polledVariable(accesses);
    if (!isExact) {
      this.activity.push(`${loop}, whose registers or memory keep changing. It may only be slow.`);
      // It may count as it waits.
      const cause =
        variable && !this.isHosted && this.readsOneVariable(accesses) ? this.rules?.explainSilence('polls') : undefined;
      return void (cause?.isEvident && cpu.exceptionLog.interrupts === 0 && this.blame(cause.text, false));
    }
    const reads = variable && `${loop}, which waits for ${this.describeVariable(variable.address)} to change.`;
    this.activity.push(reads ?? `${loop}, in which nothing changes.`);
    if (this.isHosted) {
      const isAlone = machine.clock.next() === Infinity && !cpu.isInterruptible();
      if (isAlone || !variable)
        this.blame('nothing in the loop changes its condition, so it can never end.', isAlone && !!variable);
    } else if (variable && !machine.console.hasPrinted && machine.lostText?.resemblesConsole(variable.physical, 8)) {
      this.blame(`the address is wrong: ${hex(variable.address)} is RAM, not a device.${this.whereConsoleIs()}`);
    } else {
      this.waiting(variable ? 'polls' : 'spins');
    }
  }

  private waiting(how: Waiting): void {
    const { rules } = this;
    const { cpu } = this.system;
    const { origin, interrupts } = cpu.exceptionLog;
    if (!rules) return;
    // A kernel may rightly sleep within a system call, but not with interrupts blocked.
    if (origin && this.isInHandler() && !cpu.isInterruptible() && (rules.isHandling() || origin.kind === 'fault')) {
      this.activity.push(`That is within the handler of this exception: ${this.tell(origin)}.`);
      const fault = rules.explainFault(origin);
      this.blame(fault, origin.kind === 'fault');
      if (!fault && how === 'polls')
        this.blame('a handler waits while interrupts are blocked, so nothing can end its wait.');
      return;
    }
    const cause = rules.explainSilence(how);
    if (cause) this.causes.push(cause);
    if (cause || how === 'sleeps') return;
    if (!cpu.isInterruptible()) return void this.activity.push('Interrupts are off, so none can end the loop.');
    const hint =
      how === 'spins' ? ' The loop reads no memory, so if it should wait for a variable, declare that volatile.' : '';
    this.activity.push(`Interrupts are enabled, and ${interrupts.toLocaleString('en')} have come.${hint}`);
  }

  /** A stack that grows down from above the program comes to its code in the end. */
  private checkStack(): void {
    const sp = this.stackPointer();
    const { symbols } = this.system.machine;
    if (sp === undefined || !(symbols.isCode(sp) || symbols.isCode(sp + FRAME_REACH))) return;
    const recurring = this.frames.find(({ text }, n) => this.frames[n + 1]?.text === text);
    const where = recurring ? `at ${this.place(recurring.address)}` : 'with no end';
    this.blame(
      `the stack has grown down into the code, to ${hex(sp)}. Look for a recursion ${where}, or a large local array.`,
    );
  }

  private blame(text: string | undefined | false, isEvident = true): void {
    if (text && !this.causes.some((cause) => cause.text.includes(text))) this.causes.push({ text, isEvident });
  }

  /** A load from a place that is not on the stack, and that the loop does not keep for itself. */
  private polledVariable(accesses: readonly Access[]): Access | undefined {
    const sp = this.stackPointer() ?? 0;
    const isNamed = ({ address }: Access): boolean => Boolean(this.system.machine.symbols.containing(address)?.size);
    const isLocal = (access: Access): boolean => Math.abs((access.address - sp) | 0) < FRAME_REACH && !isNamed(access);
    const loads = accesses.filter((access) => access.kind === 'load' && !isLocal(access));
    return loads.findLast(isNamed) ?? loads.at(-1);
  }

  private readsOneVariable(accesses: readonly Access[]): boolean {
    const stored = new Set(accesses.filter(({ kind }) => kind === 'store').map(({ address }) => address));
    return new Set(accesses.map(({ address }) => address).filter((address) => !stored.has(address))).size === 1;
  }

  /** Its lines in the outermost function that it passes through. */
  private placeOfLoop(steps: readonly Retired[]): string {
    const { symbols } = this.system.machine;
    const addresses = [...new Set(steps.map(({ pc }) => pc))].sort((a, b) => a - b);
    const anchor = this.frames.findLast(({ address }) => addresses.includes(address))?.address ?? addresses[0];
    const [owner, path] = [symbols.containing(anchor), symbols.lineOf(anchor)?.path];
    const own = addresses.filter((pc) => !owner?.size || symbols.containing(pc) === owner);
    const numbered = own.flatMap((pc) => {
      const place = symbols.lineOf(pc);
      return place && place.path === path ? [{ pc, line: place.line }] : [];
    });
    const [first, last] = [0, -1].map((end) => numbered.sort((a, b) => a.line - b.line).at(end));
    return this.place(first?.pc ?? own[0]) + (last && last.line > first!.line ? ` to line ${last.line}` : '');
  }

  private describeVariable(address: number): string {
    const { symbols } = this.system.machine;
    const symbol = symbols.containing(address);
    return symbol?.size || symbol?.address === address
      ? `${symbols.nameOf(address)}, at ${hex(address)},`
      : hex(address);
  }

  private describeDevice(physical: number): string {
    const name = this.system.machine.bus.find(physical)?.mapping.name;
    const address = hex(this.isHosted ? physical : (this.rules?.addressOfDevice(physical) ?? physical));
    return `${address}, ${isNothing(name ?? '') ? 'where there is no device' : `in ${printable(name!)}`}`;
  }

  private whereConsoleIs(): string {
    const physical = this.system.machine.lostText?.consoleAt;
    return physical === undefined ? '' : ` The console's UART is at ${hex(this.rules!.addressOfDevice(physical))}.`;
  }

  private isInHandler(): boolean {
    return this.frames.some(({ isInterrupted }) => isInterrupted);
  }

  private isInProgram(pc: number): boolean {
    return this.system.machine.symbols.isCode(pc);
  }

  /** As when a handler pushes onto the same bad stack that brought the CPU to it. */
  private isAlike(first: ExceptionEvent, second: ExceptionEvent): boolean {
    const opening = (event: ExceptionEvent): string | undefined => this.rules!.explainFault(event)?.slice(0, 16);
    return first.name === second.name && opening(first) === opening(second);
  }

  private stackPointer(): number | undefined {
    const { cpu } = this.system;
    return (findRegister(cpu, 'sp') ?? findRegister(cpu, 'o6'))?.get();
  }

  private place(address: number): string {
    return placeIn(this.system.cpu, address);
  }

  private tell(event: ExceptionEvent): string {
    return explain(event, this.system.machine.symbols);
  }
}

/** A board may answer for the addresses that it does not decode. */
const isNothing = (device: string | undefined): boolean => device === '' || /^un(decoded|claimed)/.test(device ?? '');
