// The EC interface of the MIPS64 5K, cycle by cycle. One transaction ends before the next begins.
import { between, oneOf, parseSettings, wordsOf } from '../settings.js';

/** With their widths. EB_A is bits 35 to 3 of the address. */
// prettier-ignore
export const SIGNALS = {
  A: 33, AValid: 1, Write: 1, Instr: 1, BE: 8, Burst: 1, BFirst: 1, BLast: 1, BLen: 2, WData: 64, WWBE: 1,
  ARdy: 1, RdVal: 1, RData: 64, RBErr: 1, WDRdy: 1, WBErr: 1, EWBE: 1, SBlock: 1, BusClkActive: 1,
};

export type Levels = Record<keyof typeof SIGNALS, number | bigint>;

export interface BusSettings {
  addressWaits: number;
  readWaits: number;
  writeWaits: number;
  order: 'sequential' | 'sub-block';
}

export function parseBus(spec: string): BusSettings {
  const waits = between(0, 100);
  return parseSettings<BusSettings>('the bus', wordsOf(spec), {
    defaults: { addressWaits: 0, readWaits: 0, writeWaits: 0, order: 'sequential' },
    parameters: { addressWaits: waits, readWaits: waits, writeWaits: waits, order: oneOf('sequential', 'sub-block') },
  });
}

export type Kind = 'fetch' | 'load' | 'store';

export interface Beat {
  address: number;
  /** Bit n stands for bits 8n + 7 to 8n of the data. */
  lanes: number;
  data: bigint;
}

/** For `size` bytes within one doubleword. */
export function beatOf(address: number, size: number, value: bigint, bigEndian: boolean): Beat {
  const lowest = bigEndian ? 8 - size - (address & 7) : address & 7;
  return { address, lanes: ((1 << size) - 1) << lowest, data: BigInt.asUintN(8 * size, value) << BigInt(8 * lowest) };
}

export const BURST_BYTES = 32;

export class EcBus {
  /** Between transactions, addresses and data keep their last values. */
  private readonly resting: Levels;

  /** `emit` gets the levels of each cycle in turn. */
  constructor(
    private readonly settings: BusSettings,
    private readonly emit: (levels: Levels) => void,
  ) {
    const low = Object.fromEntries(Object.keys(SIGNALS).map((name) => [name, 0])) as Levels;
    this.resting = { ...low, EWBE: 1, BusClkActive: 1, SBlock: Number(settings.order === 'sub-block') };
    this.idle();
  }

  idle(): void {
    this.emit(this.resting);
  }

  /** The system's write buffer is always empty, so the wait for it takes one cycle. */
  synchronize(): void {
    this.emit({ ...this.resting, WWBE: 1 });
  }

  /** A read starts with the doubleword that is wanted, and a write with the lowest. */
  burst(kind: Kind, address: number, read: (address: number) => bigint): void {
    const first = kind === 'store' ? 0 : (address >>> 3) & 3;
    const beats = [0, 1, 2, 3].map((n) => {
      const at =
        address - (address % BURST_BYTES) + 8 * (this.settings.order === 'sub-block' ? first ^ n : (first + n) % 4);
      return { address: at, lanes: 0xff, data: read(at) };
    });
    this.transfer(kind, beats);
  }

  /** It begins a cycle early, since the core acts on ARdy and WDRdy a cycle after it sees them. */
  transfer(kind: Kind, beats: readonly Beat[]): void {
    const { addressWaits, readWaits, writeWaits } = this.settings;
    const isWrite = kind === 'store';
    const isBurst = beats.length > 1;
    const held: Partial<Levels>[] = [];
    const pulses: Partial<Levels>[] = [];
    const put = (list: Partial<Levels>[], cycle: number, levels: Partial<Levels>): void =>
      void (list[cycle] = { ...list[cycle], ...levels });
    let [addressEnd, dataEnd] = [0, 0];
    for (const [n, { address, lanes, data }] of beats.entries()) {
      const addressStart = addressEnd + 1;
      const dataStart = Math.max(addressStart, dataEnd + 1);
      addressEnd = addressStart + addressWaits;
      dataEnd = Math.max(addressEnd, dataStart + (isWrite ? writeWaits : readWaits));
      put(held, addressStart, { A: address >>> 3, BE: lanes, Write: Number(isWrite), Instr: Number(kind === 'fetch') });
      for (let cycle = addressStart; cycle <= addressEnd; cycle++) {
        put(pulses, cycle, { AValid: 1 });
        if (isBurst) put(pulses, cycle, { Burst: 1, BLen: 1, BFirst: Number(n === 0), BLast: Number(n === 3) });
      }
      put(pulses, addressEnd - 1, { ARdy: 1 });
      if (isWrite) put(held, dataStart, { WData: data });
      if (isWrite) put(pulses, dataEnd - 1, { WDRdy: 1 });
      else put(pulses, dataEnd, { RdVal: 1, RData: data });
    }
    for (let cycle = 0; cycle <= dataEnd; cycle++)
      this.emit({ ...Object.assign(this.resting, held[cycle]), ...pulses[cycle] });
  }
}
