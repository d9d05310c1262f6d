// Where things lie in a process, and what a mapping is.
import { PAGE_SIZE } from '../../../machine/arena.js';
import { fail } from '../../errno.js';

export const Protection = { none: 0, read: 1, write: 2, execute: 4 } as const;

/** A process has kuseg to itself. There is as much physical memory again, for all processes together. */
export const USER_END = 0x8000_0000;

/** For a browser, which may be on a phone. With the engine's share, the arena then stays under 128M. */
const SMALL_RAM = 0x0140_0000;

/** The bytes of physical memory. */
export function ramBytesFor({ smallMemory }: { smallMemory?: boolean }): number {
  return smallMemory ? SMALL_RAM : USER_END;
}

/** Nothing is mapped below this, so that a null pointer always faults. */
export const USER_START = 0x1_0000;

export const STACK_TOP = 0x7fff_0000;

/** Mappings are placed from here downwards, which leaves the stack room to be given a higher limit. */
export const MAPPINGS_TOP = 0x7000_0000;

/** A megabyte below it stays unmapped, so that a stack at its largest still overflows into nothing. */
export const LARGEST_STACK = STACK_TOP - MAPPINGS_TOP - 0x10_0000;

export const STACK_NAME = '[stack]';

/** What a region shows: a file, or memory that processes share. */
export interface Backing {
  /** Its key in `MemoryObjects`. */
  object: number;
  /** The address at which the object's first byte would lie. It stays true when the region is split. */
  origin: number;
  shared: boolean;
  /** Whether it may not be made writable. */
  isReadOnly?: boolean;
  /** In a program's segment: the offset in the file from which it holds zeros instead. */
  zerosFrom?: number;
}

export interface Region {
  start: number;
  end: number;
  protection: number;
  /** A file's path, a name like `[heap]`, or nothing. */
  name: string;
  /** It is replaced, never changed. */
  backing: Backing | false;
  /** Bits of `Mark`. */
  marks?: number;
}

/** What `mlock` and `madvise` have said of a region. */
export const Mark = { locked: 1, notInherited: 2, wipedOnFork: 4 } as const;

export const hasMark = ({ marks = 0 }: Region, mark: number): boolean => (marks & mark) !== 0;

/** How many bytes of a region lie in a range. */
export function overlap(region: Region, start: number, end: number): number {
  return Math.max(0, Math.min(region.end, end) - Math.max(region.start, start));
}

/** The pages from an address, which must be on a boundary. */
export function pagesFrom(address: number, length: number): [start: number, end: number] {
  if (address % PAGE_SIZE !== 0) fail('EINVAL');
  return [address >>> 0, (address >>> 0) + pageUp(length >>> 0)];
}

export function pageDown(address: number): number {
  return address - (address % PAGE_SIZE);
}

export function pageUp(address: number): number {
  return pageDown(address + PAGE_SIZE - 1);
}
