// Node says only that a name has changed, whoever changed it. What the host's programs did is worked out by comparing
// the file with how the guest last left it.
import { unlessFailing } from '../../errno.js';
import { FileType, identityOf, typeOf, type FileStatus } from '../../host-files.js';
import type { Kernel } from '../kernel.js';
import { In } from './notices.js';

const isFolder = (status: FileStatus): boolean => typeOf(status) === FileType.directory;

function eventsBetween(before: FileStatus | undefined, after: FileStatus | undefined, isSelf = false): number[] {
  const on = (status: FileStatus, event: number): number => event | (isFolder(status) ? In.isFolder : 0);
  if (!after) return before ? [on(before, In.delete)] : [];
  const isRegular = typeOf(after) === FileType.regular;
  if (!before)
    return [
      on(after, In.create),
      ...(isRegular && after.size ? [In.modify] : []),
      ...(isRegular ? [In.closeWrite] : []),
    ];
  if (identityOf(before) !== identityOf(after))
    return [...eventsBetween(before, undefined), ...eventsBetween(undefined, after)];
  if (isFolder(after)) return before.mode === after.mode ? [] : [on(after, In.attributes)];
  if (before.modified !== after.modified || before.size !== after.size) return [In.modify, In.closeWrite];
  return before.mode === after.mode && (!isSelf || before.links === after.links) ? [] : [In.attributes];
}

export class HostWatch {
  readonly close: () => void;
  /** By name. The watched file itself has an empty one. */
  private readonly known = new Map<string, FileStatus | undefined>();
  private readonly path: string;

  constructor(
    private readonly kernel: Kernel,
    private readonly file: number,
    private readonly tell: (event: number, name: string) => void,
  ) {
    const { files, fileSystem, outside } = kernel;
    this.path = files.handle(file).anchor!;
    const own = files.handle(file).status();
    this.known.set('', own);
    if (isFolder(own))
      for (const { name, status } of fileSystem.entries(this.path).slice(2)) this.known.set(name, status);
    this.close = outside!.watch(this.path, (name) => {
      for (const one of isFolder(own) && name ? [name, ''] : ['']) this.compare(one);
      kernel.poke();
    });
  }

  /** The guest has changed a file, and been told so. */
  refresh(name: string): FileStatus | undefined {
    const { files, fileSystem } = this.kernel;
    const status = unlessFailing(() =>
      name ? fileSystem.lookUp(`${this.path}/${name}`, false) : files.handle(this.file).status(),
    );
    if (status) this.known.set(name, status);
    else this.known.delete(name);
    return status;
  }

  private compare(name: string): void {
    const before = this.known.get(name);
    const after = this.refresh(name);
    const events = eventsBetween(before, after, name === '');
    if (!name && before?.links && after?.links === 0) events.push(In.deleteSelf);
    for (const event of events) this.tell(event, name);
  }
}
