// The host's sockets, behind a guest's.
import /* defer */ * as dgram from 'node:dgram';
import { once } from 'node:events';
import * as fs from 'node:fs';
import /* defer */ * as net from 'node:net';
import type { AddressInfo, Socket } from 'node:net';
import { networkInterfaces } from 'node:os';
import { basename, dirname } from 'node:path';
import { CallError, unlessFailing } from '../../hosted/errno.js';
import { identityOf } from '../../hosted/host-files.js';
import { Family, parseAddress, type Address } from '../../hosted/linux/net/addresses.js';
import type { Interface } from '../../hosted/linux/net/interfaces.js';
import type { Connected, HostConnection, HostPort, Network } from '../../hosted/linux/outside.js';
import { attempt, errnoOf, hasProc, O_PATH, toStatus } from '../host-file.js';
import { plain } from './files.js';

/** How long the end of a run waits for a peer to take what has been sent. */
const LINGER_MS = 5000;

const open = new Set<Socket>();

export async function flushSockets(): Promise<void> {
  const start = performance.now();
  const isSending = (socket: Socket): boolean => !socket.destroyed && socket.writableLength > 0;
  // Datagrams too leave only in a later turn.
  do await new Promise((resolve) => setTimeout(resolve, 1));
  while ([...open].some(isSending) && performance.now() < start + LINGER_MS);
}

export function connectionOf(socket: Socket): HostConnection {
  open.add(socket);
  socket.on('error', () => {}).on('close', () => open.delete(socket));
  socket.allowHalfOpen = true;
  return {
    get backlog() {
      return socket.writableLength;
    },
    attach({ data, end, drain }) {
      // Node never reads from a child's stdin, so that is only seen to close.
      socket
        .on('data', data)
        .on('drain', drain)
        .on(socket.readable ? 'end' : 'close', () => end());
      socket.on('error', (error) => end(errnoOf(error)));
    },
    write: (data) => void socket.write(data),
    setFlowing: (isFlowing) => void (isFlowing ? socket.resume() : socket.pause()),
    shutDown: () => void socket.end(),
    close: () => void socket.destroySoon(),
  };
}

function connected(socket: Socket): Connected {
  const { localAddress, localPort = 0, remoteAddress, remotePort = 0 } = socket;
  const ends = localAddress &&
    remoteAddress && { local: parseAddress(localAddress, localPort), peer: parseAddress(remoteAddress, remotePort) };
  return { connection: connectionOf(socket), ...ends };
}

async function refusable<T>(request: () => Promise<T>): Promise<T> {
  try {
    return await request();
  } catch (error) {
    const code = errnoOf(error);
    throw new CallError(code === 'EEXIST' ? 'EADDRINUSE' : code);
  }
}

/** Node removes the file that it listens at as it closes, which Linux does not. So the guest's is a link to that. */
async function listenAtPath(
  server: ReturnType<typeof net.createServer>,
  { name, port: mode }: Address,
): Promise<string> {
  const path = String(plain(name));
  const fd = fs.openSync(dirname(path), hasProc ? O_PATH : 'r');
  const folder = hasProc ? `/proc/self/fd/${fd}` : dirname(path);
  const first = `${folder}/.mipsbox-${process.pid}-${fd}`;
  try {
    await once(server.listen(first), 'listening');
    fs.chmodSync(first, mode);
    fs.linkSync(first, `${folder}/${basename(path)}`);
    return identityOf(toStatus(fs.lstatSync(first, { bigint: true })));
  } catch (error) {
    server.close();
    throw error;
  } finally {
    fs.rmSync(first, { force: true });
    fs.closeSync(fd);
  }
}

function interfaces(): Interface[] {
  return Object.entries(attempt(networkInterfaces)).map(([name, addresses = []], place) => ({
    name,
    index:
      unlessFailing(() => Number(attempt(() => fs.readFileSync(`/sys/class/net/${name}/ifindex`, 'latin1')))) ??
      place + 1,
    isLoopback: addresses[0].internal,
    hardware: addresses[0].mac.split(':').map((pair) => parseInt(pair, 16)),
    addresses: addresses.map(({ address, cidr }) => ({
      address: parseAddress(address, 0),
      prefix: Number(cidr?.split('/')[1] ?? 0),
    })),
  }));
}

export const NETWORK: Network = {
  interfaces,

  listen: (address, ipv6Only, accept) =>
    refusable(async (): Promise<HostPort> => {
      const server = net.createServer({ allowHalfOpen: true, noDelay: true }, (socket) => accept(connected(socket)));
      server.on('error', () => {});
      const close = (): void => void server.close();
      if (address.family === Family.unix)
        return { address: { ...address, name: await listenAtPath(server, address) }, close };
      await once(server.listen({ host: address.name, port: address.port, ipv6Only }), 'listening');
      return { address: { ...address, port: (server.address() as AddressInfo).port }, close };
    }),

  bindDatagrams: (address, reuseAddr, receive) =>
    refusable(async (): Promise<HostPort> => {
      const socket = dgram.createSocket({ type: address.family === Family.inet ? 'udp4' : 'udp6', reuseAddr });
      socket.on('message', (data, from) => receive(data, parseAddress(from.address, from.port))).on('error', () => {});
      await once(socket.bind(address.port, address.name), 'listening').catch((error) => {
        socket.close();
        throw error;
      });
      return {
        address: { ...address, port: socket.address().port },
        send: (data, { name, port }) => void (port && socket.send(data, port, name, () => {})),
        // What it was last given to send has yet to leave.
        close: () => void setImmediate(() => socket.close()),
      };
    }),

  connect: (to, from) =>
    refusable(async () => {
      const target =
        to.family === Family.unix
          ? { path: String(plain(to.name)) }
          : { host: to.name, port: to.port, localAddress: from?.name, localPort: from?.port };
      const socket = net.connect({ ...target, allowHalfOpen: true, noDelay: true });
      await once(socket, 'connect');
      return connected(socket);
    }),
};
