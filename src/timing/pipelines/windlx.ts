// WinDLX's pipeline. An instruction does a stage's work and then waits to enter the next stage, so a branch that waits
// for EX has already sent IF to its target. Stalls are counted as that program counts them, at the way into ID and the
// way into EX, and a wait that is merely behind another instruction is not counted.
import type { Operation, UnitKind } from '../operation.js';
import type { Recorder } from '../recorder.js';
import type { Retired } from '../retired.js';
import {
  AFTER_BRANCH,
  AFTER_EXCEPTION,
  DATA_MISS,
  FETCH_MISS,
  Port,
  RegisterTimes,
  UNIT_LABELS,
  type Pipeline,
} from './pipeline.js';
import { makePools, type Pool, type UnitSettings } from './units.js';

export interface WindlxSettings extends UnitSettings {
  forwarding: boolean;
}

/** The cycle in which an instruction enters each stage. */
type Entries = Record<'fetch' | 'decode' | 'execute' | 'access', number>;

const TRAP = /^(?:trap|syscall|ta)$/;

/** They do not wait for the condition, which the compare sets a stage ahead of them. */
const FP_BRANCH = /^bfp[tf]$/;

export class Windlx implements Pipeline {
  readonly stalls = { raw: 0, waw: 0, structural: 0, control: 0, trap: 0, cache: 0 };
  readonly guess = 'not-taken';
  private readonly pools: Record<UnitKind, Pool>;
  private readonly memory: Port;
  /** The first cycle in which a value can be used. */
  private readonly ready = new RegisterTimes();
  /** The cycle in which a write to a register leaves its unit for MEM. */
  private readonly computed = new RegisterTimes();
  private previous: Entries = { fetch: 0, decode: 1, execute: 0, access: 0 };
  /** Whether the fetch beside the previous instruction's ID is aborted. */
  private aborts = false;
  private lastWriteBack = 0;
  /** A trap is carried out in ID. If it is the last instruction, its other stages do not count. */
  private end = 0;

  constructor(private readonly settings: WindlxSettings) {
    this.pools = makePools(settings);
    this.memory = new Port(64 + 2 * (settings.addLatency + settings.mulLatency + settings.divLatency));
  }

  get cycles(): number {
    return this.end + this.stalls.cache;
  }

  time(instruction: Retired, log: Recorder | undefined): void {
    const { operation, steering, annulsSlot } = instruction;
    const { forwarding } = this.settings;
    const isTrap = TRAP.test(operation.mnemonic);
    const readsInId = !forwarding || operation.branch !== undefined;
    const pool = this.pools[operation.unit];

    const fetch = this.fetch(instruction, log);
    let decode = readsInId ? this.awaitOperands(operation, fetch + 1, log) : fetch + 1;
    if (isTrap) decode = this.wait('trap', decode, this.lastWriteBack + 1, log, 'the pipeline must empty first');
    decode = this.wait('behind', decode, this.previous.execute, log, 'the instruction ahead of it is held in ID');

    let execute = readsInId ? decode + 1 : this.awaitOperands(operation, decode + 1, log);
    const overwritable = this.computed.latest(operation.destinations);
    if (overwritable > execute)
      execute = this.wait('waw', execute, overwritable, log, log?.overwrites(this.computed.last));
    const unit = pool.choose(execute);
    execute = this.wait(operation.unit === 'int' ? 'behind' : 'structural', execute, unit.freeAt, log, pool.whyBusy);

    const done = execute + pool.latency;
    const access = (unit.freeAt = this.memory.book(done));
    log?.stall('behind', done, access, 'an earlier instruction is entering MEM');
    this.ready.set(operation.destinations, forwarding && !operation.loads ? done : access + 1);
    if (operation.unit !== 'int') this.computed.set(operation.destinations, access);
    this.previous = { fetch, decode, execute, access };
    if (log) this.record(instruction, pool, log);
    this.aborts = operation.branch !== undefined && (steering !== 'fetch' || annulsSlot);
    this.stalls.cache += instruction.fetchDelay + instruction.dataDelay;
    this.lastWriteBack = Math.max(this.lastWriteBack, access + 1);
    this.end = isTrap ? decode : this.lastWriteBack;
  }

  private fetch({ diverted, inDelaySlot }: Retired, log: Recorder | undefined): number {
    const { decode, access } = this.previous;
    if (diverted) return this.wait('control', decode, access + 1, log, AFTER_EXCEPTION);
    return this.aborts && !inDelaySlot ? this.wait('control', decode, decode + 1, log, AFTER_BRANCH) : decode;
  }

  private awaitOperands({ sources, mnemonic }: Operation, cycle: number, log: Recorder | undefined): number {
    const until = this.ready.latest(sources);
    if (until <= cycle || FP_BRANCH.test(mnemonic)) return cycle;
    return this.wait('raw', cycle, until, log, log?.awaits(this.ready.last));
  }

  /** Returns the later of two cycles. A wait `behind` another instruction only shows in diagrams. */
  private wait(
    cause: keyof Windlx['stalls'] | 'behind',
    from: number,
    until: number,
    log: Recorder | undefined,
    why = '',
  ): number {
    if (until <= from) return from;
    if (cause !== 'behind') this.stalls[cause] += until - from;
    log?.stall(cause, from, until, why);
    return until;
  }

  private record({ operation, fetchDelay, dataDelay }: Retired, { latency }: Pool, log: Recorder): void {
    const { fetch, decode, execute, access } = this.previous;
    log.stage('IF', fetch);
    log.frozenBefore(this.stalls.cache);
    log.freeze(fetch, fetchDelay, FETCH_MISS);
    log.stage('ID', decode);
    log.stage(UNIT_LABELS[operation.unit], execute, latency);
    log.stage('MEM', access);
    log.freeze(access, dataDelay, DATA_MISS);
    log.stage('WB', access + 1);
  }
}
