// What an epoll descriptor watches, and which of that is ready.
import type { Process } from '../process.js';
import { anonymousStatus } from './events.js';
import { Poll, READABLE, type Description, type FileOperations, type Interest } from './file.js';

export const Epoll = { exclusive: 1 << 28, oneShot: 1 << 30, edge: 1 << 31 } as const;

export type OperationsOf = (process: Process, description: Description) => FileOperations;

/** Its interests, less those whose descriptions have been closed. */
export function interestsOf({ kernel }: Process, epoll: Description<'epoll'>): Interest[] {
  const isOpen = ({ description }: Interest): boolean => description in kernel.descriptions.state.descriptions;
  if (!epoll.interests.every(isOpen)) epoll.interests = epoll.interests.filter(isOpen);
  return epoll.interests;
}

/** The descriptions, and all that any epoll among them watches, to any depth. */
export function withWatched(process: Process, descriptions: readonly Description[]): Set<Description> {
  const all = new Set(descriptions);
  for (const description of all) {
    if (description.kind !== 'epoll') continue;
    for (const interest of interestsOf(process, description))
      all.add(process.kernel.descriptions.get(interest.description));
  }
  return all;
}

/** How many epolls there are in the longest chain that starts at a description. */
export function depthOf(process: Process, description: Description): number {
  const { descriptions } = process.kernel;
  for (let [depth, level] = [0, new Set([description])]; ; depth++) {
    const epolls = [...level].filter((one) => one.kind === 'epoll');
    if (epolls.length === 0) return depth;
    level = new Set(epolls.flatMap((one) => interestsOf(process, one)).map((one) => descriptions.get(one.description)));
  }
}

/** The events that an interest has to report. One on an edge has them only if something has happened since it last did. */
export function dueEvents(interest: Interest, file: FileOperations): number {
  if (interest.isSpent) return 0;
  const events = file.poll!() & (interest.events | Poll.error | Poll.hangUp);
  interest.reported &= events;
  const isStale =
    interest.events & Epoll.edge && events === interest.reported && interest.changes === (file.changes?.() ?? 0);
  return isStale ? 0 : events;
}

export function epollOperations(
  process: Process,
  epoll: Description<'epoll'>,
  operationsOf: OperationsOf,
): FileOperations {
  const { descriptions } = process.kernel;
  const isDue = (interest: Interest): boolean => {
    const watched = descriptions.get(interest.description);
    return watched.kind !== 'epoll' && dueEvents(interest, operationsOf(process, watched)) !== 0;
  };
  const hasEvents = (one: Description): boolean => one.kind === 'epoll' && one.interests.some(isDue);
  return { status: anonymousStatus, poll: () => ([...withWatched(process, [epoll])].some(hasEvents) ? READABLE : 0) };
}
