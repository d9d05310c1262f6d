import type { SymbolTable } from '../machine/symbols.js';
import { hex } from '../machine/text.js';

export type Access = 'fetch' | 'load' | 'store';

/** What a CPU's `translate` returns once it has raised an exception. */
export const FAULT = -1;

/** An exception, trap or interrupt that a CPU has taken. */
export interface ExceptionEvent {
  /** The manual's name for it. */
  name: string;
  /** A `fault` leaves its instruction undone; a `call`, like a system call, is that instruction's purpose. */
  kind: 'interrupt' | 'fault' | 'call';
  pc: number;
  /** Whether it struck before the handler of the one before had made itself safe. */
  nested: boolean;
  access?: Access;
  address?: number;
  /** The address space, where the address was translated. */
  asid?: number;
  /** Which CPU took it, if there are several. */
  cpu?: number;
  detail?: string;
  /** What to tell the user if nothing handles it. */
  advice?: string;
}

const ACCESS_PHRASE = { fetch: 'fetch from', load: 'load from', store: 'store to' } as const;

/** "TLB refill: store to 0x7fff0ff0 from main+0x24, ASID 3". */
export function explain(event: ExceptionEvent, symbols: SymbolTable, place = symbols.placeOf(event.pc)): string {
  const { name, access, address, asid, detail } = event;
  const where = place ?? hex(event.pc);
  let text = `${name} at ${where}`;
  if (access && address !== undefined) {
    text = `${name}: ${ACCESS_PHRASE[access]} ${hex(address)}${access === 'fetch' ? '' : ` from ${where}`}`;
  }
  if (event.cpu !== undefined) text += `, CPU ${event.cpu}`;
  return text + (asid === undefined ? '' : `, ASID ${asid}`) + (detail ? `: ${detail}` : '');
}

/** Repeats with every register unchanged. For a handler that returns, they are only grounds for a trial. */
const NESTED_REPEATS = 8;
const RETURNING_REPEATS = 20_000;
const UNEXAMINED_REPEATS = 100;

/** Nested repeats that prove a loop even though registers change, as when each one pushes a frame. */
const DRIFTING_REPEATS = 100_000;

/** What `LoopDetector` needs of a `LoopTrial`. */
interface Trial {
  readonly verdict: 'open' | 'endless' | 'acquitted';
  endRound(): void;
  close(): void;
}

/** Recognises a CPU that takes the same exception for ever. */
export class LoopDetector {
  /** Of the last exception. Keeping the event itself would cost each one a write barrier. */
  private readonly last = { name: '', pc: 0, address: 0 };
  private repeats = 0;
  private identical = 0;
  private unexamined = 0;
  private fingerprint = 0;
  private trial: Trial | undefined;
  /** It doubles with each trial, since one costs the guest its compiled code. */
  private patience = RETURNING_REPEATS;

  constructor(
    private readonly registerFingerprint: () => number,
    private readonly startTrial: () => Trial,
  ) {}

  reset(): void {
    this.dropTrial();
    this.patience = RETURNING_REPEATS;
    this.last.name = '';
  }

  isEndless(event: ExceptionEvent): boolean {
    const { last } = this;
    const { name, pc, nested, address = -1 } = event;
    const repeated =
      last.pc === pc && last.name === name && (nested || (event.kind === 'fault' && last.address === address));
    last.name = name;
    last.pc = pc;
    last.address = address;
    if (!repeated) {
      this.repeats = this.identical = this.unexamined = 0;
      this.dropTrial();
      return false;
    }
    // A deep recursion takes the same window trap a few times running, and should not pay for a look at the registers.
    if (!nested && this.unexamined++ < UNEXAMINED_REPEATS) return false;
    const fingerprint = this.registerFingerprint();
    this.identical = fingerprint === this.fingerprint ? this.identical + 1 : 0;
    this.fingerprint = fingerprint;
    if (!nested) return this.isProven();
    return this.identical >= NESTED_REPEATS || ++this.repeats >= DRIFTING_REPEATS;
  }

  private isProven(): boolean {
    const { trial } = this;
    if (trial?.verdict === 'open') {
      trial.endRound();
    } else if (this.identical >= this.patience) {
      this.patience *= 2;
      this.trial = this.startTrial();
    }
    return trial?.verdict === 'endless';
  }

  private dropTrial(): void {
    this.trial?.close();
    this.trial = undefined;
  }
}
