// The signals that a description sends to the owner that F_SETOWN has given it.
import { membersOf } from '../groups.js';
import type { Kernel } from '../kernel.js';
import { fromKernel, Signal, type SignalInfo } from '../signal-numbers.js';
import type { Description } from './file.js';

/** The reasons for a SIGIO: `si_code` and `si_band`. */
export const Io = { input: [1, 0x41], output: [2, 0x104], message: [3, 0x441], hangUp: [6, 0x18] } as const;

export function tellOwner(kernel: Kernel, { owner = 0, isOwnedByThread }: Description, info: SignalInfo): void {
  const thread = kernel.scheduler.threads.find(({ id }) => id === owner);
  const receivers = owner < 0 ? membersOf(kernel, -owner) : [kernel.find(thread?.pid ?? owner)];
  for (const receiver of receivers) receiver?.signals.sendIfRoom(info, isOwnedByThread ? thread : undefined);
}

/** Only a signal that F_SETSIG has chosen says why it has come. */
export function signalOwner(
  kernel: Kernel,
  description: Description,
  [code, band]: readonly number[],
  fd: number,
): void {
  const { signal } = description;
  tellOwner(kernel, description, signal ? { signal, code, fields: [band, fd] } : fromKernel(Signal.SIGIO));
}
