// The addresses of sockets, and `struct sockaddr`.
import { concatenate } from '../../../machine/bytes.js';
import { fail } from '../../errno.js';
import { decodeName, encodeName } from '../../names.js';
import type { UserMemory } from '../user-memory.js';

export const Family = { none: 0, unix: 1, inet: 2, inet6: 10, netlink: 16 } as const;

export interface Address {
  family: number;
  /** A path, which starts with a zero if it is abstract; or an IP address, with none of its numbers left out. */
  name: string;
  port: number;
}

const [ANY4, ANY6, LOOPBACK4, LOOPBACK6] = ['0.0.0.0', '0:0:0:0:0:0:0:0', '127.0.0.1', '0:0:0:0:0:0:0:1'];
const MAPPED = '0:0:0:0:0:ffff:';
const LONGEST = 128;
const UNIX_BYTES = 110;

export function unnamed(family: number): Address {
  return { family, name: family === Family.inet ? ANY4 : family === Family.inet6 ? ANY6 : '', port: 0 };
}

export function bytesOf({ family, name }: Address): number[] {
  if (family === Family.inet) return name.split('.').map(Number);
  return name.split(':').flatMap((group) => [parseInt(group, 16) >> 8, parseInt(group, 16) & 0xff]);
}

function fromBytes(bytes: readonly number[], port: number): Address {
  if (bytes.length === 4) return { family: Family.inet, name: bytes.join('.'), port };
  const groups = Array.from({ length: 8 }, (_, i) => ((bytes[2 * i] << 8) | bytes[2 * i + 1]).toString(16));
  return { family: Family.inet6, name: groups.join(':'), port };
}

/** From any of the ways in which an IP address is written. */
export function parseAddress(text: string, port: number): Address {
  if (!text.includes(':')) return { family: Family.inet, name: text, port };
  const numbers = (groups: string): number[] =>
    groups
      .split(':')
      .flatMap((name) =>
        name ? bytesOf({ family: name.includes('.') ? Family.inet : Family.inet6, name, port }) : [],
      );
  const [before, after = []] = text.split('%')[0].split('::').map(numbers);
  return fromBytes([...before, ...Array<number>(16 - before.length - after.length).fill(0), ...after], port);
}

/** An IPv6 address that stands for an IPv4 one becomes that. */
export function unmapped(address: Address): Address {
  return address.family === Family.inet6 && address.name.startsWith(MAPPED)
    ? fromBytes(bytesOf(address).slice(12), address.port)
    : address;
}

/** As a socket of some family sees it. */
export function seenBy(family: number, address: Address): Address {
  if (family !== Family.inet6) return unmapped(address);
  return address.family === Family.inet ? parseAddress(`::ffff:${address.name}`, address.port) : address;
}

export const isAny = ({ name }: Address): boolean => name === ANY4 || name === ANY6;

export function isLocal(address: Address): boolean {
  const plain = unmapped(address);
  return isAny(plain) || plain.name === LOOPBACK6 || plain.name.startsWith('127.');
}

export const loopback = (family: number, port: number): Address => ({
  family,
  name: family === Family.inet ? LOOPBACK4 : LOOPBACK6,
  port,
});

export function readAddress(memory: UserMemory, at: number, length: number): Address {
  if (length < 2 || length > LONGEST) fail('EINVAL');
  const bytes = memory.read(at, length);
  const family = new DataView(bytes.buffer, bytes.byteOffset).getUint16(0, !memory.bigEndian);
  if (family === Family.unix) {
    if (length > UNIX_BYTES) fail('EINVAL');
    const name = bytes.subarray(2);
    return {
      family,
      name: decodeName(name[0] && name.includes(0) ? name.subarray(0, name.indexOf(0)) : name),
      port: 0,
    };
  }
  if (family !== Family.inet && family !== Family.inet6) return { family, name: '', port: 0 };
  if (length < (family === Family.inet ? 16 : 24)) fail('EINVAL');
  return fromBytes(
    [...(family === Family.inet ? bytes.subarray(4, 8) : bytes.subarray(8, 24))],
    (bytes[2] << 8) | bytes[3],
  );
}

/** As much as there is room for. The length at `lengthAt` is replaced by the whole one. */
export function writeAddress(memory: UserMemory, address: Address | undefined, at: number, lengthAt: number): void {
  const room = memory.word(lengthAt);
  if (room < 0) fail('EINVAL');
  const bytes = address ? encodeAddress(memory, address) : new Uint8Array(0);
  memory.write(at, bytes.subarray(0, room));
  memory.setWords(lengthAt, [bytes.length]);
}

export function encodeAddress(memory: UserMemory, address: Address): Uint8Array {
  const { family, name, port } = address;
  const head = memory.encode([memory.packHalves(family, 0)]).subarray(0, 2);
  if (family === Family.unix)
    return concatenate([head, encodeName(name === '' || name[0] === '\0' ? name : `${name}\0`)]);
  if (family === Family.netlink) return memory.encode([memory.packHalves(family, 0), port, 0]);
  const [before, after] = family === Family.inet ? [0, 8] : [4, 4];
  const pieces = [head, Uint8Array.of(port >> 8, port), new Uint8Array(before), Uint8Array.from(bytesOf(address))];
  return concatenate([...pieces, new Uint8Array(after)]);
}
