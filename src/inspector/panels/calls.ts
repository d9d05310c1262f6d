// The calls that led here, the variables of one of them, and what seems to be wrong.
import type { RunControl } from '../../debug/control.js';
import { diagnose } from '../../debug/diagnosis/diagnose.js';
import { backtrace, type Frame } from '../../debug/source/backtrace.js';
import { globalsOf, localsOf, type Variable } from '../../debug/source/variables.js';
import { InputError } from '../../machine/errors.js';
import { hex } from '../../machine/text.js';
import type { Block, Cell, Click, Row } from '../protocol.js';
import { isBlurred, note, openAt, type Panel } from './panel.js';

const MOST_FRAMES = 64;
const MOST_GLOBALS = 200;
const MOST_ROWS = 1000;
const GLOBALS = 'globals';

/** Its input is the number of a frame, and then the paths of what has been unfolded, such as `2 locals.0.3 globals`. */
export function callsPanel(control: RunControl): Panel {
  const { system } = control;
  const open = (words: (string | number)[]): Click => ({ type: 'open', panel: 'calls', input: words.join(' ') });
  const draw = (input: string): Block[] => {
    if (isBlurred(control)) return [note('Pause to see the calls.')];
    const frames = backtrace(system, MOST_FRAMES);
    const [first, ...unfolded] = input.split(' ');
    const depth = frames[Number(first)] ? Number(first) : 0;
    const frame = frames[depth];
    const fold = (path: string): Click =>
      open([depth, ...(unfolded.includes(path) ? unfolded.filter((other) => other !== path) : [...unfolded, path])]);
    const calls = frames.map((each, n) => frameRow(each, n, n === depth, open([n])));
    if (frame.context.scopes.length === 0) return [{ kind: 'table', rows: calls }];
    const table = (title: string, variables: Variable[], path: string): Block => {
      const rows = variableRows(variables, path, unfolded, fold).slice(0, MOST_ROWS);
      return rows.length > 0 ? { kind: 'table', title, wrap: true, rows } : note(`${title}: none.`);
    };
    const showsGlobals = unfolded.includes(GLOBALS);
    const callers = calls.slice(depth + 1);
    // The variables follow their frame, so that a deep recursion does not push them out of sight.
    return [
      { kind: 'table', rows: calls.slice(0, depth + 1) },
      table(`Variables of #${depth}`, localsOf(system, frame), 'locals'),
      ...(callers.length > 0 ? [{ kind: 'table', title: 'Called from', rows: callers } satisfies Block] : []),
      { kind: 'buttons', buttons: [{ text: 'Globals', pressed: showsGlobals, click: fold(GLOBALS) }] },
      ...(showsGlobals ? [table('Globals', globalsOf(system, frame, undefined, MOST_GLOBALS), GLOBALS)] : []),
    ];
  };
  return { id: 'calls', title: 'Calls and variables', group: 'Program', draw };
}

function frameRow(
  { text, line, address, isInterrupted, isInlined }: Frame,
  depth: number,
  current: boolean,
  choose: Click,
): Row {
  const clicks = [
    choose,
    line ? ({ type: 'reveal', place: { file: line.path, line: line.line } } as const) : openAt('code', address),
  ];
  return {
    label: isInterrupted ? 'exception' : undefined,
    current,
    cells: [
      { text: `#${depth}`, tone: 'dim' },
      { text, aside: isInlined ? 'inlined' : undefined, click: { type: 'all', clicks } },
    ],
  };
}

function variableRows(variables: Variable[], parent: string, unfolded: string[], fold: (path: string) => Click): Row[] {
  const indent = '  '.repeat(parent.split('.').length - 1);
  return variables.flatMap((variable, n): Row[] => {
    const { name, type, value, address } = variable;
    const [path, children] = [`${parent}.${n}`, variable.children()];
    const isOpen = unfolded.includes(path);
    const title: Cell =
      children.length > 0
        ? { text: `${indent}${isOpen ? '▾' : '▸'} ${name}`, click: fold(path) }
        : `${indent}  ${name}`;
    const shown =
      address === undefined ? value : { text: value, hint: `at ${hex(address)}`, click: openAt('memory', address) };
    return [
      { cells: [title, { text: type, tone: 'dim' }, shown] },
      ...(isOpen ? variableRows(children, path, unfolded, fold) : []),
    ];
  });
}

/** An examination runs the guest ahead and puts it back, so it is made only when somebody asks. */
export function diagnosisPanel(control: RunControl): Panel {
  const { system } = control;
  let last: { instructions: number; lines: string[] } | undefined;
  const click: Click = { type: 'action', panel: 'diagnosis', name: 'examine' };
  const rowOf = (text: string): Row => ({
    cells: [/^(Likely cause|Also):/.test(text) ? { text, tone: 'warning' } : text],
  });
  return {
    id: 'diagnosis',
    title: 'Diagnosis',
    group: 'Program',
    upper: true,
    draw: () => [
      last
        ? {
            kind: 'table',
            title: `At instruction ${last.instructions.toLocaleString('en')}`,
            wrap: true,
            rows: last.lines.map(rowOf),
          }
        : note('It says what the guest is doing, and what is likely to be wrong if it is stuck.'),
      { kind: 'buttons', buttons: [{ text: 'Examine now', click }] },
    ],
    act(name) {
      if (name !== 'examine') throw new InputError('the diagnosis panel has no such action');
      last = {
        instructions: system.cpu.instructions,
        lines: diagnose(system, control.status === 'running' ? undefined : control.halt),
      };
    },
  };
}
