// Reads cases. A .case file has one setting a line; docs/marking.md lists them.
import { suggestion } from '../assembler/diagnostics.js';
import { refuse, type NamedFile } from '../formats/file.js';
import { decodeText } from '../formats/text.js';
import { concatenate, utf8 } from '../machine/bytes.js';
import { InputError } from '../machine/errors.js';
import { parseCount } from '../machine/numbers.js';
import { printable } from '../machine/text.js';
import type { Host } from '../session/host.js';
import { eachOf, flagOf } from '../session/option.js';
import { GROUPS, optionsOn } from '../session/spec.js';
import { CASE_ENDINGS, isCaseFile, parseStatus } from './case.js';
import type { Call, Case, Contents, Holding, Pattern } from './case.js';

const ESCAPES: Readonly<Record<string, string | undefined>> = { n: '\n', r: '\r', t: '\t', e: '\x1b', 0: '\0' };
const SIZES = new Map<string, 1 | 2 | 4>(Object.entries({ bytes: 1, halves: 2, words: 4 } as const));
const LARGEST_SPACE = 2 ** 20;
/** Those that `apply` knows, for putting a misspelt one right. */
const SETTINGS =
  'marks hidden status args budget wait never type send eof call from returns convention data set expect'.split(' ');

export const byName = (a: string, b: string): number => {
  const padded = (name: string): string => name.replace(/\d+/g, (digits) => digits.padStart(12, '0'));
  const [first, second] = padded(a) === padded(b) ? [a, b] : [padded(a), padded(b)];
  return first < second ? -1 : Number(first > second);
};

/** `paths` are the files of one folder. */
export function readCases(paths: readonly string[], host: Host): Case[] {
  const stems = new Map<string, Map<string, string>>();
  for (const path of paths) {
    const [, stem, ending] = /([^\\/]+)(\.\w+)$/.exec(path) ?? [];
    if (!isCaseFile(path) || !stem || stem.startsWith('.')) continue;
    stems.set(stem, (stems.get(stem) ?? new Map()).set(ending.toLowerCase(), path));
  }
  return [...stems.keys()].sort(byName).map((name) => readCase(name, (ending) => stems.get(name)!.get(ending), host));
}

export function readCase(name: string, pathOf: (ending: string) => string | undefined, host: Host): Case {
  const [expected, input, status, settings] = CASE_ENDINGS.map((ending) => {
    const path = pathOf(ending);
    return path === undefined ? undefined : host.readFile(path);
  });
  const found: Case = {
    ...{ name, marks: 1, options: {}, budget: {}, dialogue: [], forbidden: [] },
    ...{ input: input?.bytes, expected: expected?.bytes, status: status && parseStatus(status.name, status.bytes) },
  };
  if (settings) readSettings(settings, found);
  return found;
}

function readSettings(file: NamedFile, into: Case): void {
  const call: Call = { name: '', args: [], data: new Map(), given: [], wanted: [], checksConvention: true };
  const folder = file.name.replace(/[^\\/]*$/, '');
  for (const [index, line] of decodeText(file.bytes)
    .text.split(/\r*\n|\r/)
    .entries()) {
    // A word processor curls the quotes, and a web page has spaces that do not break.
    const plain = line
      .replace(/^([^"]*)[“„](.*)[”“]/, '$1"$2"')
      .replaceAll('\u00a0', ' ')
      .trim();
    if (plain === '' || plain.startsWith('#')) continue;
    const [, key, rest] = /^(?:--)?([^\s:=]*)(?:\s*[:=](?=\s)|[:=])?\s*(.*)$/s.exec(plain)!;
    try {
      apply(key.toLowerCase(), rest, into, call, folder);
    } catch (error) {
      throw error instanceof InputError
        ? new InputError(`${printable(file.name)}:${index + 1}: ${error.message}`)
        : error;
    }
  }
  const describesCall = call.data.size > 0 || (call.returns ?? call.from);
  if (!call.name && describesCall) throw refuse(file, 'describes a call, but has no `call FUNCTION`');
  if (call.name && into.dialogue.length > 0) throw refuse(file, 'has both a call and a dialogue; make two cases of it');
  if (call.name) into.call = call;
  else if (call.given.length + call.wanted.length > 0) into.state = { given: call.given, wanted: call.wanted };
}

function apply(key: string, rest: string, into: Case, call: Call, folder: string): unknown {
  const words = wordsOf(rest);
  const wants = (usage: string): never => {
    throw new InputError(`write \`${key} ${usage}\`, not "${printable(rest)}"`);
  };
  const one = (usage: string): string => (words.length === 1 ? words[0] : wants(usage));
  const holding = ([place, ...others]: string[]): Holding =>
    others.length === 1
      ? { register: place, value: others[0] }
      : {
          address: place,
          contents: contentsOf(others) ?? wants('REGISTER VALUE` or `' + key + ' ADDRESS words VALUE...'),
        };
  switch (key) {
    case 'marks':
      return (into.marks = /^\d*\.?\d+$/.test(one('NUMBER')) ? Number(words[0]) : wants('NUMBER'));
    case 'hidden':
      return (into.isHidden = switchOf(words) ?? wants('on|off'));
    case 'status':
      return (into.status = /^\d+$/.test(one('NUMBER')) && Number(words[0]) < 256 ? Number(words[0]) : wants('0-255'));
    case 'args':
      return (into.options.args = words.map(textOf));
    case 'budget': {
      const unit = (['instructions', 'cycles'] as const).find((name) => words.length === 2 && name === words[1]);
      return (into.budget[unit ?? wants('COUNT instructions|cycles')] = parseCount(words[0]) ?? wants(`COUNT ${unit}`));
    }
    case 'wait':
      return into.dialogue.push({ waits: patternOf(rest, words) ?? wants('TEXT') });
    case 'never':
      return into.forbidden.push(patternOf(rest, words) ?? wants('TEXT'));
    case 'type':
    case 'send': {
      const bytes = isQuoted(words) ? bytesOf(words[0]) : utf8(rest);
      return into.dialogue.push({ sends: key === 'type' ? concatenate([bytes, utf8('\n')]) : bytes });
    }
    case 'eof':
      return into.dialogue.push({ sends: 'end' });
    case 'call':
      if (call.name) throw new InputError('a case may make one call');
      return ([call.name, ...call.args] = words.length > 0 ? words : wants('FUNCTION [ARGUMENT...]'));
    case 'from':
      return (call.from = one('SYMBOL'));
    case 'returns':
      return (call.returns = one('VALUE'));
    case 'convention':
      return (call.checksConvention = switchOf(words) ?? wants('on|off'));
    case 'data':
      return call.data.set(words[0], contentsOf(words.slice(1)) ?? wants('NAME words|halves|bytes|string|space ...'));
    case 'set':
      return call.given.push(holding(words));
    case 'expect':
      return call.wanted.push(holding(words));
    default:
      return applyFlag(key, words, into, folder);
  }
}

/** Any flag of `test` that concerns one program. A file is looked for beside the case. */
function applyFlag(key: string, words: string[], { options }: Case, folder: string): void {
  const flags = optionsOn('test').filter(([name]) => !(name in GROUPS['The result']));
  const [name, option] = flags.find(([name, option]) => flagOf(name, option) === key) ?? [];
  if (!name || !option) {
    const known = [...SETTINGS, ...flags.map(([name, option]) => flagOf(name, option))];
    throw new InputError(`there is no setting named "${printable(key)}"${suggestion(key, known)}`);
  }
  const { written } = option.value;
  const text = words.map(textOf).join(' ');
  let value: unknown = written ? written.parse(text, {}) : switchOf(words);
  if (value === undefined || (written && words.length === 0)) {
    throw new InputError(`${key} takes ${written?.takes ?? 'on or off'}, not "${printable(text)}"`);
  }
  const isPath = (option.stored !== undefined && option.stored !== 'value') || name === 'symbols';
  const locate = (one: unknown): unknown =>
    typeof one === 'string' && !/^([a-z]:)?[\\/]/i.test(one) ? folder + one : one;
  if (isPath) value = eachOf(value, locate);
  const earlier = options[name];
  Object.assign(options, { [name]: earlier !== undefined && written?.merge ? written.merge(earlier, value) : value });
}

/** Spaces and commas part words, except within quotes, and a word that starts with # starts a comment. */
function wordsOf(text: string): string[] {
  const words = [...text.matchAll(/"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)'|\S+?(?=,?(?:\s|$))/g)].map(([word]) => word);
  const comment = words.findIndex((word) => word.startsWith('#'));
  return words.slice(0, comment < 0 ? undefined : comment).filter((word) => word !== ',');
}

const isQuoted = (words: readonly string[]): boolean => words.length === 1 && /^".*"$/.test(words[0]);

export function bytesOf(word: string): Uint8Array {
  if (!/^(".*"|'.*')$/.test(word)) return utf8(word);
  const pieces = word.slice(1, -1).split(/(\\x[\da-f]{2}|\\.)/i);
  const unescape = (piece: string): Uint8Array =>
    piece.length === 4 ? Uint8Array.of(parseInt(piece.slice(2), 16)) : utf8(ESCAPES[piece[1]] ?? piece[1]);
  return concatenate(pieces.map((piece, n) => (n % 2 ? unescape(piece) : utf8(piece))));
}

const textOf = (word: string): string => new TextDecoder().decode(bytesOf(word));

function switchOf([word = 'on', ...others]: string[]): boolean | undefined {
  if (others.length > 0) return undefined;
  return /^(on|yes|true)$/i.test(word) ? true : /^(off|no|false)$/i.test(word) ? false : undefined;
}

function patternOf(rest: string, words: string[]): Pattern | undefined {
  const [, source, flags] = /^\/(.+)\/(i?)$/.exec(rest) ?? [];
  if (source === undefined) return (isQuoted(words) ? textOf(words[0]).replaceAll('\r', '') : rest) || undefined;
  try {
    return new RegExp(source, `m${flags}`);
  } catch (error) {
    throw new InputError(printable((error as Error).message));
  }
}

function contentsOf([kind, ...words]: string[]): Contents | undefined {
  const size = SIZES.get(kind);
  const values = words.flatMap((word) => (word.startsWith("'") ? [word] : word.split(',')));
  if (size && values.length > 0) return { size, values };
  if (kind === 'string' && isQuoted(words)) return { bytes: concatenate([bytesOf(words[0]), Uint8Array.of(0)]) };
  const count = kind === 'space' && words.length === 1 ? parseCount(words[0]) : undefined;
  return count !== undefined && count <= LARGEST_SPACE ? { bytes: new Uint8Array(count) } : undefined;
}
