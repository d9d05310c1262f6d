// The pseudo-instructions of SPIM and MARS, beyond the table's aliases. Each is right with and without delay slots.
//
// Operands: rd, rs, rt, fd and ft are registers; `value` and `target` are any expressions; `small`, `unsigned`, `negatable`
// and `nought` are constants that allow a shorter expansion (see dialect.ts).
import { pseudo, type Pseudo } from '../../../assembler/dialect.js';

const MOVES = [
  pseudo('li', 'rd, value', 'lui $at, value >> 16 & 0xffff; ori rd, $at, value & 0xffff'),
  pseudo('la', 'rd, value', 'li rd, value'),
  pseudo('la', 'rd, small(rs)', 'addiu rd, rs, small'),
  pseudo('la', 'rd, value(rs)', 'la $at, value; addu rd, rs, $at'),
  pseudo('lui', 'rd, small', 'lui rd, small & 0xffff'),
];

/** Each operation on two registers, its twin with an immediate, and the constants that the twin takes. */
const TWINS = [
  ['add', 'addi', 'small'],
  ['addu', 'addiu', 'small'],
  ['slt', 'slti', 'small'],
  ['sltu', 'sltiu', 'small'],
  ['and', 'andi', 'unsigned'],
  ['or', 'ori', 'unsigned'],
  ['xor', 'xori', 'unsigned'],
];

const throughAt = (name: string, operation = name): Pseudo =>
  pseudo(name, 'rd, rs, value', `li $at, value; ${operation} rd, rs, $at`);

/** The destination may stand for the first source too. */
const inPlace = (name: string): Pseudo[] => [
  pseudo(name, 'rd, rt', `${name} rd, rd, rt`),
  pseudo(name, 'rd, value', `${name} rd, rd, value`),
];

const ARITHMETIC = [
  ...TWINS.flatMap(([name, twin, fitting]) => [
    pseudo(name, `rd, rs, ${fitting}`, `${twin} rd, rs, ${fitting}`),
    throughAt(name),
    throughAt(twin, name),
    ...inPlace(name),
    pseudo(twin, 'rd, value', `${twin} rd, rd, value`),
  ]),
  ...[
    ['sub', 'subi', 'addi'],
    ['subu', 'subiu', 'addiu'],
  ].flatMap(([name, twin, add]) => [
    pseudo(name, 'rd, rs, negatable', `${add} rd, rs, -negatable`),
    throughAt(name),
    ...inPlace(name),
    pseudo(twin, 'rd, rs, value', `${name} rd, rs, value`),
    pseudo(twin, 'rd, value', `${name} rd, rd, value`),
  ]),
  throughAt('nor'),
  ...inPlace('nor'),
  pseudo('not', 'rd, rs', 'nor rd, rs, $zero'),
  pseudo('abs', 'rd, rs', 'sra $at, rs, 31; xor rd, $at, rs; subu rd, rd, $at'),
  ...['not', 'neg', 'negu', 'abs'].map((name) => pseudo(name, 'rd', `${name} rd, rd`)),
];

const SHIFTS = [
  ...['sll', 'srl', 'sra'].flatMap((name) => [
    pseudo(name, 'rd, rs, rt', `${name}v rd, rs, rt`),
    pseudo(`${name}v`, 'rd, rs, value', `${name} rd, rs, value`),
    ...inPlace(name),
  ]),
  pseudo('ror', 'rd, rs, rt', 'rorv rd, rs, rt'),
  pseudo('rol', 'rd, rs, rt', 'negu $at, rt; rorv rd, rs, $at'),
  pseudo('rol', 'rd, rs, value', 'ror rd, rs, -value & 31'),
];

/** The codes by which MIPS compilers have always told a debugger why they broke. */
export const BreakCode = { overflow: 6, divideByZero: 7 } as const;

const breakUnless = (branch: string, code: number): string => `${branch}, .+12; nop; break ${code}`;

const MULTIPLICATIONS = [
  throughAt('mul'),
  ...inPlace('mul'),
  pseudo('mulu', 'rd, rs, rt', 'multu rs, rt; mflo rd'),
  pseudo(
    'mulo',
    'rd, rs, rt',
    `mult rs, rt; mfhi $at; mflo rd; sra rd, rd, 31; ${breakUnless('beq $at, rd', BreakCode.overflow)}; mflo rd`,
  ),
  pseudo(
    'mulou',
    'rd, rs, rt',
    `multu rs, rt; mfhi $at; ${breakUnless('beq $at, $zero', BreakCode.overflow)}; mflo rd`,
  ),
  ...['mulu', 'mulo', 'mulou'].map((name) => throughAt(name)),
  ...[
    ['div', 'div', 'mflo'],
    ['divu', 'divu', 'mflo'],
    ['rem', 'div', 'mfhi'],
    ['remu', 'divu', 'mfhi'],
  ].flatMap(([name, divide, fetch]) => [
    pseudo(
      name,
      'rd, rs, rt',
      `${breakUnless('bne rt, $zero', BreakCode.divideByZero)}; ${divide} rs, rt; ${fetch} rd`,
    ),
    pseudo(name, 'rd, rs, nought', `break ${BreakCode.divideByZero}`),
    pseudo(name, 'rd, rs, value', `li $at, value; ${divide} rs, $at; ${fetch} rd`),
  ]),
];

const COMPARISONS = [
  pseudo('seq', 'rd, rs, rt', 'subu rd, rs, rt; sltiu rd, rd, 1'),
  pseudo('sne', 'rd, rs, rt', 'subu rd, rs, rt; sltu rd, $zero, rd'),
  ...['', 'u'].flatMap((u) => [
    pseudo(`sgt${u}`, 'rd, rs, rt', `slt${u} rd, rt, rs`),
    pseudo(`sge${u}`, 'rd, rs, rt', `slt${u} rd, rs, rt; xori rd, rd, 1`),
    pseudo(`sle${u}`, 'rd, rs, rt', `slt${u} rd, rt, rs; xori rd, rd, 1`),
  ]),
  ...['seq', 'sne', 'sgt', 'sgtu', 'sge', 'sgeu', 'sle', 'sleu'].map((name) => throughAt(name)),
];

const BRANCHES = [
  ...['', 'u'].flatMap((u) => [
    pseudo(`blt${u}`, 'rs, rt, target', `slt${u} $at, rs, rt; bne $at, $zero, target`),
    pseudo(`bge${u}`, 'rs, rt, target', `slt${u} $at, rs, rt; beq $at, $zero, target`),
    pseudo(`bgt${u}`, 'rs, rt, target', `blt${u} rt, rs, target`),
    pseudo(`ble${u}`, 'rs, rt, target', `bge${u} rt, rs, target`),
    pseudo(`blt${u}`, 'rs, small, target', `slti${u} $at, rs, small; bne $at, $zero, target`),
    pseudo(`bge${u}`, 'rs, small, target', `slti${u} $at, rs, small; beq $at, $zero, target`),
  ]),
  ...['beq', 'bne', 'beql', 'bnel', 'blt', 'bltu', 'bge', 'bgeu', 'bgt', 'bgtu', 'ble', 'bleu'].flatMap((name) => [
    pseudo(name, 'rs, nought, target', `${name} rs, $zero, target`),
    pseudo(name, 'rs, value, target', `li $at, value; ${name} rs, $at, target`),
  ]),
  ...['j', 'jal'].flatMap((name) => [
    pseudo(name, 'rs', `${name}r rs`),
    pseudo(`${name}r`, 'target', `${name} target`),
  ]),
];

const JUMP = 'lui $at, code >> 16 & 0xffff; ori $at, $at, code & 0xffff; jr $at';

/**
 * MARS lets a branch go to any label, as from a handler back into `.text`, since it never runs the word that it makes.
 * With delay slots, the next instruction is in the slot of the `jr`, and so runs either way.
 */
export const FAR_BRANCHES: readonly Pseudo[] = [
  ...[
    ['rs, rt', 'beq', 'bne'],
    ['rs', 'beqz', 'bnez'],
    ['rs', 'bltz', 'bgez'],
    ['rs', 'blez', 'bgtz'],
  ].flatMap(([operands, ...pair]) =>
    pair.map((name, n) => pseudo(name, `${operands}, code`, `${pair[1 - n]} ${operands}, .+20; nop; ${JUMP}`)),
  ),
  pseudo('b', 'code', JUMP),
];

/** Any address, for an instruction that takes only a 16-bit offset from a register. */
const anyAddress = (name: string, register: string, operation = name): Pseudo[] => [
  pseudo(name, `${register}, small(rs)`, `${operation} ${register}, small(rs)`),
  pseudo(name, `${register}, small`, `${operation} ${register}, small($zero)`),
  pseudo(name, `${register}, value`, `lui $at, %hi(value); ${operation} ${register}, %lo(value)($at)`),
  pseudo(
    name,
    `${register}, value(rs)`,
    `lui $at, %hi(value); addu $at, $at, rs; ${operation} ${register}, %lo(value)($at)`,
  ),
];

/** An access in several steps, which find the address in $at. */
const inSteps = (name: string, steps: (next: string) => string): Pseudo[] =>
  ['value', 'value(rs)'].map((at) => pseudo(name, `rt, ${at}`, ({ rt }) => `la $at, ${at}; ${steps(`$${rt + 1}`)}`));

function transfers(bigEndian: boolean): Pseudo[] {
  /** The offsets of the most and least significant bytes of a word, and of a half. */
  const [top, bottom, high, low] = bigEndian ? [0, 3, 0, 1] : [3, 0, 1, 0];
  const half = (load: string) => () => `${load} rt, ${high}($at); lbu $at, ${low}($at); sll rt, 8; or rt, $at`;
  return [
    ...'lb lbu lh lhu lw lwl lwr ll sb sh sw swl swr sc'.split(' ').flatMap((name) => anyAddress(name, 'rt')),
    ...Object.entries({ 'l.s': 'lwc1', 'l.d': 'ldc1', 's.s': 'swc1', 's.d': 'sdc1' }).flatMap(([name, operation]) => [
      ...anyAddress(name, 'ft', operation),
      ...anyAddress(operation, 'ft'),
    ]),
    ...inSteps('ld', (next) => `lw rt, 0($at); lw ${next}, 4($at)`),
    ...inSteps('sd', (next) => `sw rt, 0($at); sw ${next}, 4($at)`),
    ...inSteps('ulw', () => `lwl rt, ${top}($at); lwr rt, ${bottom}($at)`),
    ...inSteps('usw', () => `swl rt, ${top}($at); swr rt, ${bottom}($at)`),
    ...inSteps('ulh', half('lb')),
    ...inSteps('ulhu', half('lbu')),
    ...inSteps('ush', () => `sb rt, ${low}($at); ror rt, rt, 8; sb rt, ${high}($at); ror rt, rt, 24`),
  ];
}

const FLOATING = [
  ...['movf', 'movt'].flatMap((name) => [
    pseudo(name, 'rd, rs', `${name} rd, rs, 0`),
    ...['s', 'd'].map((format) => pseudo(`${name}.${format}`, 'fd, ft', `${name}.${format} fd, ft, 0`)),
  ]),
  pseudo('li.s', 'ft, real', ({ real }) => `li $at, ${new Int32Array(Float32Array.of(real).buffer)[0]}; mtc1 $at, ft`),
  pseudo('li.d', 'ft, real', ({ ft, real }) => {
    const view = new DataView(new ArrayBuffer(8));
    view.setFloat64(0, real);
    return `li $at, ${view.getInt32(4)}; mtc1 $at, ft; li $at, ${view.getInt32(0)}; mtc1 $at, $f${ft + 1}`;
  }),
  ...['mfc1', 'mtc1'].map((name) =>
    pseudo(`${name}.d`, 'rt, ft', ({ rt, ft }) => `${name} rt, ft; ${name} $${rt + 1}, $f${ft + 1}`),
  ),
];

export function mipsPseudos(bigEndian: boolean): Pseudo[] {
  return [MOVES, ARITHMETIC, SHIFTS, MULTIPLICATIONS, COMPARISONS, BRANCHES, transfers(bigEndian), FLOATING].flat();
}
