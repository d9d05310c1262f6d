// The heap and mappings.
import { PAGE_SIZE } from '../../../machine/arena.js';
import { CallError, fail } from '../../errno.js';
import { FileType, typeOf } from '../../host-files.js';
import { canRead, canWrite } from '../files/file.js';
import { operationsOf } from '../files/operations.js';
import { nameOf } from '../files/special.js';
import { pageDown, pageUp, Protection, USER_END, USER_START, type Region } from '../memory/layout.js';
import type { Process } from '../process.js';
import { Resource } from '../resources.js';
import { succeed, type Calls } from '../call.js';

const MapFlag = { shared: 0x1, typeMask: 0xf, fixed: 0x10, anonymous: 0x800, fixedNoReplace: 0x10_0000 } as const;
const RemapFlag = { mayMove: 1, fixed: 2 } as const;

const ALL_ACCESS = Protection.read | Protection.write | Protection.execute;
const PROT_SEM = 0x10;
const PROT_GROWSDOWN = 0x100_0000;

/** The pages from an address, which must be on a boundary. */
function pages(address: number, length: number): [start: number, end: number] {
  if (address % PAGE_SIZE !== 0) fail('EINVAL');
  return [address >>> 0, (address >>> 0) + pageUp(length >>> 0)];
}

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
  const [start, end] = pages(address, size);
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
  if (description.kind === 'device' && description.name === 'zero') return {};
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
  if (length === 0 || offset % PAGE_SIZE !== 0 || type === 0 || type > 3) fail('EINVAL');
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
  if (process.id === kernel.firstId) kernel.libraries.notice(region);
  return start;
}

function mprotect(process: Process, address: number, length: number, protection: number): number {
  const { space } = process;
  const [start, end] = pages(address, length);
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
  const [start, end] = pages(address, oldLength);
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

function mappedPages({ space }: Process, address: number, length: number): [start: number, end: number] {
  const range = pages(address, length);
  return space.isMapped(...range) ? range : fail('ENOMEM');
}

/** Nothing is ever swapped out, so there is only the range to check. */
function lock(process: Process, address: number, length: number): number {
  mappedPages(process, pageDown(address >>> 0), length + ((address >>> 0) % PAGE_SIZE));
  return 0;
}

export const memoryCalls: Calls = {
  brk,
  mmap: (process, address, length, protection, flags, fd, offset) =>
    mmap(process, address, length, protection, flags, fd, offset >>> 0),
  mmap2: (process, address, length, protection, flags, fd, page) =>
    mmap(process, address, length, protection, flags, fd, (page >>> 0) * PAGE_SIZE),
  munmap(process, address, length) {
    const [start, end] = pages(address, length);
    if (start === end || end > USER_END) fail('EINVAL');
    process.space.checkHole(start, end);
    process.space.unmap(start, end);
    return 0;
  },
  mprotect,
  mremap,
  msync(process, address, length, flags) {
    const [MS_ASYNC, MS_SYNC] = [1, 4];
    if (flags & ~7 || (flags & MS_ASYNC && flags & MS_SYNC)) fail('EINVAL');
    process.space.writeBack(...mappedPages(process, address, length));
    return 0;
  },
  madvise(process, address, length, advice) {
    const [MADV_DONTNEED, MADV_REMOVE, MADV_WIPEONFORK, MADV_KEEPONFORK, LAST_ADVICE] = [4, 9, 18, 19, 25];
    // A library that is refused wiping on fork finds another way to notice one.
    if (advice >>> 0 > LAST_ADVICE || [5, 6, 7, MADV_WIPEONFORK, MADV_KEEPONFORK].includes(advice)) fail('EINVAL');
    const [start, end] = mappedPages(process, address, length);
    if (advice === MADV_REMOVE) fail('EOPNOTSUPP');
    if (advice === MADV_DONTNEED) process.space.pages.drop(start, end);
    return 0;
  },
  mincore(process, address, length, vector) {
    const { space, memory } = process;
    const [start, end] = mappedPages(process, address, length);
    const isThere = (at: number): boolean =>
      space.pages.frameAt(at / PAGE_SIZE) !== 0 || space.find(at)!.backing !== false;
    memory.write(
      vector,
      new Uint8Array((end - start) / PAGE_SIZE).map((_, n) => Number(isThere(start + n * PAGE_SIZE))),
    );
    return 0;
  },
  mlock: lock,
  mlock2: lock,
  munlock: lock,
  mlockall: (_, flags) => (flags & 3 && !(flags & ~7) ? 0 : fail('EINVAL')),
  munlockall: succeed,
  // The engine notices stores to code by itself.
  cacheflush: succeed,
};
