// What a process may ask about itself and its machine.
import { PAGE_SIZE } from '../../../machine/arena.js';
import { fail } from '../../errno.js';
import { SYSTEM_NAMES } from '../identity.js';
import { growStack } from '../loader.js';
import type { Process } from '../process.js';
import { MAX_DESCRIPTORS, Resource, type Limit } from '../resources.js';
import { SECOND } from '../time.js';
import { padded, zeros } from '../user-memory.js';
import type { Calls } from '../call.js';
import { prctl } from './prctl.js';
import { NAMESPACES, processNamed } from './processes.js';

/** RLIM_INFINITY in the calls that have 32 bits for it. */
const NARROW_INFINITY = 0x7fff_ffff;

const UTSNAME_FIELD = 65;
const MAX_RANDOM_BYTES = 0x1ff_ffff;

const [CLONE_FS, CLONE_FILES, CLONE_SYSVSEM] = [0x200, 0x400, 0x4_0000];

/** These would change the machine itself, which not even root may. */
// prettier-ignore
const FORBIDDEN = [
  'settimeofday', 'stime', 'clock_settime', 'clock_settime64', 'sethostname', 'setdomainname', 'chroot', 'pivot_root',
  'mount', 'umount', 'umount2', 'swapon', 'swapoff', 'reboot', 'acct', 'vhangup', 'syslog', 'init_module',
  'finit_module', 'delete_module',
];

function limitOf({ state }: Process, resource: number): Limit {
  return state.limits[resource] ?? fail('EINVAL');
}

function setLimit(process: Process, resource: number, [soft, hard]: number[]): number {
  if (soft > hard) fail('EINVAL');
  const mayRise = process.isPrivileged && (resource !== Resource.files || hard <= MAX_DESCRIPTORS);
  if (hard > limitOf(process, resource)[1] && !mayRise) fail('EPERM');
  process.state.limits[resource] = [soft, hard];
  if (resource === Resource.stack && process.state.space) growStack(process, soft);
  return 0;
}

function prlimit(caller: Process, pid: number, resource: number, wanted: number, previous: number): number {
  const { memory } = caller;
  const process = processNamed(caller, pid);
  const old = limitOf(process, resource).flatMap((value) => memory.split(value === Infinity ? -1 : value));
  if (wanted) {
    const words = memory.words(wanted, 4);
    const values = [memory.join(words[0], words[1]), memory.join(words[2], words[3])];
    setLimit(
      process,
      resource,
      values.map((value) => (value < 0 || value > Number.MAX_SAFE_INTEGER ? Infinity : value)),
    );
  }
  memory.setOptional(previous, old);
  return 0;
}

export const systemCalls: Calls = {
  personality({ state }, personality) {
    const old = state.settings?.personality ?? 0;
    if (personality !== -1) state.settings = { ...state.settings, personality };
    return old;
  },
  ...Object.fromEntries(FORBIDDEN.map((name) => [name, () => fail('EPERM')])),
  // Nothing here is shared that could be unshared, and there are no namespaces.
  unshare: (_, flags) =>
    flags & ~(CLONE_FS | CLONE_FILES | CLONE_SYSVSEM) ? fail(flags & ~NAMESPACES ? 'EINVAL' : 'EPERM') : 0,
  sysmips({ memory }, command, address, value) {
    const [FLUSH_CACHE, MIPS_FIXADE, MIPS_ATOMIC_SET] = [3, 7, 2001];
    if (command !== MIPS_ATOMIC_SET) return command === FLUSH_CACHE || command === MIPS_FIXADE ? 0 : fail('EINVAL');
    const old = address & 3 ? fail('EINVAL') : memory.word(address);
    memory.setWords(address, [value]);
    return old;
  },
  getrlimit(process, resource, address) {
    process.memory.setWords(
      address,
      limitOf(process, resource).map((value) => Math.min(value, NARROW_INFINITY)),
    );
    return 0;
  },
  setrlimit(process, resource, address) {
    const values = process.memory.words(address, 2).map((value) => (value >>> 0 >= NARROW_INFINITY ? Infinity : value));
    return setLimit(process, resource, values);
  },
  prlimit64: prlimit,
  prctl,
  uname({ memory, kernel: { outside, options } }, address) {
    const [system, node, release, version, ...rest] = SYSTEM_NAMES;
    const names = [
      system,
      outside?.names.node ?? node,
      options.kernelRelease ?? outside?.names.release ?? release,
      outside?.names.version ?? version,
      ...rest,
    ];
    names.forEach((name, i) => memory.write(address + i * UTSNAME_FIELD, padded(name, UTSNAME_FIELD)));
    return 0;
  },
  sysinfo({ memory, machine, space, scheduler }, address) {
    const uptime = Math.ceil(machine.clock.now() / SECOND);
    const [total, free] = [space.limit, space.limit - space.used].map((bytes) => Math.floor(bytes / PAGE_SIZE));
    const threads = memory.packHalves(scheduler.threads.length, 0);
    memory.setWords(address, [uptime, 0, 0, 0, total, free, ...zeros(4), threads, 0, 0, PAGE_SIZE, 0, 0]);
    return 0;
  },
  getrandom({ memory, kernel: { random } }, address, length, flags) {
    if (flags & ~7) fail('EINVAL');
    const count = Math.min(length >>> 0, MAX_RANDOM_BYTES);
    if (memory.reach(address, count, 'store') < count) fail('EFAULT');
    memory.write(address, random.bytes(count));
    return count;
  },
};
