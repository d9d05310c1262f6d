// What each system gets from its descriptor: the debugger, the timing models, grading and the workbench.
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { MODEL_NAMES } from '../../src/timing/pipelines/models.js';
import { mipsbox } from '../support/cli.js';
import { lines, runDialect } from '../support/dialects.js';
import { scratch } from '../support/files.js';
import { serve } from '../support/web.js';

/** Each puts 6 in a register, adds 1 to it at the label `here`, and then ends. */
const SYSTEMS = [
  ['edumips64', 'r3', '.code|daddi r3, r0, 6|here: daddi r3, r3, 1|syscall 0'],
  ['winmips64', 'r3', '.code|daddi r3, r0, 6|here: daddi r3, r3, 1|halt'],
  ['windlx', 'r3', 'addi r3, r0, 6|here: addi r3, r3, 1|multu r4, r3, r3|trap 0'],
  ['dasit', 'r3', 'addi r3, r0, #6|here: addi r3, r3, #1|stvx m1, r0, m0|trap #0'],
  ['tda1819', 'r3', '.code|daddi r3, r0, 6|here: daddi r3, r3, 1|negr r4, r3|halt'],
  ['sparc', 'g3', 'main: mov 6, %g3|here: inc %g3|retl|clr %o0'],
  ['sparcsim', 'g3', 'main: add %g0, 6, %g3|here: add %g3, 1, %g3|outputs %g0 + 0'],
].map(([dialect, register, text]) => ({ dialect, register, source: lines(text) }));

describe.each(SYSTEMS)('$dialect', ({ dialect, register, source }) => {
  test('stops at a label in the monitor, steps, and steps back', async () => {
    const input = lines('break here|continue|step|back');
    const { stderr, stdout } = await mipsbox(['run', '--clock', 'virtual', '--monitor', '--dump-state', '-', 'a.s'], {
      cwd: scratch({ 'a.s': source }),
      input: `${input}quit\n`,
    });
    expect(stdout + stderr).toMatch(/a\.s:(\d): here:.*a\.s:(?!\1)\d.*a\.s:\1: here:/s);
    expect(JSON.parse(stderr.slice(stderr.indexOf('{'))).registers[register]).toBe(6);
  });

  test('runs under every pipeline, which sees that it waits for its register', () => {
    for (const pipeline of MODEL_NAMES) {
      const run = runDialect(source, { pipeline, cache: ['split'] });
      expect([run.program.dialect, run.register(register), run.rows[1].sources], pipeline).toEqual([
        dialect,
        7,
        [{ name: register, producer: 1 }],
      ]);
      expect(run.cycles, pipeline).toBeGreaterThan(run.timedInstructions);
    }
  });

  test('is shown and stepped in the workbench', async () => {
    const web = await serve(['run', '--paused', '--pipeline', 'classic', join(scratch({ 'a.s': source }), 'a.s')]);
    const { ask, reaches, view, panel } = await web.inspector();
    await ask({ type: 'breakpoint', at: 'here' });
    await ask({ type: 'run' });
    await reaches('paused');
    expect(source.split('\n')[view().status.place.line - 1]).toMatch(/^here:/);
    const [{ values }] = await panel('registers');
    expect(values.find(({ name }) => name === register).value.text).toMatch(/^0+6$/);
    expect(JSON.stringify(await panel('code'))).toContain('here');
    expect(JSON.stringify(await panel('pipeline'))).toContain('"IF"');
  });
});

test('test grades a source of each by a register, and fails one that is wrong', async () => {
  const files = SYSTEMS.flatMap(({ dialect, register, source }) => [
    [`${dialect}.s`, source],
    [`${dialect}.case`, `expect ${register} 7\n`],
  ]);
  const wrong = { 'wrong.s': lines('.code|negr r3, r3|halt'), 'wrong.case': 'expect r3 7\n' };
  const cwd = scratch({ ...Object.fromEntries(files), ...wrong });
  const { stdout, stderr } = await mipsbox(['test', '--jobs', '1', '.'], { cwd });
  expect([stdout.match(/^not ok.*/gm), stderr]).toEqual([
    [expect.stringContaining('wrong.s')],
    expect.stringContaining('7 of 8 passed'),
  ]);
});

test('a case gives a program its data, and checks what it leaves in memory', async () => {
  const doubling = (register) =>
    lines(`.data|x: .word 1|.code|lw r1, x(r0)|dadd r1, r1, ${register}|sw r1, x(r0)|halt`);
  const cwd = scratch({
    'cases/large.case': 'set x words 21\nexpect x words 42\n',
    'cases/plain.case': 'expect x words 2\n',
    'class/right.asm': doubling('r1'),
    'class/wrong.asm': doubling('r0'),
  });
  const { stdout } = await mipsbox(['test', '--jobs', '1', '--cases', 'cases', 'class'], { cwd });
  expect(stdout.match(/^(?:not )?ok/gm)).toEqual(['ok', 'ok', 'not ok', 'not ok']);
  expect(stdout).toMatch(/the memory at x differs at byte 0\s+expected 42\s+but got +21/);
});
