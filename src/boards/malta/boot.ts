/** How a Malta starts: from a ROM, or at a kernel's entry point with the board as QEMU's loader leaves it. */
import { DECODE_SHIFT, GT } from '../../devices/gt64120.js';
import { refuse } from '../../formats/file.js';
import { unswapped } from '../../isa/mips/byte-order.js';
import type { MipsCpu } from '../../isa/mips/cpu.js';
import { KSEG1 } from '../../isa/mips/segments.js';
import type { Machine } from '../../machine/machine.js';
import type { Memory } from '../../machine/memory.js';
import { describeSize } from '../../machine/text.js';
import type { BootOptions, Guest } from '../board.js';
import { isParsed, load, placeRaw, type Placement } from '../loader.js';
import { planAddresses } from '../mips/address-plan.js';
import { enterKernel } from '../mips/start.js';
import { checkRom } from '../rom-checks.js';
import { planHandover } from './arguments.js';
import { keepFlashIn } from './flash-file.js';
import { BOOT_ROM, COM1, FLASH, FLASH_BYTES, LOW_RAM_BYTES, type Wiring } from './wiring.js';
import { KERNEL_RETURN_ADDRESS, YAMON_SYMBOLS, yamonRom } from './yamon.js';

/** The REVISION register hides a word of the boot ROM. It says: a Malta with a CoreLV card. */
const REVISION_OFFSET = 0x10;
const REVISION = 0x420;

/** Where YAMON moves the GT-64120's registers and its windows onto PCI. */
const YAMON_REGISTERS = 0x1be0_0000;
const YAMON_IO = 0x1800_0000;
const YAMON_WINDOWS = [
  [GT.PCI0IOLD, YAMON_IO, GT.PCI0IOHD, 0x0800_0000],
  [GT.PCI0M0LD, 0x1000_0000, GT.PCI0M0HD, 0x07e0_0000],
  [GT.PCI0M1LD, 0x1820_0000, GT.PCI0M1HD, 0x0bc0_0000],
];

const [T9, RA] = [25, 31];

/** Plans where everything goes, and returns what to do at each reset. */
export function planBoot(
  machine: Machine,
  cpu: MipsCpu,
  wiring: Wiring,
  guest: Guest,
  options: BootOptions,
): () => void {
  const { kernel, bigEndian } = guest;
  const rom =
    guest.rom && options.swappedRom && !bigEndian && !isParsed(guest.rom)
      ? { ...guest.rom, bytes: unswapped(guest.rom.bytes) }
      : guest.rom;
  if (rom && !isParsed(rom) && rom.bytes.length > FLASH_BYTES) {
    throw refuse(rom, `is too large for the Malta's ${describeSize(FLASH_BYTES)} ROM`);
  }
  const { ramBytes } = machine.options;
  const ram = { bytes: ramBytes, lowBytes: Math.min(ramBytes, LOW_RAM_BYTES), bigEndian };
  const { placements, maps } = planAddresses([rom, kernel], options.maps ?? [], ram.lowBytes, cpu.options.tlbEntries);
  const hasArguments = kernel || options.initrd || options.append || options.args?.length;
  const handover = hasArguments ? planHandover({ ...options, ...guest }, ram, placements) : undefined;
  const registers = handover?.registers ?? new Map<number, number>();
  const direct = rom ? undefined : kernel;
  if (direct) {
    const bytes = yamonRom(direct.entry, registers, KSEG1 + YAMON_IO + COM1, bigEndian);
    placements.unshift(placeRaw({ name: 'the boot ROM', bytes }, BOOT_ROM));
    machine.symbols.add(() => YAMON_SYMBOLS);
  }
  const everything = [...placements.flatMap(inBothWindows), ...(handover?.placements ?? [])];
  checkRom(cpu, rom, everything, { address: BOOT_ROM, size: FLASH_BYTES, resetVector: KSEG1 + BOOT_ROM });

  const loadFlash = options.flash && keepFlashIn(machine, options.flash, wiring, !direct);
  // As in QEMU, a kernel's loader hides only the start of the ROM's copy of the flash.
  const overFlash = direct && loadFlash ? everything.filter((placement) => isIn(BOOT_ROM, placement)) : [];

  return () => {
    load(machine.bus, everything);
    loadFlash?.();
    load(machine.bus, overFlash);
    addRevision(wiring.bootRom);
    cpu.tlb.preset(maps);
    for (const [register, value] of registers) cpu.gpr[register] = value;
    if (!direct) return;
    wiring.controller.write(GT.ISD, YAMON_REGISTERS >> DECODE_SHIFT);
    for (const [lowDecode, low, highDecode, high] of YAMON_WINDOWS) {
      wiring.controller.write(lowDecode, low >> DECODE_SHIFT);
      wiring.controller.write(highDecode, high >> DECODE_SHIFT);
    }
    cpu.gpr[T9] = direct.entry;
    cpu.gpr[RA] = KERNEL_RETURN_ADDRESS;
    enterKernel(cpu, direct.entry);
  };
}

const isIn = (window: number, { physical }: Placement): boolean =>
  physical >= window && physical < window + FLASH_BYTES;

/** The boot ROM is a second view of the flash, and firmware may be linked for either. */
function inBothWindows(placement: Placement): Placement[] {
  const window = [FLASH, BOOT_ROM].find((base) => isIn(base, placement));
  if (window === undefined) return [placement];
  const other = window === FLASH ? BOOT_ROM : FLASH;
  return [placement, { ...placement, physical: placement.physical - window + other }];
}

/** Firmware for a Malta jumps over that word. A ROM that runs straight through it was not written to, and keeps it. */
function addRevision(rom: Memory): void {
  const isJump = (word: number): boolean =>
    word >>> 27 === 1 || word >>> 16 === 0x1000 || word >>> 16 === 0x0411 || (word & 0xfc1f_07fe) === 8;
  const isBlank = [0, 0xffff_ffff].includes(rom.load(REVISION_OFFSET, 4));
  if (isBlank && [0, 4, 8].some((offset) => isJump(rom.load(offset, 4)))) rom.store(REVISION_OFFSET, 4, REVISION);
}
