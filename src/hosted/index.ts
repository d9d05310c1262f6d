// The registry of the environments that run a program with no kernel.
import type { Program } from '../assembler/program.js';
import type { System } from '../engine/system.js';
import type { Elf } from '../formats/elf.js';
import type { Isa } from '../isa/descriptor.js';
import { isaOfDialect, type DialectName, type Executable } from '../isa/index.js';
import { mips } from '../isa/mips/index.js';
import { sparc } from '../isa/sparc/index.js';
import { InputError } from '../machine/errors.js';
import /* defer */ * as dlx from './dlx/system.js';
import /* defer */ * as linux from './linux/system.js';
import /* defer */ * as linuxSpace from './linux/memory/layout.js';
import /* defer */ * as mips64 from './mips64/system.js';
import type { HostedOptions } from './options.js';
import /* defer */ * as sparcSigns from './sparc/signs.js';
import /* defer */ * as sparcSystem from './sparc/system.js';
import /* defer */ * as spim from './spim/system.js';

/** Answers the host calls of a teaching simulator. */
type Simulator = (program: Program, options: HostedOptions) => System;

interface Simulators {
  dialects: readonly DialectName[];
  create: Simulator;
  /** For dialects that kernels are written in too: whether a program is none. `board` is that of --board. */
  needsHost?(program: Program, board?: string): boolean;
}

const SIMULATORS: readonly Simulators[] = [
  {
    dialects: ['spim', 'mars'],
    create: (program, options) => spim.createSpimSystem(program, options),
    needsHost: ({ entry }, board) => board === undefined || entry < linuxSpace.USER_END,
  },
  {
    dialects: ['dlxsim', 'windlx', 'dasit', 'gnu'],
    create: (program, options) => dlx.createDlxSystem(program, options),
    needsHost: (_, board) => board === undefined,
  },
  {
    dialects: ['edumips64', 'winmips64'],
    create: (program, options) => mips64.createMips64System(program, options),
  },
  {
    dialects: ['sparc', 'sparcsim'],
    create: (program, options) => sparcSystem.createSparcSystem(program, options),
    needsHost: (program) => sparcSigns.needsHost(program),
  },
];

/** Answers the system calls of an operating system, for the executables that a compiler makes. */
interface Kernel {
  isa: Isa;
  /** False for a file that lies where only a kernel can. */
  takes(elf: Elf, board?: string): boolean;
  /** Where a cross compiler keeps its libraries, if they can be used. */
  usualSysroot?(elf: Elf): string;
  create(program: Elf, options: HostedOptions): System;
}

const KERNELS: readonly Kernel[] = [
  {
    isa: mips,
    takes: ({ segments }) => segments.every(({ virtual }) => virtual < linuxSpace.USER_END),
    usualSysroot: ({ bigEndian }) => `/usr/${bigEndian ? 'mips' : 'mipsel'}-linux-gnu`,
    create: (program, options) => linux.createLinuxSystem({ ...options, program }),
  },
  {
    isa: sparc,
    // A board with RAM at 0 has its programs at the same addresses.
    takes: (elf, board) => board === undefined && sparcSigns.isUserProgram(elf),
    create: (program, options) => sparcSystem.createSparcProcess(program, options),
  },
];

const simulatorsOf = (dialect: string): Simulators | undefined =>
  SIMULATORS.find(({ dialects }) => dialects.some((name) => name === dialect));

export function simulatorFor(dialect: string): Simulator | undefined {
  const create = simulatorsOf(dialect)?.create ?? isaOfDialect(dialect).standalone;
  if (!create) return undefined;
  return (program, options) => {
    if (!program.segments.some(({ code }) => code)) throw new InputError('the program has no instructions to run');
    return create(program, options);
  };
}

/** Whether an ELF file that `asm` wrote could be meant for `boot`. */
export const mayBeKernel = (program: Program, board?: string): boolean =>
  simulatorsOf(program.dialect)?.needsHost?.(program, board) === false;

export const kernelFor = (elf: Executable): Kernel | undefined => KERNELS.find(({ isa }) => isa === elf.isa);
