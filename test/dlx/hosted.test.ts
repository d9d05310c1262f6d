import * as fs from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { createDlxSystem } from '../../src/hosted/dlx/system.js';
import { createSandbox } from '../../src/node/sandbox.js';
import { programSystem } from '../../tools/lib/machines.js';
import { assembleText } from '../support/assembly.js';
import { mipsbox, ROOT } from '../support/cli.js';
import { expectSurvivesSnapshots, listenTo, type } from '../support/debug.js';
import { buildElf, wordBytes } from '../support/elf-builder.js';
import { scratch } from '../support/files.js';

const EXAMPLE = fs.readFileSync(`${ROOT}guests/examples/dlx/root.s`, 'utf8');
const EXITED = { reason: 'exit', status: 0 };

function load(source: string, { dialect = 'windlx', dirs = [] } = {}) {
  const program = assembleText(source, { dialect });
  return listenTo(createDlxSystem(program, { argv: ['a.s'], sandbox: createSandbox({ dirs }), clock: 'virtual' }));
}

function run(source: string, { input = '', ...options } = {}) {
  const system = load(source, options);
  type(system, input);
  system.machine.console.endInput();
  const stop = system.machine.run(1_000_000);
  system.machine.close();
  return { ...system, stop };
}

/** A trap, with its arguments in the data section. Its result goes to `register`. */
const call = (trap: number, register: string, ...args: (string | number)[]) =>
  `.data\n.align 2\n1: .word ${args.join(', ')}\n.text\n addi r14, r0, 1b\n trap ${trap}\n add ${register}, r0, r1\n`;

describe('the example', () => {
  test.each(['2\n', '2\r\n', '2'])('takes %j', (input) => {
    expect(run(EXAMPLE, { input }).output()).toBe('A whole number: The root of 2 is 1.414214\n');
  });

  test('waits for a whole line, and counts no instructions meanwhile', () => {
    const system = load(EXAMPLE);
    type(system, '14');
    expect(system.machine.run(1e6)).toEqual({ reason: 'idle', until: Infinity });
    type(system, '4\n');
    expect([system.machine.run(1e6), system.output()]).toEqual([EXITED, expect.stringContaining('144 is 12.000000')]);
    expect(system.cpu.instructions).toBe(run(EXAMPLE, { input: '144\n' }).cpu.instructions);
  });

  test('survives snapshots', () => expectSurvivesSnapshots(() => load(EXAMPLE), '99\n'));
});

describe('printf', () => {
  const printed = (format: string, values: string) =>
    run(`addi r14, r0, args\n trap 5\n .data\nformat: .asciiz "${format}"\ntext: .asciiz "text"
      .align 2\nargs: .word format\n ${values}`);

  test.each([
    ['%d %u %x %X %o %i', '.word -5, -5, 255, 255, 8, 0', '-5 4294967291 ff FF 10 0'],
    ['%5d|%-5d|%05d|%+d|% d|%.3d|%.0d', '.word 42, 42, -42, 42, 42, 7, 0', '   42|42   |-0042|+42| 42|007|'],
    ['%#x %#o %#06x %#x %ld %hd %lld', '.word 255, 8, 1, 0, 3, 0x18000, 1, 0', '0xff 010 0x0001 0 3 -32768 4294967296'],
    ['%c%3c|%s|%6s|%-6.2s|', ".word 'a', 'b', text, text, text", 'a  b|text|  text|te    |'],
    ['%*d|%*d|%.*s', '.word 3, 1, -3, 2, 1, text', '  1|2  |t'],
    ['%f %.2lf %08.3f %E', '.double 1.5, 0.125, -3.14159, 1234.5', '1.500000 0.12 -003.142 1.234500E+03'],
    ['%g %g %+g', '.double 3628800, 0.5, 100', '3.6288e+06 0.5 +100'],
    ['100%% %y %', '', '100% %y %'],
  ])('%s', (format, values, text) => {
    const { output, cpu } = printed(format, values);
    expect([output(), cpu.r[1]]).toEqual([text, text.length]);
  });

  test('an absurd width is refused', () => {
    expect(printed('%999999999d', '.word 1').stop.message).toContain('4096 is the limit');
  });
});

describe('files', () => {
  test.each([
    ['windlx', 0x302, 1],
    ['dlxsim', 0x601, 0],
    ['dlxsim', 0x241, 0],
  ])('%s creates one with flags %i', (dialect, create, read) => {
    const folder = scratch();
    const path = join(folder, 'file');
    const { cpu, output } = run(
      `${call(1, 'r2', 'name', create, 0x180)} ${call(4, 'r3', 3, 'text', 5)} ${call(2, 'r4', 3)}
      ${call(1, 'r5', 'name', read)} ${call(3, 'r6', 3, 'buffer', 9)} ${call(4, 'r7', 1, 'buffer', 4)}
      ${call(4, 'r8', 3, 'text', 1)} .data\nname: .asciiz "${path}"\ntext: .ascii "hello"\nbuffer: .space 9`,
      { dialect, dirs: [folder] },
    );
    expect([...cpu.r.subarray(2, 9)]).toEqual([3, 5, 0, 3, 5, 4, -1]);
    expect([output(), fs.readFileSync(path, 'utf8')]).toEqual(['hell', 'hello']);
  });

  test('one that was not given is not there, and WinDLX stores the error at address 0', () => {
    const path = join(scratch({ file: 'x' }), 'file');
    const { cpu, machine } = run(`${call(1, 'r2', 'name', 1)} .data\nname: .asciiz "${path}"`);
    expect([cpu.r[2], machine.bus.load(0, 4)]).toEqual([-1, 2]);
  });
});

describe('the end of a program', () => {
  test.each([
    ['windlx', 'trap 0\n trap 9'],
    ['windlx', 'trap 6\n trap 9'],
    ['windlx', 'addi r1, r0, 1'],
    ['windlx', 'main: jr r31'],
    ['dlxsim', 'addi r1, r0, 3\nloop: subi r1, r1, 1\n bnez r1, loop'],
    ['dlxsim', 'j far\n nop\n .text 0x1800000\nfar: nop\n trap 0'],
  ])('in %s, %j ends well', (dialect, source) => expect(run(source, { dialect }).stop).toEqual(EXITED));

  test.each([
    ['lw r1, 2(r0)', 138, 'unaligned load from 0x00000002'],
    ['sw -4(r0), r1', 139, 'bad address: store to 0xfffffffc, where there is no memory'],
    ['add r1, r2, r2', 136, 'arithmetic overflow'],
    ['div r1, r2, r0', 136, 'division by zero'],
    ['jr r2', 139, 'jump to 0x70000000, where there is no instruction'],
    ['jalr r3', 139, 'jump to 0x00005000, where there is no instruction'],
    ['trap 9', 140, 'there is no trap 0x9; the host answers traps 0 to 6'],
  ])('%s is blamed on its line', (line, status, message) => {
    expect(run(`lhi r2, 0x7000\n addi r3, r0, 0x5000\n ${line}\n trap 0`).stop).toEqual({
      reason: 'exit',
      status,
      message: `a.s:3: ${message}\n    ${line}`,
    });
  });

  test('so is a trap that is given a bad address', () => {
    expect(run('subi r14, r0, 8\n trap 5').stop.message).toMatch(/^a.s:2: the system call cannot read at 0xfffffff8/);
  });
});

test('compiler output finds memSize and the library', () => {
  const source = `_main: lhi r14, ((memSize-4)>>16)&0xffff
    addui r14, r14, (memSize-4)&0xffff
    sub r14, r14, #8
    add r1, r0, LC0
    sw 0(r14), r1
    jal _printf
    sw 4(r14), r14
    jal _exit
    nop
    LC0: .ascii "%x\\12\\0"`;
  expect(run(source, { dialect: 'dlxsim' }).output()).toBe('fff4\n');
});

test("GNU's ELF runs", () => {
  const data = wordBytes([0x2001_0001, 0xd821_0004, 0x4400_0000], true);
  const file = buildElf({ machine: 0x5aa5, bigEndian: true, entry: 0x100, segments: [{ virtual: 0x100, data }] });
  const { machine, cpu } = programSystem(file, {});
  expect([machine.run(10), cpu.r[1]]).toEqual([EXITED, 16]);
});

test('the sources after the first are more of the program', async () => {
  const cwd = scratch({
    'main.s': '.global main\nmain: jal greet\n trap 0',
    'greet.s': `.global greet\ngreet: ${call(5, 'r1', 'text')} jr r31\n.data\ntext: .asciiz "hello"`,
  });
  expect(await mipsbox(['run', 'greet.s', 'main.s'], { cwd })).toMatchObject({ status: 0, stdout: 'hello' });
});
