import { describe, expect, test } from 'vitest';
import { recordCount } from '../../src/engine/layout.js';
import { Reg } from '../../src/isa/mips/privileged/registers.js';
import { Machine } from '../../src/machine/machine.js';
import { bareMips, KSEG0 } from '../support/bare-mips.js';
import { ENGINES } from '../support/cli.js';

const [V0, V1, A0] = [2, 3, 4];
const START = 0x1000;

const LOOP = [
  0x8c83_0000, // lw    v1, 0(a0)
  0x0043_1021, // addu  v0, v0, v1
  0x1000_fffd, // b     the lw
  0xac82_0004, // sw    v0, 4(a0)
];

/** The loop above, adding 1 each time round, after it has run long enough to be compiled. */
function hotLoop(engine, data = 0x8000) {
  const system = bareMips({ engine });
  system.put(START, LOOP);
  system.put(data, [1]);
  system.cpu.gpr[A0] = KSEG0 + data;
  system.cpu.jump(KSEG0 + START);
  system.machine.run(400_000);
  expect(system.cpu.gpr[V0]).toBe(100_000);
  expect(system.cpu.engine.statistics().regionsCompiled > 0).toBe(engine === 'jit');
  return system;
}

describe.each(ENGINES)('on the %s', (engine) => {
  test('a run stops after exactly its instructions, even in a delay slot, and the branch survives', () => {
    const { machine, cpu } = hotLoop(engine);
    machine.run(40_003);
    expect([cpu.instructions, cpu.pc, cpu.npc, cpu.inDelaySlot]).toEqual([
      440_003,
      KSEG0 + START + 12,
      KSEG0 + START,
      true,
    ]);
    machine.run(1);
    expect(cpu.pc).toBe(KSEG0 + START);
  });

  test('a breakpoint in hot code stops each time round, and leaves memory alone', () => {
    const { machine, cpu, ram } = hotLoop(engine);
    const remove = cpu.engine.addBreakpoint(KSEG0 + START + 12);
    for (const instructions of [400_003, 400_007]) {
      expect(machine.run(1e6)).toEqual({ reason: 'breakpoint', address: KSEG0 + START + 12 });
      expect(cpu.instructions).toBe(instructions);
    }
    expect(ram.load(START + 12, 4)).toBe(LOOP[3]);
    remove();
    expect(machine.run(1000).reason).toBe('limit');
  });

  test('a breakpoint that was added twice stays until both are removed', () => {
    const { machine, cpu } = hotLoop(engine);
    const removals = [0, 1].map(() => cpu.engine.addBreakpoint(KSEG0 + START + 4));
    expect(removals.map((remove) => (remove(), machine.run(1000).reason))).toEqual(['breakpoint', 'limit']);
  });

  test('observers that come late see every instruction and access of hot code', () => {
    const { machine, cpu } = hotLoop(engine);
    const accesses = [];
    const detach = cpu.engine.observeMemory({
      covers: () => true,
      after: (...access) => accesses.push(access.slice(0, 4)),
    });
    machine.run(4000);
    expect(accesses).toHaveLength(2000);
    expect(accesses.slice(0, 2)).toEqual([
      ['load', KSEG0 + 0x8000, 4, 1],
      ['store', KSEG0 + 0x8004, 4, 100_001],
    ]);
    detach();
    const words = [];
    cpu.engine.observeInstructions((_pc, word) => words.push(word));
    machine.run(4000);
    expect(words).toEqual(Array(1000).fill(LOOP).flat());
  });

  test('code that a device rewrites takes effect at once', () => {
    const { machine, cpu } = hotLoop(engine);
    machine.bus.write(START + 4, Uint8Array.of(0x23, 0x10, 0x43, 0x00)); // subu v0, v0, v1
    machine.run(40_000);
    expect(cpu.gpr[V0]).toBe(90_000);
  });

  test('hot loads follow a device that is mapped over their RAM', () => {
    const { machine, cpu } = hotLoop(engine);
    machine.bus.map('device', 0x8000, 4, { load: () => 3, store() {} });
    machine.run(40_000);
    expect([cpu.gpr[V1], cpu.gpr[V0]]).toEqual([3, 130_000]);
  });

  test('running more pages than there are records loses nothing', () => {
    const { machine, cpu, put } = bareMips({ engine, ramBytes: 0x200_0000 });
    const pages = recordCount(machine.arena) + 100;
    // Each page counts itself and jumps to the next; the last goes back to the first.
    for (let page = 0; page < pages; page++) put(page << 12, [0x0800_0000 | (((page + 1) % pages) << 10), 0x2442_0001]);
    cpu.jump(KSEG0);
    machine.run(6 * pages);
    expect([cpu.gpr[V0], cpu.pc]).toEqual([3 * pages, KSEG0]);
  });
});

test('stores beside hot code end up in compiled code too', () => {
  const { machine, cpu } = hotLoop('jit', START + 0x100);
  machine.run(4_000_000);
  const { interpreted, invalidations } = cpu.engine.statistics();
  expect([cpu.gpr[V0], invalidations]).toEqual([1_100_000, 0]);
  expect(interpreted).toBeLessThan(200_000);
});

test('code that rewrites itself without end is compiled ever more seldom', () => {
  const { machine, cpu, put } = bareMips();
  put(START, [
    0x2402_7000, // li    v0, 0x7000
    0x1440_ffff, // bnez  v0, itself
    0x2442_ffff, // addiu v0, v0, -1
    0x8c83_0000, // lw    v1, 0(a0)
    0x1000_fffb, // b     the li
    0xac83_0000, // sw    v1, 0(a0), which copies the first word onto itself
  ]);
  cpu.engine.compileEagerly();
  cpu.gpr[A0] = KSEG0 + START;
  cpu.jump(KSEG0 + START);
  machine.run(6_000_000);
  expect(cpu.engine.statistics().invalidations).toBeGreaterThan(2);
  expect(cpu.engine.statistics().regionsCompiled).toBeLessThan(20);
});

test('a large routine is compiled in stages, its hottest part first', () => {
  const { machine, cpu, put } = bareMips();
  const WORDS = 900;
  put(START, [
    0x2403_03e8, // li    v1, 1000
    0x1460_ffff, // bnez  v1, itself
    0x2463_ffff, // addiu v1, v1, -1
    ...Array(WORDS).fill(0x2442_0001), // addiu v0, v0, 1
    0x0800_0000 | (START >>> 2), // j the li
    0,
  ]);
  cpu.jump(KSEG0 + START);
  const round = 1 + 2 * 1001 + WORDS + 2;
  const compiled = [3000, 20_000].map((rounds) => {
    machine.run(rounds * round);
    return cpu.engine.statistics().instructionsCompiled;
  });
  expect(compiled[0]).toBeGreaterThan(0);
  expect(compiled[0]).toBeLessThan(10);
  expect(compiled[1]).toBeGreaterThan(WORDS);
  expect([cpu.gpr[V0], cpu.pc]).toEqual([23_000 * WORDS, KSEG0 + START]);
});

test('the engine takes under 128M beside the RAM of a small program', () => {
  const ramBytes = 400 * 2 ** 20;
  const { arena } = new Machine({ ramBytes, bigEndian: false, isHosted: true });
  expect(arena.bytes.length - ramBytes).toBeLessThan(128 * 2 ** 20);
});

describe('tlbwr', () => {
  /** The entries that 2,000 writes of different pages go to. */
  function victims(cpu) {
    const hit = new Set();
    for (let page = 0; page < 2000; page++) {
      cpu.control.write(Reg.EntryHi, page << 13);
      cpu.tlb.tlbwr();
      cpu.tlb.tlbp();
      hit.add(cpu.cp0[Reg.Index]);
    }
    return hit;
  }

  test('keeps to the 16 entries that a kernel written for QEMU flushes, until it initialises more', () => {
    const { cpu } = bareMips();
    cpu.control.write(Reg.Wired, 2);
    expect([...victims(cpu)].sort((a, b) => a - b)).toEqual(Array.from({ length: 14 }, (_, i) => i + 2));
    cpu.control.write(Reg.Index, 63);
    cpu.control.write(Reg.EntryHi, KSEG0);
    cpu.tlb.tlbwi();
    expect(victims(cpu).size).toBe(62);
  });

  test('ends the translation of the entry that it replaces, which QEMU does not', () => {
    const { cpu } = bareMips({ tlbEntries: 16 });
    cpu.control.write(Reg.Wired, 15);
    cpu.control.write(Reg.EntryLo0, 0x7);
    for (const address of [0x2000, 0x4000]) {
      cpu.control.write(Reg.EntryHi, address);
      cpu.tlb.tlbwr();
      cpu.engine.load(address, 4);
    }
    expect(cpu.probe(0x4000, 'load')).toEqual({ physical: 0 });
    expect(cpu.probe(0x2000, 'load')).toEqual({ failure: 'no TLB entry matches it' });
  });
});
