// Where a serial line leads, in the syntax of QEMU's -serial.
import { MOST_UNSENT_BYTES, whenConnected, type Link } from './link.js';
import { Properties } from './properties.js';
import { describeAddress, NEW_PTY, type Endpoint, type Sockets, type Stream } from './sockets.js';
import { TELNET_GREETING, telnetFilter, toTelnet } from './telnet.js';

export interface StreamDevice {
  kind: 'stream';
  address: Endpoint | { path: string } | { pipe: string } | { terminal: string };
  isServer: boolean;
  /** A server keeps the machine from starting until a client has come. */
  waits: boolean;
  isTelnet: boolean;
}

export interface LogFile {
  path: string;
  appends?: boolean;
}

export type CharacterDevice = { kind: 'stdio' } | { kind: 'null' } | ({ kind: 'file' } & LogFile) | StreamDevice;

export function readCharacterDevice(text: string, flag: string): CharacterDevice {
  const [, whole, kind, rest = ''] = /^(?:mon:)?(([^:]*)(?::(.*))?)$/s.exec(text)!;
  const opened = (address: StreamDevice['address']): StreamDevice => ({
    kind: 'stream',
    address,
    isServer: false,
    waits: false,
    isTelnet: false,
  });
  if (whole === 'stdio') return { kind: 'stdio' };
  if (['null', 'none', '/dev/null'].includes(whole)) return { kind: 'null' };
  if (whole === NEW_PTY || whole.startsWith('/dev/')) return opened({ terminal: whole });
  if (rest !== '' && (kind === 'file' || kind === 'append'))
    return { kind: 'file', path: rest, appends: kind === 'append' };
  if (rest !== '' && kind === 'pipe') return opened({ pipe: rest });
  const properties: Properties = new Properties(flag, rest, 'address');
  if (!['tcp', 'telnet', 'unix'].includes(kind)) {
    properties.refuse(
      `mipsbox has no "${text}"; use stdio, null, pty, /dev/NAME, file:PATH, pipe:PATH, unix:PATH, tcp:HOST:PORT or telnet:HOST:PORT`,
    );
  }
  const place = properties.needed('address');
  const device: StreamDevice = {
    kind: 'stream',
    address: kind === 'unix' ? { path: place } : properties.endpoint(place),
    isServer: properties.switch('server') ?? false,
    waits: properties.switch('wait') ?? true,
    isTelnet: properties.switch('telnet') ?? kind === 'telnet',
  };
  properties.ignore('delay', 'nodelay', 'ipv4', 'ipv6', 'keep-alive');
  properties.finish();
  return device;
}

export interface StreamListener {
  receive(data: Uint8Array): void;
  /** A client has come, or the server has answered. */
  joined?(): void;
  announce(message: string): void;
  /** A pseudo-terminal has been made, which a client opens by this path. */
  madePty(path: string): void;
}

export interface StreamLink extends Link {
  /** Whether input is to be left with the host for now. */
  holdBack(holds: boolean): void;
}

/** A server has one client at a time. What is sent while it has none is lost, as in QEMU. */
export function openStreamDevice(device: StreamDevice, sockets: Sockets, listener: StreamListener): StreamLink {
  const { address, isServer, waits, isTelnet } = device;
  let peer: Stream | undefined;
  /** A client that has only ended its own side still gets output, until another comes. */
  let hasEnded = false;
  const join = (stream: Stream): void => {
    peer?.destroy();
    [peer, hasEnded] = [stream, false];
    const filter = isTelnet ? telnetFilter() : (data: Uint8Array): Uint8Array => data;
    stream.onData = (data) => listener.receive(filter(data));
    stream.onEnd = () => (hasEnded ||= peer === stream);
    stream.onClose = () => peer === stream && (peer = undefined);
    if (isTelnet && isServer) stream.write(TELNET_GREETING);
  };
  const link = {
    send: (data: Uint8Array) =>
      void (peer && peer.unsent < MOST_UNSENT_BYTES && peer.write(isTelnet ? toTelnet(data) : data)),
    holdBack: (holds: boolean) => (holds ? peer?.pause() : peer?.resume()),
  };
  if (!isServer || 'pipe' in address || 'terminal' in address) {
    join(sockets.connect(address));
    if ('terminal' in address && address.terminal === NEW_PTY) listener.madePty(peer!.name!);
    return { ...link, ready: whenConnected(peer!, address).then(listener.joined), close: () => peer?.destroy() };
  }
  let onClient = (): void => {};
  const firstClient = new Promise<void>((resolve) => (onClient = resolve));
  const server = sockets.listen(address, (stream) => {
    if (peer && !hasEnded) return stream.destroy();
    join(stream);
    listener.joined?.();
    onClient();
  });
  const ready = server.ready.then((port) => {
    const place = describeAddress('port' in address ? { ...address, port } : address);
    if (waits) listener.announce(`waiting for a connection on ${place}`);
    else if ('port' in address && address.port === 0) listener.announce(`listening on ${place}`);
    return waits ? firstClient : undefined;
  });
  return { ...link, ready, close: () => [server.close(), peer?.destroy()] };
}
