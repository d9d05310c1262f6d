// The one table of options. Flags and their help, the library's types and checks, and what snapshots and recordings
// remember all derive from it, so a new option is a row here and the code that reads it from the spec.
import type { SlotOptions } from '../boards/board.js';
import { BOARDS } from '../boards/index.js';
import { TRACE_KINDS } from '../debug/trace-kinds.js';
import type { StreamKinds } from '../hosted/linux/files/streams.js';
import { DIALECT_NAMES } from '../isa/index.js';
import { mips } from '../isa/mips/index.js';
import { CPU_NAMES } from '../isa/mips/privileged/models.js';
import { LAYOUT_NAMES } from '../isa/mips/layouts.js';
import type { Disk } from '../machine/disk.js';
import { InputError } from '../machine/errors.js';
import { listOf, oneOf } from './checks.js';
import type { Drive } from './host.js';
import { flagOf, isSet, type Face, type Option } from './option.js';
import {
  ADDRESS,
  ADDRESS_MAP,
  choice,
  COUNT,
  DUMP,
  FILE,
  GDB_PORT,
  INSTRUCTION_RANGE,
  list,
  oneOrMore,
  PORT,
  PORT_PAIR,
  range,
  records,
  SECONDS,
  SHARD,
  SIZE,
  subset,
  SWITCH,
  text,
  TEXT,
  VARIABLES,
  type Input,
  type Value,
} from './values.js';

const BOOT = ['boot', 'boot()'] as const;
const KERNELS = [...BOOT, 'test'] as const;
const PROGRAMS = ['run', 'loadProgram()', 'test'] as const;
const GUESTS = [...BOOT, ...PROGRAMS] as const;
const SOURCES = [...PROGRAMS, 'asm', 'assemble()'] as const;
const ONE_RUN = ['boot', 'run'] as const;
const READERS = ['lsdisk', 'cpdisk'] as const;
const MKDISK = ['mkdisk', 'makeImage()'] as const;

const OUTPUT = text('a file to write');
const DISKS = oneOrMore(TEXT) as Value<string | readonly string[], string | readonly string[] | Disk>;
const FILES = list(text('a file'));
const STREAMS: Value<StreamKinds> = { ...listOf(oneOf(['terminal', 'pipe', 'file'])), declaration: 'never' };
const TRACES = subset(TRACE_KINDS, (word) => word.replace(/^system.?calls$/, 'syscalls'));

const DRIVES = records<Drive>({
  unit: range(0, 255),
  isVirtio: SWITCH,
  format: oneOf(['raw', 'qcow2']),
  readOnly: SWITCH,
  discardWrites: SWITCH,
});

const SLOTS = records<SlotOptions>({
  slot: range(0, 31),
  device: oneOf(['mainboard', 'oldmainboard', 'serial', 'timer', 'disk', 'emufs', 'random', 'trace']),
  rpm: range(60, 2 ** 31),
  paranoid: SWITCH,
  nodoom: SWITCH,
});

type Rows = Record<string, Option>;

// prettier-ignore
const SUITE = {
  cases: { value: text('a folder'), on: ['test'],
    help: 'run every NAME.in, NAME.expected and NAME.case in this folder on every submission' },
  single: { value: SWITCH, on: ['test'], needs: ['cases'], help: 'each folder or zip is one submission, not a class' },
  main: { value: TEXT, on: ['test'], needs: ['cases'], help: 'the file to run, in a submission that has several' },
  include: { value: list(text('a folder')), on: ['test'], needs: ['cases'],
    help: 'a folder of your own files, which submissions may .include' },
  exact: { value: SWITCH, on: ['test'], help: 'compare output byte for byte, and give input as it was saved' },
  format: { value: choice(['tap', 'junit', 'csv', 'gradescope', 'html', 'json']), on: ['test'],
    help: 'the kind of report (default: tap)' },
  merge: { value: SWITCH, on: ['test'], help: "run nothing, and make one report of the shards' JSON reports" },
  output: { value: OUTPUT, on: ['test', 'asm'], alias: 'o',
    help: 'write the report to this file instead of to stdout',
    helpFor: { asm: "the file to write (default: the first source's name, with .elf)" } },
  jobs: { value: range(1, 256), on: ['test'], alias: 'j', help: 'how many programs run at once (default: one a core)' },
  shard: { value: SHARD, on: ['test'], help: 'I/N: run only the Ith of N equal parts' },
} as const satisfies Rows;

// prettier-ignore
const MACHINE = {
  kernel: { value: FILE, on: BOOT, flag: false, stored: 'contents',
    help: 'an ELF, S-record, Intel HEX or .dlx.obj file, which may be gzipped' },
  program: { value: FILE, on: [], stored: 'contents', help: 'a Linux executable or an assembly source' },
  args: { value: list(TEXT), on: ['boot()', 'loadProgram()'], stored: 'value', help: "the guest's arguments" },
  argv0: { value: TEXT, on: [], stored: 'value', help: "a guest's argv[0], if that is not its path" },
  stackSize: { value: SIZE, on: [], stored: 'value', help: "the limit on a Linux program's stack" },
  linuxCalls: { value: COUNT, on: [], stored: 'value', help: "which release's system calls a recording was made with" },
  kernelRelease: { value: TEXT, on: [], stored: 'value', help: 'the release that uname gives a Linux program' },
  streams: { value: STREAMS, on: [], stored: 'value', help: 'what a program takes its standard streams for' },
  board: { value: TEXT, on: KERNELS, stored: 'value',
    help: `${Object.keys(BOARDS).join(', ')} (default: the usual one for the file)` },
  memory: { value: SIZE, on: GUESTS, stored: 'value',
    help: 'the most that a Linux program may map (default: its whole 2G)',
    helpFor: { boot: 'the size of RAM (default: 256M on malta)', 'boot()': 'the size of RAM',
      test: "what a Linux program may map, or a kernel's RAM" } },
  smallMemory: { value: SWITCH, on: [], stored: 'value',
    help: 'a program with no kernel gets only some megabytes of memory' },
  rom: { value: FILE, on: KERNELS, stored: 'contents', help: 'a raw or ELF ROM; execution starts at the reset vector' },
  initrd: { value: FILE, on: KERNELS, stored: 'contents', help: 'an initial RAM disk for the kernel' },
  append: { value: TEXT, on: KERNELS, stored: 'value', help: "the kernel's command line" },
  disk: { value: DISKS, on: KERNELS, stored: 'path', help: 'a raw or qcow2 disk image; each is the next IDE unit',
    helpFor: { test: 'a raw or qcow2 disk image, of which each kernel sees a fresh copy' } },
  drives: { value: DRIVES, on: [], stored: 'value', help: 'for each disk, how it is attached' },
  backing: { value: FILES, on: [...KERNELS, ...READERS], stored: 'grant',
    help: "a file or a folder, besides its own, where a qcow2 image's backing file may be" },
  discardWrites: { value: SWITCH, on: BOOT, stored: 'value', help: 'leave the disk image unchanged' },
  add: { value: FILES, on: KERNELS, stored: 'path', help: 'put a host file in the root of the default disk' },
  maps: { value: list(ADDRESS_MAP), on: KERNELS, flag: 'map', stored: 'value', only: mips,
    help: 'a preset TLB mapping, VIRTUAL:PHYSICAL:SIZE', helpFor: { 'boot()': 'mappings that the TLB starts with' } },
  semihosting: { value: SWITCH, on: KERNELS, stored: 'value', only: mips,
    help: "answer a bare-metal MIPS program's UHI calls, for the standard streams and files" },
  reboot: { value: SWITCH, on: KERNELS, stored: 'value',
    help: "a guest's reset restarts the machine instead of ending the run" },
  sysroot: { value: TEXT, on: PROGRAMS, stored: 'grant',
    help: "the folder of the shared libraries, read-only (default: Debian's cross sysroot)" },
  dirs: { value: list(text('a folder')), on: GUESTS, flag: 'dir', stored: 'grant',
    help: 'a host folder that the guest may read and write',
    helpFor: { boot: 'with --semihosting, or on dlxos or sys161: a host folder that the guest may read and write' } },
  env: { value: VARIABLES, on: PROGRAMS, stored: 'value',
    help: "an environment variable, NAME=VALUE; NAME alone passes on the host's",
    helpFor: { 'loadProgram()': 'the environment variables' } },
} as const satisfies Rows;

const MOUNTS = records<{ tag?: string; readOnly?: boolean }>({ tag: TEXT, readOnly: SWITCH });

/** The same cards with no cables in them, and the same serial ports with only the console on any. */
const unplugged = (nets: string[]): string[] =>
  nets.map((net) => ['none', ...(net.match(/(?<=^|,)(model|mac|macaddr)=[\w:-]+/g) ?? [])].join());
const disconnected = (lines: string[]): string[] =>
  lines.map((line) => (/^(mon:)?stdio$/.test(line) ? 'stdio' : 'null'));

// prettier-ignore
const FITTINGS = {
  net: { value: list(TEXT), on: BOOT, stored: 'value', withoutGrants: unplugged,
    help: 'a network card and what it is joined to: user, socket or stream, then any ,NAME=VALUE' },
  forward: { value: list(PORT_PAIR), on: BOOT, needs: ['net', ' user'],
    help: "HOSTPORT:GUESTPORT: a TCP port of 127.0.0.1 that leads to the guest's" },
  pcap: { value: OUTPUT, on: ['boot'], help: "write the network's packets to this file, for Wireshark" },
  share: { value: list(text('a folder')), on: BOOT, stored: 'grant',
    help: 'a host folder that Linux mounts over 9p, by the tag `share`' },
  mounts: { value: MOUNTS, on: [], stored: 'value', help: 'for each shared folder, how it is offered' },
  serial: { value: list(TEXT), on: BOOT, stored: 'value', withoutGrants: disconnected,
    help: 'where the next serial port leads: stdio, null, pty, file:PATH, pipe:PATH, unix:PATH or tcp:HOST:PORT' },
  flash: { value: TEXT, on: [], stored: 'path', help: 'the file that holds the boot flash' },
  flashDrive: { value: DRIVES, on: [], stored: 'value', help: 'how that file is attached' },
  swappedRom: { value: SWITCH, on: [], stored: 'value', help: "a raw ROM may have its words swapped, as QEMU's does" },
  skipsRom: { value: SWITCH, on: [], stored: 'value', help: 'with both a ROM and a kernel, it starts at the kernel' },
  date: { value: range(0, 2 ** 48), on: [], stored: 'value', help: 'the time of power-on, in milliseconds since 1970' },
  nsPerInstruction: { value: range(1, 1024), on: [], stored: 'value', help: "the virtual clock's pace" },
  realIdle: { value: SWITCH, on: [], stored: 'value', help: "the virtual clock's idle time passes with the host's" },
} as const satisfies Rows;

// prettier-ignore
const RUN = {
  engine: { value: choice(['jit', 'interpreter']), on: GUESTS, help: 'how instructions are run (default: jit)' },
  clock: { value: choice(['real', 'virtual']), on: GUESTS, stored: 'value',
    help: 'virtual counts instructions, skips idle time and repeats exactly (default: real, except on dlxos, on sys161 and often with --web)' },
  paced: { value: SWITCH, on: [], help: "in a steered run, the virtual clock has today's date and lets idle time pass" },
  maxInstructions: { value: COUNT, on: [...ONE_RUN, 'test'],
    help: 'stop after this many instructions, with status 124',
    helpFor: { test: 'fail a program after this many instructions' } },
  timeout: { value: SECONDS, on: [...ONE_RUN, 'test'], help: 'stop after this many seconds, with status 124',
    helpFor: { test: 'fail a program after this many seconds (default: 60)' } },
  until: { value: TEXT, on: ONE_RUN, help: 'stop with status 0 at a symbol, an address, or the `end` of a code section' },
  dumpState: { value: OUTPUT, on: ONE_RUN, help: 'write the registers to this file as JSON at exit; - is stderr' },
  dump: { value: list(DUMP), on: ['run', 'asm'],
    help: 'WHAT:FORMAT:FILE writes memory as MARS does, as in .text:HexText:code.txt' },
  vcd: { value: OUTPUT, on: ONE_RUN, help: "write the transactions of the 5K's EC bus to this file, as a waveform" },
  vcdBus: { value: TEXT, on: ONE_RUN, needs: ['vcd', ' to name the file'],
    help: "the bus's wait states and burst order, as in read-waits=3,order=sub-block" },
  stats: { value: OUTPUT, on: ONE_RUN, help: 'write statistics to this file as JSON at exit; - is stderr' },
  bitmap: { value: OUTPUT, on: ['run'], help: "write MARS's bitmap display to this file as a PNG at exit" },
  bitmapDisplay: { value: TEXT, on: ['run'],
    help: "such as unit=8,width=256,height=256,base=gp (default: as the source's comments say, or MARS's)" },
  trace: { value: TRACES, on: GUESTS, help: `what to trace: ${TRACE_KINDS.join(',')} or all`,
    helpFor: { test: `show how the trace of a failure ends: ${TRACE_KINDS.join(',')} or all`,
      'boot()': 'what the `trace` event tells of', 'loadProgram()': 'what the `trace` event tells of' } },
  traceFile: { value: OUTPUT, on: ONE_RUN, needs: ['trace', ' to say what to trace'],
    help: 'write the trace here instead of to stderr' },
  traceLimit: { value: SIZE, on: ONE_RUN, help: 'stop with status 124 when a trace comes to this size (default: 4G)' },
  crlf: { value: SWITCH, on: ONE_RUN, help: "put a carriage return before each of the guest's bare line feeds" },
} as const satisfies Rows;

// prettier-ignore
const DEBUGGING = {
  gdb: { value: GDB_PORT, on: ONE_RUN, help: 'wait for gdb on this port of 127.0.0.1; 0 picks a free one' },
  monitor: { value: SWITCH, on: ONE_RUN, help: 'start in the monitor, which reads its commands from stdin' },
  symbols: { value: FILES, on: [...ONE_RUN, 'test'],
    help: "add an ELF file's symbols and lines, such as those of a kernel's user program; FILE@OFFSET moves them" },
  save: { value: OUTPUT, on: ONE_RUN, help: 'write a snapshot of the machine to this file at exit' },
  restore: { value: TEXT, on: ONE_RUN, help: 'start from a snapshot' },
  record: { value: OUTPUT, on: ONE_RUN, help: "write the run's input to this file, with the moments at which it came" },
  replay: { value: TEXT, on: ONE_RUN, help: 'repeat a recorded run' },
  web: { value: PORT, on: ONE_RUN,
    help: 'serve the workbench to a browser; a port may follow (default: 0, any free one)' },
  webHost: { value: TEXT, on: ONE_RUN, needs: ['web'], help: 'the address that --web listens on (default: 127.0.0.1)' },
  paused: { value: SWITCH, on: ONE_RUN, needs: ['web'], help: 'with --web: wait at the first instruction' },
} as const satisfies Rows;

// prettier-ignore
export const TIMING = {
  pipeline: { value: TEXT, on: GUESTS,
    help: "classic, multicycle, scoreboard, tomasulo or a simulator's name, then any ,NAME=VALUE" },
  predictor: { value: TEXT, on: GUESTS, help: 'static, one-bit, two-bit or correlating, then any ,NAME=VALUE' },
  cache: { value: list(TEXT), on: GUESTS,
    help: 'split, unified, instruction or data, then such as ,size=8K,ways=2,block=32' },
  cacheAt: { value: list(TEXT), on: GUESTS, help: 'PLACE:SPEC changes the caches at a symbol or an address' },
  function: { value: TEXT, on: GUESTS, help: 'time only the calls of this function' },
  profile: { value: SWITCH, on: GUESTS, help: 'count by opcode, by function and by branch' },
  diagram: { value: INSTRUCTION_RANGE, on: [...ONE_RUN, 'test'], needs: ['pipeline', ', such as --pipeline classic'],
    help: '[FIRST:]COUNT: draw these instructions stage by cycle' },
  timingFile: { value: OUTPUT, on: ONE_RUN, help: 'write the report here instead of to stderr' },
  dinero: { value: OUTPUT, on: ONE_RUN, help: "write every fetch, load and store to this file, in Dinero's format" },
  dineroFormat: { value: choice(['xdin', 'din']), on: ONE_RUN, needs: ['dinero', ' to name the file'],
    help: "Dinero IV's or Dinero III's (default: xdin)" },
} as const satisfies Rows;

// prettier-ignore
export const ASSEMBLY = {
  dialect: { value: choice(DIALECT_NAMES), on: [...BOOT, ...SOURCES, 'disasm'], stored: 'value',
    help: 'how to read the source (default: guessed)',
    helpFor: { boot: 'the encodings of a DLX kernel (default: guessed)',
      'boot()': 'the encodings of a DLX kernel (default: guessed)',
      disasm: "a source's dialect, or a DLX file's encodings" } },
  delaySlots: { value: SWITCH, on: SOURCES, stored: 'value', help: 'MIPS, MIPS64: run the instruction after each branch' },
  endian: { value: choice(['big', 'little']), on: [...BOOT, ...SOURCES], stored: 'value',
    help: 'MIPS: the byte order (default: little)',
    helpFor: { boot: 'the byte order of a file that does not say (default: guessed)',
      'boot()': 'the byte order of a file that does not say (default: guessed)' } },
  text: { value: ADDRESS, on: SOURCES, stored: 'value', help: 'the address at which .text starts' },
  data: { value: ADDRESS, on: SOURCES, stored: 'value', help: 'the address at which .data starts' },
  entry: { value: text('a label, or top'), on: SOURCES, stored: 'value',
    help: 'the label at which a source starts, or top for its first instruction' },
  layout: { value: choice(LAYOUT_NAMES), on: [...SOURCES, 'disasm'], stored: 'value',
    help: "MARS's memory configuration, with its own expansions of pseudo-instructions" },
  with: { value: FILES as Value<readonly string[], readonly Input[]>, on: PROGRAMS, stored: 'contents',
    help: 'another source file of the same program' },
} as const satisfies Rows;

const ON_MIPS = { on: KERNELS, stored: 'value', only: mips } as const;

// prettier-ignore
const MIPS_CPU = {
  cpu: { ...ON_MIPS, value: choice(CPU_NAMES), help: 'the model (default: 24Kf)' },
  tlbEntries: { ...ON_MIPS, value: COUNT, help: 'the size of the TLB, 16 to 64 (default: 64, or 16 in a 4K)' },
  strictTlb: { ...ON_MIPS, value: SWITCH, help: 'raise Machine Check on duplicate TLB entries' },
  shadowSets: { ...ON_MIPS, value: COUNT, help: 'register sets, 1 to 16 (default: 1)' },
  eic: { ...ON_MIPS, value: SWITCH, help: 'an external interrupt controller' },
  rixi: { ...ON_MIPS, value: SWITCH, help: 'read-inhibit and execute-inhibit bits in the TLB' },
} as const satisfies Rows;

const ON_SYS161 = { on: KERNELS, stored: 'value' } as const;

// prettier-ignore
const SYS161 = {
  cpus: { ...ON_SYS161, value: range(1, 32), help: 'how many CPUs take turns (default: 1)' },
  seed: { ...ON_SYS161, value: range(0, 2 ** 32 - 1),
    help: 'decides their turns, the delays of devices and the random card (default: 0)' },
  quantum: { ...ON_SYS161, value: range(1, 1_000_000), help: 'the longest turn, in instructions (default: 4000)' },
  timedCpu: { value: range(0, 31), on: KERNELS, help: 'the CPU that the timing models follow (default: 0)' },
  doom: { ...ON_SYS161, value: range(1, 2 ** 31 - 1), help: 'cut the power as this disk write begins, with status 3' },
  slots: { value: SLOTS, on: [], stored: 'value', help: 'the cards on the bus' },
} as const satisfies Rows;

// prettier-ignore
const IMAGE = {
  directory: { value: TEXT, on: MKDISK, flag: false, help: "a folder whose contents go in the image's root" },
  size: { value: SIZE, on: MKDISK, help: 'the size of the disk (default: 32M, or more if the files need it)' },
  system: { value: SWITCH, on: MKDISK, help: 'add the mini OS, so that `boot --disk` starts from the image' },
  partition: { value: range(1, 260), on: READERS, help: 'which to read (default: the only one that holds ext2)' },
  force: { value: SWITCH, on: MKDISK, help: 'replace an image that exists' },
} as const satisfies Rows;

/** By their headings in the help. */
export const GROUPS = {
  'The result': SUITE,
  'The machine': MACHINE,
  'Networks, folders and serial lines (docs/network.md)': FITTINGS,
  'The run': RUN,
  Debugging: DEBUGGING,
  'Timing models (docs/timing.md)': TIMING,
  'Sources and encodings': ASSEMBLY,
  'The MIPS CPU': MIPS_CPU,
  'The sys161 board (docs/sys161.md)': SYS161,
  'The image': IMAGE,
};

type Intersection<Union> = (Union extends unknown ? (one: Union) => void : never) extends (all: infer All) => void
  ? All
  : never;
type Table = Intersection<(typeof GROUPS)[keyof typeof GROUPS]>;

export type OptionName = keyof Table;

export const OPTIONS = Object.values(GROUPS).flatMap(Object.entries) as [OptionName, Option][];

export const optionsOn = (face: Face): [OptionName, Option][] => OPTIONS.filter(([, { on }]) => on.includes(face));

type Types<Name extends OptionName> = Table[Name] extends { value: Value<infer Given, infer Held> }
  ? { given: Given; held: Held }
  : never;

/** What was asked for, whichever face it was asked of. */
export type Options = { [Name in OptionName]?: Types<Name>['held'] };

/** The options that a function of the library takes. */
export type OptionsOf<F extends Face> = {
  [
    Name in OptionName as Table[Name] extends { on: readonly (infer On)[] } ? (F extends On ? Name : never) : never
  ]?: Types<Name>['given'];
};

/** A request for a machine. `boot` makes a whole one, `run` hosts a program, and `test` does whichever suits the file. */
export interface Spec extends Options {
  command: 'boot' | 'run' | 'test';
}

export function refuseLoneOptions(spec: Options): void {
  for (const [name, option] of OPTIONS) {
    const [needed, advice = ''] = option.needs ?? [];
    if (needed === undefined || !isSet(spec[name]) || isSet(spec[needed as OptionName])) continue;
    throw new InputError(`--${flagOf(name, option)} needs --${flagOf(needed, {})}${advice}`);
  }
}
