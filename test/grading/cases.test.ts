import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { Candidate } from '../../src/grading/candidate.js';
import { readCases } from '../../src/grading/case-file.js';
import { checkAssignment } from '../../src/grading/check-options.js';
import { cleanInput, compareOutput } from '../../src/grading/compare.js';
import { judge } from '../../src/grading/judge.js';
import { NodeHost } from '../../src/node/host.js';
import { mipsbox, ROOT } from '../support/cli.js';
import { scratch } from '../support/files.js';
import { DOUBLES, outcomes, reading } from '../support/marking.js';

const has = (text: string) => expect.stringContaining(text);
const bytes = (text: string) => new Uint8Array(Buffer.from(text));

describe('a file as people save it', () => {
  const CLEAN = 'café 1\n\n22\n';
  test.for<[string, Buffer]>([
    ['CRLF', Buffer.from(CLEAN.replaceAll('\n', '\r\n'))],
    ['CR', Buffer.from(CLEAN.replaceAll('\n', '\r'))],
    ['a BOM', Buffer.from(`\ufeff${CLEAN}`)],
    ['UTF-16', Buffer.from(`\ufeff${CLEAN.replaceAll('\n', '\r\n')}`, 'utf16le')],
    ['big-endian UTF-16', Buffer.from(`\ufeff${CLEAN}`, 'utf16le').swap16()],
    ['no last newline', Buffer.from(CLEAN.trimEnd())],
    ['trailing blanks', Buffer.from(CLEAN.replaceAll('\n', ' \t\n'))],
    ["DOS's end mark", Buffer.from(`${CLEAN}\x1a`)],
  ])('with %s is the clean one, unless bytes are compared', ([, saved]) => {
    expect(cleanInput(saved)).toEqual(bytes(CLEAN));
    expect(compareOutput(bytes(CLEAN), saved, false)).toBeUndefined();
    expect(compareOutput(bytes(CLEAN), saved, true)).toBeDefined();
    expect(compareOutput(bytes('café 1\n22\n'), saved, false).message).toContain('differs at line 2');
  });

  test('may be Latin-1, and what is not text stays bytes', () => {
    expect(compareOutput(bytes(CLEAN), Buffer.from(CLEAN, 'latin1'), false)).toBeUndefined();
    const binary = Uint8Array.of(200, 1, 13, 10, 0, 32);
    expect(cleanInput(binary)).toEqual(binary);
    expect(compareOutput(binary.with(0, 201), binary, false).message).toContain('at byte 1');
    expect(compareOutput(bytes('a'), bytes('a\x1abcd'), false)).toBeDefined();
  });

  test('serves beside a program too, and an answer made from the input as saved still passes', async () => {
    const counts =
      'main: li $v0, 14\nli $a0, 0\nli $a1, 0x10010000\nli $a2, 99\nsyscall\nmove $a0, $v0\nli $v0, 1\nsyscall';
    const cwd = scratch({
      'a.s': DOUBLES,
      'a.in': Buffer.from('\ufeff21\r\n', 'utf16le'),
      'a.expected': '\ufeff42 \r\n\r\n',
      'b.s': counts,
      'b.in': 'x\r\n',
      'b.expected': '3',
    });
    expect((await mipsbox(['test', '.'], { cwd })).stderr).toBe('mipsbox: 2 of 2 passed\n');
    expect((await mipsbox(['test', '--exact', '.'], { cwd })).stdout).toMatch(/not ok 1[^]*\nok 2/);
  });
});

test('a diff is short, and lines up what follows a missing line', () => {
  const lines = Array.from({ length: 500 }, (_, n) => `${n}\n`);
  const { diff } = compareOutput(bytes(lines.toSpliced(100, 1).join('')), bytes(lines.join('')), false);
  expect(diff).toBe('@@ line 99: -expected +got @@\n 98\n 99\n-100\n 101\n 102\n...');
});

test('a case has arguments, limits, a status and budgets', async () => {
  const results = await outcomes({
    'class/a.s': 'main: move $t0, $a0\nli $t1, 20\nl: sub $t1, $t1, 1\nbnez $t1, l\nmove $a0, $t0\nli $v0, 17\nsyscall',
    'cases/args.case': '# Three, with its name.\r\nargs "a b" c\r\nstatus: 3\r\n',
    'cases/cycles.case': 'status 1\nbudget 50 cycles',
    'cases/enough.case': 'status 1\nbudget 45 instructions\nbudget 1000 cycles\npipeline classic,forwarding=off',
    'cases/instructions.case': 'status 1\nbudget 44 instructions',
    'cases/limit.case': 'max-instructions = 10',
  });
  expect(Object.values(results)).toEqual([
    ...['ok', expect.stringMatching(/^it took \d+ cycles, and the budget is 50$/), 'ok'],
    ...['it took 45 instructions, and the budget is 44', has('--max-instructions 10 ')],
  ]);
});

test('a case may call a function, and checks results, memory and the convention', async () => {
  const swap = (extra = '', value = '$t1') =>
    `.data\ncalls: .word 0\n.text\nswap: lw $t0, 0($a0)\nlw $t1, 4($a0)\nsw ${value}, 0($a0)\nsw $t0, 4($a0)\n` +
    `lw $v1, calls\nlw $t2, 16($sp)\nadd $v0, $a3, $t2\n${extra}\njr $ra\n`;
  const results = await outcomes({
    'cases/f.case': `data p words 1, -2\nset calls words 'A'\ncall swap p 0 0 4 5\nreturns 9\nexpect v1 65\nexpect p words -2 1`,
    'class/1.s': swap(),
    'class/2.s': swap('li $v0, 3'),
    'class/3.s': swap('', '$zero'),
    'class/4.s': swap('li $s1, 0\naddi $sp, $sp, -4'),
    'class/5.s': swap('sw $zero, 24($sp)'),
    'class/6.s': swap('li $v0, 10\nsyscall'),
    'class/7.s': DOUBLES,
  });
  expect(Object.values(results)).toEqual([
    ...['ok', 'swap returned 3, expected 9', has('expected -2 1\nbut got  0 1'), has('does not restore s1, sp')],
    ...[has("caller's stack frame"), has('swap did not return: it exited'), 'the program has no label named swap'],
  ]);
});

test('a slip in a name is pointed out, and a function that was saved as text is still assembled', async () => {
  const results = await outcomes({
    'cases/1.case': 'call first\nreturns 0',
    'cases/2.case': 'data list words 1\ncall First lst',
    'class/a.txt': 'First: li $v0, 0\n  jr $ra\n',
  });
  expect(Object.values(results)).toEqual([
    "the program has no label named first; did you mean 'First'?",
    "neither the case nor the program has anything named lst; did you mean 'list'?",
  ]);
  const cwd = scratch({ 'cases/1.case': 'return 2', 'a.s': DOUBLES });
  expect((await mipsbox(['test', '--cases', 'cases', 'a.s'], { cwd })).stderr).toContain("did you mean 'returns'?");
});

test('a report that goes to a file has its first failure named, and a name that belies its format', async () => {
  const cwd = scratch({ 'a.s': DOUBLES, 'a.in': '2', 'a.expected': '5' });
  expect((await mipsbox(['test', '-o', 'marks.csv', 'a.s'], { cwd })).stderr.split('\n')).toEqual([
    'mipsbox: marks.csv will hold TAP; add --format csv if that is not what you meant',
    ...['mipsbox: the first failure is a.s', 'mipsbox: 0 of 1 passed', ''],
  ]);
});

test("a kernel's case is a dialogue", async () => {
  const cwd = scratch();
  await mipsbox(['mkdisk', '--system', `${cwd}/os.img`]);
  const start = `disk ${cwd}/os.img\nclock virtual\nmax-instructions 1e8\nwait /[$#] $/\n`;
  const results = await outcomes({
    'class/kernel': readFileSync(`${ROOT}guests/os/bin/root/boot/kernel`),
    'cases/1.case': `${start}type echo a b | wc\nwait /1 +2 +4/`,
    'cases/2.case': `${start}type poweroff\nstatus 0`,
    'cases/3.case': `${start}type poweroff\nwait "no such\\n"`,
    'cases/4.case': `${start}never mkdir\ntype ls /bin\nwait no such`,
  });
  expect(Object.values(results)).toEqual([
    ...['ok', 'ok', expect.stringMatching(/^it never printed "no such\\n"\nit exited first[^]*poweroff/)],
    has('it printed "mkdir", which it must never'),
  ]);
});

test('a dialogue fails at once when both sides wait', async () => {
  const results = await outcomes({
    'class/a.s': DOUBLES,
    'cases/1.case': 'wait Number?',
    'cases/2.case': 'type 4\nwait 8',
  });
  expect(Object.values(results)).toEqual(['it never printed "Number?"\nit waits for input\nit printed nothing', 'ok']);
});

test.for([
  ['marks lots', 'a.case:1: write `marks NUMBER`'],
  ['\nmark 1', 'a.case:2: there is no setting named "mark"'],
  ['output x', 'no setting named'],
  ['budget 5 seconds', 'instructions|cycles'],
  ['wait /(/', 'Invalid regular expression'],
  ['returns 1', 'has no `call FUNCTION`'],
  ['pipeline fast', 'in the case a, '],
  ['with driver.s', 'driver.s, which is not there'],
  ['with .', 'which is a folder'],
  ['disk .', 'which is a folder'],
  ['symbols user.elf', 'user.elf: no such file'],
])("the teacher's mistake in %j is refused before anything runs", ([text, message]) => {
  const [cwd, host] = [scratch({ 'a.case': text }), new NodeHost()];
  expect(() => checkAssignment({}, readCases([`${cwd}/a.case`], host), host)).toThrow(message);
});

test('a timeout counts against a program only if the host let it run', async () => {
  const program = { name: 'a.s', bytes: bytes(reading('l: j l')) };
  const given = { name: 'a', marks: 1, options: {}, budget: {}, dialogue: [], forbidden: [] };
  const run = (starvation) =>
    judge(new Candidate(new NodeHost(), program), given, { options: { timeout: 0.05 }, starvation });
  expect(await run(() => 0)).toMatchObject({ failure: has('--timeout'), isUnmarked: undefined });
  expect(await run(() => performance.now() / 1000)).toMatchObject({ isUnmarked: true });
});

test('no case sees what the one before left in memory, registers, the heap or the input', async () => {
  const work =
    'lw $t0, n\nadd $s0, $s0, $t0\nlw $t0, -8($sp)\nadd $s0, $s0, $t0\nadd $s0, $s0, $a0\nsw $s0, n\nsw $s0, -8($sp)';
  const heap =
    'li $a0, 8\nli $v0, 9\nsyscall\nlw $t0, 0($v0)\nsw $s0, 0($v0)\nandi $v0, $v0, 0xff\nadd $a0, $s0, $t0\nadd $a0, $a0, $v0';
  const files = { 'class/a.s': reading(`${work}\n${heap}`, '.data\nn: .word 100') };
  for (const n of [1, 2, 3])
    Object.assign(files, { [`cases/${n}.in`]: `${n}\n9\n`, [`cases/${n}.expected`]: `10${n}` });
  expect(Object.values(await outcomes(files))).toEqual(['ok', 'ok', 'ok']);
});

test('after a dialogue, what the program must leave is checked at its end', async () => {
  const results = await outcomes({
    'cases/1.case': 'wait ?\ntype 21\nexpect s0 42',
    'class/a.s': 'main: li $a0, 63\nli $v0, 11\nsyscall\nli $v0, 5\nsyscall\nadd $s0, $v0, $v0\nli $v0, 10\nsyscall',
  });
  expect(Object.values(results)).toEqual(['ok']);
});
