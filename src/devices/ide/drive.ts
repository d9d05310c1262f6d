import type { Clock, Deadline } from '../../machine/clock.js';
import { SECTOR_SIZE, type AttachedDisk } from '../../machine/disk.js';
import type { Part } from '../../machine/machine.js';
import { COMMAND, FEATURE, SECTOR_COMMANDS, type SectorCommand } from './commands.js';
import { identify, isTransferMode, MAX_MULTIPLE, TRANSFER_MODE, type Seat, type Settings } from './identify.js';
import { address, DEFAULT_TRANSLATION, DEVICE, ERROR, sectorCount, setAddress, STATUS } from './task-file.js';
import type { TaskFile } from './task-file.js';

const READY = STATUS.DRDY | STATUS.DSC;
const DIAGNOSTIC_PASSED = 0x01;
const POWER_MODE_ACTIVE = 0xff;

/** A flush takes some of the guest's time, as it does the host's, so that a guest that repeats it can be stopped. */
const FLUSH_NS = 50_000;

const NO_TRANSFER = { protocol: 'pio', writes: false, lba48: false, offset: 0, remaining: 0 } as const;

function powerOnState(): {
  registers: TaskFile;
  settings: Settings;
  status: number;
  error: number;
  interruptPending: boolean;
  /** The command in progress has `remaining` bytes to move, from `offset` on the disk. */
  transfer: SectorCommand & { offset: number; remaining: number };
  /** The PIO block that is passing through the data register. */
  buffer: Uint8Array;
  position: number;
} {
  return {
    // These values are the signature of a disk, as against a packet device.
    registers: { features: 0, sectorCount: 1, lbaLow: 1, lbaMid: 0, lbaHigh: 0, device: DEVICE.OBSOLETE },
    settings: {
      ...DEFAULT_TRANSLATION,
      multiple: MAX_MULTIPLE,
      dmaMode: TRANSFER_MODE.MULTIWORD_DMA + 2,
      writeCache: true,
    },
    status: READY,
    error: DIAGNOSTIC_PASSED,
    interruptPending: false,
    transfer: { ...NO_TRANSFER },
    buffer: new Uint8Array(0),
    position: 0,
  };
}

/** An ATA-6 hard disk: what its commands do. `IdeChannel` is the way to its registers. */
export class AtaDrive implements Part {
  readonly state = powerOnState();
  /** Called when `interruptPending` may have changed. */
  onInterrupt: () => void = () => {};
  private readonly flushDone: Deadline;

  constructor(
    name: string,
    private readonly clock: Clock,
    private readonly disk: AttachedDisk,
    private readonly seat: Seat = { unit: 0, isAlone: true },
  ) {
    this.flushDone = clock.deadline(`${name}.flush`, () => (disk.flush() ? this.complete() : this.fail(ERROR.ABRT)));
  }

  reset(): void {
    this.flushDone.cancel();
    Object.assign(this.state, powerOnState());
    this.onInterrupt();
  }

  /** Abandons any command, and keeps the settings. */
  softReset(): void {
    const { settings } = this.state;
    this.reset();
    this.state.settings = settings;
  }

  setInterrupt(pending: boolean): void {
    this.state.interruptPending = pending;
    this.onInterrupt();
  }

  execute(command: number): void {
    const { state } = this;
    if (state.status & STATUS.BSY) return;
    this.setInterrupt(false);
    state.error = 0;
    state.transfer = { ...NO_TRANSFER };
    const sectorCommand = SECTOR_COMMANDS[command];
    if (sectorCommand) return this.startTransfer(sectorCommand);
    switch (command) {
      case COMMAND.IDENTIFY_DEVICE:
        this.offerBlock(identify(this.disk.size / SECTOR_SIZE, state.settings, this.seat));
        return this.setInterrupt(true);
      case COMMAND.FLUSH_CACHE:
      case COMMAND.FLUSH_CACHE_EXT:
      case COMMAND.STANDBY_IMMEDIATE:
      case COMMAND.STANDBY:
      case COMMAND.SLEEP:
        return this.flush();
      case COMMAND.EXECUTE_DEVICE_DIAGNOSTIC:
        this.softReset();
        // Device 0 reports for both.
        return this.seat.unit % 2 === 0 ? this.complete() : undefined;
      default:
        return this.configure(command) ? this.complete() : this.fail(ERROR.ABRT);
    }
  }

  readData(): number {
    const { state } = this;
    if (!this.wantsPio(false)) return 0;
    const word = state.buffer[state.position] | (state.buffer[state.position + 1] << 8);
    state.position += 2;
    if (state.position < state.buffer.length) return word;
    // No interrupt follows the last block of a read.
    if (state.transfer.remaining === 0) state.status = READY;
    else this.readBlock();
    return word;
  }

  writeData(word: number): void {
    const { state } = this;
    if (!this.wantsPio(true)) return;
    state.buffer[state.position++] = word;
    state.buffer[state.position++] = word >> 8;
    if (state.position < state.buffer.length || !this.writeDisk(state.buffer)) return;
    if (state.transfer.remaining === 0) return this.finishTransfer();
    this.offerBlock(new Uint8Array(this.blockBytes()));
    this.setInterrupt(true);
  }

  /** How many bytes the drive is waiting to move by DMA. */
  get dmaBytes(): number {
    const { status, transfer } = this.state;
    return status & STATUS.DRQ && transfer.protocol === 'dma' ? transfer.remaining : 0;
  }

  /** The next bytes of the transfer, as `Disk.read` gives them. If the host fails, so does the command. */
  readDisk(length: number, into?: Uint8Array): Uint8Array | undefined {
    const data = this.disk.read(this.state.transfer.offset, length, into);
    if (data) this.advance(length);
    else this.failTransfer(ERROR.UNC);
    return data;
  }

  writeDisk(data: Uint8Array): boolean {
    const written = this.disk.write(this.state.transfer.offset, data);
    if (written) this.advance(data.length);
    else this.failTransfer(ERROR.ABRT);
    return written;
  }

  finishTransfer(): void {
    if (this.state.transfer.writes && !this.state.settings.writeCache) this.flush();
    else this.complete();
  }

  failTransfer(error: number): void {
    this.showAddress();
    this.fail(error);
  }

  private startTransfer(command: SectorCommand): void {
    const { state } = this;
    const lba = address(state.registers, command.lba48, state.settings);
    const remaining = sectorCount(state.registers, command.lba48) * SECTOR_SIZE;
    if (lba === undefined || !this.disk.holds(lba * SECTOR_SIZE, remaining)) return this.fail(ERROR.ABRT);
    if (command.protocol === 'multiple' && state.settings.multiple === 0) return this.fail(ERROR.ABRT);
    state.transfer = { ...command, offset: lba * SECTOR_SIZE, remaining };
    if (command.protocol === 'verify') this.complete();
    else if (command.protocol === 'dma') state.status = READY | STATUS.DRQ;
    // No interrupt comes before the first block of a write.
    else if (command.writes) this.offerBlock(new Uint8Array(this.blockBytes()));
    else this.readBlock();
  }

  /** The commands that move no data. False for one that the drive lacks, or whose arguments it refuses. */
  private configure(command: number): boolean {
    const { registers, settings } = this.state;
    const count = registers.sectorCount & 0xff;
    switch (command) {
      case COMMAND.SET_FEATURES:
        return this.setFeature(registers.features & 0xff, count);
      case COMMAND.SET_MULTIPLE_MODE:
        if (count > MAX_MULTIPLE || (count & (count - 1)) !== 0) return false;
        settings.multiple = count;
        return true;
      case COMMAND.INITIALIZE_DEVICE_PARAMETERS:
        if (count === 0) return false;
        settings.heads = (registers.device & DEVICE.HEAD) + 1;
        settings.sectorsPerTrack = count;
        return true;
      case COMMAND.CHECK_POWER_MODE:
        registers.sectorCount = POWER_MODE_ACTIVE;
        return true;
      default:
        return [COMMAND.RECALIBRATE, COMMAND.SEEK, COMMAND.IDLE, COMMAND.IDLE_IMMEDIATE].includes(command);
    }
  }

  private setFeature(feature: number, argument: number): boolean {
    const { settings } = this.state;
    switch (feature) {
      case FEATURE.SET_TRANSFER_MODE:
        if (!isTransferMode(argument)) return false;
        if (argument >= TRANSFER_MODE.MULTIWORD_DMA) settings.dmaMode = argument;
        return true;
      case FEATURE.ENABLE_WRITE_CACHE:
        settings.writeCache = true;
        return true;
      case FEATURE.DISABLE_WRITE_CACHE:
        settings.writeCache = false;
        return this.disk.flush();
      default:
        return [FEATURE.ENABLE_LOOK_AHEAD, FEATURE.DISABLE_LOOK_AHEAD, FEATURE.KEEP_SETTINGS_ON_RESET].includes(
          feature,
        );
    }
  }

  private wantsPio(writes: boolean): boolean {
    const { status, transfer } = this.state;
    return (status & STATUS.DRQ) !== 0 && transfer.protocol !== 'dma' && transfer.writes === writes;
  }

  private blockBytes(): number {
    const { transfer, settings } = this.state;
    return Math.min(transfer.remaining, (transfer.protocol === 'multiple' ? settings.multiple : 1) * SECTOR_SIZE);
  }

  private readBlock(): void {
    const block = this.readDisk(this.blockBytes());
    if (!block) return;
    this.offerBlock(block);
    this.setInterrupt(true);
  }

  private offerBlock(buffer: Uint8Array): void {
    Object.assign(this.state, { buffer, position: 0, status: READY | STATUS.DRQ });
  }

  /** ATA-6 leaves the task file undefined after a transfer. As in QEMU, it names the next sector and counts down. */
  private advance(length: number): void {
    const { registers, transfer } = this.state;
    transfer.offset += length;
    transfer.remaining -= length;
    registers.sectorCount = Math.ceil(transfer.remaining / SECTOR_SIZE) & 0xffff;
    this.showAddress();
  }

  private showAddress(): void {
    const { registers, transfer, settings } = this.state;
    setAddress(registers, Math.floor(transfer.offset / SECTOR_SIZE), transfer.lba48, settings);
  }

  private flush(): void {
    this.state.status = READY | STATUS.BSY;
    this.flushDone.set(this.clock.now() + FLUSH_NS);
  }

  private complete(): void {
    this.state.status = READY;
    this.setInterrupt(true);
  }

  private fail(error: number): void {
    this.state.error = error;
    this.state.status = STATUS.DRDY | STATUS.ERR;
    this.setInterrupt(true);
  }
}
