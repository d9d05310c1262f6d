/** A ROM that was linked wrongly prints nothing and never ends. These checks say why, on any board. */
import type { Cpu } from '../engine/cpu.js';
import { disassemble } from '../engine/disassembler.js';
import type { Elf } from '../formats/elf.js';
import { refuse, type NamedFile } from '../formats/file.js';
import { explainNotElf, PERHAPS_RAW } from '../formats/wrong-files.js';
import { hex, printable } from '../machine/text.js';
import type { Guest } from './board.js';
import { isParsed, type Placement } from './loader.js';

/** Far more than a ROM needs to reach its first message, or a test that ends in a loop is given. */
const PATIENCE = 50_000_000;

const ELF_ADVICE =
  "If its build also makes a raw image, give that: it may hold more, as u-boot.bin holds U-Boot's device tree";
const RAW_ADVICE = 'Check that it is the whole image, and was built for this board';

/** `chip` is the ROM whose first word is the reset vector, and `placements` are all that the board will load. */
export function checkRom(
  cpu: Cpu,
  rom: Guest['rom'],
  placements: readonly Placement[],
  chip: { address: number; size: number; resetVector?: number },
): void {
  if (!rom) return;
  if (!isParsed(rom)) return checkRawRom(cpu, rom);
  const vector = `the reset vector, ${hex(chip.resetVector ?? chip.address)}`;
  const inChip = placements.filter(
    ({ physical, data, optional }) =>
      !optional && physical < chip.address + chip.size && physical + data.length > chip.address,
  );
  const remedy = `link it to start there, or give it as the kernel to start at its entry point, ${hex(rom.entry)}`;
  if (inChip.length === 0) throw refuse(rom, `has nothing at ${vector}; ${remedy}`);

  // The CPU may yet run through zeros or data into the code, so this is no reason to refuse.
  const found = describeUnlessCode(rom, inChip, chip.address);
  if (found) warnWhen(cpu, () => `${printable(rom.name)} has ${found} at ${vector}; ${remedy}`);
  else warnOfSilentLoop(cpu, rom, ELF_ADVICE);
}

/** Any bytes may be code, so a file that looks like something else is still run. */
function checkRawRom(cpu: Cpu, rom: NamedFile): void {
  const mistake = explainNotElf(rom);
  if (mistake === PERHAPS_RAW) warnOfSilentLoop(cpu, rom, RAW_ADVICE);
  else warnWhen(cpu, () => `${printable(rom.name)} is being run as a raw ROM image, but it ${mistake}`);
}

function describeUnlessCode(rom: Elf, placements: readonly Placement[], physical: number): string | undefined {
  const placement = placements.findLast((candidate) => candidate.physical <= physical);
  if (!placement) return 'no code';
  const virtual = placement.virtual + physical - placement.physical;
  const section = rom.sections.find(
    ({ allocated, address, size }) => allocated && virtual >= address && virtual < address + size,
  );
  if (!section || section.executable || virtual === rom.entry) return undefined;
  return `its section ${printable(section.name)}, which is not code,`;
}

/** Firmware that gives up before it has a console can only branch to itself. */
function warnOfSilentLoop(cpu: Cpu, rom: NamedFile, advice: string): void {
  const { console, symbols } = cpu.machine;
  let last: { instructions: number; registers: string } | undefined;
  warnWhen(cpu, () => {
    if (console.hasPrinted || cpu.instructions < PATIENCE) return undefined;
    const loop = [cpu.pc, cpu.pc - 4].find((address) => branchesToItself(cpu, address));
    const before = last;
    last = loop === undefined ? undefined : { instructions: cpu.instructions, registers: generalRegisters(cpu) };
    // A loop that counts in its delay slot will end.
    if (!before || before.registers !== last?.registers || last.instructions < before.instructions + 2)
      return undefined;
    return `${printable(rom.name)} has printed nothing, and is in an endless loop at ${symbols.describe(loop!)}. ${advice}`;
  });
}

function branchesToItself(cpu: Cpu, address: number): boolean {
  const word = cpu.readWord(address);
  return word !== undefined && disassemble(cpu.isa, word, address).endsWith(hex(address));
}

function generalRegisters(cpu: Cpu): string {
  const general = cpu.registers().filter(({ group, name }) => group === 'general' && !name.endsWith('pc'));
  return general.map((register) => register.get()).join();
}

/** Once, and not before the machine runs: until then, nothing listens. */
function warnWhen({ machine }: Cpu, complaint: () => string | undefined): void {
  const check = (): void => {
    const message = complaint();
    if (message === undefined) return;
    machine.runListeners.delete(check);
    machine.warn(message);
  };
  machine.runListeners.add(check);
}
