import type { Bus } from '../machine/bus.js';
import { PciCommand, type PciConfigSpace } from './pci-config-space.js';

/** Memory as a PCI master reaches it. A failure is a master abort. */
export interface DmaPort {
  read(address: number, length: number, into?: Uint8Array): Uint8Array | undefined;
  write(address: number, data: Uint8Array): boolean;
}

/** It works while the function's command register lets it be a master. */
export function dmaPort(bus: Bus, config: PciConfigSpace): DmaPort {
  const isMaster = (): boolean => (config.command & PciCommand.BUS_MASTER) !== 0;
  return {
    read: (address, length, into) => (isMaster() ? bus.read(address, length, into) : undefined),
    write: (address, data) => isMaster() && bus.write(address, data),
  };
}

/** Some of memory that a transfer covers. */
export interface Region {
  address: number;
  length: number;
}

/** A driver lists pages singly, though they often follow each other. Those that do are joined, and copied at once. */
export function addRegion(regions: Region[], address: number, length: number): void {
  const last = regions.at(-1);
  if (last && last.address + last.length === address) last.length += length;
  else regions.push({ address, length });
}

/** Fills `data` from the regions in turn. Returns how many bytes it got before one that could not be read. */
export function gather(memory: DmaPort, regions: readonly Region[], data: Uint8Array): number {
  let at = 0;
  for (const { address, length } of regions) {
    if (!memory.read(address, length, data.subarray(at, at + length))) break;
    at += length;
  }
  return at;
}

/** Spreads `data` over the regions in turn. Returns how many bytes it put before one that could not be written. */
export function scatter(memory: DmaPort, regions: readonly Region[], data: Uint8Array): number {
  let at = 0;
  for (const { address, length } of regions) {
    const piece = data.subarray(at, at + length);
    if (piece.length === 0 || !memory.write(address, piece)) break;
    at += piece.length;
  }
  return at;
}
