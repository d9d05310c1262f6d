import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { ENGINES, mipsbox } from '../support/cli.js';
import { lines, runDialect } from '../support/dialects.js';
import { scratch } from '../support/files.js';

describe.each(ENGINES)('DASIT on the %s', (engine) => {
  const run = (text, options = {}) => runDialect(lines(text), { engine, ...options });

  test('adds 1 to a hundred floats, in a quarter of the time with vectors', () => {
    const data = `.data|${'.float "9.0", "8.0", 7, 6, 5, 4, 3, 2, 1, 0|'.repeat(10)}.text|`;
    const next = (step) => `addi r1, r1, #${step}|slti r2, r1, #400|bnez r2, top|trap #0`;
    const scalar = run(
      `${data}addi r3, r0, #1|cvti2f f1, r3|top: lf f2, 0(r1)|addf f2, f2, f1|sf 0(r1), f2|${next(4)}`,
      {
        dialect: 'dasit',
        pipeline: 'dasit',
      },
    );
    const vectors = `${data}vspltisw m1, #1|vcfsx m1, m1, #0|top: lvx m2 r1 m0|vaddfp m2 m2 m1|stvx m2, r1, m0|${next(16)}`;
    const vector = run(vectors, { pipeline: 'dasit' });
    for (const { bytes, program } of [scalar, vector, run(vectors)]) {
      expect(program.dialect).toBe('dasit');
      for (let n = 0; n < 100; n++) expect(bytes(4 * n, 4).readFloatBE()).toBe(10 - (n % 10));
    }
    expect([scalar, vector].map(({ branches }) => branches.conditional)).toEqual([100, 25]);
    expect(scalar.stalls.raw).toBe(4 * vector.stalls.raw);
    expect(scalar.cycles / vector.cycles).toBeCloseTo(4, 0);
  });

  test('lvsl and lvsr have their 32 rows', () => {
    const { bytes } = run(
      'top: lvsl m1, r1, m0|stvx m1, r2, m0|addi r2, r2, #16|lvsr m1, r1, m0|stvx m1, r2, m0|addi r2, r2, #16|' +
        'addi r1, r1, #1|slti r3, r1, #16|bnez r3, top|trap #0',
    );
    const from = (first) => Array.from({ length: 16 }, (_, n) => first + n);
    expect([...bytes(0, 512)]).toEqual(from(0).flatMap((offset) => [...from(offset), ...from(16 - offset)]));
  });

  test.each([
    ['b', 1],
    ['h', 2],
    ['w', 4],
  ])('lve%sx and its store move the one element that an address selects', (letter, size) => {
    const { bytes } = run(
      `.data|.byte ${Array.from({ length: 16 }, (_, n) => 0xf0 + n)}|.text|lvx m2, r0, m0|addi r2, r0, #16|` +
        `top: vspltisb m1, #1|lve${letter}x m1, r1, m0|stvx m1, r2, m0|add r3, r2, r1|addi r3, r3, #16|stve${letter}x m2, r3, m0|` +
        'addi r2, r2, #32|addi r1, r1, #1|slti r3, r1, #16|bnez r3, top|trap #0',
    );
    for (let at = 0; at < 16; at++) {
      const only = (rest) => Array.from({ length: 16 }, (_, n) => ((n ^ at) < size ? 0xf0 + n : rest));
      expect([...bytes(16 + 32 * at, 32)], `at ${at}`).toEqual([...only(1), ...only(0)]);
    }
  });

  test('a vector store outside memory is a fault', () => {
    expect(run('lhi r1, #0x7000|stvx m1, r1, m0')).toMatchObject({
      status: 139,
      message: expect.stringContaining('store to 0x70000000'),
    });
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

describe("DASIT's loads and stores", () => {
  const files = {
    'a.s': lines(
      'vspltisb m1, #7|addi r1, r0, #64|stvx m1, r1, m0|lvx m2, r1, m0|stvehx m1, r0, m0|lvebx m2, r0, m0|trap #0',
    ),
  };
  const run = (flags, input?) => mipsbox(['run', ...flags.split(' '), 'a.s'], { cwd: scratch(files), input });

  test('are each one access to a cache', async () => {
    const { caches } = JSON.parse((await run('--cache data --stats -')).stderr);
    expect(caches).toMatchObject([{ reads: 2, writes: 2, readMisses: 0, writeMisses: 2 }]);
  });

  test('are traced with their sizes', async () => {
    expect((await run('--trace memory')).stderr.match(/= \w+/g)).toEqual(
      [...Array(4).fill('0707070707070707'), '0707', '07'].map((value) => `= 0x${value}`),
    );
  });

  test.each([64, 76])('stop once at a watchpoint on address %i, and then finish', async (address) => {
    const { stdout, stderr, status } = await run('--monitor --dump-state -', `watch ${address}\ncontinue\ncontinue\n`);
    expect((stdout + stderr).match(/is about to store/g)).toHaveLength(1);
    expect([status, JSON.parse(stderr.slice(stderr.indexOf('{'))).registers.m2_3]).toEqual([0, 0x07070707]);
  });

  test('reach the bus', async () => {
    const cwd = scratch(files);
    await mipsbox(['run', '--vcd', 'a.vcd', 'a.s'], { cwd });
    // J is EB_WData.
    expect(readFileSync(join(cwd, 'a.vcd'), 'utf8')).toContain(`b${0x0707_0707_0707_0707n.toString(2)} J`);
  });
});

test.each([
  ['dasit', 'lvx m1, r0, m0|vaddfp m2, m1, m1|vand m3, m2, m2', { raw: 4 }],
  ['dasit', 'multf f1, f2, f3|addf f1, f2, f3', { waw: 0 }],
])('%s stalls for %s', (model, text, stalls) => {
  expect(runDialect(lines(`${text}|trap #0`), { dialect: model, pipeline: model }).stalls).toMatchObject(stalls);
});

const hundredths = (first) => Array.from({ length: 100 }, (_, n) => (first + n / 100).toFixed(2)).join(', ');

/** The manual's case f347: y = 3.14 x + y, over a hundred doubles and the zeros after them. */
const DLXVIEW = {
  'a.i': lines('put r1 0x1000|put $2 0x2000|fput f0 3.14 d'),
  'a.d': lines(
    `.data 0x1000|.double ${hundredths(1)}|.global done|done: .double 0|.data 0x2000|.double ${hundredths(2)}`,
  ),
  'a.s': lines(
    'top: ld f2, 0(r1)|ld f6, 0(r2)|multd f4, f2, f0|addi r1, r1, 8|addd f6, f4, f6|sgti r3, r1, done|sd 0(r2), f6|' +
      'beqz r3, top|addi r2, r2, 8|trap #0',
  ),
};

test.each(['a.i a.d a.s', 'a.s a.i a.d'])("DLXview's files %s are one program", async (files) => {
  const cwd = scratch(DLXVIEW);
  const flags = ['--dump-state', '-', '--dump', '0x2000-0x2328:HexText:y.txt'];
  const { r1, r2, r3 } = JSON.parse((await mipsbox(['run', ...flags, ...files.split(' ')], { cwd })).stderr).registers;
  const y = Buffer.from(readFileSync(join(cwd, 'y.txt'), 'utf8').replace(/\s/g, ''), 'hex');
  expect([r1, r2, r3]).toEqual([0x1328, 0x2328, 1]);
  expect([0, 0x318, 0x320].map((at) => y.readDoubleBE(at).toFixed(10))).toEqual([
    '5.1400000000',
    '9.2386000000',
    '0.0000000000',
  ]);
});

test('a bad line of a .i file is named', async () => {
  const cwd = scratch({ ...DLXVIEW, 'a.i': lines('put r1 1|fput f1 2 d') });
  expect((await mipsbox(['run', 'a.i', 'a.d', 'a.s'], { cwd })).stderr).toMatch(
    /a\.i:2.*a double needs an even register/,
  );
});
