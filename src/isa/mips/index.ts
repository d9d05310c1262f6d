import type { Isa } from '../descriptor.js';
import /* defer */ * as unwinder from './backtrace.js';
import { looksBigEndian } from './byte-order.js';
import type { MipsCore } from './core/cpu.js';
import /* defer */ * as diagnosis from './diagnosis/rules.js';
import /* defer */ * as syntax from './dialects/dialect.js';
import /* defer */ * as guesses from './dialects/guess.js';
import { explainFlags } from './elf-flags.js';
import /* defer */ * as gdb from './gdb.js';
import /* defer */ * as words from './glossary.js';
import { isUnmapped, physicalAsUnmapped, toPhysical } from './segments.js';

const EM_MIPS = 8;
const EM_MIPS_RS3_LE = 10;

/** MIPS32 Release 2 and the o32 ABI. */
const ELF_FLAGS = 0x7000_1000;

const MIPS64 = 'is a 64-bit MIPS64 file, and mipsbox runs MIPS32; build it with -march=mips32r2 -mabi=32';

export const mips: Isa<'spim' | 'mars'> = {
  name: 'mips',
  title: 'MIPS',
  elf: {
    machines: [EM_MIPS, EM_MIPS_RS3_LE],
    flags: ELF_FLAGS,
    explainTarget: ({ elfClass }) => (elfClass === 2 ? MIPS64 : undefined),
    explainFlags,
  },
  looksBigEndian,
  aliases: {
    // Load addresses are physical, unless the program itself runs mapped.
    seenAt: (at, entry) => (entry === undefined || isUnmapped(entry) ? physicalAsUnmapped(at) : at),
    toPhysical,
  },
  dialects: ['spim', 'mars'],
  usualDialect: 'spim',
  choices: ['delaySlots', 'bigEndian', 'layout'],
  dialect: (name, choices) => syntax.mipsDialect(name, choices),
  guess: {
    sign: /\$(?:zero|at|[vatsk]\d|[sfg]p|ra|f?\d+)\b|^syscall\b/,
    dialect: (lines) => guesses.guessDialect(lines),
  },
  glossary: () => words.GLOSSARY,
  gdbTarget: (cpu: MipsCore) => gdb.gdbTarget(cpu),
  // prettier-ignore
  callingConvention: {
    arguments: [4, 5, 6, 7], furtherArgumentsAt: 16, result: 2, stackPointer: 29, link: 31, callee: 25,
    preserved: [16, 17, 18, 19, 20, 21, 22, 23, 30],
  },
  unwind: (cpu: MipsCore, limit) => unwinder.unwind(cpu, limit),
  diagnosisRules: (cpu) => diagnosis.rulesFor(cpu),
  pipelineRoles: {
    isUncached: (address) => address >>> 29 === 5,
    hasMuldiv: true,
    floatNumber: (word, isDouble) => (word >> 1) + (isDouble ? 0 : word & 1),
  },
};
