import { IDE_UNITS } from '../../devices/ide/pc-channels.js';
import { MipsCpu } from '../../isa/mips/cpu.js';
import { MAX_RAM_BYTES } from '../../machine/arena.js';
import type { Board } from '../board.js';
import { planBoot } from './boot.js';
import { CARD_MODELS, PCI_SLOTS } from './cards.js';
import { LOW_RAM_BYTES, wireMalta } from './wiring.js';

/** The MIPS Malta development board, as QEMU has it. */
export const malta: Board = {
  memory: { default: LOW_RAM_BYTES, max: MAX_RAM_BYTES },
  sockets: {
    disks: IDE_UNITS,
    virtioDisks: PCI_SLOTS,
    serialPorts: 3,
    cards: PCI_SLOTS,
    cardModels: Object.keys(CARD_MODELS),
    shares: PCI_SLOTS,
    flash: 1,
  },
  build(machine, guest, options) {
    const cpu = new MipsCpu(machine, options);
    const wiring = wireMalta(machine, (ip) => cpu.interruptLine(ip), options);
    machine.boot = planBoot(machine, cpu, wiring, guest, options);
    return cpu;
  },
};
