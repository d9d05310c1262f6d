// A stretch of code from one place that is called to the next, and the policy of when and how boldly to compile it.
import type { CodePage } from '../code-page.js';
import type { Grouping } from './access-groups.js';
import type { Window } from './instruction-writer.js';
import type { Profile } from './profile.js';

/** What compiling costs, in instructions interpreted: so much for a routine, and so much for each of its own. */
const COST_PER_ROUTINE = 100_000;
const COST_PER_INSTRUCTION = 10_000;

/**
 * A large routine is compiled in stages, its hottest runs first, so that those do not wait for the rest. Python then
 * interprets a quarter less, and compiles a quarter less too. These are the words of the first stage, and its growth.
 */
const FIRST_STAGE = 500;
const STAGE_GROWTH = 3;

/** A routine that keeps being compiled again waits longer each time, up to this power of two. */
const MOST_DOUBLINGS = 8;

/** A page's strikes, if they run out twice within so many instructions, cost more than speculation gains. */
const STRIKE_WINDOW = 400_000;

/** What compiled code speculates on. Each is given up once it fails often. */
export interface Speculation {
  /** That its data is mapped as the code itself is. */
  unmapped: boolean;
  /** That accesses off one base register are mapped alike. */
  grouping: Grouping;
  /** That it does not store to guarded pages. */
  storesElsewhere: boolean;
  /** See `guessSet`. */
  guesses: 'none' | 'made' | 'wrong';
}

/** A routine's compiled code, from when it is asked for. */
export interface Unit {
  number: number;
  pages: CodePage[];
  /** Its first place, and the one after its last. */
  first: number;
  end: number;
  window: Window | undefined;
  /** The slots that lead to it. */
  slots: number[];
  /** What it shares with the others of its module, which lasts as long as any of them. */
  module?: { size: number; units: number };
}

export class Routine {
  readonly speculation: Speculation = {
    unmapped: true,
    grouping: 'across blocks',
    storesElsewhere: true,
    guesses: 'none',
  };
  installed: Unit | undefined;
  pending: Unit | undefined;
  /** About how many of its instructions have been interpreted since it was last compiled. */
  heat = 0;
  /** Its hot words, when they were last counted. */
  size = 0;
  /** The slots at which the interpreter has often had to resume it. */
  readonly resumptions = new Set<number>();
  /** What its last profile had in it, or 0 to have it compiled even with nothing new. */
  private compiled = 0;
  private stage = { most: FIRST_STAGE, leastHeat: Infinity };
  private doublings = 0;
  private struckAt = -Infinity;

  constructor(
    readonly page: CodePage,
    readonly index: number,
  ) {}

  /** What interpreting it has cost, as a share of what compiling it would. */
  get worth(): number {
    return this.heat / ((COST_PER_ROUTINE + COST_PER_INSTRUCTION * this.size) * 2 ** this.doublings);
  }

  /** Whether a profile is small enough. A stage never asks more heat than the last, since compiled runs gain none. */
  accepts({ size, leastHeat }: Profile): boolean {
    return size <= this.stage.most || leastHeat >= this.stage.leastHeat;
  }

  hasNews({ size, entries }: Profile): boolean {
    return size > 0 && size + entries !== this.compiled;
  }

  noteCompiling({ size, entries, leastHeat }: Profile): void {
    if (this.installed) this.doublings = Math.min(this.doublings + 0.5, MOST_DOUBLINGS);
    this.compiled = size + entries;
    this.stage = { most: Math.max(FIRST_STAGE, STAGE_GROWTH * size), leastHeat };
  }

  noteDropped(): void {
    this.compiled = this.heat = 0;
  }

  /** Its page has run out of strikes. Returns whether a speculation has been given up, so that it needs compiling. */
  retreat(now: number, storedBesideCode: boolean): boolean {
    const { speculation } = this;
    const often = now - this.struckAt < STRIKE_WINDOW;
    this.struckAt = now;
    if (!often) return false;
    if (speculation.storesElsewhere && storedBesideCode) speculation.storesElsewhere = false;
    else if (speculation.guesses === 'made') speculation.guesses = 'wrong';
    // A kernel often reaches into mapped memory. A program that is unmapped seldom does.
    else if (speculation.unmapped && this.page.ring !== 1) speculation.unmapped = false;
    else if (speculation.grouping === 'across blocks') speculation.grouping = 'within blocks';
    else if (speculation.grouping === 'within blocks') speculation.grouping = 'none';
    else if (speculation.unmapped) speculation.unmapped = false;
    else return false;
    this.struckAt = -Infinity;
    this.compiled = 0;
    this.heat = Infinity;
    return true;
  }
}
