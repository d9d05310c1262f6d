// Changes that the user makes to registers and memory.
import type { RunControl } from '../debug/control.js';
import { evaluate, findRegister, whyUnreadable } from '../debug/inspect.js';
import type { RegisterView } from '../engine/cpu.js';
import type { System } from '../engine/system.js';
import { InputError } from '../machine/errors.js';
import { hex, printable } from '../machine/text.js';
import { bitsOfDouble, bitsOfSingle } from './numbers.js';
import { WideRegisters } from './wide-registers.js';

/** Before a place, it says that the address is physical. */
export const PHYSICAL = 'physical ';

/** The bytes of each type that a target may begin with. */
export const SIZES = { byte: 1, word: 4, doubleword: 8, single: 4, double: 8 };

export type Type = keyof typeof SIZES;

const TYPED = new RegExp(`^(?:(${Object.keys(SIZES).join('|')}) +(?=[^ +-]))?(.*)$`, 's');

function parseReal(text: string): number {
  if (/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text)) return Number(text);
  if (/^[-+]?inf(inity)?$/i.test(text)) return text[0] === '-' ? -Infinity : Infinity;
  if (/^nan$/i.test(text)) return NaN;
  throw new InputError(`"${printable(text)}" is not a number such as 1.5 or -2e10`);
}

/** An integer may be a place, such as `table+4`; a character in quotes; or a number with a point, as its encoding. */
function parseValue(system: System, text: string, type: Type): bigint {
  const bits = 8 * SIZES[type];
  if (type === 'single' || type === 'double' || (bits > 8 && /^[-+]?\d+\.\d*(e[-+]?\d+)?$/i.test(text)))
    return bits === 64 ? bitsOfDouble(parseReal(text)) : BigInt(bitsOfSingle(parseReal(text)));
  const character = /^'(.)'$/u.exec(text)?.[1];
  const [, sign, digits] = /^([-+]?)(0x[\da-f]+|0b[01]+|\d+)$/i.exec(text) ?? [];
  const size = BigInt(digits ?? character?.codePointAt(0) ?? evaluate(system, text));
  if (size >> BigInt(bits) !== 0n) throw new InputError(`${printable(text)} does not fit in ${bits} bits`);
  return BigInt.asUintN(bits, sign === '-' ? -size : size);
}

/** `target` is a register or a place, and may begin with a type. */
export function setValue(control: RunControl, target: string, text: string): void {
  const [, type, where] = TYPED.exec(target)! as unknown as [string, Type | undefined, string];
  if (/^\$\w+$/.test(where)) setRegister(control, where, type, text.trim());
  else setMemory(control, where, type ?? 'word', text.trim());
}

function setRegister(control: RunControl, name: string, type: Type | undefined, text: string): void {
  const { system } = control;
  const register = findRegister(system.cpu, name);
  if (!register) throw new InputError(`there is no register named ${printable(name)}`);
  const wide = new WideRegisters(system.cpu);
  const isDouble = type !== undefined && SIZES[type] === 8;
  const pair = (isDouble ? wide.double(register) : undefined) ?? (type ? undefined : wide.integer(register));
  if (isDouble && !pair) throw new InputError(`${name} cannot hold a ${type}`);
  const value = parseValue(system, text, type ?? (pair ? 'doubleword' : 'word'));
  const parts: readonly RegisterView[] = pair ?? [register];
  const words = [value >> 32n, value & 0xffff_ffffn].slice(-parts.length).map(Number);
  const read = (): string => parts.map((part) => part.get()).join();
  const before = read();
  control.edit(() => parts.forEach((part, n) => part.set(words[n])));
  if (words.join() !== before && read() === before) throw new InputError(`${name} cannot be given that value`);
}

function setMemory(control: RunControl, place: string, type: Type, text: string): void {
  const { system } = control;
  const { machine, cpu } = system;
  const value = parseValue(system, text, type);
  const isPhysical = place.startsWith(PHYSICAL);
  const address = evaluate(system, isPhysical ? place.slice(PHYSICAL.length) : place);
  const length = SIZES[type];
  const bytes = Uint8Array.from({ length }, (_, n) => Number((value >> BigInt(8 * n)) & 0xffn));
  if (machine.options.bigEndian) bytes.reverse();
  if (!(isPhysical ? machine.bus.read(address, length) : cpu.readVirtual(address, length))) {
    throw new InputError(isPhysical ? `${hex(address)} is not RAM or ROM` : whyUnreadable(system, address, length));
  }
  control.edit(() => (isPhysical ? machine.bus.write(address, bytes, true) : cpu.writeVirtual(address, bytes)));
}
