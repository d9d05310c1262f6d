// The clocks of a process, and the structures that carry times. Times are in nanoseconds.
import { fail } from '../errno.js';
import { TICKS_PER_SECOND } from './identity.js';
import type { Process } from './process.js';
import type { UserMemory } from './user-memory.js';

export const SECOND = 1e9;

/** In the unit of `times`. */
export const ticks = (time: number): number => Math.floor((time / SECOND) * TICKS_PER_SECOND);

export const ClockId = { realTime: 0, monotonic: 1, process: 2, thread: 3 } as const;

/** CLOCK_REALTIME with its coarse and alarm forms, and CLOCK_TAI. */
const CALENDAR_CLOCKS = [0, 5, 8, 11];

/** CLOCK_MONOTONIC with its raw and coarse forms, and the two of CLOCK_BOOTTIME. */
const UPTIME_CLOCKS = [1, 4, 6, 7, 9];

/** A double cannot count the nanoseconds since 1970, so a clock counts from a whole number of seconds. */
export interface Reading {
  epoch: number;
  time: number;
}

export const isCpuClock = (id: number): boolean => id < 0 || id === ClockId.process || id === ClockId.thread;

export function readClock({ machine, scheduler, kernel, state }: Process, id: number): Reading {
  const { clock } = machine;
  if (UPTIME_CLOCKS.includes(id)) return { epoch: 0, time: clock.now() };
  if (CALENDAR_CLOCKS.includes(id)) {
    const { startMs } = clock.state;
    return { epoch: Math.floor(startMs / 1000), time: (startMs % 1000) * 1e6 + clock.now() };
  }
  scheduler.charge();
  if (id === ClockId.thread) return { epoch: 0, time: scheduler.current.cpuTime };
  if (id > 0 ? id !== ClockId.process : (id & 3) === 3) fail('EINVAL');
  // A negative id is a CPU clock: the complement of a thread's or process's id, above a bit that says which.
  const ownerId = id < 0 ? ~(id >> 3) : 0;
  const ofThread = id < 0 && id & 4;
  const thread = ownerId ? scheduler.threads.find((other) => other.id === ownerId) : scheduler.current;
  const owner = (ofThread ? thread : ownerId ? kernel.find(ownerId)?.state : state) ?? fail('EINVAL');
  return { epoch: 0, time: owner.cpuTime };
}

/** One of the structures that hold seconds and a fraction. */
export class TimeFormat {
  /** Its size in bytes. */
  readonly size: number;

  /** `unit` is that of the fraction. */
  constructor(
    private readonly wide: boolean,
    readonly unit: number,
  ) {
    this.size = wide ? 16 : 8;
  }

  /** The seconds and the fraction, unchecked. */
  fields(memory: UserMemory, address: number): [number, number] {
    const words = memory.words(address, this.size / 4);
    if (!this.wide) return [words[0], words[1]];
    // The upper half of the fraction is padding, which a program need not clear.
    return [memory.join(words[0], words[1]), words[memory.bigEndian ? 3 : 2]];
  }

  read(memory: UserMemory, address: number, epoch = 0): number {
    const [seconds, fraction] = this.fields(memory, address);
    if (seconds < 0 || fraction < 0 || fraction * this.unit >= SECOND) fail('EINVAL');
    return (seconds - epoch) * SECOND + fraction * this.unit;
  }

  words(memory: UserMemory, time: number, epoch = 0): number[] {
    const seconds = epoch + Math.floor(time / SECOND);
    const fraction = Math.floor((time % SECOND) / this.unit);
    return this.wide ? memory.split(seconds).concat(memory.split(fraction)) : [seconds, fraction];
  }

  /** When the span at `address` will end, on the machine's clock; or, given a clock, when that will show this time. */
  deadline(process: Process, address: number, absoluteOn?: number): number {
    const { epoch, time } = absoluteOn === undefined ? { epoch: 0, time: 0 } : readClock(process, absoluteOn);
    return process.machine.clock.now() + (this.read(process.memory, address, epoch) - time);
  }
}

export const TIMEVAL = new TimeFormat(false, 1000);
export const TIMESPEC = new TimeFormat(false, 1);
export const TIMESPEC64 = new TimeFormat(true, 1);
