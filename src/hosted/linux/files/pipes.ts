import { fail } from '../../errno.js';
import { FileType, syntheticStatus } from '../../host-files.js';
import type { Process } from '../process.js';
import { Signal } from '../signal-numbers.js';
import { sentBy } from '../signals.js';
import { canRead, canWrite, Open, Poll, READABLE, WRITABLE, type Description, type FileOperations } from './file.js';
import { append, newQueue, peek, sizeOf, take, type Queue } from './queue.js';

export const PIPE_CAPACITY = 0x1_0000;

/** A write of up to this many bytes is never split. */
const PIPE_BUF = 4096;

/** Linux's default for fs.pipe-max-size, and how much all pipes together may have been enlarged to. */
const LARGEST_PIPE = 0x10_0000;
const MOST_ENLARGED = 0x400_0000;

export interface Pipe {
  queue: Queue;
  capacity: number;
  /** How many descriptions each end has. */
  readers: number;
  writers: number;
  /** How often it has been written to or closed, and how often found full. */
  changes: number;
  refusals: number;
  /** Of a FIFO: how often it has been opened for reading, and for writing. */
  opens?: [number, number];
  /** Of a pipe that was made with O_DIRECT: the lengths of the writes that wait in it. */
  packets?: number[];
}

export function newPipe(): Pipe {
  return { queue: newQueue(), capacity: PIPE_CAPACITY, readers: 0, writers: 0, changes: 0, refusals: 0 };
}

/** Returns the descriptors for reading and for writing. */
export function createPipe({ descriptors, kernel }: Process, flags: number): [number, number] {
  if (flags & ~(Open.nonBlocking | Open.closeOnExec | Open.direct)) fail('EINVAL');
  descriptors.checkRoom(2);
  const pipe = kernel.descriptions.newKey();
  kernel.descriptions.state.pipes[pipe] = { ...newPipe(), ...(flags & Open.direct && { packets: [] }) };
  const end = (access: number): number => descriptors.add({ kind: 'pipe', pipe }, flags | access);
  return [end(Open.readOnly), end(Open.writeOnly)];
}

export function resizePipe({ kernel }: Process, key: number, wanted: number): number {
  const { pipes } = kernel.descriptions.state;
  if (wanted >>> 0 > 2 ** 31) fail('EINVAL');
  const capacity = 2 ** Math.ceil(Math.log2(Math.max(PIPE_BUF, wanted >>> 0)));
  const enlarged = Object.values(pipes).reduce((sum, pipe) => sum + Math.max(0, pipe.capacity - PIPE_CAPACITY), 0);
  if (capacity > LARGEST_PIPE || (capacity > PIPE_CAPACITY && enlarged + capacity > MOST_ENLARGED)) fail('EPERM');
  if (capacity < sizeOf(pipes[key].queue)) fail('EBUSY');
  kernel.scheduler.wakePollers(key);
  return (pipes[key].capacity = capacity);
}

/** What a write does when nothing will ever read it. */
export function brokenPipe(process: Process): never {
  process.signals.send(sentBy(process, Signal.SIGPIPE), process.scheduler.current);
  return fail('EPIPE');
}

export function pipeOperations(process: Process, description: Description<'pipe'>): FileOperations {
  const { kernel, scheduler } = process;
  const channel = description.pipe;
  const pipe = kernel.descriptions.state.pipes[channel];
  const { queue, packets } = pipe;
  const room = (): number => pipe.capacity - (packets ? packets.length * PIPE_BUF : sizeOf(queue));
  const isEmpty = (): boolean => sizeOf(queue) === 0 && pipe.writers > 0;
  return {
    channel,
    status: () => description.status ?? syntheticStatus(FileType.fifo | 0o600, 0x1000 + channel),
    peek: (length) => (isEmpty() ? undefined : peek(queue, Math.min(length, packets?.[0] ?? length))),
    read(length) {
      if (isEmpty()) return undefined;
      scheduler.wakePollers(channel);
      return packets ? take(queue, packets.shift() ?? 0).subarray(0, length) : take(queue, length);
    },
    write(data) {
      if (pipe.readers === 0) brokenPipe(process);
      if (room() < data.length) pipe.refusals++;
      if (room() < (data.length <= PIPE_BUF ? data.length : 1)) return undefined;
      const taken = data.subarray(0, Math.max(0, room()));
      append(queue, taken);
      for (let left = taken.length; packets && left > 0; left -= PIPE_BUF) packets.push(Math.min(left, PIPE_BUF));
      pipe.changes++;
      scheduler.wakePollers(channel);
      return taken.length;
    },
    poll() {
      const hasHungUp = pipe.writers === 0 && pipe.opens?.[1] !== 0;
      const reading = (sizeOf(queue) > 0 ? READABLE : 0) | (hasHungUp ? Poll.hangUp : 0);
      const writing = (room() >= PIPE_BUF ? WRITABLE : 0) | (pipe.readers > 0 ? 0 : Poll.error);
      return (canRead(description) ? reading : 0) | (canWrite(description) ? writing : 0);
    },
    changes: () => (canRead(description) ? pipe.changes : 0) + (canWrite(description) ? pipe.refusals : 0),
    available: () => sizeOf(queue),
  };
}
