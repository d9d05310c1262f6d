// A five-stage pipeline that is stepped a cycle at a time. The other models work an instruction's cycles out at once,
// which cannot be done where a younger instruction may hold up an older one.
import type { Operation, UnitKind } from '../operation.js';
import type { Passage, Recorder } from '../recorder.js';
import type { Retired } from '../retired.js';
import { AFTER_BRANCH, DATA_MISS, FETCH_MISS, type Pipeline } from './pipeline.js';

export interface ClockedSettings extends Record<`${'add' | 'mul' | 'div'}Latency`, number> {
  forwarding: boolean;
}

/** An instruction in the pipeline. */
export interface Flight {
  readonly operation: Operation;
  readonly unit: UnitKind;
  readonly passage: Passage | undefined;
  readonly dataDelay: number;
  /** Whether it writes its destination; a conditional move may not. */
  readonly moves: boolean;
  /** Where it works in this cycle, until it has; after that, where it will in the next. */
  stage: 'ID' | 'EX' | 'MEM' | 'WB';
  /** The cycles of its unit that it has done. */
  step: number;
  /** The first cycle in which its destination can be read, once that is known; 0 until it has claimed it. */
  hidesUntil: number;
  /** The last cycle in which it could not go on. */
  heldAt: number;
  /** Whether the fetch beside its last cycle in ID is lost. */
  discards: boolean;
  /** Cycles that it has still to spend in ID, when nothing else holds it there. */
  dwell: number;
  /** Of a branch that discards or dwells. */
  branchCause: string;
}

/** Why an instruction cannot go on. A cause that the model does not count only shows in diagrams. */
export interface Hold {
  cause: string;
  why: string | (() => string);
}

interface Moment {
  cycle: number;
  /** The oldest first. */
  flights: Flight[];
  stalls: Record<string, number>;
  /** The cycle in which IF took up, or will take up, the next instruction. */
  fetchFrom: number;
  lostFetch: number;
  /** The last cycle in which the bubble that a lost fetch leaves could not get out of ID. */
  bubbleHeldAt: number;
}

const LETTERS = { int: 'EX', add: 'A', mul: 'M', div: 'DIV' };

export const overlap = (some: readonly number[], others: readonly number[]): number | undefined =>
  some.find((register) => others.includes(register));

export abstract class Clocked<Settings extends ClockedSettings> implements Pipeline {
  readonly guess = 'not-taken';
  protected now: Moment;
  /** How things would end if no more instructions came, and the way to take that back out of the diagram. */
  private ending: { moment: Moment; undo: (() => void)[] } | undefined;
  private cacheStalls = 0;
  private log: Recorder | undefined;

  /** `priority` is the order in which the units are offered MEM. */
  constructor(
    protected readonly settings: Settings,
    private readonly priority: readonly UnitKind[],
    causes: readonly string[],
  ) {
    const stalls = Object.fromEntries(causes.map((cause) => [cause, 0]));
    this.now = { cycle: 0, flights: [], stalls, fetchFrom: 1, lostFetch: 0, bubbleHeldAt: 0 };
  }

  get cycles(): number {
    return this.drained().cycle + this.cacheStalls;
  }

  get stalls(): Record<string, number> {
    return { ...this.drained().stalls, cache: this.cacheStalls };
  }

  time(instruction: Retired, log: Recorder | undefined): void {
    for (const undo of this.ending?.undo ?? []) undo();
    this.ending = undefined;
    this.log = log ?? this.log;
    const { now } = this;
    const previous = now.flights.at(-1);
    if (previous && instruction.inDelaySlot) previous.discards = false;
    const flight = this.launch(instruction, log?.passage);
    do this.tick();
    while (now.cycle === now.lostFetch || now.cycle === now.bubbleHeldAt || now.flights.at(-1)?.stage === 'ID');
    if (log) {
      if (now.lostFetch === now.fetchFrom - 1 && now.lostFetch > 0)
        log.stall(previous!.branchCause, now.lostFetch, now.fetchFrom, AFTER_BRANCH);
      log.stage('IF', now.fetchFrom);
      log.frozenBefore(this.cacheStalls);
      log.freeze(now.fetchFrom, instruction.fetchDelay, FETCH_MISS);
    }
    now.flights.push(flight);
    now.fetchFrom = now.cycle + 1;
    this.cacheStalls += instruction.fetchDelay + instruction.dataDelay;
    if (this.log && now.flights.some(({ passage }) => passage)) this.drained();
  }

  protected launch(
    { operation, dataDelay, moved, steering, annulsSlot }: Retired,
    passage: Passage | undefined,
  ): Flight {
    return {
      ...{ operation, unit: this.unitOf(operation), passage, dataDelay, moves: !operation.guard || moved },
      ...{ stage: 'ID' as const, step: 0, hidesUntil: 0, heldAt: -1, dwell: 0, branchCause: 'control' },
      discards: operation.branch !== undefined && (steering !== 'fetch' || annulsSlot),
    };
  }

  protected abstract unitOf(operation: Operation): UnitKind;

  // Each of these three either does an instruction's work in a stage, or says what holds it there.
  protected abstract decode(flight: Flight): Hold | undefined;
  protected abstract start(flight: Flight): Hold | undefined;
  protected abstract access(flight: Flight): Hold | undefined;

  /** It is leaving its unit. */
  protected abstract finish(flight: Flight): void;

  /** The cause to count when it cannot leave its unit, because MEM is taken. */
  protected abstract causeAtMemory(flight: Flight): string;

  /** ID has no instruction in this cycle. Returns whether it holds up IF all the same. */
  protected holdsBubble(): boolean {
    return false;
  }

  protected latencyOf(unit: UnitKind): number {
    return unit === 'int' ? 1 : this.settings[`${unit}Latency`];
  }

  /** Whether ID can pass an instruction to a unit. */
  protected isFree(unit: UnitKind): boolean {
    return !this.now.flights.some(
      (other) => other.stage === 'EX' && other.unit === unit && (other.step === 0 || unit === 'div'),
    );
  }

  /** A hold for the first of some registers that cannot be read in this cycle. */
  protected awaiting(flight: Flight, registers: readonly number[], cycle = this.now.cycle): Hold | undefined {
    return this.clash('raw', flight, registers, (other) => other.hidesUntil > cycle);
  }

  /** A hold, if another instruction that `matters` writes one of some registers, or with `war` reads one. */
  protected clash(
    cause: string,
    flight: Flight,
    registers: readonly number[],
    matters: (other: Flight) => boolean,
  ): Hold | undefined {
    if (registers.length === 0) return undefined;
    for (const other of this.now.flights) {
      if (other === flight || !matters(other)) continue;
      const among = cause === 'war' ? other.operation.sources : other.operation.destinations;
      const register = overlap(registers, among);
      if (register === undefined) continue;
      const why = (): string => {
        const name = this.log!.nameOf(register, among);
        const who = other.passage ? `${other.operation.mnemonic} (#${other.passage.number})` : 'an earlier instruction';
        return cause === 'raw'
          ? `waits for ${name} from ${who}`
          : `waits for ${who} to ${cause === 'war' ? 'read' : 'write'} ${name} first`;
      };
      return { cause, why };
    }
    return undefined;
  }

  /** The stages act from the last to the first, so each finds room where the next has moved on. */
  private tick(): void {
    const { now } = this;
    const { flights } = now;
    now.cycle++;
    const written = flights.findIndex(({ stage }) => stage === 'WB');
    if (written >= 0) this.show(flights.splice(written, 1)[0], 'WB');
    const accessing = flights.find(({ stage }) => stage === 'MEM');
    if (accessing && this.attempt(accessing, 'MEM', this.access(accessing))) accessing.stage = 'WB';
    for (const unit of this.priority) {
      for (const flight of flights) if (flight.stage === 'EX' && flight.unit === unit) this.execute(flight);
    }
    const youngest = flights.at(-1);
    if (youngest?.stage !== 'ID') {
      if (this.holdsBubble()) now.bubbleHeldAt = now.cycle;
      return;
    }
    if (!this.attempt(youngest, 'ID', this.decode(youngest))) return;
    youngest.stage = 'EX';
    if (!youngest.discards) return;
    now.stalls[youngest.branchCause]++;
    now.lostFetch = now.cycle;
    now.fetchFrom = now.cycle + 1;
  }

  private execute(flight: Flight): void {
    const { flights } = this.now;
    const { unit, step } = flight;
    const isLast = step === this.latencyOf(unit) - 1;
    let hold: Hold | undefined;
    if (isLast && flights.some(({ stage }) => stage === 'MEM')) {
      hold = { cause: this.causeAtMemory(flight), why: 'another instruction has MEM' };
    } else if (
      !isLast &&
      flights.some((other) => other.stage === 'EX' && other.unit === unit && other.step === step + 1)
    ) {
      hold = { cause: 'behind', why: 'the instruction ahead of it in the unit is held' };
    } else if (step === 0) {
      hold = this.start(flight);
    }
    const label = flight.passage && (unit === 'add' || unit === 'mul') ? `${LETTERS[unit]}${step + 1}` : LETTERS[unit];
    if (!this.attempt(flight, label, hold)) return;
    flight.step++;
    if (!isLast) return;
    flight.stage = 'MEM';
    this.finish(flight);
  }

  /** Counts and shows a cycle in a stage. Returns whether the instruction goes on. */
  private attempt(flight: Flight, label: string, hold: Hold | undefined): boolean {
    const { stalls, cycle } = this.now;
    this.show(flight, label);
    if (!hold) return true;
    flight.heldAt = cycle;
    if (hold.cause in stalls) stalls[hold.cause]++;
    if (!flight.passage) return false;
    const why = typeof hold.why === 'string' ? hold.why : hold.why();
    const last = flight.passage.stalls.at(-1);
    if (last?.why === why && last.from + last.cycles === cycle + 1) last.cycles++;
    else flight.passage.stalls.push({ cause: hold.cause, from: cycle + 1, cycles: 1, why });
    return false;
  }

  private show({ passage, dataDelay, heldAt }: Flight, label: string): void {
    const { cycle } = this.now;
    if (!passage || heldAt === cycle - 1) return;
    passage.stages.push({ label, cycle });
    if (label === 'MEM' && dataDelay > 0)
      passage.freezes.push({ cause: 'cache', from: cycle, cycles: dataDelay, why: DATA_MISS });
  }

  private drained(): Moment {
    if (this.ending) return this.ending.moment;
    const { now } = this;
    const undo = now.flights.flatMap(({ passage }) => {
      if (!passage) return [];
      const kept = {
        stages: [...passage.stages],
        freezes: [...passage.freezes],
        stalls: passage.stalls.map((stall) => ({ ...stall })),
      };
      return () => void Object.assign(passage, kept);
    });
    const moment = (this.now = {
      ...now,
      flights: now.flights.map((flight) => ({ ...flight })),
      stalls: { ...now.stalls },
    });
    while (moment.flights.length > 0) this.tick();
    this.now = now;
    this.ending = { moment, undo };
    return moment;
  }
}
