// A virtio disk. Its numbers are those of Linux's virtio_blk.h.
import { ReusedBuffer, utf8 } from '../../machine/bytes.js';
import { SECTOR_SIZE, type Disk } from '../../machine/disk.js';
import type { PciConfigSpace } from '../pci-config-space.js';
import type { PciSlot } from '../pci-slot.js';
import { VirtioPci, type Serve } from './transport.js';

const Feature = { SIZE_MAX: 1 << 1, SEG_MAX: 1 << 2, RO: 1 << 5, FLUSH: 1 << 9 };
const Type = { IN: 0, OUT: 1, FLUSH: 4, GET_ID: 8 };
const Status = { OK: 0, IOERR: 1, UNSUPP: 2 };

/** A request's type, a priority and its first sector. */
const HEADER_BYTES = 16;

/** They keep a driver's requests within what the transport serves. */
const SIZE_MAX = 0x1_0000;
const SEG_MAX = 126;

/** Requests are served one at a time, so that a full queue of large ones does not hold up the whole machine. */
const REQUEST_NS = 5_000;

export interface VirtioDisk {
  disk: Disk;
  readOnly?: boolean;
}

export function addVirtioDisk(slot: PciSlot, name: string, { disk: image, readOnly }: VirtioDisk): PciConfigSpace {
  const disk = slot.machine.addDisk(name, image);
  const isLittle = !slot.machine.options.bigEndian;
  const config = new DataView(new ArrayBuffer(16));
  config.setBigUint64(0, BigInt(disk.size / SECTOR_SIZE), isLittle);
  config.setUint32(8, SIZE_MAX, isLittle);
  config.setUint32(12, SEG_MAX, isLittle);

  const perform = (request: Uint8Array, room: Uint8Array): number => {
    if (request.length < HEADER_BYTES) return Status.IOERR;
    const header = new DataView(request.buffer, request.byteOffset);
    const offset = Number(header.getBigUint64(8, isLittle)) * SECTOR_SIZE;
    const data = request.subarray(HEADER_BYTES);
    const statusOf = (isDone: unknown): number => (isDone ? Status.OK : Status.IOERR);
    switch (header.getUint32(0, isLittle)) {
      case Type.IN:
        return statusOf(room.length % SECTOR_SIZE === 0 && disk.read(offset, room.length, room));
      case Type.OUT: {
        // A driver that knows nothing of flushing expects each write to have been stored.
        const writesThrough = !(device.state.features & Feature.FLUSH);
        const isWritten = !readOnly && data.length % SECTOR_SIZE === 0 && disk.write(offset, data);
        return statusOf(isWritten && (!writesThrough || disk.flush()));
      }
      case Type.FLUSH:
        return statusOf(disk.flush());
      case Type.GET_ID:
        room.set(utf8(name).subarray(0, room.length));
        return Status.OK;
      default:
        return Status.UNSUPP;
    }
  };

  const replies = new ReusedBuffer();
  /** The last byte of the room is the status. */
  const serve: Serve = (request, room) => {
    // No snapshot has the buffer, so the guest must never see what was left in it.
    const reply = replies.take(room).fill(0);
    if (room > 0) reply[room - 1] = perform(request, reply.subarray(0, -1));
    return reply;
  };
  const { clock } = slot.machine;
  const due = clock.deadline(name, () => device.serveNext(0, serve) && serveSoon());
  const serveSoon = (): void => due.set(Math.min(due.time, clock.now() + REQUEST_NS));
  const device: VirtioPci = new VirtioPci(slot, `${name}.virtio`, {
    type: 2,
    device: 0x1001,
    classCode: 0x010000,
    features: Feature.SIZE_MAX | Feature.SEG_MAX | Feature.FLUSH | (readOnly ? Feature.RO : 0),
    queues: 1,
    config: new Uint8Array(config.buffer),
    notified: serveSoon,
  });
  return device.config;
}
