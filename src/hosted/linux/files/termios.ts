// A terminal's settings, by MIPS's numbers.

/** Indices in `c_cc`. */
// prettier-ignore
export const Key = {
  interrupt: 0, quit: 1, erase: 2, kill: 3, minimum: 4, time: 5, secondEndOfLine: 6, start: 8, stop: 9, suspend: 10,
  reprint: 12, eraseWord: 14, literal: 15, endOfFile: 16, endOfLine: 17,
} as const;

export const KEY_COUNT = 23;

/** Bits of `c_iflag`. */
// prettier-ignore
export const Input = {
  strip: 0x20, newlineToReturn: 0x40, ignoreReturn: 0x80, returnToNewline: 0x100, flowControl: 0x400,
  anyKeyStarts: 0x800, utf8: 0x4000,
} as const;

/** Bits of `c_oflag`. */
// prettier-ignore
export const Output = {
  processed: 0x1, returnBeforeNewline: 0x4, returnToNewline: 0x8, noReturnAtMargin: 0x10, newlineReturns: 0x20,
  tabsToSpaces: 0x1800,
} as const;

/** Bits of `c_lflag`. */
// prettier-ignore
export const Local = {
  signals: 0x1, canonical: 0x2, echo: 0x8, echoErase: 0x10, echoKill: 0x20, echoNewline: 0x40, noFlush: 0x80,
  extended: 0x100, echoControl: 0x200, killErases: 0x800, stopsWriters: 0x8000,
} as const;

/** `struct termios`. */
export interface Settings {
  /** Input, output, control and local. */
  flags: number[];
  /** `c_cc`. */
  keys: number[];
}

/** As Linux sets up a new terminal, with any further input flags. */
export function usualSettings(input = 0): Settings {
  return {
    flags: [0x500 | input, 0x5, 0xbf, 0xb3b],
    keys: [3, 0x1c, 0x7f, 0x15, 1, 0, 0, 0, 0x11, 0x13, 0x1a, 0, 0x12, 0xf, 0x17, 0x16, 4, 0, 0, 0, 0, 0, 0],
  };
}

export const hasLocal = ({ flags }: Settings, bits: number): boolean => (flags[3] & bits) === bits;

/** How long a read waits before it gives up with nothing, in nanoseconds. */
export function patienceOf(settings: Settings): number {
  const { keys } = settings;
  return hasLocal(settings, Local.canonical) || keys[Key.minimum] > 0 ? Infinity : keys[Key.time] * 1e8;
}

// prettier-ignore
const SPEEDS = [
  0, 50, 75, 110, 134, 150, 200, 300, 600, 1200, 1800, 2400, 4800, 9600, 19_200, 38_400,
  0, 57_600, 115_200, 230_400, 460_800, 500_000, 576_000, 921_600, 1e6, 1_152_000, 1.5e6, 2e6, 2.5e6, 3e6, 3.5e6, 4e6,
];

/** In bits a second, as `struct termios2` has it. */
export function speedOf({ flags: [, , control] }: Settings): number {
  const CBAUDEX = 0x1000;
  return SPEEDS[(control & 0xf) + (control & CBAUDEX ? 16 : 0)];
}

export const [BACKSPACE, TAB, NEWLINE, RETURN, SPACE] = [8, 9, 10, 13, 32];

export const isControl = (byte: number): boolean => byte < SPACE || byte === 0x7f;

/** Whether a byte only continues a character of UTF-8. */
export const continues = ({ flags }: Settings, byte: number): boolean =>
  (flags[0] & Input.utf8) !== 0 && (byte & 0xc0) === 0x80;

/** The column that a byte moves the cursor to. */
export function columnAfter(settings: Settings, column: number, byte: number): number {
  if (byte === RETURN || (byte === NEWLINE && settings.flags[1] & Output.newlineReturns)) return 0;
  if (byte === TAB) return (column | 7) + 1;
  if (byte === BACKSPACE) return Math.max(0, column - 1);
  return isControl(byte) || continues(settings, byte) ? column : column + 1;
}

/** What `c_oflag` makes of a program's output. */
export function processOutput(settings: Settings, cursor: { column: number }, data: Uint8Array): Uint8Array {
  const has = (bits: number): boolean => (settings.flags[1] & bits) === bits;
  if (!has(Output.processed)) return data;
  const bytes: number[] = [];
  const put = (byte: number): void => {
    bytes.push(byte);
    cursor.column = columnAfter(settings, cursor.column, byte);
  };
  for (const byte of data) {
    if (byte === RETURN && has(Output.noReturnAtMargin) && cursor.column === 0) continue;
    if (byte === NEWLINE && has(Output.returnBeforeNewline)) put(RETURN);
    if (byte === TAB && has(Output.tabsToSpaces)) for (let left = 8 - (cursor.column % 8); left > 0; left--) put(SPACE);
    else put(byte === RETURN && has(Output.returnToNewline) ? NEWLINE : byte);
  }
  return Uint8Array.from(bytes);
}
