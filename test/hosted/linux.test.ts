import * as fs from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { callName } from '../../src/hosted/linux/call-names.js';
import { CALLS } from '../../src/hosted/linux/calls/index.js';
import { guestPath } from '../../src/node/sandbox.js';
import { wordBytes } from '../support/elf-builder.js';
import { scratch } from '../support/files.js';
import { DATA, linuxProcess, numberOf, TEXT } from '../support/linux.js';

const MEGABYTE = 1 << 20;
const [READ_WRITE, PRIVATE_ANONYMOUS, MAP_FIXED, O_CREAT_WRONLY] = [3, 0x802, 0x10, 0x101];

describe.each([true, false])('a new process, big-endian %s', (bigEndian) => {
  test.each(['', 'a', 'abcdefg'])('has an aligned stack that holds the argument "%s"', (argument) => {
    const { cpu } = linuxProcess({ bigEndian, argv: ['guest', argument], env: { A: 'é' } });
    const sp = cpu.gpr[29];
    const [argc, , second, endOfArguments, variable, endOfEnvironment] = cpu.process.memory.words(sp, 6);
    expect([sp % 16, argc, endOfArguments, endOfEnvironment]).toEqual([0, 2, 0, 0]);
    expect([second, variable].map((address) => cpu.process.memory.path(address))).toEqual([argument, 'A=é']);
  });
});

describe('system calls', () => {
  test('all have a number', () => {
    expect(Object.keys(CALLS).filter((name) => callName(numberOf(name)) !== name)).toEqual([]);
  });

  test('that are unsupported fail with ENOSYS and are named once', () => {
    const { call, seen, cpu } = linuxProcess();
    expect([call('ptrace'), call('ptrace'), call('keyctl')]).toEqual(['ENOSYS', 'ENOSYS', 'ENOSYS']);
    expect(seen.warnings).toEqual([expect.stringContaining('ptrace'), expect.stringContaining('keyctl')]);
    expect(cpu.kernel.statistics()).toEqual({ unsupportedCalls: { ptrace: 2, keyctl: 1 } });
  });

  test('that came after the first release are missing again in a replay of its recordings', () => {
    const attempts = ({ call }) => [
      call('socket', 1, 2, 0),
      call('epoll_create1', 0),
      call('eventfd', 0),
      call('clone', 18, 0),
    ];
    expect(attempts(linuxProcess({ linuxCalls: 1 }))).toEqual(['ENOSYS', 'ENOSYS', 3, 'ENOSYS']);
    expect(attempts(linuxProcess())).toEqual([3, 4, 5, 101]);
  });

  test('that the first release had answer in such a replay as they did then', () => {
    const attempts = ({ call }) => [
      call('membarrier', 0, 0),
      call('mlock', 0x5000_0000, 1),
      call('madvise', TEXT, 4096, 99),
      call('readahead', 1),
      call('prctl', 39, 0, 0),
      ...['/proc/self/maps', '/proc/self/stat', '/proc/meminfo'].map((path) => call('access', path, 0)),
    ];
    expect(attempts(linuxProcess({ linuxCalls: 1 }))).toEqual([0, 0, 0, 0, 'EINVAL', 0, 'ENOENT', 'ENOENT']);
    expect(attempts(linuxProcess())).toEqual([0x1f, 'ENOMEM', 'EINVAL', 'EBADF', 0, 0, 0, 0]);
  });

  test("tell a time that is not behind the host's, however long the loading took", async () => {
    const { machine } = linuxProcess({ clock: 'real' });
    await new Promise((resolve) => setTimeout(resolve, 20));
    machine.clock.resume();
    const host = Date.now();
    expect(machine.clock.dateMs()).toBeGreaterThanOrEqual(host);
  });

  test('are traced with their paths and errors', () => {
    const { call, machine } = linuxProcess();
    const lines = [];
    machine.systemCallObservers.add((line) => lines.push(line));
    call('syscall', numberOf('access'), '/none\x1b', 4);
    expect(lines).toEqual(['access("/none\\x1b", 4) = -1 ENOENT']);
  });

  test('refuse bad pointers', () => {
    const { call, seen } = linuxProcess();
    expect([call('write', 1, 0, 1), call('write', 1, 0x80000000, 1), call('uname', TEXT)]).toEqual(
      Array(3).fill('EFAULT'),
    );
    expect(call('write', 1, DATA + 0xfffe, 9)).toBe(2);
    expect(seen.output).toBe('\0\0');
  });

  test('survive any arguments', () => {
    const work = scratch({ file: 'contents' });
    const { call, machine } = linuxProcess({ dirs: [work], memory: 16 * MEGABYTE });
    const paths = [
      '',
      '/',
      '/dev/zero',
      '/proc/self/maps',
      ...['', '/file', '/new', '/..'].map((name) => guestPath(work) + name),
    ];
    const edges = [-100, -1, 0x1000, 0x2000, 0x10000, 0x7fffffff, -0x80000000, DATA, DATA + 0xffff, 0x10900, 0x50f00];
    const argument = fc.oneof(fc.integer({ min: 0, max: 8 }), fc.constantFrom(...edges), fc.constantFrom(...paths));
    const step = fc.tuple(fc.constantFrom(...Object.keys(CALLS)), fc.array(argument, { minLength: 6, maxLength: 6 }));
    for (const [name, args] of fc.sample(step, { seed: 3, numRuns: 10_000 })) {
      const result = call(name, ...args);
      expect(result, `${name}(${args})`).toBeDefined();
      if (typeof result !== 'object') continue;
      machine.reset();
      call('open', `${guestPath(work)}/file`, 2);
    }
  });
});

test('a bad address is reported as a fault, and a system call as a call', () => {
  const { machine, cpu, call } = linuxProcess();
  const kinds = [];
  cpu.exceptionObservers.add(({ kind }) => kinds.push(kind));
  call('getpid');
  cpu.jump(0);
  expect(machine.run(1)).toMatchObject({ status: 139 });
  expect(kinds).toEqual(['call', 'fault']);
});

describe('memory', () => {
  const map = (call, size, protection = READ_WRITE) => call('mmap2', 0, size, protection, PRIVATE_ANONYMOUS, -1, 0);

  test('runs out at the limit, and comes back', () => {
    const { call } = linuxProcess({ memory: 8 * MEGABYTE });
    const first = map(call, 6 * MEGABYTE);
    expect(map(call, 6 * MEGABYTE)).toBe('ENOMEM');
    expect(call('mremap', first, 6 * MEGABYTE, 9 * MEGABYTE, 1)).toBe('ENOMEM');
    const heap = call('brk', 0);
    expect(call('brk', heap + 6 * MEGABYTE)).toBe(heap);
    const reserved = map(call, 100 * MEGABYTE, 0);
    expect(call('mprotect', reserved, 6 * MEGABYTE, READ_WRITE)).toBe('ENOMEM');
    expect(call('munmap', first, 6 * MEGABYTE)).toBe(0);
    expect(call('mprotect', reserved, 6 * MEGABYTE, READ_WRITE)).toBe(0);
    expect(call('mprotect', first, 4096, READ_WRITE)).toBe('ENOMEM');
  });

  test('never overlaps, and reuses gaps as zeros', () => {
    const { call, cpu } = linuxProcess();
    const [upper, lower] = [map(call, 0x3000), map(call, 0x1000)];
    expect(lower + 0x1000).toBe(upper);
    call('uname', upper + 0x1000);
    call('munmap', upper + 0x1000, 0x1000);
    expect(map(call, 0x2000)).toBe(lower - 0x2000);
    expect(map(call, 0x1000)).toBe(upper + 0x1000);
    expect(cpu.readWord(upper + 0x1000)).toBe(0);
    expect(map(call, 0x7f000000)).toBe('ENOMEM');
    expect(call('mmap2', 0, 0x1000, READ_WRITE, PRIVATE_ANONYMOUS | MAP_FIXED, -1, 0)).toBe('EPERM');
  });

  test('that is shared with a file reaches it when the machine closes', () => {
    const work = scratch({ file: 'x'.repeat(400) });
    const { call, machine } = linuxProcess({ dirs: [work] });
    const fd = call('open', `${guestPath(work)}/file`, 2);
    const address = call('mmap2', 0, 4096, READ_WRITE, 1, fd, 0);
    call('close', fd);
    call('uname', address + 2);
    machine.close();
    expect(fs.readFileSync(join(work, 'file'), 'latin1')).toMatch(/^xxLinux[^]{385}x{8}$/);
  });
});

test('the sandbox holds through descriptors, links and the working folder', () => {
  const top = scratch({ private: 'secret', 'work/mine': 'mine' });
  const { call } = linuxProcess({ dirs: [join(top, 'work')] });
  const work = call('open', `${guestPath(top)}/work`, 0);
  expect(call('openat', work, 'mine', 0)).toBe(4);
  expect(call('openat', work, '../private', 0)).toBe('ENOENT');
  expect(call('symlinkat', `${guestPath(top)}/private`, work, 'link')).toBe(0);
  expect(call('openat', work, 'link', 0)).toBe('ENOENT');
  expect(call('linkat', work, 'link', work, 'hard', 0x400)).toBe('ENOENT');
  expect([call('fchdir', work), call('chdir', '..')]).toEqual([0, 0]);
  expect(call('open', 'private', O_CREAT_WRONLY, 0o644)).toBe('EACCES');
  expect(call('truncate', 'private', 0)).toBe('ENOENT');
  expect([call('open', '/proc/self/mounts', 0), call('open', `/proc/self/root${guestPath(top)}/private`, 0)]).toEqual([
    'ENOENT',
    'ENOENT',
  ]);
  expect([call('open', '/proc/self/cwd/private', 0), call('open', `/dev/fd/${work}/../private`, 0)]).toEqual([
    'ENOENT',
    'ENOENT',
  ]);
  expect(fs.readFileSync(join(top, 'private'), 'utf8')).toBe('secret');
  expect(call('exit_group', 1)).toMatchObject({ status: 1, message: expect.stringContaining('would allow it') });
});

describe('the virtual clock', () => {
  test('repeats time and random bytes, and skips a sleep', () => {
    const [first, second] = [1, 2].map(() => {
      const { call, cpu, text } = linuxProcess();
      cpu.writeVirtual(DATA, wordBytes([3600, 0]));
      call('nanosleep', DATA, 0);
      call('clock_gettime', 0, DATA);
      call('getrandom', DATA + 8, 32, 0);
      return { seconds: cpu.readWord(DATA), bytes: text(40) };
    });
    expect(first).toEqual(second);
    expect(first.seconds).toBe(Date.UTC(2000, 0, 1, 1) / 1000);
    expect(new Set(first.bytes.slice(8)).size).toBeGreaterThan(20);
  });

  test('ends a sleep that nothing can wake', () => {
    expect(linuxProcess().call('pause')).toMatchObject({
      reason: 'stuck',
      message: expect.stringContaining('waits in pause'),
    });
  });
});

describe('the standard input', () => {
  const TERMINAL = { streams: ['terminal', 'terminal', 'terminal'] };
  const [TCGETS, TCSETS] = [0x540d, 0x540e];

  test('blocks as a pipe until bytes come, and cannot seek', () => {
    const { call, finish, type, text, machine } = linuxProcess();
    expect([call('lseek', 0, 0, 0), call('ioctl', 0, TCGETS, DATA)]).toEqual(['ESPIPE', 'ENOTTY']);
    expect(call('read', 0, DATA, 9)).toEqual({ reason: 'idle', until: Infinity });
    type('a\r');
    expect(text(finish())).toBe('a\r');
    machine.console.endInput();
    expect(call('read', 0, DATA, 9)).toBe(0);
  });

  test('seeks as a file', () => {
    const { call, type, text, machine } = linuxProcess({ streams: ['file', 'pipe', 'pipe'] });
    type('abcdef');
    machine.console.endInput();
    expect([call('read', 0, DATA, 9), call('lseek', 0, -2, 1)]).toEqual([6, 4]);
    expect(text(call('read', 0, DATA, 9))).toBe('ef');
  });

  test('on a terminal is echoed, edited and read by the line', () => {
    const { call, finish, type, text, seen } = linuxProcess(TERMINAL);
    type('gone\x15one twX\x7f');
    expect(call('read', 0, DATA, 99)).toMatchObject({ reason: 'idle' });
    type('o\rnext\r\x04');
    expect(text(finish())).toBe('one two\n');
    expect(text(call('read', 0, DATA, 99))).toBe('next\n');
    expect(call('read', 0, DATA, 99)).toBe(0);
    expect(seen.output).toBe(`gone${'\b \b'.repeat(4)}one twX\b \bo\nnext\n`);
  });

  test('on a terminal gives SIGINT for Ctrl-C, unless it is raw', () => {
    const cooked = linuxProcess(TERMINAL);
    cooked.type('\x03');
    expect(cooked.call('getpid')).toEqual({ reason: 'exit', status: 130 });

    const { call, cpu, type, text, seen } = linuxProcess(TERMINAL);
    call('ioctl', 0, TCGETS, DATA);
    cpu.writeVirtual(DATA, wordBytes([0, 0, 0, 0]));
    call('ioctl', 0, TCSETS, DATA);
    type('\x03\r');
    expect(text(call('read', 0, DATA, 9))).toBe('\x03\r');
    expect(seen.output).toBe('');
  });
});
