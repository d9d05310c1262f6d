// A machine with a board: its files, its disk and its host calls.
import type { Program } from '../assembler/program.js';
import type { Guest } from '../boards/board.js';
import { createSystem, usualIsaOf } from '../boards/create.js';
import { BOARDS } from '../boards/index.js';
import type { VirtioDisk } from '../devices/virtio/block.js';
import type { System } from '../engine/system.js';
import { isElf, isLinuxProgram } from '../formats/elf.js';
import { refuse, type NamedFile } from '../formats/file.js';
import { explainNotElf } from '../formats/wrong-files.js';
import type { Sandbox } from '../hosted/sandbox.js';
import /* defer */ * as uhi from '../hosted/semihosting.js';
import /* defer */ * as assembly from '../isa/assembly.js';
import { ISAS, readRunnable, type Executable } from '../isa/index.js';
import type { MipsCpu } from '../isa/mips/cpu.js';
import { SECTOR_SIZE, type Disk } from '../machine/disk.js';
import { InputError } from '../machine/errors.js';
import /* defer */ * as fittings from './fittings.js';
import /* defer */ * as hexGuest from './hex-guest.js';
import type { Host } from './host.js';
import { identify, readInput, unpack, type Identified } from './identify.js';
import /* defer */ * as miniOses from './mini-os.js';
import type { MiniOs } from './mini-os.js';
import { flagOf, isSet } from './option.js';
import { OPTIONS, type Spec } from './spec.js';

/** With no kernel and no ROM, it boots the mini OS. */
export function bootMachine(spec: Spec, host: Host, version?: MiniOs): System {
  const [kernel, rom] = [spec.kernel, spec.rom].map((input) =>
    input === undefined ? undefined : unpack(readInput(input, host), host),
  );
  const initrd = spec.initrd === undefined ? undefined : readInput(spec.initrd, host);
  const isMiniOs = !kernel && !rom && spec.flash === undefined;
  const miniOs = isMiniOs || isSet(spec.add) ? (version ?? miniOses.MiniOs.bundled(host)) : undefined;
  const guest = readGuest(kernel, isMiniOs ? miniOs?.rom() : rom, spec);
  refuseOthersOptions(guest, spec);
  const disks: (Disk | undefined)[] = [];
  const virtioDisks: VirtioDisk[] = [];
  let flash: Disk | undefined;
  try {
    openDisks(disks, virtioDisks, spec, host, miniOs);
    const { discardWrites = false, ...how } = spec.flashDrive?.[0] ?? {};
    if (spec.flash !== undefined) flash = host.openDisk(spec.flash, spec.discardWrites || discardWrites, how);
    const fitted = [spec.net, spec.serial, spec.share].some(isSet) ? fittings.fittingsOf(spec, host) : {};
    const system = createSystem(guest, {
      ...spec,
      ...fitted,
      initrd,
      disks,
      disk: disks[0],
      virtioDisks,
      flash,
      sandbox: sandboxMaker(spec, host),
    });
    const { machine, cpu } = system;
    miniOs?.useIn(machine, isMiniOs && !isSet(spec.disk));
    if (spec.semihosting) {
      const argv = [
        spec.argv0 ?? (kernel ?? rom)?.name ?? '',
        ...(spec.append ?? '').split(' ').filter(Boolean),
        ...(spec.args ?? []),
      ];
      new uhi.Semihosting(cpu as MipsCpu, host.sandbox({ dirs: spec.dirs }), argv);
    }
    const takesDirs = machine.parts.has('files') || machine.parts.has('lamebus');
    if (spec.dirs?.length && !takesDirs && spec.command !== 'test') {
      throw new InputError(
        '--dir needs --semihosting, or the dlxos or sys161 board; to give the mini OS a file, use --add',
      );
    }
    return system;
  } catch (error) {
    for (const disk of [...disks, ...virtioDisks.map(({ disk }) => disk), flash]) disk?.close();
    throw error;
  }
}

/** The flags of `test` apply to a mixture of files, and those for sources and hosted programs pass a kernel by. */
export function bootUnderTest(kernel: Executable, spec: Spec, host: Host, version?: MiniOs): System {
  return bootMachine({ ...spec, kernel, dialect: undefined, endian: undefined, discardWrites: true }, host, version);
}

/** For `run` and `test`, with a source whose only host is a board. */
export function bootAssembled(
  board: string | undefined,
  name: string,
  source: Program,
  spec: Spec,
  host: Host,
): System {
  const kernel = asElf(name, source);
  const isReshaped = (spec.board ?? board) !== board || isSet(spec.disk) || spec.rom !== undefined;
  if (spec.command === 'test' && isReshaped) return bootUnderTest(kernel, spec, host);
  const { args, clock, engine, memory } = spec;
  const guest = { isa: kernel.isa, bigEndian: kernel.bigEndian, kernel, source };
  return createSystem(guest, { board, args, clock, engine, memory, sandbox: sandboxMaker(spec, host) });
}

const asElf = (name: string, program: Program): Executable => readRunnable({ name, bytes: assembly.toElf(program) });

function sandboxMaker({ dirs }: Spec, host: Host): (localFiles: readonly string[]) => Sandbox {
  return (localFiles) => host.sandbox({ dirs, localFiles });
}

/** Checks the files against each other, and settles the ISA and the byte order. */
function readGuest(kernelFile: NamedFile | undefined, romFile: NamedFile | undefined, spec: Spec): Guest {
  const wantsBig = spec.endian && spec.endian === 'big';
  const prepare = (file: NamedFile, role: 'kernel' | 'rom', other?: NamedFile): Executable | NamedFile => {
    const found = identify(file);
    if (found.kind !== 'hex') return asBootable(file, found);
    // It says nothing of its ISA or byte order, but an ELF file beside it does.
    const beside = other && isElf(other.bytes) ? readRunnable(other) : undefined;
    const isa = beside?.isa ?? usualIsaOf(spec.board);
    return prepare(hexGuest.fromHexFile(file, role, isa, beside?.bigEndian ?? wantsBig), role);
  };
  const kernel = kernelFile && prepare(kernelFile, 'kernel', romFile);
  if (kernel && !isExecutable(kernel)) throw refuse(kernel, explainNotElf(kernel));
  const rom = romFile && prepare(romFile, 'rom', kernel);
  const elfRom = rom && isExecutable(rom) ? rom : undefined;
  if (rom?.bytes.length === 0) throw refuse(rom, 'is empty; check the command that made it');
  if (kernel && elfRom && describeTarget(kernel) !== describeTarget(elfRom)) {
    const both = `is for ${describeTarget(kernel)}, but the ROM is for ${describeTarget(elfRom)}`;
    throw refuse(kernel, `${both}; they need the same machine and byte order`);
  }
  const elf = kernel ?? elfRom;
  if (elf) {
    if (wantsBig === !elf.bigEndian) throw refuse(elf, `is for ${describeTarget(elf)}; leave out --endian`);
    return { isa: elf.isa, bigEndian: elf.bigEndian, kernel, rom };
  }
  const isa = usualIsaOf(spec.board);
  if (isa.looksBigEndian)
    return { isa, bigEndian: wantsBig ?? (rom !== undefined && isa.looksBigEndian(rom.bytes)), rom };
  if (wantsBig === false) throw new InputError(`a ${isa.title} CPU is big-endian; leave out --endian`);
  return { isa, bigEndian: true, rom };
}

const isExecutable = (file: NamedFile): file is Executable => 'isa' in file;

/** A file that does not say where it goes stays as it is. */
function asBootable(file: NamedFile, found: Identified): Executable | NamedFile {
  if (found.kind === 'object') return asElf(file.name, found.program);
  if (found.kind !== 'elf') return file;
  if (isLinuxProgram(found.elf)) throw refuse(file, 'is a Linux program, not a kernel; start it with `mipsbox run`');
  return found.elf;
}

function describeTarget({ isa, bigEndian }: Executable): string {
  return `${bigEndian ? 'big' : 'little'}-endian ${isa.title}`;
}

function refuseOthersOptions({ isa }: Guest, spec: Spec): void {
  for (const [name, option] of OPTIONS) {
    if (!option.only || option.only === isa || !isSet(spec[name])) continue;
    throw new InputError(
      `--${flagOf(name, option)} is for ${option.only.title} only, and this is a ${isa.title} machine`,
    );
  }
  if (spec.dialect !== undefined && !isa.binaries) {
    const titles = ISAS.filter(({ binaries }) => binaries).map(({ title }) => title);
    throw new InputError(`--dialect is for ${titles.join(' and ')} kernels only`);
  }
}

/** Fills in `units` and `cards`. A machine gets the default disk if it boots the mini OS, or has files to add. */
function openDisks(
  units: (Disk | undefined)[],
  cards: VirtioDisk[],
  spec: Spec,
  host: Host,
  miniOs: MiniOs | undefined,
): void {
  const { add = [], drives = [], backing } = spec;
  const given = [spec.disk ?? []].flat();
  if (given.length === 0 && miniOs) units.push(miniOs.disk(add));
  if (given.length > 0 && add.length > 0) {
    throw new InputError('--add is for the default disk, not for --disk; put the file in the image with mkdisk');
  }
  const whyNotImage = BOARDS[spec.board ?? '']?.whyNotImage;
  given.forEach((disk, n) => {
    const { unit = n, isVirtio, discardWrites, format = whyNotImage && 'raw', readOnly } = drives[n] ?? {};
    if (!isVirtio && units[unit]) throw new InputError(`two disks are given for unit ${unit}`);
    const discards = Boolean(spec.discardWrites || discardWrites);
    const opened = typeof disk === 'string' ? host.openDisk(disk, discards, { format, readOnly, backing }) : disk;
    if (isVirtio) cards.push({ disk: opened, readOnly });
    else units[unit] = opened;
    const complaint = whyNotImage?.(opened.read(0, SECTOR_SIZE), opened.size);
    if (complaint) throw refuse({ name: typeof disk === 'string' ? disk : 'the disk' }, complaint);
  });
}
