// What travels beside a socket's bytes: `struct cmsghdr`.
import { fail, unlessFailing } from '../../errno.js';
import type { Process } from '../process.js';
import { TIMEVAL } from '../time.js';
import { bytesOf, Family, seenBy, unmapped, type Address } from './addresses.js';
import { Level, optionOf } from './options.js';
import type { Ancillary, Socket } from './sockets.js';

const [SCM_RIGHTS, SCM_CREDENTIALS, SO_PASSCRED, SO_TIMESTAMP] = [1, 2, 17, 29];
const Ip = { class: 1, hops: 2, place: 8, tellsHops: 12, tellsClass: 13 } as const;
const Ipv6 = { usualHops: 16, tellsPlace: 49, place: 50, tellsHops: 51, hops: 52, tellsClass: 66, class: 67 } as const;

const HEADER = 12;
const MOST_RIGHTS = 253;
const LONGEST = 0x5000;
const USUAL_HOPS = 64;
const LOOPBACK_INDEX = 1;

const aligned = (size: number): number => (size + 3) & ~3;

/** What goes with a message that says nothing else. */
export function usualAncillary({ id, state }: Process, socket: Socket): Ancillary {
  if (socket.family === Family.unix)
    return { rights: [], sender: [id, state.credentials.user[0], state.credentials.group[0]] };
  const [level, hops, type] =
    socket.family === Family.inet ? [Level.ip, Ip.hops, Ip.class] : [Level.ipv6, Ipv6.usualHops, Ipv6.class];
  return {
    rights: [],
    hops: Math.max(0, optionOf(socket, level, hops)) || USUAL_HOPS,
    class: optionOf(socket, level, type) & 0xff,
  };
}

function checkedSender(process: Process, sender: number[]): number[] {
  const [pid, user, group] = sender.map((id) => id >>> 0);
  const { credentials } = process.state;
  const isOwn = pid === process.id && credentials.user.includes(user) && credentials.group.includes(group);
  return sender.length !== 3 ? fail('EINVAL') : isOwn || process.isPrivileged ? sender : fail('EPERM');
}

export function readControl(process: Process, socket: Socket, at: number, length: number): Ancillary {
  const { memory, descriptors } = process;
  const ancillary = usualAncillary(process, socket);
  if (length >>> 0 > LONGEST) fail('ENOBUFS');
  for (let offset = 0, size, level, type; offset + HEADER <= length; offset += aligned(size)) {
    [size, level, type] = memory.words(at + offset, 3);
    if (size < HEADER || offset + size > length) fail('EINVAL');
    const words = memory.words(at + offset + HEADER, (size - HEADER) >> 2);
    if (level === Level.socket && socket.family === Family.unix) {
      if (type === SCM_RIGHTS) ancillary.rights.push(...words.map((fd) => descriptors.get(fd).key));
      else ancillary.sender = type === SCM_CREDENTIALS ? checkedSender(process, words) : fail('EINVAL');
    } else if (level === Level.ipv6 && socket.family === Family.inet6 && (type === Ipv6.hops || type === Ipv6.class)) {
      if (size !== HEADER + 4 || words[0] < -1 || words[0] > 0xff) fail('EINVAL');
      if (words[0] >= 0) ancillary[type === Ipv6.hops ? 'hops' : 'class'] = words[0];
    }
  }
  return ancillary.rights.length > MOST_RIGHTS ? fail('EINVAL') : ancillary;
}

type Item = [level: number, type: number, data: Uint8Array];

/** What the socket's options have asked to be told. */
function askedFor({ memory, machine }: Process, socket: Socket, ancillary: Ancillary, from: Address | false): Item[] {
  const { sender = socket.peerMaker, hops = USUAL_HOPS, to = socket.local } = ancillary;
  const items: Item[] = [];
  const add = (level: number, option: number, type: number, ...data: (() => Iterable<number>)[]): void => {
    if (optionOf(socket, level, option))
      items.push([level, type, Uint8Array.from(data.flatMap((part) => [...part()]))]);
  };
  const words =
    (...values: number[]) =>
    (): Uint8Array =>
      memory.encode(values);
  if (socket.family === Family.unix) add(Level.socket, SO_PASSCRED, SCM_CREDENTIALS, words(...sender));
  if (!from || !to) return items;
  add(
    Level.socket,
    SO_TIMESTAMP,
    SO_TIMESTAMP,
    words(...TIMEVAL.words(memory, Math.floor(machine.clock.dateMs() * 1e3) * 1e3)),
  );
  if (socket.family === Family.inet6)
    add(Level.ipv6, Ipv6.tellsPlace, Ipv6.place, () => bytesOf(seenBy(Family.inet6, to)), words(LOOPBACK_INDEX));
  if (unmapped(from).family === Family.inet6) {
    add(Level.ipv6, Ipv6.tellsHops, Ipv6.hops, words(hops));
    add(Level.ipv6, Ipv6.tellsClass, Ipv6.class, words(ancillary.class ?? 0));
  } else if (unmapped(from).family === Family.inet) {
    const address = (): number[] => bytesOf(unmapped(to)).slice(-4);
    add(Level.ip, Ip.place, Ip.place, words(LOOPBACK_INDEX), address, address);
    add(Level.ip, Ip.tellsHops, Ip.hops, words(hops));
    add(Level.ip, Ip.tellsClass, Ip.class, () => [ancillary.class ?? 0]);
  }
  return items;
}

/** Returns how much of the buffer it has used, and whether anything was left out. */
export function writeControl(
  process: Process,
  socket: Socket,
  message: Ancillary & { from: Address | false },
  [at, room]: [address: number, length: number],
  closeOnExec: boolean,
): { size: number; isCut: boolean } {
  const { memory, descriptors } = process;
  const result = { size: 0, isCut: false };
  const left = (): number => (at ? room : 0) - result.size;
  const put = ([level, type, data]: Item): void => {
    result.isCut ||= left() < HEADER + data.length;
    if (left() < HEADER) return;
    const kept = data.subarray(0, left() - HEADER);
    memory.setWords(at + result.size, [HEADER + kept.length, level, type]);
    memory.write(at + result.size + HEADER, kept);
    result.size += Math.min(left(), aligned(HEADER + kept.length));
  };
  askedFor(process, socket, message, message.from).forEach(put);
  const fitting = message.rights.slice(0, Math.max(0, (left() - HEADER) >> 2));
  const fds = fitting.flatMap((key) => unlessFailing(() => descriptors.put(key, closeOnExec)) ?? []);
  if (fds.length > 0) put([Level.socket, SCM_RIGHTS, memory.encode(fds)]);
  result.isCut ||= fds.length < message.rights.length;
  return result;
}
