// The library's public face. Every name here is a promise, and this file imports nothing so that none leaks in.

/** A path, a `file:` URL, or the contents. */
export type FileSource = string | { readonly href: string } | Uint8Array;

/** An address, or the name of a symbol. */
export type Place = number | string;

/** A run ends at the first of these, or when the guest does. */
export interface Until {
  /** Before the instruction at this place, or at any of these. */
  at?: Place | readonly Place[];
  /** As soon as what this run has printed holds the text, or its last 4096 characters or so match the pattern. */
  prints?: string | RegExp;
  instructions?: number;
  /** On the wall clock. */
  seconds?: number;
}

export interface RunResult {
  /** One of `Until`'s; or the guest ended (`exit`), can never go on (`stuck`), or was paused. More may be added. */
  reason: 'at' | 'prints' | 'instructions' | 'seconds' | 'exit' | 'stuck' | 'paused';
  /** With `exit`: the status that the command would end with. */
  status?: number;
  /** Why the guest is stuck, or how it crashed. */
  message?: string;
  /** What this run printed on the console or stdout, as UTF-8. */
  output: string;
  /** What a program with no kernel printed on stderr. */
  errorOutput: string;
}

/** By the manuals' names, in any case. Values are unsigned 32-bit numbers. */
export interface Registers {
  readonly names: readonly string[];
  /** A register, or one of its fields: `sp`, `Status`, `Status.EXL`, `psr.PIL`. */
  get(name: string): number;
  set(name: string, value: number): void;
}

/** RAM and ROM, without side effects: nothing faults, and devices are out of reach. */
export interface AddressSpace<Address = Place> {
  read(address: Address, length: number): Uint8Array;
  write(address: Address, data: Uint8Array): void;
  /** Unsigned, in the guest's byte order. */
  readWord(address: Address): number;
  writeWord(address: Address, value: number): void;
}

export interface Events {
  /** `stream` is 1 for the console or stdout, and 2 for stderr. */
  output: { data: Uint8Array; stream: 1 | 2 };
  /** After each instruction. `faulted` says that it was left undone. */
  instruction: { pc: number; word: number; faulted: boolean };
  /** After each load or store by an instruction. A 64-bit one is told as two words. */
  memory: { access: 'load' | 'store'; address: number; physical: number; size: number; value: number };
  /** As each exception, trap or interrupt is taken. */
  exception: { name: string; kind: 'interrupt' | 'fault' | 'call'; pc: number; address?: number; message: string };
  /** Each line of the trace that the option `trace` asks for, as `--trace` writes it. */
  trace: { line: string };
  /** Something that the command would say on stderr. */
  warning: { message: string };
}

/** What `--stats` writes of the timing models that the options have switched on; docs/timing.md explains each figure. */
export interface Statistics {
  /** Fewer than the machine's, if timing is limited to a function. */
  timedInstructions: number;
  pipeline?: string;
  cycles?: number;
  cpi?: number;
  /** Cycles lost, by cause. */
  stalls?: Record<string, number>;
  branches: { conditional: number; taken: number; untaken: number; predictor?: string; mispredicted?: number };
  /** One for each configuration that there has been, with its settings and its other counts too. */
  caches?: {
    kind: 'unified' | 'instruction' | 'data';
    size: number;
    ways: number;
    block: number;
    accesses: number;
    hits: number;
    misses: number;
  }[];
  /** With `profile`, as are the next two. The most frequent come first. */
  opcodes?: Record<string, number>;
  functions?: { name: string; address: number; calls: number; instructions: number; cycles: number; misses: number }[];
  branchSites?: { address: number; executed: number; taken: number; mispredicted: number }[];
}

/** Registers of your own in the physical address space. */
export interface Device {
  /** Unique in the machine. Traces show it, and snapshots store `state` under it. */
  readonly name: string;
  readonly address: number;
  readonly size: number;
  /** What snapshots save and restore: numbers, booleans, strings, typed arrays, and arrays and objects of those. */
  readonly state?: object;
  load(offset: number, size: 1 | 2 | 4): number;
  store(offset: number, size: 1 | 2 | 4, value: number): void;
  /** Called when it is attached, and at each reset of the machine. */
  reset?(): void;
}

/** Fires once for each `set`. A reset of the machine cancels it. */
export interface Deadline {
  /** `time` is on the scale of `Machine.time`. */
  set(time: number): void;
  cancel(): void;
}

/** A machine does nothing except during `run`. A refusal of any argument is an `InputError`. */
export interface Machine {
  readonly isa: 'mips' | 'mips64' | 'sparc' | 'dlx' | 'tda1819';
  readonly endian: 'big' | 'little';
  /** The address of the next instruction. */
  readonly pc: number;
  /** Instructions begun since power-on. */
  readonly instructions: number;
  /** Nanoseconds since power-on, on the machine's clock. */
  readonly time: number;
  readonly registers: Registers;
  /** By virtual address, as the CPU would translate it now. */
  readonly memory: AddressSpace;
  readonly physicalMemory: AddressSpace<number>;

  run(until?: Until): Promise<RunResult>;
  /** Ends the run in progress, if there is one, after the current instruction. */
  pause(): void;
  /** Resets the CPU and the devices, and loads the guest again. */
  reset(): void;
  /** Ends any run, and releases the disk image and the host files that it holds. */
  close(): void;

  /** Queues input for the console. It waits there until the guest reads it. */
  type(input: string | Uint8Array): void;
  /** Gives a program with no kernel the end of its stdin. */
  endInput(): void;

  /** Copies an ELF file to its virtual addresses and learns its symbols. Returns its entry point. */
  load(file: FileSource): number;
  addressOf(symbol: string): number | undefined;
  /** Such as `main+0x24`. */
  symbolAt(address: number): string | undefined;
  /** The physical address, if there is one now, whatever the privilege level. */
  translate(address: Place): number | undefined;

  /** Returns the function that removes the listener. If a listener throws, `run` rejects with that error. */
  on<Name extends keyof Events>(name: Name, listener: (event: Events[Name]) => void): () => void;

  /** The figures so far; undefined if no timing model is on. */
  statistics(): Statistics | undefined;

  /** The whole machine, in the format of a snapshot file. */
  snapshot(): Uint8Array;
  /** Takes a snapshot of a machine that was made with the same options and devices. */
  restore(snapshot: Uint8Array): void;

  /** The device hides whatever was at its addresses. */
  attach(device: Device): void;
  /** One of the board's spare interrupt inputs. Call the result with the level whenever that may have changed. */
  interruptLine(number: number): (level: boolean) => void;
  /** A timer on the machine's clock. Its name must be unique, since snapshots store it. */
  deadline(name: string, fire: () => void): Deadline;
}
