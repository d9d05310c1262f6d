// Our monitor as QEMU's users know theirs: on a device of its own, beside a machine that goes on running.
import type { RunControl } from '../../../debug/control.js';
import type { MonitorCommand } from '../../../debug/monitor/command.js';
import { utf8 } from '../../../machine/bytes.js';
import { InputError } from '../../../machine/errors.js';
import { createMonitor } from '../../../session/monitor-commands.js';
import type { Session } from '../../../session/session.js';
import { qemuVersion } from '../qemu-version.js';

const PROMPT = '(qemu) ';
const LONGEST_LINE = 4096;

/** What `info` stands for. */
const TOPICS: Record<string, string> = { registers: 'registers', tlb: 'tlb', mtree: 'bus', cpus: 'status' };

/** To QEMU, a guest that is stuck is still running. */
function statusOf({ status, halt }: RunControl): string {
  return status !== 'ended' ? status : halt.reason === 'stuck' ? 'running' : 'paused (shutdown)';
}

/** QEMU's names for what our own commands do. */
export function qemuCommands(session: Session): MonitorCommand[] {
  const { control } = session.steer();
  const info = ([topic]: string[]): string[] | Promise<string[]> => {
    if (topic === 'version') return [qemuVersion()];
    if (topic === 'status') return [`VM status: ${statusOf(control)}`];
    if (Object.hasOwn(TOPICS, topic)) return createMonitor(session).execute(TOPICS[topic]);
    throw new InputError(`info takes status, version, ${Object.keys(TOPICS).join(', ')}`);
  };
  const reset = async (): Promise<string[]> => {
    const wasRunning = control.status === 'running';
    await control.reset();
    if (wasRunning) session.steer().inBackground(control.resume());
    return [];
  };
  return [
    { name: 'info', usage: 'TOPIC', help: "as in QEMU's monitor", run: info },
    { name: 'stop', help: 'pause the machine', run: () => control.pause().then(() => []) },
    { name: 'system_reset', help: 'reset the machine, which goes on if it was running', run: reset },
  ];
}

/** It steers the session only from its first command, so that a monitor which nobody uses costs nothing. */
export class ServedMonitor {
  private line = '';
  private work: Promise<void> = Promise.resolve();

  constructor(
    private readonly session: Session,
    private readonly write: (data: Uint8Array) => void,
    private readonly lineEnd: string,
  ) {}

  greet(): void {
    this.line = '';
    this.print([`QEMU ${qemuVersion()} monitor - type 'help' for more information`]);
  }

  receive(data: Uint8Array): void {
    const lines = (this.line + new TextDecoder().decode(data)).replaceAll('\0', '').split(/\r\n?|\n/);
    this.line = lines.pop()!.slice(0, LONGEST_LINE);
    for (const line of lines) {
      // A web page can reach a port too, and must not get as far as the commands in its body.
      if (/ HTTP\/\d/.test(line)) return void (this.line = '');
      this.work = this.work.then(async () => this.print(await this.execute(line.trim())));
      this.session.steer().inBackground(this.work);
    }
  }

  private async execute(line: string): Promise<string[]> {
    const steering = this.session.steer();
    await steering.started;
    if (steering.isOver) return [];
    if (/^(c|cont|continue)$/.test(line)) return (steering.inBackground(steering.control.resume()), []);
    // As in `x /8wx ADDRESS` and `x/4i ADDRESS`.
    const [, command, count, format, address] = /^(xp?)\s*\/(\d*)([a-z]*)\s+(.+)$/.exec(line) ?? [];
    const ours = !command ? line : `${format.includes('i') ? 'disassemble' : command} ${address} ${count || 1}`;
    return createMonitor(this.session).execute(ours);
  }

  private print(lines: string[]): void {
    if (!this.session.steering?.isOver) this.write(utf8(lines.map((line) => line + this.lineEnd).join('') + PROMPT));
  }
}
