import type { Program } from '../assembler/program.js';
import type { VirtioDisk } from '../devices/virtio/block.js';
import type { SchedulingOptions } from '../engine/multiprocessor.js';
import type { System } from '../engine/system.js';
import type { Elf } from '../formats/elf.js';
import type { NamedFile } from '../formats/file.js';
import type { Share } from '../hosted/ninep/server.js';
import type { Sandbox } from '../hosted/sandbox.js';
import type { Isa } from '../isa/descriptor.js';
import type { MipsOptions } from '../isa/mips/cpu.js';
import type { ClockKind } from '../machine/clock.js';
import type { Disk } from '../machine/disk.js';
import { InputError } from '../machine/errors.js';
import type { Machine, MachineOptions } from '../machine/machine.js';

/** Virtual addresses that the TLB maps from the start. */
export interface AddressMap {
  virtual: number;
  physical: number;
  size: number;
}

/** A card on System/161's bus. The last three fields are a disk's. */
export interface SlotOptions {
  slot: number;
  device: 'mainboard' | 'oldmainboard' | 'serial' | 'timer' | 'disk' | 'emufs' | 'random' | 'trace';
  rpm?: number;
  paranoid?: boolean;
  nodoom?: boolean;
}

export interface BootOptions
  extends MipsOptions, SchedulingOptions, Pick<MachineOptions, 'clock' | 'engine' | 'reboot' | 'nsPerInstruction'> {
  initrd?: NamedFile;
  /** What the kernel is told that its name is. Default: that of its file. */
  argv0?: string;
  /** The kernel's command line. */
  append?: string;
  /** Further arguments for the kernel, a string each. */
  args?: readonly string[];
  /** Default: the first board that takes the file's ISA. */
  board?: string;
  /** The size of RAM in bytes. Default: the board's. */
  memory?: number;
  maps?: readonly AddressMap[];
  /** By unit, with gaps. `disk` is the first of them. */
  disks?: readonly (Disk | undefined)[];
  disk?: Disk;
  virtioDisks?: readonly VirtioDisk[];
  /** What holds the boot flash. */
  flash?: Disk;
  /** A raw ROM may have been made for QEMU, which swaps the words of a little-endian Malta's. */
  swappedRom?: boolean;
  /** With both a ROM and a kernel, a board that has no firmware of its own starts at the kernel, as QEMU's do. */
  skipsRom?: boolean;
  /** Where each serial port leads. Default: all to the console. */
  serialPorts?: readonly ('console' | 'line')[];
  /** Network cards, each with its Ethernet address. */
  cards?: readonly { model?: string; address: Uint8Array }[];
  shares?: readonly Share[];
  /** Whether the virtual clock's idle time passes with the host's. Default: if there is a network card. */
  realIdle?: boolean;
  /** The calendar time of power-on, in milliseconds since 1970. */
  date?: number;
  /** For the sys161 board: its cards, the folders of those that are emufs, and the disk write that cuts the power. */
  slots?: readonly SlotOptions[];
  dirs?: readonly string[];
  doom?: number;
  /** For DLX: whose encodings the file has. Default: guessed. */
  dialect?: string;
  /** For a board whose guests can ask for host files. They may also read `localFiles`, in the working folder. */
  sandbox?: (localFiles: readonly string[]) => Sandbox;
}

/** The files to boot, read and checked against each other. */
export interface Guest {
  isa: Isa;
  bigEndian: boolean;
  /** With no ROM, execution starts at its entry point. */
  kernel?: Elf;
  /** What the kernel was assembled from, if it was given as a source. */
  source?: Program;
  /** An `Elf`, or a raw image in the guest's byte order. Execution starts at the reset vector. */
  rom?: Elf | NamedFile;
}

/** How many of each. Default: one disk, and none of the rest. */
export interface Sockets {
  disks?: number;
  virtioDisks?: number;
  flash?: number;
  /** Those that can be led elsewhere than to the console. */
  serialPorts?: number;
  cards?: number;
  cardModels?: readonly string[];
  shares?: number;
  /** Default: 1. A board that takes more has a seed, too. */
  cpus?: number;
}

export interface Board {
  /** The sizes of RAM, in bytes. */
  memory: { default: number; max: number };
  /** For a board with a pace of its own: its default clock, and that clock's rate. */
  clock?: { kind: ClockKind; nsPerInstruction: number };
  /** What can be plugged into it. Whatever does not fit is refused before `build` is called. */
  sockets?: Sockets;
  /** Puts a CPU, `machine.options.ramBytes` of RAM and the devices on an empty machine, and sets `machine.boot`. */
  build(machine: Machine, guest: Guest, options: BootOptions): System['cpu'];
}

const FLAGS = { initrd: '--initrd', append: '--append', args: 'kernel arguments', disk: '--disk' };

/** Refuses the options that a board or a CPU, named by `who`, has no way to honour. */
export function refuseOptions(who: string, options: BootOptions, names: readonly (keyof typeof FLAGS)[]): void {
  for (const name of names) {
    const value = options[name];
    if (Array.isArray(value) ? value.length > 0 : value) throw new InputError(`${who} takes no ${FLAGS[name]}`);
  }
}
