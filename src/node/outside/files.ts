// All of the host's files, as its user has them.
import * as fs from 'node:fs';
import { CallError, fail, unlessFailing } from '../../hosted/errno.js';
import type { FileSystem, ListedFile, NamedHostFile } from '../../hosted/file-system.js';
import { syntheticStatus } from '../../hosted/host-files.js';
import type { Attributes, FileStatus, FileTimes, OpenOptions } from '../../hosted/host-files.js';
import { decodeName, encodeName, isUtf8 } from '../../hosted/names.js';
import { accessFlags, attempt, errnoOf, hasProc, hostFile, O_PATH, setTimes, toStatus } from '../host-file.js';
import { FileCursor } from './cursor.js';
import { forOthers, runTool } from './tools.js';

/** A path that starts with this, which no guest's can, is the host's own and gets no prefix. */
export const AS_IS = '\0';

const BIG = { bigint: true } as const;

const MOST_TOPS = 256;

export function detailedStatus(stats: fs.BigIntStats): FileStatus {
  const { uid, gid, blocks, rdev } = stats;
  const status = toStatus(stats);
  status.details = { user: Number(uid), group: Number(gid), blocks: Number(blocks), special: Number(rdev) };
  return status;
}

/** The host's name for a path that is to be made or changed. As under QEMU, the prefix has no part in that. */
export function plain(path: string): string | Buffer {
  const own = path[0] === AS_IS ? path.slice(1) : path;
  return isUtf8(own) ? own : Buffer.from(encodeName(own));
}

/** Node stops at microseconds. Build tools compare the rest of a time of modification, so `touch` sets that. */
function keepNanoseconds(path: string | Buffer, { modified }: FileTimes, follow: boolean): void {
  if (modified === undefined || modified % 1000n === 0n || modified < 0n || !hasProc || typeof path !== 'string')
    return;
  const time = `@${modified / 1_000_000_000n}.${String(modified % 1_000_000_000n).padStart(9, '0')}`;
  runTool('touch', [follow ? '-cm' : '-cmh', '-d', time, '--', forOthers(path)]);
}

export function closeDescriptor(fd: number): void {
  // mipsbox itself may still have something to say, and the next file to be opened must not become a standard stream.
  if (fd === 2) return;
  attempt(() => fs.closeSync(fd));
  if (fd < 2) fs.openSync(process.platform === 'win32' ? '\\\\.\\nul' : '/dev/null', 'r+');
}

export function changeOpen(fd: number, attributes: Attributes): void {
  const { owner, times } = attributes;
  if (owner) attempt(() => fs.fchownSync(fd, owner.user, owner.group));
  hostFile(fd).change(attributes);
  if (times) keepNanoseconds(`/proc/self/fd/${fd}`, times, true);
}

export function openedFile(fd: number, path: string, isInherited: boolean): NamedHostFile {
  const cursor = new FileCursor(fd, isInherited);
  const link = `/proc/self/fd/${fd}`;
  return {
    ...hostFile(fd),
    path,
    cursor,
    anchor: AS_IS + (hasProc ? link : path),
    currentPath: () => (hasProc ? decodeName(attempt(() => fs.readlinkSync(link, 'buffer'))) : path),
    status: () => detailedStatus(attempt(() => fs.fstatSync(fd, BIG))),
    change: (attributes) => changeOpen(fd, attributes),
    close() {
      cursor.close();
      closeDescriptor(fd);
    },
  };
}

export class WholeHostFiles implements FileSystem {
  readonly workingFolder = process.cwd();
  onChange = (): void => {};
  prefix: string | undefined;
  private readonly tops = new Map<string, boolean>();

  hint(): undefined {}

  flagFor(): undefined {}

  realPath(): undefined {}

  /** The host's name for a path that is to be read: below the prefix, if it is there. */
  found(path: string): string | Buffer {
    const prefixed = this.prefix && path[0] === '/' && this.mayBeBelowPrefix(path) && plain(this.prefix + path);
    return prefixed && fs.existsSync(prefixed) ? prefixed : plain(path);
  }

  /** Most paths, such as those in /tmp or /home, start with a name that the prefix lacks. */
  private mayBeBelowPrefix(path: string): boolean {
    const top = /^\/+[^/]*/.exec(path)![0];
    const key = this.prefix + top;
    if (this.tops.size >= MOST_TOPS) this.tops.clear();
    if (!this.tops.has(key)) this.tops.set(key, top !== '/' && fs.existsSync(plain(key)));
    return this.tops.get(key)!;
  }

  lookUp(path: string, follow: boolean): FileStatus | undefined {
    const name = this.found(path);
    const stat = follow ? fs.statSync : fs.lstatSync;
    try {
      return detailedStatus(attempt(() => stat(name, BIG)));
    } catch (error) {
      // `throwIfNoEntry` would hide ENOTDIR too.
      if (error instanceof CallError && error.code === 'ENOENT') return undefined;
      throw error;
    }
  }

  checkAccess(path: string, wanted: number, follow: boolean): void {
    if (follow || !attempt(() => fs.lstatSync(this.found(path))).isSymbolicLink())
      attempt(() => fs.accessSync(this.found(path), wanted));
  }

  open(path: string, options: OpenOptions): NamedHostFile {
    const { O_DIRECTORY = 0, O_NOFOLLOW = 0 } = fs.constants;
    const nameOnly = hasProc ? O_PATH : 0;
    const flags = options.as
      ? { folder: O_DIRECTORY, name: nameOnly, link: nameOnly | O_NOFOLLOW }[options.as]
      : accessFlags(options);
    const fd = attempt(() => fs.openSync(this.found(path), flags, options.mode));
    // Only a folder's path is asked for, to tell whether it is one of /proc's.
    const isWay =
      options.as &&
      hasProc &&
      path[0] === AS_IS &&
      /(^|\/)(proc|dev|sys|\.\.?)(\/|$)/.test(path.slice('\0/proc/'.length));
    const file = openedFile(fd, path.replace(AS_IS, hasProc ? AS_IS : ''), false);
    // It may lie too deep to have one.
    return isWay ? { ...file, path: unlessFailing(file.currentPath!) ?? file.path } : file;
  }

  entries(path: string): ListedFile[] {
    const names = attempt(() => fs.readdirSync(plain(path), 'buffer')).map(decodeName);
    return ['.', '..', ...names].flatMap((name, place) => {
      try {
        return { name, status: toStatus(fs.lstatSync(plain(`${path}/${name}`), BIG)) };
      } catch (error) {
        // A folder that can be read but not searched still gives its names.
        return errnoOf(error) === 'ENOENT' ? [] : { name, status: syntheticStatus(0, place + 1) };
      }
    });
  }

  readLink(path: string): string {
    return decodeName(attempt(() => fs.readlinkSync(this.found(path), 'buffer')));
  }

  makeDirectory(path: string, mode: number): void {
    attempt(() => fs.mkdirSync(plain(path), mode));
  }

  removeDirectory(path: string): void {
    attempt(() => fs.rmdirSync(plain(path)));
  }

  unlink(path: string): void {
    attempt(() => fs.unlinkSync(plain(path)));
  }

  rename(from: string, to: string): void {
    attempt(() => fs.renameSync(plain(from), plain(to)));
  }

  link(from: string, to: string, follow: boolean): void {
    attempt(() => fs.linkSync(follow ? fs.realpathSync.native(plain(from), 'buffer') : plain(from), plain(to)));
  }

  symlink(target: string, path: string): void {
    attempt(() => fs.symlinkSync(plain(target), plain(path)));
  }

  change(path: string, { mode, times, owner }: Attributes, follow: boolean): void {
    const name = plain(path);
    const [stat, chown, utimes] = follow
      ? [fs.statSync, fs.chownSync, fs.utimesSync]
      : [fs.lstatSync, fs.lchownSync, fs.lutimesSync];
    if (mode !== undefined && !follow) fail('EOPNOTSUPP');
    attempt(() => {
      if (owner) chown(name, owner.user, owner.group);
      if (mode !== undefined) fs.chmodSync(name, mode);
      if (times)
        setTimes(
          times,
          () => stat(name, BIG),
          (accessed, modified) => utimes(name, accessed, modified),
        );
    });
    if (times) keepNanoseconds(name, times, follow);
  }
}
