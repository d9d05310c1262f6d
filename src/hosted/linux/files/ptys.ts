// Pseudo-terminals. Node cannot unlock one of the host's, so with or without a sandbox these are the kernel's own.
import type { Part } from '../../../machine/machine.js';
import { fail } from '../../errno.js';
import { FileType, syntheticStatus, type FileStatus } from '../../host-files.js';
import { signalGroup } from '../groups.js';
import type { Kernel } from '../kernel.js';
import type { Process } from '../process.js';
import { fromKernel, Signal } from '../signal-numbers.js';
import { canRead, Open, Poll, READABLE, WRITABLE, type Description, type FileOperations } from './file.js';
import { LineDiscipline, noInput, type TypedInput } from './line-discipline.js';
import { append, newQueue, sizeOf, take, type Queue } from './queue.js';
import { patienceOf, processOutput, usualSettings } from './termios.js';

const MOST_PTYS = 256;

/** The bytes that may wait for the slave's reader, and for the master's. */
const CAPACITY = { input: 0x4000, output: 0x1_0000 };

/** Without a sandbox, /dev/pts also has the host's terminals. Linux's default limit keeps their numbers below this. */
const FIRST_BESIDE_HOST = 4096;

/** What the master is told in packet mode. */
export const Packet = { inputFlushed: 0x1, outputFlushed: 0x2, stopped: 0x4, started: 0x8 } as const;

export interface Pty extends TypedInput {
  key: number;
  /** Its name in /dev/pts. */
  number: number;
  output: Queue;
  /** The two words of `struct winsize`. */
  size: number[];
  hasMaster: boolean;
  /** How many descriptions the slave has, and whether it has ever had one. */
  slaves: number;
  hasHadSlave: boolean;
  isLocked: boolean;
  isExclusive: boolean;
  isStopped: boolean;
  /** In packet mode: what the master has yet to be told. */
  packet: number | false;
  /** The session that it controls and the group in the foreground, or 0. */
  session: number;
  foreground: number;
  changes: number;
}

export class Ptys implements Part {
  readonly state = { ptys: {} as Record<number, Pty> };

  constructor(private readonly kernel: Kernel) {}

  reset(): void {
    this.state.ptys = {};
  }

  get(key: number): Pty {
    return this.state.ptys[key];
  }

  /** Those that have a name in /dev/pts. */
  named(): Pty[] {
    return Object.values(this.state.ptys).filter(({ hasMaster }) => hasMaster);
  }

  /** The one that controls a process, if one does. */
  controlling({ state }: Process): Pty | undefined {
    const pty = this.state.ptys[state.pty ?? 0];
    return pty?.session === state.session ? pty : undefined;
  }

  openMaster({ descriptors }: Process, flags: number): number {
    if (Object.keys(this.state.ptys).length >= MOST_PTYS) fail('ENOSPC');
    const used = new Set(Object.values(this.state.ptys).map(({ number }) => number));
    let number = this.kernel.outside ? FIRST_BESIDE_HOST : 0;
    while (used.has(number)) number++;
    const key = this.kernel.descriptions.newKey();
    const fd = descriptors.add({ kind: 'pty', pty: key, isMaster: true }, flags & ~Open.noControllingTerminal);
    this.state.ptys[key] = {
      ...{ key, number, ...noInput(usualSettings()), output: newQueue() },
      ...{ size: [0, 0], hasMaster: true, slaves: 0, hasHadSlave: false, isLocked: true },
      ...{ isExclusive: false, isStopped: false, packet: false, session: 0, foreground: 0, changes: 0 },
    };
    return fd;
  }

  openSlave(process: Process, pty: Pty, flags: number): number {
    if (pty.isLocked || !pty.hasMaster) fail('EIO');
    if (pty.isExclusive && !process.isPrivileged) fail('EBUSY');
    const target = { kind: 'pty', pty: pty.key, isMaster: false } as const;
    const fd = process.descriptors.add(target, flags & ~Open.noControllingTerminal);
    Object.assign(pty, { slaves: pty.slaves + 1, hasHadSlave: true });
    const isWanted = !(flags & Open.noControllingTerminal) && canRead({ flags });
    if (isWanted && !pty.session && this.mayAcquire(process)) this.acquire(process, pty);
    return fd;
  }

  close({ pty: key, isMaster }: Description<'pty'>): void {
    const pty = this.get(key);
    if (isMaster) {
      pty.hasMaster = false;
      const leader = this.kernel.find(pty.session);
      for (const signal of [Signal.SIGHUP, Signal.SIGCONT]) leader?.signals.send(fromKernel(signal));
    } else {
      pty.slaves--;
    }
    this.changed(pty);
    if (!pty.hasMaster && pty.slaves === 0) delete this.state.ptys[key];
  }

  /** Only the leader of a session that has no terminal can take one. The first session has the user's. */
  mayAcquire(process: Process): boolean {
    const { id, state } = process;
    return state.session === id && id !== this.kernel.firstSession && !this.controlling(process)?.hasMaster;
  }

  acquire({ state }: Process, pty: Pty): void {
    Object.assign(pty, { session: state.session, foreground: state.group });
    state.pty = pty.key;
  }

  /** A process gives up its terminal. If it leads the session, all of that does. */
  abandon(process: Process): void {
    const pty = this.controlling(process);
    process.state.pty = 0;
    if (pty?.session !== process.id) return;
    signalGroup(this.kernel, pty.foreground, Signal.SIGHUP, process);
    Object.assign(pty, { session: 0, foreground: 0 });
  }

  changed(pty: Pty): void {
    pty.changes++;
    this.kernel.scheduler.wakePollers(pty.key);
  }

  tellMaster(pty: Pty, news: number, outdated = 0): void {
    if (pty.packet !== false) pty.packet = (pty.packet & ~outdated) | news;
    this.changed(pty);
  }

  setStopped(pty: Pty, isStopped: boolean): void {
    if (pty.isStopped === isStopped) return;
    pty.isStopped = isStopped;
    this.tellMaster(pty, isStopped ? Packet.stopped : Packet.started, Packet.stopped | Packet.started);
  }

  disciplineOf(pty: Pty): LineDiscipline {
    return new LineDiscipline(pty, {
      echo(bytes) {
        // As on Linux, an echo that finds no room is lost.
        if (sizeOf(pty.output) < CAPACITY.output) show(pty, Uint8Array.from(bytes));
      },
      signal: (signal, flushes) => {
        signalGroup(this.kernel, pty.foreground, signal);
        this.setStopped(pty, false);
        if (flushes) this.tellMaster(pty, Packet.inputFlushed | Packet.outputFlushed);
      },
      setStopped: (isStopped) => this.setStopped(pty, isStopped),
    });
  }
}

function show(pty: Pty, data: Uint8Array): void {
  append(pty.output, processOutput(pty.settings, pty, data));
}

function statusOf({ state }: Process, pty: Pty | undefined, isMaster: boolean): FileStatus {
  const [PTMX, TTY, SLAVES] = [0x502, 0x500, 0x8800];
  if (isMaster || !pty) {
    const details = { user: 0, group: 0, blocks: 0, special: isMaster ? PTMX : TTY };
    return { ...syntheticStatus(FileType.character | 0o666, isMaster ? 5 : 6), details };
  }
  const special = SLAVES | (pty.number & 0xff) | ((pty.number & ~0xff) << 12);
  const details = { user: state.credentials.user[0], group: state.credentials.group[0], blocks: 0, special };
  return { ...syntheticStatus(FileType.character | 0o620, 0x1000 + pty.key), details };
}

function masterOperations({ kernel }: Process, pty: Pty): Partial<FileOperations> {
  const discipline = kernel.ptys.disciplineOf(pty);
  const isDeserted = (): boolean => pty.hasHadSlave && pty.slaves === 0;
  const room = (): number => CAPACITY.input - discipline.available - pty.lines.length;
  return {
    read(length) {
      const { packet, output } = pty;
      if (packet) {
        pty.packet = 0;
        return Uint8Array.of(packet);
      }
      if (sizeOf(output) === 0) return isDeserted() ? fail('EIO') : undefined;
      kernel.ptys.changed(pty);
      return packet === false ? take(output, length) : Uint8Array.from([0, ...take(output, length - 1)]);
    },
    write(data) {
      const taken = data.subarray(0, Math.max(0, room()));
      if (taken.length === 0) return undefined;
      for (const byte of taken) discipline.type(byte);
      kernel.ptys.changed(pty);
      return taken.length;
    },
    poll() {
      const reading = pty.packet ? READABLE | Poll.priority : sizeOf(pty.output) > 0 ? READABLE : 0;
      return reading | (room() > 0 ? WRITABLE : 0) | (isDeserted() ? Poll.hangUp : 0);
    },
    available: () => sizeOf(pty.output),
  };
}

function slaveOperations({ kernel, scheduler }: Process, pty: Pty): Partial<FileOperations> {
  if (!pty.hasMaster) {
    return {
      // Only a read that was waiting for the master hears of it as an error.
      read: () => (scheduler.current.wait ? fail('EIO') : new Uint8Array(0)),
      write: () => fail('EIO'),
      poll: () => READABLE | WRITABLE | Poll.error | Poll.hangUp,
      available: () => fail('EIO'),
    };
  }
  const discipline = kernel.ptys.disciplineOf(pty);
  const room = (): number => (pty.isStopped ? 0 : CAPACITY.output - sizeOf(pty.output));
  return {
    read(length) {
      if (!discipline.isReady(length)) return undefined;
      kernel.ptys.changed(pty);
      return discipline.take(length);
    },
    write(data) {
      const taken = data.subarray(0, Math.max(0, room()));
      if (taken.length === 0) return undefined;
      show(pty, taken);
      kernel.ptys.changed(pty);
      return taken.length;
    },
    poll: () => (discipline.isReady() ? READABLE : 0) | (room() > 0 ? WRITABLE : 0),
    available: () => discipline.available,
    patience: () => patienceOf(pty.settings),
  };
}

/** With no pseudo-terminal yet, it is /dev/ptmx, or the /dev/tty of a process that has no terminal. */
export function ptyOperations(process: Process, { pty: key, isMaster }: Description<'pty'>): FileOperations {
  const pty = process.kernel.ptys.get(key);
  return {
    channel: key,
    status: () => statusOf(process, pty, isMaster),
    changes: () => pty.changes,
    ...(pty && (isMaster ? masterOperations : slaveOperations)(process, pty)),
  };
}
