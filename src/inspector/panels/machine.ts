import type { RunControl } from '../../debug/control.js';
import { busMap, type BusRow } from '../../debug/inspect.js';
import { explain } from '../../engine/exceptions.js';
import { describeSize } from '../../machine/text.js';
import type { Cell, Row } from '../protocol.js';
import { openPhysical } from './memory.js';
import { digits, note, openAt, type Panel } from './panel.js';

const MOST_PIECES = 4;

function busRow({ start, end, name, kind, isBetween }: BusRow & { isBetween?: boolean }): Row {
  const from: Cell =
    kind === 'device' ? digits(start) : { text: digits(start), tone: 'accent', click: openPhysical(start) };
  const aside = isBetween ? 'in the gaps' : kind === 'device' || kind === name.toUpperCase() ? undefined : kind;
  return { cells: [from, digits(end - 1), describeSize(end - start), { text: name, aside }] };
}

export function busPanel({ system }: RunControl): Panel {
  return {
    id: 'bus',
    title: 'Bus',
    group: 'Machine',
    draw() {
      // What answers wherever nothing else does is in many pieces, which would hide the rest.
      const pieces = new Map<string, BusRow[]>();
      for (const span of busMap(system)) pieces.set(span.name, [...(pieces.get(span.name) ?? []), span]);
      const joined = [...pieces.values()].flatMap((all) =>
        all.length > MOST_PIECES ? { ...all[0], end: all.at(-1)!.end, isBetween: true } : all,
      );
      const rows = joined.sort((a, b) => a.start - b.start).map(busRow);
      return [{ kind: 'table', columns: ['From', 'To', 'Size', 'What answers'], numeric: [2], wrap: true, rows }];
    },
  };
}

export function exceptionsPanel(control: RunControl): Panel {
  const { symbols } = control.system.machine;
  return {
    id: 'exceptions',
    title: 'Exceptions',
    group: 'Machine',
    draw() {
      const rows = control.recentExceptions().map(({ event, instructions, repeats }): Row => {
        const tone = event.kind === 'interrupt' ? 'dim' : event.kind === 'fault' ? 'accent' : undefined;
        const text =
          explain(event, symbols) + (repeats > 0 ? `, after ${repeats.toLocaleString('en')} more like it` : '');
        const what = { text, tone, click: openAt('code', event.pc) } as const;
        return {
          cells: [
            { text: instructions.toLocaleString('en'), tone: 'dim', hint: 'The instructions that had run' },
            what,
          ],
        };
      });
      if (rows.length === 0)
        return [note('System calls, faults and interrupts are listed here. There has been none yet.')];
      return [
        {
          kind: 'table',
          columns: ['Count', 'Exception, the latest first'],
          numeric: [0],
          wrap: true,
          rows: rows.reverse(),
        },
      ];
    },
  };
}
