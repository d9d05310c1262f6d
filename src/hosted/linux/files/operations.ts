import { CallError, fail, unlessFailing } from '../../errno.js';
import { FileType, syntheticStatus, type FileStatus } from '../../host-files.js';
import { Whence } from '../../open-files.js';
import type { Process } from '../process.js';
import { Resource } from '../resources.js';
import { Signal } from '../signal-numbers.js';
import { sentBy } from '../signals.js';
import { epollOperations } from './epoll.js';
import { eventOperations, processOperations, signalOperations, timerOperations } from './events.js';
import { bufferOperations, canRead, canWrite, moveTo, Open, Poll, READABLE, WRITABLE } from './file.js';
import type { Description, DeviceName, FileOperations } from './file.js';
import { In, inotifyOperations } from './notices.js';
import { brokenPipe, PIPE_CAPACITY, pipeOperations } from './pipes.js';
import { ptyOperations } from './ptys.js';
import { DEVICES } from './special.js';
import { patienceOf } from './termios.js';

/** A device never fills a larger buffer at once. */
const MAX_DEVICE_READ = 0x200_0000;

/** The minor numbers of the devices, whose major one is 1. */
const MINORS = { null: 3, zero: 5, full: 7, random: 8, urandom: 9 };

export function operationsOf(process: Process, description: Description): FileOperations {
  switch (description.kind) {
    case 'file':
      return hostFileOperations(process, description);
    case 'directory':
      return directoryOperations(process, description);
    case 'path':
      return { status: () => process.kernel.nodes.shown(process.files.handle(description.file).status()) };
    case 'stream':
      return process.kernel.streams.operations(process, description.stream);
    case 'host':
      return hostStreamOperations(process, description);
    case 'memory':
      return memoryOperations(process, description);
    case 'socket':
      return process.kernel.operations.socket(process, description.socket);
    case 'queue':
      return process.kernel.operations.queue(process, description.queue);
    case 'inotify':
      return inotifyOperations(process, description);
    case 'epoll':
      return epollOperations(process, description, operationsOf);
    case 'timer':
      return timerOperations(process, description);
    case 'signals':
      return signalOperations(process, description);
    case 'process':
      return processOperations(process, description);
    case 'device':
      return deviceOperations(process, description.name);
    case 'text':
      return bufferOperations(description.data, description, 0x30);
    case 'pipe':
      return pipeOperations(process, description);
    case 'pty':
      return ptyOperations(process, description);
    case 'event':
      return eventOperations(process, description);
  }
}

/** After a file has been written to or, with no data, given a new size: its mappings must follow. */
export function fileChanged({ kernel, files }: Process, file: number, position?: number, data?: Uint8Array): void {
  const object = kernel.objects.find(file);
  if (!object) return;
  const status = files.handle(file).status();
  const start =
    data && (files.get(file).append ? status.size - data.length : (position ?? files.tell(file) - data.length));
  kernel.objects.fileChanged(object, status, start, data);
}

/** How many of some bytes RLIMIT_FSIZE lets a file take. */
export function withinSizeLimit(process: Process, position: () => number, length: number): number {
  const [limit] = process.state.limits[Resource.fileSize];
  const room = limit === Infinity ? length : limit - position();
  if (room > 0) return Math.min(length, room);
  process.signals.send(sentBy(process, Signal.SIGXFSZ), process.scheduler.current);
  return fail('EFBIG');
}

function hostFileOperations(process: Process, { file }: Description<'file'>): FileOperations {
  const { files, kernel } = process;
  const size = (): number => files.handle(file).status().size;
  return {
    status: () => files.handle(file).status(),
    read(length, position) {
      const object = kernel.objects.find(file);
      if (object) kernel.objects.writeBack(object, position ?? files.tell(file), length);
      const data = files.read(file, length, position);
      if (data.length > 0) kernel.watches.used(file, In.access);
      return data;
    },
    write(data, position) {
      const start = (): number => (files.get(file).append ? size() : (position ?? files.tell(file)));
      const count = files.write(file, data.subarray(0, withinSizeLimit(process, start, data.length)), position);
      fileChanged(process, file, position, data.subarray(0, count));
      kernel.watches.used(file, In.modify);
      return count;
    },
    seek(offset, whence) {
      const [SEEK_DATA, SEEK_HOLE] = [3, 4];
      if (whence !== SEEK_DATA && whence !== SEEK_HOLE) return files.seek(file, offset, whence);
      if (offset >= size()) fail('ENXIO');
      return files.seek(file, whence === SEEK_DATA ? offset : size(), Whence.set);
    },
    available: () => Math.max(0, size() - files.tell(file)),
  };
}

export const SPECIAL_FOLDER = syntheticStatus(FileType.directory | 0o555, 0x40);

function memoryOperations({ kernel: { objects, nodes } }: Process, file: Description<'memory'>): FileOperations {
  const size = (): number => objects.get(file.object).size;
  return {
    status: () => nodes.statusOf(file.object),
    read(length, position) {
      const start = position ?? file.position;
      const data = objects.read(file.object, start, Math.max(0, Math.min(length, size() - start)));
      if (position === undefined) file.position += data.length;
      return data;
    },
    write(data, position) {
      const start = file.flags & Open.append ? size() : (position ?? file.position);
      if (start + data.length > 2 ** 40) fail('EFBIG');
      if (objects.isSealed(file.object)) fail('EPERM');
      objects.resize(file.object, Math.max(size(), start + data.length));
      objects.write(file.object, start, data);
      if (position === undefined) file.position = start + data.length;
      return data.length;
    },
    seek: (offset, whence) => moveTo(file, offset, whence, size()),
    available: () => Math.max(0, size() - file.position),
  };
}

function hostStreamOperations(process: Process, description: Description<'host'>): FileOperations {
  const stream = process.kernel.descriptions.hostStreams.get(description.key)!;
  // Its other end may be the guest's too.
  const moved = <T>(result: T): T => (result !== undefined && process.scheduler.wakePollers(), result);
  return {
    status: () => stream.status(),
    read: (length) => moved(stream.read(length)),
    write(data) {
      try {
        return moved(stream.write(data));
      } catch (error) {
        if (error instanceof CallError && error.code === 'EPIPE') brokenPipe(process);
        throw error;
      }
    },
    ...(stream.isTerminal && { patience: () => patienceOf(process.kernel.streams.terminal.state.settings) }),
    ...(stream.canSeek && { seek: () => 0 }),
    poll() {
      const input = canRead(description) ? stream.look(1) : 0;
      const reading = input === 'ended' ? Poll.hangUp : input && input !== 'unopened' ? READABLE : 0;
      return reading | (canWrite(description) && !stream.isFull() ? WRITABLE : 0);
    },
    changes: () => stream.changes,
    available: () => (canRead(description) && Number(stream.look(PIPE_CAPACITY))) || 0,
  };
}

function directoryOperations(process: Process, directory: Description<'directory'>): FileOperations {
  return {
    status: () => (directory.file ? process.files.handle(directory.file).status() : SPECIAL_FOLDER),
    read: () => fail('EISDIR'),
    seek: (offset, whence) => moveTo(directory, offset, whence, directory.entries.length),
  };
}

function deviceOperations({ kernel: { random, outside } }: Process, name: DeviceName): FileOperations {
  const details = { user: 0, group: 0, blocks: 0, special: 0x100 + MINORS[name] };
  const own = (): FileStatus => ({
    ...syntheticStatus(FileType.character | 0o666, 0x10 + DEVICES.indexOf(name)),
    details,
  });
  return {
    status: () =>
      (outside && unlessFailing(() => outside.files.lookUp(outside.unprefixed(`/dev/${name}`), true))) ?? own(),
    read(length) {
      const count = name === 'null' ? 0 : Math.min(length, MAX_DEVICE_READ);
      return name.endsWith('random') ? random.bytes(count) : new Uint8Array(count);
    },
    write: (data) => (name === 'full' ? fail('ENOSPC') : data.length),
    seek: () => 0,
  };
}
