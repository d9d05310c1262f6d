// The machines that files make when they are dropped on a page.
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { BrowserHost } from '../../src/browser/host.js';
import { DIALECT_NAMES } from '../../src/isa/index.js';
import { Session } from '../../src/session/session.js';
import { isBinary, makeMachine, sourceAmong } from '../../src/web/opening.js';
import { specFor } from '../../src/workbench/programs.js';
import { ROM, systemDisk } from '../support/mini-os.js';
import { serve } from '../support/web.js';
import { echoKernel } from './guests.js';

const named = (files) => Object.entries(files).map(([name, bytes]) => ({ name, bytes: Buffer.from(bytes) }));

function specOf(files, args?) {
  const host = new BrowserHost(new Map(Object.entries(files).map(([name, bytes]) => [name, Buffer.from(bytes)])));
  return specFor({ files: Object.keys(files), args }, {}, host, true);
}

test('each file finds its place, whatever the order', () => {
  const files = {
    'b.img.gz': gzipSync(new Uint8Array(1000)),
    'rootfs.cpio.xz': '\xfd7zXZ\0',
    'rom-mipsel.elf': readFileSync('guests/tests/mips/bin/rom-mipsel.elf'),
    'main.c': 'int main;',
    root: readFileSync(systemDisk({}, 4)),
    'vmlinux.gz': gzipSync(readFileSync(echoKernel())),
  };
  expect(specOf(files, 'root=/dev/sdb quiet')).toMatchObject({
    ...{ command: 'boot', kernel: 'vmlinux.gz', rom: 'rom-mipsel.elf', initrd: 'rootfs.cpio.xz' },
    ...{ disk: ['b.img.gz', 'root'], append: 'root=/dev/sdb quiet' },
  });
  expect(specOf({ ramdisk: gzipSync('070701'), kernel: readFileSync(echoKernel()) }).initrd).toBe('ramdisk');
});

test('no file is left out in silence', () => {
  const kernel = readFileSync(echoKernel());
  expect(() => specOf({ a: kernel, b: kernel })).toThrow('a and b are both for the kernel');
  expect(() => specOf({ a: kernel, 'cat.png': '\x89PNG\0' })).toThrow('no place for cat.png');
  expect(() => specOf({ 'initrd.gz': 'x' })).toThrow('together with its kernel');
  const disks = new BrowserHost(new Map([['a.vmdk', Buffer.from('KDMV'.padEnd(512, '\0'))]]));
  expect(() => disks.openDisk('a.vmdk')).toThrow('qemu-img convert');
});

test('a ROM boots a packed disk, with a command line', async () => {
  const web = await serve(['boot', '--paused']);
  const { ask } = await web.inspector();
  const files = {
    'boot.rom': readFileSync(ROM),
    'lab.img.gz': gzipSync(readFileSync(systemDisk({ note: 'mine' }, 4))),
  };
  for (const [name, bytes] of Object.entries(files)) {
    for (let at = 0; at < bytes.length; at += 11_000)
      void ask({ type: 'put', name, at, data: bytes.subarray(at, at + 11_000).toString('base64') });
  }
  const args = 'cp /note /copy; sync; wc /copy';
  expect(await ask({ type: 'load', files: Object.keys(files), args })).toMatchObject({ type: 'done' });
  await ask({ type: 'run' });
  await (await web.viewer()).sees('1 4 /copy');
});

test('data is told from text, and from what makes a machine', () => {
  const data = {
    'a.bmp': 'BM6\0\x03\0',
    'b.pgm': [0x50, 0x35, 0x0a, 0xc8],
    'c.bin': [1, 2, 3],
    'd.dat': [65, 0, 66, 0],
  };
  const texts = { 'a.txt': 'café\r\n\t', 'b.s': [0x23, 0xe9, 0x0a], 'c.txt': [0xff, 0xfe, 65, 0] };
  expect([named(data).map(isBinary), named(texts).map(isBinary)]).toEqual([
    [true, true, true, true],
    [false, false, false],
  ]);
  expect(sourceAmong(named({ 'in.txt': '1 2', 'fact.m': 'define(n, l0)' })).name).toBe('fact.m');
  expect(makeMachine(named(data), true)).toBe(false);
  expect(makeMachine(named(data), false)).toBe(true);
  expect(makeMachine(named({ 'a.img': [0, 0], 'main.s': '' }), false)).toBe(false);
  expect(makeMachine(named({ 'a.img': [0, 0] }), true)).toBe(true);
  expect(makeMachine(named({ kernel: '\x7fELF', 'start.s': '' }), true)).toBe(true);
});

test.each(DIALECT_NAMES)('a small program of %s reserves at most 128M', (dialect) => {
  const source = dialect === 'tda1819' ? '.code\nhalt' : `.text\n${dialect.startsWith('dlxos') ? '_' : ''}main: nop`;
  const host = new BrowserHost(new Map([['a.s', Buffer.from(source)]]));
  const { system } = new Session(specFor({ files: ['a.s'], main: 'a.s', dialect }, {}, host, true), host, {
    warn() {},
  });
  expect(system.machine.arena.bytes.length).toBeLessThanOrEqual(128 << 20);
});

test('arguments are split as a shell would split them', () => {
  const host = new BrowserHost(new Map([['a.s', Buffer.from('main: nop')]]));
  const choice = { files: ['a.s'], main: 'a.s', args: ` one "two words" x a='b c'` };
  expect(specFor(choice, {}, host, true).args).toEqual(['one', 'two words', 'x', 'a=b c']);
});
