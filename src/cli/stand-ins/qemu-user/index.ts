// Stands in for qemu-mips and qemu-mipsel.
import type { LinuxCpu } from '../../../hosted/linux/cpu.js';
import { InputError } from '../../../machine/errors.js';
import { writeOutput } from '../../../node/output.js';
import { NodeOutside } from '../../../node/outside/outside.js';
import type { OutputFile } from '../../../session/host.js';
import { dieOf } from '../../host-signals.js';
import { runInTerminal } from '../../terminal-run.js';
import { parseArguments } from './flags.js';
import /* defer */ * as help from './help.js';

const NEED_SANDBOX = ['save', 'restore', 'record', 'replay'] as const;

export async function run(args: string[], calledAs: string): Promise<number> {
  const { options, env, words, shows, logsCalls, logFile } = parseArguments(args, process.env);
  if (shows) {
    writeOutput([help.textFor(shows, calledAs)]);
    return 0;
  }
  const [program, ...rest] = words;
  if (program === undefined) throw new InputError(`name a program to run, as in \`${calledAs} a.out\``);
  const unrepeatable = NEED_SANDBOX.find((name) => options[name] !== undefined);
  if (unrepeatable) {
    throw new InputError(
      `--${unrepeatable} needs \`mipsbox run\`, since a file cannot hold what a program has of the host`,
    );
  }
  if (options.dirs) throw new InputError(`--dir is for the sandbox of \`mipsbox run\`; ${calledAs} has none`);
  const outside = new NodeOutside(options.web === undefined && !options.monitor);
  let [killedBy, log] = [0, undefined as OutputFile | undefined];
  const spec = { ...options, command: 'run', program, args: rest, env: { ...env, ...options.env } } as const;
  const status = await runInTerminal(spec, {
    outside,
    async prepare(session) {
      const { machine } = session.system;
      if (logsCalls) {
        log = session.host.create(logFile ?? '-', { holds: 'trace', writer: '-D' });
        machine.systemCallObservers.add((line) => (log!.write(`${line}\n`), log!.flush()));
      }
      outside.begin();
    },
    conclude({ system }, _, status) {
      log?.close();
      killedBy = (system.cpu as LinuxCpu).kernel.state.killedBy;
      return status;
    },
  });
  await outside.end();
  if (killedBy) dieOf(killedBy);
  return status;
}
