// Each kind of guest ends in the same way when it is replayed, restored or reset as when it runs straight through.
import { boot, loadProgram } from 'mipsbox';
import { expect, test } from 'vitest';
import { mipsbox, ROOT } from '../support/cli.js';
import { scratch } from '../support/files.js';

test.each([
  ['sparc', 'returns from main', 'main: save %sp, -96, %sp\n mov 3, %i0\n ret\n restore', 3],
  ['spim', 'returns from main', 'main: li $t0, 1\n jr $ra', 0],
  ['dlxsim', 'runs off its end', 'main: addi r1, r0, 1\n addi r1, r1, 1', 0],
  ['mars', 'jumps to nowhere', 'main: li $t0, 0x70000000\n jr $t0', 139],
])('the replay of a %s program that %s ends as the run did', async (dialect, _, source, status) => {
  const cwd = scratch({ 'a.s': `${source}\n` });
  const run = (...flags) => mipsbox(['run', '--dialect', dialect, '--dump-state', '-', ...flags, 'a.s'], { cwd });
  const { stderr, ...recorded } = await run('--record', 'log');
  expect(recorded.status).toBe(status);
  expect(await run('--replay', 'log')).toMatchObject({ status, stderr });
});

const clock = 'virtual';
const program = (path) => () => loadProgram(`${ROOT}guests/examples/${path}`, { clock });
const kernel = (path) => () => boot({ kernel: `${ROOT}guests/${path}`, clock });

test.each([
  ['a MARS source', program('sources/hanoi.asm')],
  ['a MIPS64 source', program('sources/squares64.s')],
  ['a SPARC source', program('sources/factorial.m')],
  ['a DLX kernel', program('dlx/kernel.s')],
  ['a SPARC kernel', kernel('examples/sparc/bin/windows.elf')],
])('%s prints the same after a reset, and across a snapshot', async (_, make) => {
  const [first, second] = [make(), make()];
  const { output, status } = await first.run();
  expect([status, output.length > 0]).toEqual([0, true]);
  const half = first.instructions >> 1;
  first.reset();
  const before = await first.run({ instructions: half });
  second.restore(first.snapshot());
  const after = await second.run();
  expect([after.status, before.output + after.output]).toEqual([0, output]);
});
