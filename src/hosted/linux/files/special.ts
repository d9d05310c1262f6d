// The files of /dev, /proc and /sys that the kernel supplies. What it does not have is left to the file system.
import { utf8 } from '../../../machine/bytes.js';
import { CallError, fail, unlessFailing } from '../../errno.js';
import { childPath } from '../../namespace.js';
import type { Process } from '../process.js';
import type { Thread } from '../scheduler.js';
import type { Description, DeviceName, Target } from './file.js';
import { CPU_INFO, descriptorText, PROCESS_TEXTS, SYSTEM_TEXTS } from './proc.js';

export const DEVICES: readonly DeviceName[] = ['null', 'zero', 'full', 'random', 'urandom'];

const SPECIAL = /^[/.]*\/(dev|proc|sys)(\/|$)/;
const MAX_LINKS = 40;

/** What the host's /proc/self says of all our processes alike. The rest of it, such as `mem`, is the emulator's own. */
const SAME_FOR_ALL =
  /^(mount(s|info|stats)|net|ns|attr|cgroup|cpuset|oom_\w+|[ug]id_map|setgroups|loginuid|sessionid)$/;

/** A replay of one of the first release's recordings must find no others in /proc/self. */
const FIRST_RELEASE_NAMES = ['cmdline', 'comm', 'cwd', 'exe', 'fd', 'maps'];

type Entries = Record<string, () => Item | undefined>;

type Item =
  /** An `overlay` only adds to the file system's folder, if there is one. */
  | { is: 'folder'; entries: Entries; overlay?: string }
  /** A link may lead straight to what is open, whatever its text says. */
  | { is: 'link'; text: string; to?: Description | string }
  | { is: 'file'; target: Target };

/** What a path leads to: a path in the file system, or one of these. */
export type Place =
  | string
  | (Item & { path: string })
  | { is: 'open'; description: Description }
  /** A file in /dev/shm, which need not exist. */
  | { is: 'shared'; name: string };

const text = (data: Uint8Array): Item => ({ is: 'file', target: { kind: 'text', data, position: 0 } });
const link = (to: string) => (): Item => ({ is: 'link', text: to });
const pty = (key: number, isMaster: boolean) => (): Item => ({
  is: 'file',
  target: { kind: 'pty', pty: key, isMaster },
});
const overlay = (path: string, entries: Entries): Item => ({ is: 'folder', entries, overlay: path });

/** The path that a file has now. */
export function pathOfFile({ files }: Process, file: number): string {
  const { path, isRemoved } = files.get(file);
  return files.handle(file).currentPath?.() ?? (isRemoved ? `${path} (deleted)` : path);
}

export function workingPath(process: Process): string {
  const { folder, workingFolder } = process.state;
  return folder ? pathOfFile(process, folder) : workingFolder;
}

/** What /proc/self/fd says that a description is. */
export function nameOf(process: Process, description: Description): string {
  if ('file' in description && description.file) return pathOfFile(process, description.file);
  switch (description.kind) {
    case 'directory':
      return description.path!;
    case 'device':
      return `/dev/${description.name}`;
    case 'host':
      return process.kernel.descriptions.hostStreams.get(description.key)!.name();
    case 'stream':
      return process.kernel.streams.isTerminal(description) ? '/dev/tty' : `pipe:[${1 + description.stream}]`;
    case 'pty':
      return description.isMaster ? '/dev/ptmx' : `/dev/pts/${process.kernel.ptys.get(description.pty).number}`;
    case 'pipe':
      return `pipe:[${0x1000 + description.pipe}]`;
    case 'socket':
      return `socket:[${0x1000 + description.socket}]`;
    case 'memory':
      return description.name;
    default: {
      const names: Record<string, string> = {
        event: 'eventfd',
        timer: 'timerfd',
        signals: 'signalfd',
        epoll: 'eventpoll',
        process: 'pidfd',
      };
      if (description.kind === 'inotify') return 'anon_inode:inotify';
      return `anon_inode:[${names[description.kind] ?? description.kind}]`;
    }
  }
}

function processFolder(process: Process, thread: Thread | undefined): Item {
  const { descriptors, state } = process;
  const each = <T>(list: T[], name: (one: T) => number, item: (one: T) => Item): Item => ({
    is: 'folder',
    entries: Object.fromEntries(list.map((one) => [name(one), () => item(one)])),
  });
  const opened = (fd: number): Item => ({
    is: 'link',
    text: nameOf(process, descriptors.get(fd)),
    to: descriptors.get(fd),
  });
  const texts = Object.entries(PROCESS_TEXTS).map(([name, make]) => [name, () => text(make(process, thread))]);
  const entries: Entries = {
    ...Object.fromEntries(texts),
    cwd: () => ({ is: 'link', text: workingPath(process) }),
    exe: () => ({ is: 'link', text: state.path, to: process.kernel.outside?.unprefixed(state.path) ?? state.path }),
    fd: () => each(descriptors.numbers, Number, opened),
    fdinfo: () => each(descriptors.numbers, Number, (fd) => text(descriptorText(process, fd))),
    root: link('/'),
    task: () =>
      each(
        process.threads,
        ({ id }) => id,
        (one) => processFolder(process, one),
      ),
  };
  if (process.kernel.options.linuxCalls !== 1) return { is: 'folder', entries };
  return { is: 'folder', entries: Object.fromEntries(FIRST_RELEASE_NAMES.map((name) => [name, entries[name]])) };
}

function rootOf(process: Process): Item {
  const { kernel, id, scheduler } = process;
  const dev = (): Item =>
    overlay('/dev', {
      ...Object.fromEntries(
        DEVICES.map((name) => [name, (): Item => ({ is: 'file', target: { kind: 'device', name } })]),
      ),
      ...Object.fromEntries(['stdin', 'stdout', 'stderr'].map((name, fd) => [name, link(`/proc/self/fd/${fd}`)])),
      fd: link('/proc/self/fd'),
      shm: () =>
        overlay(
          '/dev/shm',
          Object.fromEntries(kernel.nodes.state.shared.map(({ name }) => [name, () => text(new Uint8Array(0))])),
        ),
      ptmx: pty(0, true),
      pts: () =>
        overlay('/dev/pts', {
          ...Object.fromEntries(kernel.ptys.named().map(({ key, number }) => [number, pty(key, false)])),
          ptmx: pty(0, true),
        }),
      tty() {
        const own = kernel.ptys.controlling(process);
        if (own || process.state.session !== kernel.firstSession) return pty(own?.hasMaster ? own.key : 0, false)();
        const stream = ([2, 1, 0] as const).find((number) => kernel.streams.kinds[number] === 'terminal');
        if (stream !== undefined) return { is: 'file', target: { kind: 'stream', stream } };
        return kernel.outside ? undefined : pty(0, false)();
      },
    });
  const systemTexts = (): Entries =>
    Object.fromEntries(Object.entries(SYSTEM_TEXTS).map(([name, make]) => [name, () => text(utf8(make(process)))]));
  const proc = (): Item =>
    overlay('/proc', {
      ...Object.fromEntries(
        kernel
          .all()
          .map((one) => [
            one.id,
            () => processFolder(one, one.threads.find((thread) => thread.id === one.id) ?? one.threads[0]),
          ]),
      ),
      ...(!kernel.outside && kernel.options.linuxCalls !== 1 && systemTexts()),
      cpuinfo: () => text(utf8(CPU_INFO)),
      self: link(`${id}`),
      'thread-self': link(`${id}/task/${scheduler.current.id}`),
    });
  const firstCpu = (): Item => text(utf8('0\n'));
  const cpu = (): Item => overlay('/sys/devices/system/cpu', { online: firstCpu, possible: firstCpu });
  const system = (): Item => overlay('/sys/devices/system', { cpu });
  const sys = (): Item => overlay('/sys', { devices: () => overlay('/sys/devices', { system }) });
  return overlay('/', { dev, proc, sys });
}

export const isSpecial = (path: string): boolean => SPECIAL.test(path);

export function locate(process: Process, path: string, follow: boolean): Place {
  if (!isSpecial(path)) return path;
  const { fileSystem, kernel } = process;
  const exists = (folder: string): boolean => unlessFailing(() => fileSystem.lookUp(folder, true)) !== undefined;
  const names = path.split('/');
  let trail = [{ path: '/', item: rootOf(process) }];
  for (let name, links = 0; (name = names.shift()) !== undefined;) {
    const { path: folder, item } = trail.at(-1)!;
    if (item.is !== 'folder') return fail('ENOTDIR');
    if (name === '..' && trail.length > 1) trail.pop();
    if (name === '' || name === '.' || name === '..') continue;
    const here = childPath(folder, name);
    const rest = (start: string): string => [start, ...names].join('/');
    if (folder === '/dev/shm') {
      if (exists(folder)) return rest(here);
      return names.length > 0 ? fail('ENOENT') : name.length > 255 ? fail('ENAMETOOLONG') : { is: 'shared', name };
    }
    const child = Object.hasOwn(item.entries, name) ? item.entries[name]() : undefined;
    if (!child && item.overlay) return rest(here);
    const isHosts = kernel.outside && /^\/proc\/\d+(\/task\/\d+)?$/.test(folder) && SAME_FOR_ALL.test(name);
    if (!child) return isHosts ? rest(`/proc/self/${name}`) : fail('ENOENT');
    if (child.is !== 'link' || (!follow && names.length === 0)) {
      trail.push({ path: here, item: child });
    } else if (++links > MAX_LINKS) {
      fail('ELOOP');
    } else if (typeof child.to === 'string') {
      return rest(child.to);
    } else if (child.to && names.length === 0) {
      return { is: 'open', description: child.to };
    } else {
      if (child.text.startsWith('/') && !isSpecial(child.text))
        return rest(kernel.outside?.unprefixed(child.text) ?? child.text);
      if (child.to && !child.text.startsWith('/')) fail('ENOTDIR');
      names.unshift(...child.text.split('/'));
      if (child.text.startsWith('/')) trail = trail.slice(0, 1);
    }
  }
  const { path: found, item } = trail.at(-1)!;
  return item.is === 'folder' && item.overlay && exists(found) ? found : { ...item, path: found };
}

/** Acts on what a path leads to, even by way of a link in the file system that points to one of these files. */
export function atPlace<T>(process: Process, path: string, follow: boolean, action: (place: Place) => T): T {
  const place = locate(process, path, follow);
  try {
    return action(place);
  } catch (error) {
    const { lastMissing } = process.fileSystem;
    if (!(error instanceof CallError) || typeof place !== 'string' || !lastMissing || isSpecial(place)) throw error;
    const other = locate(process, lastMissing, follow);
    if (other === lastMissing) throw error;
    return action(other);
  }
}
