// No output replaces a file that matters, and a result appears whole or not at all.
import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { MIPSBOX, mipsbox, ROOT } from '../support/cli.js';
import { noise, scratch } from '../support/files.js';

const SEVEN = 'main: li $a0, 7\n li $v0, 1\n syscall\n li $v0, 10\n syscall\n';
const KERNEL = `${ROOT}test/debug/version-1/malta.elf`;
const CAT = `${ROOT}guests/os/bin/root/bin/cat`;

const contentsOf = (folder) =>
  Object.fromEntries(
    fs
      .readdirSync(folder, { recursive: true })
      .filter((name) => fs.statSync(join(folder, name)).isFile())
      .map((name) => [name, fs.readFileSync(join(folder, name), 'latin1')]),
  );

function furnished() {
  const cwd = scratch({
    'p.s': SEVEN,
    'p.in': '1\n',
    'p.expected': '7',
    'main.cpp': 'int main() {}\n',
    'mark.py': 'print(1)\n',
    Makefile: 'all:\n',
    'includer.s': `.include "numbers"\n${SEVEN}`,
    numbers: '.eqv ONE 1\n',
    'a.img': new Uint8Array(1024),
    words: 'text '.repeat(1024).slice(0, 1024),
    fat: noise(2048),
    firmware: noise(64),
    'tree/note': 'text',
    kernel: fs.readFileSync(KERNEL),
  });
  fs.symlinkSync('words', join(cwd, 'soft'));
  fs.linkSync(join(cwd, 'words'), join(cwd, 'hard'));
  return cwd;
}

const BRIEF = '--max-instructions 10';

test.each([
  'run --stats main.cpp p.s',
  'run --dump-state mark.py p.s',
  'run --trace all --trace-file Makefile p.s',
  'run --pipeline classic --timing-file fat p.s',
  'run --dinero firmware p.s',
  'run --record main.cpp p.s',
  'run --save a.img p.s',
  'run --stats numbers includer.s',
  'asm -o numbers includer.s',
  'asm --dump .text:Binary:kernel p.s',
  'run --bitmap fat p.s',
  'test -o p.in p.s',
  'test -o p.expected p.s',
  `boot kernel ${BRIEF} --disk a.img --discard-writes --dump-state a.img`,
  `boot kernel ${BRIEF} --disk words --stats soft`,
  `boot kernel ${BRIEF} --disk words --stats hard`,
  `boot kernel ${BRIEF} --initrd soft --stats ./tree/../words`,
  `boot ${BRIEF} --add tree --stats tree/note`,
])('mipsbox %s is refused, and changes no file', async (line) => {
  const cwd = furnished();
  const before = contentsOf(cwd);
  const run = await mipsbox(line.split(' '), { cwd });
  expect(run).toMatchObject({ status: 125, stderr: expect.stringContaining('would overwrite') });
  expect(contentsOf(cwd)).toEqual(before);
});

test("the monitor's save and dump spare them too", async () => {
  const cwd = furnished();
  const before = contentsOf(cwd);
  const commands = ['save main.cpp', 'save words', 'dump 0x80000000 16 fat', 'dump 0x80000000 16 hard'];
  const run = await mipsbox(['boot', 'kernel', '--disk', 'words', '--monitor'], {
    cwd,
    input: `${commands.join('\n')}\n`,
  });
  expect(run.stderr.match(/would overwrite/g)).toHaveLength(commands.length);
  expect(contentsOf(cwd)).toEqual(before);
});

test.each([
  ['--stats', []],
  ['--trace-file', ['--trace', 'syscalls']],
])('%s spares a file that the guest turns out to read, and keeps its own output too', async (flag, more) => {
  const cwd = scratch({ data: 'precious\n' });
  const run = await mipsbox(['run', '--dir', '.', ...more, flag, 'data', CAT, 'data'], { cwd });
  expect(run).toMatchObject({ status: 125, stdout: 'precious\n' });
  const kept = /its output is in (.*)\n/.exec(run.stderr)[1];
  expect(fs.statSync(kept).size).toBeGreaterThan(0);
  expect(fs.readFileSync(join(cwd, 'data'), 'utf8')).toBe('precious\n');
});

test('the file on stdin counts as read', () => {
  const cwd = furnished();
  const stdio = [fs.openSync(join(cwd, 'p.in'), 'r'), 'pipe', 'pipe'];
  const { status } = spawnSync(process.execPath, [MIPSBOX, 'run', '--stats', 'p.in', 'p.s'], { cwd, stdio });
  fs.closeSync(stdio[0]);
  expect([status, fs.readFileSync(join(cwd, 'p.in'), 'utf8')]).toEqual([125, '1\n']);
});

test('two flags cannot write one file', async () => {
  const run = await mipsbox('run --stats out --dump-state ./out p.s'.split(' '), { cwd: furnished() });
  expect(run).toMatchObject({ status: 125, stderr: expect.stringContaining('would both write') });
});

test.each([
  'run --stats out p.s',
  'run --save out p.s',
  'run --record out p.s',
  'run --bitmap out p.s',
  'asm --dump .text:Binary:out p.s',
  'asm --dump .text:HEX:out p.s',
  'asm -o out p.s',
  'test -o out p.s',
])('mipsbox %s may replace what it wrote before', async (line) => {
  const cwd = furnished();
  for (let time = 0; time < 2; time++) expect((await mipsbox(line.split(' '), { cwd })).status).toBe(0);
  expect(fs.readdirSync(cwd).filter((name) => name.startsWith('out'))).toEqual(['out']);
});

describe.runIf(process.platform !== 'win32')('when there is no room', () => {
  const BIG = `${SEVEN}.data\n.word ${Array.from({ length: 5000 }, (_, n) => Math.imul(n, n * 2654435761))}`;

  // A limit on the size of files fails a write as a full disk does.
  test.each(['asm -o out big.s', 'run --save out big.s'])('mipsbox %s leaves the earlier result', async (line) => {
    const cwd = scratch({ 'big.s': BIG });
    expect((await mipsbox(line.split(' '), { cwd })).status).toBe(0);
    const before = contentsOf(cwd);
    const script = `trap '' XFSZ; ulimit -f 8; exec "$0" "$1" ${line}`;
    const run = spawnSync('sh', ['-c', script, process.execPath, MIPSBOX], { cwd, encoding: 'utf8' });
    expect(run).toMatchObject({ status: 125, stderr: expect.stringMatching(/^mipsbox: cannot write out: .*\n$/) });
    expect(contentsOf(cwd)).toEqual(before);
  });
});
