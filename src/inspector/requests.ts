import { isScreenLength } from '../machine/console.js';
import { InputError } from '../machine/errors.js';
import type { Request } from './protocol.js';

type Check = (value: unknown) => boolean;

const isText: Check = (value) => typeof value === 'string';
const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

const isFlag: Check = (value) => typeof value === 'boolean';
const isCount: Check = (value) => Number.isSafeInteger(value) && (value as number) >= 0;
const isTexts: Check = (value) => Array.isArray(value) && value.every(isText);
const optional =
  (check: Check): Check =>
  (value) =>
    value === undefined || check(value);

const PROGRAM = {
  files: isTexts,
  main: optional(isText),
  dialect: optional(isText),
  delaySlots: optional(isFlag),
  args: optional(isText),
  fullMemory: optional(isFlag),
};

const FIELDS: Record<Request['type'], Record<string, Check>> = {
  run: {},
  pause: {},
  step: {},
  back: {},
  reset: { reversible: optional(isFlag) },
  quit: {},
  breakpoint: { at: isText, on: optional(isFlag) },
  line: { way: (value) => ['into', 'over', 'back'].includes(value as string) },
  over: {},
  out: {},
  reverse: {},
  speed: { limit: isCount },
  set: { target: isText, value: isText },
  watch: {
    at: isText,
    kind: optional((value) => ['load', 'store', 'access'].includes(value as string)),
    length: optional(isCount),
    on: optional(isFlag),
  },
  put: { name: isText, at: isCount, data: isText },
  check: PROGRAM,
  load: { ...PROGRAM, breakpoints: optional(isTexts) },
  language: { dialect: isText },
  source: { name: isText },
  get: { name: isText },
  action: { panel: isText, name: isText },
  resize: { rows: isScreenLength, columns: isScreenLength },
  show: { panels: (value) => isObject(value) && Object.values(value).every(isText) },
};

/** As much as is needed to answer: an object, and its id. */
export function parseEnvelope(text: string): Record<string, unknown> & { id?: number } {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    throw new InputError('a request must be JSON');
  }
  if (!isObject(value)) throw new InputError('a request must be an object');
  if (value.id !== undefined && !Number.isSafeInteger(value.id)) throw new InputError('an id must be a whole number');
  return value;
}

export function checkRequest(envelope: Record<string, unknown>): Request {
  const { type } = envelope;
  if (typeof type !== 'string' || !Object.hasOwn(FIELDS, type)) {
    throw new InputError(`a request's type must be one of ${Object.keys(FIELDS).join(', ')}`);
  }
  for (const [name, check] of Object.entries(FIELDS[type as Request['type']])) {
    if (!check(envelope[name]))
      throw new InputError(`"${name}" is missing from the ${type} request, or of the wrong type`);
  }
  return envelope as Request;
}
