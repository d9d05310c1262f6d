// DASIT's additions to DLX. Opcode 0x3c has AltiVec's own formats and extended opcodes; 0x3d to 0x3f have the rest.
import { namedField, signedField, unsignedField, type Field } from '../../../engine/fields.js';
import { rowMakers, type Form, type Row } from '../../../engine/table.js';
import * as v from '../../../engine/vocabulary.js';
import type { Register, Word } from '../../../engine/vocabulary.js';
import type { DlxCore } from '../core.js';
import { FIELDS } from '../fields.js';
import { checkDivisor } from '../integer.js';
import { vector, VECTOR_NAMES, vscr, Vscr } from '../registers.js';
import { OPERATIONS, WORDS, type Operation, type Shape } from './operations.js';

/** The first word stands for the register, which is enough for the timing models to see what depends on what. */
const field: Field<Register<'i32'>> = { ...namedField(5, VECTOR_NAMES), operand: (bits) => vector.at(v.shl(bits, 2)) };

const { op, alias } = rowMakers({
  ...FIELDS,
  ...{ md: field, ma: field, mb: field, mc: field },
  ...{ shift: unsignedField(4), scale: unsignedField(5), constant: signedField(5) },
});

/** `at` is the index of a register's first word. */
const get = (cpu: DlxCore, at: number): Uint8Array => WORDS.write([...cpu.view(vector).subarray(at, at + 4)]);
const set = (cpu: DlxCore, at: number, bytes: Uint8Array): void => cpu.view(vector).set(WORDS.read(bytes), at);

const wordOf = ({ index }: Register<'i32'>, n: number): Register<'i32'> => vector.at(v.add(index, n));
const binary = (value: number, width: number): string => value.toString(2).padStart(width, '0');

/** The fields between the destination and the extended opcode, that opcode's width, and the syntax. */
const FORMATS: Record<Shape, [fields: string, width: number, syntax: string]> = {
  'a b': ['ma mb', 11, 'ma, mb'],
  'a b c': ['ma mb mc', 6, 'ma, mb, mc'],
  'a c b': ['ma mb mc', 6, 'ma, mc, mb'],
  'a b shift': ['ma mb 0 shift', 6, 'ma, mb, shift'],
  b: ['00000 mb', 11, 'mb'],
  'b unsigned': ['scale mb', 11, 'mb, scale'],
  signed: ['constant 00000', 11, 'constant'],
};

function computing([mnemonic, code, shape, compute]: Operation): Row {
  const [fields, width, syntax] = FORMATS[shape];
  const handler = (cpu: DlxCore, destination: number, word: number, n: number): void => {
    const [a, b, c] = [16, 11, 6].map((shift) => get(cpu, 4 * ((word >> shift) & 31)));
    const saturate = (value: number, { least, most }: { least: number; most: number }): number => {
      if (value < least || value > most) cpu.set(vscr, cpu.get(vscr) | Vscr.saturated);
      return Math.min(Math.max(value, least), most);
    };
    set(cpu, destination, compute({ a, b, c, n, saturate, flushes: (cpu.get(vscr) & Vscr.nonJava) !== 0 }));
  };
  return op(mnemonic, `111100 md ${fields} ${binary(code, width)}`, `md, ${syntax}`, (o) =>
    v.perform(handler, o.md.index, o.word, o.shift ?? o.scale ?? o.constant ?? 0),
  );
}

/** The index is the least significant word of a vector register. */
const indexed = (
  mnemonic: string,
  code: number,
  effect: (md: Register<'i32'>, address: Word, word: Word) => void,
): Row =>
  op(mnemonic, `111101 md rs1 mb ${binary(code, 11)}`, 'md, rs1, mb', ({ md, rs1, mb, word }) =>
    effect(md, v.add(rs1, wordOf(mb, 3)), word),
  );

const load = (mnemonic: string, code: number): Row =>
  indexed(mnemonic, code, (md, address) => {
    const halves = [0, 8].map((offset) => v.load64(v.add(v.and(address, -16), offset)));
    halves.flatMap((half) => [v.long.high(half), v.long.low(half)]).forEach((word, n) => wordOf(md, n).set(word));
  });

/** A row can store 8 bytes at most, so a handler does it. */
const store = (mnemonic: string, code: number): Row =>
  indexed(mnemonic, code, (md, address, word) => {
    const handler = (cpu: DlxCore, instruction: number, at: number): void => {
      const first = 4 * ((instruction >> 21) & 31);
      cpu.engine.storeWords(at, cpu.view(vector).subarray(first, first + 4));
    };
    v.perform(handler, word, v.and(address, -16));
    // Never reached. It tells the timing models that this is a store, and of which register.
    v.store32(address, md);
  });

const ELEMENTS = {
  1: { load: v.load8, store: v.store8 },
  2: { load: v.load16, store: v.store16 },
  4: { load: v.load32, store: v.store32 },
};

type ElementSize = keyof typeof ELEMENTS;

/** Where the element that an address selects is: in which of a register's words, and how many bits up in that. */
const placeOf = (address: Word, size: ElementSize): { word: Word; shift: Word } => ({
  word: v.bits(address, 3, 2),
  shift: v.shl(v.and(v.not(address), 4 - size), 3),
});

/** The other elements keep their values. */
const loadElement = (mnemonic: string, code: number, size: ElementSize): Row =>
  indexed(mnemonic, code, (md, address) => {
    const { word, shift } = placeOf(address, size);
    const element = v.shl(ELEMENTS[size].load(v.and(address, -size)), shift);
    const mask = v.shl(-1 >>> (32 - 8 * size), shift);
    for (let n = 0; n < 4; n++) wordOf(md, n).set(v.merge(wordOf(md, n), element, v.select(v.eq(word, n), mask, 0)));
  });

const storeElement = (mnemonic: string, code: number, size: ElementSize): Row =>
  indexed(mnemonic, code, (md, address) => {
    const { word, shift } = placeOf(address, size);
    const chosen = [1, 2, 3].reduce<Word>((other, n) => v.select(v.eq(word, n), wordOf(md, n), other), wordOf(md, 0));
    ELEMENTS[size].store(v.and(address, -size), v.shr(chosen, shift));
  });

/** The operand of vperm that aligns the data at an address. */
const permutation = (mnemonic: string, code: number, first: (offset: Word) => Word): Row =>
  indexed(mnemonic, code, (md, address) => {
    const base = v.mul(first(v.and(address, 15)), 0x0101_0101);
    for (let n = 0; n < 4; n++) wordOf(md, n).set(v.add(base, 0x0001_0203 + n * 0x0404_0404));
  });

// prettier-ignore
export const DASIT_ROWS: readonly Row[] = [
  ...OPERATIONS.map(computing),
  op('mfvscr', `111100 md 0000000000 ${binary(1540, 11)}`, 'md', ({ md }) => [0, 0, 0, vscr].forEach((value, n) => wordOf(md, n).set(value))),
  op('mtvscr', `111100 0000000000 mb ${binary(1604, 11)}`, 'mb', ({ mb }) => vscr.set(v.and(wordOf(mb, 3), Vscr.saturated | Vscr.nonJava))),
  load('lvx', 0), load('lvxl', 1),
  loadElement('lvebx', 2, 1), loadElement('lvehx', 3, 2), loadElement('lvewx', 4, 4),
  store('stvx', 8), store('stvxl', 9),
  storeElement('stvebx', 10, 1), storeElement('stvehx', 11, 2), storeElement('stvewx', 12, 4),
  permutation('lvsl', 16, (offset) => offset),
  permutation('lvsr', 17, (offset) => v.sub(16, offset)),

  op('cvtf2i', '111101 fs1 00000 rd 00000 100000',   'rd, fs1', ({ rd, fs1 }) => rd.set(v.single.toWord(fs1))),
  op('cvtd2i', '111101 ds1 0 00000 rd 00000 100001', 'rd, ds1', ({ rd, ds1 }) => rd.set(v.double.toWord(ds1))),
  op('cvti2f', '111101 rs1 00000 fd 00000 100010',   'fd, rs1', ({ fd, rs1 }) => fd.set(v.single.fromWord(rs1))),
  op('cvti2d', '111101 rs1 00000 dd 0 00000 100011', 'dd, rs1', ({ dd, rs1 }) => dd.set(v.double.fromWord(rs1))),
  op('multui', '111110 rs1 rd unsigned', 'rd, rs1, unsigned', ({ rd, rs1, unsigned }) => rd.set(v.mul(rs1, unsigned))),
  op('divui',  '111111 rs1 rd unsigned', 'rd, rs1, unsigned', ({ rd, rs1, unsigned }) => {
    checkDivisor(v.isZero(unsigned));
    rd.set(v.divu(rs1, unsigned).quotient);
  }),
];

/** DASIT's own spellings of three additions. */
export const DASIT_ALIASES: readonly Form[] = Object.entries({ vaddhum: 64, vaddhus: 576, vaddhss: 832 }).map(
  ([mnemonic, code]) => alias(mnemonic, `111100 md ma mb ${binary(code, 11)}`, 'md, ma, mb'),
);
