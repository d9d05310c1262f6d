// prctl.
import { fail } from '../../errno.js';
import { LAST_CAPABILITY } from '../identity.js';
import type { Process } from '../process.js';
import { LAST_SIGNAL } from '../signal-numbers.js';
import { padded } from '../user-memory.js';

const THREAD_NAME_BYTES = 16;

// prettier-ignore
const Prctl = {
  PR_SET_PDEATHSIG: 1, PR_GET_PDEATHSIG: 2, PR_SET_NAME: 15, PR_GET_NAME: 16, PR_CAPBSET_READ: 23,
  PR_SET_CHILD_SUBREAPER: 36, PR_GET_CHILD_SUBREAPER: 37, PR_GET_TID_ADDRESS: 40, PR_SET_FP_MODE: 45,
  PR_GET_FP_MODE: 46,
} as const;

/** What a process can set and get, to no other effect. For a strict one, arguments that are not used must be 0. */
const SETTINGS = [
  { name: 'dumpable', get: 3, set: 4, usual: 1, least: 0, most: 1 },
  { name: 'keepsCapabilities', get: 7, set: 8, usual: 0, least: 0, most: 1 },
  { name: 'timerSlack', get: 30, set: 29, usual: 50_000, least: 0, most: Infinity },
  { name: 'noNewPrivileges', get: 39, set: 38, usual: 0, least: 1, most: 1, isStrict: true },
  { name: 'noHugePages', get: 42, set: 41, usual: 0, least: 0, most: 1, isStrict: true },
];

function useSetting({ state }: Process, option: number, argument: number, next: number): number {
  const { name, get, usual, least, most, isStrict } =
    SETTINGS.find((one) => option === one.get || option === one.set) ?? fail('EINVAL');
  if (isStrict && (next || (option === get && argument))) fail('EINVAL');
  if (option === get) return state.settings?.[name] ?? usual;
  if (argument < least || argument > most) fail('EINVAL');
  state.settings = { ...state.settings, [name]: most === Infinity ? argument || usual : argument };
  return 0;
}

export function prctl(process: Process, option: number, argument: number, next: number): number {
  const { memory, scheduler, cpu, state } = process;
  switch (option) {
    case Prctl.PR_SET_NAME:
      scheduler.current.name = new TextDecoder().decode(memory.string(argument, THREAD_NAME_BYTES - 1));
      return 0;
    case Prctl.PR_GET_NAME:
      memory.write(argument, padded(scheduler.current.name, THREAD_NAME_BYTES));
      return 0;
    // The dynamic loader picks the mode that suits all the libraries. Bit 0 is Status.FR.
    case Prctl.PR_GET_FP_MODE:
      return Number(cpu.wideFloats);
    case Prctl.PR_SET_FP_MODE:
      if (argument & ~1 || (process.threads.length > 1 && argument !== Number(cpu.wideFloats))) fail('EOPNOTSUPP');
      cpu.wideFloats = argument === 1;
      return 0;
    case Prctl.PR_SET_PDEATHSIG:
      state.orphanSignal = argument >>> 0 > LAST_SIGNAL ? fail('EINVAL') : argument;
      return 0;
    case Prctl.PR_SET_CHILD_SUBREAPER:
      state.isReaper = argument !== 0;
      return 0;
    case Prctl.PR_GET_PDEATHSIG:
    case Prctl.PR_GET_CHILD_SUBREAPER:
      memory.setWords(argument, [option === Prctl.PR_GET_PDEATHSIG ? state.orphanSignal : Number(state.isReaper)]);
      return 0;
    case Prctl.PR_GET_TID_ADDRESS:
      memory.setWords(argument, [scheduler.current.clearOnExit]);
      return 0;
    case Prctl.PR_CAPBSET_READ:
      return argument >>> 0 > LAST_CAPABILITY ? fail('EINVAL') : 1;
    default:
      return useSetting(process, option, argument, next);
  }
}
