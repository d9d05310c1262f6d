// The timing report so far.
import type { RunControl } from '../../debug/control.js';
import { InputError } from '../../machine/errors.js';
import { timingOf, type TimingStatistics } from '../../timing/timing.js';
import { profileTables, summary } from '../../timing/views/report.js';
import { grouped, percent, type TextTable } from '../../timing/views/table.js';
import type { Block, Button, Row, Values } from '../protocol.js';
import { addCache } from './caches.js';
import { note, textTable, type Panel } from './panel.js';
import { action } from './pipeline.js';

/** The lines of the summary that the tiles and the table of cycles say better. */
const DRAWN = ['instructions', 'cycles', 'stalls'];

const STALL_NAMES: Record<string, string | undefined> = { raw: 'RAW', waw: 'WAW', war: 'WAR' };

const button = (name: string, text: string): Button => ({ text, click: { type: 'action', panel: 'counts', name } });

export function countsPanel({ system }: RunControl): Panel {
  const timing = timingOf(system);
  return {
    id: 'counts',
    title: 'Counts',
    group: 'Timing',
    upper: true,
    draw() {
      const buttons = [
        button('profile', timing.options.profile ? 'Stop profiling' : 'Profile'),
        ...(timing.pipeline
          ? []
          : [{ text: 'Count cycles', hint: 'In a five-stage pipeline', click: action('classic') }]),
        ...(timing.caches.length > 0
          ? []
          : [{ text: 'Count misses', hint: 'In a data cache', click: addCache('data') }]),
        ...(timing.isOn ? [button('reset', 'Start from zero')] : []),
      ];
      const controls: Block = { kind: 'buttons', pinned: true, buttons };
      if (!timing.isOn) {
        const profile = 'A profile counts the instructions of each kind and in each function.';
        return [note(`Choose what to count from here on, and then run. ${profile}`), controls];
      }
      const statistics = timing.statistics();
      const rows = summary(statistics)
        .filter(([name]) => !DRAWN.includes(name))
        .map(([name, text]): Row => ({ cells: [{ text: name, tone: 'dim' }, text] }));
      const tables = [...stallTables(statistics), ...profileTables(statistics, system.machine.symbols)];
      const details: Block[] = rows.length > 0 ? [{ kind: 'table', wrap: true, rows }] : [];
      return [tiles(statistics), ...details, ...tables.map(textTable), controls];
    },
    act(name) {
      if (name !== 'profile' && name !== 'reset') throw new InputError('the counts panel has no such action');
      timing.configure(name === 'profile' ? { profile: !timing.options.profile } : {});
    },
  };
}

function tiles({ timedInstructions, pipeline, cycles = 0, cpi = 0, caches = [] }: TimingStatistics): Values {
  const timed = [
    { name: `cycles, ${pipeline}`, value: grouped(cycles) },
    { name: 'CPI', value: cpi.toFixed(3) },
  ];
  const rates = caches.map(({ kind, accesses, misses }) => ({
    name: `hits, ${kind} cache`,
    value: accesses === 0 ? '–' : percent(accesses - misses, accesses),
  }));
  const values = [{ name: 'instructions', value: grouped(timedInstructions) }, ...(pipeline ? timed : []), ...rates];
  return { kind: 'values', tiles: true, values };
}

function stallTables({ stalls = {} }: TimingStatistics): TextTable[] {
  const causes = Object.entries(stalls).filter(([, count]) => count > 0);
  const total = causes.reduce((sum, [, count]) => sum + count, 0);
  const rows = causes.map(([cause, count]) => [STALL_NAMES[cause] ?? cause, grouped(count), percent(count, total)]);
  return rows.length > 0 ? [{ title: 'Stalls', columns: ['cause', 'cycles', 'share'], rows }] : [];
}
