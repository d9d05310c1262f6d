// The monitor's commands that move the machine or say where it should stop.
import { InputError } from '../../machine/errors.js';
import { describeLine } from '../../machine/symbols.js';
import type { Halt, RunControl } from '../control.js';
import { cpuRows, describeHalt, evaluate } from '../inspect.js';
import type { Point, WatchKind } from '../points.js';
import { returnAddressOf, stepLine } from '../source/stepping.js';
import { columns, countOf, listingLines, type MonitorCommand } from './command.js';
import { placeInMemory } from './operands.js';

const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t', e: '\x1b' };

/** Why the machine has stopped, and what it would do next. */
export function haltLines({ system }: RunControl, halt: Halt): string[] {
  const why = halt.reason === 'stepped' ? [] : describeHalt(system, halt).split('\n');
  if (halt.reason === 'exit' && !halt.message) return why;
  const { pc } = system.cpu;
  // The message of a crash quotes its line already.
  const source = 'message' in halt ? undefined : system.machine.symbols.lineAt(pc);
  const place = halt.reason === 'stepped' && system.machine.symbols.lineOf(pc) && system.machine.symbols.placeOf(pc);
  const quoted = source ? [describeLine(source)] : place ? [place] : [];
  return [...why, ...quoted, ...listingLines(system, pc, 1)];
}

export function runningCommands(control: RunControl): MonitorCommand[] {
  const { system, points } = control;
  const { cpu, machine } = system;

  const moving = (move: (args: string[]) => Promise<Halt>): Pick<MonitorCommand, 'moves' | 'run'> => ({
    moves: true,
    run: async (args) => haltLines(control, await move(args)),
  });

  const describe = ({ id, kind, address, length }: Point): string => {
    const place = machine.symbols.describe(address);
    return kind === 'break' ? `${id}: break at ${place}` : `${id}: watch any ${kind} of ${length} bytes at ${place}`;
  };

  const watch = (name: string, kind: WatchKind): MonitorCommand => ({
    name,
    usage: 'ADDRESS [BYTES]',
    help: `stop before any ${kind} there; it may be a variable, such as list[2].size`,
    run([place, bytes]) {
      const { address, size = 4 } = placeInMemory(system, place);
      return [describe(points.addWatchpoint(address, countOf(bytes, size), kind))];
    },
  });

  /** It is the current CPU that must come there. */
  const runTo = async (address: number): Promise<Halt> => {
    const [wanted, isOnlyOurs] = [cpu.cpus?.current, !points.breakpointAt(address)];
    const isThere = (halt: Halt): boolean => halt.reason === 'breakpoint' && halt.address === address;
    const { id } = points.addBreakpoint(address);
    try {
      let halt = await control.resume();
      while (isThere(halt) && isOnlyOurs && cpu.cpus?.current !== wanted) halt = await control.resume();
      return isThere(halt) && cpu.cpus?.current === wanted ? { reason: 'stepped' } : halt;
    } finally {
      points.remove(id);
    }
  };

  const stepOver = (): Promise<Halt> => {
    const next = returnAddressOf(cpu, cpu.pc);
    return next === undefined ? control.step() : runTo(next);
  };

  const byLines = (over: boolean): ReturnType<typeof moving> =>
    moving(async ([text]) => {
      let halt: Halt = { reason: 'stepped' };
      for (let count = countOf(text, 1); count > 0 && halt.reason === 'stepped'; count--)
        halt = await stepLine(control, over);
      return halt;
    });

  return [
    {
      name: 'continue',
      aliases: ['c', 'run'],
      help: 'run until something stops the machine',
      ...moving(() => control.resume()),
    },
    {
      name: 'step',
      aliases: ['s', 'si'],
      usage: '[COUNT]',
      help: 'run instructions',
      ...moving(([count]) => control.step(countOf(count, 1))),
    },
    { name: 'next', aliases: ['n', 'ni'], help: 'step, but run a call until it comes back here', ...moving(stepOver) },
    {
      name: 'step-line',
      aliases: ['sl'],
      usage: '[COUNT]',
      help: 'run to the next line of the source, into any call',
      ...byLines(false),
    },
    {
      name: 'next-line',
      aliases: ['nl'],
      usage: '[COUNT]',
      help: 'run to the next line of the source, over any call',
      ...byLines(true),
    },
    {
      name: 'until',
      aliases: ['u'],
      usage: 'ADDRESS',
      help: 'run to an address',
      ...moving(([address]) => runTo(evaluate(system, address))),
    },
    {
      name: 'back',
      usage: '[COUNT]',
      help: 'undo instructions',
      ...moving(([count]) => control.stepBack(countOf(count, 1))),
    },
    {
      name: 'reverse',
      aliases: ['rc'],
      help: 'go back to the last breakpoint or watchpoint',
      ...moving(() => control.reverseContinue()),
    },
    {
      name: 'break',
      aliases: ['b'],
      usage: '[ADDRESS]',
      help: 'stop before an instruction; alone, list breakpoints and watchpoints',
      run([address]) {
        if (address === undefined) return points.all().length > 0 ? points.all().map(describe) : ['there are none'];
        const value = evaluate(system, address);
        if (value % 4 !== 0) throw new InputError('the address of an instruction is a multiple of 4');
        const copies = machine.symbols.addressesOfLine(address).slice(1);
        return [value, ...copies].map((each) => describe(points.addBreakpoint(each)));
      },
    },
    watch('watch', 'store'),
    watch('rwatch', 'load'),
    watch('awatch', 'access'),
    {
      name: 'delete',
      aliases: ['d'],
      usage: '[NUMBER]',
      help: 'remove a breakpoint or watchpoint; alone, all',
      run([number]) {
        if (number === undefined) for (const { id } of points.all()) points.remove(id);
        else if (!points.remove(Number(number)))
          throw new InputError('no breakpoint or watchpoint has that number; break lists them');
        return [];
      },
    },
    {
      name: 'type',
      usage: 'TEXT...',
      help: 'give the guest input; \\n is Enter, and \\x03 a byte',
      run(words) {
        const unescape = (_: string, code: string): string =>
          code.length > 1 ? String.fromCharCode(parseInt(code.slice(1), 16)) : (ESCAPES[code] ?? code);
        const utf8 = Array.from(new TextEncoder().encode(words.join(' ')), (byte) => String.fromCharCode(byte)).join(
          '',
        );
        const bytes = utf8.replace(/\\(x[\da-f]{2}|.)/gi, unescape);
        machine.console.type(Uint8Array.from(bytes, (character) => character.charCodeAt(0)));
        return [];
      },
    },
    {
      name: 'eof',
      help: "end the guest's input",
      run() {
        machine.console.endInput();
        return [];
      },
    },
    {
      name: 'cpu',
      usage: '[NUMBER]',
      help: 'choose the CPU to show and to step; alone, list them',
      run([number]) {
        if (number !== undefined) control.chooseCpu(Number(number));
        const rows = cpuRows(system).filter(({ isCurrent }) => isCurrent || number === undefined);
        return columns(
          rows.map(({ number, isCurrent, status, pc, instructions }) => [
            `${isCurrent ? '*' : ' '} CPU ${number}`,
            status,
            `${instructions} instructions`,
            status === 'off' ? '' : machine.symbols.describe(pc),
          ]),
        );
      },
    },
    {
      name: 'nmi',
      help: 'send a non-maskable interrupt',
      run() {
        if (!cpu.nmi) throw new InputError('this CPU has no non-maskable interrupt');
        control.edit(() => cpu.nmi?.());
        return listingLines(system, cpu.pc, 1);
      },
    },
    {
      name: 'reset',
      help: 'reset the machine, and stay at its first instruction',
      async run() {
        await control.reset();
        return listingLines(system, cpu.pc, 1);
      },
    },
  ];
}
