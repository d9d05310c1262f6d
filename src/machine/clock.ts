export type ClockKind = 'real' | 'virtual';

/** Unless its board says otherwise, the virtual clock's CPU runs 250 million instructions a second. */
export const NS_PER_INSTRUCTION = 4;

/** The virtual calendar always starts at 2000-01-01T00:00:00Z. */
const VIRTUAL_START_MS = 946_684_800_000;

/** One timer of a device. It fires once for each `set`. */
export class Deadline {
  /** Nanoseconds on the machine's clock; Infinity while it is not set. */
  time = Infinity;

  constructor(
    readonly name: string,
    readonly fire: () => void,
    private readonly clock: Clock,
  ) {}

  set(time: number): void {
    const sooner = time < this.time;
    this.time = time;
    if (sooner) this.clock.onSooner();
  }

  cancel(): void {
    this.time = Infinity;
  }

  fireIfDue(now: number): void {
    if (this.time > now) return;
    this.cancel();
    this.fire();
  }
}

/** A machine's time, in nanoseconds since power-on. Devices post deadlines on it and are never ticked. */
export class Clock {
  readonly deadlines: Deadline[] = [];
  /** Deadlines of the host's, for meters and the like. They change nothing in the guest, and no snapshot holds them. */
  readonly samplers = new Set<Deadline>();
  readonly state: {
    /** Virtual clock: the idle time skipped. Real clock: the time at the last pause. */
    offset: number;
    /** The calendar time of power-on, in milliseconds since 1970. */
    startMs: number;
  };
  /** Called when a deadline moves closer, so that the CPU's budget is worked out again. */
  onSooner: () => void = () => {};
  /** Called by `setCalendar`. */
  readonly calendarListeners = new Set<() => void>();
  /** For a guest that sees the host's files: the real calendar is not to lose the time that loading takes. */
  datesFromFirstRun = false;
  private runningSince: number | undefined;

  constructor(
    readonly kind: ClockKind,
    private readonly cycles: () => number,
    readonly nsPerInstruction = NS_PER_INSTRUCTION,
  ) {
    this.state = { offset: 0, startMs: kind === 'real' ? Date.now() : VIRTUAL_START_MS };
  }

  now(): number {
    if (this.kind === 'virtual') return this.state.offset + this.cycles() * this.nsPerInstruction;
    if (this.runningSince === undefined) return this.state.offset;
    return this.state.offset + Math.floor((performance.now() - this.runningSince) * 1e6);
  }

  /** The calendar time, in milliseconds since 1970. */
  dateMs(): number {
    return this.state.startMs + this.now() / 1e6;
  }

  /** Before the first run: moves the calendar time of power-on. */
  setCalendar(startMs: number): void {
    this.state.startMs = startMs;
    for (const listener of this.calendarListeners) listener();
  }

  /** The name must be unique in the machine: snapshots store the deadline under it. */
  deadline(name: string, fire: () => void): Deadline {
    const deadline = new Deadline(name, fire, this);
    this.deadlines.push(deadline);
    return deadline;
  }

  /** The time of the earliest deadline, or Infinity. */
  next(): number {
    let next = Infinity;
    for (const { time } of this.deadlines) if (time < next) next = time;
    return next;
  }

  /** Calls `sample` each time that `interval` more nanoseconds have passed. Returns the function that stops it. */
  sampleEvery(interval: number, sample: () => void): () => void {
    const fire = (): void => {
      sampler.set(this.now() + interval);
      sample();
    };
    const sampler = new Deadline('sampler', fire, this);
    this.samplers.add(sampler);
    sampler.set(this.now() + interval);
    return () => void this.samplers.delete(sampler);
  }

  /** Like `next`, but samplers count too. */
  nextOfAll(): number {
    let next = this.next();
    if (this.samplers.size > 0) for (const { time } of this.samplers) if (time < next) next = time;
    return next;
  }

  /** Fires each deadline that has passed, once. */
  fireDue(): void {
    const now = this.now();
    for (const deadline of this.deadlines) deadline.fireIfDue(now);
    if (this.samplers.size > 0) for (const sampler of this.samplers) sampler.fireIfDue(now);
  }

  /** Virtual clock only: lets idle time pass at once. */
  skipTo(time: number): void {
    this.state.offset += Math.max(0, Math.ceil(time - this.now()));
  }

  /** A slow device keeps the CPU waiting. Only the virtual clock needs telling. */
  stall(nanoseconds: number): void {
    if (this.kind !== 'virtual') return;
    this.state.offset += nanoseconds;
    this.onSooner();
  }

  get isRunning(): boolean {
    return this.runningSince !== undefined;
  }

  /** The real clock stands still while its machine is paused. */
  resume(): void {
    if (this.kind !== 'real' || this.isRunning) return;
    this.runningSince = performance.now();
    // Rounded up, so that no file of the host's seems to come from the future.
    if (this.datesFromFirstRun && this.state.offset === 0) this.state.startMs = Date.now() + 1;
  }

  pause(): void {
    if (this.runningSince === undefined) return;
    this.state.offset = this.now();
    this.runningSince = undefined;
  }
}
