import type { RunControl } from '../../debug/control.js';
import { evaluate, listing, whyUnreadable, type ListingLine } from '../../debug/inspect.js';
import { nameCodeLine, quoteLine } from '../../machine/symbols.js';
import { hex, printable } from '../../machine/text.js';
import type { Row } from '../protocol.js';
import { digits, isBlurred, note, type Panel, type PanelContext } from './panel.js';
import { breakpointMark } from './points.js';

const LINES = 64;

/** The listing moves in strides of this many bytes, so that it holds still under most steps. */
const STRIDE = 64;

const MNEMONIC_WIDTH = 7;
const LONGEST_QUOTE = 120;

export function codePanel(control: RunControl, { sourceOf }: PanelContext): Panel {
  const { system } = control;
  const sources = new Map<string, string[] | undefined>();
  const linesOf = (path: string): string[] | undefined => {
    if (!sources.has(path)) sources.set(path, sourceOf?.(path)?.split(/\r?\n/));
    return sources.get(path);
  };
  return {
    id: 'code',
    title: 'Disassembly',
    group: 'Program',
    upper: true,
    input: 'Symbol or address',
    draw(input) {
      const { pc } = system.cpu;
      if (input === '' && isBlurred(control)) return [note('Pause to see the code, or name a place in it.')];
      const wanted = input === '' ? pc : evaluate(system, input);
      if (system.cpu.readWord((wanted & ~3) >>> 0) === undefined) return [note(whyUnreadable(system, wanted))];
      const start = input === '' ? Math.max(0, pc - (pc % STRIDE) - STRIDE) : wanted;
      const { origins } = system.machine.symbols;
      // The rest of an assembled program's page is filler.
      const isCode = (address: number): boolean => origins.has(address) || !origins.has(wanted);
      const lines = listing(system, start, LINES).filter(({ word, address }) => word !== undefined && isCode(address));
      return [{ kind: 'table', rows: lines.map((line, index) => codeRow(control, line, index === 0, linesOf)) }];
    },
  };
}

/** An assembled line is beside its first instruction. A compiled one is longer, and so is above it. */
function codeRow(
  control: RunControl,
  { address, place, word = 0, text }: ListingLine,
  isFirst: boolean,
  linesOf: (path: string) => string[] | undefined,
): Row {
  const { machine, cpu } = control.system;
  const current = address === cpu.pc && !isBlurred(control);
  const startsSymbol = machine.symbols.containing(address)?.address === address;
  const instruction = text.replace(/^\S+(?= )/, (mnemonic) => mnemonic.padEnd(MNEMONIC_WIDTH));
  const remark = current && cpu.inDelaySlot ? `  (delay slot; then ${hex(cpu.npc)})` : '';
  const [here, previous] = [address, address - 4].map((at) => machine.symbols.lineOf(at));
  const startsLine = here && (isFirst || here.line !== previous?.line || here.path !== previous.path);
  const source = machine.symbols.lineAt(address);
  const beside = startsLine && source ? `${here.line}: ${quoteLine(source).replace(/ +/g, ' ')}` : '';
  const compiled = startsLine && !source ? here : undefined;
  const written = compiled && linesOf(compiled.path)?.[compiled.line - 1]?.replace(/\s+/g, ' ').trim();
  return {
    label: place !== undefined && (startsSymbol || isFirst) ? `${place}:` : undefined,
    quote: compiled && `${nameCodeLine(compiled)}  ${printable(written?.slice(0, LONGEST_QUOTE) ?? '')}`,
    current,
    cells: [
      breakpointMark(control, address),
      digits(address),
      { text: digits(word), tone: 'dim' },
      instruction + remark,
      { text: beside, tone: 'dim' },
    ],
  };
}
