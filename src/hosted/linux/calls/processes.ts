// Starting and ending processes and threads, naming other processes, and process groups.
import { A3, SP, V0 } from '../../../isa/mips/o32.js';
import { fail, unlessFailing } from '../../errno.js';
import { FileType, typeOf } from '../../host-files.js';
import { encodeName } from '../../names.js';
import { execute } from '../exec.js';
import { exit, fork, leaveThread } from '../family.js';
import { Open } from '../files/file.js';
import { locate } from '../files/special.js';
import { membersOf } from '../groups.js';
import { MAX_ARGUMENT_BYTES } from '../loader.js';
import type { UserMemory } from '../user-memory.js';
import type { HostProcess } from '../outside.js';
import type { Process } from '../process.js';
import { Channel } from '../scheduler.js';
import { LAST_SIGNAL, Signal } from '../signal-numbers.js';
import { NO_RETURN, sleepOn, type Call, type Calls, type Outcome } from '../call.js';
import { At, AT_FDCWD, pathAt } from '../files/paths.js';

// prettier-ignore
const Clone = {
  signal: 0xff, memory: 0x100, folder: 0x200, files: 0x400, handlers: 0x800, pidfd: 0x1000, vfork: 0x4000,
  parent: 0x8000, thread: 0x1_0000, setTls: 0x8_0000, parentSetId: 0x10_0000, childClearId: 0x20_0000,
  childSetId: 0x100_0000,
} as const;

/** The flags of `clone` and `unshare` that ask for new ones. */
export const NAMESPACES = 0x7e02_0000;

const SHARED_BY_THREADS = Clone.memory | Clone.files | Clone.handlers | Clone.thread;

const LONGEST_ARGUMENT = 0x2_0000;

function clone(
  process: Process,
  flags: number,
  stack: number,
  parentId: number,
  tls: number,
  childId: number,
): Outcome {
  const { cpu, memory, scheduler, kernel } = process;
  const { wait } = scheduler.current;
  if (wait) return awaitVfork(process, wait.progress!);
  const isThread = (flags & SHARED_BY_THREADS) === SHARED_BY_THREADS;
  if (!isThread && kernel.options.linuxCalls === 1) kernel.unsupported('fork');
  // As under QEMU, a process shares nothing with another but, at most, its memory.
  const unshareable = Clone.folder | Clone.files | Clone.handlers | Clone.thread | Clone.parent;
  if (flags & NAMESPACES || (!isThread && (flags & unshareable || (flags & Clone.signal) > LAST_SIGNAL)))
    fail('EINVAL');

  if (flags & Clone.pidfd && (isThread || flags & Clone.parentSetId)) fail('EINVAL');
  if (flags & Clone.pidfd) {
    process.descriptors.checkRoom();
    memory.check(parentId, 4, 'store');
  }

  const parent = cpu.saveContext();
  cpu.gpr[V0] = cpu.gpr[A3] = 0;
  if (stack) cpu.gpr[SP] = stack;
  if (flags & Clone.setTls) cpu.threadPointer = tls;
  const context = cpu.saveContext();
  cpu.loadContext(parent);

  const thread = isThread ? scheduler.spawn(context) : fork(process, context, (flags & Clone.memory) !== 0);
  const child = kernel.process(thread.pid);
  if (flags & Clone.childClearId) thread.clearOnExit = childId;
  if (flags & Clone.parentSetId) unlessFailing(() => memory.setWords(parentId, [thread.id]));
  if (flags & Clone.childSetId) unlessFailing(() => child.memory.setWords(childId, [thread.id]));
  if (isThread) return thread.id;
  if (flags & Clone.pidfd) memory.setWords(parentId, [describeProcess(process, child.id, 0)]);
  Object.assign(child.state, { exitSignal: flags & Clone.signal, holdsParent: (flags & Clone.vfork) !== 0 });
  return awaitVfork(process, child.id);
}

const describeProcess = ({ descriptors }: Process, pid: number, flags: number): number =>
  descriptors.add({ kind: 'process', pid }, flags | Open.readWrite | Open.closeOnExec);

function awaitVfork({ kernel }: Process, child: number): Outcome {
  return kernel.find(child)?.state.holdsParent
    ? sleepOn(Channel.children, 'uninterruptible', { progress: child })
    : child;
}

function readStrings(memory: UserMemory, list: number): Uint8Array[] {
  const strings = [];
  for (let at = list, size = 0, pointer; list !== 0 && (pointer = memory.word(at)) !== 0; at += 4) {
    const text = memory.string(pointer, LONGEST_ARGUMENT);
    if (text.length === LONGEST_ARGUMENT || (size += text.length + 5) > MAX_ARGUMENT_BYTES) fail('E2BIG');
    strings.push(text);
  }
  return strings;
}

function isLink(process: Process, path: string): boolean {
  const place = locate(process, path, false);
  if (typeof place !== 'string') return place.is === 'link';
  return typeOf(process.fileSystem.lookUp(place, false) ?? fail('ENOENT')) === FileType.link;
}

function execveat(process: Process, at: number, address: number, argv: number, envp: number, flags: number): Outcome {
  const { memory } = process;
  if (flags & ~(At.emptyPath | At.noFollow)) fail('EINVAL');
  const given = memory.path(address);
  const isOpen = given === '' && flags & At.emptyPath;
  if (isOpen) process.descriptors.get(at);
  const name = at === AT_FDCWD || given.startsWith('/') ? given : `/dev/fd/${at}${given && `/${given}`}`;
  const path = isOpen ? name : pathAt(process, at, address);
  if (flags & At.noFollow && !isOpen && isLink(process, path)) fail('ELOOP');
  const words = readStrings(memory, argv);
  const strings = { argv: words.length > 0 ? words : [new Uint8Array(0)], environment: readStrings(memory, envp) };
  return execute(process, path, { ...strings, name: encodeName(name) });
}

export function pidOf({ descriptors }: Process, fd: number): number {
  const description = descriptors.get(fd);
  return description.kind === 'process' ? description.pid : fail('EBADF');
}

/** 0 is the caller, and a thread stands for its process. */
export function processNamed(process: Process, id: number): Process {
  const { kernel, scheduler } = process;
  return id === 0 ? process : (kernel.find(id) ?? kernel.process(scheduler.find(id).pid));
}

export const isOfHost = ({ kernel, scheduler }: Process, id: number): boolean =>
  kernel.outside !== undefined && id > 0 && !scheduler.owns(id);

/** Of the guest's own process, or of the host's. */
export function factsOf(caller: Process, id: number): HostProcess {
  if (isOfHost(caller, id)) return caller.kernel.outside!.inspect(id);
  const { group, session, nice, settings } = processNamed(caller, id).state;
  return { group, session, nice, policy: settings?.policy ?? 0, priority: settings?.priority ?? 0 };
}

/** Returns the other process, if the caller may use its memory and its descriptors. */
export function mayInspect(caller: Process, other: Process): Process {
  if (!other.state.space) fail('ESRCH');
  const isSameUser = other.state.credentials.user.every((id) => id === caller.state.credentials.user[0]);
  return caller === other || caller.isPrivileged || isSameUser ? other : fail('EPERM');
}

function setpgid(process: Process, pid: number, wanted: number): number {
  if (wanted < 0) fail('EINVAL');
  const target = processNamed(process, pid);
  const { state } = target;
  const group = wanted || target.id;
  if (target !== process) {
    if (state.parent !== process.id) fail('ESRCH');
    if (state.session !== process.state.session) fail('EPERM');
    if (state.hasExecuted) fail('EACCES');
  }
  if (group === state.group && target.id === process.kernel.firstId) return 0;
  const isThere = membersOf(process.kernel, group).some((other) => other.state.session === state.session);
  if (state.session === target.id || (group !== target.id && !isThere)) fail('EPERM');
  state.group = group;
  return 0;
}

const exitGroup: Call = (process, status) => {
  exit(process, status);
  return NO_RETURN;
};

export const processCalls: Calls = {
  clone,
  fork: (process) => clone(process, Signal.SIGCHLD, 0, 0, 0, 0),
  execve: (process, path, argv, envp) => execveat(process, AT_FDCWD, path, argv, envp, 0),
  execveat,
  exit_group: exitGroup,
  exit(process, status) {
    const { scheduler } = process;
    if (process.threads.length === 1) return exitGroup(process, status);
    leaveThread(process, scheduler.current);
    scheduler.remove([scheduler.current]);
    if (process.signals.state.pending.length > 0) process.signals.wake();
    return NO_RETURN;
  },
  pidfd_open(process, pid, flags) {
    if (pid <= 0 || flags & ~Open.nonBlocking) fail('EINVAL');
    return process.kernel.find(pid) ? describeProcess(process, pid, flags) : fail('ESRCH');
  },
  pidfd_getfd(process, fd, wanted, flags) {
    const other = flags ? fail('EINVAL') : (process.kernel.find(pidOf(process, fd)) ?? fail('ESRCH'));
    return process.descriptors.put(mayInspect(process, other).descriptors.get(wanted).key, true);
  },
  kcmp(process, first, second, type, firstFd, secondFd) {
    const [KCMP_FILE, KCMP_VM, KCMP_SYSVSEM] = [0, 1, 6];
    const pair = [first, second].map((pid) => mayInspect(process, processNamed(process, pid || -1)));
    if (type >>> 0 > KCMP_SYSVSEM) fail('EINVAL');
    // Two processes share nothing else.
    const [a, b] = pair.map(({ descriptors, state, id }, n) =>
      type === KCMP_FILE ? descriptors.get(n ? secondFd : firstFd).key : type === KCMP_VM ? state.space : id,
    );
    return a === b ? 0 : a < b ? 1 : 2;
  },
  getpid: ({ id }) => id,
  getppid: ({ state }) => state.parent,
  getpgrp: ({ state }) => state.group,
  getpgid: (process, pid) => factsOf(process, pid).group,
  getsid: (process, pid) => factsOf(process, pid).session,
  setpgid,
  setsid({ kernel, state, id }) {
    if (membersOf(kernel, id).length > 0) fail('EPERM');
    return (state.group = state.session = id);
  },
  // The C library asks for this and does without, so it is not worth a warning.
  clone3: () => fail('ENOSYS'),
};
