import type { RunControl } from '../../debug/control.js';
import { hex } from '../../machine/text.js';
import type { TextTable } from '../../timing/views/table.js';
import type { Block, Cell, Choice, Click, PanelHeading, Table } from '../protocol.js';

/** A tab of the inspector. It is drawn here, as blocks, so the page needs no code for a new one. */
export interface Panel extends PanelHeading {
  /** Whether it shows motion, and so is drawn many times a second. */
  isLive?: boolean;
  /** Called only while somebody looks, running or not. It changes nothing. An `InputError` is shown as a note. */
  draw(input: string): Block[];
  /** Answers the `action` clicks in its blocks. */
  act?(name: string): void | Promise<unknown>;
}

/** What the user asked for that the machine itself does not know. */
export interface PanelContext {
  bitmapDisplay?: string;
  /** Those that the program can open, if they are in memory. */
  files?: ReadonlyMap<string, Uint8Array>;
  /** The text of a source that the debugging information names, if it can be had. */
  sourceOf?(path: string): string | undefined;
}

export type PanelMaker = (control: RunControl, context: PanelContext) => Panel | Panel[];

/** The most instructions a second that each machine may run. */
export const limits = new WeakMap<RunControl, number | undefined>();

const FASTEST_FOLLOWED = 100;

/** Whether the machine is running too fast for anybody to follow its instructions. */
export const isBlurred = (control: RunControl): boolean =>
  control.status === 'running' && (limits.get(control) ?? Infinity) > FASTEST_FOLLOWED;

/** A list of values, to which the present one is added if it is none of them. */
export function choice<T>(
  label: string,
  values: readonly T[],
  present: T,
  click: (value: T) => Click,
  name: (value: T) => string = String,
): Choice {
  const all = values.includes(present) ? values : [...values, present];
  return {
    label,
    options: all.map((value) => ({ text: name(value), click: click(value) })),
    chosen: all.indexOf(present),
  };
}

export const note = (text: string): Block => ({ kind: 'note', text });

/** Columns of numbers are aligned on the right, and a share gets a bar. */
export function textTable({ title, columns, rows }: TextTable): Table {
  const isNumeric = (n: number): boolean =>
    rows.some((row) => row[n]) && rows.every((row) => /^([\d,.]+%?)?$/.test(row[n]));
  const cell = (text: string): Cell => (/^[\d.]+%$/.test(text) ? { text, bar: parseFloat(text) / 100 } : text);
  const numeric = [...columns.keys()].filter(isNumeric);
  return { kind: 'table', title, columns, numeric, ruled: true, rows: rows.map((row) => ({ cells: row.map(cell) })) };
}

/** Calls `listener` each time that the machine is set moving, before it has moved. */
export function onMoving(control: RunControl, listener: () => void): void {
  let wasRunning = false;
  control.listeners.add(() => {
    const isRunning = control.status === 'running';
    if (isRunning && !wasRunning) listener();
    wasRunning = isRunning;
  });
}

/** Hexadecimal without the prefix, for columns of it. */
export const digits = (value: number): string => hex(value).slice(2);

export const openAt = (panel: string, address: number): Click => ({ type: 'open', panel, input: hex(address) });
