// A source, run as EduMIPS64 or WinMIPS64 would run it.
import { addSymbols, type Program } from '../../assembler/program.js';
import { decode } from '../../engine/decoder.js';
import type { System } from '../../engine/system.js';
import type { InstructionSet } from '../../engine/table.js';
import { CODE_BASE, CODE_BYTES, type Mips64Name } from '../../isa/mips64/registers.js';
import { mips64Isa } from '../../isa/mips64/table.js';
import { PAGE_SIZE } from '../../machine/arena.js';
import { InputError } from '../../machine/errors.js';
import { Machine } from '../../machine/machine.js';
import { Keyboard } from '../keyboard.js';
import { OpenFiles } from '../open-files.js';
import type { HostedOptions } from '../options.js';
import { WaitingCall } from '../waiting-call.js';
import { SystemCalls } from './calls.js';
import { Mips64Cpu } from './cpu.js';
import { CONTROL, WinmipsTerminal } from './terminal.js';

/** WinMIPS64 has 1K unless it is told otherwise. Here it has all the room below its terminal. */
const DATA_BYTES = { edumips64: 640_000, winmips64: CONTROL };

const HALT = 0x0400_0000;
const ILLEGAL = 0xec00_0000;

/** In the numbering of `WaitingCall`, the terminal's commands come after the system calls. */
const FIRST_COMMAND = 2 ** 20;

export function createMips64System(program: Program, options: HostedOptions): System<Mips64Cpu> {
  const { argv, sandbox, streams, clock, engine } = options;
  const name = program.dialect as Mips64Name;
  const isWinmips = name === 'winmips64';
  const dataBytes = DATA_BYTES[name];
  if (argv.length > 1) throw new InputError(`a ${name} program takes no arguments; give any flags before it`);
  const isa = mips64Isa(name, program.delaySlots);
  const last = endOfCode(program, isa, dataBytes);
  const ramBytes = Math.ceil(dataBytes / PAGE_SIZE) * PAGE_SIZE;
  const machine = new Machine({ ramBytes: ramBytes + CODE_BYTES, bigEndian: false, clock, engine, isHosted: true });
  const { bus } = machine;
  bus.map('data', 0, dataBytes, machine.addMemory('data', ramBytes));
  bus.map('code', CODE_BASE, CODE_BYTES, machine.addMemory('code', CODE_BYTES));
  const bounds = { dataEnd: dataBytes + (isWinmips ? WinmipsTerminal.SIZE : 0), codeEnd: last + 4 };
  const cpu = new Mips64Cpu(machine, isa, bounds, isWinmips);
  const keyboard = new Keyboard(machine, streams?.[0] === 'terminal');
  const calls = new SystemCalls(cpu, new OpenFiles(machine, sandbox), keyboard);
  const terminal = new WinmipsTerminal(machine, keyboard, streams?.[1] === 'terminal');
  const waiting = new WaitingCall(
    cpu,
    (number) => (number < FIRST_COMMAND ? calls.call(number) : terminal.obey(number - FIRST_COMMAND)),
    (message, address) => cpu.blame(message, address),
  );
  cpu.call = (number) => waiting.make(number, () => calls.describe(number));
  terminal.onCommand = (command) => waiting.make(FIRST_COMMAND + command, () => terminal.describe(command));
  if (isWinmips) bus.map('screen', CONTROL, WinmipsTerminal.SIZE, machine.add('screen', terminal));
  addSymbols(program, machine.symbols);
  machine.boot = () => {
    for (const { address, data } of program.segments) bus.write(address, data);
    // A program that has no ending is given one.
    bus.store(last, 4, HALT);
    for (let at = last + 4; at % PAGE_SIZE !== 0; at += 4) bus.store(at, 4, ILLEGAL);
    cpu.jump(program.entry);
  };
  machine.reset();
  return { machine, cpu };
}

/** After a last branch, that leaves room for a nop in its slot. It refuses a program that does not fit. */
function endOfCode({ segments, dialect }: Program, isa: InstructionSet, dataBytes: number): number {
  for (const { code, address, data } of segments) {
    const [start, size] = code ? [CODE_BASE, CODE_BYTES - 8] : [0, dataBytes];
    if (address >= start && address + data.length <= start + size) continue;
    const memory = `${size} bytes of ${code ? 'code' : 'data'}`;
    throw new InputError(`the program does not fit in the memory of ${dialect}, which holds ${memory}`);
  }
  const last = segments.findLast(({ code }) => code)!;
  const word = last.data.subarray(-4).reduceRight((all, byte) => (all << 8) | byte, 0);
  const hasSlot = isa.delaySlots !== 'none' && /^(?:j|b(?!reak))/.test(decode(isa, word)?.mnemonic ?? '');
  return Math.ceil((last.address + last.data.length) / 4) * 4 + (hasSlot ? 4 : 0);
}
