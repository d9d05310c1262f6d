// The Malta's PCI slots, and what a user puts in them.
import type { Gt64120 } from '../../devices/gt64120.js';
import /* defer */ * as ne2000 from '../../devices/net/ne2000.js';
import /* defer */ * as pcnet from '../../devices/net/pcnet.js';
import type { PciConfigSpace } from '../../devices/pci-config-space.js';
import type { PciSlot } from '../../devices/pci-slot.js';
import /* defer */ * as block from '../../devices/virtio/block.js';
import /* defer */ * as virtio from '../../devices/virtio/kinds.js';
import /* defer */ * as ninep from '../../hosted/ninep/server.js';
import type { Share } from '../../hosted/ninep/server.js';
import type { Cable } from '../../machine/cable.js';
import { InputError } from '../../machine/errors.js';
import type { Line } from '../../machine/line.js';
import type { BootOptions } from '../board.js';
import { addCables } from '../fittings.js';

/** The first is where the board has its own PCnet. No two share an interrupt wire. */
const SLOTS = [
  { device: 11, pirq: 1 },
  { device: 18, pirq: 0 },
  { device: 20, pirq: 2 },
  { device: 21, pirq: 3 },
];

export const PCI_SLOTS = SLOTS.length;

export const CARD_MODELS: Record<string, (slot: PciSlot, cable: Cable) => PciConfigSpace> = {
  pcnet: (slot, cable) => new pcnet.Pcnet(slot, cable).config,
  ne2k_pci: (slot, cable) => ne2000.addPciNe2000(slot, cable),
  'virtio-net-pci': (slot, cable) => virtio.addVirtioNet(slot, cable),
};

export function addCards(
  buses: Omit<PciSlot, 'line'>,
  controller: Gt64120,
  pirq: (n: number) => Line,
  options: BootOptions,
): void {
  const cards = addCables(buses.machine, options).map(
    ({ model = 'pcnet', cable }) =>
      (slot: PciSlot) =>
        CARD_MODELS[model](slot, cable),
  );
  const disks = (options.virtioDisks ?? []).map(
    (disk, n) => (slot: PciSlot) => block.addVirtioDisk(slot, `vd${n}`, disk),
  );
  const shares = (options.shares ?? []).map((share, n) => (slot: PciSlot) => addShare(slot, `share${n}`, share));
  if (cards.length + disks.length + shares.length > PCI_SLOTS) {
    throw new InputError(
      `the malta board has ${PCI_SLOTS} slots for its network cards, virtio disks and shared folders together`,
    );
  }
  // Folders fill the slots from the far end, so that a snapshot finds them in place with or without a network.
  const fill = (add: (typeof cards)[number], { device, pirq: wire }: (typeof SLOTS)[number]): void =>
    controller.attach(device, 0, add({ ...buses, line: pirq(wire) }));
  [...cards, ...disks].forEach((add, n) => fill(add, SLOTS[n]));
  shares.forEach((add, n) => fill(add, SLOTS[PCI_SLOTS - 1 - n]));
}

function addShare(slot: PciSlot, name: string, share: Share): PciConfigSpace {
  const { machine } = slot;
  const server = machine.add(`${name}.files`, new ninep.NinePServer(share, () => machine.clock.dateMs()));
  share.sandbox.onChange = () => machine.onIrreversible();
  machine.closers.push(() => server.reset());
  return virtio.addVirtio9p(slot, name, share.tag, server);
}
