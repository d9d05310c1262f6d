import { attributeCalls } from './attributes.js';
import type { Calls } from '../call.js';
import { childCalls } from './children.js';
import { descriptorCalls } from './descriptors.js';
import { eventCalls } from './events.js';
import { futexCalls } from './futex.js';
import { identityCalls } from './identity.js';
import { ipcCalls } from './ipc.js';
import { memoryCalls } from './memory.js';
import { pathCalls } from './paths.js';
import { pollCalls } from './poll.js';
import { processCalls } from './processes.js';
import { residencyCalls } from './residency.js';
import { schedulingCalls } from './scheduling.js';
import { signalCalls } from './signals.js';
import { socketCalls } from './sockets.js';
import { splicingCalls } from './splicing.js';
import { statusCalls } from './status.js';
import { systemCalls } from './system.js';
import { threadCalls } from './threads.js';
import { timeCalls } from './time.js';
import { transferCalls } from './transfer.js';
import { watchingCalls } from './watching.js';

/** Every system call that is supported. To add one, give it its name from call-names.ts in one of these. */
export const CALLS: Calls = {
  ...transferCalls,
  ...splicingCalls,
  ...descriptorCalls,
  ...pollCalls,
  ...pathCalls,
  ...statusCalls,
  ...attributeCalls,
  ...memoryCalls,
  ...residencyCalls,
  ...signalCalls,
  ...threadCalls,
  ...schedulingCalls,
  ...futexCalls,
  ...timeCalls,
  ...systemCalls,
  ...processCalls,
  ...childCalls,
  ...identityCalls,
  ...eventCalls,
  ...socketCalls,
  ...ipcCalls,
  ...watchingCalls,
};
