// What the page and its machine say to each other as JSON, on /control or with a worker. docs/web.md describes it.
import type { SourcePlace } from '../debug/places.js';
import type { WatchKind } from '../debug/points.js';

export type { SourcePlace };

export const PROTOCOL_VERSION = 1;

/** The close status of both sockets when mipsbox ends, as opposed to a connection that was lost. */
export const RUN_ENDED = 1000;

export type Command =
  | { type: 'run' | 'pause' | 'step' | 'back' | 'quit' }
  /** With `reversible`, a program of the command line is made anew on the virtual clock. */
  | { type: 'reset'; reversible?: boolean }
  /** Steps over a call, or out of this one. */
  | { type: 'over' | 'out' }
  /** Steps by a line of the source: into any call, over it, or backwards. */
  | { type: 'line'; way: 'into' | 'over' | 'back' }
  /** Goes back to the last breakpoint or watchpoint. */
  | { type: 'reverse' }
  /** Holds `run` to so many instructions a second; 0 is no limit. */
  | { type: 'speed'; limit: number }
  /** `target` is `$` and a register, or a place, which may follow `physical `. A type may come first. */
  | { type: 'set'; target: string; value: string }
  | { type: 'watch'; at: string; kind?: WatchKind; length?: number; on?: boolean }
  /** `at` is a symbol or an address. Without `on`, it toggles. */
  | { type: 'breakpoint'; at: string; on?: boolean }
  /** The size of the viewer's terminal, for the guest. */
  | { type: 'resize'; rows: number; columns: number }
  /** One of a panel's own buttons. */
  | { type: 'action'; panel: string; name: string };

/** Chooses the panels that views hold, each with the text of its input. */
export interface Show {
  type: 'show';
  panels: Record<string, string>;
}

/** Some of the files that a client has put, and how to make a machine of them. With no files, it is the mini OS. */
export interface ProgramChoice {
  files: string[];
  /** The source to assemble. Without one, the files are a program or a kernel, and what goes with it. */
  main?: string;
  dialect?: string;
  delaySlots?: boolean;
  /** A program's arguments, or a kernel's command line. */
  args?: string;
  /** Gives a program all the memory that it has under Node, in a home that would give it less. */
  fullMemory?: boolean;
}

/** These need no machine. The comments say what `done` has as its `result`. */
export type Errand =
  /** Writes a piece of a file, in Base64. At 0 it begins the file anew. */
  | { type: 'put'; name: string; at: number; data: string }
  /** Assembles, and runs nothing: `Checked`. */
  | ({ type: 'check' } & ProgramChoice)
  /** Replaces the machine with a new one, which is paused. The breakpoints are such as `prog.s:12`. */
  | ({ type: 'load'; breakpoints?: string[] } & ProgramChoice)
  /** `Language`. */
  | { type: 'language'; dialect: string }
  /** The text of a source of the machine's program, if it can be had. */
  | { type: 'source'; name: string }
  /** One of the files that the machine's program can open, in Base64. */
  | { type: 'get'; name: string };

export interface Checked {
  dialect: string;
  /** Those that make up the program. */
  files: string[];
  problems: Problem[];
}

export interface Problem extends SourcePlace {
  column: number;
  severity: 'error' | 'warning';
  message: string;
}

/** What an editor needs to know of a dialect. */
export interface Language {
  dialect: string;
  /** Every dialect that there is. */
  dialects: readonly string[];
  /** Whether the user may choose to have delay slots. */
  leavesChoices: boolean;
  /** A regular expression for the start of a comment, and the usual way to write one. */
  comment: { pattern: string; sign: string };
  registers: string[];
  directives: string[];
  /** By mnemonic. */
  instructions: Record<string, InstructionHelp[]>;
  /** By mnemonic: what it is for, in a line of words. Any further lines are a list. */
  summaries: Record<string, string | undefined>;
}

export interface InstructionHelp {
  syntax: string;
  /** What it does, or what the assembler writes for it. */
  meaning?: string;
  encoding?: string;
}

/** One with an `id` is answered with `done` or `error`; one without, only with `error`. */
export type Request = (Command | Show | Errand) & { id?: number };

export type Message =
  | Hello
  | View
  | { type: 'done'; id: number; result?: unknown }
  | { type: 'error'; id?: number; message: string }
  /** Something that mipsbox has also said on stderr. */
  | { type: 'warning'; message: string };

/** It comes first, and again whenever the machine is replaced. */
export interface Hello {
  type: 'hello';
  version: number;
  /** The file that runs. */
  title: string;
  /** Such as "MIPS, big-endian, real clock". */
  machine: string;
  /** Why the machine cannot step back, if it cannot. */
  whyNoBack?: string;
  /** Whether a `reset` can make it `reversible`. */
  mayBeReversible?: boolean;
  /** Whether a line feed always returns the carriage too. If not, it does only until the guest sends a CR LF. */
  bareLineFeeds: boolean;
  /** Differs from one machine to the next. */
  serial: number;
  /** If it runs a program that was assembled for it: its sources, with the main one first, and their dialect. */
  assembled?: { files: string[]; dialect: string; delaySlots?: boolean; args?: string };
  /** Whether `fullMemory` might give the program more. */
  hasSmallMemory?: boolean;
  /** Where a compiled program's `main` begins. */
  main?: SourcePlace;
  panels: PanelHeading[];
}

export interface PanelHeading {
  id: string;
  title: string;
  /** The prompt of its text input, if it has one. */
  input?: string;
  /** Whether Enter in that input sends an `action` with its text as the name. */
  submits?: boolean;
  /** Whether it shares the code's pane, rather than the registers'. */
  upper?: boolean;
  /** Whether it needs more than half of the window. */
  wide?: boolean;
  /** Its heading in the menu. */
  group?: 'Program' | 'Machine' | 'Timing' | 'Devices';
  /** Whether the program is known to need it, so that it opens at once. */
  wanted?: boolean;
}

export interface View {
  type: 'view';
  status: Status;
  panels: Record<string, Block[]>;
}

export interface Status {
  /** An `ended` machine can still be inspected, reset or stepped back. */
  state: 'running' | 'paused' | 'ended';
  /** Why it is paused, or how it ended. */
  reason?: string;
  pc: number;
  /** Such as "kernel, interrupts on". */
  mode: string;
  instructions: number;
  /** Instructions a second. */
  speed: number;
  /** The limit on that, if there is one. */
  limit?: number;
  /** The line that is next to run, unless the machine is running too fast to follow. */
  place?: SourcePlace;
  /** The lines of the instructions that are in the pipeline, in the cycle on show. */
  stages?: StageMark[];
  /** Whether a program with no kernel is running, but can do nothing until somebody types. */
  awaitsInput?: boolean;
  /** Those that are on a line of a source. */
  breakpoints: SourcePlace[];
  /** Whether the guest has crashed or is stuck. */
  hasFailed: boolean;
}

export interface StageMark extends SourcePlace {
  /** Such as IF. */
  label: string;
  /** `warning` while it is stalled. */
  tone: Tone;
}

/** Panels are made of these. Every string in them is shown as text. */
export type Block = Note | Values | Table | Buttons | Picture | Bitmap;

export interface Note {
  kind: 'note';
  text: string;
  tone?: Tone;
}

/** Named values, in as many columns as fit. */
export interface Values {
  kind: 'values';
  title?: string;
  /** Packs short values, such as bit fields, as words are packed in a line. */
  compact?: boolean;
  /** Follows the title: the value of which these are the fields. */
  whole?: Cell;
  /** Shows a few figures in large type. */
  tiles?: boolean;
  values: { name: string; value: Cell }[];
}

export interface Table {
  kind: 'table';
  title?: string;
  columns?: string[];
  /** Lets the last column's text wrap. Otherwise a wide table scrolls. */
  wrap?: boolean;
  /** Draws the cells after this many as the boxes of a chart. */
  boxesAfter?: number;
  /** In a chart, the column of the present. A narrow window shows only those near it. */
  currentColumn?: number;
  /** The columns that are aligned on the right. */
  numeric?: number[];
  /** Draws it as a textbook would, with rules, and beside its neighbours if there is room. */
  ruled?: boolean;
  /** For many short columns. */
  tight?: boolean;
  rows: Row[];
}

export interface Row {
  cells: Cell[];
  /** A label on a line of its own above the row. */
  label?: string;
  /** A line of a source, on a line of its own below that. */
  quote?: string;
  /** Highlights the row, and keeps it in sight. */
  current?: boolean;
}

export interface Buttons {
  kind: 'buttons';
  buttons: Button[];
  /** Lists to choose from, which come before the buttons. */
  choices?: Choice[];
  /** Follows the buttons. */
  caption?: string;
  /** Keeps them above the panel, however that is scrolled. */
  pinned?: boolean;
  /** Lays the buttons out as a keypad of this many columns. */
  columns?: number;
}

export interface Button {
  text: string;
  hint?: string;
  click?: Click;
  pressed?: boolean;
}

export interface Choice {
  label: string;
  options: { text: string; click: Click }[];
  chosen: number;
}

/** A drawing, which the page scales to fit. */
export interface Picture {
  kind: 'picture';
  /** What it shows, for those who cannot see it. */
  description: string;
  width: number;
  height: number;
  shapes: Shape[];
  /** Whether its words have room to be larger, as they should be when it is shown small. */
  roomy?: boolean;
}

/** `path` is in SVG's notation. `style` has the names of some styles of the page's picture.css. */
export type Shape = { path: string; style: string } | { text: string; x: number; y: number; style: string };

/** A screen of pixels. Keys that are typed at it go to the guest's console. */
export interface Bitmap {
  kind: 'bitmap';
  description: string;
  /** The size to show it at. */
  width: number;
  height: number;
  /** In Base64. */
  png: string;
}

export type Cell = string | RichCell;

export interface RichCell {
  text: string;
  /** Follows the text, more quietly. */
  aside?: string;
  tone?: Tone;
  /** From 0 to 1: the length of a bar behind the text. */
  bar?: number;
  hint?: string;
  click?: Click;
  /** The `target` of a `set` that changes it. A click then offers both that and `click`. */
  edit?: string;
  /** Otherwise a value that can be changed is in hexadecimal, with no prefix. */
  isDecimal?: boolean;
}

export type Stage = 'fetch' | 'decode' | 'execute' | 'memory' | 'write';

export type Tone = 'dim' | 'changed' | 'accent' | 'warning' | Stage;

/** What a click does: sends a command, or has the page do something. */
export type Click =
  | Command
  /** Brings up a panel with some text in its input. */
  | { type: 'open'; panel: string; input: string }
  | { type: 'reveal'; place: SourcePlace }
  | { type: 'download'; name: string }
  | { type: 'all'; clicks: Click[] };
