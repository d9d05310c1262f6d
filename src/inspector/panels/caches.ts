import type { RunControl } from '../../debug/control.js';
import { cycleCursorOf } from '../../debug/cycle-cursor.js';
import { InputError } from '../../machine/errors.js';
import { parseCount } from '../../machine/numbers.js';
import { hex } from '../../machine/text.js';
import type { Cache, CacheEvent } from '../../timing/cache/cache.js';
import type { CacheSettings } from '../../timing/cache/spec.js';
import { sizeText } from '../../timing/settings.js';
import { accessesOf, describeAccess, setOf, setsTable } from '../../timing/views/sets.js';
import { addressSplit, hitRate } from '../pictures/cache.js';
import type { Block, Cell, Choice, Click, Row } from '../protocol.js';
import { sampleOf, type Sampler } from '../sampler.js';
import { choice, note, type Panel } from './panel.js';

const SETS_SHOWN = 8;

/** Small enough to see whole. */
const FIRST_GEOMETRY = 'size=256,ways=2,block=16';

const action = (name: string): Click => ({ type: 'action', panel: 'caches', name });

export const addCache = (kind: string): Click => action(`${kind},${FIRST_GEOMETRY}`);

export function cachesPanel(control: RunControl, sampler: Sampler): Panel {
  const cursor = cycleCursorOf(control);
  const { timing } = cursor;
  return {
    id: 'caches',
    title: 'Caches',
    group: 'Timing',
    upper: true,
    wide: true,
    draw(input) {
      if (timing.caches.length === 0) {
        const kinds = { data: 'A data cache', split: 'Split caches', unified: 'A unified cache' };
        const buttons = Object.entries(kinds).map(([kind, text]) => ({ text, click: addCache(kind) }));
        return [note('No cache is being modelled. Choose one to count from here on.'), { kind: 'buttons', buttons }];
      }
      const first = input === '' ? undefined : parseCount(input);
      if (input !== '' && first === undefined) throw new InputError('give the number of a set');
      const { rows, cycle } = cursor.view();
      // With no pipeline there are no cycles, so the instructions themselves mark the time.
      const now = timing.pipeline ? cycle : control.system.cpu.instructions;
      const accesses = timing.pipeline
        ? accessesOf(rows)
        : timing.passages.flatMap(({ accesses, at }) => accesses.map((event) => ({ ...event, cycle: at })));
      const made = accesses.filter((event) => event.cycle <= now);
      const later = accesses.filter((event) => event.cycle > now);
      // The data cache is the one that programs differ in.
      return timing.caches.toReversed().flatMap((cache, n): Block[] => {
        const last = made.findLast((event) => event.cache === cache);
        return [
          {
            kind: 'buttons',
            choices: [...choicesFor(cache), ...setChoice(cache, first)],
            buttons: n === 0 ? [{ text: 'Turn off', click: action('off') }] : [],
          },
          ...(last ? [addressSplit(last)] : []),
          drawSets(cache, first, last, later),
          ...(sampleOf(cache).accesses > 0 ? [hitRate(sampler.historyOf(cache))] : []),
        ];
      });
    },
    act(spec) {
      if (spec === 'off') timing.configure({ cache: [] });
      else timing.reconfigureCache(spec);
    },
  };
}

const MOST_PAGES = 64;

/** Its value is the panel's input. */
function setChoice({ sets }: Cache, first: number | undefined): Choice[] {
  const pages = Math.min(sets / SETS_SHOWN, MOST_PAGES);
  const starts = Array.from({ length: pages }, (_, n) => (n * sets) / pages);
  const open = (start: number | undefined): Click => ({ type: 'open', panel: 'caches', input: String(start ?? '') });
  const name = (start: number | undefined): string => (start === undefined ? 'latest' : `from ${start}`);
  return pages > 1 ? [choice('Sets', [undefined, ...starts], first, open, name)] : [];
}

const powers = (least: number, count: number): number[] => Array.from({ length: count }, (_, n) => least << n);

function choicesFor({ kind, settings }: Cache): Choice[] {
  const { size, ways, block } = settings;
  const list = <K extends keyof CacheSettings>(
    label: string,
    key: K,
    values: CacheSettings[K][],
    name?: (value: CacheSettings[K]) => string,
  ): Choice => {
    const spec = (value: CacheSettings[K]): string[] =>
      Object.entries({ ...settings, [key]: value }).map((pair) => pair.join('='));
    return choice(label, values, settings[key], (value) => action([kind, ...spec(value)].join()), name);
  };
  return [
    list(
      'Size',
      'size',
      powers(16, 13).filter((value) => value >= ways * block),
      sizeText,
    ),
    list(
      'Ways',
      'ways',
      powers(1, 5).filter((value) => value * block <= size),
    ),
    list(
      'Block',
      'block',
      powers(4, 7).filter((value) => value * ways <= size),
    ),
    list('Replace', 'replace', ['lru', 'plru', 'fifo', 'random']),
    ...(kind === 'instruction' ? [] : [list('Write', 'write', ['back', 'through'])]),
  ];
}

/** Without a `first` set, it shows those around the `last` access. A line is named by the address of its block. */
function drawSets(cache: Cache, first: number | undefined, last: CacheEvent | undefined, later: CacheEvent[]): Block {
  const lastSet = last ? setOf(last) : 0;
  const start = Math.min(first ?? lastSet - (lastSet % SETS_SHOWN), Math.max(0, cache.sets - SETS_SHOWN));
  const { title, columns, rows: texts } = setsTable(cache, start, SETS_SHOWN, later);
  const rows = texts.map(([set, ...ways], n): Row => {
    const line = (text: string, way: number): Cell => {
      if (text === '-') return text;
      const isLast = last?.line === (start + n) * cache.settings.ways + way;
      const aside = `tag ${hex(Math.floor(parseInt(text) / cache.sets / cache.settings.block), 1)}`;
      return { text, aside, tone: isLast ? (last.outcome === 'hit' ? 'write' : 'warning') : 'fetch' };
    };
    return { cells: [{ text: set, tone: 'dim' }, ...ways.map(line)] };
  });
  return { kind: 'table', title: last ? `${title}\n${describeAccess(last)}` : title, columns, rows, boxesAfter: 1 };
}
