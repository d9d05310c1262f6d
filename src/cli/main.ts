import { basename } from 'node:path';
import { InputError } from '../machine/errors.js';
import { rationAddressSpace } from '../node/address-space.js';
import { Status } from '../session/status.js';
import /* defer */ * as commands from './commands.js';
import { say } from './messages.js';
import /* defer */ * as run from './run.js';
import { STAND_INS } from './stand-ins/index.js';

async function main([, script, ...typed]: string[]): Promise<number> {
  const linked = STAND_INS.find(({ links }) => links.includes(basename(script)));
  if (linked) return linked.run(typed, basename(script));
  // With no flags to parse, yargs would only add a tenth to a small program's time.
  if (typed[0] === 'run' && !typed[1]?.startsWith('-')) return run.runProgram(typed.slice(1));
  const args = typed[0] === 'help' ? [...typed.slice(1, 2), '--help'] : typed;
  const named = STAND_INS.find(({ name, links }) => name === args[0] || links.includes(args[0]));
  return named ? named.run(args.slice(1), args[0]) : commands.runCommand(args);
}

function complain(error: unknown): never {
  if (error instanceof InputError) say(error.message);
  else say(`internal error, please report it: ${process.env.MIPSBOX_DEBUG ? (error as Error).stack : error}`);
  process.exit(Status.refused);
}

process.on('uncaughtException', complain);
rationAddressSpace();
main(process.argv).then(process.exit, complain);
