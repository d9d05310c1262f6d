import * as fs from 'node:fs';
import { refuse } from '../../formats/file.js';
import { whyNotRaw } from '../../formats/not-raw.js';
import { DiskError, SECTOR_SIZE, type Disk } from '../../machine/disk.js';
import { InputError } from '../../machine/errors.js';
import { isHostError, onHost } from '../host-errors.js';
import { openLocked, type OpenFile } from './lock.js';

const WRITING_FORBIDDEN = ['EACCES', 'EPERM', 'EROFS'];

/**
 * A host file, as a raw image or under a qcow2 one. Every access goes straight to the host, so killing mipsbox loses no
 * finished write.
 */
export class FileDisk implements Disk {
  /** A last sector that the file holds only part of is filled out with zeros. */
  size: number;
  private readonly bytesAtStart: number;
  private flushFailure: unknown;

  private constructor(
    private readonly path: string,
    private file: OpenFile | undefined,
    private readonly writable: boolean,
  ) {
    try {
      this.bytesAtStart = fs.fstatSync(this.fd).size;
      this.size = Math.ceil(this.bytesAtStart / SECTOR_SIZE) * SECTOR_SIZE;
    } catch (error) {
      this.close();
      throw error;
    }
  }

  static openReadOnly(path: string): FileDisk {
    return onHost(`open ${path}`, () => {
      checkIsFile(path);
      const fd = fs.openSync(path, 'r');
      return new FileDisk(path, { fd, close: () => fs.closeSync(fd) }, false);
    });
  }

  /** Locks the image against other writers. One that may not be written opens too, and then each write fails. */
  static open(path: string): FileDisk {
    return onHost(`open ${path}`, () => {
      checkIsFile(path);
      try {
        return new FileDisk(path, openLocked(path), true);
      } catch (error) {
        if (isHostError(error) && WRITING_FORBIDDEN.includes(error.code)) return FileDisk.openReadOnly(path);
        throw error;
      }
    });
  }

  read(offset: number, length: number, into: Uint8Array = new Uint8Array(length)): Uint8Array {
    this.attempt('read', () => readFully(this.fd, into, offset));
    return into;
  }

  write(offset: number, data: Uint8Array): void {
    if (!this.writable) {
      throw new DiskError(`cannot write ${this.path}: it is read-only (--discard-writes keeps changes in memory)`);
    }
    this.attempt('write', () => writeFully(this.fd, data, offset));
    this.size = Math.max(this.size, Math.ceil((offset + data.length) / SECTOR_SIZE) * SECTOR_SIZE);
  }

  flush(): void {
    if (!this.writable) return;
    // A host may drop what it failed to write and report that only once, so a later success would prove nothing.
    if (this.flushFailure) throw this.flushFailure;
    try {
      this.attempt('write', () => fs.fdatasyncSync(this.fd));
    } catch (error) {
      this.flushFailure = error;
      throw error;
    }
  }

  close(): void {
    this.file?.close();
    this.file = undefined;
  }

  /** Runs `action`, then closes the disk. */
  use<T>(action: (disk: FileDisk) => T): T {
    try {
      return action(this);
    } finally {
      this.close();
    }
  }

  /** Refuses a file of some other format. */
  checkIsRaw(): void {
    const size = this.bytesAtStart;
    const length = Math.min(size, SECTOR_SIZE);
    const read = (offset: number): Uint8Array => {
      const data = new Uint8Array(length);
      readFully(this.fd, data, offset);
      return data;
    };
    const file = { name: this.path, size, head: read(0), tail: read(size - length) };
    const complaint = whyNotRaw(file);
    if (complaint) throw refuse(file, complaint);
  }

  /** After `close`, the number might belong to some other file. */
  private get fd(): number {
    if (!this.file) throw new DiskError(`${this.path} has been closed`);
    return this.file.fd;
  }

  private attempt(verb: string, action: () => void): void {
    onHost(`${verb} ${this.path}`, action, DiskError);
  }
}

/** What lies past the file's end reads as zeros. */
function readFully(fd: number, data: Uint8Array, position: number): void {
  let done = 0;
  for (let count = -1; done < data.length && count !== 0; done += count) {
    count = fs.readSync(fd, data, done, data.length - done, position + done);
  }
  data.fill(0, done);
}

/** A host may take only part of a write, as when its disk is filling. */
export function writeFully(fd: number, data: Uint8Array, position: number): void {
  for (let done = 0; done < data.length;) done += fs.writeSync(fd, data, done, data.length - done, position + done);
}

/** Checked before opening, since opening a FIFO would wait for ever. */
export function checkIsFile(path: string): void {
  const stats = fs.statSync(path);
  if (stats.isFile()) return;
  const remedy = stats.isDirectory() ? '; `mipsbox mkdisk IMAGE DIR` makes one from a folder' : '';
  throw new InputError(`${path} is not a regular file, so it cannot be a disk image${remedy}`);
}
