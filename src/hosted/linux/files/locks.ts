import type { Part } from '../../../machine/machine.js';
import { fail, unlessFailing } from '../../errno.js';
import type { Kernel } from '../kernel.js';
import { Channel } from '../scheduler.js';
import type { Description } from './file.js';

const MOST_LOCKS = 0x4000;

export interface Lock {
  /** The file's identity. */
  file: string;
  /** The description through which it was taken. That owns it, unless a process does. */
  description: number;
  pid: number;
  /** Those of `flock` do not meet the others. */
  isWhole: boolean;
  isExclusive: boolean;
  start: number;
  end: number;
}

const ownerOf = ({ pid, description }: Lock): number => pid || -description;
const meet = (a: Lock, b: Lock): boolean => a.file === b.file && a.isWhole === b.isWhole;

/** Advisory locks, among the guest's own processes. */
export class Locks implements Part {
  readonly state = { locks: [] as Lock[] };

  constructor(private readonly kernel: Kernel) {}

  reset(): void {
    this.state.locks = [];
  }

  reconnect(): void {
    for (const lock of this.state.locks) {
      const description = this.kernel.descriptions.get(lock.description);
      lock.file = (description && unlessFailing(() => this.identityOf(description))) ?? lock.file;
    }
  }

  identityOf(description: Description): string {
    if ('file' in description && description.file) return this.kernel.files.identity(description.file);
    if (description.kind === 'memory') return `memory ${description.object}`;
    return description.kind === 'device' ? description.name : `other ${description.key}`;
  }

  /** The first in the file. */
  conflict(wanted: Lock): Lock | undefined {
    const others = this.state.locks.filter(
      (lock) =>
        meet(lock, wanted) &&
        ownerOf(lock) !== ownerOf(wanted) &&
        (lock.isExclusive || wanted.isExclusive) &&
        lock.start < wanted.end &&
        wanted.start < lock.end,
    );
    return others.sort((a, b) => a.start - b.start)[0];
  }

  /** Takes the place of whatever its owner had in that range; or with `removes`, only clears the range. */
  set(given: Lock, removes: boolean): void {
    if (this.state.locks.length >= MOST_LOCKS && !removes) fail('ENOLCK');
    const wanted = { ...given };
    const kept = this.state.locks.flatMap((lock) => {
      if (!meet(lock, given) || ownerOf(lock) !== ownerOf(given) || lock.start > given.end || lock.end < given.start)
        return lock;
      if (!removes && lock.isExclusive === given.isExclusive) {
        Object.assign(wanted, { start: Math.min(lock.start, wanted.start), end: Math.max(lock.end, wanted.end) });
        return [];
      }
      const parts = [
        { ...lock, end: Math.min(lock.end, given.start) },
        { ...lock, start: Math.max(lock.start, given.end) },
      ];
      return parts.filter(({ start, end }) => start < end);
    });
    if (kept.length > MOST_LOCKS) fail('ENOLCK');
    this.state.locks = removes ? kept : [...kept, wanted];
    this.kernel.scheduler.wakePollers(Channel.locks);
  }

  /** Whether a process that waited for another would in the end be waiting for itself. */
  wouldDeadlock(pid: number, holder: number): boolean {
    const holders = new Set([holder]);
    for (const next of holders) {
      for (const { pid: waiter, wait } of this.kernel.scheduler.threads) {
        if (waiter === next && wait && !wait.ready && wait.channel === Channel.locks && wait.progress)
          holders.add(wait.progress);
      }
    }
    return holders.has(pid);
  }

  /** A description has been closed. */
  release(key: number): void {
    this.drop((lock) => ownerOf(lock) === -key);
  }

  /** A process loses its locks on a file when it closes any descriptor of that. */
  releaseFile(pid: number, description: Description): void {
    if (!this.state.locks.some((lock) => lock.pid === pid)) return;
    const file = unlessFailing(() => this.identityOf(description));
    this.drop((lock) => lock.pid === pid && lock.file === file);
  }

  private drop(which: (lock: Lock) => boolean): void {
    if (!this.state.locks.some(which)) return;
    this.state.locks = this.state.locks.filter((lock) => !which(lock));
    this.kernel.scheduler.wakePollers(Channel.locks);
  }
}
