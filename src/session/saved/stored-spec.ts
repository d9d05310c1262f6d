// How a saved machine was made, so that --restore and --replay need no other flag. Files have it under `origin`.
import { isFields, type Fields } from '../../debug/machine-state.js';
import { damaged } from '../../debug/snapshot.js';
import type { NamedFile } from '../../formats/file.js';
import { InputError } from '../../machine/errors.js';
import { printable } from '../../machine/text.js';
import type { Host } from '../host.js';
import { readInput } from '../identify.js';
import { eachOf, flagOf, isSet, type Option } from '../option.js';
import { OPTIONS, type OptionName, type Spec } from '../spec.js';
import type { Input } from '../values.js';
import { digestOf } from './digests.js';

interface StoredFile {
  path: string;
  digest: string;
}

/** The file that keeps a spec, by its path. */
export interface Keeper {
  path: string;
  host: Host;
}

const fieldOf = (name: string, option: Option): string =>
  flagOf(name, option).replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());

/** The spec's files must have been read. */
export function storeSpec(spec: Spec, { path: keeper, host }: Keeper): Fields {
  const storePath = (path: string): string => host.storePath(path, keeper);
  const storeFile = ({ name, bytes }: NamedFile): StoredFile => ({
    path: storePath(name),
    digest: digestOf([bytes], host),
  });
  // A guest is told its own name, and must hear the same one whatever path its file is found by next time.
  const argv0 = ((spec.program ?? spec.kernel ?? spec.rom) as NamedFile | undefined)?.name;
  const stored: Fields = { command: spec.command, ...(argv0 && { argv0 }) };
  for (const [name, option] of OPTIONS) {
    const value = spec[name];
    const field = fieldOf(name, option);
    if (!option.stored || value === undefined) continue;
    if (option.stored === 'value') stored[field] = keptOf(option, value);
    else if (option.stored !== 'contents') stored[field] = eachOf(value as string, storePath);
    // A pipe could not be read again.
    else if (([value].flat() as NamedFile[]).every((file) => host.kindAt(file.name) === 'file'))
      stored[field] = eachOf(value as NamedFile, storeFile);
  }
  return stored;
}

/** Fills in the options that were not given, from a file's fields. A refusal's message follows the file's name. */
export function recallSpec(
  spec: Spec,
  { origin, configuration }: Fields,
  keeper: Keeper,
  warn: (text: string) => void,
): void {
  if (!isFields(origin)) return;
  const command = origin.command === 'run' ? 'run' : 'boot';
  if (command !== spec.command) throw new InputError(`was made by \`mipsbox ${command}\`; use that`);
  const locate = (path: string): string => keeper.host.locatePath(path, keeper.path);
  const cpu = String(isFields(configuration) && configuration.CPU);
  for (const [name, option] of OPTIONS) {
    const field = fieldOf(name, option);
    const value = origin[field];
    // Another ISA's option used to be ignored, so a file may have one.
    if (!option.stored || value === undefined || (option.only && !cpu.endsWith(option.only.name))) continue;
    if (!isSound(value, option)) throw damaged(field);
    const set = (to: unknown): void => void Object.assign(spec, { [name]: to });
    if (option.stored === 'contents') set(recallFiles(name, spec[name] as Input, value as StoredFile, keeper));
    else if (isGiven(spec[name])) continue;
    else if (option.stored === 'value') set(keptOf(option, value));
    else if (option.stored === 'path') set(eachOf(value as string, locate));
    else if (isSet(value)) {
      const flags = ([value].flat() as string[]).map((path) => `--${flagOf(name, option)} ${locate(path)}`);
      warn(printable(`${keeper.path} was made with ${flags.join(' ')}; a file cannot grant that, so give it again`));
    }
  }
}

const keptOf = (option: Option, value: unknown): unknown => option.withoutGrants?.(value as never) ?? value;

const isGiven = (value: unknown): boolean => value === false || isSet(value);

function isSound(value: unknown, option: Option): boolean {
  if (option.stored !== 'contents') return option.value.accepts(value);
  const isFile = (file: unknown): boolean => isFields(file) && typeof file.path === 'string';
  return [value].flat().every(isFile) && option.value.accepts(eachOf(value as StoredFile, ({ path }) => path));
}

/** Each is taken only if its contents are the same. A disk's are checked with the rest of the machine. */
function recallFiles(
  name: OptionName,
  given: Input | Input[] | undefined,
  stored: StoredFile | StoredFile[],
  { path: keeper, host }: Keeper,
): NamedFile | NamedFile[] {
  const inputs = [given ?? []].flat();
  return eachOf(stored, ({ path, digest }) => {
    const input = inputs.shift() ?? host.locatePath(path, keeper);
    const what = `was made with the ${name === 'with' ? 'source' : name} ${printable(path)}`;
    if (typeof input === 'string' && !host.kindAt(input))
      throw new InputError(`${what}, which is gone; name it on the command line`);
    const file = readInput(input, host);
    if (digestOf([file.bytes], host) === digest) return file;
    throw new InputError(`${what}, and ${printable(file.name)} now has other contents`);
  });
}
