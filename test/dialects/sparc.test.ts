import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { applySnapshot, takeSnapshot } from '../../tools/lib/machines.js';
import { assembleText, bytesOf, wordsOf } from '../support/assembly.js';
import { ENGINES, mipsbox } from '../support/cli.js';
import { lines, loadDialect, runDialect } from '../support/dialects.js';
import { scratch } from '../support/files.js';

const run = (text, options?) => runDialect(lines(text), options);

/** `call f(a, b)` sets the arguments, and fills the delay slot. */
const withCalls = (text) =>
  text.replace(/call ([.\w]+)\((.*?)\)/g, (_, name, list) => {
    const moves = list
      .split(', ')
      .filter(Boolean)
      .map((value, n) => `${value[0] === '%' ? 'mov' : 'set'} ${value}, %o${n}`);
    return [...moves, `call ${name}`, 'nop'].join('|');
  });
const program = (data, body) => `.data|${data}|.text|main: save %sp, -112, %sp|${withCalls(body)}|ret|restore`;

describe('system calls', () => {
  test.each(['0x10', '0', '8'])('ta %s writes and exits', (trap) => {
    const text = `.data|m: .ascii "hi\\n"|.text|_start: mov 1, %o0|set m, %o1|mov 3, %o2|mov 4, %g1|ta ${trap}|mov 1, %g1|ta ${trap}`;
    expect(run(text)).toMatchObject({ output: 'hi\n', status: 3 });
  });

  test('a failure sets the carry, and gives its number', () => {
    expect(run('_start: mov 9, %o0|mov 6, %g1|ta 0x10|addx %o0, 100, %o0|mov 1, %g1|ta 0x10').status).toBe(110);
  });
});

describe('the library', () => {
  test('has the arithmetic of V7', () => {
    const results = ['.mul', '.umul', '.div', '.udiv', '.rem', '.urem'].map(
      (name) => `call ${name}(-45, 7)|mov %o0, %l0|call printf(f, %l0)`,
    );
    expect(run(program('f: .asciz "%d "', results.join('|'))).output).toBe('-315 -315 -6 613566750 -3 1 ');
    const { status, message } = run(program('.word 0', 'call .div(1, 0)'));
    expect([status, message]).toEqual([136, expect.stringMatching(/^a\.s:7: division by zero\n +call \.div/)]);
  });

  test('printf takes doubles, and arguments from the stack', () => {
    const body = 'mov 7, %l0|st %l0, [%sp + 92]|call printf(f, s, 0x40040000, 0, 65, 255)';
    expect(run(program('f: .asciz "%3s %.2f %c %#x %d"|s: .asciz "a"', body)).output).toBe('  a 2.50 A 0xff 7');
  });

  const SCAN = program(
    'f: .asciz "%d,%i %2s%c %[a-c]"|g: .asciz "%d: %d %d %s %s|"'.replace('%s|"', '%s"') +
      '|.align 4|a: .word 0|b: .word 0|s: .skip 8|t: .skip 8',
    'call scanf(f, a, b, s, s + 2, t)|mov %o0, %l0|set a, %l1|ld [%l1 + 4], %l2|ld [%l1], %l1|call printf(g, %l0, %l1, %l2, s, t)|call getchar()|mov %o0, %i0',
  );

  test.each([
    [' -12,0x1f\n\nxyz cabd', '5: -12 31 xyz cab', 100],
    ['5;', '1: 5 0  ', 59],
    ['', '-1: 0 0  ', 255],
  ])('scanf reads %j', (input, output, status) => expect(run(SCAN, { input })).toMatchObject({ output, status }));

  test('scanf takes its input in pieces, and across a snapshot', () => {
    const [first, second] = [0, 1].map(() => loadDialect(lines(SCAN)));
    first.machine.console.type(Buffer.from('1,2\n'));
    expect(first.machine.run(1000).reason).toBe('idle');
    applySnapshot(second, takeSnapshot(first));
    second.machine.console.type(Buffer.from('xy! a\n'));
    expect([second.machine.run(1000).status, second.output]).toEqual([10, '5: 1 2 xy! a']);
  });

  test('malloc gives a freed block again, and free refuses one twice', () => {
    const body = 'call malloc(40)|mov %o0, %l0|call free(%l0)|call calloc(10, 4)|subcc %o0, %l0, %i0|call free(%l0)';
    expect(run(program('.word 0', body)).status).toBe(0);
    expect(run(program('.word 0', `${body}|call free(%l0)`)).message).toMatch(/freed already/);
    expect(run(program('.word 0', 'call malloc(0x7000000)|add %o0, 5, %i0')).status).toBe(5);
  });

  test('files need --dir', () => {
    const folder = scratch({ in: 'one 2\nrest\n' });
    const text = program(
      `p: .asciz "${folder}/in"|q: .asciz "${folder}/out"|r: .asciz "r"|w: .asciz "w"|f: .asciz "%*s %d "|g: .asciz "%d%s"|.align 4|n: .word 0|s: .skip 16`,
      `call fopen(p, r)|mov %o0, %l0|call fscanf(%l0, f, n)|call fgets(s, 16, %l0)|call fopen(q, w)|mov %o0, %l0
       set n, %l1|ld [%l1], %l1|call fprintf(%l0, g, %l1, s)|call fclose(%l0)`,
    );
    expect(run(text)).toMatchObject({ status: 139, warnings: [expect.stringContaining('--dir')] });
    expect(run(text, { dirs: [folder] }).status).toBe(0);
    expect(readFileSync(join(folder, 'out'), 'utf8')).toBe('2rest\n');
  });

  test("gives way to the program's own function", () => {
    expect(run(`${program('.word 0', 'call puts(0)|mov %o0, %i0')}|puts: retl|mov 9, %o0`).status).toBe(9);
  });
});

describe('main', () => {
  test('has its arguments, and its result is the status if it gives one', () => {
    expect(
      run(program('.word 0', 'ld [%i1 + 8], %l0|call atoi(%l0)|add %o0, %i0, %i0'), { args: ['x', '40'] }).status,
    ).toBe(43);
    expect(run(program('.word 0', 'nop'), { args: ['x'] }).status).toBe(0);
  });

  test('is where a program starts, even if a loop is named start', () => {
    expect(run('main: mov 4, %o0|start: retl|inc %o0').status).toBe(5);
  });

  test.each([
    ['ld [%g0], %o0', 139, 'bad address: load from 0x00000000'],
    ['ld [%sp + 1], %o0', 138, 'unaligned load'],
    ['rd %psr, %o0', 132, 'privileged instruction'],
    ['restore|restore', 139, 'this restore has no save'],
    ['call main|nop', 139, 'stack overflow'],
    ['mov 999, %g1|ta 0', 140, 'there is no system call 999'],
  ])('%s ends it', (body, status, message) => {
    expect(run(program('.word 0', body))).toMatchObject({
      status,
      message: expect.stringMatching(`^a.s:\\d+: ${message}`),
    });
  });
});

test.each(ENGINES)(
  'a deep recursion spills and fills windows on the %s, and each instruction counts once',
  (engine) => {
    const sum = 'sum: save %sp, -96, %sp|subcc %i0, 1, %o0|be 1f|nop|call sum|nop|1: ret|restore %i0, %o0, %o0';
    const result = run(`main: save %sp, -96, %sp|set 1000, %o0|call sum|nop|mov %o0, %g2|ret|restore|${sum}`, {
      engine,
    });
    expect([result.status, result.register('g2'), result.cpu.instructions]).toEqual([0, 500500, 7 + 8 * 1000 - 2]);
  },
);

test.each(ENGINES)(
  'data that lacks its .align works on the %s, with one warning, and a bad offset is still a fault',
  (engine) => {
    const data = 's: .asciz "hi"|v: .word 5, 6|.align 4|w: .word 0, 0';
    const sum =
      'set v, %l0|mov 100, %l2|1: ld [%l0 + 4], %l1|inc %l1|st %l1, [%l0 + 4]|deccc %l2|bne 1b|ld [%l0], %i0|add %i0, %l1, %i0';
    expect(run(program(data, sum), { engine })).toMatchObject({
      status: 111,
      warnings: [expect.stringMatching(/^a\.s:\d+: v is unaligned.*\.align/)],
    });
    expect(run(program(data, 'set w, %l0|ld [%l0 + 2], %l1'), { engine })).toMatchObject({ status: 138, warnings: [] });
  },
);

describe('m4', () => {
  const words = (text) => wordsOf(assembleText(lines(text)));

  test('has definitions, arguments, quotes, conditions and arithmetic', () => {
    const text =
      "divert(-1)|define(x_r, l0)|define(`twice', `add $1, $1, $1 ! doubles|  inc $1')|divert(0)dnl|twice(%x_r)|mov ifelse(eval(2 * 3), 6, incr(4), 0), %o0";
    expect(words(text)).toEqual(words('add %l0, %l0, %l0|inc %l0|mov 5, %o0'));
  });

  test("the textbook's macro_defs.m is supplied if it is missing", () => {
    const text = `include(macro_defs.m)|local_var|var(a_s, 1)|var(b_s, 4, 4 * 3)|begin_struct(p)|field(c, 1)|field(n, 4)|field(h, 2)|end_struct(p)
      begin_main|end_main|.data|.byte a_s, b_s, p_c, p_n, p_h, size_of_p, align_of_p`;
    expect(bytesOf(assembleText(lines(text)))).toBe('fff00004080c04');
    expect(words(text)[0]).toBe(words('save %sp, -112, %sp')[0]);
  });

  test("a course's own is read, and a message names the line as it was written", async () => {
    const cwd = scratch({
      'macro_defs.m': "define(`leave', `mov 1, %g1\nta 0')",
      'a.m': lines('include(macro_defs.m)|main: mov 7, %o0|leave|oops'),
    });
    expect((await mipsbox(['run', 'a.m'], { cwd })).stderr).toMatch(
      /^mipsbox: a\.m:4:1: error: unknown instruction 'oops'/,
    );
  });

  test.each([
    ["define(`a', `a a')|a", /a\.s:2:.*does not end/],
    ["define(`a', `a(a($1$1))')|a(x)", /does not end/],
    ['define(a, `b|nop', /a\.s:1:.*no closing/],
    ['define(a, 1)|pushdef(a, 2)', /run `m4 a\.s > out\.s` first/],
    ['define(a, eval(1 +))', /cannot work out/],
  ])('refuses %s', (text, message) => expect(() => words(`${text}|mov %o0, %o1`)).toThrow(message));
});

describe('SPARCSim', () => {
  const SUM = `%i0 : the limit
     1 total: save %g0, 0, %g0 : a new window
     2 add %g0, 0, %i1
     3 add %g0, H1, %l0
     4 more: subcc %l0, %i0, %g0
     5 bgu 6
     6 sethi 0, %g0
     7 add %i1, %l0, %i1
     8 add %l0, 1, %l0
     9 ba more
    10 sethi 0, %g0
    11 restore %g0, 0, %g0
    12 jmpl %o7 + 8, %g0
    13 sethi 0, %g0
    14 main: inputi %g0 + %l0
    15 ld [ %g0 + %l0 ], %o0
    16 call total
    17 sethi 0, %g0
    18 st %o1, [ %g0 + %l0 ]
    19 outputi %g0 + %l0 :`;

  test.each([10, 10000])('sums to %i in 7n + 15 instructions', (n) => {
    const { output, cpu, status } = run(SUM, { input: `${n}\n` });
    expect([status, output, cpu.instructions]).toEqual([0, String((n * (n + 1)) / 2), 7 * n + 15]);
  });

  test('sorts three floats', () => {
    const result = run(
      `.data|x: .float 3, 1, 2|.text|main: set x, %o0|mov 8, %l3
      pass: clr %l1|pair: add %o0, %l1, %l4|ld [%l4], %f0|ld [%l4 + 4], %f1|fcmps %f0, %f1|nop|fble kept|inc 4, %l1
      st %f0, [%l4 + 4]|st %f1, [%l4]|kept: cmp %l1, %l3|bl pair|nop|subcc %l3, 4, %l3|bg pass|mov H0A, %l0
      stb %l0, [%g0 + H100]|${[0, 4, 8].map((at) => `outputf %o0 + ${at}|outputs %g0 + H100`).join('|')}`,
      { profile: true },
    );
    expect(result.output).toBe('1.000000\n2.000000\n3.000000\n');
    expect(result.opcodes).toMatchObject({ fcmps: 3, ld: 6, st: 4, stb: 1, outputf: 3, outputs: 3 });
  });

  test('each input takes a line, and what is no number changes nothing', () => {
    const text = 'main: inputi 0|inputi 0|inputd 8|inputc 16|inputs 20|outputi 0|outputd 8|outputc 16|outputs 20';
    expect(run(text, { dialect: 'sparcsim', input: '7 8\nx\n-1.5\nyes\nno\r\n' }).output).toBe('7-1.500000yno');
  });

  test('has files', () => {
    const folder = scratch();
    const text = `.data|p: .asciz "${folder}/f"|s: .ascii "abcd"|.text|main: set p, %l0|set s, %l1|mov 0644, %l2|create %l0, %l2|mov %l2, %l3
      mov 4, %g1|write %l1, %l2|close %l3|clr %l2|open %l0, %l2|mov %l2, %l3|mov 2, %l4|lseek %l4, 0, %l2|read %g0 + H40, %l3|outputs %g0 + H40`;
    expect(run(text, { dirs: [folder] }).output).toBe('cd');
  });

  test('has the published encodings, and counts a branch in instructions', () => {
    expect(wordsOf(assembleText(lines('close %g0|lseek %g0, %g0, %g0|call -1023')))).toEqual([
      'c1780000',
      'c1480000',
      '7ffffc01',
    ]);
  });

  test('recurses with no stack', () => {
    const text =
      'f: save|subcc %i0, 1, %o0|be 1f|nop|call f|nop|1: ret|restore %i0, %o0, %o0|main: call f|mov 100, %o0|st %o0, [0]|outputi %g0';
    expect(run(text).output).toBe('5050');
  });
});

describe('pipelines', () => {
  const time = (text, pipeline = 'classic') => run(`main: ${text}`, { pipeline, dialect: 'sparc' });

  test('a load, and a compare before a branch, each cost a cycle', () => {
    const { cycles, rows } = time('ld [%sp], %l0|add %l0, 1, %l1|cmp %l1, 9|be 1f|nop|1: nop');
    expect(cycles).toBe(6 + 4 + 2);
    expect(rows.flatMap(({ stalls }) => stalls.map(({ why }) => why))).toEqual([
      'waits for l0 from ld (#1)',
      'waits for icc from subcc (#3)',
    ]);
  });

  test('a delay slot hides a taken branch, unless it is annulled', () => {
    expect(time('ba 1f|nop|nop|1: nop').stalls.control).toBe(0);
    expect(time('ba,a 1f|nop|1: nop').stalls.control).toBe(1);
  });

  test('save depends on its operands alone', () => {
    expect(time('ld [%sp], %o0|save %sp, -96, %sp|inc %l0', 'classic,forwarding=off').stalls.raw).toBe(0);
  });

  test('the FP units take their time', () => {
    const { stalls, rows } = time('fmuld %f0, %f2, %f4|faddd %f4, %f0, %f6');
    expect([stalls.raw, rows[1].stalls[0].why]).toEqual([6, 'waits for f4 from fmuld (#1)']);
  });

  test('--function follows call and ret', async () => {
    const cwd = scratch({
      'a.s': lines(`${program('.word 0', 'call f()|call f()')}|f: save %sp, -96, %sp|ret|restore`),
    });
    const { stderr } = await mipsbox(['run', '--pipeline', 'classic', '--function', 'f', 'a.s'], { cwd });
    expect(stderr).toMatch(/^instructions +6$/m);
  });
});

test('test runs a source, and an assembled program that needs the library', async () => {
  const cwd = scratch({ 'a.s': lines(program('s: .asciz "hi"', 'call puts(s)')), 'a.expected': 'hi\n' });
  await mipsbox(['asm', 'a.s'], { cwd });
  expect((await mipsbox(['test', 'a.s', 'a.elf'], { cwd })).stderr).toBe('mipsbox: 2 of 2 passed\n');
});
