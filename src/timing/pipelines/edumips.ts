// EduMIPS64's pipeline, in which every hazard holds an instruction in ID. It counts stalls as that program does.
import type { Operation, UnitKind } from '../operation.js';
import { Clocked, type ClockedSettings, type Flight, type Hold } from './clocked.js';
import { UNIT_NOUNS } from './pipeline.js';

/** The cause when a unit has no room. */
const FULL = { int: 'ex', add: 'unit', mul: 'unit', div: 'divider' };

/** These do not wait for the condition code that they read, since the compare is a stage ahead of them. */
const READS_CODE = /^(?:bc1|mov[tf]\.)/;

export class Edumips extends Clocked<ClockedSettings> {
  constructor(settings: ClockedSettings) {
    super(settings, ['div', 'mul', 'add', 'int'], ['raw', 'waw', 'divider', 'memory', 'ex', 'unit', 'control']);
  }

  protected unitOf({ unit, muldiv }: Operation): UnitKind {
    return muldiv ? 'int' : unit;
  }

  protected decode(flight: Flight): Hold | undefined {
    const { operation, unit } = flight;
    const { forwarding } = this.settings;
    if (!this.isFree(unit)) return { cause: FULL[unit], why: `the ${UNIT_NOUNS[unit]} is busy` };
    // A result that is forwarded in this cycle comes too late for a branch to compare it.
    const cycle = this.now.cycle - Number(forwarding && operation.branch !== undefined);
    const hold =
      this.awaiting(flight, this.needs(operation), cycle) ??
      (operation.writesFloat
        ? this.clash('waw', flight, operation.destinations, ({ stage }) => stage !== 'WB')
        : undefined);
    if (!hold && !(forwarding && operation.branch)) flight.hidesUntil = Infinity;
    return hold;
  }

  /** To the original a bubble is an instruction, which needs EX like any other. */
  protected override holdsBubble(): boolean {
    if (this.isFree('int')) return false;
    this.now.stalls.ex++;
    return true;
  }

  protected start(): undefined {}

  protected finish(flight: Flight): void {
    const { loads, mnemonic } = flight.operation;
    if (!loads && mnemonic !== 'syscall') this.forward(flight);
  }

  protected access(flight: Flight): undefined {
    if (flight.operation.loads) this.forward(flight);
  }

  protected causeAtMemory({ unit }: Flight): string {
    return unit === 'int' ? 'memory' : 'behind';
  }

  private forward(flight: Flight): void {
    if (this.settings.forwarding) flight.hidesUntil = Math.min(flight.hidesUntil, this.now.cycle);
  }

  /** With forwarding, an integer store takes its data in MEM. */
  private needs({ sources, earlySources, mnemonic, stores }: Operation): readonly number[] {
    if (READS_CODE.test(mnemonic)) return sources.slice(0, -1);
    return stores && this.settings.forwarding && /^s[bhwd]\b(?!\.d)/.test(mnemonic)
      ? sources.slice(0, earlySources)
      : sources;
  }
}
