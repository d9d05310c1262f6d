// The PC's partition table: four entries in the master boot record, and a chain of logical partitions in one of them.
import { SECTOR_SIZE, type Disk } from '../machine/disk.js';

const TABLE = 446;
const ENTRY_BYTES = 16;
const SIGNATURE = 0xaa55;
const EXTENDED_TYPES = [0x05, 0x0f, 0x85];
export const GPT_TYPE = 0xee;
const FIRST_LOGICAL = 5;
/** A chain may be made to loop. */
const MOST_PARTITIONS = 256;

export interface Partition {
  /** As Linux counts: 1 to 4, and logical ones from 5. */
  number: number;
  type: number;
  /** In bytes. */
  start: number;
  size: number;
}

/** Empty if the disk has no table. An extended partition is left out, in favour of those that it holds. */
export function partitionsOf(disk: Disk): Partition[] {
  const primaries = entriesAt(disk, 0);
  const partitions = primaries.filter((entry) => !isExtended(entry));
  const extended = primaries.find(isExtended);
  let number = FIRST_LOGICAL;
  for (let record = extended?.start, links = 0; record !== undefined && links < MOST_PARTITIONS; links++) {
    const entries = entriesAt(disk, record);
    const logical = entries.find((entry) => !isExtended(entry));
    if (logical) partitions.push({ ...logical, number: number++, start: record + logical.start });
    const next = entries.find(isExtended);
    record = next && next.start > 0 ? extended!.start + next.start : undefined;
  }
  return partitions;
}

/** As much of a partition as the disk holds. Closing it closes the disk. */
export function partitionDisk(disk: Disk, { start, size }: Partition): Disk {
  return {
    size: Math.max(0, Math.min(size, disk.size - start)),
    read: (offset, length, into) => disk.read(start + offset, length, into),
    write: (offset, data) => disk.write(start + offset, data),
    flush: () => disk.flush(),
    close: () => disk.close(),
  };
}

const isExtended = ({ type }: Partition): boolean => EXTENDED_TYPES.includes(type);

function entriesAt(disk: Disk, offset: number): Partition[] {
  if (offset + SECTOR_SIZE > disk.size) return [];
  const sector = disk.read(offset, SECTOR_SIZE);
  const view = new DataView(sector.buffer, sector.byteOffset, SECTOR_SIZE);
  const places = [0, 1, 2, 3].map((index) => TABLE + ENTRY_BYTES * index);
  // A FAT boot sector has the same signature, and code where the flags would be.
  if (view.getUint16(SECTOR_SIZE - 2, true) !== SIGNATURE || places.some((at) => sector[at] & 0x7f)) return [];
  const entries = places.map((at, index) => ({
    number: index + 1,
    type: sector[at + 4],
    start: view.getUint32(at + 8, true) * SECTOR_SIZE,
    size: view.getUint32(at + 12, true) * SECTOR_SIZE,
  }));
  return entries.filter(({ type, size }) => type !== 0 && size > 0);
}
