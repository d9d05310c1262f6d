// Sending and receiving on sockets.
import { CallError, fail, unlessFailing } from '../../errno.js';
import { Open, type Description } from '../files/file.js';
import { brokenPipe } from '../files/pipes.js';
import { sizeOf } from '../files/queue.js';
import { Family, readAddress, writeAddress, type Address } from '../net/addresses.js';
import { ensureBound, findUnix } from '../net/binding.js';
import { readControl, usualAncillary, writeControl } from '../net/control.js';
import { Level, Option, optionOf } from '../net/options.js';
import { protocolOf, SOCKET_CAPACITY, SocketType, type Ancillary, type Socket } from '../net/sockets.js';
import { holdBack, markUrgent, receive, receiveUrgent, send, type Received } from '../net/transfer.js';
import type { Process } from '../process.js';
import { TIMESPEC, TIMESPEC64, type TimeFormat } from '../time.js';
import { gather, IOV_MAX, MAX_PIPED, scatter, usable, vectors, type Buffers } from './buffers.js';
import { endOfSleep, sleepOn, type Blocked, type Call, type Calls, type Outcome } from '../call.js';

// prettier-ignore
const Message = {
  outOfBand: 0x1, peek: 0x2, controlCut: 0x8, cut: 0x20, dontWait: 0x40, waitAll: 0x100, errorQueue: 0x2000,
  noSignal: 0x4000, more: 0x8000, closeOnExec: 0x4000_0000,
} as const;

/** The size of `struct mmsghdr`. */
const MULTIPLE_HEADER = 32;

export function socketAt({ descriptors, kernel }: Process, fd: number): [Socket, Description] {
  const description = descriptors.usable(fd);
  return description.kind === 'socket' ? [kernel.sockets.get(description.socket), description] : fail('ENOTSOCK');
}

/** A sleep on a socket, for as long as one of its options allows. */
export function awaitSocket(process: Process, fd: number, option: number, flags = 0): Blocked {
  const [socket, description] = socketAt(process, fd);
  const now = process.machine.clock.now();
  const until = endOfSleep(process, () => now + (optionOf(socket, Level.socket, option) || Infinity));
  if (description.flags & Open.nonBlocking || flags & Message.dontWait || now >= until) fail('EAGAIN');
  return sleepOn(socket.key, until === Infinity, { until });
}

const totalOf = (buffers: Buffers): number => buffers.reduce((sum, [, length]) => sum + length, 0);

export function receiveInto(
  process: Process,
  fd: number,
  buffers: Buffers,
  flags: number,
  finish: (received: Received) => number,
): Outcome {
  const [socket, description] = socketAt(process, fd);
  if (flags & Message.errorQueue && socket.family !== Family.unix) fail('EAGAIN');
  const total = totalOf(buffers);
  const { wait } = process.scheduler.current;
  const before = (wait && wait.progress) || 0;
  const wantsAll =
    flags & Message.waitAll &&
    socket.type === SocketType.stream &&
    !(flags & Message.outOfBand) &&
    !(description.flags & Open.nonBlocking || flags & (Message.dontWait | Message.peek));
  const keeps = (flags & Message.peek) !== 0;
  const received =
    flags & Message.outOfBand ? receiveUrgent(socket, total, keeps) : receive(process, socket, total - before, keeps);
  const progress = before + (received?.data.length ?? 0);
  try {
    if (received) scatter(process, buffers, received.data, before);
    if (received && (!wantsAll || progress === total || received.length === 0 || received.rights.length > 0))
      return before + finish(received);
    const blocked = awaitSocket(process, fd, Option.receiveTimeout, flags);
    const ready = sizeOf(socket.queue) > 0 || socket.hasEnded;
    return progress === 0 ? blocked : { wait: { ...blocked.wait, progress, ready }, interrupted: () => progress };
  } catch (error) {
    if (progress > 0 && error instanceof CallError && error.code === 'EAGAIN') return progress;
    throw error;
  } finally {
    for (const right of received?.rights ?? []) process.kernel.descriptions.release(right);
  }
}

export function sendFrom(
  process: Process,
  fd: number,
  buffers: Buffers,
  flags: number,
  to?: Address,
  given?: Ancillary,
): Outcome {
  const [socket] = socketAt(process, fd);
  const total = totalOf(buffers);
  const isDatagram = socket.type === SocketType.datagram;
  const ancillary = given ?? usualAncillary(process, socket);
  if (flags & Message.outOfBand && socket.type !== SocketType.stream) fail('EOPNOTSUPP');
  if (to && isDatagram && socket.family !== Family.unix && to.family !== Family.inet && to.family !== socket.family)
    fail('EAFNOSUPPORT');
  const binding = isDatagram ? ensureBound(process, socket) : undefined;
  if (binding) return binding;
  const target =
    !to || !isDatagram
      ? undefined
      : socket.family === Family.unix
        ? (findUnix(process, socket, to) ?? fail('ECONNREFUSED'))
        : to;
  if (isDatagram && flags & Message.more && protocolOf(socket))
    return holdBack(socket, gather(process, buffers, 0, SOCKET_CAPACITY));
  const { wait } = process.scheduler.current;
  let progress = (wait && wait.progress) || 0;
  try {
    for (;;) {
      const data = gather(
        process,
        buffers,
        progress,
        socket.type === SocketType.stream ? MAX_PIPED : SOCKET_CAPACITY + 1,
      );
      const count = send(process, socket, data, target, progress === 0 ? ancillary : { ...ancillary, rights: [] });
      if (count === undefined) break;
      if ((progress += count) < total) continue;
      if (flags & Message.outOfBand && total > 0) markUrgent(process, socket);
      return total;
    }
    const blocked = awaitSocket(process, fd, Option.sendTimeout, flags);
    return progress === 0 ? blocked : { wait: { ...blocked.wait, progress }, interrupted: () => progress };
  } catch (error) {
    if (!(error instanceof CallError)) throw error;
    if (progress > 0) return progress;
    if (error.code === 'EPIPE' && !(flags & Message.noSignal) && !isDatagram) brokenPipe(process);
    throw error;
  }
}

const messageVectors = (process: Process, list: number, count: number): Buffers =>
  count >>> 0 > IOV_MAX ? fail('EMSGSIZE') : vectors(process, list, count);

const sendmsg: Call = (process, fd, header, flags) => {
  const [socket] = socketAt(process, fd);
  const [name, nameLength, list, count, control, controlLength] = process.memory.words(header, 6);
  const { buffers } = usable(process, messageVectors(process, list, count), 'load');
  const to = name && nameLength ? readAddress(process.memory, name, nameLength) : undefined;
  return sendFrom(process, fd, buffers, flags, to, readControl(process, socket, control, controlLength));
};

const recvmsg: Call = (process, fd, header, flags) => {
  const { memory } = process;
  const [socket] = socketAt(process, fd);
  const [name, nameLength, list, count, control, room] = memory.words(header, 6);
  if (name && nameLength < 0) fail('EINVAL');
  const { buffers } = usable(process, messageVectors(process, list, count), 'store');
  return receiveInto(process, fd, buffers, flags, (received) => {
    const { data, length, from } = received;
    if (name) writeAddress(memory, from || undefined, name, header + 4);
    const { size, isCut } = writeControl(
      process,
      socket,
      received,
      [control, room],
      (flags & Message.closeOnExec) !== 0,
    );
    const cuts = (length > data.length ? Message.cut : 0) | (isCut ? Message.controlCut : 0);
    memory.setWords(header + 20, [size, cuts | (flags & Message.outOfBand)]);
    return flags & Message.cut ? length : data.length;
  });
};

/** `sendmmsg` and `recvmmsg`. Only the first message is waited for. */
function multiple(one: Call): Call {
  return (process, fd, headers, count, flags) => {
    for (let done = 0; ; done++) {
      if (done >= Math.min(count >>> 0, IOV_MAX)) return done;
      const header = headers + done * MULTIPLE_HEADER;
      const result =
        done === 0
          ? one(process, fd, header, flags)
          : unlessFailing(() => one(process, fd, header, flags | Message.dontWait));
      if (typeof result !== 'number') return done || result!;
      process.memory.setWords(header + MULTIPLE_HEADER - 4, [result]);
      process.scheduler.endWait(process.scheduler.current);
    }
  };
}

/** Linux looks at the timeout only once a message has come, so here it is only checked. */
function recvmmsg(format: TimeFormat): Call {
  return (process, fd, headers, count, flags, timeout) => {
    if (timeout) format.read(process.memory, timeout);
    return multiple(recvmsg)(process, fd, headers, count, flags);
  };
}

const sendto: Call = (process, fd, address, length, flags, to, toLength) => {
  socketAt(process, fd);
  const { buffers } = usable(process, [[address, length]], 'load');
  return sendFrom(process, fd, buffers, flags, to ? readAddress(process.memory, to, toLength) : undefined);
};

const recvfrom: Call = (process, fd, address, size, flags, fromAt, lengthAt) => {
  socketAt(process, fd);
  return receiveInto(
    process,
    fd,
    usable(process, [[address, size]], 'store').buffers,
    flags,
    ({ data, length, from }) => {
      if (fromAt) writeAddress(process.memory, from || undefined, fromAt, lengthAt);
      return flags & Message.cut ? length : data.length;
    },
  );
};

export const messageCalls: Calls = {
  send: (process, fd, address, length, flags) => sendto(process, fd, address, length, flags, 0, 0),
  sendto,
  sendmsg,
  sendmmsg: multiple(sendmsg),
  recv: (process, fd, address, length, flags) => recvfrom(process, fd, address, length, flags, 0, 0),
  recvfrom,
  recvmsg,
  recvmmsg: recvmmsg(TIMESPEC),
  recvmmsg_time64: recvmmsg(TIMESPEC64),
};
