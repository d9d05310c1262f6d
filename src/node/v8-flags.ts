import { availableParallelism } from 'node:os';
import { setFlagsFromString } from 'node:v8';

/** V8 complains on stderr of a flag that it does not know. These are known up to this version, which Node 24 has. */
const NEWEST_CHECKED_V8 = 13;

/**
 * V8 optimises a function after it has run so many bytes of code, charging each call as if it ran them all. At its
 * default of 1.8 million, a region of 20 KB is optimised after a hundred calls, and a kernel's boot spends a third of
 * its CPU time on that.
 */
const TIERING_BUDGET = 100_000_000;

/**
 * V8 optimises JavaScript after it has run so many bytes of it. At its default of 132 thousand, it spends twice as
 * long optimising the JIT as the JIT takes to compile Python unoptimised.
 */
const JAVASCRIPT_BUDGET = 1_500_000;

const BRANCH_HINTS = 'experimental-wasm-branch-hinting';
const COMPILATION_HINTS = 'experimental-wasm-compilation-hints';
const LOOP_EXTRAS = ['wasm-stack-checks', 'wasm-loop-unrolling', 'wasm-loop-peeling'];

let isOwner = false;

/**
 * Has V8 compile the JIT's output as it is meant to be. Branch hints, which Node 20 and 22 ignore unless asked, move
 * the exits of a region out of line. With `ownsProcess`, loops also lose their stack checks, which only serve to
 * interrupt code that might never return: a region always does, but other WebAssembly in a host program may not.
 *
 * With `ownsProcess`, call it before any guest runs, and never undo it: V8 aborts if the loop flags change while it is
 * optimising a function on another thread.
 */
export function tuneV8(ownsProcess: boolean): void {
  if (parseInt(process.versions.v8) > NEWEST_CHECKED_V8) return;
  setFlagsFromString(`--${BRANCH_HINTS}`);
  setFlagsFromString(`--${COMPILATION_HINTS}`);
  if (!ownsProcess) return;
  isOwner = true;
  setFlagsFromString(`--wasm-tiering-budget=${TIERING_BUDGET}`);
  // The guest keeps a core to itself.
  setFlagsFromString(`--wasm-num-compilation-tasks=${Math.max(1, availableParallelism() - 1)}`);
  for (const flag of LOOP_EXTRAS) setFlagsFromString(`--no-${flag}`);
}

/** For when the JIT is about to have much to do. It waits until then, since it delays the timing models' best speed. */
export function tuneForLargeProgram(): void {
  // Later versions of V8 count calls instead, and lack the flag.
  if (isOwner && parseInt(process.versions.node) === 20) setFlagsFromString(`--interrupt-budget=${JAVASCRIPT_BUDGET}`);
  keepYoungHeapSmall();
}

/**
 * A kernel's exceptions make millions of objects that die at once. V8 would grow its young heap to 32 MB for them, and
 * cycle all of that through the host's caches. Each thread that starts undoes this.
 */
export function keepYoungHeapSmall(): void {
  if (isOwner) setFlagsFromString('--semi-space-growth-factor=1');
}
