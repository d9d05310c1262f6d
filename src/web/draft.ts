// The program in the editor: it is checked as it is typed, kept in the browser, and loaded into a machine on demand.
import { hasSourceName } from '../formats/file.js';
import type { Checked, Language, ProgramChoice } from '../inspector/protocol.js';
import { fromBase64, toBase64 } from '../machine/bytes.js';
import type { Editor } from './editor/editor.js';
import type { EditorTools } from './editor/tools.js';
import { notify } from './popups.js';
import { keep, type Program, type Settings } from './programs.js';
import type { Remote } from './remote.js';

const CHECK_DELAY_MS = 350;

const languages = new Map<string, Language>();

/** A program is kept at each key that is typed, so its data is encoded only once. */
const encodings = new WeakMap<Uint8Array, string>();

function encode(bytes: Uint8Array): string {
  if (!encodings.has(bytes)) encodings.set(bytes, toBase64(bytes));
  return encodings.get(bytes)!;
}

export interface DraftParts {
  editor: Editor;
  tools: EditorTools;
  remote: Remote;
  /** Runs some work, and shows its refusal. */
  attempt(work: () => Promise<unknown>): void;
}

export class Draft {
  /** Whether the machine has some other program than this one as it now is. */
  isStale = true;
  main: string;
  private settings: Settings;
  /** Those that the main source was last found to use. */
  private usedFiles: string[] = [];
  private timer: ReturnType<typeof setTimeout> | undefined;
  private isOpen = true;
  private edits = 0;

  /** Without an `id`, it is not kept until it is changed. */
  constructor(
    private readonly parts: DraftParts,
    { files, data = [], main, ...settings }: Program,
    private id?: string,
  ) {
    const { editor } = parts;
    [this.main, this.settings] = [main, settings];
    editor.clear(false);
    for (const [name, text] of new Map(files)) editor.put(name, text);
    for (const [name, base64] of data) if (name !== main) editor.put(name, fromBase64(base64) ?? new Uint8Array(0));
    editor.show(main);
  }

  get program(): Program {
    const { texts, binaries } = this.parts.editor;
    const data = [...binaries].map(([name, bytes]): [string, string] => [name, encode(bytes)]);
    return { ...this.settings, main: this.main, files: [...texts], ...(data.length > 0 && { data }) };
  }

  close(): void {
    this.isOpen = false;
    clearTimeout(this.timer);
  }

  change(settings: Settings = {}): void {
    this.settings = { ...this.settings, ...settings };
    this.chooseMain();
    this.outdate();
    this.save();
  }

  /** Another file is on show. */
  turn(): void {
    if (this.chooseMain()) this.outdate();
  }

  save(): void {
    this.id ??= Date.now().toString(36) + Math.random().toString(36).slice(2, 6);
    if (!keep(this.id, this.program))
      return notify('This browser will not keep the program. Download it before you leave.');
    if (location.hash === `#kept=${this.id}`) return;
    const url = new URL(`#kept=${this.id}`, location.href);
    url.searchParams.delete('open');
    history.replaceState(null, '', url);
  }

  async check(): Promise<Checked> {
    const { editor, tools, remote } = this.parts;
    clearTimeout(this.timer);
    const checked = await remote.askWith<Checked>(editor.contents, { type: 'check', ...this.choice });
    const { dialect } = checked;
    if (!languages.has(dialect)) languages.set(dialect, await remote.ask<Language>({ type: 'language', dialect }));
    if (!this.isOpen) return checked;
    this.usedFiles = checked.files;
    editor.setLanguage(languages.get(dialect)!);
    editor.showProblems(checked.problems);
    tools.show(this.settings, languages.get(dialect)!);
    return checked;
  }

  /** Leaves a new machine paused at its first instruction. If the program has an error, it goes there instead. */
  async load(): Promise<boolean> {
    const { editor, remote } = this.parts;
    const error = (await this.check()).problems.find(({ severity }) => severity === 'error');
    if (!this.isOpen) return false;
    if (error) return (editor.goTo(error), false);
    const { edits } = this;
    const breakpoints = editor.breakpoints.map(({ file, line }) => `${file}:${line}`);
    await remote.askWith(editor.contents, { type: 'load', ...this.choice, breakpoints });
    this.isStale = edits !== this.edits;
    return true;
  }

  private get choice(): ProgramChoice {
    return { ...this.settings, main: this.main, files: [...this.parts.editor.contents.keys()] };
  }

  /** As in MARS, the source on show is the one that runs, unless it is a part of the program that ran last. */
  private chooseMain(): boolean {
    const { editor } = this.parts;
    const { current } = editor;
    const standsAlone =
      hasSourceName(current) &&
      !/\.inc$/i.test(current) &&
      !this.usedFiles.includes(current) &&
      !editor.binaries.has(current);
    if (current === this.main || (!standsAlone && editor.has(this.main))) return false;
    const texts = [...editor.texts.keys()];
    [this.main, this.usedFiles] = [standsAlone ? current : (texts.find(hasSourceName) ?? texts[0]), []];
    return true;
  }

  private outdate(): void {
    this.isStale = true;
    this.edits++;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.parts.attempt(() => this.check()), CHECK_DELAY_MS);
  }
}
