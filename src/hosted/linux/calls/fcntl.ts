// fcntl.
import { fail } from '../../errno.js';
import { FileType, typeOf } from '../../host-files.js';
import type { Outcome } from '../call.js';
import { canWrite, Open, type Description } from '../files/file.js';
import { operationsOf } from '../files/operations.js';
import { PIPE_CAPACITY, resizePipe } from '../files/pipes.js';
import { membersOf } from '../groups.js';
import { Seal } from '../memory/objects.js';
import type { Process } from '../process.js';
import { LAST_SIGNAL } from '../signal-numbers.js';
import { recordLock, type LockCommand } from './locks.js';
import { processNamed } from './processes.js';
import { watchFolder } from './watching.js';

// prettier-ignore
const Fcntl = {
  F_DUPFD: 0, F_GETFD: 1, F_SETFD: 2, F_GETFL: 3, F_SETFL: 4, F_SETSIG: 10, F_GETSIG: 11, F_SETOWN_EX: 15,
  F_GETOWN_EX: 16, F_GETOWN: 23, F_SETOWN: 24, F_GETLEASE: 1025, F_NOTIFY: 1026, F_DUPFD_CLOEXEC: 1030,
  F_SETPIPE_SZ: 1031, F_GETPIPE_SZ: 1032, F_ADD_SEALS: 1033, F_GET_SEALS: 1034,
} as const;

const F_UNLCK = 2;

/** The types in `struct f_owner_ex`. */
const Owner = { thread: 0, process: 1, group: 2 } as const;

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

export function setFlags(process: Process, fd: number, flags: number, which: number): number {
  const description = process.descriptors.usable(fd);
  const changed = (description.flags ^ flags) & which & (operationsOf(process, description).poll ? ~0 : ~Open.signals);
  description.flags ^= changed;
  if (description.kind === 'file') process.files.get(description.file).append = (description.flags & Open.append) !== 0;
  if (changed & Open.signals) process.kernel.asyncIo.set(description, fd, (flags & Open.signals) !== 0);
  return 0;
}

/** A negative owner is a group. */
export function setOwner(process: Process, description: Description, owner: number, isOwnedByThread = false): number {
  if (owner < 0 && membersOf(process.kernel, -owner).length === 0) fail('ESRCH');
  if (owner > 0) processNamed(process, owner);
  Object.assign(description, { owner, isOwnedByThread });
  return 0;
}

function addSeals({ kernel: { objects, spaces } }: Process, description: Description, seals: number): number {
  if (!canWrite(description)) fail('EPERM');
  if (description.kind !== 'memory' || seals & ~Seal.all) return fail('EINVAL');
  const object = objects.get(description.object);
  const { seals: before = Seal.seal } = object;
  if (before & Seal.seal) fail('EPERM');
  const mappings = spaces.all().flatMap(({ regions }) => regions.flatMap(({ backing }) => backing || []));
  const mayStore = mappings.some((one) => one.object === description.object && one.shared && !one.isReadOnly);
  if (seals & ~before & Seal.write && mayStore) fail('EBUSY');
  object.seals = before | seals;
  return 0;
}

export function fcntl(process: Process, fd: number, command: number, argument: number): Outcome {
  const { descriptors, memory, kernel } = process;
  const description =
    command >= Fcntl.F_SETFL && command !== Fcntl.F_DUPFD_CLOEXEC ? descriptors.usable(fd) : descriptors.get(fd);
  switch (command) {
    case Fcntl.F_DUPFD:
    case Fcntl.F_DUPFD_CLOEXEC:
      if (argument < 0 || argument >= descriptors.limit) fail('EINVAL');
      return descriptors.duplicate(fd, descriptors.free(argument), command === Fcntl.F_DUPFD_CLOEXEC);
    case Fcntl.F_GETFD:
      return Number(descriptors.descriptor(fd).closeOnExec);
    case Fcntl.F_SETFD:
      descriptors.setCloseOnExec(fd, (argument & 1) !== 0);
      return 0;
    case Fcntl.F_GETFL:
      return description.flags;
    case Fcntl.F_SETFL:
      return setFlags(
        process,
        fd,
        argument,
        Open.append | Open.nonBlocking | Open.signals | Open.direct | Open.noAccessTime,
      );
    case Fcntl.F_GETOWN:
      return description.owner ?? 0;
    case Fcntl.F_GETOWN_EX: {
      const { owner = 0, isOwnedByThread } = description;
      memory.setWords(argument, [
        owner < 0 ? Owner.group : isOwnedByThread ? Owner.thread : Owner.process,
        Math.abs(owner),
      ]);
      return 0;
    }
    case Fcntl.F_SETOWN:
      return setOwner(process, description, argument);
    case Fcntl.F_SETOWN_EX: {
      const [type, id] = memory.words(argument, 2);
      if (type >>> 0 > Owner.group || id < 0) fail(id < 0 ? 'ESRCH' : 'EINVAL');
      return setOwner(process, description, type === Owner.group ? -id : id, type === Owner.thread);
    }
    case Fcntl.F_GETSIG:
      return description.signal ?? 0;
    case Fcntl.F_SETSIG:
      description.signal = argument >>> 0 > LAST_SIGNAL ? fail('EINVAL') : argument;
      return 0;
    case Fcntl.F_GETLEASE:
      return F_UNLCK;
    case Fcntl.F_NOTIFY:
      return watchFolder(process, fd, argument);
    case Fcntl.F_GETPIPE_SZ:
    case Fcntl.F_SETPIPE_SZ:
      if (typeOf(operationsOf(process, description).status()) !== FileType.fifo) fail('EBADF');
      if (description.kind !== 'pipe') return PIPE_CAPACITY;
      if (command === Fcntl.F_SETPIPE_SZ) return resizePipe(process, description.pipe, argument);
      return kernel.descriptions.state.pipes[description.pipe].capacity;
    case Fcntl.F_ADD_SEALS:
      return addSeals(process, description, argument);
    case Fcntl.F_GET_SEALS:
      return description.kind === 'memory'
        ? (kernel.objects.get(description.object).seals ?? Seal.seal)
        : fail('EINVAL');
    default:
      return recordLock(process, fd, LOCK_COMMANDS[command] ?? fail('EINVAL'), argument);
  }
}
