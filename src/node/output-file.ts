// The files that a run writes. None replaces a file that matters, and a result appears whole or not at all.
import * as fs from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { contentsOf, TELLING_BYTES, type Contents } from '../formats/contents.js';
import { refuse } from '../formats/file.js';
import { InputError } from '../machine/errors.js';
import { printable } from '../machine/text.js';
import type { OutputFile, Purpose } from '../session/host.js';
import { firstBytes } from './files.js';
import { isHostError, onHost } from './host-errors.js';
import { identityOf, type Ledger } from './ledger.js';
import { writeAll, writeMessage } from './output.js';

const CHUNK = 0x10000;
const MAX_LINKS = 40;

const TEXTS: readonly Purpose['holds'][] = ['report', 'trace', 'recording'];
const GROWING: readonly Purpose['holds'][] = ['trace', 'recording', 'capture', 'log'];

/** Where the bytes go. */
interface Sink {
  write(data: string | Uint8Array): void;
  commit(): void;
  abandon(): void;
}

export function createOutput(path: string, purpose: Purpose, ledger: Ledger): OutputFile {
  const doing = path === '-' ? 'write to stderr' : `write ${path}`;
  const sink = onHost(doing, () => openSink(path, purpose, ledger));
  const grows = GROWING.includes(purpose.holds);
  let pieces: (string | Uint8Array)[] = [];
  let pending = 0;
  let isOpen = true;
  const drain = (): void => {
    const taken = pieces.every((piece) => typeof piece === 'string') ? [pieces.join('')] : pieces;
    [pieces, pending] = [[], 0];
    onHost(doing, () => taken.forEach((piece) => sink.write(piece)));
  };
  const flush = (): void => void (grows && isOpen && pending > 0 && drain());
  return {
    write(data) {
      pieces.push(data);
      if ((pending += data.length) >= CHUNK) flush();
    },
    flush,
    close() {
      drain();
      onHost(doing, () => sink.commit());
      isOpen = false;
    },
    abandon() {
      if (!isOpen) return;
      // How a trace ends tells most about a run that has failed.
      for (const step of [flush, () => sink.abandon()]) {
        try {
          step();
        } catch {
          // The failure that brought us here is the one to report.
        }
      }
      isOpen = false;
    },
  };
}

function openSink(path: string, purpose: Purpose, ledger: Ledger): Sink {
  const { writer, holds } = purpose;
  if (path === '-' && TEXTS.includes(holds)) return toStream((data) => writeMessage(data as string));
  const stats = fs.statSync(path, { throwIfNoEntry: false });
  if (stats && !stats.isFile() && (holds === 'snapshot' || stats.isBlockDevice()))
    throw refuse({ name: path }, 'is not a regular file');
  const identity = identityOf(path);
  // Opening it again would cut off what has been written there, and a rename would take the rest away.
  const inherited = descriptorNamed(path) ?? [1, 2].find((fd) => identity && identityOf(fd) === identity);
  if (inherited !== undefined) {
    fs.fstatSync(inherited);
    if (identity && ledger.isInput(identity)) throw wouldOverwrite(path, writer, undefined, true);
    return toStream((data) => writeAll(inherited, data));
  }
  if (stats && !stats.isFile()) return inPlace(fs.openSync(path, 'w'));

  const target = followLinks(path);
  const rival = ledger.writers.get(target) ?? (identity && ledger.writers.get(identity));
  // The monitor may save to the file of --save, which will hold the later snapshot.
  if (rival && !(rival === '--save' && holds === 'snapshot'))
    throw new InputError(`${rival} and ${writer} would both write ${printable(path)}; name another file for one`);
  if (stats) refuseLoss(path, target, purpose, ledger);
  fs.accessSync(stats ? target : dirname(target), fs.constants.W_OK);
  if (writer.startsWith('--')) for (const key of [target, identity]) if (key) ledger.writers.set(key, writer);
  if (purpose.appends) return inPlace(fs.openSync(target, 'a'));
  // In place, a trace can be watched, and outlasts a kill. That must not cost a file which the guest is yet to read.
  if (GROWING.includes(holds) && !(stats && ledger.mayBecomeInput(target))) return inPlace(fs.openSync(target, 'w'));
  return staged(path, target, purpose, ledger);
}

function descriptorNamed(path: string): number | undefined {
  const [, stream, number] = /^\/(?:dev\/(stdout|stderr)|(?:dev|proc\/self)\/fd\/(\d+))$/.exec(path) ?? [];
  return stream ? (stream === 'stdout' ? 1 : 2) : number ? Number(number) : undefined;
}

/** A link is written through, even one that leads to no file yet. */
function followLinks(path: string): string {
  let target = path;
  for (let n = 0; n < MAX_LINKS; n++) {
    target = join(fs.realpathSync.native(dirname(target)), basename(target));
    if (!fs.lstatSync(target, { throwIfNoEntry: false })?.isSymbolicLink()) break;
    target = resolve(dirname(target), fs.readlinkSync(target));
  }
  return target;
}

/** Whoever takes a flag for a switch, as in `boot --stats kernel.elf`, must not lose the file that follows it. */
function refuseLoss(path: string, target: string, purpose: Purpose, ledger: Ledger): void {
  const bytes = firstBytes(target, TELLING_BYTES);
  const contents = contentsOf({ name: target, bytes }) ?? contentsOf({ name: path, bytes });
  const isRead = isInput(target, purpose, ledger);
  if (isRead || (contents && contents !== purpose.holds && !mayBeEarlierOutput(contents, target, purpose)))
    throw wouldOverwrite(path, purpose.writer, contents, isRead);
}

/** Some outputs have no mark of their own. That of --dump changes in size with the source, and may be Intel HEX. */
function mayBeEarlierOutput(contents: Contents, target: string, { holds, size }: Purpose): boolean {
  if (holds === 'dump') return contents === 'binary file' || contents === 'ROM image';
  return contents === 'binary file' && (holds === 'log' || fs.statSync(target).size === size);
}

function isInput(target: string, { succeeds, holds }: Purpose, ledger: Ledger): boolean {
  const identity = identityOf(target);
  if (!identity || !ledger.isInput(identity)) return false;
  const isSucceeded = succeeds !== undefined && identityOf(succeeds) === identity;
  return !(isSucceeded && contentsOf({ name: '', bytes: firstBytes(target) }) === holds);
}

function wouldOverwrite(path: string, writer: string, contents: string | undefined, isRead: boolean): InputError {
  const file = `the ${contents ?? 'file'} ${printable(path)}`;
  const remedy = isRead ? 'name another, since this run reads it' : 'name another, or remove it first';
  return new InputError(`${writer} takes a file to write, and would overwrite ${file}; ${remedy}`);
}

const toStream = (write: Sink['write']): Sink => ({ write, commit() {}, abandon() {} });

function inPlace(descriptor: number): Sink {
  const close = (): void => fs.closeSync(descriptor);
  return { write: (data) => writeAll(descriptor, data), commit: close, abandon: close };
}

/** Writes beside the target, from the first byte on, and renames at the end. */
function staged(path: string, target: string, purpose: Purpose, ledger: Ledger): Sink {
  let partial: string | undefined = join(dirname(target), `${basename(target).slice(0, 60)}.${process.pid}.partial`);
  let descriptor: number | undefined;
  const refuseIfRead = (note: string): void => {
    if (!isInput(target, purpose, ledger)) return;
    throw new InputError(`the run used ${printable(path)}, so ${purpose.writer} has not replaced it${note}`);
  };
  const open = (): number => {
    const earlier = fs.statSync(target, { throwIfNoEntry: false });
    try {
      descriptor = fs.openSync(partial!, 'wx', purpose.holds === 'program' ? 0o777 : 0o666);
    } catch (error) {
      // A file that may be written, in a folder that may not.
      if (!earlier || !isHostError(error) || error.code !== 'EACCES') throw error;
      refuseIfRead('');
      partial = undefined;
      return fs.openSync(target, 'w');
    }
    if (earlier) fs.fchmodSync(descriptor, earlier.mode);
    return descriptor;
  };
  return {
    write: (data) => writeAll((descriptor ??= open()), data),
    commit() {
      descriptor ??= open();
      if (purpose.holds === 'snapshot') fs.fsyncSync(descriptor);
      const [finished, written] = [partial, descriptor];
      descriptor = undefined;
      fs.closeSync(written);
      if (finished === undefined) return;
      partial = undefined;
      refuseIfRead(`; its output is in ${printable(finished)}`);
      partial = finished;
      replace(finished, target);
    },
    abandon() {
      if (descriptor !== undefined) fs.closeSync(descriptor);
      if (partial !== undefined) fs.rmSync(partial, { force: true });
    },
  };
}

function replace(partial: string, target: string): void {
  try {
    fs.renameSync(partial, target);
  } catch (error) {
    // A file that is mounted by itself, as into a container, keeps its place.
    if (!isHostError(error) || error.code !== 'EBUSY') throw error;
    fs.copyFileSync(partial, target);
    fs.rmSync(partial);
  }
}
