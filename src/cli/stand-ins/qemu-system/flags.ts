// The flags of qemu-system, and the splitting of a command line into them.
import { InputError } from '../../../machine/errors.js';
import { printable } from '../../../machine/text.js';
import { Properties } from '../../../network/properties.js';
import type { Options } from '../../../session/spec.js';
import { OwnFlags } from '../own-flags.js';

/** What each takes, and its help. One with no help changes nothing here. */
// prettier-ignore
export const FLAGS = {
  machine: ['BOARD', 'malta, mips, mipssim or leon3_generic (also -M)'],
  cpu: ['MODEL', '`-cpu help` lists them'],
  m: ['SIZE', 'the size of RAM (default: 128M)'],
  smp: ['1', 'there is one CPU'],
  kernel: ['FILE', 'an ELF file to start'],
  initrd: ['FILE', 'an initial RAM disk'],
  append: ['TEXT', "the kernel's command line"],
  bios: ['FILE', 'the boot ROM'],
  pflash: ['FILE', "the Malta's boot flash, which keeps what is written to it"],
  drive: ['file=FILE,...', 'an IDE or virtio disk, raw or qcow2'],
  hda: ['FILE', 'IDE unit 0'], hdb: ['FILE', 'IDE unit 1'], hdc: ['FILE', 'IDE unit 2'], hdd: ['FILE', 'IDE unit 3'],
  snapshot: ['', 'leave every image unchanged'],
  nographic: ['', 'the first serial port and the monitor share the terminal'],
  display: ['none', 'there is no display'],
  vga: ['none', 'there is no graphics card'],
  nodefaults: ['', 'no serial port or monitor is on the terminal unless a flag says so'],
  serial: ['DEVICE', 'the next serial port: stdio, mon:stdio, null, pty, file:, pipe:, unix:, tcp:, telnet: or chardev:'],
  chardev: ['KIND,id=ID,...', 'stdio, null, file, pipe, socket, pty or serial'],
  monitor: ['DEVICE', 'where the monitor is'],
  mon: ['chardev=ID', 'the same, by the id of a -chardev'],
  'no-reboot': ['', "a guest's reset ends the run"],
  'no-shutdown': ['', "a guest's power-off only stops the machine"],
  action: ['EVENT=ACTION', 'reboot=reset|shutdown, shutdown=poweroff|pause'],
  s: ['', 'short for -gdb tcp::1234'],
  S: ['', 'wait at the first instruction'],
  gdb: ['DEVICE', 'serve gdb on tcp:[HOST]:PORT or unix:PATH'],
  icount: ['shift=N,...', 'time counts instructions, of 2^N ns each'],
  rtc: ['base=DATE,...', 'utc, localtime or a date such as 2006-06-17T16:01:21'],
  pidfile: ['FILE', "write the process's id there"],
  daemonize: ['', 'go on in the background, once the machine is set up'],
  d: ['ITEMS', 'what to log; `-d help` lists the items'],
  D: ['FILE', 'write the log there instead of to stderr'],
  nic: ['KIND,...', 'a network card joined to user, socket or stream; without one there is no network'],
  netdev: ['KIND,id=ID,...', 'a network, for a -device'],
  net: ['nic|KIND,...', 'the older way of giving a card and its network'],
  redir: ['[tcp|udp]:PORT:[GUEST]:PORT', 'the oldest way of giving a hostfwd'],
  tftp: ['DIR', 'likewise, of giving tftp='],
  bootp: ['NAME', 'likewise, of giving bootfile='],
  device: ['NAME,...', 'pcnet, ne2k_pci, virtio-net-pci, ide-hd, virtio-blk-pci or virtio-9p-pci'],
  object: ['filter-dump,...', "write the network's packets to a pcap file"],
  virtfs: ['local,path=DIR,...', 'a folder that Linux mounts over 9p'],
  fsdev: ['local,id=ID,...', 'the same, for a -device'],
  semihosting: ['', "answer a MIPS program's UHI calls, in the working folder"],
  'semihosting-config': ['enable=on,...', 'the same, with arguments'],
  L: ['DIR', 'where else to look for the -bios file'],
  version: ['', 'print the version'],
  help: ['', 'print this'],
  accel: ['tcg'], parallel: ['none'], name: ['NAME'], uuid: ['UUID'], k: ['LAYOUT'], boot: ['ORDER'], msg: ['OPTIONS'],
  'no-user-config': [''], singlestep: [''], 'no-acpi': [''], 'no-hpet': [''], 'show-cursor': [''],
  'tb-size': ['SIZE'], audio: ['none'], audiodev: ['none,id=ID'],
} as const satisfies Record<string, readonly [takes: string, help?: string]>;

export type Flag = keyof typeof FLAGS;

const ALIASES: Record<string, Flag> = { M: 'machine', h: 'help' };

/** QEMU has these, and their meaning cannot be honoured. */
const LACKING: Record<string, string> = {
  dtb: 'these boards are given no device tree',
  cdrom: 'there is no CD drive',
  fda: 'there is no floppy drive',
  fdb: 'there is no floppy drive',
  usb: 'there is no USB',
  usbdevice: 'there is no USB',
  vnc: 'there is no display; --web serves the console to a browser',
  curses: 'there is no display',
  sdl: 'there is no display',
  qmp: 'use -monitor, or the library',
  qtest: 'use the library',
  loadvm: 'use --save and --restore',
  blockdev: 'use -drive',
  'enable-kvm': 'leave it out',
};

/** A command line as it was typed, before anything is made of it. */
export class Given {
  /** In their order, which matters among drives and serial ports. */
  readonly words: { flag: Flag; value: string }[] = [];
  /** Those of mipsbox's own flags. */
  readonly own: Options;

  constructor(args: readonly string[], variable?: string) {
    const own = new OwnFlags('boot', variable);
    for (const words = [...args]; words.length > 0;) {
      const name = words[0].replace(/^--?/, '');
      const flag = Object.hasOwn(ALIASES, name)
        ? ALIASES[name]
        : Object.hasOwn(FLAGS, name)
          ? (name as Flag)
          : undefined;
      if (!words[0].startsWith('-')) this.words.push({ flag: 'hda', value: words.shift()! });
      else if (flag && !meansOurs(words)) this.take(flag, words);
      else if (!own.take(words)) throw refusalOf(words[0], name);
    }
    this.own = own.options;
  }

  all(...flags: Flag[]): string[] {
    return this.words.filter(({ flag }) => flags.includes(flag)).map(({ value }) => value);
  }

  has(...flags: Flag[]): boolean {
    return this.all(...flags).length > 0;
  }

  last(flag: Flag): string | undefined {
    return this.all(flag).at(-1);
  }

  /** Those of every use of a flag together. `implied` is the name of a first word that has none. */
  merged(flag: Flag, implied?: string): Properties {
    const named = this.all(flag).flatMap((value) => new Properties(`-${flag}`, value, implied).rest());
    return new Properties(`-${flag}`, named.join());
  }

  /** Those of each -device with one of these names, which is left as its `driver`. */
  devices(names: readonly string[]): Properties[] {
    const wanted = this.all('device').filter((value) => names.includes(driverOf(value)));
    return wanted.map((value) => new Properties('-device', value, 'driver'));
  }

  private take(flag: Flag, words: string[]): void {
    const typed = words.shift();
    const value = FLAGS[flag][0] === '' ? '' : words.shift();
    if (value === undefined) throw new InputError(`${typed} needs a value: ${FLAGS[flag][0]}`);
    this.words.push({ flag, value });
  }
}

export const driverOf = (device: string): string => new Properties('-device', device, 'driver').needed('driver');

/** QEMU takes its flags with two dashes too, and two of them are also ours, with other values. */
function meansOurs([word, next = '-']: string[]): boolean {
  return (word === '--gdb' && /^\d+$/.test(next)) || (word === '--monitor' && next.startsWith('-'));
}

function refusalOf(typed: string, name: string): InputError {
  const why = Object.hasOwn(LACKING, name) ? LACKING[name] : '-help lists the flags that it has';
  return new InputError(`mipsbox does not have ${printable(typed)}; ${why}`);
}
