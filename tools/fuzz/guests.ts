// Machines around a few words of code: on every board, and under every kind of host call.
import { writeElf } from '../../src/formats/elf-writer.js';
import { type NamedFile } from '../../src/formats/file.js';
import { makeHeader } from '../../src/formats/sys161-image.js';
import { assembleSources, dialectNamed } from '../../src/isa/assembly.js';
import type { Program } from '../../src/assembler/program.js';
import { decodeSource } from '../../src/assembler/source.js';
import { BOARDS } from '../../src/boards/index.js';
import type { System } from '../../src/engine/system.js';
import type { InstructionSet } from '../../src/engine/table.js';
import { type Isa } from '../../src/isa/descriptor.js';
import { isaOfDialect, type DialectName } from '../../src/isa/index.js';
import { mips } from '../../src/isa/mips/index.js';
import { MemoryDisk } from '../../src/machine/memory-disk.js';
import { type Options } from '../../src/session/spec.js';
import { assembledSystem, bootSystem, programSystem } from '../lib/machines.js';

export const MEMORY = 4 * 2 ** 20;

export type Settings = Pick<Options, 'engine' | 'reboot' | 'dirs'>;

export interface Platform {
  name: string;
  dialect: DialectName;
  bigEndian: boolean;
  /** Where its code goes. */
  address: number;
  start(program: Program, settings: Settings): System;
}

export const ignore = (): void => {};

export function assembleText(text: string, dialect?: DialectName): Program {
  return assembleSources([decodeSource('fuzz.s', Buffer.from(text))], { dialect });
}

export const tableOf = (dialect: DialectName): InstructionSet => dialectNamed(dialect).isa;

export function startWords(platform: Platform, words: readonly number[], settings: Settings = {}): System {
  const { dialect, bigEndian, address } = platform;
  const data = Buffer.from(Uint32Array.from(words).buffer);
  const segments = [{ name: '.text', address, data: bigEndian ? data.swap32() : data, code: true }];
  const labels = [{ name: 'main', address, size: data.length, global: true }];
  const layout = { entry: address, segments, labels, lines: new Map(), warnings: [] };
  const system = platform.start({ dialect, delaySlots: false, bigEndian, ...layout }, settings);
  system.cpu.engine.compileEagerly();
  return system;
}

export function writeWords({ machine, cpu }: System, address: number, words: number[]): void {
  const data = Buffer.from(Uint32Array.from(words).buffer);
  cpu.writeVirtual(address, machine.options.bigEndian ? data.swap32() : data);
}

const KERNEL_DIALECTS: Record<string, DialectName> = { mips: 'spim', sparc: 'sparc', dlx: 'dlxos' };
const BOARDS_WITH_DISKS = ['malta', 'simple', 'dlxos', 'sys161'];

/** Without the note by which `run` would know it for an assembled source. */
function asElf(program: Program): NamedFile {
  const { machines, flags } = isaOfDialect(program.dialect).elf;
  return { name: 'fuzz.elf', bytes: writeElf({ ...program, machine: machines[0], flags }, {}) };
}

function onBoard(board: string, isa: Isa, bigEndian: boolean): Platform {
  return {
    name: `${board} ${isa.name} ${bigEndian ? 'big' : 'little'}`,
    dialect: KERNEL_DIALECTS[isa.name],
    bigEndian,
    address: isa === mips ? 0x8001_0000 : board === 'leon3' ? 0x4000_0000 : 0x1_0000,
    start(program, settings) {
      const disk = BOARDS_WITH_DISKS.includes(board) ? new MemoryDisk(2 ** 20) : undefined;
      const isSys161 = board === 'sys161';
      if (isSys161) disk?.write(0, makeHeader());
      const memory = Math.min(MEMORY, BOARDS[board].load().memory.max);
      const semihosting = settings.dirs !== undefined && isa === mips && !isSys161;
      const dirs = semihosting || isSys161 || board === 'dlxos' ? settings.dirs : undefined;
      return bootSystem({
        ...settings,
        dirs,
        semihosting,
        board,
        kernel: asElf(program),
        disk,
        memory,
        ...(isSys161 && { cpus: 3, quantum: 20 }),
        clock: 'virtual',
      });
    },
  };
}

export const MACHINES = Object.entries(BOARDS).flatMap(([board, { isas }]) =>
  isas.flatMap((isa) =>
    (isa.looksBigEndian && board !== 'sys161' ? [false, true] : [true]).map((big) => onBoard(board, isa, big)),
  ),
);

const HOSTED_DIALECTS = ['spim', 'mars', 'dlxsim', 'windlx', 'dasit', 'gnu', 'sparc', 'sparcsim'] as const;

export const SIMULATORS = HOSTED_DIALECTS.map((dialect): Platform => ({
  name: dialect,
  dialect,
  bigEndian: isaOfDialect(dialect) !== mips,
  address: isaOfDialect(dialect) === mips ? 0x40_0000 : 0x100,
  start: (program, settings) => assembledSystem(program, { ...settings, clock: 'virtual' }),
}));

export const LINUXES = [false, true].map((bigEndian): Platform => ({
  name: `linux ${bigEndian ? 'big' : 'little'}`,
  dialect: 'spim',
  bigEndian,
  address: 0x40_0000,
  start: (program, settings) => programSystem(asElf(program), { ...settings, memory: 16 * MEMORY, clock: 'virtual' }),
}));

export const PLATFORMS = [...MACHINES, ...SIMULATORS, ...LINUXES];

/** Cases hold a platform's name, which reads better in a failure's report than the platform would. */
export const namesOf = (platforms: readonly Platform[]): string[] => platforms.map(({ name }) => name);

export const platformNamed = (name: string): Platform => PLATFORMS[namesOf(PLATFORMS).indexOf(name)];

const LOOPS: Record<string, string> = {
  mips: 'main: addiu $t0, $t0, 1\n sw $t0, -8($sp)\n lw $t1, -8($sp)\n b main\n nop',
  sparc: 'main: add %g1, 1, %g1\n ba main\n nop',
  dlx: 'main: addui r1, r1, 1\n sw 0x2000(r0), r1\n j main\n nop',
};

/** A guest that counts for ever. */
export function startLoop(name: string, settings: Settings = {}): System {
  const platform = platformNamed(name);
  const { segments, bigEndian } = assembleText(LOOPS[isaOfDialect(platform.dialect).name], platform.dialect);
  const code = Buffer.from(segments[0].data);
  const read = (n: number): number => (bigEndian ? code.readUInt32BE(4 * n) : code.readUInt32LE(4 * n));
  return startWords(
    platform,
    Array.from({ length: code.length / 4 }, (_, n) => read(n)),
    settings,
  );
}
