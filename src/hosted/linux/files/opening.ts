// What `open` makes of each kind of file.
import { CallError, fail } from '../../errno.js';
import { FileType, identityOf, typeOf, type FileStatus, type OpenOptions } from '../../host-files.js';
import type { Blocked } from '../call.js';
import { fileIds } from '../identity.js';
import type { Process } from '../process.js';
import { canRead, canWrite, Open, type Description, type Target } from './file.js';
import { In } from './notices.js';
import { fileChanged } from './operations.js';
import { newPipe } from './pipes.js';
import { atPlace, pathOfFile, type Place } from './special.js';
import { retrying } from './waiting.js';

/** The flags that only matter while a file is being opened. */
const OPENING_FLAGS = Open.create | Open.exclusive | Open.truncate | Open.noControllingTerminal;

interface Request {
  process: Process;
  flags: number;
  options: OpenOptions;
}

export function open(process: Process, path: string, given: number, mode: number): number | Blocked {
  const flags =
    given & Open.pathOnly ? given & (Open.pathOnly | Open.directory | Open.noFollow | Open.closeOnExec) : given;
  const access = flags & Open.accessMask;
  const create = (flags & Open.create) !== 0;
  const options = {
    ...{ read: access !== Open.writeOnly, write: access !== Open.readOnly, append: (flags & Open.append) !== 0 },
    ...{ create, exclusive: create && (flags & Open.exclusive) !== 0, truncate: (flags & Open.truncate) !== 0 },
    mode: mode & 0o7777 & ~process.state.umask,
  };
  const request = { process, flags, options };
  const { wait } = process.scheduler.current;
  if (wait && wait.held) return finishFifo(request, process.kernel.descriptions.get(wait.held), wait.progress!);
  process.descriptors.checkRoom();
  // The C library then makes a named file and unlinks it.
  if (flags & Open.temporary) fail('EOPNOTSUPP');
  if (create && flags & Open.directory) fail('EINVAL');
  const follows = !(flags & Open.noFollow) && !options.exclusive;
  try {
    return atPlace(process, path, follows, (place) =>
      typeof place === 'string' ? openPath(request, place, follows) : openSpecial(request, place),
    );
  } catch (error) {
    if (create && error instanceof CallError) process.kernel.ending.noteRefusal(path);
    throw error;
  }
}

function add({ process, flags }: Request, target: Target): number {
  return process.descriptors.add(target, flags & ~OPENING_FLAGS);
}

/** With `isNew`, the file has just been made. */
function addFile(request: Request, file: number, isNew = false): number {
  const { process, options } = request;
  const { watches } = process.kernel;
  if (options.truncate || options.create) fileChanged(process, file);
  if (isNew && !watches.isIdle) watches.made(pathOfFile(process, file));
  watches.used(file, In.open);
  if (options.truncate && !isNew) watches.used(file, In.modify);
  return add(request, { kind: 'file', file });
}

function addFolder(request: Request, open: () => { file?: number; path?: string }): number {
  const { write, create, truncate } = request.options;
  if (write || create || truncate) fail('EISDIR');
  const { file = 0, path } = open();
  if (file) request.process.kernel.watches.used(file, In.open);
  return add(request, { kind: 'directory', file, position: 0, entries: [], ...(path && { path }) });
}

function openPath(request: Request, path: string, follows: boolean): number | Blocked {
  const { process, flags, options } = request;
  const { files, fileSystem, kernel } = process;
  const folder = (): number => addFolder(request, () => ({ file: files.open(path, { as: 'folder' }) }));
  if (flags & Open.directory && follows && !(flags & Open.pathOnly) && !options.write) return folder();
  if (options.exclusive) return addFile(request, files.open(path, options), true);
  const found = fileSystem.lookUp(path, follows);
  const status = found && kernel.nodes.shown(found);
  const type = status ? typeOf(status) : FileType.regular;
  if (!status && !options.create) {
    // Without a sandbox the program's file is always there.
    return path === kernel.options.path && !kernel.outside && !options.write
      ? add(request, { kind: 'text', data: kernel.options.program.bytes, position: 0 })
      : fail('ENOENT');
  }
  if (flags & Open.directory && type !== FileType.directory) fail('ENOTDIR');
  if (flags & Open.pathOnly)
    return add(request, { kind: 'path', file: files.open(path, { as: follows ? 'name' : 'link' }) });
  const owner = status?.details?.user ?? fileIds(process.state.credentials)[0];
  if (flags & Open.noAccessTime && ![0, owner].includes(fileIds(process.state.credentials)[0])) fail('EPERM');
  if (type === FileType.directory) return folder();
  if (type === FileType.link) fail('ELOOP');
  if (type === FileType.socket) fail('ENXIO');
  if (type === FileType.fifo && (kernel.outside || kernel.nodes.find(status!))) return openFifo(request, path, status!);
  if (type === FileType.regular || !kernel.outside) return addFile(request, files.open(path, options), !status);
  const { key } = kernel.descriptions.createForHost(kernel.outside.openStream(path, options), flags & ~OPENING_FLAGS);
  return process.descriptors.put(key, (flags & Open.closeOnExec) !== 0);
}

function openSpecial(request: Request, place: Exclude<Place, string>): number {
  const { process, flags, options } = request;
  if (place.is === 'shared') return openShared(request, place.name);
  if (options.exclusive) fail('EEXIST');
  if (place.is === 'link') return fail('ELOOP');
  if (place.is === 'folder') return addFolder(request, () => ({ path: place.path }));
  if (place.is === 'open' && place.description.kind === 'directory') {
    const { file, path } = place.description;
    return addFolder(request, () => (file ? { file: process.files.reopen(file, { as: 'folder' }) } : { path }));
  }
  if (flags & Open.directory) fail('ENOTDIR');
  const target = place.is === 'file' ? place.target : place.description;
  if (target.kind === 'pty') return openPty(request, target);
  if (place.is === 'file')
    return place.target.kind === 'text' && options.write ? fail('EACCES') : add(request, place.target);
  // A file is opened afresh, with a position of its own. The two ends of anything else are the same.
  const { description } = place;
  if (description.kind === 'file' || description.kind === 'path')
    return addFile(request, process.files.reopen(description.file, options));
  if (description.kind === 'memory') return addMemory(request, description.object, description.name);
  if (description.kind === 'device') return add(request, { kind: 'device', name: description.name });
  if (!['pipe', 'stream', 'host', 'text'].includes(description.kind)) fail('ENXIO');
  return process.descriptors.put(description.key, (flags & Open.closeOnExec) !== 0);
}

function openPty({ process, flags }: Request, { pty, isMaster }: Extract<Target, { kind: 'pty' }>): number {
  const { ptys } = process.kernel;
  const kept = flags & (~OPENING_FLAGS | Open.noControllingTerminal);
  return isMaster ? ptys.openMaster(process, kept) : ptys.openSlave(process, ptys.get(pty) ?? fail('ENXIO'), kept);
}

function addMemory(request: Request, object: number, name: string): number {
  const { objects } = request.process.kernel;
  if (request.options.truncate) objects.resize(object, 0);
  return add(request, { kind: 'memory', object: objects.hold(object), position: 0, name });
}

function openShared(request: Request, name: string): number {
  const { nodes, objects } = request.process.kernel;
  const { create, exclusive, mode, read, write } = request.options;
  const existing = nodes.sharedObject(name);
  if (existing ? exclusive : !create) fail(existing ? 'EEXIST' : 'ENOENT');
  if (existing && ((read ? 0o400 : 0) | (write ? 0o200 : 0)) & ~objects.get(existing).mode) fail('EACCES');
  const object = existing ? objects.hold(existing) : objects.create(0, { mode });
  try {
    if (!existing) nodes.share(name, object);
    return addMemory(request, object, `/dev/shm/${name}`);
  } finally {
    objects.release(object);
  }
}

function openFifo(request: Request, path: string, status: FileStatus): number | Blocked {
  const { process, flags, options } = request;
  const { descriptions, nodes, outside, scheduler } = process.kernel;
  const kept = flags & ~OPENING_FLAGS;
  let description;
  if (outside) {
    try {
      description = descriptions.createForHost(outside.openStream(path, options), kept);
    } catch (error) {
      if (!(error instanceof CallError) || error.code !== 'ENXIO' || flags & Open.nonBlocking) throw error;
      return { wait: { files: 'other', ...retrying(process) }, restartable: true };
    }
    if (options.write) nodes.writings.set(identityOf(status), (nodes.writings.get(identityOf(status)) ?? 0) + 1);
  } else {
    const node = nodes.find(status)!;
    const { pipes } = descriptions.state;
    if (flags & Open.nonBlocking && !options.read && !pipes[node.key]?.readers) fail('ENXIO');
    if (!pipes[node.key]) pipes[(node.key = descriptions.newKey())] = { ...newPipe(), opens: [0, 0] };
    const [readings, writings] = pipes[node.key].opens!;
    pipes[node.key].opens = [readings + Number(options.read), writings + Number(options.write)];
    description = descriptions.create({ kind: 'pipe', pipe: node.key, status }, kept);
  }
  scheduler.wakePollers();
  const outcome = finishFifo(request, description, otherEnd(process, description).opens);
  if (typeof outcome !== 'number') descriptions.hold(description.key);
  return outcome;
}

/** Whether the other end of a FIFO is open, and how often it has been. */
function otherEnd({ kernel }: Process, description: Description): { isOpen: boolean; opens: number } {
  if (description.kind === 'pipe') {
    const { readers, writers, opens } = kernel.descriptions.state.pipes[description.pipe];
    return canRead(description) ? { isOpen: writers > 0, opens: opens![1] } : { isOpen: readers > 0, opens: opens![0] };
  }
  const stream = kernel.descriptions.hostStreams.get(description.key)!;
  const isOpen = canWrite(description) || (description.flags & Open.nonBlocking) !== 0 || stream.look(1) !== 'unopened';
  return { isOpen, opens: kernel.nodes.writings.get(identityOf(stream.status())) ?? 0 };
}

/** One end waits for the other, which may have come and gone by the time that it looks. */
function finishFifo({ process, flags }: Request, description: Description, opensBefore: number): number | Blocked {
  const { isOpen, opens } = otherEnd(process, description);
  if (isOpen || opens !== opensBefore || flags & Open.nonBlocking) {
    return process.descriptors.put(description.key, (flags & Open.closeOnExec) !== 0);
  }
  const polling = description.kind === 'host' ? retrying(process) : {};
  return { wait: { files: 'other', held: description.key, progress: opensBefore, ...polling }, restartable: true };
}
