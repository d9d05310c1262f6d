// Five stages with no forwarding, in which only operands are waited for in ID. A clash in MEM or WB is found when it
// happens, and then stops the later instruction and all that are behind it, even those inside the FP unit.
import type { Operation } from '../operation.js';
import type { Recorder } from '../recorder.js';
import type { Retired } from '../retired.js';
import {
  AFTER_BRANCH,
  AFTER_EXCEPTION,
  DATA_MISS,
  FETCH_MISS,
  Port,
  RegisterTimes,
  type Pipeline,
} from './pipeline.js';

export interface InterlockedSettings {
  /** The stages of the one FP unit. */
  fpLatency: number;
}

type Cause = 'raw' | 'waw' | 'structural' | 'control';

/** It reads the FP flags, which every FP operation writes in its last stage. */
const FP_BRANCH = /^(?:bfp[tf]|bc1[tf]l?|fb\w+(?:,a)?)$/;

const AWAITS_FP = 'it waits for the FP unit to finish';

export class Interlocked implements Pipeline {
  readonly stalls = { raw: 0, waw: 0, structural: 0, control: 0, cache: 0 };
  readonly guess = 'not-taken';
  /** The cycles in which an instruction so far stops all later ones. */
  private readonly stopped: Port;
  private readonly memory: Port;
  private readonly writePort: Port;
  /** The cycle of each register's last WB. */
  private readonly written = new RegisterTimes();
  /** Of the previous instruction: its first and last cycles in ID. */
  private decoded = 1;
  private issued = 1;
  /** After a branch: the first cycle in which the next instruction can be fetched, and can be done with ID. */
  private refetch = 0;
  private decided = 0;
  private lastComputed = 0;
  private lastWriteBack = 0;
  private log: Recorder | undefined;

  constructor(private readonly settings: InterlockedSettings) {
    [this.stopped, this.memory, this.writePort] = [0, 1, 2].map(() => new Port(64 + 8 * settings.fpLatency));
  }

  get cycles(): number {
    return this.lastWriteBack + this.stalls.cache;
  }

  time(instruction: Retired, log: Recorder | undefined): void {
    const { operation, steering, annulsSlot, fetchDelay, dataDelay } = instruction;
    this.log = log;
    const fetch = this.fetch(instruction);
    log?.stage('IF', fetch);
    log?.frozenBefore(this.stalls.cache);
    log?.freeze(fetch, fetchDelay, FETCH_MISS);
    this.decoded = this.after(Math.max(fetch, this.issued));
    log?.stage('ID', this.decoded);
    this.issued = this.awaitOperands(operation, this.decoded);

    const isFloat = operation.unit !== 'int' && !operation.muldiv;
    let done = this.issued;
    for (let stage = 1; stage <= (isFloat ? this.settings.fpLatency : 1); stage++) {
      done = this.after(done);
      log?.stage(isFloat ? `A${stage}` : 'EX', done);
    }
    if (isFloat) this.lastComputed = done;
    const access = this.take(this.memory, this.after(done), 'an earlier instruction has MEM');
    log?.stage('MEM', access);
    log?.freeze(access, dataDelay, DATA_MISS);
    const ordered = this.awaitDestination(operation, this.after(access));
    const writeBack = this.take(this.writePort, ordered, 'an earlier instruction has WB');
    log?.stage('WB', writeBack);

    this.written.set(operation.destinations, writeBack);
    this.lastWriteBack = Math.max(this.lastWriteBack, writeBack);
    this.stalls.cache += fetchDelay + dataDelay;
    if (!operation.branch) return;
    if (operation.branch.conditional) this.decided = done + 1;
    if (steering !== 'fetch' || annulsSlot) this.refetch = (steering === 'decision' ? done : this.issued) + 1;
  }

  private fetch({ diverted, inDelaySlot }: Retired): number {
    if (diverted) return this.wait('control', this.decoded, this.lastWriteBack, AFTER_EXCEPTION);
    if (inDelaySlot || this.refetch <= this.decoded) return this.decoded;
    // A fetch beside the branch's last cycle in ID would have lost nothing.
    return this.wait('control', this.issued, this.refetch, AFTER_BRANCH);
  }

  /**
   * Returns the last cycle in ID. It checks its operands in turn. One that is being written in this very cycle can be
   * read, but a wait for any other lasts until the cycle after its WB.
   */
  private awaitOperands({ sources, mnemonic }: Operation, decode: number): number {
    let cycle = this.wait('control', decode, this.decided, 'a branch holds it until the branch has been decided', 1);
    if (mnemonic === 'halt') return this.awaitEnd(cycle);
    if (FP_BRANCH.test(mnemonic)) return this.wait('raw', cycle, this.lastComputed + 1, AWAITS_FP, 1);
    for (let n = 0; n < sources.length; n++) {
      const written = this.written.latest(sources, n, n + 1);
      if (written > cycle) cycle = this.wait('raw', cycle, written + 1, this.log?.awaits(sources[n]), 1);
    }
    return cycle;
  }

  /** `halt` follows the last FP operation out of its unit. If it is stopped just then, it is decoded again. */
  private awaitEnd(decode: number): number {
    if (decode > this.lastComputed) return decode;
    const cycle = this.wait('structural', decode, this.lastComputed, AWAITS_FP, 1);
    return this.isStopped(cycle + 1) ? this.wait('structural', cycle, cycle + 1, AWAITS_FP, 1) : cycle;
  }

  /** The others stop only a cycle after it does, so the next may then clash with it for WB. */
  private awaitDestination({ destinations }: Operation, cycle: number): number {
    const earlier = this.written.latest(destinations);
    if (earlier < cycle) return cycle;
    const until = this.wait('waw', cycle, earlier + 1, this.log?.overwrites(this.written.last));
    for (let held = cycle + 1; held <= earlier; held++) this.stop(held);
    return until;
  }

  private take(port: Port, wanted: number, why: string): number {
    let cycle = wanted;
    while (port.firstFree(cycle) !== cycle) {
      this.stop(cycle);
      this.stalls.structural++;
      cycle = this.stopped.firstFree(cycle);
    }
    this.log?.stall('structural', wanted, cycle, why);
    return port.book(cycle);
  }

  /** The first cycle from `until` in which it can go on. A wait within a stage shows a cycle later than one before it. */
  private wait(cause: Cause, from: number, until: number, why = '', shift = 0): number {
    let cycle = from;
    for (; cycle < until; cycle = this.stopped.firstFree(cycle + 1)) this.stalls[cause]++;
    this.log?.stall(cause, from + shift, cycle + shift, why);
    return cycle;
  }

  /** The next cycle in which no earlier instruction stops it. */
  private after(cycle: number): number {
    const next = this.stopped.firstFree(cycle + 1);
    this.log?.stall('behind', cycle + 1, next, 'an earlier instruction is held');
    return next;
  }

  private isStopped(cycle: number): boolean {
    return this.stopped.firstFree(cycle) !== cycle;
  }

  private stop(cycle: number): void {
    if (!this.isStopped(cycle)) this.stopped.book(cycle);
  }
}
