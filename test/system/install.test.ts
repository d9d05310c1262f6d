/** Installs the package as a stranger would, outside the checkout, and uses it with nothing on PATH but Node. */
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { ROOT } from '../support/cli.js';

const top = fs.mkdtempSync(join(tmpdir(), 'mipsbox-install-'));
const source = join(top, 'source');
afterAll(() => fs.rmSync(top, { recursive: true, force: true }));

/** Without what `npm run` has set, which would point the inner npm at the checkout. */
const hostEnv = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local|command)/.test(name)),
);
const sh = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, env: hostEnv, encoding: 'utf8', stdio: 'pipe' });

function project(name, ...packages) {
  const folder = join(top, name);
  fs.mkdirSync(folder);
  fs.writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  sh(folder, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', ...packages);
  return folder;
}

const CONSUMER = `
import { boot, type RunResult } from 'mipsbox';
const machine = boot({ clock: 'virtual' });
machine.type('echo 42 hi; poweroff\\n');
const result: RunResult = await machine.run({ instructions: 1e9 });
// @ts-expect-error The declarations are real ones.
machine.noSuchMethod?.();
console.log(result.reason, result.status, result.output.includes('\\n42 hi'));
`;

/** A loop that is hot enough to compile, and prints 705082704. */
const SUM =
  'main: li $a0, 0\n li $t0, 100000\nloop: addu $a0, $a0, $t0\n subu $t0, $t0, 1\n bnez $t0, loop\n li $v0, 1\n syscall\n li $v0, 10\n syscall\n';

async function expectToWork(folder, node) {
  const bin = fs.mkdtempSync(join(top, 'bin-'));
  fs.symlinkSync(node, join(bin, 'node'));
  const options = { cwd: folder, env: { PATH: bin }, encoding: 'utf8', timeout: 100_000 } as const;
  const command = join(folder, 'node_modules/.bin/mipsbox');
  const mipsbox = (args, input = '') => spawnSync(command, args, { ...options, input });
  const ended = (stdout) => ({ status: 0, stderr: '', stdout });

  expect(mipsbox(['boot'], 'echo hi\npoweroff\n')).toMatchObject(ended(expect.stringContaining('\nhi\r\n')));
  expect(mipsbox(['run', join(source, 'guests/os/bin/root/bin/echo'), 'one', 'two'])).toMatchObject(ended('one two\n'));
  fs.writeFileSync(join(folder, 'sum.s'), SUM);
  fs.writeFileSync(join(folder, 'sum.expected'), '705082704');
  expect(mipsbox(['run', 'sum.s'])).toMatchObject(ended('705082704'));
  expect(mipsbox(['test', 'sum.s'])).toMatchObject({ status: 0, stdout: expect.stringMatching(/^ok 1 /m) });

  const server = spawn(command, ['boot', '--web', '0'], options);
  try {
    const url = new URL(/http:\S+/.exec(String((await once(server.stderr, 'data'))[0]))[0]);
    const page = await fetch(url);
    expect([page.status, (await page.text()).includes('xterm')]).toEqual([200, true]);
  } finally {
    server.kill();
  }

  expect(spawnSync(node, ['consumer.js'], options)).toMatchObject(ended('exit 0 true\n'));
}

function compileConsumer(folder) {
  fs.writeFileSync(join(folder, 'consumer.ts'), CONSUMER);
  const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
  sh(folder, process.execPath, tsc, '--strict', '--module', 'nodenext', '--target', 'es2022', 'consumer.ts');
}

beforeAll(() => {
  // The working tree as a repository of its own, so that changes not yet committed are tested too.
  const files = sh(ROOT, 'git', 'ls-files', '--cached', '--others', '--exclude-standard', '-z').split('\0');
  for (const file of files.filter((name) => name && fs.existsSync(join(ROOT, name)))) {
    fs.mkdirSync(dirname(join(source, file)), { recursive: true });
    fs.copyFileSync(join(ROOT, file), join(source, file));
  }
  sh(source, 'git', 'init', '--quiet');
  sh(source, 'git', 'add', '.');
  sh(
    source,
    'git',
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.invalid',
    'commit',
    '--quiet',
    '--message',
    'Copy',
  );
});

describe('from a tarball', () => {
  let folder;
  let contents;
  beforeAll(() => {
    fs.symlinkSync(join(ROOT, 'node_modules'), join(source, 'node_modules'));
    const [packed] = JSON.parse(sh(source, 'npm', 'pack', '--json', '--pack-destination', top));
    contents = packed.files.map(({ path }) => path);
    folder = project('tarball', join(top, packed.filename));
    compileConsumer(folder);
  });

  test('the package holds only what it needs', () => {
    const needed =
      /^(package\.json|README\.md|LICENSE|dist\/(?!cache)|docs\/|firmware\/|guests\/(baremetal(-sparc)?|examples|first-kernel|simple|sys161|os(?!\/bin|\/obj))\/)/;
    expect(contents.filter((path) => !needed.test(path))).toEqual([]);
  });

  test.for([20, 22, 24])('boot, run, test, --web and the typed library work on Node %i', async (version) => {
    const node = join(project(`node-${version}`, `node@${version}`), 'node_modules/node/bin/node');
    expect(sh(top, node, '--version')).toMatch(`v${version}.`);
    await expectToWork(folder, node);
  });
});

test('they work from a git URL too', async () => {
  const folder = project('git', `git+${pathToFileURL(source)}`);
  compileConsumer(folder);
  await expectToWork(folder, process.execPath);
});
