// The expected words and dumps are those that MARS 4.5 gave for these sources.
import { readFileSync, writeFileSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { assembleText, wordsOf } from '../support/assembly.js';
import { mipsbox } from '../support/cli.js';
import { scratch } from '../support/files.js';
import { runSource } from '../support/spim.js';

const PRINT = 'li $v0, 1\nsyscall\n';
const SPACE = 'li $a0, 32\nli $v0, 11\nsyscall\n';

describe('where a program starts', () => {
  const source = `.globl main\n.text\nsetup: li $a0, 7\nmain: ${PRINT}`;
  const warnings = (text, options?) => assembleText(text, options).warnings.map(({ message }) => message);

  test('main, with a warning that MARS would start at the top', () => {
    expect(runSource(source).output).toBe('1');
    expect(warnings(source)).toEqual([expect.stringMatching(/MARS would start here.*--entry top/)]);
    expect(warnings(source, { dialect: 'mars' })).toHaveLength(1);
  });

  test('--entry decides, and silences the warning', () => {
    expect(runSource(source, { entry: 'top' }).output).toBe('7');
    expect(runSource(source, { entry: 'setup' }).output).toBe('7');
    expect(warnings(source, { entry: 'main' })).toEqual([]);
    expect(() => assembleText(source, { entry: 'Setup' })).toThrow(/no 'Setup'; did you mean 'setup'/);
  });

  test('a SPIM source with a function first gets no warning', () => {
    expect(warnings('.globl main\nf: jr $ra\nmain: jal f')).toEqual([]);
    expect(warnings(source, { dialect: 'spim' })).toEqual([]);
  });
});

describe('the compact layouts', () => {
  const source = `.data\nx: .word 5\n.text\nmove $a0, $sp\n${PRINT}${SPACE}move $a0, $gp\n${PRINT}${SPACE}la $a0, x\n${PRINT}${SPACE}
    li $a0, 8\nli $v0, 9\nsyscall\nmove $a0, $v0\n${PRINT}`;

  test.each([
    ['CompactDataAtZero', '12284 6144 0 8192'],
    ['CompactTextAtZero', '16380 6144 8192 12288'],
    ['Default', '2147479548 268468224 268500992 268697600'],
  ])('%s', (layout, output) => expect(runSource(source, { dialect: 'mars', layout }).output).toBe(output));

  test('the handler is at 0x4180, and the console at 0x7f00', () => {
    const text = `.text\nli $t0, 1\nlw $t0, 0($t0)\n.ktext 0x4180\nmfc0 $a0, $14\n${PRINT}li $t0, 33\nsw $t0, 0x7f0c\nli $v0, 10\nsyscall`;
    expect(runSource(text, { dialect: 'mars', layout: 'CompactDataAtZero' }).output).toBe('12292!');
  });

  test('an ELF file remembers its layout', async () => {
    const cwd = scratch({ 'a.asm': `addi $t0, $zero, 7\nsw $t0, 84($zero)\nlw $a0, 84($zero)\n${PRINT}` });
    await mipsbox(['asm', '--layout', 'CompactDataAtZero', 'a.asm'], { cwd });
    expect(await mipsbox(['run', 'a.elf'], { cwd })).toMatchObject({ status: 0, stdout: '7', stderr: '' });
  });

  test('another ISA refuses one', () => {
    expect(() => assembleText('trap 0', { layout: 'Default' })).toThrow(/--layout is for MIPS sources/);
  });
});

test.each([
  ['Default', 'move $t1, $t2', '000a4821'],
  ['Default', 'subi $t1, $t2, 5', '20010005 01414822'],
  ['Default', 'addu $t1, $t2, 5', '3c010000 34210005 01414821'],
  ['Default', 'ble $t1, 5, main', '2121ffff 28210005 1420fffd'],
  ['Default', 'b main', '0401ffff'],
  ['Default', 'div $t1, $t2, $t3', '15600001 0000000d 014b001a 00004812'],
  ['Default', 'l.s $f1, 5($t2)', '3c010000 002a0821 c4210005'],
  ['Default', 'lw $t1, x', '3c011001 8c290004'],
  ['CompactDataAtZero', 'lw $t1, x($t2)', '8d490004'],
  ['CompactDataAtZero', 'la $t1, x', '20090004'],
  ['CompactDataAtZero', 'la $t1, x+4', '3c010000 34290008'],
])('%s expands %s as MARS does', (layout, statement, words) => {
  const program = assembleText(`.data\n.word 0\nx: .word 0\n.text\nmain: ${statement}`, { dialect: 'mars', layout });
  expect(wordsOf(program).join(' ')).toBe(words);
});

describe('--dump', () => {
  const files = { 'a.asm': '.data\nx: .asciiz "a\\n"\n.text\nmove $t1, $t2\nli $t0, -2\nsw $t0, x+4\n' };

  test('asm writes each format, and no ELF file', async () => {
    const cwd = scratch(files);
    const dumps = ['.text:HexText:h', '.text:BinaryText:t', '.text:HEX:i', '.text:Binary:b', '.data:AsciiText:a'];
    await mipsbox(['asm', ...dumps.flatMap((dump) => ['--dump', dump]), 'a.asm'], { cwd });
    const read = (name, encoding = 'utf8') => readFileSync(join(cwd, name), encoding);
    expect(read('h')).toBe('000a4821\n2408fffe\n3c011001\nac280004\n');
    expect(read('t').split('\n')[1]).toBe('00100100000010001111111111111110');
    expect(read('i')).toMatch(/^:04000000000A482189\n:040004002408FFFECF\n.*\n.*\n:00000001FF\n$/);
    expect(read('b', 'hex')).toBe('21480a00feff08240110013c040028ac');
    expect(read('a').split('\n')).toHaveLength(1025);
    expect(read('a').split('\n')[0]).toBe(' \\0 \\0 \\n  a');
    expect(existsSync(join(cwd, 'a.elf'))).toBe(false);
  });

  test('run writes memory as the program left it', async () => {
    const cwd = scratch(files);
    await mipsbox(['run', '--layout', 'CompactDataAtZero', '--dump', '0-8:HexText:d', 'a.asm'], { cwd });
    expect(readFileSync(join(cwd, 'd'), 'utf8')).toBe('00000a61\nfffffffe\n');
  });

  test.each([
    ['.text:HexText:a.asm', /a\.asm/],
    ['.kdata:HexText:d', /nothing in \.kdata/],
    ['.text:Hexes:d', /FORMAT is one of HexText/],
    ['0-0x10000000:HEX:d', /16M of memory at most/],
  ])('refuses %s', async (dump, message) => {
    const cwd = scratch(files);
    writeFileSync(join(cwd, 'd'), 'kept');
    const { status, stderr } = await mipsbox(['asm', '--dump', dump, 'a.asm'], { cwd });
    expect([status, stderr]).toEqual([125, expect.stringMatching(message)]);
    expect(['a.asm', 'd'].map((name) => readFileSync(join(cwd, name), 'utf8'))).toEqual([files['a.asm'], 'kept']);
  });
});

test.each([
  ['spim', '6'],
  ['mars', '4'],
])("in %s an unaligned jump reaches the program's handler", (dialect, code) => {
  const source = `main: la $t0, there + 2\njr $t0\nthere: nop\n.ktext 0x80000180\nmfc0 $a0, $13\nsrl $a0, $a0, 2\nandi $a0, $a0, 31
    ${PRINT}li $v0, 10\nsyscall`;
  expect(runSource(source, { dialect })).toMatchObject({ status: 0, output: code });
});

describe('a source with start-up code of its own', () => {
  const START_UP = '\n.globl __start\n__start: jal main\nli $v0, 10\nsyscall';

  test('may put its stack below .text', () => {
    const main = `main: li $sp, 0x30000\nli $t0, 5\nsw $t0, -4($sp)\nlw $a0, -4($sp)\n${PRINT}jr $ra`;
    expect(runSource(main + START_UP)).toMatchObject({ status: 0, output: '5' });
    expect(runSource(main).status).toBe(139);
  });

  test('goes on after an exception, which is reported once', () => {
    const main = `main: li $a0, 2\nagain: lw $t0, 1($gp)\n${PRINT}addi $a0, $a0, -1\nbnez $a0, again\njr $ra`;
    const { status, output, warnings } = runSource(main + START_UP);
    expect([status, output, warnings]).toEqual([0, '21', [expect.stringMatching(/unaligned load.*skipped/)]]);
  });

  test('ends at jr $zero, but not at a jump through a null pointer', () => {
    expect(runSource('__start: jr $zero').status).toBe(0);
    expect(runSource('__start: jr $t0').status).toBe(139);
  });
});

test.each([
  ['beq $t0, 5, back', '1'],
  ['bne $t0, 5, back', '2'],
  ['bnez $t0, back', '1'],
  ['bltz $t0, back', '2'],
  ['bgt $t0, $zero, back', '1'],
  ['b back', '1'],
])('a handler reaches .text with %s', (branch, output) => {
  const show = (value) => `li $a0, ${value}\n${PRINT}li $v0, 10\nsyscall\n`;
  const source = `li $t0, 5\nbreak\nback: ${show(1)}.ktext 0x80000180\n${branch}\nnop\n${show(2)}`;
  for (const delaySlots of [false, true])
    expect(runSource(source, { dialect: 'mars', delaySlots }).output).toBe(output);
  expect(() => assembleText(source, { dialect: 'mars', layout: 'Default' })).toThrow('out of reach');
});
