// Signals as Linux numbers them on MIPS, which follows IRIX rather than x86.

// prettier-ignore
export const Signal = {
  SIGHUP: 1, SIGINT: 2, SIGQUIT: 3, SIGILL: 4, SIGTRAP: 5, SIGABRT: 6, SIGEMT: 7, SIGFPE: 8, SIGKILL: 9, SIGBUS: 10,
  SIGSEGV: 11, SIGSYS: 12, SIGPIPE: 13, SIGALRM: 14, SIGTERM: 15, SIGUSR1: 16, SIGUSR2: 17, SIGCHLD: 18, SIGPWR: 19,
  SIGWINCH: 20, SIGURG: 21, SIGIO: 22, SIGSTOP: 23, SIGTSTP: 24, SIGCONT: 25, SIGTTIN: 26, SIGTTOU: 27,
  SIGVTALRM: 28, SIGPROF: 29, SIGXCPU: 30, SIGXFSZ: 31,
} as const;

/** Signals from here on are queued; of the others, one of a kind can be pending. */
export const FIRST_REAL_TIME = 32;
export const LAST_SIGNAL = 128;

/** Values of `si_code`. */
// prettier-ignore
export const Cause = {
  SI_USER: 0, SI_KERNEL: 0x80, SI_QUEUE: -1, SI_TIMER: -3, SI_MESGQ: -4, SI_TKILL: -6,
  ILL_ILLOPC: 1, TRAP_BRKPT: 1, SEGV_MAPERR: 1, SEGV_ACCERR: 2, BUS_ADRALN: 1, BUS_ADRERR: 2,
  FPE_INTDIV: 1, FPE_INTOVF: 2, FPE_FLTDIV: 3, FPE_FLTOVF: 4, FPE_FLTUND: 5, FPE_FLTRES: 6, FPE_FLTINV: 7,
  FPE_FLTUNK: 14, CLD_EXITED: 1, CLD_KILLED: 2, CLD_STOPPED: 5, CLD_CONTINUED: 6,
} as const;

export interface SignalInfo {
  signal: number;
  code: number;
  /** The first words of the union in `siginfo_t`: an address; or a sender or timer, and then a value. */
  fields: number[];
}

export const fromKernel = (signal: number): SignalInfo => ({ signal, code: Cause.SI_KERNEL, fields: [] });

export const SIGINFO_WORDS = 32;

/** MIPS has `si_code` before `si_errno`. */
export function signalInfoWords({ signal, code, fields }: SignalInfo): number[] {
  const words = [signal, code, 0, ...fields];
  return Array.from({ length: SIGINFO_WORDS }, (_, i) => words[i] ?? 0);
}

/** The signals' numbers. A set is replaced, never changed. */
export type SignalSet = readonly number[];

export const SIGSET_WORDS = LAST_SIGNAL / 32;

/** No set holds the two signals that cannot be blocked. */
export function setFromWords(words: readonly number[]): SignalSet {
  const set = [];
  for (let word = 0; word < SIGSET_WORDS; word++) {
    for (let bits = words[word]; bits; bits &= bits - 1) {
      const signal = 32 * (word + 1) - Math.clz32(bits & -bits);
      if (isCatchable(signal)) set.push(signal);
    }
  }
  return set;
}

export function setToWords(set: SignalSet): number[] {
  const words = new Array<number>(SIGSET_WORDS).fill(0);
  for (const signal of set) words[(signal - 1) >>> 5] |= 1 << (signal - 1);
  return words;
}

export function union(first: SignalSet, second: SignalSet): SignalSet {
  return [...new Set([...first, ...second])];
}

export function isCatchable(signal: number): boolean {
  return signal !== Signal.SIGKILL && signal !== Signal.SIGSTOP;
}

const among =
  (...names: (keyof typeof Signal)[]) =>
  (signal: number): boolean =>
    names.some((name) => Signal[name] === signal);

export const isIgnoredByDefault = among('SIGCHLD', 'SIGWINCH', 'SIGURG', 'SIGCONT');
export const stopsByDefault = among('SIGSTOP', 'SIGTSTP', 'SIGTTIN', 'SIGTTOU');

/** The signals after which Linux would leave a core dump. */
// prettier-ignore
export const dumpsCore = among(
  'SIGQUIT', 'SIGILL', 'SIGTRAP', 'SIGABRT', 'SIGEMT', 'SIGFPE', 'SIGBUS', 'SIGSEGV', 'SIGSYS', 'SIGXCPU', 'SIGXFSZ',
);

export function signalNamed(name: string): number | undefined {
  return Object.hasOwn(Signal, name) ? Signal[name as keyof typeof Signal] : undefined;
}

export function signalName(signal: number): string {
  return Object.entries(Signal).find(([, number]) => number === signal)?.[0] ?? `signal ${signal}`;
}
