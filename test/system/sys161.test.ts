/** sys161 through a link, with gdb itself and on a terminal. */
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { findSeed, RACE, root, STUNTS } from '../support/sys161.js';
import { onTerminal } from '../support/terminal.js';

test('gdb goes back from a panic to the stores of the CPUs that raced', async () => {
  const { cwd, start } = root();
  const machine = start(['sys161', '--seed', String(findSeed(true)), RACE]);
  await machine.waitFor(/target remote/, 'stderr');
  const commands =
    `target remote .sockets/gdb; info threads; watch *(int *)&next_seat; ${'reverse-continue; '.repeat(30)}
    delete; thread 4; stepi; reverse-stepi; print $_thread; break take_seat; continue; continue; continue; delete;
    continue; continue`.split(/;\s*/);
  const args = ['-nx', '-batch', RACE, ...commands.flatMap((command) => ['-ex', command])];
  const { stdout } = await promisify(execFile)('gdb-multiarch', args, { cwd, timeout: 100_000 });
  expect(stdout).toMatch(/Thread 1 \(CPU 0, \w+\).*Thread 4 \(CPU 3, \w+\)/s);
  expect(stdout).toMatch(/^\* \d +Thread .* in panic/m);
  // Backwards, each store takes the count down by one, except for the store that lost.
  const changes = [...stdout.matchAll(/Thread (\d) hit .*\s+Old value = (\d+)\s+New value = (\d+)/g)];
  expect(new Set(changes.map(([, thread]) => thread)).size).toBeGreaterThan(1);
  expect(changes.filter(([, , old, earlier]) => Number(earlier) > Number(old))).not.toEqual([]);
  expect(stdout).toMatch(/\$1 = 4.*(hit Breakpoint 2.*){3}exited with code 01/s);
  expect((await machine.finished).status).toBe(1);
});

/** Runs a line of bash on a terminal, and then shows the terminal's modes. */
async function withLinks(line, dialogue) {
  const { cwd, run } = root();
  await run(['links', 'bin']);
  const command = `bash -c 'PATH=$PWD/bin:$PATH; trap : INT; ${line}; echo status $?; stty -a'`;
  return onTerminal(command, dialogue, cwd);
}

test('the terminal does not echo, Ctrl-G stops for gdb, and Ctrl-C ends the run', async () => {
  const screen = await withLinks(`sys161 ${STUNTS} echo`, [
    ['ready', 'xyz\r'],
    ['^13', '\x07'],
    ['target remote', '\x03'],
  ]);
  expect(screen).toMatch(/ready\r\nxyz\^13\r\nsys161: Waiting for debugger.*status 130.* icanon .* echo /s);
});

test('-s gives Ctrl-C to the kernel', async () => {
  expect(await withLinks(`sys161 -s ${STUNTS} echo`, [['ready', '\x03\x1aq']])).toMatch(/\^3\^26.*status 0/s);
});

test('a job in the background leaves the terminal alone', async () => {
  expect(await withLinks(`set -m; sys161 ${STUNTS} hello & wait $!`, [])).toMatch(/arguments "hello".*status 0/s);
});
