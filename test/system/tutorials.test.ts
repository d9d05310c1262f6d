/**
 * Follows each tutorial as a reader would, in an empty folder. An `sh` block is run, and a `text` block is a part of what
 * the last one printed. A `console` block needs a person. Any other is a file, named by the comment on its first line.
 */
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, test } from 'vitest';
import { MIPSBOX, ROOT } from '../support/cli.js';
import { scratch } from '../support/files.js';

/** A line of three dots stands for any lines, and addresses move when Debian updates the C library. */
const patternOf = (block) =>
  new RegExp(
    block
      .replace(/[$()*+.?[\\\]^{|}]/g, '\\$&')
      .replace(/^(\\\.){3}\n/gm, '(?:.*\n)*')
      .replace(/0x004[\da-f]{5}/g, '0x[\\da-f]{8}'),
  );

test.for([
  { name: 'first-program', outputs: 5 },
  { name: 'running-backwards', outputs: 4 },
  { name: 'cross-tests', outputs: 5 },
  { name: '../teaching', outputs: 2 },
])('the tutorial $name prints what it says', ({ name, outputs }) => {
  const [cwd, bin] = [scratch(), scratch()];
  writeFileSync(join(bin, 'mipsbox'), `#!/bin/sh\nexec '${process.execPath}' '${MIPSBOX}' "$@"\n`, { mode: 0o755 });
  // The real QEMU is installed too, and must not be what makes a tutorial work.
  for (const qemu of ['qemu-mips', 'qemu-mipsel'])
    writeFileSync(join(bin, qemu), '#!/bin/sh\nexit 1\n', { mode: 0o755 });
  const env = { ...process.env, PATH: bin + delimiter + process.env.PATH };

  const page = readFileSync(`${ROOT}docs/tutorials/${name}.md`, 'utf8');
  let printed = '';
  let compared = 0;
  for (const [, kind, block] of page.matchAll(/^```(\w+)\n(.*?)^```$/gms)) {
    if (kind === 'sh') {
      const run = spawnSync('bash', ['-e', '-c', `exec 2>&1\n${block}`], {
        cwd,
        env,
        encoding: 'utf8',
        timeout: 200_000,
      });
      printed = run.stdout.replaceAll('\r', '');
      expect(run.status, block + printed).toBe(0);
      expect(printed).not.toMatch(/warning|^error:/m);
    } else if (kind === 'text') {
      expect(printed).toMatch(patternOf(block));
      compared++;
    } else if (kind !== 'console') {
      writeFileSync(join(cwd, /^(?:\/\*|#) (\S+)/.exec(block)[1]), block);
    }
  }
  expect(compared).toBe(outputs);
});
