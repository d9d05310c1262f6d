// Programs as the browser keeps them and as links carry them. docs/workbench.md has the format.
import { deflateSync } from 'fflate';
import { PORTABLE_CODEC } from '../browser/codec.js';
import type { ProgramChoice } from '../inspector/protocol.js';
import { toBase64, utf8 } from '../machine/bytes.js';
import { describeSize } from '../machine/text.js';
import { Refusal } from './remote.js';
import { recall, remember, rememberedKeys } from './storage.js';

export type Settings = Pick<ProgramChoice, 'dialect' | 'delaySlots' | 'args' | 'fullMemory'>;

export interface Program extends Settings {
  files: [name: string, text: string][];
  /** Files that are not text, in Base64. */
  data?: [name: string, base64: string][];
  main: string;
}

export interface Kept {
  id: string;
  /** In milliseconds since 1970. */
  time: number;
  program: Program;
}

const KEY = 'program:';
const LARGEST_LINK_BYTES = 4 << 20;
const MOST_LINKED_FILES = 64;

/** A link may come from anybody. */
function checked(value: unknown): Program | undefined {
  const { files, data = [], main, dialect, delaySlots, args, fullMemory } = (value ?? {}) as Partial<Program>;
  const isFile = (file: unknown): boolean =>
    Array.isArray(file) && typeof file[0] === 'string' && typeof file[1] === 'string';
  if (!Array.isArray(files) || !Array.isArray(data)) return undefined;
  if (![...files, ...data].every(isFile)) return undefined;
  if (!files.some(([name]) => name === main)) return undefined;
  const text = (given: unknown): string | undefined => (typeof given === 'string' ? given : undefined);
  return {
    files,
    data,
    main: main!,
    dialect: text(dialect),
    delaySlots: delaySlots === true || undefined,
    args: text(args),
    fullMemory: fullMemory === true || undefined,
  };
}

export function keptProgram(id: string): Kept | undefined {
  const stored = recall(KEY + id) as Partial<Kept> | undefined;
  const program = checked(stored?.program);
  return program && { id, time: Number(stored!.time), program };
}

/** The latest first. */
export function keptPrograms(): Kept[] {
  const ids = rememberedKeys().flatMap((key) => (key.startsWith(KEY) ? key.slice(KEY.length) : []));
  return ids.flatMap((id) => keptProgram(id) ?? []).sort((a, b) => b.time - a.time);
}

/** Returns whether the browser took it. */
export const keep = (id: string, program: Program): boolean => remember(KEY + id, { time: Date.now(), program });

export const forget = (id: string): boolean => remember(KEY + id, undefined);

const fitsInLink = ({ files, data = [] }: Program): boolean => files.length + data.length <= MOST_LINKED_FILES;

/** The program is in the fragment, which a browser never sends to the site. */
export function linkTo(program: Program): string {
  const json = utf8(JSON.stringify(program));
  if (!fitsInLink(program) || json.length > LARGEST_LINK_BYTES)
    throw new Refusal(
      `A link can carry ${MOST_LINKED_FILES} files and ${describeSize(LARGEST_LINK_BYTES)} at most. Download the files instead.`,
    );
  const packed = toBase64(deflateSync(json, { level: 9 }));
  return `${location.origin}${location.pathname}#program=${packed.replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '')}`;
}

export function programInLink(packed: string): Program {
  try {
    const bytes = Uint8Array.from(atob(packed.replaceAll('-', '+').replaceAll('_', '/')), (byte) => byte.charCodeAt(0));
    const program = checked(JSON.parse(new TextDecoder().decode(PORTABLE_CODEC.inflate(bytes, LARGEST_LINK_BYTES))));
    if (program && fitsInLink(program)) return program;
  } catch {
    // It is refused below.
  }
  throw new Refusal('The program in this link is damaged or too large. The link may have been cut short.');
}
