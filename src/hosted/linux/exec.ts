// execve: finding what to run, and putting it in a process's place.
import { isElf } from '../../formats/elf.js';
import { readRunnable } from '../../isa/index.js';
import { InputError } from '../../machine/errors.js';
import { CallError, fail, unlessFailing } from '../errno.js';
import { May } from '../file-system.js';
import { FileType, identityOf, typeOf } from '../host-files.js';
import { decodeName, encodeName } from '../names.js';
import { baseName, childPath } from '../namespace.js';
import { NO_RETURN, type Outcome } from './call.js';
import { checkAccess } from './files/access.js';
import { folderAt, AT_FDCWD } from './files/paths.js';
import { die, leaveMemory } from './family.js';
import { locate, pathOfFile } from './files/special.js';
import { startHostProgram } from './host-programs.js';
import type { Kernel } from './kernel.js';
import { LARGEST_PROGRAM } from './libraries.js';
import { fits, load, MAX_ARGUMENT_BYTES, placeImage, sizeOfStrings } from './loader.js';
import type { Image, LoadedImage, Strings } from './loader.js';
import { stampOf } from './memory/objects.js';
import type { Process } from './process.js';
import { Signal } from './signal-numbers.js';

/** How much of a file Linux looks at to tell what it is, and how many scripts may lead to one another. */
const HEAD_BYTES = 256;
const MOST_SCRIPTS = 5;

const EM_MIPS = 8;

/** Parsing a program takes longer than all the rest of starting it. */
const parsed = new WeakMap<Kernel, Map<string, Image['elf']>>();
const MOST_PARSED = 16;
const LARGEST_PARSED = 0x200_0000;

/** A file that has been opened to be run. */
interface Candidate {
  path: string;
  /** Its memory object, which must be released. */
  object: number;
}

function openCandidate(process: Process, path: string, mode: number): Candidate {
  const { kernel, files, fileSystem } = process;
  const { objects, options } = kernel;
  const place = locate(process, path, true);
  const description = typeof place !== 'string' && place.is === 'open' ? place.description : undefined;
  if (description?.kind === 'memory') return { path: description.name, object: objects.hold(description.object) };
  let file;
  if (typeof place === 'string') {
    // A sandbox need not hold the first program, which may yet want to run itself.
    const isFirst = !kernel.outside && place.replace(/\/\.(?=\/)/g, '') === options.path;
    const status = isFirst ? unlessFailing(() => fileSystem.lookUp(place, true)) : fileSystem.lookUp(place, true);
    if (!status && isFirst)
      return { path: options.path, object: objects.create(options.program.bytes.length, { image: 0 }) };
    if (!status || typeOf(status) !== FileType.regular) fail(status ? 'EACCES' : 'ENOENT');
    checkAccess(process, place, mode);
    file = files.open(place, { read: true });
  } else {
    if (description?.kind !== 'file' && description?.kind !== 'path') return fail('EACCES');
    const status = files.handle(description.file).status();
    if (typeOf(status) !== FileType.regular || !(status.mode & 0o111)) fail('EACCES');
    file = files.reopen(description.file, { read: true });
  }
  try {
    return { path: pathOfFile(process, file), object: objects.ofFile(file) };
  } finally {
    files.close(file);
  }
}

function imageOf(
  { kernel, memory }: Process,
  { path, object }: Candidate,
  role: 'program' | 'interpreter',
): LoadedImage {
  const { file, size, image: first } = kernel.objects.get(object);
  const handle = file ? kernel.files.handle(file) : undefined;
  const status = handle?.status();
  const key = status && `${identityOf(status)} ${stampOf(status)}`;
  const known = parsed.get(kernel) ?? new Map<string, Image['elf']>();
  parsed.set(kernel, known);
  let elf = first === false ? known.get(key ?? '') : kernel.images[first].elf;
  const refusal = role === 'program' ? 'ENOEXEC' : 'ELIBBAD';
  if (!elf) {
    if (size > LARGEST_PROGRAM) fail('ENOMEM');
    try {
      elf = readRunnable({ name: path, bytes: handle?.read(0, size) ?? kernel.objects.read(object, 0, size) });
    } catch (error) {
      throw error instanceof InputError ? new CallError(refusal) : error;
    }
    if (known.size >= MOST_PARSED) known.delete(known.keys().next().value!);
    if (key && size <= LARGEST_PARSED) known.set(key, elf);
  }
  const image = placeImage(elf, role);
  if (elf.machine !== kernel.options.program.machine || elf.bigEndian !== memory.bigEndian || !fits(image))
    fail(refusal);
  return { ...image, name: path, object };
}

/** Whether a file is a program for some other processor, and so perhaps for the host's. */
function isForeign(head: Uint8Array): boolean {
  const isMachO = [0xcf, 0xca].includes(head[0]) && [0xfa, 0xfe].includes(head[1]);
  return isMachO || (isElf(head) && head[head[5] === 2 ? 19 : 18] !== EM_MIPS);
}

/** The interpreter on a script's first line, and the one argument that may follow it. */
function scriptWords(head: Uint8Array): string[] {
  const [line] = decodeName(head.subarray(2, head.includes(10) ? head.indexOf(10) : undefined)).split('\0');
  const [, interpreter, argument] = /^[ \t]*([^ \t]+)[ \t]*(.*?)[ \t]*$/s.exec(line) ?? fail('ENOEXEC');
  return argument ? [interpreter, argument] : [interpreter];
}

export function execute(process: Process, firstPath: string, given: Strings): Outcome {
  const { kernel } = process;
  const { outside, objects } = kernel;
  const held: number[] = [];
  const open = (path: string, mode: number): Candidate => {
    const candidate = openCandidate(process, path, mode);
    held.push(candidate.object);
    return candidate;
  };
  const absolute = (path: string): string =>
    path.startsWith('/') ? path : childPath(folderAt(process, AT_FDCWD), path);
  // As under QEMU, the prefix does not hide the host's own programs.
  const preferringHost = (path: string): string => {
    const own =
      outside &&
      typeof locate(process, path, false) === 'string' &&
      !/^\/(proc|dev)\//.test(path) &&
      outside.unprefixed(path);
    return own && unlessFailing(() => process.fileSystem.lookUp(own, true)) ? own : path;
  };
  try {
    let [path, name, strings] = [firstPath, given.name, given];
    for (let scripts = 0; scripts < MOST_SCRIPTS; scripts++) {
      if (sizeOfStrings(strings) > MAX_ARGUMENT_BYTES) fail('E2BIG');
      const candidate = open(preferringHost(path), May.execute);
      objects.writeBack(candidate.object);
      const head = objects.read(candidate.object, 0, Math.min(HEAD_BYTES, objects.get(candidate.object).size));
      if (head[0] === 0x23 && head[1] === 0x21) {
        const words = scriptWords(head);
        strings = { ...strings, argv: [...words.map(encodeName), name, ...strings.argv.slice(1)] };
        [path, name] = [absolute(words[0]), encodeName(words[0])];
        continue;
      }
      if (outside && isForeign(head))
        return startHostProgram(process, candidate.path, strings, () => leaveProgram(process));
      if (!isElf(head)) fail('ENOEXEC');
      const images = [imageOf(process, candidate, 'program')];
      const { interpreter } = images[0].elf;
      if (interpreter !== undefined)
        images.push(imageOf(process, open(absolute(interpreter), May.read), 'interpreter'));
      replaceProgram(process, images, strings);
      return NO_RETURN;
    }
    return fail('ELOOP');
  } finally {
    for (const object of held) objects.release(object);
  }
}

/** Past this, there is no program to return to. */
function leaveProgram(process: Process): void {
  const { scheduler, descriptors, signals, timers, state, id } = process;
  const thread = scheduler.current;
  leaveMemory(process);
  scheduler.remove(process.threads.filter((other) => other !== thread));
  Object.assign(thread, { id, signalStack: { base: 0, size: 0 } });
  descriptors.closeAll(({ closeOnExec }) => closeOnExec);
  signals.resetHandlers();
  timers.keepIntervalTimers();
  state.hasExecuted = true;
}

function replaceProgram(process: Process, images: LoadedImage[], strings: Strings): void {
  const { kernel, state, cpu, scheduler } = process;
  const isFirst = process.id === kernel.firstId;
  leaveProgram(process);
  state.space = kernel.spaces.create();
  if (isFirst) kernel.spaces.state.home = state.space;
  state.path = images[0].name;
  scheduler.current.name = baseName(decodeName(strings.name)).slice(0, 15);
  cpu.clearContext();
  try {
    load(process, images, strings);
  } catch (error) {
    if (!(error instanceof CallError)) throw error;
    return die(process, Signal.SIGSEGV, 'the program that it tried to start does not fit in memory');
  }
  if (isFirst) kernel.libraries.restored();
}
