// The run control that gdb, the monitor, the web inspector and the library share.
import type { PastException } from '../engine/exception-log.js';
import type { Multiprocessor } from '../engine/multiprocessor.js';
import { severalCpus, type System } from '../engine/system.js';
import { drive, EARLY_LIMIT, type Limits, type Run } from '../machine/drive.js';
import { InputError } from '../machine/errors.js';
import type { Stop } from '../machine/stop.js';
import { History, type HistoryOptions } from './history/history.js';
import { diverged, InputLog } from './history/inputs.js';
import { Points } from './points.js';

/** Why a controlled machine is not running. */
export type Halt =
  | Stop
  /** It has gone the number of instructions that was asked, forwards or backwards. */
  | { reason: 'stepped' }
  /** Going backwards, it has come to the earliest moment that is kept. */
  | { reason: 'beginning' };

/** When `ended`, the guest has exited or is stuck. It can still be examined, reset or taken backwards. */
export type ControlStatus = 'running' | 'paused' | 'ended';

export interface ControlOptions {
  /** Whether to keep checkpoints for going backwards, which only the virtual clock allows. Default: true. */
  history?: boolean | HistoryOptions;
}

/** A checkpoint is left this far short of where a step back lands, so that the steps that follow are quick. */
const RUN_UP = 20_000;

/** Points slow the machine, and a hit is usually near. So the search for one looks at ever longer stretches. */
const SEARCH = { first: 250_000, firstForTest: 2000, growth: 8 };

const PAUSED: Stop = { reason: 'paused' };
/** One of several CPUs has reached its goal. */
const ARRIVED: Stop = { reason: 'paused' };

const isHit = ({ reason }: Halt): boolean => reason === 'breakpoint' || reason === 'watchpoint';

/** Runs a machine for debuggers. It starts paused. State may be read at any time; change it through `edit`. */
export class RunControl {
  status: ControlStatus = 'paused';
  /** Why it last stopped. */
  halt: Halt = PAUSED;
  readonly points: Points;
  /** Called after each change of status, of the points, or by `edit`. */
  readonly listeners = new Set<() => void>();
  /** Called when the machine has been reset, or its whole state replaced. */
  readonly restartListeners = new Set<() => void>();
  /** Present under the virtual clock. */
  readonly inputs: InputLog | undefined;
  /** While this is set, `edit` and `reset` refuse, and it is their reason. */
  readOnly: string | undefined;
  /** Every run forwards goes through this, so that a session can put its own limits on all of them. */
  bound: (run: Run) => Run = (run) => run;
  private readonly history: History | undefined;
  private motion: Promise<Halt> | undefined;
  private pauseWanted = false;
  private inBatch = false;
  /** Of several CPUs, the one that debuggers see. It changes when they choose another, or another stops the machine. */
  private chosen: number;

  constructor(
    readonly system: System,
    { history = true }: ControlOptions = {},
  ) {
    const { machine, cpu } = system;
    this.chosen = cpu.cpus?.current ?? 0;
    this.points = new Points(system, () => this.announce());
    if (machine.clock.kind === 'virtual') this.inputs = new InputLog(machine);
    if (history && this.inputs) this.history = new History(system, this.inputs, history === true ? {} : history);
  }

  /** The latest last. */
  recentExceptions(): PastException[] {
    return this.system.cpu.exceptionLog.all();
  }

  /** Why `stepBack` and `reverseContinue` would refuse; undefined if they work. */
  get whyNoReverse(): string | undefined {
    if (this.history) return undefined;
    return this.system.machine.clock.kind === 'real' ? 'going backwards needs --clock virtual' : 'no history is kept';
  }

  /** Runs until something stops it. If it is already moving, this only waits for that. `alone` is as for `step`. */
  resume(limits: Limits = {}, alone = false): Promise<Halt> {
    if (this.status === 'ended') return Promise.resolve(this.halt);
    return this.move(() => this.forwards(limits, alone));
  }

  /** Makes `system.cpu` stand for one of the machine's CPUs, and has steps count its instructions. */
  chooseCpu(number: number): void {
    const { cpus } = this.system.cpu;
    if (!cpus && number !== 0) throw new InputError('there is only CPU 0');
    cpus?.load((this.chosen = cpus.check(number)));
    this.announce();
  }

  /** A delay slot is a step of its own. Other CPUs have their turns meanwhile, and with `alone` they stop at no point. */
  step(count = 1, alone = false): Promise<Halt> {
    if (this.status === 'ended') return Promise.resolve(this.halt);
    const cpus = severalCpus(this.system);
    if (cpus) return this.move(() => this.stepChosen(cpus, count, alone));
    return this.move(async () => {
      const target = this.system.cpu.instructions + count;
      const stop = await this.forwards({ instructions: count });
      return stop.reason === 'limit' && this.system.cpu.instructions === target ? { reason: 'stepped' } : stop;
    });
  }

  /** Called from an observer or a listener, it stops the machine at the end of the current instruction. */
  async pause(): Promise<Halt> {
    if (!this.motion) return this.halt;
    this.pauseWanted = true;
    if (this.inBatch) this.system.machine.stop(PAUSED);
    else this.system.machine.wake();
    return this.motion;
  }

  /** It passes over breakpoints and watchpoints. */
  async stepBack(count = 1): Promise<Halt> {
    const history = this.needHistory();
    return this.move(async () => {
      const cpus = severalCpus(this.system);
      const wanted = cpus ? await this.findEarlierStep(cpus, history, count) : this.system.cpu.instructions - count;
      if (wanted === undefined) return PAUSED;
      const target = Math.max(wanted, history.start);
      if (!(await this.returnTo(history, target))) return PAUSED;
      return { reason: target === wanted ? 'stepped' : 'beginning' };
    });
  }

  /**
   * Goes back to the last moment that a test accepts. Ever longer stretches of the past are run again, each with a new
   * test, which is asked after every instruction.
   */
  async stepBackTo(newTest: () => () => boolean): Promise<Halt> {
    const history = this.needHistory();
    const { cpu } = this.system;
    return this.move(async () => {
      const now = cpu.instructions;
      for (let stretch = SEARCH.firstForTest; ; stretch *= SEARCH.growth) {
        const start = Math.max(now - stretch, history.start);
        if (!(await this.returnTo(history, start))) return PAUSED;
        const accepts = newTest();
        let found: number | undefined;
        const ask = (): void => void (accepts() && cpu.instructions < now && (found = cpu.instructions));
        ask();
        const detach = cpu.engine.observeInstructions(ask);
        if (!(await this.repeatTo(history, now).finally(detach))) return PAUSED;
        if (found === undefined && start > history.start) continue;
        if (!(await this.returnTo(history, found ?? history.start))) return PAUSED;
        return { reason: found === undefined ? 'beginning' : 'stepped' };
      }
    });
  }

  /** Goes back to the last moment at which a breakpoint or a watchpoint would have stopped the machine. */
  async reverseContinue(): Promise<Halt> {
    const history = this.needHistory();
    const { cpu } = this.system;
    return this.move(async () => {
      let [end, stretch] = [cpu.instructions, SEARCH.first];
      while (end > history.start && this.points.all().length > 0) {
        if (!(await this.approach(history, end - 1, stretch))) return PAUSED;
        const start = cpu.instructions;
        const last = { hits: 0, stop: PAUSED };
        const count = (stop: Stop): boolean => {
          last.hits++;
          last.stop = stop;
          return false;
        };
        if (!(await this.repeatTo(history, end, count))) return PAUSED;
        if (last.hits > 0) {
          this.rewind(history, start);
          await this.repeatTo(history, end, () => cpu.instructions >= start && --last.hits === 0);
          return last.hits === 0 ? last.stop : PAUSED;
        }
        [end, stretch] = [start, stretch * SEARCH.growth];
      }
      this.rewind(history, history.start);
      return { reason: 'beginning' };
    });
  }

  /**
   * Runs something that changes the machine from outside, such as a write to a register. If the machine had gone
   * backwards, what followed is forgotten. A guest that was stuck may try again.
   */
  edit<T>(change: () => T): T {
    if (this.readOnly) throw new InputError(this.readOnly);
    this.history?.diverge();
    const result = change();
    if (this.halt.reason === 'stuck' && this.status === 'ended') this.settle(PAUSED);
    else this.announce();
    return result;
  }

  /** Runs something that replaces the machine's whole state, such as a snapshot. History begins again. */
  async restart(replace: () => void): Promise<void> {
    if (this.readOnly) throw new InputError(this.readOnly);
    await this.pause();
    this.history?.diverge();
    replace();
    this.history?.diverge(true);
    for (const listener of this.restartListeners) listener();
    this.system.cpu.exceptionLog.forgetFrom(0);
    this.points.moved();
    this.settle(PAUSED);
  }

  /** Leaves it paused at the first instruction. */
  reset(): Promise<void> {
    return this.restart(() => this.system.machine.reset());
  }

  private async stepChosen(cpus: Multiprocessor, count: number, alone: boolean): Promise<Halt> {
    const cpu = this.chosen;
    const executed = cpus.executed(cpu) + count;
    cpus.goal = { cpu, executed };
    const stop = await this.forwards({}, alone).finally(() => (cpus.goal = undefined));
    if (stop !== ARRIVED) return stop;
    const address = cpus.pcOf(cpu);
    return this.points.breakpointAt(address) ? { reason: 'breakpoint', address } : { reason: 'stepped' };
  }

  /** The machine's count of instructions just before the chosen CPU's last `count`. Undefined if it is paused first. */
  private async findEarlierStep(cpus: Multiprocessor, history: History, count: number): Promise<number | undefined> {
    const { chosen: cpu } = this;
    const [now, wanted] = [cpus.instructions, cpus.executed(cpu) - count];
    if (cpus.running === cpu && now - count >= cpus.state.turn.start) return now - count;
    while (cpus.executed(cpu) > wanted) {
      if (cpus.instructions <= history.start) return -1;
      this.rewind(history, cpus.instructions - 1);
    }
    cpus.goal = { cpu, executed: wanted + 1 };
    await this.repeatTo(history, now).finally(() => (cpus.goal = undefined));
    return cpus.executed(cpu) > wanted ? cpus.instructions - 1 : undefined;
  }

  private needHistory(): History {
    if (!this.history) throw new InputError(this.whyNoReverse);
    return this.history;
  }

  private move(action: () => Promise<Halt>): Promise<Halt> {
    if (this.motion) return this.motion;
    this.status = 'running';
    this.pauseWanted = false;
    // The action starts once `motion` is set, so that an observer can pause it from the first instruction.
    const motion = (this.motion = Promise.resolve()
      .then(action)
      .then(
        (halt) => this.settle(halt),
        (error: unknown) => {
          this.settle(PAUSED);
          throw error;
        },
      ));
    this.announce();
    return motion;
  }

  private settle(halt: Halt): Halt {
    this.motion = undefined;
    this.halt = halt;
    this.status = halt.reason === 'exit' || halt.reason === 'stuck' ? 'ended' : 'paused';
    const { cpus } = this.system.cpu;
    if (cpus && (isHit(halt) || halt.reason === 'stuck')) this.chosen = cpus.running;
    cpus?.load(this.chosen);
    if (this.points.breakpointAt(this.system.cpu.pc)) this.points.passBreakpoint();
    this.announce();
    return halt;
  }

  private announce(): void {
    for (const listener of [...this.listeners]) listener();
  }

  private async forwards(limits: Limits, alone = false): Promise<Stop> {
    const { history, inputs } = this;
    const { machine, cpu } = this.system;
    const start = cpu.instructions;
    const stop = await this.drive(
      limits,
      this.bound((count) => {
        if (!history) inputs?.forgetBefore(inputs.mark());
        const result = (history ?? inputs ?? machine).run(count);
        const isAtPoint = result.reason === 'watchpoint' || (result.reason === 'breakpoint' && !result.request);
        return alone && isAtPoint && (cpu.cpus?.running ?? 0) !== this.chosen ? EARLY_LIMIT : result;
      }),
    );
    // The next run goes past a breakpoint that it starts on, so this one must not keep quiet about it.
    const isUnreported = stop.reason === 'limit' && cpu.instructions > start && !cpu.waiting;
    const { pc } = machine.processor;
    return isUnreported && this.points.breakpointAt(pc) ? { reason: 'breakpoint', address: pc } : stop;
  }

  private drive(limits: Limits, run: Run): Promise<Stop> {
    const { cpus } = this.system.cpu;
    return drive(this.system.machine, limits, (count) => {
      if (cpus?.goal && cpus.executed(cpus.goal.cpu) >= cpus.goal.executed) return ARRIVED;
      if (this.pauseWanted) return PAUSED;
      this.inBatch = true;
      try {
        const result = run(count);
        return this.pauseWanted && result.reason === 'idle' ? PAUSED : result;
      } finally {
        this.inBatch = false;
        cpus?.load(this.chosen);
      }
    });
  }

  private rewind(history: History, instructions: number): void {
    history.rewind(instructions);
    this.points.moved();
    this.system.cpu.exceptionLog.forgetFrom(this.system.cpu.instructions + 1);
  }

  /** False if it is paused on the way. */
  private async returnTo(history: History, target: number): Promise<boolean> {
    return (await this.approach(history, target, RUN_UP)) && this.repeatTo(history, target);
  }

  /** Goes to a checkpoint near before `target`, making one `margin` short of it if need be. False if it is paused. */
  private async approach(history: History, target: number, margin: number): Promise<boolean> {
    this.rewind(history, target);
    if (target - this.system.cpu.instructions <= 2 * margin) return true;
    if (!(await this.points.lifted(() => this.repeatTo(history, target - margin)))) return false;
    history.checkpoint();
    return true;
  }

  /** Runs again as far as a count of instructions, or a hit that `stopsAt` accepts. Returns whether it got to the count. */
  private async repeatTo(history: History, target: number, stopsAt = (_hit: Stop) => false): Promise<boolean> {
    const { cpu } = this.system;
    await this.drive({ instructions: target - cpu.instructions }, (count) => {
      const before = cpu.instructions;
      const result = history.run(count);
      if (result.reason === 'breakpoint' && result.request !== undefined) return EARLY_LIMIT;
      if (result.reason === 'breakpoint' || result.reason === 'watchpoint')
        return stopsAt(result) ? result : EARLY_LIMIT;
      if (result.reason === 'limit' || result.reason === 'paused') return result;
      if (cpu.instructions === before) throw diverged(before);
      return EARLY_LIMIT;
    });
    return cpu.instructions === target;
  }
}
