// Some files, each in a CodeMirror of its own, with their tabs above and their problems below.
import { acceptCompletion } from '@codemirror/autocomplete';
import {
  defaultKeymap,
  history,
  historyKeymap,
  indentLess,
  insertNewlineKeepIndent,
  insertTab,
} from '@codemirror/commands';
import { indentUnit } from '@codemirror/language';
import { setDiagnostics, type Diagnostic } from '@codemirror/lint';
import { searchKeymap } from '@codemirror/search';
import { Compartment, EditorState, type Extension } from '@codemirror/state';
import {
  EditorView,
  highlightActiveLineGutter,
  highlightSpecialChars,
  keymap,
  tooltips,
  type KeyBinding,
} from '@codemirror/view';
import type { Language, Problem, SourcePlace, StageMark } from '../../inspector/protocol.js';
import { button, element, setText } from '../dom.js';
import { binaryView } from './binary.js';
import { breakpointLines, marks, setBreakpoints, setNextLine, setStages } from './marks.js';
import { assemblySyntax, briefHelp, C_SYNTAX, highlighting } from './syntax.js';

export interface EditorEvents {
  edited(): void;
  /** The user has turned to another file. */
  switched(): void;
  toggled(place: SourcePlace, on: boolean): void;
}

const INVITATION = matchMedia('(pointer: coarse)').matches
  ? 'Tap a line number to set a breakpoint.'
  : 'Click a line number to set a breakpoint. Ctrl+Space completes.';

/** These would change even a text that is read-only. */
const TYPING_KEYS: KeyBinding[] = [
  { key: 'Tab', run: (view) => acceptCompletion(view) || insertTab(view), shift: indentLess },
  { key: 'Enter', run: insertNewlineKeepIndent },
];

const syntax = new Compartment();

export class Editor {
  /** Beside the tabs, for the controls of the program as a whole. */
  readonly tools = element('div', { class: 'tools' });
  readonly element: HTMLElement;
  /** The file on show. */
  current = '';
  /** The files that are not text. Their views show how they begin. */
  readonly binaries = new Map<string, Uint8Array>();
  private readonly views = new Map<string, EditorView>();
  private readonly tabs = element('div', { class: 'files', role: 'group', 'aria-label': 'Files' });
  private readonly page = element('div', { class: 'page' });
  private readonly problems = element('div', { id: 'problems', role: 'status' });
  private readonly hint = element('p', { id: 'hint' });
  private language: { facts: Language; extension: Extension } | undefined;
  private isReadOnly = false;
  private shownPlace = '';
  private shownStages = '';

  constructor(private readonly events: EditorEvents) {
    const bar = element('div', { class: 'bar' }, this.tabs, this.tools);
    this.element = element('div', { id: 'editor', class: 'pane' }, bar, this.page, this.problems, this.hint);
  }

  get contents(): Map<string, string | Uint8Array> {
    return new Map([...this.views].map(([name, { state }]) => [name, this.binaries.get(name) ?? state.doc.toString()]));
  }

  get texts(): Map<string, string> {
    return new Map([...this.contents].filter((file): file is [string, string] => typeof file[1] === 'string'));
  }

  get breakpoints(): SourcePlace[] {
    return [...this.views].flatMap(([file, { state }]) => breakpointLines(state).map((line) => ({ file, line })));
  }

  has(name: string): boolean {
    return this.views.has(name);
  }

  clear(isReadOnly: boolean): void {
    for (const name of this.views.keys()) this.remove(name);
    this.isReadOnly = this.tools.hidden = this.hint.hidden = isReadOnly;
    this.shownPlace = this.shownStages = '';
    this.showProblems([]);
  }

  /** If there is a file of that name, its text is replaced, which the user can undo. */
  put(name: string, contents: string | Uint8Array): void {
    const isText = typeof contents === 'string';
    if (!isText || this.binaries.has(name)) this.remove(name);
    const old = this.views.get(name);
    if (old && isText) return old.dispatch({ changes: { from: 0, to: old.state.doc.length, insert: contents } });
    if (!isText) this.binaries.set(name, contents);
    const config = isText ? { doc: contents, extensions: this.extensionsFor(name) } : binaryView(name, contents);
    const view = new EditorView({ parent: this.page, ...config });
    this.views.set(name, view);
    this.show(this.has(this.current) ? this.current : name);
  }

  remove(name: string): void {
    this.views.get(name)?.destroy();
    this.views.delete(name);
    this.binaries.delete(name);
    this.show(this.has(this.current) ? this.current : ([...this.views.keys()][0] ?? ''));
  }

  show(name: string): void {
    this.current = name;
    for (const [other, { dom }] of this.views) dom.toggleAttribute('hidden', other !== name);
    const choose = (other: string): void => {
      this.show(other);
      this.focus();
      this.events.switched();
    };
    const tab = (other: string): HTMLElement =>
      button(
        { 'aria-pressed': String(other === name), title: other },
        () => choose(other),
        other.split(/[\\/]/).at(-1),
      );
    this.tabs.replaceChildren(...[...this.views.keys()].map(tab));
    this.explainLine();
  }

  focus(): void {
    this.views.get(this.current)?.focus();
  }

  setLanguage(facts: Language): void {
    if (facts === this.language?.facts) return;
    const { extension } = (this.language = { facts, extension: assemblySyntax(facts) });
    for (const view of this.views.values()) view.dispatch({ effects: syntax.reconfigure(extension) });
    this.explainLine();
  }

  showProblems(problems: readonly Problem[]): void {
    for (const [name, view] of this.views) {
      const own = problems.filter(({ file }) => file === name).map((problem) => diagnosticOf(view.state, problem));
      view.dispatch(setDiagnostics(view.state, own));
    }
    const draw = (problem: Problem): HTMLElement => {
      const { file, line, severity, message } = problem;
      return button({ class: severity }, () => this.goTo(problem), element('b', {}, `${file}:${line}`), ` ${message}`);
    };
    const drawn = problems.map(draw);
    // A screen reader would read the same list out again.
    if (drawn.map(({ textContent }) => textContent).join('') !== this.problems.textContent)
      this.problems.replaceChildren(...drawn);
  }

  goTo(problem: Problem): void {
    const view = this.views.get(problem.file);
    if (!view) return;
    this.show(problem.file);
    view.dispatch({ selection: { anchor: diagnosticOf(view.state, problem).from }, scrollIntoView: true });
    view.focus();
  }

  showBreakpoints(places: readonly SourcePlace[]): void {
    for (const [name, view] of this.views) {
      const lines = [...new Set(places.filter(({ file }) => file === name).map(({ line }) => line))].sort(
        (a, b) => a - b,
      );
      if (lines.join() !== breakpointLines(view.state).join()) view.dispatch({ effects: setBreakpoints.of(lines) });
    }
  }

  /** Marks the line that is next to run. It is brought into sight only when it is another, so as not to fight the reader. */
  showPlace(given: SourcePlace | undefined, keepsFile: boolean): void {
    const place = given && this.has(given.file) ? given : undefined;
    const key = JSON.stringify(place) ?? '';
    if (key === this.shownPlace) return;
    this.shownPlace = key;
    for (const [name, view] of this.views)
      view.dispatch({ effects: setNextLine.of(name === place?.file ? place.line : undefined) });
    if (place && !(keepsFile && place.file !== this.current)) this.reveal(place);
  }

  /** Undefined while there is no pipeline, when the margin has no room for them either. */
  showStages(marks: readonly StageMark[] | undefined): void {
    const key = JSON.stringify(marks) ?? '';
    this.element.classList.toggle('pipelined', marks !== undefined);
    if (key === this.shownStages) return;
    this.shownStages = key;
    for (const [name, view] of this.views)
      view.dispatch({ effects: setStages.of(marks?.filter(({ file }) => file === name) ?? []) });
  }

  reveal({ file, line }: SourcePlace, y: 'nearest' | 'center' = 'nearest'): void {
    const view = this.views.get(file);
    if (!view || line > view.state.doc.lines || line < 1) return;
    if (file !== this.current) this.show(file);
    view.dispatch({ effects: EditorView.scrollIntoView(view.state.doc.line(line).from, { y, yMargin: 60 }) });
  }

  private extensionsFor(name: string): Extension {
    const { events } = this;
    return [
      marks((line, on) => events.toggled({ file: name, line }, on)),
      syntax.of(this.isReadOnly ? C_SYNTAX : (this.language?.extension ?? [])),
      [
        highlighting,
        history(),
        highlightSpecialChars(),
        highlightActiveLineGutter(),
        tooltips({ parent: document.body }),
      ],
      [indentUnit.of('\t'), EditorState.tabSize.of(8), EditorState.readOnly.of(this.isReadOnly)],
      keymap.of([...(this.isReadOnly ? [] : TYPING_KEYS), ...defaultKeymap, ...historyKeymap, ...searchKeymap]),
      EditorView.contentAttributes.of({ 'aria-label': `The text of ${name}`, tabindex: '0' }),
      EditorView.updateListener.of(({ docChanged, selectionSet }) => {
        if (docChanged) {
          this.shownPlace = this.shownStages = '';
          events.edited();
        }
        if (docChanged || selectionSet) this.explainLine();
      }),
    ];
  }

  /** The help of the instruction that the cursor is in, for those who do not point at it. */
  private explainLine(): void {
    const state = this.views.get(this.current)?.state;
    const help =
      state && this.language && briefHelp(this.language.facts, state.doc.lineAt(state.selection.main.head).text);
    setText(this.hint, help ?? INVITATION);
  }
}

/** It underlines the word at the problem's column. The text may have changed since it was assembled. */
function diagnosticOf({ doc }: EditorState, { line, column, severity, message }: Problem): Diagnostic {
  const { from: start, text } = doc.line(Math.min(Math.max(line, 1), doc.lines));
  const offset = Math.min(column - 1, text.length);
  const from = start + offset;
  return { from, to: from + (/^(?:[\w.$%]+|\S)/.exec(text.slice(offset))?.[0].length ?? 0), severity, message };
}
