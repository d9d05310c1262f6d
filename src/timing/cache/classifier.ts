// Hill's three Cs. A miss is cold if an infinite cache would miss too, of capacity if a fully associative LRU cache of
// the same size would, and otherwise a conflict.

export type MissClass = 'cold' | 'capacity' | 'conflict';

const PAGE_BITS = 10;

/** What the directory holds for a block, if not its node in the list. */
const UNSEEN = 0;
const EVICTED = -1;

/** Node 0 closes the circle: the node older than it is the newest, and the one newer than it is the oldest. */
const ANCHOR = 0;

/** Both of those caches. Its memory grows with the addresses touched, never with the length of the run. */
export class Classifier {
  private readonly directory = new Map<number, Int32Array>();
  private readonly latest: { number: number; page: Int32Array } = { number: -1, page: new Int32Array() };
  private readonly blocks: Int32Array;
  private readonly newer: Int32Array;
  private readonly older: Int32Array;
  private used = 0;

  constructor(private readonly lines: number) {
    this.blocks = new Int32Array(lines + 1);
    this.newer = new Int32Array(lines + 1);
    this.older = new Int32Array(lines + 1);
  }

  /** It must see every access. Returns what this one is if the real cache misses. */
  touch(block: number, allocates: boolean): MissClass {
    const page = this.pageOf(block);
    const index = block & ((1 << PAGE_BITS) - 1);
    const entry = page[index];
    if (entry > 0) {
      this.unlink(entry);
      this.makeNewest(entry);
      return 'conflict';
    }
    if (allocates) {
      const node = this.used < this.lines ? ++this.used : this.evictOldest();
      this.blocks[node] = block;
      page[index] = node;
      this.makeNewest(node);
    }
    return entry === UNSEEN ? 'cold' : 'capacity';
  }

  private pageOf(block: number): Int32Array {
    const { directory, latest } = this;
    const number = block >>> PAGE_BITS;
    if (number === latest.number) return latest.page;
    let page = directory.get(number);
    if (!page) directory.set(number, (page = new Int32Array(1 << PAGE_BITS)));
    latest.number = number;
    return (latest.page = page);
  }

  private evictOldest(): number {
    const node = this.newer[ANCHOR];
    const block = this.blocks[node];
    this.pageOf(block)[block & ((1 << PAGE_BITS) - 1)] = EVICTED;
    this.unlink(node);
    return node;
  }

  private unlink(node: number): void {
    const { newer, older } = this;
    newer[older[node]] = newer[node];
    older[newer[node]] = older[node];
  }

  private makeNewest(node: number): void {
    const { newer, older } = this;
    older[node] = older[ANCHOR];
    newer[node] = ANCHOR;
    newer[older[ANCHOR]] = node;
    older[ANCHOR] = node;
  }
}
