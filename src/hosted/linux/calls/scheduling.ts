// Policies and priorities. They are remembered, but there is one CPU, and every policy schedules alike.
import { fail } from '../../errno.js';
import type { Call, Calls } from '../call.js';
import { membersOf } from '../groups.js';
import type { Process } from '../process.js';
import { TIME_SLICE } from '../scheduler.js';
import { TIMESPEC, TIMESPEC64, type TimeFormat } from '../time.js';
import { zeros } from '../user-memory.js';
import { factsOf, isOfHost, processNamed } from './processes.js';

const SCHED_RESET_ON_FORK = 0x4000_0000;
const FAIR_POLICIES = [0, 3, 5];
const REAL_TIME_POLICIES = [1, 2];
const SCHED_DEADLINE = 6;

const Which = { PRIO_PROCESS: 0, PRIO_PGRP: 1, PRIO_USER: 2 } as const;

/** The first version of `struct sched_attr`. */
const ATTRIBUTE_BYTES = 48;

const checked = (id: number): number => (id < 0 ? fail('EINVAL') : id);

function mayChange(caller: Process, other: Process): Process {
  const [real, effective] = other.state.credentials.user;
  return caller.isPrivileged || [real, effective].includes(caller.state.credentials.user[1]) ? other : fail('EPERM');
}

/** The host's own processes can only be asked about. */
function changeable(caller: Process, id: number): Process {
  factsOf(caller, checked(id));
  return isOfHost(caller, id) ? fail('EPERM') : mayChange(caller, processNamed(caller, id));
}

function setPolicy(caller: Process, id: number, policy: number, priority: number): number {
  factsOf(caller, checked(id));
  const kind = policy & ~SCHED_RESET_ON_FORK;
  const isRealTime = REAL_TIME_POLICIES.includes(kind);
  if (isRealTime ? priority < 1 || priority > 99 : !FAIR_POLICIES.includes(kind) || priority !== 0) fail('EINVAL');
  const { state } = isRealTime && !caller.isPrivileged ? fail('EPERM') : changeable(caller, id);
  state.settings = { ...state.settings, policy, priority };
  return 0;
}

const priorityAt = ({ memory }: Process, address: number): number => memory.word(address || fail('EINVAL'));

function setNice(caller: Process, other: Process, nice: number, refusal: 'EACCES' | 'EPERM' = 'EACCES'): number {
  const { state } = mayChange(caller, other);
  state.nice = nice < state.nice && !caller.isPrivileged ? fail(refusal) : Math.max(-20, Math.min(nice, 19));
  return 0;
}

/** A group or a user stands only for the guest's own processes. */
function chosen(caller: Process, which: number, who: number): Process[] {
  const { kernel, state } = caller;
  if (which === Which.PRIO_PROCESS) return [who < 0 ? fail('ESRCH') : changeable(caller, who)];
  if (which !== Which.PRIO_PGRP && which !== Which.PRIO_USER) fail('EINVAL');
  const found =
    which === Which.PRIO_PGRP
      ? membersOf(kernel, who || state.group)
      : kernel.all().filter((one) => one.state.credentials.user[0] === (who >>> 0 || state.credentials.user[0]));
  return found.length > 0 ? found : fail('ESRCH');
}

function slice(format: TimeFormat): Call {
  return (process, id, address) => {
    factsOf(process, checked(id));
    process.memory.setWords(address, format.words(process.memory, TIME_SLICE));
    return 0;
  };
}

function priorityBound(realTime: number): Call {
  return (_, policy) => {
    if (REAL_TIME_POLICIES.includes(policy)) return realTime;
    return FAIR_POLICIES.includes(policy) || policy === SCHED_DEADLINE ? 0 : fail('EINVAL');
  };
}

export const schedulingCalls: Calls = {
  sched_yield({ scheduler }) {
    scheduler.endSlice();
    return 0;
  },
  sched_getaffinity(process, id, size, mask) {
    factsOf(process, id);
    if (size <= 0 || size % 4 !== 0) fail('EINVAL');
    process.memory.setWords(mask, [1]);
    return 4;
  },
  sched_setaffinity(process, id, _size, mask) {
    const hasFirst = process.memory.word(mask) & 1;
    changeable(process, id);
    return hasFirst ? 0 : fail('EINVAL');
  },
  getcpu({ memory }, cpu, node) {
    for (const address of [cpu, node]) memory.setOptional(address, [0]);
    return 0;
  },
  sched_getscheduler: (process, id) => factsOf(process, checked(id)).policy,
  sched_setscheduler: (process, id, policy, address) => setPolicy(process, id, policy, priorityAt(process, address)),
  sched_getparam(process, id, address) {
    process.memory.setWords(address || fail('EINVAL'), [factsOf(process, checked(id)).priority]);
    return 0;
  },
  sched_setparam(process, id, address) {
    const priority = priorityAt(process, address);
    return setPolicy(process, id, factsOf(process, checked(id)).policy, priority);
  },
  sched_getattr(process, id, address, size, flags) {
    if (!address || flags || size < ATTRIBUTE_BYTES) fail('EINVAL');
    const { policy, nice, priority } = factsOf(process, checked(id));
    const resets = process.memory.split(policy & SCHED_RESET_ON_FORK ? 1 : 0);
    const head = [ATTRIBUTE_BYTES, policy & ~SCHED_RESET_ON_FORK, ...resets];
    process.memory.setWords(address, [...head, nice, priority, ...zeros(6)]);
    return 0;
  },
  sched_setattr(process, id, address, flags) {
    if (!address || flags) fail('EINVAL');
    const [size, policy, first, second, nice, priority] = process.memory.words(address, 6);
    if (size !== 0 && size < ATTRIBUTE_BYTES) fail('E2BIG');
    setPolicy(process, id, policy | (process.memory.join(first, second) & 1 ? SCHED_RESET_ON_FORK : 0), priority);
    return FAIR_POLICIES.includes(policy) ? setNice(process, processNamed(process, id), nice, 'EPERM') : 0;
  },
  sched_rr_get_interval: slice(TIMESPEC),
  sched_rr_get_interval_time64: slice(TIMESPEC64),
  sched_get_priority_min: priorityBound(1),
  sched_get_priority_max: priorityBound(99),

  // The call returns 20 minus the nice value, so that its result is never negative.
  getpriority(process, which, who) {
    if (which === Which.PRIO_PROCESS) return 20 - factsOf(process, who).nice;
    return 20 - Math.min(...chosen(process, which, who).map(({ state }) => state.nice));
  },
  setpriority(process, which, who, nice) {
    for (const one of chosen(process, which, who)) setNice(process, one, nice);
    return 0;
  },
  nice: (process, change) => setNice(process, process, process.state.nice + change, 'EPERM'),
  ioprio_get: (process, which, who) => chosen(process, which - 1, who)[0].state.settings?.ioPriority ?? 0,
  ioprio_set(process, which, who, ioPriority) {
    const [NONE, REAL_TIME, IDLE] = [0, 1, 3];
    const [kind, level] = [ioPriority >>> 13, ioPriority & 0x1fff];
    if (kind > IDLE || (kind !== IDLE && level > (kind === NONE ? 0 : 7))) fail('EINVAL');
    if (kind === REAL_TIME && !process.isPrivileged) fail('EPERM');
    for (const { state } of chosen(process, which - 1, who)) state.settings = { ...state.settings, ioPriority };
    return 0;
  },
};
