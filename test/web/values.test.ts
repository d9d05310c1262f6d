// Registers and memory, as the panels show them and as the user changes them.
import { expect, test } from 'vitest';
import { BrowserHost } from '../../src/browser/host.js';
import { RunControl } from '../../src/debug/control.js';
import { setValue } from '../../src/inspector/edits.js';
import { filesPanel } from '../../src/inspector/panels/files.js';
import { PANELS } from '../../src/inspector/panels/index.js';
import { stageMarks } from '../../src/inspector/panels/pipeline.js';
import { Session } from '../../src/session/session.js';

function open(source, options = {}) {
  const host = new BrowserHost(new Map([['a.s', Buffer.from(source)]]));
  const { system } = new Session({ command: 'run', program: 'a.s', clock: 'virtual', ...options }, host, { warn() {} });
  const control = new RunControl(system);
  const panels = Object.fromEntries(PANELS.flatMap((make) => make(control, {})).map((panel) => [panel.id, panel]));
  const rows = (id, input = '') => panels[id].draw(input).flatMap((block) => block.rows ?? []);
  const texts = ({ cells }) => cells.map((cell) => cell.text ?? cell);
  const float = (name) => texts(rows('fpu').find(({ cells }) => cells[0].text === name)).slice(1);
  const register = (wanted) => panels.registers.draw('')[0].values.find(({ name }) => name === wanted).value;
  return { control, panels, rows, texts, float, register, set: (target, text) => setValue(control, target, text) };
}

test.each([
  ['mars', '.data\nx: .double 2.5\n.text\nmain: l.d $f2, x\n add.d $f4, $f2, $f2\n li $v0, 10\n syscall'],
  ['dlxsim', '.data\nx: .double 2.5\n.text\nmain: ld f2, x\n addd f4, f2, f2\n trap 0'],
  ['winmips64', '.data\nx: .double 2.5\n.text\n l.d f2, x(r0)\n add.d f4, f2, f2\n halt'],
  ['sparc', '.data\nx: .double 2.5\n.text\nmain: set x, %o0\n ldd [%o0], %f2\n faddd %f2, %f2, %f4\n retl\n nop'],
])('a double of %s is shown, and can be changed', async (dialect, source) => {
  const { control, float, set } = open(source, { dialect });
  while (float('f2').at(-1) !== '2.5') expect(await control.step()).toEqual({ reason: 'stepped' });
  set('double $f2', '-0.1');
  await control.step();
  expect(float('f4').at(-1)).toBe('-0.2');
  set('single $f7', '0.1');
  expect(float('f7')).toEqual([
    expect.stringMatching(/3dcccccd$/),
    '0.1',
    dialect === 'winmips64' ? expect.anything() : '',
  ]);
  if (dialect !== 'winmips64') expect(() => set('double $f3', '1')).toThrow('cannot hold a double');
});

test('a register of MIPS64 has all its bits', async () => {
  const { control, register, set, panels } = open('.text\n dsll r2, r1, 4\n halt', { dialect: 'winmips64' });
  set('$r1', '-0x123456789');
  await control.step();
  expect(register('r2')).toMatchObject({ text: 'ffffffedcba98770', aside: '-78187493520', tone: 'changed' });
  expect(() => set('$r1', '0x10000000000000000')).toThrow('does not fit in 64 bits');
  expect(panels.upper).toBeUndefined();
});

test('a large number is in decimal too, and an address has its name', async () => {
  const { control, register, set } = open(
    '.data\nx: .word 0, 0\n.text\nmain: li $t0, 479001600\n la $t1, x+4\n jr $ra',
    {
      smallMemory: true,
    },
  );
  await control.resume();
  set('$fp', '7');
  expect(['t0', 't1', 's8/fp'].map((name) => register(name).aside)).toEqual(['479001600', 'x+0x4', '7']);
});

test.each(['little', 'big'])(
  '%s-endian memory is shown in each format, with its labels and its changes',
  async (endian) => {
    const source = '.data\na: .word -2\nb: .float 0.3\nc: .double 1e100\n.text\nmain: sw $zero, b\n jr $ra';
    const { control, rows, texts, set } = open(source, { endian });
    const first = (format) => texts(rows('memory', `a as ${format}`)[0]).slice(1);
    expect([first('integers')[0], first('singles')[1], first('doubles')[1]]).toEqual(['-2', '0.3', '1e+100']);
    expect(first('bytes').slice(0, 4).join(' ')).toBe(endian === 'big' ? 'ff ff ff fe' : 'fe ff ff ff');
    expect(first('words').at(-1)).toBe('+0 a, +4 b, +8 c');
    await control.step(2);
    expect(rows('memory')[0].cells.flatMap(({ tone }, n) => (tone === 'changed' ? n : []))).toEqual([2]);
    set('double c', '3');
    set('byte a', "'A'");
    expect([first('doubles')[1], ...first('bytes').slice(0, 2)]).toEqual(['3', '41', 'ff']);
    expect(() => set('byte a', '256')).toThrow('does not fit in 8 bits');
    expect(() => first('pictures')).toThrow('not as pictures');
  },
);

test("the source's lines are marked with their stages, and the counts agree", async () => {
  const source = 'main: lw $t0, 0($sp)\n addu $t1, $t0, $t0\n nop\n jr $ra';
  const { control, panels, rows, texts } = open(source, { pipeline: 'classic' });
  const marks = () =>
    stageMarks(control).map(({ line, label, tone }) => `${line} ${label}${tone === 'warning' ? '!' : ''}`);
  for (let cycle = 0; cycle < 4; cycle++) await panels.pipeline.act('next');
  expect(marks()).toEqual(['1 MEM', '2 ID!', '3 IF']);
  expect(rows('counts').map(texts)).toContainEqual(['RAW', '1', '100.00%']);
});

test("a long file's preview is not cut within a character", () => {
  const [panel] = filesPanel(undefined, { files: new Map([['a.txt', Buffer.from(`x${'é'.repeat(5000)}`)]]) });
  expect(panel.draw('a.txt')[1].rows[0].cells[1]).toMatch(/^xé+$/);
});
