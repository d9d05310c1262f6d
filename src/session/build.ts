// The one way from a spec and a host to a machine.
import /* defer */ * as diagnostics from '../assembler/diagnostics.js';
import type { Program } from '../assembler/program.js';
import { boardForDialect } from '../boards/index.js';
import type { System } from '../engine/system.js';
import { refuse, type NamedFile } from '../formats/file.js';
import { explainNotElf } from '../formats/wrong-files.js';
import { kernelFor, mayBeKernel, simulatorFor } from '../hosted/index.js';
import type { HostedOptions } from '../hosted/options.js';
import type { Executable } from '../isa/index.js';
import { InputError } from '../machine/errors.js';
import { printable } from '../machine/text.js';
import type { Host } from './host.js';
import { identify, readInput, unpack } from './identify.js';
import type { MiniOs } from './mini-os.js';
import { flagOf, isSet } from './option.js';
import /* defer */ * as sources from './sources.js';
import { ASSEMBLY, type Spec } from './spec.js';
import /* defer */ * as wholeMachine from './whole-machine.js';

/** A program of this size is seldom over before the JIT has work for its thread. A static hello has half of it. */
const LARGE_PROGRAM_BYTES = 1.5 * 2 ** 20;

/** What a machine is given besides its spec. */
export interface Surroundings extends Pick<HostedOptions, 'windowSize' | 'outside'> {
  /** For what the user should know, and that stops nothing. */
  warn(message: string): void;
  /** Default: the host's present one. */
  miniOs?: MiniOs;
  /** What `onAssembled` was told by an earlier build from the same files and options. */
  assembled?: Program;
  /** Is told of a program that was assembled, now or by `asm`. */
  onAssembled?(program: Program): void;
}

/** Leaves the machine at its first instruction. */
export function build(spec: Spec, host: Host, around: Surroundings): System {
  if (spec.command === 'boot') return wholeMachine.bootMachine(spec, host, around.miniOs);
  const given = readInput(spec.program!, host);
  if (around.assembled) return hostAssembled(around.assembled, given, spec, host, around);
  const file = spec.command === 'test' ? unpack(given, host) : given;
  const found = identify(file, spec.dialect);
  if (
    around.outside &&
    (found.kind !== 'elf' ||
      found.assembled ||
      !kernelFor(found.elf)?.usualSysroot ||
      !kernelFor(found.elf)?.takes(found.elf))
  ) {
    throw refuse(file, found.kind === 'elf' ? 'is not a MIPS Linux program' : explainNotElf(file));
  }
  if (found.kind === 'elf') return buildForElf(found.elf, found.assembled, spec, host, around);
  if (found.kind === 'object') return hostAssembled(found.program, file, spec, host, around);
  if (found.kind !== 'source') throw refuse(file, explainNotElf(file));
  const { program, args } = sources.assembleProgram(file, spec, host);
  return hostAssembled(program, file, { ...spec, args }, host, around);
}

function buildForElf(
  elf: Executable,
  assembled: Program | undefined,
  spec: Spec,
  host: Host,
  around: Surroundings,
): System {
  const isHostable = assembled && (simulatorFor(assembled.dialect) ?? boardForDialect(assembled.dialect));
  if (isHostable && !(spec.command === 'test' && mayBeKernel(assembled, spec.board)))
    return hostAssembled(assembled, elf, spec, host, around);
  const kernel = kernelFor(elf);
  if (kernel?.takes(elf, spec.board)) {
    if (spec.command === 'run') warnOfSourceFlags(elf, spec, around);
    if (elf.bytes.length >= LARGE_PROGRAM_BYTES && spec.engine !== 'interpreter') host.expectCompiler?.();
    const usual = kernel.usualSysroot?.(elf);
    const sysroot = spec.sysroot ?? (usual && host.kindAt(usual) ? usual : undefined);
    around.outside?.usePrefix(sysroot);
    return kernel.create(
      elf,
      hostedOptions(elf, { ...spec, sysroot: around.outside ? undefined : sysroot }, host, around),
    );
  }
  if (spec.command === 'test') return wholeMachine.bootUnderTest(elf, spec, host, around.miniOs);
  const foreign = elf.isa.binaries?.fromElf(elf, spec.dialect);
  if (foreign) return hostAssembled(foreign, elf, spec, host, around);
  const what = kernel ? 'a kernel or a bare-metal program' : `a ${elf.isa.title} program`;
  throw refuse(elf, `is ${what}, which needs a whole machine; start it with \`mipsbox boot\``);
}

/** Runs it as its dialect's simulator would, whether that answers host calls or is a board. */
export function hostAssembled(
  program: Program,
  { name }: Pick<NamedFile, 'name'>,
  spec: Spec,
  host: Host,
  around: Surroundings,
): System {
  for (const warning of program.warnings) around.warn(diagnostics.formatDiagnostic(warning));
  const simulator = simulatorFor(program.dialect);
  around.onAssembled?.(program);
  if (simulator) return simulator(program, hostedOptions({ name }, { ...spec, sysroot: undefined }, host, around));
  const board = boardForDialect(program.dialect);
  // With no simulator and no board of its own, a source under test gets its ISA's usual board.
  if (board || spec.command === 'test') return wholeMachine.bootAssembled(board, name, program, spec, host);
  throw new InputError(
    `a ${program.dialect} program needs a whole machine: use \`mipsbox asm\`, and then \`mipsbox boot\``,
  );
}

function hostedOptions(
  { name }: Pick<NamedFile, 'name'>,
  spec: Spec,
  host: Host,
  { windowSize, outside }: Surroundings,
): HostedOptions {
  return {
    ...spec,
    argv: [spec.argv0 ?? name, ...(spec.args ?? [])],
    path: host.guestPath(name),
    sandbox: host.sandbox({ dirs: spec.dirs, sysroot: spec.sysroot }),
    windowSize,
    outside,
  };
}

function warnOfSourceFlags({ name }: NamedFile, spec: Spec, { warn }: Surroundings): void {
  for (const option of Object.keys(ASSEMBLY) as (keyof typeof ASSEMBLY)[]) {
    if (!isSet(spec[option])) continue;
    warn(`--${flagOf(option, {})} is for assembly sources, and changes nothing in ${printable(name)}`);
  }
}
