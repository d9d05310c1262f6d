// A run in the hands of debuggers: gdb, the monitor, the inspector, or a recording.
import { RunControl, type ControlOptions, type Halt } from '../debug/control.js';
import { paced } from '../debug/pace.js';
import type { System } from '../engine/system.js';
import type { Limits } from '../machine/drive.js';
import type { Stop } from '../machine/stop.js';

/** setTimeout overflows at 2^31 ms. */
const LONGEST_TIMEOUT_MS = 2 ** 31 - 1;

export class Steering {
  readonly control: RunControl;
  /** A debugger clears this to have the machine wait for its user. */
  startsRunning = true;
  /** Whether a guest that is stuck, or that asks for a debugger, waits for one to come. */
  awaitsDebugger = false;
  /** Each runs at the end, with the machine paused. */
  readonly closers: ((stop: Stop) => void | Promise<void>)[] = [];
  /** A debugger must not move the machine before this. */
  readonly started: Promise<void>;
  isOver = false;
  /** An end whose message a debugger has printed where the session's own would go. */
  told: Halt | undefined;
  /** Whether an end keeps the session open, as a hold does. */
  lingers: (stop: Stop) => boolean = () => false;
  private start!: () => void;
  private readonly outcome: Promise<Stop>;
  private settle!: { resolve(stop: Stop): void; reject(error: unknown): void };
  private readonly holds = new Set<object>();
  private reviewed: Halt | undefined;

  constructor(
    readonly system: System,
    options: ControlOptions,
  ) {
    this.control = new RunControl(system, options);
    if (system.machine.stopsAtWait) this.control.bound = (run) => paced(system.machine, run);
    this.started = new Promise((resolve) => (this.start = resolve));
    this.outcome = new Promise((resolve, reject) => (this.settle = { resolve, reject }));
    this.control.listeners.add(() => this.review());
  }

  /** The user has had enough. The status is the guest's, if it has ended. */
  leave(): void {
    const { status, halt } = this.control;
    this.quit(status === 'ended' ? (halt as Stop) : { reason: 'exit', status: 0 });
  }

  /** Ends the session, whatever the machine is doing. */
  quit(stop: Stop): void {
    this.isOver = true;
    this.settle.resolve(stop);
    void this.control.pause().catch(() => {});
  }

  /** Keeps the session open after the guest has ended, for a look at the remains. Returns the release. */
  hold(): () => void {
    const hold = {};
    this.holds.add(hold);
    return () => {
      this.holds.delete(hold);
      this.review();
    };
  }

  /** Whether a debugger is attached. */
  get isHeld(): boolean {
    return this.holds.size > 0;
  }

  /** For work that nobody awaits, such as `control.resume()`: a failure of it ends the session. */
  inBackground(work: Promise<unknown>): void {
    work.catch((error: unknown) => this.settle.reject(error));
  }

  /** The limits cover the whole session: time passes while the machine is paused. */
  async run({ instructions = Infinity, seconds = Infinity }: Limits): Promise<Stop> {
    const { control, system } = this;
    const { bound } = control;
    const lastInstruction = system.cpu.instructions + instructions;
    control.bound = (run) =>
      bound((count) => {
        const left = lastInstruction - system.cpu.instructions;
        if (left > 0) return run(Math.min(count, left));
        this.quit({ reason: 'limit', limit: 'instructions' });
        return { reason: 'paused' };
      });
    const timeoutMs = Math.min(seconds * 1000, LONGEST_TIMEOUT_MS);
    const timer = setTimeout(() => seconds < Infinity && this.quit({ reason: 'limit', limit: 'time' }), timeoutMs);
    if (this.startsRunning) this.inBackground(control.resume());
    this.start();
    try {
      const stop = await this.outcome;
      await control.pause();
      for (const close of this.closers) await close(stop);
      return stop;
    } finally {
      clearTimeout(timer);
    }
  }

  private review(): void {
    const { status, halt } = this.control;
    if (status === 'running') return;
    const waits = this.isHeld || (this.awaitsDebugger && halt.reason !== 'exit');
    if (halt.reason === 'breakpoint' && halt.request !== undefined) {
      // The other listeners have yet to hear of the halt.
      if (!waits && halt !== this.reviewed)
        queueMicrotask(() => this.isOver || this.inBackground(this.control.resume()));
      this.reviewed = halt;
    } else if (this.isUntil(halt) || (status === 'ended' && !waits && !this.lingers(halt as Stop))) {
      this.quit(halt as Stop);
    }
  }

  /** The breakpoints of --until are not among the control's. */
  private isUntil(halt: Halt): boolean {
    if (halt === this.reviewed) return false;
    this.reviewed = halt;
    return halt.reason === 'breakpoint' && !this.control.points.breakpointAt(halt.address);
  }
}
