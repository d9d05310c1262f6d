import { PAGE_SHIFT, PAGE_SIZE } from './arena.js';
import { Memory, type AccessSize } from './memory.js';

/** A chip's registers. Offsets count from wherever it is mapped; values are unsigned, as the CPU's register has them. */
export interface Device {
  load(offset: number, size: AccessSize): number;
  store(offset: number, size: AccessSize, value: number): void;
}

/** One window of the physical address space. */
export interface Mapping {
  readonly name: string;
  readonly base: number;
  /** Zero while the window is closed. */
  readonly size: number;
  readonly target: Memory | Device;
  /** Where in the target the window begins. */
  readonly offset: number;
  /** For a ROM: what takes its stores. */
  readonly storesTo?: Pick<Device, 'store'>;
}

/** The `storesTo` of a plain ROM. */
export const IGNORE_STORES: Pick<Device, 'store'> = { store() {} };

export interface DeviceAccess {
  device: string;
  kind: 'load' | 'store';
  address: number;
  offset: number;
  size: AccessSize;
  value: number;
}

/** A stretch of addresses that all reach one mapping. */
export interface Span {
  readonly start: number;
  readonly end: number;
  readonly mapping: Mapping;
}

/** The dispatcher: it sends each physical access to a memory or a device, and knows no ISA. */
export class Bus {
  /** Called when a window moves, so that the CPU forgets its translations. */
  onChange: () => void = () => {};
  readonly observers = new Set<(access: DeviceAccess) => void>();
  /** Told of each `write`, so that a CPU can snoop on DMA. */
  readonly writeObservers = new Set<(address: number, length: number) => void>();
  /** Told of each `store`, whatever is at its address. */
  onStore: ((address: number, value: number) => void) | undefined;
  private readonly mappings: Mapping[] = [];
  private flattened: Span[] | undefined;
  private lastFound: Span | undefined;
  /** The last whole pages of RAM that `hostPage` found, which are nearly always the next ones wanted. */
  private recent = { firstPage: 0, pages: 0, host: 0 };

  /** Where windows overlap, the one that was mapped later wins. */
  map(
    name: string,
    base: number,
    size: number,
    target: Memory | Device,
    options: Partial<Pick<Mapping, 'offset' | 'storesTo'>> = {},
  ): Mapping {
    const mapping = { name, base, size, target, offset: options.offset ?? 0, storesTo: options.storesTo };
    this.mappings.push(mapping);
    this.changed();
    return mapping;
  }

  /** Moves or resizes a window; size 0 closes it. */
  move(mapping: Mapping, base: number, size: number): void {
    if (mapping.base === base && mapping.size === size) return;
    Object.assign(mapping, { base, size });
    this.changed();
  }

  /** The address map as accesses see it, in order. */
  spans(): readonly Span[] {
    return (this.flattened ??= flatten(this.mappings));
  }

  find(address: number): Span | undefined {
    const { lastFound } = this;
    if (lastFound && address >= lastFound.start && address < lastFound.end) return lastFound;
    const spans = this.spans();
    for (let low = 0, high = spans.length; low < high;) {
      const middle = (low + high) >>> 1;
      const span = spans[middle];
      if (address < span.start) high = middle;
      else if (address >= span.end) low = middle + 1;
      else return (this.lastFound = span);
    }
    return undefined;
  }

  /** Returns undefined when nothing answers: a bus error. */
  load(address: number, size: AccessSize): number | undefined {
    const mapping = this.find(address)?.mapping;
    if (!mapping) return undefined;
    const offset = address - mapping.base + mapping.offset;
    if (mapping.target instanceof Memory) return mapping.target.load(offset, size);
    const value = truncate(mapping.target.load(offset, size), size);
    for (const observe of this.observers) observe({ device: mapping.name, kind: 'load', address, offset, size, value });
    return value;
  }

  /** Returns false when nothing answers: a bus error. */
  store(address: number, size: AccessSize, data: number): boolean {
    this.onStore?.(address, truncate(data, size));
    const mapping = this.find(address)?.mapping;
    if (!mapping) return false;
    const offset = address - mapping.base + mapping.offset;
    const target = mapping.storesTo ?? mapping.target;
    const value = truncate(data, size);
    if (!(target instanceof Memory)) {
      for (const observe of this.observers)
        observe({ device: mapping.name, kind: 'store', address, offset, size, value });
    }
    target.store(offset, size, value);
    return true;
  }

  /** The host address of a physical page that is plain memory throughout, or 0. */
  hostPage(page: number, forStore: boolean): number {
    const { recent } = this;
    const index = (page >>> PAGE_SHIFT) - recent.firstPage;
    return index >= 0 && index < recent.pages ? recent.host + index * PAGE_SIZE : this.findHostPage(page, forStore);
  }

  private findHostPage(page: number, forStore: boolean): number {
    const span = this.find(page);
    if (!span || page + PAGE_SIZE > span.end) return 0;
    const { target, base, offset, storesTo } = span.mapping;
    if (!(target instanceof Memory) || (forStore && storesTo)) return 0;
    const host = target.host + page - base + offset;
    if (host % PAGE_SIZE !== 0) return 0;
    if (!storesTo) {
      const firstPage = Math.ceil(span.start / PAGE_SIZE);
      const pages = Math.floor(span.end / PAGE_SIZE) - firstPage;
      this.recent = { firstPage, pages, host: host - page + firstPage * PAGE_SIZE };
    }
    return host;
  }

  /**
   * For DMA, loaders and debuggers: copies from RAM or ROM, to `into` if that is given. Undefined if the range holds
   * anything else.
   */
  read(address: number, length: number, into?: Uint8Array): Uint8Array | undefined {
    const pieces = this.pieces(address, length, true);
    if (!pieces) return undefined;
    if (pieces.length === 1) return pieces[0].memory.read(pieces[0].offset, length, into);
    const data = into ?? new Uint8Array(length);
    for (const { memory, offset, at, count } of pieces) memory.read(offset, count, data.subarray(at, at + count));
    return data;
  }

  /** Copies into RAM, and with `intoRom` into ROM too. False, with nothing written, if the range holds anything else. */
  write(address: number, data: Uint8Array, intoRom = false): boolean {
    const pieces = this.pieces(address, data.length, intoRom);
    if (!pieces) return false;
    if (pieces.length === 1) pieces[0].memory.write(pieces[0].offset, data);
    else for (const { memory, offset, at, count } of pieces) memory.write(offset, data.subarray(at, at + count));
    for (const observe of this.writeObservers) observe(address, data.length);
    return true;
  }

  private pieces(address: number, length: number, allowRom: boolean): Piece[] | undefined {
    const pieces: Piece[] = [];
    for (let at = 0; at < length;) {
      const span = this.find(address + at);
      if (!span) return undefined;
      const { target, base, offset, storesTo } = span.mapping;
      if (!(target instanceof Memory) || (storesTo && !allowRom)) return undefined;
      const count = Math.min(length - at, span.end - address - at);
      pieces.push({ memory: target, offset: address + at - base + offset, at, count });
      at += count;
    }
    return pieces;
  }

  private changed(): void {
    this.flattened = this.lastFound = undefined;
    this.recent.pages = 0;
    this.onChange();
  }
}

interface Piece {
  memory: Memory;
  offset: number;
  at: number;
  count: number;
}

function truncate(value: number, size: AccessSize): number {
  return size === 4 ? value >>> 0 : value & ((1 << (8 * size)) - 1);
}

function flatten(mappings: readonly Mapping[]): Span[] {
  let spans: Span[] = [];
  for (const mapping of mappings) {
    const start = mapping.base;
    const end = start + mapping.size;
    if (end <= start) continue;
    const uncovered = spans.flatMap((span) => [
      { ...span, end: Math.min(span.end, start) },
      { ...span, start: Math.max(span.start, end) },
    ]);
    spans = [...uncovered.filter((span) => span.start < span.end), { start, end, mapping }];
  }
  return spans.sort((a, b) => a.start - b.start);
}
