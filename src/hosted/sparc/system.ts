// A SPARC source or static executable, run with no kernel.
import { addSymbols, blameLine, type Program } from '../../assembler/program.js';
import type { System } from '../../engine/system.js';
import { addSymbols as addElfSymbols, type Elf } from '../../formats/elf.js';
import { refuse } from '../../formats/file.js';
import /* defer */ * as simulator from '../../isa/sparc/sparcsim.js';
import { sparc } from '../../isa/sparc/table.js';
import { FIRST_LIBRARY_TRAP, HOST_FUNCTIONS, LIBC } from '../../isa/sparc/textbook.js';
import { utf8 } from '../../machine/bytes.js';
import { InputError } from '../../machine/errors.js';
import { hex } from '../../machine/text.js';
import { Crash } from '../crash.js';
import { Keyboard } from '../keyboard.js';
import { OpenFiles } from '../open-files.js';
import type { HostedOptions } from '../options.js';
import { machineWith } from '../regions.js';
import { WaitingCall } from '../waiting-call.js';
import { HostedSparcCpu, O0, O7, RETURN_ADDRESS, SP, STACK, type Supervisor } from './cpu.js';
import { describeSystemCall, KernelTrap, systemCall } from './kernel.js';
import { callLibrary } from './libc.js';
import { Process } from './process.js';
import { op3Of, wordsOf } from './signs.js';
import /* defer */ * as instructions from './sparcsim.js';

const GRAIN = 0x1_0000;
const HEAP_BYTES = 64 * 2 ** 20;
const SMALL_HEAP_BYTES = 5 * 2 ** 20;
const LARGEST_IMAGE = 512 * 2 ** 20;
const MAX_ARGUMENT_BYTES = 2 ** 21;

/** The room above %sp for a window, and for a callee to keep its arguments. */
const [WINDOW_BYTES, FRAME_BYTES] = [64, 96];

const Trap = { breakpoint: 1, divideByZero: 2, flushWindows: 3 } as const;

interface Image {
  pieces: readonly { address: number; data: Uint8Array; size: number }[];
  entry: number;
  /** Whether that is a function, which takes argc and argv and may return. */
  isCalled: boolean;
  program?: Program;
}

export function createSparcSystem(program: Program, options: HostedOptions): System<HostedSparcCpu> {
  const named = (...names: string[]): number | undefined =>
    program.labels.find(({ name }) => names.includes(name))?.address;
  // Beside a `main`, `start` is an ordinary label.
  const isMistaken = options.entry === undefined && program.entry === named('start') && named('_start') === undefined;
  const entry = (isMistaken ? named('main', '_main') : undefined) ?? program.entry;
  const pieces = program.segments.map((segment) => ({ ...segment, size: segment.data.length }));
  const system = create({ pieces, entry, isCalled: entry !== named('_start'), program }, options);
  addSymbols(program, system.machine.symbols);
  return system;
}

export function createSparcProcess(elf: Elf, options: HostedOptions): System<HostedSparcCpu> {
  if (elf.type !== 'executable' || elf.interpreter !== undefined) {
    throw refuse(elf, 'is not a static executable, and for SPARC mipsbox runs only those; link it with -static');
  }
  const pieces = elf.segments.map(({ virtual, data, size }) => ({ address: virtual, data, size }));
  const system = create({ pieces, entry: elf.entry, isCalled: false }, options);
  addElfSymbols(system.machine.symbols, elf);
  return system;
}

function create(image: Image, options: HostedOptions): System<HostedSparcCpu> {
  const { argv, env = {}, sandbox, streams, smallMemory } = options;
  const isSparcsim = image.program?.dialect === 'sparcsim';
  const lowest = isSparcsim ? 0 : image.pieces.reduce((least, { address }) => Math.min(least, address), 2 ** 32);
  const highest = image.pieces.reduce((most, { address, size }) => Math.max(most, address + size), 0);
  const start = lowest - (lowest % 0x1000);
  const heap = { start: Math.ceil(highest / GRAIN) * GRAIN, end: 0 };
  heap.end = heap.start + (smallMemory ? SMALL_HEAP_BYTES : HEAP_BYTES);
  if (highest <= start || highest - start > LARGEST_IMAGE || heap.end > STACK.start) {
    throw new InputError(`a SPARC program must lie within 512M, and below ${hex(STACK.start - HEAP_BYTES)}`);
  }
  const machine = machineWith(
    [
      { name: 'program', start, end: heap.end },
      { name: 'stack', ...STACK },
    ],
    true,
    options,
  );
  const cpu = new HostedSparcCpu(machine, isSparcsim ? simulator.sparcsim : sparc, !isSparcsim);
  const keyboard = new Keyboard(machine, streams?.[0] === 'terminal');
  const process = machine.add('process', new Process(cpu, new OpenFiles(machine, sandbox), keyboard, heap));
  cpu.supervise = supervisorOf(process, image);
  machine.boot = () => {
    for (const { address, data } of image.pieces) machine.bus.write(address, data);
    const vector = pushArguments(
      process,
      argv,
      Object.entries(env).map((pair) => pair.join('=')),
    );
    cpu.r[SP] = vector - (image.isCalled ? FRAME_BYTES : WINDOW_BYTES);
    if (image.isCalled && !isSparcsim) cpu.r.set([argv.length, vector + 4, vector + 8 + 4 * argv.length], O0);
    if (image.isCalled) cpu.r[O7] = RETURN_ADDRESS - 8;
    cpu.jump(image.entry);
  };
  machine.reset();
  return { machine, cpu };
}

/** Returns the address of argc, after which come the two lists of strings, and an empty auxiliary vector. */
function pushArguments(process: Process, argv: readonly string[], environment: readonly string[]): number {
  let top = STACK.end;
  const push = (text: string): number => {
    const bytes = utf8(`${text}\0`);
    if ((top -= bytes.length) < STACK.end - MAX_ARGUMENT_BYTES)
      throw new InputError('the arguments are too long: 2M in all is the limit');
    process.memory.store(top, bytes);
    return top;
  };
  const words = [argv.length, ...argv.map(push), 0, ...environment.map(push), 0, 0, 0];
  const vector = ((top - 4 * words.length) & ~7) >>> 0;
  words.forEach((word, n) => process.storeWord(vector + 4 * n, word));
  return vector;
}

function supervisorOf(process: Process, { program, entry, isCalled }: Image): Supervisor {
  const { cpu } = process;
  const { symbols } = cpu.machine;
  const segmentAt = (at: number): Program['segments'][number] | undefined =>
    program?.segments.find(({ address, data }) => at >= address && at < address + data.length);
  const blame = (message: string, address: number): string => {
    // A fault in the library is that of the call.
    const isAway = segmentAt(address)?.name === LIBC;
    const place = isAway ? cpu.r[O7] >>> 0 : address;
    return (program && blameLine(program, place, message)) ?? `${message}, at ${symbols.describe(place)}`;
  };
  const functionOf = (number: number): (typeof HOST_FUNCTIONS)[number] | undefined =>
    segmentAt(cpu.pc)?.name === LIBC ? HOST_FUNCTIONS[number - FIRST_LIBRARY_TRAP] : undefined;
  const isKernelTrap = (number: number): boolean => Object.values<number>(KernelTrap).includes(number);
  // A trap's number is small, and the word of one of SPARCSim's instructions is negative.
  const work = (number: number): void => {
    if (number < 0) instructions.hostInstruction(process, number);
    else if (isKernelTrap(number)) systemCall(process, number);
    else if (number === Trap.flushWindows) cpu.flushWindows();
    else if (number === Trap.breakpoint) throw new Crash('SIGTRAP', 'breakpoint trap');
    else if (number === Trap.divideByZero) throw new Crash('SIGFPE', 'division by zero');
    else if (segmentAt(call.state.address)?.name === LIBC && HOST_FUNCTIONS[number - FIRST_LIBRARY_TRAP]) {
      callLibrary(process, HOST_FUNCTIONS[number - FIRST_LIBRARY_TRAP]);
    } else throw new Crash('SIGILL', `there is no trap ${number}; system calls are ta 0x10, ta 0 and ta 8`);
  };
  const call: WaitingCall = new WaitingCall(cpu, work, blame);
  const text = segmentAt(entry);
  return {
    blame,
    forgives: program ? forgiverOf(cpu, program, blame) : () => false,
    trap: (number) =>
      call.make(number, () =>
        isKernelTrap(number) ? describeSystemCall(process) : (functionOf(number) ?? `ta ${number}`),
      ),
    instruction: (word) => call.make(word, () => instructions.nameOfInstruction(word)),
    endsAt(address) {
      if (!text) return undefined;
      if (address === text.address + text.data.length) return 0;
      if (address !== RETURN_ADDRESS || !isCalled) return undefined;
      return givesResult(text.data.subarray(entry - text.address)) ? cpu.r[O0] & 0xff : 0;
    },
  };
}

/**
 * Sun's cc has the kernel carry out unaligned accesses, so its users leave `.align` out after a string and never know.
 * Under gcc that is a bus error. So an access is done, with a warning, if only its label's place makes it unaligned.
 */
function forgiverOf(
  cpu: HostedSparcCpu,
  { segments, labels }: Program,
  blame: Supervisor['blame'],
): Supervisor['forgives'] {
  const told = new Set<string>();
  const ascending = labels.toSorted((a, b) => a.address - b.address);
  const alignmentOf = (offset: number): number => (offset | 8) & -(offset | 8);
  return (at) => {
    const segment = segments.find(({ address, data }) => at >= address && at < address + data.length);
    const label = segment && ascending.findLast(({ address }) => address <= at && address >= segment.address);
    if (!label || alignmentOf(at - label.address) <= alignmentOf(at)) return false;
    if (told.has(label.name)) return true;
    told.add(label.name);
    cpu.machine.warn(blame(`${label.name} is unaligned, which only Sun's cc forgives; put .align before it`, cpu.pc));
    return true;
  };
}

/** False for a `main` that saves a window and never sets its result, which would otherwise be its own argc. */
function givesResult(code: Uint8Array): boolean {
  const [I0, SAVE, RESTORE] = [24, 0x3c, 0x3d];
  let saves = 0;
  for (const word of wordsOf(code)) {
    const [format, rd, op3] = [word >>> 30, (word >>> 25) & 31, op3Of(word)];
    if (format === 2 && op3 === SAVE && ++saves === 2) break;
    const isWrite = format === 2 || (format === 3 && (op3 & 0x24) === 0) || (format === 0 && op3 >> 3 === 4);
    if ((isWrite && rd === I0) || (format === 2 && op3 === RESTORE && rd === O0)) return true;
  }
  return saves === 0;
}
