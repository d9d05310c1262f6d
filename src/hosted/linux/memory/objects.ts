// What regions can show: files, and memory that is shared. Each page is in one frame, however many map it.
import { PAGE_SIZE } from '../../../machine/arena.js';
import { isAllZero } from '../../../machine/disk.js';
import type { Part } from '../../../machine/machine.js';
import { fail, unlessFailing } from '../../errno.js';
import { identityOf, type FileStatus } from '../../host-files.js';
import type { Kernel } from '../kernel.js';
import { pageUp } from './layout.js';

export interface MemoryObject {
  /** Its number in `OpenFiles`, while it is a host file that is in use; otherwise 0. */
  file: number;
  /** Which of the kernel's first images it is, if it is one. They need no file. */
  image: number | false;
  /** Of a host file: which it is, and how it was when its pages were last known to be right. */
  identity: string;
  stamp: string;
  size: number;
  /** The permissions of one that is a file in memory. */
  mode: number;
  /** Only one that `memfd_create` has made to take seals has this. */
  seals?: number;
  /** The frame of each page that has been touched. */
  pages: Record<number, number>;
  /** The pages that the file has yet to be given. */
  dirty: Record<number, true>;
  /** The pages of regions that show it, and one for each other thing that has it. */
  users: number;
  hasCode: boolean;
  /** Only in a snapshot: the mapped pages that had not been read yet. */
  unread?: Record<number, Uint8Array>;
}

export const Seal = { seal: 0x1, shrink: 0x2, grow: 0x4, write: 0x8, futureWrite: 0x10, all: 0x1f } as const;

/** How many programs and libraries keep their pages, and so their compiled code, after their last use. */
const MOST_CACHED = 32;

export const stampOf = ({ size, modified, changed }: FileStatus): string => `${size} ${modified} ${changed}`;

export function newObject(size: number): MemoryObject {
  return {
    ...{ file: 0, image: false, identity: '', stamp: '', size, mode: 0o777 },
    ...{ pages: {}, dirty: {}, users: 1, hasCode: false },
  };
}

export class MemoryObjects implements Part {
  readonly state = {
    objects: {} as Record<number, MemoryObject>,
    lastKey: 0,
    /** Those that have no users, the longest unused first. */
    cached: [] as number[],
  };
  private readonly byIdentity = new Map<string, number>();

  constructor(private readonly kernel: Kernel) {}

  reset(): void {
    Object.assign(this.state, { objects: {}, lastKey: 0, cached: [] });
    this.restored();
  }

  restored(): void {
    this.byIdentity.clear();
    for (const [key, { identity }] of Object.entries(this.state.objects)) {
      if (identity) this.byIdentity.set(identity, Number(key));
    }
  }

  /** A snapshot must not rest on files that may be gone by the time it is restored. */
  completeSnapshot(copy: object): void {
    const { objects } = copy as MemoryObjects['state'];
    for (const { backing, start, end } of this.kernel.spaces.all().flatMap((space) => space.regions)) {
      if (!backing || !objects[backing.object].file) continue;
      const object = objects[backing.object];
      const unread = (object.unread ??= {});
      for (let at = start - backing.origin; at < Math.min(end - backing.origin, object.size); at += PAGE_SIZE) {
        if (object.pages[at / PAGE_SIZE]) continue;
        const data = this.fromSource(object, at / PAGE_SIZE);
        if (!isAllZero(data)) unread[at / PAGE_SIZE] = data;
      }
    }
  }

  reconnect(): void {
    while (this.reclaim());
    for (const object of Object.values(this.state.objects)) {
      const status = object.file ? unlessFailing(() => this.kernel.files.handle(object.file).status()) : undefined;
      Object.assign(object, { identity: status ? identityOf(status) : '', stamp: status ? stampOf(status) : '' });
    }
    this.restored();
  }

  get(key: number): MemoryObject {
    return this.state.objects[key];
  }

  /** Memory that starts as zeros. Like `ofFile`, it has one user, whom the caller must release. */
  create(size: number, fields: Partial<MemoryObject> = {}): number {
    this.state.objects[++this.state.lastKey] = { ...newObject(size), ...fields };
    return this.state.lastKey;
  }

  ofFile(file: number): number {
    const { files } = this.kernel;
    const status = files.handle(file).status();
    const identity = identityOf(status);
    const key = this.byIdentity.get(identity) ?? this.create(status.size, { identity, users: 0 });
    const object = this.get(key);
    this.byIdentity.set(identity, key);
    if (object.users++ === 0) this.state.cached = this.state.cached.filter((other) => other !== key);
    if (!object.file || (files.get(file).write && !files.get(object.file).write)) {
      if (object.file) files.close(object.file);
      object.file = files.hold(file);
    }
    if (object.stamp !== stampOf(status)) this.reload(key, status);
    return key;
  }

  hold(key: number, count = 1): number {
    this.get(key).users += count;
    return key;
  }

  release(key: number, count = 1): void {
    const object = this.get(key);
    if ((object.users -= count) > 0) return;
    this.writeBack(key);
    if (object.file) this.kernel.files.close(object.file);
    object.file = 0;
    if (!object.identity || !object.hasCode) return this.drop(key);
    if (this.state.cached.push(key) > MOST_CACHED) this.reclaim();
  }

  /** Drops an object that is only cached. False if there is none. */
  reclaim(): boolean {
    const key = this.state.cached.shift();
    if (key !== undefined) this.drop(key);
    return key !== undefined;
  }

  /** Whether a page is not wholly beyond the end. A program of the host's may have made a file longer. */
  reaches(key: number, offset: number): boolean {
    const object = this.get(key);
    if (offset >= pageUp(object.size) && object.file && this.kernel.outside) {
      object.size = this.kernel.files.handle(object.file).status().size;
    }
    return offset < pageUp(object.size);
  }

  frameOf(key: number, page: number, wanted = 0): number {
    const object = this.get(key);
    if (object.pages[page]) return object.pages[page];
    const { frames } = this.kernel.spaces;
    const frame = (object.pages[page] = frames.allocate(wanted));
    frames.memory.write(frame * PAGE_SIZE, this.fromSource(object, page));
    delete object.unread?.[page];
    return frame;
  }

  /** Gives up a page that its source can supply again. */
  evict(key: number, page: number): boolean {
    const object = this.get(key);
    if (object.dirty[page] || (!object.file && object.image === false)) return false;
    this.kernel.spaces.frames.release(object.pages[page]);
    return delete object.pages[page];
  }

  /** It changes nothing, so a debugger can use it too. */
  read(key: number, position: number, length: number): Uint8Array {
    const object = this.get(key);
    const data = new Uint8Array(length);
    for (const [page, offset, at, count] of piecesOf(position, length)) {
      const frame = object.pages[page];
      if (frame) data.set(this.kernel.spaces.frames.memory.read(frame * PAGE_SIZE + offset, count), at);
      else data.set(this.fromSource(object, page).subarray(offset, offset + count), at);
    }
    return data;
  }

  /** Whether its seals keep it from being written to. */
  isSealed(key: number): boolean {
    return ((this.get(key).seals ?? 0) & (Seal.write | Seal.futureWrite)) !== 0;
  }

  /** For an object that has no file. */
  write(key: number, position: number, data: Uint8Array): void {
    for (const [page, offset, at, count] of piecesOf(position, data.length)) {
      this.kernel.spaces.frames.memory.write(
        this.frameOf(key, page) * PAGE_SIZE + offset,
        data.subarray(at, at + count),
      );
      this.get(key).size = Math.max(this.get(key).size, position + at + count);
    }
  }

  resize(key: number, size: number): void {
    const object = this.get(key);
    const { spaces } = this.kernel;
    if (size !== object.size && (object.seals ?? 0) & (size < object.size ? Seal.shrink : Seal.grow)) fail('EPERM');
    if (size < object.size) {
      if (object.users > 0) for (const space of spaces.all()) space.dropPagesOf(key, pageUp(size));
      for (const page of Object.keys(object.pages).map(Number)) {
        const kept = size - page * PAGE_SIZE;
        if (kept >= PAGE_SIZE) continue;
        if (kept > 0) {
          spaces.frames.memory.clear(object.pages[page] * PAGE_SIZE + kept, PAGE_SIZE - kept);
          continue;
        }
        spaces.frames.release(object.pages[page]);
        delete object.pages[page];
        delete object.dirty[page];
      }
    }
    object.size = size;
  }

  /** Gives a file what has been stored in its pages. */
  writeBack(key: number, position = 0, length = Infinity): void {
    const object = this.get(key);
    const { files, spaces, fileSystem } = this.kernel;
    const [first, end] = [Math.floor(position / PAGE_SIZE), Math.ceil((position + length) / PAGE_SIZE)];
    const candidates =
      end - first > 256 ? Object.keys(object.dirty).map(Number) : [...Array(end - first).keys()].map((n) => first + n);
    const pages = candidates.filter((page) => page >= first && page < end && object.dirty[page]);
    if (pages.length === 0) return;
    fileSystem.onChange();
    // As on Linux, nobody is there to hear of a failure.
    unlessFailing(() => {
      const file = files.handle(object.file);
      const { size } = file.status();
      for (const page of pages) {
        const count = Math.min(PAGE_SIZE, size - page * PAGE_SIZE);
        if (count > 0) file.write(page * PAGE_SIZE, spaces.frames.memory.read(object.pages[page] * PAGE_SIZE, count));
      }
      object.stamp = stampOf(file.status());
    });
    for (const page of pages) delete object.dirty[page];
    // The next store to each must mark it again.
    spaces.flush();
  }

  writeBackAll(): void {
    for (const key of Object.keys(this.state.objects)) this.writeBack(Number(key));
  }

  /** The object of an open file, if it has one. */
  find(file: number): number | undefined {
    return this.byIdentity.size > 0 ? this.byIdentity.get(this.kernel.files.identity(file)) : undefined;
  }

  /** After a file has been written to or, with no data, given a new size. */
  fileChanged(key: number, status: FileStatus, position = 0, data: Uint8Array = new Uint8Array(0)): void {
    const object = this.get(key);
    if (object.users === 0) {
      this.state.cached = this.state.cached.filter((other) => other !== key);
      return this.drop(key);
    }
    delete object.unread;
    this.resize(key, status.size);
    object.stamp = stampOf(status);
    for (const [page, offset, at, count] of piecesOf(position, data.length)) {
      const frame = object.pages[page];
      if (frame) this.kernel.spaces.frames.memory.write(frame * PAGE_SIZE + offset, data.subarray(at, at + count));
    }
  }

  /** Something other than the guest may have changed the file. */
  private reload(key: number, status: FileStatus): void {
    const object = this.get(key);
    const { frames } = this.kernel.spaces;
    this.resize(key, status.size);
    object.stamp = stampOf(status);
    for (const page of Object.keys(object.pages).map(Number)) {
      const frame = object.pages[page];
      if (object.dirty[page] || (frames.users[frame] === 1 && this.evict(key, page))) continue;
      frames.memory.write(frame * PAGE_SIZE, this.fromSource(object, page));
    }
  }

  /** A page as the file has it, which is short at the file's end. */
  private fromSource({ file, image, unread }: MemoryObject, page: number): Uint8Array {
    const position = page * PAGE_SIZE;
    if (image !== false) return this.kernel.images[image].elf.bytes.subarray(position, position + PAGE_SIZE);
    const read = (): Uint8Array => this.kernel.files.handle(file).read(position, PAGE_SIZE);
    return unread?.[page] ?? (file ? unlessFailing(read) : undefined) ?? new Uint8Array(0);
  }

  private drop(key: number): void {
    const { pages, identity } = this.get(key);
    for (const frame of Object.values(pages)) this.kernel.spaces.frames.release(frame);
    if (this.byIdentity.get(identity) === key) this.byIdentity.delete(identity);
    delete this.state.objects[key];
  }
}

/** A range, cut at the pages' edges: the page, the offset in that, the offset in the range, and the length. */
export function piecesOf(
  position: number,
  length: number,
): [page: number, offset: number, at: number, count: number][] {
  const pieces: ReturnType<typeof piecesOf> = [];
  for (let at = 0; at < length;) {
    const offset = (position + at) % PAGE_SIZE;
    const count = Math.min(length - at, PAGE_SIZE - offset);
    pieces.push([(position + at - offset) / PAGE_SIZE, offset, at, count]);
    at += count;
  }
  return pieces;
}
