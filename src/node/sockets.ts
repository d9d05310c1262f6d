import /* defer */ * as processes from 'node:child_process';
import /* defer */ * as dgram from 'node:dgram';
import /* defer */ * as dns from 'node:dns';
import * as fs from 'node:fs';
import * as net from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { getSystemErrorMap } from 'node:util';
import { InputError } from '../machine/errors.js';
import { printable } from '../machine/text.js';
import { describeAddress, NEW_PTY } from '../network/sockets.js';
import type { Bound, DatagramSocket, Endpoint, Sockets, Stream, StreamAddress } from '../network/sockets.js';
import { isHostError, onHost } from './host-errors.js';
import /* defer */ * as terminals from './terminal-device.js';
import type { TerminalDevice } from './terminal-device.js';

/** At the end of a run, a reader has this long to take more of what is left. */
const FAREWELL_MS = 2000;
const FAREWELL_POLL_MS = 5;

const reasonOf = (error: Error): string =>
  isHostError(error) ? (getSystemErrorMap().get(error.errno)?.[1] ?? error.code) : error.message;

export class NodeSockets implements Sockets {
  private readonly writers = new Set<net.Socket>();
  private readonly terminals: TerminalDevice[] = [];

  connect(address: StreamAddress): Stream {
    if ('command' in address) return this.start(address.command);
    if ('pipe' in address) return this.openPipes(address.pipe);
    if ('terminal' in address) return this.openTerminal(address.terminal);
    if ('fd' in address)
      return this.wrap(adopt(address.fd, `use descriptor ${address.fd}`, { readable: true, writable: true }));
    return this.wrap(net.connect({ ...address, allowHalfOpen: true, noDelay: true }));
  }

  listen(address: Endpoint | { path: string }, accept: (stream: Stream) => void): Bound {
    // A socket outlives a process that was killed.
    if ('path' in address && fs.existsSync(address.path) && fs.lstatSync(address.path).isSocket()) {
      onHost(`replace ${address.path}`, () => fs.unlinkSync(address.path));
    }
    const server = net.createServer({ allowHalfOpen: true, noDelay: true }, (socket) => accept(this.wrap(socket)));
    const ready = whenListening(server, address);
    server.listen(address).unref();
    return { ready, close: () => void server.close() };
  }

  bind(address: Endpoint, receive: (data: Uint8Array, from: Endpoint) => void): DatagramSocket {
    const socket = dgram.createSocket(address.host.includes(':') ? 'udp6' : 'udp4');
    let isOpen = true;
    const close = (): void => void (isOpen && ((isOpen = false), socket.close()));
    socket.on('message', (data, { address: host, port }) => receive(data, { host, port }));
    const ready = whenListening(socket, address);
    ready.catch(close);
    socket.bind(address.port, address.host).unref();
    // A datagram that cannot be sent is lost.
    return {
      ready,
      close,
      send: (data, { host, port }) => void (isOpen && port > 0 && socket.send(data, port, host, () => {})),
    };
  }

  resolver(): Endpoint | undefined {
    const servers = dns.getServers();
    const server = servers.find((address) => net.isIPv4(address.split(':')[0])) ?? servers.at(0);
    if (server === undefined || net.isIP(server)) return server ? { host: server, port: 53 } : undefined;
    const [, host, port] = /^\[?(.*?)\]?:(\d+)$/.exec(server) ?? [];
    return host ? { host, port: Number(port) } : undefined;
  }

  after(ms: number, action: () => void): () => void {
    const timer = setTimeout(action, ms).unref();
    return () => clearTimeout(timer);
  }

  /** Waits until all that was written has gone, or has stopped going. */
  async drained(): Promise<void> {
    const unsent = (): number =>
      [...this.writers].reduce((sum, { writableLength }) => sum + writableLength, 0) +
      this.terminals.reduce((sum, terminal) => sum + terminal.unsent, 0);
    for (let last = unsent(), waited = 0; last > 0 && waited < FAREWELL_MS;) {
      await sleep(FAREWELL_POLL_MS);
      waited = unsent() < last ? 0 : waited + FAREWELL_POLL_MS;
      last = unsent();
    }
    for (const terminal of this.terminals) await sleep(terminal.lingerMs);
  }

  private openTerminal(path: string): Stream {
    const terminal = path === NEW_PTY ? terminals.openPty() : terminals.openTerminal(path);
    this.terminals.push(terminal);
    return terminal;
  }

  /** PATH.in and PATH.out if there are both, and otherwise PATH. Opened both ways, neither waits for its other end. */
  private openPipes(path: string): Stream {
    const pair = [`${path}.in`, `${path}.out`];
    const names = pair.every((name) => fs.existsSync(name)) ? pair : [path, path];
    if (!names.every((name) => fs.existsSync(name) && fs.statSync(name).isFIFO())) {
      throw new InputError(
        `${printable(path)} is no named pipe; make it, or ${printable(pair.join(' and '))}, with mkfifo`,
      );
    }
    const [input, output] = names.map((name, n) => {
      const descriptor = onHost(`open ${name}`, () => fs.openSync(name, fs.constants.O_RDWR | fs.constants.O_NONBLOCK));
      return adopt(descriptor, `open ${name}`, { readable: n === 0, writable: n === 1 });
    });
    return this.wrap(input, output);
  }

  private start(command: string): Stream {
    const child = processes.spawn(command, { shell: true, stdio: ['pipe', 'pipe', 'inherit'] });
    child.on('error', (error) => child.stdout?.destroy(error)).unref();
    // A host that is out of descriptors gives the child none.
    if (!child.stdout) return this.wrap(new net.Socket().destroy(new Error('the command cannot start')));
    return this.wrap(child.stdout as net.Socket, child.stdin as net.Socket);
  }

  private wrap(input: net.Socket, output = input): Stream {
    const ignore = (): void => {};
    const stream: Stream = {
      ...{ onOpen: ignore, onData: ignore, onEnd: ignore, onDrain: ignore, onClose: ignore },
      get unsent() {
        return output.writableLength;
      },
      write: (data) => void (output.writable && output.write(data)),
      pause: () => void input.pause(),
      resume: () => void (input.isPaused() && input.resume()),
      end: () => void output.end(),
      destroy: () => [input, output].forEach((socket) => socket.destroy()),
    };
    let failure: string | undefined;
    input.on('data', (data) => stream.onData(data)).on('end', () => stream.onEnd());
    input.on('error', (error) => (failure = reasonOf(error))).on('close', () => stream.onClose(failure));
    output.on('drain', () => stream.onDrain()).on('error', ignore);
    output.on('close', () => this.writers.delete(output));
    this.writers.add(output.unref());
    input.unref();
    if (input.connecting) input.on('connect', () => stream.onOpen());
    else if (!input.destroyed) queueMicrotask(() => stream.onOpen());
    return stream;
  }
}

function adopt(fd: number, doing: string, directions: { readable: boolean; writable: boolean }): net.Socket {
  try {
    return new net.Socket({ fd, ...directions, allowHalfOpen: true });
  } catch {
    throw new InputError(`cannot ${printable(doing)}: it is no pipe and no stream socket`);
  }
}

function whenListening(
  socket: NodeJS.EventEmitter & { address(): net.AddressInfo | string | null },
  address: StreamAddress,
): Promise<number> {
  return new Promise((resolve, reject) => {
    socket.once('listening', () => resolve((socket.address() as net.AddressInfo).port));
    socket.on('error', (error: Error) =>
      reject(new InputError(`cannot listen on ${printable(describeAddress(address))}: ${reasonOf(error)}`)),
    );
  });
}
