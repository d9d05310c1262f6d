import { printable } from '../machine/text.js';
import { fail, unlessFailing } from './errno.js';
import { May, type FileSystem, type ListedFile, type NamedHostFile } from './file-system.js';
import { FileType, typeOf } from './host-files.js';
import type { Attributes, FileStatus, HostFile, HostFiles, OpenOptions } from './host-files.js';
import { isUtf8 } from './names.js';
import { baseName, childPath, folderOf, isDirectory, isWithin, Namespace } from './namespace.js';
import type { Entry, Mount } from './namespace.js';

/** A guest may not make a set-user-ID, set-group-ID or sticky file. */
export const PERMISSION_BITS = 0o777;

/** Files that the C library looks for in any program, and does without. */
const ROUTINE =
  /^\/(etc\/(ld\.so\.|localtime|nsswitch)|(usr\/)?lib(32)?(\/|$)|usr\/share\/(locale|zoneinfo)|proc\/|sys\/|dev\/)/;

/** These are routine once the C library's name service has started. */
const NAME_SERVICE = /^\/etc\/(passwd|group|hosts?|resolv)\b/;

export type ExistingEntry = Entry & { status: FileStatus };

/**
 * All the host files that a guest can reach, and what it may do to them. Paths are the guest's, with `/` between
 * components; relative ones start at `workingFolder`. Every failure is a CallError.
 */
export class Sandbox implements FileSystem {
  /** Called before a host file is made or changed through its path. */
  onChange: () => void = () => {};
  lastMissing: string | undefined;
  private readonly namespace: Namespace;
  private lastRefused: string | undefined;
  private looksUpNames = false;

  constructor(
    private readonly host: HostFiles,
    private readonly mounts: readonly Mount[],
    readonly workingFolder: string,
  ) {
    this.namespace = new Namespace(host, mounts, workingFolder);
    this.namespace.onMissing = (path) => {
      this.lastMissing = path;
      this.looksUpNames ||= path === '/etc/nsswitch.conf';
      const isRoutine = ROUTINE.test(path) || (this.looksUpNames && NAME_SERVICE.test(path));
      if (!isRoutine && !this.isGranted(path) && host.has(path)) this.lastRefused = path;
    };
  }

  /** For a guest that is told that it owns every file: the owner's permissions then bind it, even under root. */
  bindToOwner(): void {
    this.namespace.bindsOwner = true;
  }

  /** What to tell the user if the guest fails: the last path that it wanted and that `--dir` would have given it. */
  hint(): string | undefined {
    if (this.lastRefused === undefined) return undefined;
    return printable(`the program was refused ${this.lastRefused}; ${this.grantOf(this.lastRefused)} would allow it`);
  }

  flagFor(path: string, isNew = false): string | undefined {
    return this.host.has(isNew ? folderOf(path) : path) && !this.isGranted(path) ? this.grantOf(path) : undefined;
  }

  /** The file need not exist, but its folder must. Names must be UTF-8, since not every host can store any other. */
  resolve(path: string, follow = true): Entry {
    this.lastMissing = undefined;
    if (path === '') fail('ENOENT');
    if (!isUtf8(path)) fail('EILSEQ');
    return this.namespace.resolve(path.startsWith('/') ? path : childPath(this.workingFolder, path), follow);
  }

  lookUp(path: string, follow: boolean): FileStatus | undefined {
    return this.resolve(path, follow).status;
  }

  realPath(path: string, follow: boolean): string {
    return this.resolve(path, follow).path;
  }

  checkAccess(path: string, wanted: number, follow: boolean): void {
    const entry = this.find(path, follow);
    this.permit(entry, wanted);
    const hostPath = wanted & May.write ? this.writablePath(entry) : entry.layers[0]?.host;
    if (wanted && hostPath && typeOf(entry.status) !== FileType.link) this.host.checkAccess(hostPath, wanted);
  }

  find(path: string, follow = true): ExistingEntry {
    const entry = this.resolve(path, follow);
    return entry.status ? (entry as ExistingEntry) : fail('ENOENT');
  }

  /** Opens a regular file. A FIFO or a device could block the emulator, or reach beyond the folder that holds it. */
  open(path: string, options: OpenOptions): NamedHostFile {
    if (options.as) return this.openAsName(this.find(path, options.as !== 'link'), options.as === 'folder');
    const exclusive = options.create && options.exclusive;
    const entry = options.create ? this.resolveNew(path, !exclusive) : this.find(path);
    if (!entry.status) {
      if (path.endsWith('/')) fail('EISDIR');
      const mode = (options.mode ?? 0o644) & PERMISSION_BITS;
      return this.guard(this.host.open(this.placeFor(entry), { ...options, mode }), entry.path, true);
    }
    if (exclusive) fail('EEXIST');
    if (typeOf(entry.status) !== FileType.regular) fail(isDirectory(entry) ? 'EISDIR' : 'EACCES');
    const changes = options.write || options.truncate;
    const hostPath = changes ? this.writable(entry) : entry.layers[0].host;
    if (!options.isAgain) this.permit(entry, (options.read ? May.read : 0) | (changes ? May.write : 0));
    // The guest's mode is unchecked here, and Node aborts on one of 2^31 or more.
    const file = this.host.open(hostPath, { ...options, create: false, mode: undefined });
    return this.guard(file, entry.path, entry.layers[0].writable);
  }

  entries(path: string): ListedFile[] {
    const folder = this.find(path);
    return [
      { name: '.', status: folder.status },
      { name: '..', status: folder.parent?.status ?? folder.status },
      ...this.childrenOf(folder).map(({ path, status }) => ({ name: baseName(path), status })),
    ];
  }

  /** A directory's entries, without `.` and `..`. */
  list(path: string): ExistingEntry[] {
    return this.childrenOf(this.find(path));
  }

  private childrenOf(folder: Entry): ExistingEntry[] {
    if (!isDirectory(folder)) fail('ENOTDIR');
    this.checkListable(folder);
    const entries = this.namespace.list(folder).map((name) => this.namespace.child(folder, name));
    return entries.filter((entry): entry is ExistingEntry => entry.status !== undefined);
  }

  /** The working folder is always there, but unless it was given, an empty listing of it would pass for the truth. */
  private checkListable({ path, layers }: Entry): void {
    if (path !== this.workingFolder || layers.length > 0) return;
    this.lastRefused = path;
    fail('EACCES');
  }

  readLink(path: string): string {
    const { status, layers } = this.find(path, false);
    return typeOf(status) === FileType.link ? this.host.readLink(layers[0].host) : fail('EINVAL');
  }

  makeDirectory(path: string, mode: number): void {
    this.host.makeDirectory(this.vacancy(path), mode & PERMISSION_BITS);
  }

  removeDirectory(path: string): void {
    const name = baseName(path.replace(/\/+$/, ''));
    if (name === '.' || name === '..') fail(name === '.' ? 'EINVAL' : 'ENOTEMPTY');
    this.host.removeDirectory(this.movable(this.find(path, false)));
    this.namespace.forget();
  }

  unlink(path: string): void {
    const entry = this.find(path, false);
    if (isDirectory(entry)) fail('EISDIR');
    this.host.unlink(this.movable(entry));
  }

  rename(from: string, to: string): void {
    if ([from, to].some((path) => /(^|\/)\.\.?\/*$/.test(path))) fail('EBUSY');
    const entry = this.find(from, false);
    if (to.endsWith('/') && !isDirectory(entry)) fail('ENOTDIR');
    const source = this.movable(entry);
    const target = this.resolveNew(to, false);
    this.host.rename(source, target.status ? this.movable(target) : this.placeFor(target));
    if (isDirectory(entry)) this.namespace.forget();
  }

  /** The source must be writable, or its new name would be a way to change it. */
  link(from: string, to: string, follow = false): void {
    const source = this.find(from, follow);
    if (!source.layers[0]?.writable) fail('EXDEV');
    this.host.link(source.layers[0].host, this.vacancy(to));
  }

  symlink(target: string, path: string): void {
    if (!isUtf8(target)) fail('EILSEQ');
    this.host.symlink(target, this.vacancy(path));
  }

  change(path: string, attributes: Attributes, follow = true): void {
    const entry = this.find(path, follow);
    if (attributes.mode !== undefined && typeOf(entry.status) === FileType.link) fail('EOPNOTSUPP');
    this.host.change(this.writable(entry), this.allowed(attributes));
  }

  private allowed({ mode, times }: Attributes): Attributes {
    if (mode !== undefined && !(mode & 0o100)) this.namespace.forget();
    return { mode: mode === undefined ? mode : mode & PERMISSION_BITS, times };
  }

  /** Keeps an open file from being a way round the rules for its path. */
  private guard(file: HostFile, path: string, isWritable: boolean): NamedHostFile {
    const change = (attributes: Attributes): void => {
      if (!isWritable) fail('EROFS');
      this.onChange();
      file.change(this.allowed(attributes));
    };
    return { ...file, path, change };
  }

  /** What the host will not open, or does not have, is known by the status that it had. */
  private openAsName(entry: ExistingEntry, isListed: boolean): NamedHostFile {
    const { path, status, layers } = entry;
    if (isListed) {
      if (!isDirectory(entry)) fail('ENOTDIR');
      this.checkListable(entry);
      this.permit(entry, May.read);
    }
    const layer = layers.find(({ writable }) => writable && isDirectory(entry)) ?? layers[0];
    const opens = layer && layer === layers[0] && (isDirectory(entry) || typeOf(status) === FileType.regular);
    const file = opens ? unlessFailing(() => this.host.open(layer.host, { read: true, as: 'name' })) : undefined;
    if (file) return this.guard(file, path, layer.writable);
    const refuse = (): never => fail('EBADF');
    const change = (attributes: Attributes): void => this.change(path, attributes, false);
    return { path, status: () => status, change, read: refuse, write: refuse, truncate: refuse, close() {} };
  }

  /** A folder that the user has given is not subject to its own permissions. */
  private permit({ path, status }: Entry, wanted: number): void {
    if (!this.namespace.bindsOwner) return;
    if (wanted & ~(status!.mode >> 6) && !this.mounts.some(({ guest }) => guest === path)) fail('EACCES');
  }

  private writable(entry: Entry): string {
    const hostPath = this.writablePath(entry);
    this.onChange();
    return hostPath;
  }

  /** The host's path of a file that the guest may change. */
  private writablePath({ layers, path }: Entry): string {
    const layer = layers.length > 1 ? layers.find(({ writable }) => writable) : layers[0];
    if (layer?.writable) return layer.host;
    if (!layer) this.lastRefused = path;
    return fail(layer ? 'EROFS' : 'EACCES');
  }

  /** Like `resolve`, for a file that the guest means to make: it is refused if the host has only its folder. */
  private resolveNew(path: string, follow: boolean): Entry {
    const { onMissing } = this.namespace;
    this.namespace.onMissing = (missing) => {
      this.lastMissing = missing;
      if (!this.isGranted(missing) && this.host.has(folderOf(missing))) this.lastRefused = missing;
    };
    try {
      return this.resolve(path, follow);
    } finally {
      this.namespace.onMissing = onMissing;
    }
  }

  /** The host's path for a new file. */
  private placeFor({ parent, path }: Entry): string {
    const layer = parent?.layers.find(({ writable }) => writable);
    if (layer) this.permit(parent!, May.write);
    if (layer) this.onChange();
    return layer ? this.host.join(layer.host, baseName(path)) : fail(parent?.layers.length ? 'EROFS' : 'EACCES');
  }

  private vacancy(path: string): string {
    const entry = this.resolveNew(path, false);
    return entry.status ? fail('EEXIST') : this.placeFor(entry);
  }

  /** Were a folder on the way to a mount moved, a link could take its place, and the host would follow that. */
  private movable(entry: Entry): string {
    const hostPath = this.writable(entry);
    if (entry.parent?.layers.length) this.permit(entry.parent, May.write);
    if (!isDirectory(entry) && !this.mounts.some(({ isFile }) => isFile)) return hostPath;
    return this.mounts.some((mount) => this.host.contains(hostPath, mount.host)) ? fail('EBUSY') : hostPath;
  }

  private grantOf(path: string): string {
    const folder = this.host.has(`${path}/.`) ? path : folderOf(path);
    return `--dir ${folder === this.workingFolder ? '.' : folder}`;
  }

  private isGranted(path: string): boolean {
    return this.mounts.some(({ guest, writable }) => (writable || guest !== '/') && isWithin(path, guest));
  }
}
