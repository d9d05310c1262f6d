import { PAGE_SIZE } from '../../machine/arena.js';
import type { Memory } from '../../machine/memory.js';
import { concatenate, utf8 } from '../../machine/bytes.js';
import { fail } from '../errno.js';
import { decodeName } from '../names.js';
import type { AddressSpace } from './memory/address-space.js';
import { pageDown } from './memory/layout.js';
import { piecesOf } from './memory/objects.js';

const PATH_MAX = 4096;

/** A string is looked through in pieces of this size, which no page's edge cuts. */
const STRING_PIECE = 256;

/** Such words need no buffer in between, which takes longer to allocate than most calls take. */
const isInOnePage = (address: number, count: number): boolean =>
  count > 0 && address % 4 === 0 && (address % PAGE_SIZE) + 4 * count <= PAGE_SIZE;

/** The kernel's view of a process's memory, in the guest's byte order. A bad pointer gives EFAULT. */
export class UserMemory {
  /** For traces: called with each path that a system call reads. */
  onPath: ((address: number, path: string) => void) | undefined;
  readonly bigEndian: boolean;

  constructor(
    private readonly physical: Memory,
    private readonly space: () => AddressSpace,
  ) {
    this.bigEndian = physical.bigEndian;
  }

  /** How many of `length` bytes can be used before the first that cannot. */
  reach(address: number, length: number, access: 'load' | 'store'): number {
    const space = this.space();
    let at = address;
    while (at < address + length) {
      const region = space.find(at);
      if (!region || space.obstacle(at, access, region)) break;
      at = region.backing ? pageDown(at) + PAGE_SIZE : region.end;
    }
    return Math.min(length, at - address);
  }

  /** Fails unless all of a range can be used. */
  check(address: number, length: number, access: 'load' | 'store'): void {
    if (length < 0 || this.reach(address, length, access) < length) fail('EFAULT');
  }

  read(address: number, length: number): Uint8Array {
    if (length === 0) return new Uint8Array(0);
    if (length > 0 && (address % PAGE_SIZE) + length <= PAGE_SIZE) {
      return this.physical.read(this.locate(address, 'load'), length);
    }
    this.check(address, length, 'load');
    const data = new Uint8Array(length);
    for (const [, , at, count] of piecesOf(address, length)) {
      data.set(this.physical.read(this.locate(address + at, 'load'), count), at);
    }
    return data;
  }

  write(address: number, data: Uint8Array): void {
    if (data.length === 0) return;
    if ((address % PAGE_SIZE) + data.length <= PAGE_SIZE)
      return this.physical.write(this.locate(address, 'store'), data);
    this.check(address, data.length, 'store');
    for (const [, , at, count] of piecesOf(address, data.length)) {
      this.physical.write(this.locate(address + at, 'store'), data.subarray(at, at + count));
    }
  }

  private locate(address: number, access: 'load' | 'store'): number {
    return this.space().physical(address, access) ?? fail('EFAULT');
  }

  /** Signed. */
  word(address: number): number {
    return address & 3 ? this.words(address, 1)[0] : this.physical.load(this.locate(address, 'load'), 4) | 0;
  }

  words(address: number, count: number): number[] {
    const words = [];
    if (isInOnePage(address, count)) {
      const start = this.locate(address, 'load');
      for (let i = 0; i < count; i++) words.push(this.physical.load(start + 4 * i, 4) | 0);
    } else {
      const view = new DataView(this.read(address, 4 * count).buffer);
      for (let i = 0; i < count; i++) words.push(view.getInt32(4 * i, !this.bigEndian));
    }
    return words;
  }

  setWords(address: number, words: readonly number[]): void {
    if (isInOnePage(address, words.length)) this.physical.storeWords(this.locate(address, 'store'), words);
    else this.write(address, this.encode(words));
  }

  /** For the many results that a null pointer declines. */
  setOptional(address: number, words: readonly number[]): void {
    if (address !== 0) this.setWords(address, words);
  }

  encode(words: readonly number[]): Uint8Array {
    const view = new DataView(new ArrayBuffer(4 * words.length));
    words.forEach((word, i) => view.setInt32(4 * i, word, !this.bigEndian));
    return new Uint8Array(view.buffer);
  }

  /** A 64-bit value as two words, in the order of memory and of a register pair. */
  split(value: number | bigint): [number, number] {
    const isBig = typeof value === 'bigint';
    const high = isBig ? Number(BigInt.asIntN(32, value >> 32n)) : Math.floor(value / 2 ** 32) | 0;
    const low = isBig ? Number(BigInt.asIntN(32, value)) : value | 0;
    return this.bigEndian ? [high, low] : [low, high];
  }

  /** The reverse of `split`: signed, and exact up to 2^53. */
  join(first: number, second: number): number {
    return this.bigEndian ? first * 2 ** 32 + (second >>> 0) : second * 2 ** 32 + (first >>> 0);
  }

  /** The word that holds two 16-bit fields. */
  packHalves(first: number, second: number): number {
    return this.bigEndian ? (first << 16) | (second & 0xffff) : (second << 16) | (first & 0xffff);
  }

  firstHalf(word: number): number {
    return this.bigEndian ? word >>> 16 : word & 0xffff;
  }

  secondHalf(word: number): number {
    return this.bigEndian ? word & 0xffff : word >>> 16;
  }

  /** The bytes before the first zero, or `limit` bytes if there is none. */
  string(address: number, limit: number): Uint8Array {
    const pieces = [];
    for (let size = 0; size < limit;) {
      const piece = this.read(
        address + size,
        Math.min(limit - size, STRING_PIECE - ((address + size) & (STRING_PIECE - 1))),
      );
      const end = piece.indexOf(0);
      pieces.push(end < 0 ? piece : piece.subarray(0, end));
      size += end < 0 ? piece.length : limit;
    }
    return pieces.length === 1 ? pieces[0] : concatenate(pieces);
  }

  path(address: number): string {
    const bytes = this.string(address, PATH_MAX);
    if (bytes.length === PATH_MAX) fail('ENAMETOOLONG');
    const path = decodeName(bytes);
    this.onPath?.(address, path);
    return path;
  }
}

export function zeros(count: number): number[] {
  return new Array<number>(count).fill(0);
}

/** A text as a field of some size, which always ends with a zero. */
export function padded(text: string, size: number): Uint8Array {
  const field = new Uint8Array(size);
  field.set(utf8(text).subarray(0, size - 1));
  return field;
}
