// Correct guests get no blame, and are none the worse for being looked at. test/system has the broken ones.
import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { RunControl } from '../../src/debug/control.js';
import { diagnose, examine } from '../../src/debug/diagnosis/diagnose.js';
import { Monitor } from '../../src/debug/monitor/monitor.js';
import { bootSystem, programSystem } from '../../tools/lib/machines.js';
import { ROOT } from '../support/cli.js';
import { boot, listenTo, type, wholeState } from '../support/debug.js';
import { buildElf, wordBytes } from '../support/elf-builder.js';

const GUESTS = ['tests/sparc', 'examples/sparc', 'examples/mips', 'tests/mips'].flatMap((folder) =>
  readdirSync(`${ROOT}guests/${folder}/bin`)
    .filter((name) => !/^rom-|-mips\.elf$/.test(name))
    .map((name) => `guests/${folder}/bin/${name}`),
);

/** Looks at one of two machines after each stride, and returns what would have been told as evident twice in a row. */
function lookAt(make, strides: number, stride: number) {
  const [watched, alone] = [make(), make()];
  const evident: string[][] = [];
  for (let n = 0; n < strides; n++) {
    const [stop] = [watched, alone].map(({ machine }) => machine.run(stride));
    if (stop.reason !== 'limit' && stop.reason !== 'idle') break;
    evident.push(examine(watched, false).causes.flatMap(({ text, isEvident }) => (isEvident ? [text] : [])));
  }
  expect([watched.output(), wholeState(watched)]).toEqual([alone.output(), wholeState(alone)]);
  return evident.flatMap((texts, n) => texts.filter((text) => evident[n - 1]?.includes(text)));
}

test.for(GUESTS)('%s is not blamed', (path) => {
  // These examples are run with their stacks mapped.
  const virtual = { factorial: 0xe0000000, fibonacci: 0x7fffe000, divisors: 0x7fffe000 }[/(\w+)\.elf/.exec(path)[1]];
  const maps = virtual && [{ virtual, physical: 0x100000, size: 0x2000 }];
  expect(lookAt(() => boot(path, { maps }), 5, 20_011)).toEqual([]);
});

test('a kernel that ends in a loop is not blamed for the tick that the Malta starts by itself', () => {
  const kernel = buildElf({ entry: 0x80100000, segments: [{ virtual: 0x80100000, data: wordBytes([0x1000ffff, 0]) }] });
  const system = bootSystem({ kernel, clock: 'virtual' });
  system.machine.run(30_000_000);
  const cause = system.cpu.registers().find(({ name }) => name === 'cause');
  expect(cause.get() & 0xff00).not.toBe(0);
  expect(diagnose(system)).toEqual([
    'The CPU is in a loop at 0x80100000, in which nothing changes.',
    'Interrupts are off, so none can end the loop.',
  ]);
});

test('the mini OS is not blamed', () => {
  const make = () => {
    const system = boot();
    type(system, 'echo a > f; cat f | wc\nls /bin\n');
    return system;
  };
  expect(lookAt(make, 14, 200_003)).toEqual([]);
});

test('the monitor knows of exceptions from before it was opened, and a backtrace crosses one', async () => {
  const system = boot();
  while (system.cpu.exceptionLog.last?.name !== 'System call')
    system.machine.run(system.cpu.exceptionLog.last ? 100 : 5000);
  const monitor = new Monitor(new RunControl(system, { history: false }));
  expect((await monitor.execute('exceptions')).join('\n')).toContain('System call');
  await monitor.execute('until trap');
  expect((await monitor.execute('backtrace')).join('\n')).toMatch(/^#0 .*\(trap\)\n#1 .*\n-- exception --\n#2 /);
});

test("a source's endless loop is named, with the calls that led to it", () => {
  const text =
    'main: jal f\nf: addi $sp, $sp, -4\nsw $ra, 0($sp)\nskip: jal g\ng: li $t0, 1\nl: addi $t1, $t0, 1\nbnez $t1, l';
  const system = listenTo(programSystem({ name: 'a.s', bytes: Buffer.from(text) }));
  system.machine.run(1001);
  expect(diagnose(system).map((line) => line.replace(/0x\w+ in /, ''))).toEqual([
    'The CPU is in a loop at l (a.s:6) to line 7, in which nothing changes.',
    'Likely cause: nothing in the loop changes its condition, so it can never end.',
    ...[expect.stringContaining('#0 l (a.s:'), '  #1 skip (a.s:4)', '  #2 main (a.s:1)'],
  ]);
});
