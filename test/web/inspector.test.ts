import fc from 'fast-check';
import { expect, test } from 'vitest';
import { serve } from '../support/web.js';
import { saved } from './guests.js';

const COUNTER = `
main:   li $t0, 5
again:  addiu $t0, $t0, -1
        bnez $t0, again
done:   li $a0, 3
        li $v0, 17
        syscall`;

async function inspect(args) {
  const web = await serve(args);
  return { ...web, ...(await web.inspector()) };
}

const counter = (...flags) => inspect(['run', '--paused', ...flags, saved('counter.s', COUNTER)]);
const lineOf = ({ cells }) =>
  cells
    .map((cell) => cell.text ?? cell)
    .join(' ')
    .replace(/ +/g, ' ');
const linesOf = (blocks) => blocks.flatMap(({ rows = [] }) => rows.map(lineOf));
const valuesOf = (...blocks) =>
  Object.fromEntries(blocks.flatMap(({ values = [] }) => values.map(({ name, value }) => [name, value])));

test('it stops at a breakpoint, steps both ways, marks what changed, and resets', async () => {
  const { ask, reaches, view, panel } = await counter('--clock', 'virtual');
  const registers = async () => valuesOf(...(await panel('registers')));
  await ask({ type: 'breakpoint', at: 'again' });
  for (let pass = 0; pass < 2; pass++) {
    await ask({ type: 'run' });
    await reaches('paused');
  }
  expect(view().status).toMatchObject({ instructions: 3, reason: expect.stringMatching(/^breakpoint at .*\(again\)/) });
  const current = (await panel('code'))[0].rows.find((row) => row.current);
  expect([current.label, lineOf(current)]).toEqual([
    'again:',
    '● 00400004 2508ffff addiu t0,t0,-1 3: again: addiu $t0, $t0, -1',
  ]);

  // Requests that are sent together are each obeyed, in order.
  await Promise.all([ask({ type: 'step' }), ask({ type: 'step' }), ask({ type: 'step' })]);
  const stepped = await registers();
  expect(stepped.t0.text).toBe('00000002');
  expect(Object.keys(stepped).filter((name) => stepped[name].tone === 'changed')).toEqual(['t0', 'pc']);
  await ask({ type: 'back' });
  expect([view().status.instructions, (await registers()).t0.text]).toEqual([5, '00000003']);

  await ask({ type: 'breakpoint', at: 'again' });
  expect((await panel('breakpoints'))[0].text).toMatch(/^There are none/);
  await ask({ type: 'reset' });
  expect(view().status).toMatchObject({ state: 'paused', pc: 0x400000 });
});

test('on the real clock it says what stepping back needs', async () => {
  const { ask, messages } = await counter('--clock', 'real');
  const why = expect.stringContaining('--clock virtual');
  expect(await ask({ type: 'back' })).toMatchObject({ type: 'error', message: why });
  expect(messages[0]).toMatchObject({ type: 'hello', version: 1, title: 'counter.s', whyNoBack: why });
});

test('a guest that was being debugged stays until Quit, which gives its status', async () => {
  const { ask, reaches, view, socket, closed, finished } = await counter('--clock', 'virtual');
  await ask({ type: 'run' });
  await reaches('ended');
  await ask({ type: 'back' });
  expect(view().status.state).toBe('paused');
  await ask({ type: 'run' });
  await reaches('ended');
  socket.send('{"type":"quit"}');
  expect([await closed, (await finished).status]).toEqual([1000, 3]);
});

test('or until the inspector has left', async () => {
  const { ask, reaches, socket, finished } = await counter();
  await ask({ type: 'run' });
  await reaches('ended');
  socket.close();
  expect((await finished).status).toBe(3);
});

test("the mini OS's CP0, TLB, memory, bus and exceptions are shown; only watched, it ends at power-off", async () => {
  const web = await inspect(['boot']);
  const { panel } = web;
  const viewer = await web.viewer();
  await viewer.sees('$ ');
  const cp0 = await panel('cp0');
  expect(valuesOf(cp0.find(({ title }) => title === 'Status')).BEV.text).toBe('0');
  expect(linesOf(await panel('tlb'))).toContainEqual(expect.stringMatching(/^\d+ 0x00400000 4K \d+ 0x/));
  expect(linesOf(await panel('bus'))[0]).toBe('00000000 0fffffff 256M ram');
  expect(linesOf(await panel('bus')).filter((line) => line.includes('unclaimed-io'))).toHaveLength(1);
  const [virtual] = linesOf(await panel('memory', '0x80100000'));
  expect(linesOf(await panel('memory', 'physical 0x100000'))[0]).toContain(virtual.slice(9, 44));
  expect((await panel('memory', '0x10'))[0].text).toMatch(/^0x00000010 has no translation/);
  expect((await panel('code', 'nowhere'))[0].text).toContain('"nowhere" is not');
  expect(linesOf(await panel('exceptions')).join('\n')).toMatch(
    /TLB \w+: (load from|store to|fetch from) 0x.*, ASID \d/,
  );
  viewer.socket.send('poweroff\r');
  expect((await web.finished).status).toBe(0);
});

test("a SPARC's panels come from its own description, and all of them can be drawn", async () => {
  const { ask, messages, panel } = await inspect(['boot', '--paused', 'guests/examples/sparc/bin/windows.elf']);
  await ask({ type: 'step' });
  const ids = messages[0].panels.map(({ id }) => id);
  expect(ids).toEqual(expect.arrayContaining(['registers', 'control', 'mmu', 'windows']));
  expect(ids).not.toContain('cp0');
  for (const id of ids) expect(await panel(id)).not.toEqual([]);
  expect(valuesOf(...(await panel('control'))).S.text).toBe('1');
});

test("a timer's interrupts take one line, however many they are", async () => {
  const { ask, reaches, panel } = await inspect(['boot', '--paused', 'guests/examples/sparc/bin/ticks.elf']);
  await ask({ type: 'run' });
  await reaches('ended');
  expect(linesOf(await panel('exceptions')).join('\n')).toMatch(/interrupt.*, after \d+ more like it$/m);
});

test('any request gets an answer, and the machine lives on', async () => {
  const { ask, socket, messages } = await counter('--clock', 'virtual');
  for (const text of ['', '{', 'null', '[]', '{"type":"step","id":"x"}', '{"type":"toString"}']) socket.send(text);
  await ask({ type: 'pause' });
  expect(messages.filter(({ type }) => type === 'error')).toHaveLength(6);

  const id = fc.constantFrom(...messages[0].panels.map(({ id }) => id), '__proto__');
  const places = ['0', '3', '-1', '0xfffffff0', '$sp', 'main-', 'physical ', 'physical -1', '0x400000', ' '];
  const place = fc.oneof(fc.constantFrom(...places), fc.string());
  const orJunk = (arbitrary) => fc.oneof({ arbitrary, weight: 5 }, fc.jsonValue());
  const request = fc.record({
    type: orJunk(fc.constantFrom('run', 'pause', 'step', 'back', 'reset', 'breakpoint', 'action', 'show', 'show')),
    at: orJunk(place),
    on: orJunk(fc.boolean()),
    panel: orJunk(id),
    name: orJunk(fc.string()),
    panels: orJunk(fc.dictionary(id, place, { maxKeys: 3 })),
  });
  const isAnswered = async (given) => void expect(['done', 'error']).toContain((await ask(given)).type);
  await fc.assert(fc.asyncProperty(request, isAnswered), { seed: 1, numRuns: 300 });
  expect(await ask({ type: 'pause' })).toMatchObject({ type: 'done' });
});
