import type { RunControl } from '../../debug/control.js';
import { evaluate, findRegister, whyUnreadable } from '../../debug/inspect.js';
import type { System } from '../../engine/system.js';
import { InputError } from '../../machine/errors.js';
import { hex, printable } from '../../machine/text.js';
import { PHYSICAL, SIZES, type Type } from '../edits.js';
import { doubleOf, doubleText, singleOf, singleText } from '../numbers.js';
import type { Block, Button, Cell, Click, Row } from '../protocol.js';
import { choice, digits, note, onMoving, openAt, type Panel } from './panel.js';

const ROW_BYTES = 16;
const PAGE_BYTES = 16 * ROW_BYTES;

interface Format {
  type: Type;
  show(bits: bigint): string;
  isDecimal?: boolean;
}

// prettier-ignore
const FORMATS: Record<string, Format> = {
  words:       { type: 'word',       show: (bits) => digits(Number(bits)) },
  integers:    { type: 'word',       show: (bits) => String(BigInt.asIntN(32, bits)), isDecimal: true },
  bytes:       { type: 'byte',       show: (bits) => bits.toString(16).padStart(2, '0') },
  singles:     { type: 'single',     show: (bits) => singleText(singleOf(Number(bits))), isDecimal: true },
  doubles:     { type: 'double',     show: (bits) => doubleText(doubleOf(bits)), isDecimal: true },
  doublewords: { type: 'doubleword', show: (bits) => String(BigInt.asIntN(64, bits)), isDecimal: true },
};
const USUAL_FORMAT = 'words';

export const openPhysical = (address: number): Click => ({
  type: 'open',
  panel: 'memory',
  input: PHYSICAL + hex(address),
});

/** In an assembled program, that of the first label that is on no instruction. */
function startOfData({ machine: { symbols } }: System): number | undefined {
  if (symbols.origins.size === 0) return undefined;
  return symbols.all().find(({ address }) => !symbols.origins.has(address) && !symbols.codeEnds.includes(address))
    ?.address;
}

/** The rows of a page that can be read, by address. */
function readPage({ machine, cpu }: System, start: number, isPhysical: boolean): Map<number, Uint8Array> {
  const rows = new Map<number, Uint8Array>();
  for (let address = start; address < Math.min(start + PAGE_BYTES, 2 ** 32); address += ROW_BYTES) {
    const bytes = isPhysical ? machine.bus.read(address, ROW_BYTES) : cpu.readVirtual(address, ROW_BYTES);
    if (bytes) rows.set(address, bytes);
  }
  return rows;
}

/** Its input is a place, which may follow `physical `, and then perhaps `as` and a format. */
export function memoryPanel(control: RunControl): Panel {
  const { system } = control;
  const data = startOfData(system);
  /** The page that was drawn last, and what was there when the machine was last set moving. */
  let shown: { start: number; isPhysical: boolean } | undefined;
  let before: { isPhysical: boolean; rows: Map<number, Uint8Array> } | undefined;
  onMoving(control, () => (before = shown && { ...shown, rows: readPage(system, shown.start, shown.isPhysical) }));

  function draw(input: string): Block[] {
    const [, place, format = USUAL_FORMAT] = /^(.*?)(?:(?:^| +)as +(\w+) *)?$/s.exec(input)!;
    if (!Object.hasOwn(FORMATS, format))
      throw new InputError(`memory is shown as ${Object.keys(FORMATS).join(', ')}; not as ${format}`);
    const isPhysical = place.startsWith(PHYSICAL);
    const space = isPhysical ? PHYSICAL : '';
    const stack = findRegister(system.cpu, 'sp')?.get();
    const expression = place.slice(space.length);
    const wanted = expression === '' ? (data ?? stack ?? system.cpu.pc) : evaluate(system, expression);
    const start = wanted - (wanted % ROW_BYTES);
    shown = { start, isPhysical };
    const open = (where: string, as = format): Click => {
      return { type: 'open', panel: 'memory', input: as === USUAL_FORMAT ? where : `${where} as ${as}`.trimStart() };
    };
    const buttons: Button[] = [
      ...(data === undefined ? [] : [{ text: 'Data', click: open(hex(data)) }]),
      ...(stack === undefined ? [] : [{ text: 'Stack', click: open('$sp') }]),
      { text: 'Lower', click: open(space + hex(start - PAGE_BYTES)) },
      { text: 'Higher', click: open(space + hex(start + PAGE_BYTES)) },
    ];
    const choices = [choice('As', Object.keys(FORMATS), format, (other) => open(place, other))];
    const controls: Block = { kind: 'buttons', pinned: true, choices, buttons };
    const page = readPage(system, start, isPhysical);
    if (page.size === 0)
      return [note(isPhysical ? `${hex(wanted)} is not RAM or ROM` : whyUnreadable(system, wanted)), controls];
    const old = control.status !== 'running' && before?.isPhysical === isPhysical ? before.rows : undefined;
    const marks = isPhysical ? [] : marksIn(system, start, stack);
    return [drawPage(system, { page, old, wanted, space, marks, format: FORMATS[format] }), controls];
  }
  return { id: 'memory', title: 'Memory', group: 'Program', input: 'Address or label', draw };
}

interface Mark {
  name: string;
  address: number;
}

function marksIn({ machine }: System, start: number, stack: number | undefined): Mark[] {
  const all = [...machine.symbols.all(), ...(stack === undefined ? [] : [{ name: '$sp', address: stack }])];
  return all.filter(({ address }) => address >= start && address < start + PAGE_BYTES);
}

interface Dump {
  page: Map<number, Uint8Array>;
  old: Map<number, Uint8Array> | undefined;
  wanted: number;
  space: string;
  marks: Mark[];
  format: Format;
}

/** Values in the guest's byte order, each of which can be changed. A word can be followed as a pointer. */
function drawPage({ machine }: System, { page, old, wanted, space, marks, format }: Dump): Block {
  const { type, show, isDecimal } = format;
  const size = SIZES[type];
  const offsets = Array.from({ length: ROW_BYTES / size }, (_, n) => n * size);
  const bitsAt = (row: Uint8Array, offset: number): bigint => {
    const bytes = [...row.subarray(offset, offset + size)];
    return (machine.options.bigEndian ? bytes : bytes.reverse()).reduce((all, byte) => (all << 8n) | BigInt(byte), 0n);
  };
  const rows = [...page].map(([address, bytes]): Row => {
    const values = offsets.map((offset): Cell => {
      const [at, bits] = [address + offset, bitsAt(bytes, offset)];
      const isChanged = bits !== bitsAt(old?.get(address) ?? bytes, offset);
      const isWanted = wanted >= at && wanted < at + size;
      const name = space ? undefined : machine.symbols.nameOf(at);
      return {
        text: show(bits),
        tone: isChanged ? 'changed' : isWanted ? 'accent' : bits === 0n ? 'dim' : undefined,
        hint: `${name ?? hex(at)} = ${isDecimal ? `0x${bits.toString(16)}` : BigInt.asIntN(8 * size, bits)}`,
        click: type === 'word' ? openAt('memory', Number(bits)) : undefined,
        edit: `${type === 'word' ? '' : `${type} `}${space}${hex(at)}`,
        isDecimal,
      };
    });
    const text = isDecimal ? [] : [String.fromCharCode(...bytes).replace(/[^ -~]/g, '·')];
    const labels = marks
      .filter((mark) => mark.address >= address && mark.address < address + ROW_BYTES)
      .map((mark) => `+${(mark.address - address).toString(16)} ${printable(mark.name)}`);
    return {
      cells: [{ text: digits(address), tone: 'dim' }, ...values, ...text, { text: labels.join(', '), tone: 'accent' }],
    };
  });
  const headings = offsets.map((offset) => `+${offset.toString(16)}`);
  const columns = [space ? 'Physical' : 'Address', ...headings, ...(isDecimal ? [] : ['Text']), 'Labels'];
  return {
    kind: 'table',
    columns,
    rows,
    numeric: isDecimal ? offsets.map((_, n) => n + 1) : undefined,
    tight: size === 1,
  };
}
