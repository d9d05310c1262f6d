import type { System } from '../../engine/system.js';
import { ENGINE_BYTES, PAGE_SHIFT, PAGE_SIZE } from '../../machine/arena.js';
import { EARLY_LIMIT } from '../../machine/drive.js';
import type { Idle } from '../../machine/machine.js';
import type { Stop } from '../../machine/stop.js';
import { captureState, restoreState, type MachineState } from '../machine-state.js';
import { DiskHistory } from './disk-history.js';
import type { InputLog, InputMark } from './inputs.js';

export interface HistoryOptions {
  /** The memory that it may use beyond one copy of the guest's. */
  bytes?: number;
  /** Instructions between checkpoints. Without it, they are spaced by what they cost. */
  interval?: number;
}

const DEFAULTS = { bytes: 256 * 2 ** 20, interval: 20_000_000 };
const MAX_CHECKPOINTS = 128;

/**
 * A checkpoint costs about 15 microseconds for each page that it copies. The guest runs some hundred times as long
 * before the next, up to the most that a step back should take to repeat.
 */
const SPACING_MS = { least: 25, perPage: 1.5, most: 400 };

/** Ends a batch just after a host file has changed, so that history can begin again there. */
const BARRIER: Stop = { reason: 'paused' };

interface Checkpoint {
  instructions: number;
  state: MachineState;
  /** By page of the arena: at least those that differ from the checkpoint before. The first has all that were written. */
  pages: Map<number, Uint8Array>;
  inputs: InputMark;
  output: number;
  diskWrites: number[];
  /** A debugger changed the machine here, so running on from the checkpoint before does not lead to this one. */
  edited: boolean;
}

/** Checkpoints from which any moment of a run can be reached again. They thin out with distance from the present. */
export class History {
  private readonly options: Required<HistoryOptions>;
  private readonly checkpoints: Checkpoint[] = [];
  private readonly disks: DiskHistory[];
  /** The checkpoint that the machine last passed. The pages of the arena's current epoch have changed since. */
  private base = -1;
  /** Bytes of output: as many as the guest believes it has written, and as many as have been shown. */
  private output = 0;
  private shown = 0;
  /** Why a checkpoint must be taken before the machine moves. At a `beginning`, all before it are dropped. */
  private owed: 'edit' | 'beginning' | undefined;
  private readonly isSpacedByCost: boolean;
  /** How long the machine has run since it passed `base`. */
  private ranMs = 0;
  private knownBytes: number | undefined;

  constructor(
    private readonly system: System,
    private readonly inputs: InputLog,
    options: HistoryOptions = {},
  ) {
    const { machine } = system;
    this.options = { ...DEFAULTS, ...options };
    this.isSpacedByCost = options.interval === undefined;
    this.disks = [...machine.disks.values()].map((disk) => new DiskHistory(disk));
    machine.onIrreversible = () => {
      this.owed = 'beginning';
      machine.stop(BARRIER);
    };
    machine.console.unseen = (data) => {
      const seen = this.shown - this.output;
      this.output += data.length;
      this.shown = Math.max(this.shown, this.output);
      return data.subarray(seen);
    };
    this.owed = 'beginning';
  }

  /** The earliest count of instructions that can be reached. */
  get start(): number {
    return this.owed === 'beginning' ? this.system.cpu.instructions : this.checkpoints[0].instructions;
  }

  /** What counts against `options.bytes`. */
  get bytes(): number {
    return this.checkpointBytes + this.loggedBytes;
  }

  /** Stands in for `Machine.run`. */
  run(count: number): Stop | Idle {
    this.settle();
    const { cpu } = this.system;
    const next: Checkpoint | undefined = this.checkpoints[this.base + 1];
    const due = Math.min(this.nextDue(), next?.instructions ?? Infinity);
    const startMs = performance.now();
    const result = this.inputs.run(Math.min(count, Math.max(1, due - cpu.instructions)));
    this.ranMs += performance.now() - startMs;
    if (result === BARRIER) return EARLY_LIMIT;
    if (cpu.instructions === next?.instructions) {
      if (next.edited) this.restore(this.base + 1);
      else this.pass(this.base + 1);
    } else if (result.reason === 'limit' && (cpu.instructions >= due || this.bytes > this.options.bytes)) {
      this.checkpoint();
    }
    return result;
  }

  /** Takes a checkpoint, if the machine has just ended an instruction since the last. */
  checkpoint(): void {
    const isLater = this.system.cpu.instructions > this.checkpoints[this.base].instructions;
    if (isLater && !this.owed && this.inputs.mark().phase === 'fresh') this.add(false);
  }

  /** Puts the machine at the last checkpoint that is not after a count of instructions, or else at the first. */
  rewind(instructions: number): void {
    this.settle();
    this.restore(
      Math.max(
        0,
        this.checkpoints.findLastIndex((checkpoint) => checkpoint.instructions <= instructions),
      ),
    );
  }

  /** Call it before a change from outside. What had happened after this moment is forgotten, and with `wholly` all. */
  diverge(wholly = false): void {
    this.checkpoints.length = this.base + 1;
    this.knownBytes = undefined;
    this.inputs.forgetFuture();
    for (const disk of this.disks) disk.forgetFuture();
    this.shown = this.output;
    this.owed = wholly ? 'beginning' : (this.owed ?? 'edit');
  }

  /** It is asked for after every batch, and so is kept until the checkpoints change. */
  private get checkpointBytes(): number {
    if (this.knownBytes !== undefined) return this.knownBytes;
    const later = this.checkpoints.slice(1);
    const inputs = [...new Set(later.map(({ state }) => state.console.input))].map(({ length }) => length);
    const pages = later.map(({ pages }) => pages.size * PAGE_SIZE);
    return (this.knownBytes = [...pages, ...inputs].reduce((sum, bytes) => sum + bytes, 0));
  }

  /** Of input and of writes to disks. */
  private get loggedBytes(): number {
    return this.disks.reduce((sum, { bytes }) => sum + bytes, this.inputs.loggedBytes);
  }

  /** The count of instructions at which to take a checkpoint. No guest can tell where they fall. */
  private nextDue(): number {
    const { instructions, pages } = this.checkpoints[this.base];
    const spacingMs = Math.min(SPACING_MS.least + SPACING_MS.perPage * pages.size, SPACING_MS.most);
    return this.isSpacedByCost && this.ranMs < spacingMs ? Infinity : instructions + this.options.interval;
  }

  private settle(): void {
    const { owed } = this;
    if (!owed) return;
    this.diverge();
    this.owed = undefined;
    this.add(true);
    const isRedundant = (): boolean => this.checkpoints[this.base - 1].instructions === this.system.cpu.instructions;
    while (this.base > 0 && (owed === 'beginning' || isRedundant()))
      this.drop(owed === 'beginning' ? 0 : this.base - 1);
    this.forgetBeforeFirst();
  }

  private add(edited: boolean): void {
    const { bytes } = this.system.machine.arena;
    const pages = new Map<number, Uint8Array>();
    for (const page of this.changedPages()) pages.set(page, bytes.slice(page * PAGE_SIZE, (page + 1) * PAGE_SIZE));
    this.checkpoints.splice(this.base + 1, 0, {
      instructions: this.system.cpu.instructions,
      state: captureState(this.system),
      pages,
      inputs: this.inputs.mark(),
      output: this.output,
      diskWrites: this.disks.map(({ writes }) => writes),
      edited,
    });
    this.knownBytes = undefined;
    this.pass(this.base + 1);
    this.thin();
  }

  private pass(index: number): void {
    this.base = index;
    this.ranMs = 0;
    this.system.machine.arena.epoch++;
    this.system.cpu.engine.translations.flush();
  }

  private changedPages(): number[] {
    const { writtenIn, epoch } = this.system.machine.arena;
    const since = this.base < 0 ? 1 : epoch;
    const pages = [];
    for (let page = ENGINE_BYTES >>> PAGE_SHIFT; page < writtenIn.length; page++) {
      if (writtenIn[page] >= since) pages.push(page);
    }
    return pages;
  }

  private restore(index: number): void {
    const { arena } = this.system.machine;
    const checkpoint = this.checkpoints[index];
    const between = this.checkpoints.slice(Math.min(index, this.base) + 1, Math.max(index, this.base) + 1);
    const stale = new Set([...this.changedPages(), ...between.flatMap(({ pages }) => [...pages.keys()])]);
    const sources = this.checkpoints.slice(0, index + 1);
    for (const page of stale) {
      const contents = sources.findLast(({ pages }) => pages.has(page))?.pages.get(page);
      arena.noteWrite(page * PAGE_SIZE, PAGE_SIZE);
      if (contents) arena.bytes.set(contents, page * PAGE_SIZE);
      else arena.bytes.fill(0, page * PAGE_SIZE, (page + 1) * PAGE_SIZE);
    }
    this.inputs.rewind(checkpoint.inputs);
    this.disks.forEach((disk, n) => disk.rewind(checkpoint.diskWrites[n]));
    this.output = checkpoint.output;
    restoreState(this.system, checkpoint.state);
    this.pass(index);
  }

  private thin(): void {
    while (this.checkpoints.length > MAX_CHECKPOINTS || this.bytes > this.options.bytes) {
      // Input and disk writes are freed only by giving up the beginning.
      const index = this.loggedBytes > this.options.bytes / 2 ? 0 : this.leastMissed();
      if (index === this.base) return;
      this.drop(index);
      this.forgetBeforeFirst();
    }
  }

  /** The checkpoint that leaves the smallest gap for its distance from the present; the first, if no other can go. */
  private leastMissed(): number {
    const { checkpoints, base } = this;
    let best = { index: 0, loss: Infinity };
    for (let index = 1; index < checkpoints.length - 1; index++) {
      if (index === base || checkpoints[index].edited) continue;
      const gap = checkpoints[index + 1].instructions - checkpoints[index - 1].instructions;
      const loss = gap / Math.abs(checkpoints[index].instructions - checkpoints[base].instructions);
      if (loss < best.loss) best = { index, loss };
    }
    return best.index;
  }

  /** Its successor inherits its pages. */
  private drop(index: number): void {
    const [{ pages }] = this.checkpoints.splice(index, 1);
    const heir = this.checkpoints[index];
    for (const [page, contents] of heir.pages) pages.set(page, contents);
    heir.pages = pages;
    this.knownBytes = undefined;
    if (this.base > index) this.base--;
  }

  private forgetBeforeFirst(): void {
    const [first] = this.checkpoints;
    this.inputs.forgetBefore(first.inputs);
    this.disks.forEach((disk, n) => disk.forgetBefore(first.diskWrites[n]));
  }
}
