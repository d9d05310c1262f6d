// What threads ask about themselves.
import { fail } from '../../errno.js';
import type { Calls } from '../call.js';
import type { Process } from '../process.js';

const Barrier = { all: 0x1f, private: 0x8, registerPrivate: 0x10 } as const;

/** One CPU needs no barrier. Command 0 asks which of the others there are. */
function membarrier({ state }: Process, command: number, flags: number): number {
  if (flags || command & ~Barrier.all || command & (command - 1)) fail('EINVAL');
  if (command === Barrier.registerPrivate) state.settings = { ...state.settings, usesBarriers: 1 };
  if (command === Barrier.private && !state.settings?.usesBarriers) fail('EPERM');
  return command ? 0 : Barrier.all;
}

export const threadCalls: Calls = {
  gettid: ({ scheduler }) => scheduler.current.id,
  set_tid_address({ scheduler }, address) {
    scheduler.current.clearOnExit = address;
    return scheduler.current.id;
  },
  set_thread_area({ cpu }, pointer) {
    cpu.threadPointer = pointer;
    return 0;
  },
  set_robust_list({ scheduler }, address, size) {
    scheduler.current.robustList = size === 12 ? address : fail('EINVAL');
    return 0;
  },
  get_robust_list({ scheduler, memory }, id, head, size) {
    memory.setWords(head, [(id ? scheduler.find(id) : scheduler.current).robustList]);
    memory.setWords(size, [12]);
    return 0;
  },
  membarrier,

  // The C library asks for this and does without, so it is not worth a warning.
  rseq: () => fail('ENOSYS'),
};
