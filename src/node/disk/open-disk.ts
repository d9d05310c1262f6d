// Opens an image of either format, and the backing files that it rests on.
import * as fs from 'node:fs';
import * as path from 'node:path';
import { refuse } from '../../formats/file.js';
import { Qcow2Disk } from '../../formats/qcow2/disk.js';
import { isQcow2, readHeader, type Header } from '../../formats/qcow2/header.js';
import { DiskError, SECTOR_SIZE, type Disk } from '../../machine/disk.js';
import { InputError } from '../../machine/errors.js';
import { MemoryDisk } from '../../machine/memory-disk.js';
import { printable } from '../../machine/text.js';
import type { DiskOptions } from '../../session/host.js';
import { NODE_CODEC } from '../codec.js';
import { onHost } from '../host-errors.js';
import { FileDisk } from './file-disk.js';

const LONGEST_CHAIN = 64;
const IMAGE_NAME = /\.(qcow2?|img|raw|ext[234]|iso|disk)$/i;

export interface ImageOptions extends DiskOptions {
  /** Hears of the image, and of each backing file. */
  onOpen?(path: string): void;
}

/** With `discardWrites`, the guest's writes stay in memory, and the image stays as it is. */
export function openDisk(name: string, discardWrites: boolean, options: ImageOptions = {}): Disk {
  const image = openImage(name, { ...options, readOnly: options.readOnly || discardWrites });
  if (image.size > 0) return discardWrites ? MemoryDisk.over(image) : image;
  image.close();
  throw new InputError(`${name} is empty; make an image with mipsbox mkdisk`);
}

export function openImage(name: string, options: ImageOptions, depth = 0): Disk {
  const { format, readOnly } = options;
  const file = readOnly ? FileDisk.openReadOnly(name) : FileDisk.open(name);
  let backing: Disk | undefined;
  try {
    options.onOpen?.(name);
    if (format === 'raw') return file;
    if (!isQcow2(file.read(0, SECTOR_SIZE))) {
      if (format === 'qcow2') throw refuse({ name }, 'is not a qcow2 image');
      file.checkIsRaw();
      return stayingRaw(file, name);
    }
    const header = readHeader(file, name);
    backing = header.backing && openBacking(name, header.backing, options, depth + 1);
    return new Qcow2Disk(file, name, header, NODE_CODEC.inflate, backing);
  } catch (error) {
    file.close();
    backing?.close();
    throw error;
  }
}

/** A guest that wrote a qcow2 header to its disk could name a host file in it, for the next run to open. */
function stayingRaw(file: FileDisk, name: string): Disk {
  return {
    size: file.size,
    read: (offset, length, into) => file.read(offset, length, into),
    write(offset, data) {
      if (offset < SECTOR_SIZE) {
        const head = file.read(0, SECTOR_SIZE);
        head.set(data.subarray(0, SECTOR_SIZE - offset), offset);
        if (isQcow2(head)) throw new DiskError(`cannot write a qcow2 header to ${name}, which is a raw image`);
      }
      file.write(offset, data);
    },
    flush: () => file.flush(),
    close: () => file.close(),
  };
}

function openBacking(
  overlay: string,
  { name, format }: Header['backing'] & {},
  options: ImageOptions,
  depth: number,
): Disk {
  if (depth > LONGEST_CHAIN) throw refuse({ name: overlay }, 'has a chain of backing files that does not end');
  const complain = (problem: string): InputError =>
    refuse({ name: overlay }, `rests on ${printable(name)}, ${problem}`);
  if (format !== undefined && format !== 'raw' && format !== 'qcow2') {
    throw complain(`whose format is ${printable(format)}; convert it with \`qemu-img convert -O qcow2\``);
  }
  // An overlay that was named through a link may count from either folder.
  const folders = [path.dirname(overlay), path.dirname(fs.realpathSync(overlay))];
  const found = folders.map((folder) => path.resolve(folder, name)).find((candidate) => fs.existsSync(candidate));
  if (found === undefined) throw complain('which is not there');
  const real = onHost(`open ${found}`, () => fs.realpathSync(found));
  const isGranted = (grant: string): boolean => onHost(`find ${grant}`, () => pathWithin(grant, real)) !== undefined;
  if (!isExpected(real, folders) && !options.backing?.some(isGranted)) {
    throw complain(`which is outside its folder; if you trust the image, add --backing ${printable(real)}`);
  }
  return openImage(real, { ...options, format, readOnly: true }, depth);
}

/**
 * An image from a stranger may name any file, and the guest could then read it. So a backing file must lie in the
 * image's own folder or, if it is named as an image, in the working folder; and in neither may it be hidden.
 */
function isExpected(real: string, folders: readonly string[]): boolean {
  return [...folders, ...(IMAGE_NAME.test(real) ? ['.'] : [])].some((folder) =>
    pathWithin(folder, real)?.every((name) => !name.startsWith('.')),
  );
}

/** The names that lead down from `folder` to a real path. Undefined if it lies elsewhere. */
function pathWithin(folder: string, real: string): string[] | undefined {
  const relative = path.relative(fs.realpathSync(folder), real);
  const names = relative.split(path.sep);
  return names[0] === '..' || path.isAbsolute(relative) ? undefined : names;
}
