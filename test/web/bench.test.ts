// The requests that make and debug a page's programs.
import { writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { assemble } from '../../src/index.js';
import { DIALECT_NAMES } from '../../src/isa/index.js';
import { briefHelp } from '../../src/web/editor/syntax.js';
import { languageOf } from '../../src/workbench/language.js';
import { serve } from '../support/web.js';
import { saved } from './guests.js';

const printing = (number) => `main: li $a0, ${number}\n li $v0, 1\n syscall\n li $a0, ${number}\n li $v0, 17\n syscall`;

async function open(path = saved('first.s', printing(1))) {
  const web = await serve(['run', '--paused', path]);
  const inspector = await web.inspector();
  const { ask, view, reaches, panel } = inspector;
  const send = async (type, files, fields = {}) => {
    for (const [name, text] of Object.entries(files)) await ask({ type: 'put', name, at: 0, data: btoa(text) });
    return ask({ type, files: Object.keys(files), main: Object.keys(files)[0], ...fields });
  };
  const move = async (type, state = 'paused') => {
    await ask({ type });
    await reaches(state);
    return view().status.place?.line;
  };
  const register = async (wanted) =>
    (await panel('registers'))[0].values.find(({ name }) => name === wanted).value.text;
  return { ...web, ...inspector, send, move, register };
}

test('a check places each error, links the files that are needed, and runs nothing', async () => {
  const { send, view } = await open();
  const files = { 'a.s': 'main: jal helper\n lii $t0, 1', 'b.s': '.globl helper\nhelper: jr $ra', 'c.s': 'nonsense' };
  expect((await send('check', files)).result).toEqual({
    dialect: 'spim',
    files: ['a.s', 'b.s'],
    problems: [{ file: 'a.s', line: 2, column: 2, severity: 'error', message: expect.stringContaining('lii') }],
  });
  expect(await send('load', files)).toMatchObject({ type: 'error', message: expect.stringContaining('a.s:2') });
  expect(await send('check', files, { dialect: 'x86' })).toMatchObject({ type: 'error' });
  expect(view().status.place.file).toMatch(/first\.s$/);
});

test("a page's program takes the machine's place, with stdout and the status; it can read none of the host's files", async () => {
  const secret = saved('secret.s', 'password');
  const { send, move, ask, finished } = await open();
  const { result } = await send('check', { 'a.s': `.include "${secret}"` });
  expect(result.problems[0].message).toContain('not among the open files');
  expect((await ask({ type: 'source', name: secret })).result).toBeUndefined();
  await send('load', { 'a.s': printing(42) });
  await move('run', 'ended');
  void ask({ type: 'quit' });
  expect(await finished).toMatchObject({ status: 42, stdout: '42' });
});

test('a reset reads a source again if it has changed on the disk', async () => {
  const path = saved('prog.s', printing(1));
  const { ask, move, register, messages } = await open(path);
  await ask({ type: 'breakpoint', at: 'prog.s:3' });
  writeFileSync(path, 'main: oops');
  expect(await ask({ type: 'reset' })).toMatchObject({ type: 'error', message: expect.stringContaining('oops') });
  writeFileSync(path, printing(2));
  await ask({ type: 'reset' });
  expect([await move('run'), await register('a0')]).toEqual([3, '00000002']);
  expect(messages.filter(({ type }) => type === 'hello').map(({ serial }) => serial)).toEqual([1, 2]);
  expect((await ask({ type: 'source', name: path })).result).toBe(printing(2));
});

test('a compiled program has the real clock, until a reset makes it reversible', async () => {
  const { ask, move, register, messages } = await open(saved('prog.elf', assemble(printing(3))));
  await ask({ type: 'reset', reversible: true });
  expect(messages[0]).toMatchObject({ whyNoBack: expect.any(String), mayBeReversible: true });
  await move('step');
  expect(await register('a0')).toBe('00000003');
  expect(await ask({ type: 'back' })).toMatchObject({ type: 'done' });
  expect(await register('a0')).not.toBe('00000003');
});

const RECURSION = `main:  li $a0, 3
       jal sum
       sw $v0, total
       li $v0, 10
       syscall
sum:   move $v0, $a0
       beqz $a0, done
       addiu $sp, $sp, -8
       sw $ra, 0($sp)
       sw $a0, 4($sp)
       addiu $a0, $a0, -1
       jal sum
       lw $a0, 4($sp)
       lw $ra, 0($sp)
       addiu $sp, $sp, 8
       addu $v0, $v0, $a0
done:  jr $ra
       .data
total: .word 0`;

test('it steps over a recursive call and out of one, watches, edits and rewinds', async () => {
  const { send, ask, move, register, panel } = await open();
  await send('load', { 'a.s': RECURSION }, { breakpoints: ['a.s:12'] });
  expect(await move('run')).toBe(12);
  await ask({ type: 'breakpoint', at: 'a.s:12', on: false });
  expect([await move('over'), await register('v0')]).toEqual([13, '00000003']);
  expect([await move('out'), await register('v0')]).toEqual([3, '00000006']);

  await ask({ type: 'set', target: '$v0', value: "'A'" });
  await ask({ type: 'set', target: 'total+4', value: '-1.5' });
  expect(await ask({ type: 'set', target: '$zero', value: '1' })).toMatchObject({ type: 'error' });
  expect(await ask({ type: 'set', target: '0', value: '1' })).toMatchObject({ type: 'error' });
  await move('run', 'ended');
  const words = async () => (await panel('memory'))[0].rows[0].cells.slice(1, 3).map(({ text }) => text);
  expect(await words()).toEqual(['00000041', 'bfc00000']);
  await ask({ type: 'action', panel: 'breakpoints', name: 'watch total' });
  expect([await move('reverse'), await words()]).toEqual([3, ['00000000', 'bfc00000']]);
});

test('a program reads the files that came with it, and writes others', async () => {
  const opening = (name, flags) => `la $a0, ${name}\n li $a1, ${flags}\n li $v0, 13\n syscall\n move $a0, $v0`;
  const copy = `.data\nfrom: .asciiz "in.txt"\nto: .asciiz "out.txt"\nbuffer: .space 64\n.text
    main: ${opening('from', 0)}\n la $a1, buffer\n li $a2, 64\n li $v0, 14\n syscall\n move $s0, $v0
    ${opening('to', 1)}\n la $a1, buffer\n move $a2, $s0\n li $v0, 15\n syscall\n li $v0, 15\n syscall`;
  const { send, move, ask } = await open();
  await send('load', { 'copy.s': copy, 'in.txt': 'hello' });
  await move('run', 'ended');
  expect(atob((await ask({ type: 'get', name: 'out.txt' })).result)).toBe('hellohello');
  await ask({ type: 'reset' });
  expect(await ask({ type: 'get', name: 'out.txt' })).toMatchObject({ type: 'error' });
});

test('sleeps take real time, and what was typed during them comes again when it goes back', async () => {
  const poll = `main: li $a0, 20\n li $v0, 32\n syscall\n addiu $s0, $s0, 1\n lw $t0, 0xffff0000\n beqz $t0, main
    lw $s1, 0xffff0004\n li $v0, 10\n syscall`;
  const { send, ask, move, register, reaches, viewer, view } = await open();
  await send('load', { 'poll.s': poll });
  const start = performance.now();
  await ask({ type: 'run' });
  await new Promise((resolve) => setTimeout(resolve, 200));
  (await viewer()).socket.send('k');
  await reaches('ended');
  const state = async () => [parseInt(await register('s0'), 16), await register('s1'), view().status.instructions];
  const first = await state();
  // A loaded machine only makes it slower.
  expect(first[0]).toBeLessThan((performance.now() - start) / 20 + 3);
  expect(await move('reverse')).toBe(1);
  await move('run', 'ended');
  expect(await state()).toEqual(first);
});

describe("the editor's help", () => {
  test.each(DIALECT_NAMES)('has the instructions and registers of %s, and says what some do', (dialect) => {
    const { instructions, registers, directives, comment } = languageOf(dialect);
    expect(
      Object.values(instructions)
        .flat()
        .filter(({ meaning }) => meaning?.includes('←')).length,
    ).toBeGreaterThan(5);
    expect(registers.length).toBeGreaterThan(7);
    expect(directives).toContain('.data');
    expect(`${comment.sign} a`).toMatch(new RegExp(`^(?:${comment.pattern})`));
  });

  test.each(['mars', 'winmips64', 'edumips64', 'dlxsim', 'dasit', 'sparc', 'tda1819'])(
    'explains all of %s',
    (dialect) => {
      const { instructions, summaries } = languageOf(dialect);
      const isExplained = (name) => summaries[name] ?? /←|go to/.test(instructions[name][0].meaning);
      expect(Object.keys(instructions).filter((name) => !isExplained(name))).toEqual([]);
      expect(Object.values(summaries).join()).not.toContain('undefined');
    },
  );

  test("puts each of DASIT's vector instructions in words", () => {
    const { instructions, summaries } = languageOf('dasit');
    expect(Object.keys(instructions).filter((name) => /^(l|st|m.)?v/.test(name) && !summaries[name])).toEqual([]);
    expect(summaries).toMatchObject({
      vsubshs: 'Subtract vectors of signed halfwords, saturating',
      vaddhum: summaries.vadduhm,
      vpkswus: 'Pack the signed words of two vectors into unsigned halfwords, saturating',
      vmuleub: 'Multiply the even-numbered unsigned bytes, giving halfwords',
    });
  });

  test('has a line for the statement at the cursor', () => {
    const lines = [
      'x: cvt.d.w $f0, $f2',
      'c.le.s $f0, $f2 # a, b',
      'addu $1, $2, $3',
      'la $a0, x',
      'bgezal $t0, x',
      '.word 1',
    ];
    expect(lines.map((line) => briefHelp(languageOf('mars'), line)?.replaceAll('  ', ' '))).toEqual([
      'cvt.d.w fd, fs · Convert the 32-bit integer in fs to a double in fd',
      'c.le.s fs, ft · Compare singles, for bc1t and bc1f: the condition flag ← fs ≤ ft',
      'addu rd, rs, rt · rd ← rs + rt · Add, ignoring overflow',
      'la rd, value · Put an address in a register, without reading what is there',
      expect.stringMatching(/Call if greater or equal, compared with zero$/),
      undefined,
    ]);
  });

  test('comes from the rows', () => {
    const { instructions, registers } = languageOf('mars');
    expect(instructions.addu[0]).toEqual({
      syntax: 'rd, rs, rt',
      meaning: 'rd ← rs + rt',
      encoding: '000000 rs rt rd 00000100001',
    });
    expect(['lb', 'sw', 'beq', 'slti'].map((name) => instructions[name][0].meaning)).toEqual([
      'rt ← sign_extend(byte at [base + offset])',
      'word at [base + offset] ← rt',
      'if rs = rt, go to target',
      'rt ← rs < immediate',
    ]);
    expect(registers).toEqual(expect.arrayContaining(['$t0', '$f12']));
  });
});
