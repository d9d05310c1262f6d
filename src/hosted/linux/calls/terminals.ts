// The requests of `ioctl` that are for terminals.
import { concatenate } from '../../../machine/bytes.js';
import { fail } from '../../errno.js';
import type { Outcome } from '../call.js';
import { Open, type Description } from '../files/file.js';
import { awaitForeground } from '../files/job-control.js';
import type { LineDiscipline } from '../files/line-discipline.js';
import { Packet, type Pty } from '../files/ptys.js';
import { newQueue } from '../files/queue.js';
import { KEY_COUNT, speedOf } from '../files/termios.js';
import { membersOf, signalGroup } from '../groups.js';
import type { Process } from '../process.js';
import { fromKernel, Signal } from '../signal-numbers.js';

// prettier-ignore
const Ioctl = {
  TCSBRK: 0x5405, TCXONC: 0x5406, TCFLSH: 0x5407, TCGETS: 0x540d, TCSETS: 0x540e, TCSETSW: 0x540f, TCSETSF: 0x5410,
  TIOCSBRK: 0x5427, TIOCCBRK: 0x5428, TIOCPKT: 0x5470, TIOCNOTTY: 0x5471, TIOCSTI: 0x5472, TIOCSCTTY: 0x5480,
  TCSBRKP: 0x5486, TIOCGETD: 0x7400, TIOCEXCL: 0x740d, TIOCNXCL: 0x740e, TIOCGSID: 0x7416, TIOCOUTQ: 0x7472,
  TIOCGPTPEER: 0x2000_5441, TIOCGPTN: 0x4004_5430, TIOCGPKT: 0x4004_5438, TIOCGPTLCK: 0x4004_5439,
  TIOCGEXCL: 0x4004_5440, TIOCGPGRP: 0x4004_7477, TIOCGWINSZ: 0x4008_7468, TCGETS2: 0x4030_542a,
  TIOCSPTLCK: 0x8004_5431, TIOCSIG: 0x8004_5436, TIOCSPGRP: 0x8004_7476, TIOCSWINSZ: 0x8008_7467,
  TCSETS2: 0x8030_542b, TCSETSW2: 0x8030_542c, TCSETSF2: 0x8030_542d,
} as const;

type Requests = { [Name in keyof typeof Ioctl]?: (argument: number) => number | void };

const NAMES = new Map(Object.entries(Ioctl).map(([name, number]) => [number as number, name as keyof Requests]));

/** Those that only the foreground may make. */
const CHANGES = /^(TCSETS|TCSBRK|TCXONC|TCFLSH|TIOC[SC]BRK|TIOCSPGRP)/;

const [TCIFLUSH, TCOFLUSH, TCIOFLUSH] = [0, 1, 2];
const [TCOOFF, TCOON, TCION] = [0, 1, 3];

/** In `struct termios`, the number of the line discipline lies between the flags and the keys. */
const FLAG_WORDS = 4;
const KEYS_AT = 4 * FLAG_WORDS + 1;

/** `changed` is called after each change of the settings. */
function commonRequests({ memory }: Process, discipline: LineDiscipline, changed: () => void): Requests {
  const get = (address: number, speeds: number[] = []): void => {
    const { flags, keys } = discipline.settings;
    memory.write(address, concatenate([memory.encode(flags), Uint8Array.of(0, ...keys), memory.encode(speeds)]));
  };
  const set = (address: number): void => {
    const settings = { flags: memory.words(address, FLAG_WORDS), keys: [...memory.read(address + KEYS_AT, KEY_COUNT)] };
    if (JSON.stringify(settings) === JSON.stringify(discipline.settings)) return;
    discipline.configure(settings);
    changed();
  };
  const flushAndSet = (address: number): void => {
    set(address);
    discipline.discardInput();
  };
  // Output is never on its way, and there is no line to send a break on.
  const nothing = (): void => {};
  return {
    ...{ TCSETS: set, TCSETSW: set, TCSETSF: flushAndSet, TCSETS2: set, TCSETSW2: set, TCSETSF2: flushAndSet },
    ...{ TCSBRK: nothing, TCSBRKP: nothing, TIOCSBRK: nothing, TIOCCBRK: nothing, TCGETS: get },
    TCGETS2: (address) => get(address, Array(2).fill(speedOf(discipline.settings))),
    TIOCOUTQ: (address) => memory.setWords(address, [0]),
    TIOCGETD: (address) => memory.setWords(address, [0]),
    // As on a Linux that has dev.tty.legacy_tiocsti off.
    TIOCSTI: () => fail('EIO'),
  };
}

/** The group that TIOCSPGRP names. */
function groupAt({ kernel, memory, state }: Process, address: number): number {
  const group = memory.word(address);
  const member = group < 0 ? fail('EINVAL') : (membersOf(kernel, group)[0] ?? kernel.find(group) ?? fail('ESRCH'));
  return member.state.session === state.session ? group : fail('EPERM');
}

const atMost = (most: number, value: number): number => (value >>> 0 > most ? fail('EINVAL') : value);

function usersTerminalRequests(process: Process, { key }: Description): Requests {
  const { kernel, memory, state } = process;
  const { streams, options, outside } = kernel;
  const { discipline } = streams.terminal;
  const stream = kernel.descriptions.hostStreams.get(key);
  return {
    ...commonRequests(process, discipline, () => stream && outside!.configureTerminal(stream, discipline.settings)),
    TCFLSH: (which) => (atMost(TCIOFLUSH, which) === TCOFLUSH ? undefined : discipline.discardInput()),
    TCXONC: (action) => void atMost(TCION, action),
    TIOCGWINSZ(address) {
      const { rows, columns } = options.windowSize?.() ?? { rows: 24, columns: 80 };
      memory.setWords(address, [memory.packHalves(rows, columns), 0]);
    },
    // The window is the user's to size.
    TIOCSWINSZ: (address) => memory.check(address, 8, 'load'),
    TIOCGPGRP: (address) => memory.setWords(address, [streams.foreground]),
    TIOCSPGRP(address) {
      // A shell that ends gives the terminal back to the group that it started in, which may have no members here.
      const isFirst = memory.word(address) === outside?.identity.group;
      kernel.state.foreground = isFirst ? 0 : groupAt(process, address);
    },
    TIOCGSID: (address) => memory.setWords(address, [state.session]),
    TIOCSCTTY: () => (state.session === kernel.firstSession ? 0 : fail('EPERM')),
  };
}

/** Most requests mean the same at either end. */
function ptyRequests(process: Process, pty: Pty, isMaster: boolean): Requests {
  const { kernel, memory } = process;
  const { ptys } = kernel;
  const discipline = ptys.disciplineOf(pty);
  const own = (): Pty => (ptys.controlling(process) === pty ? pty : fail('ENOTTY'));
  const asked = (): Pty => (isMaster ? pty : own());
  return {
    ...commonRequests(process, discipline, () => ptys.changed(pty)),
    // What has been written has at once arrived, so only input can be dropped.
    TCFLSH(which) {
      const [input, output] = [atMost(TCIOFLUSH, which) !== TCOFLUSH, which !== TCIFLUSH];
      if (input && isMaster) pty.output = newQueue();
      if (input && !isMaster) discipline.discardInput();
      ptys.tellMaster(pty, isMaster ? 0 : (input ? Packet.inputFlushed : 0) | (output ? Packet.outputFlushed : 0));
    },
    TCXONC(action) {
      if (atMost(TCION, action) <= TCOON && !isMaster) ptys.setStopped(pty, action === TCOOFF);
    },
    TIOCGWINSZ: (address) => memory.setWords(address, pty.size),
    TIOCSWINSZ(address) {
      const size = memory.words(address, 2);
      if (String(size) !== String(pty.size)) signalGroup(kernel, pty.foreground, Signal.SIGWINCH);
      pty.size = size;
    },
    TIOCGPGRP: (address) => memory.setWords(address, [asked().foreground]),
    TIOCSPGRP: (address) => void (own().foreground = groupAt(process, address)),
    TIOCGSID: (address) => memory.setWords(address, [asked().session || fail('ENOTTY')]),
    TIOCSCTTY(steals) {
      if (pty.session === process.id) return;
      if (!ptys.mayAcquire(process) || (pty.session && !(steals === 1 && process.isPrivileged))) fail('EPERM');
      ptys.acquire(process, pty);
    },
    TIOCNOTTY() {
      const { session, foreground } = own();
      ptys.abandon(process);
      if (session !== process.id) return;
      if (foreground === process.state.group) process.signals.send(fromKernel(Signal.SIGHUP));
      signalGroup(kernel, foreground, Signal.SIGCONT);
    },
    TIOCEXCL: () => void (pty.isExclusive = true),
    TIOCNXCL: () => void (pty.isExclusive = false),
    TIOCGEXCL: (address) => memory.setWords(address, [Number(pty.isExclusive)]),
    ...(isMaster && masterRequests(process, pty)),
  };
}

function masterRequests(process: Process, pty: Pty): Requests {
  const { kernel, memory } = process;
  const KEYED: number[] = [Signal.SIGINT, Signal.SIGQUIT, Signal.SIGTSTP];
  const KEPT = Open.accessMask | Open.nonBlocking | Open.closeOnExec | Open.noControllingTerminal;
  return {
    TIOCGPTN: (address) => memory.setWords(address, [pty.number]),
    TIOCGPTPEER: (flags) => kernel.ptys.openSlave(process, pty, flags & KEPT),
    TIOCSPTLCK: (address) => void (pty.isLocked = memory.word(address) !== 0),
    TIOCGPTLCK: (address) => memory.setWords(address, [Number(pty.isLocked)]),
    TIOCPKT: (address) => void (pty.packet = memory.word(address) !== 0 && (pty.packet || 0)),
    TIOCGPKT: (address) => memory.setWords(address, [Number(pty.packet !== false)]),
    TIOCSIG: (signal) => signalGroup(kernel, pty.foreground, KEYED.includes(signal) ? signal : fail('EINVAL')),
  };
}

export function controlTerminal(
  process: Process,
  description: Description,
  request: number,
  argument: number,
): Outcome {
  const { ptys, streams } = process.kernel;
  if (description.kind !== 'pty' && !streams.isTerminal(description)) fail('ENOTTY');
  const name = NAMES.get(request) ?? fail('ENOTTY');
  const sleep = CHANGES.test(name) && awaitForeground(process, description, 'change');
  if (sleep) return sleep;
  if (description.kind === 'pty' && !ptys.get(description.pty).hasMaster) fail(name === 'TIOCSPGRP' ? 'ENOTTY' : 'EIO');
  const requests =
    description.kind === 'pty'
      ? ptyRequests(process, ptys.get(description.pty), description.isMaster)
      : usersTerminalRequests(process, description);
  return (requests[name] ?? fail('ENOTTY'))(argument) ?? 0;
}
