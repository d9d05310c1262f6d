// What a process says, and asks, about keeping its pages. Nothing is ever swapped out.
import { PAGE_SIZE } from '../../../machine/arena.js';
import { fail } from '../../errno.js';
import type { Calls } from '../call.js';
import { hasMark, Mark, overlap, pageDown, pagesFrom, USER_END, type Region } from '../memory/layout.js';
import type { Process } from '../process.js';
import { Resource } from '../resources.js';

// prettier-ignore
const Advice = {
  MADV_DONTNEED: 4, MADV_FREE: 8, MADV_REMOVE: 9, MADV_DONTFORK: 10, MADV_DOFORK: 11, MADV_WIPEONFORK: 18,
  MADV_KEEPONFORK: 19, last: 25,
} as const;

const UNUSED_ADVICE = [5, 6, 7];

const isLocked = (region: Region): boolean => hasMark(region, Mark.locked);

function mappedPages({ space }: Process, address: number, length: number): [start: number, end: number] {
  const range = pagesFrom(address, length);
  return space.isMapped(...range) ? range : fail('ENOMEM');
}

function pagesAround(process: Process, address: number, length: number): [start: number, end: number] {
  return mappedPages(process, pageDown(address >>> 0), length + ((address >>> 0) % PAGE_SIZE));
}

export function lockPages(process: Process, start: number, end: number): number {
  const { space, state } = process;
  const limit = process.isPrivileged ? Infinity : state.limits[Resource.locked][0];
  if (limit === 0) fail('EPERM');
  const lockedAfter = (region: Region): number =>
    isLocked(region) ? region.end - region.start : overlap(region, start, end);
  if (limit !== Infinity && space.regions.reduce((sum, region) => sum + lockedAfter(region), 0) > limit) fail('ENOMEM');
  return mark(process, start, end, Mark.locked, true);
}

function mark({ space }: Process, start: number, end: number, bit: number, isSet: boolean): number {
  space.mark(start, end, bit, isSet);
  return 0;
}

function madvise(process: Process, address: number, length: number, advice: number): number {
  const { space } = process;
  if (advice >>> 0 > Advice.last || UNUSED_ADVICE.includes(advice)) fail('EINVAL');
  const [start, end] = mappedPages(process, address, length);
  const refuseAny = (isUnfit: (region: Region) => boolean): void => {
    if (space.overlapping(start, end).some(isUnfit)) fail('EINVAL');
  };
  switch (advice) {
    case Advice.MADV_DONTNEED:
      refuseAny(isLocked);
      space.pages.drop(start, end);
      return 0;
    case Advice.MADV_FREE:
      refuseAny((region) => isLocked(region) || region.backing !== false);
      return 0;
    case Advice.MADV_REMOVE:
      refuseAny((region) => isLocked(region) || region.backing === false);
      return fail('EOPNOTSUPP');
    case Advice.MADV_DONTFORK:
    case Advice.MADV_DOFORK:
      return mark(process, start, end, Mark.notInherited, advice === Advice.MADV_DONTFORK);
    case Advice.MADV_WIPEONFORK:
    case Advice.MADV_KEEPONFORK:
      if (advice === Advice.MADV_WIPEONFORK) refuseAny(({ backing }) => backing !== false);
      return mark(process, start, end, Mark.wipedOnFork, advice === Advice.MADV_WIPEONFORK);
    default:
      return 0;
  }
}

export const residencyCalls: Calls = {
  madvise,
  msync(process, address, length, flags) {
    const [MS_ASYNC, MS_INVALIDATE, MS_SYNC] = [1, 2, 4];
    if (flags & ~7 || (flags & MS_ASYNC && flags & MS_SYNC)) fail('EINVAL');
    const range = mappedPages(process, address, length);
    if (flags & MS_INVALIDATE && process.space.overlapping(...range).some(isLocked)) fail('EBUSY');
    process.space.writeBack(...range);
    return 0;
  },
  mincore(process, address, length, vector) {
    const { space, memory } = process;
    const [start, end] = mappedPages(process, address, length);
    const isThere = (at: number): boolean =>
      space.pages.frameAt(at / PAGE_SIZE) !== 0 || space.find(at)!.backing !== false || isLocked(space.find(at)!);
    memory.write(
      vector,
      new Uint8Array((end - start) / PAGE_SIZE).map((_, n) => Number(isThere(start + n * PAGE_SIZE))),
    );
    return 0;
  },
  mlock: (process, address, length) => lockPages(process, ...pagesAround(process, address, length)),
  mlock2: (process, address, length, flags) =>
    flags & ~1 ? fail('EINVAL') : lockPages(process, ...pagesAround(process, address, length)),
  munlock: (process, address, length) => mark(process, ...pagesAround(process, address, length), Mark.locked, false),
  mlockall(process, flags) {
    const [MCL_CURRENT, MCL_FUTURE] = [1, 2];
    if (flags & ~7 || !(flags & (MCL_CURRENT | MCL_FUTURE))) fail('EINVAL');
    return lockPages(process, 0, flags & MCL_CURRENT ? USER_END : 0);
  },
  munlockall: (process) => mark(process, 0, USER_END, Mark.locked, false),
};
