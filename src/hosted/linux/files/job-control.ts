// What becomes of a process that uses its terminal from the background.
import { fail } from '../../errno.js';
import type { Blocked } from '../call.js';
import { isOrphaned, signalGroup } from '../groups.js';
import type { Process } from '../process.js';
import { SIG_IGN } from '../signal-frame.js';
import { fromKernel, Signal } from '../signal-numbers.js';
import type { Description } from './file.js';
import { hasLocal, Local, type Settings } from './termios.js';

/** The terminal's settings, if a description is of the process's own terminal, and another group has that. */
function settingsIfBehind(process: Process, description: Description): Settings | undefined {
  const { kernel, state } = process;
  if (description.kind === 'pty') {
    const pty = description.isMaster ? undefined : kernel.ptys.controlling(process);
    return pty?.key === description.pty && pty.hasMaster && pty.foreground !== state.group ? pty.settings : undefined;
  }
  // The first process's group is the host's to stop.
  const { foreground } = kernel.state;
  if (!foreground || foreground === state.group || state.group === kernel.first.state.group) return undefined;
  const isOwn = state.session === kernel.firstSession && kernel.streams.isTerminal(description);
  return isOwn ? kernel.streams.terminal.state.settings : undefined;
}

/** Stops a group in the background. Returns the sleep after which the call is to be made again. */
export function awaitForeground(
  process: Process,
  description: Description,
  use: 'read' | 'write' | 'change',
): Blocked | undefined {
  const settings = settingsIfBehind(process, description);
  if (!settings || (use === 'write' && !hasLocal(settings, Local.stopsWriters))) return undefined;
  const { kernel, state, signals } = process;
  const thread = process.scheduler.current;
  const signal = use === 'read' ? Signal.SIGTTIN : Signal.SIGTTOU;
  if (thread.blocked.includes(signal) || signals.action(signal).handler === SIG_IGN)
    return use === 'read' ? fail('EIO') : undefined;
  if (isOrphaned(kernel, state.group)) fail('EIO');
  signalGroup(kernel, state.group, signal, process);
  signals.send(fromKernel(signal), thread);
  return { wait: { progress: (thread.wait && thread.wait.progress) || 0, ready: true }, restartable: true };
}
