// System V's calls, by their own numbers and through `ipc`; and POSIX's message queues.
import { fail } from '../../errno.js';
import type { Call, Calls, Outcome } from '../call.js';
import { queueCalls } from '../ipc/message-queues.js';
import { msgctl, msgget, msgrcv, msgsnd } from '../ipc/messages.js';
import { semctl, semget, semop } from '../ipc/semaphores.js';
import { shmat, shmctl, shmdt, shmget } from '../ipc/shared-memory.js';
import { TIMESPEC, TIMESPEC64 } from '../time.js';

/** The upper half of `call` is a version, which says whether msgrcv has its arguments packed. */
const ipc: Call = (process, call, first, second, third, pointer, fifth) => {
  const { memory } = process;
  const calls: Record<number, () => Outcome> = {
    1: () => semop(process, first, pointer, second, 0, TIMESPEC),
    2: () => semget(process, first, second, third),
    3: () => semctl(process, first, second, third, memory.word(pointer || fail('EINVAL'))),
    4: () => semop(process, first, pointer, second, fifth, TIMESPEC),
    11: () => msgsnd(process, first, pointer, second, third),
    12() {
      const [address, type] = call >>> 16 ? [pointer, fifth] : memory.words(pointer || fail('EINVAL'), 2);
      return msgrcv(process, first, address, second, type, third);
    },
    13: () => msgget(process, first, second),
    14: () => msgctl(process, first, second, pointer),
    21: () => (memory.setWords(third, [shmat(process, first, pointer, second)]), 0),
    22: () => shmdt(process, pointer),
    23: () => shmget(process, first, second, third),
    24: () => shmctl(process, first, second, pointer),
  };
  return (calls[call & 0xffff] ?? fail('ENOSYS'))();
};

export const ipcCalls: Calls = {
  ...{ ipc, shmget, shmat, shmdt, shmctl, semget, semctl, msgget, msgsnd, msgrcv, msgctl },
  semtimedop_time64: (process, id, address, count, timeout) => semop(process, id, address, count, timeout, TIMESPEC64),
  ...queueCalls,
};
