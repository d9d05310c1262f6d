// Puts what a case gives into a machine's registers and memory, and checks what it expects there.
import { suggestion } from '../assembler/diagnostics.js';
import { findRegister } from '../debug/inspect.js';
import type { RegisterView } from '../engine/cpu.js';
import type { System } from '../engine/system.js';
import { HostFault, InputError } from '../machine/errors.js';
import { hex, printable } from '../machine/text.js';
import { bytesOf } from './case-file.js';
import type { Contents, Holding } from './case.js';
import { isSameBytes } from './compare.js';

const VALUES_SHOWN = 16;

export const spell = (value: number): string =>
  Math.abs(value | 0) < 0x10000 ? String(value | 0) : `${value | 0} (${hex(value)})`;

export function noSuchLabel({ machine }: System, name: string): InputError {
  const labels = machine.symbols.all().map((symbol) => symbol.name);
  return new InputError(printable(`the program has no label named ${name}${suggestion(name, labels)}`));
}

export class Holdings {
  /** The addresses of the case's own `data`, by name. */
  readonly places = new Map<string, number>();

  constructor(private readonly system: System) {}

  set(given: readonly Holding[]): void {
    for (const holding of given) {
      if ('register' in holding) this.register(holding.register).set(this.valueOf(holding.value));
      else this.write(holding.address, this.encode(holding.contents));
    }
  }

  /** What is wrong. */
  check(wanted: readonly Holding[]): string[] {
    return wanted.flatMap((holding) => this.checkHolding(holding) ?? []);
  }

  private checkHolding(holding: Holding): string | undefined {
    if ('register' in holding) {
      const [got, wanted] = [this.register(holding.register).get(), this.valueOf(holding.value)];
      return got === wanted ? undefined : `${printable(holding.register)} is ${spell(got)}, expected ${spell(wanted)}`;
    }
    const { address, contents } = holding;
    const wanted = this.encode(contents);
    const got = this.system.cpu.readVirtual(this.valueOf(address), wanted.length);
    if (!got) return `there is no memory at ${printable(address)}`;
    if (isSameBytes(got, wanted)) return undefined;
    const offset = got.findIndex((byte, n) => byte !== wanted[n]);
    const [shownWanted, shownGot] = [wanted, got].map((bytes) => this.show(bytes, contents, offset));
    return `the memory at ${printable(address)} differs at byte ${offset}\nexpected ${shownWanted}\nbut got  ${shownGot}`;
  }

  private show(bytes: Uint8Array, contents: Contents, offset: number): string {
    if ('bytes' in contents) {
      const text = new TextDecoder().decode(bytes.subarray(Math.max(0, offset - 60), offset + 60));
      return printable(JSON.stringify(text.replace(/\0$/, '')));
    }
    const { size } = contents;
    const view = new DataView(bytes.buffer, bytes.byteOffset);
    const first = Math.max(0, Math.floor(offset / size) - VALUES_SHOWN / 2);
    const read = ({ 1: view.getInt8, 2: view.getInt16, 4: view.getInt32 } as const)[size].bind(view);
    const count = Math.min(VALUES_SHOWN, bytes.length / size - first);
    const values = Array.from({ length: count }, (_, n) =>
      read((first + n) * size, !this.system.machine.options.bigEndian),
    );
    return [...(first > 0 ? ['...'] : []), ...values].join(' ');
  }

  write(address: string, bytes: Uint8Array): void {
    const at = this.valueOf(address);
    if (!this.system.cpu.writeVirtual(at, bytes))
      throw new InputError(`there is no memory for the case's data at ${hex(at)}`);
  }

  encode(contents: Contents): Uint8Array {
    if ('bytes' in contents) return contents.bytes;
    const { size, values } = contents;
    const view = new DataView(new ArrayBuffer(size * values.length));
    const write = ({ 1: view.setUint8, 2: view.setUint16, 4: view.setUint32 } as const)[size].bind(view);
    values.forEach((text, n) => write(n * size, this.valueOf(text), !this.system.machine.options.bigEndian));
    return new Uint8Array(view.buffer);
  }

  register(name: string): RegisterView {
    const view = findRegister(this.system.cpu, name);
    if (!view) throw new HostFault(`the case names a register, ${printable(name)}, that this CPU does not have`);
    return view;
  }

  /** A sum of numbers and names, a character, or a number with a point, which is a single's bits. */
  valueOf(text: string): number {
    if (/^'.+'$/.test(text)) return bytesOf(text)[0];
    if (/^-?\d+\.\d+(e[+-]?\d+)?$/i.test(text)) return new Uint32Array(Float32Array.of(Number(text)).buffer)[0];
    const term = (word: string): number => {
      const isNumber = /^(0x[\da-f]+|0b[01]+|\d+)$/i.test(word);
      const value = isNumber ? Number(word) : (this.places.get(word) ?? this.system.machine.symbols.addressOf(word));
      if (value !== undefined) return value;
      const slip = printable(suggestion(word, this.places.keys()));
      if (slip) throw new InputError(`neither the case nor the program has anything named ${printable(word)}${slip}`);
      throw noSuchLabel(this.system, word);
    };
    const terms = text.split(/(?=[+-])/).map((word) => (word[0] === '-' ? -1 : 1) * term(word.replace(/^[+-]/, '')));
    return terms.reduce((sum, value) => sum + value) >>> 0;
  }
}
