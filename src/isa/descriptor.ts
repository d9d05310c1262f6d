import type { CodeLines } from '../assembler/code-lines.js';
import type { Dialect, DialectChoices } from '../assembler/dialect.js';
import type { Program } from '../assembler/program.js';
import type { Cpu } from '../engine/cpu.js';
import type { System } from '../engine/system.js';
import type { Elf, ElfTarget } from '../formats/elf.js';
import type { NamedFile } from '../formats/file.js';
import type { MachineOptions } from '../machine/machine.js';
import type { Activation } from './activation.js';
import type { Rules } from './diagnosis-rules.js';
import type { GdbTarget } from './gdb-target.js';
import type { Glossary } from './glossary.js';

export type StandaloneOptions = Partial<Pick<MachineOptions, 'clock' | 'engine'>> & { argv: readonly unknown[] };

/**
 * All that the rest of mipsbox knows of an ISA. Every start reads the descriptors, so one holds only small facts, and
 * reaches its table and the like through deferred imports.
 */
export interface Isa<DialectName extends string = string> {
  /** As its instruction tables, the library and snapshots have it. */
  name: string;
  /** For messages. */
  title: string;
  elf: {
    /** The values of e_machine. The first is the one to write. */
    machines: readonly number[];
    /** The e_flags to write. */
    flags: number;
    /** Why such a file cannot even be read, and why one that was read cannot be run. Each follows the file's name. */
    explainTarget?(target: ElfTarget): string | undefined;
    explainFlags?(flags: number): string | undefined;
  };
  /** The byte order of a raw image. An ISA without this is always big-endian. */
  looksBigEndian?(image: Uint8Array): boolean;
  /** For an ISA in which memory shows at several addresses from reset on. */
  aliases?: {
    /** Where a program that starts at `entry`, or at the reset vector, finds what was loaded at `at`. */
    seenAt(at: number, entry: number | undefined): number;
    /** The same for any two addresses of one byte. */
    toPhysical(address: number): number;
  };

  dialects: readonly DialectName[];
  /** The one whose table reads the files of other tools. */
  usualDialect: DialectName;
  /** What its dialects leave to the user. */
  choices?: readonly (keyof DialectChoices)[];
  /** Its syntax, and its instruction table. */
  dialect(name: DialectName, choices: DialectChoices): Dialect;
  /** How the ISAs of the first release are told apart. A later ISA or dialect has `claim` instead. */
  guess?: {
    /** Matches a statement that suggests this ISA. */
    sign: RegExp;
    /** Matches one that no earlier ISA has. */
    sureSign?: RegExp;
    dialect(lines: CodeLines): DialectName;
  };
  /**
   * The dialect, if the source has signs of one. A claim counts only for a source that the guessed dialect refuses, so
   * it cannot change what a source means that ran before. `sign` spares other sources the loading of `dialect`.
   */
  claim?: { sign: RegExp; dialect(lines: CodeLines): DialectName | undefined };
  /** Whether its simulators load a list of sources, so that the words after a program may be more of it. */
  takesSourceLists?: boolean;
  /** For an ISA whose dialects differ in their encodings: the programs that other assemblers made. */
  binaries?: {
    /** For a format of its own. Undefined if the file is not in it. */
    fromObject(file: NamedFile, dialect?: string): Program | undefined;
    fromElf(elf: Elf, dialect?: string): Program;
  };
  /** For a machine that has no host calls, and so needs no environment in src/hosted. */
  standalone?(program: Program, options: StandaloneOptions): System;
  /** For instructions that are not 32-bit words: the first one in `bytes`, as a listing writes it. */
  readInstruction?(bytes: Uint8Array): { length: number; text: string };

  /** Its mnemonics in words, for an editor. */
  glossary?(dialect: string): Glossary;
  gdbTarget(cpu: Cpu): GdbTarget;
  /** For a case of `test` that calls one function. */
  callingConvention?: CallingConvention;
  /** Up to `limit` frames, the innermost first. */
  unwind?(cpu: Cpu, limit: number): Activation[];
  /** Undefined for a CPU whose privileged model the rules do not know. */
  diagnosisRules?(cpu: Cpu): Rules | undefined;
  /** What the timing models cannot work out from its table. */
  pipelineRoles: {
    /** Whether integer multiplies and divides have a unit apart from the FPU's. */
    hasMuldiv: boolean;
    /** The number that a source gives the register at this word of the `fpr` or `f` bank, or the double that holds it. */
    floatNumber(word: number, isDouble: boolean): number;
    /** The unit that does an instruction, where its mnemonic is not like MIPS32's or DLX's. */
    unitOf?(mnemonic: string): 'int' | 'add' | 'mul' | 'div' | undefined;
    /** Matches the instructions that read their destination only to keep some or all of it. */
    keepsDestination?: RegExp;
    /** Matches those that copy a window of registers, which hardware only renames. They depend on their operands alone. */
    movesWindow?: RegExp;
    /** The name of a register at some word of a bank that is neither the general nor the FP one. */
    nameOf?(bank: string, word: number): string | undefined;
    /** How far past a call its function returns, where register 31 does not say. */
    returnsPast?: number;
    /** Whether an address bypasses the caches whatever memory it reaches. */
    isUncached?(address: number): boolean;
    /** The pipelines of its simulators, by name, each as the `--pipeline` of a built-in model that makes it. */
    models?: Readonly<Record<string, string>>;
  };
}

/** By the numbers of general registers. */
export interface CallingConvention {
  arguments: readonly number[];
  /** How far above the stack pointer the arguments go for which there is no register. */
  furtherArgumentsAt: number;
  result: number;
  stackPointer: number;
  link: number;
  /** A function returns so far past the address in `link`. */
  returnOffset?: number;
  /** Holds the function's own address, for position-independent code. */
  callee?: number;
  /** Besides the stack pointer. */
  preserved: readonly number[];
}
