// epoll, and the descriptors that are made to be waited on.
import { fail } from '../../errno.js';
import { depthOf, dueEvents, Epoll, interestsOf, withWatched } from '../files/epoll.js';
import { catchUp } from '../files/events.js';
import { Open, type Description } from '../files/file.js';
import { operationsOf } from '../files/operations.js';
import { waitOn } from '../files/waiting.js';
import type { Process } from '../process.js';
import { isCpuClock, readClock, TIMESPEC, TIMESPEC64, type TimeFormat } from '../time.js';
import { endOfSleep, type Call, type Calls, type Outcome } from '../call.js';
import { readSet, useTemporaryMask } from './signals.js';

const COMMON_FLAGS = Open.nonBlocking | Open.closeOnExec;
const Control = { add: 1, remove: 2, change: 3 } as const;

/** `struct epoll_event` has the events, padding, and two words of the caller's. */
const EVENT_WORDS = 4;
const MOST_INTERESTS = 0x2000;
const DEEPEST_NESTING = 5;

function ofKind<Kind extends Description['kind']>({ descriptors }: Process, fd: number, kind: Kind): Description<Kind> {
  const description = descriptors.usable(fd);
  return description.kind === kind ? (description as Description<Kind>) : fail('EINVAL');
}

function epollCreate({ descriptors }: Process, flags: number): number {
  return flags & ~Open.closeOnExec
    ? fail('EINVAL')
    : descriptors.add({ kind: 'epoll', interests: [] }, flags | Open.readWrite);
}

function epollControl(process: Process, epollFd: number, operation: number, fd: number, address: number): number {
  const [events, , ...data] = operation === Control.remove ? [0] : process.memory.words(address, EVENT_WORDS);
  process.descriptors.usable(epollFd);
  const watched = process.descriptors.usable(fd);
  if (!operationsOf(process, watched).poll) fail('EPERM');
  const epoll = ofKind(process, epollFd, 'epoll');
  if (watched === epoll || (events & Epoll.exclusive && operation === Control.change)) fail('EINVAL');
  const interests = interestsOf(process, epoll);
  const index = interests.findIndex((interest) => interest.fd === fd && interest.description === watched.key);
  const interest = { fd, description: watched.key, events, data, reported: 0, changes: 0, isSpent: false };
  if (operation === Control.add) {
    if (index >= 0) fail('EEXIST');
    if (withWatched(process, [watched]).has(epoll) || depthOf(process, watched) >= DEEPEST_NESTING) fail('ELOOP');
    if (interests.length >= MOST_INTERESTS) fail('ENOSPC');
    interests.push(interest);
  } else if (operation === Control.remove || operation === Control.change) {
    interests.splice(index < 0 ? fail('ENOENT') : index, 1, ...(operation === Control.change ? [interest] : []));
  } else {
    fail('EINVAL');
  }
  process.scheduler.wakePollers();
  return 0;
}

function epollWait(process: Process, fd: number, address: number, most: number, end: () => number): Outcome {
  const { memory, kernel, machine } = process;
  if (most <= 0) fail('EINVAL');
  const epoll = ofKind(process, fd, 'epoll');
  const until = endOfSleep(process, end);
  const told = [];
  for (const interest of interestsOf(process, epoll)) {
    if (told.length === most) break;
    const file = operationsOf(process, kernel.descriptions.get(interest.description));
    const events = dueEvents(interest, file);
    if (events === 0) continue;
    memory.setWords(address + 4 * EVENT_WORDS * told.length, [events, 0, ...interest.data]);
    Object.assign(interest, {
      reported: events,
      changes: file.changes?.() ?? 0,
      isSpent: (interest.events & Epoll.oneShot) !== 0,
    });
    told.push(interest);
  }
  // Those that have had their turn go last, so that a small buffer starves none.
  if (told.length === most)
    epoll.interests.push(...epoll.interests.splice(0, epoll.interests.indexOf(told[most - 1]) + 1));
  return told.length > 0 || machine.clock.now() >= until ? told.length : { wait: waitOn(process, [epoll], until) };
}

function epollPwait(end: (process: Process, timeout: number) => number): Call {
  return (process, fd, address, most, timeout, mask, maskSize) => {
    if (mask) useTemporaryMask(process, mask, maskSize);
    return epollWait(process, fd, address, most, () => end(process, timeout));
  };
}

const afterMilliseconds = ({ machine }: Process, count: number): number =>
  count < 0 ? Infinity : machine.clock.now() + count * 1e6;

function eventfd({ descriptors }: Process, count: number, flags: number): number {
  const EFD_SEMAPHORE = 1;
  if (flags & ~(EFD_SEMAPHORE | COMMON_FLAGS)) fail('EINVAL');
  const event = {
    kind: 'event',
    count: BigInt(count >>> 0),
    semaphore: (flags & EFD_SEMAPHORE) !== 0,
    changes: 0,
  } as const;
  return descriptors.add(event, (flags & COMMON_FLAGS) | Open.readWrite);
}

function signalfd(process: Process, fd: number, address: number, size: number, flags: number): number {
  if (flags & ~COMMON_FLAGS) fail('EINVAL');
  const mask = readSet(process, address, size);
  if (fd === -1) return process.descriptors.add({ kind: 'signals', mask, changes: 0 }, flags | Open.readWrite);
  ofKind(process, fd, 'signals').mask = mask;
  process.scheduler.wakePollers();
  return fd;
}

function timerWords(process: Process, format: TimeFormat, timer: Description<'timer'>): number[] {
  const { memory, machine } = process;
  catchUp(process, timer);
  const left = timer.expires === Infinity ? 0 : Math.max(1, timer.expires - machine.clock.now());
  return [...format.words(memory, timer.interval), ...format.words(memory, left)];
}

function timerCalls(format: TimeFormat, suffix: string): Calls {
  return {
    [`timerfd_gettime${suffix}`](process, fd, address) {
      process.memory.setWords(address, timerWords(process, format, ofKind(process, fd, 'timer')));
      return 0;
    },
    [`timerfd_settime${suffix}`](process, fd, flags, wanted, previous) {
      const { memory } = process;
      const [interval, first] = [format.read(memory, wanted), wanted + format.size];
      const timer = flags & ~3 ? fail('EINVAL') : ofKind(process, fd, 'timer');
      const old = timerWords(process, format, timer);
      const isOff = format.read(memory, first) === 0;
      const expires = isOff ? Infinity : format.deadline(process, first, flags & 1 ? timer.clock : undefined);
      Object.assign(timer, { expires, interval, count: 0 });
      process.scheduler.wakePollers();
      memory.setOptional(previous, old);
      return 0;
    },
  };
}

export const eventCalls: Calls = {
  epoll_create: (process, size) => (size > 0 ? epollCreate(process, 0) : fail('EINVAL')),
  epoll_create1: epollCreate,
  epoll_ctl: epollControl,
  epoll_wait: (process, fd, address, most, timeout) =>
    epollPwait(afterMilliseconds)(process, fd, address, most, timeout, 0, 0),
  epoll_pwait: epollPwait(afterMilliseconds),
  epoll_pwait2: epollPwait((process, timeout) => (timeout ? TIMESPEC64.deadline(process, timeout) : Infinity)),
  eventfd: (process, count) => eventfd(process, count, 0),
  eventfd2: eventfd,
  signalfd: (process, fd, address, size) => signalfd(process, fd, address, size, 0),
  signalfd4: signalfd,
  timerfd_create(process, clock, flags) {
    if (flags & ~COMMON_FLAGS || isCpuClock(clock)) fail('EINVAL');
    readClock(process, clock);
    const timer = { kind: 'timer', clock, expires: Infinity, interval: 0, count: 0, changes: 0 } as const;
    return process.descriptors.add(timer, flags | Open.readWrite);
  },
  ...timerCalls(TIMESPEC, ''),
  ...timerCalls(TIMESPEC64, '64'),
};
