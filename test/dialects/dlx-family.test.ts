import { describe, expect, test } from 'vitest';
import { ENGINES, mipsbox } from '../support/cli.js';
import { lines, runDialect } from '../support/dialects.js';
import { scratch } from '../support/files.js';

describe.each(ENGINES)('DASIT on the %s', (engine) => {
  const run = (text, options = {}) => runDialect(lines(text), { engine, ...options });

  test('adds 1 to a hundred floats, four at a time', () => {
    const { bytes, program } = run(
      `.data|${'.float "9.0", "8.0", 7, 6, 5, 4, 3, 2, 1, 0|'.repeat(10)}.text|vspltisw m1, #1|vcfsx m1, m1, #0|` +
        'top: lvx m2 r1 m0|vaddfp m2 m2 m1|stvx m2, r1, m0|addi r1, r1, #16|slti r2, r1, #400|bnez r2, top|trap #0',
    );
    expect(program.dialect).toBe('dasit');
    for (let n = 0; n < 100; n++) expect(bytes(4 * n, 4).readFloatBE()).toBe(10 - (n % 10));
  });

  test.each([
    ['lvsl m1, r1, m0', '030405060708090a0b0c0d0e0f101112'],
    ['lvsr m1, r1, m0', '0d0e0f101112131415161718191a1b1c'],
    ['lvsl m2, r0, m0|stvx m2, r0, m0|lvehx m1, r1, m0', '00000203'.padEnd(32, '0')],
    ['vspltisb m2, #-1|vaddhus m2, m2, m2|mfvscr m1', '1'.padStart(32, '0')],
  ])('%s', (text, expected) => {
    expect(run(`addi r1, r0, #3|${text}|stvx m1, r0, m0|trap #0`).bytes(0, 16).toString('hex')).toBe(expected);
  });

  test('a trap calls a label', () => {
    const text = 'trap there|multui r1, r1, #3|cvti2f f1, r1|cvtf2i r2, f1|trap #0|there: addi r1, r0, #7|rfe';
    expect(run(text, { dialect: 'dasit' }).register('r2')).toBe(21);
  });
});

test.each([
  ['dasit', 'lvx m1, r0, m0|vaddfp m2, m1, m1|vand m3, m2, m2', { raw: 4 }],
  ['dasit', 'multf f1, f2, f3|addf f1, f2, f3', { waw: 0 }],
])('%s stalls for %s', (model, text, stalls) => {
  expect(runDialect(lines(`${text}|trap #0`), { dialect: model, pipeline: model }).stalls).toMatchObject(stalls);
});

const DLXVIEW = {
  'a.i': lines('put r1 0x1000|put $2 0x2000|fput f0 3.14 d'),
  'a.d': lines('.data 0x1000|.global done|.double 1|.space 784|done: .double 2|.data 0x2000|.double 2'),
  'a.s': lines(
    'top: ld f2, 0(r1)|multd f4, f2, f0|ld f6, 0(r2)|addd f6, f4, f6|sd 0(r2), f6|addi r1, r1, 8|addi r2, r2, 8|' +
      'sgti r3, r1, done|beqz r3, top|nop|ld f8, 0x2000(r0)|trap #0',
  ),
};

test.each(['a.i a.d a.s', 'a.s a.i a.d'])("DLXview's files %s are one program", async (files) => {
  const { stderr } = await mipsbox(['run', '--dump-state', '-', ...files.split(' ')], { cwd: scratch(DLXVIEW) });
  const { r1, r2, r3, f8, f9 } = JSON.parse(stderr).registers;
  expect([r1, r2, r3]).toEqual([0x1320, 0x2320, 1]);
  expect(Buffer.from(f8.toString(16) + f9.toString(16).padStart(8, '0'), 'hex').readDoubleBE()).toBeCloseTo(5.14, 10);
});

test('a bad line of a .i file is named', async () => {
  const cwd = scratch({ ...DLXVIEW, 'a.i': lines('put r1 1|fput f1 2 d') });
  expect((await mipsbox(['run', 'a.i', 'a.d', 'a.s'], { cwd })).stderr).toMatch(
    /a\.i:2.*a double needs an even register/,
  );
});
