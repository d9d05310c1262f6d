import type { GuestConsole, Stream } from '../../../machine/console.js';
import type { Part } from '../../../machine/machine.js';
import { Poll, READABLE, type FileOperations } from './file.js';
import { LineDiscipline, noInput, type TypedInput } from './line-discipline.js';
import { Input, patienceOf, usualSettings } from './termios.js';

const untouched = (): TypedInput => noInput(usualSettings(Input.utf8));

/** The user's terminal. In a sandbox the host's is raw, so echo, line editing and Ctrl-C are done here. */
export class Terminal implements Part {
  readonly state = untouched();
  readonly discipline: LineDiscipline;
  private readonly echoes: number[] = [];

  constructor(
    private readonly console: GuestConsole,
    /** The stream that leads to the screen, which stdout may not. */
    readonly screen: Stream,
    signal: (signal: number) => void,
    isBasic = true,
  ) {
    this.discipline = new LineDiscipline(this.state, {
      echo: (bytes) => this.echoes.push(...bytes),
      signal,
      isBasic,
    });
  }

  reset(): void {
    Object.assign(this.state, untouched());
  }

  /** Takes in what has been typed. */
  receive(): void {
    const { console } = this;
    for (const byte of console.take(Infinity)) this.discipline.type(byte);
    if (this.echoes.length > 0) console.write(Uint8Array.from(this.echoes.splice(0)), this.screen);
  }

  operations(): Omit<FileOperations, 'status'> {
    const { discipline } = this;
    const isReady = (length?: number): boolean => this.console.state.ended || discipline.isReady(length);
    return {
      read: (length) => (isReady(length) ? discipline.take(length) : undefined),
      poll: () => (isReady() ? READABLE : 0) | Poll.out,
      available: () => discipline.available,
      patience: () => patienceOf(discipline.settings),
    };
  }
}
