// The shapes that the pictures are made of.
import { hex } from '../../machine/text.js';
import type { Picture, Shape, Stage } from '../protocol.js';

/** The colour of a part or a wire that is in use. One that is not has none. */
export type Hue = Stage | 'forward' | 'stall' | 'accent' | false | undefined;

export type Box = readonly [x: number, y: number, width: number, height: number];

const STAGES: Record<string, Stage | undefined> = {
  IF: 'fetch',
  IS: 'fetch',
  ID: 'decode',
  RO: 'decode',
  MEM: 'memory',
  WB: 'write',
  WR: 'write',
};

/** Of a model's label for a stage. */
export const stageOf = (label: string): Stage => STAGES[label] ?? 'execute';

/** Small values in decimal, and the rest, which are mostly addresses, in hexadecimal. */
export function brief(value: number | undefined): string {
  if (value === undefined) return '';
  return Math.abs(value | 0) < 0x10000 ? String(value | 0) : hex(value);
}

const LINE_HEIGHT = 15;

const styled = (kind: string, hue: Hue): string => (hue ? `${kind} on ${hue}` : kind);

export class Drawing {
  /** From the back: wires at rest, wires in use, forwarding paths, parts and words. */
  private readonly layers: Shape[][] = [[], [], [], [], []];

  constructor(
    private readonly width: number,
    private readonly height: number,
  ) {}

  finish(description: string, roomy?: boolean): Picture {
    const { width, height, layers } = this;
    return { kind: 'picture', description, width, height, shapes: layers.flat(), roomy };
  }

  /** A route is a start and then moves across and down, such as `10,20 H50 V80`. It ends in an arrowhead. */
  wire(route: string, hue?: Hue, kind = 'wire'): void {
    const [start, ...moves] = route.split(' ');
    let [x, y] = start.split(',').map(Number);
    let [dx, dy] = [0, 0];
    for (const move of moves) {
      const to = Number(move.slice(1));
      [dx, dy] = move[0] === 'H' ? [Math.sign(to - x), 0] : [0, Math.sign(to - y)];
      [x, y] = move[0] === 'H' ? [to, y] : [x, to];
    }
    const head = `M${x - 6 * dx - 3 * dy},${y - 6 * dy - 3 * dx} L${x},${y} L${x - 6 * dx + 3 * dy},${y - 6 * dy + 3 * dx}`;
    this.layers[hue === 'forward' ? 2 : hue ? 1 : 0].push({ path: `M${route} ${head}`, style: styled(kind, hue) });
  }

  shape(path: string, style: string): void {
    this.layers[3].push({ path, style });
  }

  /** `y` is the middle of the line. */
  text(x: number, y: number, text: string, style = ''): void {
    if (text !== '') this.layers[4].push({ text, x, y, style });
  }

  /** What a wire carries, if it is in use. */
  value(x: number, y: number, text: string, hue: Hue, align = ''): void {
    if (hue) this.text(x, y, text, `value ${hue} ${align}`.trimEnd());
  }

  /** The label may have several lines. Those after a blank one are details. */
  part([x, y, width, height]: Box, label: string, hue?: Hue, kind = 'part'): void {
    this.shape(`M${x},${y} h${width} v${height} h${-width} z`, styled(kind, hue));
    const [name, detail] = label.split('\n\n').map((half) => half.split('\n').filter(Boolean));
    [...name, ...(detail ?? [])].forEach((line, n, { length }) => {
      const middle = y + height / 2 + LINE_HEIGHT * (n - (length - 1) / 2);
      this.text(x + width / 2, middle, line, n < name.length ? 'middle' : 'middle mono');
    });
  }

  /** It is 16 wide. `chosen` is the height of the input that it passes on. */
  mux(x: number, y: number, height: number, hue?: Hue, chosen?: number): void {
    this.shape(`M${x},${y} l16,9 v${height - 18} l-16,9 z`, styled('part', hue));
    if (hue && chosen) this.shape(`M${x},${chosen} L${x + 16},${y + height / 2}`, styled('wire', hue));
  }

  alu([x, y, width, height]: Box, label: string, hue?: Hue): void {
    const [slope, notch] = [height / 4, height / 10];
    const side = `v${-height / 2 + notch} l${notch},${-notch} l${-notch},${-notch}`;
    this.shape(`M${x},${y} l${width},${slope} v${height / 2} l${-width},${slope} ${side} z`, styled('part', hue));
    this.text(x + (width + notch) / 2, y + height / 2, label, 'middle');
  }
}

/** An address in binary, cut into fields that are named and given in hexadecimal. Returns the middle of each. */
export function splitAddress(
  drawing: Drawing,
  [x, y, width]: readonly number[],
  address: number,
  fields: readonly { name: string; bits: number; hue: Hue }[],
): number[] {
  const MARGIN = 34;
  const shown = fields.filter(({ bits }) => bits > 0);
  const perBit = (width - MARGIN * shown.length) / 32;
  let low = 32;
  return fields.map(({ name, bits, hue }) => {
    if (bits === 0) return x;
    low -= bits;
    const value = (address >>> low) % 2 ** bits;
    const across = MARGIN + bits * perBit;
    const middle = x + across / 2;
    drawing.part([x, y + 18, across, 26], `\n\n${value.toString(2).padStart(bits, '0')}`, hue);
    drawing.text(middle, y + 7, `${name} ${bits > 4 ? hex(value, 1) : value}`, `middle value ${hue}`);
    x += across;
    return middle;
  });
}
