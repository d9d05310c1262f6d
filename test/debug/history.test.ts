import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { RunControl } from '../../src/debug/control.js';
import { findRegister } from '../../src/debug/inspect.js';
import { trace } from '../../src/debug/trace.js';
import { drive } from '../../src/machine/drive.js';
import { readImageFile } from '../../src/node/disk/read-image.js';
import { ENGINES } from '../support/cli.js';
import { boot, expectPastIsKept, listenTo, loadDlx, runUntilOutput, type, wholeState } from '../support/debug.js';
import { scratch } from '../support/files.js';
import { systemDisk } from '../support/mini-os.js';
import { loadSource } from '../support/spim.js';

const FACTORIAL = 'guests/examples/mips/bin/factorial.elf';
const STACK = { maps: [{ virtual: 0xe000_0000, physical: 0x10_0000, size: 0x2000 }] };

function factorial(options = {}) {
  const system = boot(FACTORIAL, { ...STACK, ...options });
  const at = (name) => system.machine.symbols.addressOf(name);
  return { system, at, control: new RunControl(system) };
}

describe.each(ENGINES)('on the %s', (engine) => {
  test('each step back undoes exactly one step, delay slots included', async () => {
    const { system, control } = factorial({ engine });
    const states = [];
    for (let n = 0; n < 30; n++) {
      states.push(wholeState(system));
      expect(await control.step()).toEqual({ reason: 'stepped' });
    }
    expect(states.filter(({ position }) => position.inDelaySlot).length).toBeGreaterThan(3);
    while (states.length > 0) {
      expect(await control.stepBack()).toEqual({ reason: 'stepped' });
      expect(wholeState(system)).toEqual(states.pop());
    }
    expect(await control.stepBack()).toEqual({ reason: 'beginning' });
  });

  test('going backwards meets the breakpoints and watchpoints that going forwards did', async () => {
    const { system, control, at } = factorial({ engine });
    control.points.addBreakpoint(at('factorial'));
    control.points.addWatchpoint(0xe000_1fe0, 8, 'access');
    const seen = (halt) => ({ halt, instructions: system.cpu.instructions });
    const hits = [];
    for (let halt; (halt = await control.resume({ instructions: 200 })).reason !== 'limit';) hits.push(seen(halt));
    expect(hits.map(({ halt }) => halt.access ?? 'break').join(' ')).toBe(
      'break break break break store store break break break load load',
    );
    while (hits.length > 0) expect(seen(await control.reverseContinue())).toEqual(hits.pop());
    expect(seen(await control.reverseContinue())).toEqual({ halt: { reason: 'beginning' }, instructions: 0 });
  });

  test('the mini OS is found as it was at any moment, and neither prints nor writes its disk again', async () => {
    const disk = systemDisk({}, 4);
    const system = boot(undefined, { engine, disk, memory: 16 << 20 });
    const control = new RunControl(system, { history: { interval: 100_000 } });
    const moments = [];
    for (const n of [1, 2, 3]) {
      type(system, `seq ${n}00 > f; sync; wc f\n`);
      await runUntilOutput(control, system, new RegExp(`\\b${n}00 +${n}00 `));
      await control.step(1000);
      moments.push(wholeState(system));
    }
    const [output, image] = [system.output(), readFileSync(disk)];
    const { disk: real } = system.machine.disks.get('disk');
    real.write = () => expect.unreachable('a write was repeated');
    for (const moment of [moments[1], moments[0], moments[1], moments[2]]) {
      const distance = moment.position.instructions - system.cpu.instructions;
      await (distance < 0 ? control.stepBack(-distance) : control.step(distance));
      expect(wholeState(system)).toEqual(moment);
    }
    expect(system.output()).toBe(output);
    expect(readFileSync(disk).equals(image)).toBe(true);
    system.machine.close();
  });
});

test('a change in the past starts another future, on the disk too, and can itself be passed both ways', async () => {
  const disk = systemDisk({}, 4);
  const system = boot(undefined, { disk, memory: 16 << 20 });
  const control = new RunControl(system);
  type(system, 'echo first > f; sync; wc f\n');
  await runUntilOutput(control, system, / 6 f/);
  const fork = system.cpu.instructions;
  type(system, 'echo second > f; sync; wc f\n');
  await runUntilOutput(control, system, / 7 f/);
  await control.stepBack(system.cpu.instructions - fork + 1);
  const desave = findRegister(system.cpu, 'desave');
  control.edit(() => desave.set(7));
  await control.step(500);
  await control.stepBack(501);
  expect(desave.get()).toBe(0);
  await control.step(2);
  expect(desave.get()).toBe(7);
  type(system, 'poweroff\n');
  expect(await control.resume({ seconds: 60 })).toEqual({ reason: 'exit', status: 0 });
  system.machine.close();
  expect(Buffer.concat([...readImageFile(disk, 'f')]).toString()).toBe('first\n');
});

test('the past is kept for SPARC and for DLX', async () => {
  await expectPastIsKept(boot('guests/examples/sparc/bin/windows.elf'), '', 701);
  await expectPastIsKept(loadDlx(), '', 37);
});

test('history keeps within its memory, and still reaches the start', async () => {
  const source = `
        .data
pages:  .space 0x40000
        .text
main:   addiu $t1, $t1, 4096
        andi  $t2, $t1, 0xffff
        sw    $t1, pages($t2)
        b     main`;
  const system = loadSource(source, { engine: 'jit' });
  const control = new RunControl(system, { history: { interval: 1000, bytes: 500_000 } });
  await control.step(4321);
  const early = wholeState(system);
  await control.step(300_000);
  expect(control.history.bytes).toBeGreaterThan(400_000);
  expect(control.history.bytes).toBeLessThanOrEqual(500_000);
  await control.stepBack(300_000);
  expect(wholeState(system)).toEqual(early);
});

test('input comes again at the moment that it first did, even if it was typed at a breakpoint', async () => {
  const system = boot('test/debug/version-1/simple.elf', { board: 'simple' });
  const control = new RunControl(system);
  await control.step(1001);
  type(system, 'a');
  const { id } = control.points.addBreakpoint(0x8040_0004);
  await control.resume();
  type(system, 'b\n');
  control.points.remove(id);
  expect(await control.resume({ seconds: 60 })).toMatchObject({ reason: 'exit' });
  const end = wholeState(system);
  expect(await control.stepBack(Infinity)).toEqual({ reason: 'beginning' });
  expect(await control.resume({ seconds: 60 })).toMatchObject({ reason: 'exit' });
  expect(wholeState(system)).toEqual(end);
  expect(system.output()).toBe('ab\n');
});

test('history begins again after the guest has changed a host file', async () => {
  const path = `${scratch()}/log`.replaceAll('\\', '/');
  const source = `
        .data
path:   .asciiz "${path}"
        .text
main:   la $a0, path
        li $a1, 9
        li $v0, 13
        syscall
        move $a0, $v0
        la $a1, path
        li $a2, 1
        li $v0, 15
        syscall
spin:   b spin`;
  writeFileSync(path, '');
  const system = loadSource(source, { dirs: [path.slice(0, -4)], dialect: 'mars' });
  const control = new RunControl(system);
  await control.step(100_000);
  expect(await control.stepBack(Infinity)).toEqual({ reason: 'beginning' });
  expect(system.machine.symbols.nameOf(system.cpu.pc)).toBe('spin');
  expect(system.cpu.instructions).toBeLessThan(20);
  await control.step(100_000);
  expect(readFileSync(path)).toHaveLength(1);
});

test('a run under control ends as a free one does', async () => {
  const [free, controlled] = [0, 1].map(() => boot('guests/examples/sparc/bin/ticks.elf'));
  await drive(free.machine);
  const control = new RunControl(controlled, { history: { interval: 97 } });
  control.points.addWatchpoint(0, 2 ** 32, 'store');
  let stops = 0;
  while ((await control.resume()).reason === 'watchpoint') stops++;
  expect(stops).toBeGreaterThan(50);
  expect(wholeState(controlled)).toEqual(wholeState(free));
  expect(controlled.output()).toBe(free.output());
});

test('a trace shows each instruction once, through breakpoints, watchpoints and steps back', async () => {
  const traceOf = async (run) => {
    const { system, control, at } = factorial();
    const lines = [];
    trace(system, ['instructions', 'memory'], (line) => lines.push(line));
    await run(control, at);
    await control.step(100 - system.cpu.instructions);
    return lines;
  };
  const plain = await traceOf(() => {});
  const debugged = await traceOf(async (control, at) => {
    control.points.addBreakpoint(at('factorial'));
    control.points.addWatchpoint(0xe000_1ff0, 8);
    for (let n = 0; n < 5; n++) await control.resume();
    await control.reverseContinue();
    await control.stepBack(3);
    for (const { id } of control.points.all()) control.points.remove(id);
  });
  expect(plain.length).toBeGreaterThan(100);
  expect(debugged).toEqual(plain);
});

test('breakpoints and watchpoints take hold in code that is already compiled', async () => {
  const system = loadSource('.data\nn: .word 0\n.text\nmain: addiu $t0, $t0, 1\nput: sw $t0, n\nb main', {
    engine: 'jit',
  });
  const control = new RunControl(system);
  const [put, n] = ['put', 'n'].map((name) => system.machine.symbols.addressOf(name));
  for (const add of [() => control.points.addBreakpoint(put), () => control.points.addWatchpoint(n)]) {
    await control.step(2_000_000);
    const { id, kind } = add();
    expect((await control.resume({ instructions: 5 })).reason).toBe(kind === 'break' ? 'breakpoint' : 'watchpoint');
    control.points.remove(id);
  }
  expect(system.cpu.engine.statistics().interpreted).toBeLessThan(1_000_000);
});

test('pause wakes a guest that is waiting for input', async () => {
  const control = new RunControl(listenTo(loadSource('main: li $v0, 5\nsyscall')));
  const statuses = [];
  control.listeners.add(() => statuses.push(control.status));
  setTimeout(() => control.pause(), 20);
  expect(await control.resume()).toEqual({ reason: 'paused' });
  expect(statuses).toEqual(['running', 'paused']);
});

test('a limit that falls on a breakpoint reports the breakpoint', async () => {
  const { system, control, at } = factorial();
  control.points.addBreakpoint(at('factorial'));
  await control.resume();
  const count = system.cpu.instructions;
  await control.reset();
  expect(await control.resume({ instructions: count })).toEqual({ reason: 'breakpoint', address: at('factorial') });
});

test('the real clock cannot go backwards, and says so', async () => {
  await expect(factorial({ clock: 'real' }).control.stepBack()).rejects.toThrow('needs --clock virtual');
});

describe('over a long run', () => {
  const PAGES = `
        .data
pages:  .space 0x100000
        .text
main:   addiu $t1, $t1, 4096
        and   $t2, $t1, 0xfffff
rare:   sw    $t1, pages($t2)
        li    $t3, 20000
often:  addiu $t3, $t3, -1
        bnez  $t3, often
        b     main`;

  test('checkpoints that copy much are taken less often', async () => {
    const control = new RunControl(loadSource(PAGES, { engine: 'jit' }));
    const start = performance.now();
    await control.step(400_000_000);
    // Each has 256 pages, and a slower host takes more of them.
    expect(control.history.checkpoints.length).toBeLessThan(3 + (performance.now() - start) / 300);
  });

  test('it goes back to the last moment that a test accepts, however far that is', async () => {
    const system = loadSource(PAGES, { engine: 'jit' });
    const control = new RunControl(system);
    const isAtRare = () => () => system.cpu.pc === system.machine.symbols.addressOf('rare');
    await control.step(60_000);
    const found = [];
    for (let n = 0; n < 3; n++)
      found.push([(await control.stepBackTo(isAtRare)).reason, findRegister(system.cpu, 't1').get()]);
    expect(found).toEqual([
      ['stepped', 8192],
      ['stepped', 4096],
      ['beginning', 0],
    ]);
  });

  test('a breakpoint that is set late is met going back, and does not slow the way to it', async () => {
    const system = loadSource(PAGES, { engine: 'jit' });
    const { cpu, machine } = system;
    const control = new RunControl(system, { history: { interval: 1e9 } });
    const rare = machine.symbols.addressOf('rare');
    const first = control.points.addBreakpoint(rare);
    const passes = [];
    for (let n = 0; n < 2; n++) passes.push((await control.resume(), cpu.instructions));
    control.points.remove(first.id);
    const period = passes[1] - passes[0];
    await control.step(500 * period + 1000);
    const { stop } = machine;
    let hits = 0;
    machine.stop = (why) => ((hits += Number(why.reason === 'breakpoint')), stop.call(machine, why));
    control.points.addBreakpoint(rare);
    for (let n = 501; n > 480; n--) {
      expect(await control.reverseContinue()).toEqual({ reason: 'breakpoint', address: rare });
      expect(cpu.instructions).toBe(passes[0] + n * period);
    }
    await control.stepBack(100 * period);
    expect(hits).toBeGreaterThan(20);
    expect(hits).toBeLessThan(400);
  });
});
