import type { Block, Click, Command, PanelHeading } from '../inspector/protocol.js';
import { clickOf, drawBlock, moveFocus } from './blocks.js';
import { element, updateChildren } from './dom.js';
import { askBeside, type MenuItem } from './popups.js';

export interface PanelEvents {
  /** It has new input. */
  changed(): void;
  clicked(click: Click): void;
  /** Resolves with the refusal, if there is one. */
  ask(command: Command): Promise<string | void>;
  typed(keys: string): void;
}

/** What a terminal sends for the keys that have names. */
const KEYS: Record<string, string | undefined> = { Enter: '\r', Backspace: '\x7f', Escape: '\x1b' };

const isPinned = (block: Block): boolean => block.kind === 'buttons' && block.pinned === true;

/** One panel of the inspector: its input, if it has one, and its blocks. */
export class PanelView {
  readonly element: HTMLElement;
  private readonly field = element('input', { type: 'search', spellcheck: 'false', autocomplete: 'off' });
  private readonly pinned = element('div', { class: 'pinned' });
  private readonly body: HTMLElement;
  private heading: PanelHeading | undefined;
  private lastDrawn = '';
  private currentRow: string | undefined;

  constructor(
    private readonly id: string,
    private readonly events: PanelEvents,
  ) {
    const { field } = this;
    const body = (this.body = element('div', { id: `panel-${id}`, class: 'panel', tabindex: 0 }));
    const pane = (this.element = element(
      'div',
      { class: 'pane' },
      element('div', { class: 'head' }, field, this.pinned),
      body,
    ));
    new ResizeObserver(() => this.followCurrentRow(true)).observe(body);
    field.hidden = true;
    field.addEventListener('input', () => this.setInput(field.value));
    field.addEventListener('keydown', ({ key }) => key === 'Enter' && this.submit());
    body.addEventListener('keydown', (event) =>
      event.target instanceof HTMLImageElement ? this.type(event) : moveFocus(event),
    );
    pane.addEventListener('click', ({ target }) => this.click(target as HTMLElement));
    pane.addEventListener('change', ({ target }) => {
      if (!(target instanceof HTMLSelectElement)) return;
      this.lastDrawn = '';
      events.clicked(JSON.parse(target.selectedOptions[0].dataset.choice!) as Click);
    });
  }

  get input(): string {
    return this.field.value;
  }

  introduce(heading: PanelHeading): void {
    this.heading = heading;
    this.field.hidden = heading.input === undefined;
    this.field.placeholder = this.field.ariaLabel = heading.input ?? '';
  }

  setInput(text: string): void {
    if (this.field.value !== text) this.field.value = text;
    if (!this.field.hidden) this.body.scrollTo(0, 0);
    this.currentRow = undefined;
    this.events.changed();
  }

  draw(blocks: Block[]): void {
    const { body } = this;
    const drawn = JSON.stringify(blocks);
    if (drawn !== this.lastDrawn) {
      this.lastDrawn = drawn;
      const hasFocus = (): boolean => this.element.contains(document.activeElement);
      const hadFocus = hasFocus();
      updateChildren(this.pinned, blocks.filter(isPinned).map(drawBlock));
      updateChildren(body, blocks.filter((block) => !isPinned(block)).map(drawBlock));
      if (hadFocus && !hasFocus()) body.focus({ preventScroll: true });
    }
    this.followCurrentRow();
  }

  private submit(): void {
    if (!this.heading?.submits || this.input === '') return;
    this.events.clicked({ type: 'action', panel: this.id, name: this.input });
    this.setInput('');
  }

  private type(event: KeyboardEvent): void {
    const keys = event.key.length === 1 ? event.key : KEYS[event.key];
    if (!keys || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    this.events.typed(keys);
  }

  private click(clicked: HTMLElement): void {
    const { events } = this;
    if (clicked.closest('.picture.detailed')) this.body.classList.toggle('enlarged');
    const click = clickOf(clicked);
    const cell = clicked.closest<HTMLElement>('[data-edit]');
    if (!cell) return click && events.clicked(click);
    const target = cell.dataset.edit!;
    const others: MenuItem[] = click ? [{ text: 'Follow as a pointer', act: () => events.clicked(click) }] : [];
    const [, type, at] = /^(?:(?!physical)(\w+) )?(0x\w+)$/.exec(target) ?? [];
    const length = type === 'byte' ? 1 : type?.startsWith('double') ? 8 : 4;
    if (at) others.push({ text: 'Watch', act: () => events.clicked({ type: 'watch', at, length, on: true }) });
    askBeside(cell, {
      label: `New value of ${target}`,
      value: cell.dataset.value ?? `0x${cell.textContent}`,
      verb: 'Set',
      accept: (value) => events.ask({ type: 'set', target, value }),
      others,
    });
  }

  /** Only for another row or size, so as not to fight the reader; and only this panel scrolls, never the page. */
  private followCurrentRow(isResized = false): void {
    const row = this.body.querySelector('[aria-current]');
    if (!row) this.currentRow = undefined;
    if (!row || (row.textContent === this.currentRow && !isResized) || this.body.clientHeight === 0) return;
    this.currentRow = row.textContent;
    const [{ top, height }, frame] = [row.getBoundingClientRect(), this.body.getBoundingClientRect()];
    if (row.closest('.boxes')) {
      this.body.scrollTop += Math.max(0, top + 1.5 * height - frame.bottom);
    } else if (top < frame.top + height || top + 3 * height > frame.bottom) {
      this.body.scrollTop += top - frame.top - frame.height / 3;
    }
  }
}
