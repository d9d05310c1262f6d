// The memory that a read fills or a write takes from.
import { concatenate } from '../../../machine/bytes.js';
import { fail } from '../../errno.js';
import type { Process } from '../process.js';

export const IOV_MAX = 1024;

/** The most that one call moves. Vectors may overlap, so a guest's memory is no bound. */
const MAX_TRANSFER = 0x1000_0000;

/** The most that is offered to a pipe or a socket at once, so that a long write is not copied again for each piece. */
export const MAX_PIPED = 0x2_0000;

export type Buffers = [address: number, length: number][];

export function vectors({ memory }: Process, address: number, count: number): Buffers {
  if (count < 0 || count > IOV_MAX) fail('EINVAL');
  const words = memory.words(address, 2 * count);
  return Array.from({ length: count }, (_, i) => [
    words[2 * i],
    words[2 * i + 1] < 0 ? fail('EINVAL') : words[2 * i + 1],
  ]);
}

/** Cuts buffers short at the first bad byte, which is an error only if nothing comes before it. */
export function usable(
  { memory }: Process,
  buffers: Buffers,
  access: 'load' | 'store',
): { buffers: Buffers; total: number } {
  const kept: Buffers = [];
  let total = 0;
  for (const [address, length] of buffers) {
    const wanted = length < 0 ? fail('EFAULT') : Math.min(length, MAX_TRANSFER - total);
    const count = memory.reach(address, wanted, access);
    kept.push([address, count]);
    total += count;
    if (count < length) return total > 0 ? { buffers: kept, total } : fail('EFAULT');
  }
  return { buffers: kept, total };
}

/** Puts bytes in the buffers, from `start` on. */
export function scatter({ memory }: Process, buffers: Buffers, data: Uint8Array, start = 0): void {
  let at = -start;
  for (const [address, length] of buffers) {
    memory.write(address + Math.max(0, -at), data.subarray(Math.max(0, at), Math.max(0, at + length)));
    at += length;
  }
}

/** Up to `most` of the buffers' bytes, from `start` on. */
export function gather({ memory }: Process, buffers: Buffers, start: number, most: number): Uint8Array {
  let at = 0;
  const pieces = buffers.map(([address, length]) => {
    const [from, to] = [Math.max(0, start - at), Math.min(length, start + most - at)];
    at += length;
    return memory.read(address + from, Math.max(0, to - from));
  });
  return pieces.length === 1 ? pieces[0] : concatenate(pieces);
}
