/** What to say about the files that people bring by mistake. Each complaint follows the file's name. */
import { hasSourceName, startsWith, type NamedFile } from './file.js';
import { isHexFile } from './hex-file.js';

const CROSS_COMPILE = 'build it with a cross compiler, such as mipsel-linux-gnu-gcc';

const MAGIC_NUMBERS: readonly [magic: string, complaint: string][] = [
  ['#!', 'is a script, not an ELF file; give the program that interprets it'],
  ['!<arch>\n', 'is an archive or a Debian package; give a linked program'],
  ['MZ', `is a Windows or EFI program; ${CROSS_COMPILE}`],
  ['\xcf\xfa\xed\xfe', `is a macOS program; ${CROSS_COMPILE}`],
  ['\xca\xfe\xba\xbe', `is a macOS program or a Java class; ${CROSS_COMPILE}`],
  ['\x27\x05\x19\x56', 'is a U-Boot image; give the ELF file that it was made from, such as vmlinux'],
  ['\x1f\x8b', 'is compressed with gzip; unpack it with gunzip'],
  ['\xfd7zXZ\0', 'is compressed with xz; unpack it with unxz'],
  ['BZh', 'is compressed with bzip2; unpack it with bunzip2'],
  ['\x28\xb5\x2f\xfd', 'is compressed with zstd; unpack it with unzstd'],
  ['PK\x03\x04', 'is a zip archive; unpack it first'],
  ['mipsbox snapshot ', 'is a snapshot; give it with --restore'],
  ['{"format":"mipsbox recording"', 'is a recording; give it with --replay'],
  ['07070', 'is a cpio archive; give it to `mipsbox boot` with --initrd, beside a kernel'],
  ['QFI\xfb', 'is a qcow2 disk image; convert it with `qemu-img convert -O raw` and give it with --disk'],
];

const EXT2_MAGIC_OFFSET = 1080;
const SAMPLE_BYTES = 4096;

export const isDiskImage = (bytes: Uint8Array): boolean => startsWith(bytes.subarray(EXT2_MAGIC_OFFSET), '\x53\xef');

export const PERHAPS_RAW = 'is not an ELF file; if it is a raw ROM image, give it to `mipsbox boot` with --rom';

/** For a file that does not begin as an ELF file does. */
export function explainNotElf({ name, bytes }: NamedFile): string {
  if (bytes.length === 0) return 'is empty; check the command that made it';
  const known = MAGIC_NUMBERS.find(([magic]) => startsWith(bytes, magic));
  if (known) return known[1];
  if (isDiskImage(bytes)) return 'is a disk image; give it with --disk';
  if (isHexFile(bytes)) return 'is an S-record or Intel HEX file; give it to `mipsbox boot`, as a kernel or with --rom';
  const sample = bytes.subarray(0, SAMPLE_BYTES);
  const isText = sample.every((byte) => byte >= 0x20 || (byte >= 0x09 && byte <= 0x0d));
  if (!isText) return PERHAPS_RAW;
  if (hasSourceName(name)) return 'is assembly source; use `mipsbox run`, or `mipsbox asm` to make an ELF file';
  if (/\.(c|cc|cpp|cxx|h)$/i.test(name) || /^\s*#\s*include\b|\bmain\s*\(/m.test(new TextDecoder().decode(sample))) {
    return `is C or C++ source; ${CROSS_COMPILE}`;
  }
  return 'is a text file, not an ELF file; give a compiled program, or an assembly source whose name ends in .s';
}

const FOREIGN_MACHINES: Readonly<Record<number, string>> = {
  3: 'x86',
  20: 'PowerPC',
  21: 'PowerPC',
  40: 'ARM',
  62: 'x86-64',
  183: 'AArch64',
  243: 'RISC-V',
  258: 'LoongArch',
};

/** For an e_machine that is none of ours. */
export function explainMachine(machine: number, knownAs: string | undefined): string {
  if (machine === 18 || machine === 43)
    return 'is for SPARC V9, and mipsbox runs SPARC V8; build it with -m32 -mcpu=v8';
  if (machine === 249) return 'is for nanoMIPS, and mipsbox runs MIPS32; build it with -march=mips32r2';
  const name = FOREIGN_MACHINES[machine] ?? `ELF machine ${machine}${knownAs ? ` (${knownAs})` : ''}`;
  return `is for ${name}, not MIPS, SPARC or DLX; ${CROSS_COMPILE}`;
}
