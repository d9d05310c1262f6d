import { refuse, type NamedFile } from '../formats/file.js';
import { whyNotRaw } from '../formats/not-raw.js';
import { Qcow2Disk } from '../formats/qcow2/disk.js';
import { isQcow2, readHeader } from '../formats/qcow2/header.js';
import { SECTOR_SIZE, type Disk } from '../machine/disk.js';
import { MemoryDisk } from '../machine/memory-disk.js';
import { printable } from '../machine/text.js';
import { PORTABLE_CODEC } from './codec.js';

/** A raw or qcow2 image that is in memory. It is not copied, and the guest's writes never reach it. */
export function diskOfImage(image: NamedFile): Disk {
  const { name, bytes } = image;
  if (bytes.length === 0) throw refuse(image, 'is empty');
  const file: Disk = {
    size: Math.ceil(bytes.length / SECTOR_SIZE) * SECTOR_SIZE,
    read(offset, length, into = new Uint8Array(length)) {
      const held = bytes.subarray(offset, offset + length);
      into.set(held);
      return into.fill(0, held.length);
    },
    write() {
      throw new Error('an image in memory was written to');
    },
    flush() {},
    close() {},
  };
  if (!isQcow2(bytes)) {
    const [head, tail] = [bytes.subarray(0, SECTOR_SIZE), bytes.subarray(-SECTOR_SIZE)];
    const complaint = whyNotRaw({ name, size: bytes.length, head, tail });
    if (complaint) throw refuse(image, complaint);
    return MemoryDisk.over(file);
  }
  const header = readHeader(file, name);
  if (header.backing) {
    const remedy = 'make one file of the two with `qemu-img convert -O qcow2`';
    throw refuse(image, `rests on ${printable(header.backing.name)}; ${remedy}`);
  }
  return MemoryDisk.over(new Qcow2Disk(file, name, header, PORTABLE_CODEC.inflate));
}
