// What the sandbox needs of the host. Nothing here enforces a policy. Every failure is a CallError.

/** The type bits of a POSIX mode. */
export const FileType = {
  mask: 0o170000,
  fifo: 0o010000,
  character: 0o020000,
  directory: 0o040000,
  regular: 0o100000,
  link: 0o120000,
  socket: 0o140000,
} as const;

export interface FileStatus {
  device: number;
  inode: bigint;
  mode: number;
  links: number;
  size: number;
  /** In nanoseconds since 1970. */
  accessed: bigint;
  modified: bigint;
  changed: bigint;
  /** What a sandbox does not tell. `blocks` are of 512 bytes, and `special` is the number of a device. */
  details?: { user: number; group: number; blocks: number; special: number };
}

/** The same for every name of a file. */
export function identityOf({ device, inode }: FileStatus): string {
  return `${device}:${inode}`;
}

export function typeOf(status: FileStatus): number {
  return status.mode & FileType.mask;
}

/** The status of a file that is not on the host. */
export function syntheticStatus(mode: number, inode: number, size = 0): FileStatus {
  return { device: 1, inode: BigInt(inode), mode, links: 1, size, accessed: 0n, modified: 0n, changed: 0n };
}

export interface OpenOptions {
  read?: boolean;
  write?: boolean;
  /** Every write goes to the end. */
  append?: boolean;
  create?: boolean;
  /** With `create`: the file must not exist. */
  exclusive?: boolean;
  truncate?: boolean;
  /** The permissions of a new file. Default: 0o644. */
  mode?: number;
  /** It was open before a snapshot, so its permissions no longer matter. */
  isAgain?: boolean;
  /** In place of a regular file: a `folder` to list, or any file as a `name` only, or that without following a `link`. */
  as?: 'folder' | 'name' | 'link';
}

/** In nanoseconds since 1970. One that is left out stays as it is. */
export interface FileTimes {
  accessed?: bigint;
  modified?: bigint;
}

export interface Attributes {
  mode?: number;
  times?: FileTimes;
  /** -1 leaves either as it is. A sandbox ignores them. */
  owner?: { user: number; group: number };
}

/** A position that the host's own programs may share. */
export interface Cursor {
  position: number;
  read(length: number): Uint8Array;
  write(data: Uint8Array, append: boolean): number;
  /** A descriptor of the host's at this position, which the two share from now on. */
  lend(append: boolean): number;
}

/** An open regular file. It has no position of its own, so that the guest's can be part of a snapshot. */
export interface HostFile {
  /** Short only at the end of the file. It may put the result in `room`, of just that length, if that is given. */
  read(position: number, length: number, room?: Uint8Array): Uint8Array;
  write(position: number, data: Uint8Array): number;
  status(): FileStatus;
  truncate(size: number): void;
  change(attributes: Attributes): void;
  close(): void;
  sync?(): void;
  // The rest are only for a guest that has no sandbox.
  /** A path that leads to this file whatever becomes of its name. */
  anchor?: string;
  currentPath?(): string;
  cursor?: Cursor;
}

/** Paths are the host's own. No operation follows a symbolic link in the last component. */
export interface HostFiles {
  /** Refuses a name that the host would take for more than one component. */
  join(folder: string, name: string): string;
  /** Whether `path` is `folder` or lies below it. */
  contains(folder: string, path: string): boolean;
  /** Undefined if there is no such file. */
  status(path: string): FileStatus | undefined;
  /** Whether the host has a file by the name that a guest would use for it. */
  has(guestPath: string): boolean;
  /** `wanted` has the bits of `access`. */
  checkAccess(path: string, wanted: number): void;
  readLink(path: string): string;
  list(path: string): string[];
  open(path: string, options: OpenOptions): HostFile;
  makeDirectory(path: string, mode: number): void;
  removeDirectory(path: string): void;
  unlink(path: string): void;
  rename(from: string, to: string): void;
  link(from: string, to: string): void;
  symlink(target: string, path: string): void;
  change(path: string, attributes: Attributes): void;
}
