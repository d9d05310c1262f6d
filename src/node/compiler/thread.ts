import { availableParallelism } from 'node:os';
import { isMainThread, MessageChannel, receiveMessageOnPort, Worker, type MessagePort } from 'node:worker_threads';
import type { BackgroundCompiler } from '../../engine/jit/job.js';
import { portableTables, type InstructionSet } from '../../engine/table.js';
import { addressLimit, addressSpaceInUse } from '../address-limit.js';
import { assetPath } from '../assets.js';
import { keepYoungHeapSmall, tuneForLargeProgram } from '../v8-flags.js';

/** What the thread is told of each machine. */
export interface Client {
  /** A key of PORTABLE_TABLES. */
  table: string;
  port: MessagePort;
  /** Counts the results posted, which is cheaper to look at than the port. */
  finished: Int32Array;
}

/** Under `ulimit -v`, V8 aborts the process if it cannot make the thread's heap, so there must be plenty. */
const ADDRESS_SPACE_WANTED = 512 * 2 ** 20;

/** It never keeps the process alive. */
let worker: Worker | undefined;
let hasFailed = false;

/** Undefined where a thread would not help, as when this one is already among others that fill the cores. */
export function compilerThread(): Worker | undefined {
  if (!isMainThread || hasFailed || availableParallelism() < 2) return undefined;
  return (worker ??= startWorker());
}

export function startCompiler(isa: InstructionSet): BackgroundCompiler | undefined {
  tuneForLargeProgram();
  const table = portableTables.get(isa);
  const thread = table && compilerThread();
  if (!table || !thread) return undefined;
  const { port1: port, port2 } = new MessageChannel();
  const finished = new Int32Array(new SharedArrayBuffer(4));
  thread.postMessage({ table, port: port2, finished } satisfies Client, [port2]);
  let taken = 0;
  return {
    submit: (batch) => port.postMessage(batch),
    take() {
      if (Atomics.load(finished, 0) === taken) return hasFailed ? 'failed' : undefined;
      taken++;
      return receiveMessageOnPort(port)?.message ?? 'failed';
    },
    close: () => port.close(),
  };
}

function startWorker(): Worker | undefined {
  const limit = addressLimit();
  if (limit !== Infinity && limit - addressSpaceInUse() < ADDRESS_SPACE_WANTED) return undefined;
  try {
    const started = new Worker(assetPath('compile-worker.cjs'), {
      resourceLimits: { codeRangeSizeMb: 32, maxYoungGenerationSizeMb: 12 },
      // A host program's own options, such as a loader, are not meant for this.
      execArgv: [],
      // Otherwise Node opens this thread's streams to pass the worker's on, which makes a pipe non-blocking.
      stdout: true,
      stderr: true,
    });
    started.on('online', keepYoungHeapSmall).on('error', () => (hasFailed = true));
    started.unref();
    return started;
  } catch {
    hasFailed = true; // The host allows no more threads.
    return undefined;
  }
}
