// The breakpoints and the pipeline's stages in the margin, and the line that is next to run.
import { RangeSet, StateEffect, StateField, type EditorState, type Extension } from '@codemirror/state';
import { Decoration, EditorView, gutter, GutterMarker, keymap, lineNumbers, type BlockInfo } from '@codemirror/view';
import type { StageMark } from '../../inspector/protocol.js';
import { element } from '../dom.js';

class Dot extends GutterMarker {
  override toDOM(): Node {
    return element('div', { class: 'breakpoint' });
  }
}

const DOT = new Dot();

export const setBreakpoints = StateEffect.define<readonly number[]>();
export const setNextLine = StateEffect.define<number | undefined>();

const startsOf = ({ doc }: EditorState, lines: readonly number[]): number[] =>
  [...new Set(lines)].filter((line) => line >= 1 && line <= doc.lines).map((line) => doc.line(line).from);

const breakpoints = StateField.define<RangeSet<Dot>>({
  create: () => RangeSet.empty,
  update(dots, { effects, changes, state, docChanged }) {
    const at = (starts: number[]): RangeSet<Dot> =>
      RangeSet.of(
        starts.map((start) => DOT.range(start)),
        true,
      );
    for (const effect of effects) if (effect.is(setBreakpoints)) return at(startsOf(state, effect.value));
    if (!docChanged) return dots;
    // A breakpoint stays with its line's text when a line is opened above it, and goes if its line does.
    const moved = positionsOf(dots).filter((from) => changes.touchesRange(from, from + 1) !== 'cover');
    return at(
      startsOf(
        state,
        moved.map((from) => state.doc.lineAt(changes.mapPos(from, 1)).number),
      ),
    );
  },
});

function positionsOf(dots: RangeSet<Dot>): number[] {
  const positions = [];
  for (const cursor = dots.iter(); cursor.value; cursor.next()) positions.push(cursor.from);
  return positions;
}

export const breakpointLines = (state: EditorState): number[] =>
  positionsOf(state.field(breakpoints, false) ?? RangeSet.empty).map((from) => state.doc.lineAt(from).number);

const NEXT = Decoration.line({ class: 'next-line' });

const nextLine = StateField.define({
  create: () => Decoration.none,
  update(marks, { effects, docChanged, state }) {
    for (const effect of effects) {
      if (effect.is(setNextLine))
        return Decoration.set(startsOf(state, [effect.value ?? 0]).map((start) => NEXT.range(start)));
    }
    return docChanged ? Decoration.none : marks;
  },
  provide: (field) => EditorView.decorations.from(field),
});

class Stages extends GutterMarker {
  constructor(private readonly marks: readonly StageMark[]) {
    super();
  }

  override toDOM(): Node {
    return element('div', {}, ...this.marks.map(({ label, tone }) => element('span', { class: tone }, label)));
  }
}

export const setStages = StateEffect.define<readonly StageMark[]>();

const stages = StateField.define<RangeSet<Stages>>({
  create: () => RangeSet.empty,
  update(markers, { effects, docChanged, state }) {
    const marks = effects.find((effect) => effect.is(setStages))?.value as StageMark[] | undefined;
    if (!marks) return docChanged ? RangeSet.empty : markers;
    const on = (start: number): StageMark[] => marks.filter(({ line }) => line === state.doc.lineAt(start).number);
    const starts = startsOf(
      state,
      marks.map(({ line }) => line),
    );
    return RangeSet.of(
      starts.map((start) => new Stages(on(start)).range(start)),
      true,
    );
  },
});

export function marks(toggled: (line: number, on: boolean) => void): Extension {
  const toggle = (view: EditorView, position: number): boolean => {
    const [line, lines] = [view.state.doc.lineAt(position).number, breakpointLines(view.state)];
    const on = !lines.includes(line);
    view.dispatch({ effects: setBreakpoints.of(on ? [...lines, line] : lines.filter((other) => other !== line)) });
    toggled(line, on);
    return true;
  };
  const domEventHandlers = { mousedown: (view: EditorView, { from }: BlockInfo) => toggle(view, from) };
  return [
    breakpoints,
    nextLine,
    gutter({
      class: 'breakpoints',
      markers: ({ state }) => state.field(breakpoints),
      renderEmptyElements: true,
      domEventHandlers,
    }),
    lineNumbers({ domEventHandlers }),
    stages,
    gutter({ class: 'stages', markers: ({ state }) => state.field(stages) }),
    keymap.of([{ key: 'Mod-b', run: (view) => toggle(view, view.state.selection.main.head) }]),
  ];
}
