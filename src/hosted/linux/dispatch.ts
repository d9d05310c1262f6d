// The o32 system call convention, and what becomes of a call that has to wait.
import { A0, A3, SP, V0 } from '../../isa/mips/o32.js';
import { hex, printable } from '../../machine/text.js';
import { CallError, ERRNO, type Errno } from '../errno.js';
import { callName } from './call-names.js';
import { NO_RETURN, type Blocked, type Outcome } from './call.js';
import /* defer */ * as firstRelease from './calls/first-release.js';
import { CALLS } from './calls/index.js';
import { followHostProgram } from './host-programs.js';
import type { Process } from './process.js';
import { ActionFlag } from './signal-frame.js';

/** `syscall(2)`: the number of the real call is its first argument. */
const INDIRECT = 4000;

/** Arguments after the fourth are on the stack, above the slots of the first four. */
const REGISTER_ARGUMENTS = 4;

/** What a call's thread does next: go on with a result or an error, sleep, or make the call again after a handler. */
type Result = number | Errno | 'sleeps' | 'restarts' | typeof NO_RETURN;

/**
 * Makes the call in the current thread's registers, whose PC is already past it. A call that sleeps leaves the
 * registers alone and is made again from here, so that the guest's instructions do not depend on how often it wakes.
 */
export function systemCall(process: Process): void {
  const { cpu, memory, machine } = process;
  const thread = process.scheduler.current;
  const skipped = cpu.gpr[V0] === INDIRECT ? 1 : 0;
  const number = cpu.gpr[skipped ? A0 : V0];
  const name = callName(number) ?? `number ${number}`;
  const args: number[] = [];
  const trace = machine.systemCallObservers.size > 0 ? startTrace(process, name, args) : undefined;

  const result = attempt(() => {
    if (!process.state.space) return settle(process, followHostProgram(process));
    const { kernel } = process;
    const known = kernel.options.linuxCalls === 1 ? firstRelease.firstReleaseCall(name) : CALLS[name];
    const call = known ?? kernel.unsupported(name);
    for (let i = skipped; args.length < call.length - 1; i++) {
      args.push(i < REGISTER_ARGUMENTS ? cpu.gpr[A0 + i] : memory.word(cpu.gpr[SP] + 4 * i));
    }
    return settle(process, call(process, ...args));
  });
  trace?.(result);
  if (result === 'sleeps') return;

  process.scheduler.endWait(thread);
  if (thread.savedMask && result !== 'EINTR') [thread.blocked, thread.savedMask] = [thread.savedMask, false];
  if (result === 'restarts') {
    cpu.resumeAt(cpu.pc - 4);
  } else if (result !== NO_RETURN) {
    cpu.gpr[V0] = typeof result === 'number' ? result : ERRNO[result];
    cpu.gpr[A3] = typeof result === 'number' ? 0 : 1;
  }
}

function attempt(call: () => Result): Result {
  try {
    return call();
  } catch (error) {
    if (error instanceof CallError) return error.code;
    throw error;
  }
}

/** A call that would sleep does so only if no signal is due. */
function settle({ scheduler, signals }: Process, outcome: Outcome): Result {
  if (typeof outcome !== 'object') return outcome;
  scheduler.current.wait = outcome.wait;
  const action = signals.interruption(outcome.restartable === 'uninterruptible');
  if (action) return interrupt(outcome, (action.flags & ActionFlag.restart) !== 0);
  return 'sleeps';
}

function interrupt({ restartable, interrupted }: Blocked, wantsRestart: boolean): Result {
  if (restartable === 'always' || (restartable && wantsRestart)) return 'restarts';
  return interrupted?.() ?? 'EINTR';
}

/** Returns the function that writes the call's line. An argument that the call reads as a path is shown as one. */
function startTrace(process: Process, name: string, args: number[]): (result: Result) => void {
  const { machine, memory, scheduler, kernel } = process;
  const paths = new Map<number, string>();
  const wasAsleep = scheduler.current.wait !== false;
  const { id } = scheduler.current;
  // Without a sandbox, each line starts as QEMU's do.
  const prefix = kernel.outside ? `${id} ` : scheduler.threads.length > 1 ? `[${id}] ` : '';
  const number = (value: number): string => (Math.abs(value) < 0x1_0000 ? `${value}` : hex(value, 1));
  memory.onPath = (address, path) => paths.set(address, `"${printable(path)}"`);
  return (result) => {
    memory.onPath = undefined;
    if (result === 'sleeps' && wasAsleep) return;
    const call = `${prefix}${name}(${args.map((value) => paths.get(value) ?? number(value)).join(', ')})`;
    let ending = '';
    if (typeof result === 'number') ending = ` = ${number(result)}`;
    else if (result !== NO_RETURN && !(result in ERRNO)) ending = ` ${result}`;
    else if (result !== NO_RETURN)
      ending = kernel.outside ? ` = -1 errno=${ERRNO[result as Errno]} (${result})` : ` = -1 ${result}`;
    for (const observe of machine.systemCallObservers) observe(call + ending);
  };
}
