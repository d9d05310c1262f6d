/** The machine of Ethan Miller's DLX simulator, on which DLXOS runs. See docs/dlx.md. */
import { blameLine, type Program } from '../../assembler/program.js';
import { variantOfElf } from '../../isa/dlx/binaries.js';
import { DlxosConsole } from '../../devices/dlxos/console.js';
import { DlxosTimer } from '../../devices/dlxos/timer.js';
import { SimpleDisk } from '../../devices/simple/disk.js';
import { DlxosTraps } from '../../hosted/dlx/dlxos-traps.js';
import { Cause } from '../../isa/dlx/causes.js';
import { DlxCpu } from '../../isa/dlx/cpu.js';
import { STACK_POINTER } from '../../isa/dlx/registers.js';
import type { Disk } from '../../machine/disk.js';
import { InputError } from '../../machine/errors.js';
import { refuseOptions, type Board } from '../board.js';
import { findOverlap, load, placeSegments, type Placement } from '../loader.js';

const Address = { timer: 0xfff0_0010, console: 0xfff0_0100, disk: 0xfff0_1000, memorySize: 0xffff_0000 } as const;

/** The simulator's time passes at a microsecond to the instruction, and kernels' time slices are made for that. */
const STEP_NS = 1000;

/** A DLXOS kernel loads its programs from the host. It may read those that its arguments name; others need --dir. */
const PROGRAM_NAME = /\.dlx\.obj$/i;

export const dlxos: Board = {
  memory: { default: 2 * 2 ** 20, max: 2 ** 30 },
  clock: { kind: 'virtual', nsPerInstruction: STEP_NS },

  build(machine, { kernel, rom, source }, options) {
    refuseOptions('the dlxos board', options, ['initrd', 'append']);
    if (rom || !kernel) throw new InputError('the dlxos board has no ROM; give the file as the kernel');
    const { bus } = machine;
    const { ramBytes } = machine.options;
    const cpu = new DlxCpu(machine, variantOfElf(kernel, options.dialect));
    const ram = machine.addMemory('ram', ramBytes);
    bus.map('ram', 0, ramBytes, ram);
    addDevices(cpu, options.disk);
    const traps = new DlxosTraps(cpu, options.sandbox?.(options.args?.filter((word) => PROGRAM_NAME.test(word)) ?? []));
    cpu.hostCall = (number) => traps.call(number);
    explainStrayTraps(cpu);
    if (source) blameSourceLines(cpu, source);

    const placements = placeSegments(kernel);
    const stack = placeArguments(options.args ?? [], ramBytes);
    if (stack.physical < 0 || (options.args?.length && findOverlap(placements, stack.physical, stack.size))) {
      throw new InputError('the kernel and its arguments do not both fit in memory; raise --memory');
    }
    machine.boot = () => {
      // Miller's simulator has no reset, so its kernels may count on memory that starts as zeros.
      ram.clear(0, ramBytes);
      load(bus, [stack, ...placements]);
      cpu.r[STACK_POINTER] = stack.physical;
      cpu.jump(kernel.entry);
    };
    return cpu;
  },
};

function addDevices(cpu: DlxCpu, disk: Disk | undefined): void {
  const { machine } = cpu;
  const { bus, clock } = machine;
  const timer = machine.add('timer', new DlxosTimer(clock, cpu.interruptLine(Cause.timer)));
  bus.map('timer', Address.timer, 4, timer);

  machine.console.bareLineFeeds = true;
  const console = machine.add('terminal', new DlxosConsole(machine.console, cpu.interruptLine(Cause.keyboard)));
  for (const [name, offset] of Object.entries(DlxosConsole.REGISTERS)) {
    bus.map(`console ${name}`, Address.console + offset, 4, console, { offset });
  }

  const medium = disk && machine.addDisk('disk', disk);
  const drive = machine.add('disk', new SimpleDisk(machine, medium, cpu.interruptLine(Cause.external)));
  bus.map('disk', Address.disk, SimpleDisk.SIZE, drive);
  bus.map('memory size', Address.memorySize, 4, { load: () => machine.options.ramBytes, store() {} });

  cpu.acknowledge = (interrupt) => {
    if (interrupt === Cause.timer) timer.acknowledge();
    if (interrupt === Cause.keyboard) console.acknowledge();
    // Taking an interrupt is a step of its own.
    clock.stall(STEP_NS);
  };
}

/** A trap with no handler is most often a program that was started in the wrong way. */
function explainStrayTraps(cpu: DlxCpu): void {
  const { unhandled } = cpu;
  cpu.unhandled = (event, cause) => {
    const stop = unhandled(event, cause);
    if (cause === Cause.trap) return { reason: 'exit', status: 0 };
    if (!(cause & Cause.trap) || stop.reason !== 'stuck') return stop;
    const advice =
      cause - Cause.trap < 0x100
        ? "for the textbook's traps, start the program with `mipsbox run`"
        : 'a user program needs its kernel, as in `mipsbox boot os.dlx.obj -- -u PROGRAM`';
    return { ...stop, message: `${stop.message}\n${advice}` };
  };
}

function blameSourceLines(cpu: DlxCpu, source: Program): void {
  const { unhandled } = cpu;
  cpu.unhandled = (event, cause) => {
    const stop = unhandled(event, cause);
    if (stop.reason !== 'stuck') return stop;
    return { ...stop, message: blameLine(source, event.pc, stop.message) ?? stop.message };
  };
}

/** At the top of memory: argc, argv, the addresses of the strings, a null, and the strings in whole words. */
function placeArguments(args: readonly string[], ramBytes: number): Placement {
  const strings = args.map((argument) => new TextEncoder().encode(argument));
  const room = (string: Uint8Array): number => (string.length + 4) & ~3;
  let at = 4 * (args.length + 3);
  const data = new Uint8Array(strings.reduce((sum, string) => sum + room(string), at));
  const address = ramBytes - 4 - data.length;
  const words = new DataView(data.buffer);
  words.setUint32(0, args.length);
  words.setUint32(4, address + 8);
  strings.forEach((string, index) => {
    words.setUint32(8 + 4 * index, address + at);
    data.set(string, at);
    at += room(string);
  });
  return { file: { name: 'the command line' }, virtual: address, physical: address, size: data.length, data };
}
