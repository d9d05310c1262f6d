// One run of a machine from the command line, whether it boots a kernel or hosts a program.
import { constants } from 'node:os';
import { isatty } from 'node:tty';
import /* defer */ * as trouble from '../debug/diagnosis/watch.js';
import type { LinuxCpu } from '../hosted/linux/cpu.js';
import type { Outside } from '../hosted/linux/outside.js';
import type { Stop } from '../machine/stop.js';
import { NodeHost } from '../node/host.js';
import { tuneV8 } from '../node/v8-flags.js';
import { Session, type Outlets } from '../session/session.js';
import type { Spec } from '../session/spec.js';
import { Status } from '../session/status.js';
import /* defer */ * as gdb from './gdb.js';
import /* defer */ * as hostSignals from './host-signals.js';
import { say } from './messages.js';
import /* defer */ * as monitors from './monitor.js';
import type { MonitorConsole } from './monitor.js';
import { streamKinds, Terminal, windowSize } from './terminal.js';
import /* defer */ * as web from './web.js';

export const STOPPING_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** What a stand-in's original does around a run. */
export interface Manner {
  /** The host through which it has read files of its own. */
  host?: NodeHost;
  /** Whether a debugger may come that no flag has asked for. */
  isAttended?: boolean;
  /** What a Linux program has in place of a sandbox. It may have taken the standard streams. */
  outside?: Outside;
  onPty?: Outlets['onPty'];
  /** Called before anything is printed. */
  prepare?(session: Session, terminal: Terminal): Promise<void>;
  /** Called when the debuggers' ports are open too, just before the run. */
  begin?(session: Session): void;
  /** Called after the reports. Returns the exit status. */
  conclude?(session: Session, stop: Stop, status: number): number;
}

/** Returns the exit status. */
export async function runInTerminal(spec: Spec, manner: Manner = {}): Promise<number> {
  const host = manner.host ?? new NodeHost();
  host.ledger.note(0);
  const { outside } = manner;
  const hasConsole = !outside?.inherited.some(({ fd }) => fd === 0);
  const streams = spec.web === undefined ? streamKinds(spec.monitor) : (['terminal', 'terminal', 'terminal'] as const);
  const session = new Session(spec.web === undefined ? spec : web.withReversibleClock(spec), host, {
    warn: say,
    onPty: manner.onPty,
    windowSize,
    columns: () => process.stderr.columns,
    outside,
    streams: spec.command === 'run' && hasConsole ? streams : undefined,
    isAttended: (spec.gdb ?? spec.web) !== undefined || spec.monitor || manner.isAttended || isatty(0),
  });
  const terminal = new Terminal(session);
  try {
    listenForSignals(session);
    await manner.prepare?.(session, terminal);
    await attachDebuggers(session, terminal);
    if (hasConsole) await terminal.open();
    if (isatty(2)) trouble.watchForTrouble(session.system, say);
    session.system.machine.isWatched = isatty(0) || spec.web !== undefined;
    session.system.cpu.engine.expectNoOthers();
    tuneV8(true);
    manner.begin?.(session);
    const stop = await session.run();
    terminal.close();
    const { status } = session.finish(stop);
    await host.drained();
    return manner.conclude?.(session, stop, status) ?? status;
  } finally {
    terminal.close();
    session.close();
  }
}

function listenForSignals(session: Session): void {
  const { spec, system } = session;
  const quit = (signal: NodeJS.Signals): void =>
    session.quit({ reason: 'exit', status: Status.signalled + constants.signals[signal] });
  // A recording would not have the signal; and for a debugger or a snapshot, it is how the user ends the session.
  const isKept =
    spec.monitor || [spec.gdb, spec.web, spec.save, spec.record, spec.replay].some((one) => one !== undefined);
  const isLinux = system.machine.parts.has('spaces');
  if (isLinux && !isKept) return hostSignals.forwardSignals((system.cpu as LinuxCpu).kernel, quit);
  for (const signal of STOPPING_SIGNALS) process.on(signal, () => quit(signal));
}

async function attachDebuggers(session: Session, terminal: Terminal): Promise<void> {
  const { spec } = session;
  let monitor: MonitorConsole | undefined;
  const openMonitor = (): void => void (monitor = new monitors.MonitorConsole(session, terminal));
  terminal.escapes.set('c', { help: 'opens the monitor', act: () => (monitor ? monitor.toggle() : openMonitor()) });
  if (spec.web !== undefined) await web.serveWeb(session, terminal);
  if (spec.gdb !== undefined) await gdb.serveGdb(session, spec.gdb);
  if (spec.monitor) openMonitor();
}
