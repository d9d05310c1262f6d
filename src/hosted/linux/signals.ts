import { CallError, fail, unlessFailing } from '../errno.js';
import { die, resume, stop } from './family.js';
import type { Process } from './process.js';
import { MAX_QUEUED, Resource } from './resources.js';
import type { Thread } from './scheduler.js';
import { ActionFlag, enterHandler, SIG_DFL, SIG_IGN, type Action } from './signal-frame.js';
import { Cause, FIRST_REAL_TIME, isIgnoredByDefault, Signal, signalName, stopsByDefault } from './signal-numbers.js';
import { union, type SignalInfo, type SignalSet } from './signal-numbers.js';

const DEFAULT_ACTION: Action = { handler: SIG_DFL, flags: 0, mask: [] };

export interface SignalState {
  /** Each is replaced, never changed. */
  actions: Record<number, Action>;
  /** Those sent to the whole process; each thread also has its own. */
  pending: SignalInfo[];
}

/** A signal that a process sends. */
export function sentBy({ id, state }: Process, signal: number, code: number = Cause.SI_USER): SignalInfo {
  return { signal, code, fields: [id, state.credentials.user[0]] };
}

/** The signals of a process: what each does, which are pending, and their delivery. */
export class Signals {
  constructor(private readonly process: Process) {}

  get state(): SignalState {
    return this.process.state.signals;
  }

  /** A new program has none of the old one's handlers, but ignores what that did. */
  resetHandlers(): void {
    const ignored = Object.entries(this.state.actions).filter(([, { handler }]) => handler === SIG_IGN);
    this.state.actions = Object.fromEntries(
      ignored.map(([signal]) => [signal, { ...DEFAULT_ACTION, handler: SIG_IGN }]),
    );
  }

  action(signal: number): Action {
    return this.state.actions[signal] ?? DEFAULT_ACTION;
  }

  setAction(signal: number, action: Action): void {
    this.state.actions[signal] = action;
    if (this.isIgnored(signal)) this.discard((other) => other === signal);
  }

  isCaught(signal: number): boolean {
    return this.action(signal).handler >>> 0 > SIG_IGN;
  }

  /** Whether the current thread would die of a signal at once. */
  isFatal(signal: number): boolean {
    return this.action(signal).handler === SIG_DFL && !this.process.scheduler.current.blocked.includes(signal);
  }

  /** Sends a signal to one thread, or to the process. */
  send(info: SignalInfo, thread?: Thread, isToGroup = false): void {
    const { process } = this;
    const { signal } = info;
    if (!process.isAlive) return;
    const onHost = process.kernel.hostPrograms.get(process.id);
    if (onHost) return onHost.program.kill(signalName(signal), isToGroup);
    if (signal === Signal.SIGCONT) this.discard(stopsByDefault);
    if (stopsByDefault(signal)) this.discard((other) => other === Signal.SIGCONT);
    if (signal === Signal.SIGCONT || signal === Signal.SIGKILL) resume(process, signal === Signal.SIGKILL);

    const { pending } = thread ?? this.state;
    if (signal < FIRST_REAL_TIME && pending.some((other) => other.signal === signal)) return;
    const limit = info.code === Cause.SI_USER ? MAX_QUEUED : process.state.limits[Resource.signals][0];
    if (signal >= FIRST_REAL_TIME && pending.length >= Math.min(limit, MAX_QUEUED)) fail('EAGAIN');
    // A blocked signal is kept even while it is ignored, since its action may change before it is unblocked.
    const isBlocked = (): boolean =>
      (thread ? [thread] : process.threads).some(({ blocked }) => blocked.includes(signal));
    if (this.isIgnored(signal) && !isBlocked()) return;
    pending.push(info);
    this.wake();
  }

  /** For a sender that has nobody to tell of a full queue. */
  sendIfRoom(info: SignalInfo, thread?: Thread): void {
    unlessFailing(() => this.send(info, thread));
  }

  /** Has each sleeping thread look at what is pending. */
  wake(): void {
    this.process.scheduler.wake((_, { pid }) => pid === this.process.id);
  }

  /** The current instruction has faulted. That cannot be blocked or ignored. `why` is for the crash report. */
  force(info: SignalInfo, why: string): void {
    const blocked = this.process.scheduler.current.blocked.includes(info.signal);
    if (blocked || !this.isCaught(info.signal)) die(this.process, info.signal, why);
    else this.handle(info, why);
  }

  /** The lowest pending signal of a set. */
  peek(set: SignalSet): SignalInfo | undefined {
    const isWanted = (signal: number): boolean => set.includes(signal);
    return lowest(this.process.scheduler.current.pending, isWanted) ?? lowest(this.state.pending, isWanted);
  }

  /** Takes it, for `sigtimedwait` or a signalfd. */
  accept(set: SignalSet): SignalInfo | undefined {
    const info = this.peek(set);
    if (info) this.remove(info);
    return info;
  }

  /** The action of the signal that would end a sleep of the current thread, if one is pending. A stop ends none. */
  interruption(isOnlyKill: boolean): Action | undefined {
    if (isOnlyKill) return this.peek([Signal.SIGKILL]) && DEFAULT_ACTION;
    const info = this.next();
    if (!info || !stopsByDefault(info.signal) || this.isCaught(info.signal)) return info && this.action(info.signal);
    this.remove(info);
    stop(this.process, info.signal);
    // Other signals may be pending, for when it goes on.
    this.wake();
    return undefined;
  }

  /** Acts on the signals that the current thread can take, as it returns to user code. */
  deliver(): void {
    const { process } = this;
    for (let info = this.next(); info; info = this.next()) {
      this.remove(info);
      if (this.isCaught(info.signal)) this.handle(info);
      else if (stopsByDefault(info.signal)) stop(process, info.signal);
      else die(process, info.signal);
      if (!process.isAlive || process.state.isStopped || process.kernel.state.ended) return;
    }
  }

  private discard(which: (signal: number) => boolean): void {
    for (const owner of [this.state, ...this.process.threads]) {
      owner.pending = owner.pending.filter((info) => !which(info.signal));
    }
  }

  private isIgnored(signal: number): boolean {
    const { handler } = this.action(signal);
    return handler === SIG_IGN || (handler === SIG_DFL && isIgnoredByDefault(signal));
  }

  /** The next signal for the current thread. One sent to the process goes to the oldest thread that will take it. */
  private next(): SignalInfo | undefined {
    const { current, threads } = this.process.scheduler;
    if (current.pending.length + this.state.pending.length === 0) return undefined;
    const killing = this.state.pending.find(({ signal }) => signal === Signal.SIGKILL);
    if (killing) return killing;
    const takes = (thread: Thread, signal: number): boolean => !thread.blocked.includes(signal);
    const isFirstTaker = (signal: number): boolean =>
      takes(current, signal) &&
      !threads.some((other) => other.pid === current.pid && other.id < current.id && takes(other, signal));
    for (;;) {
      const info =
        lowest(current.pending, (signal) => takes(current, signal)) ?? lowest(this.state.pending, isFirstTaker);
      if (!info || !this.isIgnored(info.signal)) return info;
      this.remove(info);
    }
  }

  private remove(info: SignalInfo): void {
    for (const { pending } of [this.state, this.process.scheduler.current]) {
      const index = pending.indexOf(info);
      if (index >= 0) pending.splice(index, 1);
    }
  }

  private handle(info: SignalInfo, why?: string): void {
    const thread = this.process.scheduler.current;
    const action = this.action(info.signal);
    try {
      enterHandler(this.process, action, info, thread.savedMask || thread.blocked);
    } catch (error) {
      if (!(error instanceof CallError)) throw error;
      return die(this.process, Signal.SIGSEGV, why ?? "there is no room on the stack for a signal's handler");
    }
    thread.savedMask = false;
    thread.blocked = union(
      thread.blocked,
      action.flags & ActionFlag.noDefer ? action.mask : [...action.mask, info.signal],
    );
    if (action.flags & ActionFlag.resetHandler) this.state.actions[info.signal] = { ...action, handler: SIG_DFL };
  }
}

function lowest(pending: readonly SignalInfo[], isWanted: (signal: number) => boolean): SignalInfo | undefined {
  let found: SignalInfo | undefined;
  // Thousands may be pending, of a few kinds. Each kind is asked about once.
  const asked: boolean[] = [];
  for (const info of pending) {
    if (asked[info.signal]) continue;
    asked[info.signal] = true;
    if (info.signal < (found?.signal ?? Infinity) && isWanted(info.signal)) found = info;
  }
  return found;
}
