// A terminal of the host's as a stream: a new pseudo-terminal, or a device such as /dev/ttyUSB0.
import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { isatty } from 'node:tty';
import { InputError } from '../machine/errors.js';
import { printable } from '../machine/text.js';
import type { Stream } from '../network/sockets.js';
import { isHostError, onHost } from './host-errors.js';

/**
 * Node's own streams block when they write to a pseudo-terminal's master, and close when its last client leaves. So it
 * is polled, and less often while nobody has it open.
 */
const POLL_MS = { joined: 5, alone: 100 };
/** Closing a master throws away what its client has not read, and nothing says how much that is. */
const LAST_READ_MS = 200;

/**
 * Node has no ioctl, and a pseudo-terminal is locked until it has had one. This does TIOCSPTLCK and TIOCGPTN on
 * descriptor 3. Some architectures give their directions the other way round, so it tries both.
 */
const UNLOCK = `my $n = pack('i', 0);
  open(my $master, '+<&=', 3) or exit 1;
  ioctl($master, 0x40045431, $n) || ioctl($master, 0x80045431, $n) or exit 1;
  ioctl($master, 0x80045430, $n) || ioctl($master, 0x40045430, $n) or exit 1;
  print unpack('i', $n)`;

const RAW = ['raw', '-echo', '-iexten', 'clocal'];

/** Returns what it printed, unless it failed. Node makes `stdin` block from then on, but leaves `third` as it is. */
function run(
  command: string,
  args: string[],
  { stdin, third }: { stdin?: number; third?: number },
): string | undefined {
  const env = { PATH: `/usr/bin:/bin:${process.env.PATH ?? ''}` };
  const { status, stdout } = spawnSync(command, args, {
    env,
    stdio: [stdin ?? 'ignore', 'pipe', 'ignore', third ?? 'ignore'],
    encoding: 'utf8',
  });
  return status === 0 ? stdout.trim() : undefined;
}

function open(path: string): number {
  const { O_RDWR, O_NOCTTY, O_NONBLOCK } = fs.constants;
  return onHost(`open ${path}`, () => fs.openSync(path, O_RDWR | O_NOCTTY | O_NONBLOCK));
}

function using<T>(path: string, action: (descriptor: number) => T): T {
  const descriptor = open(path);
  try {
    return action(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** Returns what puts the terminal's settings back. */
function makeRaw(path: string): () => void {
  const stty = (...args: string[]): string | undefined => using(path, (stdin) => run('stty', args, { stdin }));
  const before = stty('-g');
  if (before === undefined || stty(...RAW) === undefined) throw new InputError(`stty cannot set ${printable(path)} up`);
  return () => void (fs.existsSync(path) && stty(before));
}

export function openPty(): TerminalDevice {
  const remedy = 'use telnet::4444,server,nowait or unix:PATH,server,nowait instead';
  if (process.platform !== 'linux') throw new InputError(`mipsbox can make a pty only on Linux; ${remedy}`);
  const master = open('/dev/ptmx');
  try {
    const number = run('perl', ['-e', UNLOCK], { third: master });
    if (number === undefined) throw new InputError(`mipsbox needs perl to make a pty; install it, or ${remedy}`);
    const path = `/dev/pts/${number}`;
    makeRaw(path);
    return new TerminalDevice(master, path);
  } catch (error) {
    fs.closeSync(master);
    throw error;
  }
}

export function openTerminal(path: string): TerminalDevice {
  const descriptor = open(path);
  try {
    if (!isatty(descriptor)) throw new InputError(`${printable(path)} is no terminal; to write to it, use file:`);
    return new TerminalDevice(descriptor, path, makeRaw(path));
  } catch (error) {
    fs.closeSync(descriptor);
    throw error;
  }
}

/** It outlasts its clients. What is written while it has none is lost, as in QEMU. */
export class TerminalDevice implements Stream {
  onOpen = (): void => {};
  onData: Stream['onData'] = () => {};
  onEnd = (): void => {};
  onDrain = (): void => {};
  onClose = (): void => {};
  unsent = 0;
  private readonly waiting: Uint8Array[] = [];
  private readonly input = new Uint8Array(4096);
  /** Input that was read before its poll. */
  private early: Uint8Array = new Uint8Array(0);
  private timer: NodeJS.Timeout | undefined;
  private isJoined = false;
  private isPaused = false;
  private lastWriteMs = -Infinity;

  constructor(
    private descriptor: number | undefined,
    readonly name: string,
    private readonly restore = (): void => {},
  ) {
    queueMicrotask(() => this.onOpen());
    this.pollSoon();
  }

  /** How much longer its client should be given to read. */
  get lingerMs(): number {
    return Math.max(0, this.lastWriteMs + LAST_READ_MS - performance.now());
  }

  write(data: Uint8Array): void {
    // A client may have come since the last poll. Whatever it has typed is kept for the next.
    if (!this.isJoined && this.early.length === 0) this.early = this.read();
    if (!this.isJoined) return;
    this.waiting.push(Uint8Array.from(data));
    this.unsent += data.length;
    this.send();
  }

  pause(): void {
    this.isPaused = true;
  }

  resume(): void {
    this.isPaused = false;
  }

  end(): void {}

  destroy(): void {
    if (this.descriptor === undefined) return;
    clearTimeout(this.timer);
    this.restore();
    fs.closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  private pollSoon(): void {
    this.timer = setTimeout(() => this.poll(), this.isJoined ? POLL_MS.joined : POLL_MS.alone).unref();
  }

  private poll(): void {
    if (!this.isPaused) {
      const data = this.early.length > 0 ? this.early : this.read();
      this.early = new Uint8Array(0);
      if (data.length > 0) this.onData(data);
    }
    this.send();
    if (this.descriptor !== undefined) this.pollSoon();
  }

  private read(): Uint8Array {
    return this.input.slice(
      0,
      this.attempt((descriptor) => fs.readSync(descriptor, this.input)),
    );
  }

  private send(): void {
    while (this.waiting.length > 0) {
      const [first] = this.waiting;
      const count = this.attempt((descriptor) => fs.writeSync(descriptor, first));
      if (count === 0) return;
      this.lastWriteMs = performance.now();
      this.unsent -= count;
      if (count < first.length) this.waiting[0] = first.subarray(count);
      else this.waiting.shift();
    }
  }

  /** Returns how many bytes were moved. A master fails with EIO while it has no client. */
  private attempt(move: (descriptor: number) => number): number {
    if (this.descriptor === undefined) return 0;
    this.isJoined = true;
    try {
      return move(this.descriptor);
    } catch (error) {
      if (!isHostError(error)) throw error;
      this.isJoined = error.code === 'EAGAIN';
      if (!this.isJoined) this.unsent = this.waiting.length = 0;
      return 0;
    }
  }
}
