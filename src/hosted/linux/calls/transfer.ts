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

/** The most that one call copies between descriptors. */
const MAX_COPY = 0x10_0000;

function open(process: Process, fd: number, allows: typeof canRead, position?: number): [Description, FileOperations] {
  const description = process.descriptors.get(fd);
  const file = operationsOf(process, description);
  if (position !== undefined && position < 0) fail('EINVAL');
  if (position !== undefined && !file.seek) fail('ESPIPE');
  return allows(description) ? [description, file] : fail('EBADF');
}

function waitFor(process: Process, description: Description, until?: number): Blocked {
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

/** A descriptor, and the address of a position that is used and advanced instead of its own; 0 for none. */
type Cursor = [fd: number, pointer: number];

/** `sendfile` and `copy_file_range`. The source must be able to seek, so that nothing read is lost. */
function copy(
  process: Process,
  [from, fromPointer]: Cursor,
  [to, toPointer]: Cursor,
  length: number,
  wide = true,
): Outcome {
  const { memory } = process;
  const load = (pointer: number): number | undefined => {
    if (pointer === 0) return undefined;
    return wide ? memory.join(memory.word(pointer), memory.word(pointer + 4)) : memory.word(pointer);
  };
  const store = (pointer: number, value: number): void =>
    memory.setWords(pointer, wide ? memory.split(value) : [value]);
  const [fromPosition, toPosition] = [load(fromPointer), load(toPointer)];
  const [, source] = open(process, from, canRead, fromPosition);
  const [description, sink] = open(process, to, canWrite, toPosition);
  if (!source.seek || !source.read || !sink.write) return fail('EINVAL');

  const start = fromPosition ?? source.seek(0, Whence.current);
  const data = source.read(Math.min(length >>> 0, MAX_COPY), start);
  const count = data?.length ? sink.write(data, toPosition) : 0;
  if (count === undefined) return waitFor(process, description);
  if (fromPosition === undefined) source.seek(count, Whence.current);
  else store(fromPointer, start + count);
  if (toPosition !== undefined) store(toPointer, toPosition + count);
  return count;
}

/** `splice`, and with `keeps`, `tee`. One side must be a pipe. */
function splice(process: Process, from: Cursor, to: Cursor, length: number, flags: number, keeps: boolean): Outcome {
  const SPLICE_F_NONBLOCK = 2;
  const [[input, source], [output, sink]] = [open(process, from[0], canRead), open(process, to[0], canWrite)];
  const pipes = [input, output].filter(({ kind }) => kind === 'pipe' || kind === 'host').length;
  if (pipes < (keeps ? 2 : 1) || output.flags & Open.append || !sink.write) fail('EINVAL');
  if (source.seek) return copy(process, from, to, length);
  if (from[1] !== 0 || (to[1] !== 0 && !sink.seek)) fail('ESPIPE');
  const wait = (description: Description): Outcome =>
    flags & SPLICE_F_NONBLOCK ? fail('EAGAIN') : waitFor(process, description);
  const data = source.peek ? source.peek(Math.min(length >>> 0, MAX_COPY)) : fail('EINVAL');
  if (!data) return wait(input);
  const { memory } = process;
  const position = to[1] ? memory.join(memory.word(to[1]), memory.word(to[1] + 4)) : undefined;
  if (position !== undefined && position < 0) fail('EINVAL');
  const count = data.length > 0 ? sink.write(data, position) : 0;
  if (count === undefined) return wait(output);
  if (!keeps && count > 0) source.read!(count);
  if (position !== undefined) memory.setWords(to[1], memory.split(position + count));
  return count;
}

function joinHalves(high: number, low: number): number {
  return high * 2 ** 32 + (low >>> 0);
}

/** For `preadv2` and `pwritev2`, where -1 means the descriptor's own position. */
function optionalPosition(high: number, low: number): number | undefined {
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
  preadv2: (process, fd, list, count, low, high) =>
    read(process, fd, vectors(process, list, count), optionalPosition(high, low)),
  pwritev2: (process, fd, list, count, low, high) =>
    write(process, fd, vectors(process, list, count), optionalPosition(high, low)),
  process_vm_readv: copyMemory(false),
  process_vm_writev: copyMemory(true),
  sendfile: (process, to, from, pointer, length) => copy(process, [from, pointer], [to, 0], length, false),
  sendfile64: (process, to, from, pointer, length) => copy(process, [from, pointer], [to, 0], length),
  splice: (process, from, fromPointer, to, toPointer, length, flags) =>
    splice(process, [from, fromPointer], [to, toPointer], length, flags, false),
  tee: (process, from, to, length, flags) => splice(process, [from, 0], [to, 0], length, flags, true),
  vmsplice: (process, fd, list, count) =>
    (canWrite(process.descriptors.get(fd)) ? write : read)(process, fd, vectors(process, list, count)),
  copy_file_range(process, from, fromPointer, to, toPointer, length, flags) {
    const [source, sink] = [from, to].map((fd) => process.descriptors.get(fd));
    if (flags || [source, sink].some(({ kind }) => kind !== 'file' && kind !== 'memory')) fail('EINVAL');
    if (sink.flags & Open.append) fail('EBADF');
    return copy(process, [from, fromPointer], [to, toPointer], length);
  },
  lseek(process, fd, offset, whence) {
    const position = seek(process, fd, offset, whence);
    return position < 2 ** 31 ? position : fail('EOVERFLOW');
  },
  _llseek(process, fd, high, low, result, whence) {
    process.memory.setWords(result, process.memory.split(seek(process, fd, joinHalves(high, low), whence)));
    return 0;
  },
};
