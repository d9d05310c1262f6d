import type { RunControl } from '../debug/control.js';
import { describeHalt } from '../debug/inspect.js';
import { throttled } from '../debug/pace.js';
import { mainOf, placeAt } from '../debug/places.js';
import { stepLine } from '../debug/source/stepping.js';
import { stepLineBack, stepOut, stepOver } from '../debug/stepping.js';
import { InputError } from '../machine/errors.js';
import type { Stop } from '../machine/stop.js';
import { printable } from '../machine/text.js';
import type { Block, Command, PanelHeading, Status, View } from './protocol.js';
import { setValue } from './edits.js';
import { stageMarks } from './panels/pipeline.js';
import { setBreakpoint, setWatchpoint } from './panels/points.js';
import { isBlurred, limits, note, type Panel } from './panels/panel.js';

/** What the inspector needs of whoever runs the machine. */
export interface SteeredRun {
  readonly control: RunControl;
  /** The machine must not move before this. */
  readonly started: Promise<void>;
  quit(stop: Stop): void;
  /** Keeps the session open after the guest has ended. Returns the release. */
  hold(): () => void;
  /** A failure of this work ends the session. */
  inBackground(work: Promise<unknown>): void;
}

/** A step can take for ever, if the CPU waits for input. After this long, the next request may go ahead. */
const PATIENCE_MS = 1000;

const SPEED_SAMPLE_MS = 500;

/** What the inspector's clients see and do. */
export class Inspector {
  /** Whether anybody has taken hold of the run, rather than only watched it. */
  isSteered = false;
  /** Steps go at full speed, whatever the limit. */
  private isStepping = false;
  private sample = { ms: performance.now(), instructions: 0, speed: 0 };

  constructor(
    private readonly run: SteeredRun,
    private readonly panels: Panel[],
  ) {
    const { control } = run;
    const { bound } = control;
    const rate = (): number => (this.isStepping ? undefined : limits.get(control)) ?? Infinity;
    control.bound = (next) => throttled(control.system.machine, rate, bound(next));
  }

  headings(): PanelHeading[] {
    return this.panels.map(({ id, title, input, submits, upper, wide, group, wanted }) => {
      return { id, title, input, submits, upper, wide, group, wanted };
    });
  }

  /** Whether these panels are worth drawing many times a second. */
  showsMotion(ids: string[]): boolean {
    return !isBlurred(this.run.control) || ids.some((id) => this.panel(id).isLive);
  }

  panel(id: string): Panel {
    const panel = this.panels.find((candidate) => candidate.id === id);
    if (!panel) throw new InputError(`there is no panel named "${printable(id)}"`);
    return panel;
  }

  view(wanted: Record<string, string>): View {
    const panels = Object.entries(wanted).map(([id, input]) => [id, this.draw(id, input.trimStart())]);
    return { type: 'view', status: this.status(), panels: Object.fromEntries(panels) };
  }

  async obey(command: Command): Promise<void> {
    const { run } = this;
    const { control } = run;
    // This comes from the page itself, and does not mean that anybody is steering.
    if (command.type === 'resize') return control.system.machine.console.resize(command);
    await run.started;
    this.isSteered = true;
    switch (command.type) {
      case 'run':
        return run.inBackground(control.resume());
      case 'pause':
        return void (await control.pause());
      case 'step':
        return this.move(() => control.step());
      case 'line':
        if (!placeAt(control.system, control.system.cpu.pc) && !mainOf(control.system))
          throw new InputError('no line is known here; step by instructions');
        if (command.way === 'back') return this.moveBack(() => stepLineBack(control));
        return this.move(() => stepLine(control, command.way === 'over'));
      case 'over':
        return this.move(() => stepOver(control));
      case 'out':
        return this.move(() => stepOut(control));
      case 'back':
        return this.moveBack(() => control.stepBack());
      case 'reverse':
        return this.moveBack(() => control.reverseContinue());
      case 'speed':
        limits.set(control, command.limit || undefined);
        return control.system.machine.wake();
      case 'set':
        return setValue(control, command.target, command.value);
      case 'watch':
        return setWatchpoint(control, command);
      case 'reset':
        return this.reset();
      case 'quit':
        return run.quit(control.status === 'ended' ? (control.halt as Stop) : { reason: 'exit', status: 0 });
      case 'breakpoint':
        return setBreakpoint(control, command.at, command.on);
      case 'action': {
        const panel = this.panel(command.panel);
        if (!panel.act) throw new InputError(`the ${panel.id} panel has no actions`);
        return void (await panel.act(command.name));
      }
    }
  }

  private async move(start: () => Promise<unknown>): Promise<void> {
    await this.run.control.pause();
    this.isStepping = true;
    const motion = start().finally(() => (this.isStepping = false));
    this.run.inBackground(motion);
    let timer;
    await Promise.race([motion, new Promise((resolve) => (timer = setTimeout(resolve, PATIENCE_MS)))]);
    clearTimeout(timer);
  }

  private moveBack(start: () => Promise<unknown>): Promise<void> {
    const { whyNoReverse } = this.run.control;
    if (whyNoReverse) throw new InputError(whyNoReverse);
    return this.move(start);
  }

  private async reset(): Promise<void> {
    const { control } = this.run;
    const wasRunning = control.status === 'running';
    const { machine } = control.system;
    await control.restart(() => {
      // An assembled program expects its heap and its display to be empty.
      if (machine.options.isHosted && machine.symbols.origins.size > 0) {
        for (const memory of machine.memories.values()) memory.clear(0, memory.size);
      }
      machine.reset();
    });
    if (wasRunning) this.run.inBackground(control.resume());
  }

  private draw(id: string, input: string): Block[] {
    try {
      return this.panel(id).draw(input);
    } catch (error) {
      if (error instanceof InputError) return [note(error.message)];
      throw error;
    }
  }

  private status(): Status {
    const { control } = this.run;
    const { status, halt, system, points } = control;
    const { pc, instructions } = system.cpu;
    const isRunning = status === 'running';
    const speed = this.measureSpeed(instructions, isRunning);
    const reason = isRunning ? undefined : describeHalt(system, halt);
    const hasFailed = status === 'ended' && 'message' in halt && halt.message !== undefined;
    const hasPlace = !isBlurred(control) && (status !== 'ended' || hasFailed);
    const breakpoints = points
      .all()
      .flatMap(({ kind, address }) => (kind === 'break' && placeAt(system, address)) || []);
    const { options, console } = system.machine;
    return {
      state: status,
      reason,
      pc,
      mode: system.cpu.describeMode(),
      instructions,
      speed,
      limit: limits.get(control),
      place: hasPlace ? placeAt(system, pc) : undefined,
      stages: stageMarks(control),
      awaitsInput: (isRunning && options.isHosted && system.cpu.waiting && console.wakesGuest) || undefined,
      breakpoints,
      hasFailed,
    };
  }

  private measureSpeed(instructions: number, isRunning: boolean): number {
    const { sample } = this;
    const ms = performance.now();
    if (!isRunning || ms - sample.ms >= SPEED_SAMPLE_MS) {
      const speed = isRunning ? Math.max(0, ((instructions - sample.instructions) * 1000) / (ms - sample.ms)) : 0;
      this.sample = { ms, instructions, speed: Math.round(speed) };
    }
    return this.sample.speed;
  }
}
