import type { Part } from '../../../machine/machine.js';
import { fail } from '../../errno.js';
import { effectiveIds, isAllowed, type Owner } from '../identity.js';
import type { Kernel } from '../kernel.js';
import type { Process } from '../process.js';
import { Channel } from '../scheduler.js';

/** Of each kind. */
export const MOST_RESOURCES = 256;

export const IpcFlag = { create: 0o1000, exclusive: 0o2000, noWait: 0o4000 } as const;

export interface Letter {
  /** Its type, or its priority. */
  rank: number;
  data: Uint8Array;
}

export interface Kinds {
  memory: { object: number; size: number; isRemoved: boolean };
  semaphores: { values: number[]; pids: number[]; undos: Record<number, number[]> };
  messages: { letters: Letter[]; capacity: number };
}

/** `times` and `users` are as in the structure that IPC_STAT fills. */
export type Resource<Kind extends keyof Kinds = keyof Kinds> = Kinds[Kind] & {
  kind: Kind;
  key: number;
  mode: number;
  owner: Owner;
  creator: Owner;
  times: [number, number, number];
  users: [number, number];
};

/** A POSIX message queue. */
export interface MessageQueue {
  /** Empty once it has been unlinked. */
  name: string;
  mode: number;
  owner: Owner;
  mostLetters: number;
  longestLetter: number;
  letters: Letter[];
  opens: number;
  /** Who is to hear of a letter: by a signal with a value, or by a cookie on a netlink socket. */
  notice: { pid: number; signal: number; value: number; socket?: number; cookie?: Uint8Array } | false;
}

/** System V's shared memory, semaphores and messages, and POSIX's message queues. They last as long as the run. */
export class Ipc implements Part {
  readonly state = {
    resources: {} as Record<number, Resource>,
    queues: {} as Record<number, MessageQueue>,
    lastId: 0,
  };

  constructor(private readonly kernel: Kernel) {}

  reset(): void {
    Object.assign(this.state, { resources: {}, queues: {}, lastId: 0 });
  }

  get seconds(): number {
    return Math.floor(this.kernel.machine.clock.dateMs() / 1000);
  }

  /** By their ids. */
  all<Kind extends keyof Kinds>(kind: Kind): Map<number, Resource<Kind>> {
    this.sweep();
    const entries = Object.entries(this.state.resources).filter(([, resource]) => resource.kind === kind);
    return new Map(entries.map(([id, resource]) => [Number(id), resource as unknown as Resource<Kind>]));
  }

  /** `shmget`, `semget` and `msgget`. `check` is for one that exists. */
  open<Kind extends keyof Kinds>(
    process: Process,
    kind: Kind,
    key: number,
    flags: number,
    make: () => Kinds[Kind],
    check: (found: Resource<Kind>) => void,
  ): number {
    const others = this.all(kind);
    const [id, found] = [...others].find(([, resource]) => key !== 0 && resource.key === key) ?? [];
    if (id && found) {
      if (flags & IpcFlag.create && flags & IpcFlag.exclusive) fail('EEXIST');
      check(found);
      this.find(process, kind, id, ((flags >> 6) | (flags >> 3) | flags) & 7);
      return id;
    }
    if (key !== 0 && !(flags & IpcFlag.create)) fail('ENOENT');
    if (others.size >= MOST_RESOURCES) fail('ENOSPC');
    const owner = effectiveIds(process.state.credentials);
    const common = {
      kind,
      key,
      mode: flags & 0o777,
      owner,
      creator: owner,
      times: [0, 0, this.seconds],
      users: [0, 0],
    };
    this.state.resources[++this.state.lastId] = { ...make(), ...common } as unknown as Resource;
    return this.state.lastId;
  }

  /** `wanted` has bits of `May`. */
  find<Kind extends keyof Kinds>(process: Process, kind: Kind, id: number, wanted: number): Resource<Kind> {
    this.sweep();
    const resource = this.state.resources[id];
    if (resource?.kind !== kind) fail(process.scheduler.current.wait ? 'EIDRM' : 'EINVAL');
    const allows = (owner: Owner): boolean => isAllowed(process.state.credentials, owner, resource.mode, wanted);
    return allows(resource.owner) || allows(resource.creator)
      ? (resource as unknown as Resource<Kind>)
      : fail('EACCES');
  }

  changed(): void {
    this.kernel.scheduler.wakePollers(Channel.ipc);
  }

  /** Takes back what a process that ends did to semaphores with SEM_UNDO. */
  leave(pid: number): void {
    for (const resource of Object.values(this.state.resources)) {
      if (!('undos' in resource) || !resource.undos[pid]) continue;
      resource.values = resource.values.map((value, n) => Math.max(0, value + resource.undos[pid][n]));
      delete resource.undos[pid];
      this.changed();
    }
  }

  /** A process's request for a notice goes when it closes any descriptor of the queue. */
  cancelNotice(pid: number, key: number): void {
    const queue = this.state.queues[key];
    if (queue.notice && queue.notice.pid === pid) this.endNotice(queue);
  }

  /** Ends a queue's request for a notice. The C library's thread for SIGEV_THREAD is told whether a letter came. */
  endNotice(queue: MessageQueue, hasLetter = false): void {
    const [NOTIFY_WOKENUP, NOTIFY_REMOVED] = [1, 2];
    const { sockets } = this.kernel;
    const { socket = 0, cookie } = queue.notice || {};
    queue.notice = false;
    const listener = sockets.get(socket);
    if (cookie && listener && sockets.room(listener) >= cookie.length)
      sockets.deliver(listener, cookie.with(-1, hasLetter ? NOTIFY_WOKENUP : NOTIFY_REMOVED));
  }

  closeQueue(key: number): void {
    const queue = this.state.queues[key];
    if (--queue.opens === 0 && queue.name === '') delete this.state.queues[key];
  }

  /** A segment that has been removed goes when nothing has it attached. */
  private sweep(): void {
    const { objects } = this.kernel;
    for (const [id, resource] of Object.entries(this.state.resources)) {
      if (!('object' in resource) || !resource.isRemoved || objects.get(resource.object).users > 1) continue;
      objects.release(resource.object);
      delete this.state.resources[Number(id)];
    }
  }
}
