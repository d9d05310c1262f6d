// Signals that come from the host or its terminal.
import { membersOf } from './groups.js';
import type { Kernel } from './kernel.js';
import { Cause, fromKernel, Signal, stopsByDefault } from './signal-numbers.js';

/** Those that could be the way in which a sleeping program is meant to be woken. */
const WAKING = [Signal.SIGHUP, Signal.SIGINT, Signal.SIGTERM, Signal.SIGUSR1, Signal.SIGUSR2];

export class HostSignals {
  /** Set by a face that passes the host's signals on. */
  areForwarded = false;

  constructor(private readonly kernel: Kernel) {}

  /** Whether the first process would do anything with a signal but die of it or ignore it. */
  isWanted(signal: number): boolean {
    const { first } = this.kernel;
    if (!first.isAlive || this.kernel.state.ended) return false;
    return first.signals.isCaught(signal) || first.threads.every(({ blocked }) => blocked.includes(signal));
  }

  /** Whether a guest that sleeps for ever may be waiting for one. */
  areAwaited(): boolean {
    if (!this.areForwarded) return false;
    const { first } = this.kernel;
    const accepts = first.threads.some(({ wait }) => wait && wait.signals);
    return WAKING.some((signal) => (accepts ? this.isWanted(signal) : first.isAlive && first.signals.isCaught(signal)));
  }

  /** With `isFromTerminal`, it goes to the whole foreground group. */
  send(signal: number, isFromTerminal: boolean): void {
    const { first } = this.kernel;
    if (isFromTerminal) this.toForeground(signal);
    else
      first.signals.send({
        signal,
        code: Cause.SI_USER,
        fields: [first.state.parent, first.state.credentials.user[0]],
      });
    this.kernel.poke();
  }

  toForeground(signal: number): void {
    const { kernel } = this;
    const group = kernel.streams.foreground;
    for (const { id, signals } of membersOf(kernel, group)) {
      // The terminal has itself told the host's programs that are in our own group.
      const hasHeard = kernel.hostPrograms.has(id) && group === kernel.outside?.identity.group;
      // No guest would continue the first process's group. Without a sandbox, it stops as a whole when that process does.
      const stopsForGood = stopsByDefault(signal) && !signals.isCaught(signal) && group === kernel.first.state.group;
      if (hasHeard || (stopsForGood && !(kernel.outside && id === kernel.firstId))) continue;
      signals.send(fromKernel(signal), undefined, true);
    }
  }
}
