// Making and connecting sockets.
import { fail } from '../../errno.js';
import { sleepOn, type Call, type Calls, type Outcome } from '../call.js';
import { Open } from '../files/file.js';
import { AT_FDCWD, resolveAt } from '../files/paths.js';
import { Family, isAny, isLocal, loopback, readAddress, seenBy, unmapped, unnamed } from '../net/addresses.js';
import { writeAddress, type Address } from '../net/addresses.js';
import { bind, ensureBound, findUnix } from '../net/binding.js';
import { Option } from '../net/options.js';
import { protocolOf, SocketType, type Socket } from '../net/sockets.js';
import { raiseError } from '../net/transfer.js';
import type { Process } from '../process.js';
import { awaitSocket, messageCalls, socketAt } from './messages.js';
import { socketOptionCalls } from './socket-options.js';

const FLAGS = Open.nonBlocking | Open.closeOnExec;
const SOCK_RAW = 3;
const SOMAXCONN = 4096;

function create({ kernel, id, state }: Process, family: number, typeAndFlags: number, protocol: number): Socket {
  const type = typeAndFlags & ~FLAGS;
  if (type < 1 || type > 10) fail('EINVAL');
  const maker = [id, state.credentials.user[1], state.credentials.group[1]];
  if (family === Family.netlink) {
    if (type !== SOCK_RAW && type !== SocketType.datagram) fail('ESOCKTNOSUPPORT');
    return protocol === 0 ? kernel.sockets.create(family, SocketType.datagram, maker) : fail('EPROTONOSUPPORT');
  }
  if (family !== Family.unix && family !== Family.inet && family !== Family.inet6) fail('EAFNOSUPPORT');
  if (type === SOCK_RAW && family !== Family.unix) fail(protocol ? 'EPERM' : 'EPROTONOSUPPORT');
  const types: number[] = [
    SocketType.stream,
    SocketType.datagram,
    ...(family === Family.unix ? [SocketType.packets] : []),
  ];
  if (!types.includes(type)) fail('ESOCKTNOSUPPORT');
  if (protocol !== 0 && protocol !== protocolOf({ family, type })) fail('EPROTONOSUPPORT');
  return kernel.sockets.create(family, type, maker);
}

const describe = ({ descriptors }: Process, { key }: Socket, flags: number): number =>
  descriptors.add({ kind: 'socket', socket: key }, (flags & FLAGS) | Open.readWrite);

function connectDatagrams(process: Process, socket: Socket, to: Address): Outcome {
  if (to.family === Family.none) return (Object.assign(socket, { phase: 'new', peer: false, other: 0 }), 0);
  const other = socket.family === Family.unix ? (findUnix(process, socket, to) ?? fail('ECONNREFUSED')).key : 0;
  if (!other && !process.kernel.outside && !isLocal(to)) fail('ENETUNREACH');
  const binding = ensureBound(process, socket);
  if (binding) return binding;
  if (socket.local && isAny(socket.local) && isLocal(to))
    socket.local = seenBy(socket.family, loopback(unmapped(to).family, socket.local.port));
  Object.assign(socket, { phase: 'connected', peer: to, other });
  return 0;
}

function connect(process: Process, fd: number, address: number, length: number): Outcome {
  const { sockets, outside } = process.kernel;
  const [socket, description] = socketAt(process, fd);
  const to = readAddress(process.memory, address, length);
  const [isUnix, waits] = [socket.family === Family.unix, !(description.flags & Open.nonBlocking)];
  if (!isUnix && to.family !== socket.family && to.family !== Family.none) fail('EAFNOSUPPORT');
  if (socket.type === SocketType.datagram) return connectDatagrams(process, socket, to);
  if (socket.phase === 'connecting') return waits || isUnix ? sleepOn(socket.key, true) : fail('EALREADY');
  if (socket.phase === 'connected' && process.scheduler.current.wait) return 0;
  if (socket.phase !== 'new') fail('EISCONN');
  raiseError(socket);
  if (to.family === Family.none) fail('EAFNOSUPPORT');

  const listener = isUnix
    ? findUnix(process, socket, to)
    : isLocal(to)
      ? sockets.boundTo(socket.type, to).findLast(({ phase }) => phase === 'listening')
      : undefined;
  if (listener?.phase === 'listening') {
    if (listener.waiting.length > (isUnix ? listener.backlog : SOMAXCONN))
      return { ...awaitSocket(process, fd, Option.sendTimeout), wait: { files: 'other' } };
    const { family } = unmapped(to);
    const accepted = sockets.admit(
      listener,
      isUnix ? listener.local : isAny(unmapped(to)) ? loopback(family, to.port) : to,
    );
    const { local } = socket;
    if (!isUnix && (!local || isAny(local)))
      socket.local = seenBy(socket.family, loopback(family, local ? local.port : sockets.freePort()));
    sockets.join(socket, accepted);
    return waits || isUnix ? 0 : fail('EINPROGRESS');
  }
  const isOurs =
    listener ||
    (isUnix
      ? to.name[0] === '\0' || socket.type !== SocketType.stream
      : isLocal(to) && sockets.boundTo(socket.type, to).length > 0);
  if (!outside || isOurs) fail(isUnix || isLocal(to) ? 'ECONNREFUSED' : 'ENETUNREACH');
  // The port that it has reserved must be free for the connection to come from.
  if (!isUnix) sockets.ports.get(socket.key)?.close();
  const target = isUnix ? { ...to, name: resolveAt(process, AT_FDCWD, to.name) } : to;
  const request = outside.network.connect(target, (!isUnix && socket.local) || undefined);
  socket.phase = 'connecting';
  sockets.ask(
    socket,
    request,
    (connected) => sockets.attach(socket, { peer: to, ...connected }),
    ({ connection }) => connection.close(),
  );
  return waits || isUnix ? sleepOn(socket.key, true) : fail('EINPROGRESS');
}

const accept4: Call = (process, fd, address, lengthAt, flags) => {
  const { sockets } = process.kernel;
  const [listener] = socketAt(process, fd);
  if (listener.type === SocketType.datagram) fail('EOPNOTSUPP');
  if (flags & ~FLAGS || listener.phase !== 'listening') fail('EINVAL');
  if (listener.waiting.length === 0) return awaitSocket(process, fd, Option.receiveTimeout);
  const socket = sockets.get(listener.waiting[0]);
  if (address) writeAddress(process.memory, socket.peer || undefined, address, lengthAt);
  const accepted = describe(process, socket, flags);
  listener.waiting.shift();
  process.scheduler.wakePollers();
  return accepted;
};

function shutdown(process: Process, fd: number, how: number): number {
  const { sockets } = process.kernel;
  const [socket] = socketAt(process, fd);
  const [SHUT_RD, SHUT_WR] = [0, 1];
  if (how >>> 0 > 2) fail('EINVAL');
  if (socket.wasReset || (socket.phase === 'new' && socket.family !== Family.unix)) fail('ENOTCONN');
  if (socket.phase === 'listening' && how !== SHUT_WR) socket.phase = 'new';
  const other = socket.type === SocketType.datagram ? undefined : sockets.get(socket.other);
  if (how !== SHUT_WR) socket.hasEnded = true;
  if (how !== SHUT_WR && other?.family === Family.unix) other.isShut = true;
  if (how !== SHUT_RD) sockets.endWriting(socket);
  for (const one of other ? [socket, other] : [socket]) sockets.changed(one);
  return 0;
}

/** In the order of `socketcall`'s first argument, from 1. */
// prettier-ignore
const MULTIPLEXED = [
  'socket', 'bind', 'connect', 'listen', 'accept', 'getsockname', 'getpeername', 'socketpair', 'send', 'recv', 'sendto',
  'recvfrom', 'shutdown', 'setsockopt', 'getsockopt', 'sendmsg', 'recvmsg', 'accept4', 'recvmmsg', 'sendmmsg',
];

export const socketCalls: Calls = {
  ...messageCalls,
  ...socketOptionCalls,
  socket(process, family, type, protocol) {
    process.descriptors.checkRoom();
    return describe(process, create(process, family, type, protocol), type);
  },
  socketpair(process, family, type, protocol, address) {
    process.descriptors.checkRoom(2);
    process.memory.check(address, 8, 'store');
    if (family !== Family.unix) {
      process.kernel.sockets.close(create(process, family, type, protocol).key);
      fail('EOPNOTSUPP');
    }
    const [first, second] = [0, 1].map(() => create(process, family, type, protocol));
    process.kernel.sockets.join(first, second);
    process.memory.setWords(address, [describe(process, first, type), describe(process, second, type)]);
    return 0;
  },
  bind: (process, fd, address, length) =>
    bind(process, socketAt(process, fd)[0], readAddress(process.memory, address, length)) ?? 0,
  listen(process, fd, backlog) {
    const [socket] = socketAt(process, fd);
    if (socket.type === SocketType.datagram) fail('EOPNOTSUPP');
    if (
      socket.phase === 'connected' ||
      socket.phase === 'connecting' ||
      (socket.family === Family.unix && !socket.local)
    )
      fail('EINVAL');
    return (
      ensureBound(process, socket) ??
      (Object.assign(socket, { phase: 'listening', backlog: Math.min(backlog >>> 0, SOMAXCONN) }), 0)
    );
  },
  connect,
  accept: (process, fd, address, lengthAt) => accept4(process, fd, address, lengthAt, 0),
  accept4,
  getsockname(process, fd, address, lengthAt) {
    const [{ local, family }] = socketAt(process, fd);
    return (writeAddress(process.memory, local || unnamed(family), address, lengthAt), 0);
  },
  getpeername(process, fd, address, lengthAt) {
    const [{ peer, wasReset }] = socketAt(process, fd);
    writeAddress(process.memory, peer && !wasReset ? peer : fail('ENOTCONN'), address, lengthAt);
    return 0;
  },
  shutdown,
  socketcall(process, which, address) {
    const call = socketCalls[MULTIPLEXED[which - 1] ?? fail('EINVAL')];
    return call(process, ...process.memory.words(address, call.length - 1));
  },
};
