import { FitAddon } from '@xterm/addon-fit';
import { Terminal } from '@xterm/xterm';
import { element } from './dom.js';
import { onThemeChange } from './theme.js';

/** It never changes, so opening a view cannot break lines that are already written. The type shrinks to fit, and past that it scrolls sideways. */
const COLUMNS = 80;
const FONT_SIZES = [14, 13, 12, 11, 10];

/** Of a character's width to its height, with a little to spare; and the width of the scroll bar. */
const ASPECT = 0.605;
const SCROLL_BAR = 16;

/** The terminal gives the page a turn only between writes. */
const PIECE_BYTES = 4096;

/** An empty string would end the terminal's queue. */
const NOTHING = new Uint8Array(0);

/** The full reset of a VT100. Unlike `Terminal.reset`, it takes its turn behind output that is still to be drawn. */
const RESET = '\x1bc';

export interface ScreenEvents {
  typed(data: Uint8Array): void;
  resized(rows: number, columns: number): void;
}

/** The terminal, joined to the guest's console. */
export class Screen {
  readonly element = element('div', { id: 'console' });
  private readonly frame = element('div', { id: 'screen' });
  private readonly fitter = new FitAddon();
  private readonly terminal = new Terminal({
    cols: COLUMNS,
    scrollback: 10_000,
    convertEol: true,
    screenReaderMode: true,
    minimumContrastRatio: 4.5,
    // A guest's hyperlinks stay text.
    linkHandler: { activate() {} },
  });
  private bareLineFeeds = false;
  private isReplaying = false;
  private wantsFocus = false;

  constructor(private readonly events: ScreenEvents) {
    const { terminal } = this;
    this.element.append(this.frame);
    terminal.loadAddon(this.fitter);
    new ResizeObserver(() => this.fit()).observe(this.element);
    onThemeChange(() => this.paint());
    terminal.onData((keys) => {
      // The terminal answers queries, such as for the cursor's position, but those in a replay were answered long ago.
      if (!(this.isReplaying && keys.startsWith('\x1b'))) events.typed(new TextEncoder().encode(keys));
    });
    terminal.onBinary((bytes) => events.typed(Uint8Array.from(bytes, (byte) => byte.charCodeAt(0))));
  }

  /** Another machine is at the far end. */
  introduce(bareLineFeeds: boolean, isAnother: boolean): void {
    this.bareLineFeeds = bareLineFeeds;
    if (bareLineFeeds || isAnother) this.terminal.options.convertEol = true;
    this.events.resized(this.terminal.rows, this.terminal.cols);
  }

  focus(): void {
    this.wantsFocus = !this.terminal.element;
    this.terminal.focus();
  }

  draw(data: Uint8Array, isReplay: boolean, drawn: () => void): void {
    const { terminal } = this;
    // A guest that returns the carriage itself may mean a bare line feed to keep its column.
    if (terminal.options.convertEol && !this.bareLineFeeds && hasCrLf(data)) terminal.options.convertEol = false;
    if (isReplay) terminal.write(RESET, () => (this.isReplaying = true));
    for (let at = 0; at < data.length; at += PIECE_BYTES) terminal.write(data.subarray(at, at + PIECE_BYTES));
    terminal.write(NOTHING, () => {
      if (isReplay) this.isReplaying = false;
      drawn();
    });
  }

  private paint(): void {
    if (!this.element.isConnected) return;
    const { color, backgroundColor: background, fontFamily } = getComputedStyle(this.frame);
    const theme = {
      foreground: color,
      cursor: color,
      cursorAccent: background,
      background,
      selectionBackground: '#5b9be655',
    };
    Object.assign(this.terminal.options, { fontFamily, theme });
  }

  private fit(): void {
    const { terminal, frame } = this;
    const room = frame.clientWidth - SCROLL_BAR;
    if (room <= 0) return;
    this.paint();
    terminal.options.fontSize = FONT_SIZES.find((size) => size * ASPECT * COLUMNS <= room) ?? FONT_SIZES.at(-1);
    if (!terminal.element) terminal.open(frame);
    // Tab could never lead out again, so it does not lead in.
    terminal.textarea?.setAttribute('tabindex', '-1');
    const { cols = COLUMNS, rows = 24 } = this.fitter.proposeDimensions() ?? {};
    // A pane that another has covered has room for one row.
    if (rows > 1 && terminal.rows !== rows) {
      terminal.resize(COLUMNS, rows);
      this.events.resized(terminal.rows, terminal.cols);
    }
    if (cols < COLUMNS) this.element.tabIndex = 0;
    else this.element.removeAttribute('tabindex');
    if (this.wantsFocus) this.focus();
  }
}

function hasCrLf(data: Uint8Array): boolean {
  return data.some((byte, at) => byte === 0x0d && data[at + 1] === 0x0a);
}
