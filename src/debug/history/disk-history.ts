import type { AttachedDisk, Disk } from '../../machine/disk.js';
import { CHUNK_SIZE, MemoryDisk } from '../../machine/memory-disk.js';

/** What one write replaced. */
interface Undo {
  offset: number;
  data: Uint8Array;
}

/**
 * Lets a machine see its disk as it was, while the disk itself stays as it is. In the past, the writes that are yet to
 * come are undone in an overlay, which also takes them when the guest repeats them.
 */
export class DiskHistory {
  /** How many writes the guest has made, as far as it knows. */
  writes = 0;
  bytes = 0;
  private readonly disk: Disk;
  private readonly undos: Undo[] = [];
  /** The number of the write that `undos[0]` undoes. */
  private first = 0;
  private overlay: MemoryDisk | undefined;

  constructor(attached: AttachedDisk) {
    this.disk = attached.disk;
    attached.route = this;
  }

  read(offset: number, length: number, into?: Uint8Array): Uint8Array {
    return (this.overlay ?? this.disk).read(offset, length, into);
  }

  write(offset: number, data: Uint8Array): void {
    if (this.overlay) {
      this.overlay.write(offset, data);
      if (++this.writes === this.first + this.undos.length) this.overlay = undefined;
      return;
    }
    const replaced = this.disk.read(offset, data.length);
    this.disk.write(offset, data);
    this.undos.push({ offset, data: replaced });
    this.bytes += data.length;
    this.writes++;
  }

  flush(): void {
    if (!this.overlay) this.disk.flush();
  }

  /** The chunks in which the disk that the guest sees may differ from the disk itself. */
  differences(): Map<number, Uint8Array> {
    return this.overlay?.save() ?? new Map();
  }

  rewind(writes: number): void {
    const later = this.undos.slice(writes - this.first).reverse();
    this.overlay = later.length > 0 ? MemoryDisk.over(this.disk) : undefined;
    for (const { offset, data } of later) this.overlay?.write(offset, data);
    this.writes = writes;
  }

  /** The run will go another way from here, so the disk must become what the guest believes it to be. */
  forgetFuture(): void {
    for (const [index, chunk] of this.differences()) {
      const offset = index * CHUNK_SIZE;
      this.disk.write(offset, chunk.subarray(0, this.disk.size - offset));
    }
    this.overlay = undefined;
    this.release(this.undos.splice(this.writes - this.first));
  }

  forgetBefore(writes: number): void {
    this.release(this.undos.splice(0, writes - this.first));
    this.first = writes;
  }

  private release(undos: Undo[]): void {
    for (const { data } of undos) this.bytes -= data.length;
  }
}
