// Asking about files and directories.
import { fail, unlessFailing } from '../../errno.js';
import { May } from '../../file-system.js';
import { FileType, syntheticStatus, typeOf, type FileStatus } from '../../host-files.js';
import { encodeName } from '../../names.js';
import { childPath } from '../../namespace.js';
import { checkAccess } from '../files/access.js';
import { narrowInode, type Description, type DirectoryEntry } from '../files/file.js';
import { In } from '../files/notices.js';
import { operationsOf, SPECIAL_FOLDER } from '../files/operations.js';
import { atPlace, locate, pathOfFile, type Place } from '../files/special.js';
import { fileIds, realIds } from '../identity.js';
import type { Process } from '../process.js';
import { zeros, type UserMemory } from '../user-memory.js';
import type { Call, Calls } from '../call.js';
import { At, AT_FDCWD, folderAt, pathAt } from '../files/paths.js';

const BLOCK_SIZE = 4096;

/** A status with none of its details left out. */
type Full = Required<FileStatus>;

/** Acts on what a call of the `at` family is about. */
export function atSubject<T>(
  process: Process,
  at: number,
  address: number,
  flags: number,
  action: (place: Place) => T,
): T {
  if (flags & At.emptyPath && process.memory.path(address) === '') {
    return action(at === AT_FDCWD ? locate(process, folderAt(process, at), true) : opened(process, at));
  }
  return atPlace(process, pathAt(process, at, address), !(flags & At.noFollow), action);
}

export const opened = ({ descriptors }: Process, fd: number): Place => ({
  is: 'open',
  description: descriptors.get(fd),
});

function bareStatus(process: Process, place: Place, flags: number): FileStatus {
  const { kernel, fileSystem } = process;
  const { nodes, options, outside } = kernel;
  if (typeof place === 'string') {
    const status = fileSystem.lookUp(place, !(flags & At.noFollow));
    if (status) return nodes.shown(status);
    return place === options.path && !outside
      ? syntheticStatus(FileType.regular | 0o555, 0x30, options.program.bytes.length)
      : fail('ENOENT');
  }
  switch (place.is) {
    case 'open':
      return operationsOf(process, place.description).status();
    case 'file':
      return operationsOf(process, { ...place.target, flags: 0, key: 0, users: 0 }).status();
    case 'shared':
      return nodes.statusOf(nodes.sharedObject(place.name) ?? fail('ENOENT'));
    case 'link':
      return syntheticStatus(FileType.link | 0o777, 0x41, place.text.length);
    case 'folder':
      return place.path === '/dev/shm' ? { ...SPECIAL_FOLDER, mode: FileType.directory | 0o1777 } : SPECIAL_FOLDER;
  }
}

/** Where the host does not say, the caller owns the file, and it has no holes. */
export function statusOf(process: Process, place: Place, flags = 0): Full {
  const status = bareStatus(process, place, flags);
  if (status.details) return status as Full;
  const { user, group } = process.state.credentials;
  const blocks = Math.ceil(status.size / BLOCK_SIZE) * (BLOCK_SIZE / 512);
  return { ...status, details: { user: user[1], group: group[1], blocks, special: 0 } };
}

function statusAt(process: Process, at: number, address: number, flags: number): Full {
  const AT_OTHERS = 0x6800;
  if (flags & ~(At.noFollow | At.emptyPath | AT_OTHERS)) fail('EINVAL');
  return atSubject(process, at, address, flags, (place) => statusOf(process, place, flags));
}

function secondsAndNanoseconds(time: bigint): [number, number] {
  const nanoseconds = ((time % 1_000_000_000n) + 1_000_000_000n) % 1_000_000_000n;
  return [Number((time - nanoseconds) / 1_000_000_000n), Number(nanoseconds)];
}

type Layout = (memory: UserMemory, status: Full) => number[];

const stat: Layout = (_, status) => {
  const { device, mode, links, size, accessed, modified, changed } = status;
  const { user, group, blocks, special } = status.details;
  if (size >= 2 ** 31) fail('EOVERFLOW');
  return [
    ...[device, 0, 0, 0, narrowInode(status), mode, links, user, group, special, 0, 0, size, 0],
    ...[accessed, modified, changed].flatMap(secondsAndNanoseconds),
    ...[BLOCK_SIZE, blocks, ...zeros(14)],
  ];
};

const stat64: Layout = (memory, status) => {
  const { device, mode, links, size, accessed, modified, changed } = status;
  const { user, group, blocks, special } = status.details;
  return [
    ...[device, 0, 0, 0, ...memory.split(narrowInode(status)), mode, links, user, group, special, 0, 0, 0],
    ...memory.split(size),
    ...[accessed, modified, changed].flatMap(secondsAndNanoseconds),
    ...[BLOCK_SIZE, 0, ...memory.split(blocks)],
  ];
};

const majorAndMinor = (device: number): number[] => [
  (device >>> 8) & 0xfff,
  (device & 0xff) | ((device >>> 12) & 0xfff00),
];

const statx: Layout = (memory, status) => {
  const STATX_BASIC_STATS = 0x7ff;
  const { device, mode, links, size, accessed, modified, changed } = status;
  const { user, group, blocks, special } = status.details;
  const timestamp = (time: bigint): number[] => {
    const parts = secondsAndNanoseconds(time);
    return memory.split(parts[0]).concat(parts[1], 0);
  };
  // Every `stat` of the C library comes here, and `concat` is several times faster than spreading.
  return [STATX_BASIC_STATS, BLOCK_SIZE, 0, 0, links, user, group, memory.packHalves(mode, 0)].concat(
    memory.split(narrowInode(status)),
    memory.split(size),
    memory.split(blocks),
    zeros(2),
    timestamp(accessed),
    zeros(4),
    timestamp(changed),
    timestamp(modified),
    majorAndMinor(special),
    majorAndMinor(device),
    zeros(28),
  );
};

function report({ memory }: Process, buffer: number, layout: Layout, status: Full): number {
  memory.setWords(buffer, layout(memory, status));
  return 0;
}

function byPath(layout: Layout, flags: number): Call {
  return (process, path, buffer) => report(process, buffer, layout, statusAt(process, AT_FDCWD, path, flags));
}

function byDescriptor(layout: Layout): Call {
  return (process, fd, buffer) => report(process, buffer, layout, statusOf(process, opened(process, fd)));
}

/** In a sandbox the host's free space is not the guest's business, so every file system is a half-empty ext2 of 16 GiB. */
const USUAL_SPACE = { type: 0xef53, blockSize: BLOCK_SIZE, counts: [1 << 22, 1 << 21, 1 << 22, 1 << 21, 1 << 21] };
const NAME_MAX = 255;
const DEVPTS_SUPER_MAGIC = 0x1cd1;

/** `counts` are of all blocks, free ones, all inodes, free ones, and the blocks that anybody may use. */
function statfs(process: Process, place: Place, buffer: number, isWide: boolean): number {
  const { memory, kernel, files } = process;
  statusOf(process, place);
  const description = typeof place !== 'string' && place.is === 'open' ? place.description : undefined;
  const path =
    typeof place === 'string'
      ? place
      : description && 'file' in description && description.file && files.handle(description.file).anchor;
  const { type, blockSize, counts } = path && kernel.outside ? kernel.outside.space(path) : USUAL_SPACE;
  if (!isWide && counts.some((count) => count >= 2 ** 32)) fail('EOVERFLOW');
  // Older C libraries use pseudo-terminals only if they find this.
  const isPts = typeof place !== 'string' && place.is === 'folder' && place.path === '/dev/pts';
  const fields = isWide ? [0, ...counts.flatMap((count) => memory.split(count))] : counts;
  memory.setWords(buffer, [
    isPts ? DEVPTS_SUPER_MAGIC : type,
    blockSize,
    blockSize,
    ...fields,
    0,
    0,
    NAME_MAX,
    ...zeros(6),
  ]);
  return 0;
}

function access(process: Process, at: number, address: number, wanted: number, flags: number): number {
  const AT_EACCESS = 0x200;
  if (wanted & ~(May.read | May.write | May.execute) || flags & ~(AT_EACCESS | At.noFollow | At.emptyPath))
    fail('EINVAL');
  return atSubject(process, at, address, flags, (place) => {
    const isProgram = place === process.kernel.options.path && !process.fileSystem.lookUp(place, true);
    const ids = (flags & AT_EACCESS ? fileIds : realIds)(process.state.credentials);
    if (typeof place === 'string' && !isProgram) checkAccess(process, place, wanted, !(flags & At.noFollow), ids);
    else if (wanted & ~(statusOf(process, place, flags).mode >> 6)) fail('EACCES');
    return 0;
  });
}

function listing(process: Process, fd: number, { file, path }: Description<'directory'>): DirectoryEntry[] {
  const entry = (name: string, status: FileStatus): DirectoryEntry => ({
    name,
    inode: narrowInode(status),
    type: typeOf(status) / FileType.fifo,
  });
  if (file) {
    const { fileSystem, kernel } = process;
    const own = fileSystem
      .entries(folderAt(process, fd))
      .map(({ name, status }) => entry(name, kernel.nodes.shown(status)));
    // A folder may lie too deep to have a path.
    if (unlessFailing(() => pathOfFile(process, file)) !== '/proc') return own;
    // The host's /proc has only the first of the guest's processes, and a sysroot's has none.
    const listed = new Set(own.map(({ name }) => name));
    const others = kernel.all().filter(({ id }) => !listed.has(String(id)) && !kernel.hostPrograms.has(id));
    return [...own, ...others.map(({ id }) => entry(String(id), SPECIAL_FOLDER))];
  }
  const folder = locate(process, path!, true);
  const names = typeof folder !== 'string' && folder.is === 'folder' ? Object.entries(folder.entries) : [];
  const children = names.flatMap(([name, make]) => {
    const item = make();
    return item ? entry(name, bareStatus(process, { ...item, path: childPath(path!, name) }, 0)) : [];
  });
  return [entry('.', SPECIAL_FOLDER), entry('..', SPECIAL_FOLDER), ...children];
}

/** `linux_dirent64` has its type before its name; `linux_dirent` has it in the last byte. */
function direntOf(memory: UserMemory, { name, inode, type }: DirectoryEntry, next: number, wide: boolean): Uint8Array {
  const header = wide ? [...memory.split(inode), ...memory.split(next)] : [inode, next];
  const text = encodeName(name);
  const alignment = wide ? 8 : 4;
  const record = new Uint8Array(Math.ceil((4 * header.length + 4 + text.length) / alignment) * alignment);
  record.set(memory.encode([...header, memory.packHalves(record.length, 0)]));
  const afterLength = 4 * header.length + 2;
  record[wide ? afterLength : record.length - 1] = type;
  record.set(text, wide ? afterLength + 1 : afterLength);
  return record;
}

function getdents(wide: boolean): Call {
  return (process, fd, buffer, size) => {
    const directory = process.descriptors.get(fd);
    if (directory.kind !== 'directory') return fail(directory.kind === 'path' ? 'EBADF' : 'ENOTDIR');
    if (directory.position === 0 || directory.entries.length === 0) directory.entries = listing(process, fd, directory);
    if (directory.file) process.kernel.watches.used(directory.file, In.access);
    let filled = 0;
    for (; directory.position < directory.entries.length; directory.position++) {
      const record = direntOf(process.memory, directory.entries[directory.position], directory.position + 1, wide);
      if (filled + record.length > size) return filled || fail('EINVAL');
      process.memory.write(buffer + filled, record);
      filled += record.length;
    }
    return filled;
  };
}

export const statusCalls: Calls = {
  stat: byPath(stat, 0),
  lstat: byPath(stat, At.noFollow),
  fstat: byDescriptor(stat),
  stat64: byPath(stat64, 0),
  lstat64: byPath(stat64, At.noFollow),
  fstat64: byDescriptor(stat64),
  fstatat64: (process, at, path, buffer, flags) => report(process, buffer, stat64, statusAt(process, at, path, flags)),
  statx(process, at, path, flags, mask, buffer) {
    const AT_STATX_SYNC_TYPE = 0x6000;
    if (mask < 0 || (flags & AT_STATX_SYNC_TYPE) === AT_STATX_SYNC_TYPE) fail('EINVAL');
    return report(process, buffer, statx, statusAt(process, at, path, flags));
  },
  statfs: (process, path, buffer) =>
    atSubject(process, AT_FDCWD, path, 0, (place) => statfs(process, place, buffer, false)),
  fstatfs: (process, fd, buffer) => statfs(process, opened(process, fd), buffer, false),
  statfs64: (process, path, _size, buffer) =>
    atSubject(process, AT_FDCWD, path, 0, (place) => statfs(process, place, buffer, true)),
  fstatfs64: (process, fd, _size, buffer) => statfs(process, opened(process, fd), buffer, true),
  access: (process, path, wanted) => access(process, AT_FDCWD, path, wanted, 0),
  faccessat: (process, at, path, wanted) => access(process, at, path, wanted, 0),
  faccessat2: access,
  getdents: getdents(false),
  getdents64: getdents(true),
};
