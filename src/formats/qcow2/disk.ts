// QEMU's copy-on-write image: a two-level table from the guest's clusters to those of the file.
import { concatenate, ReusedBuffer } from '../../machine/bytes.js';
import { DiskError, isAllZero, SECTOR_SIZE, type Disk } from '../../machine/disk.js';
import { printable } from '../../machine/text.js';
import { Clusters } from './clusters.js';
import { Field, uint64, viewOf, type Header, type ImageFile } from './header.js';
import { Refcounts } from './refcounts.js';

/** In the upper word of a table's entry. COPIED says that nothing else refers to the cluster. */
const COPIED = 0x8000_0000;
const COMPRESSED = 0x4000_0000;
const OFFSET_HIGH = 0x00ff_ffff;
/** In the lower word. */
const READS_AS_ZERO = 1;
const OFFSET_LOW = 0xffff_fe00;

/** Where one of the guest's clusters is. `offset` and `length` are the part of the file that it has a claim on. */
interface Place {
  kind: 'absent' | 'zeros' | 'plain' | 'compressed';
  offset: number;
  length: number;
  isOwn: boolean;
}

const ABSENT: Place = { kind: 'absent', offset: 0, length: 0, isOwn: false };

/** Raw DEFLATE, which may have other bytes after it. It throws if the result would be longer than `limit`. */
export type Inflate = (data: Uint8Array, limit: number) => Uint8Array;

/** It holds nothing back: when `write` returns, the file has the data and the tables that lead to it. */
export class Qcow2Disk implements Disk {
  readonly size: number;
  private readonly clusters: Clusters;
  private readonly perTable: number;
  private readonly l1: DataView;
  private readonly partial = new ReusedBuffer();
  private counts: Refcounts | undefined;
  private unpacked: { offset: number; data: Uint8Array } | undefined;

  /** It closes `file` and `backing` when it is closed. */
  constructor(
    private readonly file: ImageFile,
    private readonly name: string,
    private readonly header: Header,
    private readonly inflate: Inflate,
    private readonly backing?: Disk,
  ) {
    this.size = header.size - (header.size % SECTOR_SIZE);
    this.clusters = new Clusters(file, name, 2 ** header.clusterBits);
    this.perTable = this.clusters.size / 8;
    this.l1 = viewOf(file.read(header.l1TableOffset, 8 * header.l1Size));
  }

  read(offset: number, length: number, into: Uint8Array = new Uint8Array(length)): Uint8Array {
    for (let at = 0; at < length;) at += this.readSome(offset + at, into.subarray(at));
    return into;
  }

  write(offset: number, data: Uint8Array): void {
    this.counts ??= this.beginWriting();
    for (let at = 0; at < data.length;) at += this.writeSome(offset + at, data.subarray(at), this.counts);
  }

  flush(): void {
    this.file.flush();
  }

  close(): void {
    this.file.close();
    this.backing?.close();
  }

  private beginWriting(): Refcounts {
    if (this.header.needsRepair) {
      throw new DiskError(`cannot write ${printable(this.name)} until \`qemu-img check -r all\` has repaired it`);
    }
    if (this.header.hasAutoclear) this.file.write(Field.autoclearFeatures, uint64(0));
    return new Refcounts(this.clusters, this.header);
  }

  /** Fills as much of `data` as one request to the host can, and returns how much that is. */
  private readSome(offset: number, data: Uint8Array): number {
    const { size } = this.clusters;
    const [place, start] = [this.placeOf(Math.floor(offset / size)), offset % size];
    const length = this.runLength(offset, data.length, place);
    // A backing file may be the shorter.
    const backed = place.kind === 'absent' ? Math.max(0, Math.min(length, (this.backing?.size ?? 0) - offset)) : 0;
    if (backed > 0) this.backing?.read(offset, backed, data.subarray(0, backed));
    if (place.kind === 'plain') this.file.read(place.offset + start, length, data.subarray(0, length));
    else if (place.kind === 'compressed') data.set(this.unpack(place).subarray(start, start + length));
    else data.fill(0, backed, length);
    return length;
  }

  /** How many bytes from `offset`, up to `most`, are kept just as its own cluster is, and follow it in the file. */
  private runLength(offset: number, most: number, { kind, isOwn, offset: at }: Place): number {
    const { size } = this.clusters;
    const [first, start] = [Math.floor(offset / size), offset % size];
    let count = 1;
    for (; kind !== 'compressed' && count * size < start + most; count++) {
      const next = this.placeOf(first + count);
      if (next.kind !== kind || next.isOwn !== isOwn || (kind === 'plain' && next.offset !== at + count * size)) break;
    }
    return Math.min(most, count * size - start);
  }

  /** Writes as much of `data` as one request to the host can, and returns how much that is. */
  private writeSome(offset: number, data: Uint8Array, counts: Refcounts): number {
    const { size } = this.clusters;
    const [cluster, start] = [Math.floor(offset / size), offset % size];
    const old = this.placeOf(cluster);
    if (old.kind === 'plain' && old.isOwn) {
      const length = this.runLength(offset, data.length, old);
      this.file.write(old.offset + start, data.subarray(0, length));
      return length;
    }
    const piece = data.subarray(0, size - start);
    if (this.alreadyHolds(old, piece)) return piece.length;
    if (piece.length === size) return size * this.replace(cluster, old, data, counts);
    const whole = this.read(cluster * size, size, this.partial.take(size));
    whole.set(piece, start);
    this.replace(cluster, old, whole, counts);
    return piece.length;
  }

  /** Zeros need no cluster where there is nothing for them to hide. */
  private alreadyHolds({ kind }: Place, data: Uint8Array): boolean {
    return (kind === 'zeros' || (kind === 'absent' && !this.backing)) && isAllZero(data);
  }

  /**
   * Puts whole clusters from the start of `data` in new places, beginning with `first`, which is at `old` now. Returns
   * how many. It writes their counts, then their data, then their entries, each at one go.
   */
  private replace(first: number, old: Place, data: Uint8Array, counts: Refcounts): number {
    const { size } = this.clusters;
    const index = first % this.perTable;
    const olds = [old];
    for (let n = 1; !old.isOwn && (n + 1) * size <= data.length && index + n < this.perTable; n++) {
      const next = this.placeOf(first + n);
      if (next.isOwn || this.alreadyHolds(next, data.subarray(n * size, (n + 1) * size))) break;
      olds.push(next);
    }
    const table = this.ownTable(Math.floor(first / this.perTable), counts);
    // A cluster that is marked as zeros may have kept its place.
    const { offset, count } = old.isOwn ? { offset: old.offset, count: 1 } : counts.allocate(olds.length);
    olds.length = count;
    this.file.write(offset, data.subarray(0, count * size));
    this.clusters.update(table, 8 * index, concatenate(olds.map((_, n) => uint64(offset + n * size, COPIED))));
    for (const place of olds) if (!place.isOwn) counts.release(place.offset, place.length);
    return count;
  }

  /** The offset of an L2 table that may be changed. One that a snapshot shares is copied first. */
  private ownTable(index: number, counts: Refcounts): number {
    const { size } = this.clusters;
    const old = this.entry(this.l1, index, 'an L2 table');
    if (old.isOwn) return old.offset;
    const { offset } = counts.allocate();
    this.file.write(offset, old.offset ? this.file.read(old.offset, size) : new Uint8Array(size));
    this.file.write(this.header.l1TableOffset + 8 * index, uint64(offset, COPIED));
    new Uint8Array(this.l1.buffer, this.l1.byteOffset).set(uint64(offset, COPIED), 8 * index);
    counts.release(old.offset, old.length);
    return offset;
  }

  private placeOf(cluster: number): Place {
    const { offset } = this.entry(this.l1, Math.floor(cluster / this.perTable), 'an L2 table');
    if (offset === 0) return ABSENT;
    const [table, index] = [this.clusters.table(offset), cluster % this.perTable];
    if (table.getUint32(8 * index) & COMPRESSED) return this.compressedAt(table.getBigUint64(8 * index));
    const place = this.entry(table, index, 'a cluster');
    const isZeros = this.header.version >= 3 && table.getUint32(8 * index + 4) & READS_AS_ZERO;
    return isZeros ? { ...place, kind: 'zeros' } : place;
  }

  private entry(table: DataView, index: number, what: string): Place {
    const high = table.getUint32(8 * index);
    const offset = (high & OFFSET_HIGH) * 2 ** 32 + ((table.getUint32(8 * index + 4) & OFFSET_LOW) >>> 0);
    if (offset === 0) return ABSENT;
    this.clusters.checked(offset, what);
    return { kind: 'plain', offset, length: this.clusters.size, isOwn: (high & COPIED) !== 0 };
  }

  /** The entry has the offset of the first byte, and how many further sectors the data reaches into. */
  private compressedAt(entry: bigint): Place {
    const countBits = this.header.clusterBits - 8;
    const offset = Number(BigInt.asUintN(62 - countBits, entry));
    const sectors = Number(BigInt.asUintN(countBits, entry >> BigInt(62 - countBits))) + 1;
    if (offset < this.clusters.size || offset >= this.file.size) this.clusters.damaged('a cluster is misplaced');
    return { kind: 'compressed', offset, length: sectors * SECTOR_SIZE - (offset % SECTOR_SIZE), isOwn: false };
  }

  private unpack({ offset, length }: Place): Uint8Array {
    if (this.unpacked?.offset === offset) return this.unpacked.data;
    const packed = this.file.read(offset, length);
    let data: Uint8Array | undefined;
    try {
      data = this.inflate(packed, this.clusters.size);
    } catch {
      // It is reported below, with one of the wrong length.
    }
    if (data?.length !== this.clusters.size) return this.clusters.damaged('a compressed cluster does not unpack');
    this.unpacked = { offset, data };
    return data;
  }
}
