// Opening files, and the calls that make, remove and follow names.
import { fail } from '../../errno.js';
import { May } from '../../file-system.js';
import { FileType, typeOf } from '../../host-files.js';
import { encodeName } from '../../names.js';
import { isWithin } from '../../namespace.js';
import { checkAccess } from '../files/access.js';
import { Open } from '../files/file.js';
import { open } from '../files/opening.js';
import { At, AT_FDCWD, pathAt, wayTo } from '../files/paths.js';
import { atPlace, locate, nameOf, pathOfFile, workingPath, type Place } from '../files/special.js';
import type { Process } from '../process.js';
import type { Calls } from '../call.js';

const placeAt = (process: Process, at: number, address: number): Place =>
  locate(process, pathAt(process, at, address), false);

/** For a name that is to be made. */
function vacancy(place: Place): string {
  return typeof place === 'string' ? place : fail(place.is === 'shared' ? 'EPERM' : 'EEXIST');
}

function mkdirat(process: Process, at: number, address: number, mode: number): number {
  const path = vacancy(placeAt(process, at, address));
  process.fileSystem.makeDirectory(path, mode & 0o1777 & ~process.state.umask);
  process.kernel.watches.made(path);
  return 0;
}

const S_IFBLK = 0o060000;
const FORBIDDEN_NODES: number[] = [FileType.character, S_IFBLK, FileType.directory, FileType.socket];

function mknodat(process: Process, at: number, address: number, given: number): number {
  const { kernel, fileSystem, state } = process;
  const path = vacancy(placeAt(process, at, address));
  const [type, mode] = [given & FileType.mask || FileType.regular, given & 0o7777 & ~state.umask];
  if (type === FileType.regular) fileSystem.open(path, { write: true, create: true, exclusive: true, mode }).close();
  else if (type !== FileType.fifo) fail(FORBIDDEN_NODES.includes(type) ? 'EPERM' : 'EINVAL');
  else if (kernel.outside) kernel.outside.makeFifo(path, mode);
  else kernel.nodes.make(path, type, mode);
  kernel.watches.made(path);
  return 0;
}

/** In a sandbox what is open is known by its path, which must follow a rename; or without `after`, a removal. */
function moved({ kernel, files }: Process, before: string | undefined, after?: string): void {
  if (before === undefined || before === after) return;
  const follow = (path: string): string => after + path.slice(before.length);
  files.moved(before, after);
  for (const { state } of kernel.all()) {
    if (isWithin(state.workingFolder, before)) state.workingFolder = after ? follow(state.workingFolder) : '';
  }
  if (!after) return;
  for (const node of kernel.nodes.state.nodes) if (isWithin(node.path, before)) node.path = follow(node.path);
  for (const region of kernel.spaces.all().flatMap((space) => space.regions)) {
    if (isWithin(region.name, before)) region.name = follow(region.name);
  }
}

function unlinkat(process: Process, at: number, address: number, flags: number): number {
  const { fileSystem, kernel } = process;
  if (flags & ~At.removeDirectory) fail('EINVAL');
  const place = placeAt(process, at, address);
  if (typeof place !== 'string')
    return place.is === 'shared' && !flags ? (kernel.nodes.unshare(place.name), 0) : fail('EACCES');
  const [real, status] = [fileSystem.realPath(place, false), kernel.watches.statusAt(place)];
  if (flags) {
    fileSystem.removeDirectory(place);
  } else {
    kernel.nodes.unlinking(place);
    fileSystem.unlink(place);
  }
  moved(process, real);
  kernel.watches.removed(place, status);
  return 0;
}

/** The names in /dev/shm, if both places are there. */
function sharedNames(from: Place, to: Place): [string, string] | undefined {
  if (typeof from === 'string' && typeof to === 'string') return undefined;
  return typeof from !== 'string' && typeof to !== 'string' && from.is === 'shared' && to.is === 'shared'
    ? [from.name, to.name]
    : fail('EXDEV');
}

function renameat(process: Process, fromAt: number, from: number, toAt: number, to: number, flags: number): number {
  const RENAME_NOREPLACE = 1;
  const { fileSystem, kernel } = process;
  const { nodes } = kernel;
  if (flags & ~RENAME_NOREPLACE) fail('EINVAL');
  const [source, target] = [placeAt(process, fromAt, from), placeAt(process, toAt, to)] as string[];
  const names = sharedNames(source, target);
  if (names) {
    const object = nodes.sharedObject(names[0]) ?? fail('ENOENT');
    if (names[0] === names[1]) return 0;
    if (!flags && nodes.sharedObject(names[1])) nodes.unshare(names[1]);
    nodes.share(names[1], object);
    nodes.unshare(names[0]);
    return 0;
  }
  if (flags && fileSystem.lookUp(source, false) && fileSystem.lookUp(target, false)) fail('EEXIST');
  const [before, replaced] = [fileSystem.realPath(source, false), kernel.watches.statusAt(target)];
  fileSystem.rename(source, target);
  const after = fileSystem.realPath(target, false);
  if (before !== after) {
    moved(process, after);
    nodes.state.nodes = nodes.state.nodes.filter(({ path }) => path !== after);
    moved(process, before, after);
  }
  kernel.watches.renamed(source, target, replaced);
  return 0;
}

function linkat(process: Process, fromAt: number, from: number, toAt: number, to: number, flags: number): number {
  const { nodes } = process.kernel;
  if (flags & ~(At.follow | At.emptyPath)) fail('EINVAL');
  const follows = (flags & At.follow) !== 0;
  let source = locate(process, pathAt(process, fromAt, from), follows);
  if (typeof source !== 'string' && source.is === 'open' && source.description.kind === 'file')
    source = wayTo(process, source.description.file);
  const target = placeAt(process, toAt, to);
  const names = sharedNames(source, target);
  if (names) nodes.share(names[1], nodes.sharedObject(names[0]) ?? fail('ENOENT'));
  else process.fileSystem.link(source as string, target as string, follows);
  if (!names) process.kernel.watches.made(target as string, true);
  return 0;
}

function symlinkat(process: Process, target: number, at: number, address: number): number {
  const [text, path] = [process.memory.path(target) || fail('ENOENT'), vacancy(placeAt(process, at, address))];
  process.fileSystem.symlink(text, path);
  process.kernel.watches.made(path);
  return 0;
}

function readlinkat(process: Process, at: number, address: number, buffer: number, size: number): number {
  if (size <= 0) fail('EINVAL');
  // An empty path means a link that was opened with O_PATH.
  const link = at !== AT_FDCWD && process.memory.path(address) === '' && process.descriptors.get(at);
  const path = link && link.kind === 'path' ? pathOfFile(process, link.file) : pathAt(process, at, address);
  const text = atPlace(process, path, false, (place) => {
    if (typeof place === 'string') return process.fileSystem.readLink(place);
    return place.is === 'link' ? place.text : fail('EINVAL');
  });
  const target = encodeName(text).subarray(0, size);
  process.memory.write(buffer, target);
  return target.length;
}

function changeFolder(process: Process, place: Place): number {
  const { fileSystem, files, state, kernel } = process;
  let [folder, workingFolder] = [0, ''];
  if (typeof place === 'string') {
    if (typeOf(fileSystem.lookUp(place, true) ?? fail('ENOENT')) !== FileType.directory) fail('ENOTDIR');
    checkAccess(process, place, May.execute);
    if (kernel.outside) folder = files.open(place, { as: 'name' });
    else workingFolder = fileSystem.realPath(place, true)!;
  } else if (place.is === 'open' && (place.description.kind === 'directory' || place.description.kind === 'path')) {
    const { file } = place.description;
    return changeFolder(
      process,
      locate(process, file ? wayTo(process, file) : nameOf(process, place.description), true),
    );
  } else {
    workingFolder = place.is === 'folder' ? place.path : fail('ENOTDIR');
  }
  if (state.folder) files.close(state.folder);
  Object.assign(state, { folder, workingFolder });
  return 0;
}

export const pathCalls: Calls = {
  open: (process, path, flags, mode) => open(process, pathAt(process, AT_FDCWD, path), flags, mode),
  creat: (process, path, mode) =>
    open(process, pathAt(process, AT_FDCWD, path), Open.writeOnly | Open.create | Open.truncate, mode),
  openat: (process, at, path, flags, mode) => open(process, pathAt(process, at, path), flags, mode),
  mkdir: (process, path, mode) => mkdirat(process, AT_FDCWD, path, mode),
  mkdirat,
  mknod: (process, path, mode) => mknodat(process, AT_FDCWD, path, mode),
  mknodat,
  rmdir: (process, path) => unlinkat(process, AT_FDCWD, path, At.removeDirectory),
  unlink: (process, path) => unlinkat(process, AT_FDCWD, path, 0),
  unlinkat,
  rename: (process, from, to) => renameat(process, AT_FDCWD, from, AT_FDCWD, to, 0),
  renameat: (process, fromAt, from, toAt, to) => renameat(process, fromAt, from, toAt, to, 0),
  renameat2: renameat,
  link: (process, from, to) => linkat(process, AT_FDCWD, from, AT_FDCWD, to, 0),
  linkat,
  symlink: (process, target, path) => symlinkat(process, target, AT_FDCWD, path),
  symlinkat,
  readlink: (process, path, buffer, size) => readlinkat(process, AT_FDCWD, path, buffer, size),
  readlinkat,
  chdir: (process, path) => changeFolder(process, locate(process, pathAt(process, AT_FDCWD, path), true)),
  fchdir: (process, fd) => changeFolder(process, { is: 'open', description: process.descriptors.get(fd) }),
  getcwd(process, buffer, size) {
    const { memory, state, files } = process;
    const isRemoved = state.folder ? files.handle(state.folder).status().links === 0 : state.workingFolder === '';
    const path = encodeName(`${isRemoved ? fail('ENOENT') : workingPath(process)}\0`);
    if (path.length > size >>> 0) fail('ERANGE');
    memory.write(buffer, path);
    return path.length;
  },
  umask({ state }, mask) {
    const previous = state.umask;
    state.umask = mask & 0o777;
    return previous;
  },
  memfd_create({ memory, descriptors, kernel }, address, flags) {
    const [MFD_CLOEXEC, MFD_ALLOW_SEALING] = [1, 2];
    const name = memory.path(address);
    if (flags & ~(MFD_CLOEXEC | MFD_ALLOW_SEALING) || name.length > 249) fail('EINVAL');
    descriptors.checkRoom();
    const file = {
      kind: 'memory',
      object: kernel.objects.create(0, flags & MFD_ALLOW_SEALING ? { seals: 0 } : {}),
      position: 0,
      name: `/memfd:${name} (deleted)`,
    } as const;
    return descriptors.add(file, Open.readWrite | (flags & MFD_CLOEXEC ? Open.closeOnExec : 0));
  },
};
