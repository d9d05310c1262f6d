// Lets a machine run for a moment and then puts it back, with nobody the wiser.
import { ExceptionLog } from '../../engine/exception-log.js';
import type { System } from '../../engine/system.js';
import { PAGE_SHIFT, PAGE_SIZE } from '../../machine/arena.js';
import { captureState, restoreState } from '../machine-state.js';

const NOTHING = new Uint8Array(0);

/**
 * Call it between runs. `action` must keep the guest from host calls, and from devices that reach outside the machine.
 * `hasPrinted` tells it of output, which is dropped.
 */
export function rehearse<T>(system: System, action: (hasPrinted: () => boolean) => T): T {
  const { machine, cpu } = system;
  const { arena, bus, clock, console } = machine;
  const undos: (() => unknown)[] = [];
  const replace = <Owner, Key extends keyof Owner>(owner: Owner, key: Key, value: Owner[Key]): void => {
    const earlier = owner[key];
    owner[key] = value;
    undos.push(() => (owner[key] = earlier));
  };
  const silence = <Listener>(listeners: Set<Listener>): void => {
    const earlier = [...listeners];
    listeners.clear();
    undos.push(() => (listeners.clear(), earlier.forEach((listener) => listeners.add(listener))));
  };

  console.flush();
  if (clock.isRunning) undos.push(() => clock.resume());
  clock.pause();
  let hasPrinted = false;
  replace(console, 'unseen', () => ((hasPrinted = true), NOTHING));
  replace(console, 'source', undefined);
  replace(machine, 'repeating', true);
  replace(bus, 'onStore', undefined);
  replace(cpu, 'exceptionLog', new ExceptionLog());
  for (const disk of machine.disks.values()) {
    const { route } = disk;
    replace(disk, 'route', { read: (...range) => route.read(...range), write() {}, flush() {} });
  }
  silence(cpu.exceptionObservers);
  silence(bus.observers);
  silence(machine.systemCallObservers);
  undos.push(machine.setStopAside(), cpu.engine.setObserversAside());

  const state = captureState(system);
  const pages = new Map<number, Uint8Array>();
  const { onWrite } = arena;
  replace(arena, 'onWrite', (host, length) => {
    for (let page = host >>> PAGE_SHIFT; page <= (host + length - 1) >>> PAGE_SHIFT; page++) {
      if (!pages.has(page)) pages.set(page, arena.bytes.slice(page * PAGE_SIZE, (page + 1) * PAGE_SIZE));
    }
    onWrite(host, length);
  });
  // With this, no store passes `onWrite` by.
  undos.push(cpu.engine.observeMemory({ covers: () => true }));
  try {
    return action(() => (console.flush(), hasPrinted));
  } finally {
    console.flush();
    for (const [page, contents] of pages) {
      onWrite(page * PAGE_SIZE, PAGE_SIZE);
      arena.bytes.set(contents, page * PAGE_SIZE);
    }
    // A part that was not touched may hold things of the host's, which restoring it would drop.
    restoreState(system, state, (part, saved) => part === cpu || !isSame(part.state, saved));
    for (const undo of undos.reverse()) undo();
  }
}

function isSame(a: unknown, b: unknown): boolean {
  if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return Object.is(a, b);
  if (ArrayBuffer.isView(a)) {
    const [first, second] = [a, b] as Uint8Array[];
    return first.length === second.length && first.every((element, n) => element === second[n]);
  }
  const entries = Object.entries(a);
  return (
    entries.length === Object.keys(b).length && entries.every(([key, value]) => isSame(value, Reflect.get(b, key)))
  );
}
