// The events that wait in an inotify descriptor.
import { concatenate } from '../../../machine/bytes.js';
import { fail } from '../../errno.js';
import { encodeName } from '../../names.js';
import type { Process } from '../process.js';
import { anonymousStatus } from './events.js';
import { READABLE, type Description, type FileOperations, type Notice } from './file.js';

/** The bits of an event's mask, and of a watch's. */
// prettier-ignore
export const In = {
  access: 0x1, modify: 0x2, attributes: 0x4, closeWrite: 0x8, closeOther: 0x10, open: 0x20, movedFrom: 0x40,
  movedTo: 0x80, create: 0x100, delete: 0x200, deleteSelf: 0x400, moveSelf: 0x800, allEvents: 0xfff, overflow: 0x4000,
  ignored: 0x8000, onlyFolder: 0x100_0000, noFollow: 0x200_0000, notUnlinked: 0x400_0000, onlyNew: 0x1000_0000,
  add: 0x2000_0000, isFolder: 0x4000_0000, oneShot: 1 << 31,
} as const;

/** Linux's default for fs.inotify.max_queued_events. */
const MOST_NOTICES = 0x4000;

/** The size of `struct inotify_event`, to a multiple of which its name is padded. */
const HEADER = 16;

const sizeOf = ({ name }: Notice): number =>
  HEADER + (name ? HEADER * Math.ceil((encodeName(name).length + 1) / HEADER) : 0);

/** An event that only repeats the last is left out. */
export function post(inotify: Description<'inotify'>, given: Notice): void {
  const { notices } = inotify;
  const notice = notices.length < MOST_NOTICES ? given : { watch: -1, mask: In.overflow, cookie: 0, name: '' };
  const last = notices.at(-1);
  if (last?.watch === notice.watch && last.mask === notice.mask && last.name === notice.name) return;
  if (notices.length <= MOST_NOTICES) notices.push(notice);
  inotify.changes++;
}

export function inotifyOperations({ memory }: Process, inotify: Description<'inotify'>): FileOperations {
  const { notices } = inotify;
  const recordOf = (notice: Notice): Uint8Array => {
    const record = new Uint8Array(sizeOf(notice));
    record.set(memory.encode([notice.watch, notice.mask, notice.cookie, record.length - HEADER]));
    record.set(encodeName(notice.name), HEADER);
    return record;
  };
  return {
    channel: inotify.key,
    status: anonymousStatus,
    read(length) {
      if (notices.length === 0) return undefined;
      let count = 0;
      for (let room = length; count < notices.length && (room -= sizeOf(notices[count])) >= 0;) count++;
      return concatenate(notices.splice(0, count || fail('EINVAL')).map(recordOf));
    },
    poll: () => (notices.length > 0 ? READABLE : 0),
    changes: () => inotify.changes,
    available: () => notices.reduce((sum, notice) => sum + sizeOf(notice), 0),
  };
}
