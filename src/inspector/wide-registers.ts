// A CPU shows its registers as words. These are the pairs of them that hold 64 bits.
import { decodeFields } from '../debug/inspect.js';
import type { Cpu, RegisterView } from '../engine/cpu.js';
import { isaOf } from '../isa/index.js';

export type Pair = readonly [high: RegisterView, low: RegisterView];

export class WideRegisters {
  private readonly byName: Map<string, RegisterView>;

  constructor(private readonly cpu: Cpu) {
    this.byName = new Map(cpu.registers().map((register) => [register.name, register]));
  }

  /** Of a general register, on a 64-bit CPU. */
  integer(low: RegisterView): Pair | undefined {
    const high = this.byName.get(`${low.name}h`);
    return high && low.group === 'general' ? [high, low] : undefined;
  }

  /** Undefined unless a double can have this register's name. */
  double(register: RegisterView): Pair | undefined {
    const number = Number(/^f(\d+)$/.exec(register.name)?.[1]);
    const [high, status] = [`${register.name}h`, 'status'].map((name) => this.byName.get(name));
    if (high) {
      const isPaired = status && decodeFields(status).find(({ name }) => name === 'FR')?.value === 0;
      return isPaired && number % 2 === 1 ? undefined : [high, register];
    }
    const hasPairs = isaOf(this.cpu).pipelineRoles.floatNumber(1, true) === 0;
    return hasPairs && number % 2 === 0 ? [register, this.byName.get(`f${number + 1}`)!] : undefined;
  }
}
