// Reading, writing and seeking.
import { CallError, fail } from '../../errno.js';
import { Whence } from '../../open-files.js';
import { canRead, canWrite, Open, type Description, type FileOperations } from '../files/file.js';
import { awaitForeground } from '../files/job-control.js';
import { operationsOf } from '../files/operations.js';
import { waitOn } from '../files/waiting.js';
import type { Process } from '../process.js';
import { gather, MAX_PIPED, scatter, usable, vectors, type Buffers } from './buffers.js';
import { receiveInto, sendFrom } from './messages.js';
import { mayInspect, processNamed } from './processes.js';
import { endOfSleep, type Blocked, type Call, type Calls, type Outcome } from '../call.js';

export function open(
  process: Process,
  fd: number,
  allows: typeof canRead,
  position?: number,
): [Description, FileOperations] {
  const description = process.descriptors.get(fd);
  const file = operationsOf(process, description);
  if (position !== undefined && position < 0) fail('EINVAL');
  if (position !== undefined && !file.seek) fail('ESPIPE');
  return allows(description) ? [description, file] : fail('EBADF');
}

export function waitFor(process: Process, description: Description, until?: number): Blocked {
  if (description.flags & Open.nonBlocking) fail('EAGAIN');
  return { wait: waitOn(process, [description], until), restartable: true };
}

function read(process: Process, fd: number, into: Buffers, position?: number): Outcome {
  const [description, file] = open(process, fd, canRead, position);
  const { buffers, total } = usable(process, into, 'store');
  if (total === 0) return 0;
  if (description.kind === 'socket') return receiveInto(process, fd, buffers, 0, (message) => message.data.length);
  const sleep = awaitForeground(process, description, 'read');
  if (sleep) return sleep;
  const data = file.read ? file.read(total, position) : fail('EINVAL');
  if (!data) {
    const now = process.machine.clock.now();
    const until = endOfSleep(process, () => now + (file.patience?.() ?? Infinity));
    // A terminal that is set not to wait at all gives nothing, even to a descriptor that does not block.
    return now >= until ? 0 : waitFor(process, description, until);
  }
  scatter(process, buffers, data);
  return data.length;
}

function write(process: Process, fd: number, from: Buffers, position?: number): Outcome {
  const [description, file] = open(process, fd, canWrite, position);
  const { buffers, total } = usable(process, from, 'load');
  if (description.kind === 'socket') return sendFrom(process, fd, buffers, 0);
  if (total === 0) return 0;
  const sleep = awaitForeground(process, description, 'write');
  if (sleep) return sleep;
  const isPiped = description.kind === 'pipe' || description.kind === 'host' || description.kind === 'pty';
  const { wait } = process.scheduler.current;
  const before = (wait && wait.progress) || 0;
  const data = gather(process, buffers, before, isPiped ? MAX_PIPED : total);
  let count;
  try {
    count = file.write ? file.write(data, position) : fail('EINVAL');
  } catch (error) {
    if (before > 0 && error instanceof CallError) return before;
    throw error;
  }
  const progress = before + (count ?? 0);
  const mustFinish = isPiped && !(description.flags & Open.nonBlocking);
  if (count !== undefined && (progress === total || !mustFinish)) return progress;
  const blocked = waitFor(process, description);
  if (progress === 0) return blocked;
  // After any progress the host is asked again soon; and if it took all that was offered, at once.
  const again = count === undefined ? {} : { since: undefined, ready: count === data.length };
  const soon = count && description.kind === 'host' ? { retryAt: process.machine.clock.now() } : {};
  return { wait: { ...blocked.wait, progress, ...again, ...soon }, interrupted: () => progress };
}

function seek(process: Process, fd: number, offset: number, whence: number): number {
  const description = process.descriptors.get(fd);
  const file = operationsOf(process, description);
  return file.seek ? file.seek(offset, whence) : fail(description.kind === 'path' ? 'EBADF' : 'ESPIPE');
}

/** `process_vm_readv`, and with `writes`, `process_vm_writev`. */
function copyMemory(writes: boolean): Call {
  return (process, pid, own, ownCount, others, otherCount, flags) => {
    if (flags) fail('EINVAL');
    const other = mayInspect(process, processNamed(process, pid || -1));
    const sides = [
      { process, buffers: vectors(process, own, ownCount) },
      { process: other, buffers: vectors(process, others, otherCount) },
    ];
    const [from, to] = writes ? sides : sides.reverse();
    const [source, sink] = [usable(from.process, from.buffers, 'load'), usable(to.process, to.buffers, 'store')];
    const data = gather(from.process, source.buffers, 0, Math.min(source.total, sink.total));
    scatter(to.process, sink.buffers, data);
    return data.length;
  };
}

function joinHalves(high: number, low: number): number {
  return high * 2 ** 32 + (low >>> 0);
}

/** RWF_HIPRI, RWF_DSYNC and RWF_SYNC; and RWF_APPEND. */
const ReadWriteFlag = { hints: 0x7, append: 0x10 } as const;

/** For `preadv2` and `pwritev2`, where -1 means the descriptor's own position. */
function optionalPosition(high: number, low: number, flags: number): number | undefined {
  if (flags & ~(ReadWriteFlag.hints | ReadWriteFlag.append)) fail('EOPNOTSUPP');
  return (high & low) === -1 ? undefined : joinHalves(high, low);
}

// o32 passes a 64-bit argument in an aligned pair of registers, which may leave one unused before it.
export const transferCalls: Calls = {
  read: (process, fd, address, length) => read(process, fd, [[address, length]]),
  write: (process, fd, address, length) => write(process, fd, [[address, length]]),
  readv: (process, fd, list, count) => read(process, fd, vectors(process, list, count)),
  writev: (process, fd, list, count) => write(process, fd, vectors(process, list, count)),
  pread64: (process, fd, address, length, _, first, second) =>
    read(process, fd, [[address, length]], process.memory.join(first, second)),
  pwrite64: (process, fd, address, length, _, first, second) =>
    write(process, fd, [[address, length]], process.memory.join(first, second)),
  preadv: (process, fd, list, count, low, high) =>
    read(process, fd, vectors(process, list, count), joinHalves(high, low)),
  pwritev: (process, fd, list, count, low, high) =>
    write(process, fd, vectors(process, list, count), joinHalves(high, low)),
  preadv2: (process, fd, list, count, low, high, flags) =>
    read(process, fd, vectors(process, list, count), optionalPosition(high, low, flags)),
  pwritev2(process, fd, list, count, low, high, flags) {
    const [buffers, position] = [vectors(process, list, count), optionalPosition(high, low, flags)];
    const [, file] = open(process, fd, canWrite, position);
    if (!(flags & ReadWriteFlag.append)) return write(process, fd, buffers, position);
    if (position === undefined) file.seek?.(0, Whence.end);
    return write(process, fd, buffers, position === undefined ? undefined : file.status().size);
  },
  process_vm_readv: copyMemory(false),
  process_vm_writev: copyMemory(true),
  lseek(process, fd, offset, whence) {
    const position = seek(process, fd, offset, whence);
    return position < 2 ** 31 ? position : fail('EOVERFLOW');
  },
  _llseek(process, fd, high, low, result, whence) {
    process.memory.setWords(result, process.memory.split(seek(process, fd, joinHalves(high, low), whence)));
    return 0;
  },
};
