// Where in its source an instruction came from, whether an assembler or a compiler says so.
import type { System } from '../engine/system.js';

export interface SourcePlace {
  file: string;
  /** From 1. */
  line: number;
}

export function placeAt({ machine: { symbols } }: System, address: number): SourcePlace | undefined {
  const place = symbols.lineOf(address);
  return place && { file: place.path, line: place.line };
}

/** Where the function `main` begins. */
export function mainOf(system: System): SourcePlace | undefined {
  const address = system.machine.symbols.addressOf('main');
  return address === undefined ? undefined : placeAt(system, address);
}
