// A DLX program, run as DLXsim or WinDLX would run it.
import { addSymbols, type Program } from '../../assembler/program.js';
import type { System } from '../../engine/system.js';
import { PAGE_SIZE } from '../../machine/arena.js';
import { InputError } from '../../machine/errors.js';
import { Keyboard } from '../keyboard.js';
import { OpenFiles } from '../open-files.js';
import type { HostedOptions } from '../options.js';
import { machineWith, type Region } from '../regions.js';
import { HostedDlxCpu } from './cpu.js';
import { TextbookTraps } from './traps.js';

/** Far more than either simulator has unless it is told otherwise; untouched memory costs nothing. */
const RAM_BYTES = 16 * 2 ** 20;

export function createDlxSystem(program: Program, options: HostedOptions): System<HostedDlxCpu> {
  const { argv, sandbox, streams } = options;
  if (argv.length > 1) throw new InputError('a DLX program takes no arguments; give any flags before it');
  const machine = machineWith(regionsFor(program), true, options);
  const cpu = new HostedDlxCpu(machine, program);
  const keyboard = new Keyboard(machine, streams?.[0] === 'terminal');
  const files = new OpenFiles(machine, sandbox);
  const traps = machine.add('traps', new TextbookTraps(cpu, files, keyboard, program.dialect === 'windlx'));
  cpu.hostCall = (number) => traps.call(number);
  addSymbols(program, machine.symbols);
  machine.boot = () => {
    for (const { address, data } of program.segments) machine.bus.write(address, data);
  };
  machine.reset();
  return { machine, cpu };
}

/** RAM from zero, and the pages of whatever the program puts beyond that. */
function regionsFor({ segments }: Program): Region[] {
  const regions = [{ name: 'ram', start: 0, end: RAM_BYTES }];
  for (const { address, data } of segments.toSorted((a, b) => a.address - b.address)) {
    const start = address - (address % PAGE_SIZE);
    const end = Math.ceil((address + data.length) / PAGE_SIZE) * PAGE_SIZE;
    const last = regions[regions.length - 1];
    if (start <= last.end) last.end = Math.max(last.end, end);
    else regions.push({ name: `ram${regions.length}`, start, end });
  }
  return regions;
}
