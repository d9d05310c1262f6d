// Where the serial ports, the monitor and gdb are: -serial, -chardev, -monitor, -mon, -gdb, and the defaults of -nographic.
import { InputError } from '../../../machine/errors.js';
import { printable } from '../../../machine/text.js';
import { readCharacterDevice, type CharacterDevice, type LogFile } from '../../../network/character-device.js';
import { escaped, Properties } from '../../../network/properties.js';
import type { Endpoint } from '../../../network/sockets.js';
import type { Given } from './flags.js';

interface Chardev {
  /** As -serial would have it. */
  text: string;
  /** Whether Ctrl-A is the monitor's. */
  isShared: boolean;
  /** Whether Ctrl-C ends the run. */
  takesSignals: boolean;
  logFile?: LogFile;
  /** Of one from -chardev. */
  id?: string;
}

export interface Terminals {
  /** By port. */
  serial: Chardev[];
  /** Those that have a device to themselves. */
  monitors: (CharacterDevice & { label: string })[];
  gdb?: Endpoint | { path: string };
}

const plain = (text: string): Chardev => ({
  text,
  isShared: text.startsWith('mon:'),
  takesSignals: !text.startsWith('mon:'),
});

export const isStdio = ({ text }: Chardev): boolean => /^(mon:)?stdio$/.test(text);

/** What QEMU calls it when it says where a pseudo-terminal is. */
export const labelOf = ({ id, isShared }: Chardev, usual: string): string => `${id ?? usual}${isShared ? '-base' : ''}`;

export function terminalsOf(given: Given): Terminals {
  const chardevs = new Map(given.all('chardev').map(readChardev));
  const named = (id: string): Chardev => {
    const chardev = chardevs.get(id);
    if (!chardev) throw new InputError(`no -chardev has id=${printable(id)}`);
    return chardev;
  };
  const find = (text: string): Chardev =>
    text.startsWith('chardev:') ? named(text.slice('chardev:'.length)) : plain(text);

  const machine = given.merged('machine', 'type');
  const isTextOnly = given.has('nographic') || machine.switch('graphics') === false;
  // What QEMU would show in its window comes to the terminal, unless that has another use.
  const isStdioNamed = [...given.all('serial', 'monitor').map(find), ...chardevs.values()].some(isStdio);
  const hasWindow = !given.has('display', 'daemonize') && !isStdioNamed;
  const typed = given.all('serial');
  const isWindow = (text: string): boolean => /^vc(:|$)/.test(text);
  const firstWindow = hasWindow ? typed.findIndex(isWindow) : -1;
  const serial = typed
    .map((text, port) => (port === firstWindow ? plain('stdio') : isWindow(text) ? plain('null') : find(text)))
    // In QEMU 7.2, `none` takes up no port.
    .filter(({ text }) => text !== 'none');
  const hasDefaults = !given.has('nodefaults');
  const hasDefaultMonitor = hasDefaults && isTextOnly && !given.has('monitor', 'mon');
  if (typed.length === 0 && hasDefaults && !isStdioNamed && (isTextOnly || hasWindow)) {
    serial.push(plain(hasDefaultMonitor ? 'mon:stdio' : 'stdio'));
  }
  for (const { text } of serial) readCharacterDevice(text, '-serial');

  const monitors = [
    ...given.all('monitor').map((text) => find(isWindow(text) ? 'none' : text)),
    ...given.all('mon').map((value) => named(chardevOfMon(value))),
    ...(hasDefaultMonitor && !serial.some((port) => port.text.startsWith('mon:')) ? [plain('stdio')] : []),
  ];
  const hasConsole = serial.some(isStdio);
  return {
    serial: serial.length > 0 ? serial : [plain('null')],
    monitors: monitors
      .filter((monitor) => !serial.includes(monitor) && !(hasConsole && isStdio(monitor)))
      .map((monitor, n) => ({
        ...readCharacterDevice(monitor.text, '-monitor'),
        label: labelOf(monitor, `compat_monitor${n}`),
      }))
      .filter(({ kind }) => kind === 'stdio' || kind === 'stream'),
    gdb: gdbOf(given, find),
  };
}

function readChardev(value: string): [id: string, chardev: Chardev] {
  const chardev: Properties = new Properties('-chardev', value, 'backend');
  const [kind, id, log] = [chardev.needed('backend'), chardev.needed('id'), chardev.text('logfile')];
  const [appends, appendsLog] = [chardev.switch('append'), chardev.switch('logappend')];
  const [isShared = false, takesSignals = true] = [chardev.switch('mux'), chardev.switch('signal')];
  let text = kind;
  if (kind === 'file') text = `${appends ? 'append' : kind}:${chardev.needed('path')}`;
  else if (kind === 'pipe') text = `${kind}:${chardev.needed('path')}`;
  else if (kind === 'serial' || kind === 'tty') text = chardev.needed('path');
  else if (kind === 'socket') {
    const path = chardev.text('path');
    const place =
      path === undefined ? `tcp:${chardev.text('host') ?? ''}:${chardev.needed('port')}` : `unix:${escaped(path)}`;
    text = [place, ...chardev.rest()].join();
  } else if (!['stdio', 'null', 'pty'].includes(kind))
    chardev.refuse(`mipsbox has no ${kind}; use stdio, null, file, pipe, socket, pty or serial`);
  chardev.finish();
  const logFile = log === undefined ? undefined : { path: log, appends: appendsLog };
  return [id, { text, isShared, takesSignals, logFile, id }];
}

function chardevOfMon(value: string): string {
  const mon = new Properties('-mon', value, 'chardev');
  const id = mon.needed('chardev');
  if ((mon.text('mode') ?? 'readline') !== 'readline') mon.refuse('mipsbox has only mode=readline, and no QMP');
  mon.ignore('id', 'default', 'pretty');
  mon.finish();
  return id;
}

function gdbOf(given: Given, find: (text: string) => Chardev): Terminals['gdb'] {
  const word = given.words.findLast(({ flag }) => flag === 's' || flag === 'gdb');
  if (!word || word.value === 'none') return undefined;
  const { text } = find(word.flag === 's' ? 'tcp::1234' : word.value);
  const device = /^(tcp|unix):/.test(text) ? readCharacterDevice(text, '-gdb') : undefined;
  if (device?.kind === 'stream' && ('port' in device.address || 'path' in device.address)) return device.address;
  throw new InputError(`-gdb takes tcp:[HOST]:PORT or unix:PATH, not "${printable(text)}"`);
}
