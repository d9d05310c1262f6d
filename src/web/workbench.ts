// Joins the parts of the page to each other and to the machine.
import type { NamedFile } from '../formats/file.js';
import { decodeText } from '../formats/text.js';
import type { Click, Command, Hello, Message, SourcePlace, Status, View } from '../inspector/protocol.js';
import { fromBase64, toBase64, utf8 } from '../machine/bytes.js';
import { CompiledSources, isCompiledSource } from './compiled-sources.js';
import { Dock } from './dock.js';
import { byId, download } from './dom.js';
import { Draft } from './draft.js';
import { Editor } from './editor/editor.js';
import { EditorTools } from './editor/tools.js';
import type { Home, HomeEvents } from './homes/home.js';
import { isBinary, makeMachine, sourceAmong } from './opening.js';
import { notify } from './popups.js';
import type { Program, Settings } from './programs.js';
import { Refusal, Remote } from './remote.js';
import { Screen } from './screen.js';
import { Toolbar, type Control } from './toolbar.js';

const sameText = (a: string | undefined, b: string): boolean => a === b.replace(/\r\n?/g, '\n');

export class Workbench {
  readonly toolbar: Toolbar;
  readonly editor: Editor;
  readonly screen: Screen;
  readonly dock: Dock;
  readonly remote: Remote;
  /** The program in the editor, if there is one. */
  draft: Draft | undefined;
  /** What the machine was made of, if this page made it of files that are not in the editor. */
  booted: { files: NamedFile[]; settings: Settings } | undefined;
  private readonly tools: EditorTools;
  private hello: Hello | undefined;
  private status: Status | undefined;
  /** The panels that the home was last asked for. */
  private shown = '';
  /** The user's requests are carried out one after another. */
  private queue = Promise.resolve();
  private isLoading = false;
  /** Whether the user has chosen a file since the last load or control began. */
  private hasTurned = false;
  private isOnline = false;
  private readonly compiled: CompiledSources;

  constructor(connect: (events: HomeEvents) => Home, opened: () => void) {
    const typed = (data: Uint8Array): void => home.type(data);
    const changed = (settings?: Settings): void => {
      this.draft?.change(settings);
      this.showStatus();
    };
    this.toolbar = new Toolbar(
      (control) => this.attempt(() => this.control(control)),
      () => this.remote.tell({ type: 'speed', limit: this.toolbar.limit }),
      () => this.remote.tell({ type: 'reset', reversible: true }),
    );
    this.editor = new Editor({
      edited: changed,
      switched: () => {
        this.hasTurned = true;
        this.draft?.turn();
        this.showStatus();
      },
      toggled: (place, on) => this.toggleBreakpoint(place, on),
    });
    this.tools = new EditorTools(this.editor, changed);
    this.screen = new Screen({
      typed,
      resized: (rows, columns) => this.hello && this.remote.tell({ type: 'resize', rows, columns }),
    });
    this.dock = new Dock(
      byId('dock'),
      { editor: this.editor.element, terminal: this.screen.element },
      {
        changed: () => this.askForPanels(),
        clicked: (click) => this.click(click),
        ask: (command) => this.remote.ask(command).catch((error: Error) => error.message),
        typed: (keys) => typed(utf8(keys)),
      },
    );
    const home = connect({
      opened: () => {
        this.isOnline = true;
        opened();
      },
      message: (message) => this.receive(message),
      output: (...args) => this.screen.draw(...args),
      offline: (state, reason) => {
        this.isOnline = false;
        this.remote.reset();
        this.toolbar.showOffline(state, reason);
      },
    });
    this.remote = new Remote(home);
    this.compiled = new CompiledSources(this.editor, this.remote);
  }

  /** Does some work after all that went before, and shows its refusal. */
  attempt(work: () => Promise<unknown>): void {
    this.queue = this.queue.then(work).then(
      () => this.showStatus(),
      (error: unknown) => (error instanceof Refusal ? notify(error.message) : reportError(error)),
    );
  }

  click(click: Click): void {
    switch (click.type) {
      case 'open':
        return this.dock.open(click.panel, click.input);
      case 'all':
        return click.clicks.forEach((each) => this.click(each));
      case 'reveal':
        return this.attempt(() => this.reveal(click.place));
      case 'download':
        return this.attempt(async () => {
          const data = await this.remote.ask<string>({ type: 'get', name: click.name });
          download(click.name, fromBase64(data) as BlobPart);
        });
      default:
        return this.remote.tell(click);
    }
  }

  /** Puts a program in the editor, and leaves the machine alone. */
  edit(program: Program, id?: string): Draft {
    const { editor, tools, remote } = this;
    this.draft?.close();
    this.draft = this.booted = undefined;
    this.dock.arrange('source');
    this.dock.reveal('editor');
    return (this.draft = new Draft({ editor, tools, remote, attempt: (work) => this.attempt(work) }, program, id));
  }

  /** It waits at its first instruction. */
  async open(program: Program, id?: string): Promise<void> {
    const draft = this.edit(program, id);
    this.setFragment(id ? `#kept=${id}` : '');
    this.editor.focus();
    if (!(await this.loading(() => draft.load())) && this.status?.state === 'running')
      await this.remote.ask({ type: 'pause' });
  }

  /** Sources and data join the program that is open. Anything else makes a machine, which waits unless it `runs`. */
  async openFiles(files: NamedFile[], runs: boolean, settings: Settings = {}): Promise<void> {
    const { draft, booted, editor } = this;
    if (files.length === 0) return;
    const isHosting = booted !== undefined && this.hello!.panels.some(({ id }) => id === 'files');
    if (makeMachine(files, draft !== undefined || isHosting)) return this.boot(files, runs, settings);
    if (!draft && files.every(isCompiledSource)) {
      const place = this.status?.place ?? this.hello?.main;
      this.compiled.add(files);
      return place
        ? this.reveal(place)
        : notify('mipsbox compiles no C. Open it with the ELF file that was built from it, with -g.');
    }
    const source = sourceAmong(files);
    if (!source && isHosting) return this.boot([...booted.files, ...files], false, booted.settings);
    const main = source?.name ?? draft?.main ?? files[0].name;
    const isData = (file: NamedFile): boolean => file.name !== main && isBinary(file);
    if (!draft) {
      await this.open({
        ...settings,
        main,
        files: files.filter((file) => !isData(file)).map(({ name, bytes }) => [name, decodeText(bytes).text]),
        data: files.filter(isData).map(({ name, bytes }) => [name, toBase64(bytes)]),
      });
      return runs ? this.draft?.save() : undefined;
    }
    for (const file of files) editor.put(file.name, isData(file) ? file.bytes : decodeText(file.bytes).text);
    if (!runs) return;
    editor.show(main);
    draft.change();
    await this.loading(() => draft.load());
  }

  /** With no files, the mini OS. */
  async boot(files: NamedFile[], runs: boolean, settings: Settings = {}): Promise<void> {
    const contents = new Map(files.map(({ name, bytes }) => [name, bytes]));
    if (!this.hello) this.showMachine();
    await this.loading(() => this.remote.askWith(contents, { type: 'load', files: [...contents.keys()], ...settings }));
    this.compiled.add(files.filter(isCompiledSource));
    this.showMachine();
    this.booted = { files, settings };
    this.setFragment('');
    if (this.hello?.main) await this.reveal(this.hello.main);
    if (runs) await this.remote.ask({ type: 'run' });
  }

  /** Starts the program or the machine again with other settings. */
  async runWith(settings: Settings): Promise<void> {
    const { draft, booted } = this;
    if (booted) return this.boot(booted.files, true, { ...booted.settings, ...settings });
    draft?.change(settings);
    await this.runAfresh();
  }

  /** Assembles the editor's program, whether or not it has changed, and runs it. */
  async runAfresh(): Promise<void> {
    const { draft } = this;
    if (draft && (await this.loading(() => draft.load()))) await this.remote.ask({ type: 'run' });
  }

  private setFragment(fragment: string): void {
    if (location.hash.startsWith('#kept=') || fragment)
      history.replaceState(null, '', location.pathname + location.search + fragment);
  }

  private showMachine(): void {
    this.draft?.close();
    this.draft = this.booted = undefined;
    this.editor.clear(true);
    this.compiled.add([]);
    this.dock.arrange('machine');
    this.screen.focus();
  }

  private async loading<Result>(load: () => Promise<Result>): Promise<Result> {
    this.isLoading = true;
    this.hasTurned = false;
    try {
      return await load();
    } finally {
      this.isLoading = false;
    }
  }

  private async control(control: Control): Promise<void> {
    const { draft, remote } = this;
    const state = this.status?.state;
    this.hasTurned = false;
    if (control === 'run' && state === 'running') {
      await remote.ask({ type: 'pause' });
      return this.offerInspector();
    }
    if (draft?.isStale && control !== 'back' && control !== 'reverse') {
      if (!(await this.loading(() => draft.load()))) return notify('The program has an error, so it cannot start.');
      if (control === 'reset') return;
    } else if (control === 'run' && state === 'ended') {
      await remote.ask({ type: 'reset' });
    }
    if (control === 'run' && (!draft || document.activeElement === byId('run'))) this.focusInput();
    await remote.ask(this.commandFor(control));
    if (control !== 'run' && control !== 'reset') this.offerInspector();
  }

  /** Steps are by lines where a compiled source is in sight, or before `main`, and otherwise by instructions. */
  private commandFor(control: Control): Command {
    const place = this.status?.place ?? (this.status?.instructions === 0 ? this.hello?.main : undefined);
    const isByLines = !this.draft && place !== undefined && this.editor.has(place.file);
    if (control !== 'into' && control !== 'over' && control !== 'back') return { type: control };
    return isByLines ? { type: 'line', way: control } : { type: control === 'into' ? 'step' : control };
  }

  /** Keys should reach a program that the user has just set going. */
  private focusInput(): void {
    const bitmap = byId('dock').querySelector<HTMLElement>('.bitmap img');
    if (bitmap) bitmap.focus({ preventScroll: true });
    else if (!matchMedia('(pointer: coarse)').matches) this.screen.focus();
  }

  /** The answer to a program's question must not be typed into its source. */
  private offerKeyboard(): void {
    if (document.activeElement?.matches('.bitmap img, input')) return;
    this.dock.reveal('terminal');
    this.screen.focus();
  }

  /** Somebody who stops a machine wants to see into it. */
  private offerInspector(): void {
    if (this.dock.isBare && !this.draft)
      for (const id of ['code', 'registers', ...(this.editor.texts.size > 0 ? ['calls'] : [])]) this.dock.open(id);
  }

  private toggleBreakpoint({ file, line }: SourcePlace, on: boolean): void {
    if (this.draft?.isStale) return;
    this.attempt(() => this.remote.ask({ type: 'breakpoint', at: `${file}:${line}`, on }));
  }

  private receive(message: Message): void {
    if (this.remote.settle(message)) return;
    if (message.type === 'hello') this.meet(message);
    else if (message.type === 'view') this.draw(message);
    else if (message.type !== 'done') notify(message.message);
  }

  private meet(hello: Hello): void {
    const { dock, toolbar, hello: last } = this;
    const isAnother = hello.serial !== last?.serial;
    this.hello = hello;
    this.shown = '';
    toolbar.introduce(hello);
    dock.introduce(hello.panels);
    this.screen.introduce(hello.bareLineFeeds, isAnother && last !== undefined);
    if (toolbar.limit > 0) this.remote.tell({ type: 'speed', limit: toolbar.limit });
    if (isAnother && !this.isLoading) this.attempt(() => this.adopt(hello, last === undefined));
    const isNewNeed = (id: string): boolean =>
      last?.title !== hello.title || !last.panels.some((old) => old.id === id && old.wanted);
    for (const { id, wanted } of hello.panels) if (wanted && isNewNeed(id)) this.attempt(async () => dock.open(id));
    this.askForPanels();
  }

  /** Shows a machine that this page did not load: that of the command line, or one that a reset or a viewer made. */
  private async adopt({ assembled, main }: Hello, isFirst: boolean): Promise<void> {
    const { draft, editor, remote } = this;
    if (!assembled && draft && isFirst) return void (await draft.check());
    if (!assembled) return (this.showMachine(), main && this.reveal(main));
    const { files: names, ...settings } = assembled;
    const read = async (name: string): Promise<[string, string]> => [
      name,
      await remote.ask<string>({ type: 'source', name }),
    ];
    const files = await Promise.all(names.map(read));
    const { texts } = editor;
    if (draft?.main === names[0] && files.every(([name, text]) => sameText(texts.get(name), text))) {
      draft.isStale = false;
    } else if (!draft?.isStale) {
      this.edit({ ...settings, files, main: names[0] }).isStale = false;
      this.setFragment('');
    }
    await this.draft?.check();
  }

  private askForPanels(): void {
    const panels = this.dock.wanted;
    if (!this.hello || JSON.stringify(panels) === this.shown) return;
    this.shown = JSON.stringify(panels);
    this.remote.tell({ type: 'show', panels });
  }

  private draw({ status, panels }: View): void {
    const hasStopped = this.status?.state === 'running' && /^(break|watch)point/.test(status.reason ?? '');
    const hasAsked = status.awaitsInput && !this.status?.awaitsInput && !this.draft?.isStale;
    this.status = status;
    this.dock.draw(panels);
    this.showStatus();
    if (hasStopped) this.offerInspector();
    if (hasAsked) this.offerKeyboard();
    const { place } = status;
    if (place && !this.draft && this.compiled.isUnsought(place.file)) this.attempt(() => this.reveal(place));
  }

  private showStatus(): void {
    const { draft, editor, status, toolbar } = this;
    const isStale = draft?.isStale ?? false;
    toolbar.entitle(draft?.main.split(/[\\/]/).at(-1) ?? this.hello?.title ?? '');
    if (this.isOnline && (status || draft)) toolbar.show(status, isStale);
    if (status && !isStale) editor.showBreakpoints(status.breakpoints);
    // A load takes a while, and its end must not undo a choice of file that was made meanwhile.
    editor.showPlace(isStale ? undefined : status?.place, this.hasTurned && status?.instructions === 0);
    editor.showStages(isStale ? undefined : status?.stages);
  }

  private async reveal(place: SourcePlace): Promise<void> {
    const { editor } = this;
    const text = this.draft ? undefined : await this.compiled.find(place.file);
    if (text !== undefined && !this.draft) editor.put(place.file, text);
    if (!editor.has(place.file)) return;
    this.dock.reveal('editor');
    editor.reveal(place, 'center');
  }
}
