import type { System } from '../engine/system.js';
import { PAGE_SIZE } from '../machine/arena.js';
import { InputError } from '../machine/errors.js';

export type WatchKind = 'load' | 'store' | 'access';

/** A breakpoint or a watchpoint, at a virtual address in any address space. */
export interface Point {
  readonly id: number;
  readonly kind: 'break' | WatchKind;
  readonly address: number;
  readonly length: number;
}

const MAX_POINTS = 4096;

/** Breakpoints and watchpoints. Both stop the machine before the instruction, and neither touches guest memory. */
export class Points {
  private readonly hooks = new Map<Point, { arm(): () => void; disarm?(): void }>();
  private lastId = 0;
  /** The count of instructions at which a watchpoint last stopped the machine; that instruction may now go ahead. */
  private watchedAt = -1;

  constructor(
    private readonly system: System,
    private readonly changed: () => void,
  ) {}

  all(): Point[] {
    return [...this.hooks.keys()];
  }

  /** If the machine stands at that very address, it goes past once, unless `passing` is false. */
  addBreakpoint(address: number, passing = true): Point {
    const { cpu } = this.system;
    const point = this.add('break', address, 4, () => cpu.engine.addBreakpoint(address));
    if (passing && point.address === cpu.pc) this.passBreakpoint();
    return point;
  }

  addWatchpoint(address: number, length = 4, kind: WatchKind = 'store'): Point {
    const [start, end] = [address >>> 0, (address >>> 0) + length];
    if (!(Number.isInteger(length) && length > 0 && end <= 2 ** 32)) {
      throw new InputError('a watchpoint must cover at least a byte, and end within the address space');
    }
    const { machine, cpu } = this.system;
    return this.add(kind, start, length, () =>
      cpu.engine.observeMemory({
        covers: (page) => page < end && start < page + PAGE_SIZE,
        before: (access, at, size) => {
          const matches = at < end && start < at + size && (kind === 'access' || kind === access);
          if (!matches || this.watchedAt === cpu.instructions - 1) return false;
          this.watchedAt = cpu.instructions - 1;
          machine.stop({ reason: 'watchpoint', address: Math.max(at, start), access });
          return true;
        },
      }),
    );
  }

  /** Returns whether there was one. */
  remove(id: number): boolean {
    const point = this.all().find((candidate) => candidate.id === id);
    if (!point) return false;
    this.hooks.get(point)!.disarm?.();
    this.hooks.delete(point);
    this.changed();
    return true;
  }

  breakpointAt(address: number): Point | undefined {
    return this.all().find((point) => point.kind === 'break' && point.address === address >>> 0);
  }

  /** Lets the next instruction run even if it has a breakpoint. */
  passBreakpoint(): void {
    const { engine, pc, instructions } = this.system.cpu;
    engine.stoppedAt = { pc, instructions };
  }

  /** Runs something with the points out of its way, and so at full speed. */
  async lifted<T>(work: () => Promise<T>): Promise<T> {
    for (const hook of this.hooks.values()) {
      hook.disarm?.();
      hook.disarm = undefined;
    }
    try {
      return await work();
    } finally {
      for (const hook of this.hooks.values()) hook.disarm ??= hook.arm();
    }
  }

  /** The machine has been moved to another moment. */
  moved(): void {
    this.watchedAt = -1;
  }

  private add(kind: Point['kind'], address: number, length: number, arm: () => () => void): Point {
    if (this.hooks.size >= MAX_POINTS) throw new InputError(`${MAX_POINTS} breakpoints and watchpoints are the limit`);
    const point = { id: ++this.lastId, kind, address: address >>> 0, length };
    this.hooks.set(point, { arm, disarm: arm() });
    this.changed();
    return point;
  }
}
