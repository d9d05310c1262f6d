// Calls one function of a program, and checks what it leaves behind.
import { suggestion } from '../assembler/diagnostics.js';
import { findRegister } from '../debug/inspect.js';
import type { RegisterView } from '../engine/cpu.js';
import type { System } from '../engine/system.js';
import type { CallingConvention } from '../isa/descriptor.js';
import { isaOf } from '../isa/index.js';
import { HostFault, InputError } from '../machine/errors.js';
import { Memory } from '../machine/memory.js';
import { hex, printable } from '../machine/text.js';
import { bytesOf } from './case-file.js';
import type { Call, Contents, Holding } from './case.js';
import { isSameBytes } from './compare.js';

/** Where the function returns to. The run stops before anything is fetched, so nothing need be there. */
export const RETURN_ADDRESS = 0x0bad_ca10;

/** What the caller keeps in its own frame, and in the registers that must be preserved. */
const CALLERS_OWN = new Uint8Array(16).fill(0xc5);
const MARKED = 0x5a5a_0000;
const VALUES_SHOWN = 16;

const spell = (value: number): string =>
  Math.abs(value | 0) < 0x10000 ? String(value | 0) : `${value | 0} (${hex(value)})`;

export function noSuchLabel({ machine }: System, name: string): InputError {
  const labels = machine.symbols.all().map((symbol) => symbol.name);
  return new InputError(printable(`the program has no label named ${name}${suggestion(name, labels)}`));
}

export class FunctionCall {
  private readonly convention: CallingConvention;
  private readonly general: RegisterView[];
  private readonly places = new Map<string, number>();
  private readonly preserved = new Map<RegisterView, number>();
  private readonly callersOwn: number;

  /** Leaves the machine at the function's first instruction. */
  constructor(
    private readonly system: System,
    private readonly call: Call,
  ) {
    const { cpu } = system;
    const { callingConvention: convention, title } = isaOf(cpu);
    if (!convention) throw new InputError(`a case cannot call a function of a ${title} program`);
    this.convention = convention;
    const general = (this.general = cpu.registers());
    const entry = this.valueOf(call.name);

    // The data goes on the stack, which is the one place that every program is known to leave free.
    let top = this.topOfStack();
    const allocate = (bytes: number): number => (top = ((top - bytes) & ~7) >>> 0);
    const lengthOf = (contents: Contents): number =>
      'bytes' in contents ? contents.bytes.length : contents.size * contents.values.length;
    for (const [name, contents] of call.data) this.places.set(name, allocate(lengthOf(contents)));
    for (const [name, contents] of call.data) this.write(name, this.encode(contents));
    this.callersOwn = allocate(CALLERS_OWN.length);
    this.write(String(this.callersOwn), CALLERS_OWN);
    const further = call.args.slice(convention.arguments.length);
    const sp = allocate(convention.furtherArgumentsAt + 4 * further.length);
    if (further.length > 0)
      this.write(String(sp + convention.furtherArgumentsAt), this.encode({ size: 4, values: further }));

    for (const number of convention.preserved) general[number].set(MARKED + number);
    general[convention.stackPointer].set(sp);
    general[convention.link].set(RETURN_ADDRESS - (convention.returnOffset ?? 0));
    if (convention.callee !== undefined) general[convention.callee].set(entry);
    convention.arguments
      .slice(0, call.args.length)
      .forEach((number, n) => general[number].set(this.valueOf(call.args[n])));
    for (const holding of call.given) {
      if ('register' in holding) this.register(holding.register).set(this.valueOf(holding.value));
      else this.write(holding.address, this.encode(holding.contents));
    }
    const results = call.wanted.flatMap((holding) =>
      'register' in holding ? [this.register(holding.register).name] : [],
    );
    for (const view of [...convention.preserved, convention.stackPointer].map((number) => general[number])) {
      if (!results.includes(view.name)) this.preserved.set(view, view.get());
    }
    cpu.jump(entry);
  }

  /** What is wrong, once it has returned. */
  check(): string[] {
    const { call, general, convention } = this;
    const name = printable(call.name);
    const faults: string[] = [];
    const result = general[convention.result].get();
    if (call.returns !== undefined && result !== this.valueOf(call.returns)) {
      faults.push(`${name} returned ${spell(result)}, expected ${spell(this.valueOf(call.returns))}`);
    }
    faults.push(...call.wanted.flatMap((holding) => this.checkHolding(holding) ?? []));
    if (!call.checksConvention) return faults;
    const breach = `${name} breaks the calling convention`;
    const changed = [...this.preserved].filter(([view, value]) => view.get() !== value).map(([view]) => view.name);
    if (changed.length > 0) faults.push(`${breach}: it does not restore ${changed.join(', ')}`);
    const own = this.system.cpu.readVirtual(this.callersOwn, CALLERS_OWN.length);
    if (!own || !isSameBytes(own, CALLERS_OWN)) faults.push(`${breach}: it writes in its caller's stack frame`);
    return faults;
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

  /** Some simulators start a program with no stack. */
  private topOfStack(): number {
    const { machine, cpu } = this.system;
    const sp = this.general[this.convention.stackPointer].get();
    if (sp !== 0) return sp;
    const ram = machine.bus.spans().find(({ mapping }) => mapping.target instanceof Memory && !mapping.storesTo);
    if (ram && cpu.readWord(ram.end - 4) !== undefined) return ram.end;
    throw new InputError('the program has no stack yet; give the case a `from SYMBOL` to run to first');
  }

  private write(address: string, bytes: Uint8Array): void {
    const at = this.valueOf(address);
    if (!this.system.cpu.writeVirtual(at, bytes))
      throw new InputError(`there is no memory for the case's data at ${hex(at)}`);
  }

  private encode(contents: Contents): Uint8Array {
    if ('bytes' in contents) return contents.bytes;
    const { size, values } = contents;
    const view = new DataView(new ArrayBuffer(size * values.length));
    const write = ({ 1: view.setUint8, 2: view.setUint16, 4: view.setUint32 } as const)[size].bind(view);
    values.forEach((text, n) => write(n * size, this.valueOf(text), !this.system.machine.options.bigEndian));
    return new Uint8Array(view.buffer);
  }

  private register(name: string): RegisterView {
    const view = findRegister(this.system.cpu, name);
    if (!view) throw new HostFault(`the case names a register, ${printable(name)}, that this CPU does not have`);
    return view;
  }

  /** A sum of numbers and names, a character, or a number with a point, which is a single's bits. */
  private valueOf(text: string): number {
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
