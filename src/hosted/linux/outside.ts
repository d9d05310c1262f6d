// What a Linux program with no sandbox needs of its host, beyond files. Every failure is a CallError.
import type { Errno } from '../errno.js';
import type { FileSystem, NamedHostFile } from '../file-system.js';
import type { Attributes, FileStatus, OpenOptions } from '../host-files.js';
import type { Settings } from './files/termios.js';
import type { Credentials } from './identity.js';
import type { Address } from './net/addresses.js';
import type { Interface } from './net/interfaces.js';
import type { Limit } from './resources.js';

/** A pipe, a terminal, a device or a socket of the host's. Nothing here ever waits. */
export interface HostStream {
  readonly isTerminal: boolean;
  /** As /dev/null can, to no effect. */
  readonly canSeek: boolean;
  /** It rises whenever the stream is found not to be ready. */
  readonly changes: number;
  name(): string;
  status(): FileStatus;
  change(attributes: Attributes): void;
  /** Empty at the end, and undefined if nothing is there yet. */
  read(length: number): Uint8Array | undefined;
  /** Undefined if there is no room. */
  write(data: Uint8Array): number | undefined;
  /**
   * How many of `wanted` bytes a read would give, which takes them from the host. A FIFO that has yet to be opened for
   * writing is `unopened`.
   */
  look(wanted: number): number | 'ended' | 'unopened';
  isFull(): boolean;
  /** A descriptor of the host's, for a program that it starts. */
  lend(): number;
  close(): void;
}

export type Inherited = { fd: number; options: OpenOptions } & ({ stream: HostStream } | { file: NamedHostFile });

export interface ConnectionEvents {
  data(data: Uint8Array): void;
  /** No more will come. */
  end(error?: Errno): void;
  /** The backlog has gone. */
  drain(): void;
}

export interface HostConnection {
  /** The bytes that have been written and not yet sent. */
  readonly backlog: number;
  attach(events: ConnectionEvents): void;
  write(data: Uint8Array): void;
  setFlowing(isFlowing: boolean): void;
  shutDown(): void;
  close(): void;
}

export interface Connected {
  connection: HostConnection;
  local?: Address;
  peer?: Address;
}

/** A port or a path that the host has reserved. */
export interface HostPort {
  address: Address;
  /** Only for datagrams. */
  send?(data: Uint8Array, to: Address): void;
  close(): void;
}

export interface Network {
  /** For a Unix socket, `address` has the path and the mode of the file to make, and the answer has its identity. */
  listen(address: Address, isV6Only: boolean, accept: (connected: Connected) => void): Promise<HostPort>;
  bindDatagrams(
    address: Address,
    reuses: boolean,
    receive: (data: Uint8Array, from: Address) => void,
  ): Promise<HostPort>;
  connect(to: Address, from?: Address): Promise<Connected>;
  interfaces(): Interface[];
}

export interface Launch {
  path: string;
  argv: string[];
  environment: string[];
  folder: string;
  umask: number;
  /** Whether it leads a process group. */
  isLeader: boolean;
  /** A descriptor of the host's, or a new `socket`, for each that it is to have. */
  descriptors: (number | 'socket' | undefined)[];
}

export interface HostProgram {
  /** Our ends of its sockets, by its descriptors. */
  sockets: (HostConnection | undefined)[];
  kill(signal: string, wholeGroup: boolean): void;
}

/** What anybody may know of one of the host's processes. */
export interface HostProcess {
  group: number;
  session: number;
  nice: number;
  policy: number;
  priority: number;
}

export interface Outside {
  readonly files: FileSystem;
  readonly network: Network;
  readonly identity: { pid: number; parent: number; group: number; session: number; umask: number; nice: number };
  /** Those that the guest starts with, by their numbers in `Resource`. */
  readonly limits: Readonly<Record<number, Limit>>;
  readonly credentials: Credentials;
  readonly names: { node: string; release: string; version: string };
  readonly inherited: readonly Inherited[];
  /** An absolute path is looked for below this folder first. */
  usePrefix(folder: string | undefined): void;
  /** The same file with no prefix before it. */
  unprefixed(path: string): string;
  /** With no links, as /proc/self/exe gives it. */
  programPath(path: string): string;
  /** A FIFO that is to be written and has no reader gives ENXIO. */
  openStream(path: string, options: OpenOptions): HostStream;
  makeFifo(path: string, mode: number): void;
  makePipes(count: number): [reader: HostStream, writer: HostStream][];
  /** Tells of changes to a file, or to the names in a folder, until the function that it returns is called. */
  watch(path: string, onChange: (name: string) => void): () => void;
  space(path: string): { type: number; blockSize: number; counts: number[] };
  configureTerminal(stream: HostStream, settings: Settings): void;
  /** `onEnd` gets the exit status, or the name of a signal. */
  start(launch: Launch, onEnd: (ending: number | string) => void): HostProgram;
  inspect(pid: number): HostProcess;
  /** Signals one of the host's own processes, or only asks after it. */
  kill(pid: number, signal: string | undefined): void;
  /** Stops the emulator by a signal, and returns once that has been continued. */
  suspend(signal: string): void;
  /** From now on, the host judges access by these. */
  become(credentials: Credentials): void;
}
