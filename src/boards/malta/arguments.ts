/** What YAMON hands a kernel: arguments, an environment and an initrd, laid out as QEMU does it. */
import { refuse, type NamedFile } from '../../formats/file.js';
import { KSEG0 } from '../../isa/mips/segments.js';
import { PAGE_SIZE } from '../../machine/arena.js';
import { toHex } from '../../machine/bytes.js';
import { InputError } from '../../machine/errors.js';
import { describeSize } from '../../machine/text.js';
import type { BootOptions, Guest } from '../board.js';
import { findOverlap, placeRaw, type Placement } from '../loader.js';

/** The block's usual physical address. The stack begins just below it. */
const BLOCK_ADDRESS = 0x2000;
const STACK_GAP = 64;
const STACK_BYTES = 0x1000;
/** The block is a table of pointers, and then a slot for each string. A longer string takes more slots. */
const TABLE_ENTRIES = 16;
const SLOT_BYTES = 256;
const MAX_BLOCK_BYTES = 0x4_0000;

/** Linux wants the initrd on a page boundary of any size, and some room above it for its early allocations. */
const INITRD_ALIGNMENT = 0x1_0000;
const INITRD_HEADROOM = 0x2_0000;

const SEED_BYTES = 32;

export interface Ram {
  /** All of it, and the part that kseg0 reaches. */
  bytes: number;
  lowBytes: number;
  bigEndian: boolean;
}

export interface Handover {
  placements: Placement[];
  /** By register number: a0 to a3 and sp. */
  registers: Map<number, number>;
}

/** `loaded` is what the kernel and the ROM occupy. */
export function planHandover(options: BootOptions & Guest, ram: Ram, loaded: readonly Placement[]): Handover {
  const { kernel, rom, argv0 = (kernel ?? rom)?.name ?? '', append, args = [] } = options;
  const initrd = options.initrd && placeInitrd(options.initrd, ram, loaded);
  const placements = initrd ? [initrd] : [];
  // The address is sign-extended, for the sake of 64-bit kernels.
  const ramdisk = initrd ? `rd_start=0xffffffff${initrd.virtual.toString(16)} rd_size=${initrd.size} ` : '';
  const commandLine = ramdisk + (append ?? '');
  const argv = [argv0, ...(commandLine || args.length === 0 ? [commandLine] : []), ...args];
  const environment = ['memsize', `${ram.lowBytes}`, 'ememsize', `${ram.bytes}`, 'modetty0', '38400n8r'];
  environment.push('rngseed', randomSeed(options.clock));
  // In QEMU the environment follows two arguments directly. A program that is given `args` may expect C's null.
  const strings = [...argv, ...(args.length > 0 ? [undefined] : []), ...environment];

  const { length } = layOut(strings, 0, ram.bigEndian);
  if (length > MAX_BLOCK_BYTES)
    throw new InputError(`the kernel's arguments pass the limit of ${describeSize(MAX_BLOCK_BYTES)}`);
  const physical = findRoom([...loaded, ...placements], length, ram);
  const block = KSEG0 + physical;
  placements.push(placeRaw({ name: 'the arguments', bytes: layOut(strings, block, ram.bigEndian) }, physical, block));
  const registers = new Map([
    [4, argv.length],
    [5, block],
    [6, block + 4 * (strings.length - environment.length)],
    [7, ram.lowBytes],
    [29, block - STACK_GAP],
  ]);
  return { placements, registers };
}

/** Linux seeds its generator from this, and would otherwise keep programs waiting. A virtual-clock run must repeat. */
function randomSeed(clock: BootOptions['clock']): string {
  const seed = new Uint8Array(SEED_BYTES);
  if (clock !== 'virtual') crypto.getRandomValues(seed);
  return toHex(seed);
}

function placeInitrd(file: NamedFile, ram: Ram, loaded: readonly Placement[]): Placement {
  const size = file.bytes.length;
  if (size === 0) throw refuse(file, 'is empty; check the command that made it');
  const physical = Math.ceil((ram.lowBytes - size - INITRD_HEADROOM) / INITRD_ALIGNMENT) * INITRD_ALIGNMENT;
  if (physical < 0 || findOverlap(loaded, physical, size)) {
    const remedy = ram.lowBytes < 0x1000_0000 ? 'raise --memory' : 'both must fit in the first 256M';
    throw refuse(file, `does not fit in memory above the kernel; ${remedy}`);
  }
  return placeRaw(file, physical, KSEG0 + physical);
}

/** QEMU refuses a kernel that covers the block. We move the block, and its stack, above whatever is in the way. */
function findRoom(loaded: readonly Placement[], size: number, ram: Ram): number {
  for (let address = BLOCK_ADDRESS; address + size <= ram.lowBytes;) {
    const obstacle = findOverlap(loaded, address - STACK_GAP, size + STACK_GAP);
    if (!obstacle) return address;
    address = Math.ceil((obstacle.physical + obstacle.size) / PAGE_SIZE) * PAGE_SIZE + STACK_BYTES;
  }
  throw new InputError("no memory is left for the kernel's arguments; raise --memory");
}

function layOut(strings: readonly (string | undefined)[], address: number, bigEndian: boolean): Uint8Array {
  const encoded = strings.map((text) => (text === undefined ? undefined : new TextEncoder().encode(`${text}\0`)));
  const slots = (text: Uint8Array | undefined): number => Math.ceil((text?.length ?? 0) / SLOT_BYTES) * SLOT_BYTES;
  let at = 4 * Math.max(TABLE_ENTRIES, strings.length + 2);
  const block = new Uint8Array(encoded.reduce((size, text) => size + slots(text), at));
  const table = new DataView(block.buffer);
  encoded.forEach((text, i) => {
    if (!text) return;
    table.setUint32(4 * i, address + at, !bigEndian);
    block.set(text, at);
    at += slots(text);
  });
  return block;
}
