import { execFile, execFileSync } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { mipsbox, ROOT, start } from '../support/cli.js';
import { scratch } from '../support/files.js';
import { exchange, tcpServer } from '../support/loopback.js';
import { print, RESET_MALTA, SHIFTING_ECHO, tinyKernel } from '../support/tiny-kernels.js';

const uart = (address) => `li $s0, ${address}\n`;
const [COM1, COM2] = [uart(0xb80003f8), uart(0xb80002f8)];

const KERNELS = {
  both: tinyKernel(`${COM1}${print('one')}${COM2}${print('two\0')}${RESET_MALTA}`),
  echo: tinyKernel(`${COM1}${print('>')}${SHIFTING_ECHO}${RESET_MALTA}`),
  stuck: tinyKernel(`${COM1}${print('yz')}wait\n nop`),
  exit: tinyKernel('li $t0, 0xbf000600\n li $t1, 7\n sw $t1, 0($t0)'),
};

const argsOf = (flags) => ['qemu-system-mipsel', ...flags.split(' ')];

function qemu(flags, cwd = scratch(KERNELS)) {
  const running = start(argsOf(flags), { cwd, seconds: 100 });
  onTestFinished(() => void running.child.kill('SIGKILL'));
  return { ...running, cwd, read: (name) => fs.readFileSync(join(cwd, name), 'latin1') };
}

const soon = (check) => vi.waitFor(check, { timeout: 60_000 });

test.skipIf(process.platform === 'win32')('PATH alone switches a script over', async () => {
  const cwd = scratch({ ...KERNELS, leon: fs.readFileSync(`${ROOT}guests/examples/sparc/bin/ticks.elf`) });
  await mipsbox(['links', 'bin'], { cwd });
  const script = `qemu-system-mips -help | grep -q '^-gdb' && qemu-system-mips --version &&
    qemu-system-mipsel -nographic -no-reboot -kernel both </dev/null &&
    qemu-system-sparc -M leon3_generic -display none -serial file:log -icount shift=4,sleep=off -kernel leon`;
  const { stdout } = await promisify(execFile)('sh', ['-c', script], {
    cwd,
    env: { PATH: `${cwd}/bin:${process.env.PATH}` },
  });
  expect(stdout).toMatch(/^QEMU emulator version 7\.2\.0 \(mipsbox .*\)\none$/);
  expect(fs.readFileSync(join(cwd, 'log'), 'utf8')).toMatch(/tick/);
});

describe('exit statuses', () => {
  test.each([
    ['-kernel missing', 'cannot read missing'],
    ['-nographic', 'give -kernel'],
    ['-kernel both -m 4G', 'give -m '],
    ['-kernel both -serial file:both', 'would overwrite the program both'],
    ['-kernel both -M mipssim -hda both', 'takes no disk'],
    ['-kernel both -nic model=e1000', 'no e1000 card; use pcnet'],
  ])('%s is refused with 1', async (flags, complaint) => {
    expect(await qemu(flags).finished).toMatchObject({ status: 1, stderr: expect.stringContaining(complaint) });
  });

  test('a kernel of the other byte order is refused', async () => {
    const { status, stderr } = await mipsbox(['qemu-system-mips', '-kernel', 'both'], { cwd: scratch(KERNELS) });
    expect([status, stderr]).toEqual([1, expect.stringContaining('qemu-system-mipsel little-endian')]);
  });

  test("a guest's own comes through", async () => {
    expect((await qemu('-kernel exit -no-shutdown').finished).status).toBe(7);
  });

  test('a reset starts the guest again, until a signal ends the run with 0 and removes the pid file', async () => {
    const { waitFor, finished, read, cwd, child } = qemu('-nographic -kernel both -pidfile pid');
    await waitFor(/oneoneone/);
    expect(read('pid')).toBe(`${child.pid}\n`);
    child.kill('SIGTERM');
    expect([(await finished).status, fs.existsSync(join(cwd, 'pid'))]).toEqual([0, false]);
  });

  test('a guest that is stuck is reported, and waits for Ctrl-A X from a pipe', async () => {
    const { waitFor, finished, child } = qemu('-nographic -kernel stuck');
    await waitFor(/every interrupt is masked[^]*waits to be stopped/, 'stderr');
    expect(child.exitCode).toBeNull();
    child.stdin.write('\x01x');
    expect(await finished).toMatchObject({ status: 0, stdout: 'yz' });
  });
});

test('a stuck guest is reported once, is still running to the monitor, and is not called silent if it has a log', async () => {
  const { waitFor, finished, child } = qemu('-kernel stuck -serial file:log -monitor stdio');
  await waitFor(/waits to be stopped/, 'stderr');
  child.stdin.write('info status\nquit\n');
  const { stdout, stderr } = await finished;
  expect([stderr.match(/waits to be stopped|nothing has been printed/g), stdout]).toEqual([
    ['waits to be stopped'],
    expect.stringContaining('status: running'),
  ]);
});

describe('serial ports', () => {
  test('each goes where it is sent, and a log is replaced on the next run', async () => {
    const first = qemu('-no-reboot -kernel both -chardev stdio,id=c,logfile=copy -serial chardev:c -serial file:log');
    expect((await first.finished).stdout).toBe('one');
    expect([first.read('copy'), first.read('log')]).toEqual(['one', 'two\0']);
    expect((await qemu('-no-reboot -kernel both -serial file:log -serial stdio', first.cwd).finished).stdout).toBe(
      'two\0',
    );
    expect(first.read('log')).toBe('one');
  });

  test('a log may be added to', async () => {
    const cwd = scratch({ ...KERNELS, log: 'earlier ', copy: 'earlier ' });
    const { finished, read } = qemu(
      '-no-reboot -kernel both -chardev file,id=c,path=log,append=on,logfile=copy,logappend=on -serial chardev:c',
      cwd,
    );
    expect([(await finished).status, read('log'), read('copy')]).toEqual([0, 'earlier one', 'earlier one']);
  });

  test('Ctrl-A reaches the guest unless the monitor shares the port', async () => {
    const options = { cwd: scratch(KERNELS), input: 'a\x01\x01b.' };
    expect((await mipsbox(argsOf('-no-reboot -kernel echo -serial stdio'), options)).stdout).toBe('>b\x02\x02c');
    expect((await mipsbox(argsOf('-no-reboot -kernel echo -serial mon:stdio'), options)).stdout).toBe('>b\x02c');
  });

  test('a server waits for its client, and a recording keeps what that sent', async () => {
    const { waitFor, finished, cwd } = qemu('-no-reboot -kernel echo -display none -serial tcp::0,server --record run');
    const [, port] = await waitFor(/waiting for a connection on 127\.0\.0\.1:(\d+)/, 'stderr');
    expect((await exchange(Number(port), 'HAL.')).toString()).toBe('>IBM');
    expect((await finished).status).toBe(0);
    expect((await mipsbox('boot --replay run --serial file:log'.split(' '), { cwd })).status).toBe(0);
    expect(fs.readFileSync(join(cwd, 'log'), 'utf8')).toBe('>IBM');
  });

  test('a signal ends the wait for a client', async () => {
    const { waitFor, finished, child } = qemu('-kernel echo -serial tcp::0,server=on');
    await waitFor(/waiting/, 'stderr');
    child.kill('SIGTERM');
    expect((await finished).status).toBe(0);
  });

  test("Telnet's commands do not reach the guest", async () => {
    const { waitFor } = qemu('-no-reboot -kernel echo -serial telnet::0,server');
    const [, port] = await waitFor(/:(\d+)\n/, 'stderr');
    const answer = await exchange(Number(port), Buffer.from('\xff\xfd\x01a\xff\xfa\x18z\xff\xf0\xfe.', 'latin1'));
    expect(answer.toString('latin1')).toMatch(/^(\xff..){4}>b\xff\xff$/s);
  });

  test('a client connects, or says why it cannot', async () => {
    let heard;
    const server = await tcpServer((socket) => (heard = socket.end('a.').toArray()));
    const flags = `-no-reboot -kernel echo -serial tcp:127.0.0.1:${server.port}`;
    expect((await qemu(flags).finished).status).toBe(0);
    expect(Buffer.concat(await heard).toString()).toBe('>b');
    expect((await qemu(`${flags},server`).finished).stderr).toContain('address already in use');
    server.close();
    expect(await qemu('-kernel echo -serial unix:absent').finished).toMatchObject({
      status: 1,
      stderr: /cannot connect to absent/,
    });
  });

  test.skipIf(process.platform === 'win32')('a pair of named pipes', async () => {
    const cwd = scratch(KERNELS);
    execFileSync('mkfifo', ['p.in', 'p.out'], { cwd });
    qemu('-no-reboot -kernel echo -serial pipe:p', cwd);
    const output = fs.promises.readFile(join(cwd, 'p.out'), 'utf8');
    await fs.promises.writeFile(join(cwd, 'p.in'), 'ab.');
    expect(await output).toBe('>bc');
  });
});

describe('the monitor and gdb', () => {
  test("a monitor on a socket takes QEMU's commands", async () => {
    const { cwd, waitFor, finished } = qemu(
      '-S -no-reboot -no-shutdown -kernel both -nographic -monitor unix:m,server,nowait -pidfile pid',
    );
    await soon(() => fs.statSync(join(cwd, 'pid')));
    const socket = connect(join(cwd, 'm')).setEncoding('utf8');
    let said = '';
    socket.on('data', (text) => (said += text)).write('info status\ninfo registers\nx/2i 0x80100000\ncont\n');
    await waitFor(/one/);
    socket.write('info status\nsystem_reset\nc\n');
    await waitFor(/oneone/);
    socket.write('quit\n');
    expect((await finished).status).toBe(0);
    expect(said).toMatch(/^QEMU .* monitor[^]*status: paused\r[^]*80100000[^]*lui[^]*paused \(shutdown\)/);
  });

  test('with the serial port elsewhere, -nographic puts the monitor on stdio', async () => {
    const { child, finished } = qemu('-nographic -serial null -kernel echo');
    child.stdin.write('stop\ninfo status\nquit\n');
    expect(await finished).toMatchObject({ status: 0, stdout: expect.stringContaining('(qemu) VM status: paused') });
  });

  test.each(['', ' -S'])('gdb attaches%s, and its kill ends the run', async (flag) => {
    const { waitFor, finished } = qemu(`-nographic -kernel echo -gdb tcp::0${flag}`);
    const [, port] = await waitFor(/target remote 127\.0\.0\.1:(\d+)/, 'stderr');
    if (!flag) await waitFor(/>/);
    const socket = connect(Number(port), '127.0.0.1')
      .setEncoding('latin1')
      .on('error', () => {});
    socket.write('+$?#3f');
    for (let said = ''; !/\$[ST]\d\d/.test(said);) said += (await once(socket, 'data'))[0];
    socket.end('+$k#6b');
    expect(await finished).toMatchObject({ status: 0, stdout: flag ? '' : '>' });
  });
});

test('a ROM boots in either word order', async () => {
  // lui t0, 0xbf00; li t1, 9; sw t1, 0x600(t0)
  const rom = Buffer.from('3c08bf0024090009ad090600', 'hex');
  for (const bytes of [rom, Buffer.from(rom).swap32()]) {
    expect((await qemu('-bios rom --timeout 60', scratch({ rom: bytes })).finished).status).toBe(9);
  }
});

test.each([
  ['mipsel -M malta', 'kernel'],
  ['mipsel -M mipssim', 'kernel and ROM'],
  ['mipsel -M mips', 'kernel and ROM'],
])('given a kernel and a ROM, qemu-system-%s starts at the kernel, and has loaded the %s', async (board, loaded) => {
  const kernel = tinyKernel('li $t0, 0xbfc00020\n lw $s1, 0($t0)\n .globl done\ndone: nop');
  const flags = `qemu-system-${board} -kernel kernel -bios rom --until done --timeout 60 --dump-state -`;
  const { status, stderr } = await mipsbox(flags.split(' '), { cwd: scratch({ kernel, rom: Buffer.alloc(64, 0x5a) }) });
  expect([status, /5a5a5a5a|1515870810/.test(stderr)]).toEqual([0, loaded.includes('ROM')]);
});

test.each(['-sparc -M leon3_generic', ''])(
  'given a LEON3 kernel and a ROM, qemu-system%s starts in the ROM',
  async (board) => {
    const leon = fs.readFileSync(`${ROOT}guests/examples/sparc/bin/ticks.elf`);
    const cwd = scratch({ leon, rom: Buffer.from('01000000'.repeat(8), 'hex') });
    const flags = `qemu-system${board} -kernel leon -bios rom --until 0x10 --max-instructions 10`;
    expect((await mipsbox(flags.split(' '), { cwd })).status).toBe(0);
  },
);

describe.skipIf(process.platform === 'win32')('-daemonize', () => {
  test('returns, and lets go of its streams, once the ports are open', async () => {
    const { finished, read, cwd } = qemu(
      '-daemonize -no-reboot -kernel echo -serial unix:s,server,nowait -pidfile pid --timeout 100',
    );
    expect(await finished).toMatchObject({ status: 0, stdout: '', stderr: '' });
    expect(process.kill(Number(read('pid')), 0)).toBe(true);
    expect(Buffer.concat(await connect(join(cwd, 's')).end('HAL.').toArray()).toString()).toMatch(/IBM$/);
    await soon(() => expect(fs.existsSync(join(cwd, 'pid'))).toBe(false));
  });

  test.each([
    ['-kernel missing', 'cannot read missing'],
    ['-kernel echo -serial unix:absent', 'cannot connect to absent'],
  ])('reports the failure of %s', async (flags, complaint) => {
    expect(await qemu(`-daemonize ${flags}`).finished).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(complaint),
    });
  });
});

test.each([
  ['-drive file=disk', []],
  ['-drive file=disk,if=virtio', []],
  ['-drive file=flash,if=pflash', []],
  ['-virtfs local,path=share,mount_tag=mine,security_model=none', ['--share', 'share']],
])('a snapshot that was made with %s is restored', async (flags, grants) => {
  const cwd = scratch({ ...KERNELS, disk: Buffer.alloc(4096), flash: Buffer.alloc(4 << 20), 'share/note': '' });
  const saved = await qemu(`-no-reboot -kernel both ${flags} --max-instructions 1 --save snapshot`, cwd).finished;
  expect(saved).toMatchObject({ status: 124, stdout: '' });
  expect(await mipsbox(['boot', '--restore', 'snapshot', ...grants], { cwd })).toMatchObject({
    status: 0,
    stdout: 'one',
  });
});

test.each([
  ['-m 32', 'one'],
  ['-serial null -serial stdio', 'two\0'],
  ['-M mipssim', ''],
])("a run that was saved or recorded with %s keeps that over QEMU's defaults", async (flags, stdout) => {
  const cwd = scratch(KERNELS);
  const run = (more) => qemu(more, cwd).finished;
  const shape = `-no-reboot -kernel both ${flags} --max-instructions 1 --save snapshot`;
  expect(await run(shape)).toMatchObject({ status: 124, stdout: '' });
  expect(await run('--restore snapshot --max-instructions 1000 --record log')).toMatchObject({
    status: stdout ? 0 : 124,
    stdout,
  });
  expect(await run('--restore snapshot --replay log')).toMatchObject({ status: 0, stdout });
});

test.each([
  ['-drive file=disk', true],
  ['-pflash flash', true],
  ['-drive file=disk,snapshot=on', false],
  ['-drive file=disk,if=virtio,readonly=on', false],
  ['-pflash flash -hda disk -snapshot', false],
])('with %s, whether a recording warns that its files may change is %s', async (flags, warns) => {
  const cwd = scratch({ ...KERNELS, disk: Buffer.alloc(4096), flash: Buffer.alloc(4 << 20) });
  const { status, stderr } = await qemu(`-no-reboot -kernel both ${flags} --record log`, cwd).finished;
  expect([status, stderr.includes('keep a copy')]).toEqual([0, warns]);
});

test("with a kernel, the boot ROM shows the flash beyond the loader's code", async () => {
  const show = (address) => `li $t0, ${address}\n jal putc\n lbu $a0, 0($t0)\n`;
  const kernel = tinyKernel(`${COM1}${show(0xbfc01000)}${show(0xbfffffff)}${show(0xbfc00003)}${RESET_MALTA}`);
  const cwd = scratch({ kernel, flash: Buffer.alloc(4 << 20, 'abcd') });
  expect(await qemu('-no-reboot -kernel kernel -pflash flash', cwd).finished).toMatchObject({ stdout: 'ad\x10' });
});

test('a replay tells the kernel the name that it had, wherever the recording has moved', async () => {
  // It prints argv[0].
  const kernel = tinyKernel(`${COM1}lw $s1, 0($a1)
    next: lbu $a0, 0($s1)\n beqz $a0, over\n addiu $s1, $s1, 1\n jal putc\n nop\n b next\n nop\nover: ${RESET_MALTA}`);
  const cwd = scratch({ 'made/out/kernel': kernel });
  const recorded = await qemu('-no-reboot -kernel ./out/kernel --record run', join(cwd, 'made')).finished;
  expect(recorded).toMatchObject({ status: 0, stdout: './out/kernel' });
  fs.renameSync(join(cwd, 'made'), join(cwd, 'moved'));
  for (const named of [[], ['moved/out/kernel']]) {
    const replayed = await mipsbox(['boot', ...named, '--replay', 'moved/run'], { cwd });
    expect(replayed).toMatchObject({ status: 0, stdout: './out/kernel' });
  }
});
