import type { Hello, Status } from '../inspector/protocol.js';
import { button, byId, element, setText, svg } from './dom.js';
import { notify, popUp } from './popups.js';

const STATE_NAMES = { running: 'Running', paused: 'Paused', ended: 'Ended' };

const ICONS = { run: 'M4.5,2.5 l9,5.5 l-9,5.5 z', pause: 'M4,3 h2.5 v10 h-2.5 z M9.5,3 h2.5 v10 h-2.5 z' };

// prettier-ignore
export const CONTROLS = {
  run: { text: 'Run', key: 'F8', hint: 'Run or pause', icon: ICONS.run },
  into: { text: 'Step', key: 'F9', hint: 'Run one instruction, or one line of C', icon: 'M8,1.5 v8 M4.5,6 l3.5,3.5 l3.5,-3.5 M4,13.5 h8' },
  over: { text: 'Over', name: 'Step over', key: 'F10', hint: 'Step, but run a call to its end',
    icon: 'M2,9.5 a6,6 0 0 1 11.5,-1.5 M14,3.5 v4.8 h-4.8 M6,13 h4' },
  out: { text: 'Out', name: 'Step out', key: 'Shift+F10', hint: 'Run until this function returns',
    icon: 'M8,10.5 v-8.5 M4.5,5.5 l3.5,-3.5 l3.5,3.5 M4,13.5 h8' },
  back: { text: 'Back', name: 'Step back', key: 'F7', hint: 'Undo one step', icon: 'M6,2.5 l-3.5,3.5 l3.5,3.5 M2.5,6 h7 a3.7,3.7 0 0 1 0,7.4 h-3' },
  reverse: { text: 'Rewind', key: 'Shift+F7', hint: 'Go back to the last breakpoint, or to the start', icon: 'M3,3 v10 M13,3 l-7,5 l7,5 z' },
  reset: { text: 'Reset', key: 'Shift+F8', hint: 'Start the guest again', icon: 'M2.8,6 a5.5,5.5 0 1 1 -0.2,3.4 M2.3,2.2 v4.2 h4.2' },
};

export type Control = keyof typeof CONTROLS;

/** In instructions a second. MARS itself runs about a million, and games with delay loops expect that. */
const SPEEDS = [0, 1_000_000, 1000, 30, 5, 1];

const SHORT_OF_MEMORY = /stack overflow|sbrk cannot|used up all the memory/;

const compact = (count: number): string =>
  count.toLocaleString('en', { notation: 'compact', maximumSignificantDigits: 3 });

/** The buttons that control the run, and the lines that say how it is going. */
export class Toolbar {
  private hello: Hello | undefined;
  private readonly speed = element('select', { id: 'limit', 'aria-label': 'Speed', title: 'Instructions a second' });

  constructor(
    private readonly act: (control: Control) => void,
    limited: () => void,
    private readonly makeReversible: () => void,
  ) {
    const buttons = Object.entries(CONTROLS).map(([id, control]) => {
      const { text, key, hint, icon } = control;
      const label = 'name' in control ? control.name : text;
      const attributes = { id, 'aria-label': label, 'aria-keyshortcuts': key, title: `${hint} (${key})` };
      const picture = svg('svg', { viewBox: '0 0 16 16', 'aria-hidden': true }, svg('path', { d: icon }));
      return button(attributes, () => this.press(id as Control), picture, element('span', {}, text));
    });
    this.speed.append(
      ...SPEEDS.map((value) => element('option', { value }, value ? `${compact(value)} a second` : 'Full speed')),
    );
    this.speed.addEventListener('change', limited);
    byId('controls').append(...buttons, this.speed);
    this.showOffline('Starting', '');
  }

  /** The speed that the user has chosen; 0 is no limit. */
  get limit(): number {
    return Number(this.speed.value);
  }

  /** An unavailable button keeps its place for the keyboard, so that it can say why. */
  press(control: Control): void {
    if ((control === 'back' || control === 'reverse') && this.hello?.whyNoBack)
      return this.explainNoBack(control, this.hello);
    if (byId(control).ariaDisabled === 'true') return;
    notify('');
    this.act(control);
  }

  introduce(hello: Hello): void {
    this.hello = hello;
    setText(byId('machine'), hello.machine);
  }

  entitle(title: string): void {
    document.title = `${title} – mipsbox`;
    setText(byId('title'), title);
  }

  /** The machine `isStale` if the editor's program is not the one that it has, or there is none. */
  show(status: Status | undefined, isStale: boolean): void {
    const { state = 'paused', reason = '', mode = '', instructions = 0, speed = 0, hasFailed = false } = status ?? {};
    const isRunning = state === 'running';
    const isEdited = isStale && !isRunning;
    document.body.dataset.state = isEdited ? 'edited' : hasFailed ? 'failed' : state;
    setText(byId('state'), isEdited ? 'Edited' : STATE_NAMES[state]);
    const brief = hasFailed
      ? 'with a failure'
      : status?.awaitsInput
        ? 'and waiting for input'
        : reason.replace(/^paused /, '');
    setText(byId('reason'), isEdited ? 'Run or Step assembles it and starts again' : brief);
    byId('failure').hidden = !hasFailed;
    setText(byId('failure-text'), hasFailed ? reason : '');
    byId('enlarge').hidden = !(this.hello?.hasSmallMemory && SHORT_OF_MEMORY.test(reason));
    const run = byId('run');
    setText(run.lastChild!, (run.ariaLabel = isRunning ? 'Pause' : 'Run'));
    run.querySelector('path')!.setAttribute('d', isRunning ? ICONS.pause : ICONS.run);
    setText(byId('mode'), mode);
    setText(byId('instructions'), `${instructions.toLocaleString('en')} instruction${instructions === 1 ? '' : 's'}`);
    setText(byId('speed'), isRunning && speed > 0 ? `${compact(speed)} a second` : '');
    const [isOver, isStuck] = [
      state === 'ended' && !isStale,
      this.hello?.whyNoBack !== undefined || instructions === 0,
    ];
    const cannot = {
      run: false,
      reset: false,
      into: isOver,
      over: isOver,
      out: isOver,
      back: isStuck,
      reverse: isStuck,
    };
    for (const [id, isDisabled] of Object.entries(cannot)) byId(id).ariaDisabled = String(isDisabled);
  }

  showOffline(state: string, reason: string): void {
    document.body.dataset.state = 'offline';
    setText(byId('state'), state);
    setText(byId('reason'), reason);
    setText(byId('speed'), '');
    for (const id of Object.keys(CONTROLS)) byId(id).ariaDisabled = 'true';
  }

  private explainNoBack(control: Control, { whyNoBack, mayBeReversible }: Hello): void {
    if (!mayBeReversible) return notify(whyNoBack!);
    const text = element('p', {}, 'This run is on the real clock, which cannot go backwards.');
    const accept = button(
      { class: 'primary' },
      () => (close(), this.makeReversible()),
      'Start again on the virtual clock',
    );
    const close = popUp(
      byId(control),
      'Going backwards',
      element('div', { class: 'form' }, text, element('div', { class: 'buttons' }, accept)),
    );
  }
}
