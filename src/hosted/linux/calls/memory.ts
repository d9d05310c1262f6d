// The heap and mappings.
import { PAGE_SIZE } from '../../../machine/arena.js';
import { CallError, fail, unlessFailing } from '../../errno.js';
import { FileType, typeOf } from '../../host-files.js';
import { canRead, canWrite } from '../files/file.js';
import { operationsOf } from '../files/operations.js';
import { nameOf } from '../files/special.js';
import { pagesFrom, pageUp, Protection, USER_END, USER_START, type Region } from '../memory/layout.js';
import type { Process } from '../process.js';
import { Resource } from '../resources.js';
import { succeed, type Calls } from '../call.js';
import { lockPages } from './residency.js';

// prettier-ignore
const MapFlag = {
  shared: 0x1, sharedValidate: 0x3, typeMask: 0xf, fixed: 0x10, anonymous: 0x800, locked: 0x8000,
  fixedNoReplace: 0x10_0000, known: 0x7c1f_fc1f,
} as const;
const RemapFlag = { mayMove: 1, fixed: 2 } as const;

const ALL_ACCESS = Protection.read | Protection.write | Protection.execute;
const PROT_SEM = 0x10;
const PROT_GROWSDOWN = 0x100_0000;

/** Fails if RLIMIT_AS leaves no room for this much more. */
function checkGrowth({ state, space }: Process, size: number): void {
  const [limit] = state.limits[Resource.addresses];
  if (limit !== Infinity && space.regions.reduce((sum, { start, end }) => sum + end - start, size) > limit)
    fail('ENOMEM');
}

function place({ space }: Process, address: number, size: number, flags: number): number {
  if (!(flags & (MapFlag.fixed | MapFlag.fixedNoReplace))) {
    const hint = pageUp(address >>> 0);
    return space.isFree(hint, hint + size) ? hint : space.findGap(size);
  }
  const [start, end] = pagesFrom(address, size);
  if (end > USER_END) fail('EINVAL');
  if (start < USER_START) fail('EPERM');
  return flags & MapFlag.fixedNoReplace && !space.isFree(start, end) ? fail('EEXIST') : start;
}

/** The object that a descriptor's mapping shows, for the caller to release; none for /dev/zero. */
function objectOf(
  process: Process,
  fd: number,
  region: Region,
  shared: boolean,
): { object?: number; isReadOnly?: boolean } {
  const { objects } = process.kernel;
  const description = process.descriptors.usable(fd);
  const isReadOnly =
    shared && (!canWrite(description) || (description.kind === 'memory' && objects.isSealed(description.object)));
  if (!canRead(description)) fail('EACCES');
  if (isReadOnly && region.protection & Protection.write) fail(canWrite(description) ? 'EPERM' : 'EACCES');
  if (description.kind === 'device' && description.name === 'zero') return { isReadOnly };
  const file = operationsOf(process, description);
  const status = file.status();
  if (typeOf(status) !== FileType.regular) fail('ENODEV');
  if (description.kind === 'file' || description.kind === 'memory') {
    region.name = nameOf(process, description);
    return {
      object: description.kind === 'file' ? objects.ofFile(description.file) : objects.hold(description.object),
      isReadOnly,
    };
  }
  // The standard input, or a text of the kernel's, never changes.
  const object = objects.create(0);
  try {
    objects.write(object, 0, file.read!(status.size, 0)!);
  } catch (error) {
    objects.release(object);
    throw error;
  }
  return { object, isReadOnly };
}

function mmap(
  process: Process,
  address: number,
  length: number,
  protection: number,
  flags: number,
  fd: number,
  offset: number,
): number {
  const type = flags & MapFlag.typeMask;
  if (!(flags & MapFlag.anonymous)) process.descriptors.usable(fd);
  if (length === 0 || offset % PAGE_SIZE !== 0 || type === 0 || type > MapFlag.sharedValidate) fail('EINVAL');
  if (type === MapFlag.sharedValidate && flags & ~MapFlag.known) fail('EOPNOTSUPP');
  const size = pageUp(length >>> 0);
  const start = place(process, address, size, flags);
  const region: Region = { start, end: start + size, protection: protection & ALL_ACCESS, name: '', backing: false };
  const { kernel, space } = process;
  const shared = (type & MapFlag.shared) !== 0;
  if (!(flags & MapFlag.fixed)) checkGrowth(process, size);
  const file = flags & MapFlag.anonymous ? {} : objectOf(process, fd, region, shared);
  const object = file.object ?? (shared ? kernel.objects.create(size) : 0);
  if (object)
    region.backing = {
      object,
      origin: start - (file.object ? offset : 0),
      shared,
      isReadOnly: file.isReadOnly ?? false,
    };
  try {
    space.map(region);
  } finally {
    if (object) kernel.objects.release(object);
  }
  if (flags & MapFlag.locked && unlessFailing(() => lockPages(process, start, start + size)) === undefined) {
    space.unmap(start, start + size);
    fail('EAGAIN');
  }
  if (process.id === kernel.firstId) kernel.libraries.notice(region);
  return start;
}

function mprotect(process: Process, address: number, length: number, protection: number): number {
  const { space } = process;
  const [start, end] = pagesFrom(address, length);
  if (protection & ~(ALL_ACCESS | PROT_SEM | PROT_GROWSDOWN)) fail('EINVAL');
  if (start === end) return 0;
  const isReadOnlyFile = ({ backing }: Region): boolean => backing && backing.isReadOnly === true;
  if (protection & Protection.write && space.overlapping(start, end).some(isReadOnlyFile)) fail('EACCES');
  space.protect(
    protection & PROT_GROWSDOWN ? (space.find(start)?.start ?? start) : start,
    end,
    protection & ALL_ACCESS,
  );
  return 0;
}

function mremap(
  process: Process,
  address: number,
  oldLength: number,
  length: number,
  flags: number,
  wanted: number,
): number {
  const { space } = process;
  const [start, end] = pagesFrom(address, oldLength);
  const size = pageUp(length >>> 0);
  const isFixed = flags === (RemapFlag.mayMove | RemapFlag.fixed);
  if (size === 0 || start === end || (flags & ~RemapFlag.mayMove && !isFixed)) fail('EINVAL');
  const old = space.find(start);
  if (!old || Math.min(end, start + size) > old.end) return fail('EFAULT');
  if (!isFixed && start + size <= end) {
    if (start + size < end) space.unmap(start + size, end);
    return start;
  }

  checkGrowth(process, size - (end - start));

  // The old region's pages from `from` on, as they would be if its page at `start` lay at `to`.
  const moved = (to: number, from: number): Region => {
    const backing = old.backing && { ...old.backing, origin: old.backing.origin + to - start };
    return { ...old, start: to + from, end: to + size, backing };
  };
  if (!isFixed && space.isFree(end, start + size)) {
    space.map(moved(start, end - start));
    return start;
  }
  if (!(flags & RemapFlag.mayMove)) fail('ENOMEM');
  const to = isFixed ? place(process, wanted, size, MapFlag.fixed) : space.findGap(size);
  if (to < end && start < to + size) fail('EINVAL');
  space.map(moved(to, 0));
  space.pages.move(start, to, Math.min(size, end - start));
  space.unmap(start, end);
  return to;
}

/** It reports a failure by returning the old break. */
function brk(process: Process, address: number): number {
  const { space } = process;
  const { state } = space;
  const [oldEnd, end] = [pageUp(state.heapEnd), pageUp(address >>> 0)];
  if (address < state.heapStart || (end > oldEnd && !space.isFree(oldEnd, end + PAGE_SIZE))) return state.heapEnd;
  try {
    const protection = Protection.read | Protection.write;
    if (end > oldEnd) checkGrowth(process, end - oldEnd);
    if (end > oldEnd) space.map({ start: oldEnd, end, protection, name: '[heap]', backing: false });
    if (end < oldEnd) space.unmap(end, oldEnd);
    state.heapEnd = address;
  } catch (error) {
    if (!(error instanceof CallError)) throw error;
  }
  return state.heapEnd;
}

export const memoryCalls: Calls = {
  brk,
  mmap: (process, address, length, protection, flags, fd, offset) =>
    mmap(process, address, length, protection, flags, fd, offset >>> 0),
  mmap2: (process, address, length, protection, flags, fd, page) =>
    mmap(process, address, length, protection, flags, fd, (page >>> 0) * PAGE_SIZE),
  munmap(process, address, length) {
    const [start, end] = pagesFrom(address, length);
    if (start === end || end > USER_END) fail('EINVAL');
    process.space.checkHole(start, end);
    process.space.unmap(start, end);
    return 0;
  },
  mprotect,
  mremap,
  // The engine notices stores to code by itself.
  cacheflush: succeed,
};
