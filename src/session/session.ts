// A machine from its spec to its last report. Every face runs one through this.
import type { Program } from '../assembler/program.js';
import /* defer */ * as diagnosis from '../debug/diagnosis/diagnose.js';
import type { MonitorCommand } from '../debug/monitor/command.js';
import type { System } from '../engine/system.js';
import { drive, EARLY_LIMIT, type Limits } from '../machine/drive.js';
import { InputError } from '../machine/errors.js';
import { parseCount } from '../machine/numbers.js';
import type { Stop } from '../machine/stop.js';
import { describeLine } from '../machine/symbols.js';
import { printable } from '../machine/text.js';
import /* defer */ * as addedSymbols from './added-symbols.js';
import { build, type Surroundings } from './build.js';
import type { Host } from './host.js';
import { readInput } from './identify.js';
import /* defer */ * as links from './links.js';
import type { PtyListener } from './links.js';
import { eachOf, isSet } from './option.js';
import { Reports, type ReportOutlets } from './reports.js';
import /* defer */ * as savedRuns from './saved/saved-runs.js';
import type { SavedRuns } from './saved/saved-runs.js';
import { OPTIONS, refuseLoneOptions, type Spec } from './spec.js';
import { statusOf } from './status.js';
import /* defer */ * as steerable from './steering.js';
import type { Steering } from './steering.js';
import type { Input } from './values.js';

/** What a face gives a session: where its words go, and what the user's terminal is like. */
export interface Outlets extends Pick<Surroundings, 'assembled' | 'warn' | 'windowSize' | 'outside'>, ReportOutlets {
  /** What a program takes its standard streams for, unless the spec or a stored file says. */
  streams?: Spec['streams'];
  /** Whether anybody could ask to go backwards. Checkpoints cost time and memory. */
  isAttended?: boolean;
  /** Default: a warning says where it is. */
  onPty?: PtyListener;
}

/** A run ends at the first of these, or when the guest does. */
export interface Goal extends Limits {
  /** Addresses. */
  at?: readonly number[];
}

export interface Outcome {
  status: number;
  /** Why it ended, if the user should be told. */
  message?: string;
}

const PAUSED: Stop = { reason: 'paused' };

export class Session {
  /** As it was given, with what a snapshot or a recording supplied, and with its files read. */
  readonly spec: Spec;
  readonly system: System;
  program: Program | undefined;
  /** Present from the first call of `steer`. Until then, nothing of the debuggers is loaded. */
  steering: Steering | undefined;
  /** Whether the session stays open, for a debugger or a signal, after the machine has come to this end. */
  lingers: (stop: Stop) => boolean = () => false;
  /** For the monitor, beside its own. */
  moreCommands: () => MonitorCommand[] = () => [];
  private readonly reports: Reports;
  private savedRuns: SavedRuns | undefined;
  /** That of the spec. */
  private readonly goal: Goal;
  private interruption: Stop | undefined;
  /** Why the machine itself last stopped, while it was not steered. */
  private halt: Stop = PAUSED;
  private seconds = 0;
  /** Until the host's ends of the cables and serial lines are ready. */
  private connecting: Promise<unknown> | undefined;
  private stopWaiting = (): void => {};

  /** Leaves the machine at its first instruction. Outputs are opened last, when the host knows every input. */
  constructor(
    given: Spec,
    readonly host: Host,
    private readonly outlets: Outlets,
  ) {
    refuseLoneOptions(given);
    const spec = (this.spec = { ...given });
    const isSaved = [spec.restore, spec.save, spec.record, spec.replay].some(isSet);
    const miniOs = isSaved ? this.saved.recall(outlets.warn) : undefined;
    spec.streams ??= outlets.streams;
    readContents(spec, host);
    this.system = build(spec, host, { ...outlets, miniOs, onAssembled: (program) => (this.program = program) });
    this.system.cpu.engine.startCompiler = host.startCompiler;
    try {
      this.system.machine.warningListeners.add(outlets.warn);
      if (spec.paced) {
        // A board may pace itself.
        this.system.machine.stopsAtWait = !this.system.machine.pacer;
        this.system.machine.clock.setCalendar(Date.now());
      }
      this.savedRuns?.restore();
      for (const file of spec.symbols ?? []) addedSymbols.addSymbolFile(this.system, host, file);
      const at = spec.until === undefined ? [] : addressesOf(this.system, spec.until);
      this.goal = { at, instructions: spec.maxInstructions, seconds: spec.timeout };
      this.reports = new Reports(this, outlets);
      if ([spec.net, spec.serial, spec.pcap].some(isSet))
        links.connect(this, (ready) => this.awaitBeforeRun(ready), outlets.onPty);
      this.savedRuns?.begin();
    } catch (error) {
      this.system.machine.close();
      throw error;
    }
  }

  /** The session's snapshots and recordings. */
  get saved(): SavedRuns {
    return (this.savedRuns ??= new savedRuns.SavedRuns(this));
  }

  /** The guest's own exit, if it has come to that. */
  get exit(): Extract<Stop, { reason: 'exit' }> | undefined {
    const halt = this.steering ? this.steering.control.halt : this.halt;
    return halt.reason === 'exit' && !halt.isEndOfRecording ? halt : undefined;
  }

  /** Keeps the machine from starting until the host has something ready. A failure is reported by `run`. */
  awaitBeforeRun(ready: Promise<unknown>): void {
    (this.connecting = Promise.all([this.connecting, ready])).catch(() => {});
  }

  /** Resolves when all that `awaitBeforeRun` has been given is ready. */
  get connected(): Promise<unknown> {
    return this.connecting ?? Promise.resolve();
  }

  /** Puts the machine in the hands of debuggers, from now on. A run in progress goes on in them. */
  steer(): Steering {
    this.steering ??= new steerable.Steering(this.system, { history: this.outlets.isAttended ?? false });
    this.steering.lingers = (stop) => this.lingers(stop);
    this.system.machine.wake();
    return this.steering;
  }

  /** The one run loop. A steered session has one run only, which its debuggers pause and resume from within. */
  async run({ at = [], instructions = Infinity, seconds = Infinity }: Goal = this.goal): Promise<Stop> {
    const { cpu } = this.system;
    const [first, startMs] = [cpu.instructions, performance.now()];
    const elapsed = (): number => (performance.now() - startMs) / 1000;
    const left = (): Limits => ({
      instructions: instructions - (cpu.instructions - first),
      seconds: seconds - elapsed(),
    });
    const removals = at.map((address) => cpu.engine.addBreakpoint(address));
    try {
      if (this.connecting && !(await this.isConnectedWithin(seconds))) return { reason: 'limit', limit: 'time' };
      const stop = this.steering ? PAUSED : await this.runFreely(left());
      const lingers = stop === this.halt && this.lingers(stop);
      // Under steering it comes to the same end at once, and is held there.
      if (lingers) this.steer().system.machine.stop(stop);
      return this.steering && (lingers || stop.reason === 'paused') ? await this.steering.run(left()) : stop;
    } finally {
      this.seconds += elapsed();
      this.interruption = undefined;
      for (const remove of removals) remove();
    }
  }

  /** Ends the run, or the one about to begin, with this result. Only a pause gives way to the guest's own end. */
  quit(stop: Stop): void {
    this.stopWaiting();
    if (this.steering) return this.steering.quit(stop);
    if (!this.interruption || this.interruption.reason === 'paused') this.interruption = stop;
    this.system.machine.stop(PAUSED);
  }

  /** What a run's end means to the user. */
  outcomeOf(stop: Stop): Outcome {
    const status = statusOf(stop);
    if (stop.reason !== 'limit') return { status, message: 'message' in stop ? stop.message : undefined };
    const { timeout, maxInstructions } = this.spec;
    const { machine, cpu } = this.system;
    const limit = stop.limit === 'time' ? `--timeout ${timeout}` : `--max-instructions ${maxInstructions}`;
    const source = machine.symbols.lineAt(cpu.pc);
    const quoted = source ? `\n${describeLine(source)}` : '';
    return { status, message: `reached the limit of ${limit} at ${machine.symbols.describe(cpu.pc)}${quoted}` };
  }

  /** What the machine was doing when it stuck or came to a limit, and the likely cause. */
  diagnose({ reason }: Stop): string[] {
    if (reason !== 'stuck' && reason !== 'limit') return [];
    return diagnosis.linesOf(diagnosis.examine(this.system, reason === 'stuck'));
  }

  /** After the last run: tells how it ended, and writes the snapshot and the reports. */
  finish(stop: Stop, tell: (message: string) => void = this.outlets.warn): Outcome {
    const outcome = this.outcomeOf(stop);
    try {
      this.reports.flush();
      const lines = outcome.message ? [outcome.message, ...this.diagnose(stop)] : [];
      const untold = this.steering?.told === stop ? lines.slice(1) : lines;
      if (untold.length > 0) tell(untold.join('\n'));
      const reason = stop.reason === 'breakpoint' ? 'until' : stop.reason;
      this.reports.finish({ reason, status: outcome.status, seconds: this.seconds });
    } finally {
      // A report that cannot be written must not cost the snapshot.
      this.savedRuns?.finish();
    }
    return outcome;
  }

  /** Releases the disks and the host's files. A result that has not been finished does not appear. */
  close(): void {
    this.system.machine.close();
  }

  /** A run that has been told to quit does not wait, and ends as it begins. */
  private async isConnectedWithin(seconds: number): Promise<boolean> {
    let timer: ReturnType<typeof setTimeout> | undefined;
    const connected = this.connecting!.then(() => ((this.connecting = undefined), true));
    const interrupted = new Promise<boolean>((resolve) => {
      this.stopWaiting = () => resolve(true);
      if (this.interruption || this.steering?.isOver) resolve(true);
      timer = setTimeout(() => resolve(false), Math.min(seconds * 1000, 2 ** 31 - 1));
    });
    return Promise.race([connected, interrupted]).finally(() => clearTimeout(timer));
  }

  private async runFreely(limits: Limits): Promise<Stop> {
    const { machine } = this.system;
    const mustStop = (): boolean => (this.interruption ?? this.steering) !== undefined;
    const stop = (this.halt = await drive(machine, limits, (count) => {
      if (mustStop()) return PAUSED;
      const result = machine.run(count);
      if (result.reason === 'idle' && mustStop()) return PAUSED;
      if (result.reason === 'breakpoint' && result.request !== undefined) return EARLY_LIMIT;
      // A pause that was meant for the run before may have come too late to end that.
      return result.reason === 'paused' && !mustStop() ? EARLY_LIMIT : result;
    }));
    const { interruption } = this;
    return interruption && (interruption.reason !== 'paused' || stop.reason === 'limit') ? interruption : stop;
  }
}

/** Each is read once, since it may be a pipe, and since a snapshot must name the contents that ran. */
function readContents(spec: Spec, host: Host): void {
  for (const [name, { stored }] of OPTIONS) {
    if (stored !== 'contents' || spec[name] === undefined) continue;
    Object.assign(spec, { [name]: eachOf(spec[name] as Input, (input) => readInput(input, host)) });
  }
}

function addressesOf({ machine: { symbols } }: System, place: string): number[] {
  if (place === 'end') {
    // A label of that name, as course programs often have, is an end too.
    const ends = [...symbols.codeEnds, symbols.addressOf(place)].filter((address) => address !== undefined);
    if (ends.length > 0) return ends;
    throw new InputError('--until end needs a file with code sections; give an address instead');
  }
  const address = symbols.addressOf(place) ?? parseCount(place);
  if (address !== undefined && address < 2 ** 32) return [address];
  throw new InputError(
    `--until: the program has no symbol named ${printable(place)}; give one that it has, or an address`,
  );
}
