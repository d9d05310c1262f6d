// How QEMU's boards without firmware start: the files are loaded, and a kernel is entered with the CPU just reset.
import { refuse } from '../../formats/file.js';
import type { MipsCpu } from '../../isa/mips/cpu.js';
import { KSEG0, KSEG1 } from '../../isa/mips/segments.js';
import { PAGE_SIZE } from '../../machine/arena.js';
import { IGNORE_STORES } from '../../machine/bus.js';
import type { BootOptions, Guest } from '../board.js';
import { checkRomSize, load, placeRaw, type Placement } from '../loader.js';
import { checkRom } from '../rom-checks.js';
import { planAddresses } from './address-plan.js';

const ROM = { address: 0x1fc0_0000, size: 0x40_0000, resetVector: KSEG1 + 0x1fc0_0000 };

/** Maps RAM and the ROM, and sets `machine.boot`. `parameters` gives what else the board leaves for a kernel. */
export function startPlainly(
  cpu: MipsCpu,
  { kernel, rom }: Guest,
  { maps: given = [], initrd: initrdFile, skipsRom }: BootOptions,
  parameters: (initrd: Placement | undefined) => Placement[] = () => [],
): void {
  const { machine } = cpu;
  const { ramBytes } = machine.options;
  machine.bus.map('ram', 0, ramBytes, machine.addMemory('ram', ramBytes));
  machine.bus.map('rom', ROM.address, ROM.size, machine.addMemory('rom', ROM.size), { storesTo: IGNORE_STORES });

  checkRomSize(rom, ROM.size);
  const { placements, maps } = planAddresses([rom, kernel], given, ramBytes, cpu.options.tlbEntries);
  if (!skipsRom) checkRom(cpu, rom, placements, ROM);
  const ends = placements.map(({ physical, size, optional }) =>
    optional || physical >= ramBytes ? 0 : physical + size,
  );
  const next = Math.ceil(Math.max(0, ...ends) / PAGE_SIZE) * PAGE_SIZE;
  if (initrdFile && next + initrdFile.bytes.length > ramBytes) {
    throw refuse(initrdFile, 'does not fit in memory above the kernel; raise --memory');
  }
  const initrd = initrdFile && placeRaw(initrdFile, next, KSEG0 + next);
  const everything = [...placements, ...(initrd ? [initrd] : []), ...(kernel ? parameters(initrd) : [])];
  machine.boot = () => {
    load(machine.bus, everything);
    cpu.tlb.preset(maps);
    if (kernel && (!rom || skipsRom)) cpu.jump(kernel.entry);
  };
}
