// What networks and serial lines need of the host. Nothing here enforces a policy.

export interface Endpoint {
  host: string;
  port: number;
}

/** The `terminal` that stands for a new pseudo-terminal. */
export const NEW_PTY = 'pty';

/** A TCP port, a Unix socket, an inherited descriptor, QEMU's pair of named pipes, a terminal, or a command to start. */
export type StreamAddress =
  Endpoint | { path: string } | { fd: number } | { pipe: string } | { terminal: string } | { command: string };

/** Its owner sets the listeners. None is called before the call that made the stream has returned. */
export interface Stream {
  onOpen(): void;
  onData(data: Uint8Array): void;
  /** The far end will send no more. */
  onEnd(): void;
  /** All that was written has gone. */
  onDrain(): void;
  /** With the reason, if it failed. */
  onClose(failure?: string): void;
  /** Of a terminal: the path that a client opens. */
  readonly name?: string;
  /** Bytes that have been written and have not gone. */
  readonly unsent: number;
  write(data: Uint8Array): void;
  pause(): void;
  resume(): void;
  end(): void;
  destroy(): void;
}

export interface Bound {
  /** Gives the port, or rejects with an InputError. */
  ready: Promise<number>;
  close(): void;
}

export interface DatagramSocket extends Bound {
  send(data: Uint8Array, to: Endpoint): void;
}

/** None of these keeps the host's process alive. */
export interface Sockets {
  connect(address: StreamAddress): Stream;
  listen(address: Endpoint | { path: string }, accept: (stream: Stream) => void): Bound;
  bind(address: Endpoint, receive: (data: Uint8Array, from: Endpoint) => void): DatagramSocket;
  /** The host's name server. */
  resolver(): Endpoint | undefined;
  /** Returns what cancels it. */
  after(ms: number, action: () => void): () => void;
}

export const LOOPBACK = '127.0.0.1';

export function describeAddress(address: StreamAddress): string {
  if ('port' in address) return `${address.host}:${address.port}`;
  return 'fd' in address ? `descriptor ${address.fd}` : Object.values(address)[0];
}
