// -daemonize. Node cannot fork, so the command starts itself again and waits to hear that the machine is set up.
import { spawn } from 'node:child_process';
import * as fs from 'node:fs';
import { devNull } from 'node:os';
import { InputError } from '../../../machine/errors.js';
import { inheritedDescriptors } from '../../../node/outside/inherited.js';

/** Holds the descriptor that the daemon writes to when it is ready. */
const VARIABLE = 'MIPSBOX_DAEMON';

export const isDaemon = (): boolean => process.env[VARIABLE] !== undefined;

/** Returns 0 once the daemon is ready, or its status if it ends first. Until then it has our stdout and stderr. */
export function startDaemon(): Promise<number> {
  const inherited = inheritedDescriptors();
  const signal = Math.max(2, ...inherited) + 1;
  const stdio = Array.from({ length: signal }, (_, n) => (n === 1 || n === 2 || inherited.includes(n) ? n : 'ignore'));
  const child = spawn(process.execPath, [...process.execArgv, ...process.argv.slice(1)], {
    env: { ...process.env, [VARIABLE]: String(signal) },
    stdio: [...stdio, 'pipe'],
    detached: true,
  });
  return new Promise((resolve, reject) => {
    child.stdio[signal]?.once('data', () => resolve(0));
    child.on('close', (status) => resolve(status ?? 1));
    child.on('error', ({ message }) => reject(new InputError(`-daemonize: ${message}`)));
  });
}

/** In the daemon. It lets go of the streams, so that whoever reads them to their end is not kept waiting. */
export function detach(): void {
  const signal = Number(process.env[VARIABLE]);
  delete process.env[VARIABLE];
  for (const descriptor of [1, 2]) {
    // The lowest free number is the one that has just been closed.
    fs.closeSync(descriptor);
    fs.openSync(devNull, 'w');
  }
  fs.writeSync(signal, 'ready');
  fs.closeSync(signal);
}
