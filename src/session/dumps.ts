// What --dump writes: of a program as it was assembled, or of its memory when it has run.
import type { Program } from '../assembler/program.js';
import { DUMP_FORMATS } from '../formats/memory-dump.js';
import { InputError } from '../machine/errors.js';
import { describeSize, hex } from '../machine/text.js';
import { writeWhole, type Host, type OutputFile } from './host.js';
import type { Dump } from './values.js';

/** Undefined unless all of it is memory. */
export type Reader = (address: number, length: number) => Uint8Array | undefined;

/** MARS keeps data in blocks of this size, and dumps them whole. */
const BLOCK = 0x1000;
const LARGEST = 16 * 2 ** 20;

export class Dumps {
  private readonly files: OutputFile[] = [];

  /** Refuses what the program does not have, and then opens the files. */
  constructor(
    private readonly dumps: readonly Dump[],
    private readonly program: Program,
    host: Host,
  ) {
    for (const { what } of dumps) {
      const { start, end } = this.boundsOf(what);
      if (end - start > LARGEST) throw new InputError(`--dump can write ${describeSize(LARGEST)} of memory at most`);
    }
    try {
      for (const { path } of dumps) this.files.push(host.create(path, { writer: '--dump', holds: 'dump' }));
    } catch (error) {
      this.abandon();
      throw error;
    }
  }

  write(read: Reader = (address, length) => this.asAssembled(address, length)): void {
    try {
      this.dumps.forEach(({ what, format }, n) =>
        writeWhole(this.files[n], DUMP_FORMATS[format](this.words(what, read))),
      );
    } finally {
      this.abandon();
    }
  }

  abandon(): void {
    for (const file of this.files) file.abandon();
  }

  private words(what: Dump['what'], read: Reader): number[] {
    const { start, end } = this.boundsOf(what);
    const data = read(start, Math.ceil((end - start) / 4) * 4);
    if (!data) throw new InputError(`--dump: there is no memory at some of ${hex(start)} to ${hex(end)}`);
    const view = new DataView(data.buffer, data.byteOffset, data.length);
    return Array.from({ length: data.length / 4 }, (_, n) => view.getUint32(4 * n, !this.program.bigEndian));
  }

  /** As in MARS, a dump that starts in code stops where the code does. */
  private boundsOf(what: Dump['what']): { start: number; end: number } {
    const { segments } = this.program;
    const isRange = typeof what !== 'string';
    const found = segments.find(({ name, code, address, data }) =>
      isRange ? code && what.start >= address && what.start < address + data.length : name === what,
    );
    const end = found ? found.address + found.data.length : Infinity;
    if (isRange) return { start: what.start, end: Math.min(what.end, end) };
    if (!found) throw new InputError(`--dump: the program has nothing in ${what}; give addresses, as in 0-0x1000`);
    return { start: found.address, end: found.code ? end : Math.ceil(end / BLOCK) * BLOCK };
  }

  private asAssembled(start: number, length: number): Uint8Array {
    const bytes = new Uint8Array(length);
    for (const { address, data } of this.program.segments) {
      const [from, to] = [Math.max(address, start), Math.min(address + data.length, start + length)];
      if (from < to) bytes.set(data.subarray(from - address, to - address), from - start);
    }
    return bytes;
  }
}
