// Descriptors that only tell of events: eventfd, timerfd, signalfd and pidfd.
import { concatenate } from '../../../machine/bytes.js';
import { fail } from '../../errno.js';
import { syntheticStatus, type FileStatus } from '../../host-files.js';
import type { Process } from '../process.js';
import { Cause, Signal, type SignalInfo } from '../signal-numbers.js';
import { zeros } from '../user-memory.js';
import { Poll, READABLE, type Description, type FileOperations } from './file.js';

const LARGEST_COUNT = 2n ** 64n - 2n;
const SIGNALFD_WORDS = 32;

export const anonymousStatus = (): FileStatus => syntheticStatus(0o600, 0x20);

export function eventOperations({ memory, scheduler }: Process, event: Description<'event'>): FileOperations {
  return {
    channel: event.key,
    status: anonymousStatus,
    read(length) {
      if (length < 8) fail('EINVAL');
      if (event.count === 0n) return undefined;
      const value = event.semaphore ? 1n : event.count;
      event.count -= value;
      scheduler.wakePollers(event.key);
      return memory.encode(memory.split(value));
    },
    write(data) {
      if (data.length < 8) fail('EINVAL');
      const value = new DataView(data.buffer, data.byteOffset).getBigUint64(0, !memory.bigEndian);
      if (value > LARGEST_COUNT) fail('EINVAL');
      if (event.count + value > LARGEST_COUNT) return undefined;
      event.count += value;
      event.changes++;
      scheduler.wakePollers(event.key);
      return 8;
    },
    poll: () => (event.count > 0n ? READABLE : 0) | (event.count < LARGEST_COUNT ? Poll.out : 0),
    changes: () => event.changes,
  };
}

/** Counts the expiries that have come since it was last looked at. */
export function catchUp({ machine }: Process, timer: Description<'timer'>): void {
  const late = machine.clock.now() - timer.expires;
  if (late < 0) return;
  const count = timer.interval ? Math.floor(late / timer.interval) + 1 : 1;
  timer.expires += timer.interval ? count * timer.interval : Infinity;
  timer.count += count;
  timer.changes++;
}

export function timerOperations(process: Process, timer: Description<'timer'>): FileOperations {
  const { memory } = process;
  const expiries = (): number => {
    catchUp(process, timer);
    return timer.count;
  };
  return {
    status: anonymousStatus,
    read(length) {
      if (length < 8) fail('EINVAL');
      const count = expiries();
      timer.count = 0;
      return count === 0 ? undefined : memory.encode(memory.split(count));
    },
    poll: () => (expiries() > 0 ? READABLE : 0),
    changes: () => timer.changes,
    // The real clock may have passed it since the caller looked, and then the caller must look again.
    due() {
      const { expires } = timer;
      catchUp(process, timer);
      return expires;
    },
  };
}

/** `struct signalfd_siginfo`. */
function signalRecord({ memory }: Process, { signal, code, fields }: SignalInfo): Uint8Array {
  const [first = 0, second = 0, value = 0, ticks = 0] = fields;
  const words = [signal, 0, code, ...zeros(SIGNALFD_WORDS - 3)];
  if (code === Cause.SI_TIMER) [words[6], words[8]] = [first, second];
  else [words[3], words[4]] = [first, second];
  if (signal === Signal.SIGCHLD && code > 0) words.splice(10, 6, value, 0, 0, 0, ...memory.split(ticks));
  else if (code < 0) words.splice(11, 3, value, ...memory.split(value));
  return memory.encode(words);
}

export function signalOperations(process: Process, description: Description<'signals'>): FileOperations {
  const { signals } = process;
  return {
    status: anonymousStatus,
    takesSignals: true,
    read(length) {
      if (length < 4 * SIGNALFD_WORDS) fail('EINVAL');
      const records = [];
      for (
        let info;
        (records.length + 1) * 4 * SIGNALFD_WORDS <= length && (info = signals.accept(description.mask));
      ) {
        records.push(signalRecord(process, info));
        description.changes++;
      }
      return records.length > 0 ? concatenate(records) : undefined;
    },
    poll: () => (signals.peek(description.mask) ? READABLE : 0),
    changes: () => description.changes + signals.state.pending.length,
  };
}

export function processOperations({ kernel }: Process, { pid }: Description<'process'>): FileOperations {
  return { status: anonymousStatus, poll: () => (kernel.find(pid)?.isAlive ? 0 : READABLE) };
}
