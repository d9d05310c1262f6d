import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { RunControl } from '../../src/debug/control.js';
import { Monitor } from '../../src/debug/monitor/monitor.js';
import { readElf } from '../../src/formats/elf.js';
import { bootSystem } from '../../tools/lib/machines.js';
import { mipsbox, ROOT } from '../support/cli.js';
import { noise, scratch } from '../support/files.js';

const SOURCE = `${ROOT}test/system/variables.c`;
const TEXT = readFileSync(SOURCE, 'utf8').split('\n');
const at = (mark: string) => `variables.c:${TEXT.findIndex((line) => line.includes(`/* ${mark} */`)) + 1}`;

const MIPS = '-mno-abicalls -G0 -Wl,-Ttext=0x80100000,-Ttext-segment=0x80080000';
const TARGETS = { mipsel: MIPS, mips: MIPS, sparc64: '-m32 -mcpu=leon3 -Wl,-Ttext=0x40000000' };

function compile(target: string, flags: string) {
  const kernel = `${scratch()}/a.elf`;
  const all = `-g ${flags} ${TARGETS[target]} -ffreestanding -nostdlib -static -fno-pic -Wl,--build-id=none,-e,start,-N`;
  execFileSync(`${target}-linux-gnu-gcc`, [...all.split(' '), SOURCE, '-o', kernel], { stdio: 'pipe' });
  return kernel;
}

function debug(kernel) {
  const system = bootSystem({ kernel, clock: 'virtual' });
  const monitor = new Monitor(new RunControl(system, { history: false }));
  const ask = async (line: string) => (await monitor.execute(line)).join('\n');
  // The Malta leaves a kernel to find its own stack.
  if (system.cpu.isa.name === 'mips') system.cpu.registers()[29].set(0x80200000);
  return { ...system, ask };
}

test.for([
  ['mipsel', '-O0 -gdwarf-2'],
  ['mips', '-O2 -gdwarf-3'],
  ['mipsel', '-O2 -gdwarf-4 -gz=zlib-gnu'],
  ['mips', '-O0 -gdwarf-5 -gz'],
  ['mipsel', '-O2 -gdwarf-5 -ffunction-sections'],
  ['sparc64', '-O0 -gdwarf-4'],
  ['sparc64', '-O2 -gdwarf-5'],
])('%s %s gives lines, frames and variables', async ([target, flags]) => {
  const kernel = compile(target, flags);
  const { machine, ask } = debug(kernel);
  const addresses = machine.symbols.code.flatMap(({ start, end }) =>
    Array.from({ length: (end - start) / 4 }, (_, n) => start + 4 * n),
  );
  const input = addresses.map((address) => address.toString(16)).join('\n');
  const theirs = execFileSync(`${target}-linux-gnu-addr2line`, ['-e', kernel], { input, encoding: 'utf8' });
  expect(addresses.map((address) => machine.symbols.lineOf(address)?.line)).toEqual(
    theirs
      .trimEnd()
      .split('\n')
      .map((line) => Number(/:(\d+)/.exec(line)?.[1]) || undefined),
  );

  await ask(`break ${at('leaf')}`);
  await ask('continue');
  expect((await ask('backtrace')).replace(/0x\w+ in /g, '').split('\n')).toEqual([
    ...[expect.stringMatching(/^#0 leaf \(variables\.c:2[12]\)/), `#1 twice (${at('twice')}), inlined`],
    ...[2, 3, 4].map((depth) => `#${depth} descend (${at('descend')})`),
    `#5 start (${at('start')})`,
  ]);
  expect(await ask('locals')).toBe('x = 7');
  expect(await ask('locals 4')).toMatch(/^task = 0x\w+ <first>\ndepth = (2|<optimised out>)\nkept = 20\n/);
  expect(await ask('show *task 3')).toMatch(
    /^\*task = \(struct task\) {name = 0x\w+ "init", state = RUNNING, urgent = 1, nice = -3, files = {{1, 2}, {3, -4}}, next = 0x\w+ <idle>}$/,
  );
  expect(await ask('show first.next->name[1]')).toBe("first.next->name[1] = (const char) 100 'd'");
  expect(await ask('globals')).toContain('ratio = 2.5\nbig = -5000000000\nword = "hi\\n"\nsink = 0');
  expect(await ask('show first.nothing')).toContain('error: .nothing cannot be applied');
});

test.for(['mipsel', 'sparc64'])('the monitor steps %s code by lines', async (target) => {
  const { ask } = debug(compile(target, '-O0'));
  await ask(`until ${at('start')}`);
  expect(await ask('step-line 3')).toContain(`descend (${at('descend')})`);
  expect(await ask('next-line')).toContain(`descend (${at('after')})`);
  expect(await ask('locals')).toContain('depth = 2\nkept = 20\nbelow = 10');
});

test('watch, print and x take a variable or a part of one', async () => {
  const { ask } = debug(compile('mipsel', '-O0'));
  await ask(`until ${at('after')}`);
  expect(await ask('print kept')).toMatch(/^kept = \(.*int\) \d+$/);
  expect(await ask('print first.next->name[1]')).toBe("first.next->name[1] = (const char) 100 'd'");
  const [address] = /^0x\w+/.exec(await ask('print &first.files[1]'));
  expect(await ask('x first.files[1] 1')).toBe(await ask(`x ${address} 1`));
  expect(await ask('watch first.next->name[1]')).toContain('store of 1 bytes');
  expect(await ask('watch kept')).toContain('store of 4 bytes');
  expect(await ask('watch first.nothing')).toContain('error: .nothing cannot be applied');
  expect(await ask('watch nothing')).toBe('error: "nothing" is not a number, a symbol or a register');
});

test('damaged DWARF gives less, and never an error', async () => {
  const bytes = new Uint8Array(readFileSync(compile('mipsel', '-O2')));
  const sections = readElf({ name: 'a', bytes }).sections.filter(({ name }) => name.startsWith('.debug'));
  for (let seed = 1; seed <= 40; seed++) {
    const copy = bytes.slice();
    const { data } = sections[seed % sections.length];
    const random = noise(18, seed);
    for (let n = 0; n < 18; n += 3) copy[data.byteOffset + (random.readUInt16LE(n) % data.length)] = random[n + 2];
    const { ask } = debug({ name: 'a', bytes: copy });
    await ask('until leaf');
    expect(await ask('backtrace')).toContain('#0 ');
    for (const line of ['locals', 'locals 2', 'globals', 'show *first.next', `break ${at('after')}`]) await ask(line);
  }
});

test('a crash and a profile name lines, and --symbols adds those of a program that the guest loads', async () => {
  const cwd = scratch({ 'a.c': 'void f(int *p) {\n*p = 1;\n}\nint main(void) {\nf(0);\n}\n' });
  execFileSync('mipsel-linux-gnu-gcc', ['-g', '-static', 'a.c', '-o', 'a'], { cwd });
  const { stderr } = await mipsbox(['run', '--profile', '--function', 'main', 'a'], { cwd });
  expect(stderr).toMatch(/#0 0x\w+ f \(a\.c:2\)\n +#1 0x\w+ main \(a\.c:5\)/);
  expect(stderr).toMatch(/^ *f \(a\.c:1\) +1 /m);
  expect(stderr.match(/ __start\+/g)).toHaveLength(1);
  const booted = await mipsbox(['boot', '--symbols', 'a', '--monitor'], { cwd, input: 'break a.c:2\n' });
  expect(booted.stderr).toMatch(/break at 0x\w+ in f \(a\.c:2\)/);
});

test.for(['os/kernel/kernel.ld', 'baremetal/malta.ld'])(
  'gdb finds the line of an address with %s, unaided',
  (script) => {
    const cwd = scratch();
    const flags =
      '-g -O2 -ffunction-sections -nostdlib -static -fno-pic -mno-abicalls -Wl,-e,start,--build-id=none -o a';
    execFileSync('mipsel-linux-gnu-gcc', [...flags.split(' '), '-T', `${ROOT}guests/${script}`, SOURCE], { cwd });
    const said = execFileSync('gdb-multiarch', ['-nx', '-batch', '-ex', 'info line *0x80100004', 'a'], {
      cwd,
      encoding: 'utf8',
    });
    expect(said).toMatch(/^Line \d+ of ".*variables\.c"/);
  },
);
