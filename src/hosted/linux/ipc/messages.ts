// System V's message queues.
import { fail } from '../../errno.js';
import { May } from '../../file-system.js';
import { sleepOn, type Call } from '../call.js';
import { Channel } from '../scheduler.js';
import { control, PERMISSION_WORDS } from './control.js';
import { IpcFlag, MOST_RESOURCES, type Resource } from './ipc.js';

const MSG_STAT = 11;

const Messages = { longest: 8192, capacity: 16_384, most: 4096, cut: 0o10000, except: 0o20000 } as const;

export const msgget: Call = (process, key, flags) =>
  process.kernel.ipc.open(
    process,
    'messages',
    key,
    flags,
    () => ({ letters: [], capacity: Messages.capacity }),
    () => {},
  );

const bytesIn = ({ letters }: Resource<'messages'>): number => letters.reduce((sum, { data }) => sum + data.length, 0);

export const msgsnd: Call = (process, id, address, length, flags) => {
  const { memory, kernel } = process;
  const rank = memory.word(address);
  if (length >>> 0 > Messages.longest || rank < 1) fail('EINVAL');
  const queue = kernel.ipc.find(process, 'messages', id, May.write);
  if (bytesIn(queue) + length > queue.capacity || queue.letters.length >= Messages.most)
    return flags & IpcFlag.noWait ? fail('EAGAIN') : sleepOn(Channel.ipc, false);
  queue.letters.push({ rank, data: memory.read(address + 4, length) });
  [queue.times[0], queue.users[0]] = [kernel.ipc.seconds, process.id];
  kernel.ipc.changed();
  return 0;
};

export const msgrcv: Call = (process, id, address, length, type, flags) => {
  const { memory, kernel } = process;
  const queue = length < 0 ? fail('EINVAL') : kernel.ipc.find(process, 'messages', id, May.read);
  const { letters } = queue;
  const wanted = type < 0 ? letters.reduce((least, { rank }) => Math.min(least, rank), -type) : type;
  const index = letters.findIndex(
    ({ rank }) => type === 0 || (rank === wanted) !== (type > 0 && (flags & Messages.except) !== 0),
  );
  if (index < 0) return flags & IpcFlag.noWait ? fail('ENOMSG') : sleepOn(Channel.ipc, false);
  const { rank, data } = letters[index];
  if (data.length > length && !(flags & Messages.cut)) fail('E2BIG');
  memory.setWords(address, [rank]);
  memory.write(address + 4, data.subarray(0, length));
  letters.splice(index, 1);
  [queue.times[1], queue.users[1]] = [kernel.ipc.seconds, process.id];
  kernel.ipc.changed();
  return Math.min(length, data.length);
};

export const msgctl: Call = (process, id, given, address) => {
  const { memory } = process;
  return control(process, id, given, address, {
    kind: 'messages',
    listing: MSG_STAT,
    status(queue) {
      const times = queue.times.flatMap((time) => memory.split(time));
      return [...times, bytesIn(queue), queue.letters.length, queue.capacity, ...queue.users, 0, 0];
    },
    totals(all) {
      const { longest, capacity, most } = Messages;
      const count = all?.reduce((sum, { letters }) => sum + letters.length, 0) ?? most;
      const bytes = all?.reduce((sum, queue) => sum + bytesIn(queue), 0) ?? capacity;
      return [all?.length ?? (MOST_RESOURCES * capacity) / 1024, count, longest, capacity, MOST_RESOURCES, 0, bytes, 0];
    },
    change(queue) {
      const capacity = memory.word(address + 4 * (PERMISSION_WORDS + 8)) >>> 0;
      queue.capacity = capacity > Messages.capacity ? fail('EPERM') : capacity;
    },
    other: () => fail('EINVAL'),
  });
};
