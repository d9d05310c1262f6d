// The mnemonics of MIPS32 and of the MIPS64 simulators, in words.
import { RELATIONS, VERBS, when, type Glossary } from '../glossary.js';

const FORMATS: Record<string, string> = { s: 'single', d: 'double', w: '32-bit integer', l: '64-bit integer' };
const SIZES: Record<string, string> = { b: 'byte', h: 'halfword', w: 'word', d: 'doubleword' };
const ROUNDINGS: Record<string, string> = { round: 'to nearest', trunc: 'towards zero', ceil: 'up', floor: 'down' };
const SHIFTS: Record<string, string> = { ll: 'left', rl: 'right, bringing in zeros', ra: 'right, keeping the sign' };

// prettier-ignore
const COMPARISONS: Record<string, string> = {
  f: 'false', un: 'whether either is a NaN', eq: 'fs = ft', ueq: 'fs = ft, or a NaN', olt: 'fs < ft',
  ult: 'fs < ft, or a NaN', ole: 'fs ≤ ft', ule: 'fs ≤ ft, or a NaN', sf: 'false', ngle: 'whether either is a NaN',
  seq: 'fs = ft', ngl: 'fs = ft, or a NaN', lt: 'fs < ft', nge: 'fs < ft, or a NaN', le: 'fs ≤ ft', ngt: 'fs ≤ ft, or a NaN',
};

const SPIM_CALLS = `Make the system call whose number is in $v0
1, 11, 4: print the integer, character or string in $a0
2, 3: print the single or double in $f12
5, 12: read an integer or a character into $v0
6, 7: read a single or a double into $f0
8: read a string to $a0, in at most $a1 bytes
9: get $a0 bytes of heap; $v0 has their address
10, 17: exit; exit with the status in $a0
13: open the file named at $a0; $a1 is 0 to read, 1 to write
14, 15: read or write file $a0 at $a1, for $a2 bytes
16: close file $a0
30, 32: the time in $a1 and $a0; sleep for $a0 ms
34, 35, 36: print $a0 in hex, in binary or unsigned
41, 42: a random integer in $a0; one below $a1`;

const wide = (d: string): string => when(d, ' in 64 bits');
const signed = (u: string): string => (u ? 'unsigned' : 'signed');
const likely = (l: string): string => when(l, '; otherwise skip the delay slot');

// prettier-ignore
const FLOATING: Glossary = [
  [/(add|sub|mul|div)\.(.)/, (verb, f) => `${VERBS[verb]} ${FORMATS[f]}s: fd ← fs ${{ add: '+', sub: '−', mul: '×', div: '÷' }[verb]} ft`],
  [/(n)?m(add|sub)\.(.)/, (n, verb, f) => `Of ${FORMATS[f]}s: fd ← ${when(n, '−(')}fs × ft ${verb === 'add' ? '+' : '−'} fr${when(n, ')')}`],
  [/(sqrt|abs|neg|recip|rsqrt|mov)\.(.)/, (name, f) =>
    `Of a ${FORMATS[f]}: fd ← ${{ sqrt: '√fs', abs: '|fs|', neg: '−fs', recip: '1 ÷ fs', rsqrt: '1 ÷ √fs', mov: 'fs' }[name]}`],
  [/cvt\.(.)\.(.)/, (to, from) => `Convert the ${FORMATS[from]} in fs to a ${FORMATS[to]} in fd`],
  [/(round|trunc|ceil|floor)\.(.)\.(.)/, (way, to, from) => `Round the ${FORMATS[from]} in fs ${ROUNDINGS[way]}, to a ${FORMATS[to]} in fd`],
  [/c\.(\w+)\.(.)/, (test, f) => `Compare ${FORMATS[f]}s, for bc1t and bc1f: the condition flag ← ${COMPARISONS[test]}`],
  [/bc1([ft])(l)?/, (tf, l) => `Branch if the FPU's condition flag is ${tf === 't'}${likely(l)}`],
  [/mov([ft])(?:\.(.))?/, (tf, f) => `Copy a ${FORMATS[f] ?? 'register'} if the FPU's condition flag is ${tf === 't'}`],
  [/mov([zn])(?:\.(.))?/, (z, f) => `Copy a ${FORMATS[f] ?? 'register'} if rt is ${z === 'z' ? '' : 'not '}zero`],
  [/(d)?mf(h)?c1(\.d)?/, (d, h, pair) => `Copy ${d || pair ? '64 bits' : h ? 'the upper half' : 'the bits'} of fs to the CPU, without converting`],
  [/(d)?mt(h)?c1(\.d)?/, (d, h, pair) => `Copy ${d || pair ? '64' : '32'} bits from the CPU to ${when(h, 'the upper half of ')}fs, without converting`],
  [/c([ft])c1/, (way) => `Copy rt ${way === 'f' ? 'from' : 'to'} a control register of the FPU`],
  [/li\.(.)/, (f) => `Put a constant ${FORMATS[f]} in a register of the FPU`],
  [/([ls])(?:\.([sd])|([wdu])x?c1)(?:\.far)?/, (way, f, size) =>
    `${way === 'l' ? 'Load' : 'Store'} a ${f === 's' || size === 'w' ? 'single' : 'double'} ${way === 'l' ? 'into' : 'from'} a register of the FPU`],
];

// prettier-ignore
const INTEGER: Glossary = [
  [/(d)?(add|sub)(i|u|iu|ui)?/, (d, verb, kind) =>
    `${VERBS[verb]}${kind.includes('i') ? ' a constant' : ''}${wide(d)}, ${kind.includes('u') ? 'ignoring overflow' : 'with an exception on overflow'}`],
  [/(and|or|xor|nor|not)(i)?/, (name, i) => `Bitwise ${name.toUpperCase()}${when(i, ' with a constant')}`],
  [/slt(i)?(u)?/, (i, u) => `Set to 1 if less${when(i, ' than a constant')}, ${signed(u)}, and otherwise to 0`],
  [/s(eq|ne|gt|ge|le)(u)?/, (test, u) => `Set to 1 if ${RELATIONS[test]}${when(u, ', unsigned')}, and otherwise to 0`],
  [/(d)?s(ll|rl|ra)(v)?(32)?/, (d, way, v, more) => `Shift${wide(d)} ${SHIFTS[way]}${when(v, ', by a register')}${when(more, ', by 32 more')}`],
  [/ro(?:tr|r|(l))v?/, (left) => `Rotate ${left ? 'left' : 'right'}`],
  [/(d)?mult(u)?/, (d, u) => `Multiply${wide(d)}, ${signed(u)}: hi gets the upper half of the product, and lo the lower`],
  [/(d)?div(u)?/, (d, u) => `Divide${wide(d)}, ${signed(u)}. With two operands, lo gets the quotient and hi the remainder`],
  [/(d)?mul(o)?(u)?/, (d, o, u) => `Multiply${wide(d)}${when(u, ', unsigned')}, ${o ? 'with an exception on overflow' : 'keeping the lower half'}`],
  [/dmuh(u)?/, (u) => `The upper half of a product of 64 bits by 64, ${signed(u)}`],
  [/(?:rem|dmod)(u)?/, (u) => `The remainder of a division, ${signed(u)}`],
  [/m(add|sub)(u)?/, (verb, u) => `Multiply, ${signed(u)}, and ${verb === 'add' ? 'add the product to' : 'subtract the product from'} hi and lo`],
  [/m([ft])(hi|lo)/, (way, half) => `Copy ${way === 'f' ? 'from' : 'to'} ${half}, where a division leaves its ${half === 'hi' ? 'remainder' : 'quotient'}`],
  [/cl([zo])/, (bit) => `Count the leading ${bit === 'z' ? 'zeros' : 'ones'}`],
  [/se([bh])/, (size) => `Extend the sign of a ${SIZES[size]}`],
  [/ext/, 'Extract a field of bits'],
  [/ins/, 'Insert a field of bits'],
  [/wsbh/, 'Swap the bytes of each halfword'],
  [/lui/, 'Put a constant in the upper 16 bits, and clear the lower'],
  [/li/, 'Put a constant in a register'],
  [/la/, 'Put an address in a register, without reading what is there'],
  [/move/, 'Copy the second register to the first'],
  [/negu?/, 'Negate'],
  [/abs/, 'The absolute value'],

  [/l([bhwd])(u)?/, (size, u) => `Load a ${SIZES[size]} from memory${u ? ', filling with zeros' : 'bh'.includes(size) ? ', extending its sign' : ''}`],
  [/s([bhwd])/, (size) => `Store a ${SIZES[size]} in memory`],
  [/u([ls])([hw])u?/, (way, size) => `${way === 'l' ? 'Load' : 'Store'} a ${SIZES[size]} at an address that may be unaligned`],
  [/([ls])w([lr])/, (way, side) => `${way === 'l' ? 'Load' : 'Store'} the ${side === 'l' ? 'upper' : 'lower'} part of an unaligned word`],
  [/ll/, 'Load a word, and watch it for sc'],
  [/sc/, 'Store a word if nothing has intervened since ll; rt gets 1 if so, and otherwise 0'],
  [/([ls])\w+\.far/, (way) => `${way === 'l' ? 'Load from' : 'Store at'} a distant address`],

  [/[bj]/, 'Go to a label'],
  [/jr(?:\.hb)?/, 'Go to the address in a register; with $ra, return from a function'],
  [/(?:jal|bal)/, 'Call a function: go to a label, and leave the return address in $ra'],
  [/jalr(?:\.hb)?/, 'Call the function whose address is in a register'],
  [/b(eq|ne|lt|le|gt|ge)(z)?(u)?(al)?(l)?/, (test, z, u, link, l) =>
    `${link ? 'Call' : 'Branch'} if ${RELATIONS[test]}${when(z, ', compared with zero')}${when(u, ', unsigned')}${likely(l)}`],
  [/t(eq|ne|lt|ge)i?(u)?/, (test, u) => `Raise an exception if ${RELATIONS[test]}${when(u, ', unsigned')}`],
  [/nop|ssnop|pause/, 'Do nothing'],
  [/break|sdbbp/, 'Raise a breakpoint exception'],
];

// prettier-ignore
const PRIVILEGED: Glossary = [
  [/m([ft])c0/, (way) => `Copy rt ${way === 'f' ? 'from' : 'to'} a register of CP0: 8 is BadVAddr, 12 Status, 13 Cause and 14 EPC`],
  [/eret/, 'Return from an exception, to the address in EPC'],
  [/deret/, 'Return from a debug exception'],
  [/([de])i/, (way) => `${way === 'd' ? 'Disable' : 'Enable'} interrupts; rt gets what Status was`],
  [/wait/, 'Sleep until an interrupt'],
  [/ehb/, 'Wait until changes to CP0 have taken effect'],
  [/tlbr/, 'Read the entry of the TLB at Index'],
  [/tlbw([ir])/, (which) => `Write the entry of the TLB at ${which === 'i' ? 'Index' : 'Random'}`],
  [/tlbp/, 'Look for EntryHi in the TLB, and put its place in Index'],
  [/(rd|wr)pgpr/, (way) => `${way === 'rd' ? 'Read' : 'Write'} a register of the previous shadow set`],
  [/rdhwr/, 'Read a hardware register, such as 29 for the thread pointer'],
  [/cache/, 'Operate on a line of a cache'],
  [/prefx?/, 'Hint that memory will soon be used'],
  [/synci/, 'Make instructions that were just written fit to run'],
  [/sync\w*/, 'Finish earlier loads and stores before later ones'],
  [/(?:[ls][wd])?c2/, 'For coprocessor 2, which this CPU lacks'],
];

export const GLOSSARY: Glossary = [[/syscall/, SPIM_CALLS], ...FLOATING, ...INTEGER, ...PRIVILEGED];
