import type { Part } from '../../../machine/machine.js';
import { fail } from '../../errno.js';
import type { Kernel } from '../kernel.js';
import type { HostStream } from '../outside.js';
import { MAX_DESCRIPTIONS } from '../resources.js';
import { canRead, canWrite, Open, type Description, type Target } from './file.js';
import type { Pipe } from './pipes.js';

/** The open file descriptions of all processes. Each lasts until its last user releases it. */
export class Descriptions implements Part {
  readonly state = {
    descriptions: {} as Record<number, Description>,
    pipes: {} as Record<number, Pipe>,
    /** For descriptions, pipes and sockets. */
    lastKey: 0,
    /** The descriptions that the first process had as its stdout and stderr. */
    outputs: [2, 3],
  };
  /** By the keys of their descriptions. */
  readonly hostStreams = new Map<number, HostStream>();
  private count = 0;
  /** A socket may hold others, to any depth. */
  private readonly closing: Description[] = [];

  constructor(private readonly kernel: Kernel) {}

  reset(): void {
    Object.assign(this.state, { descriptions: {}, pipes: {}, lastKey: 0, outputs: [2, 3] });
    this.restored();
  }

  restored(): void {
    this.count = Object.keys(this.state.descriptions).length;
  }

  get hasOutput(): boolean {
    return this.state.outputs.some((key) => key in this.state.descriptions);
  }

  get(key: number): Description {
    return this.state.descriptions[key];
  }

  newKey(): number {
    return ++this.state.lastKey;
  }

  checkRoom(wanted = 1): void {
    if (this.count + wanted > MAX_DESCRIPTIONS) fail('ENFILE');
  }

  /** It has no users yet. */
  create(target: Target, flags: number): Description {
    const key = this.newKey();
    const description = (this.state.descriptions[key] = { ...target, flags: flags & ~Open.closeOnExec, key, users: 0 });
    this.count++;
    if (description.kind === 'pipe') {
      const pipe = this.state.pipes[description.pipe];
      pipe.readers += Number(canRead(description));
      pipe.writers += Number(canWrite(description));
    }
    return description;
  }

  createForHost(stream: HostStream, flags: number): Description {
    const description = this.create({ kind: 'host' }, flags);
    this.hostStreams.set(description.key, stream);
    return description;
  }

  hold(key: number): number {
    this.get(key).users++;
    return key;
  }

  release(key: number): void {
    const description = this.get(key);
    if (--description.users > 0 || this.closing.push(description) > 1) return;
    try {
      for (const next of this.closing) this.close(next);
    } finally {
      this.closing.length = 0;
    }
  }

  private close(description: Description): void {
    const { files, objects, sockets, scheduler, locks, ipc, ptys, watches } = this.kernel;
    delete this.state.descriptions[description.key];
    this.count--;
    locks.release(description.key);
    watches.closing(description, canWrite(description));
    if ('file' in description && description.file) files.close(description.file);
    if (description.kind === 'memory') objects.release(description.object);
    if (description.kind === 'socket') sockets.close(description.socket);
    if (description.kind === 'pty') ptys.close(description);
    if (description.kind === 'queue') ipc.closeQueue(description.queue);
    if (description.kind === 'host') {
      this.hostStreams.get(description.key)!.close();
      this.hostStreams.delete(description.key);
      scheduler.wakePollers();
    }
    if (description.kind === 'pipe') {
      const pipe = this.state.pipes[description.pipe];
      pipe.readers -= Number(canRead(description));
      pipe.writers -= Number(canWrite(description));
      pipe.changes++;
      if (pipe.readers + pipe.writers === 0) delete this.state.pipes[description.pipe];
      scheduler.wakePollers(description.pipe);
    }
  }
}
