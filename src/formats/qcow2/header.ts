// The header of a qcow2 image, by the names in QEMU's docs/interop/qcow2.txt. All its numbers are big-endian.
import { startsWith } from '../file.js';
import { SECTOR_SIZE, type Disk } from '../../machine/disk.js';
import { InputError } from '../../machine/errors.js';
import { describeSize, printable } from '../../machine/text.js';

/** The host's file. It grows when it is written past its end, and reads as zeros there. */
export type ImageFile = Disk;

// prettier-ignore
export const Field = {
  version: 4, backingFileOffset: 8, backingFileSize: 16, clusterBits: 20, size: 24, cryptMethod: 32, l1Size: 36,
  l1TableOffset: 40, refcountTableOffset: 48, refcountTableClusters: 56, incompatibleFeatures: 72,
  autoclearFeatures: 88, refcountOrder: 96, headerLength: 100,
} as const;

const VERSION_2_LENGTH = 72;
const BACKING_FORMAT_EXTENSION = 0xe279_2aca;
const LONGEST_BACKING_NAME = 1023;

/** QEMU's own limits on the tables that are kept in memory. */
const LARGEST_L1_BYTES = 32 * 2 ** 20;
export const LARGEST_REFCOUNT_TABLE_BYTES = 8 * 2 ** 20;
const LARGEST_DISK = 2 ** 48;

const Incompatible = { DIRTY: 1, CORRUPT: 2 };
const UNSUPPORTED = new Map([
  [4, 'keeps its data in another file'],
  [8, 'is compressed with zstd'],
  [16, 'has subclusters'],
]);

export interface Header {
  version: number;
  clusterBits: number;
  size: number;
  l1Size: number;
  l1TableOffset: number;
  refcountTableOffset: number;
  refcountTableClusters: number;
  refcountOrder: number;
  /** Its reference counts cannot be trusted, so it may only be read. */
  needsRepair: boolean;
  /** It has extras, such as bitmaps, that a writer who does not know them must mark as stale. */
  hasAutoclear: boolean;
  backing?: { name: string; format?: string };
}

export const isQcow2 = (head: Uint8Array): boolean => startsWith(head, 'QFI\xfb') && head[7] !== 1;

export const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** Inexact above 2^53, which is beyond any file. */
export const getUint64 = (view: DataView, at: number): number => view.getUint32(at) * 2 ** 32 + view.getUint32(at + 4);

export function uint64(value: number, topBits = 0): Uint8Array {
  const [high, low] = [Math.floor(value / 2 ** 32) | topBits, value % 2 ** 32];
  return Uint8Array.of(high >> 24, high >> 16, high >> 8, high, low >> 24, low >> 16, low >> 8, low);
}

export const describeDamage = (name: string, what: string): string =>
  `${printable(name)} is a damaged qcow2 image: ${what}; try \`qemu-img check -r all\``;

export function readHeader(file: ImageFile, name: string): Header {
  const damaged = (what: string): never => {
    throw new InputError(describeDamage(name, what));
  };
  const unsupported = (what: string): never => {
    const remedy = 'convert it with `qemu-img convert -O qcow2`';
    throw new InputError(`${printable(name)} is a qcow2 image that ${what}, which mipsbox cannot read; ${remedy}`);
  };
  const view = viewOf(file.read(0, SECTOR_SIZE));
  const version = view.getUint32(Field.version);
  if (version !== 2 && version !== 3) unsupported(`has version ${version}`);
  if (view.getUint32(Field.cryptMethod) !== 0) unsupported('is encrypted');
  const features = version === 3 ? getUint64(view, Field.incompatibleFeatures) : 0;
  for (const [bit, what] of UNSUPPORTED) if (features & bit) unsupported(what);
  if (features > (Incompatible.DIRTY | Incompatible.CORRUPT)) unsupported('has newer features');

  const header: Header = {
    version,
    clusterBits: view.getUint32(Field.clusterBits),
    size: getUint64(view, Field.size),
    l1Size: view.getUint32(Field.l1Size),
    l1TableOffset: getUint64(view, Field.l1TableOffset),
    refcountTableOffset: getUint64(view, Field.refcountTableOffset),
    refcountTableClusters: view.getUint32(Field.refcountTableClusters),
    refcountOrder: version === 3 ? view.getUint32(Field.refcountOrder) : 4,
    needsRepair: features !== 0,
    hasAutoclear: version === 3 && getUint64(view, Field.autoclearFeatures) !== 0,
  };
  if (header.clusterBits < 9 || header.clusterBits > 21) damaged('its cluster size is impossible');
  if (header.refcountOrder > 6) damaged('the width of its reference counts is impossible');
  if (header.size > LARGEST_DISK) unsupported(`is larger than ${describeSize(LARGEST_DISK)}`);
  const cluster = 2 ** header.clusterBits;
  if (header.l1Size * (cluster / 8) * cluster < header.size) damaged('its L1 table is too small');
  const checkTable = (what: string, offset: number, bytes: number, largest: number): void => {
    const isInFile = offset > 0 && offset % cluster === 0 && offset < file.size && offset + bytes < file.size + cluster;
    if (bytes > largest || (bytes > 0 && !isInFile)) damaged(`its ${what} lies outside the file`);
  };
  checkTable('L1 table', header.l1TableOffset, 8 * header.l1Size, LARGEST_L1_BYTES);
  if (header.refcountTableClusters === 0) damaged('it has no reference counts');
  const refcountBytes = header.refcountTableClusters * cluster;
  checkTable('table of reference counts', header.refcountTableOffset, refcountBytes, LARGEST_REFCOUNT_TABLE_BYTES);

  const [at, length] = [getUint64(view, Field.backingFileOffset), view.getUint32(Field.backingFileSize)];
  if (at === 0 || length === 0) return header;
  if (length > LONGEST_BACKING_NAME || at + length > cluster) damaged('the name of its backing file is too long');
  const first = file.read(0, cluster);
  const extensions = first.subarray(version === 3 ? view.getUint32(Field.headerLength) : VERSION_2_LENGTH, at);
  const backingName = new TextDecoder().decode(first.subarray(at, at + length));
  if (backingName.includes('\0')) damaged('the name of its backing file has a null in it');
  return { ...header, backing: { name: backingName, format: backingFormatIn(extensions) } };
}

function backingFormatIn(extensions: Uint8Array): string | undefined {
  const view = viewOf(extensions);
  for (let at = 0; at + 8 <= extensions.length && view.getUint32(at) !== 0;) {
    const length = view.getUint32(at + 4);
    if (view.getUint32(at) === BACKING_FORMAT_EXTENSION) {
      return new TextDecoder().decode(extensions.subarray(at + 8, at + 8 + length));
    }
    at += 8 + Math.ceil(length / 8) * 8;
  }
  return undefined;
}
