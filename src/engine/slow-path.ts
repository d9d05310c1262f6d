import { PAGE_MASK, PAGE_SHIFT } from '../machine/arena.js';
import type { AccessSize } from '../machine/memory.js';
import type { Cpu } from './cpu.js';
import type { Width } from './effects.js';
import { FAULT, type Access } from './exceptions.js';
import type { CodePages } from './code-pages.js';
import { Control, Table, type Ring } from './layout.js';
import type { MemoryObserver } from './observers.js';
import type { Translations } from './translations.js';

/** Fetches, loads and stores that missed the translation tables: it asks the CPU, fills the tables and does the access. */
export class SlowPath {
  readonly observers: MemoryObserver[] = [];
  count = 0;
  private readonly words: Int32Array;
  private readonly bigEndian: boolean;

  constructor(
    private readonly cpu: Cpu,
    private readonly translations: Translations,
    private readonly pages: CodePages,
  ) {
    this.words = cpu.machine.arena.words;
    this.bigEndian = cpu.machine.options.bigEndian;
  }

  fetch(pc: number): number {
    const { cpu } = this;
    if (pc & 3) {
      cpu.misaligned(pc, 'fetch');
      return this.abandon();
    }
    const physical = this.translate(pc, 'fetch');
    if (physical === FAULT) return 0;
    const host = cpu.cacheable ? cpu.machine.bus.hostPage(physical - (pc & PAGE_MASK), false) : 0;
    if (host === 0) return this.read(pc, physical, 4, 'fetch');
    const { ring } = cpu;
    this.translations.fill(ring, Table.fetch, pc, this.pages.recordOf(host, pc - (pc & PAGE_MASK), ring));
    return this.words[(host + (pc & PAGE_MASK)) >>> 2];
  }

  load(address: number, width: Width): number {
    const size = typeof width === 'number' ? width : 4;
    this.words[Control.suspect >>> 2] = 0;
    if (typeof width === 'number' && address & (size - 1)) return this.misalignedLoad(address, size);
    const physical = this.translate(address, 'load');
    if (physical === FAULT) return 0;
    const excess = address & (size - 1);
    const observed = this.isObserved(address);
    if (!observed) this.remember(address, physical, 'load');
    if (width === 'none' || (observed && this.isRefused('load', address - excess, size))) return 0;
    let value: number;
    let high = 0;
    if (size === 8) {
      high = this.read(address, physical + (this.bigEndian ? 0 : 4), 4, 'load');
      value = this.abandoned ? 0 : this.read(address, physical + (this.bigEndian ? 4 : 0), 4, 'load');
      this.words[Control.high >>> 2] = high;
    } else {
      value = this.read(address, physical - excess, size, 'load');
    }
    if (observed) this.announce('load', address - excess, size, value, physical - excess, high);
    return value;
  }

  /** `extra` is a doubleword's upper half, or the mask of a store to the containing word. */
  store(address: number, width: Width, value: number, extra: number): void {
    if (typeof width === 'number' && address & (width - 1)) return this.misalignedStore(address, width, value, extra);
    const physical = this.translate(address, 'store');
    if (physical === FAULT) return;
    const observed = this.isObserved(address);
    const guarded = !observed && this.remember(address, physical, 'store');
    // A store beside code misses every time, so compiled code that does it should hear of it.
    if (!guarded) this.words[Control.suspect >>> 2] = 0;
    if (typeof width !== 'number') return this.storeLanes(address, physical, value, extra, observed);
    if (observed && this.isRefused('store', address, width)) return;
    if (width === 8) {
      this.write(address, physical, 4, this.bigEndian ? extra : value);
      if (!this.abandoned) this.write(address, physical + 4, 4, this.bigEndian ? value : extra);
    } else {
      this.write(address, physical, width, value);
    }
    if (observed) this.announce('store', address, width, value, physical, extra);
  }

  /** An even number of words, in doublewords. If a watchpoint stops a later one, they are all stored again. */
  storeWords(address: number, words: ArrayLike<number>): void {
    const low = Number(this.bigEndian);
    for (let n = 0; n < words.length && !this.abandoned; n += 2) {
      this.store((address + 4 * n) >>> 0, 8, words[n + low], words[n + 1 - low]);
    }
  }

  /** The mask selects adjacent bytes. A device sees one word, or single bytes. */
  private storeLanes(address: number, physical: number, value: number, mask: number, observed: boolean): void {
    if (mask === 0) return;
    const lowest = (31 - Math.clz32(mask & -mask)) >> 3;
    const count = 4 - (Math.clz32(mask) >> 3) - lowest;
    const start = (this.bigEndian ? 4 - lowest - count : lowest) - (address & 3);
    if (observed && this.isRefused('store', address + start, count)) return;
    const data = (value & mask) >>> (8 * lowest);
    if (count === 4) this.write(address, physical + start, 4, data);
    for (let i = 0; count < 4 && i < count && !this.abandoned; i++) {
      this.write(address, physical + start + i, 1, data >>> (8 * this.significance(i, count)));
    }
    if (observed) this.announce('store', address + start, count, data, physical + start, 0);
  }

  private misalignedLoad(address: number, size: number): number {
    if (!this.cpu.misaligned(address, 'load')) return this.abandon();
    const halves = [0, 0];
    const piece = pieceAt(address);
    for (let i = 0; i < size && !this.abandoned; i += piece) {
      const place = this.significance(i, size) & -piece;
      halves[place >> 2] |= this.load((address + i) >>> 0, piece) << (8 * place);
    }
    this.words[Control.high >>> 2] = halves[1];
    return halves[0];
  }

  private misalignedStore(address: number, size: number, low: number, high: number): void {
    this.words[Control.suspect >>> 2] = 0;
    if (!this.cpu.misaligned(address, 'store')) this.abandon();
    const piece = pieceAt(address);
    for (let i = 0; i < size && !this.abandoned; i += piece) {
      const place = this.significance(i, size) & -piece;
      this.store((address + i) >>> 0, piece, (place < 4 ? low : high) >>> (8 * place), 0);
    }
  }

  /** Which byte of a value lies `i` bytes into it in memory. */
  private significance(i: number, size: number): number {
    return this.bigEndian ? size - 1 - i : i;
  }

  private translate(address: number, access: Access): number {
    this.count++;
    this.cpu.cacheable = true;
    const physical = this.cpu.translate(address, access);
    if (physical === FAULT) {
      this.words[Control.suspect >>> 2] = 0;
      this.abandon();
    }
    return physical;
  }

  /** Fills the tables before they are missed: see `Engine.prime`. */
  prime(ring: Ring, address: number, physical: number, writable: boolean): void {
    if (this.observers.length > 0) return;
    this.fill(ring, address, physical, 'load');
    if (writable) this.fill(ring, address, physical, 'store');
  }

  private remember(address: number, physical: number, access: 'load' | 'store'): boolean {
    return this.cpu.cacheable && this.fill(this.cpu.ring, address, physical, access);
  }

  /** Fills a table, if the page is memory. Returns whether this is a store to a guarded page. */
  private fill(ring: Ring, address: number, physical: number, access: 'load' | 'store'): boolean {
    const { bus, arena } = this.cpu.machine;
    const offset = address & PAGE_MASK;
    const host = bus.hostPage(physical - offset, access === 'store');
    if (host === 0) return false;
    const record = access === 'store' ? this.pages.guardOf(host) : 0;
    if (access === 'store') arena.writtenIn[host >>> PAGE_SHIFT] = arena.epoch;
    if (record !== 0) this.translations.fill(ring, Table.guardedStore, address, record);
    else if (access === 'store') this.translations.fillStore(ring, address, host);
    else this.translations.fill(ring, Table.load, address, (host - address + offset) | 0);
    return record !== 0;
  }

  private read(address: number, physical: number, size: AccessSize, access: Access): number {
    const value = this.cpu.machine.bus.load(physical, size);
    if (value === undefined) this.cpu.busError(address, physical, access);
    return value ?? 0;
  }

  private write(address: number, physical: number, size: AccessSize, value: number): void {
    if (!this.cpu.machine.bus.store(physical, size, value)) this.cpu.busError(address, physical, 'store');
  }

  private isObserved(address: number): boolean {
    for (const observer of this.observers) if (observer.covers(address - (address & PAGE_MASK))) return true;
    return false;
  }

  private isRefused(access: 'load' | 'store', address: number, size: number): boolean {
    for (const observer of this.observers) {
      if (!observer.before?.(access, address, size)) continue;
      this.cpu.engine.cancelInstruction();
      return true;
    }
    return false;
  }

  private announce(
    access: 'load' | 'store',
    address: number,
    size: number,
    value: number,
    physical: number,
    high: number,
  ): void {
    if (this.abandoned) return;
    const data = size < 4 ? value & ((1 << (8 * size)) - 1) : value >>> 0;
    for (const observer of this.observers) observer.after?.(access, address, size, data, physical, high >>> 0);
  }

  private get abandoned(): boolean {
    return this.words[Control.redirected >>> 2] !== 0;
  }

  /** Drops the rest of the instruction, even where the CPU stopped the machine instead of moving the PC. */
  private abandon(): 0 {
    this.words[Control.redirected >>> 2] = 1;
    return 0;
  }
}

/** A misaligned access is done in bytes, but a doubleword that lies on a word boundary in words. */
function pieceAt(address: number): 1 | 4 {
  return address & 3 ? 1 : 4;
}
