// Clocks, sleeps and timers.
import { fail } from '../../errno.js';
import type { Process } from '../process.js';
import { LAST_SIGNAL, Signal } from '../signal-numbers.js';
import { ClockId, readClock, SECOND, ticks, TIMESPEC, TIMESPEC64, TIMEVAL, type TimeFormat } from '../time.js';
import type { Timer } from '../timers.js';
import { endOfSleep, type Call, type Calls, type Outcome } from '../call.js';
import { usageWords } from './children.js';

const TIMER_ABSTIME = 1;

/** `sigev_notify`. */
const Notify = { signal: 0, none: 1, newThread: 2, thread: 4 } as const;

/** CLOCK_THREAD_CPUTIME_ID, CLOCK_MONOTONIC_RAW and the two coarse clocks. */
const CLOCKS_WITHOUT_SLEEP = [3, 4, 5, 6];

function clockWords(process: Process, format: TimeFormat, clock: number): number[] {
  const { epoch, time } = readClock(process, clock);
  return format.words(process.memory, time, epoch);
}

function sleep(process: Process, format: TimeFormat, request: number, remaining: number, absoluteOn?: number): Outcome {
  const { memory, machine } = process;
  const until = endOfSleep(process, () => format.deadline(process, request, absoluteOn));
  const left = until - machine.clock.now();
  if (left <= 0) return 0;
  const interrupted = (): number => {
    if (absoluteOn === undefined) memory.setOptional(remaining, format.words(memory, left));
    return fail('EINTR');
  };
  return { wait: { until }, interrupted };
}

/** `itimerval` or `itimerspec`: the interval, and then the time to the next expiry. */
function timerWords({ memory, timers }: Process, format: TimeFormat, timer: Timer): number[] {
  return [...format.words(memory, timer.interval), ...format.words(memory, timers.remaining(timer))];
}

function setTimer(
  process: Process,
  format: TimeFormat,
  timer: Timer,
  wanted: number,
  previous: number,
  flags = 0,
): number {
  const { memory, timers } = process;
  const old = timerWords(process, format, timer);
  const first = wanted + format.size;
  if (wanted === 0 || format.read(memory, first) === 0) timers.set(timer, Infinity, 0);
  else
    timers.set(
      timer,
      format.deadline(process, first, flags & TIMER_ABSTIME ? timer.clock : undefined),
      format.read(memory, wanted),
    );
  memory.setOptional(previous, old);
  return 0;
}

function createTimer(process: Process, clock: number, event: number, result: number): number {
  const { memory, timers } = process;
  readClock(process, clock);
  const [value, signal, notify, thread] = event
    ? memory.words(event, 4)
    : [undefined, Signal.SIGALRM, Notify.signal, 0];
  if (!Object.values<number>(Notify).includes(notify)) fail('EINVAL');
  if (notify !== Notify.none && (signal < 1 || signal > LAST_SIGNAL)) fail('EINVAL');
  const id = timers.create({
    clock,
    signal: notify === Notify.none ? 0 : signal,
    thread: notify === Notify.thread ? (process.threads.find(({ id }) => id === thread) ?? fail('EINVAL')).id : 0,
    value,
  });
  memory.setWords(result, [id]);
  return 0;
}

/** A call that only fills in a structure. */
function filling(words: (process: Process, subject: number) => number[]): Call {
  return (process, subject, address) => {
    process.memory.setWords(address, words(process, subject));
    return 0;
  };
}

/** The calls that have a form for each width of `time_t`. */
function callsOn(format: TimeFormat): Calls {
  return {
    clock_gettime: filling((process, clock) => clockWords(process, format, clock)),
    clock_getres(process, clock, address) {
      readClock(process, clock);
      process.memory.setOptional(address, format.words(process.memory, 1));
      return 0;
    },
    clock_nanosleep(process, clock, flags, request, remaining) {
      readClock(process, clock);
      if (CLOCKS_WITHOUT_SLEEP.includes(clock)) fail('EOPNOTSUPP');
      return sleep(process, format, request, remaining, flags & TIMER_ABSTIME ? clock : undefined);
    },
    timer_gettime: filling((process, id) => timerWords(process, format, process.timers.find(id))),
    timer_settime: (process, id, flags, wanted, previous) =>
      setTimer(process, format, process.timers.find(id), wanted || fail('EINVAL'), previous, flags),
  };
}

const wide = callsOn(TIMESPEC64);

export const timeCalls: Calls = {
  ...callsOn(TIMESPEC),
  clock_gettime64: wide.clock_gettime,
  clock_getres_time64: wide.clock_getres,
  clock_nanosleep_time64: wide.clock_nanosleep,
  timer_gettime64: wide.timer_gettime,
  timer_settime64: wide.timer_settime,
  nanosleep: (process, request, remaining) => sleep(process, TIMESPEC, request, remaining),
  time(process, address) {
    const [seconds] = clockWords(process, TIMEVAL, ClockId.realTime);
    process.memory.setOptional(address, [seconds]);
    return seconds;
  },
  gettimeofday(process, address, zone) {
    process.memory.setOptional(address, clockWords(process, TIMEVAL, ClockId.realTime));
    process.memory.setOptional(zone, [0, 0]);
    return 0;
  },
  times(process, address) {
    process.memory.setOptional(address, [
      ticks(readClock(process, ClockId.process).time),
      0,
      ticks(process.state.childrenTime),
      0,
    ]);
    return ticks(process.machine.clock.now());
  },
  getrusage: filling((process, who) => {
    const [RUSAGE_CHILDREN, RUSAGE_THREAD] = [-1, 1];
    if (who === RUSAGE_CHILDREN)
      return usageWords(process.memory, process.state.childrenTime, process.state.childrenSize / 1024);
    if (who !== 0 && who !== RUSAGE_THREAD) fail('EINVAL');
    const { time } = readClock(process, who === RUSAGE_THREAD ? ClockId.thread : ClockId.process);
    return usageWords(process.memory, time, Math.max(process.state.size, process.space.used) / 1024);
  }),
  alarm({ timers, machine }, seconds) {
    const timer = timers.intervalTimer(0);
    const left = timers.remaining(timer) / SECOND;
    timers.set(timer, seconds ? machine.clock.now() + (seconds >>> 0) * SECOND : Infinity, 0);
    return left && Math.max(1, Math.round(left));
  },
  getitimer: filling((process, which) => timerWords(process, TIMEVAL, process.timers.intervalTimer(which))),
  setitimer: (process, which, wanted, previous) =>
    setTimer(process, TIMEVAL, process.timers.intervalTimer(which), wanted, previous),
  timer_create: createTimer,
  timer_getoverrun: ({ timers }, id) => timers.find(id).overruns,
  timer_delete({ timers }, id) {
    timers.delete(timers.find(id));
    return 0;
  },
};
