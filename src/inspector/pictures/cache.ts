import type { CacheEvent } from '../../timing/cache/cache.js';
import { describeAccess } from '../../timing/views/sets.js';
import { grouped } from '../../timing/views/table.js';
import type { Picture } from '../protocol.js';
import type { CacheSample } from '../sampler.js';
import { Drawing, splitAddress } from './drawing.js';

const WIDTH = 620;

/** The address of an access, as the cache cuts it up. */
export function addressSplit(event: CacheEvent): Picture {
  const { sets, blockBits } = event.cache;
  const setBits = Math.log2(sets);
  const d = new Drawing(WIDTH, 48);
  splitAddress(d, [1, 2, WIDTH - 2], event.address, [
    { name: 'tag', bits: 32 - setBits - blockBits, hue: 'memory' },
    { name: 'set', bits: setBits, hue: 'fetch' },
    { name: 'byte', bits: blockBits, hue: 'write' },
  ]);
  return d.finish(
    `${describeAccess(event)}. The set is ${setBits} bits of the address, above ${blockBits} of offset`,
    true,
  );
}

const PLOT = { left: 48, right: WIDTH - 8, top: 24, bottom: 88 };

/** How many stretches the run is cut into, at most, for the rate within each. */
const STRETCHES = 60;

/** The rate within each stretch of the run as steps, and the rate so far as a line. */
export function hitRate(history: readonly CacheSample[]): Picture {
  const d = new Drawing(WIDTH, 108);
  const { left, right, top, bottom } = PLOT;
  const last = history.at(-1)!;
  const x = ({ accesses }: CacheSample): string => (left + ((right - left) * accesses) / last.accesses).toFixed(1);
  const rate = (to: CacheSample, from = history[0]): number =>
    1 - (to.misses - from.misses) / (to.accesses - from.accesses);
  const y = (share: number): string => (bottom - (bottom - top) * share).toFixed(1);
  const stride = Math.ceil(history.length / STRETCHES);
  const ends = history.filter((sample, n) => n % stride === 0 || sample === last);
  const steps = ends.slice(1).map((end, n) => `V${y(rate(end, ends[n]))} H${x(end)}`);
  for (const share of [0, 0.5, 1]) {
    d.shape(`M${left},${y(share)} H${right}`, 'rule');
    d.text(left - 6, Number(y(share)), `${100 * share}%`, 'end signal');
  }
  d.shape(`M${left},${bottom} ${steps.join(' ')} V${bottom} z`, 'area write');
  d.shape(
    `M${history
      .slice(1)
      .map((sample) => `${x(sample)},${y(rate(sample))}`)
      .join(' L')}`,
    'wire on fetch',
  );
  const overall = `${(100 * rate(last)).toFixed(1)}%`;
  d.text(left, 10, `Hit rate so far: ${overall}`, 'value fetch');
  d.text(right, 10, 'Hit rate at the time', 'value write end');
  d.text(left, 100, '0', 'signal');
  d.text(right, 100, `${grouped(last.accesses)} accesses, ${grouped(last.misses)} misses`, 'end signal');
  return d.finish(`The hit rate over ${grouped(last.accesses)} accesses, which comes to ${overall}`, true);
}
