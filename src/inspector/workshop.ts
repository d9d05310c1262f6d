// What clients may ask for besides steering: the making of new machines from files of their own.
import { concatenate, fromBase64 } from '../machine/bytes.js';
import { InputError } from '../machine/errors.js';
import { describeSize, printable } from '../machine/text.js';
import type { Checked, Language, ProgramChoice } from './protocol.js';

export type Files = ReadonlyMap<string, Uint8Array>;

export interface Workshop {
  /** The most that one client's files may come to. */
  readonly uploadBytes: number;
  check(files: Files, choice: ProgramChoice): Checked;
  load(files: Files, choice: ProgramChoice, breakpoints?: readonly string[]): Promise<void>;
  /** Makes the machine anew, if a reset would not do: it was loaded by a client, or its files have changed. */
  rebuild(reversible?: boolean): Promise<boolean>;
  language(dialect: string): Language;
  source(name: string): string | undefined;
  file(name: string): Uint8Array;
}

const MOST_FILES = 256;

/** One client's files, which come in pieces. */
export class Uploads {
  private readonly files = new Map<string, { pieces: Uint8Array[]; size: number }>();

  constructor(private readonly limit: number) {}

  put({ name, at, data }: { name: string; at: number; data: string }): void {
    const bytes = fromBase64(data);
    if (!bytes) throw new InputError('the data of a put must be in Base64');
    this.add(name, at, bytes);
  }

  add(name: string, at: number, bytes: Uint8Array): void {
    const { files } = this;
    if (at === 0) files.delete(name);
    const file = files.get(name) ?? { pieces: [], size: 0 };
    if (at !== file.size) throw new InputError(`the pieces of ${printable(name)} must come in order`);
    const total = [...files.values()].reduce((sum, { size }) => sum + size, bytes.length);
    if (total > this.limit || (at === 0 && files.size >= MOST_FILES)) {
      files.delete(name);
      const limit = `${MOST_FILES} files and ${describeSize(this.limit)} in all are the limit`;
      throw new InputError(`there is no room for ${printable(name)}: ${limit}`);
    }
    if (bytes.length > 0) file.pieces.push(bytes);
    file.size += bytes.length;
    files.set(name, file);
  }

  /** Returns these, and forgets the others. */
  keep(names: readonly string[]): Files {
    const { files } = this;
    for (const name of files.keys()) if (!names.includes(name)) files.delete(name);
    return new Map(
      names.map((name) => {
        const file = files.get(name);
        if (!file) throw new InputError(`no file named ${printable(name)} has been put`);
        if (file.pieces.length !== 1) file.pieces = [concatenate(file.pieces)];
        return [name, file.pieces[0]];
      }),
    );
  }
}
