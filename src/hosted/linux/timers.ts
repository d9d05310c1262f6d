import type { Deadline } from '../../machine/clock.js';
import { fail } from '../errno.js';
import type { Kernel } from './kernel.js';
import type { Process } from './process.js';
import { Resource } from './resources.js';
import { Cause, fromKernel, Signal } from './signal-numbers.js';
import { ClockId, isCpuClock, SECOND } from './time.js';

export interface Timer {
  /** Negative for the three timers of `setitimer`. */
  id: number;
  clock: number;
  /** Zero for none. */
  signal: number;
  value: number;
  /** The thread to signal; zero for the process. */
  thread: number;
  /** Whether it counts the process's CPU time, in place of the machine's clock. */
  isOnCpu?: boolean;
  /** Infinity while it is off. */
  expires: number;
  interval: number;
  overruns: number;
}

const INTERVAL_SIGNALS = [Signal.SIGALRM, Signal.SIGVTALRM, Signal.SIGPROF];
const MAX_TIMERS = 1024;

/** A timer that repeats faster than this would leave the program no time to run between its signals. */
const SHORTEST_PERIOD = 20_000;

export interface TimerState {
  timers: Timer[];
  nextId: number;
}

export function usualTimers(): TimerState {
  const off = { clock: ClockId.monotonic, value: 0, thread: 0, expires: Infinity, interval: 0, overruns: 0 };
  return { timers: INTERVAL_SIGNALS.map((signal, which) => ({ ...off, id: ~which, signal })), nextId: 0 };
}

/** The one deadline for the timers of all processes that run on the machine's clock. */
export class Alarms {
  private readonly deadline: Deadline;

  constructor(private readonly kernel: Kernel) {
    const { clock } = kernel.machine;
    this.deadline = clock.deadline('timers', () => {
      for (const { timers } of kernel.all()) timers.expire(false);
      this.arm(clock.now() + SHORTEST_PERIOD);
      kernel.resume();
    });
  }

  get anySet(): boolean {
    return this.running().some(({ signal }) => signal !== 0);
  }

  arm(earliest = 0): void {
    const first = this.running().reduce((least, { expires }) => Math.min(least, expires), Infinity);
    this.deadline.set(Math.max(earliest, first));
  }

  private running(): Timer[] {
    const all = Object.values(this.kernel.state.processes).flatMap(({ timers }) => timers.timers);
    return all.filter(({ expires, isOnCpu }) => expires !== Infinity && !isOnCpu);
  }
}

/** The timers of a process that send signals. */
export class Timers {
  constructor(private readonly process: Process) {}

  get state(): TimerState {
    return this.process.state.timers;
  }

  /** A new program keeps only the timers of `setitimer`. */
  keepIntervalTimers(): void {
    this.state.timers.length = INTERVAL_SIGNALS.length;
    this.process.kernel.alarms.arm();
  }

  /** When, if the process keeps the CPU, one of its timers on CPU time expires, or its limit on that. */
  nextOnCpu(): number {
    const { state, scheduler } = this.process;
    let first = state.limits[Resource.time][0] * SECOND;
    for (const { isOnCpu, expires } of state.timers.timers) if (isOnCpu && expires < first) first = expires;
    return scheduler.state.chargedAt + Math.max(SHORTEST_PERIOD, first - state.cpuTime);
  }

  intervalTimer(which: number): Timer {
    return which in INTERVAL_SIGNALS ? this.state.timers[which] : fail('EINVAL');
  }

  find(id: number): Timer {
    return this.state.timers.find((timer) => timer.id === id && id >= 0) ?? fail('EINVAL');
  }

  create(event: Pick<Timer, 'clock' | 'signal' | 'thread'> & { value: number | undefined }): number {
    if (this.state.timers.length >= INTERVAL_SIGNALS.length + MAX_TIMERS) fail('EAGAIN');
    const id = this.state.nextId++;
    this.state.timers.push({ ...event, id, value: event.value ?? id, expires: Infinity, interval: 0, overruns: 0 });
    return id;
  }

  delete(timer: Timer): void {
    this.state.timers = this.state.timers.filter((other) => other !== timer);
    this.process.kernel.alarms.arm();
  }

  /** `expires` is on the machine's clock, as if the process were to keep the CPU until then. */
  set(timer: Timer, expires: number, interval: number): void {
    const isOnCpu = timer.id < 0 ? timer.signal !== Signal.SIGALRM : isCpuClock(timer.clock);
    const shift = isOnCpu ? this.now(true) - this.now(false) : 0;
    Object.assign(timer, {
      expires: expires + shift,
      interval: expires === Infinity ? 0 : interval,
      overruns: 0,
      isOnCpu,
    });
    this.process.kernel.alarms.arm();
  }

  /** Zero only if the timer is off. */
  remaining({ expires, isOnCpu = false }: Timer): number {
    return expires === Infinity ? 0 : Math.max(1000, expires - this.now(isOnCpu));
  }

  /** Acts on the timers of one kind that are due. */
  expire(onCpu: boolean): void {
    const now = this.now(onCpu);
    if (onCpu) this.enforceLimit(now);
    for (const timer of this.state.timers) {
      if (timer.expires > now || (timer.isOnCpu ?? false) !== onCpu) continue;
      const missed = timer.interval && Math.floor((now - timer.expires) / timer.interval);
      timer.expires += timer.interval ? (missed + 1) * timer.interval : Infinity;
      if (timer.signal) this.signal(timer, missed);
    }
  }

  /** RLIMIT_CPU. As on Linux, each SIGXCPU puts the soft limit off by a second. */
  private enforceLimit(used: number): void {
    const { state, signals } = this.process;
    const [soft, hard] = state.limits[Resource.time];
    if (used < soft * SECOND) return;
    state.limits[Resource.time] = [Math.min(soft + 1, hard), hard];
    signals.send(fromKernel(soft < hard ? Signal.SIGXCPU : Signal.SIGKILL));
  }

  private now(onCpu: boolean): number {
    if (!onCpu) return this.process.machine.clock.now();
    this.process.scheduler.charge();
    return this.process.state.cpuTime;
  }

  /** A timer has one signal pending at most, and counts the expiries that it could not report. */
  private signal(timer: Timer, missed: number): void {
    const { signals, scheduler } = this.process;
    const { id, signal, value } = timer;
    if (id < 0) return signals.send(fromKernel(signal));
    const thread = scheduler.threads.find((candidate) => candidate.id === timer.thread);
    const { pending } = thread ?? signals.state;
    const queued = pending.find(({ code, fields }) => code === Cause.SI_TIMER && fields[0] === id);
    timer.overruns = Math.min(queued ? timer.overruns + missed + 1 : missed, 0x7fff_ffff);
    if (queued) queued.fields[1] = timer.overruns;
    else signals.sendIfRoom({ signal, code: Cause.SI_TIMER, fields: [id, missed, value] }, thread);
  }
}
