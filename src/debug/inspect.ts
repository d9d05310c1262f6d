// What every debugger shows of a machine, whatever its ISA. Nothing here changes the machine.
import type { Cpu, RegisterView } from '../engine/cpu.js';
import { disassemble } from '../engine/disassembler.js';
import { severalCpus, type System } from '../engine/system.js';
import { InputError } from '../machine/errors.js';
import { Memory } from '../machine/memory.js';
import { hex, printable } from '../machine/text.js';
import type { Halt } from './control.js';

export interface RegisterGroup {
  name: string;
  registers: RegisterView[];
}

/** `general` comes first. The mode in words and the tables are `cpu.describeMode()` and `cpu.tables()`. */
export function registerGroups(cpu: Cpu): RegisterGroup[] {
  const registers = cpu.registers();
  const names = new Set(registers.map(({ group }) => group));
  return [...names].map((name) => ({ name, registers: registers.filter(({ group }) => group === name) }));
}

/** The name may be in either case, and start with `$` or `%`. A number, bare or after `r`, counts general registers. */
export function findRegister(cpu: Cpu, name: string): RegisterView | undefined {
  const bare = name.replace(/^[$%]/, '').toLowerCase();
  const registers = cpu.registers();
  const number = Number(/^r?(\d+)$/.exec(bare)?.[1]);
  const named = (wanted: string): RegisterView | undefined => registers.find((register) => register.name === wanted);
  return named(bare) ?? (bare === 'fp' ? named('s8') : number < 32 ? registers[number] : undefined);
}

export function decodeFields(register: RegisterView): { name: string; value: number; width: number }[] {
  const whole = register.get();
  return Object.entries(register.fields ?? {}).map(([name, [high, low]]) => {
    const width = high - low + 1;
    return { name, value: (whole >>> low) % 2 ** width, width };
  });
}

export interface ListingLine {
  address: number;
  /** Such as `main+0x24`. */
  place?: string;
  /** Undefined where there is no memory. */
  word?: number;
  text: string;
}

export function listing({ machine: { symbols }, cpu }: System, start: number, count: number): ListingLine[] {
  return Array.from({ length: count }, (_, n) => {
    const address = ((start & ~3) + 4 * n) >>> 0;
    const word = cpu.readWord(address);
    const text = word === undefined ? '(no memory)' : disassemble(cpu.isa, word, address, symbols);
    return { address, place: symbols.nameOf(address), word, text };
  });
}

export interface BusRow {
  start: number;
  /** The first address after it. */
  end: number;
  name: string;
  kind: 'RAM' | 'ROM' | 'device';
}

export function busMap({ machine }: System): BusRow[] {
  return machine.bus.spans().map(({ start, end, mapping: { name, target, storesTo } }) => {
    const memoryKind = storesTo ? 'ROM' : 'RAM';
    return { start, end, name, kind: target instanceof Memory ? memoryKind : 'device' };
  });
}

export interface CpuRow {
  number: number;
  isCurrent: boolean;
  status: string;
  pc: number;
  instructions: number;
}

export function cpuRows({ cpu }: System): CpuRow[] {
  const { cpus, pc, instructions } = cpu;
  if (!cpus) return [{ number: 0, isCurrent: true, status: cpu.waiting ? 'waiting' : 'running', pc, instructions }];
  return Array.from({ length: cpus.count }, (_, number) => ({
    number,
    isCurrent: number === cpus.current,
    status: cpus.statusOf(number),
    pc: cpus.pcOf(number),
    instructions: cpus.executed(number),
  }));
}

/** Why `readVirtual` finds nothing in a range. */
export function whyUnreadable({ machine, cpu }: System, start: number, length = 1): string {
  let address = start >>> 0;
  for (let size = length; size > 1;) {
    const half = size >>> 1;
    const isFirstHalfFine = cpu.readVirtual(address, half) !== undefined;
    if (isFirstHalfFine) address = (address + half) >>> 0;
    size = isFirstHalfFine ? size - half : half;
  }
  const probe = cpu.probe(address, 'load');
  if ('failure' in probe) return `${hex(address)} has no translation: ${probe.failure}`;
  const device = machine.bus.find(probe.physical)?.mapping.name;
  const what = device ? `a register of ${device}, which a debugger leaves alone` : 'where there is nothing';
  return `${hex(address)} is physical ${hex(probe.physical)}, ${what}`;
}

/** A sum of numbers, symbols and registers, such as `main+0x24` or `$sp-8`. A symbol hides a register's bare name. */
export function evaluate({ machine, cpu }: System, expression: string): number {
  if (/:\d+$/.test(expression)) {
    const address = machine.symbols.addressOfLine(expression);
    if (address !== undefined) return address;
    throw new InputError(
      `no instruction is at or after ${printable(expression)}; a compiled program needs -g for its lines to be known`,
    );
  }
  const term = (text: string): number => {
    const isNumber = /^(0x[\da-f]+|0b[01]+|\d+)$/i.test(text);
    const value = isNumber ? Number(text) : (machine.symbols.addressOf(text) ?? findRegister(cpu, text)?.get());
    if (value === undefined) throw new InputError(`"${printable(text)}" is not a number, a symbol or a register`);
    if (value >= 2 ** 32) throw new InputError(`${text} does not fit in 32 bits`);
    return value;
  };
  const terms = expression.replace(/\s/g, '').split(/(?=[+-])/);
  return terms.reduce((sum, text) => sum + (text[0] === '-' ? -1 : 1) * term(text.replace(/^[+-]/, '')), 0) >>> 0;
}

/** Why the machine stopped, in a line. */
export function describeHalt({ machine: { symbols }, cpu }: System, halt: Halt): string {
  const cpus = severalCpus({ cpu });
  const place = symbols.describe(cpu.pc) + (cpus ? ` on CPU ${cpus.current}` : '');
  switch (halt.reason) {
    case 'exit':
      return halt.message ?? `the guest exited with status ${halt.status}`;
    case 'stuck':
      return halt.message;
    case 'limit':
      return `reached the ${halt.limit === 'time' ? 'time' : 'instruction'} limit at ${place}`;
    case 'breakpoint':
      return `${halt.request ?? 'breakpoint'} at ${place}`;
    case 'watchpoint':
      return `watchpoint: ${place} is about to ${halt.access === 'load' ? 'load from' : 'store to'} ${symbols.describe(halt.address)}`;
    case 'beginning':
      return `reached the beginning of history at ${place}`;
    default:
      return `${halt.reason === 'stepped' ? 'stepped to' : 'paused at'} ${place}`;
  }
}
