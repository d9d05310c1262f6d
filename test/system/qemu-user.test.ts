import { execFileSync, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, onTestFinished, test } from 'vitest';
import { debianRoot } from '../../tools/lib/debian.js';
import { MIPSBOX, mipsbox, ROOT, start } from '../support/cli.js';
import { scratch } from '../support/files.js';
import { onTerminal } from '../support/terminal.js';

const built = fs.mkdtempSync(join(tmpdir(), 'mipsbox-qemu-user-'));
afterAll(() => fs.rmSync(built, { recursive: true }));

function compile(architecture, source, ...flags) {
  const output = join(built, [source, architecture, ...flags].join('_'));
  const args = ['-w', ...flags, join(ROOT, 'test/system/programs', source), '-o', output];
  if (!fs.existsSync(output)) execFileSync(`${architecture}-linux-gnu-gcc`, args);
  return output;
}

const host = () => compile('mipsel', 'host.c');
const BUSYBOX_PACKAGES = ['busybox-static', 'coreutils', 'perl-base', 'sqlite3', 'xz-utils'];

/** Runs a script on the host, where qemu-mipsel is mipsbox. */
function withLinks(script, files = {}) {
  execFileSync(process.execPath, [MIPSBOX, 'links', join(built, 'bin')], { stdio: 'ignore' });
  const env = { ...process.env, PATH: `${built}/bin:${process.env.PATH}`, GOCACHE: join(tmpdir(), 'mipsbox-go') };
  const { status, stdout, stderr } = spawnSync('sh', ['-ec', script], { cwd: scratch(files), env, encoding: 'utf8' });
  expect(status, stdout + stderr).toBe(0);
  return stdout;
}

test.each([
  ['processes.c', 'mips'],
  ['processes.c', 'mipsel'],
  ['files.c', 'mipsel'],
  ['terminals.c', 'mips'],
  ['watches.c', 'mipsel'],
  ['sockets.c', 'mips'],
])('%s prints what it does under qemu-%s', async (source, architecture) => {
  const program = compile(architecture, source, '-static');
  const expected = execFileSync(`qemu-${architecture}`, [program], { cwd: scratch(), encoding: 'utf8' });
  for (const command of [['qemu-user'], ['run', '--dir', '.', '--clock', 'virtual']]) {
    expect(await mipsbox([...command, program], { cwd: scratch() })).toMatchObject({
      stdout: expected,
      stderr: '',
      status: 0,
    });
  }
});

test.each(['terminals.c', 'watches.c'])('%s goes on from a snapshot', async (source) => {
  const run = (cwd, ...flags) => mipsbox(['run', '--dir', '.', ...flags, compile('mips', source, '-static')], { cwd });
  const whole = await run(scratch(), '--clock', 'virtual', '--stats', '-');
  const [, total] = /"instructions": *(\d+)/.exec(whole.stderr + whole.stdout);
  const cwd = scratch();
  const limit = `${Math.floor(total * 0.6)}`;
  const first = await run(cwd, '--clock', 'virtual', '--max-instructions', limit, '--save', 's');
  const rest = await run(cwd, '--restore', 's');
  expect([first.status, rest.status, rest.stderr]).toEqual([124, 0, '']);
  expect(first.stdout + rest.stdout).toBe(whole.stdout);
});

test('-g waits for gdb, which follows a program into its libraries', async () => {
  const program = compile('mipsel', 'host.c', '-g');
  const emulator = start(['qemu-user', '-g', '0', '-L', '/usr/mipsel-linux-gnu', program, 'exit', '7']);
  onTestFinished(() => void emulator.child.kill());
  const [target] = await emulator.waitFor(/target remote \S+(?=\n)/, 'stderr');
  const commands = [target, 'break main', 'continue', 'print argv[2]', 'break atoi', 'continue', 'up', 'continue'];
  const flags = [
    '-nx',
    '-batch',
    '-iex',
    'set sysroot /usr/mipsel-linux-gnu',
    ...commands.flatMap((one) => ['-ex', one]),
  ];
  expect(execFileSync('gdb-multiarch', [...flags, program], { encoding: 'utf8', stdio: 'pipe' })).toMatch(
    /main \(argc=3[^]*"7"[^]*atoi \(\) from .*libc[^]*#1 .* main [^]*exited with code 07/,
  );
  expect(await emulator.finished).toMatchObject({ status: 7 });
});

test.each([
  ['answers.c', 'mips'],
  ['edges.c', 'mips'],
  ['edges.c', 'mipsel'],
])("%s gets Linux's answers on %s", async (source, architecture) => {
  expect(await mipsbox(['run', '--clock', 'virtual', compile(architecture, source, '-static')])).toMatchObject({
    stdout: 'all are right\n',
    stderr: '',
  });
});

describe('the host', () => {
  test('shares sockets with a program, and judges it by the ids that it has taken', async () => {
    const result = await mipsbox(['qemu-user', compile('mipsel', 'beside-host.c')], { cwd: scratch() });
    expect(result).toMatchObject({ stdout: 'all are right\n', stderr: '' });
  });

  test('starts its own programs for qemu-user, and never for run', async () => {
    expect((await mipsbox(['qemu-user', host(), 'start'])).stdout).toMatch(/= 4 \n.*= 3 \n.*"piped\n"/);
    const sandboxed = await mipsbox(['run', '--dir', '/bin', '--dir', '/usr/bin', host(), 'start']);
    expect(sandboxed.stdout).toMatch(/= 4 \n.*= 127 \n.*"none"/);
  });

  test.each(['run', 'qemu-user'])('signals a handler, and closes a pipe, under %s', async (command) => {
    const paused = start([command, host(), 'pause']);
    await paused.waitFor(/ready/);
    paused.child.kill('SIGTERM');
    expect(await paused.finished).toMatchObject({ status: 0, stdout: 'ready\ncleaned up\n' });
    expect(
      withLinks(`("${MIPSBOX}" ${command} "${host()}" flood 2>&3 | head -1) 3>&1`)
        .split(/\n|(?<=EPIPE)/)
        .sort()
        .join(''),
    ).toBe('EPIPEy');
  });

  test.each([
    [11, 'SIGSEGV'],
    [10, 'SIGBUS'],
    [13, 'SIGPIPE'],
    [16, 'SIGUSR1'],
  ])('sees mipsbox die of signal %d as %s', async (number, signal) => {
    expect(await mipsbox(['qemu-user', host(), 'raise', `${number}`], { cwd: scratch() })).toMatchObject({ signal });
  });

  test('has its programs talk through a pseudo-terminal, and leave what they do not read', async () => {
    expect((await mipsbox(['qemu-user', host(), 'pty'])).stdout).toBe('got one\r\nerror\r\nleft two\r\n');
  });

  test('has its changes to files reported once', async () => {
    const { stdout } = await mipsbox(['qemu-user', host(), 'watch'], { cwd: scratch() });
    expect(stdout).toBe('100 own\n40000100 made\n200 own\n');
  });

  test('lists its interfaces as under QEMU', async () => {
    const program = compile('mips', 'sockets.c', '-static');
    const expected = execFileSync('qemu-mips', [program, 'interfaces'], { encoding: 'utf8' });
    expect(expected).toContain('lo 127.0.0.1');
    expect((await mipsbox(['qemu-user', program, 'interfaces'])).stdout).toBe(expected);
  });

  test('passes on its limits, and a name for the program', () => {
    const busybox = join(debianRoot(BUSYBOX_PACKAGES), 'bin/busybox');
    const script = `ulimit -Ss 32768; ulimit -f 100; qemu-mipsel -0 sh ${busybox} -c 'echo $0; ulimit -s; ulimit -f'`;
    expect(withLinks(script)).toBe('sh\n32768\n100\n');
  });

  test('can be dialled from qemu-user, and not from run', async () => {
    const server = createServer({ allowHalfOpen: true }, (socket) => socket.pipe(socket));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void server.close());
    const dial = async (command) => (await mipsbox([command, host(), 'dial', `${server.address().port}`])).stdout;
    expect(await dial('qemu-user')).toMatch(/= 0 \nping\n$/);
    expect(await dial('run')).toMatch(/ECONNREFUSED\n$/);
  });

  test('can dial qemu-user', async () => {
    const [port] = await start(['qemu-user', host(), 'serve']).waitFor(/\d+(?=\n)/);
    expect((await connect(Number(port), '127.0.0.1').toArray()).join('')).toBe('served');
  });

  test.each([
    ['--coverage', /\.gcda$/],
    ['-pg', /^gmon\.out$/],
  ])('gets the data of %s, or one line on why not', async (flag, name) => {
    const cwd = scratch();
    execFileSync('mipsel-linux-gnu-gcc', ['-w', flag, join(ROOT, 'test/system/programs/host.c'), '-o', 'a'], { cwd });
    expect((await mipsbox(['run', 'a', 'none'], { cwd })).stderr).toMatch(
      /mipsbox: .* could not write .*--dir \. would/,
    );
    await mipsbox(['qemu-user', 'a', 'none'], { cwd });
    expect(fs.readdirSync(cwd)).toContainEqual(expect.stringMatching(name));
  });
});

describe("busybox's sh", () => {
  const SCRIPT =
    'echo b a | tr " " "\\n" | sort | xargs; (cd /; exit 3); echo $?; sleep 0.1 & echo $(echo in); wait $!';
  const busybox = () => join(debianRoot(BUSYBOX_PACKAGES), 'bin/busybox');

  test.each(['run', 'qemu-user'])('runs pipelines, subshells and background jobs under %s', async (command) => {
    const result = await mipsbox([command, busybox(), 'sh', '-c', `${SCRIPT}; (sleep 0.1; echo late) &`]);
    expect(result).toMatchObject({ status: 0, stdout: 'a b\n3\nin\nlate\n', stderr: '' });
  });

  test('lists its processes under run, though the sysroot has a /proc of its own', async () => {
    const sysroot = scratch({ 'proc/.keep': '' });
    const result = await mipsbox(['run', '--sysroot', sysroot, busybox(), 'sh', '-c', 'ps -o pid,comm; free']);
    expect(result.stdout).toMatch(/^ +100 .*\n +101 .*\n.*total.*\nMem: +2097152 /m);
  });

  test("shares descriptors, and their positions, with the host's programs", () => {
    const inner = 'read a; echo $a; /bin/echo host; /bin/cat; echo via 3 >&3; ./script 1';
    const files = { in: 'one\ntwo\n', script: `#!${busybox()} echo\n` };
    const script = `chmod +x script; { qemu-mipsel ${busybox()} sh -c '${inner}'; echo last; } <in >out 3>&1; cat out`;
    expect(withLinks(script, files)).toBe('one\nhost\ntwo\nvia 3\n./script 1\nlast\n');
  });

  test.each(['run', 'qemu-user'])('stops, continues and interrupts a job on a terminal under %s', async (command) => {
    const dialogue = [
      [/ready> /, 'grep -n o\r'],
      [/grep -n o\r/, 'one\r'],
      [/1:one/, '\x1a'],
      [/Stopped[^]*ready> /, 'fg\r'],
      [/grep/, 'two\r'],
      [/2:two/, '\x03'],
      [/ready> /, 'exit 5\r'],
    ];
    // To the host there is one process group, so the outer shell gets Ctrl-C too.
    const shell = `'${process.execPath}' '${MIPSBOX}' ${command} --env 'PS1=ready> ' ${busybox()} sh`;
    const line = `trap : INT; ${shell}; echo status $?; stty -a`;
    expect(await onTerminal(line, dialogue)).toMatch(/status 5.* icanon .* echo /s);
  });

  test("is stopped by Ctrl-Z under the host's shell, and goes on after fg", async () => {
    const dialogue = [
      [/ready> /, `'${process.execPath}' '${MIPSBOX}' qemu-user ${busybox()} sh -c 'echo up$$; read a; exit $a'\r`],
      [/up\d/, '\x1a'],
      [/Stopped[^]*ready> /, 'fg; echo status $?; exit\r'],
      [/read a/, '6\r'],
    ];
    expect(await onTerminal("PS1='ready> ' sh -i", dialogue)).toMatch(/Stopped[^]*status 6/);
  });

  test('is saved and restored in the middle of a pipeline', async () => {
    const cwd = scratch();
    const guest = [busybox(), 'sh', '-c', 'seq 20000 | sort -rn | head -1'];
    const saved = await mipsbox(['run', '--clock', 'virtual', '--max-instructions', '3e6', '--save', 's', ...guest], {
      cwd,
    });
    expect(saved).toMatchObject({ status: 124, stdout: '' });
    expect(await mipsbox(['run', '--restore', 's', ...guest], { cwd })).toMatchObject({ status: 0, stdout: '20000\n' });
  });
});

describe('a project whose emulator is qemu-mipsel passes with', () => {
  const SYSROOT = '/usr/mipsel-linux-gnu';
  const SOURCE = `#include <stdio.h>
    #include <stdlib.h>
    #include <sys/wait.h>
    #include <unistd.h>
    int main(int argc, char **argv) {
      int status;
      if (argc > 1) abort();
      if (!fork()) _exit(fopen(getenv("DATA"), "r") && system("true") == 0 ? 7 : 1);
      return wait(&status) < 0 || WEXITSTATUS(status) != 7;
    }`;

  test('CMake', () => {
    const files = {
      'check.c': SOURCE,
      'mips.cmake': `set(CMAKE_SYSTEM_NAME Linux)\nset(CMAKE_C_COMPILER mipsel-linux-gnu-gcc)
        set(CMAKE_CROSSCOMPILING_EMULATOR qemu-mipsel -L ${SYSROOT})`,
      'CMakeLists.txt': `cmake_minimum_required(VERSION 3.20)\nproject(check C)\nenable_testing()
        add_executable(check check.c)\nadd_test(NAME forks COMMAND check)\nadd_test(NAME aborts COMMAND check abort)
        set_tests_properties(forks PROPERTIES ENVIRONMENT DATA=\${CMAKE_SOURCE_DIR}/check.c)`,
    };
    const script = 'cmake -B b -G Ninja --toolchain mips.cmake; cmake --build b; ctest --test-dir b || true';
    expect(withLinks(script, files)).toMatch(/forks \.+ +Passed[^]*aborts \.+Subprocess aborted/);
  });

  test('Meson', () => {
    const files = {
      'check.c': SOURCE,
      'mips.ini': `[binaries]\nc = 'mipsel-linux-gnu-gcc'\nexe_wrapper = ['qemu-mipsel', '-L', '${SYSROOT}']
[host_machine]\nsystem = 'linux'\ncpu_family = 'mips'\ncpu = 'mips32'\nendian = 'little'\n`,
      'meson.build': `project('check', 'c')\ncheck = executable('check', 'check.c')
        test('forks', check, env: {'DATA': meson.current_source_dir() / 'check.c'})
        test('aborts', check, args: 'abort', should_fail: true)`,
    };
    expect(withLinks('meson setup b --cross-file mips.ini; meson test -C b', files)).toMatch(
      /Ok: +1\s+Expected Fail: +1/,
    );
  });

  test('make', () => {
    const Makefile = `check: check.c\n\tmipsel-linux-gnu-gcc $< -o $@\n\tDATA=$< qemu-mipsel -L ${SYSROOT} ./$@ && echo passed\n`;
    expect(withLinks('make -s -j2', { 'check.c': SOURCE, Makefile })).toBe('passed\n');
  });

  test('go test', () => {
    const source = `package check
      import ("os"; "os/exec"; "testing"; "time")
      func TestSleep(t *testing.T) { <-time.After(time.Millisecond) }
      func TestStart(t *testing.T) {
        for _, command := range []*exec.Cmd{exec.Command("echo", "PASS"), exec.Command(os.Args[0], "-test.run=Sleep")} {
          if out, err := command.Output(); string(out) != "PASS\\n" { t.Fatal(string(out), err) }
        }
      }`;
    const files = { 'go.mod': 'module check\n', 'check_test.go': source };
    expect(withLinks('GOARCH=mipsle go test -vet=off -exec qemu-mipsel', files)).toMatch(/^ok\s+check/m);
  });
});
