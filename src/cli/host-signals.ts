// Passes the signals that this process gets on to a Linux program, and dies of the one that the program died of.
import { readFileSync, writeFileSync } from 'node:fs';
import { constants } from 'node:os';
import type { Kernel } from '../hosted/linux/kernel.js';
import { signalName, signalNamed } from '../hosted/linux/signal-numbers.js';

/** Under `run`, the first three end the run unless the program has a use for them. */
const SANDBOXED = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT', 'SIGUSR1', 'SIGUSR2', 'SIGALRM', 'SIGWINCH'] as const;
const OTHERS = ['SIGTSTP', 'SIGCONT', 'SIGURG', 'SIGIO', 'SIGPWR', 'SIGXCPU', 'SIGVTALRM'] as const;

/** A terminal sends these to a whole group. Node does not say who sent a signal. */
const FROM_TERMINAL: readonly string[] = ['SIGINT', 'SIGQUIT', 'SIGTSTP', 'SIGWINCH'];

function isInForeground(): boolean {
  try {
    const stat = readFileSync('/proc/self/stat', 'latin1');
    const [, , group, , , foreground] = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    return group === foreground;
  } catch {
    return false;
  }
}

/** `quit` ends the run for a signal that the program is not to have. */
export function forwardSignals(kernel: Kernel, quit: (name: NodeJS.Signals) => void): void {
  const { hostSignals, outside } = kernel;
  hostSignals.areForwarded = true;
  for (const name of [...SANDBOXED, ...(outside ? OTHERS : [])].filter((known) => known in constants.signals)) {
    const signal = signalNamed(name)!;
    process.on(name, () => {
      const isHarmless = ['SIGWINCH', 'SIGTSTP', 'SIGCONT', 'SIGURG'].includes(name);
      if (hostSignals.isWanted(signal) || (outside && kernel.first.isAlive))
        hostSignals.send(signal, FROM_TERMINAL.includes(name) && isInForeground());
      else if (!isHarmless) quit(name);
    });
  }
}

/** Returns only if the host has no such signal. */
export function dieOf(signal: number): void {
  const name = signalName(signal) as NodeJS.Signals;
  if (!(name in constants.signals)) return;
  try {
    // A core dump would be Node's, and of no use.
    writeFileSync('/proc/self/coredump_filter', '0');
  } catch {
    // Only Linux has the file.
  }
  // Node puts the default action back as the last listener goes, even for the signals that it ignores or handles.
  if (name !== 'SIGKILL') process.on(name, () => {}).removeAllListeners(name);
  process.kill(process.pid, name);
}
