// Joins a machine's cables and serial lines to the host.
import { CallError } from '../hosted/errno.js';
import { Cable, cableName } from '../machine/cable.js';
import { InputError } from '../machine/errors.js';
import type { Machine } from '../machine/machine.js';
import { SerialLine, serialLineName } from '../machine/serial-line.js';
import { openStreamDevice, type CharacterDevice, type LogFile } from '../network/character-device.js';
import type { Link } from '../network/link.js';
import { pcapHeader, pcapRecord } from '../network/pcap.js';
import type { Backend } from '../network/plan.js';
import { socketLink } from '../network/socket-link.js';
import type { Sockets } from '../network/sockets.js';
import /* defer */ * as user from '../network/user/network.js';
import type { TftpFile } from '../network/user/tftp.js';
import { netPlansOf, openFolder, serialDevicesOf } from './fittings.js';
import type { Host } from './host.js';
import { limitTrace, openOutput, type Reported } from './outputs.js';
import { Status } from './status.js';

/** A serial line is read no further than this ahead of the guest. */
const INPUT_BACKLOG = 1 << 20;

/** Hears the path of the pseudo-terminal that has been made for a serial port. */
export type PtyListener = (port: number, path: string) => void;

/** `awaitBeforeRun` is given what must be ready before the machine starts. */
export function connect(
  session: Reported,
  awaitBeforeRun: (ready: Promise<unknown>) => void,
  onPty: PtyListener = (port, path) => session.system.machine.warn(`serial port ${port} is on ${path}`),
): void {
  const { spec, system } = session;
  const { machine } = system;
  const keep = (link: Link | undefined): void => {
    if (!link) return;
    machine.closers.push(() => link.close());
    awaitBeforeRun(link.ready);
  };
  const plans = netPlansOf(spec);
  const cables = plans.map((_, card) => machine.inlets.get(cableName(card)) as Cable);
  // A replay has its packets in the recording, and must send none.
  if (spec.replay === undefined)
    plans.forEach(({ backend }, card) => keep(connectCable(session, cables[card], backend)));
  if (spec.pcap !== undefined) capture(session, cables);
  serialDevicesOf(spec).forEach((device, port) => keep(connectLine(session, port, device, onPty)));
}

export function socketsOf(host: Host): Sockets {
  if (!host.sockets) throw new InputError('there are no sockets here to join a guest to');
  return host.sockets();
}

const announcer = (machine: Machine) => (message: string) => machine.warn(message);

function connectCable({ host, system: { machine } }: Reported, cable: Cable, backend: Backend): Link | undefined {
  if (backend.kind === 'none') return undefined;
  const [sockets, announce] = [socketsOf(host), announcer(machine)];
  const toGuest = (frame: Uint8Array): void => {
    cable.tap(frame);
    machine.offer(cable.name, frame);
  };
  const openFile = backend.kind === 'user' && backend.tftp !== undefined ? tftpFiles(backend.tftp, host) : undefined;
  const link =
    backend.kind === 'user'
      ? new user.UserNetwork(backend, { sockets, cardAddress: cable.address, toGuest, announce, openFile })
      : socketLink(backend, sockets, toGuest, announce);
  cable.toHost = (frame) => link.send(frame);
  return link;
}

function tftpFiles(folder: string, host: Host): (name: string) => TftpFile | undefined {
  const { sandbox, root } = openFolder(folder, 'the tftp folder', host);
  const unlessRefused = <T>(action: () => T): T | undefined => {
    try {
      return action();
    } catch (error) {
      if (error instanceof CallError) return undefined;
      throw error;
    }
  };
  return (name) =>
    unlessRefused(() => {
      const file = sandbox.open(`${root}/${name}`, { read: true });
      return {
        size: file.status().size,
        read: (position, length) => unlessRefused(() => file.read(position, length)),
        close: () => unlessRefused(() => file.close()),
      };
    });
}

function capture(session: Reported, cables: readonly Cable[]): void {
  const { machine } = session.system;
  // The cards may have come from a recording, so the table of options cannot check this.
  if (cables.length === 0) throw new InputError('--pcap needs --net');
  const file = limitTrace(session, openOutput(session, 'pcap', { holds: 'capture' }));
  file.write(pcapHeader());
  const write = (frame: Uint8Array): void => file.write(pcapRecord(frame, machine.clock.dateMs()));
  for (const cable of cables) {
    cable.tap = write;
    if (session.spec.replay === undefined) continue;
    // No link has shown a replay's incoming frames.
    const receive = cable.receive.bind(cable);
    cable.receive = (frame) => (write(frame), receive(frame));
  }
}

function connectLine(session: Reported, port: number, device: CharacterDevice, onPty: PtyListener): Link | undefined {
  const { machine } = session.system;
  const name = serialLineName(port);
  const line = machine.inlets.get(name) as SerialLine;
  // A guest that prints there is not silent, as far as the diagnosis goes.
  if (device.kind === 'file' || device.kind === 'stream') line.listeners.add(() => (machine.console.hasPrinted = true));
  if (device.kind === 'file') line.listeners.add(openLog(session, device, '--serial'));
  if (device.kind !== 'stream') return undefined;
  const link = openStreamDevice(device, socketsOf(session.host), {
    receive(data) {
      machine.offer(name, data);
      link.holdBack(line.available > INPUT_BACKLOG);
    },
    announce: announcer(machine),
    madePty: (path) => onPty(port, path),
  });
  line.listeners.add((data) => link.send(data));
  machine.runListeners.add(() => link.holdBack(line.available > INPUT_BACKLOG));
  return link;
}

/** Returns what writes a guest's output to a file. Scripts watch such a file, so nothing is held back. */
export function openLog(session: Reported, { path, appends }: LogFile, writer: string): (data: Uint8Array) => void {
  const file = session.host.create(path, { writer, holds: 'log', appends });
  session.system.machine.closers.push(() => file.abandon());
  return (data) => {
    try {
      file.write(data);
      file.flush();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      session.quit({ reason: 'exit', status: Status.refused, message: error.message });
    }
  };
}
