// Users and groups. Only a process whose effective user is root may become just anybody.
import { fail, unlessFailing } from '../../errno.js';
import { fileIds, LAST_CAPABILITY, type Credentials, type Ids } from '../identity.js';
import type { Process } from '../process.js';
import type { Calls } from '../call.js';
import { processNamed } from './processes.js';

const MOST_GROUPS = 0x1_0000;

type Kind = 'user' | 'group';

/** -1 leaves an id as it is. */
function setIds(process: Process, kind: Kind, wanted: number[]): number {
  const { state } = process;
  const old = state.credentials[kind];
  if (!process.isPrivileged && wanted.some((id) => id !== -1 && !old.includes(id >>> 0))) fail('EPERM');
  const ids = wanted.map((id, which) => (id === -1 ? old[which] : id >>> 0)) as unknown as Ids;
  return become(process, withFileId({ ...state.credentials, [kind]: ids }, kind, ids[1]));
}

function withFileId(credentials: Credentials, kind: Kind, id: number): Credentials {
  const [user, group] = fileIds(credentials);
  return { ...credentials, files: kind === 'user' ? [id, group] : [user, id] };
}

function become({ kernel, state }: Process, credentials: Credentials): number {
  kernel.outside?.become(credentials);
  state.credentials = credentials;
  return 0;
}

function callsOn(kind: Kind, suffix: string): Calls {
  const idsOf = ({ state }: Process): Ids => state.credentials[kind];
  return {
    [`get${suffix}`]: (process) => idsOf(process)[0],
    [`gete${suffix}`]: (process) => idsOf(process)[1],
    // It gives the old id, and says nothing of a refusal.
    [`setfs${suffix}`](process, id) {
      const { credentials } = process.state;
      if (id !== -1 && (process.isPrivileged || idsOf(process).includes(id >>> 0)))
        unlessFailing(() => become(process, withFileId(credentials, kind, id >>> 0)));
      return fileIds(credentials)[kind === 'user' ? 0 : 1];
    },
    [`getres${suffix}`](process, real, effective, saved) {
      [real, effective, saved].forEach((address, which) => process.memory.setWords(address, [idsOf(process)[which]]));
      return 0;
    },
    [`set${suffix}`]: (process, id) =>
      id === -1 ? fail('EINVAL') : setIds(process, kind, process.isPrivileged ? [id, id, id] : [-1, id, -1]),
    [`setre${suffix}`](process, real, effective) {
      const [oldReal, oldEffective] = idsOf(process);
      const saves = real !== -1 || (effective !== -1 && effective >>> 0 !== oldReal);
      return setIds(process, kind, [real, effective, !saves ? -1 : effective === -1 ? oldEffective : effective]);
    },
    [`setres${suffix}`]: (process, real, effective, saved) => setIds(process, kind, [real, effective, saved]),
  };
}

const LATEST_VERSION = 0x2008_0522;

/** How many words each set of capabilities has, by the version in `struct __user_cap_header_struct`. */
const CAPABILITY_WORDS: Readonly<Record<number, number>> = { 0x1998_0330: 1, 0x2007_1026: 2, [LATEST_VERSION]: 2 };

/** For each word: the effective, permitted and inheritable capabilities. Root has them all, and nobody else any. */
function capabilitiesOf(caller: Process, header: number): number[] {
  const [version, pid] = caller.memory.words(header, 2);
  if (!CAPABILITY_WORDS[version]) caller.memory.setWords(header, [LATEST_VERSION]);
  if (!CAPABILITY_WORDS[version] || pid < 0) fail('EINVAL');
  const { isPrivileged, state } = processNamed(caller, pid);
  const all = [~0, 2 ** (LAST_CAPABILITY - 31) - 1].slice(0, CAPABILITY_WORDS[version]);
  return all.flatMap((word) => [isPrivileged ? word : 0, state.credentials.user.includes(0) ? word : 0, 0]);
}

export const identityCalls: Calls = {
  capget(process, header, data) {
    // With no room for them, it only asks which version to use.
    if (data === 0 && !CAPABILITY_WORDS[process.memory.word(header)]) process.memory.setWords(header, [LATEST_VERSION]);
    process.memory.setOptional(data, capabilitiesOf(process, header));
    return 0;
  },
  // They cannot be given up one by one.
  capset(process, header, data) {
    const held = capabilitiesOf(process, header);
    if (![0, process.scheduler.current.id].includes(process.memory.word(header + 4))) fail('EPERM');
    return process.memory.words(data, held.length).every((word, n) => word === held[n]) ? 0 : fail('EPERM');
  },
  ...callsOn('user', 'uid'),
  ...callsOn('group', 'gid'),
  getgroups({ state, memory }, size, address) {
    const { groups } = state.credentials;
    if (size !== 0 && size < groups.length) fail('EINVAL');
    if (size !== 0) memory.setWords(address, groups);
    return groups.length;
  },
  setgroups(process, size, address) {
    if (!process.isPrivileged) fail('EPERM');
    if (size >>> 0 > MOST_GROUPS) fail('EINVAL');
    const groups = process.memory.words(address, size).map((id) => id >>> 0);
    return become(process, { ...process.state.credentials, groups });
  },
};
