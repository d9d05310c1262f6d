// Futexes. Threads are only switched between instructions and calls, so each operation is atomic as it stands.
import { fail } from '../../errno.js';
import type { Process } from '../process.js';
import type { Futex, Thread } from '../scheduler.js';
import { ClockId, TIMESPEC, TIMESPEC64, type TimeFormat } from '../time.js';
import { endOfSleep, type Call, type Calls, type Outcome } from '../call.js';

// prettier-ignore
const Operation = {
  wait: 0, wake: 1, requeue: 3, compareAndRequeue: 4, wakeAndOperate: 5, lock: 6, unlock: 7, tryLock: 8,
  waitBitset: 9, wakeBitset: 10, lockOnAnyClock: 13,
} as const;

const WITH_SECOND: number[] = [Operation.requeue, Operation.compareAndRequeue, Operation.wakeAndOperate];

const FUTEX_PRIVATE_FLAG = 0x80;
const FUTEX_CLOCK_REALTIME = 0x100;

/** The word of a robust or priority-inheriting lock. */
const Lock = { waiters: 1 << 31, ownerDied: 1 << 30, ownerMask: (1 << 30) - 1 } as const;

/** Linux follows a robust list no further than this, in case it is a ring. */
const ROBUST_LIST_LIMIT = 2048;

/** A word in shared memory is the same futex in every process, wherever each has it. */
function futexAt({ space }: Process, address: number): Futex {
  const backing = space.find(address)?.backing;
  return backing && backing.shared
    ? { scope: -backing.object, address: address - backing.origin }
    : { scope: space.key, address };
}

export function wake(process: Process, address: number, count: number, bitset = ~0): number {
  const { scheduler } = process;
  return scheduler.wakeFromFutex(scheduler.sleepersOn(futexAt(process, address), bitset).slice(0, Math.max(1, count)));
}

function wait(process: Process, address: number, value: number, bitset: number, until: number): Outcome {
  const previous = process.scheduler.current.wait;
  if (previous && previous.woken) return 0;
  if (!previous && process.memory.word(address) !== value) fail('EAGAIN');
  if (process.machine.clock.now() >= until) fail('ETIMEDOUT');
  // It may have been moved to another futex since it began to wait.
  const futex = (previous && previous.futex) || { ...futexAt(process, address), bitset };
  return { wait: { futex, until }, restartable: until === Infinity };
}

function requeue(process: Process, from: number, to: number, wakeCount: number, moveCount: number): number {
  const { scheduler } = process;
  if (wakeCount < 0 || moveCount < 0) fail('EINVAL');
  const sleepers = scheduler.sleepersOn(futexAt(process, from)).slice(0, wakeCount + moveCount);
  scheduler.wakeFromFutex(sleepers.slice(0, wakeCount));
  for (const { wait } of sleepers.slice(wakeCount))
    if (wait && wait.futex) Object.assign(wait.futex, futexAt(process, to));
  return sleepers.length;
}

/** FUTEX_WAKE_OP's change to a word. Returns whether the old value meets its condition. */
function operate({ memory }: Process, address: number, encoded: number): boolean {
  const [field, compared] = [(encoded << 8) >> 20, (encoded << 20) >> 20];
  const operand = encoded < 0 ? 1 << field : field;
  const old = memory.word(address);
  const results = [operand, old + operand, old | operand, old & ~operand, old ^ operand];
  const conditions = [
    old === compared,
    old !== compared,
    old < compared,
    old <= compared,
    old > compared,
    old >= compared,
  ];
  memory.setWords(address, [results[(encoded >>> 28) & 7] ?? fail('ENOSYS')]);
  return conditions[(encoded >>> 24) & 15] ?? fail('ENOSYS');
}

/** All threads have one priority, so a priority-inheriting lock is a lock that is handed to the next in line. */
function lock(process: Process, address: number, until: number | 'try'): Outcome {
  const { memory, scheduler } = process;
  const { id, wait: previous } = scheduler.current;
  const word = memory.word(address);
  const owner = word & Lock.ownerMask;
  if (owner === id) return previous ? 0 : fail('EDEADLK');
  if (owner === 0) {
    memory.setWords(address, [word | id]);
    return 0;
  }
  if (until === 'try') return fail('EAGAIN');
  if (process.machine.clock.now() >= until) fail('ETIMEDOUT');
  memory.setWords(address, [word | Lock.waiters]);
  return { wait: { futex: { ...futexAt(process, address), bitset: ~0 }, until }, restartable: 'always' };
}

function unlock(process: Process, address: number): number {
  const { memory, scheduler } = process;
  if ((memory.word(address) & Lock.ownerMask) !== scheduler.current.id) fail('EPERM');
  const next = scheduler.sleepersOn(futexAt(process, address)).slice(0, 1);
  memory.setWords(address, [next.length > 0 ? next[0].id | Lock.waiters : 0]);
  scheduler.wakeFromFutex(next);
  return 0;
}

/** Marks the robust locks that a thread holds, as it exits. */
export function abandonLocks(process: Process, { id, robustList }: Thread): void {
  const { memory } = process;
  if (robustList === 0) return;
  const [first, offset, pending] = memory.words(robustList, 3);
  // The low bit of a link marks a priority-inheriting lock.
  const entries = new Set(pending ? [pending & ~1] : []);
  for (let entry = first & ~1, count = 0; entry !== robustList && count < ROBUST_LIST_LIMIT; count++) {
    entries.add(entry);
    entry = memory.word(entry) & ~1;
  }
  for (const entry of entries) {
    const word = memory.word(entry + offset);
    if ((word & Lock.ownerMask) !== id) continue;
    memory.setWords(entry + offset, [(word & Lock.waiters) | Lock.ownerDied]);
    wake(process, entry + offset, 1);
  }
}

/** The fourth argument is a timeout's address for some operations and a second count for others. */
function futex(format: TimeFormat): Call {
  return (process, address, flags, value, timeout, second, extra) => {
    const operation = flags & ~(FUTEX_PRIVATE_FLAG | FUTEX_CLOCK_REALTIME);
    const clock = flags & FUTEX_CLOCK_REALTIME ? ClockId.realTime : ClockId.monotonic;
    const until = (absoluteOn?: number): number =>
      endOfSleep(process, () => (timeout ? format.deadline(process, timeout, absoluteOn) : Infinity));
    if (address & 3) fail('EINVAL');
    // A futex that may be shared is known by its page, which must be there.
    if (!(flags & FUTEX_PRIVATE_FLAG))
      for (const word of WITH_SECOND.includes(operation) ? [address, second] : [address]) process.memory.word(word);
    switch (operation) {
      case Operation.wait:
        return wait(process, address, value, ~0, until());
      case Operation.waitBitset:
        return wait(process, address, value, extra || fail('EINVAL'), until(clock));
      case Operation.wake:
        return wake(process, address, value);
      case Operation.wakeBitset:
        return wake(process, address, value, extra || fail('EINVAL'));
      case Operation.compareAndRequeue:
        return process.memory.word(address) === extra
          ? requeue(process, address, second, value, timeout)
          : fail('EAGAIN');
      case Operation.requeue:
        return requeue(process, address, second, value, timeout);
      case Operation.wakeAndOperate: {
        const alsoSecond = operate(process, second, extra);
        return wake(process, address, value) + (alsoSecond ? wake(process, second, timeout) : 0);
      }
      case Operation.lock:
        return lock(process, address, until(ClockId.realTime));
      case Operation.lockOnAnyClock:
        return lock(process, address, until(clock));
      case Operation.tryLock:
        return lock(process, address, 'try');
      case Operation.unlock:
        return unlock(process, address);
      default:
        return fail('ENOSYS');
    }
  };
}

export const futexCalls: Calls = {
  futex: futex(TIMESPEC),
  futex_time64: futex(TIMESPEC64),
};
