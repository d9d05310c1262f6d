import type { Device } from '../../machine/bus.js';
import { ReusedBuffer } from '../../machine/bytes.js';
import type { Clock, Deadline } from '../../machine/clock.js';
import type { Part } from '../../machine/machine.js';
import type { AccessSize } from '../../machine/memory.js';
import { addRegion, gather, scatter, type DmaPort, type Region } from '../dma.js';
import type { AtaDrive } from './drive.js';
import { ERROR } from './task-file.js';

const REGISTER = { BMIC: 0, BMIS: 2, BMIDTP: 4 };
const BMIC = { START: 0x01, TO_MEMORY: 0x08 };
const BMIS = { ACTIVE: 0x01, ERROR: 0x02, INTERRUPT: 0x04, DMA_CAPABLE: 0x60 };

/** A physical region descriptor: an address, a 16-bit length and, in the top bit, whether it is the table's last. */
const PRD_SIZE = 8;
const PRD_LAST = 0x8000;

/** A table may not cross a 64K boundary, so one that has not ended by then never will. */
const TABLE_BOUNDARY = 0x10000;

/**
 * A transfer takes time, so that a driver really does sleep until its interrupt. The real clock sees how long the host
 * takes to move the bytes, so only the virtual one is charged for them.
 */
const SETUP_NS = 5_000;
const BYTES_PER_NS = 4;

/** A table has a region for each page. The host is asked for many at once, up to about this much. */
const BATCH_BYTES = 0x8_0000;

const POWER_ON = {
  command: 0,
  status: 0,
  table: 0,
  /** The address of the next descriptor. */
  next: 0,
  intrq: false,
};

/** The DMA engine of one IDE channel, as Intel's "Programming Interface for Bus Master IDE Controller" has it. */
export class BusMaster implements Device, Part {
  readonly state = { ...POWER_ON };
  private readonly done: Deadline;
  private readonly buffer = new ReusedBuffer();
  private readonly descriptor = new Uint8Array(PRD_SIZE);
  private readonly fields = new DataView(this.descriptor.buffer);

  constructor(
    name: string,
    private readonly clock: Clock,
    private readonly drives: readonly (AtaDrive | undefined)[],
    private readonly memory: DmaPort,
  ) {
    this.done = clock.deadline(name, () => this.transfer());
  }

  reset(): void {
    Object.assign(this.state, POWER_ON);
  }

  load(offset: number, size: AccessSize): number {
    const { command, status, table } = this.state;
    const word = offset >= REGISTER.BMIDTP ? table : command | (status << (8 * REGISTER.BMIS));
    return (word >>> (8 * (offset % 4))) % 256 ** size;
  }

  store(offset: number, size: AccessSize, value: number): void {
    for (let i = 0; i < size; i++) this.storeByte(offset + i, (value >>> (8 * i)) & 0xff);
  }

  /** The status register latches each rise of the drive's interrupt, whether or not DMA caused it. */
  watchInterrupt(level: boolean): void {
    if (level && !this.state.intrq) this.state.status |= BMIS.INTERRUPT;
    this.state.intrq = level;
  }

  /** A transfer begins once the engine is started and the drive has its command, in either order. */
  poll(): void {
    const bytes = this.drive?.dmaBytes ?? 0;
    if (bytes === 0 || !(this.state.status & BMIS.ACTIVE)) return this.done.cancel();
    const moving = this.clock.kind === 'virtual' ? bytes / BYTES_PER_NS : 0;
    if (this.done.time === Infinity) this.done.set(this.clock.now() + SETUP_NS + moving);
  }

  /** The one that is asking for DMA. */
  private get drive(): AtaDrive | undefined {
    return this.drives.find((drive) => drive && drive.dmaBytes > 0);
  }

  private storeByte(offset: number, value: number): void {
    const { state } = this;
    if (offset === REGISTER.BMIC) {
      if (!(value & BMIC.START)) state.status &= ~BMIS.ACTIVE;
      else if (!(state.command & BMIC.START))
        Object.assign(state, { status: state.status | BMIS.ACTIVE, next: state.table });
      state.command = value & (BMIC.START | BMIC.TO_MEMORY);
      this.poll();
    } else if (offset === REGISTER.BMIS) {
      const cleared = BMIS.DMA_CAPABLE | (value & (BMIS.ERROR | BMIS.INTERRUPT));
      state.status = (state.status & ~cleared) | (value & BMIS.DMA_CAPABLE);
    } else if (offset >= REGISTER.BMIDTP && offset < REGISTER.BMIDTP + 4) {
      const shift = 8 * (offset - REGISTER.BMIDTP);
      state.table = (((state.table & ~(0xff << shift)) | (value << shift)) & ~3) >>> 0;
    }
  }

  /**
   * ACTIVE clears when the table is used up, and the drive interrupts when its command is. So a table that is too long
   * leaves both bits set, and one that is too short leaves neither.
   */
  private transfer(): void {
    const { state, drive } = this;
    if (!drive) return;
    while (state.status & BMIS.ACTIVE && drive.dmaBytes > 0) {
      if (this.transferBatch(drive)) continue;
      state.status = (state.status & ~BMIS.ACTIVE) | BMIS.ERROR;
      // A real drive would wait for ever. Ending its command lets the driver find the error at once.
      return drive.failTransfer(ERROR.ABRT);
    }
    if (drive.state.transfer.remaining === 0) drive.finishTransfer();
  }

  /** False on a fault of the engine's own, as against the drive's. What comes before the fault is still moved. */
  private transferBatch(drive: AtaDrive): boolean {
    const { state } = this;
    const toMemory = (state.command & BMIC.TO_MEMORY) !== 0;
    if (toMemory === drive.state.transfer.writes) return false;
    const regions: Region[] = [];
    let [total, isSound] = [0, true];
    while (state.status & BMIS.ACTIVE && total < Math.min(drive.dmaBytes, BATCH_BYTES)) {
      const region = this.nextRegion(drive.dmaBytes - total);
      isSound = region !== undefined;
      if (!region) break;
      addRegion(regions, region.address, region.length);
      total += region.length;
    }
    if (total === 0) return false;
    return (toMemory ? this.readRegions(drive, regions, total) : this.writeRegions(drive, regions, total)) && isSound;
  }

  private readRegions(drive: AtaDrive, regions: readonly Region[], total: number): boolean {
    const data = drive.readDisk(total, this.buffer.take(total));
    return !data || scatter(this.memory, regions, data) === total;
  }

  private writeRegions(drive: AtaDrive, regions: readonly Region[], total: number): boolean {
    const data = this.buffer.take(total);
    const gathered = gather(this.memory, regions, data);
    if (gathered > 0) drive.writeDisk(data.subarray(0, gathered));
    return gathered === total;
  }

  private nextRegion(wanted: number): Region | undefined {
    const { state, fields } = this;
    if (!this.memory.read(state.next, PRD_SIZE, this.descriptor)) return undefined;
    const regionBytes = fields.getUint16(4, true) & ~1 || 0x10000;
    state.next += PRD_SIZE;
    const last = fields.getUint16(6, true) & PRD_LAST || state.next % TABLE_BOUNDARY < PRD_SIZE;
    if (last && wanted >= regionBytes) state.status &= ~BMIS.ACTIVE;
    return { address: (fields.getUint32(0, true) & ~1) >>> 0, length: Math.min(regionBytes, wanted) };
  }
}
