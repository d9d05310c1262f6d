// Where a command takes an address or a value, a program that was compiled with -g may be given a variable instead.
import type { System } from '../../engine/system.js';
import { InputError } from '../../machine/errors.js';
import { printable } from '../../machine/text.js';
import { evaluate } from '../inspect.js';
import { backtrace } from '../source/backtrace.js';
import { findVariable, type Variable } from '../source/variables.js';

const PART_OF_VARIABLE = /^[&*]|\w(\.|->|\[)\w/;

/** A sum of numbers, symbols and registers comes first, so a global's bare name is still its address. */
export function sumOrVariable(system: System, text: string): number | Variable {
  try {
    return evaluate(system, text);
  } catch (refusal) {
    if (!(refusal instanceof InputError) || text.includes(':')) throw refusal;
    try {
      return findVariable(system, backtrace(system, 1)[0], text.replace(/^&/, ''));
    } catch (other) {
      throw other instanceof InputError && !PART_OF_VARIABLE.test(text) ? refusal : other;
    }
  }
}

/** The size is that of the variable, if one was named. */
export function placeInMemory(system: System, text: string): { address: number; size?: number } {
  const found = sumOrVariable(system, text);
  if (typeof found === 'number') return { address: found };
  const { address, size } = found;
  if (address !== undefined) return { address, size: size > 0 ? size : undefined };
  throw new InputError(`${printable(text)} has no address: the compiler keeps it in a register, or not at all`);
}
