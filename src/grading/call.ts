// Calls one function of a program, and checks what it leaves behind.
import type { RegisterView } from '../engine/cpu.js';
import type { System } from '../engine/system.js';
import type { CallingConvention } from '../isa/descriptor.js';
import { isaOf } from '../isa/index.js';
import { InputError } from '../machine/errors.js';
import { Memory } from '../machine/memory.js';
import { printable } from '../machine/text.js';
import type { Call, Contents } from './case.js';
import { isSameBytes } from './compare.js';
import { Holdings, spell } from './holdings.js';

/** Where the function returns to. The run stops before anything is fetched, so nothing need be there. */
export const RETURN_ADDRESS = 0x0bad_ca10;

/** What the caller keeps in its own frame, and in the registers that must be preserved. */
const CALLERS_OWN = new Uint8Array(16).fill(0xc5);
const MARKED = 0x5a5a_0000;

export class FunctionCall {
  private readonly convention: CallingConvention;
  private readonly general: RegisterView[];
  private readonly holdings: Holdings;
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
    const holdings = (this.holdings = new Holdings(system));
    const entry = holdings.valueOf(call.name);

    // The data goes on the stack, which is the one place that every program is known to leave free.
    let top = this.topOfStack();
    const allocate = (bytes: number): number => (top = ((top - bytes) & ~7) >>> 0);
    const lengthOf = (contents: Contents): number =>
      'bytes' in contents ? contents.bytes.length : contents.size * contents.values.length;
    for (const [name, contents] of call.data) holdings.places.set(name, allocate(lengthOf(contents)));
    for (const [name, contents] of call.data) holdings.write(name, holdings.encode(contents));
    this.callersOwn = allocate(CALLERS_OWN.length);
    holdings.write(String(this.callersOwn), CALLERS_OWN);
    const further = call.args.slice(convention.arguments.length);
    const sp = allocate(convention.furtherArgumentsAt + 4 * further.length);
    if (further.length > 0)
      holdings.write(String(sp + convention.furtherArgumentsAt), holdings.encode({ size: 4, values: further }));

    for (const number of convention.preserved) general[number].set(MARKED + number);
    general[convention.stackPointer].set(sp);
    general[convention.link].set(RETURN_ADDRESS - (convention.returnOffset ?? 0));
    if (convention.callee !== undefined) general[convention.callee].set(entry);
    convention.arguments
      .slice(0, call.args.length)
      .forEach((number, n) => general[number].set(holdings.valueOf(call.args[n])));
    holdings.set(call.given);
    const results = call.wanted.flatMap((holding) =>
      'register' in holding ? [holdings.register(holding.register).name] : [],
    );
    for (const view of [...convention.preserved, convention.stackPointer].map((number) => general[number])) {
      if (!results.includes(view.name)) this.preserved.set(view, view.get());
    }
    cpu.jump(entry);
  }

  /** What is wrong, once it has returned. */
  check(): string[] {
    const { call, general, convention, holdings } = this;
    const name = printable(call.name);
    const faults: string[] = [];
    const result = general[convention.result].get();
    if (call.returns !== undefined && result !== holdings.valueOf(call.returns)) {
      faults.push(`${name} returned ${spell(result)}, expected ${spell(holdings.valueOf(call.returns))}`);
    }
    faults.push(...holdings.check(call.wanted));
    if (!call.checksConvention) return faults;
    const breach = `${name} breaks the calling convention`;
    const changed = [...this.preserved].filter(([view, value]) => view.get() !== value).map(([view]) => view.name);
    if (changed.length > 0) faults.push(`${breach}: it does not restore ${changed.join(', ')}`);
    const own = this.system.cpu.readVirtual(this.callersOwn, CALLERS_OWN.length);
    if (!own || !isSameBytes(own, CALLERS_OWN)) faults.push(`${breach}: it writes in its caller's stack frame`);
    return faults;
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
}
