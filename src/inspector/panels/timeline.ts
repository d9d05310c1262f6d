// Where the latest instructions ran, in the kernel or in a user's program, and what made the CPU change over.
import type { RunControl } from '../../debug/control.js';
import type { Cpu } from '../../engine/cpu.js';
import { grouped } from '../../timing/views/table.js';
import { Drawing } from '../pictures/drawing.js';
import type { Block, Click, Picture } from '../protocol.js';
import { choice, type Panel } from './panel.js';

/** The first two are the rings, and the rest the kinds of exception. */
const LANES = [
  { id: 'kernel', title: 'Kernel', hue: 'memory' },
  { id: 'user', title: 'User', hue: 'fetch' },
  { id: 'call', title: 'System calls', hue: 'write' },
  { id: 'fault', title: 'Faults', hue: 'execute' },
  { id: 'interrupt', title: 'Interrupts', hue: 'stall' },
];
const RINGS = 2;

const KEPT_EVENTS = 1 << 15;
const SPANS = [1e3, 1e4, 1e5, 1e6, 1e7, 1e8];
const USUAL_SPAN = 1e5;
const PLOT = { left: 124, width: 416, lane: 36 };

/** The latest events, in a ring. */
class EventLog {
  private readonly times = new Float64Array(KEPT_EVENTS);
  private readonly lanes = new Uint8Array(KEPT_EVENTS);
  private first = 0;
  private end = 0;

  constructor(private readonly cpu: Cpu) {}

  add(lane: number): void {
    this.forgetFuture();
    this.times[this.end % KEPT_EVENTS] = this.cpu.instructions;
    this.lanes[this.end++ % KEPT_EVENTS] = lane;
    this.first = Math.max(this.first, this.end - KEPT_EVENTS);
  }

  /** The latest first. `start` is later than was asked, if the log does not reach so far back. */
  since(wanted: number): { start: number; events: { time: number; lane: number }[] } {
    this.forgetFuture();
    const events = [];
    let at = this.end - 1;
    for (; at >= this.first && this.times[at % KEPT_EVENTS] >= wanted; at--) {
      events.push({ time: this.times[at % KEPT_EVENTS], lane: this.lanes[at % KEPT_EVENTS] });
    }
    return { start: at < this.first && this.first > 0 ? (events.at(-1)?.time ?? wanted) : wanted, events };
  }

  /** The machine may have gone backwards. */
  private forgetFuture(): void {
    const { instructions } = this.cpu;
    while (this.end > this.first && this.times[(this.end - 1) % KEPT_EVENTS] > instructions) this.end--;
  }
}

export function timelinePanel({ system: { machine, cpu } }: RunControl): Panel[] {
  if (machine.options.isHosted) return [];
  const log = new EventLog(cpu);
  cpu.onRing = (ring) => log.add(ring);
  cpu.exceptionObservers.add(({ kind }) => log.add(LANES.findIndex(({ id }) => id === kind)));
  const open = (span: number): Click => ({ type: 'open', panel: 'timeline', input: String(span) });
  const draw = (input: string): Block[] => {
    const span = SPANS.find((candidate) => String(candidate) === input) ?? USUAL_SPAN;
    const choices = [choice('The last', SPANS, span, open, (count) => `${grouped(count)} instructions`)];
    return [
      { kind: 'buttons', pinned: true, choices, buttons: [] },
      drawTimeline(cpu, log.since(Math.max(0, cpu.instructions - span))),
    ];
  };
  return [{ id: 'timeline', title: 'Timeline', group: 'Machine', upper: true, draw }];
}

function drawTimeline({ instructions, ring }: Cpu, { start, events }: ReturnType<EventLog['since']>): Picture {
  const { left, width, lane: height } = PLOT;
  const length = Math.max(1, instructions - start);
  const columnOf = (time: number): number => Math.min(width - 1, Math.floor(((time - start) * width) / length));
  const marks = LANES.map(() => new Uint8Array(width));
  const totals = LANES.map(() => 0);
  const spend = (lane: number, from: number, to: number): void => {
    totals[lane] += to - from;
    if (to > from) marks[lane].fill(1, columnOf(from), columnOf(to) + 1);
  };
  let [until, current] = [instructions, ring as number];
  for (const { time, lane } of events) {
    if (lane < RINGS) {
      spend(lane, time, until);
      [until, current] = [time, 1 - lane];
    } else {
      totals[lane]++;
      marks[lane][columnOf(time)] = 1;
    }
  }
  spend(current, start, until);

  const d = new Drawing(620, LANES.length * height + 24);
  const summaries = LANES.map(({ title, hue }, n) => {
    const top = n * height + 4;
    const runs = [...marks[n].join('').matchAll(/1+/g)];
    const total = n < RINGS ? `${((100 * totals[n]) / length).toFixed(1)}%` : grouped(totals[n]);
    d.text(left - 8, top + 14, title, 'end');
    d.shape(`M${left},${top + 14} h${width}`, 'rule');
    d.shape(
      runs.map(({ 0: { length }, index }) => `M${left + index},${top} h${length} v28 h${-length} z`).join(' '),
      `solid ${hue}`,
    );
    d.text(left + width + 10, top + 14, total, `value ${hue}`);
    return `${title}: ${total}`;
  });
  d.text(left, LANES.length * height + 12, `instruction ${grouped(start)}`, 'signal');
  d.text(left + width, LANES.length * height + 12, grouped(instructions), 'end signal');
  return d.finish(`The last ${grouped(length)} instructions. ${summaries.join('; ')}`, true);
}
