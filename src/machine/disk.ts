import { InputError } from './errors.js';

export const SECTOR_SIZE = 512;

/** The host could not read or write a disk. Unless a guest is there to be told, it is reported like bad input. */
export class DiskError extends InputError {
  override name = 'DiskError';
}

/** Storage that is addressed by the byte. Ranges must lie within `size`; a failure of the host throws `DiskError`. */
export interface Disk {
  /** In bytes; a whole number of sectors. */
  readonly size: number;
  /** Returns a copy, which the caller may keep. It is made in `into`, of just that length, if that is given. */
  read(offset: number, length: number, into?: Uint8Array): Uint8Array;
  /** The caller may reuse `data` afterwards. */
  write(offset: number, data: Uint8Array): void;
  /** Returns once all that was written would survive the host losing power. */
  flush(): void;
  close(): void;
}

/** A disk as a controller sees it: nothing throws, and the user hears once of each kind of host failure. */
export class AttachedDisk {
  /** Where accesses go. Going backwards puts something in front of the disk. */
  route: Pick<Disk, 'read' | 'write' | 'flush'>;
  private readonly reported = new Set<string>();

  constructor(
    readonly disk: Disk,
    private readonly warn: (message: string) => void,
  ) {
    this.route = disk;
  }

  get size(): number {
    return this.disk.size;
  }

  /** Undefined if the range is not on the disk, or the host failed. */
  read(offset: number, length: number, into?: Uint8Array): Uint8Array | undefined {
    let data: Uint8Array | undefined;
    if (this.holds(offset, length)) this.attempt(() => (data = this.route.read(offset, length, into)));
    return data;
  }

  /** False if the range is not on the disk, or the host failed. */
  write(offset: number, data: Uint8Array): boolean {
    return this.holds(offset, data.length) && this.attempt(() => this.route.write(offset, data));
  }

  flush(): boolean {
    return this.attempt(() => this.route.flush());
  }

  holds(offset: number, length: number): boolean {
    return offset >= 0 && length >= 0 && offset + length <= this.size;
  }

  private attempt(action: () => void): boolean {
    try {
      action();
      return true;
    } catch (error) {
      if (!(error instanceof DiskError)) throw error;
      if (!this.reported.has(error.message)) this.warn(`${error.message}; the guest sees a disk error`);
      this.reported.add(error.message);
      return false;
    }
  }
}

export function isAllZero(data: Uint8Array): boolean {
  for (let i = 0; i < data.length; i++) if (data[i] !== 0) return false;
  return true;
}
