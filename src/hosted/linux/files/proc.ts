// The texts of /proc.
import { PAGE_SIZE } from '../../../machine/arena.js';
import { utf8 } from '../../../machine/bytes.js';
import { hex } from '../../../machine/text.js';
import { encodeName } from '../../names.js';
import { hasMark, Mark, pageDown, Protection, STACK_TOP, USER_END, type Region } from '../memory/layout.js';
import type { Process } from '../process.js';
import type { Thread } from '../scheduler.js';
import { SIG_IGN } from '../signal-frame.js';
import { setToWords, type SignalSet } from '../signal-numbers.js';
import { ticks } from '../time.js';
import { Open } from './file.js';

export const CPU_INFO = 'system type\t\t: mipsbox\nprocessor\t\t: 0\ncpu model\t\t: MIPS 24Kf\n\n';

const digits = (value: number): string => hex(value).slice(2);

function mapsLine({ start, end, protection, name, backing }: Region): string {
  const letter = (bit: number, shown: string): string => (protection & bit ? shown : '-');
  const access = letter(Protection.read, 'r') + letter(Protection.write, 'w') + letter(Protection.execute, 'x');
  const place = `${backing && backing.shared ? 's' : 'p'} ${digits(backing ? start - backing.origin : 0)} 00:00 0`;
  return `${digits(start)}-${digits(end)} ${access}${place}${name && `          ${name}`}\n`;
}

const kilobytes = (bytes: number): string => `${String(bytes / 1024).padStart(8)} kB`;
const lockedIn = (region: Region): number => (hasMark(region, Mark.locked) ? region.end - region.start : 0);

const listed = (fields: object): string =>
  Object.entries(fields)
    .map(([name, value]) => `${name}:\t${value}\n`)
    .join('');

function smapsEntry({ space }: Process, region: Region): string {
  let resident = 0;
  space.pages.each(region.start, region.end, () => (resident += PAGE_SIZE));
  const [Size, Rss, Locked] = [region.end - region.start, lockedIn(region) || resident, lockedIn(region)].map(
    kilobytes,
  );
  return mapsLine(region) + listed({ Size, Rss, Locked });
}

const mappings = (process: Process, entry: (region: Region) => string): Uint8Array =>
  encodeName(process.state.space ? process.space.regions.map(entry).join('') : '');

/** A file of /proc/PID/fdinfo. */
export function descriptorText({ descriptors, files }: Process, fd: number): Uint8Array {
  const description = descriptors.get(fd);
  const pos =
    description.kind === 'file' ? files.tell(description.file) : 'position' in description ? description.position : 0;
  const flags = description.flags | (descriptors.descriptor(fd).closeOnExec ? Open.closeOnExec : 0);
  return utf8(
    listed({ pos, flags: `0${flags.toString(8)}`, ...(description.kind === 'process' && { Pid: description.pid }) }),
  );
}

function strings(process: Process, which: 0 | 1): Uint8Array {
  const { state, kernel } = process;
  if (!state.space) return new Uint8Array(0);
  const { space } = process;
  const [start, end] = space.state.strings.slice(which);
  // A snapshot of the first release does not say where they are.
  if (start === 0 && which === 0) return utf8(kernel.options.argv.map((argument) => `${argument}\0`).join(''));
  return space.peek(start, end - start) ?? new Uint8Array(0);
}

/** The bytes that it has mapped and has locked, and the pages that it has touched. */
function sizesOf(process: Process): { mapped: number; locked: number; resident: number } {
  const sizes = { mapped: 0, locked: 0, resident: 0 };
  if (!process.state.space) return sizes;
  for (const region of process.space.regions) {
    sizes.mapped += region.end - region.start;
    sizes.locked += lockedIn(region);
  }
  process.space.pages.each(0, USER_END, () => sizes.resident++);
  return sizes;
}

function condition({ state }: Process, thread: Thread | undefined): string {
  if (!thread) return 'Z (zombie)';
  return state.isStopped ? 'T (stopped)' : thread.wait ? 'S (sleeping)' : 'R (running)';
}

function stat(process: Process, thread: Thread | undefined): string {
  const { parent, group, session, cpuTime, childrenTime, nice } = process.state;
  const { mapped, resident } = sizesOf(process);
  const fields = [
    ...[thread?.id ?? process.id, `(${thread?.name ?? ''})`, condition(process, thread)[0], parent, group, session],
    ...[0, -1, 0, 0, 0, 0, 0, ticks(cpuTime), 0, ticks(childrenTime), 0, 20 + nice, nice, process.threads.length],
    ...[0, 0, mapped, resident, USER_END - 1, 0, 0, STACK_TOP, ...Array(24).fill(0)],
  ];
  return `${fields.join(' ')}\n`;
}

function status(process: Process, thread: Thread | undefined): string {
  const { parent, umask, credentials, signals } = process.state;
  const { mapped, locked, resident } = sizesOf(process);
  const set = (members: SignalSet): string => setToWords(members).reverse().map(digits).join('');
  const acting = (how: (handler: number) => boolean): string =>
    set(Object.entries(signals.actions).flatMap(([signal, { handler }]) => (how(handler >>> 0) ? Number(signal) : [])));
  const ids = (three: readonly number[]): string => [...three, three[1]].join('\t');
  const fields = {
    ...{ Name: thread?.name ?? '', Umask: umask.toString(8).padStart(4, '0'), State: condition(process, thread) },
    ...{ Tgid: process.id, Pid: thread?.id ?? process.id, PPid: parent, TracerPid: 0 },
    ...{ Uid: ids(credentials.user), Gid: ids(credentials.group), Groups: credentials.groups.join(' ') },
    ...{ VmSize: kilobytes(mapped), VmLck: kilobytes(locked), VmRSS: kilobytes(resident * PAGE_SIZE) },
    Threads: process.threads.length,
    ...{ SigBlk: set(thread?.blocked ?? []), SigIgn: acting((handler) => handler === SIG_IGN) },
    SigCgt: acting((handler) => handler > SIG_IGN),
  };
  return listed(fields);
}

// prettier-ignore
const LIMIT_NAMES = [
  'cpu time:seconds', 'file size:bytes', 'data size:bytes', 'stack size:bytes', 'core file size:bytes',
  'open files:files', 'address space:bytes', 'resident set:bytes', 'processes:processes', 'locked memory:bytes',
  'file locks:locks', 'pending signals:signals', 'msgqueue size:bytes', 'nice priority:', 'realtime priority:',
  'realtime timeout:us',
];

function limits({ state }: Process): string {
  const line = (...cells: string[]): string =>
    `${cells.map((cell, n) => cell.padEnd([25, 20, 20, 10][n])).join(' ')}\n`;
  const rows = state.limits.map((limit, resource) => {
    const [name, unit] = LIMIT_NAMES[resource].split(':');
    return line(`Max ${name}`, ...limit.map((value) => (value === Infinity ? 'unlimited' : String(value))), unit);
  });
  return line('Limit', 'Soft Limit', 'Hard Limit', 'Units') + rows.join('');
}

/** The files in a process's folder, or a thread's. */
export const PROCESS_TEXTS: Readonly<Record<string, (process: Process, thread: Thread | undefined) => Uint8Array>> = {
  auxv: ({ state }) => state.auxv,
  cmdline: (process) => strings(process, 0),
  comm: (_, thread) => utf8(`${thread?.name ?? ''}\n`),
  environ: (process) => strings(process, 1),
  limits: (process) => utf8(limits(process)),
  maps: (process) => mappings(process, mapsLine),
  smaps: (process) => mappings(process, (region) => smapsEntry(process, region)),
  stat: (process, thread) => utf8(stat(process, thread)),
  statm(process) {
    const { mapped, resident } = sizesOf(process);
    return utf8(`${mapped / PAGE_SIZE} ${resident} 0 0 0 ${mapped / PAGE_SIZE} 0\n`);
  },
  status: (process, thread) => utf8(status(process, thread)),
};

/** What `ps` and `free` need of a sandbox's /proc. Without a sandbox, these are the host's. */
export const SYSTEM_TEXTS: Readonly<Record<string, (process: Process) => string>> = {
  meminfo({ kernel: { spaces } }) {
    const free = kilobytes(Math.max(0, pageDown(spaces.limit) - spaces.frames.used * PAGE_SIZE));
    return listed({ MemTotal: kilobytes(pageDown(spaces.limit)), MemFree: free, MemAvailable: free });
  },
  stat({ kernel, machine: { clock } }) {
    const used = kernel.all().reduce((sum, { state }) => sum + state.cpuTime + state.childrenTime, 0);
    const times = `${ticks(used)} 0 0 ${ticks(Math.max(0, clock.now() - used))} 0 0 0 0 0 0`;
    return `cpu  ${times}\ncpu0 ${times}\nbtime ${Math.floor(clock.state.startMs / 1000)}\n`;
  },
  uptime: ({ machine }) => `${(machine.clock.now() / 1e9).toFixed(2)} 0.00\n`,
};
