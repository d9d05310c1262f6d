// A Linux o32 program, run with no kernel.
import type { System } from '../../engine/system.js';
import { PT, type Elf } from '../../formats/elf.js';
import { refuse } from '../../formats/file.js';
import { isaOfElf, readRunnable } from '../../isa/index.js';
import { utf8 } from '../../machine/bytes.js';
import { InputError } from '../../machine/errors.js';
import { Machine } from '../../machine/machine.js';
import { hex, printable } from '../../machine/text.js';
import { CallError, unlessFailing } from '../errno.js';
import { baseName } from '../namespace.js';
import type { LinuxCpu } from './cpu.js';
import { PARENT_ID, PROCESS_ID, USUAL_CREDENTIALS } from './identity.js';
import { Kernel, type KernelOptions } from './kernel.js';
import { readGuestFile } from './libraries.js';
import { fits, load, MAX_ARGUMENT_BYTES, placeImage, sizeOfStrings, type Image } from './loader.js';
import { MAPPINGS_TOP, ramBytesFor, USER_START } from './memory/layout.js';
import /* defer */ * as migration from './migration.js';
import { newProcess } from './process-state.js';
import { usualLimits } from './resources.js';

const DT_NEEDED = 1;

export function createLinuxSystem(options: KernelOptions): System<LinuxCpu> {
  const { program: elf, clock, engine } = options;
  refuseUnrunnable(elf);
  const images = [checked(placeImage(elf, 'program'))];
  if (elf.interpreter !== undefined) {
    images.push(checked(placeImage(readInterpreter(options, elf.interpreter), 'interpreter')));
  }

  const machine = new Machine({
    ramBytes: ramBytesFor(options),
    bigEndian: elf.bigEndian,
    clock,
    engine,
    isHosted: true,
  });
  machine.console.bareLineFeeds = true;
  const kernel = new Kernel(machine, options, images);
  kernel.libraries.addFirstImages();
  machine.migrate = (parts, pages) => migration.migrate(kernel, parts, pages('ram'));
  machine.boot = () => {
    try {
      startFirstProcess(kernel);
    } catch (error) {
      throw error instanceof CallError ? refuse(elf, 'does not fit in memory; raise --memory') : error;
    }
  };
  machine.reset();
  return { machine, cpu: kernel.cpu };
}

function startFirstProcess(kernel: Kernel): void {
  const { options, outside, spaces, objects, files, images } = kernel;
  const { argv, env = {}, path, stackSize } = options;
  const environment = Object.entries(env).map(([name, value]) => utf8(`${name}=${value}`));
  const strings = { argv: argv.map(utf8), environment, name: utf8(outside ? options.program.name : argv[0]) };
  if (sizeOfStrings(strings) > MAX_ARGUMENT_BYTES) {
    throw new InputError('the arguments and the environment are too long: 2M in all is the limit');
  }
  const {
    parent = PARENT_ID,
    group = PROCESS_ID,
    session = PROCESS_ID,
    umask = 0o022,
    nice = 0,
  } = outside?.identity ?? {};
  const { workingFolder } = kernel.fileSystem;
  const heritage = {
    ...{
      group,
      session,
      umask,
      workingFolder,
      auxv: new Uint8Array(0),
      nice,
      limits: usualLimits(stackSize, outside?.limits),
    },
    path: (outside && unlessFailing(() => outside.programPath(path))) ?? path,
    folder: (outside && unlessFailing(() => files.open(outside.unprefixed('.'), { as: 'name' }))) ?? 0,
    credentials: outside?.credentials ?? USUAL_CREDENTIALS,
  };
  kernel.state.processes[kernel.firstId] = newProcess(heritage, parent, (spaces.state.home = spaces.create()));
  kernel.scheduler.current.name = baseName(path).slice(0, 15);
  kernel.streams.openFirst(kernel.first);
  const loaded = images.map((image, index) => ({
    ...image,
    name: index === 0 ? path : image.elf.name,
    object: objects.create(image.elf.bytes.length, { image: index }),
  }));
  load(kernel.first, loaded, strings);
  for (const { object } of loaded) objects.release(object);
}

function refuseUnrunnable(elf: Elf): void {
  if (elf.interpreter === undefined && needsLibraries(elf)) {
    throw refuse(elf, 'is a shared library; run a program that is linked with it');
  }
}

function needsLibraries({ programHeaders, bigEndian }: Elf): boolean {
  const { data } = programHeaders.find(({ type }) => type === PT.DYNAMIC) ?? {};
  if (!data) return false;
  const view = new DataView(data.buffer, data.byteOffset, data.length);
  for (let at = 0; at + 8 <= data.length; at += 8) if (view.getUint32(at, !bigEndian) === DT_NEEDED) return true;
  return false;
}

function checked(image: Image): Image {
  if (fits(image)) return image;
  const range = `${hex(USER_START)} to ${hex(MAPPINGS_TOP)}`;
  throw refuse(
    image.elf,
    `is linked outside ${range}, where Linux programs go; if it is bare-metal, use \`mipsbox boot\``,
  );
}

function readInterpreter({ program, sandbox, outside }: KernelOptions, name: string): Elf {
  const target = program.bigEndian ? 'mips' : 'mipsel';
  const flag = outside ? '-L' : '--sysroot';
  const remedy = `give ${flag} a folder that has it, install Debian's libc6-${target}-cross, or link with -static`;
  let bytes;
  try {
    bytes = readGuestFile(outside?.files ?? sandbox, name);
  } catch (error) {
    if (!(error instanceof CallError)) throw error;
    throw refuse(program, `needs the dynamic loader ${printable(name)}; ${remedy}`);
  }
  const elf = readRunnable({ name, bytes });
  if (elf.isa === isaOfElf(program) && elf.bigEndian === program.bigEndian) return elf;
  const order = program.bigEndian ? 'big' : 'little';
  throw refuse(
    program,
    `is ${order}-endian MIPS, and the sysroot's ${printable(name)} is not; give ${flag} one for ${target}`,
  );
}
