/** Debian's kernel under qemu-system, with a network, shared folders and three disks. One boot serves every test. */
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { makeImage } from '../../src/node/disk/make-image.js';
import { readImageFile } from '../../src/node/disk/read-image.js';
import { modularLinux } from '../../tools/lib/modular-linux.js';
import { noise, sameBytes } from '../support/files.js';
import { QUIET_LINUX, SHELL, talkTo } from '../support/linux-shell.js';
import { exchange, nameServer, tcpServer } from '../support/loopback.js';

const MODULES = ['pcnet32', 'ata_piix', 'crc32c_generic', 'ext4', 'virtio_pci', 'virtio_blk', '9pnet_virtio', '9p'];
const [LARGE, SMALL] = [noise(20 * 2 ** 20), noise(700_001, 2)];

const md5 = (bytes) => createHash('md5').update(bytes).digest('hex');
const cwd = fs.mkdtempSync(join(tmpdir(), 'mipsbox-test-'));
const at = (path) => join(cwd, path);
let linux, web, dns, forwarded;

beforeAll(async () => {
  for (const folder of ['boot', 'shared/sub', 'fixed', 'tftp']) fs.mkdirSync(at(folder), { recursive: true });
  for (const folder of ['shared/sub', 'fixed', 'tftp']) fs.writeFileSync(at(`${folder}/small`), SMALL);
  fs.writeFileSync(at('secret'), 'not for the guest');
  fs.symlinkSync('../secret', at('shared/out'));
  fs.symlinkSync(at('secret'), at('tftp/out'));
  makeImage(at('first.img'), { directory: at('fixed'), size: 4 * 2 ** 20 });
  makeImage(at('third.img'), { directory: at('fixed'), size: 4 * 2 ** 20 });
  makeImage(at('base.img'), { size: 4 * 2 ** 20 });
  execFileSync('qemu-img', 'create -q -f qcow2 -b base.img -F raw second.qcow2'.split(' '), { cwd });
  web = await tcpServer((socket) =>
    socket.once('data', () => socket.end('HTTP/1.0 200 OK\r\n\r\nserved by the test\n')),
  );
  dns = await nameServer([10, 0, 2, 2]);

  const { kernel, initrd } = modularLinux(at('boot'), MODULES, SHELL);
  // The guest is given no default route, so nothing but the gateway and the name server is in its reach.
  const network = `user,hostfwd=tcp::0-:5000,tftp=tftp,resolver=127.0.0.1:${dns.port},hostname=box,guestfwd=tcp:10.0.2.100:7-cmd:rev`;
  const flags = `-M malta -m 256 -nographic -no-reboot -hda first.img -drive file=second.qcow2 -nic ${network}
    -drive file=third.img,if=virtio -virtfs local,path=shared,mount_tag=host0,security_model=none
    -fsdev local,id=f,path=fixed,security_model=none,readonly=on -device virtio-9p-pci,fsdev=f,mount_tag=fixed`;
  const args = [
    'qemu-system-mipsel',
    '-kernel',
    kernel,
    '-initrd',
    initrd,
    '-append',
    QUIET_LINUX,
    ...flags.split(/\s+/),
  ];
  linux = await talkTo(args, { cwd });
  forwarded = Number((await linux.waitFor(/forwarding 127\.0\.0\.1:(\d+)/, 'stderr'))[1]);
});

afterAll(() => {
  linux?.child.kill('SIGKILL');
  for (const server of [web, dns]) server?.close();
  fs.rmSync(cwd, { recursive: true });
});

describe('the network', () => {
  const listening = () => linux.sh('until netstat -ltn | grep -q :5000; do usleep 20000; done');

  test('gives an address by DHCP', async () => {
    await linux.sh(
      `printf '#!/bin/sh\\n[ $1 != bound ] || { ip addr add $ip/$mask dev eth0; echo $ip $router $dns $hostname; }' >/lease`,
    );
    const output = await linux.sh('chmod +x /lease; ip link set eth0 up; udhcpc -q -n -s /lease');
    expect(output).toContain('\n10.0.2.15 10.0.2.2 10.0.2.3 box\n');
  });

  test('answers pings, whole and in fragments', async () => {
    expect(await linux.sh('ping -c 1 10.0.2.2; ping -c 1 -s 9000 10.0.2.2')).toMatch(
      /64 bytes from[^]*9008 bytes from/,
    );
  });

  test('moves 20 MB each way through a forwarded port', async () => {
    await linux.sh('nc -l -p 5000 -e dd of=/tmp/large bs=64k status=none & true');
    await listening();
    await exchange(forwarded, LARGE);
    expect(await linux.sh('md5sum /tmp/large')).toContain(md5(LARGE));
    await linux.sh('nc -l -p 5000 -e cat /tmp/large & true');
    await listening();
    expect(md5(await exchange(forwarded))).toBe(md5(LARGE));
  });

  test("resolves a name, and connects to the host's server", async () => {
    await linux.sh('mkdir /etc; echo nameserver 10.0.2.3 >/etc/resolv.conf');
    expect(await linux.sh('nslookup example.test')).toMatch(/Name:\s+example.test\nAddress: 10.0.2.2/);
    expect(await linux.sh(`wget -q -O - http://10.0.2.2:${web.port}/`)).toBe('served by the test\n');
  });

  test('leads a forwarded address to a command', async () => {
    expect(await linux.sh('echo stressed | nc 10.0.2.100 7')).toBe('desserts\n');
  });

  test('serves files by TFTP, and none from outside its folder', async () => {
    expect(await linux.sh('tftp -g -r small -l - 10.0.2.2 2>/dev/null | md5sum')).toContain(md5(SMALL));
    for (const name of ['../secret', 'out', at('secret')]) {
      expect((await linux.attempt(`tftp -g -r ${name} -l - 10.0.2.2`)).output).toContain('File not found');
    }
  });
});

describe('a shared folder', () => {
  test('is mounted and read', async () => {
    await linux.sh('mount -t 9p -o trans=virtio,version=9p2000.L host0 /mnt; cd /mnt');
    expect(await linux.sh('ls -a | cat; md5sum sub/small; stat -c "%s %u" sub/small')).toBe(
      `.\n..\nout\nsub\n${md5(SMALL)}  sub/small\n${SMALL.length} 0\n`,
    );
  });

  test('takes files, folders, links, modes and times', async () => {
    await linux.sh(`mkdir new && cp -a sub/small new/copy && echo one >note && echo two >>note && mv new moved &&
      ln -s ../note moved/soft && ln note hard && chmod 4751 note && touch -d '2001-02-03 04:05:06' note &&
      cp note cut && truncate -s 2 cut && mkdir gone && rmdir gone && sync cut && df . >/dev/null`);
    expect(sameBytes(fs.readFileSync(at('shared/moved/copy')), SMALL)).toBe(true);
    expect(['moved/soft', 'cut'].map((name) => fs.readFileSync(at(`shared/${name}`), 'utf8'))).toEqual([
      'one\ntwo\n',
      'on',
    ]);
    const { mode, nlink, mtime } = fs.statSync(at('shared/hard'));
    expect([mode & 0o7777, nlink, mtime.toISOString()]).toEqual([0o751, 2, '2001-02-03T04:05:06.000Z']);
    expect((await linux.attempt('rmdir moved')).output).toContain('not empty');
  });

  test('lists a large directory, and shows what the host adds', async () => {
    fs.mkdirSync(at('shared/many'));
    for (let n = 0; n < 300; n++) fs.writeFileSync(at(`shared/many/${'é'.repeat(100)}${n}`), '');
    expect(await linux.sh('ls many | sort -u | wc -l; rm -r many')).toBe('300\n');
    expect(fs.existsSync(at('shared/many'))).toBe(false);
  });

  test('leads nowhere else, and may be read-only', async () => {
    expect((await linux.attempt('cat out')).output).toContain('No such file');
    expect((await linux.attempt('mknod null c 1 3')).output).toContain('not permitted');
    await linux.sh('cd /; umount /mnt; mount -t 9p -o trans=virtio fixed /mnt; cmp /mnt/small /mnt/small');
    const { output } = await linux.attempt(
      'rm /mnt/small; echo >/mnt/small; touch /mnt/new; chmod 0 /mnt/small; umount /mnt',
    );
    expect(output.match(/Read-only file system/g)).toHaveLength(4);
  });
});

test('a virtio disk is read and written', async () => {
  await linux.sh('mkdir /v && mount -t ext2 /dev/vda /v && cp /v/small /v/copy && umount /v');
  expect(sameBytes(Buffer.concat([...readImageFile(at('third.img'), '/copy')]), SMALL)).toBe(true);
});

test('a file goes from a raw disk to a qcow2 one, and the power goes off', async () => {
  await linux.sh(`mkdir /a /b && mount -t ext2 /dev/sda /a && mount -t ext2 /dev/sdb /b &&
    cp /a/small /b/copy && echo done >/a/note && umount /a /b`);
  expect(await linux.sh('cat /sys/class/ata_device/dev1.?/xfer_mode')).toBe('XFER_UDMA_2\nXFER_UDMA_2\n');
  expect(await linux.sh('dmesg')).not.toMatch(/Call Trace|nobody cared|exception Emask|lost interrupt|timed out/);
  linux.child.stdin.write('poweroff -f\n');
  expect((await linux.finished).status).toBe(0);
  execFileSync('qemu-img', ['check', '-q', 'second.qcow2'], { cwd });
  expect(sameBytes(Buffer.concat([...readImageFile(at('second.qcow2'), '/copy')]), SMALL)).toBe(true);
  expect(Buffer.concat([...readImageFile(at('first.img'), '/note')]).toString()).toBe('done\n');
  expect(() => [...readImageFile(at('base.img'), '/copy')]).toThrow('no such file');
});
