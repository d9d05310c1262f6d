import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { OpenFiles, Whence } from '../../src/hosted/open-files.js';
import { Machine } from '../../src/machine/machine.js';
import { createSandbox, guestPath } from '../../src/node/sandbox.js';

let top, work, sandbox;
const inWork = (name) => `${guestPath(work)}/${name}`;
const CREATE = { write: true, create: true };

function read(path) {
  const file = sandbox.open(path, { read: true });
  const text = new TextDecoder().decode(file.read(0, 100));
  file.close();
  return text;
}

beforeEach(() => {
  top = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'mipsbox-sandbox-')));
  work = join(top, 'work');
  for (const folder of ['work/sub/deep', 'work-2', 'root/lib']) fs.mkdirSync(join(top, folder), { recursive: true });
  for (const file of ['private', 'work/mine', 'work-2/other', 'root/lib/libc']) fs.writeFileSync(join(top, file), file);
  sandbox = createSandbox({ dirs: [work], sysroot: join(top, 'root') });
});

afterEach(() => fs.rmSync(top, { recursive: true }));

describe('the sandbox', () => {
  test.each(['mine', 'new'])('opens %s whatever the mode that it is to be made with', (name) => {
    const file = sandbox.open(inWork(name), { ...CREATE, mode: 0xffff_fe00 + 0o600 });
    expect(file.status().mode & 0o7000).toBe(0);
    file.close();
  });

  test('shows a --dir folder in place and the sysroot at /', () => {
    expect(read(inWork('sub/../mine'))).toBe('work/mine');
    expect(read('/../lib/libc')).toBe('root/lib/libc');
    expect(sandbox.list(guestPath(top)).map(({ path }) => path)).toEqual([
      guestPath(join(top, 'root')),
      guestPath(work),
    ]);
    expect(sandbox.hint()).toBeUndefined();
  });

  test.each(['../private', 'sub/../../private', '../work-2/other'])('hides %s', (name) => {
    expect(() => read(inWork(name))).toThrow('ENOENT');
  });

  test('follows links inside, and none that lead out', () => {
    fs.symlinkSync('mine', join(work, 'inside'));
    fs.symlinkSync('../private', join(work, 'relative'));
    fs.symlinkSync(join(top, 'private'), join(work, 'absolute'));
    fs.symlinkSync(top, join(work, 'folder'));
    fs.symlinkSync('../new', join(work, 'dangling'));
    fs.symlinkSync('loop', join(work, 'loop'));
    expect(read(inWork('inside'))).toBe('work/mine');
    for (const name of ['relative', 'absolute', 'folder/private']) expect(() => read(inWork(name))).toThrow('ENOENT');
    expect(() => sandbox.open(inWork('dangling'), CREATE)).toThrow('EACCES');
    expect(() => sandbox.change(inWork('relative'), { mode: 0 })).toThrow('ENOENT');
    expect(() => sandbox.change(inWork('relative'), { mode: 0 }, false)).toThrow('EOPNOTSUPP');
    expect(() => read(inWork('loop'))).toThrow('ELOOP');
    expect(fs.existsSync(join(top, 'new'))).toBe(false);
  });

  test('keeps the sysroot as it is', () => {
    for (const change of [
      () => sandbox.open('/lib/libc', { write: true }),
      () => sandbox.open('/lib/libc', { read: true, truncate: true }),
      () => sandbox.open('/lib/new', CREATE),
      () => sandbox.makeDirectory('/lib/new', 0o755),
      () => sandbox.unlink('/lib/libc'),
      () => sandbox.rename('/lib/libc', inWork('libc')),
      () => sandbox.rename(inWork('mine'), '/lib/libc'),
      () => sandbox.change('/lib/libc', { mode: 0 }),
    ]) {
      expect(change).toThrow('EROFS');
    }
    expect(() => sandbox.link('/lib/libc', inWork('libc'))).toThrow('EXDEV');
  });

  test('does not let the way to a mounted folder be moved', () => {
    sandbox = createSandbox({ dirs: [work, join(work, 'sub/deep')] });
    expect(() => sandbox.rename(inWork('sub'), inWork('moved'))).toThrow('EBUSY');
    expect(() => sandbox.removeDirectory(inWork('sub/deep'))).toThrow('EBUSY');
  });

  test('finds a deep path again with one look at the host, and notices a link that has been put on its way', () => {
    const deep = Array(30).fill('d').join('/');
    fs.mkdirSync(join(work, deep), { recursive: true });
    fs.mkdirSync(join(top, 'work-2', deep), { recursive: true });
    sandbox.find(inWork(deep));
    const status = vi.spyOn(sandbox.host, 'status');
    sandbox.find(inWork(deep));
    expect(status).toHaveBeenCalledOnce();
    fs.renameSync(join(work, 'd'), join(work, 'old'));
    fs.symlinkSync(join(top, 'work-2/d'), join(work, 'd'));
    expect(() => sandbox.find(inWork(deep))).toThrow('ENOENT');
  });

  test.runIf(process.platform === 'linux')('holds if a folder becomes a link between the check and the use', () => {
    const { open } = sandbox.host;
    sandbox.host.open = (...args) => {
      fs.renameSync(join(work, 'sub'), join(work, 'old'));
      fs.symlinkSync(join(top, 'work-2'), join(work, 'sub'));
      return open(...args);
    };
    expect(() => sandbox.open(inWork('sub/new'), CREATE)).toThrow(/ENOENT|ENOTDIR/);
    expect(fs.readdirSync(join(top, 'work-2'))).toEqual(['other']);
  });

  test('makes no set-user-ID file', () => {
    sandbox.open(inWork('new'), { ...CREATE, mode: 0o4755 }).close();
    sandbox.change(inWork('mine'), { mode: 0o6755 });
    for (const name of ['new', 'mine']) expect(fs.statSync(join(work, name)).mode & 0o7000).toBe(0);
  });

  test('names the --dir that would have helped, and only then', () => {
    expect(() => read(inWork('absent'))).toThrow('ENOENT');
    expect(() => read(inWork('../absent'))).toThrow('ENOENT');
    expect(sandbox.hint()).toBeUndefined();
    expect(() => sandbox.open(inWork('../work-2/new'), CREATE)).toThrow('ENOENT');
    expect(sandbox.hint()).toContain(`--dir ${guestPath(top)}/work-2 would allow it`);
    expect(() => read('package.json')).toThrow('ENOENT');
    expect(sandbox.hint()).toContain('package.json; --dir . would allow it');
  });

  test('refuses a --dir that is no folder', () => {
    expect(() => createSandbox({ dirs: [join(top, 'absent')] })).toThrow('no such folder');
    expect(() => createSandbox({ dirs: [join(top, 'private')] })).toThrow('name its folder');
  });
});

test('open files keep their positions in their state, and open again when it is restored', () => {
  const machine = new Machine({ ramBytes: 0, bigEndian: true });
  const files = new OpenFiles(machine, sandbox);
  const number = files.open(inWork('mine'), { read: true });
  expect(number).toBe(3);
  expect(files.seek(number, -4, Whence.end)).toBe(5);
  expect(() => files.write(number, new Uint8Array(1))).toThrow('EBADF');
  const saved = structuredClone(files.state);
  files.close(number);
  expect(() => files.read(number, 1)).toThrow('EBADF');
  Object.assign(files.state, saved);
  files.restored();
  expect(new TextDecoder().decode(files.read(number, 100))).toBe('mine');
  machine.close();
});
