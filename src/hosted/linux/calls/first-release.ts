// A recording of the first release replays only if its program gets the answers that it got then.
import { fail } from '../../errno.js';
import { succeed, type Call, type Calls } from '../call.js';
import { pagesFrom } from '../memory/layout.js';
import { CALLS } from './index.js';
import { ipcCalls } from './ipc.js';
import { socketCalls } from './sockets.js';

// prettier-ignore
const LATER_NAMES = new RegExp(`^(${[
  'fork', 'execve(at)?', '(epoll|inotify|pidfd|signalfd|timerfd|memfd|sched_rr|clock_settime).*', '(vm)?splice', 'tee', 'nice',
  'personality', 'get_robust_list', 'set(timeofday|hostname|domainname)', 'chroot', 'u?mount2?', 'stime',
  'pivot_root', 'swap(on|off)', 'reboot', 'acct', 'vhangup', 'syslog', '.*_module', 'unshare', '(cap|ioprio_)[gs]et',
  'sysmips', 'sig(procmask|pending)', 'process_vm_.*', 'kcmp', 'sched_[gs]etattr', 's[gs]etmask',
].join('|')})$`);

const [MADV_DONTNEED, SCHED_FIFO, SCHED_RR] = [4, 1, 2];
const [PR_SET_PDEATHSIG, PR_GET_DUMPABLE, PR_SET_DUMPABLE, PR_SET_NO_NEW_PRIVS] = [1, 3, 4, 38];

/** PR_SET_NAME, PR_SET_FP_MODE and their counterparts. */
const WORKING_PRCTLS = [15, 16, 45, 46];

const each = (names: string, call: Call): Calls => Object.fromEntries(names.split(' ').map((name) => [name, call]));

/** It took these on trust, and remembered nothing of them. */
const LENIENT_CALLS: Calls = {
  ...each('mlock mlock2 munlock mlockall munlockall membarrier sched_getscheduler', succeed),
  ...each('flock fadvise64 readahead fsync fdatasync sync_file_range syncfs', ({ descriptors }, fd) =>
    descriptors.isOpen(fd) ? 0 : fail('EBADF'),
  ),
  madvise(process, address, length, advice) {
    if (advice === MADV_DONTNEED) return CALLS.madvise(process, address, length, advice);
    return process.space.isMapped(...pagesFrom(address, length)) ? 0 : fail('ENOMEM');
  },
  sched_setscheduler: (_, _thread, policy) => (policy === SCHED_FIFO || policy === SCHED_RR ? fail('EPERM') : 0),
  getpriority: (process) => CALLS.getpriority(process, 0, 0),
  setpriority: (process, _which, _who, nice) => CALLS.setpriority(process, 0, 0, nice),
  prctl(process, option, argument) {
    if (WORKING_PRCTLS.includes(option)) return CALLS.prctl(process, option, argument, 0);
    if (option === PR_GET_DUMPABLE) return 1;
    return [PR_SET_PDEATHSIG, PR_SET_DUMPABLE, PR_SET_NO_NEW_PRIVS].includes(option) ? 0 : fail('EINVAL');
  },
};

/** Undefined for a call that failed with ENOSYS. */
export function firstReleaseCall(name: string): Call | undefined {
  const cameLater = name in socketCalls || name in ipcCalls || LATER_NAMES.test(name);
  return cameLater ? undefined : (LENIENT_CALLS[name] ?? CALLS[name]);
}
