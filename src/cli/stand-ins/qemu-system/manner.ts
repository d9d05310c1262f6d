// What QEMU does around a run: its use of the terminal, its servers, and how it ends.
import { once } from 'node:events';
import { existsSync, lstatSync, rmSync } from 'node:fs';
import type { AddressInfo } from 'node:net';
import { constants } from 'node:os';
import { resolve } from 'node:path';
import { isatty } from 'node:tty';
import { InputError } from '../../../machine/errors.js';
import { SerialLine, serialLineName } from '../../../machine/serial-line.js';
import type { Stop } from '../../../machine/stop.js';
import { printable } from '../../../machine/text.js';
import { openStreamDevice, type StreamDevice } from '../../../network/character-device.js';
import { describeAddress } from '../../../network/sockets.js';
import { writeOutput } from '../../../node/output.js';
import { writeWhole } from '../../../session/host.js';
import { openLog, socketsOf } from '../../../session/links.js';
import type { Session } from '../../../session/session.js';
import /* defer */ * as gdb from '../../gdb.js';
import { say } from '../../messages.js';
import { STOPPING_SIGNALS, type Manner } from '../../terminal-run.js';
import type { Terminal } from '../../terminal.js';
import /* defer */ * as daemon from './daemon.js';
import /* defer */ * as monitors from './monitor.js';
import type { Request } from './request.js';
import { isStdio, labelOf, type Terminals } from './terminals.js';

const CTRL_C = 3;
/** QEMU reads a pipe only this far ahead of the guest, so a Ctrl-A X in one waits for what is before it. */
const READ_AHEAD = 32;

const QUIT: Stop = { reason: 'exit', status: 0 };

export class QemuManner implements Manner {
  readonly isAttended: boolean;
  private signal: number | undefined;
  /** A guest that is stuck comes to that end again when a debugger takes it over. */
  private told: string | undefined;

  constructor(private readonly request: Request) {
    this.isAttended = request.gdb !== undefined;
  }

  readonly onPty = (port: number, path: string): void =>
    tellOfPty(path, labelOf(this.request.serial[port], `serial${port}`));

  async prepare(session: Session, terminal: Terminal): Promise<void> {
    const { serial, monitors: devices, gdb: gdbAddress, pidFile, startsPaused } = this.request;
    for (const signal of STOPPING_SIGNALS) process.on(signal, () => (this.signal = constants.signals[signal]));
    session.lingers = (stop) => this.lingers(session, stop);
    session.moreCommands = () => monitors.qemuCommands(session);
    this.shareTerminal(session, terminal);
    serial.forEach(({ logFile }, port) => {
      const { machine } = session.system;
      const line = machine.inlets.get(serialLineName(port));
      if (logFile)
        (line instanceof SerialLine ? line : machine.console).listeners.add(openLog(session, logFile, '-chardev'));
    });
    if (startsPaused) session.steer().startsRunning = false;
    if (gdbAddress) await this.serveGdb(session, gdbAddress);
    for (const device of devices) if (device.kind === 'stream') session.awaitBeforeRun(serveMonitor(session, device));
    // Last, so that whoever waits for the file finds the ports open.
    if (pidFile !== undefined) writePid(session, pidFile);
  }

  begin(session: Session): void {
    // The run itself reports a failure to connect.
    if (this.request.daemonizes) session.connected.then(daemon.detach, () => {});
  }

  /** QEMU ends with 0 at a signal, and when it is told to quit, whatever has become of its guest. */
  conclude(_session: Session, stop: Stop, status: number): number {
    if (this.signal !== undefined) say(`terminating on signal ${this.signal}`);
    return this.signal !== undefined || stop.reason === 'stuck' ? 0 : status;
  }

  /** QEMU does not notice that a guest is stuck, and scripts count on its staying until they stop it. */
  private lingers(session: Session, stop: Stop): boolean {
    const isShutdown = stop.reason === 'exit' && stop.status === 0 && !stop.message && this.request.outlivesGuest;
    if (stop.reason !== 'stuck') return isShutdown;
    if (this.told !== stop.message) {
      say(`${[stop.message, ...session.diagnose(stop)].join('\n')}\nAs QEMU would, mipsbox waits to be stopped.`);
    }
    this.told = stop.message;
    return true;
  }

  private shareTerminal(session: Session, terminal: Terminal): void {
    const { machine } = session.system;
    const onConsole = this.request.serial.find(isStdio);
    if (onConsole?.takesSignals) terminal.keys.set(CTRL_C, () => process.kill(process.pid, 'SIGINT'));
    if (onConsole?.isShared && !isatty(0)) {
      terminal.escapesPipes = true;
      const quitOnceRead = (): void => void (machine.console.backlog <= READ_AHEAD && session.quit(QUIT));
      terminal.escapes.set('x', { help: 'quits', act: () => (machine.runListeners.add(quitOnceRead), quitOnceRead()) });
    }
    if (onConsole || session.spec.monitor) return;
    terminal.leavesStdin = true;
    if (!this.request.monitors.some(({ kind }) => kind === 'stdio')) return;
    const monitor = new monitors.ServedMonitor(session, (data) => writeOutput([data]), '\n');
    monitor.greet();
    process.stdin.on('data', (data: Buffer) => monitor.receive(data)).on('error', () => {});
  }

  private async serveGdb(session: Session, address: Terminals['gdb'] & {}): Promise<void> {
    const { server } = new gdb.GdbServer(session, () => session.quit(QUIT));
    if ('path' in address && existsSync(address.path) && lstatSync(address.path).isSocket()) rmSync(address.path);
    await once(server.listen(address), 'listening').catch(({ code, message }: NodeJS.ErrnoException) => {
      const why = code === 'EADDRINUSE' ? 'it is in use, perhaps by an earlier run' : message;
      throw new InputError(`cannot serve gdb on ${printable(describeAddress(address))}: ${why}`);
    });
    session.system.machine.closers.push(() => server.close());
    const place = 'port' in address ? { ...address, port: (server.address() as AddressInfo).port } : address;
    if (this.request.startsPaused || ('port' in address && address.port === 0)) {
      say(`${this.request.startsPaused ? 'waiting' : 'listening'} for gdb: target remote ${describeAddress(place)}`);
    }
  }
}

/** Scripts look for these words on stdout. */
function tellOfPty(path: string, label: string): void {
  writeOutput([`char device redirected to ${path} (label ${label})\n`]);
}

function serveMonitor(session: Session, device: StreamDevice & { label: string }): Promise<unknown> {
  const monitor = new monitors.ServedMonitor(session, (data) => link.send(data), '\r\n');
  const link = openStreamDevice(device, socketsOf(session.host), {
    receive: (data) => monitor.receive(data),
    joined: () => monitor.greet(),
    announce: say,
    madePty: (path) => tellOfPty(path, device.label),
  });
  session.system.machine.closers.push(() => link.close());
  return link.ready;
}

function writePid({ host, system }: Session, path: string): void {
  writeWhole(host.create(path, { writer: '-pidfile', holds: 'report' }), `${process.pid}\n`);
  const written = resolve(path);
  system.machine.closers.push(() => existsSync(written) && lstatSync(written).isFile() && rmSync(written));
}
