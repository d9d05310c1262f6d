// The mnemonics of SPARC V8, in words.
import { VERBS, when, type Glossary } from '../glossary.js';

const FORMATS: Record<string, string> = { s: 'single', d: 'double', i: 'integer' };
const SIZES: Record<string, string> = { b: 'byte', h: 'halfword', w: 'word', '': 'word', d: 'doubleword' };
const SHIFTS: Record<string, string> = { ll: 'left', rl: 'right, bringing in zeros', ra: 'right, keeping the sign' };

// prettier-ignore
const CONDITIONS: Record<string, string> = {
  '': 'always', a: 'always', n: 'never', e: 'if equal', eq: 'if equal', z: 'if zero', ne: 'if not equal', nz: 'if not zero',
  l: 'if less', lt: 'if less', le: 'if less or equal', g: 'if greater', gt: 'if greater', ge: 'if greater or equal',
};

// prettier-ignore
const INTEGER_CONDITIONS: Record<string, string> = {
  ...CONDITIONS, lu: 'if less, unsigned', leu: 'if less or equal, unsigned', gu: 'if greater, unsigned',
  geu: 'if greater or equal, unsigned', cs: 'if the carry is set', cc: 'if the carry is clear', neg: 'if negative',
  pos: 'if not negative', vs: 'on overflow', vc: 'if there was no overflow',
};

// prettier-ignore
const FLOAT_CONDITIONS: Record<string, string> = {
  ...CONDITIONS, lg: 'if less or greater', u: 'if unordered', o: 'if ordered', ul: 'if unordered or less',
  ug: 'if unordered or greater', ue: 'if unordered or equal', ule: 'unless greater', uge: 'unless less',
};

const anyOf = (conditions: object): string => `(${Object.keys(conditions).join('|')})`;
const setting = (cc: string): string => when(cc, ', and set the condition codes');
const annulling = (a: string): string => when(a, '; the delay slot runs only if a conditional branch is taken');

// prettier-ignore
export const GLOSSARY: Glossary = [
  [/(add|sub)(x)?(cc)?/, (verb, x, cc) => `${VERBS[verb]}${when(x, ' with the carry')}${setting(cc)}`],
  [/t(add|sub)cc(tv)?/, (verb, tv) => `${VERBS[verb]} tagged words${when(tv, ', and trap on overflow')}`],
  [/(and|or|xor|xnor)(n)?(cc)?/, (name, n, cc) => `Bitwise ${name.toUpperCase()}${when(n, ' with the complement')}${setting(cc)}`],
  [/([us])mul(cc)?/, (u, cc) => `Multiply, ${u === 'u' ? 'unsigned' : 'signed'}, with the upper half in %y${setting(cc)}`],
  [/([us])div(cc)?/, (u, cc) => `Divide, ${u === 'u' ? 'unsigned' : 'signed'}; %y is the upper half of the dividend${setting(cc)}`],
  [/mulscc/, 'One step of a multiplication'],
  [/s(ll|rl|ra)/, (way) => `Shift ${SHIFTS[way]}`],
  [/sethi/, 'Put a constant in the upper 22 bits, and clear the lower'],
  [/set/, 'Put a constant or an address in a register'],
  [/mov/, 'Copy the first operand to the second'],
  [/cmp/, 'Set the condition codes by the first operand minus the second'],
  [/tst/, 'Set the condition codes by a register'],
  [/(inc|dec)(cc)?/, (way, cc) => `${way === 'inc' ? 'Add' : 'Subtract'} 1, or a constant${setting(cc)}`],
  [/b(tst|set|clr|tog)/, (way) => `${{ tst: 'Test', set: 'Set', clr: 'Clear', tog: 'Invert' }[way]} some bits`],
  [/clr[bh]?/, 'Set to zero'],
  [/neg/, 'Negate'],
  [/not/, 'Bitwise NOT'],
  [/ldstuba?/, 'Load a byte and set it to 0xff, atomically'],
  [/swapa?/, 'Exchange a register with a word of memory, atomically'],
  [/casa/, 'Compare and swap, atomically'],
  [/ld([us])?([bhwd])?(a)?/, (u, size, a) => `Load a ${SIZES[size]}${u === 's' ? ', extending its sign' : ''}${when(a, ', from another address space')}`],
  [/st[us]?([bhwd])?(a)?/, (size, a) => `Store a ${SIZES[size]}${when(a, ', in another address space')}`],
  [/call/, "Call a function, and leave this instruction's address in %o7"],
  [/jmpl?/, 'Go to an address that registers give'],
  [/ret(l)?/, (leaf) => `Return from a function that has ${leaf ? 'not ' : ''}used save`],
  [/rett/, 'Return from a trap'],
  [/save/, 'Take a new window of registers, in which the outs are the ins, and add'],
  [/restore/, "Go back to the caller's window of registers, and add"],
  [/(rd|wr)/, (way) => `${way === 'rd' ? 'Read' : 'Write'} a state register, such as %y or %psr`],
  [new RegExp(`b${anyOf(INTEGER_CONDITIONS)}(,a)?`), (test, a) => `Branch ${INTEGER_CONDITIONS[test]}${annulling(a)}`],
  [new RegExp(`fb${anyOf(FLOAT_CONDITIONS)}(,a)?`), (test, a) => `Branch ${FLOAT_CONDITIONS[test]}, by the last fcmp${annulling(a)}`],
  [new RegExp(`t${anyOf(INTEGER_CONDITIONS)}`), (test) => `Trap ${INTEGER_CONDITIONS[test]}`],
  [/f(add|sub|mul|div)([sd])/, (verb, f) => `${VERBS[verb]} ${FORMATS[f]}s: fd ← fs1 ${{ add: '+', sub: '−', mul: '×', div: '÷' }[verb]} fs2`],
  [/f(sqrt|abs|neg|mov)([sd])/, (name, f) => `Of a ${FORMATS[f]}: fd ← ${{ sqrt: '√fs2', abs: '|fs2|', neg: '−fs2', mov: 'fs2' }[name]}`],
  [/fsmuld/, 'Multiply singles, for a double'],
  [/f(.)to(.)/, (from, to) => `Convert the ${FORMATS[from]} in fs2 to ${to === 'i' ? 'an integer, towards zero,' : `a ${FORMATS[to]}`} in fd`],
  [/fcmp(e)?([sd])/, (e, f) => `Compare ${FORMATS[f]}s${when(e, '; any NaN is an invalid operation')}`],
  [/i?flush/, 'Make an instruction that was just written fit to run'],
  [/stbar/, 'Finish earlier stores before later ones'],
  [/unimp/, 'Raise an illegal_instruction trap'],
  [/nop/, 'Do nothing'],
  [/cb.*|cpop./, 'For a coprocessor, which this CPU lacks'],
];
