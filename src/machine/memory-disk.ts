import { DiskError, isAllZero, type Disk } from './disk.js';

export const CHUNK_SIZE = 4096;

/** The most that a disk keeps in memory. Writes past it fail, as on a host disk that is full. */
const DEFAULT_LIMIT = 1024 * 2 ** 20;

/** Every chunk of zeros is this one. */
const ZEROS = new Uint8Array(CHUNK_SIZE);

/**
 * A disk that keeps what is written to it in memory, and costs only that much. The rest reads as zeros or, when it
 * is a copy-on-write overlay, comes from a `base` that it never writes.
 */
export class MemoryDisk implements Disk {
  private chunks = new Map<number, Uint8Array>();
  private heldBytes = 0;

  constructor(
    public size: number,
    readonly base?: Disk,
    private readonly limit = DEFAULT_LIMIT,
  ) {}

  static over(base: Disk): MemoryDisk {
    return new MemoryDisk(base.size, base);
  }

  read(offset: number, length: number, into?: Uint8Array): Uint8Array {
    const data = this.base?.read(offset, length, into) ?? into?.fill(0) ?? new Uint8Array(length);
    for (const { index, start, at, count } of pieces(offset, length)) {
      const chunk = this.chunks.get(index);
      if (chunk) data.set(chunk.subarray(start, start + count), at);
    }
    return data;
  }

  write(offset: number, data: Uint8Array): void {
    for (const { index, start, at, count } of pieces(offset, data.length)) {
      const chunk = new Uint8Array(CHUNK_SIZE);
      const position = index * CHUNK_SIZE;
      if (count < CHUNK_SIZE) {
        chunk.set(this.chunks.get(index) ?? this.read(position, Math.min(CHUNK_SIZE, this.size - position)));
      }
      const piece = data.subarray(at, at + count);
      chunk.set(piece, start);
      this.keep(index, isAllZero(piece) && isAllZero(chunk) ? ZEROS : chunk);
    }
  }

  flush(): void {}

  close(): void {
    this.base?.close();
  }

  /** The written chunks by number. A write replaces a chunk and never alters it, so this copies no data. */
  save(): Map<number, Uint8Array> {
    return new Map(this.chunks);
  }

  restore(chunks: ReadonlyMap<number, Uint8Array>, size = this.size): void {
    this.size = size;
    this.chunks = new Map(chunks);
    this.heldBytes = 0;
    for (const chunk of chunks.values()) this.heldBytes += cost(chunk);
  }

  private keep(index: number, chunk: Uint8Array): void {
    const heldBytes = this.heldBytes + cost(chunk) - cost(this.chunks.get(index));
    if (heldBytes > this.limit) {
      throw new DiskError(`the disk's changes have filled the ${this.limit / 2 ** 20}M of memory that they may use`);
    }
    this.heldBytes = heldBytes;
    this.chunks.set(index, chunk);
  }
}

/** A chunk of zeros costs only its entry in the map. */
function cost(chunk: Uint8Array | undefined): number {
  if (!chunk) return 0;
  return chunk === ZEROS ? 128 : CHUNK_SIZE;
}

/** Splits a range at chunk boundaries: `count` bytes from `start` in chunk `index` are those from `at` in the range. */
function* pieces(offset: number, length: number): Generator<Record<'index' | 'start' | 'at' | 'count', number>> {
  for (let at = 0; at < length;) {
    const start = (offset + at) % CHUNK_SIZE;
    const count = Math.min(length - at, CHUNK_SIZE - start);
    yield { index: Math.floor((offset + at) / CHUNK_SIZE), start, at, count };
    at += count;
  }
}
