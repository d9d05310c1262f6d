// Network interfaces, as netlink and `ioctl` list them. A sandbox has only its loopback.
import { concatenate, utf8 } from '../../../machine/bytes.js';
import { ERRNO, fail } from '../../errno.js';
import { decodeName } from '../../names.js';
import type { Process } from '../process.js';
import { padded, type UserMemory } from '../user-memory.js';
import { bytesOf, encodeAddress, Family, loopback, type Address } from './addresses.js';

export interface Interface {
  name: string;
  index: number;
  isLoopback: boolean;
  hardware: number[];
  addresses: { address: Address; prefix: number }[];
}

const LOOPBACK: Interface = {
  ...{ name: 'lo', index: 1, isLoopback: true, hardware: [0, 0, 0, 0, 0, 0] },
  addresses: [
    { address: loopback(Family.inet, 0), prefix: 8 },
    { address: loopback(Family.inet6, 0), prefix: 128 },
  ],
};

const interfacesOf = ({ kernel }: Process): Interface[] => kernel.outside?.network.interfaces() ?? [LOOPBACK];

/** Node lists only those that are up and running, and knows no more of them. */
const linkOf = ({ isLoopback }: Interface): { type: number; flags: number; mtu: number } =>
  isLoopback ? { type: 772, flags: 0x49, mtu: 65_536 } : { type: 1, flags: 0x1043, mtu: 1500 };

const half = (memory: UserMemory, value: number): Uint8Array =>
  memory.encode([memory.packHalves(value, 0)]).subarray(0, 2);

const Netlink = { error: 2, done: 3, link: 16, getLink: 18, address: 20, getAddress: 22 } as const;
const NETLINK_HEADER = 16;

/** `struct rtattr`s, by their types. */
function attributes(memory: UserMemory, values: Record<number, ArrayLike<number>>): Uint8Array[] {
  return Object.entries(values).flatMap(([type, data]) => [
    memory.encode([memory.packHalves(4 + data.length, Number(type))]),
    Uint8Array.from(data),
    new Uint8Array(-data.length & 3),
  ]);
}

function linkRecord(memory: UserMemory, one: Interface): Uint8Array[] {
  const [IFLA_ADDRESS, IFLA_IFNAME, IFLA_MTU] = [1, 3, 4];
  const { type, flags, mtu } = linkOf(one);
  const values = {
    [IFLA_ADDRESS]: one.hardware,
    [IFLA_IFNAME]: utf8(`${one.name}\0`),
    [IFLA_MTU]: memory.encode([mtu]),
  };
  return [memory.encode([memory.packHalves(0, type), one.index, flags, 0]), ...attributes(memory, values)];
}

function addressRecords(
  memory: UserMemory,
  { name, index, isLoopback, addresses }: Interface,
  family: number,
): Uint8Array[][] {
  const [IFA_ADDRESS, IFA_LOCAL, IFA_LABEL, IFA_F_PERMANENT, RT_SCOPE_LINK, RT_SCOPE_HOST] = [1, 2, 3, 0x80, 253, 254];
  const wanted = addresses.filter(({ address }) => family === Family.none || family === address.family);
  return wanted.map(({ address, prefix }) => {
    const scope = isLoopback ? RT_SCOPE_HOST : address.name.startsWith('fe80:') ? RT_SCOPE_LINK : 0;
    const more = address.family === Family.inet && { [IFA_LOCAL]: bytesOf(address), [IFA_LABEL]: utf8(`${name}\0`) };
    const head = [Uint8Array.of(address.family, prefix, IFA_F_PERMANENT, scope), memory.encode([index])];
    return [...head, ...attributes(memory, { [IFA_ADDRESS]: bytesOf(address), ...more })];
  });
}

/** The datagrams that answer a request to NETLINK_ROUTE from some port. Only links and addresses can be listed. */
export function answerNetlink(process: Process, request: Uint8Array, port: number): Uint8Array[] {
  const [NLM_F_MULTI, NLM_F_DUMP] = [0x2, 0x300];
  const { memory } = process;
  if (request.length < NETLINK_HEADER) return [];
  const view = new DataView(request.buffer, request.byteOffset);
  const [type, flags] = [4, 6].map((at) => view.getUint16(at, !memory.bigEndian));
  const sequence = view.getUint32(8, !memory.bigEndian);
  const message = (kind: number, body: Uint8Array[]): Uint8Array => {
    const data = concatenate(body);
    const kindAndFlags = memory.packHalves(kind, kind === Netlink.error ? 0 : NLM_F_MULTI);
    return concatenate([memory.encode([NETLINK_HEADER + data.length, kindAndFlags, sequence, port]), data]);
  };
  if (!(flags & NLM_F_DUMP) || (type !== Netlink.getLink && type !== Netlink.getAddress))
    return [message(Netlink.error, [memory.encode([-ERRNO.EOPNOTSUPP]), request.subarray(0, NETLINK_HEADER)])];
  const records = interfacesOf(process).flatMap((one) =>
    type === Netlink.getLink
      ? message(Netlink.link, linkRecord(memory, one))
      : addressRecords(memory, one, request[NETLINK_HEADER] ?? Family.none).map((body) =>
          message(Netlink.address, body),
        ),
  );
  return [...records, message(Netlink.done, [memory.encode([0])])];
}

// prettier-ignore
const Ioctl = {
  SIOCGIFNAME: 0x8910, SIOCGIFCONF: 0x8912, SIOCGIFFLAGS: 0x8913, SIOCGIFADDR: 0x8915, SIOCGIFNETMASK: 0x891b,
  SIOCGIFMTU: 0x8921, SIOCGIFHWADDR: 0x8927, SIOCGIFINDEX: 0x8933,
} as const;

/** `struct ifreq` is a name, and then a value of the same size. */
const NAME_BYTES = 16;

const ipv4Of = ({ addresses }: Interface): Interface['addresses'] =>
  addresses.filter(({ address }) => address.family === Family.inet);

function listAddresses(process: Process, at: number): void {
  const { memory } = process;
  const [room, buffer] = memory.words(at, 2);
  const all = interfacesOf(process).flatMap((one) =>
    ipv4Of(one).map(({ address }) => concatenate([padded(one.name, NAME_BYTES), encodeAddress(memory, address)])),
  );
  const list = concatenate(buffer ? all.slice(0, Math.max(0, Math.floor(room / (2 * NAME_BYTES)))) : all);
  if (buffer) memory.write(buffer, list);
  memory.setWords(at, [list.length]);
}

function valueOf(memory: UserMemory, one: Interface, request: number): Uint8Array {
  const { type, flags, mtu } = linkOf(one);
  if (request === Ioctl.SIOCGIFFLAGS) return half(memory, flags);
  if (request === Ioctl.SIOCGIFHWADDR) return concatenate([half(memory, type), Uint8Array.from(one.hardware)]);
  if (request === Ioctl.SIOCGIFMTU || request === Ioctl.SIOCGIFINDEX)
    return memory.encode([request === Ioctl.SIOCGIFMTU ? mtu : one.index]);
  const { address, prefix } = ipv4Of(one)[0] ?? fail('EADDRNOTAVAIL');
  const mask = [24, 16, 8, 0].map((shift) => ((2 ** 32 - 2 ** (32 - prefix)) >>> shift) & 0xff).join('.');
  return encodeAddress(memory, request === Ioctl.SIOCGIFADDR ? address : { ...address, name: mask });
}

export function askAboutInterface(process: Process, request: number, at: number): void {
  const { memory } = process;
  if (!Object.values<number>(Ioctl).includes(request)) fail('ENOTTY');
  if (request === Ioctl.SIOCGIFCONF) return listAddresses(process, at);
  const isMeant = ({ name, index }: Interface): boolean =>
    request === Ioctl.SIOCGIFNAME
      ? index === memory.word(at + NAME_BYTES)
      : name === decodeName(memory.string(at, NAME_BYTES));
  const one = interfacesOf(process).find(isMeant) ?? fail('ENODEV');
  if (request === Ioctl.SIOCGIFNAME) memory.write(at, padded(one.name, NAME_BYTES));
  else memory.write(at + NAME_BYTES, valueOf(memory, one, request));
}
