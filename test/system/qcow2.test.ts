/** qemu-img makes the images, and judges what we leave in them. */
import { execFileSync, spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { diskOfImage } from '../../src/browser/disk.js';
import { Qcow2Disk } from '../../src/formats/qcow2/disk.js';
import { readHeader } from '../../src/formats/qcow2/header.js';
import { InputError } from '../../src/machine/errors.js';
import { NODE_CODEC } from '../../src/node/codec.js';
import { openDisk } from '../../src/node/disk/open-disk.js';
import { mipsbox, start } from '../support/cli.js';
import { noise, sameBytes, scratch } from '../support/files.js';

const SIZE = 6 * 2 ** 20;
const sh = (cwd, command) => execFileSync('sh', ['-ec', command], { cwd, stdio: 'pipe' });

/** A third is noise, a third can be compressed, and a third is zeros. */
const RAW = Buffer.concat([noise(SIZE / 3), noise(SIZE / 3, 2).map((byte) => byte & 3)], SIZE);

function check(cwd, image = 'image') {
  const { stdout } = spawnSync('qemu-img', ['check', '--output=json', image], { cwd, encoding: 'utf8' });
  const report = JSON.parse(stdout);
  return { errors: report['check-errors'] + (report.corruptions ?? 0), leaks: report.leaks ?? 0 };
}

function contents(cwd, flags = '') {
  sh(cwd, `qemu-img convert ${flags} -O raw image out`);
  return fs.readFileSync(join(cwd, 'out'));
}

/** Writes of many sizes at many places, some of them zeros, to the disk and to a copy of what it should hold. */
function scribble(disk, expected, count, longest = 400) {
  const dice = noise(8 * count, 3);
  for (let n = 0; n < count; n++) {
    const offset = 512 * (dice.readUInt32BE(8 * n) % (SIZE / 512));
    const length = Math.min(SIZE - offset, 512 * (1 + (dice.readUInt32BE(8 * n + 4) % longest)));
    const data = n % 5 === 4 ? Buffer.alloc(length) : noise(length, n);
    disk.write(offset, data);
    expected.set(data, offset);
  }
}

const convert = (flags) => `qemu-img convert -O qcow2 ${flags} raw image`;
const TINY = '-o cluster_size=512,refcount_bits=64';

test.each([
  convert(''),
  convert('-o compat=0.10'),
  convert('-c'),
  convert('-c -o cluster_size=4096'),
  convert('-o cluster_size=2M'),
  convert('-o preallocation=metadata,lazy_refcounts=on'),
  convert('-o cluster_size=512,refcount_bits=1'),
  convert('-c -o cluster_size=1024,refcount_bits=4'),
  `qemu-img create -f qcow2 ${TINY} image ${SIZE}`,
  `qemu-img create -f qcow2 -b raw -F raw image ${SIZE}`,
  `head -c 1000448 raw >short; qemu-img create -f qcow2 -b short -F raw image ${SIZE}`,
  `${convert('-c')}; mv image base; qemu-img create -f qcow2 -b base -F qcow2 mid; qemu-img create -f qcow2 -b mid -F qcow2 image`,
  `qemu-img create -f qcow2 -b raw -F raw image; qemu-io -c 'write 0 1M' -c 'write -z 512k 2M' image`,
  `${convert('')}; qemu-img bitmap --add image dirt`,
])('reads and writes what `%s` makes', (command) => {
  const cwd = scratch({ raw: RAW });
  sh(cwd, command);
  const expected = contents(cwd);
  const disk = openDisk(join(cwd, 'image'), false);
  expect(sameBytes(disk.read(0, disk.size), expected)).toBe(true);
  scribble(disk, expected, 60);
  expect(sameBytes(disk.read(0, disk.size, Buffer.alloc(disk.size, 'stale')), expected)).toBe(true);
  disk.close();
  // A bitmap that has been marked as stale leaves its clusters behind.
  expect(check(cwd)).toEqual({ errors: 0, leaks: command.includes('bitmap') ? expect.any(Number) : 0 });
  expect(sameBytes(contents(cwd), expected)).toBe(true);
  expect(sameBytes(fs.readFileSync(join(cwd, 'raw')), RAW)).toBe(true);
});

test("an image's own snapshot stays as it was", () => {
  const cwd = scratch({ raw: RAW });
  sh(cwd, `${convert('-o cluster_size=4096')}; qemu-img snapshot -c before image`);
  const [disk, expected] = [openDisk(join(cwd, 'image'), false), Buffer.from(RAW)];
  scribble(disk, expected, 40);
  disk.close();
  expect(check(cwd)).toEqual({ errors: 0, leaks: 0 });
  expect([sameBytes(contents(cwd), expected), sameBytes(contents(cwd, '-l before'), RAW)]).toEqual([true, true]);
});

/** A file in memory, which tells of each write. */
function memoryFile(bytes, onWrite = () => {}) {
  const room = Buffer.concat([bytes], 16 * 2 ** 20);
  const file = {
    size: bytes.length,
    read: (offset, length, into = Buffer.alloc(length)) => (
      into.fill(0).set(room.subarray(offset, offset + length)),
      into
    ),
    write(offset, data) {
      room.set(data, offset);
      file.size = Math.max(file.size, offset + data.length);
      onWrite(room.subarray(0, file.size), offset, data.length);
    },
    flush() {},
    close() {},
  };
  return file;
}

const diskOn = (file) => new Qcow2Disk(file, 'image', readHeader(file, 'image'), NODE_CODEC.inflate);

test('the image is sound after every single write to its file, while its table of counts moves', () => {
  const cwd = scratch();
  sh(cwd, `qemu-img create -f qcow2 ${TINY} image ${SIZE}`);
  // The first table covers 2M of the file.
  let [moved, checked] = [false, 0];
  const file = memoryFile(fs.readFileSync(join(cwd, 'image')), (bytes, offset) => {
    moved ||= offset < 512;
    if (Math.abs(bytes.length - 2 ** 21) > 2 ** 16) return;
    fs.writeFileSync(join(cwd, 'image'), bytes);
    expect(check(cwd).errors).toBe(0);
    checked++;
  });
  diskOn(file).write(0, noise(2 ** 21 + 2 ** 16));
  expect([moved, checked > 20]).toEqual([true, true]);
});

test('a long write over compressed, shared and absent clusters is sound at every step, and takes few of them', () => {
  const cwd = scratch({ raw: RAW });
  sh(cwd, `${convert('-c')}; qemu-io -c 'write -P 7 3840k 128k' image; qemu-img snapshot -c before image`);
  const [before, data, offset] = [contents(cwd), noise(2 ** 20, 9), 3584 * 1024 + 512];
  const after = Buffer.from(before);
  after.set(data, offset);
  let dataWrites = 0;
  const file = memoryFile(fs.readFileSync(join(cwd, 'image')), (bytes, _, length) => {
    if (length >= 2 ** 16) dataWrites++;
    fs.writeFileSync(join(cwd, 'image'), bytes);
    expect(check(cwd).errors).toBe(0);
    const now = contents(cwd);
    for (let at = 0; at < SIZE; at += 2 ** 16) {
      const holds = (version) => now.compare(version, at, at + 2 ** 16, at, at + 2 ** 16) === 0;
      expect(holds(before) || holds(after), `the cluster at ${at}`).toBe(true);
    }
  });
  diskOn(file).write(offset, data);
  // A copy of the L2 table, the part of a cluster at each end, and all the whole ones between.
  expect([dataWrites, sameBytes(contents(cwd), after), check(cwd).leaks]).toEqual([4, true, 0]);
});

test('a SIGKILL in the middle of writing leaves a sound image, with all that was synced', async () => {
  const cwd = scratch();
  await mipsbox(['mkdisk', '--system', 'raw'], { cwd });
  sh(cwd, convert('-c -o cluster_size=4096'));
  const { child, waitFor, finished } = start(['boot', '--disk', 'image'], { cwd });
  const copies = Array.from({ length: 200 }, (_, n) => `cp /boot/kernel /tmp/${n}; sync; echo copied ${n}.\n`);
  child.stdin.write(copies.join(''));
  await waitFor(/^copied 5\./m);
  child.kill('SIGKILL');
  expect((await finished).signal).toBe('SIGKILL');
  expect(check(cwd).errors).toBe(0);
  const [copy, kernel] = await Promise.all(
    ['/tmp/5', '/boot/kernel'].map((path) => mipsbox(['cpdisk', 'image', path, '-'], { cwd })),
  );
  expect([copy.status, sameBytes(copy.bytes, kernel.bytes)]).toEqual([0, true]);
});

test('whichever byte of its tables is damaged, an image is used or refused', () => {
  const cwd = scratch({ raw: RAW.subarray(SIZE / 3 - 2048, SIZE / 3 + 2048) });
  sh(cwd, convert('-c -o cluster_size=512'));
  const sound = fs.readFileSync(join(cwd, 'image'));
  const places = [0, 512, 1024, 1536, 2048].flatMap((table) =>
    Array.from({ length: table ? 48 : 112 }, (_, n) => table + n),
  );
  let refusals = 0;
  for (const at of places) {
    const bytes = Buffer.from(sound);
    bytes[at] ^= at % 2 ? 0x02 : 0xff;
    try {
      const disk = diskOn(memoryFile(bytes));
      disk.write(0, disk.read(0, Math.min(disk.size, 4096)));
    } catch (error) {
      expect(error, `byte ${at}`).toBeInstanceOf(InputError);
      refusals++;
    }
  }
  expect(refusals).toBeGreaterThan(40);
});

describe('a backing file', () => {
  async function overlayOn(name) {
    const root = scratch({ 'work/build/empty': '', 'files/secret': 'the secret' });
    await mipsbox(['mkdisk', 'base', 'files', '--size', '256K'], { cwd: root });
    const places = ['work/build/base', 'work/build/.hidden', 'work/base.img', 'work/notes', 'far.img'];
    for (const place of places) fs.copyFileSync(join(root, 'base'), join(root, place));
    fs.symlinkSync('../../far.img', join(root, 'work/build/link.img'));
    const cwd = join(root, 'work');
    sh(
      cwd,
      `qemu-img create -f qcow2 -u -b ${name.replace('ROOT', root)} -F ${name === 'image' ? 'qcow2' : 'raw'} build/new 256K; mv build/new build/image`,
    );
    return { cwd, read: (...flags) => mipsbox(['cpdisk', 'build/image', '/secret', '-', ...flags], { cwd }) };
  }

  test.each(['base', 'ROOT/work/build/base', '../base.img'])('is opened at %s', async (name) => {
    expect((await (await overlayOn(name)).read()).stdout).toBe('the secret');
  });

  test.each(['../../far.img', 'ROOT/far.img', 'link.img', '.hidden', '../notes'])(
    'at %s needs --backing',
    async (name) => {
      const { read } = await overlayOn(name);
      const refused = await read();
      expect(refused).toMatchObject({ status: 125, stdout: '' });
      expect((await read('--backing', /--backing (\S+)/.exec(refused.stderr)[1])).stdout).toBe('the secret');
    },
  );

  test.each([
    ['image', 'does not end'],
    ['gone', 'is not there'],
  ])('named %s is refused', async (name, complaint) => {
    expect((await (await overlayOn(name)).read()).stderr).toContain(complaint);
  });

  test('is not replaced by an output', async () => {
    const { cwd } = await overlayOn('base');
    const { stderr } = await mipsbox(['boot', '--disk', 'build/image', '--stats', 'build/base'], { cwd });
    expect(stderr).toContain('this run reads it');
  });

  test('cannot be named by a guest, in a raw image', () => {
    const cwd = scratch({ raw: RAW });
    sh(cwd, 'qemu-img create -f qcow2 -b raw -F raw image');
    const disk = openDisk(join(cwd, 'raw'), false);
    expect(() => disk.write(0, fs.readFileSync(join(cwd, 'image')))).toThrow('cannot write a qcow2 header');
    disk.close();
  });
});

test.each(['raw', 'qcow2', 'qcow2 -c'])('a page reads all of an image that is %s', (format) => {
  const cwd = scratch({ raw: RAW });
  sh(cwd, `qemu-img convert -O ${format} raw image`);
  const disk = diskOfImage({ name: 'image', bytes: fs.readFileSync(join(cwd, 'image')) });
  const room = new Uint8Array(SIZE).fill(0xff);
  disk.read(0, SIZE, room);
  expect([Buffer.compare(disk.read(0, SIZE), RAW), Buffer.compare(room, RAW)]).toEqual([0, 0]);
});
