// From the files that a page has sent to a spec, or to what is wrong with them.
import { AssemblyError, type Diagnostic } from '../assembler/diagnostics.js';
import type { Checked, Problem, ProgramChoice } from '../inspector/protocol.js';
import { guessDialect } from '../isa/assembly.js';
import { isaOfDialect, ISAS, type DialectName } from '../isa/index.js';
import { InputError } from '../machine/errors.js';
import type { Host } from '../session/host.js';
import { identify, unpack } from '../session/identify.js';
import { assembleFiles, neighboursExporting, sourceOf } from '../session/sources.js';
import type { Options, Spec } from '../session/spec.js';
import { checkDialect } from './language.js';
import { rolesOf } from './roles.js';

/** About half of what a small Linux program has. */
const LARGEST_SMALL_IMAGE = 10 << 20;

/** The options of the assembler. Those of `base` hold unless the page has chosen otherwise. */
function assemblyOptions({ main, dialect, delaySlots }: ProgramChoice, base: Options, host: Host): Options {
  checkDialect(dialect);
  const name = dialect ?? (base.layout ? 'mars' : guessDialect([sourceOf(host.readFile(main!))]));
  const { choices = [] } = isaOfDialect(name);
  return {
    ...base,
    dialect: name as DialectName,
    delaySlots: choices.includes('delaySlots') ? delaySlots : undefined,
    endian: choices.includes('bigEndian') ? base.endian : undefined,
    layout: choices.includes('layout') ? base.layout : undefined,
  };
}

function problemOf({ severity, message, place, caller }: Diagnostic): Problem {
  // The line that used a macro is the one that the writer is looking at.
  const { file, line, column } = caller ?? place;
  return { file: file.name, line, column, severity, message };
}

/** `linked` are the other sources that define names which it lacks, as in a project of MARS. */
export function checkProgram(choice: ProgramChoice, base: Options, host: Host): Checked & { linked: string[] } {
  const { main } = choice;
  if (main === undefined) throw new InputError('name the main source');
  checkDialect(choice.dialect);
  const linked: string[] = [];
  const included = new Set<string>();
  const noting: Host = Object.create(host);
  noting.include = (...args) => {
    const file = host.include(...args);
    included.add(file.name);
    return file;
  };
  let dialect = choice.dialect ?? ISAS[0].usualDialect;
  const result = (problems: Problem[]): ReturnType<typeof checkProgram> => {
    return { dialect, linked, problems, files: [...new Set([main, ...linked, ...included])] };
  };
  for (;;) {
    try {
      const options = assemblyOptions(choice, base, host);
      dialect = options.dialect!;
      const sources = [main, ...linked].map((name) => host.readFile(name));
      return result(assembleFiles(sources, options, noting).warnings.map(problemOf));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      if (!(error instanceof AssemblyError)) {
        return result([{ file: main, line: 1, column: 1, severity: 'error', message: error.message }]);
      }
      const more = neighboursExporting(main, error.undefinedNames, host).filter((name) => !linked.includes(name));
      if (more.length === 0) return result(error.diagnostics.map(problemOf));
      linked.push(...more);
    }
  }
}

/** Split as a shell would split it, with quotes around a word that has spaces. */
function wordsOf(line: string): string[] {
  const words = line.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? [];
  return words.map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'));
}

/** A program that `mayBeSmall` gets little memory, unless its file shows that it needs more. */
export function specFor(choice: ProgramChoice, base: Options, host: Host, mayBeSmall: boolean): Spec {
  const args = wordsOf(choice.args ?? '');
  if (choice.main !== undefined) {
    const { linked } = checkProgram(choice, base, host);
    const options = assemblyOptions(choice, base, host);
    return { ...options, command: 'run', program: choice.main, with: linked, args, smallMemory: mayBeSmall };
  }
  const { program, kernel, rom, initrd, disks } = rolesOf(choice.files, host);
  if (program === undefined) {
    const append = choice.args || undefined;
    return { command: 'boot', kernel, rom, initrd, disk: disks, append, discardWrites: disks.length > 0 };
  }
  const { dirs, sysroot, env } = base;
  const found = identify(unpack(host.readFile(program), host));
  const bytes = found.kind === 'elf' ? found.elf.segments.reduce((sum, { size }) => sum + size, 0) : 0;
  return { command: 'run', program, args, dirs, sysroot, env, smallMemory: mayBeSmall && bytes <= LARGEST_SMALL_IMAGE };
}
