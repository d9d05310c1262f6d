// Snapshots as bytes. The machine must be paused; under run control, restore within `restart`.
import { captureState, restoreState, type Fields } from '../../debug/machine-state.js';
import { capture, damaged, restore, type DiskDigest, type Snapshot } from '../../debug/snapshot.js';
import type { System } from '../../engine/system.js';
import { refuse, type NamedFile } from '../../formats/file.js';
import { DiskError } from '../../machine/disk.js';
import { InputError } from '../../machine/errors.js';
import type { Codec } from '../host.js';
import { MiniOs } from '../mini-os.js';
import { Container, encode } from './container.js';
import { contentsOfDisk, digestOf } from './digests.js';

/** Beside its memories: a disk's changes, waiting input and the state of its parts. */
const LARGEST_REMAINDER = 1.5 * 2 ** 30;

const diskDigest =
  (codec: Codec): DiskDigest =>
  (disk) =>
    digestOf(contentsOfDisk(disk), codec);

/** `extras` are further fields for the file, which `openSnapshot` gives back. */
export function takeSnapshot(system: System, codec: Codec, extras: { origin?: Fields } = {}): Uint8Array {
  return encode({ ...capture(system, diskDigest(codec)), ...MiniOs.naming(system.machine, extras) }, codec);
}

export interface SnapshotFile {
  /** Unchecked, and without their typed arrays. */
  fields: Record<string, unknown>;
  applyTo(system: System): void;
}

export function openSnapshot({ name, bytes }: NamedFile, codec: Codec): SnapshotFile {
  const container = concerning(name, () => new Container(bytes, codec));
  return {
    fields: { ...container.outline, origin: concerning(name, () => container.plain('origin')) },
    applyTo: (system) => concerning(name, () => apply(system, container, name, codec)),
  };
}

function apply(system: System, container: Container, name: string, codec: Codec): void {
  const { machine, cpu } = system;
  const memoryBytes = [...machine.memories.values()].reduce((sum, { size }) => sum + size, 0);
  const snapshot = container.decode(memoryBytes + LARGEST_REMAINDER) as Snapshot;
  const before = captureState(system);
  try {
    restore(system, snapshot, diskDigest(codec));
    // What a debugger or a state dump will read must be readable.
    for (const register of cpu.registers()) register.get();
    for (const table of cpu.tables()) table.rows();
  } catch (error) {
    if (!isChoking(error)) throw error;
    // The old memory has gone, so the only sound state left is a fresh start.
    restoreState(system, before);
    machine.reset();
    throw damaged("a part's state");
  }
  MiniOs.followSnapshot(machine, container.outline.origin);
  for (const part of machine.parts.values()) part.reconnect?.();
  machine.explainFailure = (error) => {
    if (!isChoking(error)) return error;
    const remedy = 'if it was not edited, please report that';
    return Object.assign(refuse({ name }, `led to a state that cannot run (${error.message}); ${remedy}`), {
      cause: error,
    });
  };
}

/**
 * With a right checksum, only a file that was made by hand can hold a state that a part chokes on. No check of shapes
 * can find them all, since a field may be an index into another, so some come to light only as the machine runs.
 */
function isChoking(error: unknown): error is Error {
  return [TypeError, RangeError, WebAssembly.RuntimeError].some((kind) => error instanceof kind);
}

/** Puts a file's name before the refusals of `action`. */
export function concerning<T>(name: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw error instanceof InputError && !(error instanceof DiskError) ? refuse({ name }, error.message) : error;
  }
}
