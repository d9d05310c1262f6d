// A MIPS source, run as SPIM or MARS would run it.
import { addSymbols, type Program } from '../../assembler/program.js';
import { DigitalLab } from '../../devices/mars/digital-lab.js';
import type { System } from '../../engine/system.js';
import { GPR_NAMES } from '../../isa/mips/core/registers.js';
import { layoutNamed } from '../../isa/mips/layouts.js';
import { PAGE_SIZE } from '../../machine/arena.js';
import { InputError } from '../../machine/errors.js';
import type { Machine } from '../../machine/machine.js';
import { Keyboard } from '../keyboard.js';
import { OpenFiles } from '../open-files.js';
import type { HostedOptions } from '../options.js';
import { machineWith } from '../regions.js';
import { SpimCpu } from './cpu.js';
import { SpimKernel } from './kernel.js';
import { MappedConsole } from './mapped-console.js';
import { hasOwnStartUp, LOW, regionsFor, RETURN_ADDRESS, STACK } from './memory-map.js';

const MAX_ARGUMENT_BYTES = 2 ** 21;

/** The bits of Cause.IP that the keyboard and the display use. */
const CONSOLE_INTERRUPTS = { spim: [3, 2], mars: [0, 1] };

/** Those of the Digital Lab Sim's counter and keypad. */
const LAB_INTERRUPTS = [2, 3];

export function createSpimSystem(program: Program, options: HostedOptions): System<SpimCpu> {
  const { argv, sandbox, streams, smallMemory } = options;
  const isMars = program.dialect === 'mars';
  const machine = machineWith(regionsFor(program, smallMemory), program.bigEndian, options);
  if (hasOwnStartUp(program)) mapLowMemory(machine, program);
  const cpu = new SpimCpu(machine, program);
  const keyboard = new Keyboard(machine, streams?.[0] === 'terminal');
  cpu.kernel = machine.add('kernel', new SpimKernel(cpu, program, new OpenFiles(machine, sandbox), keyboard));
  const [receive, transmit] = CONSOLE_INTERRUPTS[isMars ? 'mars' : 'spim'].map((ip) => cpu.interruptLine(ip));
  const mapped = machine.add('mapped-console', new MappedConsole(machine, keyboard, receive, transmit));
  const { console: devices } = layoutNamed(program.layout);
  machine.bus.map('console', devices, MappedConsole.SIZE, mapped);
  const [counter, keypad] = LAB_INTERRUPTS.map((ip) => cpu.interruptLine(ip));
  const lab = new DigitalLab(machine, devices + MappedConsole.SIZE, { counter, keypad }, () => cpu.isDeaf);
  machine.add('digital-lab', lab);
  addSymbols(program, machine.symbols);
  machine.boot = () => {
    load(machine, program);
    // MARS does not count the program's name as an argument.
    start(cpu, program, isMars ? argv.slice(1) : argv);
  };
  machine.reset();
  return { machine, cpu };
}

/** It borrows the memory of an unused `.kdata`, since a snapshot opens only on a machine with the same memories. */
function mapLowMemory({ bus, memories }: Machine, { segments }: Program): void {
  const spare = memories.get('kdata');
  const isFree = !segments.some(({ address }) => address < LOW.end || address >= STACK.end);
  if (spare && isFree) bus.map(LOW.name, LOW.start, LOW.end - LOW.start, spare);
}

function load({ bus }: Machine, { segments }: Program): void {
  for (const { code, address, data } of segments) {
    const end = address + data.length;
    if (code) bus.write(end, new Uint8Array(-end & (PAGE_SIZE - 1)).fill(0xff));
  }
  for (const { address, data } of segments) bus.write(address, data);
}

/** The stack holds argc, the arguments' addresses, a null, and an empty environment; above those, the strings. */
function start(cpu: SpimCpu, { entry, dialect, layout }: Program, args: readonly string[]): void {
  const { stackPointer, globalPointer, compact } = layoutNamed(layout);
  const { bus } = cpu.machine;
  const strings = args.map((argument) => new TextEncoder().encode(`${argument}\0`));
  const needed = strings.reduce((sum, { length }) => sum + length + 4, 12);
  if (needed > MAX_ARGUMENT_BYTES) throw new InputError('the arguments are too long: 2M in all is the limit');
  let top = compact?.heapEnd ?? STACK.end;
  if (compact && needed > top - compact.heap) throw new InputError('the arguments do not fit in this layout');
  const sp = compact && args.length === 0 ? stackPointer : Math.min(stackPointer, ((top - needed) & ~7) - 4);
  bus.store(sp, 4, args.length);
  strings.forEach((string, index) => {
    bus.write((top -= string.length), string);
    bus.store(sp + 4 + 4 * index, 4, top);
  });
  const registers = {
    sp,
    gp: globalPointer,
    // A lab compares the registers of a compact layout with those of its own CPU.
    ra: compact ? 0 : RETURN_ADDRESS,
    a0: args.length,
    a1: args.length > 0 ? sp + 4 : 0,
    a2: dialect === 'spim' ? sp + 8 + 4 * args.length : 0,
  };
  for (const [name, value] of Object.entries(registers)) cpu.gpr[GPR_NAMES.indexOf(name as 'sp')] = value;
  cpu.jump(entry);
}
