// The face that --web gives a session.
import { isatty } from 'node:tty';
import { hasSourceName } from '../formats/file.js';
import { writeAll } from '../node/output.js';
import { tuneV8 } from '../node/v8-flags.js';
import { WebConsole } from '../server/web-console.js';
import type { Session } from '../session/session.js';
import { isSet } from '../session/option.js';
import { ASSEMBLY, GROUPS, TIMING, type Spec } from '../session/spec.js';
import { say } from './messages.js';
import type { Terminal } from './terminal.js';

/** With any other option, a run may depend on the host's time or be compared with another, and so keeps its clock. */
const SUITS_ANY_CLOCK = new Set([
  ...'command kernel program args board memory rom initrd append disk discardWrites add maps dirs engine'.split(' '),
  ...'crlf web webHost paused bitmap bitmapDisplay symbols maxInstructions until trace traceFile stats dumpState'.split(
    ' ',
  ),
  ...Object.keys({ ...TIMING, ...ASSEMBLY, ...GROUPS['The MIPS CPU'] }),
]);

/** The page can step backwards only on the virtual clock, so that is used wherever it can pass for the real one. */
export function withReversibleClock(spec: Spec): Spec {
  const { command, program } = spec;
  const isSuited = command === 'boot' || (typeof program === 'string' && hasSourceName(program));
  const isFree = Object.entries(spec).every(([name, value]) => SUITS_ANY_CLOCK.has(name) || !isSet(value));
  return isSuited && isFree ? { ...spec, clock: 'virtual', paced: true } : spec;
}

export async function serveWeb(session: Session, terminal: Terminal): Promise<void> {
  const { spec } = session;
  const steering = session.steer();
  const web = new WebConsole(session, spec.webHost ?? '127.0.0.1');
  // A page may load and start a program of its own before the command's own run begins.
  tuneV8(true);
  const url = await web.server.listen(spec.web ?? 0);
  terminal.endsInput = false;
  if (spec.paused) steering.startsRunning = false;
  steering.closers.push((stop) => {
    const wasBrief = stop.reason === 'exit' && !web.wasVisited && steering.control.status === 'ended';
    if (wasBrief) say('the guest ended before a browser came; --paused would have made it wait');
    return web.close(stop.reason === 'exit' ? `mipsbox ended with status ${stop.status}` : 'mipsbox has ended');
  });
  if (web.server.isExposed) say('other computers can reach this console, and its traffic is not encrypted');
  // At a terminal Ctrl-C is the guest's, so nothing else would tell a newcomer how to leave.
  if (isatty(0) && !terminal.leavesStdin && !terminal.leavesKeyboard && terminal.escapes.has('x'))
    say('open this address in a browser. To quit, press Ctrl-A and then X');
  // On a line of its own, for scripts.
  writeAll(2, `${url}\n`);
}
