// The mnemonics of DLX, in words.
import { RELATIONS, VERBS, when, type Glossary } from '../glossary.js';
import { VECTOR } from './dasit/glossary.js';

const FORMATS: Record<string, string> = { f: 'single', d: 'double', i: 'integer' };
const SIZES: Record<string, string> = { b: 'byte', h: 'halfword', w: 'word', f: 'single', d: 'double' };
const SHIFTS: Record<string, string> = { ll: 'left', rl: 'right, bringing in zeros', ra: 'right, keeping the sign' };

const TRAPS = `Call the host; r14 points at the arguments, and r1 gets the result
0: exit
1, 2: open(path, flags) and close(file)
3, 4: read and write(file, buffer, length)
5: printf(format, ...)`;

// prettier-ignore
const SCALAR: Glossary = [
  [/(add|sub|mul|div)t?([fd])/, (verb, f) => `${VERBS[verb]} ${FORMATS[f]}s`],
  [/(add|sub|mul|div)t?(u)?(i)?/, (verb, u, i) => `${VERBS[verb]} integers${when(i, ', with a constant')}${when(u, ', unsigned')}`],
  [/(and|or|xor)(i)?/, (name, i) => `Bitwise ${name.toUpperCase()}${when(i, ' with a constant')}`],
  [/s(eq|ne|lt|gt|le|ge)(u)?i?/, (test, u) => `Set to 1 if ${RELATIONS[test]}${when(u, ', unsigned')}, and otherwise to 0`],
  [/s(ll|rl|ra)i?/, (way) => `Shift ${SHIFTS[way]}`],
  [/lhi|lui|sethi/, 'Put a constant in the upper 16 bits, and clear the lower'],
  [/l([bhwfd])(u)?/, (size, u) => `Load a ${SIZES[size]} from memory${u ? ', filling with zeros' : 'bh'.includes(size) ? ', extending its sign' : ''}`],
  [/s([bhwfd])/, (size) => `Store a ${SIZES[size]} in memory`],
  [/(eq|ne|lt|gt|le|ge)([fd])/, (test, f) => `Compare ${FORMATS[f]}s, for bfpt and bfpf: the FP flag is set if the first is ${RELATIONS[test]}`],
  [/cvt(.)2(.)/, (from, to) => `Convert from ${FORMATS[from]} to ${FORMATS[to]}, between FP registers`],
  [/mov([fd])/, (f) => `Copy a ${FORMATS[f]}`],
  [/movfp2i/, 'Copy the bits of an FP register to an integer register, without converting'],
  [/movi2fp/, 'Copy the bits of an integer register to an FP register, without converting'],
  [/movi2s|mvts/, 'Copy to a special register'],
  [/movs2i|mvfs/, 'Copy from a special register'],
  [/bfp([tf])/, (tf) => `Branch if the FP flag is ${tf === 't'}`],
  [/b(eq|ne)z?/, (test) => `Branch if the register is ${test === 'eq' ? '' : 'not '}zero`],
  [/j/, 'Go to a label'],
  [/jr|retr/, 'Go to the address in a register; with r31, return from a function'],
  [/jalr?|call/, 'Call a function, and leave the return address in r31'],
  [/rfe/, 'Return from an exception, to the address in iar'],
  [/nop/, 'Do nothing'],
];

// prettier-ignore
const DASIT: Glossary = [
  [/trap/, `With a label, go there, and keep the return address in iar\nWith a number: ${TRAPS}`],
  [/cvt(.)2(.)/, (from, to) => `Convert from ${FORMATS[from]} to ${FORMATS[to]}`],
  ...VECTOR,
];

/** DLXOS's traps go to its own kernel. */
export const glossaryOf = (dialect: string): Glossary => [
  ...(dialect === 'dasit' ? DASIT : []),
  [/trap/, dialect.startsWith('dlxos') ? 'Make a system call; from 0x2000, the board answers it' : TRAPS],
  ...SCALAR,
];
