// System V's semaphores.
import { fail } from '../../errno.js';
import { May } from '../../file-system.js';
import { endOfSleep, sleepOn, type Call, type Outcome } from '../call.js';
import type { Process } from '../process.js';
import { Channel } from '../scheduler.js';
import type { TimeFormat } from '../time.js';
import { zeros } from '../user-memory.js';
import { control } from './control.js';
import { IpcFlag, MOST_RESOURCES, type Resource } from './ipc.js';

// prettier-ignore
const Command = {
  GETPID: 11, GETVAL: 12, GETALL: 13, GETNCNT: 14, GETZCNT: 15, SETVAL: 16, SETALL: 17, SEM_STAT: 18,
} as const;

const Semaphores = { most: 1024, mostOperations: 500, largest: 32_767, undo: 0x1000 } as const;

export const semget: Call = (process, key, count, flags) => {
  if (count >>> 0 > Semaphores.most) fail('EINVAL');
  const make = (): Resource<'semaphores'> =>
    ({ values: zeros(count || fail('EINVAL')), pids: zeros(count), undos: {} }) as Resource<'semaphores'>;
  return process.kernel.ipc.open(
    process,
    'semaphores',
    key,
    flags,
    make,
    ({ values }) => count > values.length && fail('EINVAL'),
  );
};

/** A sleeper notes which semaphore it waits for, and whether for zero, so that it can be counted. */
const awaited = (id: number, index: number, forZero: boolean): number =>
  -(2 * (id * Semaphores.most + index) + Number(forZero));

export function semop(
  process: Process,
  id: number,
  address: number,
  count: number,
  timeout: number,
  format: TimeFormat,
): Outcome {
  const { memory, kernel, machine } = process;
  if (count <= 0 || count > Semaphores.mostOperations) fail(count <= 0 ? 'EINVAL' : 'E2BIG');
  const view = new DataView(memory.read(address, 6 * count).buffer);
  const operations = Array.from({ length: count }, (_, n) =>
    [0, 2, 4].map((offset) => view.getInt16(6 * n + offset, !memory.bigEndian)),
  );
  const until = endOfSleep(process, () => (timeout ? format.deadline(process, timeout) : Infinity));
  const set = kernel.ipc.find(
    process,
    'semaphores',
    id,
    operations.some(([, change]) => change) ? May.write : May.read,
  );
  if (operations.some(([index]) => index >>> 0 >= set.values.length)) fail('EFBIG');
  const [values, undos, pids] = [
    [...set.values],
    [...(set.undos[process.id] ?? zeros(set.values.length))],
    [...set.pids],
  ];
  for (const [index, change, flags] of operations) {
    const value = values[index] + change;
    if (value < 0 || (change === 0 && value !== 0)) {
      if (flags & IpcFlag.noWait || machine.clock.now() >= until) fail('EAGAIN');
      return sleepOn(Channel.ipc, false, { until, progress: awaited(id, index, change === 0) });
    }
    [values[index], pids[index]] = [value > Semaphores.largest ? fail('ERANGE') : value, process.id];
    if (flags & Semaphores.undo) undos[index] -= change;
  }
  Object.assign(set, { values, pids });
  if (undos.some(Boolean)) set.undos[process.id] = undos;
  else delete set.undos[process.id];
  set.times[0] = kernel.ipc.seconds;
  kernel.ipc.changed();
  return 0;
}

/** Gives the semaphores from `first` on new values, which nothing is left to undo. */
function setValues(
  { kernel: { ipc }, id }: Process,
  set: Resource<'semaphores'>,
  first: number,
  values: number[],
): number {
  if (values.some((value) => value >>> 0 > Semaphores.largest)) fail('ERANGE');
  set.values.splice(first, values.length, ...values);
  set.pids.fill(id, first, first + values.length);
  for (const undos of Object.values(set.undos)) undos.fill(0, first, first + values.length);
  set.times[2] = ipc.seconds;
  ipc.changed();
  return 0;
}

function controlValues(process: Process, id: number, index: number, command: number, argument: number): number {
  const { memory, kernel, scheduler } = process;
  if (command < Command.GETPID || command > Command.SETALL) fail('EINVAL');
  const set = kernel.ipc.find(process, 'semaphores', id, command >= Command.SETVAL ? May.write : May.read);
  const { values } = set;
  if (command === Command.GETALL) {
    const all = new DataView(new ArrayBuffer(2 * values.length));
    values.forEach((value, n) => all.setUint16(2 * n, value, !memory.bigEndian));
    memory.write(argument, new Uint8Array(all.buffer));
    return 0;
  }
  if (command === Command.SETALL) {
    const all = new DataView(memory.read(argument, 2 * values.length).buffer);
    const given = values.map((_, n) => all.getUint16(2 * n, !memory.bigEndian));
    return setValues(process, set, 0, given);
  }
  if (index >>> 0 >= values.length) fail('EINVAL');
  if (command === Command.SETVAL) return setValues(process, set, index, [argument]);
  if (command === Command.GETVAL) return values[index];
  if (command === Command.GETPID) return set.pids[index];
  const mark = awaited(id, index, command === Command.GETZCNT);
  return scheduler.threads.filter(({ wait }) => wait && wait.channel === Channel.ipc && wait.progress === mark).length;
}

export const semctl: Call = (process, id, index, given, argument) =>
  control(process, id, given, argument, {
    kind: 'semaphores',
    listing: Command.SEM_STAT,
    status: ({ times, values }) => [times[0], times[2], values.length, 0, 0],
    totals(all) {
      const { most, mostOperations, largest } = Semaphores;
      const room = MOST_RESOURCES * most;
      const inUse = all?.reduce((sum, { values }) => sum + values.length, 0) ?? largest;
      return [room, MOST_RESOURCES, room, room, most, mostOperations, mostOperations, all?.length ?? 0, largest, inUse];
    },
    other: (command) => controlValues(process, id, index, command, argument),
  });
