import { PAGE_SIZE } from '../../../machine/arena.js';
import type { Part } from '../../../machine/machine.js';
import type { Memory } from '../../../machine/memory.js';
import { fail } from '../../errno.js';
import type { Kernel } from '../kernel.js';
import { AddressSpace, type SpaceState } from './address-space.js';
import { Frames } from './frames.js';
import { hasMark, LARGEST_STACK, Mark, USER_END } from './layout.js';
import type { MemoryObjects } from './objects.js';
import { TABLE_PAGES } from './page-table.js';

/** For all processes together. They bound what the host spends on a guest's bookkeeping. */
const MOST_REGIONS = 0x8_0000;
const MOST_TABLES = 0x8000;

/** The address spaces of all processes, and the physical memory that they share. */
export class Spaces implements Part {
  readonly state = {
    spaces: {} as Record<number, SpaceState>,
    lastKey: 0,
    /** That of the first process. */
    home: 0,
  };
  readonly frames: Frames;
  // These follow from the state.
  regionCount = 0;
  private tableCount = 0;
  private readonly views = new Map<number, AddressSpace>();
  /** The space whose translations the CPU has. */
  private loaded = 0;

  /** `limit` is on the bytes that one process may map, and so also on those that all may touch. */
  constructor(
    private readonly kernel: Kernel,
    memory: Memory,
    readonly limit: number,
  ) {
    this.frames = new Frames(memory, (limit + LARGEST_STACK) / PAGE_SIZE, () => this.objects.reclaim());
  }

  get objects(): MemoryObjects {
    return this.kernel.objects;
  }

  get hasRoomForRegions(): boolean {
    return this.regionCount < MOST_REGIONS;
  }

  reset(): void {
    if (this.frames.used > 0) this.frames.memory.clear(0, this.frames.memory.size);
    Object.assign(this.state, { spaces: {}, lastKey: 0, home: 0 });
    this.restored();
  }

  restored(): void {
    const { frames } = this;
    frames.forget();
    this.views.clear();
    this.loaded = this.regionCount = this.tableCount = 0;
    for (const space of this.all()) this.count(space);
    for (const { pages } of Object.values(this.objects.state.objects)) {
      for (const frame of Object.values(pages)) frames.share(frame);
    }
  }

  get(key: number): AddressSpace {
    let space = this.views.get(key);
    if (!space) this.views.set(key, (space = new AddressSpace(this, key)));
    return space;
  }

  all(): AddressSpace[] {
    return Object.keys(this.state.spaces).map((key) => this.get(Number(key)));
  }

  create(): number {
    const nothing = { heapStart: 0, heapEnd: 0, strings: [0, 0, 0] as SpaceState['strings'] };
    this.state.spaces[++this.state.lastKey] = { regions: [], tables: {}, users: 1, ...nothing };
    return this.state.lastKey;
  }

  /** The copy shares every page until one of the two stores to it. */
  fork(original: AddressSpace): number {
    const { regions, tables } = original.state;
    const isTooLarge =
      this.regionCount + original.regionCount > MOST_REGIONS ||
      this.tableCount + Object.keys(tables).length > MOST_TABLES;
    if (isTooLarge) fail('ENOMEM');
    const key = ++this.state.lastKey;
    this.state.spaces[key] = {
      ...original.state,
      regions: regions.map((run) => run.map((region) => ({ ...region }))),
      tables: Object.fromEntries(Object.entries(tables).map(([number, table]) => [number, table.slice()])),
      users: 1,
    };
    const copy = this.get(key);
    for (const { backing, start, end } of copy.regions) {
      if (backing) this.objects.hold(backing.object, (end - start) / PAGE_SIZE);
    }
    this.count(copy);
    for (const region of copy.regions) {
      if (hasMark(region, Mark.notInherited)) copy.unmap(region.start, region.end);
      else if (hasMark(region, Mark.wipedOnFork)) copy.pages.drop(region.start, region.end);
      if (region.marks) region.marks &= ~Mark.locked;
    }
    this.flush();
    return key;
  }

  release(key: number): void {
    const space = this.get(key);
    if (--space.state.users > 0) return;
    space.unmap(0, USER_END);
    this.tableCount -= Object.keys(space.state.tables).length;
    delete this.state.spaces[key];
    this.views.delete(key);
  }

  newTable(): Int32Array {
    if (this.tableCount >= MOST_TABLES) fail('ENOMEM');
    this.tableCount++;
    return new Int32Array(TABLE_PAGES);
  }

  /** Before the CPU runs a process's code. The kernel itself has no use for the CPU's translations. */
  load(key: number): void {
    if (key !== this.loaded) this.flush();
    this.loaded = key;
  }

  flush(): void {
    this.kernel.cpu.engine.translations.flushRange(0, USER_END);
  }

  /** The translations of a range no longer hold. */
  changed(key: number, start: number, size: number): void {
    if (key === this.loaded || this.loaded === 0) this.kernel.cpu.engine.translations.flushRange(start, size);
  }

  private count(space: AddressSpace): void {
    const { users } = this.frames;
    this.regionCount += space.regionCount;
    for (const table of Object.values(space.state.tables)) {
      this.tableCount++;
      for (let i = 0; i < TABLE_PAGES; i++) if (table[i] !== 0 && users[table[i]]++ === 0) this.frames.used++;
    }
  }
}
