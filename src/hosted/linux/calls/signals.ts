// Sending, catching, blocking and waiting for signals.
import { CallError, fail } from '../../errno.js';
import { SP } from '../../../isa/mips/o32.js';
import { die } from '../family.js';
import type { Process } from '../process.js';
import type { Thread } from '../scheduler.js';
import { isOnSignalStack, leaveHandler, signalStackWords, StackFlag } from '../signal-frame.js';
import { Cause, isCatchable, LAST_SIGNAL, setFromWords, setToWords, Signal, union } from '../signal-numbers.js';
import {
  FIRST_REAL_TIME,
  signalInfoWords,
  SIGSET_WORDS,
  signalName,
  type SignalInfo,
  type SignalSet,
} from '../signal-numbers.js';
import { sentBy } from '../signals.js';
import { TIMESPEC, TIMESPEC64, type TimeFormat } from '../time.js';
import { endOfSleep, NO_RETURN, type Call, type Calls } from '../call.js';
import { isOfHost, pidOf, processNamed } from './processes.js';

const How = { block: 1, unblock: 2, set: 3 } as const;
const MINSIGSTKSZ = 2048;
const SIGSET_BYTES = 4 * SIGSET_WORDS;

export function readSet({ memory }: Process, address: number, size: number): SignalSet {
  return size === SIGSET_BYTES ? setFromWords(memory.words(address, SIGSET_WORDS)) : fail('EINVAL');
}

/** Blocks a set of signals until the current call returns, or a handler that interrupts it does. */
export function useTemporaryMask(process: Process, address: number, size: number): void {
  const thread = process.scheduler.current;
  const mask = readSet(process, address, size);
  thread.savedMask ||= thread.blocked;
  thread.blocked = mask;
}

function sigaction(process: Process, signal: number, wanted: number, previous: number, size: number): number {
  const { memory, signals } = process;
  if (size !== SIGSET_BYTES || signal < 1 || signal > LAST_SIGNAL || (wanted && !isCatchable(signal))) fail('EINVAL');
  const old = signals.action(signal);
  if (wanted) {
    const [flags, handler, ...mask] = memory.words(wanted, 2 + SIGSET_WORDS);
    signals.setAction(signal, { flags, handler, mask: setFromWords(mask) });
  }
  memory.setOptional(previous, [old.flags, old.handler, ...setToWords(old.mask)]);
  return 0;
}

function sigprocmask(process: Process, how: number, address: number, previous: number, size: number): number {
  const { scheduler, signals } = process;
  const thread = scheduler.current;
  const old = thread.blocked;
  if (size !== SIGSET_BYTES) fail('EINVAL');
  if (address) {
    const set = readSet(process, address, size);
    if (how === How.block) thread.blocked = union(old, set);
    else if (how === How.unblock) thread.blocked = old.filter((signal) => !set.includes(signal));
    else thread.blocked = how === How.set ? set : fail('EINVAL');
    // A signal that this thread was to take may now be another's.
    if (signals.state.pending.length > 0) signals.wake();
  }
  process.memory.setOptional(previous, setToWords(old));
  return 0;
}

function sigaltstack({ memory, scheduler, cpu }: Process, wanted: number, previous: number): number {
  const SS_AUTODISARM = 1 << 31;
  const thread = scheduler.current;
  const old = signalStackWords(thread, cpu.gpr[SP]);
  if (wanted) {
    const [base, size, flags] = memory.words(wanted, 3);
    const mode = flags & ~SS_AUTODISARM;
    if (isOnSignalStack(thread, cpu.gpr[SP])) fail('EPERM');
    if (mode > StackFlag.disabled) fail('EINVAL');
    if (mode !== StackFlag.disabled && size < MINSIGSTKSZ) fail('ENOMEM');
    thread.signalStack = mode === StackFlag.disabled ? { base: 0, size: 0 } : { base, size };
  }
  memory.setOptional(previous, old);
  return 0;
}

function sigtimedwait(format: TimeFormat): Call {
  return (process, set, infoAddress, timeout, size) => {
    const until = endOfSleep(process, () => (timeout ? format.deadline(process, timeout) : Infinity));
    const info = process.signals.accept(readSet(process, set, size));
    if (!info) return process.machine.clock.now() >= until ? fail('EAGAIN') : { wait: { until, signals: true } };
    process.memory.setOptional(infoAddress, signalInfoWords(info));
    return info.signal;
  };
}

function sigreturn(withInfo: boolean): Call {
  return (process) => {
    try {
      leaveHandler(process, withInfo);
    } catch (error) {
      if (!(error instanceof CallError)) throw error;
      die(process, Signal.SIGSEGV, "a signal's handler returned with a bad stack pointer");
    }
    return NO_RETURN;
  };
}

function checked(signal: number): number {
  return signal < 0 || signal > LAST_SIGNAL ? fail('EINVAL') : signal;
}

function maySignal(sender: Process, { state }: Process): boolean {
  const [real, , saved] = state.credentials.user;
  return sender.isPrivileged || sender.state.credentials.user.slice(0, 2).some((id) => id === real || id === saved);
}

/** Signal 0 only asks whether the receiver exists. */
function send(sender: Process, receiver: Process, info: SignalInfo, thread?: Thread): number {
  checked(info.signal);
  if (!maySignal(sender, receiver)) fail('EPERM');
  if (info.signal !== 0) receiver.signals.send(info, thread);
  return 0;
}

/** A group, and -1 for all, mean only the guest's own processes. Any one of the host's can be named. */
function kill(process: Process, pid: number, signal: number): number {
  const { kernel } = process;
  const info = sentBy(process, checked(signal));
  if (isOfHost(process, pid)) {
    kernel.outside!.kill(pid, signal ? signalName(signal) : undefined);
    return 0;
  }
  if (pid > 0) return send(process, processNamed(process, pid), info);
  const isMeant = (one: Process): boolean =>
    pid === -1 ? one !== process : one.state.group === (-pid || process.state.group);
  const meant = kernel.all().filter(isMeant);
  const allowed = meant.filter((one) => maySignal(process, one));
  if (allowed.length === 0) fail(meant.length > 0 ? 'EPERM' : 'ESRCH');
  if (signal !== 0) for (const { signals } of allowed) signals.send(info, undefined, true);
  return 0;
}

/** A process may pass for the kernel, or for `kill`, only to itself. */
function readInfo({ memory, id, scheduler }: Process, to: number, signal: number, address: number): SignalInfo {
  const [, code, , ...fields] = memory.words(address, 8);
  if ((code >= 0 || code === Cause.SI_TKILL) && to !== id && to !== scheduler.current.id) fail('EPERM');
  return { signal, code, fields };
}

/** With no `pid`, the thread may be any process's. */
function sendToThread(process: Process, pid: number | undefined, id: number, info: SignalInfo): number {
  if (id <= 0 || (pid ?? 1) <= 0) fail('EINVAL');
  const thread = process.scheduler.find(id);
  return thread.pid === (pid ?? thread.pid)
    ? send(process, process.kernel.process(thread.pid), info, thread)
    : fail('ESRCH');
}

function sigsuspend(process: Process, mask: number, size: number): ReturnType<Call> {
  useTemporaryMask(process, mask, size);
  return { wait: {} };
}

function sigpending({ memory, scheduler, signals }: Process, address: number): number {
  const pending = [...scheduler.current.pending, ...signals.state.pending].map(({ signal }) => signal);
  memory.setWords(address, setToWords(pending.filter((signal) => scheduler.current.blocked.includes(signal))));
  return 0;
}

export const signalCalls: Calls = {
  rt_sigaction: sigaction,
  sigaction: (process, signal, wanted, previous) => sigaction(process, signal, wanted, previous, SIGSET_BYTES),
  rt_sigprocmask: sigprocmask,
  sigprocmask(process, how, address, previous) {
    // It sets only the first word of the mask.
    const thread = process.scheduler.current;
    const later = thread.blocked.filter((signal) => signal > FIRST_REAL_TIME);
    sigprocmask(process, how, address, previous, SIGSET_BYTES);
    thread.blocked = [...thread.blocked.filter((signal) => signal <= FIRST_REAL_TIME), ...later];
    return 0;
  },
  sgetmask: ({ scheduler }) => setToWords(scheduler.current.blocked)[0],
  ssetmask({ scheduler: { current }, signals }, mask) {
    const [old] = setToWords(current.blocked);
    current.blocked = setFromWords([mask, 0, 0, 0]);
    signals.wake();
    return old;
  },
  rt_sigpending: sigpending,
  sigpending,
  rt_sigsuspend: sigsuspend,
  sigsuspend: (process, mask) => sigsuspend(process, mask, SIGSET_BYTES),
  rt_sigtimedwait: sigtimedwait(TIMESPEC),
  rt_sigtimedwait_time64: sigtimedwait(TIMESPEC64),
  sigaltstack,
  sigreturn: sigreturn(false),
  rt_sigreturn: sigreturn(true),
  pause: () => ({ wait: {} }),
  kill,
  tkill: (process, id, signal) => sendToThread(process, undefined, id, sentBy(process, signal, Cause.SI_TKILL)),
  tgkill: (process, pid, id, signal) => sendToThread(process, pid, id, sentBy(process, signal, Cause.SI_TKILL)),
  rt_sigqueueinfo(process, pid, signal, address) {
    const info = readInfo(process, pid, signal, address);
    // Node cannot send the value.
    return isOfHost(process, pid) ? kill(process, pid, signal) : send(process, processNamed(process, pid || -1), info);
  },
  rt_tgsigqueueinfo: (process, pid, id, signal, info) =>
    sendToThread(process, pid, id, readInfo(process, id, signal, info)),
  pidfd_send_signal(process, fd, signal, info, flags) {
    // A process's folder in /proc will do too.
    const description = process.descriptors.get(fd);
    const folder = description.kind === 'directory' && /^\/proc\/(\d+)$/.exec(description.path ?? '');
    const pid = flags ? fail('EINVAL') : folder ? Number(folder[1]) : pidOf(process, fd);
    const receiver = process.kernel.find(pid) ?? fail('ESRCH');
    if (info && process.memory.word(info) !== signal) fail('EINVAL');
    return send(process, receiver, info ? readInfo(process, pid, signal, info) : sentBy(process, signal));
  },
};
