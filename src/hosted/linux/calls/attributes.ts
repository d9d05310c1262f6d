// Changing a file's size, permissions, owner and times.
import { fail } from '../../errno.js';
import { FileType, typeOf, type Attributes, type FileTimes } from '../../host-files.js';
import { canWrite, type Description } from '../files/file.js';
import { In } from '../files/notices.js';
import { fileChanged, withinSizeLimit } from '../files/operations.js';
import { pathOfFile, type Place } from '../files/special.js';
import type { Process } from '../process.js';
import { SECOND, TIMESPEC, TIMESPEC64, TIMEVAL, type TimeFormat } from '../time.js';
import type { Call, Calls } from '../call.js';
import { At, AT_FDCWD, wayTo } from '../files/paths.js';
import { atSubject, opened, statusOf } from './status.js';

const UTIME_NOW = (1 << 30) - 1;
const UTIME_OMIT = (1 << 30) - 2;

/** To inotify, setting only one of the times is like the read or the write that would have set it. */
function eventOf({ times }: Attributes): number {
  if (!times || (times.accessed !== undefined && times.modified !== undefined)) return In.attributes;
  return times.accessed === undefined ? In.modify : In.access;
}

/** What belongs to the kernel itself, such as a pipe, takes a change and forgets it. */
function change(process: Process, place: Place, attributes: Attributes, flags = 0): number {
  const { fileSystem, files, kernel, state } = process;
  const { owner, mode } = attributes;
  // In a sandbox the guest owns every file, and may give none away.
  if (owner && !kernel.outside) {
    statusOf(process, place, flags);
    return [owner.user, owner.group].every((id) => id === -1 || id === state.credentials.user[1]) ? 0 : fail('EPERM');
  }
  // The host refuses any change through such a descriptor. The C library's `lchmod` comes this way, by /proc/self/fd.
  if (typeof place !== 'string' && place.is === 'open' && place.description.kind === 'path') {
    const isLink = typeOf(statusOf(process, place)) === FileType.link;
    if (isLink && mode !== undefined) fail('EOPNOTSUPP');
    const { file } = place.description;
    const path = isLink ? pathOfFile(process, file) : wayTo(process, file);
    return change(process, path, attributes, isLink ? At.noFollow : 0);
  }
  const event = eventOf(attributes);
  if (typeof place === 'string') {
    fileSystem.change(place, attributes, !(flags & At.noFollow));
    kernel.watches.usedAt(place, !(flags & At.noFollow), event);
    return 0;
  }
  const description = place.is === 'open' ? place.description : undefined;
  const shared = place.is === 'shared' ? (kernel.nodes.sharedObject(place.name) ?? fail('ENOENT')) : undefined;
  const object = description?.kind === 'memory' ? description.object : shared;
  if (object && mode !== undefined) kernel.objects.get(object).mode = mode;
  if (description && 'file' in description && description.file) {
    files.handle(description.file).change(attributes);
    kernel.watches.used(description.file, event);
  }
  if (description?.kind === 'host') kernel.descriptions.hostStreams.get(description.key)!.change(attributes);
  return 0;
}

function changeAt(process: Process, at: number, path: number, attributes: Attributes, flags = 0): number {
  if (flags & ~(At.noFollow | At.emptyPath)) fail('EINVAL');
  return atSubject(process, at, path, flags, (place) => change(process, place, attributes, flags));
}

function changeOpen(process: Process, fd: number, attributes: Attributes): number {
  return change(process, { is: 'open', description: process.descriptors.usable(fd) }, attributes);
}

/** An id is unsigned, except that -1 leaves it as it is. */
function ownedBy(...ids: [user: number, group: number]): Attributes {
  const [user, group] = ids.map((id) => (id === -1 ? id : id >>> 0));
  return { owner: { user, group } };
}

const now = ({ machine }: Process): bigint => BigInt(Math.floor(machine.clock.dateMs() * 1000)) * 1000n;

function setTimes(process: Process, format: TimeFormat, at: number, path: number, address: number, flags = 0): number {
  const present = now(process);
  const timeAt = (offset: number): bigint | undefined => {
    if (address === 0) return present;
    const [whole, fraction] = format.fields(process.memory, address + offset);
    if (format !== TIMEVAL && fraction === UTIME_NOW) return present;
    if (format !== TIMEVAL && fraction === UTIME_OMIT) return undefined;
    const isSound = fraction >= 0 && fraction * format.unit < SECOND;
    return isSound ? BigInt(whole) * BigInt(SECOND) + BigInt(fraction * format.unit) : fail('EINVAL');
  };
  const times: FileTimes = { accessed: timeAt(0), modified: timeAt(format.size) };
  if (times.accessed === undefined && times.modified === undefined) return 0;
  if (path === 0) return at === AT_FDCWD ? fail('EFAULT') : changeOpen(process, at, { times });
  return changeAt(process, at, path, { times }, flags);
}

function resize(process: Process, file: number, size: number): number {
  if (size > 0) withinSizeLimit(process, () => size - 1, 1);
  process.fileSystem.onChange();
  process.files.handle(file).truncate(size);
  fileChanged(process, file);
  process.kernel.watches.used(file, In.modify);
  return 0;
}

function truncate(process: Process, address: number, size: number): number {
  const { files, kernel } = process;
  if (size < 0) fail('EINVAL');
  return atSubject(process, AT_FDCWD, address, 0, (place) => {
    const open = typeof place !== 'string' && place.is === 'open' ? place.description : undefined;
    if (open?.kind === 'memory') return (kernel.objects.resize(open.object, size), 0);
    const reopened = open?.kind === 'file' || open?.kind === 'path' ? files.reopen(open.file, { write: true }) : 0;
    if (typeof place !== 'string' && !reopened) {
      kernel.objects.resize(
        place.is === 'shared' ? (kernel.nodes.sharedObject(place.name) ?? fail('ENOENT')) : fail('EINVAL'),
        size,
      );
      return 0;
    }
    const file = reopened || files.open(place as string, { write: true });
    try {
      return resize(process, file, size);
    } finally {
      files.close(file);
    }
  });
}

function resizeOpen(process: Process, description: Description, size: number): number {
  if (size < 0 || !canWrite(description)) fail('EINVAL');
  if (description.kind === 'file') return resize(process, description.file, size);
  process.kernel.objects.resize(description.kind === 'memory' ? description.object : fail('EINVAL'), size);
  return 0;
}

function ftruncate(process: Process, fd: number, size: number): number {
  return resizeOpen(process, process.descriptors.usable(fd), size);
}

/** As on a file system that has none. `on` is the letter that the call's name starts with. */
function noExtendedAttributes(verb: string, on: string): Call {
  return (process, subject) => {
    const flags = on === 'l' ? At.noFollow : 0;
    if (on === 'f') process.descriptors.usable(subject);
    else atSubject(process, AT_FDCWD, subject, flags, (place) => statusOf(process, place, flags));
    return verb === 'list' ? 0 : fail('EOPNOTSUPP');
  };
}

export const attributeCalls: Calls = {
  chmod: (process, path, mode) => changeAt(process, AT_FDCWD, path, { mode: mode & 0o7777 }),
  fchmod: (process, fd, mode) => changeOpen(process, fd, { mode: mode & 0o7777 }),
  fchmodat: (process, at, path, mode) => changeAt(process, at, path, { mode: mode & 0o7777 }),
  chown: (process, path, user, group) => changeAt(process, AT_FDCWD, path, ownedBy(user, group)),
  lchown: (process, path, user, group) => changeAt(process, AT_FDCWD, path, ownedBy(user, group), At.noFollow),
  fchown: (process, fd, user, group) => changeOpen(process, fd, ownedBy(user, group)),
  fchownat: (process, at, path, user, group, flags) => changeAt(process, at, path, ownedBy(user, group), flags),
  utime(process, path, address) {
    const given = address ? process.memory.words(address, 2).map((seconds) => BigInt(seconds) * BigInt(SECOND)) : [];
    const [accessed = now(process), modified = accessed] = given;
    return changeAt(process, AT_FDCWD, path, { times: { accessed, modified } });
  },
  utimes: (process, path, times) => setTimes(process, TIMEVAL, AT_FDCWD, path, times),
  futimesat: (process, at, path, times) => setTimes(process, TIMEVAL, at, path, times),
  utimensat: (process, at, path, times, flags) => setTimes(process, TIMESPEC, at, path, times, flags),
  utimensat_time64: (process, at, path, times, flags) => setTimes(process, TIMESPEC64, at, path, times, flags),
  truncate,
  truncate64: (process, path, _, first, second) => truncate(process, path, process.memory.join(first, second)),
  ftruncate,
  ftruncate64: (process, fd, _, first, second) => ftruncate(process, fd, process.memory.join(first, second)),
  fallocate(process, fd, mode, offsetFirst, offsetSecond, lengthFirst, lengthSecond) {
    const { memory, descriptors } = process;
    const [offset, length] = [memory.join(offsetFirst, offsetSecond), memory.join(lengthFirst, lengthSecond)];
    if (offset < 0 || length <= 0) fail('EINVAL');
    const description = descriptors.usable(fd);
    if (!canWrite(description)) fail('EBADF');
    if (description.kind !== 'file' && description.kind !== 'memory')
      fail(description.kind === 'pipe' ? 'ESPIPE' : 'ENODEV');
    const FALLOC_FL_KEEP_SIZE = 1;
    if (mode & ~FALLOC_FL_KEEP_SIZE) fail('EOPNOTSUPP');
    return mode || offset + length <= statusOf(process, opened(process, fd)).size
      ? 0
      : ftruncate(process, fd, offset + length);
  },
  ...Object.fromEntries(
    ['get', 'set', 'list', 'remove'].flatMap((verb) =>
      ['', 'l', 'f'].map((on) => [`${on}${verb}xattr`, noExtendedAttributes(verb, on)]),
    ),
  ),
};
