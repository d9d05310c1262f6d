import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { applySnapshot, takeSnapshot } from '../../tools/lib/machines.js';
import { assembleText, bytesOf } from '../support/assembly.js';
import { ENGINES, mipsbox } from '../support/cli.js';
import { lines, loadDialect, runDialect } from '../support/dialects.js';
import { scratch } from '../support/files.js';

const edu = (text, options?) => runDialect(lines(text), { dialect: 'edumips64', ...options });
const win = (text, options?) => runDialect(lines(text), { dialect: 'winmips64', ...options });
const long = ({ register }, name) => (BigInt(register(`${name}h`)) << 32n) | BigInt(register(name));

describe('the source', () => {
  test.each([
    ['winmips64', '.data|v: .word 15|.code|ld r1, v(r0)|daddi r2, r1, 1|halt'],
    ['winmips64', '.data|CONTROL: .word32 0x10000|.text|daddiu $t0, $zero, 1'],
    ['edumips64', '.text|addi r1, r0, 1|syscall 0'],
    ['edumips64', '.text|daddi r1, r0, #1|halt'],
    ['edumips64', '.code|dmult r1, r2|halt'],
    // These ran before there were such dialects.
    ['mars', '.macro halt|li $v0, 10|syscall|.end_macro|halt'],
    ['mars', 'li $v0, 10|syscall 5'],
    ['dlxsim', 'add r1, r2, r3|trap 0'],
  ])('is taken for %s: %s', (dialect, text) => expect(assembleText(lines(text)).dialect).toBe(dialect));

  test('each directive and each string starts a cell of 8 bytes', () => {
    const { register } = edu('.data|.byte 1,2,3,4|.byte 5|.code|ld r1, 0(r0)|ld r2, 8(r0)');
    expect([register('r1'), register('r2')]).toEqual([0x04030201, 5]);
    const program = assembleText(lines('.data .word16 -2|.ascii "a", "b"|.space 9|.word32 7|.code|halt'));
    expect(
      bytesOf(program)
        .match(/.{16}/g)
        .map((cell) => cell.slice(0, 4)),
    ).toEqual('feff 6100 6200 0000 0000 0700'.split(' '));
  });

  test('has numbers of 64 bits, and doubles with names', () => {
    const data = '.word 0xfedcba9876543211, -9223372036854775807|.double NEGATIVEZERO, 1, PositiveInfinity';
    expect(bytesOf(assembleText(lines(`.data|${data}|.code|syscall 0`))).match(/.{16}/g)).toEqual(
      '1132547698badcfe 0100000000000080 0000000000000080 000000000000f03f 000000000000f07f'.split(' '),
    );
    expect(() => assembleText(lines('.data|.word 0x10000000000000000|.code|halt'))).toThrow('too large');
  });

  test('code and data each start at 0, may share a name, and a label may be in any case', () => {
    const run = edu('.data|.word 0|x: .word THERE|.code|j x|break|x: ld r1, X(r0)|jalr r1|break|there: halt');
    expect([run.status, run.register('r1'), run.register('r31')]).toEqual([0, 20, 16]);
  });

  test('a negative operand may be written in 64 bits', () => {
    const run = win('.code|daddi r1, r0, 0xFFFFFFFFFFFFFFFE|xori r2, r0, 0xffffffffffffffff');
    expect([long(run, 'r1'), long(run, 'r2')]).toEqual([2n ** 64n - 2n, 0xffffn]);
  });

  test('a label past 32K is an offset in EduMIPS64', () => {
    expect(edu('.data|.space 40000|x: .word 6|.code|ld r1, x(r0)').register('r1')).toBe(6);
  });

  test('#include reads a file, and one that includes itself is refused', async () => {
    const cwd = scratch({
      'a.s': lines('.code|jal f|syscall 5|syscall 0|#include lib/f.s; the routine'),
      'lib/f.s': lines('.data|s: .asciiz "hi"|p: .word s|.code|f: daddi r14, r0, p|jr r31'),
      'b.s': lines('.code|#include b.s'),
    });
    expect(await mipsbox(['run', 'a.s'], { cwd })).toMatchObject({ status: 0, stdout: 'hi', stderr: '' });
    expect((await mipsbox(['run', 'b.s'], { cwd })).stderr).toMatch(/does this one use itself/);
    await mipsbox(['asm', 'a.s'], { cwd });
    expect((await mipsbox(['run', 'a.elf'], { cwd })).stdout).toBe('hi');
    expect((await mipsbox(['disasm', 'a.elf'], { cwd })).stdout).toMatch(/jal 0x1000000c <f>/);
  });
});

describe.each(ENGINES)('on the %s', (engine) => {
  const VALUES = [0n, 1n, -1n, 7n, -9n, 2n ** 31n, 0x1234_5678_9abc_def0n, -(2n ** 63n), 2n ** 63n - 1n, 0xffff_ffffn];
  const u = (a) => BigInt.asUintN(64, a);
  const w = (a) => BigInt.asIntN(32, a);
  const uw = (a) => BigInt.asUintN(32, a);
  const OPERATIONS = {
    'daddu r3, r1, r2': (a, b) => a + b,
    'dsubu r3, r1, r2': (a, b) => a - b,
    'addu r3, r1, r2': (a, b) => w(a + b),
    'slt r3, r1, r2': (a, b) => BigInt(a < b),
    'sltu r3, r1, r2': (a, b) => BigInt(u(a) < u(b)),
    'dsllv r3, r1, r2': (a, b) => a << (b & 63n),
    'dsrlv r3, r1, r2': (a, b) => u(a) >> (b & 63n),
    'srav r3, r1, r2': (a, b) => w(a) >> (b & 31n),
    'dsra r3, r1, 40': (a) => a >> 40n,
    'dmul r3, r1, r2': (a, b) => a * b,
    'dmuhu r3, r1, r2': (a, b) => (u(a) * u(b)) >> 64n,
    'dmult r1, r2|mfhi r3': (a, b) => (a * b) >> 64n,
    'mult r1, r2|mfhi r3': (a, b) => (w(a) * w(b)) >> 32n,
    'multu r1, r2|mflo r3': (a, b) => uw(a * b),
    'ori r4, r2, 1|ddiv r3, r1, r4': (a, b) => a / (b | 1n),
    'ori r4, r2, 1|dmod r3, r1, r4': (a, b) => a % (b | 1n),
    'ori r4, r2, 1|ddivu r1, r4|mflo r3': (a, b) => u(a) / u(b | 1n),
    'ori r4, r2, 1|div r1, r4|mflo r3': (a, b) => w(w(a) / w(b | 1n)),
    'daddi r3, r0, 5|movz r3, r1, r2': (a, b) => (b === 0n ? a : 5n),
    'dmtc1 r1, f1|mtc1 r2, f1|dmfc1 r3, f1': (a, b) => ((a >> 32n) << 32n) | uw(b),
    'dmtc1 r1, f1|cvt.d.w f2, f1|cvt.l.d f2, f2|dmfc1 r3, f2': (a) => w(a),
  };

  test('the 64-bit operations agree with BigInt', () => {
    const pairs = VALUES.flatMap((a) => VALUES.map((b) => [a, b]));
    const body = Object.keys(OPERATIONS).map((text) => `${text}|sd r3, 0(r11)|daddi r11, r11, 8`);
    const run = edu(
      `.data|in: .word ${pairs.flat().join(', ')}|out: .space 8|.code|daddi r11, r0, out|daddi r12, r0, out
      next: ld r1, 0(r10)|ld r2, 8(r10)|${body.join('|')}|daddi r10, r10, 16|bne r10, r12, next`,
      { engine },
    );
    const results = run.bytes(run.at('out'), 8 * pairs.length * body.length);
    Object.entries(OPERATIONS).forEach(([text, apply], n) => {
      const found = pairs.map((_, pair) => results.readBigUInt64LE(8 * (pair * body.length + n)));
      expect([text, found]).toEqual([text, pairs.map(([a, b]) => u(apply(a, b)))]);
    });
    expect(run.cpu.engine.statistics().regionsCompiled > 0).toBe(engine === 'jit');
  });
});

describe('faults', () => {
  const MOST = '.data|.word 0x7fffffffffffffff|.double 1|.code|ld r1, 0(r0)|l.d f1, 8(r0)|';

  test.each([
    ['daddi r2, r1, 1', 136, 'arithmetic overflow'],
    ['ddiv r2, r1, r0', 136, 'division by zero'],
    ['div.d f2, f1, f0', 136, 'division by zero'],
    ['lw r2, 2(r0)', 138, 'unaligned load from 0x00000002'],
    ['sd r2, -8(r0)', 139, 'bad address: store to 0xfffffff8'],
    ['daddi r2, r0, 400|jr r2', 139, 'jump to 0x00000190'],
    ['break', 133, 'break'],
    ['syscall 9', 140, 'there is no system call 9'],
  ])('in EduMIPS64 %s ends the program', (text, status, message) => {
    const run = edu(MOST + text);
    expect([run.status, run.message]).toEqual([status, expect.stringMatching(`^a.s:\\d+: ${message}`)]);
  });

  test('WinMIPS64 goes on', () => {
    const run = win(
      `${MOST}daddi r2, r1, 1|daddi r3, r0, 1|ddiv r3, r1, r0|daddi r4, r0, 1|ld r4, 3(r0)|daddi r5, r0, 1|ld r5, -8(r0)`,
    );
    expect([run.status, long(run, 'r2'), ...['r3', 'r4', 'r5'].map(run.register)]).toEqual([0, 2n ** 63n, 0, 0, 0]);
    expect(run.warnings).toHaveLength(3);
  });
});

test('delay slots run only if they are asked for', () => {
  const text = '.code|jal f|daddi r2, r2, 1|halt|f: jr r31';
  const results = (run) => [run.status, run.register('r2'), run.register('r31')];
  expect([edu(text), edu(text, { delaySlots: true }), win(text, { delaySlots: true })].map(results)).toEqual([
    [0, 1, 4],
    [0, 1, 8],
    [0, 2, 4],
  ]);
  expect(edu('.code|a: j a|j a', { delaySlots: true }).message).toMatch(/in a delay slot/);
});

describe("EduMIPS64's calls", () => {
  const PRINT = '.data|text: .asciiz "n=%d\\n"|cells: .word 0, -42|.code|daddi r14, r0, cells|syscall 5';

  test.each([`${PRINT}|syscall 0`, PRINT])('printf, with an ending or without', (text) => {
    const [on, off] = ['on', 'off'].map((forwarding) => edu(text, { pipeline: `edumips64,forwarding=${forwarding}` }));
    expect([on.output, on.register('r1'), on.cpu.instructions]).toEqual(['n=-42\n', 6, 3]);
    expect([on.cycles, off.cycles, on.stalls.raw, off.stalls.raw]).toEqual([7, 9, 0, 2]);
  });

  test('a line from the console goes to a file, which needs --dir', () => {
    const folder = scratch();
    const text = `.data|path: .asciiz "${folder}/out"|.word 6|line: .word 0, buffer|count: .word 80|buffer: .space 80|.code
      daddi r14, r0, line|syscall 3|sd r1, count(r0)|daddi r14, r0, path|syscall 1|sd r1, line(r0)|daddi r14, r0, line|syscall 4`;
    expect(long(edu(text, { input: 'word\n' }), 'r1')).toBe(2n ** 64n - 1n);
    expect(edu(text, { input: 'word\n', dirs: [folder] }).register('r1')).toBe(4);
    expect(readFileSync(join(folder, 'out'), 'utf8')).toBe('word');
  });
});

describe("WinMIPS64's terminal", () => {
  const source = (text) =>
    lines(`.data|s: .asciiz 'a"b'|.code|lui r8, 1|${text.replace(/do (\d)/g, 'daddi r9, r0, $1|sd r9, 0(r8)')}|halt`);
  const run = (text, input = '') => runDialect(source(text), { dialect: 'winmips64', input });

  test('reads and prints', () => {
    const { output } = run('do 8|do 1|do 2|do 8|do 3|sd r0, 8(r8)|do 4|do 9|do 1', '-2\n2.5\nx');
    expect(output).toBe('18446744073709551614\n-2\n2.500000\na"b120\n');
    expect(run('do 8')).toMatchObject({ status: 140, message: expect.stringMatching(/the input has ended/) });
  });

  test('draws on its screen', () => {
    const plot = 'daddi r1, r0, 255|sw r1, 8(r8)|daddi r1, r0, 0x0302|sh r1, 12(r8)|do 5';
    const pixels = (text) => run(text).machine.parts.get('screen').state.pixels;
    expect([...pixels(plot).subarray(102, 105)]).toEqual([0xffffff, 0xff, 0xffffff]);
    expect(pixels(`${plot}|do 7`)[103]).toBe(0xffffff);
  });

  test('a snapshot that waits for input takes it up again', () => {
    const [first, second] = [0, 1].map(() => loadDialect(source('do 8|do 2'), { dialect: 'winmips64' }));
    expect(first.machine.run(100).reason).toBe('idle');
    applySnapshot(second, takeSnapshot(first));
    second.machine.console.type(Buffer.from('12\n'));
    expect([second.machine.run(100).status, second.output]).toEqual([0, '12\n']);
  });
});

// The counts are those of EduMIPS64 and of WinMIPS64 1.60 for these programs.
describe('cycles', () => {
  const sum = (
    loop,
  ) => `.data|v: .word 1,2,3,4,5,6,7,8,9,10|total: .space 8|.text|daddui r1, r0, 10|dadd r2, r0, r0|dadd r3, r0, r0
    next: ld r4, v(r2)|${loop}|bnez r1, next|sd r3, total(r0)|halt`;
  const PLAIN = sum('dadd r3, r3, r4|daddi r2, r2, 8|daddi r1, r1, -1');
  const FLOATS =
    '.data|.double 1.5|.text|l.d f1, 0(r0)|mul.d f2, f1, f1|add.d f2, f1, f1|div.d f3, f2, f1|div.d f4, f1, f1|s.d f3, 0(r0)|halt';
  const HELD_BRANCH = '.text|add.d f1, f2, f2|nop|nop|j on|nop|on: add.d f3, f2, f2|halt';
  const WAR = '.text|add.d f1, f1, f2|add.d f1, f1, f3|mul.d f3, f4, f5|halt';

  test.each([
    ['edumips64,forwarding=on', PLAIN, 88, { raw: 20 }],
    ['edumips64', PLAIN, 109, { raw: 41 }],
    ['winmips64', PLAIN, 88, { raw: 20, control: 9 }],
    ['winmips64', sum('daddi r1, r1, -1|dadd r3, r3, r4|daddi r2, r2, 8'), 68, { raw: 0 }],
    ['winmips64,btb=on', PLAIN, 83, { control: 2, misprediction: 2 }],
    ['classic', PLAIN, 88, { raw: 20 }],
    ['winmips64', WAR, 16, { raw: 3, war: 3 }],
    ['winmips64,forwarding=off', WAR, 18, { raw: 5, war: 0 }],
    ['winmips64,btb=on', WAR, 16, { raw: 3, war: 3 }],
    ['winmips64,add-latency=2,mul-latency=3,div-latency=10', WAR, 10, { raw: 1, war: 1 }],
    ['winmips64', FLOATS, 62, { raw: 7, waw: 6, war: 0, structural: 24 }],
    ['winmips64,forwarding=off', FLOATS, 67, { raw: 13, waw: 5, war: 0, structural: 23 }],
    ['edumips64', HELD_BRANCH, 14, { memory: 1, ex: 1 }],
    ['edumips64', FLOATS, 69, { raw: 8, waw: 7, divider: 23, memory: 0 }],
    ['edumips64,forwarding=on', FLOATS, 66, { raw: 4, waw: 7, divider: 23, memory: 0 }],
  ])('%s, case %#', (pipeline, text, cycles, stalls) => {
    expect(win(text, { pipeline })).toMatchObject({ status: 0, cycles, stalls });
  });

  test('the sum is right', () => {
    const run = edu(PLAIN);
    expect([run.register('r3'), run.cpu.instructions]).toEqual([55, 55]);
  });

  test("the course notes' x * x + x / z, over 100 doubles", () => {
    const list = (step) => Array.from({ length: 100 }, (_, n) => step * (n + 1)).join(', ');
    const run = win(
      `.data|x: .double ${list(2)}|z: .double ${list(1)}|y: .space 800|.text
      daddui r1, r0, 100|daddui r2, r0, x|daddui r3, r0, z|daddui r4, r0, y
      next: l.d f1, 0(r2)|l.d f2, 0(r3)|mul.d f3, f1, f1|div.d f4, f1, f2|add.d f5, f3, f4|s.d f5, 0(r4)
      daddi r2, r2, 8|daddi r3, r3, 8|daddi r4, r4, 8|daddi r1, r1, -1|bnez r1, next|halt`,
      { pipeline: 'winmips64,add-latency=2,mul-latency=4,div-latency=4' },
    );
    expect([0, 8, 16, 24].map((at) => run.bytes(run.at('y'), 32).readDoubleLE(at))).toEqual([6, 18, 38, 66]);
    expect(run.cycles).toBe(1708);
  });

  test('the diagram shows a wait inside a unit, and who is waited for', () => {
    const { rows } = win(WAR, { pipeline: 'winmips64' });
    expect(rows[1].stages.map(({ label, cycle }) => `${label}@${cycle}`).join(' ')).toBe(
      'IF@2 ID@3 A1@4 A2@8 A3@9 A4@10 MEM@11 WB@12',
    );
    expect(rows[1].stalls).toEqual([{ cause: 'raw', from: 5, cycles: 3, why: 'waits for f1 from add.d (#1)' }]);
    expect(rows[2].stalls).toEqual([
      { cause: 'war', from: 5, cycles: 3, why: 'waits for add.d (#2) to read f3 first' },
    ]);
  });

  test('a miss in a cache stops every stage', () => {
    const run = win(PLAIN, { pipeline: 'winmips64', cache: ['data'] });
    expect([run.cycles, run.stalls.cache]).toEqual([118, 30]);
  });
});
