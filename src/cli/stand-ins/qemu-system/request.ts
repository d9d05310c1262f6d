// From QEMU's flags to a spec, and to what is done around its run.
import { existsSync, statSync } from 'node:fs';
import { devNull } from 'node:os';
import { join } from 'node:path';
import { BOARDS, boardsFor } from '../../../boards/index.js';
import type { TraceKind } from '../../../debug/trace-kinds.js';
import { isElf } from '../../../formats/elf.js';
import { isaOfElf } from '../../../isa/index.js';
import { CPU_NAMES } from '../../../isa/mips/privileged/models.js';
import { InputError } from '../../../machine/errors.js';
import { printable } from '../../../machine/text.js';
import type { Properties } from '../../../network/properties.js';
import { firstBytes } from '../../../node/files.js';
import type { Options, Spec } from '../../../session/spec.js';
import { driverOf, type Flag, type Given } from './flags.js';
import { CARD_DEVICES, networksOf } from './networks.js';
import { DISK_DEVICES, disksOf, SHARE_DEVICES, sharesOf } from './storage.js';
import { isStdio, terminalsOf, type Terminals } from './terminals.js';

interface Target {
  /** Our boards, by QEMU's names. */
  boards: Record<string, string>;
  /** What QEMU takes when it is given no -M. */
  usual?: string;
  cpus: readonly string[];
  endian?: Options['endian'];
}

const MIPS_BOARDS = { malta: 'malta', mips: 'r4k', mipssim: 'mipssim' };
const SPARC_BOARDS = { leon3_generic: 'leon3' };

/** By the name that the command was called by. With no suffix, the kernel's file decides. */
export const TARGETS: Record<string, Target> = {
  'qemu-system': { boards: { ...MIPS_BOARDS, ...SPARC_BOARDS }, cpus: [...CPU_NAMES, 'LEON3'] },
  'qemu-system-mips': { boards: MIPS_BOARDS, usual: 'malta', cpus: CPU_NAMES, endian: 'big' },
  'qemu-system-mipsel': { boards: MIPS_BOARDS, usual: 'malta', cpus: CPU_NAMES, endian: 'little' },
  'qemu-system-sparc': { boards: SPARC_BOARDS, usual: 'SS-5', cpus: ['LEON3'] },
};

export const DEVICES = [...CARD_DEVICES, ...DISK_DEVICES, ...SHARE_DEVICES];

/** The items of -d. Those with no trace are about events of which mipsbox has nothing to log. */
// prettier-ignore
export const LOG_ITEMS: Record<string, TraceKind[]> = {
  int: ['exceptions'], in_asm: ['instructions'], exec: ['instructions'], cpu: ['instructions'], mmu: ['exceptions'],
  guest_errors: [], unimp: [], cpu_reset: [], nochain: [], page: [], pcall: [],
};

const USUAL_RAM = 128 * 2 ** 20;
const LARGEST_SHIFT = 10;

export interface Request extends Terminals {
  spec: Spec;
  startsPaused: boolean;
  /** -no-shutdown. */
  outlivesGuest: boolean;
  pidFile?: string;
  daemonizes: boolean;
}

export function requestOf(given: Given, calledAs: string): Request {
  refuseWhatIsLacking(given);
  const terminals = terminalsOf(given);
  const usesStdio = terminals.serial.some(isStdio) || terminals.monitors.some(({ kind }) => kind === 'stdio');
  if (usesStdio && given.has('daemonize'))
    throw new InputError(
      '-daemonize leaves no stdio for a serial port or the monitor; use -display none, not -nographic',
    );
  const action = given.merged('action');
  const [onReboot, onShutdown] = [
    oneOf(action, 'reboot', ['reset', 'shutdown']),
    oneOf(action, 'shutdown', ['poweroff', 'pause']),
  ];
  action.ignore('panic', 'watchdog');
  action.finish();
  const machine = machineOf(given, TARGETS[calledAs]);
  const reboot = !given.has('no-reboot') && onReboot !== 'shutdown';
  const hasUsualPorts = !given.has('serial') && terminals.serial.some(isStdio);
  const options: Options = {
    ...machine,
    ...filesOf(given, machine.board),
    ...timeOf(given),
    ...logOf(given),
    ...semihostingOf(given),
    reboot: isSaved(given) && reboot && !onReboot ? undefined : reboot,
    serial: isSaved(given) && hasUsualPorts ? undefined : terminals.serial.map(({ text }) => text),
    ...given.own,
    // These have taken in mipsbox's own flags of the same kind.
    ...disksOf(given),
    ...sharesOf(given),
    ...networksOf(given),
  };
  if ((options.kernel ?? options.rom ?? options.flash) === undefined && !isSaved(given)) {
    throw new InputError('there is nothing to start; give -kernel, -bios or -pflash');
  }
  const defined = Object.entries(options).filter(([, value]) => value !== undefined);
  return {
    ...terminals,
    spec: { ...Object.fromEntries(defined), command: 'boot' },
    startsPaused: given.has('S'),
    outlivesGuest: given.has('no-shutdown') || onShutdown === 'pause',
    pidFile: given.last('pidfile'),
    daemonizes: given.has('daemonize'),
  };
}

/** A snapshot or a recording knows its own machine, so QEMU's defaults give way to it. */
const isSaved = ({ own }: Given): boolean => (own.restore ?? own.replay) !== undefined;

function oneOf(properties: Properties, name: string, choices: readonly string[]): string | undefined {
  const value = properties.text(name);
  if (value === undefined || choices.includes(value)) return value;
  return properties.refuse(`mipsbox has no ${name} "${value}"; use ${choices.join(' or ')}`);
}

function refuseWhatIsLacking(given: Given): void {
  const only = (flag: Flag, allowed: RegExp, why: string): void => {
    const value = given.all(flag).find((text) => !allowed.test(text));
    if (value !== undefined) throw new InputError(`-${flag} ${printable(value)}: ${why}`);
  };
  only('smp', /^(\w+=)?1(,\w+=1)*$/, 'these boards have one CPU');
  only('display', /^none$/, 'mipsbox has no display; use -display none or -nographic');
  only('vga', /^none$/, 'mipsbox has no graphics card; use -vga none');
  only('parallel', /^(none|null|\/dev\/null)$/, 'mipsbox has no parallel port');
  for (const flag of ['audio', 'audiodev'] as const) only(flag, /^(driver=)?none(,id=[^,]*)?$/, 'mipsbox has no sound');
  only('accel', /^(accel=)?tcg(,|$)/, 'mipsbox has only its own translator');
  const stranger = given
    .all('device')
    .map(driverOf)
    .find((driver) => !DEVICES.includes(driver));
  if (stranger !== undefined)
    throw new InputError(`-device: mipsbox has no ${printable(stranger)}; it has ${DEVICES.join(', ')}`);
}

function machineOf(given: Given, { boards, usual, cpus, endian }: Target): Options {
  const machine = given.merged('machine', 'type');
  const name = machine.text('type') ?? (isSaved(given) ? undefined : usual);
  if (name !== undefined && !Object.hasOwn(boards, name)) {
    machine.refuse(`mipsbox has no ${name} board; use -M ${Object.keys(boards).join(' or ')}`);
  }
  if (machine.switch('usb')) machine.refuse('mipsbox has no USB');
  if (!(machine.text('accel') ?? 'tcg').includes('tcg')) machine.refuse('mipsbox has only its own translator');
  machine.ignore('graphics', 'dump-guest-core', 'mem-merge');
  machine.finish();

  const wanted = given.last('cpu');
  const model = cpus.find((cpu) => cpu.toLowerCase() === wanted?.toLowerCase());
  if (wanted !== undefined && !model)
    throw new InputError(`-cpu: mipsbox has no ${printable(wanted)}; use ${cpus.join(', ')}`);
  return { board: name && boards[name], endian, cpu: CPU_NAMES.find((cpu) => cpu === model), memory: memoryOf(given) };
}

function memoryOf(given: Given): number | undefined {
  const properties = given.merged('m', 'size');
  const size = properties.text('size');
  properties.finish();
  if (size === undefined) return isSaved(given) ? undefined : USUAL_RAM;
  const [, count, unit] =
    /^(\d+(?:\.\d+)?|0x[\da-f]+)([bkmg]?)$/i.exec(size) ?? properties.refuse(`"${size}" is not a size such as 64M`);
  // QEMU rounds up to 8K.
  return Math.ceil((Number(count) * 1024 ** 'bkmg'.indexOf(unit.toLowerCase() || 'm')) / 8192) * 8192;
}

/**
 * Given both a kernel and a ROM, each of QEMU's boards has its own way: the LEON3 starts in the ROM, the Malta leaves
 * the ROM out, and the others load it but start at the kernel. A flash's file takes the place of -bios.
 */
function filesOf(given: Given, board: string | undefined): Options {
  const [kernel, bios] = [given.last('kernel'), given.last('bios')];
  const files = { kernel, initrd: given.last('initrd'), append: given.last('append') };
  if (bios === undefined || disksOf(given).flash !== undefined) return files;
  const rom = [bios, ...given.all('L').map((folder) => join(folder, bios))].find(existsSync) ?? bios;
  if (kernel === undefined) return { ...files, rom, swappedRom: true };
  board ??= usualBoardFor(kernel);
  if (board === 'malta' || isEmpty(rom)) return files;
  return { ...files, rom, swappedRom: true, skipsRom: board !== 'leon3' || undefined };
}

function usualBoardFor(kernel: string): string | undefined {
  const start = { name: kernel, bytes: firstBytes(kernel) };
  return (isElf(start.bytes) ? boardsFor(isaOfElf(start)) : Object.keys(BOARDS))[0];
}

/** Older QEMUs insisted on a ROM even for a kernel, so scripts give /dev/null. */
const isEmpty = (path: string): boolean =>
  path === devNull || (existsSync(path) && statSync(path).isFile() && statSync(path).size === 0);

function timeOf(given: Given): Options {
  const rtc = given.merged('rtc');
  const base = rtc.text('base') ?? 'utc';
  oneOf(rtc, 'clock', ['host', 'rt', 'vm']);
  rtc.ignore('driftfix');
  rtc.finish();
  const date = dateOf(base);
  if (!(date >= 0))
    rtc.refuse(`base takes utc, localtime or a date from 1970 on such as 2006-06-17T16:01:21, not "${base}"`);
  const counting = countingOf(given.merged('icount', 'shift'));
  // A recording has the date at which it began.
  const setsDate = given.own.replay === undefined && (base !== 'utc' || counting.clock);
  return { ...counting, ...(setsDate && { date }) };
}

/** NaN if it is not a date. */
function dateOf(base: string): number {
  if (base === 'utc') return Date.now();
  if (base === 'localtime') return Date.now() - new Date().getTimezoneOffset() * 60_000;
  const fields = /^(\d{4})-(\d\d?)-(\d\d?)(?:T(\d\d?):(\d\d?):(\d\d?))?$/.exec(base)?.slice(1) ?? [];
  const [year, month, day, ...time] = fields.map((field = '0') => field.padStart(2, '0'));
  return Date.parse(`${year}-${month}-${day}T${time.join(':')}Z`);
}

/** As in QEMU, -icount does nothing without a shift. */
function countingOf(icount: Properties): Options {
  if (icount.text('rr') !== undefined) icount.refuse('use --record FILE and --replay FILE in place of rr');
  const [shift, realIdle = true] = [icount.text('shift'), icount.switch('sleep')];
  if (icount.switch('align')) icount.refuse('mipsbox does not have align=on');
  icount.finish();
  if (shift === undefined) return {};
  if (shift === 'auto') return { clock: 'virtual', realIdle };
  if (!/^\d+$/.test(shift) || Number(shift) > LARGEST_SHIFT)
    icount.refuse(`shift takes auto, or 0 to ${LARGEST_SHIFT}, not "${shift}"`);
  return { clock: 'virtual', realIdle, nsPerInstruction: 2 ** Number(shift) };
}

function logOf(given: Given): Options {
  const items = given.last('d')?.split(',') ?? [];
  const stranger = items.find((item) => !Object.hasOwn(LOG_ITEMS, item));
  if (stranger !== undefined) {
    throw new InputError(
      `-d: mipsbox does not log ${printable(stranger)}; it has ${Object.keys(LOG_ITEMS).join(', ')}`,
    );
  }
  const trace = [...new Set(items.flatMap((item) => LOG_ITEMS[item]))];
  return trace.length > 0 || given.own.trace ? { trace, traceFile: given.last('D') } : {};
}

/** QEMU gives the program all of the host's files. Here it has the working folder, or what --dir gives. */
function semihostingOf(given: Given): Options {
  const config = given.merged('semihosting-config');
  const isOn = config.switch('enable') ?? given.has('semihosting', 'semihosting-config');
  const args = config.all('arg');
  oneOf(config, 'target', ['auto', 'native']);
  config.ignore('chardev', 'userspace');
  config.finish();
  return isOn ? { semihosting: true, dirs: ['.'], args: args.length > 1 ? args.slice(1) : undefined } : {};
}
