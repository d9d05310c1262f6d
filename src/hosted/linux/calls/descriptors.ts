// Making, copying and controlling descriptors.
import { fail } from '../../errno.js';
import { V1 } from '../../../isa/mips/o32.js';
import { Open } from '../files/file.js';
import { operationsOf } from '../files/operations.js';
import { createPipe, PIPE_CAPACITY, resizePipe } from '../files/pipes.js';
import type { Process } from '../process.js';
import type { Call, Calls, Outcome } from '../call.js';
import { flock, recordLock, type LockCommand } from './locks.js';
import { controlTerminal } from './terminals.js';

// prettier-ignore
const Fcntl = {
  F_DUPFD: 0, F_GETFD: 1, F_SETFD: 2, F_GETFL: 3, F_SETFL: 4, F_GETOWN_EX: 16, F_GETOWN: 23, F_SETOWN: 24,
  F_DUPFD_CLOEXEC: 1030, F_SETPIPE_SZ: 1031, F_GETPIPE_SZ: 1032,
} as const;

/** F_SETLK, F_SETLKW and F_GETLK; then the forms of F_GETLK, F_SETLK and F_SETLKW that end in 64, and that have OFD. */
const LOCK_COMMANDS: Readonly<Record<number, LockCommand>> = {
  6: { does: 'try', isWide: false },
  7: { does: 'wait', isWide: false },
  14: { does: 'get', isWide: false },
  33: { does: 'get', isWide: true },
  34: { does: 'try', isWide: true },
  35: { does: 'wait', isWide: true },
  36: { does: 'get', isWide: true, isOfDescription: true },
  37: { does: 'try', isWide: true, isOfDescription: true },
  38: { does: 'wait', isWide: true, isOfDescription: true },
};

const Ioctl = { FIONREAD: 0x467f, FIOCLEX: 0x6601, FIONCLEX: 0x6602, FIONBIO: 0x667e } as const;

function setFlags(process: Process, fd: number, flags: number, which: number): number {
  const description = process.descriptors.usable(fd);
  description.flags = (description.flags & ~which) | (flags & which);
  if (description.kind === 'file') process.files.get(description.file).append = (description.flags & Open.append) !== 0;
  return 0;
}

function fcntl(process: Process, fd: number, command: number, argument: number): Outcome {
  const { descriptors, memory, kernel } = process;
  const descriptor = descriptors.descriptor(fd);
  const description = descriptors.get(fd);
  switch (command) {
    case Fcntl.F_DUPFD:
    case Fcntl.F_DUPFD_CLOEXEC:
      if (argument < 0 || argument >= descriptors.limit) fail('EINVAL');
      return descriptors.duplicate(fd, descriptors.free(argument), command === Fcntl.F_DUPFD_CLOEXEC);
    case Fcntl.F_GETFD:
      return Number(descriptor.closeOnExec);
    case Fcntl.F_SETFD:
      descriptors.setCloseOnExec(fd, (argument & 1) !== 0);
      return 0;
    case Fcntl.F_GETFL:
      return descriptors.get(fd).flags;
    case Fcntl.F_SETFL:
      return setFlags(process, fd, argument, Open.append | Open.nonBlocking);
    case Fcntl.F_GETOWN:
      return description.owner ?? 0;
    case Fcntl.F_GETOWN_EX: {
      const { owner = 0 } = description;
      memory.setWords(argument, [owner < 0 ? 2 : 1, Math.abs(owner)]);
      return 0;
    }
    case Fcntl.F_SETOWN:
      description.owner = argument;
      return 0;
    case Fcntl.F_GETPIPE_SZ:
    case Fcntl.F_SETPIPE_SZ:
      if (description.kind !== 'pipe') return description.kind === 'host' ? PIPE_CAPACITY : fail('EBADF');
      if (command === Fcntl.F_SETPIPE_SZ) return resizePipe(process, description.pipe, argument);
      return kernel.descriptions.state.pipes[description.pipe].capacity;
    default:
      return recordLock(process, fd, LOCK_COMMANDS[command] ?? fail('EINVAL'), argument);
  }
}

function ioctl(process: Process, fd: number, request: number, argument: number): Outcome {
  const { descriptors, memory } = process;
  const description = descriptors.usable(fd);
  switch (request) {
    case Ioctl.FIOCLEX:
    case Ioctl.FIONCLEX:
      return fcntl(process, fd, Fcntl.F_SETFD, Number(request === Ioctl.FIOCLEX));
    case Ioctl.FIONBIO:
      return setFlags(process, fd, memory.word(argument) ? ~0 : 0, Open.nonBlocking);
    case Ioctl.FIONREAD:
      memory.setWords(argument, [operationsOf(process, description).available?.() ?? fail('ENOTTY')]);
      return 0;
    default:
      return controlTerminal(process, description, request >>> 0, argument);
  }
}

/** Advice, which needs only a descriptor of something that can seek. */
const advise: Call = (process, fd) => (operationsOf(process, process.descriptors.usable(fd)).seek ? 0 : fail('ESPIPE'));

const flush: Call = ({ descriptors, files, kernel }, fd) => {
  const description = descriptors.usable(fd);
  if (description.kind === 'file') {
    const object = kernel.objects.find(description.file);
    if (object) kernel.objects.writeBack(object);
    files.handle(description.file).sync?.();
  }
  // A standard stream may be a file that passes for a pipe.
  return ['file', 'directory', 'memory', 'stream'].includes(description.kind) ? 0 : fail('EINVAL');
};

export const descriptorCalls: Calls = {
  close({ descriptors }, fd) {
    descriptors.close(fd);
    return 0;
  },
  close_range({ descriptors }, first, last, flags) {
    const CLOSE_RANGE_CLOEXEC = 4;
    if (first >>> 0 > last >>> 0 || flags & ~6) fail('EINVAL');
    for (const fd of descriptors.numbers) {
      if (fd < first >>> 0 || fd > last >>> 0) continue;
      if (flags & CLOSE_RANGE_CLOEXEC) descriptors.setCloseOnExec(fd, true);
      else descriptors.close(fd);
    }
    return 0;
  },
  dup: ({ descriptors }, fd) => descriptors.duplicate(fd, descriptors.free(), false),
  dup2: ({ descriptors }, fd, to) => (fd === to && descriptors.isOpen(fd) ? to : descriptors.duplicate(fd, to, false)),
  dup3: ({ descriptors }, fd, to, flags) =>
    fd === to || flags & ~Open.closeOnExec ? fail('EINVAL') : descriptors.duplicate(fd, to, flags !== 0),
  // On MIPS, this one call has two results.
  pipe(process) {
    const [reader, writer] = createPipe(process, 0);
    process.cpu.gpr[V1] = writer;
    return reader;
  },
  pipe2(process, address, flags) {
    if (process.memory.reach(address, 8, 'store') < 8) fail('EFAULT');
    process.memory.setWords(address, createPipe(process, flags));
    return 0;
  },
  fcntl,
  fcntl64: fcntl,
  ioctl,
  flock,
  fadvise64: (process, fd, _, _offset, _offsetSecond, _length, _lengthSecond, advice) =>
    advice >>> 0 > 5 ? fail('EINVAL') : advise(process, fd),
  readahead: advise,
  fsync: flush,
  fdatasync: flush,
  sync_file_range: advise,
  syncfs: ({ descriptors }, fd) => (descriptors.usable(fd), 0),
  sync({ kernel }) {
    kernel.objects.writeBackAll();
    return 0;
  },
};
