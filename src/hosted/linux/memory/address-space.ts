import type { Access } from '../../../engine/exceptions.js';
import { PAGE_SIZE } from '../../../machine/arena.js';
import { fail } from '../../errno.js';
import { MAPPINGS_TOP, overlap, Protection, STACK_NAME, USER_END, USER_START, type Region } from './layout.js';
import { piecesOf } from './objects.js';
import { PageTable, type Tables } from './page-table.js';
import {
  gapBelow,
  insertRegion,
  regionBelow,
  regionFrom,
  regionsIn,
  removeRegion,
  type RegionList,
} from './regions.js';
import type { Spaces } from './spaces.js';

/** Linux's default for vm.max_map_count. */
const MAX_REGIONS = 65_530;

/** For how many sizes the last search for a gap is remembered. */
const SEARCHES_KEPT = 32;

export interface SpaceState {
  /** On page boundaries. */
  regions: RegionList;
  tables: Tables;
  /** A child of vfork shares its parent's. */
  users: number;
  heapStart: number;
  heapEnd: number;
  /** Where the program's arguments start, where its environment does, and where that ends. */
  strings: [number, number, number];
}

export type Obstacle = 'unmapped' | 'protected' | 'beyond file';

/** Which pages a process has, and what it may do with them. */
export class AddressSpace {
  readonly pages: PageTable;
  // These follow from the regions, and spare each call a walk through them all.
  regionCount: number;
  /** The bytes that count towards the limit: those that can be used, except for the first thread's stack. */
  used: number;
  /** For a size, an address above which no gap is that large. */
  private readonly searched = new Map<number, number>();

  constructor(
    private readonly spaces: Spaces,
    readonly key: number,
  ) {
    this.pages = new PageTable(spaces, key);
    this.regionCount = this.state.regions.reduce((sum, run) => sum + run.length, 0);
    this.used = this.usedIn(0, USER_END);
  }

  get state(): SpaceState {
    return this.spaces.state.spaces[this.key];
  }

  get limit(): number {
    return this.spaces.limit;
  }

  get regions(): Region[] {
    return this.overlapping(0, USER_END);
  }

  find(address: number): Region | undefined {
    const region = regionFrom(this.state.regions, address);
    return region && region.start <= address ? region : undefined;
  }

  /** What stands in the way of an access, if anything. As on the hardware, any permission allows reading. */
  obstacle(address: number, access: Access, region = this.find(address)): Obstacle | undefined {
    if (!region) return 'unmapped';
    const needed = access === 'store' ? Protection.write : access === 'fetch' ? Protection.execute : ~0;
    if (!(region.protection & needed)) return 'protected';
    const { backing } = region;
    if (!backing || backing.zerosFrom !== undefined) return undefined;
    return this.spaces.objects.reaches(backing.object, address - backing.origin) ? undefined : 'beyond file';
  }

  /** Brings the page in if need be. Undefined if something is in the way. */
  physical(address: number, access: Access): number | undefined {
    const region = this.find(address);
    return region && !this.obstacle(address, access, region) ? this.pages.touch(region, address, access) : undefined;
  }

  /** For debuggers: reads without bringing any page in. Undefined unless all of the range can be read. */
  peek(address: number, length: number): Uint8Array | undefined {
    const { frames, objects } = this.spaces;
    if (address + length > USER_END) return undefined;
    const pieces = piecesOf(address, length);
    if (pieces.some(([page]) => this.obstacle(page * PAGE_SIZE, 'load'))) return undefined;
    const data = new Uint8Array(length);
    for (const [page, offset, at, count] of pieces) {
      const frame = this.pages.frameAt(page);
      const backing = frame ? false : this.find(address + at)!.backing;
      if (frame) data.set(frames.memory.read(frame * PAGE_SIZE + offset, count), at);
      if (!backing) continue;
      const position = address + at - backing.origin;
      const shown = Math.max(0, Math.min(count, (backing.zerosFrom ?? Infinity) - position));
      data.set(objects.read(backing.object, position, shown), at);
    }
    return data;
  }

  /** The regions that overlap a range, whole. */
  overlapping(start: number, end: number): Region[] {
    return regionsIn(this.state.regions, start, end);
  }

  isFree(start: number, end: number): boolean {
    return start >= USER_START && end <= USER_END && (regionFrom(this.state.regions, start)?.start ?? end) >= end;
  }

  isMapped(start: number, end: number): boolean {
    return this.overlapping(start, end).reduce((sum, region) => sum + overlap(region, start, end), 0) === end - start;
  }

  /** The start of the highest gap that is large enough. */
  findGap(size: number): number {
    const { searched } = this;
    let top = MAPPINGS_TOP;
    for (const [other, address] of searched) if (other <= size) top = Math.min(top, address);
    top = gapBelow(this.state.regions, top, size);
    if (searched.size >= SEARCHES_KEPT && !searched.has(size)) searched.delete(Math.max(...searched.keys()));
    searched.set(size, top);
    return top - size >= USER_START ? top - size : fail('ENOMEM');
  }

  /** Fails if a hole in this range would make one region too many. */
  checkHole(start: number, end: number): void {
    const region = this.find(start);
    if (region && region.start < start && end < region.end) this.checkCount();
  }

  /** Adds a region, in place of whatever was there. */
  map(region: Region): void {
    const { start, end, backing, protection } = region;
    if (start < USER_START || end > USER_END) fail('ENOMEM');
    if (region.name !== STACK_NAME) this.checkLimits(start, end, protection);
    if (backing) {
      this.spaces.objects.hold(backing.object, (end - start) / PAGE_SIZE);
      if (protection & Protection.execute) this.spaces.objects.get(backing.object).hasCode = true;
    }
    this.unmap(start, end);
    this.insert({ ...region });
    this.used += this.usedIn(start, end);
    this.mergeAt(start);
    this.mergeAt(end);
  }

  unmap(start: number, end: number): void {
    if ((regionFrom(this.state.regions, start)?.start ?? end) >= end) return;
    this.used -= this.usedIn(start, end);
    this.writeBack(start, end);
    for (const region of this.isolate(start, end)) {
      this.remove(region);
      this.pages.drop(region.start, region.end);
      if (region.backing) this.spaces.objects.release(region.backing.object, (region.end - region.start) / PAGE_SIZE);
    }
    const { regions } = this.state;
    const [bottom, top] = [regionBelow(regions, start)?.end ?? 0, regionFrom(regions, start)?.start ?? USER_END];
    for (const [size, address] of this.searched) {
      if (top - bottom >= size && top > address) this.searched.set(size, top);
    }
  }

  protect(start: number, end: number, protection: number): void {
    if (!this.isMapped(start, end)) fail('ENOMEM');
    if (this.find(start)?.name !== STACK_NAME) this.checkLimits(start, end, protection);
    const inside = this.isolate(start, end);
    this.used -= this.usedIn(start, end);
    for (const region of inside) region.protection = protection;
    this.used += this.usedIn(start, end);
    for (const edge of [end, ...inside.map((region) => region.start)]) this.mergeAt(edge);
    this.spaces.changed(this.key, start, end - start);
  }

  /** Sets or clears a bit of `Mark` throughout a range. */
  mark(start: number, end: number, bit: number, isSet: boolean): void {
    if (start === end) return;
    this.checkCount();
    const inside = this.isolate(start, end);
    for (const region of inside) region.marks = ((region.marks ?? 0) & ~bit) | (isSet ? bit : 0);
    for (const edge of [end, ...inside.map((region) => region.start)]) this.mergeAt(edge);
  }

  /** Gives files what has been stored in a range. */
  writeBack(start: number, end: number): void {
    for (const region of this.overlapping(start, end)) {
      const { backing } = region;
      if (!backing || !backing.shared) continue;
      const position = Math.max(start, region.start) - backing.origin;
      this.spaces.objects.writeBack(backing.object, position, overlap(region, start, end));
    }
  }

  /** An object now ends at this offset. */
  dropPagesOf(object: number, offset: number): void {
    for (const { backing, start, end } of this.regions) {
      if (!backing || backing.object !== object || backing.zerosFrom !== undefined) continue;
      if (backing.origin + offset < end) this.pages.drop(Math.max(start, backing.origin + offset), end);
    }
  }

  private checkCount(): void {
    if (this.regionCount >= MAX_REGIONS || !this.spaces.hasRoomForRegions) fail('ENOMEM');
  }

  private checkLimits(start: number, end: number, protection: number): void {
    this.checkCount();
    if (protection === Protection.none || this.limit >= USER_END) return;
    if (this.used - this.usedIn(start, end) + (end - start) > this.limit) fail('ENOMEM');
  }

  private usedIn(start: number, end: number): number {
    const counted = this.overlapping(start, end).filter(({ protection, name }) => protection && name !== STACK_NAME);
    return counted.reduce((sum, region) => sum + overlap(region, start, end), 0);
  }

  private insert(region: Region): void {
    insertRegion(this.state.regions, region);
    this.regionCount++;
    this.spaces.regionCount++;
  }

  private remove(region: Region): void {
    removeRegion(this.state.regions, region);
    this.regionCount--;
    this.spaces.regionCount--;
  }

  /** Splits the regions that straddle a range's ends, and returns those inside it. */
  private isolate(start: number, end: number): Region[] {
    for (const edge of [start, end]) {
      const region = this.find(edge);
      if (!region || region.start === edge) continue;
      const upper = { ...region, start: edge };
      region.end = edge;
      this.insert(upper);
    }
    return this.overlapping(start, end);
  }

  private mergeAt(edge: number): void {
    const [lower, upper] = [this.find(edge - 1), this.find(edge)];
    if (!lower || !upper || lower === upper || !joins(lower, upper)) return;
    this.remove(upper);
    lower.end = upper.end;
  }
}

/** Whether two neighbours could be one. */
function joins(lower: Region, upper: Region): boolean {
  if (lower.protection !== upper.protection || lower.name !== upper.name) return false;
  if ((lower.marks ?? 0) !== (upper.marks ?? 0)) return false;
  const [a, b] = [lower.backing, upper.backing];
  if (!a || !b) return a === b;
  const isAlike = a.shared === b.shared && a.isReadOnly === b.isReadOnly && a.zerosFrom === b.zerosFrom;
  return isAlike && a.object === b.object && a.origin === b.origin;
}
