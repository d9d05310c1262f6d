import { concatenate } from '../../machine/bytes.js';
import { DiskError } from '../../machine/disk.js';
import type { Clusters } from './clusters.js';
import { Field, getUint64, LARGEST_REFCOUNT_TABLE_BYTES, uint64, viewOf, type Header } from './header.js';

/**
 * How many references each cluster of the file has. New clusters come from the end of the file. Each is counted
 * before anything refers to it, and let go only afterwards, so a kill at any moment can leak one but never lose one.
 */
export class Refcounts {
  private readonly bits: number;
  private readonly perBlock: number;
  private table: DataView;
  private tableOffset: number;
  /** The first cluster that has never been handed out. */
  private next: number;

  constructor(
    private readonly clusters: Clusters,
    header: Header,
  ) {
    const { file, size } = clusters;
    this.bits = 2 ** header.refcountOrder;
    this.perBlock = (8 * size) / this.bits;
    this.tableOffset = header.refcountTableOffset;
    this.table = viewOf(file.read(this.tableOffset, header.refcountTableClusters * size));
    this.next = Math.ceil(file.size / size);
  }

  /** Returns the offset of from one to `most` clusters in a row, whose counts are now 1, and how many they are. */
  allocate(most = 1): { offset: number; count: number } {
    const first = this.next;
    const count = Math.min(most, this.perBlock - (first % this.perBlock));
    this.next += count;
    this.set(first, 1, count);
    return { offset: first * this.clusters.size, count };
  }

  /** Takes a reference from each cluster that a range of the file touches. */
  release(offset: number, length: number): void {
    const { size } = this.clusters;
    for (let cluster = Math.floor(offset / size); cluster * size < offset + length; cluster++) {
      const count = this.get(cluster);
      if (count === 0) this.clusters.damaged('a cluster that is in use is counted as free');
      this.set(cluster, count - 1);
    }
  }

  private get(cluster: number): number {
    const block = this.blockAt(Math.floor(cluster / this.perBlock));
    if (block === 0) return 0;
    const view = this.clusters.table(block);
    const bit = (cluster % this.perBlock) * this.bits;
    if (this.bits < 8) return (view.getUint8(bit >> 3) >> (bit & 7)) & (2 ** this.bits - 1);
    let count = 0;
    for (let i = 0; i < this.bits / 8; i++) count = 256 * count + view.getUint8(bit / 8 + i);
    return count;
  }

  /** Gives `count` references to each of so many clusters, which one block must cover. */
  private set(first: number, count: number, clusters = 1): void {
    const index = Math.floor(first / this.perBlock);
    const block = this.blockAt(index) || this.addBlock(index);
    const view = this.clusters.table(block);
    const bit = (first % this.perBlock) * this.bits;
    const [start, end] = [bit >> 3, Math.ceil((bit + clusters * this.bits) / 8)];
    const bytes = Uint8Array.from(new Uint8Array(view.buffer, view.byteOffset + start, end - start));
    for (let n = 0; n < clusters; n++) this.put(bytes, (bit & 7) + n * this.bits, count);
    this.clusters.update(block, start, bytes);
  }

  /** Counts of less than a byte fill it from its low end. Wider ones are big-endian. */
  private put(bytes: Uint8Array, bit: number, count: number): void {
    const [at, shift] = [bit >> 3, bit & 7];
    if (this.bits < 8) bytes[at] = (bytes[at] & ~((2 ** this.bits - 1) << shift)) | (count << shift);
    else for (let i = this.bits / 8 - 1; i >= 0; i--, count = Math.floor(count / 256)) bytes[at + i] = count % 256;
  }

  /** Zero if there is none yet. */
  private blockAt(index: number): number {
    const offset = 8 * index < this.table.byteLength ? getUint64(this.table, 8 * index) : 0;
    return offset && this.clusters.checked(offset, 'a block of reference counts');
  }

  private addBlock(index: number): number {
    if (8 * index >= this.table.byteLength) this.growTable();
    if (this.blockAt(index) !== 0) return this.blockAt(index);
    const { file, size } = this.clusters;
    const cluster = this.next++;
    const countsItself = Math.floor(cluster / this.perBlock) === index;
    if (!countsItself) this.set(cluster, 1);
    file.write(cluster * size, this.blocksCounting(index, 1, cluster, countsItself ? 1 : 0));
    const entry = uint64(cluster * size);
    file.write(this.tableOffset + 8 * index, entry);
    new Uint8Array(this.table.buffer, this.table.byteOffset).set(entry, 8 * index);
    return cluster * size;
  }

  /** `blocks` blocks from number `first` on, in which `count` clusters from `start` have one reference. */
  private blocksCounting(first: number, blocks: number, start: number, count: number): Uint8Array {
    const bytes = new Uint8Array(blocks * this.clusters.size);
    for (let n = 0; n < count; n++) this.put(bytes, (start + n - first * this.perBlock) * this.bits, 1);
    return bytes;
  }

  /**
   * The new table and the blocks that count it lie beyond all that the old one covers, so they are written aside and
   * take effect together, when the header names them.
   */
  private growTable(): void {
    const { file, size } = this.clusters;
    const [oldOffset, oldBytes] = [this.tableOffset, this.table.byteLength];
    const start = this.next;
    const first = Math.floor(start / this.perBlock);
    const tableClusters = Math.ceil((2 * Math.max(oldBytes, 8 * (first + 1))) / size);
    if (tableClusters * size > LARGEST_REFCOUNT_TABLE_BYTES) throw new DiskError('a qcow2 image can grow no further');
    let blocks = 1;
    while ((first + blocks) * this.perBlock < start + blocks + tableClusters) blocks++;

    const table = new Uint8Array(tableClusters * size);
    table.set(new Uint8Array(this.table.buffer, this.table.byteOffset, oldBytes));
    for (let n = 0; n < blocks; n++) table.set(uint64((start + n) * size), 8 * (first + n));
    this.next += blocks + tableClusters;
    file.write(start * size, concatenate([this.blocksCounting(first, blocks, start, blocks + tableClusters), table]));
    file.flush();
    const offset = (start + blocks) * size;
    file.write(Field.refcountTableOffset, concatenate([uint64(offset), uint64(tableClusters).subarray(4)]));
    this.table = viewOf(table);
    this.tableOffset = offset;
    this.release(oldOffset, oldBytes);
  }
}
