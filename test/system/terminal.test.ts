import { join } from 'node:path';
import { expect, test } from 'vitest';
import { MIPSBOX, mipsbox } from '../support/cli.js';
import { scratch } from '../support/files.js';
import { onTerminal } from '../support/terminal.js';

/** Boots the mini OS on a pseudo-terminal, types each reply once its prompt has come, and then shows the terminal's modes. */
function bootOnTerminal(dialogue, { before = '', flags = '' } = {}) {
  const command = `${before} '${process.execPath}' '${MIPSBOX}' boot ${flags}; echo status $?; stty -a`;
  return onTerminal(command, dialogue);
}

test('Ctrl-C reaches the guest, Ctrl-A C opens the monitor, and Ctrl-A X quits and restores the terminal', async () => {
  const screen = await bootOnTerminal([
    ['$ ', 'cat\rping\r'],
    // The terminal's echo and then cat's copy, which shows that cat is there to be interrupted.
    ['ping\r\r\nping', '\x03'],
    ['$ ', '\x01c'],
    ['(mipsbox) ', 'continue\r'],
    ['continue', '\x01x'],
  ]);
  expect(screen).toMatch(/\^C.*paused at.*status 0.* icanon .* echo /s);
});

test('the terminal is restored after the guest powers off', async () => {
  expect(await bootOnTerminal([['$ ', 'poweroff\r']])).toMatch(/status 0.* icanon .* echo /s);
});

test("the guest learns the terminal's size and its changes, and a replay without a terminal sees the same", async () => {
  const folder = scratch();
  const recording = join(folder, 'run');
  // The recording shows when the first command has been typed, and so when it is time to resize.
  const resize = `until grep -qs '"input":"[^"]' ${recording}; do sleep 0.05; done; stty rows 40 cols 90 </dev/tty`;
  const watch = 'while [ "$(stty size)" = "$first" ]; do sleep 1; done; echo "$first, then $(stty size)"; poweroff\r';
  const screen = await bootOnTerminal([['$ ', `first="30 100"; ${watch}`]], {
    before: `stty rows 30 cols 100; (${resize}) &`,
    flags: `--append 'stty size' --record ${recording}`,
  });
  const sizes = /^30 100\r+$[^]*^30 100, then 40 90\r+$/m;
  expect(screen).toMatch(sizes);
  expect(await mipsbox(['boot', '--replay', recording])).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(sizes),
  });
});
