import type { RunControl } from '../../debug/control.js';
import { cycleCursorOf, type CycleView } from '../../debug/cycle-cursor.js';
import { grouped } from '../../timing/views/table.js';
import { stallAt, type TimelineRow } from '../../timing/views/timeline.js';
import { stageOf } from '../pictures/drawing.js';
import { describeOperand, flowOf, type Flow } from '../pictures/flow.js';
import { controllerState, multicycle } from '../pictures/multicycle.js';
import { occupancyAt, type Occupancy } from '../pictures/occupancy.js';
import { pipelined, STAGE_NAMES } from '../pictures/pipelined.js';
import { singleCycle, singleCycleSignals } from '../pictures/single-cycle.js';
import type { Block } from '../protocol.js';
import type { Sampler } from '../sampler.js';
import { choice, isBlurred, note, type Panel } from './panel.js';
import { action, cycleButtons } from './pipeline.js';

/** By the timing model that drives each. The single-cycle datapath needs none. */
const DATAPATHS: Record<string, string | undefined> = {
  off: 'Single-cycle',
  multicycle: 'Multicycle',
  classic: 'Pipelined',
  'classic,forwarding=off': 'Pipelined, no forwarding',
};

const IDLE: Flow = { pc: 0, text: '', mnemonic: '', kind: 'other' };

export function datapathPanel(control: RunControl, sampler: Sampler): Panel {
  const { system } = control;
  const cursor = cycleCursorOf(control);
  const { timing } = cursor;
  const flowOfRow = ({ pc, word, at }: TimelineRow): Flow =>
    flowOf(system, pc, word, { before: sampler.registersAt(at - 1), after: sampler.registersAt(at) });
  return {
    id: 'datapath',
    title: 'Datapath',
    group: 'Timing',
    upper: true,
    wide: true,
    draw() {
      const spec = timing.options.pipeline ?? 'off';
      const choices = [choice('Datapath', Object.keys(DATAPATHS), spec, action, (key) => DATAPATHS[key] ?? key)];
      const view = cursor.view();
      const controls: Block = {
        kind: 'buttons',
        pinned: true,
        choices,
        buttons: timing.pipeline ? cycleButtons(view) : [],
      };
      if (isBlurred(control)) return [controls, note('Pause, or choose a low speed, to follow the instructions.')];
      if (!timing.pipeline) return [controls, ...drawSingleCycle(control)];
      if (timing.pipeline.name === 'multicycle') return [controls, ...drawMulticycle(view, flowOfRow)];
      if (timing.pipeline.model.unitNames)
        return [controls, note('This model has no datapath. Units shows it at work.')];
      const decidesIn = stageOf(/branch=(\w+)/i.exec(spec)?.[1].toUpperCase() ?? 'ID');
      const now = occupancyAt(view.rows, view.cycle, decidesIn, flowOfRow);
      return [controls, pipelined(now, view.cycle), ...explain(now, view.cycle)];
    },
  };
}

function signalValues(title: string, signals: Record<string, string | undefined>): Block {
  const values = Object.entries(signals).map(([name, text = '']) => ({
    name,
    value: { text, tone: text === 'X' ? ('dim' as const) : text.includes('1') ? ('accent' as const) : undefined },
  }));
  return { kind: 'values', title, compact: true, values };
}

/** It shows the instruction that is next to run, as the editor does. */
function drawSingleCycle({ system, status }: RunControl): Block[] {
  const { cpu } = system;
  const word = cpu.readWord(cpu.pc);
  if (status === 'ended' || word === undefined) return [note('There is no instruction to run.')];
  const flow = flowOf(system, cpu.pc, word, { before: cpu.view(cpu.isa.state.banks[0]) });
  return [singleCycle(flow), signalValues(`Next: ${flow.text}`, singleCycleSignals(flow))];
}

function drawMulticycle({ rows, cycle }: CycleView, flowOfRow: (row: TimelineRow) => Flow): Block[] {
  const row = rows.findLast(({ stages }) => stages[0].cycle <= cycle);
  if (!row) return [multicycle(IDLE, 'execute'), note('Press Next cycle to fetch an instruction.')];
  const stage = stageOf(row.stages.findLast((entered) => entered.cycle <= cycle)!.label);
  const flow = flowOfRow(row);
  const { name, signals } = controllerState(flow, stage);
  const stall = stallAt(row, cycle);
  const blocks = [multicycle(flow, stage), signalValues(`Cycle ${grouped(cycle)}: ${name}`, signals)];
  return stall ? [...blocks, { kind: 'note', tone: 'warning', text: `It waits: ${stall.why}.` }] : blocks;
}

/** The picture in words. */
function explain({ stages, forwards, stall, freeze, flush, elsewhere }: Occupancy, cycle: number): Block[] {
  if (cycle === 0) return [note('Press Next cycle to fetch an instruction.')];
  const trouble = [
    stall && `Stall: ${stages.decode!.flow.mnemonic} stays in ID, and a bubble goes on instead (${stall.why}).`,
    freeze && `The whole pipeline waits for one instruction: ${freeze.why}.`,
    flush && `Flush: ${flush.why}.`,
  ].filter((text) => text !== undefined);
  const events = [
    ...forwards.map(({ register, from, to }) => {
      const end = (stage: keyof typeof stages): string => `${stages[stage]!.flow.mnemonic} in ${STAGE_NAMES[stage]}`;
      return `Forwarding: ${describeOperand(register)} goes from ${end(from)} to ${end(to)}.`;
    }),
    ...elsewhere.map(({ row, label }) => `${row.text} is in ${label}.`),
  ];
  const text = `Cycle ${grouped(cycle)}. ${[...trouble, ...events].join(' ') || 'No hazard.'}`;
  return [{ kind: 'note', text, tone: trouble.length > 0 ? 'warning' : undefined }];
}
