import type { Part } from '../../../machine/machine.js';
import { fail, type CallError, type Errno } from '../../errno.js';
import { append, newQueue, sizeOf, type Queue } from '../files/queue.js';
import type { Kernel } from '../kernel.js';
import type { Connected, HostConnection, HostPort } from '../outside.js';
import { Family, isAny, seenBy, unmapped, unnamed, type Address } from './addresses.js';
import { IPV6_V6ONLY, Level, Option, optionKey, optionOf, type Options } from './options.js';

/** MIPS has the first two the other way round from other processors. */
export const SocketType = { datagram: 1, stream: 2, packets: 5 } as const;

/** The bytes that may wait for a socket's reader, and the datagrams. */
export const SOCKET_CAPACITY = 212_992;
const MOST_MESSAGES = 512;
const MOST_SOCKETS = 4096;
const MOST_WAITING = 1024;

/** Linux's usual range of ports for sockets that have not chosen one. */
const EPHEMERAL = { first: 32_768, end: 61_000 };

/** What is sent beside a message's bytes. */
export interface Ancillary {
  /** Descriptions. */
  rights: number[];
  /** Under Unix: the process, user and group. */
  sender?: number[];
  /** Under UDP: the hop limit, the traffic class and the address that it was sent to. */
  hops?: number;
  class?: number;
  to?: Address;
}

/** A run of the bytes in a socket's queue. A stream has a new one only where descriptors were sent. */
export interface Message extends Ancillary {
  length: number;
  from: Address | false;
}

export interface Socket {
  key: number;
  family: number;
  type: number;
  phase: 'new' | 'listening' | 'connecting' | 'connected';
  local: Address | false;
  peer: Address | false;
  /** Of a Unix socket that is bound: its abstract name, or its file's identity. */
  place: string;
  /** The guest's socket at the other end, or 0. */
  other: number;
  /** Whether it was accepted, and so shares its listener's address. */
  isAccepted: boolean;
  /** Connections that have not been accepted, and how many there may be. */
  waiting: number[];
  backlog: number;
  queue: Queue;
  messages: Message[];
  /** Whether nothing more will come, and whether nothing more can be sent. */
  hasEnded: boolean;
  isShut: boolean;
  error: Errno | false;
  /** Whether TCP's peer has reset the connection, after which it is none. */
  wasReset?: boolean;
  /** Whether the host has yet to answer a request. */
  isBusy: boolean;
  options: Options;
  /** A stream's last urgent byte, until that is read apart from the rest; and how many others come before its place. */
  urgent?: { byte: number | false; ahead: number };
  /** The start of a UDP datagram. */
  unsent?: Uint8Array;
  /** The process, user and group that made it, and those of its peer. */
  maker: number[];
  peerMaker: number[];
  changes: number;
}

export function protocolOf({ family, type }: Pick<Socket, 'family' | 'type'>): number {
  if (family !== Family.inet && family !== Family.inet6) return 0;
  return type === SocketType.stream ? Level.tcp : Level.udp;
}

/** Sockets of the guest's talk to each other here. Without a sandbox, each may also have one of the host's behind it. */
export class Sockets implements Part {
  readonly state = { sockets: {} as Record<number, Socket>, lastPort: EPHEMERAL.first };
  readonly ports = new Map<number, HostPort>();
  readonly connections = new Map<number, HostConnection>();

  constructor(private readonly kernel: Kernel) {}

  reset(): void {
    Object.assign(this.state, { sockets: {}, lastPort: EPHEMERAL.first });
  }

  get(key: number): Socket {
    return this.state.sockets[key];
  }

  all(): Socket[] {
    return Object.values(this.state.sockets);
  }

  create(family: number, type: number, maker: number[]): Socket {
    if (Object.keys(this.state.sockets).length >= MOST_SOCKETS) fail('ENOBUFS');
    const key = this.kernel.descriptions.newKey();
    return (this.state.sockets[key] = {
      ...{ key, family, type, phase: 'new', local: false, peer: false, place: '', other: 0, isAccepted: false },
      ...{ waiting: [], backlog: 0, queue: newQueue(), messages: [], hasEnded: false, isShut: false, error: false },
      ...{ isBusy: false, options: {}, maker, peerMaker: [0, -1, -1], changes: 0 },
    } as Socket);
  }

  join(first: Socket, second: Socket): void {
    for (const [one, other] of [
      [first, second],
      [second, first],
    ]) {
      const peer = seenBy(one.family, other.local || unnamed(other.family));
      Object.assign(one, { phase: 'connected', other: other.key, peer, peerMaker: other.maker });
    }
  }

  /** A new connection to a listener. */
  admit(listener: Socket, local: Address | false): Socket {
    const socket = this.create(listener.family, listener.type, listener.maker);
    Object.assign(socket, {
      local: local && seenBy(listener.family, local),
      isAccepted: true,
      options: { ...listener.options },
    });
    listener.waiting.push(socket.key);
    this.changed(listener);
    return socket;
  }

  changed(socket: Socket): void {
    socket.changes++;
    this.kernel.scheduler.wakePollers(socket.key);
  }

  isV6Only(socket: Socket): boolean {
    return optionOf(socket, Level.ipv6, IPV6_V6ONLY) !== 0;
  }

  /** The sockets of a type that are bound to an IP address, or to any. */
  boundTo(type: number, given: Address): Socket[] {
    const address = unmapped(given);
    return this.all().filter((socket) => {
      if (socket.type !== type || !socket.local || socket.local.port !== address.port || socket.isAccepted)
        return false;
      const local = unmapped(socket.local);
      if (local.family === address.family) return isAny(local) || isAny(address) || local.name === address.name;
      return local.family === Family.inet6 && isAny(local) && !this.isV6Only(socket);
    });
  }

  freePort(): number {
    const used = new Set(this.all().map(({ local }) => local && local.port));
    do this.state.lastPort = this.state.lastPort + 1 < EPHEMERAL.end ? this.state.lastPort + 1 : EPHEMERAL.first;
    while (used.has(this.state.lastPort));
    return this.state.lastPort;
  }

  /** How many more bytes a socket can be given. */
  room({ queue, messages }: Socket): number {
    return messages.length >= MOST_MESSAGES ? 0 : Math.max(0, SOCKET_CAPACITY - sizeOf(queue));
  }

  deliver(
    socket: Socket,
    data: Uint8Array,
    from: Address | false = false,
    ancillary: Ancillary = { rights: [] },
  ): void {
    const last = socket.messages.at(-1);
    const rights = ancillary.rights.map((key) => this.kernel.descriptions.hold(key));
    append(socket.queue, data);
    if (socket.type === SocketType.stream && last && last.rights.length + rights.length === 0)
      last.length += data.length;
    else socket.messages.push({ ...ancillary, rights, length: data.length, from });
    this.changed(socket);
  }

  /** Asks the host for something. The socket is busy until the answer comes, and a refusal becomes its error. */
  ask<T>(socket: Socket, request: Promise<T>, use: (answer: T) => void, discard: (answer: T) => void): void {
    const settle = (act: () => void): void => {
      socket.isBusy = false;
      act();
      this.changed(socket);
      this.kernel.poke();
    };
    socket.isBusy = true;
    request.then(
      (answer) => settle(() => (this.get(socket.key) ? use : discard)(answer)),
      (error: CallError) => settle(() => Object.assign(socket, { error: error.code, phase: 'new' })),
    );
  }

  /** Puts a connection of the host's behind a socket. */
  attach(socket: Socket, { connection, local, peer }: Connected): void {
    const seen = (address: Address | undefined): Address | undefined => address && seenBy(socket.family, address);
    Object.assign(socket, { phase: 'connected', other: 0, local: seen(local) ?? socket.local });
    socket.peer = seen(peer) ?? (socket.peer || unnamed(socket.family));
    this.connections.set(socket.key, connection);
    const tell = (act: () => void): void => {
      if (!this.get(socket.key)) return;
      act();
      this.changed(socket);
      this.kernel.poke();
    };
    connection.attach({
      data: (data) =>
        tell(() => {
          this.deliver(socket, data);
          connection.setFlowing(this.room(socket) > 0);
        }),
      end: (error) =>
        tell(() =>
          Object.assign(
            socket,
            { hasEnded: true },
            error && { error, isShut: true, wasReset: socket.family !== Family.unix },
          ),
        ),
      drain: () => tell(() => {}),
    });
  }

  acceptFromHost(listener: Socket, connected: Connected): void {
    const isWelcome =
      this.get(listener.key) && listener.phase === 'listening' && listener.waiting.length < MOST_WAITING;
    if (!isWelcome || this.all().length >= MOST_SOCKETS) return connected.connection.close();
    this.attach(this.admit(listener, listener.local), connected);
    this.kernel.poke();
  }

  /** Nothing more is to be sent. */
  endWriting(socket: Socket): void {
    const other = socket.type === SocketType.datagram ? undefined : this.get(socket.other);
    socket.isShut = true;
    if (other) other.hasEnded = true;
    this.connections.get(socket.key)?.shutDown();
    for (const one of other ? [socket, other] : [socket]) this.changed(one);
  }

  close(key: number): void {
    const socket = this.get(key);
    const other = this.get(socket.other);
    delete this.state.sockets[key];
    for (const table of [this.ports, this.connections]) {
      table.get(key)?.close();
      table.delete(key);
    }
    if (other && socket.type !== SocketType.datagram) {
      // Under TCP, the first write to a peer that has gone is still taken.
      const [lingers, seconds] = socket.options[optionKey(Level.socket, Option.linger)] ?? [];
      const isReset = sizeOf(socket.queue) > 0 || (Boolean(lingers) && seconds === 0 && socket.family !== Family.unix);
      Object.assign(other, {
        other: 0,
        hasEnded: true,
        isShut: other.isShut || isReset || other.family === Family.unix,
      });
      if (isReset) Object.assign(other, { error: 'ECONNRESET', wasReset: other.family !== Family.unix });
      this.changed(other);
    }
    for (const waiting of socket.waiting) this.close(waiting);
    for (const right of socket.messages.flatMap(({ rights }) => rights)) this.kernel.descriptions.release(right);
    this.kernel.scheduler.wakePollers();
  }
}
