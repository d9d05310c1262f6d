// Chooses what to compile and when, and has it done: on another thread if the host has one, or else on this.
import { PAGE_MASK, PAGE_SIZE, type Arena } from '../../machine/arena.js';
import type { CodePage } from '../code-page.js';
import type { CodePages } from '../code-pages.js';
import type { Cpu } from '../cpu.js';
import { Arrival, Control, PageRecord, Slot, SLOT_SHIFT, STATE_START, WORDS_PER_PAGE } from '../layout.js';
import { compileBatch } from './compile.js';
import type { AccessStyle, Window } from './instruction-writer.js';
import type { BackgroundCompiler, Batch, CompiledBatch, Job, StartCompiler } from './job.js';
import { NEEDS_ENTRY, type Profile, type Profiler } from './profile.js';
import { Routine, type Unit } from './routine.js';
import type { Units } from './units.js';

export interface JitCounters {
  regionsCompiled: number;
  instructionsCompiled: number;
  /** On whichever thread. */
  compileSeconds: number;
}

/** How soon code is compiled. */
export interface Pace {
  /** The JIT hears of a slot after each so many arrivals: a power of two. */
  heatStep: number;
  /** The arrivals that get a run compiled with its routine, unless that is too large: a power of two. */
  leastHeat: number;
  /** The `worth` that gets a routine compiled on this thread, and on another. */
  here: number;
  elsewhere: number;
}

export const USUAL_PACE: Pace = { heatStep: 1024, leastHeat: 16, here: 0.5, elsewhere: 0.1 };
export const EAGER_PACE: Pace = { heatStep: 16, leastHeat: 1, here: 0.001, elsewhere: 0.001 };

/** A thread takes longer to start than a small program takes to compile. A large one has run this many pages. */
const LARGE_PROGRAM_PAGES = 56;

/** A batch is closed at this many instructions. One more waits behind it, so that the thread is never idle. */
const BATCH_INSTRUCTIONS = 600;
const MOST_JOBS = 64;
const BATCHES_IN_FLIGHT = 2;

/**
 * A module that has the function table calls others in one step, which makes Lua a tenth faster. But V8 keeps a copy of
 * the table for each, some 40 KB, and never frees the module. So only the first get it, and they are the hottest.
 */
const MOST_TABLE_COPIES = 300;

/** Failed speculations on a page between two looks at it. */
const STRIKES = 64;

export class Jit {
  readonly counters: JitCounters = { regionsCompiled: 0, instructionsCompiled: 0, compileSeconds: 0 };
  /** Whether any code has been compiled to trust a window. */
  trustsWindows = false;
  /** For each page, by word: the routine that starts there, or that the word was last found to be in. */
  private readonly routines = new Map<CodePage, Map<number, Routine>>();
  private readonly waiting = new Set<Routine>();
  private readonly inFlight: [Routine, Unit][][] = [];
  private background: BackgroundCompiler | undefined;
  private batches = 0;
  private readonly arena: Arena;

  constructor(
    private readonly cpu: Cpu,
    private readonly pages: CodePages,
    private readonly profiler: Profiler,
    private readonly units: Units,
    private readonly pace: Pace,
    private startCompiler: StartCompiler | undefined,
  ) {
    this.arena = cpu.machine.arena;
    this.arena.words[Control.heatMask >>> 2] = pace.heatStep - 1;
  }

  /** The interpreter has come to a slot another `heatStep` times. */
  hot(slot: number): void {
    const { arena, pace } = this;
    const page = this.pages.pageOf(slot);
    if (!page?.isWarm) return;
    arena.halves[(slot + Slot.heat) >>> 1] = pace.heatStep;
    const index = (slot - page.record) >>> SLOT_SHIFT;
    const routine = this.routineAt(page, index);
    routine.heat += pace.heatStep * this.profiler.runLength(slot);
    // Exceptions return to arbitrary places, and each entry slows the loop that it is in. So it must earn its place.
    if (routine.installed && arena.bytes[slot + Slot.arrivals] & (Arrival.jumped | Arrival.resumed)) {
      if (routine.resumptions.has(slot)) arena.bytes[slot + Slot.arrivals] |= NEEDS_ENTRY;
      routine.resumptions.add(slot);
    }
    this.exchange();
    if (routine.pending || this.waiting.has(routine) || !this.isDue(routine)) return;
    const profile = this.read(routine);
    if (!this.isDue(routine)) return;
    // Calls since it was found may have shown that the word belongs to another routine.
    if (index !== routine.index || page !== routine.page) this.routinesOn(page).delete(index);
    if (routine.hasNews(profile)) this.request(routine);
    else routine.heat = 0;
  }

  /** Compiled code's checks have often failed, on a page and last at `pc`, where the stepper then had no trouble. */
  struck(record: number, pc: number): void {
    const page = this.pages.pageOf(record);
    if (!page) return;
    page.poke(PageRecord.strikes, STRIKES);
    const now = this.cpu.instructions;
    for (const routine of this.units.on(page)) {
      const { installed: unit, pending } = routine;
      if (!unit || pending || this.waiting.has(routine)) continue;
      const place = unit.pages.indexOf(page) * WORDS_PER_PAGE + ((pc & PAGE_MASK) >>> 2);
      if (place < unit.first || place >= unit.end) continue;
      if (routine.retreat(now, now - this.pages.lastGuardedStore < WORDS_PER_PAGE)) this.request(routine);
    }
  }

  /** Installs what the other thread has finished, and gives it more. */
  exchange(): void {
    if (this.startCompiler && (this.pages.count >= LARGE_PROGRAM_PAGES || this.pace === EAGER_PACE)) {
      this.background = this.startCompiler(this.cpu.isa);
      this.startCompiler = undefined;
      this.cpu.machine.closers.push(() => this.doWithoutBackground());
    }
    const { background, inFlight } = this;
    if (!background) return;
    for (let result; inFlight.length > 0 && (result = background.take());) {
      if (result === 'failed') return this.doWithoutBackground();
      this.install(inFlight.shift() as [Routine, Unit][], result);
    }
    if (inFlight.length === BATCHES_IN_FLIGHT || this.waiting.size === 0) return;
    const { asked, jobs } = this.nextBatch();
    if (jobs.length === 0) return;
    inFlight.push(asked);
    background.submit(this.batchOf(jobs));
  }

  /** Returns whether any compiled code rested on the page. */
  dropCode(page: CodePage): boolean {
    const compiled = this.units.on(page);
    for (const routine of compiled) this.units.drop(routine);
    for (const routine of this.routines.get(page)?.values() ?? []) this.waiting.delete(routine);
    this.routines.delete(page);
    return compiled.length > 0;
  }

  /** After a flush of all translations: drops the code whose loads trust a window that has changed. */
  checkWindows(): void {
    for (const routine of this.units.live) {
      const holds = (unit: Unit | undefined): boolean => {
        const now = unit?.window && this.windowAt(unit.pages[0].virtual);
        return now?.host === unit?.window?.host && now?.size === unit?.window?.size;
      };
      if (!holds(routine.installed) || !holds(routine.pending)) this.units.drop(routine);
    }
  }

  private isDue(routine: Routine): boolean {
    return routine.worth >= (this.background ? this.pace.elsewhere : this.pace.here);
  }

  private routineAt(page: CodePage, index: number): Routine {
    const found = this.routinesOn(page).get(index);
    if (found && this.routines.get(found.page)?.get(found.index) === found) return found;
    const start = this.profiler.startOf(page, index);
    const there = this.routinesOn(start.page).get(start.index);
    const routine =
      there?.page === start.page && there.index === start.index ? there : new Routine(start.page, start.index);
    this.routinesOn(start.page).set(start.index, routine);
    this.routinesOn(page).set(index, routine);
    return routine;
  }

  private routinesOn(page: CodePage): Map<number, Routine> {
    let routines = this.routines.get(page);
    if (!routines) this.routines.set(page, (routines = new Map()));
    return routines;
  }

  private read(routine: Routine): Profile {
    for (let { leastHeat } = this.pace; ; leastHeat *= 2) {
      const profile = this.profiler.read(routine.page, routine.index, leastHeat);
      routine.size = profile.size;
      if (leastHeat >= this.pace.heatStep || routine.accepts(profile)) return profile;
    }
  }

  private request(routine: Routine): void {
    this.waiting.add(routine);
    if (this.background) return this.exchange();
    const { asked, jobs } = this.nextBatch();
    if (jobs.length > 0) this.install(asked, compileBatch(this.cpu.isa, this.batchOf(jobs), 'soon'));
  }

  private nextBatch(): { asked: [Routine, Unit][]; jobs: Job[] } {
    const asked: [Routine, Unit][] = [];
    const jobs: Job[] = [];
    let size = 0;
    this.units.makeRoom();
    for (const routine of [...this.waiting].sort((a, b) => b.worth - a.worth)) {
      if (size >= BATCH_INSTRUCTIONS || jobs.length === MOST_JOBS) break;
      this.waiting.delete(routine);
      const profile = this.read(routine);
      if (!routine.hasNews(profile)) continue;
      const { pages, first, words, marks } = profile;
      const { virtual } = pages[0];
      const origin = pages.every((page, i) => !page.hasMoved && page.virtual === virtual + i * PAGE_SIZE)
        ? virtual
        : undefined;
      const style = this.styleOf(routine, pages, origin);
      const unit = this.units.begin(routine, { pages, first, end: first + words.length, window: style.window });
      routine.noteCompiling(profile);
      asked.push([routine, unit]);
      jobs.push({
        unit: unit.number,
        origin,
        records: pages.map(({ record }) => record),
        first,
        words: words.slice(),
        marks: marks.slice(),
        style,
        mayGuess: routine.speculation.guesses !== 'wrong',
      });
      size += profile.size;
    }
    return { asked, jobs };
  }

  private install(asked: [Routine, Unit][], compiled: CompiledBatch): void {
    const { counters } = this;
    this.units.install(asked, compiled);
    for (const [routine] of asked) routine.heat = 0;
    counters.regionsCompiled += asked.length;
    for (const { size } of compiled.units) counters.instructionsCompiled += size;
    counters.compileSeconds += compiled.seconds;
  }

  private doWithoutBackground(): void {
    this.background?.close();
    this.background = undefined;
    for (const [routine] of this.inFlight.splice(0).flat()) this.units.drop(routine);
    this.waiting.clear();
  }

  private batchOf(jobs: Job[]): Batch {
    const end = Math.max(...this.cpu.isa.state.banks.map(({ address, bytes }) => address + bytes));
    const registers = this.arena.words.slice(STATE_START / 4, end / 4);
    return { jobs, registers, hasTable: this.batches++ < MOST_TABLE_COPIES };
  }

  private styleOf({ speculation }: Routine, pages: CodePage[], origin: number | undefined): AccessStyle {
    const [{ host, virtual }] = pages;
    const ring = pages.every((page) => page.ring === pages[0].ring) ? pages[0].ring : undefined;
    speculation.unmapped &&= origin !== undefined && this.cpu.isUnmapped(origin);
    const window = speculation.unmapped && ring === 0 ? this.windowAt(virtual) : undefined;
    if (window) this.trustsWindows = true;
    const displacement = window ? window.host - window.start : speculation.unmapped ? host - virtual : 0;
    return {
      ring,
      bigEndian: this.cpu.machine.options.bigEndian,
      displacement: displacement | 0,
      window,
      grouping: speculation.grouping,
      storesBesideCode: !speculation.storesElsewhere,
    };
  }

  private windowAt(pc: number): Window | undefined {
    const { engine, machine } = this.cpu;
    const open = engine.observesMemory ? undefined : this.cpu.openWindow(pc);
    const span = open && machine.bus.find(open.physical);
    const host = open ? machine.bus.hostPage(open.physical, true) : 0;
    if (!open || !span || host === 0) return undefined;
    const size = Math.min(open.size, span.end - open.physical);
    return { start: open.virtual, host, size: 2 ** Math.floor(Math.log2(size)) };
  }
}
