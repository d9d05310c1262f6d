// Who hears of what happens to files, through inotify or F_NOTIFY.
import type { Part } from '../../../machine/machine.js';
import { fail, unlessFailing } from '../../errno.js';
import { FileType, identityOf, typeOf, type FileStatus } from '../../host-files.js';
import { baseName, folderOf } from '../../namespace.js';
import type { Kernel } from '../kernel.js';
import type { Description } from './file.js';
import { HostWatch } from './host-watch.js';
import { In, post } from './notices.js';
import { Io, signalOwner } from './owners.js';

const MOST_WATCHES = 8192;

/** The events that change nothing. */
const LOOKS = In.access | In.open | In.closeWrite | In.closeOther;

export interface Watch {
  /** The description that hears: an inotify descriptor's, or under F_NOTIFY the folder's own. */
  owner: number;
  /** What inotify calls it; under F_NOTIFY, the folder's descriptor. */
  id: number;
  /** Its number in `OpenFiles`, which keeps track of it. */
  file: number;
  identity: string;
  mask: number;
}

const folderBit = (status: FileStatus): number => (typeOf(status) === FileType.directory ? In.isFolder : 0);

export class Watches implements Part {
  readonly state = { watches: [] as Watch[], lastCookie: 0 };
  /** Without a sandbox, by the watches' files. */
  private readonly onHost = new Map<number, HostWatch>();

  constructor(private readonly kernel: Kernel) {}

  reset(): void {
    Object.assign(this.state, { watches: [], lastCookie: 0 });
  }

  reconnect(): void {
    for (const watch of this.state.watches)
      watch.identity = unlessFailing(() => this.kernel.files.identity(watch.file)) ?? '';
  }

  get isIdle(): boolean {
    return this.state.watches.length === 0;
  }

  of(owner: number): Watch[] {
    return this.state.watches.filter((watch) => watch.owner === owner);
  }

  /** It takes over the file. */
  add(owner: number, id: number, file: number, mask: number): void {
    const { files, outside } = this.kernel;
    try {
      if (this.state.watches.length >= MOST_WATCHES) fail('ENOSPC');
      const watch = { owner, id, file, identity: files.identity(file), mask };
      const tell = (event: number, name: string): void =>
        void (this.state.watches.includes(watch) && this.tell(watch, event, name));
      if (outside) this.onHost.set(file, new HostWatch(this.kernel, file, tell));
      this.state.watches.push(watch);
    } catch (error) {
      files.close(file);
      throw error;
    }
  }

  remove(watch: Watch): void {
    this.state.watches = this.state.watches.filter((other) => other !== watch);
    this.onHost.get(watch.file)?.close();
    this.onHost.delete(watch.file);
    this.kernel.files.close(watch.file);
    const owner = this.kernel.descriptions.get(watch.owner);
    if (owner?.kind === 'inotify') this.post(owner, watch, In.ignored);
  }

  /** Something has been done to an open file. */
  used(file: number, event: number): void {
    if (this.isIdle) return;
    unlessFailing(() => {
      const { files } = this.kernel;
      const status = files.handle(file).status();
      const isUnlinked = status.links === 0;
      const path = files.handle(file).currentPath?.() ?? files.get(file).path;
      const mask = event | folderBit(status);
      this.tellFolder(isUnlinked ? path.replace(/ \(deleted\)$/, '') : path, mask, 0, isUnlinked);
      this.tellWatchers(status, mask, '', 0, isUnlinked);
    });
  }

  /** Likewise, to what a path leads to. */
  usedAt(path: string, follows: boolean, event: number): void {
    const { files } = this.kernel;
    const file = !this.isIdle && unlessFailing(() => files.open(path, { as: follows ? 'name' : 'link' }));
    if (!file) return;
    this.used(file, event);
    files.close(file);
  }

  /** A description has lost its last user, and has yet to close its file. */
  closing(description: Description, wasWritable: boolean): void {
    if (this.isIdle) return;
    for (const watch of this.of(description.key)) this.remove(watch);
    if ((description.kind !== 'file' && description.kind !== 'directory') || !description.file) return;
    this.used(description.file, wasWritable ? In.closeWrite : In.closeOther);
    const status = unlessFailing(() => this.kernel.files.handle(description.file).status());
    if (status?.links === 0) this.endUnlessOpen(status);
  }

  /** What is at a path, for telling of it once it has gone; undefined if nobody could hear. */
  statusAt(path: string): FileStatus | undefined {
    return this.isIdle ? undefined : unlessFailing(() => this.kernel.fileSystem.lookUp(path, false));
  }

  /** With `isLink`, it is a further name for a file. */
  made(path: string, isLink = false): void {
    const status = this.statusAt(path);
    if (!status) return;
    if (isLink) this.tellWatchers(status, In.attributes);
    this.tellFolder(path, In.create | folderBit(status));
  }

  removed(path: string, status: FileStatus | undefined): void {
    if (!status) return;
    if (!folderBit(status)) this.tellWatchers(status, In.attributes);
    this.lostName(status);
    this.tellFolder(path, In.delete | folderBit(status));
  }

  renamed(from: string, to: string, replaced: FileStatus | undefined): void {
    const status = this.statusAt(to);
    if (!status || (replaced && identityOf(replaced) === identityOf(status))) return;
    const cookie = ++this.state.lastCookie;
    this.tellFolder(from, In.movedFrom | folderBit(status), cookie);
    this.tellFolder(to, In.movedTo | folderBit(status), cookie);
    if (replaced) this.tellWatchers(replaced, In.attributes | folderBit(replaced));
    this.tellWatchers(status, In.moveSelf);
    if (replaced) this.lostName(replaced);
  }

  private lostName(before: FileStatus): void {
    if (before.links === 1 || folderBit(before)) this.endUnlessOpen(before);
  }

  private endUnlessOpen(status: FileStatus): void {
    const { descriptions, files } = this.kernel;
    const isIt = (one: Description): boolean =>
      'file' in one && one.file !== 0 && unlessFailing(() => files.identity(one.file)) === identityOf(status);
    const isWatched = this.state.watches.some(({ identity }) => identity === identityOf(status));
    if (isWatched && !Object.values(descriptions.state.descriptions).some(isIt))
      this.tellWatchers(status, In.deleteSelf);
  }

  private tellFolder(given: string, event: number, cookie = 0, isUnlinked = false): void {
    const path = given.replace(/(?<=.)\/+$/, '');
    const folder = unlessFailing(() => this.kernel.fileSystem.lookUp(folderOf(path), true));
    if (folder && baseName(path)) this.tellWatchers(folder, event, baseName(path), cookie, isUnlinked);
  }

  private tellWatchers(status: FileStatus, event: number, name = '', cookie = 0, isUnlinked = false): void {
    const identity = identityOf(status);
    for (const watch of this.state.watches.filter((one) => one.identity === identity)) {
      if (!(event & LOOKS)) this.onHost.get(watch.file)?.refresh(name);
      if (!(isUnlinked && watch.mask & In.notUnlinked)) this.tell(watch, event, name, cookie);
    }
  }

  private tell(watch: Watch, event: number, name: string, cookie = 0): void {
    const owner = this.kernel.descriptions.get(watch.owner);
    const isWanted = (event & watch.mask & In.allEvents) !== 0;
    if (isWanted && owner.kind === 'inotify') this.post(owner, watch, event, name, cookie);
    else if (isWanted) signalOwner(this.kernel, owner, Io.message, watch.id);
    if (event & In.deleteSelf || (isWanted && watch.mask & In.oneShot)) this.remove(watch);
  }

  private post(inotify: Description<'inotify'>, { id }: Watch, mask: number, name = '', cookie = 0): void {
    post(inotify, { watch: id, mask, cookie, name });
    this.kernel.scheduler.wakePollers(inotify.key);
  }
}
