// Draws the blocks that panels are made of. The page knows no ISA and no panel but through these.
import { element, svg } from './dom.js';
import type {
  Bitmap,
  Block,
  Button,
  Buttons,
  Cell,
  Choice,
  Click,
  Picture,
  Row,
  Table,
  Values,
} from '../inspector/protocol.js';

/** A picture shrinks to `least` before it scrolls, and grows to `most`. A wide one has small print. */
const scalesOf = (width: number): { least: number; most: number } =>
  width > 800 ? { least: 0.7, most: 1.4 } : { least: 0.53, most: 1 };

/** How many of a chart's columns a narrow window has room for. */
const NEAR_COLUMNS = 6;

const classes = (...names: (string | false | undefined)[]): string | undefined =>
  names.filter(Boolean).join(' ') || undefined;

export function drawBlock(block: Block): HTMLElement {
  if (block.kind === 'note') return element('p', { class: `note ${block.tone ?? ''}` }, block.text);
  if (block.kind === 'picture') return drawPicture(block);
  if (block.kind === 'bitmap') return drawBitmap(block);
  if (block.kind === 'buttons') return drawButtons(block);
  const whole = block.kind === 'values' && block.whole ? [' ', drawCell(block.whole)] : [];
  const title = block.title === undefined ? undefined : element('h3', {}, block.title, ...whole);
  const style = block.kind === 'table' && block.ruled ? 'block ruled' : 'block';
  return withTabStop(
    element('div', { class: style }, title, block.kind === 'values' ? drawValues(block) : drawTable(block)),
  );
}

/** What a click on a part of a block asks for. */
export function clickOf(target: EventTarget | null): Click | undefined {
  const click = (target as Element).closest('[data-click]')?.getAttribute('data-click');
  return click ? (JSON.parse(click) as Click) : undefined;
}

/** A block is one stop for Tab; the arrows move among the cells in it that can be clicked. */
export function moveFocus(event: KeyboardEvent): void {
  const step = { ArrowUp: -1, ArrowLeft: -1, ArrowDown: 1, ArrowRight: 1 }[event.key];
  const target = event.target as HTMLElement;
  const cells = [...(target.closest('.block')?.querySelectorAll('button') ?? [])];
  if (!step || cells.length === 0) return;
  event.preventDefault();
  const at = cells.indexOf(target as HTMLButtonElement);
  const onward = step > 0 ? cells.slice(at + 1) : cells.slice(0, at).reverse();
  const columnOf = (cell: HTMLElement): number | undefined => cell.closest('td')?.cellIndex;
  const isVertical = event.key === 'ArrowUp' || event.key === 'ArrowDown';
  onward.find((cell) => !isVertical || columnOf(cell) === columnOf(target))?.focus();
}

function drawButtons({ buttons, choices = [], columns, caption }: Buttons): HTMLElement {
  const draw = ({ text, hint, click, pressed }: Button): HTMLElement => {
    const states = { 'aria-disabled': !click, 'aria-pressed': pressed?.toString() };
    return element('button', { title: hint, 'data-click': JSON.stringify(click), ...states }, text);
  };
  const attributes = { class: columns ? 'buttons keypad' : 'buttons', style: columns && `--columns: ${columns}` };
  return element(
    'div',
    attributes,
    ...choices.map(drawChoice),
    ...buttons.map(draw),
    caption && element('b', {}, caption),
  );
}

function drawChoice({ label, options, chosen }: Choice): HTMLElement {
  const draw = ({ text, click }: Choice['options'][number], index: number): HTMLElement =>
    element('option', { 'data-choice': JSON.stringify(click), selected: index === chosen }, text);
  return element(
    'label',
    {},
    element('span', {}, label),
    element('select', { 'aria-label': label }, ...options.map(draw)),
  );
}

function drawPicture({ description, width, height, shapes, roomy }: Picture): HTMLElement {
  const drawn = shapes.map((shape) =>
    'path' in shape
      ? svg('path', { d: shape.path, class: shape.style })
      : svg('text', { x: shape.x, y: shape.y, class: shape.style }, shape.text),
  );
  const { least, most } = scalesOf(width);
  const style = `--least: ${least * width}px; --whole: ${width}px; max-width: ${most * width}px`;
  const attributes = { viewBox: `0 0 ${width} ${height}`, role: 'img', 'aria-label': description, style };
  return element(
    'div',
    { class: classes('picture', roomy && 'roomy', !roomy && width > 400 && 'detailed') },
    svg('svg', attributes, ...drawn),
  );
}

function drawBitmap({ description, width, height, png }: Bitmap): HTMLElement {
  const src = `data:image/png;base64,${png}`;
  const style = `aspect-ratio: ${width} / ${height}; --ratio: ${width / height}`;
  const image = element('img', { src, alt: description, style, tabindex: 0, draggable: 'false' });
  return element('div', { class: 'bitmap' }, image, element('a', { href: src, download: 'bitmap.png' }, 'Save as PNG'));
}

function drawValues({ values, compact, tiles }: Values): HTMLElement {
  const pairs = values.map(({ name, value }) =>
    element('div', {}, element('dt', {}, name), element('dd', {}, drawCell(value))),
  );
  const longest = (texts: string[]): number => Math.max(...texts.map(({ length }) => length));
  const [names, texts] = [values.map(({ name }) => name), values.map(({ value }) => textOf(value))];
  const style = `--name: ${longest(names)}ch; --value: ${longest(texts)}ch`;
  return element('dl', { class: tiles ? 'tiles' : compact ? 'compact' : 'grid', style }, ...pairs);
}

const textOf = (cell: Cell): string => (typeof cell === 'string' ? cell : cell.text);

function drawTable({ columns, rows, wrap, tight, boxesAfter, currentColumn, numeric = [] }: Table): HTMLElement {
  const first = boxesAfter ?? 0;
  const lastNear = Math.max(currentColumn ?? 0, first + NEAR_COLUMNS - 1);
  const isFar = (n: number): boolean =>
    currentColumn !== undefined && n >= first && (n > lastNear || n <= lastNear - NEAR_COLUMNS);
  const styleOf = (n: number): string | undefined =>
    classes(numeric.includes(n) && 'numeric', isFar(n) && 'far', n === currentColumn && 'now');
  const drawRow = ({ cells, label, quote, current }: Row): HTMLElement[] => {
    const above = Object.entries({ label, quote }).flatMap(([style, text]) =>
      text === undefined ? [] : element('tr', { class: style }, element('td', { colspan: cells.length }, text)),
    );
    const isAllFar = currentColumn !== undefined && cells.every((cell, n) => n < first || isFar(n) || !textOf(cell));
    const drawn = cells.map((cell, n) => element('td', { class: styleOf(n) }, drawCell(cell)));
    return [...above, element('tr', { 'aria-current': current, class: isAllFar && 'far' }, ...drawn)];
  };
  const headings = columns?.map((name, n) => element('th', { scope: 'col', class: styleOf(n) }, name));
  const head = headings && element('thead', {}, element('tr', {}, ...headings));
  const style = classes(wrap && 'wrap', tight && 'tight', boxesAfter !== undefined && `boxes after-${boxesAfter}`);
  return element('table', { class: style }, head, element('tbody', {}, ...rows.flatMap(drawRow)));
}

function drawCell(cell: Cell): HTMLElement | string {
  if (typeof cell === 'string') return cell;
  const { text, tone, hint, click, edit, bar } = cell;
  if (bar !== undefined) return element('span', { class: 'share', style: `--share: ${100 * bar}%` }, text);
  const aside = cell.aside === undefined ? undefined : element('span', { class: 'aside' }, ` ${cell.aside}`);
  if (!click && !edit) return element('span', { class: tone, title: hint }, text, aside);
  // A mark, such as a breakpoint's dot, says nothing when it is read aloud.
  const label = /\w/.test(text) ? undefined : hint;
  const attributes = { class: tone, title: hint, 'aria-label': label, tabindex: -1 };
  const actions = { 'data-click': JSON.stringify(click), 'data-edit': edit, 'data-value': cell.isDecimal && text };
  const control = element('button', { ...attributes, ...actions }, text);
  return aside ? element('span', {}, control, aside) : control;
}

function withTabStop(block: HTMLElement): HTMLElement {
  (block.querySelector('[aria-current] button') ?? block.querySelector('button'))?.setAttribute('tabindex', '0');
  return block;
}
