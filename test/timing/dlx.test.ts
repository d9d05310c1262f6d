import { describe, expect, test } from 'vitest';
import { unitTables } from '../../src/timing/views/status.js';
import { example, time } from '../support/timing.js';

const dlx = (statements, pipeline, dialect = 'dlxsim') =>
  time(
    `.data 0x1000\none: .double 1, 2\n.text\nmain:\n${statements.replaceAll('|', '\n')}\ntrap 0\n`,
    { pipeline },
    { dialect },
  );

/** For each busy unit: its name, its destination and the cycles that it has left. */
const pending = ({ timing, rows, cycles }) =>
  unitTables(timing, rows, cycles)[0]
    .rows.filter(([, busy]) => busy === 'yes')
    .map(([unit, , , destination, left]) => `${unit} ${destination} ${left}`);

function products({ system: { cpu } }) {
  const view = new DataView(cpu.readVirtual(8, 28 * 8).buffer);
  return Array.from({ length: 28 }, (_, n) => view.getFloat64(8 * n));
}
const PRODUCTS = Array.from({ length: 28 }, (_, n) => (n + 1) * 3.14159265358979);

describe("DLXsim's loop", () => {
  const after = (steps) => time(example('scale'), { pipeline: 'dlxsim' }, { steps });

  test('has 28 load stalls and 112 FP stalls, in 171 instructions and 311 cycles', () => {
    const result = after(Infinity);
    expect(result.stalls).toEqual({ load: 28, fp: 112 });
    expect(result).toMatchObject({ timedInstructions: 171, cycles: 311, branches: { taken: 27, untaken: 1 } });
    expect(products(result)).toEqual(PRODUCTS);
  });

  test('has a product pending after four steps, and none after five', () => {
    const [four, five] = [after(4), after(5)];
    expect([four.stalls, pending(four)]).toEqual([{ load: 1, fp: 0 }, ['Mult f4 4']]);
    expect([five.stalls, pending(five)]).toEqual([{ load: 1, fp: 4 }, []]);
  });
});

describe('unrolled, with four multipliers', () => {
  const after = (steps) => time(example('scale-unrolled'), { pipeline: 'dlxsim,mu=4', profile: true }, { steps });

  test('it has no load stalls and 7 FP stalls', () => {
    const result = after(Infinity);
    expect(result.stalls).toEqual({ load: 0, fp: 7 });
    expect(result).toMatchObject({ timedInstructions: 101, cycles: 108, branches: { taken: 6, untaken: 1 } });
    expect(result.opcodes).toEqual({ addi: 1, bnez: 7, ld: 29, sd: 28, subi: 7, trap: 1, multd: 28 });
    expect(products(result)).toEqual(PRODUCTS);
  });

  test('all four are busy after ten steps, and two after eleven', () => {
    expect(pending(after(10))).toEqual(['Mult1 f4 1', 'Mult2 f8 2', 'Mult3 f12 3', 'Mult4 f16 4']);
    expect([after(11).stalls.fp, pending(after(11))]).toEqual([1, ['Mult3 f12 1', 'Mult4 f16 2']]);
  });
});

test.each([
  ['a load, and a store of it', 'lw r1,one | sw one,r1', 1, 0],
  ['a load, and a branch on it', 'lw r1,one | beqz r1,on | nop | on:', 1, 0],
  ['a load, and its use two later', 'lw r1,one | nop | add r2,r1,r1', 0, 0],
  ['a load that is only overwritten', 'lw r1,one | lhi r1,1', 0, 0],
  ['a load of r0', 'lw r0,one | add r2,r0,r0', 0, 0],
  ['a double, and a use of its odd half', 'ld f0,one | movfp2i r1,f1', 1, 0],
  ['a single, and a use of its neighbour', 'lf f0,one | movfp2i r1,f1', 0, 0],
  ['two adds for one adder', 'addd f4,f0,f0 | addd f6,f0,f0', 0, 1],
  ['a load over a pending result', 'multd f4,f0,f0 | ld f4,one', 0, 4],
  ['a compare of a pending result', 'ld f0,one | divd f4,f0,f0 | eqd f4,f0 | bfpt on | nop | on:', 1, 18],
  [
    'a unit working through a load stall',
    'multd f4,f0,f0 | lw r1,one | sd one(r0),f0 | lw r1,one | add r1,r1,r1 | movd f6,f4',
    1,
    0,
  ],
  ['an integer multiply', 'mult f2,f0,f1 | movfp2i r1,f2', 0, 4],
])('dlxsim: %s', (_, statements, load, fp) => {
  expect(dlx(statements, 'dlxsim').stalls).toEqual({ load, fp });
});

test('dlxsim does not wait at the end for a pending result', () => {
  expect(dlx('multd f4,f0,f0', 'dlxsim').cycles).toBe(2);
});

test.each(['classic', 'classic,dlxview'])("DLXview's branch stalls are 1, 2 and 1 under %s", (pipeline) => {
  const stalls = ['addi r1,r0,1', 'lw r1,one', 'lw r1,one | nop'].map(
    (producer) => dlx(`${producer} | bnez r1,on | nop | nop | on:`, pipeline).stalls,
  );
  expect(stalls).toMatchObject([1, 2, 1].map((raw) => ({ raw, control: 0 })));
});

test("WinDLX's multiply uses the multiplier, and its taken branch has no slot to hide in", () => {
  const { stalls, rows } = dlx('mult r3,r1,r2 | add r4,r3,r3 | j on | nop | on:', 'classic', 'windlx');
  expect(stalls).toMatchObject({ raw: 6, control: 1 });
  expect(rows[1].stalls[0].why).toBe('waits for r3 from mult (#1)');
});

// The rules are those of WinDLX's help file, and of the diagrams and statistics that it shows.
describe('windlx', () => {
  const NONE = { raw: 0, waw: 0, structural: 0, control: 0, trap: 3 };

  test.each([
    ['a trap waits for the pipeline to empty, and ends the run in ID', '', 'nop', 6, {}],
    [
      'a branch counts a wait behind a load-use stall too',
      '',
      'lw r1,one | seqi r2,r1,0 | bnez r2,on | on:',
      10,
      { raw: 3 },
    ],
    ['with no forwarding it does not', 'forwarding=off', 'lw r1,one | seqi r2,r1,0 | bnez r2,on | on:', 12, { raw: 4 }],
    ['a store needs its data in EX', '', 'lw r1,one | sw one,r1', 8, { raw: 1, trap: 4 }],
    ['an integer multiply takes the multiplier', '', 'multu r1,r2,r3 | add r4,r1,r1', 11, { raw: 4, trap: 7 }],
    ['the adder is not pipelined', '', 'addf f1,f0,f0 | addf f2,f0,f0', 9, { structural: 1, trap: 5 }],
    ['but there may be two', 'add-units=2', 'addf f1,f0,f0 | addf f2,f0,f0', 8, { trap: 4 }],
    ['a wait for MEM is not counted', '', 'addf f1,f0,f0 | nop | nop | nop', 10, {}],
    ['a move waits to overwrite a sum', '', 'addf f1,f2,f3 | movf f1,f4', 8, { waw: 1, trap: 4 }],
    ['bfpt never waits for its compare', 'forwarding=off', 'ltf f0,f0 | bfpt on | on:', 7, {}],
    ['a jump that waits for EX has already fetched', '', 'addf f1,f0,f0 | nop | j on | on: nop', 10, { control: 1 }],
  ])('%s', (_, settings, statements, cycles, stalls) => {
    expect(dlx(statements, `windlx,${settings}`, 'windlx')).toMatchObject({ cycles, stalls: { ...NONE, ...stalls } });
  });

  test('the diagram says why', () => {
    const { rows } = dlx('multu r1,r2,r3 | add r4,r1,r1', 'windlx', 'windlx');
    expect(rows[1].stages.map(({ label, cycle }) => `${label}@${cycle}`).join(' ')).toBe('IF@2 ID@3 EX@8 MEM@9 WB@10');
    expect(rows[1].stalls).toEqual([{ cause: 'raw', from: 4, cycles: 4, why: 'waits for r1 from multu (#1)' }]);
  });
});
