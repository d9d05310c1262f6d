// Waiting for children.
import { fail } from '../../errno.js';
import { sleepOn, type Calls, type Outcome } from '../call.js';
import { childInfo, CONTINUED } from '../family.js';
import { Open } from '../files/file.js';
import type { Process } from '../process.js';
import { Channel } from '../scheduler.js';
import { Signal, signalInfoWords } from '../signal-numbers.js';
import { TIMEVAL } from '../time.js';
import { zeros, type UserMemory } from '../user-memory.js';
import { pidOf } from './processes.js';

// prettier-ignore
const WaitFlag = {
  noHang: 1, stopped: 2, exited: 4, continued: 8, noWait: 0x100_0000, anyThread: 0x2000_0000, all: 0x4000_0000,
  clones: 1 << 31,
} as const;

/** `struct rusage`. */
export function usageWords(memory: UserMemory, time: number, kilobytes: number): number[] {
  return [...TIMEVAL.words(memory, time), 0, 0, kilobytes, ...zeros(13)];
}

/** `report` is given the child that has something to tell, if one has. */
function waitFor(
  process: Process,
  isWanted: (child: Process) => boolean,
  flags: number,
  usage: number,
  report: (child?: Process, status?: number) => number,
): Outcome {
  const { kernel, memory } = process;
  const isOfKind = ({ state }: Process): boolean =>
    (flags & WaitFlag.all) !== 0 || (state.exitSignal !== Signal.SIGCHLD) === ((flags & WaitFlag.clones) !== 0);
  const children = kernel
    .all()
    .filter((one) => one.state.parent === process.id && one !== process && isWanted(one) && isOfKind(one));
  for (const child of children) {
    const { status, news, cpuTime, childrenTime, size, childrenSize } = child.state;
    const told = status === false ? news : status;
    const kind = status !== false ? WaitFlag.exited : news === CONTINUED ? WaitFlag.continued : WaitFlag.stopped;
    if (told === false || !(flags & kind)) continue;
    memory.setOptional(usage, usageWords(memory, cpuTime + childrenTime, Math.max(size, childrenSize) / 1024));
    const result = report(child, told);
    if (flags & WaitFlag.noWait) return result;
    child.state.news = false;
    if (status !== false) {
      process.state.childrenTime += cpuTime + childrenTime;
      process.state.childrenSize = Math.max(process.state.childrenSize, size, childrenSize);
      kernel.forget(child);
    }
    return result;
  }
  if (!children.some(({ isAlive }) => isAlive)) fail('ECHILD');
  return flags & WaitFlag.noHang ? report() : sleepOn(Channel.children, true);
}

const COMMON_FLAGS =
  WaitFlag.noHang | WaitFlag.stopped | WaitFlag.continued | WaitFlag.anyThread | WaitFlag.all | WaitFlag.clones;

function wait4(process: Process, pid: number, address: number, flags: number, usage: number): Outcome {
  if (flags & ~COMMON_FLAGS) fail('EINVAL');
  if (pid === 1 << 31) fail('ESRCH');
  const isWanted = ({ id, state }: Process): boolean =>
    pid > 0 ? id === pid : pid === -1 || state.group === (-pid || process.state.group);
  return waitFor(process, isWanted, flags | WaitFlag.exited, usage, (child, status) => {
    if (child) process.memory.setOptional(address, [status!]);
    return child?.id ?? 0;
  });
}

function waitid(process: Process, type: number, id: number, address: number, flags: number, usage: number): Outcome {
  const [P_ALL, P_PID, P_PGID, P_PIDFD] = [0, 1, 2, 3];
  const hasKind = flags & (WaitFlag.exited | WaitFlag.stopped | WaitFlag.continued);
  if (flags & ~(COMMON_FLAGS | WaitFlag.exited | WaitFlag.noWait) || !hasKind || type >>> 0 > P_PIDFD) fail('EINVAL');
  if (type !== P_ALL && id < (type === P_PID ? 1 : 0)) fail('EINVAL');
  const pid = type === P_PIDFD ? pidOf(process, id) : id;
  const isWanted = (child: Process): boolean =>
    type === P_ALL || (type === P_PGID ? child.state.group === (id || process.state.group) : child.id === pid);
  const isImpatient = type === P_PIDFD && process.descriptors.get(id).flags & Open.nonBlocking;
  return waitFor(process, isWanted, flags | (isImpatient ? WaitFlag.noHang : 0), usage, (child, status) => {
    if (!child && !(flags & WaitFlag.noHang)) fail('EAGAIN');
    process.memory.setOptional(address, child ? signalInfoWords(childInfo(child, status!)) : zeros(6));
    return 0;
  });
}

export const childCalls: Calls = {
  wait4,
  waitpid: (process, pid, address, flags) => wait4(process, pid, address, flags, 0),
  waitid,
};
