import { toBase64 } from '../machine/bytes.js';
import { nextTurn } from '../machine/drive.js';
import { InputError } from '../machine/errors.js';
import type { Inspector } from './inspector.js';
import type { Hello, Message, Request } from './protocol.js';
import { checkRequest, parseEnvelope } from './requests.js';
import { Uploads, type Workshop } from './workshop.js';

/** What carries a client's messages, each a text in JSON: a WebSocket, or the port of a worker. */
export interface Port {
  /** Calls `sent` once the message has left, or with an error if it never will. */
  send(text: string, sent: (error?: unknown) => void): void;
  /** Between these two, no request should be received. A port that cannot hold its sender back may ignore them. */
  pause(): void;
  resume(): void;
}

/** One client of the inspector. It is not read until its answers have left, so nothing piles up for one that has stalled. */
export class Client {
  readonly uploads: Uploads;
  private inspector: Inspector | undefined;
  private wanted: Record<string, string> = {};
  private lastView = '';
  private isViewStale = false;
  private framesUnsent = 0;
  private requestsWaiting = 0;
  private queue = Promise.resolve();

  /** `fail` hears of any error that is not the client's fault. */
  constructor(
    private readonly port: Port,
    private readonly workshop: Workshop,
    private readonly fail: (error: unknown) => void,
  ) {
    this.uploads = new Uploads(workshop.uploadBytes);
  }

  /** Whether it is looking at something that moves. */
  get watchesMotion(): boolean {
    return this.inspector?.showsMotion(Object.keys(this.wanted)) ?? false;
  }

  /** From now on it sees this machine, with the panels that it had chosen, as far as the machine has them. */
  introduce(inspector: Inspector, hello: Hello): void {
    const kept = Object.entries(this.wanted).filter(([id]) => hello.panels.some((panel) => panel.id === id));
    this.inspector = inspector;
    this.wanted = Object.fromEntries(kept);
    this.lastView = '';
    this.send(hello);
    this.refresh();
  }

  /** Sends a view if it would differ from the last, and as soon as the port has room. */
  refresh(): void {
    this.isViewStale = this.framesUnsent > 0;
    if (!this.isViewStale) this.sendView();
  }

  warn(message: string): void {
    if (this.framesUnsent === 0) this.send({ type: 'warning', message });
  }

  /** Whether or not the port has room. */
  sendView(): void {
    if (!this.inspector) return;
    try {
      const view = JSON.stringify(this.inspector.view(this.wanted));
      if (view !== this.lastView) this.transmit((this.lastView = view));
    } catch (error) {
      this.fail(error);
    }
  }

  receive(text: string): void {
    this.requestsWaiting++;
    this.port.pause();
    this.queue = this.queue
      .then(async () => {
        await this.answer(text);
        // The machine gets a turn between requests, however many there are.
        await nextTurn();
        if (--this.requestsWaiting === 0) this.port.resume();
      })
      .catch(this.fail);
  }

  private async answer(text: string): Promise<void> {
    let id: number | undefined;
    let result: unknown;
    try {
      const envelope = parseEnvelope(text);
      id = envelope.id;
      result = await this.obey(checkRequest(envelope));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return this.send({ type: 'error', id, message: error.message });
    }
    if (id === undefined) return this.refresh();
    this.sendView();
    return this.send({ type: 'done', id, result });
  }

  private async obey(request: Request): Promise<unknown> {
    const { workshop, uploads, inspector } = this;
    switch (request.type) {
      case 'put':
        return uploads.put(request);
      case 'check':
        return workshop.check(uploads.keep(request.files), request);
      case 'load':
        return workshop.load(uploads.keep(request.files), request, request.breakpoints);
      case 'language':
        return workshop.language(request.dialect);
      case 'source':
        return workshop.source(request.name);
      case 'get':
        return toBase64(workshop.file(request.name));
    }
    if (!inspector) throw new InputError('no program has been loaded');
    if (request.type === 'reset' && (await workshop.rebuild(request.reversible))) return undefined;
    if (request.type !== 'show') return inspector.obey(request);
    for (const id of Object.keys(request.panels)) inspector.panel(id);
    return void (this.wanted = request.panels);
  }

  private send(message: Message): Promise<void> {
    return this.transmit(JSON.stringify(message));
  }

  /** Resolves once the frame has left, or the port has closed. */
  private transmit(text: string): Promise<void> {
    this.framesUnsent++;
    return new Promise((resolve) =>
      this.port.send(text, (error) => {
        resolve();
        if (--this.framesUnsent === 0 && this.isViewStale && !error) this.refresh();
      }),
    );
  }
}
