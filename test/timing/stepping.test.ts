import { describe, expect, test } from 'vitest';
import { RunControl } from '../../src/debug/control.js';
import { Monitor } from '../../src/debug/monitor/monitor.js';
import { timingPanels } from '../../src/inspector/panels/timing.js';
import { timingOf } from '../../src/timing/timing.js';
import { example, load } from '../support/timing.js';

describe('the monitor', () => {
  function open(name) {
    const system = load(example(name));
    const monitor = new Monitor(new RunControl(system));
    const run = async (...lines) => {
      let printed;
      for (const line of lines) printed = await monitor.execute(line);
      return printed.join('\n');
    };
    return { run, cpu: system.cpu };
  }

  test('switches a model on in the middle of a run, and off again', async () => {
    const { run } = open('sum');
    expect(await run('step 3', 'pipeline classic forwarding=off', 'step 5', 'timing')).toMatch(
      /instructions +5\n.* 13 in/,
    );
    expect(await run('diagram 1')).toContain('waits for t1 from addi (#4)');
    expect(await run('timing off', 'timing')).toBe('no timing model is on');
  });

  test('counts an instruction once, however often it goes back over it', async () => {
    const { run } = open('sum');
    expect(await run('pipeline classic', 'step 20', 'back 7', 'continue', 'timing')).toContain('88 in the classic');
    expect(await run('reset', 'continue', 'timing')).toContain('88 in the classic');
  });

  test('steps cycles both ways, running only the instructions that have come in', async () => {
    const { run, cpu } = open('hazards');
    const seventh = await run('pipeline scoreboard textbook', 'cycle 7');
    expect(seventh).toMatch(/Mult1 +yes +mul.d +f0 +f2 +f4 +Integer +no +yes/);
    expect(cpu.instructions).toBe(4);
    expect(await run('cycle 100')).toMatch(/^cycle 62\n/);
    expect(await run('cycle -55')).toBe(seventh);
    expect(await run('cycle -100')).toMatch(/^cycle 0\n/);
  });

  test('steps into a function that is far off', async () => {
    const { run } = open('matrix');
    expect(await run('pipeline classic', 'function by_columns', 'cycle 2')).toMatch(/1 +lui .* IF +ID\n2 +ori .* IF$/);
  });

  test('reconfigures a cache, and keeps the counts', async () => {
    const { run } = open('sum');
    expect(await run('cache data 64:1:32', 'step 4', 'sets')).toMatch(/0 +0x10010000\n +1 +-/);
    expect(await run('cache data 64:2:16', 'continue', 'timing')).toMatch(
      /1 of 1 accesses miss[^]*3 of 10 accesses miss/,
    );
  });

  test('profiles', async () => {
    expect(await open('sum').run('profile on', 'continue', 'profile')).toMatch(/addi +20 /);
  });

  test.each([
    ['cycle', 'no pipeline model is on'],
    ['sets', 'no cache is on'],
    ['profile', 'nothing is being profiled'],
    ['timing soon', 'say reset or off'],
    ['cache ways=3', 'ways takes a power of two'],
  ])('refuses `%s`', async (line, message) => {
    expect(await open('sum').run(line)).toContain(message);
  });
});

describe("the inspector's panels", () => {
  function open(name, options) {
    const system = load(example(name));
    timingOf(system).configure(options);
    const panels = Object.fromEntries(timingPanels(new RunControl(system)).map((panel) => [panel.id, panel]));
    const press = async (action, times = 1) => {
      for (let n = 0; n < times; n++) await panels.pipeline.act(action);
    };
    const rows = (id, title) => panels[id].draw('').find((block) => block.title?.includes(title)).rows;
    return { panels, press, rows };
  }

  test('offer the models, step a cycle either way, and say why there is a stall', async () => {
    const { panels, press, rows } = open('sum', {});
    const offers = panels.pipeline.draw('')[1].rows.map(({ cells }) => cells[0]);
    await press(offers.find(({ text }) => text === 'classic').click.name);
    await press('next', 8);
    await press('previous');
    const [controls, chart] = panels.pipeline.draw('');
    expect(controls.caption).toBe('Cycle 7');
    const stalled = chart.rows[4].cells[2 + 6];
    expect(stalled).toEqual({ text: '--', tone: 'warning', hint: 'raw: waits for t3 from lw (#4)' });
    expect(JSON.stringify(rows('pipeline', 'Stalls'))).toContain('waits for t3 from lw (#4)');
  });

  test('show the stations and the sets as they are in that cycle', async () => {
    const { press, rows } = open('hazards', { pipeline: 'tomasulo,textbook', cache: ['data,64:1:32,penalty=0'] });
    const look = () => [rows('units', 'Reservation')[1].cells[1], rows('caches', 'data cache')[0].cells[1]];
    await press('next', 4);
    expect(look()).toEqual([
      { text: 'no', tone: 'dim' },
      { text: '0x10008000', aside: 'tag 0x400200', tone: 'write' },
    ]);
    await press('previous', 2);
    expect(look()).toEqual([{ text: 'yes' }, '-']);
  });

  test('count', async () => {
    const { panels, press } = open('sum', { pipeline: 'classic', profile: true });
    await press('next', 90);
    expect(JSON.stringify(panels.counts.draw(''))).toMatch(/"cycles, classic","value":"88".*Opcodes/);
  });
});
