// What a program is given, and what it must do.
import { refuse } from '../formats/file.js';
import { decodeText } from '../formats/text.js';
import type { Host } from '../session/host.js';
import type { Options } from '../session/spec.js';

export interface Case {
  /** Empty for the files beside a program. */
  name: string;
  marks: number;
  /** Whether Gradescope keeps its result from the student until marks are published. */
  isHidden?: boolean;
  input?: Uint8Array;
  expected?: Uint8Array;
  status?: number;
  /** These take the place of the command's. */
  options: Options;
  budget: { instructions?: number; cycles?: number };
  call?: Call;
  /** With no call: what a whole program starts with, and what it must end with. */
  state?: Pick<Call, 'given' | 'wanted'>;
  dialogue: Turn[];
  /** What must not be printed. */
  forbidden: Pattern[];
}

export type Pattern = string | RegExp;

export type Turn = { waits: Pattern } | { sends: Uint8Array | 'end' };

/** Numbers, symbols and the names of `data`, as written. They are worked out once the program is loaded. */
export type Contents = { size: 1 | 2 | 4; values: string[] } | { bytes: Uint8Array };

/** A register and its value, or an address and what is there. */
export type Holding = { register: string; value: string } | { address: string; contents: Contents };

export interface Call {
  name: string;
  args: string[];
  /** A place that the program runs to first, to set itself up. */
  from?: string;
  data: Map<string, Contents>;
  given: Holding[];
  wanted: Holding[];
  returns?: string;
  checksConvention: boolean;
}

export const CASE_ENDINGS = ['.expected', '.in', '.status', '.case'] as const;

export const isCaseFile = (name: string): boolean => CASE_ENDINGS.some((ending) => name.toLowerCase().endsWith(ending));

/** Beside sum.s, its input is sum.s.in or sum.in. */
export function companionOf(path: string, ending: string, host: Host): string | undefined {
  const stems = [path, path.replace(/(?<=[^\\/])\.[^.\\/]*$/, '')];
  return stems.map((stem) => stem + ending).find((name) => host.kindAt(name));
}

export function parseStatus(name: string, bytes: Uint8Array): number {
  const text = decodeText(bytes).text.trim();
  if (/^\d+$/.test(text) && Number(text) < 256) return Number(text);
  throw refuse({ name }, 'is a .status file that is not a number from 0 to 255');
}
