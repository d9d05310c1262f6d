// The flags that shape a machine reach every kind of kernel under `test`.
import { assemble } from 'mipsbox';
import { expect, test } from 'vitest';
import { mipsbox } from '../support/cli.js';
import { scratch } from '../support/files.js';
import { tinyKernel } from '../support/tiny-kernels.js';

const dlx = (code: string, dialect = 'dlxos') => assemble(`.text\n.global _start\n_start: ${code}\n`, { dialect });
const ON_SIMPLE = 'lhi r1, 0x0840\n lw r2, 0x1018(r1)\n addi r2, r2, 48\n sw 0(r1), r2\n sw 0x3000(r1), r0';

/** Each prints a digit: how many sectors its disk has, or which device is in slot 1. */
const KERNELS = {
  simple: () => dlx(ON_SIMPLE),
  'simple, in dlxsim': () => dlx(ON_SIMPLE, 'dlxsim'),
  dlxos: () => dlx('lhi r1, 0xfff0\n lw r2, 0x1018(r1)\n addi r2, r2, 48\n sw 0x100(r1), r2\n trap 0'),
  sys161: () =>
    tinyKernel(
      `li $s0, 0xbfe00000\n li $t0, 0xbfff0000\n lw $t1, 0x404($t0)\n nop\n addiu $t1, $t1, 48\n sw $t1, 0($s0)
      sw $zero, 0x7e08($t0)`,
      { endian: 'big' },
    ),
};

test.each([
  ['simple', '--board simple --disk disk', '4'],
  ['simple, in dlxsim', '--board simple --disk disk', '4'],
  ['dlxos', '--disk disk --dir folder', '4'],
  ['sys161', '--board sys161 --dir folder', '7'],
])('a kernel for %s is given %s', async (board, flags, expected) => {
  const files = { 'k.elf': KERNELS[board](), 'k.expected': expected, disk: new Uint8Array(2048), 'folder/note': '' };
  const args = ['test', '--max-instructions', '1e6', ...flags.split(' '), 'k.elf'];
  expect(await mipsbox(args, { cwd: scratch(files) })).toMatchObject({
    status: 0,
    stdout: 'TAP version 13\n1..1\nok 1 - k.elf\n',
  });
});
