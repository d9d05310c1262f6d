// Runs one case on one program, and judges it.
import { concatenate, utf8 } from '../machine/bytes.js';
import { HostFault, HostLimitError, InputError } from '../machine/errors.js';
import type { Stop } from '../machine/stop.js';
import { describeSize, printable } from '../machine/text.js';
import type { Session } from '../session/session.js';
import type { Options } from '../session/spec.js';
import /* defer */ * as models from '../timing/timing.js';
import { FunctionCall, RETURN_ADDRESS } from './call.js';
import type { Candidate } from './candidate.js';
import type { Case } from './case.js';
import { cleanInput, compareOutput, isSameBytes } from './compare.js';
import { Dialogue } from './dialogue.js';
import { Holdings, noSuchLabel } from './holdings.js';
import type { TestResult } from './result.js';

export interface Marker {
  options: Options;
  /** For how many seconds so far the host has kept this thread waiting for a core. */
  starvation(): number;
}

/** On a busy host, a program may take this many times its limit on the wall clock. */
export const MOST_PATIENCE = 4;

const MAX_OUTPUT = 1 << 26;
/** Output that is so much longer than its answer is wrong, however many of its bytes are blanks. */
const outputLimit = (expected: Uint8Array): number => 4 * expected.length + (1 << 16);
const STDERR_KEPT = 4096;
const MESSAGE_KEPT = 4096;
const TRACE_LINES_KEPT = 40;
const PAUSED: Stop = { reason: 'paused' };

/** Every submission is given the same. */
const CLEANED = new WeakMap<Uint8Array, Uint8Array>();

export function optionsFor(given: Options, { options, budget }: Case): Options {
  const merged = { ...given, ...options, with: [...(given.with ?? []), ...(options.with ?? [])] };
  return budget.cycles === undefined ? merged : { pipeline: 'classic', ...merged };
}

/** Whatever goes wrong in `action` becomes its result, unless the host is too small for the machine. */
export async function resultOf(action: () => Promise<TestResult>): Promise<TestResult> {
  try {
    return await action();
  } catch (error) {
    if (error instanceof HostLimitError) throw error;
    const isKnown = error instanceof InputError;
    const failure = isKnown ? error.message.slice(0, MESSAGE_KEPT) : `internal error, please report it: ${error}`;
    return { failure, isUnmarked: !isKnown || error instanceof HostFault || undefined, stderr: '', seconds: 0 };
  }
}

/**
 * An answer may have been made from its input as that was saved, or as it was meant. So a program that fails with one
 * is given the other.
 */
export async function judge(candidate: Candidate, given: Case, marker: Marker): Promise<TestResult> {
  const { input } = given;
  const cleaned = input && !marker.options.exact ? (CLEANED.get(input) ?? cleanInput(input)) : undefined;
  if (input && cleaned) CLEANED.set(input, cleaned);
  const attempt = (bytes: Uint8Array | undefined): Attempt =>
    new Attempt(candidate, { ...given, input: bytes }, marker);
  if (!input || !cleaned || isSameBytes(input, cleaned)) return attempt(input).result();
  // With nothing to compare, what a program has always been given is the safer.
  const [first, second] = (given.expected || given.name ? [cleaned, input] : [input, cleaned]).map(attempt);
  const result = await first.result();
  if (result.failure === undefined || (first.hasTimedOut && given.name)) return result;
  const other = await second.result();
  return other.failure === undefined ? other : result;
}

class Attempt {
  hasTimedOut = false;
  private readonly options: Options;
  private readonly dialogue: Dialogue | undefined;
  private readonly stdout: Uint8Array[] = [];
  private readonly stderr: Uint8Array[] = [];
  private readonly lengths = { 1: 0, 2: 0 };
  private readonly traced: string[] = [];
  private readonly detachers: (() => unknown)[] = [];
  private timing: string | undefined;
  private session!: Session;
  private started = 0;
  private starvation = 0;
  /** Why the marker itself has ended the run. */
  private verdict: string | undefined;

  constructor(
    private readonly candidate: Candidate,
    private readonly given: Case,
    private readonly marker: Marker,
  ) {
    this.options = optionsFor(marker.options, given);
    if (given.dialogue.length + given.forbidden.length > 0)
      this.dialogue = new Dialogue(given.dialogue, given.forbidden);
  }

  async result(): Promise<TestResult> {
    const { given, dialogue } = this;
    const began = performance.now();
    const session = (this.session = this.open());
    try {
      this.listen();
      [this.started, this.starvation] = [performance.now(), this.marker.starvation()];
      const { stop, faults, instructions } = await (given.call ? this.call() : this.converse());
      let ending: string | undefined;
      session.finish(stop, (message) => (ending = message));
      const cycles = this.timing === undefined ? undefined : models.timingStatistics(session.system)?.cycles;
      const difference =
        given.expected && compareOutput(concatenate(this.stdout), given.expected, !!this.options.exact);
      const problems = [
        dialogue?.failure ?? dialogue?.describeWait(),
        this.verdict ?? this.judgeEnd(stop, ending),
        ...faults,
      ];
      if (!problems.some(Boolean)) problems.push(difference?.message ?? this.judgeBudget({ instructions, cycles }));
      if (dialogue && problems.some(Boolean)) problems.push(dialogue.transcript());
      const failure = problems.filter(Boolean).join('\n').slice(0, MESSAGE_KEPT) || undefined;
      return {
        ...{ failure, diff: difference?.diff || undefined, instructions, cycles, timing: this.timing },
        isUnmarked: (this.hasTimedOut && this.secondsLeft() > this.options.timeout! / 2) || undefined,
        isUnchecked: (this.lengths[1] > 0 && !given.expected && !dialogue && !given.state?.wanted.length) || undefined,
        trace: failure && this.traced.length > 0 ? this.traced.slice(-TRACE_LINES_KEPT).join('\n') : undefined,
        stderr: new TextDecoder().decode(concatenate(this.stderr)),
        seconds: (performance.now() - began) / 1000,
      };
    } finally {
      for (const detach of this.detachers) detach();
    }
  }

  private open(): Session {
    const { traced } = this;
    return this.candidate.start(this.options, {
      warn: (text) => this.keepError(utf8(`mipsbox: ${text}\n`)),
      trace: (line) => void (traced.push(line) === 2 * TRACE_LINES_KEPT && traced.splice(0, TRACE_LINES_KEPT)),
      timing: (report) => void (this.timing = report),
    });
  }

  /** The machine may serve another case, so whatever is added to it is taken away again. */
  private attach<Listener>(listeners: Set<Listener>, listener: Listener): void {
    listeners.add(listener);
    this.detachers.push(() => listeners.delete(listener));
  }

  private listen(): void {
    const { session, dialogue } = this;
    const { machine, cpu } = session.system;
    const { console } = machine;
    const { input, expected } = this.given;
    const limit = expected ? outputLimit(expected) : MAX_OUTPUT;
    const end = (verdict: string): void => ((this.verdict ??= verdict), session.quit(PAUSED));
    this.attach(console.listeners, (data, stream) => {
      if (dialogue?.hear(data)) session.quit(PAUSED);
      if (stream === 2) return this.keepError(data);
      if (expected && this.lengths[1] <= limit) this.stdout.push(data.slice(0, limit + 1));
      if ((this.lengths[1] += data.length) <= limit) return;
      end(
        expected ? 'it printed far more than was expected' : `it printed more than the limit of ${describeSize(limit)}`,
      );
    });
    if (input) console.type(input);
    // The guest is then answered at the very instruction that prints the text, and so at the same one every time.
    console.isUnbuffered = this.given.dialogue.length > 0;
    if (!console.isUnbuffered) return console.endInput();
    let idleAt: number | undefined;
    this.attach(machine.runListeners, () => {
      const isIdle = cpu.waiting && machine.clock.next() === Infinity && !dialogue!.isOver && cpu.canWake();
      if (isIdle && idleAt === cpu.instructions) end('it waits for input');
      else if (isIdle) setTimeout(() => machine.wake());
      idleAt = isIdle ? cpu.instructions : undefined;
    });
  }

  private async converse(): Promise<{ stop: Stop; faults: string[]; instructions: number }> {
    const { given, dialogue } = this;
    const { machine, cpu } = this.session.system;
    const wanted = given.state?.wanted ?? [];
    const checksEnd = given.expected !== undefined || given.status !== undefined || wanted.length > 0;
    const mustEnd = given.dialogue.length === 0 || checksEnd;
    const holdings = new Holdings(this.session.system);
    holdings.set(given.state?.given ?? []);
    let stop = PAUSED;
    for (;;) {
      dialogue?.advance(machine.console);
      if (dialogue?.isOver && !mustEnd) stop = PAUSED;
      if (stop.reason !== 'paused' || this.verdict || dialogue?.failure || (dialogue?.isOver && !mustEnd)) break;
      if (dialogue?.isOver) machine.console.endInput();
      stop = await this.run();
    }
    // What a program holds when it is cut short says nothing.
    const faults = stop.reason === 'limit' ? [] : holdings.check(wanted);
    return { stop, faults, instructions: cpu.instructions };
  }

  private async call(): Promise<{ stop: Stop; faults: string[]; instructions: number }> {
    const { system } = this.session;
    const { name, from } = this.given.call!;
    if (from !== undefined) {
      const address = system.machine.symbols.addressOf(from);
      if (address === undefined) throw noSuchLabel(system, from);
      const stop = await this.run([address]);
      if (stop.reason !== 'breakpoint')
        return { stop, faults: [`it never came to ${printable(from)}`], instructions: 0 };
    }
    const call = new FunctionCall(system, this.given.call!);
    const first = system.cpu.instructions;
    const stop = await this.run([RETURN_ADDRESS]);
    const why = stop.reason === 'exit' && !stop.message ? ': it exited, or ran on past the last instruction' : '';
    const faults = stop.reason === 'breakpoint' ? call.check() : [`${printable(name)} did not return${why}`];
    return { stop, faults, instructions: system.cpu.instructions - first };
  }

  /** Time that the host gave to others is not the program's. */
  private async run(at: number[] = []): Promise<Stop> {
    const { timeout = Infinity, maxInstructions = Infinity } = this.options;
    for (;;) {
      const instructions = maxInstructions - this.session.system.cpu.instructions;
      const stop = await this.session.run({ at, instructions, seconds: this.secondsLeft() });
      if (stop.reason !== 'limit' || stop.limit !== 'time') return stop;
      const isPatient = performance.now() - this.started < 1000 * timeout * (MOST_PATIENCE - 1);
      this.hasTimedOut = !isPatient || this.secondsLeft() < timeout / 20;
      if (this.hasTimedOut) return stop;
    }
  }

  private secondsLeft(): number {
    const starved = this.marker.starvation() - this.starvation;
    return (this.options.timeout ?? Infinity) + starved - (performance.now() - this.started) / 1000;
  }

  private judgeEnd(stop: Stop, message: string | undefined): string | undefined {
    if (stop.reason === 'paused' || stop.reason === 'breakpoint') return undefined;
    if (stop.reason !== 'exit') return message ?? `stopped: ${stop.reason}`;
    const { status = 0 } = this.given;
    if (stop.status !== status) return `exit status ${stop.status}, expected ${status}${message ? `\n${message}` : ''}`;
    return this.dialogue?.describeWait() && 'it exited first';
  }

  private judgeBudget(used: Case['budget']): string | undefined {
    const unit = (['instructions', 'cycles'] as const).find((name) => used[name]! > this.given.budget[name]!);
    return unit && `it took ${used[unit]} ${unit}, and the budget is ${this.given.budget[unit]}`;
  }

  private keepError(data: Uint8Array): void {
    if (this.lengths[2] < STDERR_KEPT) this.stderr.push(data.slice(0, STDERR_KEPT - this.lengths[2]));
    this.lengths[2] += data.length;
  }
}
