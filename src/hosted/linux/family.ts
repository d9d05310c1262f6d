// How processes begin, stop and end, and what their parents hear of it.
import { fail, unlessFailing } from '../errno.js';
import { abandonLocks, wake } from './calls/futex.js';
import type { Context } from './cpu.js';
import { isOrphaned, signalGroup } from './groups.js';
import { PARENT_ID } from './identity.js';
import { newProcess } from './process-state.js';
import type { Process } from './process.js';
import { MAX_PROCESSES, Resource } from './resources.js';
import { Channel, type Thread } from './scheduler.js';
import { ActionFlag, SIG_IGN } from './signal-frame.js';
import { Cause, Signal, signalName, type SignalInfo } from './signal-numbers.js';
import { ticks } from './time.js';

/** The forms of the status that `wait` gives. */
const STOPPED = 0x7f;
export const CONTINUED = 0xffff;

/** Returns the child's one thread. */
export function fork(parent: Process, context: Context, sharesMemory: boolean): Thread {
  const { kernel, state, scheduler, descriptors, files } = parent;
  const limit = Math.min(MAX_PROCESSES, parent.isPrivileged ? Infinity : state.limits[Resource.processes][0]);
  if (Object.keys(kernel.state.processes).length >= limit) fail('EAGAIN');
  const id = scheduler.newId();
  const space = sharesMemory ? state.space : kernel.spaces.fork(parent.space);
  if (sharesMemory) parent.space.state.users++;
  const child = (kernel.state.processes[id] = newProcess(state, parent.id, space));
  child.table = descriptors.copy();
  child.signals.actions = { ...state.signals.actions };
  if (state.folder) files.hold(state.folder);
  const thread = scheduler.spawn(context, id, id);
  thread.signalStack = scheduler.current.signalStack;
  return thread;
}

/** What a thread leaves in memory that others may see. */
export function leaveThread(process: Process, thread: Thread): void {
  unlessFailing(() => abandonLocks(process, thread));
  if (thread.clearOnExit === 0) return;
  unlessFailing(() => {
    process.memory.setWords(thread.clearOnExit, [0]);
    wake(process, thread.clearOnExit, 1);
  });
}

/** Gives up the process's memory, as `exit` and `execve` both do. */
export function leaveMemory(process: Process): void {
  const { kernel, state } = process;
  if (!state.space) return;
  for (const thread of process.threads) {
    // The word is for another thread to see, and would be wrong in a mapped file.
    if (process.space.state.users === 1) thread.clearOnExit = 0;
    leaveThread(process, thread);
    thread.clearOnExit = thread.robustList = 0;
  }
  state.size = Math.max(state.size, process.space.used);
  kernel.spaces.release(state.space);
  state.space = 0;
  if (state.holdsParent) kernel.scheduler.wakePollers(Channel.children);
  state.holdsParent = false;
}

export function exit(process: Process, status: number): void {
  end(process, status & 0xff, 0);
}

/** `why` says what the current instruction did, if it is the cause. */
export function die(process: Process, signal: number, why?: string): void {
  end(process, 0, signal, why);
}

/** The process must be the current one. */
function end(process: Process, status: number, signal: number, why?: string): void {
  const { kernel, state, scheduler, id } = process;
  const isFirst = id === kernel.firstId;
  if (isFirst) kernel.ending.noteResult(status, signal, why);
  // The last process stays as it is, for debuggers to look at.
  const isLast = kernel.state.result && kernel.ending.survivors(id) === 0;
  if (isLast || (isFirst && signal)) return kernel.ending.finish(id);

  const stoppedGroups = new Set(kernel.all().flatMap((one) => (one.state.isStopped ? one.state.group : [])));
  const tended = [...stoppedGroups].filter((group) => !isOrphaned(kernel, group));
  kernel.ptys.abandon(process);
  process.descriptors.closeAll();
  if (state.folder) process.files.close(state.folder);
  kernel.ipc.leave(id);
  leaveMemory(process);
  scheduler.remove(process.threads);
  kernel.hostPrograms.delete(id);
  Object.assign(state, { status: signal || status << 8, news: false, folder: 0, timers: { timers: [], nextId: 0 } });
  kernel.alarms.arm();
  for (const child of kernel.all()) if (child.state?.parent === id) orphan(child, process);
  // Nobody is left to continue these.
  for (const group of tended.filter((one) => isOrphaned(kernel, one)))
    for (const news of [Signal.SIGHUP, Signal.SIGCONT]) signalGroup(kernel, group, news);
  if (!isFirst) tellParent(process);
}

function orphan(child: Process, parent: Process): void {
  const { kernel, state } = child;
  let heir = kernel.find(parent.state.parent);
  while (heir && !(heir.state.isReaper && heir.isAlive))
    heir = heir.id === kernel.firstId ? undefined : kernel.find(heir.state.parent);
  Object.assign(state, { parent: heir?.id ?? PARENT_ID, exitSignal: Signal.SIGCHLD });
  if (!child.isAlive) return tellParent(child);
  if (state.orphanSignal)
    child.signals.sendIfRoom({ signal: state.orphanSignal, code: Cause.SI_USER, fields: [parent.id] });
}

/** A child's status as SIGCHLD and `waitid` give it. */
export function childInfo({ id, state }: Process, status: number, signal: number = Signal.SIGCHLD): SignalInfo {
  let [code, value]: number[] = [Cause.CLD_KILLED, status & 0x7f];
  if (status === CONTINUED) [code, value] = [Cause.CLD_CONTINUED, Signal.SIGCONT];
  else if (value === STOPPED) [code, value] = [Cause.CLD_STOPPED, status >> 8];
  else if (value === 0) [code, value] = [Cause.CLD_EXITED, status >> 8];
  return { signal, code, fields: [id, state.credentials.user[0], value, ticks(state.cpuTime), 0] };
}

function tellParent(child: Process): void {
  const { kernel, state } = child;
  const parent = kernel.find(state.parent);
  const action = parent?.isAlive ? parent.signals.action(Signal.SIGCHLD) : undefined;
  kernel.scheduler.wakePollers(Channel.children);
  if (state.status === false) {
    if (state.news && action && !(action.flags & ActionFlag.noChildStop))
      parent!.signals.send(childInfo(child, state.news));
    return;
  }
  if (action && state.exitSignal) parent!.signals.sendIfRoom(childInfo(child, state.status, state.exitSignal));
  const isUnwanted = !action || action.handler === SIG_IGN || action.flags & ActionFlag.noChildWait;
  if (isUnwanted && child.id !== kernel.firstId) kernel.forget(child);
}

export function stop(process: Process, signal: number): void {
  const { kernel, state } = process;
  const isForJobControl = signal !== Signal.SIGSTOP;
  // Only the host could continue it.
  if (process.id === kernel.firstId && (isForJobControl || kernel.ending.survivors(process.id) === 0))
    return kernel.outside?.suspend(signalName(signal));
  if (isForJobControl && state.group !== kernel.first.state.group && isOrphaned(kernel, state.group)) return;
  Object.assign(state, { isStopped: true, news: (signal << 8) | STOPPED });
  process.scheduler.setStopped(process.id, true);
  tellParent(process);
}

/** With `quietly`, it goes on only to die. */
export function resume(process: Process, quietly: boolean): void {
  if (!process.state.isStopped) return;
  Object.assign(process.state, { isStopped: false, news: !quietly && CONTINUED });
  process.scheduler.setStopped(process.id, false);
  if (!quietly) tellParent(process);
}
