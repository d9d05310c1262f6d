// The host, for a Linux program that has no sandbox.
import /* defer */ * as childProcess from 'node:child_process';
import * as fs from 'node:fs';
import type { Socket } from 'node:net';
import { constants, getPriority, hostname, release, tmpdir, version } from 'node:os';
import { join, resolve } from 'node:path';
import { fail, unlessFailing } from '../../hosted/errno.js';
import type { OpenOptions } from '../../hosted/host-files.js';
import type { Settings } from '../../hosted/linux/files/termios.js';
import { fileIds, USUAL_CREDENTIALS, type Credentials } from '../../hosted/linux/identity.js';
import type {
  HostProcess,
  HostProgram,
  HostStream,
  Inherited,
  Launch,
  Network,
  Outside,
} from '../../hosted/linux/outside.js';
import { Resource, USUAL_STACK, type Limit } from '../../hosted/linux/resources.js';
import { decodeName } from '../../hosted/names.js';
import { attempt, hasProc } from '../host-file.js';
import { describedBy } from './cursor.js';
import { AS_IS, openedFile, plain, WholeHostFiles } from './files.js';
import { inheritedDescriptors } from './inherited.js';
import /* defer */ * as network from './network.js';
import { accessOf, openPipe, openStream, Stream } from './stream.js';
import { forOthers, runTool } from './tools.js';

/** The settings that `stty` is told of: the index of each one's word of flags, and its bit there on MIPS. */
// prettier-ignore
const TERMINAL_FLAGS = {
  inlcr: [0, 0x40], igncr: [0, 0x80], icrnl: [0, 0x100], ixon: [0, 0x400], opost: [1, 0x1], onlcr: [1, 0x4],
  isig: [3, 0x1], icanon: [3, 0x2], echo: [3, 0x8], echonl: [3, 0x40], iexten: [3, 0x100],
};

function inherit(fd: number): Inherited[] {
  const { O_WRONLY, O_RDWR, O_APPEND } = fs.constants;
  const flags = describedBy(fd, 'flags') ?? (fd === 0 ? 0 : O_WRONLY);
  const options = {
    read: !(flags & O_WRONLY),
    write: (flags & (O_WRONLY | O_RDWR)) !== 0,
    append: (flags & O_APPEND) !== 0,
  };
  const stats = fs.fstatSync(fd);
  if (stats.isDirectory()) return [];
  return [
    {
      fd,
      options,
      ...(stats.isFile()
        ? { file: openedFile(fd, `${AS_IS}/dev/fd/${fd}`, true) }
        : { stream: new Stream(accessOf(options.read, options.write), fd) }),
    },
  ];
}

function ownCredentials(): Credentials {
  if (!process.getuid) return USUAL_CREDENTIALS;
  const [user, group] = [process.geteuid!(), process.getegid!()];
  // Node adds the effective group to those that the kernel lists.
  const listed = hasProc
    ? (/^Groups:(.*)/m.exec(fs.readFileSync('/proc/self/status', 'latin1'))?.[1].match(/\d+/g)?.map(Number) ?? [])
    : process.getgroups!();
  return { user: [process.getuid(), user, user], group: [process.getgid!(), group, group], groups: listed };
}

/** The limits that `ulimit` has set and that mean the same to a guest. As under QEMU, the stack's counts only if it is more than usual. */
function ownLimits(): Outside['limits'] {
  const text = hasProc ? fs.readFileSync('/proc/self/limits', 'latin1') : '';
  const limits: Record<number, Limit> = {};
  const names = { 'file size': Resource.fileSize, 'stack size': Resource.stack, 'core file size': Resource.core };
  for (const [name, resource] of Object.entries(names)) {
    const values = new RegExp(`^Max ${name} +(\\w+) +(\\w+)`, 'm').exec(text)?.slice(1);
    const [soft, hard] = values?.map((value) => (value === 'unlimited' ? Infinity : Number(value))) ?? [];
    if (values && (resource !== Resource.stack || soft > USUAL_STACK)) limits[resource] = [soft, hard];
  }
  return limits;
}

export class NodeOutside implements Outside {
  readonly files = new WholeHostFiles();
  readonly identity: Outside['identity'];
  readonly credentials = ownCredentials();
  readonly limits = ownLimits();
  readonly names = {
    node: hostname(),
    release: process.platform === 'linux' ? release() : '6.1.0',
    version: version(),
  };
  readonly inherited: Inherited[];
  private acting: Credentials | undefined = this.credentials;
  private groups = this.credentials.groups;
  private usesNetwork = false;

  /** Make it before any file is opened. Without `takesStreams`, the standard streams are left to the console. */
  constructor(takesStreams: boolean) {
    this.inherited = [...(takesStreams ? [0, 1, 2] : []), ...inheritedDescriptors()].flatMap(inherit);
    const { group, session } = this.inspect(process.pid);
    const umask = process.umask(0o077);
    process.umask(umask);
    const { pid, ppid: parent } = process;
    // In a container the group's leader may be out of sight, which Linux gives as 0.
    this.identity = { pid, parent, group: group || pid, session, umask, nice: getPriority() };
  }

  inspect(pid: number): HostProcess {
    if (!hasProc)
      return pid === process.pid ? { group: pid, session: pid, nice: 0, policy: 0, priority: 0 } : fail('EPERM');
    const path = `/proc/${pid === process.pid ? 'self' : pid}/stat`;
    const stat = unlessFailing(() => attempt(() => fs.readFileSync(path, 'latin1'))) ?? fail('ESRCH');
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    // As proc(5) numbers them. The third follows the name.
    const [group, session, nice, priority, policy] = [5, 6, 19, 40, 41].map((number) => Number(fields[number - 3]));
    return { group, session, nice, policy, priority };
  }

  get network(): Network {
    this.usesNetwork = true;
    return network.NETWORK;
  }

  /** Around the run. Each process has a umask of its own, so the host's must take nothing away. */
  begin(): void {
    process.umask(0);
  }

  async end(): Promise<void> {
    this.become(this.credentials);
    process.umask(this.identity.umask);
    if (this.usesNetwork) await network.flushSockets();
  }

  usePrefix(folder: string | undefined): void {
    this.files.prefix = folder && resolve(folder) !== '/' ? resolve(folder) : undefined;
  }

  unprefixed(path: string): string {
    return path[0] === AS_IS ? path : AS_IS + path;
  }

  programPath(path: string): string {
    return attempt(() => fs.realpathSync.native(path));
  }

  openStream(path: string, { read, write }: OpenOptions): HostStream {
    return openStream(plain(path), accessOf(read, write));
  }

  makeFifo(path: string, mode: number): void {
    // `mkfifo` does not say why it fails, so an ordinary file goes first.
    this.files.open(this.unprefixed(path), { write: true, create: true, exclusive: true, mode: 0 }).close();
    this.files.unlink(path);
    if (!runTool('mkfifo', ['-m', (mode & 0o777).toString(8), '--', forOthers(String(plain(path)))])) fail('EPERM');
    if (mode & ~0o777) this.files.change(this.unprefixed(path), { mode }, true);
  }

  makePipes(count: number): [HostStream, HostStream][] {
    const folder = attempt(() => fs.mkdtempSync(join(tmpdir(), 'mipsbox-')));
    try {
      const paths = Array.from({ length: count }, (_, n) => join(folder, String(n)));
      return runTool('mkfifo', paths) ? paths.map(openPipe) : fail('ENOMEM');
    } finally {
      fs.rmSync(folder, { recursive: true });
    }
  }

  watch(path: string, onChange: (name: string) => void): () => void {
    const watcher = attempt(() => fs.watch(plain(path), { persistent: false, encoding: 'buffer' }));
    watcher.on('change', (_, name) => onChange(name ? decodeName(name as Buffer) : '')).on('error', () => {});
    return () => watcher.close();
  }

  space(path: string): ReturnType<Outside['space']> {
    const { type, bsize, blocks, bfree, files, ffree, bavail } = attempt(() => fs.statfsSync(this.files.found(path)));
    return { type, blockSize: bsize, counts: [blocks, bfree, files, ffree, bavail] };
  }

  configureTerminal(stream: HostStream, { flags }: Settings): void {
    const words = Object.entries(TERMINAL_FLAGS).map(([name, [word, bit]]) => (flags[word] & bit ? name : `-${name}`));
    runTool('stty', words, stream.lend());
  }

  start(
    { path, argv, environment, folder, umask, isLeader, descriptors }: Launch,
    onEnd: (ending: number | string) => void,
  ): HostProgram {
    const env = Object.fromEntries(
      environment.flatMap((entry) => (entry.indexOf('=') > 0 ? [/^([^=]*)=(.*)$/s.exec(entry)!.slice(1)] : [])),
    );
    const stdio = Array.from({ length: Math.max(3, descriptors.length) }, (_, fd) =>
      descriptors[fd] === 'socket' ? 'pipe' : (descriptors[fd] ?? 'ignore'),
    );
    const cwd = fs.existsSync(folder) ? folder : '/';
    process.umask(umask);
    let child;
    try {
      child = attempt(() =>
        childProcess.spawn(path, argv.slice(1), { argv0: argv[0] || path, env, cwd, stdio, detached: isLeader }),
      );
    } finally {
      process.umask(0);
    }
    const { pid } = child.on('error', () => {});
    if (pid === undefined) return fail('EAGAIN');
    let hasEnded = false;
    child.on('exit', (status, signal) => ((hasEnded = true), onEnd(signal ?? status!)));
    const sockets = child.stdio.map((socket) =>
      socket ? ((this.usesNetwork = true), network.connectionOf(socket as Socket)) : undefined,
    );
    const kill = (signal: string, wholeGroup: boolean): void => {
      if (!hasEnded && signal in constants.signals)
        unlessFailing(() => this.kill(wholeGroup && isLeader ? -pid : pid, signal));
    };
    return { sockets, kill };
  }

  kill(pid: number, signal: string | undefined): void {
    attempt(() => process.kill(pid, signal ?? 0));
  }

  suspend(signal: string): void {
    // The signal has its default action only while nothing listens for it.
    const listeners = process.listeners(signal as NodeJS.Signals);
    process.removeAllListeners(signal);
    this.kill(process.pid, signal);
    for (const listener of listeners) process.on(signal, listener);
  }

  become(credentials: Credentials): void {
    if (credentials === this.acting || this.credentials.user[1] !== 0) return;
    this.acting = undefined;
    attempt(() => {
      process.seteuid!(0);
      if (credentials.groups !== this.groups) process.setgroups!([...credentials.groups]);
      this.groups = credentials.groups;
      const [user, group] = fileIds(credentials);
      process.setegid!(group);
      process.seteuid!(user);
    });
    this.acting = credentials;
  }
}
