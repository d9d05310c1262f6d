import { describe, expect, test } from 'vitest';
import { ENGINES, mipsbox } from '../support/cli.js';
import { lines, runDialect } from '../support/dialects.js';
import { scratch } from '../support/files.js';

const run = (text, options = {}) => runDialect(lines(text), { dialect: 'tda1819', ...options });
const EXAMPLE = '.data|num1: .word -20|num2: .hword 80|.code|lw r1, num1(r0)|daddi r3, r2, -5|addf f3, f1, f2|halt';

describe.each(ENGINES)('on the %s', (engine) => {
  test("the manual's example has its bytes and its results", () => {
    const { bytes, register } = run(EXAMPLE, { engine });
    expect(bytes(0x1000, 6).toString('hex')).toBe('ecffffff5000');
    expect(bytes(0x2000, 21).toString('hex')).toBe('060801001000' + '08190302fbffffff' + '051c131112' + '0281');
    expect([register('r1') | 0, register('r3') | 0]).toEqual([-20, -5]);
  });

  test.each([
    ['daddi r0, r0, 0x12345678|dadd r1, r0, r0', 0x2468_acf0],
    ['.data|a: .byte -1|b: .word 7|.code|lb r2, a(r0)|lw r3, b(r0)|dadd r1, r2, r3', 262],
    ['daddi r2, r0, 5|top: dadd r1, r1, r2|daddi r2, r2, -1|bnez r2, top', 15],
    ['daddi r2, r0, 0x80000001|dslsi r1, r2, 4', 0x8000_0010],
    ['.data|x: .float 2.75|.code|lf f1, x(r0)|ltf f0, f1|bfpf end|ti f2, f1|mrf r2, f2|neg r1, r2|end:', -3 >>> 0],
  ])('%s', (text, r1) => expect(run(text, { engine }).register('r1')).toBe(r1));
});

// The counts are those of the processor's VHDL for these programs.
test.each([
  ['five independent instructions', 'nop|nop|nop|nop', 9],
  ['a reader of the last result', 'daddi r1, r0, 1|dadd r2, r1, r1', 10],
  ['a reader that arrives during the write', 'daddi r1, r0, 1|nop|nop|dadd r2, r0, r1', 9],
  ['a branch that is not taken', 'bnez r0, end|nop|end: nop', 9],
  ['a branch that is taken', 'beqz r0, end|nop|end: nop', 9],
  ['a jump', 'jmp end|nop|end: nop', 8],
  ['a branch on a compare', 'ltf f1, f2|bfpt end|end: nop', 13],
  ['halt after an FP operation', 'addf f1, f2, f3', 9],
  ['a clash for MEM', 'addf f1, f2, f3|nop|nop|nop|nop|nop', 12],
  ['a load that would overtake a product', 'mulf f1, f2, f3|lf f1, 0x1000(r0)|nop|nop|nop', 13],
])('%s', (_, text, cycles) => expect(run(`${text}|halt`, { pipeline: 'tda1819' }).cycles).toBe(cycles));

test('an FP instruction is in eight stages', () => {
  const [{ stages }] = run('addf f1, f2, f3|halt', { pipeline: 'tda1819' }).rows;
  expect(stages.map(({ label, cycle }) => `${label}@${cycle}`).join(' ')).toBe(
    'IF@1 ID@2 A1@3 A2@4 A3@5 A4@6 MEM@7 WB@8',
  );
});

test('faults name their lines', () => {
  expect(run('nop|ddiv r1, r2, r3')).toMatchObject({
    status: 136,
    message: expect.stringMatching(/:2: division by zero/),
  });
  expect(() => run('jmp 0x2001')).toThrow(/:1: there is no instruction at 0x2001/);
});

test('the dialect is guessed, and the listing has the bytes', async () => {
  const cwd = scratch({ 'a.asm': lines(EXAMPLE) });
  expect((await mipsbox(['disasm', 'a.asm'], { cwd })).stdout).toMatch(
    /2006: +08 19 03 02 fb ff ff ff +daddi r3, r2, -5/,
  );
});
