// System V's shared memory.
import { PAGE_SIZE } from '../../../machine/arena.js';
import { fail } from '../../errno.js';
import { May } from '../../file-system.js';
import type { Call } from '../call.js';
import { pageUp, Protection, USER_END, USER_START } from '../memory/layout.js';
import type { Process } from '../process.js';
import { zeros } from '../user-memory.js';
import { checkOwner, control } from './control.js';
import { MOST_RESOURCES, type Resource } from './ipc.js';

const Command = { SHM_LOCK: 11, SHM_UNLOCK: 12, SHM_STAT: 13 } as const;

/** They show in a segment's mode. */
const [SHM_DEST, SHM_LOCKED] = [0o1000, 0o2000];

const pagesOf = ({ size }: Resource<'memory'>): number => pageUp(size) / PAGE_SIZE;

export const shmget: Call = (process, key, size, flags) => {
  const { kernel, id } = process;
  const make = (): { object: number; size: number; isRemoved: boolean } =>
    size <= 0 ? fail('EINVAL') : { object: kernel.objects.create(pageUp(size)), size, isRemoved: false };
  const found = kernel.ipc.open(
    process,
    'memory',
    key,
    flags,
    make,
    (segment) => size >>> 0 > segment.size && fail('EINVAL'),
  );
  kernel.ipc.state.resources[found].users[0] ||= id;
  return found;
};

export function shmat(process: Process, id: number, address: number, flags: number): number {
  const [SHM_RDONLY, SHM_RND, SHM_REMAP, SHM_EXEC, SHMLBA] = [0o10000, 0o20000, 0o40000, 0o100000, 0x4_0000];
  const { space, kernel } = process;
  const isReadOnly = (flags & SHM_RDONLY) !== 0;
  const segment = kernel.ipc.find(process, 'memory', id, isReadOnly ? May.read : May.read | May.write);
  const size = pageUp(segment.size);
  const start = address ? (flags & SHM_RND ? address & -SHMLBA : address) >>> 0 : space.findGap(size);
  if (start < USER_START || (flags & SHM_REMAP && !address)) fail('EINVAL');
  if (start % PAGE_SIZE !== 0 || (!(flags & SHM_REMAP) && !space.isFree(start, start + size))) fail('EINVAL');
  const protection =
    Protection.read | (isReadOnly ? 0 : Protection.write) | (flags & SHM_EXEC ? Protection.execute : 0);
  const backing = { object: segment.object, origin: start, shared: true, isReadOnly };
  space.map({ start, end: start + size, protection, name: '/SYSV (deleted)', backing });
  [segment.times[0], segment.users[1]] = [kernel.ipc.seconds, process.id];
  return start;
}

export const shmdt: Call = ({ space, kernel, id }, address) => {
  const backing = space.find(address)?.backing;
  const isAttached = (one: Resource): boolean =>
    !!backing && 'object' in one && one.object === backing.object && backing.origin === address;
  const segment = (Object.values(kernel.ipc.state.resources).find(isAttached) ?? fail('EINVAL')) as Resource<'memory'>;
  for (const { start, end, backing } of space.overlapping(address, address + segment.size)) {
    if (backing && backing.object === segment.object && backing.origin === address) space.unmap(start, end);
  }
  [segment.times[1], segment.users[1]] = [kernel.ipc.seconds, id];
  return 0;
};

export const shmctl: Call = (process, id, given, address) => {
  const { ipc, objects } = process.kernel;
  return control(process, id, given, address, {
    kind: 'memory',
    listing: Command.SHM_STAT,
    status(segment) {
      const attached = Math.ceil((objects.get(segment.object).users - 1) / pagesOf(segment));
      return [segment.size, ...segment.times, ...segment.users, attached, 0, 0];
    },
    totals(all) {
      if (!all) return [USER_END - 1, 1, MOST_RESOURCES, MOST_RESOURCES, USER_END / PAGE_SIZE, ...zeros(4)];
      const resident = all.reduce((sum, { object }) => sum + Object.keys(objects.get(object).pages).length, 0);
      return [all.length, all.reduce((sum, segment) => sum + pagesOf(segment), 0), resident, 0, 0, 0];
    },
    remove: (segment) => Object.assign(segment, { isRemoved: true, key: 0, mode: segment.mode | SHM_DEST }),
    other(command) {
      if (command !== Command.SHM_LOCK && command !== Command.SHM_UNLOCK) fail('EINVAL');
      const segment = ipc.find(process, 'memory', id, 0);
      checkOwner(process, segment);
      segment.mode = command === Command.SHM_LOCK ? segment.mode | SHM_LOCKED : segment.mode & ~SHM_LOCKED;
      return 0;
    },
  });
};
