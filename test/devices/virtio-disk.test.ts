import { describe, expect, test, vi } from 'vitest';
import { swapBytes } from '../../src/devices/registers.js';
import { MemoryDisk } from '../../src/machine/memory-disk.js';
import { noise, sameBytes } from '../support/files.js';
import { GT, IO, maltaBench, MS } from '../support/malta-bench.js';

const [BAR, QUEUE, HEADER, STATUS, DATA] = [0x2000, 0x1_0000, 0x2_0000, 0x2_0010, 0x3_0000];
const [IN, OUT, FLUSH, DISCARD] = [0, 1, 4, 11];
const [OK, IOERR, UNSUPP] = [0, 1, 2];
const [F_RO, F_FLUSH] = [1 << 5, 1 << 9];
const SECTORS = 2048;

/** The test is the driver. A request's data is split between two descriptors, in pages that do not touch. */
function driver(bigEndian, { readOnly = false, features = F_FLUSH } = {}) {
  const disk = new MemoryDisk(SECTORS * 512);
  const { machine, store, load, advance, inb } = maltaBench({ bigEndian, virtioDisks: [{ disk, readOnly }] });
  const { bus } = machine;
  const little = (value) => (bigEndian ? swapBytes(value, 4) : value);
  for (const [offset, value] of Object.entries({ 0x10: BAR, 0x04: 5 })) {
    store(GT + 0xcf8, little(0x8000_5800 + Number(offset)));
    store(GT + 0xcfc, value);
  }
  store(IO + BAR + 4, little(features));
  store(IO + BAR + 8, little(QUEUE >> 12));
  const store64 = (address, value) =>
    [0, 4].forEach((at) => store(address + at, at === (bigEndian ? 4 : 0) ? value : 0));
  let count = 0;
  const request = (type, sector, length = 0) => {
    store(HEADER, type);
    store64(HEADER + 8, sector);
    const direction = type === IN ? 2 : 0;
    const pieces = [
      [HEADER, 16, 0],
      [DATA, length / 2, direction],
      [2 * DATA, length / 2, direction],
      [STATUS, 1, 2],
    ];
    pieces.forEach(([address, bytes, flags], n) => {
      store64(QUEUE + 16 * n, address);
      store(QUEUE + 16 * n + 8, bytes);
      bus.store(QUEUE + 16 * n + 12, 2, flags | Number(n < 3));
      bus.store(QUEUE + 16 * n + 14, 2, n + 1);
    });
    bus.store(STATUS, 1, 0xff);
    bus.store(QUEUE + 0x1002, 2, ++count);
    bus.store(IO + BAR + 16, 2, 0);
    advance(MS);
    expect([bus.load(QUEUE + 0x2002, 2), inb(BAR + 19)]).toEqual([count, 1]);
    return bus.load(STATUS, 1);
  };
  const capacity = load(IO + BAR + (bigEndian ? 24 : 20));
  return { disk, bus, request, capacity, offered: little(load(IO + BAR)) };
}

describe.each([false, true])('big-endian: %s', (bigEndian) => {
  test('what is written is read back', () => {
    const { disk, bus, request, capacity } = driver(bigEndian);
    const data = noise(2048);
    bus.write(DATA, data.subarray(0, 1024));
    bus.write(2 * DATA, data.subarray(1024));
    expect([capacity, request(OUT, 7, 2048), request(IN, 8, 1024)]).toEqual([SECTORS, OK, OK]);
    expect(sameBytes(disk.read(7 * 512, 2048), data)).toBe(true);
    expect(sameBytes(Buffer.concat([bus.read(DATA, 512), bus.read(2 * DATA, 512)]), data.subarray(512, 1536))).toBe(
      true,
    );
  });
});

test('a request that is past the end, is not whole sectors or is unknown fails', () => {
  const { request } = driver(false);
  const statuses = [
    request(IN, SECTORS - 1, 1024),
    request(OUT, SECTORS, 512),
    request(OUT, 0, 100),
    request(DISCARD, 0, 16),
  ];
  expect(statuses).toEqual([IOERR, IOERR, IOERR, UNSUPP]);
});

test('a read-only disk says so, and refuses writes', () => {
  const { request, offered } = driver(false, { readOnly: true });
  expect([offered & F_RO, request(OUT, 0, 512), request(IN, 0, 512)]).toEqual([F_RO, IOERR, OK]);
});

test.each([
  [F_FLUSH, 0],
  [0, 1],
])('with the features %i, a write is followed by %i syncs', (features, syncs) => {
  const { request, disk } = driver(false, { features });
  const flush = vi.spyOn(disk, 'flush');
  expect([request(OUT, 0, 512), flush.mock.calls.length]).toEqual([OK, syncs]);
  expect([request(FLUSH, 0), flush.mock.calls.length]).toEqual([OK, syncs + 1]);
});
