// What goes into a socket and what comes out.
import { concatenate } from '../../../machine/bytes.js';
import { fail } from '../../errno.js';
import { FileType, syntheticStatus } from '../../host-files.js';
import { Poll, READABLE, WRITABLE, type FileOperations } from '../files/file.js';
import { tellOwner } from '../files/owners.js';
import { brokenPipe } from '../files/pipes.js';
import { peek, sizeOf, take } from '../files/queue.js';
import type { Process } from '../process.js';
import { fromKernel, Signal } from '../signal-numbers.js';
import { Family, isAny, isLocal, loopback, seenBy, unmapped, unnamed, type Address } from './addresses.js';
import { answerNetlink } from './interfaces.js';
import { Level, Option, optionOf } from './options.js';
import { SOCKET_CAPACITY, SocketType, type Ancillary, type Message, type Socket } from './sockets.js';

const LARGEST_UDP = 65_507;

/** Its length is that of the whole datagram, which may have been cut short. The receiver must release its rights. */
export type Received = Message & { data: Uint8Array };

/** An error is told once. */
export function raiseError(socket: Socket): void {
  const { error } = socket;
  socket.error = false;
  if (error) fail(error);
}

/** Undefined if it would block. */
export function receive({ kernel }: Process, socket: Socket, most: number, keeps: boolean): Received | undefined {
  const { sockets } = kernel;
  const [message] = socket.messages;
  if (!message) {
    raiseError(socket);
    if (socket.hasEnded) return { data: new Uint8Array(0), length: 0, from: false, rights: [] };
    const isUnconnected =
      socket.type !== SocketType.datagram && (socket.phase === 'new' || socket.phase === 'listening');
    return isUnconnected
      ? fail(socket.family === Family.unix && socket.type === SocketType.stream ? 'EINVAL' : 'ENOTCONN')
      : undefined;
  }
  // A read stops short of the place of an urgent byte.
  const { urgent } = socket;
  const data = peek(socket.queue, Math.min(most, message.length, urgent?.ahead || Infinity));
  const length = socket.type === SocketType.stream ? data.length : message.length;
  if (keeps) return { ...message, data, length, rights: [] };
  take(socket.queue, length);
  if (urgent && (urgent.ahead -= length) < 0) delete socket.urgent;
  const received = { ...message, data, length };
  Object.assign(message, { length: message.length - length, rights: [] });
  if (message.length === 0) socket.messages.shift();
  sockets.connections.get(socket.key)?.setFlowing(sockets.room(socket) > 0);
  kernel.scheduler.wakePollers(socket.type === SocketType.datagram ? undefined : socket.other);
  return received;
}

export function receiveUrgent(socket: Socket, most: number, keeps: boolean): Received {
  const { urgent } = socket;
  if (socket.type !== SocketType.stream) fail('EOPNOTSUPP');
  if (!urgent || urgent.byte === false || optionOf(socket, Level.socket, Option.urgentInLine)) return fail('EINVAL');
  const data = Uint8Array.of(urgent.byte).subarray(0, most);
  if (!keeps) urgent.byte = false;
  return { data, length: 1, from: false, rights: [] };
}

/** Makes the byte that has just been sent urgent. The host's sockets get it as any other. */
export function markUrgent({ kernel }: Process, sender: Socket): void {
  const socket = kernel.sockets.get(sender.other);
  if (!socket) return;
  const { queue, messages } = socket;
  socket.urgent = { byte: queue.bytes[queue.end - 1], ahead: sizeOf(queue) - 1 };
  if (!optionOf(socket, Level.socket, Option.urgentInLine)) {
    const last = messages.at(-1)!;
    queue.end--;
    if (--last.length === 0) for (const right of messages.pop()!.rights) kernel.descriptions.release(right);
  }
  for (const description of Object.values(kernel.descriptions.state.descriptions)) {
    if (description.kind === 'socket' && description.socket === socket.key)
      tellOwner(kernel, description, fromKernel(Signal.SIGURG));
  }
}

function roomAhead({ kernel: { sockets } }: Process, socket: Socket): number {
  const other = sockets.get(socket.other);
  return other
    ? sockets.room(other)
    : Math.max(0, SOCKET_CAPACITY - (sockets.connections.get(socket.key)?.backlog ?? 0));
}

/** For MSG_MORE: the bytes are to begin the next datagram. */
export function holdBack(socket: Socket, data: Uint8Array): number {
  const { unsent = new Uint8Array(0) } = socket;
  socket.unsent = unsent.length + data.length > LARGEST_UDP ? fail('EMSGSIZE') : concatenate([unsent, data]);
  return data.length;
}

function sendUdp(
  { kernel: { sockets } }: Process,
  socket: Socket,
  last: Uint8Array,
  to: Address,
  ancillary?: Ancillary,
): number {
  const data = socket.unsent ? concatenate([socket.unsent, last]) : last;
  delete socket.unsent;
  if (data.length > LARGEST_UDP) fail('EMSGSIZE');
  const local = socket.local as Address;
  const from = isAny(local) ? loopback(unmapped(to).family, local.port) : unmapped(local);
  const hears = ({ peer }: Socket): boolean => !peer || peer.port === from.port;
  const receiver = isLocal(to) ? sockets.boundTo(socket.type, to).find(hears) : undefined;
  const port = sockets.ports.get(socket.key);
  if (receiver && sockets.room(receiver) >= Math.max(1, data.length))
    sockets.deliver(receiver, data, seenBy(receiver.family, from), { ...ancillary, rights: [], to });
  else if (!receiver && port) port.send!(data, seenBy(socket.family, to));
  else if (!isLocal(to)) fail('ENETUNREACH');
  else if (!receiver && socket.peer) socket.error = 'ECONNREFUSED';
  return last.length;
}

/** How many bytes were taken; undefined if it would block. A datagram goes `to` an IP address or a Unix socket. */
export function send(
  process: Process,
  socket: Socket,
  data: Uint8Array,
  to?: Address | Socket,
  ancillary?: Ancillary,
): number | undefined {
  const { sockets } = process.kernel;
  raiseError(socket);
  if (socket.isShut) fail('EPIPE');
  if (socket.family === Family.netlink) {
    if (!process.kernel.outside) fail('EAFNOSUPPORT');
    for (const answer of answerNetlink(process, data, socket.key))
      if (sockets.room(socket) >= answer.length) sockets.deliver(socket, answer, unnamed(socket.family));
    return data.length;
  }
  if (socket.type === SocketType.datagram && socket.family !== Family.unix) {
    return sendUdp(
      process,
      socket,
      data,
      (to as Address | undefined) ?? (socket.peer || fail('EDESTADDRREQ')),
      ancillary,
    );
  }
  if (socket.phase === 'connecting') return undefined;
  if (socket.phase !== 'connected' && !to) fail(socket.family === Family.unix ? 'ENOTCONN' : 'EPIPE');
  const other = (to as Socket | undefined) ?? sockets.get(socket.other);
  if (socket.type !== SocketType.stream) {
    if (data.length > SOCKET_CAPACITY) fail('EMSGSIZE');
    if (!other) fail('ECONNREFUSED');
    if (sockets.room(other) < Math.max(1, data.length)) return void socket.changes++;
    sockets.deliver(other, data, socket.local, ancillary);
    return data.length;
  }
  if (data.length === 0) return 0;
  const taken = data.subarray(0, roomAhead(process, socket));
  if (taken.length < data.length) socket.changes++;
  if (taken.length === 0) return undefined;
  if (other) sockets.deliver(other, taken, false, ancillary);
  else if (sockets.connections.has(socket.key)) sockets.connections.get(socket.key)!.write(taken);
  else socket.isShut = true;
  return taken.length;
}

export function socketOperations(process: Process, key: number): FileOperations {
  const socket = process.kernel.sockets.get(key);
  const isIdle = socket.type !== SocketType.datagram && socket.phase === 'new';
  return {
    channel: key,
    status: () => syntheticStatus(FileType.socket | 0o777, 0x1000 + key),
    // These are for `splice` and `sendfile`.
    peek: (length) => receive(process, socket, length, true)?.data,
    read(length) {
      const received = receive(process, socket, length, false);
      for (const right of received?.rights ?? []) process.kernel.descriptions.release(right);
      return received?.data;
    },
    write: (data) =>
      socket.isShut
        ? brokenPipe(process)
        : socket.local || socket.peer
          ? send(process, socket, data)
          : fail('ENOTCONN'),
    poll() {
      const { phase, waiting, messages, hasEnded, isShut, error } = socket;
      if (phase === 'listening') return waiting.length > 0 ? READABLE : 0;
      if (phase === 'connecting') return 0;
      const canSend = isShut || roomAhead(process, socket) >= SOCKET_CAPACITY / 4;
      const ending = (hasEnded ? Poll.readHangUp : 0) | ((hasEnded && isShut) || isIdle ? Poll.hangUp : 0);
      const news = (error ? Poll.error : 0) | (socket.urgent && socket.urgent.byte !== false ? Poll.priority : 0);
      return (messages.length > 0 || hasEnded ? READABLE : 0) | (canSend ? WRITABLE : 0) | ending | news;
    },
    changes: () => socket.changes,
    available: () => (socket.type === SocketType.datagram ? (socket.messages[0]?.length ?? 0) : sizeOf(socket.queue)),
  };
}
