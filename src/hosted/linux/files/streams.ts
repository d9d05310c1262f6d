import type { GuestConsole } from '../../../machine/console.js';
import { FileType, syntheticStatus } from '../../host-files.js';
import type { Kernel } from '../kernel.js';
import type { Process } from '../process.js';
import { Signal } from '../signal-numbers.js';
import { bufferOperations, Open, Poll, READABLE, type Description, type FileOperations } from './file.js';
import { brokenPipe, PIPE_CAPACITY } from './pipes.js';
import type { Terminal } from './terminal.js';

/** What a standard stream seems to be. Only the input can be a `file`, and the console must be given it in one piece. */
export type StreamKind = 'terminal' | 'pipe' | 'file';

export type StreamKinds = readonly [input: StreamKind, output: StreamKind, error: StreamKind];

/** The standard streams, which lead to the machine's console. */
export class Streams {
  private readonly console: GuestConsole;
  /** Whether the write in progress has found its reader gone. */
  private isBroken = false;

  constructor(
    private readonly kernel: Kernel,
    readonly terminal: Terminal,
    readonly kinds: StreamKinds,
  ) {
    this.console = kernel.machine.console;
    // If the first process would only die of it, the face has more to say.
    this.console.onBroken = () =>
      (this.isBroken = kernel.current !== kernel.first || !kernel.first.signals.isFatal(Signal.SIGPIPE));
  }

  /** The process group that the terminal's signals go to. */
  get foreground(): number {
    return this.kernel.state.foreground || this.kernel.first.state.group;
  }

  /** Gives the first process the host's descriptors, and the console for any standard stream that is not among them. */
  openFirst({ descriptors, files }: Process): void {
    const { descriptions, outside } = this.kernel;
    for (const stream of [0, 1, 2] as const) {
      const access = this.kinds[stream] === 'terminal' ? Open.readWrite : stream ? Open.writeOnly : Open.readOnly;
      if (!outside?.inherited.some(({ fd }) => fd === stream))
        descriptors.put(descriptions.create({ kind: 'stream', stream }, access).key, false, stream);
    }
    for (const one of outside?.inherited ?? []) {
      const { read, write, append } = one.options;
      const flags = (write ? (read ? Open.readWrite : Open.writeOnly) : Open.readOnly) | (append ? Open.append : 0);
      const { key } =
        'stream' in one
          ? descriptions.createForHost(one.stream, flags)
          : descriptions.create({ kind: 'file', file: files.adopt(one.file, one.file.path, one.options) }, flags);
      descriptors.put(key, false, one.fd);
    }
    descriptions.state.outputs = [1, 2].map((fd) => descriptors.get(fd).key);
  }

  isTerminal(description: Description): boolean {
    if (description.kind === 'host') return this.kernel.descriptions.hostStreams.get(description.key)!.isTerminal;
    return description.kind === 'stream' && this.kinds[description.stream] === 'terminal';
  }

  /** Whether reading a description takes the console's input. */
  isInput(description: Description): boolean {
    return description.kind === 'stream' && (description.stream === 0 || this.isTerminal(description));
  }

  operations(process: Process, stream: 0 | 1 | 2): FileOperations {
    const { console, kinds } = this;
    if (stream === 0 && kinds[0] === 'file' && console.state.ended)
      return bufferOperations(console.state.input, console.state, 1);
    const write = (data: Uint8Array): number => {
      this.isBroken = false;
      console.write(data, stream || this.terminal.screen);
      return this.isBroken ? brokenPipe(process) : data.length;
    };
    if (kinds[stream] === 'terminal') {
      const status = syntheticStatus(FileType.character | 0o620, 4);
      return { status: () => status, write, ...(kinds[0] === 'terminal' && this.terminal.operations()) };
    }
    const status = syntheticStatus(FileType.fifo | 0o600, 1 + stream);
    if (stream !== 0) return { status: () => status, write, poll: () => Poll.out };
    // The host cannot look into a pipe without reading from it.
    const available = (wanted: number): number => (console.want(wanted), console.available);
    return {
      status: () => status,
      read: (length) => (available(length) > 0 || console.state.ended ? console.take(length) : undefined),
      poll: () => (available(1) > 0 ? READABLE : 0) | (console.state.ended ? Poll.hangUp : 0),
      changes: () => console.state.position + console.state.input.length,
      available: () => available(PIPE_CAPACITY),
    };
  }
}
