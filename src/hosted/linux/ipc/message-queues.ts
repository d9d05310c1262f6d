// POSIX message queues.
import { fail } from '../../errno.js';
import { May } from '../../file-system.js';
import { FileType, syntheticStatus } from '../../host-files.js';
import { endOfSleep, sleepOn, type Calls, type Outcome } from '../call.js';
import { canRead, canWrite, Open, Poll, READABLE, type Description, type FileOperations } from '../files/file.js';
import { effectiveIds, isAllowed } from '../identity.js';
import { Family } from '../net/addresses.js';
import type { Process } from '../process.js';
import { Channel } from '../scheduler.js';
import { Cause, LAST_SIGNAL } from '../signal-numbers.js';
import { ClockId, TIMESPEC, TIMESPEC64, type TimeFormat } from '../time.js';
import { MOST_RESOURCES, type MessageQueue } from './ipc.js';

/** Linux's defaults, which are also its limits for a user. */
const [MOST_LETTERS, LONGEST_LETTER] = [10, 8192];
const PRIORITIES = 0x8000;

export function queueOperations({ kernel }: Process, key: number): FileOperations {
  const { mode, letters, mostLetters } = kernel.ipc.state.queues[key];
  return {
    status: () => syntheticStatus(FileType.regular | mode, 0x1000 + key),
    read: () => new Uint8Array(0),
    poll: () => (letters.length > 0 ? READABLE : 0) | (letters.length < mostLetters ? Poll.out : 0),
  };
}

function queueAt(
  { descriptors, kernel }: Process,
  fd: number,
  allows = (_: Description) => true,
): [MessageQueue, Description<'queue'>] {
  const description = descriptors.get(fd);
  return description.kind === 'queue' && allows(description)
    ? [kernel.ipc.state.queues[description.queue], description]
    : fail('EBADF');
}

function named({ memory, kernel }: Process, address: number): [name: string, key: number] {
  const name = memory.path(address) || fail('ENOENT');
  if (name.includes('/') || name.length > 255) fail(name.includes('/') ? 'EACCES' : 'ENAMETOOLONG');
  return [name, Number(Object.entries(kernel.ipc.state.queues).find(([, queue]) => queue.name === name)?.[0] ?? 0)];
}

/** A receiver notes the queue that it waits on, since a letter for it sends no notice. */
function wait(process: Process, { flags }: Description, format: TimeFormat, timeout: number, progress = 0): Outcome {
  if (flags & Open.nonBlocking) fail('EAGAIN');
  const until = endOfSleep(process, () => (timeout ? format.deadline(process, timeout, ClockId.realTime) : Infinity));
  return process.machine.clock.now() >= until ? fail('ETIMEDOUT') : sleepOn(Channel.ipc, true, { until, progress });
}

function transferCalls(format: TimeFormat, suffix: string): Calls {
  return {
    [`mq_timedsend${suffix}`](process, fd, address, length, rank, timeout) {
      const { kernel, scheduler } = process;
      if (rank >>> 0 >= PRIORITIES) fail('EINVAL');
      if (timeout) format.read(process.memory, timeout);
      const [queue, description] = queueAt(process, fd, canWrite);
      const { letters, notice } = queue;
      if (length >>> 0 > queue.longestLetter) fail('EMSGSIZE');
      if (letters.length >= queue.mostLetters) return wait(process, description, format, timeout);
      letters.splice(letters.findLastIndex((letter) => letter.rank >= rank) + 1, 0, {
        rank,
        data: process.memory.read(address, length),
      });
      const isAwaited = scheduler.threads.some(
        ({ wait }) => wait && wait.channel === Channel.ipc && wait.progress === description.queue,
      );
      if (notice && letters.length === 1 && !isAwaited) {
        const fields = [process.id, process.state.credentials.user[0], notice.value];
        if (notice.signal)
          kernel.find(notice.pid)?.signals.sendIfRoom({ signal: notice.signal, code: Cause.SI_MESGQ, fields });
        kernel.ipc.endNotice(queue, true);
      }
      kernel.ipc.changed();
      return 0;
    },
    [`mq_timedreceive${suffix}`](process, fd, address, length, rankAt, timeout) {
      const [{ letters, longestLetter }, description] = queueAt(process, fd, canRead);
      if (length >>> 0 < longestLetter) fail('EMSGSIZE');
      if (letters.length === 0) return wait(process, description, format, timeout, description.queue);
      const { rank, data } = letters.shift()!;
      process.kernel.ipc.changed();
      process.memory.write(address, data);
      process.memory.setOptional(rankAt, [rank]);
      return data.length;
    },
  };
}

function notify(process: Process, fd: number, event: number): number {
  const [SIGEV_SIGNAL, SIGEV_THREAD, NOTIFY_COOKIE_LEN] = [0, 2, 32];
  const { memory, kernel, descriptors, id: pid } = process;
  const [value, signal, how] = event ? memory.words(event, 3) : [0, 0, 0];
  if (how >>> 0 > SIGEV_THREAD || (how === SIGEV_SIGNAL && signal >>> 0 > LAST_SIGNAL)) fail('EINVAL');
  const [queue, description] = queueAt(process, fd);
  if (event === 0) {
    kernel.ipc.cancelNotice(pid, description.queue);
    return 0;
  }
  if (queue.notice) fail('EBUSY');
  const notice: MessageQueue['notice'] = { pid, signal: how === SIGEV_SIGNAL ? signal : 0, value };
  if (how === SIGEV_THREAD) {
    // The fields of the signal and the value then hold a descriptor and the cookie's address.
    const listener = descriptors.get(signal);
    notice.socket = listener.kind === 'socket' ? listener.socket : fail('ENOTSOCK');
    notice.cookie = memory.read(value, NOTIFY_COOKIE_LEN);
    if (kernel.sockets.get(notice.socket).family !== Family.netlink) fail('EINVAL');
  }
  queue.notice = notice;
  return 0;
}

export const queueCalls: Calls = {
  mq_open(process, address, flags, mode, attributes) {
    const { kernel, memory, descriptors } = process;
    const { queues } = kernel.ipc.state;
    const { credentials, umask } = process.state;
    const [name, found] = named(process, address);
    descriptors.checkRoom();
    if (found ? flags & Open.create && flags & Open.exclusive : !(flags & Open.create))
      fail(found ? 'EEXIST' : 'ENOENT');
    const wanted = (canRead({ flags }) ? May.read : 0) | (canWrite({ flags }) ? May.write : 0);
    if (found && !isAllowed(credentials, queues[found].owner, queues[found].mode, wanted)) fail('EACCES');
    const key = found || kernel.descriptions.newKey();
    if (!found) {
      const [, mostLetters, longestLetter] = attributes
        ? memory.words(attributes, 3)
        : [0, MOST_LETTERS, LONGEST_LETTER];
      if (mostLetters <= 0 || mostLetters > MOST_LETTERS || longestLetter <= 0 || longestLetter > LONGEST_LETTER)
        fail('EINVAL');
      if (Object.keys(queues).length >= MOST_RESOURCES) fail('ENOSPC');
      queues[key] = {
        name,
        mode: mode & 0o777 & ~umask,
        owner: effectiveIds(credentials),
        mostLetters,
        longestLetter,
        letters: [],
        opens: 0,
        notice: false,
      };
    }
    queues[key].opens++;
    return descriptors.add(
      { kind: 'queue', queue: key },
      (flags & (Open.accessMask | Open.nonBlocking)) | Open.closeOnExec,
    );
  },
  mq_unlink(process, address) {
    const { ipc } = process.kernel;
    const key = named(process, address)[1] || fail('ENOENT');
    if (!process.isPrivileged && ipc.state.queues[key].owner[0] !== process.state.credentials.user[1]) fail('EACCES');
    ipc.state.queues[key].name = '';
    if (ipc.state.queues[key].opens === 0) delete ipc.state.queues[key];
    return 0;
  },
  mq_notify: notify,
  mq_getsetattr(process, fd, wanted, previous) {
    const [{ mostLetters, longestLetter, letters }, description] = queueAt(process, fd);
    const old = description.flags & Open.nonBlocking;
    const flags = wanted ? process.memory.word(wanted) : old;
    description.flags = flags & ~Open.nonBlocking ? fail('EINVAL') : (description.flags & ~old) | flags;
    process.memory.setOptional(previous, [old, mostLetters, longestLetter, letters.length, 0, 0, 0, 0]);
    return 0;
  },
  ...transferCalls(TIMESPEC, ''),
  ...transferCalls(TIMESPEC64, '_time64'),
};
