import { PAGE_SIZE } from '../../../machine/arena.js';
import type { Memory } from '../../../machine/memory.js';
import { fail } from '../../errno.js';

/** Frames that nobody has asked for by number are taken from this far up, between a usual heap and the mappings. */
const SPARE_FROM = 3 / 8;

/**
 * The pages of physical memory. A free one holds zeros, and frame 0 stands for none. All of this follows from the
 * page tables and the memory objects, so a run that is taken backwards gets the same frames again.
 */
export class Frames {
  /** How many page tables and objects have each. */
  readonly users: Uint32Array;
  used = 0;
  private readonly firstSpare: number;
  /** No frame from `firstSpare` up to this is free. */
  private searched: number;

  /** `reclaim` frees what is only cached, and says whether there was any. */
  constructor(
    readonly memory: Memory,
    private readonly most: number,
    private readonly reclaim: () => boolean,
  ) {
    this.users = new Uint32Array(memory.size / PAGE_SIZE);
    this.searched = this.firstSpare = Math.floor(SPARE_FROM * this.users.length);
  }

  forget(): void {
    if (this.used > 0) this.users.fill(0);
    this.used = 0;
    this.searched = this.firstSpare;
  }

  /** The frame that is wanted, if there is such a frame and it is free, and otherwise any. */
  allocate(wanted = 0): number {
    while (this.used >= Math.min(this.most, this.users.length - 1)) if (!this.reclaim()) fail('ENOMEM');
    if (wanted !== 0 && this.users[wanted] === 0) return this.share(wanted);
    const spare = this.users.indexOf(0, this.searched);
    this.searched = spare < 0 ? this.users.length : spare;
    return this.share(spare < 0 ? this.users.lastIndexOf(0, this.firstSpare) : spare);
  }

  copyOf(frame: number, wanted = 0): number {
    const copy = this.allocate(wanted);
    if (this.memory.writtenIn(frame * PAGE_SIZE)) this.memory.copy(frame * PAGE_SIZE, copy * PAGE_SIZE, PAGE_SIZE);
    return copy;
  }

  share(frame: number): number {
    if (this.users[frame]++ === 0) this.used++;
    return frame;
  }

  release(frame: number): void {
    if (--this.users[frame] > 0) return;
    this.used--;
    this.memory.clear(frame * PAGE_SIZE, PAGE_SIZE);
    if (frame >= this.firstSpare && frame < this.searched) this.searched = frame;
  }
}
