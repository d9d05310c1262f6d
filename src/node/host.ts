// The Host of the command line and of the library.
import * as fs from 'node:fs';
import * as path from 'node:path';
import { fileURLToPath } from 'node:url';
import type { StartCompiler } from '../engine/jit/job.js';
import type { Addition } from '../formats/default-disk.js';
import { hasSourceName, refuse, type NamedFile } from '../formats/file.js';
import type { MiniOsFiles } from '../formats/mini-os-files.js';
import { isWithin } from '../hosted/namespace.js';
import type { Sandbox } from '../hosted/sandbox.js';
import type { Disk } from '../machine/disk.js';
import type { DiskOptions, Grants, Host, OutputFile, Purpose } from '../session/host.js';
import { NODE_CODEC } from './codec.js';
import /* defer */ * as compilers from './compiler/thread.js';
import /* defer */ * as miniOses from './disk/mini-os.js';
import /* defer */ * as images from './disk/open-disk.js';
import { readFile } from './files.js';
import { onHost } from './host-errors.js';
import { Ledger } from './ledger.js';
import /* defer */ * as outputs from './output-file.js';
import /* defer */ * as sandboxes from './sandbox.js';
import /* defer */ * as sockets from './sockets.js';
import type { NodeSockets } from './sockets.js';

/** Make one for each run: it remembers the files that the run reads, so that none of its outputs replaces one. */
export class NodeHost implements Host {
  readonly ledger = new Ledger();
  readonly deflate = NODE_CODEC.deflate;
  readonly inflate = NODE_CODEC.inflate;
  readonly gunzip = NODE_CODEC.gunzip;
  readonly sha256 = NODE_CODEC.sha256;
  private opened: NodeSockets | undefined;
  readonly startCompiler: StartCompiler = (isa) => compilers.startCompiler(isa);
  readonly expectCompiler = (): void => void compilers.compilerThread();

  readFile(location: string | URL): NamedFile {
    const file = readFile(typeof location === 'string' ? location : fileURLToPath(location));
    this.ledger.note(file.name);
    return file;
  }

  kindAt(name: string): 'file' | 'other' | undefined {
    if (!fs.existsSync(name)) return undefined;
    return fs.statSync(name).isFile() ? 'file' : 'other';
  }

  /**
   * Looks beside the including file, and then in the working folder. Errors quote their lines, so a source from a
   * stranger must not be able to include any file at all: outside its own folders, only other sources.
   */
  include(written: string, from: string, sources: readonly string[]): NamedFile {
    const relative = written.replace(/\\+/g, '/');
    const beside = path.isAbsolute(relative) ? relative : path.join(path.dirname(from), relative);
    const name = fs.existsSync(beside) || !fs.existsSync(relative) ? beside : relative;
    const real = onHost(`include ${name}`, () => fs.realpathSync(name));
    const isInside = (source: string): boolean =>
      real.startsWith(path.join(fs.realpathSync(path.dirname(source)), path.sep));
    if (fs.statSync(real).isFile() && (hasSourceName(real) || sources.some(isInside))) return this.readFile(name);
    throw refuse({ name }, "cannot be included: it must be a file in the program's folder, or end in .s, .asm or .inc");
  }

  filesBeside(name: string): string[] {
    const folder = path.dirname(name);
    return onHost(`read ${folder}`, () => fs.readdirSync(folder, { withFileTypes: true }))
      .filter((entry) => entry.isFile() && entry.name !== path.basename(name))
      .map((entry) => path.join(folder, entry.name));
  }

  /** Relative to the keeper's folder if it lies in that, so that the folder can be moved. */
  storePath(name: string, keeper: string): string {
    const within = path.relative(path.dirname(keeper), name);
    return within.startsWith('..') || path.isAbsolute(within) ? path.resolve(name) : within.replaceAll(path.sep, '/');
  }

  locatePath(stored: string, keeper: string): string {
    return path.resolve(path.dirname(keeper), stored);
  }

  create(name: string, purpose: Purpose): OutputFile {
    return outputs.createOutput(name, purpose, this.ledger);
  }

  openDisk(name: string, discardWrites: boolean, options?: DiskOptions): Disk {
    return images.openDisk(name, discardWrites, { ...options, onOpen: (file) => this.ledger.note(file) });
  }

  sockets(): NodeSockets {
    return (this.opened ??= new sockets.NodeSockets());
  }

  /** Before the process ends: lets what was written to sockets reach its readers. */
  async drained(): Promise<void> {
    await this.opened?.drained();
  }

  sandbox({ dirs = [], sysroot, localFiles = [] }: Grants): Sandbox {
    const isLocal = (name: string): boolean => isWithin(this.guestPath(name), this.guestPath('.')) && isPlainFile(name);
    const onOpen = (descriptor: number): void => this.ledger.note(descriptor);
    const sandbox = sandboxes.createSandbox({ dirs, sysroot, files: localFiles.filter(isLocal), onOpen });
    this.ledger.grant(sysroot === undefined ? dirs : [...dirs, sysroot]);
    return sandbox;
  }

  guestPath(name: string): string {
    return sandboxes.guestPath(name);
  }

  readTree(name: string): Addition {
    this.ledger.noteTrees([name]);
    return miniOses.readAddition(name);
  }

  miniOs(): MiniOsFiles {
    return miniOses.readMiniOs();
  }

  releasedMiniOs(digest: string): NamedFile | undefined {
    return miniOses.readReleasedMiniOs(digest);
  }
}

/** A link could lead to any file. */
function isPlainFile(name: string): boolean {
  try {
    return fs.lstatSync(name).isFile();
  } catch {
    // The guest will find the file missing, and say so.
    return false;
  }
}
