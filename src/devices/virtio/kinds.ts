// The kinds of virtio device. Each function adds one to the machine.
import { concatenate, utf8 } from '../../machine/bytes.js';
import type { Cable } from '../../machine/cable.js';
import type { PciConfigSpace } from '../pci-config-space.js';
import type { PciSlot } from '../pci-slot.js';
import { VirtioPci, type Serve } from './transport.js';

const F_MOUNT_TAG = 1;

/** A way to a 9P file server, which the guest finds by its tag. */
export function addVirtio9p(
  slot: PciSlot,
  name: string,
  tag: string,
  server: { serve: Serve; reset(): void },
): PciConfigSpace {
  const text = utf8(tag);
  const length = slot.machine.options.bigEndian ? [0, text.length] : [text.length, 0];
  const device: VirtioPci = new VirtioPci(slot, name, {
    type: 9,
    device: 0x1009,
    classCode: 0x000200,
    features: F_MOUNT_TAG,
    queues: 1,
    config: Uint8Array.of(...length, ...text),
    notified: (queue) => device.serveAll(queue, (request, room) => server.serve(request, room)),
    reset: () => server.reset(),
  });
  return device.config;
}

const F_MAC = 1 << 5;
const [RECEIVE, TRANSMIT] = [0, 1];
/** It describes offloads, of which we offer none. */
const NET_HEADER = new Uint8Array(10);
const NOTHING = new Uint8Array(0);

export function addVirtioNet(slot: PciSlot, cable: Cable): PciConfigSpace {
  const send: Serve = (request) => (cable.send(request.slice(NET_HEADER.length)), NOTHING);
  const device: VirtioPci = new VirtioPci(slot, `${cable.name}.virtio`, {
    type: 1,
    device: 0x1000,
    classCode: 0x020000,
    features: F_MAC,
    queues: 2,
    config: cable.address,
    notified: (queue) => (queue === TRANSMIT ? device.serveAll(queue, send) : cable.deliver()),
  });
  cable.toCard = (frame) => !device.isRunning || device.serveNext(RECEIVE, () => concatenate([NET_HEADER, frame]));
  return device.config;
}
