import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { mipsbox, ROOT } from '../support/cli.js';
import { scratch } from '../support/files.js';
import { runCommands } from '../support/mini-os.js';

test('strace shows calls with their arguments, errors, signals and children', async () => {
  const output = await runCommands(
    'echo "a b" > f; strace cat f missing; echo $?; strace -o log sh -c "sleep 9 & sleep 1; kill \\$!; wait"; cat log',
    ['--clock', 'virtual'],
  );
  for (const line of [
    /^execve\("\/bin\/cat", \["cat", "f", "missing"\], 0x\w+\) = 0$/m,
    /^open\("f", O_RDONLY, 0\) = 3$/m,
    /^read\(3, "a b\\n", \d+\) = 4\na b\nwrite\(1, "a b\\n", 4\) = 4$/m,
    /^open\("missing", O_RDONLY, 0\) = -1 ENOENT \(No such file or directory\)$/m,
    /^exit_group\(1\) = \?\n\+\+\+ exited with 1 \+\+\+\n1$/m,
    /^\[\d+\] nanosleep\(0x\w+, NULL\) \.\.\.$/m,
    /^\[\d+\] kill\(\d+, SIGTERM\) = 0$/m,
    /^\[\d+\] \+\+\+ killed by SIGTERM \+\+\+$/m,
  ])
    expect(output).toMatch(line);
});

test('a traced program goes on when strace is killed', async () => {
  const commands = 'strace -o log sh -c "sleep 1; echo alive" & sleep 0.5; kill -KILL $!; sleep 2; strace nothing';
  expect(await runCommands(`${commands}; echo $?`, ['--clock', 'virtual'])).toBe(
    'alive\nstrace: nothing: No such file or directory\n127\n',
  );
});

test('with swap, the self-test passes in less memory than it uses, and all of the swap comes back', async () => {
  const commands = 'swapon /swap 4; selftest memory; grep Swap /proc/meminfo; swapon /swap';
  const output = await runCommands(commands, ['--memory', '4M', '--clock', 'virtual']);
  expect(output).toMatch(/^# \d\d passed, 0 failed$/m);
  const [total, free] = Array.from(output.matchAll(/^Swap\w+: +(\d+) kB$/gm), ([, size]) => Number(size));
  expect(total).toBe(4096);
  // A few pages of init and the shell may still be out there.
  expect(free).toBeGreaterThan(4000);
  expect(output).toContain('swapon: /swap: Device or resource busy');
});

test('the clock policy keeps the pages that are in use, and is defeated by a loop', async () => {
  const output = await runCommands('thrash', ['--memory', '5M', '--clock', 'virtual']);
  const [loop, hotAndCold] = Array.from(output.matchAll(/(\d+)%$/gm), ([, rate]) => Number(rate));
  expect(loop).toBeGreaterThan(95);
  // One touch in five is of a cold page.
  expect(hotAndCold).toBeLessThanOrEqual(22);
});

test('files in /dev/shm cannot take the memory that is needed to remove them', async () => {
  const commands =
    'cat /dev/zero > /dev/shm/f; ls /dev/shm; mv /dev/shm/f /tmp; rm /dev/shm/f /dev/null; seq 3 | wc -l';
  expect(await runCommands(commands, ['--memory', '4M'])).toBe(
    'cat: cannot write: No space left on device\nf\nmv: /dev/shm/f: Invalid cross-device link\n' +
      'rm: /dev/null: Device or resource busy\n3\n',
  );
});

test('a directory in /proc can be the working directory, even one that links to that', async () => {
  expect(await runCommands('cd /proc/$$/task/$$/fd; pwd; ls -ld ../cwd; cd ../cwd/../../..; pwd')).toMatch(
    /^(\/proc\/\d+)(\/task\/\d+\/fd)\n.* -> \1\2\n\1\n$/,
  );
});

test('su, ulimit, umask and mkfifo work from the shell', async () => {
  const commands = [
    'su student -c "id; touch /f; poweroff; umask 77; touch /tmp/f"; ls -l /tmp/f | head -c 11; echo',
    '(ulimit -f 1; ulimit -f; yes > big); wc -c big',
    'mkfifo p; seq 3 > p & wc -l p',
  ];
  expect(await runCommands(commands.join('\n'))).toMatchInlineSnapshot(`
    "uid=1000 gid=1000
    touch: /f: Permission denied
    poweroff: the machine: Operation not permitted
    -rw------- 
    1
    File size limit exceeded
    1024 big
    3 p
    "
  `);
});

test("the manual gives the kernel's size, and every file of the kernel opens with a comment", () => {
  const folder = `${ROOT}guests/os`;
  const sources = ['kernel', 'policies']
    .flatMap((part) => fs.readdirSync(join(folder, part), { recursive: true }).map((name) => `${part}/${name}`))
    .filter((path) => /\.[chS]$/.test(path))
    .map((path) => ({ path, text: fs.readFileSync(join(folder, path), 'utf8') }));
  expect(sources.filter(({ text }) => !text.startsWith('/*')).map(({ path }) => path)).toEqual([]);
  const lines = sources.reduce((sum, { text }) => sum + text.split('\n').length - 1, 0);
  const [, stated] = /about ([\d,]+)\slines/.exec(fs.readFileSync(`${ROOT}docs/mini-os.md`, 'utf8'));
  expect(Math.abs(lines - Number(stated.replace(',', '')))).toBeLessThan(250);
});

test('new copies out sources, and refuses to touch a folder that is in use', async () => {
  const cwd = scratch({ 'used/mine': 'kept' });
  expect(await mipsbox(['new', 'os', 'a/os'], { cwd })).toMatchObject({ status: 0, stdout: '' });
  expect(fs.readdirSync(join(cwd, 'a/os'))).toEqual(expect.arrayContaining(['Makefile', 'kernel', 'labs', 'policies']));
  expect(fs.existsSync(join(cwd, 'a/os/bin'))).toBe(false);
  for (const [args, message] of [
    ['kernel used', 'used already exists; name a new or empty folder'],
    ['kernel used/mine', 'used/mine already exists'],
    ['kernel ', "the folder's name is empty"],
    ['shell b', 'there is no project called shell; choose os or kernel'],
  ]) {
    const run = await mipsbox(['new', ...args.split(' ')], { cwd });
    expect(run.stderr).toContain(message);
    expect(run.status).not.toBe(0);
  }
  expect(fs.readdirSync(cwd, { recursive: true }).filter((path) => !path.startsWith('a'))).toEqual([
    'used',
    'used/mine',
  ]);
});
