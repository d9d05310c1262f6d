// Moving bytes from one descriptor to another, and between memory and a pipe.
import { fail } from '../../errno.js';
import { Whence } from '../../open-files.js';
import type { Calls, Outcome } from '../call.js';
import { canRead, canWrite, Open, type Description } from '../files/file.js';
import { operationsOf } from '../files/operations.js';
import type { Process } from '../process.js';
import { gather, scatter, usable, vectors } from './buffers.js';
import { open, waitFor } from './transfer.js';

/** The most that one call copies. */
const MAX_COPY = 0x10_0000;

const SPLICE_F_NONBLOCK = 2;

const SPLICED: Description['kind'][] = ['file', 'memory', 'text', 'device', 'pipe', 'pty', 'socket', 'stream', 'host'];

const isPipe = ({ kind }: Description): boolean => kind === 'pipe' || kind === 'host' || kind === 'stream';

const wait = (process: Process, description: Description, flags: number): Outcome =>
  flags & SPLICE_F_NONBLOCK ? fail('EAGAIN') : waitFor(process, description);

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
  const [[input, source], [output, sink]] = [open(process, from[0], canRead), open(process, to[0], canWrite)];
  const ends = [input, output];
  if (ends.filter(isPipe).length < (keeps ? 2 : 1) || !ends.every(({ kind }) => SPLICED.includes(kind))) fail('EINVAL');
  if (output.flags & Open.append || (input.kind === 'pipe' && output.kind === 'pipe' && input.pipe === output.pipe))
    fail('EINVAL');
  if (!sink.write) fail('EINVAL');
  if (source.seek) return copy(process, from, to, length);
  if (from[1] !== 0 || (to[1] !== 0 && !sink.seek)) fail('ESPIPE');
  const data = source.peek ? source.peek(Math.min(length >>> 0, MAX_COPY)) : fail('EINVAL');
  if (!data) return wait(process, input, flags);
  const { memory } = process;
  const position = to[1] ? memory.join(memory.word(to[1]), memory.word(to[1] + 4)) : undefined;
  if (position !== undefined && position < 0) fail('EINVAL');
  const count = data.length > 0 ? sink.write(data, position) : 0;
  if (count === undefined) return wait(process, output, flags);
  if (!keeps && count > 0) source.read!(count);
  if (position !== undefined) memory.setWords(to[1], memory.split(position + count));
  return count;
}

/** Unlike `writev`, it returns once any bytes have gone. */
function vmsplice(process: Process, fd: number, list: number, count: number, flags: number): Outcome {
  const description = process.descriptors.usable(fd);
  const [file, writes] = [operationsOf(process, description), canWrite(description)];
  const { buffers, total } = usable(process, vectors(process, list, count), writes ? 'load' : 'store');
  if (total === 0) return 0;
  if (!isPipe(description)) fail('EBADF');
  if (writes)
    return (file.write ?? fail('EBADF'))(gather(process, buffers, 0, MAX_COPY)) ?? wait(process, description, flags);
  const data = (file.read ?? fail('EBADF'))(total);
  if (!data) return wait(process, description, flags);
  scatter(process, buffers, data);
  return data.length;
}

export const splicingCalls: Calls = {
  sendfile: (process, to, from, pointer, length) => copy(process, [from, pointer], [to, 0], length, false),
  sendfile64: (process, to, from, pointer, length) => copy(process, [from, pointer], [to, 0], length),
  splice: (process, from, fromPointer, to, toPointer, length, flags) =>
    splice(process, [from, fromPointer], [to, toPointer], length, flags, false),
  tee: (process, from, to, length, flags) => splice(process, [from, 0], [to, 0], length, flags, true),
  vmsplice,
  copy_file_range(process, from, fromPointer, to, toPointer, length, flags) {
    const [source, sink] = [from, to].map((fd) => process.descriptors.get(fd));
    if (flags || [source, sink].some(({ kind }) => kind !== 'file' && kind !== 'memory')) fail('EINVAL');
    if (sink.flags & Open.append) fail('EBADF');
    return copy(process, [from, fromPointer], [to, toPointer], length);
  },
};
