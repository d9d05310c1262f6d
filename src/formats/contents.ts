// What a file holds, as far as it takes to know that somebody would be sorry to lose it.
import { isElf } from './elf.js';
import { hasSourceName, startsWith, type NamedFile } from './file.js';
import { isSys161Image } from './sys161-image.js';
import { isDiskImage } from './wrong-files.js';

/** So much of a file's start is enough to go by. */
export const TELLING_BYTES = 0x10000;

// prettier-ignore
const SOURCE_ENDINGS = new Set([
  'c', 'h', 'cc', 'cpp', 'cxx', 'c++', 'hh', 'hpp', 'hxx', 'sx', 'ld', 'lds', 'm4', 'mk', 'mak', 'cmake', 'dts', 'dtsi',
  'rs', 'go', 'zig', 'nim', 'swift', 'm', 'mm', 'java', 'kt', 'scala', 'clj', 'groovy', 'cs', 'fs', 'vb', 'dart',
  'js', 'mjs', 'cjs', 'jsx', 'ts', 'mts', 'cts', 'tsx', 'py', 'rb', 'pl', 'pm', 'php', 'lua', 'tcl', 'r', 'jl', 'awk',
  'sh', 'bash', 'zsh', 'bat', 'cmd', 'ps1', 'sql', 'hs', 'ml', 'mli', 'erl', 'ex', 'exs', 'lisp', 'el', 'scm', 'rkt',
  'f', 'for', 'f77', 'f90', 'f95', 'pas', 'adb', 'ads', 'cob', 'bas', 'y', 'l', 'll', 'cu', 'v', 'sv', 'vh', 'vhdl', 'vhd',
]);

const BUILD_FILE = /(^|[\\/])((gnu)?makefile|cmakelists\.txt|meson\.build|kconfig)$/i;

/** How the statistics, the state dump and the reports of `test` begin. */
const OWN_REPORT = /^(\{\n {2}"(instructions|isa)": |TAP version 13\n|<\?xml [^\n]*\n<testsuites )/;

const HEX_IMAGE = /^\ufeff?\s*(S\d[\da-f]{8,}|:[\da-f]{10,})\s*$/im;

/** No text has these, and a ROM or a disk is all but sure to. */
const isBinary = (byte: number): boolean => byte < 0x07 || (byte > 0x0d && byte < 0x1a) || byte === 0xff;

export type Contents =
  | 'source'
  | 'program'
  | 'snapshot'
  | 'recording'
  | 'capture'
  | 'profile'
  | 'picture'
  | 'compressed file'
  | 'disk image'
  | 'ROM image'
  /** It may be a ROM or a disk, and may as well be a dump of memory. */
  | 'binary file';

/** Undefined for an empty file, and for text that is no source, such as an earlier report. */
export function contentsOf({ name, bytes }: NamedFile): Contents | undefined {
  const start = new TextDecoder().decode(bytes.subarray(0, 1024));
  const ending = /\.([^.\\/]+)$/.exec(name)?.[1].toLowerCase() ?? '';
  if (bytes.length === 0 || OWN_REPORT.test(start)) return undefined;
  if (isElf(bytes) || name.endsWith('.dlx.obj')) return 'program';
  if (start.startsWith('mipsbox snapshot ')) return 'snapshot';
  if (start.startsWith('{"format":"mipsbox recording"')) return 'recording';
  if (startsWith(bytes, 'gmon\0\0\0\x01')) return 'profile';
  if (startsWith(bytes, '\xd4\xc3\xb2\xa1')) return 'capture';
  if (startsWith(bytes, '\x89PNG')) return 'picture';
  if (startsWith(bytes, '\x1f\x8b')) return 'compressed file';
  if (isDiskImage(bytes) || isSys161Image(bytes) || /^(img|iso|qcow2?|vmdk|vdi)$/.test(ending)) return 'disk image';
  if (ending === 'rom' || HEX_IMAGE.exec(start)?.index === 0) return 'ROM image';
  if (hasSourceName(name) || SOURCE_ENDINGS.has(ending) || BUILD_FILE.test(name) || start.startsWith('#!'))
    return 'source';
  return bytes.some(isBinary) ? 'binary file' : undefined;
}
