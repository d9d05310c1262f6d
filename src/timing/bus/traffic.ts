// Turns a CPU's fetches, loads and stores into the transactions that get past its caches.
import type { Cpu } from '../../engine/cpu.js';
import { decode } from '../../engine/decoder.js';
import { isaOf } from '../../isa/index.js';
import { InputError } from '../../machine/errors.js';
import { Cache, INVALID } from '../cache/cache.js';
import { parseCaches } from '../cache/spec.js';
import { beatOf, BURST_BYTES, EcBus, parseBus, type Kind } from './ec-bus.js';
import { startVcd } from './vcd.js';

interface Access {
  kind: Kind;
  address: number;
  physical: number;
  size: number;
  value: bigint;
}

const USUAL_CACHES = ['write=through,allocate=off'];

export interface TrafficOptions {
  cache?: readonly string[];
  bus?: string;
}

export function writeWaveform(cpu: Cpu, options: TrafficOptions, write: (lines: string) => void): void {
  const {
    bus: memory,
    options: { bigEndian },
  } = cpu.machine;
  const { fetch, data } = cachesFor(options.cache?.length ? options.cache : USUAL_CACHES);
  const bus = new EcBus(parseBus(options.bus ?? ''), startVcd(write));
  const { isUncached } = isaOf(cpu).pipelineRoles;
  const valueOf = (bytes: Uint8Array | undefined): bigint =>
    bytes ? new DataView(bytes.buffer, bytes.byteOffset).getBigUint64(0, !bigEndian) : 0n;
  const doubleword = (address: number): bigint => valueOf(memory.read(address, 8));
  /** What the current instruction's stores replaced, which is what a refill for one of them reads. */
  const replaced = new Map<number, bigint>();
  const earlier = (address: number): bigint => replaced.get(address) ?? doubleword(address);

  function single({ kind, physical, size, value }: Access): void {
    bus.transfer(kind, [beatOf(physical, size, value, bigEndian)]);
  }

  /** False if the cache dealt with it alone. */
  function send(access: Access): boolean {
    const { kind, address, physical } = access;
    const cache = kind === 'fetch' ? fetch : data;
    if (!cache || isUncached?.(address) || !memory.read(physical, 1)) {
      single(access);
      return true;
    }
    cache.events = [];
    cache.access(kind, physical, 1, cpu.pc);
    const [{ outcome, line, before }] = cache.events;
    const fills = outcome !== 'hit' && line !== INVALID;
    const goesThrough = kind === 'store' && (line === INVALID || cache.settings.write === 'through');
    if (fills && before.dirty) bus.burst('store', before.block * BURST_BYTES, doubleword);
    if (fills) bus.burst(kind === 'fetch' ? kind : 'load', physical, earlier);
    if (goesThrough) single(access);
    return fills || goesThrough;
  }

  // An instruction is announced after its own loads and stores.
  const accesses: Access[] = [];
  let old = 0n;
  cpu.engine.observeMemory({
    covers: () => true,
    before(kind, address) {
      if (kind === 'store') old = valueOf(cpu.readVirtual(address - (address & 7), 8));
      return false;
    },
    after(kind, address, size, low, physical, high) {
      const start = physical - (physical & 7);
      if (kind === 'store' && !replaced.has(start)) replaced.set(start, old);
      accesses.push({ kind, address, physical, size, value: (BigInt(size === 8 ? high : 0) << 32n) | BigInt(low) });
    },
  });
  cpu.engine.observeInstructions((pc, word) => {
    const probe = cpu.probe(pc >>> 0, 'fetch');
    if ('physical' in probe) {
      accesses.unshift({ kind: 'fetch', address: pc, physical: probe.physical, size: 4, value: BigInt(word >>> 0) });
    }
    if (!accesses.splice(0).map(send).includes(true)) bus.idle();
    replaced.clear();
    if (decode(cpu.isa, word)?.mnemonic === 'sync') bus.synchronize();
  });
}

function cachesFor(specs: readonly string[]): { fetch?: Cache; data?: Cache } {
  const layout = parseCaches(specs);
  const [unified, instruction, data] = (['unified', 'instruction', 'data'] as const).map((kind) => {
    const settings = layout[kind];
    if (settings && (settings.block !== BURST_BYTES || settings.prefetch !== 'none')) {
      throw new InputError(`--vcd needs caches with block=${BURST_BYTES}, which is one burst, and with no prefetching`);
    }
    return settings && new Cache(kind, settings);
  });
  return { fetch: unified ?? instruction, data: unified ?? data };
}
