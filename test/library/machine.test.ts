import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { assemble, boot, InputError, loadProgram, makeImage } from '../../src/index.js';
import { ENGINES, ROOT } from '../support/cli.js';
import { scratch } from '../support/files.js';

const SPARC_GUEST = `${ROOT}guests/examples/sparc/bin/windows.elf`;

const kernel = (source, options = {}) =>
  assemble(source, { text: 0x80100000, data: 0x80200000, delaySlots: true, ...options });

const SUM = `
        .data
total:  .word 0
        .text
main:   li $t0, 100000
again:  lw $t1, total
        addu $t1, $t1, $t0
        sw $t1, total
        addiu $t0, $t0, -1
        bnez $t0, again
slot:   nop
done:   b done
        nop`;
const TOTAL = ((100_000 * 100_001) / 2) % 2 ** 32;

const summer = (options = {}, endian = 'little') =>
  boot({ kernel: kernel(SUM, { endian }), clock: 'virtual', ...options });

describe.each(ENGINES)('on the %s', (engine) => {
  test('a run ends at a place, a count or a time, and the next goes on from there', async () => {
    const machine = summer({ engine });
    expect(await machine.run({ instructions: 3 })).toEqual({ reason: 'instructions', output: '', errorOutput: '' });
    expect([machine.instructions, machine.time]).toEqual([3, 12]);
    for (const left of [99_999, 99_998]) {
      expect((await machine.run({ at: ['done', 'slot'] })).reason).toBe('at');
      expect([machine.symbolAt(machine.pc), machine.registers.get('t0')]).toEqual(['slot', left]);
    }
    await machine.run({ at: machine.addressOf('done') });
    expect(machine.memory.readWord('total')).toBe(TOTAL);
    expect((await machine.run({ seconds: 0.01 })).reason).toBe('seconds');
  });

  test('a snapshot in a delay slot goes on alike in the same machine and in another', async () => {
    const machine = summer({ engine });
    await machine.run({ instructions: 500_000 });
    await machine.run({ at: 'slot' });
    const snapshot = machine.snapshot();
    await machine.run({ at: 'done' });
    const { instructions } = machine;
    for (const target of [machine, summer()]) {
      target.restore(snapshot);
      await target.run({ at: 'done' });
      expect([target.instructions, target.memory.readWord('total')]).toEqual([instructions, TOTAL]);
    }
    expect(() => machine.restore(snapshot.subarray(0, -1))).toThrow(InputError);
  });

  test('listeners hear of each instruction and access, may pause, and can be removed', async () => {
    const machine = summer({ engine });
    await machine.run({ instructions: 500_000 });
    await machine.run({ at: 'again' });
    const before = machine.memory.readWord('total');
    const [places, accesses] = [[], []];
    const removals = [
      machine.on('instruction', ({ pc }) => places.push(machine.symbolAt(pc))),
      machine.on('memory', (event) => accesses.push(event) === 2 && machine.pause()),
    ];
    expect((await machine.run()).reason).toBe('paused');
    for (const remove of removals) remove();
    const where = { address: 0x80200000, physical: 0x200000, size: 4 };
    const after = machine.memory.readWord('total');
    await machine.run({ at: 'done' });
    expect(places).toEqual(['again', 'again+0x4', 'again+0x8', 'again+0xc', 'again+0x10']);
    expect(accesses).toEqual([
      { access: 'load', ...where, value: before },
      { access: 'store', ...where, value: after },
    ]);
  });

  test("a listener's error rejects the run, and the machine is none the worse", async () => {
    const machine = summer({ engine });
    await machine.run({ instructions: 500_000 });
    const remove = machine.on('memory', () => machine.reset());
    await expect(machine.run()).rejects.toThrow('cannot reset during a run');
    remove();
    await machine.run({ at: 'done' });
    expect(machine.memory.readWord('total')).toBe(TOTAL);
  });

  test('a write to code that is already hot takes effect', async () => {
    const machine = summer({ engine });
    await machine.run({ instructions: 500_000 });
    machine.memory.writeWord('slot', 0x2402002a); // li $v0, 42
    await machine.run({ instructions: 100 });
    expect(machine.registers.get('v0')).toBe(42);
  });
});

test('a run that waits for text ends at the same instruction on either engine', async () => {
  const counts = [];
  for (const engine of ENGINES) {
    const machine = boot({ clock: 'virtual', engine });
    const heard = [];
    machine.on('output', ({ data }) => heard.push(data));
    expect(await machine.run({ prints: 'boot ROM' })).toMatchObject({ reason: 'prints', output: 'mipsbox boot ROM' });
    expect((await machine.run({ prints: /\d+ MB/g })).output).toMatch(/^: Malta.* 256 MB$/);
    expect(Buffer.concat(heard).toString()).toMatch(/^mipsbox.* MB$/);
    counts.push(machine.instructions);
  }
  expect(counts[0]).toBe(counts[1]);
});

test("CP0 is reached by register and by field, and a write has the instruction's effects", async () => {
  const machine = summer();
  const { registers } = machine;
  const exceptions = [];
  machine.on('exception', (event) => exceptions.push(event));
  registers.set('Status', 0);
  registers.set('Status.ksu', 2);
  expect([registers.get('status'), machine.translate(0x400000)]).toEqual([0x10, undefined]);
  await machine.run({ at: 0x80000180 });
  expect(['EPC', 'Cause.ExcCode', 'Status.EXL'].map(registers.get)).toEqual([0x80100000, 4, 1]);
  expect(machine.translate('main')).toBe(0x100000);
  expect(exceptions).toMatchObject([{ kind: 'fault', address: 0x80100000, message: expect.stringContaining('fetch') }]);
  registers.set('$8', -1);
  expect(registers.get('t0')).toBe(0xffffffff);
});

test("SPARC's nPC, CWP, WIM and TBR are reached", async () => {
  const machine = boot({ kernel: pathToFileURL(SPARC_GUEST) });
  const { registers, pc } = machine;
  expect([machine.isa, machine.endian, registers.get('nPC')]).toEqual(['sparc', 'big', pc + 4]);
  const values = { nPC: pc + 64, CWP: 3, WIM: 2, TBR: 0x40001000 };
  for (const [name, value] of Object.entries(values)) registers.set(name, value);
  expect([...Object.keys(values), 'psr.CWP'].map(registers.get)).toEqual([...Object.values(values), 3]);
  expect(registers.names).toEqual(expect.arrayContaining(['npc', 'cwp', 'wim', 'tbr']));
  await machine.run({ instructions: 1 });
  expect(machine.pc).toBe(pc + 64);
});

test.each([
  ['little', [4, 3, 2, 1]],
  ['big', [1, 2, 3, 4]],
])('memory is %s-endian as the guest is, and another file can be loaded', async (endian, bytes) => {
  const machine = summer({}, endian);
  machine.memory.writeWord('total', 0x01020304);
  expect([...machine.physicalMemory.read(0x200000, 4)]).toEqual(bytes);
  machine.registers.set('pc', machine.load(kernel('extra: li $v0, 9\nlast: nop', { endian, text: 0x80300000 })));
  await machine.run({ at: 'last' });
  expect(machine.registers.get('v0')).toBe(9);
});

test('a program reads its input, exits, stays exited, and runs again after a reset', async () => {
  const source = 'main: li $v0, 5\n syscall\n sll $a0, $v0, 1\n li $v0, 1\n syscall\n li $v0, 17\n syscall';
  for (const file of [assemble(source), join(scratch({ 'double.s': source }), 'double.s')]) {
    const machine = loadProgram(file);
    const run = machine.run();
    setTimeout(() => machine.type('21\n'));
    expect(await run).toEqual({ reason: 'exit', status: 42, output: '42', errorOutput: '' });
    expect(await machine.run()).toMatchObject({ reason: 'exit', status: 42, output: '' });
    machine.reset();
    machine.type(Uint8Array.of(0x34));
    machine.endInput();
    expect((await machine.run()).output).toBe('8');
  }
});

test('a program may have further sources', async () => {
  const folder = scratch({
    'a.s': 'main: jal seven\n li $v0, 17\n syscall',
    'b.s': '.globl seven\nseven: li $a0, 7\n jr $ra',
  });
  const machine = loadProgram(join(folder, 'a.s'), { with: [join(folder, 'b.s')] });
  expect((await machine.run()).status).toBe(7);
});

test('a guest that sleeps can be paused, and closed', async () => {
  const machine = loadProgram(assemble('main: li $v0, 5\n syscall'));
  for (const end of ['pause', 'close']) {
    setTimeout(() => machine[end](), 20);
    expect((await machine.run()).reason).toBe('paused');
  }
  await expect(machine.run()).rejects.toThrow('the machine is closed');
});

test('an image that the library made boots, and closing releases it', async () => {
  const disk = join(scratch(), 'disk.img');
  makeImage(disk, { directory: scratch({ note: 'from the host' }), system: true });
  const machine = boot({ disk, append: 'cat /note; poweroff', clock: 'virtual' });
  expect(await machine.run()).toMatchObject({ status: 0, output: expect.stringContaining('from the host') });
  expect(() => boot({ disk })).toThrow(InputError);
  machine.close();
  boot({ disk }).close();
});

test.each([
  [() => boot({ kernal: 'x' }), 'there is no option kernal'],
  [() => boot({ memory: '64M' }), 'memory must be a whole number'],
  [() => boot({ kernel: 'missing.elf' }), 'missing.elf'],
  [() => boot({ kernel: new Uint8Array(8) }), 'kernel'],
  [() => loadProgram('x', { env: ['A=1'] }), 'env must be an object of strings'],
  [() => assemble('frob $t0'), 'source:1'],
  [() => summer().run({ at: 'nowhere' }), 'no symbol named nowhere'],
  [() => summer().run({ until: 'done' }), 'there is no option until'],
  [() => summer().registers.get('eax'), 'there is no register eax'],
  [() => summer().registers.get('Status.X'), 'status has no field X'],
  [() => summer().registers.set('Status.IE', 2), 'from 0 to 1'],
  [() => summer().registers.set('t0', NaN), 'a 32-bit number'],
  [() => summer().memory.readWord(0xc0000000), 'has no translation'],
  [() => summer().physicalMemory.writeWord(0x1f000000, 0), 'not all RAM or ROM'],
  [() => summer().load(readFileSync(SPARC_GUEST)), 'is not for little-endian MIPS'],
  [() => summer().on('tick', () => {}), 'an event must be one of'],
  [() => summer().interruptLine(2), 'the spare ones are 3, 5, 6'],
])('bad input is refused (%#)', async (attempt, message) => {
  const error = await Promise.resolve()
    .then(attempt)
    .catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toContain(message);
});
