import { PAGE_SHIFT, PAGE_SIZE, type Arena } from './arena.js';

export type AccessSize = 1 | 2 | 4;

/**
 * A block of RAM or ROM in the arena. WebAssembly has no byte swap, so a big-endian block keeps each word in the
 * host's order and flips the low address bits of narrower accesses. Hence nothing outside sees its raw bytes.
 */
export class Memory {
  readonly host: number;
  private readonly flip: number;

  constructor(
    private readonly arena: Arena,
    readonly size: number,
    readonly bigEndian: boolean,
  ) {
    this.host = arena.allocate(size);
    this.flip = bigEndian ? 3 : 0;
  }

  /** An aligned load, zero-extended. */
  load(offset: number, size: AccessSize): number {
    const host = this.host + offset;
    if (size === 4) return this.arena.words[host >>> 2] >>> 0;
    if (size === 2) return this.arena.halves[(host ^ (this.flip & 2)) >>> 1];
    return this.arena.bytes[(host ^ this.flip) >>> 0];
  }

  /** An aligned store. */
  store(offset: number, size: AccessSize, value: number): void {
    const host = this.host + offset;
    this.arena.noteWrite(host, size);
    if (size === 4) this.arena.words[host >>> 2] = value;
    else if (size === 2) this.arena.halves[(host ^ (this.flip & 2)) >>> 1] = value;
    else this.arena.bytes[(host ^ this.flip) >>> 0] = value;
  }

  /** From an aligned offset. */
  storeWords(offset: number, words: readonly number[]): void {
    const host = this.locate(offset, 4 * words.length);
    this.arena.noteWrite(host, 4 * words.length);
    this.arena.words.set(words, host / 4);
  }

  /** A copy of some bytes, in the guest's order. It is made in `into`, of just that length, if that is given. */
  read(offset: number, length: number, into?: Uint8Array): Uint8Array {
    const host = this.locate(offset, length);
    const { bytes, words } = this.arena;
    if (!this.bigEndian) {
      into?.set(bytes.subarray(host, host + length));
      return into ?? bytes.slice(host, host + length);
    }
    const copy = into ?? new Uint8Array(length);
    const wholeWords = host % 4 === 0 && length >= SHORT ? length >>> 2 : 0;
    if (wholeWords > 0)
      swapOut(words.subarray(host / 4, host / 4 + wholeWords), new DataView(copy.buffer, copy.byteOffset));
    for (let i = 4 * wholeWords; i < length; i++) copy[i] = bytes[((host + i) ^ 3) >>> 0];
    return copy;
  }

  write(offset: number, data: Uint8Array): void {
    const host = this.locate(offset, data.length);
    if (data.length === 0) return;
    this.arena.noteWrite(host, data.length);
    const { bytes } = this.arena;
    if (!this.bigEndian) return bytes.set(data, host);
    const wholeWords = host % 4 === 0 ? data.length >>> 2 : 0;
    swapIn(new DataView(data.buffer, data.byteOffset), this.arena.words.subarray(host / 4, host / 4 + wholeWords));
    for (let i = 4 * wholeWords; i < data.length; i++) bytes[((host + i) ^ 3) >>> 0] = data[i];
  }

  /** Copies whole words. */
  copy(from: number, to: number, length: number): void {
    const [source, target] = [this.locate(from, length), this.locate(to, length)];
    this.arena.noteWrite(target, length);
    this.arena.bytes.copyWithin(target, source, source + length);
  }

  /** Zeroes a range without touching the pages that were never written, which cost the host nothing. */
  clear(offset: number, length: number): void {
    this.locate(offset, length);
    for (const end = offset + length; offset < end;) {
      const count = Math.min(end - offset, PAGE_SIZE - (offset % PAGE_SIZE));
      if (this.writtenIn(offset) !== 0) this.write(offset, ZEROS.subarray(0, count));
      offset += count;
    }
  }

  /** The arena's epoch when the page at `offset` was last written; 0 if it never was. */
  writtenIn(offset: number): number {
    return this.arena.writtenIn[(this.host + offset) >>> PAGE_SHIFT];
  }

  private locate(offset: number, length: number): number {
    if (offset < 0 || length < 0 || offset + length > this.size) throw new RangeError('access outside the memory');
    return this.host + offset;
  }
}

/** Below this many bytes, making views costs more than copying them singly. */
const SHORT = 128;

const ZEROS = new Uint8Array(PAGE_SIZE);

function swapIn(bigEndian: DataView, words: Int32Array): void {
  for (let i = 0; i < words.length; i++) words[i] = bigEndian.getInt32(4 * i);
}

function swapOut(words: Int32Array, bigEndian: DataView): void {
  for (let i = 0; i < words.length; i++) bigEndian.setInt32(4 * i, words[i]);
}
