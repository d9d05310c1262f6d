// inotify, and F_NOTIFY before it.
import { fail } from '../../errno.js';
import { May } from '../../file-system.js';
import { FileType, identityOf, typeOf } from '../../host-files.js';
import type { Calls } from '../call.js';
import { checkAccess } from '../files/access.js';
import { Open, type Description } from '../files/file.js';
import { In } from '../files/notices.js';
import { AT_FDCWD, pathAt, wayTo } from '../files/paths.js';
import { atPlace, type Place } from '../files/special.js';
import type { Process } from '../process.js';

/** Linux's default for fs.inotify.max_user_instances. */
const MOST_INSTANCES = 128;

/** The events that each bit of F_NOTIFY's argument stands for, from DN_ACCESS to DN_ATTRIB. */
const FOLDER_EVENTS = [
  In.access,
  In.modify,
  In.create | In.movedTo,
  In.delete | In.movedFrom,
  In.movedFrom,
  In.attributes,
];

function inotifyAt({ descriptors }: Process, fd: number): Description<'inotify'> {
  const description = descriptors.usable(fd);
  return description.kind === 'inotify' ? description : fail('EINVAL');
}

function create({ descriptors, kernel }: Process, flags: number): number {
  if (flags & ~(Open.nonBlocking | Open.closeOnExec)) fail('EINVAL');
  const instances = Object.values(kernel.descriptions.state.descriptions).filter(({ kind }) => kind === 'inotify');
  if (instances.length >= MOST_INSTANCES) fail('EMFILE');
  return descriptors.add({ kind: 'inotify', notices: [], lastWatch: 0, changes: 0 }, flags);
}

/** The kernel's own files, such as those of /proc, tell of nothing. */
function pathTo(process: Process, place: Place): string {
  if (typeof place === 'string') return place;
  return place.is === 'open' && 'file' in place.description && place.description.file
    ? wayTo(process, place.description.file)
    : fail('EACCES');
}

function addWatch(process: Process, fd: number, address: number, mask: number): number {
  const { files, fileSystem, kernel } = process;
  if (mask === 0) fail('EINVAL');
  const inotify = inotifyAt(process, fd);
  if (mask & In.add && mask & In.onlyNew) fail('EINVAL');
  const follows = !(mask & In.noFollow);
  return atPlace(process, pathAt(process, AT_FDCWD, address), follows, (place) => {
    const path = pathTo(process, place);
    const status = fileSystem.lookUp(path, follows) ?? fail('ENOENT');
    if (mask & In.onlyFolder && typeOf(status) !== FileType.directory) fail('ENOTDIR');
    checkAccess(process, path, May.read, follows);
    const old = kernel.watches.of(inotify.key).find(({ identity }) => identity === identityOf(status));
    if (old) {
      old.mask = mask & In.onlyNew ? fail('EEXIST') : mask | (mask & In.add ? old.mask : 0);
      return old.id;
    }
    kernel.watches.add(inotify.key, inotify.lastWatch + 1, files.open(path, { as: follows ? 'name' : 'link' }), mask);
    return ++inotify.lastWatch;
  });
}

/** F_NOTIFY. Each call adds to the events, and one with none ends the watch. */
export function watchFolder(process: Process, fd: number, wanted: number): number {
  const { watches } = process.kernel;
  const folder = process.descriptors.usable(fd);
  const [old] = folder.kind === 'directory' ? watches.of(folder.key) : [];
  if (wanted << 1 === 0) {
    if (old) watches.remove(old);
    return 0;
  }
  if (folder.kind !== 'directory') return fail('ENOTDIR');
  // DN_MULTISHOT is the same bit as IN_ONESHOT, and means the opposite.
  const events = FOLDER_EVENTS.reduce((mask, bits, n) => (wanted & (1 << n) ? mask | bits : mask), 0);
  const once = ~wanted & (old?.mask ?? ~0) & In.oneShot;
  if (old) old.mask = (old.mask & In.allEvents) | events | once;
  else if (folder.file) watches.add(folder.key, fd, process.files.reopen(folder.file, { as: 'name' }), events | once);
  folder.owner ||= process.id;
  return 0;
}

export const watchingCalls: Calls = {
  inotify_init: (process) => create(process, 0),
  inotify_init1: create,
  inotify_add_watch: addWatch,
  inotify_rm_watch(process, fd, id) {
    const { watches } = process.kernel;
    watches.remove(watches.of(inotifyAt(process, fd).key).find((watch) => watch.id === id) ?? fail('EINVAL'));
    return 0;
  },
};
