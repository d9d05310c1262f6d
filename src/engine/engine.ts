import { PAGE_MASK } from '../machine/arena.js';
import { CodePages } from './code-pages.js';
import { Core } from './core.js';
import type { Cpu } from './cpu.js';
import { WIDTHS } from './effects.js';
import type { ExceptionEvent } from './exceptions.js';
import type { Imports } from './imports.js';
import { EAGER_PACE, Jit, USUAL_PACE, type JitCounters } from './jit/jit.js';
import type { StartCompiler } from './jit/job.js';
import { Profiler } from './jit/profile.js';
import { Units } from './jit/units.js';
import { Callee, Control, ExitReason, Hook, HOOKS, PREPARED_ROWS, WORDS_PER_PAGE, type Ring } from './layout.js';
import type { InstructionObserver, MemoryObserver } from './observers.js';
import { SlowPath } from './slow-path.js';
import { Translations } from './translations.js';

export interface EngineStatistics extends JitCounters {
  /** Instructions that did not run as compiled code, and those of them that the stepper ran. */
  interpreted: number;
  stepped: number;
  /** Pages whose compiled code was dropped because the guest wrote to it. */
  invalidations: number;
  slowAccesses: number;
  exceptions: number;
  /** How often compiled code handed over to the interpreter, by reason. */
  regionExits: Record<keyof typeof ExitReason, number>;
}

const BUDGET = Control.budget >>> 2;

/** The interpreter adds it, in slots, to an address. */
const LARGEST_BUDGET = 1 << 26;

/** Stepping so many takes less time than generating the interpreter. A small dynamic program is over by then. */
const LONE_FIRST_WAIT = 2_000_000;

/** Runs a CPU's instruction table: cold code in the stepper, warm code in the interpreter and hot code compiled. */
export class Engine {
  readonly translations: Translations;
  /** A run that starts where a breakpoint stopped the last one goes past it. Clear this to have it stop again. */
  stoppedAt: { pc: number; instructions: number } | undefined;
  /** A host with a thread to spare sets this before the first run. */
  startCompiler: StartCompiler | undefined;
  private readonly pages: CodePages;
  private jit: Jit | undefined;
  private pace = USUAL_PACE;
  private readonly slowPath: SlowPath;
  private readonly words: Int32Array;
  private readonly dispatch: () => void;
  /** How many times each address has been added. */
  private readonly breakpoints = new Map<number, number>();
  private instructionObservers: InstructionObserver[] = [];
  /** The count of instructions at which the budget runs out. */
  private horizon = 0;
  private exceptions = 0;
  private faultedAt = -1;
  private cancelled = false;
  private windowsInDoubt = false;

  constructor(private readonly cpu: Cpu) {
    const { arena, bus, options } = cpu.machine;
    const core = Core.for(cpu.isa, options.bigEndian);
    const instantiate = (module: WebAssembly.Module): WebAssembly.Exports =>
      new WebAssembly.Instance(module, { engine: linked }).exports;
    const imports: Imports = {
      handle: (id, a, b, c) => core.handlers[id](cpu, a, b, c),
      illegal: (word) => cpu.illegal(word >>> 0),
      prepare: (number) => {
        table.set(Callee.firstLoneRow + number, instantiate(core.loneRow(number)).row);
        arena.bytes[PREPARED_ROWS + number] = 1;
      },
      fetch: (pc) => slowPath.fetch(pc >>> 0),
      load: (address, width) => slowPath.load(address >>> 0, WIDTHS[width]),
      store: (address, width, value, extra) => slowPath.store(address >>> 0, WIDTHS[width], value, extra),
      before: (pc) => Number(this.stopsAt(pc >>> 0)),
      after: (pc, word) => this.retire(pc, word),
      warm: (record) => pages.warm(record),
      hot: (slot) => this.jit?.hot(slot),
      struck: (record, pc) => this.jit?.struck(record, pc),
    };
    const linked: WebAssembly.ModuleImports = { ...imports, memory: arena.memory };
    const exports = instantiate(core.module);
    const table = exports.table as WebAssembly.Table;
    Object.assign(linked, { go: exports.go, table });
    this.dispatch = exports.run as () => void;
    this.words = arena.words;
    this.translations = new Translations(arena.words, () => {
      if (!this.jit?.trustsWindows) return;
      this.windowsInDoubt = true;
      this.yield();
    });
    const startInterpreter = (): void => {
      const { module, branches } = core.interpreter();
      const { interpret, predecode } = instantiate(module);
      table.set(Callee.interpreter, interpret);
      table.set(Callee.predecode, predecode);
      this.words[Control.heatMask >>> 2] = -1;
      if (options.engine === 'interpreter') return;
      const profiler = new Profiler(arena, branches, cpu.isa.delaySlots !== 'none');
      this.jit = new Jit(cpu, pages, profiler, new Units(arena, table, instantiate), this.pace, this.startCompiler);
    };
    const pages = (this.pages = new CodePages(arena, this.translations, {
      now: () => this.instructions,
      startInterpreter,
      dropCode: (page) => this.jit?.dropCode(page) ?? false,
    }));
    const slowPath = (this.slowPath = new SlowPath(cpu, this.translations, pages));
    arena.onWrite = (host, length) => pages.noteWrite(host, length);
    bus.onChange = () => this.translations.flush();
  }

  /** Instructions begun since power-on; in a handler, that includes the current one. */
  get instructions(): number {
    return this.horizon - this.words[BUDGET];
  }

  set instructions(count: number) {
    this.horizon = count;
    this.words[BUDGET] = 0;
    this.faultedAt = -1;
  }

  run(budget: number): void {
    if (this.windowsInDoubt) this.jit?.checkWindows();
    this.windowsInDoubt = false;
    this.jit?.exchange();
    const granted = Math.min(budget, LARGEST_BUDGET);
    this.horizon = this.instructions + granted;
    this.words[BUDGET] = granted;
    this.words[Control.redirected >>> 2] = 0;
    this.cancelled = false;
    this.dispatch();
  }

  /** Ends `run` after the current instruction. */
  yield(): void {
    this.horizon -= this.words[BUDGET];
    this.words[BUDGET] = 0;
  }

  /** In a handler or a slow access: ends `run` as if the current instruction had not begun. */
  cancelInstruction(): void {
    this.yield();
    this.horizon--;
    this.cancelled = true;
    this.words[Control.redirected >>> 2] = 1;
    this.stoppedAt = { pc: this.cpu.pc, instructions: this.instructions };
  }

  /** Stops the machine before the instruction at a virtual address, leaving memory alone. Returns its removal. */
  addBreakpoint(address: number): () => void {
    const { breakpoints } = this;
    const adjust = (change: number): void => {
      const count = (breakpoints.get(address >>> 0) ?? 0) + change;
      if (count > 0) breakpoints.set(address >>> 0, count);
      else breakpoints.delete(address >>> 0);
      this.updateHooks();
    };
    adjust(1);
    return () => adjust(-1);
  }

  /** Returns the function that detaches it. */
  observeInstructions(observer: InstructionObserver): () => void {
    return this.observeSigned((pc, word, faulted) => observer(pc >>> 0, word >>> 0, faulted));
  }

  /** Likewise, but the address and the word are signed. V8 allocates each unsigned one whose top bit is set. */
  observeSigned(observer: InstructionObserver): () => void {
    this.instructionObservers = [...this.instructionObservers, observer];
    this.updateHooks();
    return () => {
      this.instructionObservers = this.instructionObservers.filter((other) => other !== observer);
      this.updateHooks();
    };
  }

  /** Returns the function that detaches it. If the pages it covers grow, flush `translations`. */
  observeMemory(observer: MemoryObserver): () => void {
    const { observers } = this.slowPath;
    observers.push(observer);
    this.translations.flush();
    return () => {
      if (observers.includes(observer)) observers.splice(observers.indexOf(observer), 1);
    };
  }

  /**
   * Supplies the translation of a page's loads, and maybe stores, ahead of their first miss. It must be the answer
   * that `translate` would give in that ring.
   */
  prime(ring: Ring, address: number, physical: number, writable: boolean): void {
    this.slowPath.prime(ring, address, physical, writable);
  }

  /** For a handler that stores more than a row can. Observers see it, and it faults, as a row's store does. */
  storeWords(address: number, words: ArrayLike<number>): void {
    this.slowPath.storeWords(address, words);
  }

  /** Before the first run: says that no other machine will share the cost of generating the interpreter. */
  expectNoOthers(): void {
    this.pages.firstWait = LONE_FIRST_WAIT;
  }

  /** For tests, before the first run: has even brief loops predecoded and compiled. It changes no result. */
  compileEagerly(): void {
    this.pages.patience = 1 / 100;
    this.pages.firstWait = 0;
    this.pace = EAGER_PACE;
  }

  /** Likewise: leaves everything to the stepper, as a reference for the others. */
  stepOnly(): void {
    this.pages.patience = Infinity;
  }

  /** For a run that is to be undone. Returns what brings back the breakpoints, the observers and the statistics. */
  setObserversAside(): () => void {
    const { instructionObservers, stoppedAt, exceptions, slowPath, words } = this;
    const [breakpoints, observers, { count }] = [[...this.breakpoints], slowPath.observers.splice(0), slowPath];
    const counters = [Control.interpreted, Control.stepped].map((at) => words.subarray(at >>> 2, (at >>> 2) + 2));
    const counts = counters.map((counter) => counter.slice());
    this.instructionObservers = [];
    this.breakpoints.clear();
    return () => {
      Object.assign(this, { instructionObservers, stoppedAt, exceptions });
      for (const [address, times] of breakpoints) this.breakpoints.set(address, times);
      slowPath.observers.splice(0, Infinity, ...observers);
      slowPath.count = count;
      counters.forEach((counter, n) => counter.set(counts[n]));
    };
  }

  get observesMemory(): boolean {
    return this.slowPath.observers.length > 0;
  }

  /** A load or store for a handler, as an instruction would do it. If it faults, `faulted` is true afterwards. */
  load(address: number, size: 1 | 2 | 4): number {
    return this.slowPath.load(address >>> 0, size);
  }

  store(address: number, size: 1 | 2 | 4, value: number): void {
    this.slowPath.store(address >>> 0, size, value, 0);
  }

  /** In a handler: whether the current instruction has been ended by an exception or a jump. */
  get faulted(): boolean {
    return this.words[Control.redirected >>> 2] !== 0;
  }

  noteException(event: ExceptionEvent): void {
    this.exceptions++;
    if (event.kind === 'fault') this.faultedAt = this.instructions;
  }

  statistics(): EngineStatistics {
    const counter = (address: number): number =>
      (this.words[address >>> 2] >>> 0) + this.words[(address + 4) >>> 2] * 2 ** 32;
    const exits = Object.entries(ExitReason).map(([name, reason]) => [name, counter(Control.exits + 8 * reason)]);
    return {
      interpreted: counter(Control.interpreted) + counter(Control.stepped),
      stepped: counter(Control.stepped),
      slowAccesses: this.slowPath.count,
      exceptions: this.exceptions,
      regionExits: Object.fromEntries(exits) as EngineStatistics['regionExits'],
      ...(this.jit?.counters ?? { regionsCompiled: 0, instructionsCompiled: 0, compileSeconds: 0 }),
      invalidations: this.pages.invalidations,
    };
  }

  private stopsAt(pc: number): boolean {
    const { stoppedAt, instructions } = this;
    if (!this.breakpoints.has(pc) || (stoppedAt?.pc === pc && stoppedAt.instructions === instructions)) return false;
    this.stoppedAt = { pc, instructions };
    this.cpu.machine.stop({ reason: 'breakpoint', address: pc });
    return true;
  }

  private retire(pc: number, word: number): void {
    if (this.cancelled) return;
    const faulted = this.faultedAt === this.instructions;
    for (const observe of this.instructionObservers) observe(pc, word, faulted);
  }

  private updateHooks(): void {
    const hooks = this.cpu.machine.arena.bytes.subarray(HOOKS, HOOKS + WORDS_PER_PAGE);
    hooks.fill(this.instructionObservers.length > 0 ? Hook.after : 0);
    for (const address of this.breakpoints.keys()) hooks[(address & PAGE_MASK) >>> 2] |= Hook.before;
    this.pages.hooksChanged();
  }
}
