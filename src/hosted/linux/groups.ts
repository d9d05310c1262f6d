// Process groups.
import type { Kernel } from './kernel.js';
import type { Process } from './process.js';
import { fromKernel } from './signal-numbers.js';

export function membersOf(kernel: Kernel, group: number): Process[] {
  return kernel.all().filter(({ state }) => state.group === group);
}

export function signalGroup(kernel: Kernel, group: number, signal: number, except?: Process): void {
  for (const one of membersOf(kernel, group)) if (one !== except) one.signals.send(fromKernel(signal), undefined, true);
}

/** Whether no other group of its session, such as a shell's, has a parent of one of its members to continue it. */
export function isOrphaned(kernel: Kernel, group: number): boolean {
  return !membersOf(kernel, group).some(({ state, isAlive }) => {
    const parent = kernel.find(state.parent);
    return isAlive && parent?.isAlive && parent.state.group !== group && parent.state.session === state.session;
  });
}
