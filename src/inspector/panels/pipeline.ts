import type { RunControl } from '../../debug/control.js';
import { cycleCursorOf, type CycleView } from '../../debug/cycle-cursor.js';
import { placeAt } from '../../debug/places.js';
import { MODEL_NAMES } from '../../timing/pipelines/models.js';
import { timingOf } from '../../timing/timing.js';
import { instructionTables, unitTables } from '../../timing/views/status.js';
import { grouped } from '../../timing/views/table.js';
import { cellOf, HELD, rowsAround, stallAt, type TimelineRow } from '../../timing/views/timeline.js';
import { stageOf } from '../pictures/drawing.js';
import type { Block, Button, Buttons, Cell, Click, Row, StageMark, Table, Tone } from '../protocol.js';
import { choice, isBlurred, note, openAt, textTable, type Panel } from './panel.js';

const CYCLES_SHOWN = 12;
const RECENT_INSTRUCTIONS = 10;

const MODELS: Record<string, string | undefined> = {
  classic: "The textbooks' five stages, with forwarding",
  multicycle: 'One instruction at a time, in several cycles',
  scoreboard: 'Out of order, with a scoreboard',
  tomasulo: "Out of order, with Tomasulo's reservation stations",
  dlxsim: "DLXsim's, which stalls for loads and floating point",
};

const WITH_UNITS = ['scoreboard', 'tomasulo', 'dlxsim'];

/** The guest may be waiting for input. The page gets its answer after this long, and the step goes on. */
const PATIENCE_MS = 1000;

export const action = (name: string): Click => ({ type: 'action', panel: 'pipeline', name });

export function pipelinePanel(control: RunControl): Panel {
  const cursor = cycleCursorOf(control);
  const { timing } = cursor;
  return {
    id: 'pipeline',
    title: 'Pipeline',
    group: 'Timing',
    wide: true,
    draw() {
      if (!timing.pipeline) return [note('Choose a model to time the instructions from here on.'), models(MODEL_NAMES)];
      const view = cursor.view();
      const { cycle, rows } = view;
      const shown = rowsAround(rows, cycle, CYCLES_SHOWN);
      const choices = [choice('Model', ['off', ...MODEL_NAMES], timing.options.pipeline!, action)];
      const controls: Block = { ...cycleControls(view), choices };
      if (rows.length === 0) return [controls, note('Step or run to fill the chart.')];
      return [controls, diagram(shown, cycle), ...explanations(shown, cycle)];
    },
    act(name) {
      if (name === 'next')
        return Promise.race([cursor.move(1), new Promise((resolve) => setTimeout(resolve, PATIENCE_MS))]);
      if (name === 'previous') return cursor.move(-1);
      if (name === 'latest') return cursor.follow();
      if (name === 'off') return timing.configure({ pipeline: undefined });
      return timing.configure({ pipeline: name });
    },
  };
}

/** In the other pane, so that it is in sight while the cycles are stepped. */
export function unitsPanel(control: RunControl): Panel {
  const cursor = cycleCursorOf(control);
  const { timing } = cursor;
  return {
    id: 'units',
    title: 'Units',
    group: 'Timing',
    wide: true,
    upper: true,
    draw() {
      const view = cursor.view();
      const { rows, cycle } = view;
      const tables = unitTables(timing, rows, cycle).map(textTable).map(markBusy);
      if (tables.length === 0) return [note('These models have units to show.'), models(WITH_UNITS)];
      const begun = rows.filter(({ first }) => first <= cycle);
      const recent = begun.filter(({ last }, n) => last >= cycle || n >= begun.length - RECENT_INSTRUCTIONS);
      const steps = instructionTables(timing, recent, cycle).map(textTable);
      return [cycleControls(view), tables[0], ...steps, ...tables.slice(1)];
    },
  };
}

function models(names: readonly string[]): Block {
  const rowOf = (name: string): Row => ({
    cells: [{ text: name, tone: 'accent', click: action(name) }, MODELS[name] ?? 'As in the simulator of that name'],
  });
  return { kind: 'table', wrap: true, rows: names.map(rowOf) };
}

/** Idle units fade, and the names of those that something waits for stand out. */
function markBusy(table: Table): Table {
  const { columns = [], rows } = table;
  const busy = columns.indexOf('busy');
  const toneOf = (cells: Cell[], n: number): Tone | undefined => {
    if (cells[busy] === 'no') return 'dim';
    if (cells[n] === '') return undefined;
    return columns[n].startsWith('Q') ? 'warning' : busy >= 0 && n === 0 ? 'accent' : undefined;
  };
  const mark = ({ cells }: Row): Row => ({
    cells: cells.map((text, n) => ({ text: text as string, tone: toneOf(cells, n) })),
  });
  return { ...table, rows: rows.map(mark) };
}

/** For the editor's margin. */
export function stageMarks(control: RunControl): StageMark[] | undefined {
  if (!timingOf(control.system).pipeline || isBlurred(control)) return undefined;
  const { rows, cycle } = cycleCursorOf(control).view();
  return rowsAround(rows, cycle, 1).flatMap((row) => {
    const [place, stage] = [placeAt(control.system, row.pc), row.stages.findLast((each) => each.cycle <= cycle)];
    if (!place || !stage) return [];
    return { ...place, label: stage.label, tone: stallAt(row, cycle) ? 'warning' : stageOf(stage.label) };
  });
}

function cycleControls(view: CycleView): Buttons {
  return { kind: 'buttons', pinned: true, buttons: cycleButtons(view), caption: `Cycle ${grouped(view.cycle)}` };
}

export function cycleButtons({ cycle, earliest, latest }: CycleView): Button[] {
  return [
    { text: 'Previous cycle', click: cycle > earliest ? action('previous') : undefined },
    { text: 'Next cycle', click: cycle < latest ? action('next') : undefined },
    { text: 'Latest', hint: 'Follow the machine', click: action('latest') },
  ];
}

function diagram(shown: readonly TimelineRow[], now: number): Block {
  const first = Math.max(1, now - CYCLES_SHOWN + 1);
  const cycles = Array.from({ length: CYCLES_SHOWN }, (_, n) => first + n);
  const rows = shown.map((row, index): Row => ({
    current: index === shown.length - 1,
    cells: [
      { text: String(row.number), tone: 'dim' },
      { text: row.text, click: openAt('code', row.pc) },
      ...cycles.map((cycle) => cell(row, cycle, now)),
    ],
  }));
  // The caption has the whole number, so the last digits are enough to find a column.
  const columns = ['#', 'instruction', ...cycles.map((cycle) => String(cycle).slice(-3))];
  return { kind: 'table', columns, rows, boxesAfter: 2, currentColumn: 2 + now - first };
}

function cell(row: TimelineRow, cycle: number, now: number): Cell {
  const text = cycle > now ? '' : cellOf(row, cycle);
  const stall = text === HELD ? stallAt(row, cycle) : undefined;
  if (stall) return { text, tone: 'warning', hint: `${stall.cause}: ${stall.why}` };
  if (text === HELD) return { text, tone: 'dim', hint: 'held up by another instruction' };
  return text === '' ? text : { text, tone: stageOf(text) };
}

/** The stalls that can be seen in the diagram. Those that are going on stand out. */
function explanations(shown: readonly TimelineRow[], now: number): Block[] {
  const rows = shown.flatMap(({ number, stalls }) =>
    stalls
      .filter(({ from, cycles }) => from <= now && from + cycles > now - CYCLES_SHOWN + 1)
      .map(({ from, cycles, cause, why }): Row => {
        const tone = now < from + cycles ? 'warning' : 'dim';
        const when = cycles === 1 ? `${from}` : `${from}-${from + cycles - 1}`;
        return { cells: [String(number), when, cause, why].map((text) => ({ text, tone })) };
      }),
  );
  return rows.length > 0
    ? [{ kind: 'table', title: 'Stalls', columns: ['#', 'cycles', 'cause', 'why'], wrap: true, rows }]
    : [];
}
