// A program of the host's cannot open a pseudo-terminal of ours. It gets two pipes, which the process that stands in
// for it keeps joined to the terminal.
import { unlessFailing } from '../../errno.js';
import type { HostStream } from '../outside.js';
import type { Process } from '../process.js';
import { Poll, type Description } from './file.js';
import { PIPE_CAPACITY } from './pipes.js';
import { ptyOperations } from './ptys.js';

/** The host takes a write of this much whole or not at all. */
const PIPE_BUF = 4096;

type Ends = [reader: HostStream, writer: HostStream];

export class LentPty {
  private readonly input: Ends;
  private readonly output: Ends;
  private isInputOpen = true;
  /** What has been taken from one side, and not yet by the other. */
  private typed: Uint8Array | undefined;
  private printed: Uint8Array | undefined;

  constructor(
    private readonly process: Process,
    readonly slave: Description<'pty'>,
    isStdin: boolean,
  ) {
    [this.input, this.output] = process.kernel.outside!.makePipes(2);
    if (!isStdin) this.endInput();
    process.kernel.descriptions.hold(slave.key);
  }

  /** A pipe goes one way, so only stdin can be read. */
  lend(fd: number): number {
    return (fd === 0 ? this.input[0] : this.output[1]).lend();
  }

  /** Moves what it can each way. Returns whether some output has yet to find room. */
  relay(): boolean {
    const terminal = ptyOperations(this.process, this.slave);
    while (this.isInputOpen && (this.typed ??= unlessFailing(() => terminal.read!(PIPE_BUF)))) {
      if (this.typed.length === 0) this.endInput();
      else if (this.input[1].write(this.typed) === undefined) break;
      this.typed = undefined;
    }
    const hasHungUp = (terminal.poll!() & Poll.hangUp) !== 0;
    if (hasHungUp) this.endInput();
    // A program that prints without end must not keep the others from their turn.
    for (let pieces = 0; pieces <= PIPE_CAPACITY / PIPE_BUF; pieces++) {
      if (!(this.printed ??= this.output[0].read(PIPE_BUF))) return false;
      const count = hasHungUp ? this.printed.length : terminal.write!(this.printed);
      if (count === undefined) break;
      this.printed = count < this.printed.length ? this.printed.subarray(count) : undefined;
    }
    return true;
  }

  /** What the program has not read is for the terminal's next reader. */
  close(): void {
    const { ptys, descriptions } = this.process.kernel;
    const pty = ptys.get(this.slave.pty);
    for (const unread of [this.typed, this.input[0].read(PIPE_CAPACITY)])
      if (unread) ptys.disciplineOf(pty).giveBack(unread);
    ptys.changed(pty);
    this.endInput();
    for (const stream of [this.input[0], ...this.output]) stream.close();
    descriptions.release(this.slave.key);
  }

  private endInput(): void {
    if (this.isInputOpen) this.input[1].close();
    this.isInputOpen = false;
  }
}
