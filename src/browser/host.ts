// The Host of a page or a worker. Its files are those that it was handed, and they live in memory.
import type { Addition } from '../formats/default-disk.js';
import { refuse, type NamedFile } from '../formats/file.js';
import { unpackMiniOs, type MiniOsFiles } from '../formats/mini-os-files.js';
import { fail } from '../hosted/errno.js';
import type { HostFiles } from '../hosted/host-files.js';
import { Sandbox } from '../hosted/sandbox.js';
import { concatenate, utf8 } from '../machine/bytes.js';
import type { Disk } from '../machine/disk.js';
import { InputError } from '../machine/errors.js';
import type { Grants, Host, OutputFile, Purpose } from '../session/host.js';
import { unpack } from '../session/identify.js';
import { PORTABLE_CODEC } from './codec.js';
import { diskOfImage } from './disk.js';
import { MemoryFolder } from './folder.js';

/** A sandbox with no mounts asks its host only whether it has a file. */
const NO_FILES = new Proxy({} as HostFiles, { get: (_, name) => () => (name === 'has' ? false : fail('ENOENT')) });

const folderOf = (path: string): string => path.slice(0, path.lastIndexOf('/') + 1);

function withoutDots(path: string): string {
  const shorter = path.replace(/(^|\/)(?!\.\.\/)[^/]+\/\.\.\//, '$1');
  return shorter === path ? path : withoutDots(shorter);
}

export class BrowserHost implements Host {
  readonly deflate = PORTABLE_CODEC.deflate;
  readonly inflate = PORTABLE_CODEC.inflate;
  readonly gunzip = PORTABLE_CODEC.gunzip;
  readonly sha256 = PORTABLE_CODEC.sha256;
  private readonly inputs = new Set<string>();

  /** Outputs appear among `files`. The mini OS is the archive `miniOsArchive`, as `packMiniOs` makes it. */
  constructor(
    readonly files = new Map<string, Uint8Array>(),
    private readonly miniOsArchive?: Uint8Array,
  ) {}

  readFile(path: string | URL): NamedFile {
    const name = String(path);
    const bytes = this.files.get(name);
    if (!bytes) throw refuse({ name }, 'is not among the open files');
    this.inputs.add(name);
    return { name, bytes };
  }

  kindAt(path: string): 'file' | undefined {
    return this.files.has(path) ? 'file' : undefined;
  }

  include(written: string, from: string): NamedFile {
    const relative = written.replace(/\\+/g, '/').replace(/^(\.\/)+/, '');
    const beside = withoutDots(folderOf(from) + relative);
    return this.readFile(this.files.has(beside) ? beside : relative);
  }

  filesBeside(path: string): string[] {
    return [...this.files.keys()].filter((other) => other !== path && folderOf(other) === folderOf(path));
  }

  storePath(path: string): string {
    return path;
  }

  locatePath(stored: string): string {
    return stored;
  }

  create(name: string, { writer, succeeds }: Purpose): OutputFile {
    if (this.inputs.has(name) && name !== succeeds)
      throw refuse({ name }, `is read by this run; give ${writer} another`);
    const pieces: Uint8Array[] = [];
    return {
      write: (data) => void pieces.push(typeof data === 'string' ? utf8(data) : data),
      flush() {},
      close: () => void this.files.set(name, concatenate(pieces)),
      abandon() {},
    };
  }

  openDisk(path: string): Disk {
    return diskOfImage(unpack(this.readFile(path), this));
  }

  sandbox({ dirs, sysroot }: Grants): Sandbox {
    if (dirs?.length || sysroot !== undefined) throw new InputError('a browser has no folders to give a guest');
    return new Sandbox(NO_FILES, [], '/');
  }

  /** A sandbox whose root holds the host's files, for the guest to read and write. */
  sandboxOfFiles(): Sandbox {
    return new Sandbox(new MemoryFolder(this.files), [{ guest: '/', host: '', writable: true }], '/');
  }

  guestPath(path: string): string {
    return path.startsWith('/') ? path : `/${path}`;
  }

  readTree(path: string): Addition {
    const { bytes } = this.readFile(path);
    const node = { kind: 'file' as const, permissions: 0o644, modified: 0, size: bytes.length, content: () => [bytes] };
    return { path, name: path.slice(folderOf(path).length), node };
  }

  miniOs(): MiniOsFiles {
    if (!this.miniOsArchive) throw new InputError('the mini OS has not been loaded');
    return unpackMiniOs(this.miniOsArchive);
  }

  /** A page has them if it was handed them, as `releases/DIGEST.gz`. */
  releasedMiniOs(digest: string): NamedFile | undefined {
    const name = `releases/${digest}.gz`;
    return this.files.has(name) ? this.readFile(name) : undefined;
  }
}
