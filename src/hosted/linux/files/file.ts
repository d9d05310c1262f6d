// Open file descriptions: the state of each kind, and the operations that they share.
import { fail } from '../../errno.js';
import { FileType, syntheticStatus, type FileStatus } from '../../host-files.js';
import type { SignalSet } from '../signal-numbers.js';

/** The flags of `open`, by MIPS's numbers. */
export const Open = {
  readOnly: 0,
  writeOnly: 1,
  readWrite: 2,
  accessMask: 3,
  append: 0x8,
  nonBlocking: 0x80,
  create: 0x100,
  truncate: 0x200,
  exclusive: 0x400,
  noControllingTerminal: 0x800,
  /** O_ASYNC. */
  signals: 0x1000,
  direct: 0x8000,
  directory: 0x1_0000,
  noFollow: 0x2_0000,
  noAccessTime: 0x4_0000,
  closeOnExec: 0x8_0000,
  pathOnly: 0x20_0000,
  temporary: 0x40_0000,
} as const;

/** The events of `poll`. */
export const Poll = {
  in: 0x1,
  priority: 0x2,
  out: 0x4,
  error: 0x8,
  hangUp: 0x10,
  invalid: 0x20,
  normal: 0x40,
  readHangUp: 0x2000,
} as const;

export const READABLE = Poll.in | Poll.normal;

/** On MIPS, POLLWRNORM is the same bit. */
export const WRITABLE = Poll.out;

export interface DirectoryEntry {
  name: string;
  inode: number;
  /** `d_type`. */
  type: number;
}

export type DeviceName = 'null' | 'zero' | 'full' | 'random' | 'urandom';

/** A description that an epoll watches. */
export interface Interest {
  fd: number;
  description: number;
  events: number;
  data: number[];
  /** The events last reported that have held ever since, and the description's `changes` then. */
  reported: number;
  changes: number;
  /** Whether it was to be reported once, and has been. */
  isSpent: boolean;
}

/** `struct inotify_event`. */
export interface Notice {
  watch: number;
  mask: number;
  cookie: number;
  name: string;
}

/** What a description refers to. All of it is plain data, for snapshots. A `file` is a number in `OpenFiles`. */
export type Target =
  | { kind: 'file'; file: number }
  /** One of the kernel's own has a path and no file. `entries` are as they were when the reading began. */
  | { kind: 'directory'; file: number; path?: string; position: number; entries: DirectoryEntry[] }
  /** Opened with O_PATH. */
  | { kind: 'path'; file: number }
  /** It leads to the machine's console. */
  | { kind: 'stream'; stream: 0 | 1 | 2 }
  /** It is one of `Descriptions.hostStreams`. */
  | { kind: 'host' }
  | { kind: 'device'; name: DeviceName }
  /** A file of /proc or /sys, with what it held when it was opened. */
  | { kind: 'text'; data: Uint8Array; position: number }
  | { kind: 'memory'; object: number; position: number; name: string }
  /** A FIFO has the status of its file. */
  | { kind: 'pipe'; pipe: number; status?: FileStatus }
  | { kind: 'pty'; pty: number; isMaster: boolean }
  | { kind: 'socket'; socket: number }
  | { kind: 'queue'; queue: number }
  | { kind: 'inotify'; notices: Notice[]; lastWatch: number; changes: number }
  | { kind: 'epoll'; interests: Interest[] }
  | { kind: 'event'; count: bigint; semaphore: boolean; changes: number }
  | { kind: 'timer'; clock: number; expires: number; interval: number; count: number; changes: number }
  | { kind: 'signals'; mask: SignalSet; changes: number }
  | { kind: 'process'; pid: number };

export type Description<Kind extends Target['kind'] = Target['kind']> = Extract<Target, { kind: Kind }> & {
  flags: number;
  key: number;
  /** Descriptors, and messages on their way. */
  users: number;
  /** As F_SETOWN and F_SETSIG left them. A negative owner is a group. */
  owner?: number;
  isOwnedByThread?: boolean;
  signal?: number;
};

/** What can be done with a description. An operation that is left out gives the error that Linux would. */
export interface FileOperations {
  status(): FileStatus;
  /** Undefined if it would block. Only a file that can seek is given a position. */
  read?(length: number, position?: number): Uint8Array | undefined;
  /** Like `read`, but it leaves the bytes there. */
  peek?(length: number): Uint8Array | undefined;
  /** The number of bytes taken, or undefined if it would block. */
  write?(data: Uint8Array, position?: number): number | undefined;
  seek?(offset: number, whence: number): number;
  /** The events that hold now. If left out, the file is always ready. */
  poll?(): number;
  /** A count that rises whenever an epoll that waits for an edge should hear again. */
  changes?(): number;
  /** On which the scheduler hears of its changes. */
  channel?: number;
  /** When it will change by itself. */
  due?(): number;
  takesSignals?: boolean;
  /** For FIONREAD. */
  available?(): number;
  /** How long a read waits before it gives up with nothing, in nanoseconds. */
  patience?(): number;
}

export function canRead({ flags }: Pick<Description, 'flags'>): boolean {
  return !(flags & Open.pathOnly) && (flags & Open.accessMask) !== Open.writeOnly;
}

export function canWrite({ flags }: Pick<Description, 'flags'>): boolean {
  return !(flags & Open.pathOnly) && (flags & Open.accessMask) !== Open.readOnly;
}

/** Programs without large-file support refuse an inode number that is wider than 32 bits. */
export function narrowInode({ inode }: FileStatus): number {
  return Number(BigInt.asUintN(32, inode ^ (inode >> 32n)));
}

/** A read-only regular file whose bytes are at hand. */
export function bufferOperations(data: Uint8Array, cursor: { position: number }, inode: number): FileOperations {
  return {
    status: () => syntheticStatus(FileType.regular | 0o444, inode, data.length),
    read(length, position) {
      const start = position ?? cursor.position;
      const piece = data.subarray(start, start + length);
      if (position === undefined) cursor.position += piece.length;
      return piece;
    },
    seek: (offset, whence) => moveTo(cursor, offset, whence, data.length),
    available: () => Math.max(0, data.length - cursor.position),
  };
}

export function moveTo(cursor: { position: number }, offset: number, whence: number, size: number): number {
  const position = ([0, cursor.position, size][whence] ?? fail('EINVAL')) + offset;
  return position < 0 ? fail('EINVAL') : (cursor.position = position);
}
