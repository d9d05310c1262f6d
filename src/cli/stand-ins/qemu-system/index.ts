// Stands in for qemu-system-mips, qemu-system-mipsel and qemu-system-sparc.
import { InputError } from '../../../machine/errors.js';
import { writeOutput } from '../../../node/output.js';
import { say } from '../../messages.js';
import { runInTerminal } from '../../terminal-run.js';
import /* defer */ * as daemon from './daemon.js';
import { Given } from './flags.js';
import { textFor } from './help.js';
import { QemuManner } from './manner.js';
import { requestOf } from './request.js';

const REFUSED = 1;

/** Refusals name the flags of `boot`, and these are QEMU's for the same. */
const REWORDINGS: readonly [RegExp, string][] = [
  [/leave out --endian/, 'qemu-system-mips is big-endian, and qemu-system-mipsel little-endian'],
  [
    /use --board (leon3|malta).*/,
    'qemu-system-mips and qemu-system-mipsel run MIPS files, and qemu-system-sparc SPARC files',
  ],
  [/--memory\b/g, '-m'],
  [/--discard-writes\b/g, '-snapshot'],
  [/--(initrd|append|serial|cpu)\b/g, '-$1'],
  [/takes no --disk/, 'takes no disk'],
  [/^--share/, '-virtfs'],
];

export async function run(args: string[], calledAs: string): Promise<number> {
  try {
    const given = new Given(args);
    const text = textFor(given, calledAs);
    if (text !== undefined) return (writeOutput([text]), 0);
    const request = requestOf(given, calledAs);
    if (request.daemonizes && !daemon.isDaemon()) return await daemon.startDaemon();
    return await runInTerminal(request.spec, new QemuManner(request));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    say(REWORDINGS.reduce((message, [ours, theirs]) => message.replace(ours, theirs), error.message));
    return REFUSED;
  }
}
