// The options that a socket has been given.

export const Level = { ip: 0, tcp: 6, udp: 17, ipv6: 41, netlink: 270, socket: 0xffff } as const;

/** Those of the socket's own level. */
// prettier-ignore
export const Option = {
  reuseAddress: 0x4, peerCredentials: 18, receiveTimeout64: 66, sendTimeout64: 67, linger: 0x80, urgentInLine: 0x100,
  reusePort: 0x200, sendBuffer: 0x1001, receiveBuffer: 0x1002, sendLowWater: 0x1003, receiveLowWater: 0x1004,
  sendTimeout: 0x1005, receiveTimeout: 0x1006, error: 0x1007, type: 0x1008, isListening: 0x1009, protocol: 0x1028,
  domain: 0x1029,
} as const;

export const IPV6_V6ONLY = 26;

/** The words of each, by `optionKey`. */
export type Options = Record<number, number[]>;

export const optionKey = (level: number, name: number): number => (level & 0xffff) * 0x1_0000 + (name & 0xffff);

/** Its first word, or 0 if it has not been set. */
export function optionOf({ options }: { options: Options }, level: number, name: number): number {
  return options[optionKey(level, name)]?.[0] ?? 0;
}
