// The address space of SPIM and MARS. Nothing is translated: each region is on the bus at the address that programs use.
import type { Program } from '../../assembler/program.js';
import { layoutNamed } from '../../isa/mips/layouts.js';
import type { Region } from '../regions.js';

const MEGABYTE = 2 ** 20;

/** From the start of `.ktext`. */
export const HANDLER_OFFSET = 0x180;
export const MAPPED_CONSOLE = 0xffff_0000;

/** `main` returns here, where there is no memory. */
export const RETURN_ADDRESS = 0x003f_fffc;

/** Static data and then the heap. */
export const DATA: Region = { name: 'data', start: 0x1000_0000, end: 0x2100_0000 };
export const STACK: Region = { name: 'stack', start: 0x8000_0000 - 64 * MEGABYTE, end: 0x8000_0000 };

const STANDARD: readonly Region[] = [
  { name: 'text', start: 0x0040_0000, end: 0x0080_0000 },
  DATA,
  STACK,
  { name: 'ktext', start: 0x8000_0000, end: 0x8040_0000 },
  { name: 'kdata', start: 0x9000_0000, end: 0x9040_0000 },
  // MARS's tools, such as its bitmap display, keep their registers here.
  { name: 'io', start: MAPPED_CONSOLE, end: 2 ** 32 },
];

/** For a browser, which may be on a phone. The heap and the stack are still no smaller than MARS's. */
const SMALL: readonly Region[] = STANDARD.map((region) => {
  if (region === STACK) return { ...region, start: region.end - 4 * MEGABYTE };
  const megabytes = { text: 1, data: 10, ktext: 1 }[region.name];
  return megabytes ? { ...region, end: region.start + megabytes * MEGABYTE } : region;
});

const COMPACT: readonly Region[] = [{ name: 'memory', start: 0, end: 0x8000 }];

/** Start-up code of the program's own may put its stack anywhere below `.text`, but for the page of null pointers. */
export const LOW: Region = { name: 'low', start: 0x1000, end: 0x0040_0000 };

/** Whether it has what SPIM's trap file would supply: a `__start` that leads to `main`. */
export function hasOwnStartUp({ labels, entry }: Program): boolean {
  const isStart = labels.some(({ name, address }) => name === '__start' && address === entry);
  return isStart && labels.some(({ name, address }) => name === 'main' && address !== entry);
}

const GRAIN = 0x1_0000;

/** The standard regions, grown or added to wherever the source has put something outside them. */
export function regionsFor({ segments, layout }: Program, isSmall = false): Region[] {
  const [standard, grain] = layoutNamed(layout).compact ? [COMPACT, 0x8000] : [isSmall ? SMALL : STANDARD, GRAIN];
  const wanted = segments.map(({ name, address, data }) => {
    const start = address - (address % grain);
    return { name: `${name}@${start.toString(16)}`, start, end: Math.ceil((address + data.length) / grain) * grain };
  });
  const regions: Region[] = [];
  for (const region of [...standard, ...wanted].sort((a, b) => a.start - b.start)) {
    const last = regions.at(-1);
    if (last && region.start < last.end) last.end = Math.max(last.end, region.end);
    else regions.push({ ...region });
  }
  return regions;
}

/** What sbrk gives out: from the simulator's usual address, or after the static data if that reaches further. */
export function heapOf({ dialect, segments, layout }: Program): Omit<Region, 'name'> {
  const usual = { heap: dialect === 'mars' ? 0x1004_0000 : 0x1002_0000, heapEnd: DATA.end };
  const { heap, heapEnd } = layoutNamed(layout).compact ?? usual;
  const ends = segments.map(({ address, data }) => address + data.length).filter((end) => end <= heapEnd);
  return { start: Math.ceil(ends.reduce((a, b) => Math.max(a, b), heap) / 8) * 8, end: heapEnd };
}
