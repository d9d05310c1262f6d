// The machine: 64 KiB of memory, and above that the words that the engines run in place of the program's bytes.
import { addSymbols, blameLine, type Program } from '../../assembler/program.js';
import type { RegisterView } from '../../engine/cpu.js';
import type { Access } from '../../engine/exceptions.js';
import type { Bank } from '../../engine/state.js';
import type { System } from '../../engine/system.js';
import { PAGE_SIZE } from '../../machine/arena.js';
import { InputError } from '../../machine/errors.js';
import { Machine } from '../../machine/machine.js';
import { hex } from '../../machine/text.js';
import type { StandaloneOptions } from '../descriptor.js';
import { FaultStatus, FlatCpu } from '../flat-cpu.js';
import { decode, type Decoded } from './bytes.js';
import { fpCondition, fpr, FPR_NAMES, gpr, GPR_NAMES, type TdaCore } from './instructions.js';
import { TABLE, wordFor } from './table.js';

const MEMORY_BYTES = 0x1_0000;
const FIRST_WORD = MEMORY_BYTES;

/** It follows each stretch of code, for a program that runs off the end. */
const HALT = decode(Uint8Array.of(2, 0x81))!;

class TdaCpu extends FlatCpu implements TdaCore {
  /** `addresses` are those of the instructions that the words stand for. */
  constructor(
    machine: Machine,
    private readonly addresses: readonly number[],
  ) {
    super(machine, TABLE, { dataEnd: MEMORY_BYTES, codeStart: FIRST_WORD, codeEnd: FIRST_WORD + 4 * addresses.length });
  }

  divisionByZero(): void {
    this.fail(FaultStatus.arithmetic, 'division by zero');
  }

  override misaligned(address: number, access: Access): boolean {
    return access !== 'fetch' || super.misaligned(address, access);
  }

  registers(): RegisterView[] {
    const views = (bank: Bank, names: readonly string[], group: string): RegisterView[] => {
      const words = this.view(bank);
      return names.map((name, n) => ({
        name,
        group,
        get: () => words[n] >>> 0,
        set: (value) => void (words[n] = value),
      }));
    };
    const goTo = (pc: number): void => void (pc >= FIRST_WORD && pc !== this.pc && this.jump(pc));
    return [
      ...views(gpr, GPR_NAMES, 'general'),
      ...views(fpr, FPR_NAMES, 'fpu'),
      ...views(fpCondition.bank, ['f'], 'fpu'),
      { name: 'pc', group: 'general', get: () => this.pc, set: goTo },
      {
        name: 'ip',
        group: 'general',
        get: () => this.addresses[(this.pc - FIRST_WORD) / 4] ?? this.addresses.at(-1),
        set: (address) => goTo(FIRST_WORD + 4 * this.addresses.indexOf(address)),
      },
    ];
  }
}

export function createSystem(program: Program, { argv, clock, engine }: StandaloneOptions): System {
  if (argv.length > 1) throw new InputError('a tda1819 program takes no arguments; give any flags before it');
  const { addresses, image } = translate(program);
  const [words] = image.segments.slice(-1);
  const ramBytes = MEMORY_BYTES + Math.ceil(words.data.length / PAGE_SIZE) * PAGE_SIZE;
  const machine = new Machine({ ramBytes, bigEndian: false, clock, engine, isHosted: true });
  machine.bus.map('ram', 0, ramBytes, machine.addMemory('ram', ramBytes));
  const cpu = new TdaCpu(machine, addresses);
  addSymbols(image, machine.symbols);
  machine.boot = () => {
    for (const { address, data } of image.segments) machine.bus.write(address, data);
    cpu.jump(image.entry);
  };
  machine.reset();
  return { machine, cpu };
}

function instructionsOf({ segments }: Program): Map<number, Decoded> {
  const found = new Map<number, Decoded>();
  for (const { code, address, data } of segments) {
    if (address + data.length > MEMORY_BYTES) throw new InputError('the program does not fit in the 64K of tda1819');
    for (let at = 0; code && at <= data.length;) {
      const decoded = at === data.length ? HALT : decode(data.subarray(at));
      if (!decoded) throw new InputError(`the code has bytes at ${hex(address + at, 4)} that are no instruction`);
      found.set(address + at, decoded);
      at += decoded.length;
    }
  }
  return found;
}

/** The program with its words as a last segment, and the labels and lines of its code moved to them. */
function translate(program: Program): { addresses: number[]; image: Program } {
  const instructions = instructionsOf(program);
  const addresses = [...instructions.keys()];
  const places = new Map(addresses.map((address, n) => [address, FIRST_WORD + 4 * n]));
  const placeOf = (target: number, from: number): number => {
    const message = `there is no instruction at ${hex(target, 4)}`;
    if (!places.has(target)) throw new InputError(blameLine(program, from, message) ?? message);
    return places.get(target)!;
  };
  const words = new DataView(new ArrayBuffer(4 * addresses.length));
  addresses.forEach((address, n) => {
    const decoded = instructions.get(address)!;
    const distance = (placeOf(decoded.values.target ?? address, address) - FIRST_WORD) / 4 - (n + 1);
    words.setInt32(4 * n, wordFor(decoded, address, distance), true);
  });
  const image = {
    ...program,
    entry: placeOf(program.entry, -1),
    segments: [
      ...program.segments.map((segment) => ({ ...segment, code: false })),
      { name: '.words', address: FIRST_WORD, data: new Uint8Array(words.buffer), code: true },
    ],
    labels: program.labels.map((label) => ({ ...label, address: places.get(label.address) ?? label.address })),
    lines: new Map(Array.from(program.lines, ([address, origin]) => [places.get(address) ?? address, origin])),
  };
  return { addresses, image };
}
