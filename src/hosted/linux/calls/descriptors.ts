// Making, copying and controlling descriptors.
import { V1 } from '../../../isa/mips/o32.js';
import { fail } from '../../errno.js';
import { FileType, typeOf } from '../../host-files.js';
import type { Call, Calls, Outcome } from '../call.js';
import { canRead, Open } from '../files/file.js';
import { operationsOf } from '../files/operations.js';
import { createPipe } from '../files/pipes.js';
import type { Process } from '../process.js';
import { fcntl, setFlags } from './fcntl.js';
import { flock } from './locks.js';
import { controlSocket } from './socket-options.js';
import { controlTerminal } from './terminals.js';

const Ioctl = { FIONREAD: 0x467f, FIOCLEX: 0x6601, FIONCLEX: 0x6602, FIOASYNC: 0x667d, FIONBIO: 0x667e } as const;

function ioctl(process: Process, fd: number, request: number, argument: number): Outcome {
  const { descriptors, memory } = process;
  const description = descriptors.usable(fd);
  switch (request) {
    case Ioctl.FIOCLEX:
    case Ioctl.FIONCLEX:
      descriptors.setCloseOnExec(fd, request === Ioctl.FIOCLEX);
      return 0;
    case Ioctl.FIOASYNC:
    case Ioctl.FIONBIO:
      return setFlags(
        process,
        fd,
        memory.word(argument) ? ~0 : 0,
        request === Ioctl.FIONBIO ? Open.nonBlocking : Open.signals,
      );
    case Ioctl.FIONREAD:
      memory.setWords(argument, [operationsOf(process, description).available?.() ?? fail('ENOTTY')]);
      return 0;
    default:
      if (description.kind === 'socket') return controlSocket(process, description, request >>> 0, argument);
      return controlTerminal(process, description, request >>> 0, argument);
  }
}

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
  fadvise64(process, fd, _, _offset, _offsetSecond, lengthFirst, lengthSecond, advice) {
    if (!operationsOf(process, process.descriptors.usable(fd)).seek) fail('ESPIPE');
    return advice >>> 0 > 5 || process.memory.join(lengthFirst, lengthSecond) < 0 ? fail('EINVAL') : 0;
  },
  readahead(process, fd) {
    const description = process.descriptors.get(fd);
    if (!canRead(description)) fail('EBADF');
    return typeOf(operationsOf(process, description).status()) === FileType.regular ? 0 : fail('EINVAL');
  },
  fsync: flush,
  fdatasync: flush,
  sync_file_range(process, fd, _, offsetFirst, offsetSecond, lengthFirst, lengthSecond, flags) {
    const { memory } = process;
    const type = typeOf(operationsOf(process, process.descriptors.usable(fd)).status());
    if (flags & ~7 || memory.join(offsetFirst, offsetSecond) < 0 || memory.join(lengthFirst, lengthSecond) < 0)
      fail('EINVAL');
    return type === FileType.regular || type === FileType.directory ? 0 : fail('ESPIPE');
  },
  syncfs: ({ descriptors }, fd) => (descriptors.usable(fd), 0),
  sync({ kernel }) {
    kernel.objects.writeBackAll();
    return 0;
  },
};
