// Files that the machine does not load itself, such as a kernel's user programs, but whose names it should know.
import { addSymbols, readElf, type Elf } from '../formats/elf.js';
import { refuse } from '../formats/file.js';
import type { System } from '../engine/system.js';
import type { Isa } from '../isa/descriptor.js';
import { isaOf, isaOfElf } from '../isa/index.js';
import { parseCount } from '../machine/numbers.js';
import type { Host } from './host.js';

/** `given` is FILE, or FILE@OFFSET for one that lies so far above where it was linked. */
export function readSymbolFile(host: Host, given: string): { elf: Elf; isa: Isa; offset?: number } {
  const [, path, suffix = ''] = /^(.*)@([^@]+)$/s.exec(given) ?? [];
  const offset = parseCount(suffix);
  const file = host.readFile(offset === undefined ? given : path);
  const [isa, elf] = [isaOfElf(file), readElf(file)];
  if (!elf.sections.some(({ type }) => type === 'symtab' || type === 'dynsym')) {
    throw refuse(file, 'has no symbols; link it without -s, and compile it with -g');
  }
  return { elf, isa, offset };
}

export function addSymbolFile({ machine, cpu }: System, host: Host, given: string): void {
  const { elf, isa, offset } = readSymbolFile(host, given);
  const ours = isaOf(cpu);
  if (isa !== ours) throw refuse(elf, `is for ${isa.title}, and this is a ${ours.title} machine`);
  addSymbols(machine.symbols, elf, offset);
}
