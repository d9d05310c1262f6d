// All that parses what a guest sends out: the user-mode network, the 9P server, and the cards that feed them.
import * as fs from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { wireMalta } from '../../src/boards/malta/wiring.js';
import { NinePServer } from '../../src/hosted/ninep/server.js';
import { string, u16, u32, u64, u8 } from '../../src/hosted/ninep/wire.js';
import { MipsCpu } from '../../src/isa/mips/cpu.js';
import { concatenate, utf8 } from '../../src/machine/bytes.js';
import { Machine } from '../../src/machine/machine.js';
import { MemoryDisk } from '../../src/machine/memory-disk.js';
import { readNetPlan } from '../../src/network/plan.js';
import { checksum, IpLayer, Protocol, put16 } from '../../src/network/user/ip.js';
import { UserNetwork } from '../../src/network/user/network.js';
import type { UserPlan } from '../../src/network/user/plan.js';
import { readSegment, sendSegment, type Segment } from '../../src/network/user/tcp-segment.js';
import { sendDatagram } from '../../src/network/user/udp.js';
import { NodeHost } from '../../src/node/host.js';
import { openFolder } from '../../src/session/fittings.js';
import { fakeSockets } from '../lib/fake-sockets.js';
import { choice, chosen, inScratch, target, upTo, word } from './target.js';

const bytes = (maxLength: number): fc.Arbitrary<Uint8Array> => fc.uint8Array({ maxLength, size: 'max' });

const [GUEST, GATEWAY, FORWARDED] = [0x0a00_020f, 0x0a00_0202, 0x0a00_0209];
const PLAN = 'user,restrict=on,hostfwd=tcp::1-:1,hostfwd=udp::1-:1,guestfwd=tcp:10.0.2.9:1-unix:forwarded';

const dhcp = bytes(40).map((options) =>
  concatenate([Uint8Array.of(1), new Uint8Array(235), u32(0x6353_8263), options]),
);
const tftp = fc.oneof(
  fc
    .array(fc.constantFrom('blksize', 'tsize', '8', '0', '-1', '99999', ''))
    .map((words) => utf8(`\0\x01file\0octet\0${words.join('\0')}`)),
  fc.nat(3).map((block) => Uint8Array.of(0, 4, 0, block)),
);

const near = fc.oneof({ arbitrary: fc.constant(0), weight: 4 }, fc.integer({ min: -2000, max: 2000 }), word);

/** Checksums are mostly right, or nothing would get past them. `damage` is done to the frame before its own is made. */
const networkStep = fc.record({
  kind: fc.constantFrom('tcp', 'tcp', 'tcp', 'tcp', 'udp', 'udp', 'ip', 'frame', 'host', 'host'),
  to: fc.oneof(fc.constantFrom(GATEWAY, FORWARDED, 0xffff_ffff), word),
  port: fc.constantFrom(1, 1, 53, 67, 69, 49152),
  flags: fc.oneof(fc.constantFrom(0x02, 0x10, 0x10, 0x10, 0x11, 0x12), fc.nat(63)),
  offsets: fc.tuple(near, near),
  number: word,
  data: fc.oneof(bytes(30), bytes(3000), dhcp, tftp),
  damage: fc.option(fc.tuple(fc.nat(60), fc.nat(255)), { freq: 2 }),
});

const packets = target(
  'network-packets',
  () => upTo(400, networkStep),
  (steps) => {
    const sockets = fakeSockets();
    const card = new Uint8Array(6);
    let damage: [number, number] | null = null;
    let last: Segment | undefined;
    const guest = new IpLayer(
      card,
      0,
      () => false,
      (frame) => {
        if (damage) frame[damage[0]] = damage[1];
        const header = frame.subarray(14, 14 + 4 * (frame[14] & 15));
        put16(header, 10, 0);
        put16(header, 10, checksum(header));
        network.send(frame);
      },
    );
    const network: UserNetwork = new UserNetwork(readNetPlan(PLAN, 0).backend as UserPlan, {
      ...{ sockets, cardAddress: card, announce() {} },
      openFile: () => ({ size: 600, read: (at, length) => new Uint8Array(600).subarray(at, at + length), close() {} }),
      toGuest(frame) {
        if (frame.length > 1514) throw new Error(`a frame of ${frame.length} bytes`);
        const packet = guest.receive(frame);
        if (packet?.protocol === Protocol.TCP) last = readSegment(packet);
      },
    });
    for (const { kind, to: address, port, flags, offsets, number, data, ...step } of steps) {
      damage = step.damage;
      const [from, to] = [
        { address: GUEST, port: 1 },
        { address, port },
      ];
      const stream = sockets.streams.at(-1);
      if (kind === 'frame') network.send(concatenate([new Uint8Array(12), Uint8Array.of(8, number % 2 ? 6 : 0), data]));
      else if (kind === 'udp') sendDatagram(guest, { from, to, data });
      else if (kind === 'ip') {
        guest.send(
          { source: GUEST, destination: address, protocol: chosen([1, 6, 17], number) },
          data.length,
          (payload) => payload.set(data),
        );
      } else if (kind === 'tcp') {
        const ends = last && flags !== 0x02 ? { from: last.to, to: last.from } : { from, to };
        const [seq, ack] = [
          (last?.ack ?? 0) + offsets[0],
          (last ? last.seq + (last.data.length || 1) : 0) + offsets[1],
        ];
        sendSegment(guest, { ...ends, seq, ack, flags, window: number, data });
      } else {
        const events = [
          sockets.listeners[0].accept,
          sockets.tick,
          stream?.onOpen,
          stream?.onOpen,
          stream?.onEnd,
          stream?.onDrain,
        ];
        chosen(
          [...events, () => stream?.onData(data), () => sockets.bound[0].receive(data, { host: 'a', port: number })],
          flags + number,
        )?.();
      }
    }
    network.close();
    const isStray = sockets.streams.some(({ address }) => address && !('path' in address)) || sockets.bound.length > 1;
    if (isStray) throw new Error('a restricted guest has reached the host');
  },
);

/** The fields of each request: a fid, a name, a list of names, or a number of so many bytes. */
// prettier-ignore
const REQUESTS: [number, string][] = [
  [8, 'f'], [12, 'f4'], [14, 'fn444'], [16, 'fnn4'], [18, 'fn4444'], [20, 'ffn'], [22, 'f'], [24, 'f8'], [26, 'f444488888'],
  [40, 'f84'], [50, 'f'], [54, 'f1884n'], [70, 'ffn'], [72, 'fn44'], [74, 'fnfn'], [76, 'fn4'], [104, 'f'], [104, 'f'],
  [110, 'ffw'], [110, 'ffw'], [110, 'ffw'], [116, 'f84'], [118, 'f8488'], [120, 'f'], [122, 'f'], [33, ''],
];
const NAMES = ['a', 'b', 'up', 'secret', '..', '.', '', '../secret', '/', 'up/secret', 'x'.repeat(300), '\0'];
const SECRET = 'not for the guest';

const fileStep = fc.record({
  request: choice,
  values: fc.array(word, { minLength: 10, maxLength: 10 }),
  cut: fc.option(fc.nat(30), { freq: 2 }),
  room: word,
});

const files = target(
  '9p-requests',
  () => upTo(400, fileStep),
  (steps) =>
    inScratch((folder) => {
      const [shared, secret] = [join(folder, 'shared'), join(folder, 'secret')];
      fs.mkdirSync(shared);
      fs.writeFileSync(secret, SECRET);
      fs.symlinkSync('..', join(shared, 'up'));
      fs.symlinkSync(secret, join(shared, 'secret'));
      const describe = (): string => JSON.stringify([fs.readdirSync(folder), fs.statSync(secret).ctimeMs]);
      const before = describe();
      const server = new NinePServer({ tag: '', readOnly: false, ...openFolder(shared, '', new NodeHost()) }, () => 0);
      try {
        for (const { request, values, cut, room } of steps) {
          const [type, shape] = chosen(REQUESTS, request);
          const fields = [...shape].map((kind, n) => {
            const name = (at: number): Uint8Array => string(chosen(NAMES, values[at]));
            if (kind === 'w') return concatenate([u16(values[n] % 3), name(n + 1), name(n + 2)]);
            // A size or an offset stays small, or the file would be huge on a host without holes.
            return kind === 'f'
              ? u32(values[n] % 3)
              : kind === 'n'
                ? name(n)
                : kind === '8'
                  ? u64(values[n] % 5000)
                  : u32(values[n]);
          });
          const message = concatenate([u32(0), u8(type), u16(0), ...fields]);
          const reply = server.serve(message.subarray(0, cut !== null && request % 8 === 0 ? cut : undefined), room);
          if (Buffer.from(reply).includes(SECRET)) throw new Error('a file outside the folder was read');
        }
      } finally {
        server.reset();
      }
      if (describe() !== before) throw new Error('a file outside the folder was changed');
    }),
);

const [PORTS, CONFIG_ADDRESS, BAR, RAM_BYTES] = [0x1000_0000, 0x1400_0cf8, 0x1000, 0x1_0000];

/** What starts each card with its rings at the bottom of a RAM that is full of noise: a port, a size and a value. */
// prettier-ignore
const STARTS: Record<string, number[][]> = {
  pcnet: [[0x12, 2, 20], [0x16, 2, 2], [0x12, 2, 0], [0x10, 2, 0x43]],
  ne2k_pci: [[1, 1, 0x40], [2, 1, 0x50], [12, 1, 0x1c], [0, 1, 0x62], [7, 1, 0x41], [0, 1, 0x22]],
  'virtio-net-pci': [[8, 4, 1], [14, 2, 1], [8, 4, 4], [18, 1, 4]],
  'virtio-blk-pci': [[8, 4, 1], [18, 1, 4]],
};

const cardStep = fc.record({
  kind: fc.nat(5),
  at: fc.nat(0x7fff),
  size: fc.constantFrom(1 as const, 2 as const, 2 as const, 4 as const),
  value: word,
});

const cards = target(
  'network-cards',
  () => fc.tuple(fc.constantFrom(...Object.keys(STARTS)), upTo(200, word), upTo(600, cardStep)),
  ([model, noise, steps]) => {
    const machine = new Machine({ ramBytes: RAM_BYTES, bigEndian: false, clock: 'virtual' });
    const { bus, clock } = machine;
    const cpu = new MipsCpu(machine);
    const fitting =
      model === 'virtio-blk-pci'
        ? { virtioDisks: [{ disk: new MemoryDisk(2 ** 20) }] }
        : { cards: [{ model, address: new Uint8Array(6) }] };
    wireMalta(machine, (ip) => cpu.interruptLine(ip), fitting);
    machine.reset();
    for (let at = 0; at < RAM_BYTES; at += 4) bus.store(at, 4, chosen(noise, at / 4));
    for (const [offset, value] of [
      [0x10, BAR],
      [0x04, 5],
    ]) {
      bus.store(CONFIG_ADDRESS, 4, 0x8000_5800 + offset);
      bus.store(CONFIG_ADDRESS + 4, 4, value);
    }
    for (const [port, size, value] of STARTS[model]) bus.store(PORTS + BAR + port, size as 1, value);
    for (const { kind, at, size, value } of steps) {
      const port = PORTS + BAR + (at & 31 & -size);
      if (kind === 0) machine.offer('net0', new Uint8Array(at % 5000).fill(value % 2 ? 0xff : 0));
      else if (kind === 1) bus.store(at & ~3, 4, value);
      else if (kind === 2) bus.load(port, size);
      else bus.store(port, size, value);
      clock.skipTo(clock.now() + 1e6);
      clock.fireDue();
    }
    machine.close();
  },
);

export const NETWORK_TARGETS = [packets, files, cards];
