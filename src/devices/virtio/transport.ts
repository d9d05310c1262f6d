/** A virtio device on PCI, with the legacy interface of the Virtio 1.0 specification: ports, and split queues. */
import type { Device } from '../../machine/bus.js';
import { ReusedBuffer } from '../../machine/bytes.js';
import type { Part } from '../../machine/machine.js';
import type { AccessSize } from '../../machine/memory.js';
import { addRegion, gather, scatter, type Region } from '../dma.js';
import { PciConfigSpace } from '../pci-config-space.js';
import type { PciSlot } from '../pci-slot.js';

const PORTS = 64;
// prettier-ignore
const Reg = {
  DEVICE_FEATURES: 0, DRIVER_FEATURES: 4, QUEUE_ADDRESS: 8, QUEUE_SIZE: 12, QUEUE_SELECT: 14, QUEUE_NOTIFY: 16,
  STATUS: 18, ISR: 19, CONFIG: 20,
};
const DRIVER_OK = 4;
const F_INDIRECT_DESC = 1 << 28;
const Flag = { NEXT: 1, WRITE: 2, INDIRECT: 4 };
const AVAIL_F_NO_INTERRUPT = 1;

const QUEUE_SIZE = 256;
const DESCRIPTOR_BYTES = 16;
const ALIGNMENT = 4096;
const AVAILABLE_RING = QUEUE_SIZE * DESCRIPTOR_BYTES;
const USED_RING = Math.ceil((AVAILABLE_RING + 6 + 2 * QUEUE_SIZE) / ALIGNMENT) * ALIGNMENT;

/** A request that is longer or has more pieces is handed back unserved. A chain may be made to loop. */
const LONGEST_REQUEST = 2 ** 23;
const MOST_PIECES = 1024;

export interface VirtioKind {
  /** The specification's number for the kind of device, and the PCI ids that go with it. */
  type: number;
  device: number;
  classCode: number;
  features: number;
  queues: number;
  /** Its own registers, in the guest's byte order. */
  config: Uint8Array;
  notified(queue: number): void;
  reset?(): void;
}

/** Gets what the driver sent and how much it has room for, and returns the answer. Neither outlasts the call. */
export type Serve = (request: Uint8Array, room: number) => Uint8Array;

/** The memory that a chain of descriptors offers. */
interface Chain {
  readable: Region[];
  writable: Region[];
}

const bytesIn = (regions: readonly Region[]): number => regions.reduce((sum, { length }) => sum + length, 0);

export class VirtioPci implements Device, Part {
  readonly state;
  readonly config: PciConfigSpace;
  /** The legacy interface has its queues in the guest's byte order. */
  private readonly isLittle: boolean;
  private readonly request = new ReusedBuffer();
  /** One descriptor, or one entry of a ring, on its way from or to memory. */
  private readonly entry = new Uint8Array(DESCRIPTOR_BYTES);
  private readonly fields = new DataView(this.entry.buffer);

  /** Adds itself to the machine. */
  constructor(
    private readonly slot: PciSlot,
    name: string,
    private readonly kind: VirtioKind,
  ) {
    const { machine, io } = slot;
    const { device, classCode, type, queues } = kind;
    this.isLittle = !machine.options.bigEndian;
    this.state = {
      features: 0,
      status: 0,
      isr: 0,
      selected: 0,
      pages: new Uint32Array(queues),
      served: new Uint16Array(queues),
    };
    const initial = { 0x2c: (type << 16) | 0x1af4 };
    this.config = new PciConfigSpace({ vendor: 0x1af4, device, classCode, interruptPin: 1, initial });
    this.config.addIoBar(0, io, io.map(name, undefined, PORTS, this));
    machine.add(`${name}.config`, this.config);
    machine.add(name, this);
  }

  get isRunning(): boolean {
    return (this.state.status & DRIVER_OK) !== 0;
  }

  reset(): void {
    const { state } = this;
    state.features = state.status = state.selected = 0;
    state.pages.fill(0);
    state.served.fill(0);
    this.setInterrupt(0);
    this.kind.reset?.();
  }

  load(offset: number, size: AccessSize): number {
    const { features, status, isr, selected, pages } = this.state;
    switch (offset) {
      case Reg.DEVICE_FEATURES:
        return this.kind.features | F_INDIRECT_DESC;
      case Reg.DRIVER_FEATURES:
        return features;
      case Reg.QUEUE_ADDRESS:
        return pages[selected] ?? 0;
      case Reg.QUEUE_SIZE:
        return selected < pages.length ? QUEUE_SIZE : 0;
      case Reg.QUEUE_SELECT:
        return selected;
      case Reg.STATUS:
        return status;
      case Reg.ISR:
        this.setInterrupt(0);
        return isr;
      default: {
        const at = offset - Reg.CONFIG;
        return at < 0 ? 0 : this.kind.config.subarray(at, at + size).reduceRight((all, byte) => (all << 8) | byte, 0);
      }
    }
  }

  store(offset: number, _size: AccessSize, value: number): void {
    const { state } = this;
    if (offset === Reg.DRIVER_FEATURES) state.features = value;
    else if (offset === Reg.QUEUE_SELECT) state.selected = value;
    else if (offset === Reg.QUEUE_NOTIFY && value < state.pages.length) this.kind.notified(value);
    else if (offset === Reg.STATUS && (state.status = value & 0xff) === 0) this.reset();
    else if (offset === Reg.QUEUE_ADDRESS && state.selected < state.pages.length) {
      state.pages[state.selected] = value;
      state.served[state.selected] = 0;
    }
  }

  serveAll(queue: number, serve: Serve): void {
    for (let count = 0; count < QUEUE_SIZE && this.serveNext(queue, serve);) count++;
  }

  /** False if the queue is empty. Like QEMU's, it is a bus master whatever PCI's command register says. */
  serveNext(queue: number, serve: Serve): boolean {
    const { state, isLittle, entry, fields } = this;
    const { bus } = this.slot.machine;
    const base = state.pages[queue] * ALIGNMENT;
    const next = state.served[queue];
    if (base === 0 || !this.fetch(base + AVAILABLE_RING, 4) || fields.getUint16(2, isLittle) === next) return false;
    const wantsInterrupt = !(fields.getUint16(0, isLittle) & AVAIL_F_NO_INTERRUPT);
    const head = this.fetch(base + AVAILABLE_RING + 4 + 2 * (next % QUEUE_SIZE), 2) ? fields.getUint16(0, isLittle) : 0;
    const chain = this.chainAt(base, head);
    const written = chain ? this.answer(chain, serve) : 0;

    fields.setUint32(0, head, isLittle);
    fields.setUint32(4, written, isLittle);
    fields.setUint16(8, ++state.served[queue], isLittle);
    bus.write(base + USED_RING + 4 + 8 * (next % QUEUE_SIZE), entry.subarray(0, 8));
    bus.write(base + USED_RING + 2, entry.subarray(8, 10));
    if (wantsInterrupt) this.setInterrupt(1);
    return true;
  }

  /** Returns how many bytes it wrote. */
  private answer({ readable, writable }: Chain, serve: Serve): number {
    const { bus } = this.slot.machine;
    const [sent, room] = [bytesIn(readable), bytesIn(writable)];
    if (sent + room > LONGEST_REQUEST) return 0;
    const request = this.request.take(sent);
    return gather(bus, readable, request) === sent ? scatter(bus, writable, serve(request, room)) : 0;
  }

  private chainAt(table: number, index: number): Chain | undefined {
    const { isLittle, fields } = this;
    const chain: Chain = { readable: [], writable: [] };
    for (
      let steps = 0;
      steps < MOST_PIECES && this.fetch(table + DESCRIPTOR_BYTES * index, DESCRIPTOR_BYTES);
      steps++
    ) {
      const address =
        fields.getUint32(isLittle ? 4 : 0, isLittle) * 2 ** 32 + fields.getUint32(isLittle ? 0 : 4, isLittle);
      const length = fields.getUint32(8, isLittle);
      const flags = fields.getUint16(12, isLittle);
      if (flags & Flag.INDIRECT) {
        table = address;
        index = 0;
        continue;
      }
      if (length > 0) addRegion(flags & Flag.WRITE ? chain.writable : chain.readable, address, length);
      if (!(flags & Flag.NEXT)) return chain;
      index = fields.getUint16(14, isLittle);
    }
    return undefined;
  }

  /** Reads into `entry`. */
  private fetch(address: number, length: number): boolean {
    const into = length === DESCRIPTOR_BYTES ? this.entry : this.entry.subarray(0, length);
    return this.slot.machine.bus.read(address, length, into) !== undefined;
  }

  private setInterrupt(isr: number): void {
    this.state.isr = isr;
    this.slot.line(isr !== 0);
  }
}
