// What the kernel keeps about a process.
import type { Descriptor } from './files/descriptors.js';
import type { Credentials } from './identity.js';
import type { Limit } from './resources.js';
import type { SignalState } from './signals.js';
import { usualTimers, type TimerState } from './timers.js';

/** What a child takes from its parent. */
export interface Heritage {
  group: number;
  session: number;
  /** The key of the pseudo-terminal that controls it, for as long as that controls its session. */
  pty?: number;
  /** Of its program. */
  path: string;
  /** The auxiliary vector that the program started with, for debuggers. */
  auxv: Uint8Array;
  /** Empty once it has been removed. */
  workingFolder: string;
  /** That folder's number in `OpenFiles`, if it is held open; otherwise 0. */
  folder: number;
  umask: number;
  nice: number;
  /** By name, those that it may choose and read back but that change nothing here. They are replaced, never changed. */
  settings?: Readonly<Record<string, number>>;
  limits: Limit[];
  credentials: Credentials;
}

export interface ProcessState extends Heritage {
  parent: number;
  /** Its key in `Spaces`. */
  space: number;
  table: (Descriptor | false)[];
  signals: SignalState;
  timers: TimerState;
  /** What its parent gets when it ends, and what it gets when its parent does. */
  exitSignal: number;
  orphanSignal: number;
  /** In nanoseconds: that of its threads, living or not, and that of the children that it has waited for. */
  cpuTime: number;
  childrenTime: number;
  /** In bytes: the most that its programs had mapped as they ended, and the most of any of those children. */
  size: number;
  childrenSize: number;
  /** Once it has ended: the status that `wait` gives. */
  status: number | false;
  /** Likewise, for a stop or a continuation that has not been waited for. */
  news: number | false;
  isStopped: boolean;
  hasExecuted: boolean;
  /** Whether its parent is held in `vfork`. */
  holdsParent: boolean;
  /** Whether it adopts its orphaned descendants. */
  isReaper: boolean;
}

export function newProcess(heritage: Heritage, parent: number, space: number): ProcessState {
  const { group, session, path, auxv, workingFolder, folder, umask, nice, credentials } = heritage;
  return {
    ...{ group, session, path, auxv, workingFolder, folder, umask, nice, credentials },
    ...{ pty: heritage.pty ?? 0, settings: heritage.settings ?? {}, limits: [...heritage.limits] },
    ...{ parent, space, table: [], signals: { actions: {}, pending: [] }, timers: usualTimers() },
    ...{
      exitSignal: 0,
      orphanSignal: 0,
      cpuTime: 0,
      childrenTime: 0,
      size: 0,
      childrenSize: 0,
      status: false,
      news: false,
    },
    ...{ isStopped: false, hasExecuted: false, holdsParent: false, isReaper: false },
  };
}
