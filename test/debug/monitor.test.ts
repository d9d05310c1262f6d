import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { RunControl } from '../../src/debug/control.js';
import { Monitor } from '../../src/debug/monitor/monitor.js';
import { mipsbox } from '../support/cli.js';
import { boot, loadDlx } from '../support/debug.js';
import { scratch } from '../support/files.js';
import { loadSource } from '../support/spim.js';
import { tinyKernel } from '../support/tiny-kernels.js';

const FACTORIAL = 'guests/examples/mips/bin/factorial.elf';

/** Returns a function that runs some commands, and gives what the last of them printed. */
function monitorOn(system) {
  const monitor = new Monitor(new RunControl(system));
  return async (...lines: string[]) => {
    let printed;
    for (const line of lines) printed = await monitor.execute(line);
    return printed.join('\n');
  };
}

const factorial = () =>
  monitorOn(boot(FACTORIAL, { maps: [{ virtual: 0xe000_0000, physical: 0x10_0000, size: 0x2000 }] }));

test('breaking, stepping and going back', async () => {
  const run = factorial();
  expect(await run('break factorial', 'continue')).toMatch(/^breakpoint at 0x\w+ \(factorial\)\n=> .* blez a0/);
  expect(await run('c', 'c', 'print a0')).toBe('0x00000004 = 4');
  expect(await run('bt')).toMatch(/#0 .*factorial\)\n#1 .*factorial\+.*\n#2 .*factorial\+.*\n#3 .*_start\+/);
  expect(await run('back')).toMatch(/delay slot; then 0x\w+ \(factorial\)/);
  expect(await run('reverse', 'p $a0')).toBe('0x00000005 = 5');
  expect(await run('delete 1', 'break')).toBe('there are none');
  expect(await run('reset', 'until _start+0x10', 'next', 'p v0')).toBe('0x000002d0 = 720');
});

test('a source is shown and stopped at by its lines', async () => {
  const cwd = scratch({ 'my-sum.s': 'main: li $t0, 0x12345\n# a comment\n\tmove $t1, $t0\n jr $ra\n' });
  const input = 'break my-sum.s:2\nrun\nsi\nbreak :1\nbreak :5\n';
  const { stderr } = await mipsbox(['run', '--monitor', './my-sum.s'], { cwd, input });
  expect(stderr).toContain('breakpoint at 0x00400008 (main+0x8)\n./my-sum.s:3: move $t1, $t0\n=> ');
  expect(stderr).toContain('./my-sum.s:4: jr $ra\n');
  expect(stderr).toContain('2: break at 0x00400000 (main)\nerror: no instruction is at or after :5');
});

test('a pending branch survives a stop in its delay slot, and a write of the same PC', async () => {
  const run = factorial();
  expect(await run('break _start+0x14', 'c')).toContain('delay slot');
  expect(await run('set pc $pc', 'step')).toContain('<factorial>');
});

test('a watchpoint stops before the store', async () => {
  const run = factorial();
  expect(await run('watch 0xe0001ff8', 'c')).toMatch(/is about to store to 0xe0001ff8\n=> .* sw a0,0\(sp\)/);
  expect(await run('x sp 1')).toMatch(/^0xe0001ff8 +00000000/);
  expect(await run('s', 'x sp 1')).toMatch(/^0xe0001ff8 +00000006/);
});

test('memory, the TLB and translation', async () => {
  const run = factorial();
  expect(await run('step', 'write 0xe0000000 0x64636261 -1', 'write-bytes 0xe0000001 0x42', 'xp 0x100000 2')).toBe(
    '0x00100000  64634261 ffffffff  aBcd....',
  );
  expect(await run('tlb')).toMatch(/0 wired +0xe0000000 +4K +global +0x00100000 +V D +0x00101000 +V D/);
  expect(await run('translate 0xe0001004 store')).toBe('0xe0001004 is physical 0x00101004, in ram');
  expect(await run('x 0xe0001ffc 2')).toBe('error: 0xe0002000 has no translation: no TLB entry matches it');
  expect(await run('x 0xb80003f8')).toContain('which a debugger leaves alone');
  expect(await run('tlb flush', 'translate 0xe0001004')).toBe('a load at 0xe0001004 fails: no TLB entry matches it');
  expect(await run('continue')).toMatch(/^endless exception loop/);
  expect(await run('exceptions 64')).toMatch(/TLB refill: store to 0xe0001ffc from factorial\+0x\w+, ASID 0/);
  expect(await run('watch 0xe0001ffc', 'break factorial', 'reverse')).toMatch(/^breakpoint/);
});

test('CP0 can be read and written, and an NMI sent', async () => {
  const run = factorial();
  expect(await run('step 2', 'set status 0x10000401')).toMatch(/CU0=1 .* IM=0x4 .* IE=1/);
  expect(await run('nmi')).toContain('=> 0xbfc00000');
  expect(await run('registers errorepc')).toBe('errorepc  0x80000008');
  expect(await run('status')).toMatch(/^kernel, error level, interrupts off\n2 instructions/);
});

test("SPARC's nPC, CWP, WIM and TBR can be read and written", async () => {
  const run = monitorOn(boot('guests/examples/sparc/bin/windows.elf'));
  expect(await run('until factorial', 'p npc-pc')).toBe('0x00000004 = 4');
  expect(await run('set cwp 3', 'set wim 0x20', 'windows')).toMatch(/\n3 +current .*\n4 .*\n5 +invalid/);
  expect(await run('set %tbr 0x40001050')).toMatch(/TBA=0x40001 tt=0x5/);
  expect(await run('set npc main', 'step')).toContain('<main>');
});

test('a source can be given input, and taken back before it', async () => {
  const system = loadSource('main: li $v0, 5\nsyscall\nmove $a0, $v0\nli $v0, 1\nshow: syscall\nend: b end');
  const run = monitorOn(system);
  expect(await run('type 42\\n', 'until end', 'back 4', 'until end', 'p a0')).toBe('0x0000002a = 42');
  expect(system.output).toBe('42');
});

test('DLX: breaking, watching and going back', async () => {
  const run = monitorOn(loadDlx());
  expect(await run('watch total', 'c', 'c', 'p r1')).toBe('0x00000063 = 99');
  expect(await run('reverse', 'p r1')).toBe('0x00000064 = 100');
  expect(await run('delete', 'until done', 'x total 1')).toContain(' 000013ba ');
  expect(await run('nmi')).toContain('no non-maskable interrupt');
});

test.each([
  ['frobnicate', 'no command named frobnicate'],
  ['re', 'could be'],
  ['set a0', 'usage: set REGISTER VALUE'],
  ['set nothing 1', 'no register named nothing'],
  ['break nowhere', '"nowhere" is not a number, a symbol or a register'],
  ['break 3', 'multiple of 4'],
  ['step 0', 'a count is a whole number'],
  ['x 0x80000000 1e9', 'from 1 to'],
  ['write-bytes 0x80000000 256', 'does not fit in a byte'],
  ['watch 0xffffffff 2', 'end within the address space'],
  ['\x1b[2J', 'named \\x1b[2J'],
])('%j is refused', async (line, complaint) => expect(await factorial()(line)).toContain(complaint));

test('a script on stdin: its answers go to stderr, and it outlasts the guest', async () => {
  const [state, dump] = ['state', 'dump'].map((name) => JSON.stringify(join(scratch(), name).replaceAll('\\', '/')));
  const input = `# A comment\nuntil try\nsave ${state}\ncontinue\nrestore ${state}\np s0\ndump title 7 ${dump}`;
  const run = await mipsbox(['run', '--monitor', 'guests/examples/sources/primes.s'], { input });
  expect(run).toMatchObject({ status: 0, stdout: expect.stringMatching(/^Primes: 2 3 .* 97\n$/) });
  expect(run.stderr).toMatch(/exited with status 0\n=> .*<try>.*\n0x00000002 = 2\nwrote 7 bytes/);
  expect(readFileSync(JSON.parse(dump), 'utf8')).toBe('Primes:');
});

test('a script is told when the guest wants input', async () => {
  const cwd = scratch({ 'echo.s': 'main: li $v0, 5\nsyscall\nmove $a0, $v0\nli $v0, 17\nsyscall' });
  const run = await mipsbox(['run', '--monitor', 'echo.s'], { cwd, input: 'continue\ntype 42\neof\ncontinue\n' });
  expect(run).toMatchObject({ status: 42, stderr: expect.stringMatching(/^the guest is waiting for input/) });
});

test('limits hold under the monitor', async () => {
  const args = ['boot', FACTORIAL, '--map', '0xe0000000:0x100000:8K', '--monitor'];
  expect((await mipsbox([...args, '--max-instructions', '1000'], { input: 'continue\n' })).status).toBe(124);
  expect((await mipsbox([...args, '--until', 'done'], { input: 'continue\ncontinue\n' })).status).toBe(0);
});

test('a crash is reported once, and still gives the exit status', async () => {
  const cwd = scratch({ 'a.s': 'main: li $t0, 1\nlw $t1, 0($t0)' });
  const { status, stderr } = await mipsbox(['run', '--monitor', 'a.s'], { cwd, input: 'continue\nprint t0\n' });
  expect([status, stderr.match(/bad address/g)]).toEqual([139, ['bad address']]);
});

test('a kernel that is stuck is reported once, and its diagnosis follows', async () => {
  const cwd = scratch({ kernel: tinyKernel('mtc0 $zero, $12\n syscall', { handler: 'break' }) });
  const plain = await mipsbox(['boot', 'kernel'], { cwd });
  const { status, stderr } = await mipsbox(['boot', '--monitor', 'kernel'], { cwd, input: 'continue\n' });
  const lines = plain.stderr.replace('mipsbox: ', '').trimEnd().split('\n');
  expect([status, lines.length > 1]).toEqual([plain.status, true]);
  expect(lines.map((line) => stderr.split(`${line.trim()}\n`).length - 1)).toEqual(lines.map(() => 1));
});
