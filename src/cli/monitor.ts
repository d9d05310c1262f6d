// The monitor on the standard streams: a prompt on a terminal, and otherwise a script.
import { createInterface, type Interface } from 'node:readline';
import { PassThrough } from 'node:stream';
import { isatty } from 'node:tty';
import type { Monitor } from '../debug/monitor/monitor.js';
import { haltLines } from '../debug/monitor/running.js';
import type { ConsoleInput } from '../machine/console.js';
import { InputError } from '../machine/errors.js';
import { writeMessage } from '../node/output.js';
import type { Session } from '../session/session.js';
import type { Steering } from '../session/steering.js';
import { createMonitor } from '../session/monitor-commands.js';
import type { Terminal } from './terminal.js';

const PROMPT = '(mipsbox) ';
const LARGEST_SCRIPT = 16 * 2 ** 20;

/** An empty line at the prompt repeats these. */
const REPEATABLE = /^\s*(s|si|sl|step|n|ni|nl|next|back)\b/;

export class MonitorConsole {
  private readonly steering: Steering;
  private readonly monitor: Monitor;
  private readonly isInteractive = isatty(0);
  private readonly keys = new PassThrough();
  private readonly editor: Interface;
  private readonly lines: AsyncIterator<string>;
  private scriptBytes = 0;
  private readonly release: () => void;

  /** Takes stdin, and serves it once the run has started. */
  constructor(
    private readonly session: Session,
    private readonly terminal: Terminal,
  ) {
    const steering = (this.steering = session.steer());
    this.monitor = createMonitor(session);
    const names = this.monitor.commands().map(({ name }) => name);
    this.editor = createInterface({
      input: this.keys,
      output: this.isInteractive ? process.stderr : undefined,
      terminal: this.isInteractive,
      prompt: PROMPT,
      completer: (line: string) => [names.filter((name) => name.startsWith(line)), line],
    });
    // As in a shell, Ctrl-C drops the line.
    this.editor.on('SIGINT', () => this.editor.write('', { ctrl: true, name: 'u' }));
    this.lines = this.editor[Symbol.asyncIterator]();
    terminal.diverted = this.take;
    steering.startsRunning = false;
    this.release = steering.hold();
    if (!this.isInteractive && this.isAlone) this.stopWhenStarved();
    steering.inBackground(steering.started.then(() => this.serve()));
  }

  /** Ctrl-A C goes back and forth between the guest and the prompt. */
  toggle(): void {
    if (!this.terminal.diverted) return this.steering.inBackground(this.steering.control.pause());
    this.editor.write('', { ctrl: true, name: 'u' });
    this.editor.write('continue\n');
  }

  private get isAlone(): boolean {
    const { gdb, web } = this.session.spec;
    return (gdb ?? web) === undefined;
  }

  /** Only a later line of the script could give the guest input, so waiting for some would be for ever. */
  private stopWhenStarved(): void {
    const { control } = this.steering;
    const { bound } = control;
    control.bound = (run) => (count) => {
      const result = bound(run)(count);
      if (result.reason !== 'idle' || result.until !== Infinity) return result;
      this.print(['the guest is waiting for input; `type` gives some, and `eof` ends it']);
      return { reason: 'paused' };
    };
  }

  private readonly take = (input: ConsoleInput): void => {
    if (input === 'end') return void this.keys.end();
    if (!this.isInteractive && (this.scriptBytes += input.length) > LARGEST_SCRIPT) {
      return this.steering.inBackground(Promise.reject(new InputError('a script for the monitor may be 16M at most')));
    }
    this.keys.write(input);
  };

  private async serve(): Promise<void> {
    const { steering, terminal, isInteractive } = this;
    const { control } = steering;
    const halt = await control.pause();
    if (isInteractive)
      this.print(['the monitor: `help` lists its commands, and `continue` leaves it', ...haltLines(control, halt)]);
    for (let previous = ''; !steering.isOver;) {
      if (isInteractive) this.editor.prompt();
      const { value: typed, done } = await this.lines.next();
      if (done) break;
      previous = isInteractive && typed.trim() === '' && REPEATABLE.test(previous) ? previous : typed;
      // While a command runs the machine, the keyboard is the guest's.
      if (isInteractive) terminal.diverted = undefined;
      const output = await this.monitor.execute(previous);
      terminal.diverted = this.take;
      if (!this.session.spec.monitor && control.halt.reason === 'exit' && !control.halt.message) break;
      if (!steering.isOver) this.print(output);
    }
    // A script may only prepare the machine for another debugger.
    if (isInteractive || this.isAlone) steering.leave();
    else this.release();
  }

  private print(lines: string[]): void {
    const text = lines.map((line) => `${line}\n`).join('');
    const { halt } = this.steering.control;
    if ('message' in halt && halt.message && text.includes(halt.message)) this.steering.told = halt;
    writeMessage(text);
  }
}
