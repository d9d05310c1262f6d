// The arrangement of the editor, the terminal and the inspector's panels, which the user may drag about.
import {
  createDockview,
  type DockviewApi,
  type IDockviewPanel,
  type IHeaderActionsRenderer,
  type ITabRenderer,
  type SerializedDockview,
} from 'dockview';
import type { PanelHeading, View } from '../inspector/protocol.js';
import { element, svg } from './dom.js';
import { PanelView, type PanelEvents } from './panel-view.js';
import { recall, remember } from './storage.js';

/** A source opens with its editor, its registers and its output; a machine with its terminal. */
export type Arrangement = 'source' | 'machine';

const narrow = matchMedia('(max-width: 760px)');

/** The least share of the window's width that the right-hand column has, by what is in it. */
const SHARES = { lower: 0.3, upper: 0.44, wide: 0.58 };

/** Its close mark is for the pointer only. A tab closes with Delete too. */
function createTab(): ITabRenderer {
  const [title, mark] = [
    element('span'),
    element('span', { class: 'close', 'aria-hidden': true, title: 'Close' }, '×'),
  ];
  return {
    element: element('div', { class: 'tab' }, title, mark),
    init({ api, title: text }) {
      title.textContent = text;
      api.onDidTitleChange((event) => (title.textContent = event.title));
      mark.addEventListener('pointerdown', (event) => event.preventDefault());
      mark.addEventListener('click', () => api.close());
    },
  };
}

/** Gives a pane the whole window, and takes it back. */
function createEnlarger(): IHeaderActionsRenderer {
  const icon = svg(
    'svg',
    { viewBox: '0 0 16 16', 'aria-hidden': true },
    svg('path', { d: 'M9.5,3 h3.5 v3.5 M6.5,13 h-3.5 v-3.5 M13,3 l-4,4 M3,13 l4,-4' }),
  );
  const label = 'Fill the window';
  const control = element(
    'button',
    { class: 'enlarge', 'aria-label': label, title: label, 'aria-pressed': 'false' },
    icon,
  );
  let listener: { dispose(): void } | undefined;
  return {
    element: control,
    init({ api, containerApi }) {
      control.addEventListener('click', () => (api.isMaximized() ? api.exitMaximized() : api.maximize()));
      listener = containerApi.onDidMaximizedGroupChange(() => (control.ariaPressed = String(api.isMaximized())));
    },
    dispose: () => listener?.dispose(),
  };
}

export class Dock {
  headings: PanelHeading[] = [];
  private readonly api: DockviewApi;
  private readonly views = new Map<string, PanelView>();
  private arrangement: Arrangement | undefined;

  /** `fixtures` are the page's own panes, by id. */
  constructor(
    private readonly root: HTMLElement,
    private readonly fixtures: Record<'editor' | 'terminal', HTMLElement>,
    private readonly events: PanelEvents,
  ) {
    this.api = createDockview(root, {
      theme: { name: 'mipsbox', className: 'dockview-theme-light dock' },
      disableFloatingGroups: true,
      disableTabsOverflowList: true,
      defaultTabComponent: 'tab',
      createTabComponent: createTab,
      createRightHeaderActionComponent: createEnlarger,
      createComponent: ({ id }) => ({
        element: this.isFixture(id) ? fixtures[id] : this.viewOf(id).element,
        init: ({ api }) => void api.onDidVisibilityChange(() => queueMicrotask(events.changed)),
      }),
    });
    this.api.onDidLayoutChange(() => {
      remember(this.key, this.api.toJSON(), 'sessionStorage');
      events.changed();
    });
    narrow.addEventListener('change', () => this.arrangement && this.layOut(true));
  }

  /** The panels that can be seen, each with its input. */
  get wanted(): Record<string, string> {
    const visible = this.headings.filter(({ id }) => this.api.getPanel(id)?.api.isVisible);
    return Object.fromEntries(visible.map(({ id }) => [id, this.viewOf(id).input]));
  }

  /** Whether it has neither the registers nor anything where the code would go. */
  get isBare(): boolean {
    return !this.headings.some(({ id, upper }) => (upper || id === 'registers') && this.api.getPanel(id));
  }

  introduce(headings: PanelHeading[]): void {
    this.headings = headings;
    for (const heading of headings) this.viewOf(heading.id).introduce(heading);
    this.closeStrangers();
  }

  arrange(arrangement: Arrangement): void {
    if (arrangement === this.arrangement) return;
    const isFirst = this.arrangement === undefined;
    this.arrangement = arrangement;
    this.layOut(isFirst);
  }

  /** Afresh, or as this tab last had it. */
  layOut(recalls = false): void {
    const { api, root } = this;
    const stored = recalls && recall(this.key, 'sessionStorage');
    api.layout(root.clientWidth, root.clientHeight);
    try {
      if (stored) api.fromJSON(stored as SerializedDockview);
      if (stored && api.totalPanels > 0) return this.closeStrangers();
    } catch {
      // Another version stored it.
    }
    api.clear();
    if (this.arrangement === 'source') this.open('editor');
    this.open('terminal');
    if (this.arrangement !== 'source') return;
    this.open('registers');
    for (const id of ['terminal', 'editor']) this.open(id);
  }

  open(id: string, input?: string): void {
    const heading = this.headings.find((candidate) => candidate.id === id);
    if (!heading && !this.isFixture(id) && id !== 'registers') return;
    if (input !== undefined) this.viewOf(id).setInput(input);
    const panel = this.api.getPanel(id);
    if (!panel?.api.isMaximized()) this.api.exitMaximizedGroup();
    if (panel) panel.api.setActive();
    else this.add(id, heading);
  }

  /** Brings a pane into sight, and leaves the focus where it is. */
  reveal(id: string): void {
    if (!this.api.getPanel(id)?.api.isVisible) this.open(id);
  }

  draw(panels: View['panels']): void {
    for (const [id, blocks] of Object.entries(panels)) this.viewOf(id).draw(blocks);
  }

  /** The panes that can be seen, in the order of the page. */
  panes(): HTMLElement[] {
    return [...this.root.querySelectorAll<HTMLElement>('.dv-content-container')].filter(
      (pane) => pane.clientHeight > 0 && pane.clientWidth > 0,
    );
  }

  private get key(): string {
    return `layout:${this.arrangement}:${narrow.matches ? 'narrow' : 'wide'}`;
  }

  private isFixture(id: string): id is 'editor' | 'terminal' {
    return Object.hasOwn(this.fixtures, id);
  }

  private viewOf(id: string): PanelView {
    if (!this.views.has(id)) this.views.set(id, new PanelView(id, this.events));
    return this.views.get(id)!;
  }

  /** Another kind of machine has other panels. */
  private closeStrangers(): void {
    const isKnown = ({ id }: IDockviewPanel): boolean =>
      this.isFixture(id) || this.headings.some((other) => other.id === id);
    if (this.headings.length > 0) for (const panel of this.api.panels) if (!isKnown(panel)) panel.api.close();
  }

  /** The editor is above the terminal on the left. On the right, pictures and code are above values. */
  private add(id: string, heading: PanelHeading | undefined): void {
    const { api } = this;
    const isSource = this.arrangement === 'source';
    const own = {
      editor: isSource ? 'Editor' : 'Source',
      terminal: isSource ? 'Output' : 'Terminal',
      registers: 'Registers',
    };
    const options = { id, component: id, title: heading?.title ?? own[id as 'editor'] };
    const beside = (other: IDockviewPanel | undefined, direction: 'within' | 'above' | 'below'): IDockviewPanel =>
      api.addPanel({ ...options, position: other && { referencePanel: other, direction } });
    const panels = api.panels.filter((panel) => !this.isFixture(panel.id));
    const [editor, terminal] = [api.getPanel('editor'), api.getPanel('terminal')];
    if (this.isFixture(id)) {
      const other = editor ?? terminal;
      if (other) beside(other, editor ? 'below' : 'above');
      else api.addPanel({ ...options, position: panels.length > 0 ? { direction: 'left' } : undefined });
      const share = narrow.matches ? 0.5 : isSource ? 0.3 : 0.4;
      if (other) api.getPanel('terminal')!.group.api.setSize({ height: Math.round(share * api.height) });
      return;
    }
    if (narrow.matches)
      return void beside(panels[0] ?? terminal ?? editor, panels[0] || (editor && terminal) ? 'within' : 'below');

    const isUpper = (panel: IDockviewPanel): boolean =>
      this.headings.find((other) => other.id === panel.id)?.upper ?? false;
    const peer = panels.find((panel) => isUpper(panel) === (heading?.upper ?? false));
    const width = peer?.group.api.width ?? panels[0]?.group.api.width ?? 0;
    const added =
      panels.length > 0
        ? beside(peer ?? panels[0], peer ? 'within' : heading?.upper ? 'above' : 'below')
        : api.addPanel({ ...options, position: { direction: 'right' } });
    const share = SHARES[heading?.wide ? 'wide' : heading?.upper || id !== 'registers' ? 'upper' : 'lower'];
    added.group.api.setSize({ width: Math.max(width, Math.round(share * api.width)) });
    const upper = !peer && panels.length > 0 && (heading?.upper ? added : panels[0]);
    if (upper) upper.group.api.setSize({ height: Math.round(0.64 * api.height) });
  }
}
