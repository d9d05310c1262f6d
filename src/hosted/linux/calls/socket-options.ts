// Configuring sockets, and asking about them.
import { ERRNO, fail } from '../../errno.js';
import type { Call, Calls } from '../call.js';
import type { Description } from '../files/file.js';
import { Family } from '../net/addresses.js';
import { askAboutInterface } from '../net/interfaces.js';
import { Level, Option, optionKey } from '../net/options.js';
import { protocolOf, SOCKET_CAPACITY, SocketType, type Socket } from '../net/sockets.js';
import type { Process } from '../process.js';
import { TIMEVAL } from '../time.js';
import { setOwner } from './fcntl.js';
import { socketAt } from './messages.js';

// prettier-ignore
const Ioctl = {
  SIOCOUTQ: 0x7472, FIOGETOWN: 0x4004_667b, SIOCATMARK: 0x4004_7307, SIOCGPGRP: 0x4004_7309, FIOSETOWN: 0x8004_667c,
  SIOCSPGRP: 0x8004_7308,
} as const;

/** What Linux starts with, where that is not 0: IP_TTL, IP_MULTICAST_TTL and _LOOP, and their like for IPv6 and TCP. */
const USUAL_VALUES: Readonly<Record<number, Record<number, number>>> = {
  [Level.ip]: { 2: 64, 33: 1, 34: 1 },
  [Level.ipv6]: { 16: 64, 18: 1, 19: 1 },
  [Level.tcp]: { 2: 536, 4: 7200, 5: 75, 6: 9 },
  [Level.socket]: {
    ...{ [Option.sendBuffer]: SOCKET_CAPACITY, [Option.receiveBuffer]: SOCKET_CAPACITY },
    ...{ [Option.sendLowWater]: 1, [Option.receiveLowWater]: 1 },
  },
};

/** Of the options that have no effect here, a socket remembers this many. */
const MOST_OPTIONS = 64;

function checkOption(socket: Socket, level: number, name: number, isRead = false): void {
  const ip = [Level.ip, protocolOf(socket)];
  const levels: number[] =
    { [Family.inet]: ip, [Family.inet6]: [...ip, Level.ipv6], [Family.netlink]: [Level.netlink] }[socket.family] ?? [];
  if (level !== Level.socket && !levels.includes(level))
    fail(socket.family === Family.unix || (isRead && socket.family === Family.inet) ? 'EOPNOTSUPP' : 'ENOPROTOOPT');
  // The C library then falls back on the options with a 32-bit time.
  const isWideTimeout = level === Level.socket && (name === Option.receiveTimeout64 || name === Option.sendTimeout64);
  if (isWideTimeout || name >>> 0 > 0x1100) fail('ENOPROTOOPT');
}

const isTimeout = (level: number, name: number): boolean =>
  level === Level.socket && (name === Option.sendTimeout || name === Option.receiveTimeout);

const setsockopt: Call = (process, fd, level, name, address, length) => {
  const { memory } = process;
  const [socket] = socketAt(process, fd);
  checkOption(socket, level, name);
  const isPair = isTimeout(level, name) || (level === Level.socket && name === Option.linger);
  if (length < (isPair ? 8 : level === Level.ip ? 1 : 4)) fail('EINVAL');
  let value = length < 4 ? [...memory.read(address, 1)] : memory.words(address, isPair ? 2 : 1);
  if (isTimeout(level, name))
    value = [value[1] >>> 0 >= 1e6 ? fail('EDOM') : Math.max(0, value[0] * 1e9 + value[1] * 1e3)];
  if (level === Level.socket && (name === Option.sendBuffer || name === Option.receiveBuffer))
    value = [2 * Math.min(value[0] >>> 0, SOCKET_CAPACITY)];
  const isReadOnly = level === Level.socket && (name >= Option.error || name === Option.peerCredentials);
  if (isReadOnly) fail('ENOPROTOOPT');
  if (Object.keys(socket.options).length >= MOST_OPTIONS) fail('ENOBUFS');
  socket.options[optionKey(level, name)] = value;
  return 0;
};

const getsockopt: Call = (process, fd, level, name, address, lengthAt) => {
  const { memory } = process;
  const [socket] = socketAt(process, fd);
  checkOption(socket, level, name, true);
  const room = memory.word(lengthAt);
  if (room < 0) fail('EINVAL');
  const known: Record<number, number[]> = {
    [Option.type]: [socket.type],
    [Option.domain]: [socket.family],
    [Option.protocol]: [protocolOf(socket)],
    [Option.isListening]: [Number(socket.phase === 'listening')],
    [Option.error]: [socket.error ? ERRNO[socket.error] : 0],
    [Option.peerCredentials]: socket.peerMaker,
    [Option.linger]: [0, 0],
  };
  const value = socket.options[optionKey(level, name)] ??
    (level === Level.socket ? known[name] : undefined) ?? [USUAL_VALUES[level]?.[name] ?? 0];
  if (level === Level.socket && name === Option.error) socket.error = false;
  const bytes = memory.encode(isTimeout(level, name) ? TIMEVAL.words(memory, value[0]) : value).subarray(0, room);
  memory.write(address, bytes);
  memory.setWords(lengthAt, [bytes.length]);
  return 0;
};

export function controlSocket(
  process: Process,
  description: Description<'socket'>,
  request: number,
  at: number,
): number {
  const { memory, kernel } = process;
  const socket = kernel.sockets.get(description.socket);
  if (request === Ioctl.FIOSETOWN || request === Ioctl.SIOCSPGRP) setOwner(process, description, memory.word(at));
  else if (request === Ioctl.FIOGETOWN || request === Ioctl.SIOCGPGRP) memory.setWords(at, [description.owner ?? 0]);
  else if (request === Ioctl.SIOCATMARK && socket.type === SocketType.datagram) fail('ENOTTY');
  else if (request === Ioctl.SIOCATMARK) memory.setWords(at, [Number(socket.urgent?.ahead === 0)]);
  else if (request === Ioctl.SIOCOUTQ) memory.setWords(at, [kernel.sockets.connections.get(socket.key)?.backlog ?? 0]);
  else askAboutInterface(process, request, at);
  return 0;
}

export const socketOptionCalls: Calls = { setsockopt, getsockopt };
