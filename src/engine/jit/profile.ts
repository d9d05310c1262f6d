// Reads what the interpreter has left in the slots: where a routine begins and ends, and which of its words are hot.
import type { Arena } from '../../machine/arena.js';
import type { CodePage } from '../code-page.js';
import { Arrival, MOST_UNIT_PAGES, Slot, SLOT_SIZE, SlotOp, WORDS_PER_PAGE } from '../layout.js';
import { Mark } from './job.js';

/** V8's optimiser takes more than linear time. A routine with more hot words than this is cut in two. */
const MOST_WORDS = 4000;

/** Beside the Arrival bits of a slot: the JIT has found that it needs an entry there. */
export const NEEDS_ENTRY = 0x80;

/** An instruction that the interpreter leaves to the stepper costs about as much as this many others. */
const STEP_COST = 15;

export interface Profile {
  pages: CodePage[];
  /** As in `Job`. */
  first: number;
  words: Int32Array;
  marks: Uint8Array;
  /** The counts of hot words, and of marks that may make entries. */
  size: number;
  entries: number;
  /** What it took for a run to count as hot. */
  leastHeat: number;
}

export class Profiler {
  private readonly words = new Int32Array(MOST_UNIT_PAGES * WORDS_PER_PAGE);
  private readonly marks = new Uint8Array(MOST_UNIT_PAGES * WORDS_PER_PAGE);

  constructor(
    private readonly arena: Arena,
    /** By a slot's `op`. */
    private readonly branches: Uint8Array,
    private readonly hasDelaySlots: boolean,
  ) {}

  /** The start of the routine that holds a word: the nearest place before it that was called. */
  startOf(page: CodePage, index: number): { page: CodePage; index: number } {
    const { bytes } = this.arena;
    for (const passed = [page]; ; index = WORDS_PER_PAGE - 1) {
      for (; index >= 0; index--) if (bytes[page.slot(index) + Slot.arrivals] & Arrival.called) return { page, index };
      const { previous } = page;
      if (!previous?.isWarm || previous.next !== page || passed.includes(previous)) break;
      if (passed.push((page = previous)) === MOST_UNIT_PAGES) {
        page = passed[0];
        break;
      }
    }
    bytes[page.slot(0) + Slot.arrivals] |= Arrival.called;
    return { page, index: 0 };
  }

  /** About how many instructions run straight on from a slot. */
  runLength(slot: number): number {
    const { halves } = this.arena;
    for (let length = 1; ; length++, slot += SLOT_SIZE) {
      const op = halves[(slot + Slot.op) >>> 1];
      // What follows a stepped instruction is counted again, as a run of its own.
      if (op < SlotOp.firstRow) return op === SlotOp.step ? length + STEP_COST : length;
      if (this.branches[op]) return length + 1;
    }
  }

  /** The routine that starts at a word, with the runs that have at least some heat. Its arrays last until the next. */
  read(start: CodePage, first: number, leastHeat: number): Profile {
    const { bytes, halves, words } = this.arena;
    const pages = [start];
    let [size, entries, count, end] = [0, 0, 0, 0];
    /** How many more words the current run has. */
    let left = 0;
    for (let page = start, index = first; ; index++, count++, left--) {
      if (index === WORDS_PER_PAGE) {
        const { next } = page;
        if (!next?.isWarm || pages.length === MOST_UNIT_PAGES || pages.includes(next)) break;
        pages.push((page = next));
        index = 0;
      }
      const slot = page.slot(index);
      const heat = halves[(slot + Slot.heat) >>> 1];
      if (size >= MOST_WORDS && (heat > 0 || index === 0)) bytes[slot + Slot.arrivals] |= Arrival.called;
      const arrivals = bytes[slot + Slot.arrivals];
      if (arrivals & Arrival.called && count > 0) break;
      const op = halves[(slot + Slot.op) >>> 1];
      if (op === SlotOp.undecoded) left = 0;
      else if (heat >= leastHeat) left = 2 * WORDS_PER_PAGE;
      this.marks[count] = 0;
      if (left <= 0) continue;
      if (this.branches[op]) left = this.hasDelaySlots ? 2 : 1;
      const jumped = arrivals & Arrival.jumped ? Mark.jumped : 0;
      const entry = arrivals & (Arrival.called | NEEDS_ENTRY) ? Mark.entry : 0;
      this.marks[count] = Mark.hot | jumped | entry;
      this.words[count] = words[(page.host >>> 2) + index];
      size++;
      if (entry) entries++;
      end = count + 1;
    }
    pages.length = Math.max(1, Math.ceil((first + end) / WORDS_PER_PAGE));
    return {
      pages,
      first,
      words: this.words.subarray(0, end),
      marks: this.marks.subarray(0, end),
      size,
      entries,
      leastHeat,
    };
  }
}
