// The panels that an ISA's own description fills: its groups of registers, and its tables.
import type { RunControl } from '../../debug/control.js';
import { decodeFields, registerGroups, type RegisterGroup } from '../../debug/inspect.js';
import type { RegisterView, TableView } from '../../engine/cpu.js';
import { hex } from '../../machine/text.js';
import { doubleOf, doubleText, joined, singleOf, singleText } from '../numbers.js';
import type { Block, Cell, RichCell, Row, Tone } from '../protocol.js';
import { WideRegisters, type Pair } from '../wide-registers.js';
import { digits, note, onMoving, openAt, type Panel } from './panel.js';

/** Groups and tables with one title share a tab. A name that is not here is an abbreviation. */
const TITLES: Record<string, string | undefined> = {
  general: 'Registers',
  fpu: 'FPU',
  control: 'Control',
  special: 'Special',
  pages: 'Pages',
  vector: 'Vector',
  windows: 'Windows',
};

/** These are shown with the registers whose upper halves they are. */
const UPPER_HALVES = ['upper', 'fpu64'];

/** Larger values are shown in decimal only if they are not addresses. */
const LARGEST_DECIMAL = 4_000_000;

/** A field this narrow is shown in decimal. */
const NARROW_FIELD_BITS = 5;

/** Such as w3l0, which goes in the first column of the row w3l. */
const IN_MATRIX = /^([a-z]+\d+\D)(\d)$/;

const DOUBLE_EXPONENT = 0x7ff0_0000;
const DIM = { tone: 'dim' } as const;

const FLOAT = /^f\d+$/;

export function cpuPanels(control: RunControl): Panel[] {
  const { cpu } = control.system;
  const groups = registerGroups(cpu).filter(({ name }) => !UPPER_HALVES.includes(name));
  const drawer = new RegisterDrawer(control);
  const titleOf = (name: string): string => TITLES[name] ?? name.toUpperCase();
  const tables = cpu.tables();
  return [...new Set([...groups, ...tables].map(({ name }) => titleOf(name)))].map((title) => ({
    id: title.toLowerCase(),
    title,
    group: [TITLES.general, TITLES.fpu, TITLES.vector].includes(title) ? 'Program' : 'Machine',
    wide: title === TITLES.windows,
    draw: () => [
      ...tables.filter(({ name }) => titleOf(name) === title).flatMap(drawTable),
      ...groups.filter(({ name }) => titleOf(name) === title).flatMap((group) => drawer.draw(group)),
    ],
  }));
}

function drawTable(table: TableView): Block[] {
  const all = table.rows();
  const rows = all.filter((row) => table.isValid?.(row) ?? true).map((cells) => ({ cells }));
  if (rows.length === 0) return [note(`${table.title}: no entry is valid.`)];
  const hidden = all.length - rows.length;
  return [
    { kind: 'table', columns: [...table.columns], rows },
    ...(hidden > 0 ? [note(`${hidden} ${hidden === 1 ? 'entry is' : 'entries are'} not valid, and left out.`)] : []),
  ];
}

const nameOf = ({ title, name }: RegisterView): string => title ?? (name === 's8' ? 's8/fp' : name);

const valueOf = ([high, low]: Pair): bigint => joined(high.get(), low.get());

/** Marks what has changed since the machine was last set moving. */
class RegisterDrawer {
  private before = new Map<string, number>();
  private readonly wide: WideRegisters;

  constructor(private readonly control: RunControl) {
    const { cpu } = control.system;
    const all = cpu.registers();
    this.wide = new WideRegisters(cpu);
    onMoving(control, () => (this.before = new Map(all.map((register) => [register.name, register.get()]))));
  }

  /** The prominent registers come first, and the tables of floating-point and of numbered ones last. */
  draw({ registers }: RegisterGroup): Block[] {
    const [floats, numbered] = [FLOAT, IN_MATRIX].map((pattern) => registers.filter(({ name }) => pattern.test(name)));
    const others = registers.filter((register) => !floats.includes(register) && !numbered.includes(register));
    return [
      ...this.drawList(others.filter(({ prominent }) => prominent)),
      ...this.drawList(others.filter(({ prominent }) => !prominent)),
      ...(floats.length > 0 ? [this.drawFloats(floats)] : []),
      ...(numbered.length > 0 ? [this.drawMatrix(numbered)] : []),
    ];
  }

  /** The plain ones in a grid, and the others field by field. */
  private drawList(registers: RegisterView[]): Block[] {
    const decoded = registers.filter(({ fields }) => fields).map((register) => this.drawFields(register));
    const values = registers.flatMap((register, n) =>
      register.fields ? [] : { name: nameOf(register), value: this.drawValue(register, n) },
    );
    return values.length > 0 ? [{ kind: 'values', values }, ...decoded] : decoded;
  }

  private drawWord(register: RegisterView): RichCell {
    return { text: digits(register.get()), tone: this.toneOf([register]), edit: `$${register.name}` };
  }

  private drawValue(register: RegisterView, index: number): Cell {
    const { machine, cpu } = this.control.system;
    const [value, pair] = [register.get(), this.wide.integer(register)];
    const number = pair ? BigInt.asIntN(64, valueOf(pair)) : BigInt(value | 0);
    const isWord = number === BigInt(value | 0);
    const symbol = isWord ? machine.symbols.nameOf(value) : undefined;
    const isAddress = isWord && Math.abs(value | 0) >= LARGEST_DECIMAL && cpu.readVirtual(value, 1) !== undefined;
    const isGeneral = register.group === 'general';
    const isCode = register.name.endsWith('pc');
    const aside = (isAddress || isCode) && symbol ? symbol : isAddress || !isGeneral ? undefined : String(number);
    return {
      ...this.drawWord(register),
      ...(pair && { text: pair.map((half) => digits(half.get())).join(''), tone: this.toneOf(pair) }),
      aside: aside === '0' ? undefined : aside,
      hint: (isGeneral && index < 32 ? `Register ${index}: ` : '') + [number, ...(symbol ? [symbol] : [])].join(', '),
      click: openAt(isCode ? 'code' : 'memory', value),
    };
  }

  /** A register does not say what it holds, so each reading has a column. */
  private drawFloats(registers: RegisterView[]): Block {
    const pairs = registers.map((register) => this.wide.double(register));
    const hasDoubles = pairs.some(Boolean);
    const isWide = pairs.every(Boolean);
    const rows = registers.map((register, n): Row => {
      const [bits, pair, word] = [register.get(), pairs[n], this.drawWord(register)];
      const reading = (type: string, text: string, parts: readonly RegisterView[]): RichCell => ({
        text,
        tone: this.toneOf(parts),
        edit: `${type} $${register.name}`,
        isDecimal: type !== 'doubleword',
      });
      // Only an integer would be so close to zero, or a NaN of this kind.
      const isInteger = bits !== 0 && Math.abs(bits | 0) < 2 ** 22;
      const single = isInteger
        ? { ...word, text: String(bits | 0), aside: 'as an integer', isDecimal: true }
        : reading('single', singleText(singleOf(bits)), [register]);
      // Nor is a double so small meant as one.
      const isDouble = pair && (valueOf(pair) === 0n || (pair[0].get() & DOUBLE_EXPONENT) !== 0);
      const double = pair
        ? { ...reading('double', doubleText(doubleOf(valueOf(pair))), pair), ...(!isDouble && DIM) }
        : '';
      const all = pair && isWide ? reading('doubleword', pair.map((half) => digits(half.get())).join(''), pair) : word;
      return { cells: [{ text: register.name, tone: 'dim' }, all, single, ...(hasDoubles ? [double] : [])] };
    });
    return { kind: 'table', columns: ['Name', 'Bits', 'Single', ...(hasDoubles ? ['Double'] : [])], rows };
  }

  private drawMatrix(registers: RegisterView[]): Block {
    const lines = new Map<string, Cell[]>();
    for (const register of registers) {
      const line = IN_MATRIX.exec(register.name)![1].replace(/_$/, '');
      lines.set(line, [...(lines.get(line) ?? []), this.drawWord(register)]);
    }
    const rows = [...lines].map(([text, cells]): Row => ({ cells: [{ text, tone: 'dim' }, ...cells] }));
    return { kind: 'table', columns: rows[0].cells.map((_, n) => (n === 0 ? 'Name' : String(n - 1))), rows };
  }

  private drawFields(register: RegisterView): Block {
    const before = decodeFields({ ...register, get: () => this.previous(register) });
    const values = decodeFields(register).map(({ name, value, width }, index) => {
      const tone: Tone | undefined = value !== before[index].value ? 'changed' : value === 0 ? 'dim' : undefined;
      return {
        name,
        value: { text: width <= NARROW_FIELD_BITS ? String(value) : hex(value, Math.ceil(width / 4)), tone },
      };
    });
    return { kind: 'values', title: nameOf(register), whole: this.drawWord(register), compact: true, values };
  }

  private previous(register: RegisterView): number {
    return (this.control.status === 'running' ? undefined : this.before.get(register.name)) ?? register.get();
  }

  private toneOf(parts: readonly RegisterView[]): Tone | undefined {
    if (parts.some((part) => part.get() !== this.previous(part))) return 'changed';
    return parts.every((part) => part.get() === 0) ? 'dim' : undefined;
  }
}
