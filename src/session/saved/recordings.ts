// A run's input as lines of JSON, written as it comes. docs/file-formats.md has the layout.
import type { RunControl } from '../../debug/control.js';
import type { InputEvent, InputLog } from '../../debug/history/inputs.js';
import { replay, type Ending } from '../../debug/history/replay.js';
import { isFields, type Fields } from '../../debug/machine-state.js';
import { checkConfiguration, configurationOf, damaged, type Configuration } from '../../debug/snapshot.js';
import type { System } from '../../engine/system.js';
import type { NamedFile } from '../../formats/file.js';
import { fromBase64, toBase64 } from '../../machine/bytes.js';
import { isScreenLength, isTerminalSize, type TerminalEvent } from '../../machine/console.js';
import { InputError } from '../../machine/errors.js';
import type { Codec, OutputFile } from '../host.js';
import { contentsOfDisk, contentsOfMemories, digestOf } from './digests.js';
import { concerning } from './snapshots.js';

const FORMAT = 'mipsbox recording';
const VERSION = 1;
const NEWLINE = 10;

function startOf({ machine, cpu }: System, codec: Codec): { instructions: number; memory: string; disks: string } {
  const disks = [...machine.disks.values()].map(({ disk }) => digestOf(contentsOfDisk(disk), codec)).join();
  return { instructions: cpu.instructions, memory: digestOf(contentsOfMemories(machine), codec), disks };
}

function needInputs({ inputs }: RunControl): InputLog {
  if (!inputs) throw new InputError('only a run under the virtual clock can be repeated; leave out --clock real');
  return inputs;
}

/** A new size comes with empty input, so that a reader that knows nothing of sizes can pass over it. */
function fieldsOf(event: TerminalEvent): Fields {
  if (isTerminalSize(event)) return { input: '', ...event };
  return event === 'end' ? { inputEnds: true } : { input: toBase64(event) };
}

/** Records from now on. Returns the function that ends the recording, to be called with the machine paused. */
export function record(control: RunControl, open: () => OutputFile, codec: Codec, extras: object = {}): () => void {
  const { system } = control;
  const inputs = needInputs(control);
  const file = open();
  const write = (line: object): void => {
    file.write(`${JSON.stringify(line)}\n`);
    file.flush();
  };
  write({
    format: FORMAT,
    version: VERSION,
    configuration: configurationOf(system),
    start: startOf(system, codec),
    ...extras,
  });
  control.readOnly = 'a run that is being recorded cannot be changed, since the replay would not be';
  inputs.onEvent = ({ input, ...moment }) => write({ ...moment, ...fieldsOf(input) });

  // A debugger may have taken the machine backwards by the end.
  let furthest: Ending | undefined;
  const note = (): void => {
    const { instructions, pc } = system.machine.processor;
    if (instructions < (furthest?.instructions ?? 0) || !inputs.isSpent || furthest?.exited) return;
    const exited = (control.status === 'ended' && control.halt.reason === 'exit') || undefined;
    furthest = { instructions, phase: inputs.mark().phase, pc, time: inputs.now.time, exited };
  };
  control.listeners.add(note);
  return () => {
    note();
    inputs.onEvent = () => {};
    write({ ending: furthest });
    file.close();
  };
}

export interface RecordingFile {
  /** The first line, unchecked. */
  fields: Fields;
  /** The machine must be as the recorded one was at the start. */
  replayOn(control: RunControl): void;
}

export function openRecording({ name, bytes }: NamedFile, codec: Codec): RecordingFile {
  const { header, events, ending } = concerning(name, () => parse(bytes));
  return {
    fields: header,
    replayOn(control) {
      const inputs = needInputs(control);
      concerning(name, () => checkStart(control.system, header, codec));
      replay(control, inputs, events, ending);
    },
  };
}

function checkStart(system: System, { configuration, start }: Fields, codec: Codec): void {
  if (!isFields(configuration) || !isFields(start)) throw damaged('line 1');
  checkConfiguration(system, configuration as Configuration);
  const present = startOf(system, codec);
  if (start.instructions !== present.instructions)
    throw new InputError('began at another moment; give the --restore that it was made with');
  if (start.memory !== present.memory) throw new InputError('was made with another program, or other arguments');
  if (start.disks !== present.disks) {
    throw new InputError('was made with a disk that has since changed; --discard-writes keeps a disk as it is');
  }
}

/** A run that was killed leaves no ending, and perhaps half a line. */
function parse(file: Uint8Array): { header: Fields; events: InputEvent[]; ending?: Ending } {
  const lines: (Fields | undefined)[] = [];
  for (let at = 0, end; (end = file.indexOf(NEWLINE, at)) >= 0; at = end + 1) {
    lines.push(parseLine(file.subarray(at, end)));
    if (!lines.at(-1)) break;
  }
  const [header] = lines;
  if (header?.format !== FORMAT) throw new InputError('is not a recording; --record makes one');
  if (header.version !== VERSION)
    throw new InputError(`is a recording of version ${Number(header.version)}; it needs a newer mipsbox`);
  const events: InputEvent[] = [];
  const isInOrder = (count: unknown): count is number =>
    Number.isSafeInteger(count) && (count as number) >= (events.at(-1)?.instructions ?? 0);
  for (let n = 1; n < lines.length; n++) {
    const { instructions, idle, time, to, input, inputEnds, rows, columns, ending } = lines[n] ?? {};
    if (n === lines.length - 1 && isFields(ending) && isInOrder(ending.instructions) && typeof ending.pc === 'number') {
      if (!isTime(ending.time)) throw damaged(`line ${n + 1}`);
      return { header, events, ending: ending as unknown as Ending };
    }
    const bytes = typeof input === 'string' ? fromBase64(input) : undefined;
    if (!isInOrder(instructions) || typeof idle !== 'boolean' || !isTime(time) || !(bytes || inputEnds === true))
      throw damaged(`line ${n + 1}`);
    const size = isScreenLength(rows) && isScreenLength(columns) ? { rows, columns } : undefined;
    if (!size && (rows ?? columns) !== undefined) throw damaged(`line ${n + 1}`);
    if (to !== undefined && typeof to !== 'string') throw damaged(`line ${n + 1}`);
    events.push({ instructions, idle, time, to, input: size ?? bytes ?? 'end' });
  }
  return { header, events };
}

const isTime = (time: unknown): time is number | undefined => time === undefined || Number.isSafeInteger(time);

function parseLine(line: Uint8Array): Fields | undefined {
  try {
    const value: unknown = JSON.parse(new TextDecoder().decode(line));
    return isFields(value) ? value : undefined;
  } catch {
    return undefined;
  }
}
