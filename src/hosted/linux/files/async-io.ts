import type { Part } from '../../../machine/machine.js';
import type { Kernel } from '../kernel.js';
import { Poll, type Description } from './file.js';
import { operationsOf } from './operations.js';
import { Io, signalOwner } from './owners.js';

/** How often a stream of the host's is looked at, in nanoseconds. */
const HOST_PERIOD = 10e6;

interface Subscription {
  description: number;
  fd: number;
  /** As they were at the last look. */
  events: number;
  available: number;
}

/** The descriptions that have O_ASYNC, and so send SIGIO as they become ready. */
export class AsyncIo implements Part {
  readonly state = { subscriptions: [] as Subscription[] };

  constructor(private readonly kernel: Kernel) {}

  reset(): void {
    this.state.subscriptions = [];
  }

  /** Whether the host may have news for one of them, and when to look for that. */
  get nextLook(): number {
    const { descriptions, streams, machine } = this.kernel;
    const isHosts = (one?: Description): boolean => one !== undefined && (one.kind === 'host' || streams.isInput(one));
    const looks = this.state.subscriptions.some(({ description }) => isHosts(descriptions.get(description)));
    return looks && !machine.console.state.ended ? machine.clock.now() + HOST_PERIOD : Infinity;
  }

  set(description: Description, fd: number, isOn: boolean): void {
    const { state } = this;
    state.subscriptions = state.subscriptions.filter((one) => one.description !== description.key);
    if (isOn) state.subscriptions.push({ description: description.key, fd, ...this.look(description) });
  }

  review(): void {
    const { state, kernel } = this;
    if (state.subscriptions.length === 0) return;
    state.subscriptions = state.subscriptions.filter(({ description }) => kernel.descriptions.get(description));
    for (const subscription of state.subscriptions) {
      const description = kernel.descriptions.get(subscription.description);
      const now = this.look(description);
      const risen = now.events & ~subscription.events;
      const hasInput = risen & Poll.in || now.available > subscription.available;
      const why = hasInput ? Io.input : risen & Poll.hangUp ? Io.hangUp : risen & Poll.out ? Io.output : undefined;
      if (why) signalOwner(kernel, description, why, subscription.fd);
      Object.assign(subscription, now);
    }
  }

  private look(description: Description): Pick<Subscription, 'events' | 'available'> {
    const file = operationsOf(this.kernel.current, description);
    const events = file.poll?.() ?? 0;
    return { events, available: events & Poll.in && !(events & Poll.error) ? (file.available?.() ?? 0) : 0 };
  }
}
