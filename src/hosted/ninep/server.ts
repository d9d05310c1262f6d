// A file server for Linux's dialect of Plan 9's protocol, 9P2000.L. All that it does goes through a sandbox.
import { concatenate, ReusedBuffer } from '../../machine/bytes.js';
import type { Part } from '../../machine/machine.js';
import { CallError, ERRNO, fail } from '../errno.js';
import { FileType, typeOf, type Attributes, type FileStatus, type HostFile } from '../host-files.js';
import { baseName, childPath, folderOf } from '../namespace.js';
import { PERMISSION_BITS, type Sandbox } from '../sandbox.js';
import { Fids } from './fids.js';
import { Reader, string, u16, u32, u64, u8 } from './wire.js';

/** A folder that the guest may mount. */
export interface Share {
  tag: string;
  sandbox: Sandbox;
  /** The folder's path in the sandbox, which holds nothing else. */
  root: string;
  readOnly: boolean;
}

const VERSION = '9P2000.L';
const LARGEST_MESSAGE = 512 * 1024;
const HEADER_BYTES = 7;
const RLERROR = 7;
const LONGEST_WALK = 16;

/** The protocol's own values, whatever the guest's architecture. */
const Open = { ACCESS: 3, WRONLY: 1, EXCL: 0o200, TRUNC: 0o1000 };
const Valid = { MODE: 0x1, SIZE: 0x8, ATIME: 0x10, MTIME: 0x20, ATIME_SET: 0x80, MTIME_SET: 0x100 };
const QID_TYPES: Record<number, number | undefined> = { [FileType.directory]: 0x80, [FileType.link]: 0x02 };
const [AT_REMOVEDIR, GETATTR_BASIC, LOCK_SUCCESS, LOCK_TYPE_UNLCK, V9FS_MAGIC] = [0x200, 0x7ff, 0, 2, 0x0102_1997];

const BLOCK_BYTES = 4096;
/** The sandbox does not tell how full the host's disk is, so `df` is shown this many free blocks and inodes. */
const NOMINAL_BLOCKS = 2 ** 24;
const NS = 1_000_000_000n;

/** The fields of a reply. */
type Reply = Uint8Array[];
type Handler = (request: Reader, room: number) => Reply | void;

const qidOf = (status: FileStatus): Uint8Array =>
  concatenate([u8(QID_TYPES[typeOf(status)] ?? 0), u32(status.modified / 1_000_000n), u64(status.inode)]);

export class NinePServer implements Part {
  readonly state;
  private readonly fids: Fids;
  private readonly sandbox: Sandbox;
  private readonly reply = new ReusedBuffer();
  /** The directory that is being read, so that each piece of it does not list it again. */
  private listing: { path: string; entries: [string, FileStatus][] } | undefined;

  /** By the number of the request. That of its reply is one more. */
  // prettier-ignore
  private readonly handlers: Record<number, Handler | undefined> = {
    /* statfs */ 8: () => [u32(V9FS_MAGIC), u32(BLOCK_BYTES), ...Array(5).fill(u64(NOMINAL_BLOCKS)), u64(0), u32(255)],
    /* lopen */ 12: (r) => this.open(r.number(4), r.number(4)),
    /* lcreate */ 14: (r) => this.create(r.number(4), r.string(), r.number(4), r.number(4)),
    /* symlink */ 16: (r) => this.make(this.newPath(r), (path) => this.sandbox.symlink(r.string(), path)),
    /* mknod */ 18: () => fail('EPERM'),
    /* rename */ 20: (r) => this.rename(this.changing(this.pathOf(r)), this.newPath(r)),
    /* readlink */ 22: (r) => [string(this.sandbox.readLink(this.pathOf(r)))],
    /* getattr */ 24: (r) => this.describe(this.statusOf(r.number(4))),
    /* setattr */ 26: (r) => this.setAttributes(r),
    /* readdir */ 40: (r, room) => this.readDirectory(this.pathOf(r), r.number(8), Math.min(r.number(4), room - 4)),
    /* fsync */ 50: (r) => this.fids.file(r.number(4))?.sync?.(),
    // The guest's kernel keeps its own processes apart.
    /* lock */ 52: () => [u8(LOCK_SUCCESS)],
    /* getlock */ 54: (r) => (r.bytes(5), [u8(LOCK_TYPE_UNLCK), r.bytes(20), string(r.string())]),
    /* link */ 70: (r) => this.link(this.pathOf(r), this.pathOf(r), r.string()),
    /* mkdir */ 72: (r) => this.make(this.newPath(r), (path) => this.sandbox.makeDirectory(path, r.number(4))),
    /* renameat */ 74: (r) => this.rename(this.newPath(r), this.newPath(r)),
    /* unlinkat */ 76: (r) => this.remove(this.newPath(r), (r.number(4) & AT_REMOVEDIR) !== 0),
    /* version */ 100: (r) => this.begin(r.number(4), r.string()),
    /* attach */ 104: (r) => (this.fids.set(r.number(4), this.share.root), [this.qidAt(this.share.root)]),
    // Every request has been answered before the next is read.
    /* flush */ 108: () => {},
    /* walk */ 110: (r) => this.walk(r),
    /* read */ 116: (r, room) => this.read(r.number(4), r.number(8), Math.min(r.number(4), room - 4)),
    /* write */ 118: (r) => this.write(r.number(4), r.number(8), r.bytes(r.number(4))),
    /* clunk */ 120: (r) => this.fids.drop(r.number(4)),
    /* remove */ 122: (r) => this.removeAndClunk(r.number(4)),
  };

  /** `nowMs` is the guest's calendar. */
  constructor(
    private readonly share: Share,
    private readonly nowMs: () => number,
  ) {
    this.sandbox = share.sandbox;
    this.fids = new Fids(share.sandbox);
    this.state = this.fids.state;
  }

  reset(): void {
    this.fids.clear();
  }

  restored(): void {
    this.listing = undefined;
    this.fids.restored();
  }

  /** Answers one message, in no more than `room` bytes if it carries data. The answer is good until the next. */
  serve(message: Uint8Array, room: number): Uint8Array {
    const [type, tag] = [message[4], Uint8Array.of(message[5], message[6])];
    const reply = (replyType: number, fields: Reply): Uint8Array => {
      const size = fields.reduce((sum, { length }) => sum + length, HEADER_BYTES);
      return concatenate([u32(size), u8(replyType), tag, ...fields], this.reply.take(size));
    };
    try {
      const handle = this.handlers[type] ?? fail('EOPNOTSUPP');
      const request = new Reader(message.subarray(HEADER_BYTES));
      return reply(type + 1, handle(request, Math.min(room, LARGEST_MESSAGE) - HEADER_BYTES) ?? []);
    } catch (error) {
      if (!(error instanceof CallError)) throw error;
      // Linux hands the number on as it is, so it must be the guest's own.
      return reply(RLERROR, [u32(ERRNO[error.code])]);
    }
  }

  private begin(size: number, version: string): Reply {
    this.reset();
    return [u32(Math.min(size, LARGEST_MESSAGE)), string(version === VERSION ? VERSION : 'unknown')];
  }

  /** A walk that fails after its first step says how far it got, and makes no handle. */
  private walk(request: Reader): Reply {
    let path = this.pathOf(request);
    const [target, steps] = [request.number(4), request.number(2)];
    if (steps > LONGEST_WALK) fail('EINVAL');
    const qids: Reply = [];
    try {
      while (qids.length < steps) {
        const name = request.string();
        if (name === '..') path = this.parentOf(path);
        else if (name !== '.') path = this.within(path, name);
        qids.push(this.qidAt(path));
      }
      this.fids.set(target, path);
    } catch (error) {
      if (!(error instanceof CallError) || qids.length === 0 || qids.length === steps) throw error;
    }
    return [u16(qids.length), ...qids];
  }

  private open(fid: number, flags: number): Reply {
    const { path } = this.fids.get(fid);
    const { status } = this.sandbox.find(path, false);
    if (typeOf(status) === FileType.link) fail('ELOOP');
    if (typeOf(status) !== FileType.directory) this.fids.open(fid, path, this.accessOf(path, flags));
    return [qidOf(status), u32(0)];
  }

  private create(fid: number, name: string, flags: number, mode: number): Reply {
    const path = this.changing(this.within(this.fids.get(fid).path, name));
    this.fids.open(fid, path, {
      ...this.accessOf(path, flags),
      create: true,
      exclusive: (flags & Open.EXCL) !== 0,
      mode,
    });
    return [qidOf(this.statusOf(fid)), u32(0)];
  }

  private accessOf(path: string, flags: number): { read: boolean; write: boolean; truncate: boolean } {
    const access = flags & Open.ACCESS;
    const wanted = { read: access !== Open.WRONLY, write: access !== 0, truncate: (flags & Open.TRUNC) !== 0 };
    if (wanted.write || wanted.truncate) this.changing(path);
    return wanted;
  }

  private read(fid: number, offset: number, count: number): Reply {
    // The bytes are read to just where the reply will have them, so putting it together moves nothing.
    const room = this.reply.take(HEADER_BYTES + 4 + Math.max(0, count)).subarray(HEADER_BYTES + 4);
    const data = this.fileOf(fid, 'read', offset).read(offset, room.length, room);
    return [u32(data.length), data];
  }

  private write(fid: number, offset: number, data: Uint8Array): Reply {
    const file = this.fileOf(fid, 'write', offset);
    this.sandbox.onChange();
    return [u32(file.write(offset, data))];
  }

  private fileOf(fid: number, access: 'read' | 'write', offset: number): HostFile {
    const { path, [access]: isAllowed } = this.fids.get(fid);
    // A handle may have come from a snapshot of a machine that could write.
    if (access === 'write') this.changing(path);
    if (!Number.isSafeInteger(offset + LARGEST_MESSAGE)) fail('EINVAL');
    return (isAllowed && this.fids.file(fid)) || fail('EBADF');
  }

  /** An entry's offset is the number of the next. */
  private readDirectory(path: string, offset: number, room: number): Reply {
    if (offset === 0 || this.listing?.path !== path) {
      const entries = this.sandbox
        .list(path)
        .map((entry): [string, FileStatus] => [baseName(entry.path), entry.status]);
      const [self, parent] = [path, this.parentOf(path)].map((folder) => this.sandbox.find(folder).status);
      this.listing = { path, entries: [['.', self], ['..', parent], ...entries] };
    }
    const records: Reply = [];
    let size = 0;
    for (let index = offset; index < this.listing.entries.length; index++) {
      const [name, status] = this.listing.entries[index];
      const record = concatenate([qidOf(status), u64(index + 1), u8(typeOf(status) >> 12), string(name)]);
      if (size + record.length > room) break;
      size += record.length;
      records.push(record);
    }
    return [u32(size), concatenate(records)];
  }

  /** Everything belongs to the guest's root. */
  private describe(status: FileStatus): Reply {
    const { mode, links, size, accessed, modified, changed } = status;
    const times = [accessed, modified, changed, 0n].flatMap((time) => [time / NS, ((time % NS) + NS) % NS]);
    const numbers = [links, 0, size, BLOCK_BYTES, Math.ceil(size / 512), ...times, 0, 0];
    return [u64(GETATTR_BASIC), qidOf(status), u32(mode), u32(0), u32(0), ...numbers.map((number) => u64(number))];
  }

  /** A change of owner succeeds and does nothing, so that `cp -a` and `tar` work. */
  private setAttributes(request: Reader): void {
    const [fid, valid, mode] = [request.number(4), request.number(4), request.number(4)];
    request.bytes(8);
    const size = request.number(8);
    const { path, write } = this.fids.get(fid);
    const file = this.fids.file(fid);
    this.changing(path);
    if (valid & Valid.SIZE) {
      const target = (write && file) || this.sandbox.open(path, { write: true });
      try {
        this.sandbox.onChange();
        target.truncate(size);
      } finally {
        if (target !== file) target.close();
      }
    }
    const before = this.statusOf(fid);
    const time = (wanted: number, given: number, earlier: bigint): bigint => {
      const exact = BigInt.asIntN(64, BigInt(request.number(8))) * 1_000_000_000n + BigInt(request.number(8));
      return !(valid & wanted) ? earlier : valid & given ? exact : BigInt(Math.floor(this.nowMs())) * 1_000_000n;
    };
    const accessed = time(Valid.ATIME, Valid.ATIME_SET, before.accessed);
    const modified = time(Valid.MTIME, Valid.MTIME_SET, before.modified);
    const attributes: Attributes = {
      mode: valid & Valid.MODE ? mode & PERMISSION_BITS : undefined,
      times: valid & (Valid.ATIME | Valid.MTIME) ? { accessed, modified } : undefined,
    };
    if (attributes.mode === undefined && !attributes.times) return;
    this.sandbox.onChange();
    if (file) file.change(attributes);
    else this.sandbox.change(path, attributes, false);
  }

  private make(path: string, action: (path: string) => void): Reply {
    action(path);
    return [this.qidAt(path)];
  }

  private link(folder: string, source: string, name: string): void {
    this.sandbox.link(source, this.changing(this.within(folder, name)));
  }

  private rename(from: string, to: string): void {
    this.sandbox.rename(from, to);
    this.fids.moved(from, to);
  }

  private remove(path: string, isDirectory: boolean): void {
    if (isDirectory) this.sandbox.removeDirectory(path);
    else this.sandbox.unlink(path);
  }

  private removeAndClunk(fid: number): void {
    const { path } = this.fids.get(fid);
    this.fids.drop(fid);
    this.remove(this.changing(path), typeOf(this.sandbox.find(path, false).status) === FileType.directory);
  }

  /** An open file answers even when its name has gone. */
  private statusOf(fid: number): FileStatus {
    return this.fids.file(fid)?.status() ?? this.sandbox.find(this.fids.get(fid).path, false).status;
  }

  private qidAt(path: string): Uint8Array {
    return qidOf(this.sandbox.find(path, false).status);
  }

  private pathOf(request: Reader): string {
    return this.fids.get(request.number(4)).path;
  }

  /** From a directory's handle and a name, for a request that changes what is there. */
  private newPath(request: Reader): string {
    return this.changing(this.within(this.pathOf(request), request.string()));
  }

  private within(folder: string, name: string): string {
    return /^\.{0,2}$|\//.test(name) ? fail('EINVAL') : childPath(folder, name);
  }

  private parentOf(path: string): string {
    return path === this.share.root ? path : folderOf(path);
  }

  private changing(path: string): string {
    return this.share.readOnly ? fail('EROFS') : path;
  }
}
