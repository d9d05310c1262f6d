/** Serial ports and the monitor on the host's terminals, which takes Linux, perl and stty. */
import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { openPty } from '../../src/node/terminal-device.js';
import { mipsbox, start } from '../support/cli.js';
import { scratch } from '../support/files.js';
import { RESET_MALTA, SHIFTING_ECHO, tinyKernel } from '../support/tiny-kernels.js';

const echo = tinyKernel(`li $s0, 0xb80003f8\n${SHIFTING_ECHO}${RESET_MALTA}`);
const soon = (check) => vi.waitFor(check, { timeout: 60_000 });

function run(line) {
  const running = start(line.split(' '), { cwd: scratch({ echo }) });
  onTestFinished(() => void running.child.kill('SIGKILL'));
  return running;
}

/** Opens a pseudo-terminal as a terminal program does, but leaves its settings alone. */
function client(path) {
  const fd = fs.openSync(path, fs.constants.O_RDWR | fs.constants.O_NOCTTY | fs.constants.O_NONBLOCK);
  let heard = '';
  const listen = () => {
    const buffer = Buffer.alloc(4096);
    heard += buffer.toString('latin1', 0, fs.readSync(fd, buffer));
    return heard;
  };
  return {
    say: (text) => fs.writeSync(fd, text, null, 'latin1'),
    hears: (pattern) => soon(() => expect(listen()).toMatch(pattern)),
    leave: () => fs.closeSync(fd),
  };
}

test("a pty is announced in QEMU's words, passes every byte as it is, and outlasts its clients", async () => {
  const { waitFor, finished } = run('qemu-system -no-reboot -kernel echo -display none -serial pty -monitor pty');
  const [, serial] = await waitFor(/^char device redirected to (\S+) \(label serial0\)$/m);
  const [, monitor] = await waitFor(/^char device redirected to (\S+) \(label compat_monitor0\)$/m);
  for (const [said, answer] of [
    ['HAL', /^IBM$/],
    ['\x03\x09\x0c\r\x10\x12\xfe', '\x04\n\r\x0e\x11\x13\xff'],
  ]) {
    const user = client(serial);
    user.say(said);
    await user.hears(answer);
    user.leave();
  }
  const user = client(monitor);
  user.say('info status\r');
  await user.hears('VM status: running');
  user.say('quit\r');
  expect(await finished).toMatchObject({ status: 0, stderr: '' });
  user.leave();
});

test('under boot it is announced on stderr', async () => {
  const { waitFor, finished } = run('boot echo --serial pty');
  const user = client((await waitFor(/serial port 0 is on (\S+)\n/, 'stderr'))[1]);
  user.say('.');
  expect(await finished).toMatchObject({ status: 0, stdout: '' });
  user.leave();
});

test('a terminal that is named is made raw, and gets its settings back; another device is refused', async () => {
  const pty = openPty();
  onTestFinished(() => pty.destroy());
  const stty = (...args) => execFileSync('stty', ['-F', pty.name, ...args], { encoding: 'utf8' });
  stty('sane');
  const before = stty('-g');
  let heard = '';
  pty.onData = (data) => (heard += Buffer.from(data).toString());
  const { finished } = run(`qemu-system -no-reboot -kernel echo -serial ${pty.name} -monitor /dev/null`);
  await soon(() => expect(stty('-a')).toContain('-icanon'));
  pty.write(Buffer.from('HAL.'));
  expect((await finished).status).toBe(0);
  await soon(() => expect(heard).toBe('IBM'));
  expect(stty('-g')).toBe(before);
  const refused = await mipsbox('boot echo --serial /dev/zero'.split(' '), { cwd: scratch({ echo }) });
  expect(refused).toMatchObject({ status: 125, stderr: expect.stringContaining('/dev/zero is no terminal') });
});
