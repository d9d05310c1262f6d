import { fail } from '../../errno.js';
import type { Process } from '../process.js';
import { Resource } from '../resources.js';
import { Open, type Description, type Target } from './file.js';

/** It is replaced, never changed. */
export interface Descriptor {
  /** Its key in `Descriptions`. */
  description: number;
  closeOnExec: boolean;
}

/** A process's file descriptors. */
export class Descriptors {
  constructor(private readonly process: Process) {}

  get table(): (Descriptor | false)[] {
    return this.process.state.table;
  }

  get limit(): number {
    return this.process.state.limits[Resource.files][0];
  }

  /** Those that are open, in order. */
  get numbers(): number[] {
    return this.table.flatMap((descriptor, fd) => (descriptor ? fd : []));
  }

  isOpen(fd: number): boolean {
    return Boolean(this.table[fd]);
  }

  descriptor(fd: number): Descriptor {
    return this.table[fd] || fail('EBADF');
  }

  get(fd: number): Description {
    return this.process.kernel.descriptions.get(this.descriptor(fd).description);
  }

  /** Refuses one that was opened with O_PATH. */
  usable(fd: number): Description {
    const description = this.get(fd);
    return description.flags & Open.pathOnly ? fail('EBADF') : description;
  }

  /** The lowest descriptor that is not in use. */
  free(from = 0): number {
    const { table } = this;
    let fd = from;
    while (table[fd]) fd++;
    return fd < this.limit ? fd : fail('EMFILE');
  }

  /** Call it before making what new descriptors will refer to. */
  checkRoom(count: 1 | 2 = 1): void {
    this.free(count === 2 ? this.free() + 1 : 0);
    this.process.kernel.descriptions.checkRoom(count);
  }

  /** Returns the descriptor of a new description. O_CLOEXEC in its flags goes to that. */
  add(target: Target, flags: number): number {
    this.checkRoom();
    return this.put(this.process.kernel.descriptions.create(target, flags).key, (flags & Open.closeOnExec) !== 0);
  }

  /** Gives a description a descriptor, in place of what that was. */
  put(description: number, closeOnExec: boolean, fd = this.free()): number {
    const { table } = this;
    this.process.kernel.descriptions.hold(description);
    if (table[fd]) this.close(fd);
    while (table.length < fd) table.push(false);
    table[fd] = { description, closeOnExec };
    return fd;
  }

  duplicate(fd: number, to: number, closeOnExec: boolean): number {
    const { description } = this.descriptor(fd);
    return to < 0 || to >= this.limit ? fail('EBADF') : this.put(description, closeOnExec, to);
  }

  setCloseOnExec(fd: number, closeOnExec: boolean): void {
    this.table[fd] = { ...this.descriptor(fd), closeOnExec };
  }

  close(fd: number): void {
    const { kernel, id } = this.process;
    const description = this.get(fd);
    this.table[fd] = false;
    kernel.locks.releaseFile(id, description);
    if (description.kind === 'queue') kernel.ipc.cancelNotice(id, description.queue);
    kernel.descriptions.release(description.key);
  }

  closeAll(which: (descriptor: Descriptor) => boolean = () => true): void {
    this.table.forEach((descriptor, fd) => descriptor && which(descriptor) && this.close(fd));
  }

  /** A child's table. */
  copy(): (Descriptor | false)[] {
    for (const descriptor of this.table) if (descriptor) this.process.kernel.descriptions.hold(descriptor.description);
    return [...this.table];
  }
}
