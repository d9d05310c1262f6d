// What a terminal does with the keys that are typed on it: line editing, echo and signals.
import { Signal } from '../signal-numbers.js';
import { BACKSPACE, columnAfter, continues, hasLocal, Input, isControl, Key, Local } from './termios.js';
import { NEWLINE, RETURN, SPACE, TAB, type Settings } from './termios.js';

const LONGEST_LINE = 4095;
const CARET = 0x5e;

const SIGNAL_KEYS = [
  [Key.interrupt, Signal.SIGINT],
  [Key.quit, Signal.SIGQUIT],
  [Key.suspend, Signal.SIGTSTP],
];

const BASIC_KEYS: number[] = [Key.interrupt, Key.quit, Key.erase, Key.kill, Key.eraseWord, Key.endOfFile];

export interface TypedInput {
  settings: Settings;
  /** The line being typed; or, outside canonical mode, all that has not been read. */
  line: number[];
  /** Finished lines. An empty one is the end of a file. */
  lines: number[][];
  /** Whether the next key is to be taken as it is. */
  isLiteral: boolean;
  /** The cursor's column, where the terminal keeps track of that; and what it was as the line began. */
  column: number;
  margin: number;
}

/** What the discipline needs of its terminal. */
export interface Line {
  echo(bytes: number[]): void;
  /** With `flushes`, output that has not been shown is to be dropped. */
  signal(signal: number, flushes: boolean): void;
  /** Without this, Ctrl-S and Ctrl-Q are keys like any other. */
  setStopped?(isStopped: boolean): void;
  /** Whether it has only the basic keys: for the simulators, and for a replay of the first release's recordings. */
  isBasic?: boolean;
}

export function noInput(settings: Settings): TypedInput {
  return { settings, line: [], lines: [], isLiteral: false, column: 0, margin: 0 };
}

export class LineDiscipline {
  constructor(
    private readonly state: TypedInput,
    private readonly terminal: Line,
  ) {}

  get settings(): Settings {
    return this.state.settings;
  }

  configure(settings: Settings): void {
    const { state } = this;
    const wasCanonical = this.has(Local.canonical);
    state.settings = settings;
    if (!this.has(Local.canonical)) state.line = [...state.lines.splice(0).flat(), ...state.line];
    else if (!wasCanonical && state.line.length > 0 && !this.terminal.isBasic) this.endLine();
  }

  discardInput(): void {
    Object.assign(this.state, { line: [], lines: [] });
  }

  /** The bytes that reads could have now. */
  get available(): number {
    const { line, lines } = this.state;
    return this.has(Local.canonical) ? lines.reduce((sum, { length }) => sum + length, 0) : line.length;
  }

  /** Whether a read of this length would not wait. */
  isReady(length = Infinity): boolean {
    const { line, lines, settings } = this.state;
    const wanted = settings.keys[Key.time] ? 1 : Math.min(length, settings.keys[Key.minimum]);
    return this.has(Local.canonical) ? lines.length > 0 : line.length >= Math.max(1, wanted);
  }

  take(length: number): Uint8Array {
    const { line, lines } = this.state;
    const data = Uint8Array.from((this.has(Local.canonical) ? lines[0] : line)?.splice(0, length) ?? []);
    if (lines[0]?.length === 0) lines.shift();
    return data;
  }

  /** Undoes some calls of `take`. */
  giveBack(data: Uint8Array): void {
    const { state } = this;
    if (!this.has(Local.canonical)) return void (state.line = [...data, ...state.line]);
    const lines: number[][] = [];
    for (let start = 0, end; start < data.length; start = end) {
      end = data.indexOf(NEWLINE, start) + 1 || data.length;
      lines.push([...data.subarray(start, end)]);
    }
    state.lines = [...lines, ...state.lines];
  }

  type(key: number): void {
    const { state, terminal } = this;
    const [input] = state.settings.flags;
    let byte = input & Input.strip ? key & 0x7f : key;
    if (state.isLiteral) {
      state.isLiteral = false;
      return this.insert(byte);
    }
    if (input & Input.flowControl && terminal.setStopped) {
      if (this.is(byte, Key.start) || this.is(byte, Key.stop)) return terminal.setStopped(!this.is(byte, Key.start));
      if (input & Input.anyKeyStarts) terminal.setStopped(false);
    }
    const [, signal] = SIGNAL_KEYS.find(([which]) => this.is(byte, which)) ?? [];
    if (signal && this.has(Local.signals)) {
      if (!this.has(Local.noFlush)) this.discardInput();
      terminal.signal(signal, !this.has(Local.noFlush));
      return this.echo(this.shown(byte));
    }
    if (byte === RETURN && input & Input.ignoreReturn) return;
    const isEnter = byte === RETURN && (input & Input.returnToNewline) !== 0;
    if (isEnter) byte = NEWLINE;
    else if (byte === NEWLINE && input & Input.newlineToReturn) byte = RETURN;
    if (this.has(Local.canonical)) this.edit(byte);
    else this.insert(byte, isEnter ? [byte] : undefined);
  }

  private edit(byte: number): void {
    const { state } = this;
    const isExtended = (key: number): boolean => this.has(Local.extended) && this.is(byte, key);
    if (this.is(byte, Key.erase)) {
      if (state.line.length === 0) return;
      const rubbing = this.erase();
      this.echo(this.has(Local.echoErase) ? rubbing : this.shown(byte));
    } else if (this.is(byte, Key.kill)) {
      this.eraseLine(byte);
    } else if (isExtended(Key.eraseWord)) {
      this.eraseWord();
    } else if (isExtended(Key.literal)) {
      state.isLiteral = true;
      if (this.has(Local.echoControl)) this.echo([CARET, BACKSPACE]);
    } else if (isExtended(Key.reprint) && this.has(Local.echo)) {
      this.echo([...this.shown(byte), NEWLINE, ...state.line.flatMap((typed) => this.shown(typed))]);
    } else if (byte === NEWLINE) {
      if (this.has(Local.echo) || this.has(Local.echoNewline)) this.terminal.echo([byte]);
      this.endLine(byte);
    } else if (this.is(byte, Key.endOfFile)) {
      this.endLine();
    } else if (this.is(byte, Key.endOfLine) || isExtended(Key.secondEndOfLine)) {
      this.echo(this.shown(byte));
      this.endLine(byte);
    } else {
      this.insert(byte);
    }
  }

  private has(localFlags: number): boolean {
    return hasLocal(this.state.settings, localFlags);
  }

  private is(byte: number, key: number): boolean {
    const isKey = byte !== 0 && byte === this.state.settings.keys[key];
    return isKey && (!this.terminal.isBasic || BASIC_KEYS.includes(key));
  }

  private insert(byte: number, shown = this.shown(byte)): void {
    const { line } = this.state;
    if (line.length === 0) this.state.margin = this.state.column;
    if (line.length < LONGEST_LINE || !this.has(Local.canonical)) line.push(byte);
    this.echo(shown);
  }

  private endLine(...ending: number[]): void {
    this.state.lines.push([...this.state.line.splice(0), ...ending]);
  }

  /** How a byte is echoed: a control character as ^X. */
  private shown(byte: number): number[] {
    return isControl(byte) && byte !== TAB && this.has(Local.echoControl) ? [CARET, byte ^ 0x40] : [byte];
  }

  private echo(bytes: number[]): void {
    if (this.has(Local.echo)) this.terminal.echo(bytes);
  }

  /** Takes back one character, with all its bytes of UTF-8. Returns what rubs it out. */
  private erase(): number[] {
    const { line, settings, margin } = this.state;
    const columnOf = (bytes: number[], start: number): number =>
      bytes.flatMap((byte) => this.shown(byte)).reduce((column, byte) => columnAfter(settings, column, byte), start);
    let byte = line.pop()!;
    while (continues(settings, byte) && line.length > 0) byte = line.pop()!;
    if (byte === TAB) {
      const start = line.lastIndexOf(TAB) + 1;
      return Array<number>(8 - (columnOf(line.slice(start), start === 0 ? margin : 0) % 8)).fill(BACKSPACE);
    }
    return Array.from({ length: columnOf([byte], 0) }, () => [BACKSPACE, SPACE, BACKSPACE]).flat();
  }

  private eraseWord(): void {
    const { line } = this.state;
    const word = this.terminal.isBasic ? /[^ ]/ : /[\w\x80-\xff]/;
    const isInWord = (): boolean => word.test(String.fromCharCode(line.at(-1)!));
    while (line.length > 0 && !isInWord()) this.echo(this.erase());
    while (line.length > 0 && isInWord()) this.echo(this.erase());
  }

  private eraseLine(key: number): void {
    const { line } = this.state;
    if (this.has(Local.echoErase | Local.echoKill | Local.killErases)) {
      while (line.length > 0) this.echo(this.erase());
    } else if (line.splice(0).length > 0) {
      this.echo([...this.shown(key), ...(this.has(Local.echoKill) ? [NEWLINE] : [])]);
    }
  }
}
