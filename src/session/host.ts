// All that a session needs of the place where it runs. src/node and src/browser each have one.
import type { StartCompiler } from '../engine/jit/job.js';
import type { Addition } from '../formats/default-disk.js';
import type { NamedFile } from '../formats/file.js';
import type { MiniOsFiles } from '../formats/mini-os-files.js';
import type { Sandbox } from '../hosted/sandbox.js';
import type { Disk } from '../machine/disk.js';
import type { Sockets } from '../network/sockets.js';

/** Whatever a Host cannot do, it refuses with an `InputError` that names the file. */
export interface Host extends Codec {
  readFile(path: string | URL): NamedFile;
  /** Undefined if nothing is there. A pipe or a device is `other`. */
  kindAt(path: string): 'file' | 'other' | undefined;
  /** The file that an `.include` in the source `from` names. `sources` are the files that the user gave. */
  include(written: string, from: string, sources: readonly string[]): NamedFile;
  /** The paths of the other files in a file's folder. */
  filesBeside(path: string): string[];
  /** A path as the file `keeper` should store it, and the way back. */
  storePath(path: string, keeper: string): string;
  locatePath(stored: string, keeper: string): string;
  /** Call it before the run, so that a bad path wastes none. */
  create(path: string, purpose: Purpose): OutputFile;
  openDisk(path: string, discardWrites: boolean, options?: DiskOptions): Disk;
  /** Absent where there are none. */
  sockets?(): Sockets;
  sandbox(grants: Grants): Sandbox;
  /** The absolute path by which a guest knows a file. */
  guestPath(path: string): string;
  /** A file, or a folder with all that it holds. */
  readTree(path: string): Addition;
  miniOs(): MiniOsFiles;
  /** The gzipped archive of a release's mini OS; undefined if no release had that digest. */
  releasedMiniOs(digest: string): NamedFile | undefined;
  /** Another thread for the JIT. Without one it compiles on the machine's own. */
  startCompiler?: StartCompiler;
  /** Has that thread made ready meanwhile, for a program that is sure to ask for it. */
  expectCompiler?(): void;
}

/** A failure to unpack is any error; a RangeError if the result would be longer than `limit`. */
export interface Codec {
  /** Raw DEFLATE, at its fastest: that takes a third of the usual time, and makes a tenth more. */
  deflate(data: Uint8Array): Uint8Array;
  inflate(data: Uint8Array, limit: number): Uint8Array;
  gunzip(data: Uint8Array, limit: number): Uint8Array;
  sha256(pieces: Iterable<Uint8Array>): Uint8Array;
}

export interface DiskOptions {
  /** Default: as its contents say. */
  format?: 'raw' | 'qcow2';
  /** Every write fails. */
  readOnly?: boolean;
  /** Files and folders, beyond the usual ones, where the backing file of a qcow2 image may be. */
  backing?: readonly string[];
}

/** How a disk is attached, where that is not as usual. */
export interface Drive extends Omit<DiskOptions, 'backing'> {
  /** Default: its place among the disks. */
  unit?: number;
  /** It is a PCI card of its own, and has no unit. */
  isVirtio?: boolean;
  discardWrites?: boolean;
}

/** The host files that a guest may use, each under its own path. */
export interface Grants {
  /** Folders to read and write. */
  dirs?: readonly string[];
  /** A folder to read, which is also the guest's `/`. */
  sysroot?: string;
  /** Files to read. They may be named by a stranger, so only regular ones within the working folder count. */
  localFiles?: readonly string[];
}

export interface Purpose {
  /** The flag or the command that writes the file, for refusals. */
  writer: string;
  /**
   * A `trace`, a `recording`, a `capture` of packets and a `log` of a guest's bytes grow as the run goes, and the
   * others appear whole or not at all. For the three that are text, the path `-` is stderr. A `dump` is in one of
   * MARS's formats, and `memory` is the bytes alone.
   */
  holds:
    | 'report'
    | 'trace'
    | 'recording'
    | 'capture'
    | 'log'
    | 'snapshot'
    | 'program'
    | 'profile'
    | 'picture'
    | 'memory'
    | 'dump';
  /** Of a `log`: it goes after what the file has. */
  appends?: boolean;
  /** Of `memory`, in bytes. */
  size?: number;
  /** An input of which this is the next version, and which it may therefore replace. */
  succeeds?: string;
}

export interface OutputFile {
  write(data: string | Uint8Array): void;
  /** Shows a reader what has been written, if the file is of a kind that grows. */
  flush(): void;
  close(): void;
  /** In place of `close`, or harmlessly after it: a file that appears whole does not appear. It never throws. */
  abandon(): void;
}

export function writeWhole(file: OutputFile, data: string | Uint8Array): void {
  try {
    file.write(data);
    file.close();
  } finally {
    file.abandon();
  }
}
