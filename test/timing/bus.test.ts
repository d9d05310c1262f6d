import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { beatOf, EcBus, parseBus } from '../../src/timing/bus/ec-bus.js';
import { writeWaveform } from '../../src/timing/bus/traffic.js';
import { mipsbox } from '../support/cli.js';
import { lines, loadDialect } from '../support/dialects.js';
import { scratch } from '../support/files.js';

function record(spec, act) {
  const cycles = [];
  act(new EcBus(parseBus(spec), (levels) => cycles.push({ ...levels })));
  return { cycles, high: (name) => cycles.flatMap((levels, n) => (levels[name] ? n + 1 : [])) };
}

test.each([
  ['2-1', 'load', '', { ARdy: [2], AValid: [3], RdVal: [3] }],
  ['2-2', 'load', 'read-waits=3', { ARdy: [2], AValid: [3], RdVal: [6] }],
  ['2-3', 'store', '', { ARdy: [2], WDRdy: [2], AValid: [3], WData: [3] }],
  ['2-4', 'store', 'address-waits=1,write-waits=4', { ARdy: [3], WDRdy: [6], AValid: [3, 4], WData: [3, 4, 5, 6, 7] }],
])("figure %s of the 5K's manual", (_, kind, spec, expected) => {
  const { high } = record(spec, (bus) => bus.transfer(kind, [{ address: 0, lanes: 0xff, data: 1n }]));
  for (const [name, cycles] of Object.entries(expected)) expect(high(name), name).toEqual(cycles);
});

test.each([
  ['load', 'sequential', [1, 2, 3, 0]],
  ['load', 'sub-block', [1, 0, 3, 2]],
  ['store', 'sub-block', [0, 1, 2, 3]],
])('a %s burst in %s order takes four cycles', (kind, order, expected) => {
  const { cycles, high } = record(`order=${order}`, (bus) => bus.burst(kind, 8, () => 0n));
  expect(cycles.slice(2).map(({ A }) => A)).toEqual(expected);
  expect([high('Burst'), high('BFirst'), high('BLast')]).toEqual([[3, 4, 5, 6], [3], [6]]);
});

/** The levels at each falling edge. */
function parseVcd(text) {
  const names = Object.fromEntries(
    [...text.matchAll(/\$var wire \d+ (\S) (\w+)/g)].map(([, code, name]) => [code, name]),
  );
  const [levels, cycles] = [{}, []];
  for (const [line, bits, code] of text.matchAll(/^b?([01]+) ?([!A-Z])$/gm)) {
    levels[names[code]] = BigInt(`0b${bits}`);
    if (line === '0!') cycles.push({ ...levels });
  }
  return cycles;
}

function cyclesOf(code, { cache, bigEndian }: Record<string, never> = {}) {
  const source = lines(`.data|x: .space 128|.text|main: la $t0, x|li $t1, 0x89abcdef|${code}|li $v0, 10|syscall`);
  const { cpu, machine } = loadDialect(source, { dialect: 'spim', bigEndian });
  let text = '';
  writeWaveform(cpu, { cache }, (more) => (text += more));
  machine.run(100);
  machine.close();
  return parseVcd(text);
}

const writes = (cycles) => cycles.filter(({ EB_AValid, EB_Write }) => EB_AValid && EB_Write);

// Table 2-5: the store and its offset, then EB_WData when big-endian and when little-endian. A dot is an idle lane.
const TABLE = `
  sb  0 ef.......  .......ef | sb  1 .ef......  ......ef. | sb  2 ..ef.....  .....ef.. | sb  3 ...ef....  ....ef...
  sb  4 ....ef...  ...ef.... | sb  5 .....ef..  ..ef..... | sb  6 ......ef.  .ef...... | sb  7 .......ef  ef.......
  sh  0 cdef......  ......cdef | sh  2 ..cdef....  ....cdef.. | sh  4 ....cdef..  ..cdef.... | sh  6 ......cdef  cdef......
  swl 1 .89abcd....  ......89ab | swl 2 ..89ab....  .....89abcd | swl 5 .....89abcd  ..89ab.... | swl 6 ......89ab  .89abcd....
  swr 1 cdef......  ....abcdef. | swr 2 abcdef.....  ....cdef.. | swr 5 ....cdef..  abcdef..... | swr 6 ....abcdef.  cdef......
  sw  0 89abcdef....  ....89abcdef | sw  4 ....89abcdef  89abcdef.... | sd  0 0123456789abcdef  0123456789abcdef
  sdl 1 .0123456789abcd  ......0123 | sdl 2 ..0123456789ab  .....012345 | sdl 3 ...0123456789  ....01234567
  sdl 4 ....01234567  ...0123456789 | sdl 5 .....012345  ..0123456789ab | sdl 6 ......0123  .0123456789abcd
  sdr 1 cdef......  23456789abcdef. | sdr 2 abcdef.....  456789abcdef.. | sdr 3 89abcdef....  6789abcdef...
  sdr 4 6789abcdef...  89abcdef.... | sdr 5 456789abcdef..  abcdef..... | sdr 6 23456789abcdef.  cdef......`
  .trim()
  .split(/\s*[|\n]\s*/)
  .map((row) => row.split(/ +/))
  .map(([store, offset, big, little]) => ({ store, offset: Number(offset), big, little }));

const lanesOf = (enables, data) =>
  [7n, 6n, 5n, 4n, 3n, 2n, 1n, 0n]
    .map((lane) => ((enables >> lane) & 1n ? ((data >> (8n * lane)) & 0xffn).toString(16).padStart(2, '0') : '.'))
    .join('');

describe.each(['big', 'little'])('table 2-5, %s-endian', (order) => {
  const bigEndian = order === 'big';
  const isPartial = ({ store }) => store === 'sdl' || store === 'sdr';

  test('a program makes 23 of its stores', () => {
    const rows = TABLE.filter((row) => !isPartial(row));
    const stores = rows.map(({ store, offset }) => `${store === 'sd' ? 'sdc1 $f0' : `${store} $t1`}, ${offset}($t0)`);
    const cycles = cyclesOf(`li $t2, 0x01234567|mtc1 $t1, $f0|mtc1 $t2, $f1|${stores.join('|')}`, { bigEndian });
    expect(rows).toHaveLength(23);
    expect(writes(cycles).map(({ EB_BE, EB_WData }) => lanesOf(EB_BE, EB_WData))).toEqual(
      rows.map((row) => row[order]),
    );
  });

  // No instruction set here has these two, so the bus is given the bytes that they would store.
  test('and sdl and sdr the other 12', () => {
    const VALUE = 0x0123_4567_89ab_cdefn;
    const rows = TABLE.filter(isPartial);
    const found = rows.map(({ store, offset }) => {
      const [address, size] = (store === 'sdl') === bigEndian ? [offset, 8 - offset] : [0, offset + 1];
      const { lanes, data } = beatOf(
        address,
        size,
        store === 'sdl' ? VALUE >> BigInt(64 - 8 * size) : VALUE,
        bigEndian,
      );
      return lanesOf(BigInt(lanes), data);
    });
    expect(rows).toHaveLength(12);
    expect(found).toEqual(rows.map((row) => row[order]));
  });
});

test('the refill for a store reads what memory held before it', () => {
  const reads = cyclesOf('sw $t1, 8($t0)', { cache: ['64:1:32'] }).filter(
    ({ EB_RdVal, EB_Instr }) => EB_RdVal && !EB_Instr,
  );
  expect(reads.map(({ EB_RData }) => EB_RData)).toEqual([0n, 0n, 0n, 0n]);
});

test('a dirty block leaves in a burst, and sync raises WWBE', () => {
  const cycles = cyclesOf('sw $t1, 8($t0)|lw $t2, 64($t0)|sync', { cache: ['64:1:32'] });
  expect(writes(cycles).map(({ EB_WData }) => EB_WData)).toEqual([0n, 0x89ab_cdefn, 0n, 0n]);
  expect(cycles.filter(({ EB_WWBE }) => EB_WWBE)).toHaveLength(1);
});

test('--vcd writes the file, and never over the program', async () => {
  const cwd = scratch({ 'a.s': lines('main: li $v0, 10|syscall') });
  expect(await mipsbox(['run', '--vcd', 'a.vcd', '--vcd-bus', 'read-waits=1', 'a.s'], { cwd })).toMatchObject({
    status: 0,
  });
  expect(
    parseVcd(readFileSync(join(cwd, 'a.vcd'), 'utf8')).some(({ EB_Instr, EB_RdVal }) => EB_Instr && EB_RdVal),
  ).toBe(true);
  expect(await mipsbox(['run', '--vcd', 'a.s', 'a.s'], { cwd })).toMatchObject({ status: 125 });
});
