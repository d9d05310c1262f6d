import type { Elf } from '../../formats/elf.js';
import type { Deadline } from '../../machine/clock.js';
import type { Machine, Part } from '../../machine/machine.js';
import type { Stop } from '../../machine/stop.js';
import { fail } from '../errno.js';
import type { FileSystem } from '../file-system.js';
import { OpenFiles } from '../open-files.js';
import type { HostedOptions } from '../options.js';
import { LinuxCpu } from './cpu.js';
import { describeDeadlock } from './crash.js';
import { systemCall } from './dispatch.js';
import { Ending } from './ending.js';
import { AsyncIo } from './files/async-io.js';
import { Descriptions } from './files/descriptions.js';
import type { LentPty } from './files/lent-ptys.js';
import { Locks } from './files/locks.js';
import { Nodes } from './files/nodes.js';
import { Ptys } from './files/ptys.js';
import { Streams } from './files/streams.js';
import { Terminal } from './files/terminal.js';
import { Watches } from './files/watches.js';
import { HostSignals } from './host-signals.js';
import { PROCESS_ID } from './identity.js';
import { Ipc } from './ipc/ipc.js';
import { queueOperations } from './ipc/message-queues.js';
import { Libraries } from './libraries.js';
import type { Image } from './loader.js';
import { USER_END } from './memory/layout.js';
import { MemoryObjects } from './memory/objects.js';
import { Spaces } from './memory/spaces.js';
import type { LentSocket } from './net/lent-sockets.js';
import { Sockets } from './net/sockets.js';
import { socketOperations } from './net/transfer.js';
import type { HostProgram, Outside } from './outside.js';
import type { ProcessState } from './process-state.js';
import { Process } from './process.js';
import { Random } from './random.js';
import { MAX_DESCRIPTIONS } from './resources.js';
import { Scheduler } from './scheduler.js';
import { Signal } from './signal-numbers.js';
import { Alarms } from './timers.js';

/** A program that tries every number is not worth a line for each. */
const MOST_UNSUPPORTED = 100;

export interface KernelOptions extends HostedOptions {
  program: Elf;
}

/** All that a Linux program's processes share, and the way back from the kernel to their code. */
export class Kernel implements Part {
  readonly state = {
    processes: {} as Record<number, ProcessState>,
    /** How the first process ended. Others may outlive it. */
    result: false as Stop | false,
    /** The signal that ended it, or 0. The status cannot tell, since a program may exit with any. */
    killedBy: 0,
    /** When those that have outlived it are ended too. */
    graceEnd: Infinity,
    ended: false,
    /** The process group that has been given the terminal, or 0. */
    foreground: 0,
  };
  readonly cpu: LinuxCpu;
  readonly outside: Outside | undefined;
  readonly firstId: number;
  /** The session that the user's terminal controls. */
  readonly firstSession: number;
  readonly fileSystem: FileSystem;
  readonly files: OpenFiles<FileSystem>;
  readonly objects: MemoryObjects;
  readonly spaces: Spaces;
  readonly streams: Streams;
  readonly descriptions: Descriptions;
  readonly ptys: Ptys;
  readonly nodes: Nodes;
  readonly locks: Locks;
  readonly watches: Watches;
  readonly asyncIo: AsyncIo;
  readonly sockets: Sockets;
  readonly ipc: Ipc;
  readonly scheduler: Scheduler;
  readonly alarms: Alarms;
  readonly random: Random;
  /** For the kinds of description that are built on top of files/. */
  readonly operations = { socket: socketOperations, queue: queueOperations };
  readonly libraries = new Libraries(this);
  readonly hostSignals = new HostSignals(this);
  readonly ending = new Ending(this);
  /** The processes that have become programs of the host's, with how those ended. */
  readonly hostPrograms = new Map<number, { program: HostProgram; ptys: LentPty[]; ending?: number | string }>();
  readonly lentSockets = new Set<LentSocket>();
  private readonly deadline: Deadline;
  private readonly views = new Map<number, Process>();
  private readonly unsupportedCalls = new Map<string, number>();

  /** Adds itself and its parts to the machine. `images` are the first program and its dynamic loader. */
  constructor(
    readonly machine: Machine,
    readonly options: KernelOptions,
    readonly images: readonly Image[],
  ) {
    const { clock, console } = machine;
    const { outside, streams = ['pipe', 'pipe', 'pipe'] } = options;
    this.outside = outside;
    this.firstId = outside?.identity.pid ?? PROCESS_ID;
    this.firstSession = outside?.identity.session ?? PROCESS_ID;
    this.fileSystem = outside?.files ?? options.sandbox;
    options.sandbox.bindToOwner();
    clock.datesFromFirstRun = true;
    const ram = machine.addMemory('ram', machine.options.ramBytes);
    machine.bus.map('ram', 0, ram.size, ram);
    this.cpu = new LinuxCpu(machine, this);
    // Shared mappings go to their files before those are closed.
    machine.closers.push(() => this.objects.writeBackAll());

    this.files = new OpenFiles(machine, this.fileSystem, 0x1_0000 + MAX_DESCRIPTIONS);
    this.objects = machine.add('objects', new MemoryObjects(this));
    this.spaces = machine.add('spaces', new Spaces(this, ram, Math.min(options.memory ?? USER_END, USER_END)));
    const screen = streams[1] === 'terminal' ? 1 : 2;
    const toForeground = (signal: number): void => this.hostSignals.toForeground(signal);
    const terminal = new Terminal(console, screen, toForeground, options.linuxCalls === 1);
    this.streams = new Streams(this, machine.add('terminal', terminal), streams);
    this.descriptions = machine.add('descriptions', new Descriptions(this));
    this.ptys = machine.add('ptys', new Ptys(this));
    this.nodes = machine.add('nodes', new Nodes(this));
    this.locks = machine.add('locks', new Locks(this));
    this.watches = machine.add('watches', new Watches(this));
    this.asyncIo = machine.add('async-io', new AsyncIo(this));
    this.sockets = machine.add('sockets', new Sockets(this));
    this.ipc = machine.add('ipc', new Ipc(this));
    this.scheduler = machine.add('scheduler', new Scheduler(this));
    this.alarms = new Alarms(this);
    this.random = machine.add('random', new Random(clock.kind));
    machine.add('kernel', this);

    this.deadline = clock.deadline('scheduler', () => this.attend());
    console.inputListeners.add(() => this.deadline.set(0));
  }

  reset(): void {
    Object.assign(this.state, {
      processes: {},
      result: false,
      killedBy: 0,
      graceEnd: Infinity,
      ended: false,
      foreground: 0,
    });
    this.views.clear();
  }

  restored(): void {
    this.views.clear();
    this.machine.console.wakesGuest = this.awaitsHost();
    this.libraries.restored();
  }

  statistics(): object {
    return { unsupportedCalls: Object.fromEntries(this.unsupportedCalls) };
  }

  /** The process must exist. */
  process(id: number): Process {
    let process = this.views.get(id);
    if (!process) this.views.set(id, (process = new Process(this, id)));
    return process;
  }

  /** It may have ended, and not yet been waited for. */
  find(id: number): Process | undefined {
    return this.state.processes[id] && this.process(id);
  }

  all(): Process[] {
    return Object.keys(this.state.processes).map((id) => this.process(Number(id)));
  }

  forget({ id }: Process): void {
    delete this.state.processes[id];
    this.views.delete(id);
  }

  /** It is never forgotten. */
  get first(): Process {
    return this.process(this.firstId);
  }

  get current(): Process {
    return this.process(this.scheduler.current.pid);
  }

  /** Leaves the kernel: picks a thread, finishes the call that it slept in, and gives it its signals. */
  resume(): void {
    const { scheduler, cpu, state } = this;
    if (cpu.waiting) scheduler.charge();
    cpu.state.waiting = false;
    for (;;) {
      if (state.result) this.ending.review();
      if (state.ended) return;
      for (const socket of this.lentSockets) socket.relay();
      this.asyncIo.review();
      if (!scheduler.choose()) return this.idle();
      const thread = scheduler.current;
      const process = this.current;
      this.outside?.become(process.state.credentials);
      if (thread.wait) {
        systemCall(process);
        continue;
      }
      process.signals.deliver();
      if (state.ended || thread !== scheduler.current || thread.isStopped) continue;
      this.spaces.load(process.state.space);
      return this.arm(process.timers.nextOnCpu());
    }
  }

  /** Something has happened on the host, between two runs of the machine. */
  poke(): void {
    this.deadline.set(0);
    this.machine.wake();
  }

  /** Fails the current call. In a sandbox it says so the first time; without one, stderr is the program's alone. */
  unsupported(name: string): never {
    const count = this.unsupportedCalls.get(name) ?? 0;
    if (this.machine.repeating || (count === 0 && this.unsupportedCalls.size >= MOST_UNSUPPORTED)) fail('ENOSYS');
    this.unsupportedCalls.set(name, count + 1);
    if (count === 0 && !this.outside)
      this.machine.warn(`the system call ${name} is not supported, and fails with ENOSYS`);
    return fail('ENOSYS');
  }

  /** Time has passed, or input has come. */
  private attend(): void {
    if (this.state.ended) return;
    const now = this.machine.clock.now();
    const { console } = this.machine;
    const hasInput = console.available > 0 || console.state.ended;
    if (this.streams.kinds[0] === 'terminal') this.streams.terminal.receive();
    this.current.timers.expire(true);
    this.scheduler.wake(
      ({ until = Infinity, retryAt = Infinity, files }) =>
        Math.min(until, retryAt) <= now || (hasInput && files === 'input'),
    );
    this.resume();
  }

  /** Keys are looked at as they come, so a system call must not put off a deadline that they have set. */
  private arm(latest = Infinity): void {
    const hasKeys = this.streams.kinds[0] === 'terminal' && this.machine.console.available > 0;
    this.deadline.set(
      hasKeys ? 0 : Math.min(latest, this.scheduler.nextEvent(), this.state.graceEnd, this.asyncIo.nextLook),
    );
  }

  private idle(): void {
    const awaitsHost = (this.machine.console.wakesGuest = this.awaitsHost());
    this.scheduler.charge();
    this.cpu.wait();
    this.arm();
    if (awaitsHost || this.deadline.time !== Infinity || this.alarms.anySet) return;
    if (this.state.result) this.ending.finish();
    else this.machine.stop({ reason: 'stuck', message: describeDeadlock(this) });
  }

  private awaitsHost(): boolean {
    if (this.outside || this.hostSignals.areAwaited()) return true;
    if (this.machine.console.state.ended) return false;
    if (this.streams.kinds[0] === 'terminal' && this.all().some(({ signals }) => signals.isCaught(Signal.SIGINT)))
      return true;
    return this.scheduler.threads.some(({ wait }) => wait && wait.files === 'input');
  }
}
