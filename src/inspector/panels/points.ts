import type { RunControl } from '../../debug/control.js';
import { evaluate } from '../../debug/inspect.js';
import { placeAt } from '../../debug/places.js';
import type { Point, WatchKind } from '../../debug/points.js';
import { InputError } from '../../machine/errors.js';
import { hex, printable } from '../../machine/text.js';
import type { Cell, Click, Command, Row } from '../protocol.js';
import { note, openAt, type Panel } from './panel.js';

/** As in gdb and the monitor. */
const WATCHES: Record<string, WatchKind | undefined> = { watch: 'store', rwatch: 'load', awatch: 'access' };

const HELP = [
  ['main+8', 'stops before that instruction'],
  ['prog.s:12', 'stops before that line'],
  ['watch total', 'stops before a store to that word'],
  ['rwatch $sp+4', 'stops before a load from it'],
  ['awatch table 40', 'stops before either, in 40 bytes'],
].map(([example, text]): Row => ({ cells: [example, { text, tone: 'dim' }] }));

export function breakpointsPanel(control: RunControl): Panel {
  return {
    id: 'breakpoints',
    title: 'Breakpoints',
    group: 'Program',
    input: 'A place to stop at, or to watch',
    submits: true,
    act(text) {
      const [, verb, at, length = '4'] = /^([ra]?watch) +(.*?)(?: +(\d+))?$/.exec(text.trim()) ?? [];
      if (!verb) return setBreakpoint(control, text, true);
      setWatchpoint(control, { type: 'watch', at, kind: WATCHES[verb], length: Number(length), on: true });
    },
    draw() {
      const rows = control.points.all().map((point) => pointRow(control, point));
      return [
        rows.length > 0
          ? { kind: 'table', wrap: true, rows }
          : note('There are none. A click on the number of a line sets one.'),
        { kind: 'table', title: 'To add one, type it above and press Enter', wrap: true, rows: HELP },
      ];
    },
  };
}

function pointRow(control: RunControl, { kind, address, length }: Point): Row {
  const { system } = control;
  const text = system.machine.symbols.describe(address);
  const remove = (click: Command): Cell => ({ text: 'Remove', tone: 'accent', click });
  if (kind === 'break') {
    const place = placeAt(system, address);
    const aside = place && `${printable(place.file.replace(/.*[\\/]/, ''))}:${place.line}`;
    const click: Click = place ? { type: 'reveal', place } : openAt('code', address);
    const removal = remove({ type: 'breakpoint', at: hex(address), on: false });
    return { cells: [removal, { text: '●', tone: 'warning' }, { text, aside, click }] };
  }
  const removal = remove({ type: 'watch', at: hex(address), kind, length, on: false });
  const where = { text, aside: `any ${kind} of ${length} bytes`, click: openAt('memory', address) };
  return { cells: [removal, { text: '◆', tone: 'warning' }, where] };
}

export function breakpointMark({ points }: RunControl, address: number): Cell {
  const isSet = points.breakpointAt(address) !== undefined;
  return {
    text: isSet ? '●' : '·',
    tone: isSet ? 'warning' : 'dim',
    hint: `${isSet ? 'Remove the' : 'Set a'} breakpoint at ${hex(address)}`,
    click: { type: 'breakpoint', at: hex(address), on: !isSet },
  };
}

/** Sets or clears the breakpoint at a place; without `on`, toggles it. Clearing a line clears all that are on it. */
export function setBreakpoint({ system, points }: RunControl, place: string, on?: boolean): void {
  const address = evaluate(system, place);
  if (address % 4 !== 0) throw new InputError('a breakpoint must be at a multiple of 4, where instructions are');
  const lineOf = (at: number): string => JSON.stringify(placeAt(system, at));
  const isThere = (at: number): boolean => at === address || (/:\d+$/.test(place) && lineOf(at) === lineOf(address));
  const present = points.all().filter((point) => point.kind === 'break' && isThere(point.address));
  if (on !== true) for (const { id } of present) points.remove(id);
  if (present.length > 0 || on === false) return;
  // A compiler may have copied a line into several functions.
  for (const copy of new Set([address, ...system.machine.symbols.addressesOfLine(place)])) points.addBreakpoint(copy);
}

export function setWatchpoint(
  { system, points }: RunControl,
  { at, kind = 'store', length = 4, on }: Extract<Command, { type: 'watch' }>,
): void {
  const address = evaluate(system, at);
  const present = points
    .all()
    .find((point) => point.kind === kind && point.address === address && point.length === length);
  if (present && on !== true) points.remove(present.id);
  if (!present && on !== false) points.addWatchpoint(address, length, kind);
}
