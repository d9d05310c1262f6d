// Each kernel's first line says what the diagnosis must, and `here` marks the line that it must name.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { diagnose } from '../../src/debug/diagnosis/diagnose.js';
import { watchForTrouble } from '../../src/debug/diagnosis/watch.js';
import { bootSystem } from '../../tools/lib/machines.js';
import { mipsbox, MIPSBOX, ROOT } from '../support/cli.js';
import { listenTo, wholeState } from '../support/debug.js';
import { scratch } from '../support/files.js';
import { onTerminal } from '../support/terminal.js';

const FOLDER = `${ROOT}test/system/broken-kernels`;
const COMMON = '-g -ffreestanding -nostdlib -static -fno-pic -Wl,--build-id=none,-e,start,-N';
const COMPILERS = {
  mips: 'mipsel-linux-gnu-gcc -mno-abicalls -G0 -Wl,-Ttext=0x80100000,--section-start=.vectors=0x80000000,-Ttext-segment=0x80080000',
  sparc: 'sparc64-linux-gnu-gcc -m32 -mcpu=leon3 -Wl,-Ttext=0x40000000',
};

const KERNELS = Object.keys(COMPILERS).flatMap((isa) =>
  readdirSync(join(FOLDER, isa))
    .filter((name) => name.endsWith('.c'))
    .map((name) => ({ isa, name })),
);

function compile(isa: string, name: string, level = '-O0') {
  const [compiler, ...flags] = `${COMPILERS[isa]} ${COMMON} ${level}`.split(' ');
  const kernel = join(scratch(), 'kernel.elf');
  execFileSync(compiler, [...flags, name, '-o', kernel], { cwd: join(FOLDER, isa), stdio: 'pipe' });
  return kernel;
}

test('there are twenty or more', () => expect(KERNELS.length).toBeGreaterThanOrEqual(20));

test.for(KERNELS)('$isa/$name', ({ isa, name }) => {
  const lines = readFileSync(join(FOLDER, isa, name), 'utf8').split('\n');
  const says = /Says: (.*) \*\//.exec(lines[0])[1];
  const line = lines.findIndex((text) => text.includes('/* here */')) + 1;
  const system = listenTo(bootSystem({ kernel: compile(isa, name), clock: 'virtual' }));
  const stop = system.machine.run(1_000_003);
  const [before, output] = [wholeState(system), system.output()];
  const said = diagnose(system, stop).join('\n');
  expect(said).toMatch(new RegExp(`^Likely cause: .*${says}`, 'm'));
  expect(said.replace(/^ .*$/gm, '')).toContain(`(${name}:${line})`);
  expect(said).not.toContain('MIPS64');
  expect([wholeState(system), system.output()]).toEqual([before, output]);
});

test('a run that ends at its limit is diagnosed, with a backtrace through the exception', async () => {
  const kernel = compile('mips', 'tlb-entry-not-dirty.c', '-O2');
  const { status, stderr } = await mipsbox(['boot', kernel, '--max-instructions', '1e5']);
  expect(status).toBe(124);
  expect(stderr).toMatch(/^Likely cause: .*EntryLo0\.D/m);
  expect(stderr).toMatch(
    /#0 .* in handler \(.*\n.*vector.*\n +-- exception --\n +#2 .* in main \(tlb-entry-not-dirty\.c:\d+\)/,
  );
});

test.for([
  ['mips', 'timer-not-acknowledged.c'],
  ['mips', 'interrupts-never-enabled.c'],
  ['mips', 'epc-not-advanced.c'],
  ['mips', 'wrong-uart-address.c'],
  ['sparc', 'pil-too-high.c'],
])('%s/%s gets one note as it runs, and runs on as it would have', ([isa, name]) => {
  const kernel = compile(isa, name, '-O2');
  const [watched, alone] = [0, 1].map(() => bootSystem({ kernel, clock: 'virtual' }));
  const notes = [];
  watchForTrouble(
    watched,
    (note) => notes.push(note),
    () => watched.cpu.instructions / 1000,
  );
  for (let turn = 0; turn < 40; turn++) for (const { machine } of [watched, alone]) machine.run(100_000);
  expect(notes).toEqual([expect.stringMatching(/seems to be stuck[^]*Likely cause/)]);
  expect(wholeState(watched)).toEqual(wholeState(alone));
});

test('on a terminal the note comes by itself, and the guest runs on until it is told to stop', async () => {
  const command = `'${process.execPath}' '${MIPSBOX}' boot ${compile('mips', 'timer-masked.c')}; echo status $?`;
  const screen = await onTerminal(command, [['Status.IM7', '\x01x']]);
  expect(screen).toMatch(/seems to be stuck.*\r\n[^]*Status\.IM7 is 0[^]*status 0/);
});
