// What threads ask about themselves and their scheduling.
import { fail } from '../../errno.js';
import { TIMESPEC, TIMESPEC64, type TimeFormat } from '../time.js';
import { TIME_SLICE } from '../scheduler.js';
import type { Call, Calls } from '../call.js';
import { processNamed } from './processes.js';

const SCHED_OTHER = 0;
const SCHED_RESET_ON_FORK = 0x4000_0000;
const BARRIERS = 0x1f;
const FAIR_POLICIES = [SCHED_OTHER, 3, 5];
const REAL_TIME_POLICIES = [1, 2];

/** A call whose first argument names a thread, which must exist. */
function onThread(call: Call): Call {
  return (process, id, second, third) => {
    const { outside } = process.kernel;
    if (outside && id > 0 && !process.scheduler.owns(id)) outside.kill(id, undefined);
    else processNamed(process, id < 0 ? fail('EINVAL') : id);
    return call(process, second, third);
  };
}

function slice(format: TimeFormat): Call {
  return onThread(({ memory }, address) => (memory.setWords(address, format.words(memory, TIME_SLICE)), 0));
}

function priorityBound(realTime: number): Call {
  return (_, policy) =>
    policy < 0 || policy > 6 ? fail('EINVAL') : REAL_TIME_POLICIES.includes(policy) ? realTime : 0;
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
  sched_yield({ scheduler }) {
    scheduler.endSlice();
    return 0;
  },

  // There is one CPU, and every policy schedules alike.
  sched_getaffinity(process, id, size, mask) {
    const { memory } = process;
    processNamed(process, id);
    if (size <= 0 || size % 4 !== 0) fail('EINVAL');
    memory.setWords(mask, [1]);
    return 4;
  },
  sched_setaffinity: onThread(({ memory }, _size, mask) => (memory.word(mask) & 1 ? 0 : fail('EINVAL'))),
  getcpu({ memory }, cpu, node) {
    for (const address of [cpu, node]) memory.setOptional(address, [0]);
    return 0;
  },
  sched_getscheduler: onThread(({ state }) => state.settings?.policy ?? SCHED_OTHER),
  sched_setscheduler: onThread(({ memory, state }, policy, address) => {
    const [kind, priority] = [policy & ~SCHED_RESET_ON_FORK, memory.word(address || fail('EINVAL'))];
    if (REAL_TIME_POLICIES.includes(kind)) fail(priority < 1 || priority > 99 ? 'EINVAL' : 'EPERM');
    if (!FAIR_POLICIES.includes(kind) || priority !== 0) fail('EINVAL');
    state.settings = { ...state.settings, policy };
    return 0;
  }),
  sched_getparam: onThread(({ memory }, address) => (memory.setWords(address, [0]), 0)),
  sched_setparam: onThread(({ memory }, address) => (memory.word(address) === 0 ? 0 : fail('EINVAL'))),
  sched_rr_get_interval: slice(TIMESPEC),
  sched_rr_get_interval_time64: slice(TIMESPEC64),
  sched_get_priority_min: priorityBound(1),
  sched_get_priority_max: priorityBound(99),
  // One CPU needs no barrier. Command 0 asks which of the others there are.
  membarrier: (_, command, flags) =>
    flags || command & ~BARRIERS || command & (command - 1) ? fail('EINVAL') : command ? 0 : BARRIERS,

  // The C library asks for this and does without, so it is not worth a warning.
  rseq: () => fail('ENOSYS'),
};
