// A host file that holds the flash, so that what a guest programs is still there on the next run.
import { unswapped } from '../../isa/mips/byte-order.js';
import type { Disk } from '../../machine/disk.js';
import { InputError } from '../../machine/errors.js';
import type { Machine } from '../../machine/machine.js';
import { describeSize } from '../../machine/text.js';
import type { Wiring } from './wiring.js';

/** QEMU swaps the words of a little-endian Malta's flash only up to here. U-Boot keeps its environment above. */
const SWAPPED_BYTES = 0x3e_0000;

/** Returns what loads the flash and the boot ROM from the file. As in QEMU, only firmware has its words swapped. */
export function keepFlashIn(machine: Machine, disk: Disk, wiring: Wiring, isFirmware: boolean): () => void {
  const { flash: chip, flashArray: array, bootRom } = wiring;
  if (disk.size !== array.size) {
    throw new InputError(`the flash's file must be of ${describeSize(array.size)}; pad it with \`truncate -s 4M\``);
  }
  const file = machine.addDisk('flash', disk);
  chip.onChange = (offset, length) => file.write(offset, array.read(offset, length));
  return () => {
    const image = file.read(0, array.size) ?? new Uint8Array(array.size);
    if (isFirmware && !machine.options.bigEndian) image.set(unswapped(image.subarray(0, SWAPPED_BYTES)));
    for (const memory of [array, bootRom]) memory.write(0, image);
  };
}
