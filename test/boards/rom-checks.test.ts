import { describe, expect, test } from 'vitest';
import { mipsbox } from '../support/cli.js';
import { wordBytes } from '../support/elf-builder.js';
import { scratch } from '../support/files.js';

async function boot(board, dialect, source) {
  const cwd = scratch({ 'rom.s': source });
  expect(await mipsbox(['asm', '--dialect', dialect, 'rom.s', '-o', 'rom'], { cwd })).toMatchObject({ status: 0 });
  return mipsbox(['boot', '--board', board, '--rom', 'rom', '--max-instructions', '70000000'], { cwd });
}

describe.for([
  ['malta', 'spim', '0xbfc00000', '0x80100000', 'b'],
  ['simple', 'spim', '0xbfc00000', '0x80100000', 'b'],
  ['simple', 'sparc', '0x1fc00000', '0x00100000', 'ba'],
  ['simple', 'dlxos', '0x1fc00000', '0x00100000', 'j'],
  ['leon3', 'sparc', '0x00000000', '0x40000000', 'ba'],
])('an ELF ROM on the %s board, in the %s dialect', ([board, dialect, vector, ram, jump]) => {
  const loopAt = (address) => `.text ${address}\n.global main\nmain: ${jump} main\nnop\n`;

  test('is refused if it was linked for RAM', async () => {
    expect(await boot(board, dialect, loopAt(ram))).toMatchObject({
      status: 125,
      stderr: expect.stringMatching(`^mipsbox: rom has nothing at the reset vector, ${vector};.* kernel.*${ram}\n$`),
    });
  });

  test('gets a warning if data comes first', async () => {
    const { stderr } = await boot(board, dialect, `.data ${vector}\n.word 0\n${loopAt(`${vector} + 4`)}`);
    expect(stderr).toMatch(`mipsbox: rom has its section .data, which is not code, at the reset vector, ${vector};`);
  });

  test('gets one warning if it only loops, and runs on', async () => {
    const { status, stderr } = await boot(board, dialect, loopAt(vector));
    expect(status).toBe(124);
    expect(stderr.split('\n')).toEqual([
      expect.stringMatching(/^mipsbox: rom has printed nothing, and is in an endless loop at \w+ in main \(/),
      expect.stringContaining('limit'),
      expect.stringMatching(/^The CPU is in a loop/),
      // The diagnosis has no rules for DLX's interrupts.
      ...(dialect === 'dlxos' ? [] : ['Interrupts are off, so none can end the loop.']),
      '',
    ]);
  });
});

test('a ROM whose code starts further on gets a warning, and slides into it', async () => {
  const source = '.text 0xbfc00100\nmain: li $t0, 7\nsw $t0, 0xbf000600\n';
  expect(await boot('malta', 'spim', source)).toMatchObject({
    status: 7,
    stderr: expect.stringContaining('rom has no code at the reset vector'),
  });
});

test.for([
  ['has printed', 'li $t0, 33\nsb $t0, 0xa8400000\nloop: b loop\nnop', /nothing changes\.\nInterrupts are off.*\n$/],
  ['is counting', '.set noreorder\nli $t0, 0x7fffffff\nloop: bnez $t0, loop\naddiu $t0, $t0, -1', /only be slow\.\n$/],
])('a ROM that %s gets no warning', async ([, code, ending]) => {
  const { stderr } = await boot('simple', 'spim', `.text 0xbfc00000\nmain:\n${code}\n`);
  expect(stderr).toMatch(/^mipsbox: reached the limit.*\nThe CPU /);
  expect(stderr).toMatch(ending);
});

test.for([
  ['only loops', wordBytes([0x1000ffff, 0], true), 'rom has printed nothing, and is in an endless loop at 0xbfc00000'],
  ['is compressed', Buffer.from('\xfd7zXZ\0\0\0', 'latin1'), 'raw ROM image, but it is compressed with xz'],
  ['is text', '3c08bf00\n24090001\n', 'raw ROM image, but it is a text file'],
])('a raw ROM that %s gets a warning', async ([, rom, warning]) => {
  const args = ['boot', '--rom', 'rom', '--max-instructions', '70000000'];
  expect((await mipsbox(args, { cwd: scratch({ rom }) })).stderr).toContain(warning);
});
