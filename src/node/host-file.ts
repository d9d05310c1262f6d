// An open file of the host's, and the status, times and errors of any.
import * as fs from 'node:fs';
import { ERRNO, fail, type Errno } from '../hosted/errno.js';
import type { FileStatus, FileTimes, HostFile, OpenOptions } from '../hosted/host-files.js';

/** Linux's flag for a descriptor that only stands for its file. Node has no name for it. */
export const O_PATH = 0o10000000;

/** Whether /proc/self/fd leads to open files, as on Linux. */
export const hasProc = process.platform === 'linux' && fs.existsSync('/proc/self/fd');

export function errnoOf(error: unknown): Errno {
  const code = (error as NodeJS.ErrnoException).code ?? '';
  if (code === 'ENOTSUP') return 'EOPNOTSUPP';
  return code in ERRNO ? (code as Errno) : code.startsWith('ERR_') ? 'EINVAL' : 'EIO';
}

/** Turns Node's errors into the guest's. Their stack traces would cost more than the calls, and nobody sees them. */
export function attempt<T>(operation: () => T): T {
  const { stackTraceLimit } = Error;
  Reflect.set(Error, 'stackTraceLimit', 0);
  try {
    return operation();
  } catch (error) {
    return fail(errnoOf(error));
  } finally {
    Reflect.set(Error, 'stackTraceLimit', stackTraceLimit);
  }
}

export function accessFlags({ read, write, create, exclusive, truncate }: OpenOptions): number {
  const { O_RDONLY, O_WRONLY, O_RDWR, O_CREAT, O_EXCL, O_TRUNC } = fs.constants;
  const access = write ? (read ? O_RDWR : O_WRONLY) : O_RDONLY;
  return access | (create ? O_CREAT | (exclusive ? O_EXCL : 0) : 0) | (truncate ? O_TRUNC : 0);
}

/** Node sets times to the microsecond. These are the times that were meant, for as long as the host's stay as set. */
const exactTimes = new Map<string, { set: fs.BigIntStats; accessed: bigint; modified: bigint }>();
const MOST_EXACT_TIMES = 0x1_0000;

const keyOf = ({ dev, ino }: fs.BigIntStats): string => `${dev}:${ino}`;

export function toStatus(stats: fs.BigIntStats): FileStatus {
  const exact = exactTimes.size > 0 ? exactTimes.get(keyOf(stats)) : undefined;
  return {
    device: Number(stats.dev & 0xffff_ffffn),
    inode: stats.ino,
    mode: Number(stats.mode),
    links: Number(stats.nlink),
    size: Number(stats.size),
    accessed: exact?.set.atimeNs === stats.atimeNs ? exact.accessed : stats.atimeNs,
    modified: exact?.set.mtimeNs === stats.mtimeNs ? exact.modified : stats.mtimeNs,
    changed: stats.ctimeNs,
  };
}

/** Node takes a negative number for the present, but not a string. Half a microsecond keeps it from rounding down. */
function inSeconds(time: bigint): string {
  const microseconds = Number((time - (((time % 1000n) + 1000n) % 1000n)) / 1000n);
  return String((microseconds + (microseconds % 1e6 === 0 ? 0 : Math.sign(microseconds) / 2)) / 1e6);
}

export function setTimes(times: FileTimes, stat: () => fs.BigIntStats, set: (a: string, m: string) => void): void {
  const before = toStatus(stat());
  const { accessed = before.accessed, modified = before.modified } = times;
  set(inSeconds(accessed), inSeconds(modified));
  const after = stat();
  // A file system that is coarser still, or has a narrower range, is shown as it is.
  const meant = (wanted: bigint, held: bigint): bigint => (Math.abs(Number(wanted - held)) < 2000 ? wanted : held);
  exactTimes.delete(keyOf(after));
  if (accessed === after.atimeNs && modified === after.mtimeNs) return;
  if (exactTimes.size === MOST_EXACT_TIMES) exactTimes.delete(exactTimes.keys().next().value!);
  exactTimes.set(keyOf(after), {
    set: after,
    accessed: meant(accessed, after.atimeNs),
    modified: meant(modified, after.mtimeNs),
  });
}

/** A null position is the host's own. */
export function readFully(
  fd: number,
  position: number | null,
  length: number,
  data: Uint8Array = new Uint8Array(length),
): Uint8Array {
  let filled = 0;
  for (let count = 1; count > 0 && filled < length; filled += count) {
    count = attempt(() => fs.readSync(fd, data, filled, length - filled, position === null ? null : position + filled));
  }
  return data.subarray(0, filled);
}

export function hostFile(fd: number): HostFile {
  const stat = (): fs.BigIntStats => fs.fstatSync(fd, { bigint: true });
  return {
    read: (position, length, room) => readFully(fd, position, length, room),
    write: (position, data) => attempt(() => fs.writeSync(fd, data, 0, data.length, position)),
    status: () => attempt(() => toStatus(stat())),
    truncate: (size) => attempt(() => fs.ftruncateSync(fd, size)),
    sync: () => attempt(() => fs.fsyncSync(fd)),
    change: ({ mode, times }) =>
      attempt(() => {
        if (mode !== undefined) fs.fchmodSync(fd, mode);
        if (times) setTimes(times, stat, (accessed, modified) => fs.futimesSync(fd, accessed, modified));
      }),
    close: () => attempt(() => fs.closeSync(fd)),
  };
}
