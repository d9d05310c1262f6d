// What starts, and what is in the ROM, when -kernel and -bios are given together. QEMU is the oracle.
import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { ROOT } from '../support/cli.js';
import { scratch } from '../support/files.js';
import { print, tinyKernel } from '../support/tiny-kernels.js';

/** Neither mipssim nor these guests can power off, so it is stopped after its first line. */
async function firstLine(command, args, cwd) {
  const child = spawn(command, args, { cwd, stdio: ['ignore', 'pipe', 'inherit'], timeout: 60_000 });
  onTestFinished(() => void child.kill('SIGKILL'));
  let output = '';
  for await (const data of child.stdout) if ((output += data).includes('\n')) break;
  child.kill('SIGKILL');
  return output.split('\n')[0];
}

function both(line, files) {
  const [cwd, [command, ...args]] = [scratch(files), `${line} -nic none -display none -serial stdio`.split(' ')];
  return Promise.all([
    firstLine(command, args, cwd),
    firstLine(process.execPath, [`${ROOT}dist/mipsbox.cjs`, command, ...args], cwd),
  ]);
}

const UARTS = { malta: 0xb80003f8, mipssim: 0xbfd003f8 };
const ROMS = { rom: Buffer.alloc(0x1000, 'r'), empty: '' };

test.each([
  ['mips', 'malta', 'rom', 'K\0'],
  ['mipsel', 'malta', 'missing', 'K\0'],
  ['mips', 'mipssim', 'rom', 'Kr'],
  ['mipsel', 'mipssim', 'rom', 'Kr'],
  ['mipsel', 'mipssim', 'empty', 'K\0'],
  ['mips', 'mipssim', '/dev/null', 'K\0'],
])('qemu-system-%s -M %s -bios %s starts at the kernel', async (architecture, board, bios, expected) => {
  const printRom = 'li $t0, 0xbfc00ff0\n jal putc\n lbu $a0, 0($t0)\n';
  const kernel = tinyKernel(`li $s0, ${UARTS[board]}\n${print('K')}${printRom}${print('\n')}`, {
    endian: architecture === 'mips' ? 'big' : 'little',
  });
  const line = `qemu-system-${architecture} -M ${board} -vga none -kernel kernel -bios ${bios}`;
  expect(await both(line, { ...ROMS, kernel })).toEqual([expected, expected]);
});

test('the LEON3 starts in its ROM, unless that is empty', async () => {
  // %g1 = 0x80000000; turn the UART on; send R and a line feed; branch to itself.
  const rom = Buffer.from('0320000084102003c420610884102052c42061008410200ac42061001080000001000000', 'hex');
  const files = { rom, empty: '', kernel: readFileSync(`${ROOT}guests/examples/sparc/bin/ticks.elf`) };
  const line = 'qemu-system-sparc -M leon3_generic -kernel kernel';
  expect(await both(`${line} -bios rom`, files)).toEqual(['R', 'R']);
  const [plain] = await both(line, files);
  expect(plain).toMatch(/\w{2}/);
  expect(await both(`${line} -bios empty`, files)).toEqual([plain, plain]);
});
