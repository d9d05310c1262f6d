import { isElf } from '../formats/elf.js';
import { hasSourceName } from '../formats/file.js';
import { InputError } from '../machine/errors.js';
import { printable } from '../machine/text.js';
import { firstBytes } from '../node/files.js';
import type { Options } from '../session/spec.js';
import { command } from './command.js';
import { optionNamed, supplyWebPort } from './flag-values.js';
import { optionsIn, withFlags } from './flags.js';
import { say } from './messages.js';

const isProgram = (path: string): boolean => hasSourceName(path) || isElf(firstBytes(path));

/** Puts `--` before the program, so that yargs leaves alone all that belongs to the guest. */
function fenceOffProgram(given: string[]): string[] {
  const args = [...given];
  let at = 1;
  for (; args[at]?.startsWith('-') && args[at] !== '--'; at++) {
    [args[at]] = supplyWebPort(args.slice(at, at + 2));
    const takesNext = !args[at].includes('=') && optionNamed(args[at], 'run')?.[1].value.written;
    if (takesNext && ++at === args.length - 1 && isProgram(args[at]))
      throw new InputError(`${args[at - 1]} needs a value before ${printable(args[at])}; see \`mipsbox run --help\``);
  }
  return args[at] === '--' || at >= args.length ? args : args.toSpliced(at, 0, '--');
}

/** A Linux program may well have flags of the same names, but a course's assembly program hardly does. */
function warnOfLateFlags(program: string, args: string[]): void {
  const late = args.find((arg) => optionNamed(arg, 'run'));
  if (late === undefined || !hasSourceName(program)) return;
  say(`${printable(late)} goes to the program as an argument; flags for mipsbox go before ${printable(program)}`);
}

export async function runProgram([program, ...args]: string[], options: Options = {}): Promise<number> {
  if (program === undefined) throw new InputError('name a program to run, as in `mipsbox run a.out`');
  warnOfLateFlags(program, args);
  const { runInTerminal } = await import('./terminal-run.js');
  return runInTerminal({ ...options, command: 'run', program, args });
}

export const run = command({
  name: 'run',
  operands: '[program] [args..]',
  summary: 'Run one program with no kernel: a Linux executable or an assembly source',
  prepare: fenceOffProgram,
  flags: (yargs) =>
    withFlags(yargs, 'run')
      .positional('program', { type: 'string', describe: 'flags go before it; all that follows belongs to the guest' })
      .example('$0 a.out one two', 'what mips-linux-gnu-gcc made, with two arguments')
      .example('$0 --dir . a.out data.txt', 'let it use the files of this folder')
      .example('$0 --trace syscalls a.out', 'show its system calls')
      .example('$0 prog.s', 'assemble and run a SPIM, MARS or DLX source')
      .example('$0 --pipeline classic --diagram 20 prog.s', 'time it, and draw its first instructions'),
  run: (flags) => runProgram(((flags['--'] ?? []) as string[]).map(String), optionsIn(flags, 'run')),
});
