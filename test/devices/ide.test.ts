import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { BusMaster } from '../../src/devices/ide/bus-master.js';
import { IdeChannel } from '../../src/devices/ide/channel.js';
import { SECTOR_COMMANDS } from '../../src/devices/ide/commands.js';
import { AtaDrive } from '../../src/devices/ide/drive.js';
import { Clock } from '../../src/machine/clock.js';
import { AttachedDisk, DiskError } from '../../src/machine/disk.js';
import { MemoryDisk } from '../../src/machine/memory-disk.js';
import { noise, sameBytes } from '../support/files.js';

const [DATA, ERROR, COUNT, LOW, MID, HIGH, DEVICE, STATUS] = [0, 1, 2, 3, 4, 5, 6, 7];
const [READY, READY_FOR_DATA, FAILED] = [0x50, 0x58, 0x41];
const TABLE = 0x100;

/** A channel with a disk and 256K of memory, and a driver for them. */
class Rig {
  clock = new Clock('virtual', () => 0);
  ram = Buffer.alloc(0x40000);
  warn = vi.fn();
  level = false;
  interrupts = 0;

  constructor(sectors = 2 ** 33) {
    this.disk = new MemoryDisk(sectors * 512);
    const drive = new AtaDrive('disk', this.clock, new AttachedDisk(this.disk, this.warn));
    const inRam = (address, length) => address + length <= this.ram.length;
    this.master = new BusMaster('dma', this.clock, [drive], {
      read: (address, length, into) =>
        inRam(address, length) ? (into.set(this.ram.subarray(address, address + length)), into) : undefined,
      write: (address, data) => inRam(address, data.length) && (this.ram.set(data, address), true),
    });
    this.channel = new IdeChannel([drive], (level) => {
      if (level && !this.level) this.interrupts++;
      this.level = level;
      this.master.watchInterrupt(level);
    });
    this.channel.onCommand = () => this.master.poll();
  }

  get = (register) => this.channel.commandBlock.load(register, 1);
  set = (register, value) => this.channel.commandBlock.store(register, 1, value);
  control = (value) => this.channel.controlBlock.store(0, 1, value);

  command(code, lba = 0, count = 1, device = 0x40) {
    const byte = (index) => Math.floor(lba / 256 ** index) % 256;
    const lba48 = SECTOR_COMMANDS[code]?.lba48;
    if (lba48) [count >> 8, byte(3), byte(4), byte(5)].forEach((value, i) => this.set(COUNT + i, value));
    [count, byte(0), byte(1), byte(2)].forEach((value, i) => this.set(COUNT + i, value));
    this.set(DEVICE, device | (lba48 ? 0 : byte(3)));
    this.set(STATUS, code);
  }

  readBlock(length, size = 2) {
    expect(this.get(STATUS)).toBe(READY_FOR_DATA);
    const data = Buffer.alloc(length);
    for (let at = 0; at < length; at += size) data.writeUIntLE(this.channel.commandBlock.load(DATA, size), at, size);
    return data;
  }

  writeBlock(data, size = 2) {
    expect(this.get(STATUS)).toBe(READY_FOR_DATA);
    for (let at = 0; at < data.length; at += size)
      this.channel.commandBlock.store(DATA, size, data.readUIntLE(at, size));
  }

  startDma(toMemory, ...regions) {
    regions.forEach(([address, length], i) => {
      this.ram.writeUInt32LE(address, TABLE + 8 * i);
      this.ram.writeUInt32LE((length & 0xffff) + (i === regions.length - 1 ? 2 ** 31 : 0), TABLE + 8 * i + 4);
    });
    this.master.store(0, 1, 0);
    this.master.store(2, 1, 0b110);
    this.master.store(4, 4, TABLE);
    this.master.store(0, 1, toMemory ? 9 : 1);
  }

  /** Lets time pass, and returns the bus master's status. */
  settle() {
    while (this.clock.next() < Infinity) {
      this.clock.skipTo(this.clock.next());
      this.clock.fireDue();
    }
    return this.master.load(2, 1);
  }

  identify() {
    this.command(0xec);
    return this.readBlock(512);
  }
}

describe('the drive', () => {
  test('identifies itself', () => {
    const data = new Rig(2 ** 33).identify();
    expect(Buffer.from(data.subarray(54, 94)).swap16().toString().trim()).toBe('MIPSBOX HARDDISK');
    expect([1, 3, 6].map((word) => data.readUInt16LE(2 * word))).toEqual([16383, 16, 63]);
    expect([data.readUInt32LE(2 * 60), data.readBigUInt64LE(2 * 100)]).toEqual([0x0fffffff, 2n ** 33n]);
    expect(data.reduce((sum, byte) => sum + byte) % 256).toBe(0);
  });

  test.each([
    ['SECTORS', 0x30, 0x20, 0x0abcdef1, 1, 2],
    ['SECTORS EXT', 0x34, 0x24, 0x1_2345_6789, 1, 4],
    ['MULTIPLE', 0xc5, 0xc4, 7, 4, 4],
    ['MULTIPLE EXT', 0x39, 0x29, 2 ** 33 - 6, 4, 2],
  ])('obeys WRITE and READ %s, with an interrupt for each block', (_, write, read, lba, blockSectors, size) => {
    const rig = new Rig();
    const data = noise(6 * 512);
    const blocks = [];
    for (let at = 0; at < data.length; at += blockSectors * 512)
      blocks.push(data.subarray(at, at + blockSectors * 512));
    rig.command(0xc6, 0, 4);
    rig.interrupts = 0;
    rig.command(write, lba, 6);
    expect(rig.interrupts).toBe(0);
    for (const block of blocks) rig.writeBlock(block, size);
    expect([rig.get(STATUS), rig.interrupts]).toEqual([READY, blocks.length]);
    expect(sameBytes(rig.disk.read(lba * 512, data.length), data)).toBe(true);
    rig.command(read, lba, 6);
    expect(sameBytes(Buffer.concat(blocks.map(({ length }) => rig.readBlock(length, size))), data)).toBe(true);
    expect([rig.level, rig.get(STATUS), rig.interrupts]).toEqual([false, READY, 2 * blocks.length]);
  });

  test('translates cylinders, heads and sectors, by default and as it is told to', () => {
    const rig = new Rig();
    const readChs = (cylinder, head, sector) => rig.command(0x20, cylinder * 256 + sector, 1, head);
    rig.disk.write(((300 * 16 + 2) * 63 + 4) * 512, Uint8Array.of(1));
    rig.disk.write(((300 * 4 + 2) * 17 + 4) * 512, Uint8Array.of(2));
    readChs(300, 2, 5);
    expect(rig.readBlock(512)[0]).toBe(1);
    rig.command(0x91, 0, 17, 3);
    readChs(300, 2, 5);
    expect(rig.readBlock(512)[0]).toBe(2);
    for (const [head, sector] of [
      [0, 0],
      [0, 18],
      [4, 1],
    ]) {
      readChs(0, head, sector);
      expect(rig.get(STATUS)).toBe(FAILED);
    }
  });

  test.each([
    ['a range past the end', 0x20, 999, 2],
    ['a count of zero, which is 256, past the end', 0x30, 745, 0],
    ['a 48-bit count of zero, which is 65536', 0x25, 0, 0],
    ['IDENTIFY PACKET DEVICE', 0xa1, 0, 1],
    ['a block size that is no power of two', 0xc6, 0, 3],
    ['tracks of no sectors', 0x91, 0, 0],
  ])('aborts %s', (_, code, lba, count) => {
    const rig = new Rig(1000);
    rig.command(code, lba, count);
    expect([rig.level, rig.get(STATUS), rig.get(ERROR)]).toEqual([true, FAILED, 0x04]);
  });

  test('stays busy until a flush has reached the host', () => {
    const rig = new Rig();
    const flush = vi.spyOn(rig.disk, 'flush').mockImplementation(() => expect(rig.interrupts).toBe(0));
    rig.command(0xe7);
    expect(rig.get(STATUS) & 0x80).toBe(0x80);
    rig.settle();
    expect([flush.mock.calls.length, rig.interrupts, rig.get(STATUS)]).toEqual([1, 1, READY]);
  });

  test('flushes every write once its write cache is off, and says so', () => {
    const rig = new Rig();
    rig.set(ERROR, 0x82);
    rig.command(0xef);
    const flush = vi.spyOn(rig.disk, 'flush');
    rig.command(0x30);
    rig.writeBlock(noise(512));
    rig.settle();
    expect([flush.mock.calls.length, rig.identify().readUInt16LE(2 * 85) & 0x20]).toEqual([1, 0]);
  });

  test("turns the host's errors into ATA errors at the sector that failed", () => {
    const rig = new Rig();
    rig.command(0x34, 0x1_0000_00ff, 2);
    rig.writeBlock(noise(512));
    for (const method of ['read', 'write', 'flush']) {
      rig.disk[method] = () => {
        throw new DiskError('full');
      };
    }
    rig.writeBlock(noise(512));
    expect([STATUS, ERROR, LOW, MID, HIGH].map(rig.get)).toEqual([FAILED, 0x04, 0, 1, 0]);
    rig.control(0x80);
    expect([LOW, MID, HIGH].map(rig.get)).toEqual([0, 1, 0]);
    rig.command(0xc8);
    rig.startDma(true, [0x1000, 512]);
    rig.settle();
    expect([STATUS, ERROR].map(rig.get)).toEqual([FAILED, 0x40]);
    rig.command(0xea);
    rig.settle();
    expect([rig.get(STATUS), rig.warn.mock.calls.length]).toEqual([FAILED, 1]);
  });
});

describe('the channel', () => {
  test('masks the interrupt with nIEN, and withdraws it only when the status proper is read', () => {
    const rig = new Rig();
    rig.control(0x02);
    rig.command(0x10);
    expect(rig.level).toBe(false);
    rig.control(0);
    expect([rig.channel.controlBlock.load(0, 1), rig.level, rig.get(STATUS), rig.level]).toEqual([
      READY,
      true,
      READY,
      false,
    ]);
  });

  test('resets the drive to its signature, abandoning a command', () => {
    const rig = new Rig();
    rig.command(0xc8, 0x123456, 9);
    rig.startDma(true, [0x1000, 512]);
    rig.control(0x04);
    expect(rig.get(STATUS)).toBe(0x80);
    rig.control(0);
    rig.settle();
    expect([ERROR, COUNT, LOW, MID, HIGH, STATUS].map(rig.get)).toEqual([1, 1, 1, 0, 0, READY]);
    expect(rig.interrupts).toBe(0);
  });

  test('has no device 1', () => {
    const rig = new Rig();
    rig.command(0xec, 0, 1, 0x10);
    expect([rig.get(STATUS), rig.interrupts]).toEqual([0, 0]);
  });
});

describe('the bus master', () => {
  const [ACTIVE, DMA_ERROR, INTERRUPT] = [1, 2, 4];

  test('gathers and scatters, whether it starts before or after the command', () => {
    const rig = new Rig();
    const data = noise(0x10000 + 1024);
    rig.ram.set(data.subarray(0, 1024), 0x1000);
    rig.ram.set(data.subarray(1024), 0x10000);
    rig.command(0x35, 2 ** 32, 130);
    rig.startDma(false, [0x1000, 2], [0x1002, 1022], [0x10000, 0x10000]);
    expect([rig.master.load(2, 1), rig.settle(), rig.get(STATUS)]).toEqual([ACTIVE, INTERRUPT, READY]);
    rig.startDma(true, [0x20000, 0x10000], [0x30000, 1024]);
    rig.command(0x25, 2 ** 32, 130);
    expect([rig.settle(), rig.get(STATUS), rig.interrupts]).toEqual([INTERRUPT, READY, 2]);
    expect(sameBytes(rig.ram.subarray(0x20000, 0x30400), data)).toBe(true);
  });

  test.each([
    ['a table longer than the transfer', true, [0x1000, 2048], ACTIVE | INTERRUPT, READY],
    ['a table shorter than the transfer', true, [0x1000, 512], 0, READY_FOR_DATA],
    ['a region outside memory', true, [0xfffffe00, 1024], DMA_ERROR | INTERRUPT, FAILED],
    ['the wrong direction', false, [0x1000, 1024], DMA_ERROR | INTERRUPT, FAILED],
  ])('reports %s', (_, toMemory, region, masterStatus, driveStatus) => {
    const rig = new Rig();
    rig.command(0xc8, 0, 2);
    rig.startDma(toMemory, region);
    expect([rig.settle(), rig.get(STATUS)]).toEqual([masterStatus, driveStatus]);
  });

  test("latches the rise of the drive's interrupt, and not its level", () => {
    const { master } = new Rig();
    const after = (level) => {
      master.store(2, 1, INTERRUPT);
      master.watchInterrupt(level);
      return master.load(2, 1);
    };
    expect([true, true, false, true].map(after)).toEqual([INTERRUPT, 0, 0, INTERRUPT]);
  });

  test('moves nothing once it is stopped', () => {
    const rig = new Rig();
    rig.disk.write(0, noise(512, 5));
    rig.command(0xc8);
    rig.startDma(true, [0x1000, 512]);
    rig.master.store(0, 1, 0);
    expect([rig.settle(), rig.ram.readUInt32LE(0x1000)]).toEqual([0, 0]);
  });
});

test('after any accesses at all, a reset makes the drive work again', () => {
  const size = fc.constantFrom(1, 2, 4);
  const code = fc.constantFrom(...Object.keys(SECTOR_COMMANDS).map(Number), 0x90, 0x91, 0xc6, 0xe7, 0xec, 0xef);
  const step = fc.oneof(
    fc.tuple(code, fc.nat(1100), fc.nat(4), fc.constantFrom(0, 0x40)).map((args) => (rig) => rig.command(...args)),
    fc.tuple(fc.nat(7), size, fc.integer()).map((args) => (rig) => rig.channel.commandBlock.store(...args)),
    fc.tuple(fc.nat(7), size, fc.integer()).map((args) => (rig) => rig.master.store(...args)),
    fc
      .tuple(fc.nat(7), size)
      .map((args) => (rig) => [rig.channel.commandBlock.load(...args), rig.master.load(...args)]),
    fc.tuple(fc.boolean(), fc.tuple(fc.nat(0x48000), fc.nat(3000))).map((args) => (rig) => rig.startDma(...args)),
    fc.nat(255).map((value) => (rig) => rig.control(value)),
    fc.constant((rig) => rig.settle()),
  );
  fc.assert(
    fc.property(fc.array(step, { size: 'medium' }), (steps) => {
      const rig = new Rig(1000);
      for (const step of steps) step(rig);
      rig.control(0x04);
      rig.control(0);
      expect(rig.identify().readUInt32LE(2 * 60)).toBe(1000);
    }),
    { seed: 1, numRuns: 300 },
  );
});

test('the task file follows a transfer, so that a command with only a new count goes on from there', () => {
  const rig = new Rig(1024);
  const data = noise(1536);
  rig.command(0x30, 0xff, 3);
  rig.writeBlock(data.subarray(0, 512));
  expect([COUNT, LOW, MID].map(rig.get)).toEqual([2, 0, 1]);
  rig.writeBlock(data.subarray(512, 1024));
  rig.writeBlock(data.subarray(1024));
  rig.command(0x20, 0xff);
  rig.readBlock(512);
  expect([COUNT, LOW, MID].map(rig.get)).toEqual([0, 0, 1]);
  rig.set(COUNT, 1);
  rig.set(STATUS, 0x20);
  expect([...rig.readBlock(512)]).toEqual([...data.subarray(512, 1024)]);
});
