// The models by name, with their parameters.
import { ISAS } from '../../isa/index.js';
import { between, oneOf, onOrOff, parseSettings, pickKind, type Parameters, type Schema } from '../settings.js';
import { Classic, type ClassicSettings } from './classic.js';
import { Dlxsim } from './dlxsim.js';
import { Edumips } from './edumips.js';
import { Interlocked } from './interlocked.js';
import { Multicycle } from './multicycle.js';
import type { Pipeline } from './pipeline.js';
import { Scoreboard } from './scoreboard.js';
import { Tomasulo, type TomasuloSettings } from './tomasulo.js';
import type { UnitSettings } from './units.js';
import { Windlx } from './windlx.js';
import { Winmips } from './winmips.js';

const latency = between(1, 1000);
const units = between(1, 8);
const optionalUnits = between(0, 8);

const LATENCIES: Parameters<UnitSettings> = { addLatency: latency, mulLatency: latency, divLatency: latency };
const FP_UNITS: Parameters<UnitSettings> = { addUnits: units, mulUnits: units, divUnits: optionalUnits, ...LATENCIES };
const ALL_UNITS: Parameters<UnitSettings> = { intUnits: units, intLatency: latency, ...FP_UNITS };

const DLXSIM: UnitSettings = {
  ...{ intUnits: 1, addUnits: 1, mulUnits: 1, divUnits: 1 },
  ...{ intLatency: 1, addLatency: 2, mulLatency: 5, divLatency: 19 },
};
const DLXVIEW: UnitSettings = { ...DLXSIM, addUnits: 2, mulUnits: 2, divUnits: 2 };

/** Those of Hennessy and Patterson's six-instruction example. */
const TEXTBOOK_LATENCIES = { addLatency: 2, mulLatency: 10, divLatency: 40 };

/** The names in DLXview's start-up files, and DLXsim's options. */
// prettier-ignore
const ALIASES = {
  num_int_units: 'intUnits', num_add_units: 'addUnits', num_mul_units: 'mulUnits', num_div_units: 'divUnits',
  int_latency: 'intLatency', fp_add_latency: 'addLatency', fp_mul_latency: 'mulLatency', fp_div_latency: 'divLatency',
  add_ful_pipe: 'addPipelined', mul_ful_pipe: 'mulPipelined', div_ful_pipe: 'divPipelined',
  num_load_bufs: 'loadBuffers', num_store_bufs: 'storeBuffers',
  load_buf_latency: 'loadLatency', store_buf_latency: 'storeLatency',
  au: 'addUnits', mu: 'mulUnits', du: 'divUnits', al: 'addLatency', ml: 'mulLatency', dl: 'divLatency',
};

const CLASSIC: Schema<ClassicSettings> = {
  defaults: {
    ...DLXSIM,
    ...{ addLatency: 4, mulLatency: 7, divLatency: 24, addPipelined: true, mulPipelined: true, divPipelined: false },
    ...{ forwarding: true, branch: 'id', muldiv: 'ex', sharedMem: false, waw: 'lock', splitCycle: true },
  },
  parameters: {
    forwarding: onOrOff,
    branch: oneOf('id', 'ex', 'mem'),
    intLatency: latency,
    ...FP_UNITS,
    addPipelined: onOrOff,
    mulPipelined: onOrOff,
    divPipelined: onOrOff,
    muldiv: oneOf('ex', 'fp'),
    sharedMem: onOrOff,
    waw: oneOf('lock', 'order', 'none'),
    splitCycle: onOrOff,
  },
  presets: { dlxview: { ...DLXVIEW, sharedMem: true, waw: 'order' } },
};

const TOMASULO: Schema<TomasuloSettings> = {
  defaults: { ...DLXVIEW, loadBuffers: 0, storeBuffers: 0, loadLatency: 1, storeLatency: 1 },
  parameters: {
    ...ALL_UNITS,
    loadBuffers: optionalUnits,
    storeBuffers: optionalUnits,
    loadLatency: latency,
    storeLatency: latency,
  },
  presets: {
    textbook: {
      ...{ ...TEXTBOOK_LATENCIES, addUnits: 3, mulUnits: 2, divUnits: 0 },
      ...{ loadBuffers: 3, storeBuffers: 3, loadLatency: 2, storeLatency: 2 },
    },
  },
};

const MIPS64_LATENCIES = { addLatency: 4, mulLatency: 7, divLatency: 24 };

/** The clocked models look at each instruction in flight in each cycle, so their units are short. */
const CLOCKED = {
  forwarding: onOrOff,
  addLatency: between(2, 50),
  mulLatency: between(2, 50),
  divLatency: between(2, 100),
};

function model<S extends object>(Model: new (settings: S) => Pipeline, schema: Schema<S>) {
  return (name: string, words: string[]): Pipeline =>
    new Model(parseSettings(`the ${name} model`, words, { ...schema, aliases: ALIASES }));
}

const BUILT_IN = {
  classic: model(Classic, CLASSIC),
  dlxsim: model(Dlxsim, { defaults: DLXSIM, parameters: FP_UNITS }),
  multicycle: model(Multicycle, { defaults: DLXSIM, parameters: LATENCIES }),
  scoreboard: model(Scoreboard, {
    defaults: DLXVIEW,
    parameters: ALL_UNITS,
    presets: { textbook: { ...TEXTBOOK_LATENCIES, addUnits: 1, mulUnits: 2, divUnits: 1 } },
  }),
  tomasulo: model(Tomasulo, TOMASULO),
  interlocked: model(Interlocked, { defaults: { fpLatency: 4 }, parameters: { fpLatency: between(1, 50) } }),
  windlx: model(Windlx, {
    defaults: { ...DLXSIM, forwarding: true },
    parameters: { forwarding: onOrOff, ...FP_UNITS },
  }),
  edumips64: model(Edumips, { defaults: { ...MIPS64_LATENCIES, forwarding: false }, parameters: CLOCKED }),
  winmips64: model(Winmips, {
    defaults: { ...MIPS64_LATENCIES, forwarding: true, btb: false },
    parameters: { ...CLOCKED, btb: onOrOff },
  }),
};

/** An ISA's own models are built-in ones with other defaults. */
const DECLARED = ISAS.flatMap(({ pipelineRoles }) => Object.entries(pipelineRoles.models ?? {})).map(([name, spec]) => {
  const [base, defaults] = pickKind('pipeline model', spec, BUILT_IN);
  return [name, (_: string, words: string[]) => BUILT_IN[base](name, [...defaults, ...words])];
});

const MODELS: Record<string, typeof BUILT_IN.classic> = { ...BUILT_IN, ...Object.fromEntries(DECLARED) };

export type ModelName = string;
export const MODEL_NAMES = Object.keys(MODELS);

export function createPipeline(spec: string): { name: ModelName; model: Pipeline } {
  const [name, words] = pickKind('pipeline model', spec, MODELS);
  return { name, model: MODELS[name](name, words) };
}
