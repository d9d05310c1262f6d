import { InputError } from '../machine/errors.js';
import { printable } from '../machine/text.js';

/** A file's contents, with the name that messages call it by. */
export interface NamedFile {
  name: string;
  bytes: Uint8Array;
}

/** Of a kernel, a ROM, an initrd, a program or a snapshot, after unpacking. */
export const LARGEST_FILE = 2 ** 30;
export const TOO_LARGE = 'is larger than the limit of 1G';

/** The error for a file that cannot be used. `complaint` continues a sentence that begins with its name. */
export function refuse(file: Pick<NamedFile, 'name'>, complaint: string): InputError {
  return new InputError(`${printable(file.name)} ${complaint}`);
}

export function startsWith(bytes: Uint8Array, magic: string): boolean {
  return [...magic].every((character, i) => bytes[i] === character.charCodeAt(0));
}

export const hasSourceName = (name: string): boolean => /\.(s|asm|mips|spim|mars|dlx|inc)$/i.test(name);

/** Names that other kinds of file have too: those of m4's input, and of DLXview's data and registers. */
export const mayBeSourceName = (name: string): boolean => hasSourceName(name) || /\.(m4?|d|i)$/i.test(name);

const SIGN_OF_SOURCE = /^[ \t]*(?:\.(?:text|data)\b|syscall[ \t\r]*$|(?:\w+:[ \t]*)?jr[ \t]+\$(?:ra|31)\b)/im;

/** For a pipe, or a source saved as .txt. */
export function looksLikeSource(bytes: Uint8Array): boolean {
  const start = new TextDecoder().decode(bytes.subarray(0, 0x10000));
  return !start.includes('\0') && SIGN_OF_SOURCE.test(start);
}
