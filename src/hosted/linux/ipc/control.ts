// What shmctl, semctl and msgctl have in common.
import { fail } from '../../errno.js';
import { May } from '../../file-system.js';
import type { Process } from '../process.js';
import { zeros } from '../user-memory.js';
import type { Kinds, Resource } from './ipc.js';

const Command = { IPC_RMID: 0, IPC_SET: 1, IPC_STAT: 2, IPC_INFO: 3 } as const;

/** It asks for the newer structures, which are the only ones here. */
const IPC_64 = 0x100;

/** The words of `struct ipc64_perm`. */
export const PERMISSION_WORDS = 9;

export interface Controls<Kind extends keyof Kinds> {
  kind: Kind;
  /** The number of SHM_STAT or its like, which `ipcs` uses. The _INFO and _STAT_ANY commands follow it. */
  listing: number;
  /** What follows the permissions in the structure that IPC_STAT fills. */
  status(resource: Resource<Kind>): number[];
  /** The structure that IPC_INFO fills; or given all that there are, the one that tells what is in use. */
  totals(all?: Resource<Kind>[]): number[];
  /** The rest of IPC_SET. */
  change?(resource: Resource<Kind>): void;
  /** By default, it goes at once. */
  remove?(resource: Resource<Kind>): void;
  other(command: number): number;
}

export function checkOwner({ state, isPrivileged }: Process, { owner, creator }: Resource): void {
  if (!isPrivileged && ![owner[0], creator[0]].includes(state.credentials.user[1])) fail('EPERM');
}

export function control<Kind extends keyof Kinds>(
  process: Process,
  id: number,
  given: number,
  address: number,
  controls: Controls<Kind>,
): number {
  const { memory, kernel } = process;
  const { ipc } = kernel;
  const { kind, listing } = controls;
  const command = given & ~IPC_64;
  const report = (key: number, wanted: number): number => {
    const resource = ipc.find(process, kind, key, wanted);
    const permissions = [resource.key, ...resource.owner, ...resource.creator, resource.mode];
    memory.setWords(address, [...permissions, ...zeros(PERMISSION_WORDS - 6), ...controls.status(resource)]);
    return key;
  };
  if (id < 0) fail('EINVAL');
  switch (command) {
    case Command.IPC_STAT:
      report(id, May.read);
      return 0;
    case listing:
    case listing + 2:
      return report([...ipc.all(kind).keys()][id] ?? fail('EINVAL'), command === listing ? May.read : 0);
    case Command.IPC_INFO:
    case listing + 1: {
      const all = [...ipc.all(kind).values()];
      memory.setWords(address, controls.totals(command === Command.IPC_INFO ? undefined : all));
      return Math.max(0, all.length - 1);
    }
    case Command.IPC_SET: {
      const [, user, group, , , mode] = memory.words(address, 6);
      const resource = ipc.find(process, kind, id, 0);
      checkOwner(process, resource);
      if (user === -1 || group === -1) fail('EINVAL');
      controls.change?.(resource);
      resource.owner = [user >>> 0, group >>> 0];
      resource.mode = (resource.mode & ~0o777) | (mode & 0o777);
      resource.times[2] = ipc.seconds;
      break;
    }
    case Command.IPC_RMID: {
      const resource = ipc.find(process, kind, id, 0);
      checkOwner(process, resource);
      if (controls.remove) controls.remove(resource);
      else delete ipc.state.resources[id];
      break;
    }
    default:
      return controls.other(command);
  }
  ipc.changed();
  return 0;
}
