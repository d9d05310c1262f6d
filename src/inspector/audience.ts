import { mainOf } from '../debug/places.js';
import { Client, type Port } from './client.js';
import { Inspector, type SteeredRun } from './inspector.js';
import { PANELS } from './panels/index.js';
import type { PanelContext } from './panels/panel.js';
import { PROTOCOL_VERSION, type Hello } from './protocol.js';
import type { Workshop } from './workshop.js';

export interface Greeting
  extends Pick<Hello, 'title' | 'bareLineFeeds' | 'assembled' | 'hasSmallMemory' | 'mayBeReversible'>, PanelContext {
  /** Whether a client asked for this machine, and so wants to see it to its end. */
  isRequested?: boolean;
}

const REFRESH_MS = 250;
const MOTION_MS = 30;

/** A change is shown after this long, by when a step that began with it has usually ended. */
const SETTLE_MS = 20;

/** Time enough to reload the page. */
const RETURN_MS = 5000;

type Timer = ReturnType<typeof setTimeout>;

/** All the clients of the inspector, over whatever ports they came. They see one machine at a time. */
export class Audience {
  private shown: { run: SteeredRun; inspector: Inspector; hello: Hello } | undefined;
  private readonly clients = new Set<Client>();
  private refreshTimer: Timer | undefined;
  /** Runs from when the last client left. */
  private returnTimer: Timer | undefined;
  private release: (() => void) | undefined;

  /** `fail` hears of any error that is not a client's fault. */
  constructor(
    private readonly workshop: Workshop,
    private readonly fail: (error: unknown) => void,
  ) {}

  /** The machine that was shown before stays held, for its owner to end. */
  present(run: SteeredRun, greeting: Greeting): void {
    const { control } = run;
    const panels = PANELS.flatMap((make) => make(control, greeting));
    const inspector = new Inspector(run, panels);
    inspector.isSteered = greeting.isRequested ?? false;
    const shown = (this.shown = { run, inspector, hello: this.hello(run, inspector, greeting) });
    control.system.machine.warningListeners.add((message) => this.warn(message));
    control.listeners.add(() => {
      if (this.shown !== shown) return;
      this.refreshIn(SETTLE_MS);
      this.reviewHold();
    });
    this.release = undefined;
    this.reviewHold();
    for (const client of this.clients) client.introduce(inspector, shown.hello);
  }

  warn(message: string): void {
    for (const client of this.clients) client.warn(message);
  }

  /** Give each message that comes from the port to the client's `receive`. */
  admit(port: Port): Client {
    const client = new Client(port, this.workshop, this.fail);
    if (this.shown) client.introduce(this.shown.inspector, this.shown.hello);
    this.clients.add(client);
    this.refreshIn(REFRESH_MS);
    return client;
  }

  /** Its port has closed. */
  remove(client: Client): void {
    if (!this.clients.delete(client) || this.clients.size > 0) return;
    clearTimeout(this.returnTimer);
    this.returnTimer = setTimeout(() => {
      this.returnTimer = undefined;
      this.reviewHold();
    }, RETURN_MS);
  }

  /** Sends each client its last view. */
  close(): void {
    clearTimeout(this.refreshTimer);
    clearTimeout(this.returnTimer);
    for (const client of this.clients) client.sendView();
    this.clients.clear();
  }

  private hello({ control }: SteeredRun, inspector: Inspector, greeting: Greeting): Hello {
    const { title, bareLineFeeds, assembled, hasSmallMemory, mayBeReversible } = greeting;
    const { system, whyNoReverse } = control;
    const { options, clock } = system.machine;
    return {
      type: 'hello',
      version: PROTOCOL_VERSION,
      title,
      machine: `${system.cpu.isa.name.toUpperCase()}, ${options.bigEndian ? 'big' : 'little'}-endian, ${clock.kind} clock`,
      whyNoBack: whyNoReverse,
      mayBeReversible,
      bareLineFeeds,
      serial: (this.shown?.hello.serial ?? 0) + 1,
      assembled,
      hasSmallMemory,
      main: assembled ? undefined : mainOf(system),
      panels: inspector.headings(),
    };
  }

  private refreshIn(ms: number): void {
    clearTimeout(this.refreshTimer);
    if (this.clients.size === 0) return;
    this.refreshTimer = setTimeout(() => {
      for (const client of this.clients) client.refresh();
      if (this.shown?.run.control.status !== 'running') return;
      this.refreshIn([...this.clients].some(({ watchesMotion }) => watchesMotion) ? MOTION_MS : REFRESH_MS);
    }, ms);
  }

  /** The session outlasts its guest only for somebody who is there, and who was debugging it or has seen it fail. */
  private reviewHold(): void {
    if (!this.shown) return;
    const { run, inspector } = this.shown;
    const { status, halt } = run.control;
    const isWatched = this.clients.size > 0 || this.returnTimer !== undefined;
    const hasFailed = 'message' in halt && halt.message !== undefined;
    if (status !== 'ended' || (isWatched && (inspector.isSteered || hasFailed))) {
      this.release ??= run.hold();
    } else {
      const { release } = this;
      this.release = undefined;
      release?.();
    }
  }
}
