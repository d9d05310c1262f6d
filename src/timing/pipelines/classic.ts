// The five-stage pipeline, with EduMIPS64's rules for the FP units.
import type { Operation, UnitKind } from '../operation.js';
import type { Recorder } from '../recorder.js';
import type { Retired } from '../retired.js';
import {
  AFTER_BRANCH,
  AFTER_EXCEPTION,
  cycleTable,
  DATA_MISS,
  FETCH_MISS,
  Port,
  RegisterTimes,
  UNIT_LABELS,
  UNIT_NOUNS,
  type Pipeline,
} from './pipeline.js';
import type { UnitSettings } from './units.js';

export interface ClassicSettings extends UnitSettings {
  forwarding: boolean;
  /** The stage that decides conditional branches and jumps through a register. */
  branch: 'id' | 'ex' | 'mem';
  addPipelined: boolean;
  mulPipelined: boolean;
  divPipelined: boolean;
  /** Where MIPS's integer multiplies and divides run. */
  muldiv: 'ex' | 'fp';
  /** Whether an FP result may share MEM and WB with an integer one. If so, ID books the one FP write port. */
  sharedMem: boolean;
  /** A second write to a register waits until the first is in MEM (`lock`), only enough to finish after it, or not. */
  waw: 'lock' | 'order' | 'none';
  /** Whether ID can read a register in the cycle in which WB writes it. */
  splitCycle: boolean;
}

/** EX or an FP unit: a queue that instructions leave, in order, for MEM. */
class Queue {
  /** The cycle in which each of the last instructions left; `next` is the oldest. */
  private readonly exits: number[];
  private next = 0;
  lastExit = 0;

  constructor(readonly depth: number) {
    this.exits = cycleTable(depth);
  }

  /** The first cycle in which the next instruction can be in a stage of the unit, counted from 0. */
  freeAt(stage: number): number {
    const at = this.next + stage;
    return this.exits[at < this.depth ? at : at - this.depth];
  }

  leave(cycle: number): void {
    this.exits[this.next] = this.lastExit = cycle;
    if (++this.next === this.depth) this.next = 0;
  }
}

interface Units {
  kind: UnitKind;
  latency: number;
  queues: Queue[];
}

const PIPELINED_LABELS = { int: 'EX', add: 'A', mul: 'M', div: 'D' };

/**
 * Stalls are counted where instructions leave ID, so each lost cycle has one cause. A cache miss stops every stage, as
 * on the R3000; the cycles here leave those out, and `cycles` adds them.
 */
export class Classic implements Pipeline {
  readonly stalls = { raw: 0, waw: 0, structural: 0, divider: 0, control: 0, cache: 0 };
  readonly guess = 'not-taken';
  private readonly units: Record<UnitKind, Units>;
  /** The first cycle in which a value can be used: by way of forwarding if there is any, and otherwise in ID. */
  private readonly ready = new RegisterTimes();
  /** The cycle in which an FP unit's result for a register is in MEM. */
  private readonly locked = new RegisterTimes();
  private lastLocked = 0;
  private readonly memory: Port;
  /** Of the previous instruction: its first and last cycles in ID, and its cycle in MEM. */
  private decoded = 1;
  private issued = 1;
  private accessed = 0;
  /** The first cycle in which the right instruction can be fetched after a branch. */
  private refetch = 0;
  private lastWriteBack = 0;

  constructor(private readonly settings: ClassicSettings) {
    const make = (kind: UnitKind, pipelined: boolean): Units => {
      const latency = settings[`${kind}Latency`];
      const queues = Array.from({ length: settings[`${kind}Units`] }, () => new Queue(pipelined ? latency : 1));
      return { kind, latency, queues };
    };
    const { intLatency, addLatency, mulLatency, divLatency } = settings;
    this.memory = new Port(2 * (intLatency + addLatency + mulLatency + divLatency));
    const mul = make('mul', settings.mulPipelined);
    const div = settings.divUnits > 0 ? make('div', settings.divPipelined) : { ...mul, latency: settings.divLatency };
    this.units = { int: make('int', false), add: make('add', settings.addPipelined), mul, div };
  }

  get cycles(): number {
    return this.lastWriteBack + this.stalls.cache;
  }

  time(instruction: Retired, log: Recorder | undefined): void {
    const { operation } = instruction;
    const { settings, stalls } = this;
    const units = this.unitsFor(operation);

    const decode = this.fetch(instruction, log);
    let issue = this.awaitOperands(operation, decode, log);
    if (this.lastLocked > issue && settings.waw !== 'none') issue = this.awaitDestination(operation, units, issue, log);
    let queue = units.queues[0];
    for (let n = 1; n < units.queues.length; n++) {
      if (units.queues[n].freeAt(0) < queue.freeAt(0)) queue = units.queues[n];
    }
    if (queue.freeAt(0) > issue + 1) issue = this.awaitUnit(operation, units, queue, issue, log);
    if (settings.sharedMem && operation.writesFloat) issue = this.awaitWritePort(units, issue, log);

    const pipelined = queue.depth > 1;
    const done = Math.max(issue + units.latency, pipelined ? queue.lastExit : 0);
    const access = settings.sharedMem && !operation.writesFloat ? done + 1 : this.memory.book(done + 1);
    if (log) this.record(instruction, units, queue, { decode, issue, done, access }, log);
    queue.leave(access);

    const isLate = operation.loads || operation.stores || !settings.forwarding;
    this.ready.set(
      operation.destinations,
      !isLate ? done + 1 : settings.forwarding || settings.splitCycle ? access + 1 : access + 2,
    );
    if (units !== this.units.int) {
      this.locked.set(operation.destinations, access);
      this.lastLocked = Math.max(this.lastLocked, access);
    }
    if (operation.branch) this.steer(instruction, issue, done, access);
    stalls.cache += instruction.fetchDelay + instruction.dataDelay;
    this.decoded = decode;
    this.issued = issue;
    this.accessed = access;
    if (access >= this.lastWriteBack) this.lastWriteBack = access + 1;
  }

  /** Spelled out, since a property with a changing name is slow to find. */
  private unitsFor({ unit, muldiv }: Operation): Units {
    const { units } = this;
    if (unit === 'int' || (muldiv && this.settings.muldiv === 'ex')) return units.int;
    return unit === 'add' ? units.add : unit === 'mul' ? units.mul : units.div;
  }

  /** Returns the first cycle in ID. */
  private fetch(instruction: Retired, log: Recorder | undefined): number {
    const earliest = instruction.diverted ? this.accessed + 1 : instruction.inDelaySlot ? 0 : this.refetch;
    const fetch = Math.max(this.decoded, earliest);
    const decode = Math.max(fetch, this.issued) + 1;
    const lost = decode - this.issued - 1;
    this.stalls.control += lost;
    if (log) this.recordFetch(instruction, fetch, lost, log);
    return decode;
  }

  /** These four take the earliest cycle in which the instruction could be done with ID, and return a later one. */
  private awaitOperands(operation: Operation, issue: number, log: Recorder | undefined): number {
    const { sources, earlySources, branch } = operation;
    const { forwarding } = this.settings;
    const { ready } = this;
    const neededInId = !forwarding || (branch !== undefined && this.settings.branch === 'id');
    let until = ready.latest(sources, 0, earlySources) - (neededInId ? 0 : 1);
    let culprit = ready.last;
    if (earlySources < sources.length) {
      const untilData = ready.latest(sources, earlySources) - (forwarding ? 1 + this.settings.intLatency : 0);
      if (untilData > until) culprit = ready.last;
      until = Math.max(until, untilData);
    }
    if (until <= issue) return issue;
    this.stalls.raw += until - issue;
    log?.stall('raw', issue + 1, until + 1, log.awaits(culprit));
    return until;
  }

  private awaitDestination(operation: Operation, { latency }: Units, issue: number, log: Recorder | undefined): number {
    const until = this.locked.latest(operation.destinations) - (this.settings.waw === 'order' ? latency : 0);
    if (until <= issue) return issue;
    this.stalls.waw += until - issue;
    log?.stall('waw', issue + 1, until + 1, log.overwrites(this.locked.last));
    return until;
  }

  private awaitUnit(
    operation: Operation,
    units: Units,
    queue: Queue,
    issue: number,
    log: Recorder | undefined,
  ): number {
    const until = queue.freeAt(0) - 1;
    const cause = operation.unit === 'div' && units.kind !== 'int' ? 'divider' : 'structural';
    this.stalls[cause] += until - issue;
    log?.stall(cause, issue + 1, until + 1, `the ${UNIT_NOUNS[units.kind]} is ${queue.depth > 1 ? 'full' : 'busy'}`);
    return until;
  }

  private awaitWritePort(units: Units, issue: number, log: Recorder | undefined): number {
    const until = this.memory.firstFree(issue + units.latency + 1) - units.latency - 1;
    this.stalls.structural += until - issue;
    log?.stall('structural', issue + 1, until + 1, 'its result would meet another at the FP write port');
    return until;
  }

  private steer({ annulsSlot, steering }: Retired, issue: number, done: number, access: number): void {
    const { branch } = this.settings;
    if (steering === 'decision' && branch !== 'id') this.refetch = (branch === 'ex' ? done : access) + 1;
    else if (steering !== 'fetch' || annulsSlot) this.refetch = issue + 1;
  }

  private recordFetch({ diverted, fetchDelay }: Retired, fetch: number, lost: number, log: Recorder): void {
    log.stall('control', fetch - lost, fetch, diverted ? AFTER_EXCEPTION : AFTER_BRANCH);
    log.stage('IF', fetch);
    log.frozenBefore(this.stalls.cache);
    log.freeze(fetch, fetchDelay, FETCH_MISS);
  }

  private record(
    { dataDelay }: Retired,
    { kind, latency }: Units,
    queue: Queue,
    { decode, issue, done, access }: Record<'decode' | 'issue' | 'done' | 'access', number>,
    log: Recorder,
  ): void {
    log.stage('ID', decode);
    if (queue.depth === 1) log.stage(UNIT_LABELS[kind], issue + 1, latency);
    for (let stage = 0, cycle = issue; queue.depth > 1 && stage < latency; stage++) {
      const free = queue.freeAt(Math.min(stage, queue.depth - 1));
      log.stall('structural', cycle + 1, free, 'the instruction ahead of it in the unit is held');
      cycle = Math.max(cycle + 1, free);
      log.stage(`${PIPELINED_LABELS[kind]}${stage + 1}`, cycle);
    }
    log.stall('structural', done + 1, access, 'an earlier instruction is entering MEM');
    log.stage('MEM', access);
    log.freeze(access, dataDelay, DATA_MISS);
    log.stage('WB', access + 1);
  }
}
