import { Machine } from '../machine/machine.js';
import type { HostedOptions } from './options.js';

/** A stretch of RAM. Snapshots know it by its name. */
export interface Region {
  name: string;
  start: number;
  end: number;
}

/** A machine for a program with no kernel, with RAM in these regions and nothing else on its bus. */
export function machineWith(regions: readonly Region[], bigEndian: boolean, { clock, engine }: HostedOptions): Machine {
  const ramBytes = regions.reduce((sum, { start, end }) => sum + end - start, 0);
  const machine = new Machine({ ramBytes, bigEndian, clock, engine, isHosted: true });
  for (const { name, start, end } of regions) {
    machine.bus.map(name, start, end - start, machine.addMemory(name, end - start));
  }
  return machine;
}
