import { createSpimSystem } from '../../src/hosted/spim/system.js';
import { createSandbox } from '../../src/node/sandbox.js';
import { assembleText } from './assembly.js';

/** A MIPS source, loaded and ready to run under the virtual clock. `output` grows as it does. */
export function loadSource(
  text: string,
  { args = [], dirs = [], engine = 'interpreter', streams, ...options }: Record<string, never> = {},
) {
  const program = assembleText(text, options);
  const sandbox = createSandbox({ dirs });
  const system = createSpimSystem(program, { argv: ['a.s', ...args], sandbox, clock: 'virtual', engine, streams });
  const loaded = { ...system, output: '', warnings: [] };
  system.machine.console.listeners.add((data) => (loaded.output += Buffer.from(data).toString()));
  system.machine.warningListeners.add((warning) => loaded.warnings.push(warning));
  return loaded;
}

/** Runs one to its end, with all of its input waiting. */
export function runSource(text: string, { input = '', ...options } = {}) {
  const loaded = loadSource(text, options);
  const { machine, cpu } = loaded;
  machine.console.type(Buffer.from(input));
  machine.console.endInput();
  const stop = machine.run(50_000_000);
  machine.close();
  return { ...stop, output: loaded.output, warnings: loaded.warnings, cpu };
}
