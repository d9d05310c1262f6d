import type { UnitKind } from '../operation.js';
import type { Recorder } from '../recorder.js';
import { REGISTER_COUNT } from '../registers.js';
import type { Retired } from '../retired.js';

/**
 * A timing model. It is given the instructions in the order they ran, and works out at once the cycles, counted from 1,
 * in which each does what. Nothing is ticked, so a long stall costs no more than a short one.
 */
export interface Pipeline {
  /** The cycles that the instructions so far take, to the end of the last to finish. */
  readonly cycles: number;
  /** Cycles, by cause. Every model has the cause `cache`. */
  readonly stalls: Readonly<Record<string, number>>;
  /** What it does at a branch unless it is given a predictor. */
  readonly guess: 'not-taken' | 'stall';
  /** The names of its units or stations, if it has a table of them to show. */
  readonly unitNames?: readonly string[];
  time(instruction: Retired, log: Recorder | undefined): void;
}

export const UNIT_NOUNS: Readonly<Record<UnitKind, string>> = {
  int: 'integer unit',
  add: 'adder',
  mul: 'multiplier',
  div: 'divider',
};

export const UNIT_LABELS: Readonly<Record<UnitKind, string>> = { int: 'EX', add: 'ADD', mul: 'MUL', div: 'DIV' };

export const AFTER_BRANCH = 'the instructions fetched after a branch or a jump are discarded';
export const FETCH_MISS = 'its fetch misses in the cache';
export const DATA_MISS = 'its data misses in the cache';
export const AFTER_EXCEPTION = 'an exception, or the return from one, empties the pipeline';

/** A plain array, which V8 keeps as small integers for as long as they are. A Float64Array would be slower. */
export const cycleTable = (length: number): number[] => new Array<number>(length).fill(0);

/** A cycle for each register. */
export class RegisterTimes {
  /** The register that gave the last answer of `latest`. */
  last = 0;
  private readonly times = cycleTable(REGISTER_COUNT);

  /** Over `registers[start]` up to `registers[end]`; 0 if there are none. */
  latest(registers: readonly number[], start = 0, end = registers.length): number {
    let latest = 0;
    for (let i = start; i < end; i++) {
      const time = this.times[registers[i]];
      if (time <= latest) continue;
      latest = time;
      this.last = registers[i];
    }
    return latest;
  }

  set(registers: readonly number[], time: number): void {
    for (let i = 0; i < registers.length; i++) this.times[registers[i]] = time;
  }

  raise(registers: readonly number[], time: number): void {
    for (let i = 0; i < registers.length; i++) this.times[registers[i]] = Math.max(this.times[registers[i]], time);
  }
}

/** Something that serves one instruction a cycle, such as a write port or a bus. */
export class Port {
  private readonly booked: number[];
  private readonly mask: number;

  /** `reach` is how far apart two bookings that are still to come can be. */
  constructor(reach: number) {
    this.booked = cycleTable(1 << (32 - Math.clz32(reach)));
    this.mask = this.booked.length - 1;
  }

  firstFree(cycle: number): number {
    while (this.booked[cycle & this.mask] === cycle) cycle++;
    return cycle;
  }

  /** Takes the first free cycle from `cycle` on. */
  book(cycle: number): number {
    const free = this.firstFree(cycle);
    this.booked[free & this.mask] = free;
    return free;
  }
}
