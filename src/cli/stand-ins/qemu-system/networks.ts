// QEMU's three ways of giving a network, as values of --net.
import { InputError } from '../../../machine/errors.js';
import { printable } from '../../../machine/text.js';
import { readNetPlan } from '../../../network/plan.js';
import { escaped, Properties } from '../../../network/properties.js';
import type { Options } from '../../../session/spec.js';
import type { Given } from './flags.js';

export const CARD_DEVICES = ['pcnet', 'ne2k_pci', 'ne2k_isa', 'virtio-net-pci', 'virtio-net'];

interface Card {
  flag: string;
  /** Its own properties, and its network's. */
  words: string[];
  network?: string[];
}

export function networksOf(given: Given): Options {
  const netdevs = new Map(
    given.all('netdev').map((value) => {
      const netdev = new Properties('-netdev', value, 'type');
      return [netdev.needed('id'), netdev.rest()];
    }),
  );
  const cardOf = (properties: Properties, model?: string): Card => {
    const [id, mac] = [properties.text('netdev'), properties.text('mac', 'macaddr')];
    properties.ignore('id', 'name', 'romfile', 'rombar', 'bus', 'bootindex', 'vectors', 'disable-modern');
    properties.finish();
    const network =
      id === undefined ? undefined : (netdevs.get(id) ?? properties.refuse(`no free -netdev has id=${id}`));
    if (id !== undefined) netdevs.delete(id);
    const words = Object.entries({ model, mac }).flatMap(([name, value]) =>
      value ? [`${name}=${escaped(value)}`] : [],
    );
    return { flag: id === undefined ? properties.flag : '-netdev', words, network };
  };

  const dumps: string[] = [];
  /** `-net` joins all that is on one numbered hub. */
  const hubs = new Map<number, { card?: Card; network?: string[] }>();
  const cards: Card[] = [];
  for (const { flag, value } of given.words) {
    if (flag === 'nic' && value !== 'none') cards.push({ flag: '-nic', words: [], network: [value] });
    if (flag !== 'net') continue;
    const net: Properties = new Properties('-net', value, 'type');
    const [type, number = 0] = [net.needed('type'), net.number('vlan')];
    const hub = hubs.get(number) ?? {};
    hubs.set(number, hub);
    if (type === 'dump') dumps.push(net.text('file') ?? `qemu-vlan${number}.pcap`);
    else if (type === 'nic') {
      cards.push(cardOf(net, net.text('model')));
      if (cards.at(-1)!.network) continue;
      if (hub.card) net.refuse('mipsbox puts one card on a network; give each a -nic');
      hub.card = cards.at(-1);
    } else if (type !== 'none') {
      if (hub.network) net.refuse('mipsbox joins a card to one network; give each a -nic');
      hub.network = [type, ...net.rest()];
    }
  }
  for (const { card, network } of hubs.values()) {
    if (card) card.network = network;
    else if (network) cards.push({ flag: '-net', words: [], network });
  }
  for (const device of given.devices(CARD_DEVICES)) cards.push(cardOf(device, device.needed('driver')));
  addOldFlags(given, cards);
  // One that no card uses does nothing in QEMU either, but is still checked.
  for (const network of netdevs.values()) readNetPlan(network.join(), 0, '-netdev');

  for (const value of given.all('object')) {
    const object = new Properties('-object', value, 'type');
    if (object.needed('type') !== 'filter-dump') object.refuse('mipsbox has only filter-dump');
    dumps.push(object.needed('file'));
    object.ignore('id', 'netdev', 'maxlen', 'queue');
    object.finish();
  }
  if (dumps.length > 1) throw new InputError('mipsbox writes one pcap file, which has the packets of every card');
  const net = cards.map(({ flag, words, network = ['none'] }, n) => {
    const text = [...network, ...words].join();
    readNetPlan(text, n, flag);
    return text;
  });
  return {
    ...(net.length > 0 && { net: [...net, ...(given.own.net ?? [])] }),
    ...(dumps.length > 0 && { pcap: dumps[0] }),
  };
}

/** -redir, -tftp and -bootp add to the user-mode network that QEMU had by default, so they ask for one. */
function addOldFlags(given: Given, cards: Card[]): void {
  const forwardOf = (rule: string): string => {
    const [, protocol, from, to] = /^(tcp|udp|):(\d+):([^:]*:\d+)$/.exec(rule) ?? [];
    if (!from) throw new InputError(`-redir takes [tcp|udp]:PORT:[GUEST]:PORT, not "${printable(rule)}"`);
    return `hostfwd=${protocol}::${from}-${to}`;
  };
  const words = [
    ...given.all('redir').map(forwardOf),
    ...given.all('tftp').map((folder) => `tftp=${escaped(folder)}`),
    ...given.all('bootp').map((name) => `bootfile=${escaped(name)}`),
  ];
  if (words.length === 0) return;
  if (!given.has('net', 'nic', 'netdev')) cards.push({ flag: '-net', words: [], network: ['user'] });
  const card = cards.find(({ network = [] }) => network.some((word) => /^(type=)?user(,|$)/.test(word)));
  if (!card) throw new InputError('-redir, -tftp and -bootp need a user-mode network; add -net user');
  card.words.push(...words);
}
