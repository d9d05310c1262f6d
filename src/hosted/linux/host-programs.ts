// A process that starts one of the host's programs stays behind as its stand-in, for its parent to signal and wait for.
import { fail } from '../errno.js';
import { decodeName } from '../names.js';
import { NO_RETURN, type Outcome } from './call.js';
import { die, exit } from './family.js';
import { canRead, Open, type Description } from './files/file.js';
import { LentPty } from './files/lent-ptys.js';
import { PIPE_CAPACITY } from './files/pipes.js';
import { peek, sizeOf } from './files/queue.js';
import { workingPath } from './files/special.js';
import { retrying } from './files/waiting.js';
import type { Kernel } from './kernel.js';
import type { Strings } from './loader.js';
import { LentSocket } from './net/lent-sockets.js';
import { SocketType } from './net/sockets.js';
import type { HostProgram, Launch } from './outside.js';
import type { Process } from './process.js';
import { MAX_HOST_PROGRAMS } from './resources.js';
import { Signal, signalNamed } from './signal-numbers.js';

/** Turns some of the guest's pipes into the host's, with what they hold, for all who have them. */
function movePipesToHost({ descriptions, outside, scheduler }: Kernel, keys: number[]): void {
  const { pipes, descriptions: all } = descriptions.state;
  if (keys.length === 0) return;
  if (keys.some((key) => sizeOf(pipes[key].queue) > PIPE_CAPACITY)) fail('ENOMEM');
  outside!.makePipes(keys.length).forEach(([reader, writer], index) => {
    const key = keys[index];
    if (sizeOf(pipes[key].queue) > 0) writer.write(peek(pipes[key].queue, PIPE_CAPACITY));
    const unused = new Set([reader, writer]);
    for (const description of Object.values(all)) {
      if (description.kind !== 'pipe' || description.pipe !== key) continue;
      const stream = canRead(description) ? reader : writer;
      unused.delete(stream);
      descriptions.hostStreams.set(description.key, stream);
      Object.assign(description, { kind: 'host' });
    }
    for (const stream of unused) stream.close();
    delete pipes[key];
  });
  scheduler.wakePollers();
}

/** The host's descriptor for a description. What is ours alone, such as an eventfd, has none. */
function lend({ kernel, files }: Process, description: Description, closers: (() => void)[]): Launch['descriptors'][0] {
  switch (description.kind) {
    case 'host':
      return kernel.descriptions.hostStreams.get(description.key)!.lend();
    case 'file':
    case 'directory':
      return description.file
        ? files.handle(description.file).cursor?.lend((description.flags & Open.append) !== 0)
        : undefined;
    case 'device': {
      const stream = kernel.outside!.openStream(`/dev/${description.name}`, { read: true, write: true });
      closers.push(() => stream.close());
      return stream.lend();
    }
    case 'stream':
      return description.stream;
    case 'socket': {
      const { type, phase } = kernel.sockets.get(description.socket);
      return type === SocketType.stream && phase === 'connected' ? 'socket' : undefined;
    }
    default:
      return undefined;
  }
}

function lendSockets(process: Process, passed: (Description | undefined)[], { sockets }: HostProgram): void {
  const inherited = process.kernel.find(process.state.parent)?.descriptors;
  for (const description of new Set(passed)) {
    const numbers = passed.flatMap((one, fd) => (one === description && sockets[fd] ? fd : []));
    if (description?.kind !== 'socket' || numbers.length === 0) continue;
    // One that it has under a number of its own was put there for it. Others it may only have been left with.
    const isForIt = numbers.some((fd) => !inherited?.isOpen(fd) || inherited.get(fd) !== description);
    const connections = numbers.map((fd) => sockets[fd]!);
    process.kernel.lentSockets.add(new LentSocket(process, description, connections, isForIt));
  }
}

export function startHostProgram(process: Process, path: string, strings: Strings, leaveProgram: () => void): Outcome {
  const { kernel, descriptors, state, id } = process;
  if (kernel.hostPrograms.size >= MAX_HOST_PROGRAMS) fail('EAGAIN');
  const passed = descriptors.table.map((entry, fd) => (entry && !entry.closeOnExec ? descriptors.get(fd) : undefined));
  movePipesToHost(kernel, [...new Set(passed.flatMap((one) => (one?.kind === 'pipe' ? one.pipe : [])))]);
  kernel.objects.writeBackAll();
  const closers: (() => void)[] = [];
  const ptys = new Map<number, LentPty>();
  const lendAs = (description: Description, fd: number): Launch['descriptors'][0] => {
    if (description.kind !== 'pty' || description.isMaster) return lend(process, description, closers);
    if (!ptys.has(description.pty)) ptys.set(description.pty, new LentPty(process, description, fd === 0));
    return ptys.get(description.pty)!.lend(fd);
  };
  try {
    const launch = {
      ...{ path, argv: strings.argv.map(decodeName), environment: strings.environment.map(decodeName) },
      ...{ folder: workingPath(process), umask: state.umask, isLeader: state.group === id && id !== kernel.firstId },
      descriptors: passed.map((description, fd) => description && lendAs(description, fd)),
    };
    const program = kernel.outside!.start(launch, (ending) => {
      kernel.hostPrograms.get(id)!.ending = ending;
      kernel.scheduler.wake((_, { pid }) => pid === id);
      kernel.poke();
    });
    kernel.hostPrograms.set(id, { program, ptys: [...ptys.values()] });
    ptys.clear();
    lendSockets(process, passed, program);
  } finally {
    for (const close of closers) close();
    for (const pty of ptys.values()) pty.close();
  }
  leaveProgram();
  descriptors.closeAll();
  state.signals.pending = [];
  return followHostProgram(process);
}

/** What `execve` does from then on. */
export function followHostProgram(process: Process): Outcome {
  const { ending, ptys } = process.kernel.hostPrograms.get(process.id)!;
  const hasOutput = ptys.map((pty) => pty.relay()).includes(true);
  if (ending === undefined || hasOutput)
    return { wait: ptys.length > 0 ? { files: 'other', ...retrying(process) } : {}, restartable: 'uninterruptible' };
  for (const pty of ptys) pty.close();
  if (typeof ending === 'number') exit(process, ending);
  else die(process, signalNamed(ending) ?? Signal.SIGKILL);
  return NO_RETURN;
}
