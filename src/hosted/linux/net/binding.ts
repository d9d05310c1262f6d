// Giving sockets addresses, and finding them by those. In a sandbox the only network is a loopback of the guest's own.
import { fail } from '../../errno.js';
import { May } from '../../file-system.js';
import { FileType, identityOf } from '../../host-files.js';
import { sleepOn, type Blocked } from '../call.js';
import { checkAccess } from '../files/access.js';
import { AT_FDCWD, resolveAt } from '../files/paths.js';
import type { HostPort } from '../outside.js';
import type { Process } from '../process.js';
import { Family, isLocal, seenBy, unnamed, type Address } from './addresses.js';
import { Level, Option, optionOf } from './options.js';
import { SocketType, type Socket } from './sockets.js';
import { raiseError } from './transfer.js';

const isSet = (socket: Socket, name: number): boolean => optionOf(socket, Level.socket, name) !== 0;
const isAbstract = ({ name }: Address): boolean => name[0] === '\0';

export const awaitHost = ({ key }: Socket): Blocked => sleepOn(key, 'uninterruptible');

/** Returns a sleep while the host has yet to answer, after which it is to be called again. */
export function bind(process: Process, socket: Socket, given: Address): Blocked | undefined {
  if (socket.isBusy) return awaitHost(socket);
  if (process.scheduler.current.wait) {
    if (socket.local) return undefined;
    raiseError(socket);
  }
  if (given.family !== socket.family) fail(socket.family === Family.unix ? 'EINVAL' : 'EAFNOSUPPORT');
  if (socket.local) fail('EINVAL');
  if (socket.family === Family.unix) bindUnix(process, socket, given);
  else if (socket.family === Family.netlink) bindNetlink(process, socket, given);
  else bindIp(process, socket, given);
  return socket.isBusy ? awaitHost(socket) : undefined;
}

/** Gives an IP socket any free port, unless it has one. */
export function ensureBound(process: Process, socket: Socket): Blocked | undefined {
  return socket.local || socket.family === Family.unix ? undefined : bind(process, socket, unnamed(socket.family));
}

function reserve(
  { kernel: { sockets } }: Process,
  socket: Socket,
  request: Promise<HostPort>,
  bound: (port: HostPort) => void,
): void {
  const use = (port: HostPort): void => {
    sockets.ports.set(socket.key, port);
    bound(port);
  };
  sockets.ask(socket, request, use, (port) => port.close());
}

function bindUnix(process: Process, socket: Socket, given: Address): void {
  const { kernel, fileSystem, state } = process;
  const { sockets, outside, nodes } = kernel;
  const local = given.name === '' ? { ...given, name: `\0${socket.key.toString(16).padStart(5, '0')}` } : given;
  if (isAbstract(local)) {
    if (sockets.all().some(({ place, type }) => place === local.name && type === socket.type)) fail('EADDRINUSE');
    return void Object.assign(socket, { local, place: local.name });
  }
  const path = resolveAt(process, AT_FDCWD, local.name);
  if (fileSystem.lookUp(path, false)) fail('EADDRINUSE');
  const mode = 0o777 & ~state.umask;
  const made = (place: string): void => {
    Object.assign(socket, { local, place });
    kernel.watches.made(path);
  };
  if (!outside) return made(nodes.make(path, FileType.socket, mode).identity);
  const request = outside.network.listen({ ...local, name: path, port: mode }, false, (connected) =>
    socket.type === SocketType.stream ? sockets.acceptFromHost(socket, connected) : connected.connection.close(),
  );
  reserve(process, socket, request, ({ address }) => made(address.name));
}

function bindNetlink({ kernel }: Process, socket: Socket, given: Address): void {
  // Told that a sandbox has only a loopback, `getaddrinfo` would leave out the addresses of that too.
  socket.local = kernel.outside ? { ...given, port: socket.key } : fail('EAFNOSUPPORT');
}

function bindIp(process: Process, socket: Socket, given: Address): void {
  const { kernel } = process;
  const { sockets, outside } = kernel;
  const shares = (other: Socket): boolean =>
    [socket, other].every(
      (one) => isSet(one, Option.reusePort) || (isSet(one, Option.reuseAddress) && other.phase !== 'listening'),
    );
  const rivals = given.port === 0 ? [] : sockets.boundTo(socket.type, given);
  if (!rivals.every(shares)) fail('EADDRINUSE');
  if (!outside || rivals.some(({ key }) => sockets.ports.has(key))) {
    if (!outside && !isLocal(given)) fail('EADDRNOTAVAIL');
    return void (socket.local = { ...given, port: given.port || sockets.freePort() });
  }
  const hear = (data: Uint8Array, from: Address): void => {
    const isWanted = sockets.get(socket.key) && (!socket.peer || socket.peer.port === from.port);
    if (isWanted && sockets.room(socket) >= Math.max(1, data.length))
      sockets.deliver(socket, data, seenBy(socket.family, from));
    kernel.poke();
  };
  const request =
    socket.type === SocketType.datagram
      ? outside.network.bindDatagrams(given, isSet(socket, Option.reuseAddress), hear)
      : outside.network.listen(given, sockets.isV6Only(socket), (connected) =>
          sockets.acceptFromHost(socket, connected),
        );
  reserve(process, socket, request, ({ address }) => (socket.local = { ...given, port: address.port }));
}

/** The guest's Unix socket at an address, if there is one. */
export function findUnix(process: Process, { type }: Socket, address: Address): Socket | undefined {
  const { fileSystem, kernel } = process;
  if (address.family !== Family.unix || address.name === '') fail('EINVAL');
  const path = !isAbstract(address) && resolveAt(process, AT_FDCWD, address.name);
  const place = path ? identityOf(fileSystem.lookUp(path, true) ?? fail('ENOENT')) : address.name;
  const found = kernel.sockets
    .all()
    .findLast((socket) => socket.place === place && (!isAbstract(address) || socket.type === type));
  if (found && path) checkAccess(process, path, May.write);
  if (found && found.type !== type) fail('EPROTOTYPE');
  return found;
}
