// The sources of EduMIPS64 and WinMIPS64. Each dialect takes all that either program does, where that is not ambiguous.
import { pseudo, type Dialect, type DialectChoices, type Pseudo } from '../../assembler/dialect.js';
import type { Statement } from '../../assembler/tokens.js';
import { GPR_NAMES as ABI_NAMES } from '../mips/core/registers.js';
import { CODE_BASE, FPR_NAMES, GPR_NAMES, type Mips64Name } from './registers.js';
import { mips64Isa } from './table.js';

const words = (text: string): string[] => text.split(' ');

const PSEUDOS: readonly Pseudo[] = [
  pseudo('daddui', 'rd, rs, value', 'daddiu rd, rs, value'),
  pseudo('trap', 'value', 'syscall value'),
  ...words('dsll dsrl dsra').map((name) => pseudo(name, 'rd, rs, long', `${name}32 rd, rs, long - 32`)),
  ...words('c.eq.d c.lt.d c.le.d').map((name) => pseudo(name, 'fd, fs', `${name} 0, fd, fs`)),
  ...words('bc1t bc1f').map((name) => pseudo(name, 'value', `${name} 0, value`)),
  pseudo('ldc1', 'fd, value(rs)', 'l.d fd, value(rs)'),
  pseudo('sdc1', 'fd, value(rs)', 's.d fd, value(rs)'),
];

const FAR = Object.entries({ rd: 'lb lbu lh lhu lw lwu ld sb sh sw sd', fd: 'l.d s.d lwc1 swc1' }).flatMap(
  ([target, names]) => words(names).map((name) => pseudo(name, `${target}, far(rs)`, `${name}.far ${target}, far(rs)`)),
);

function register(written: string, names: readonly string[]): number | undefined {
  const number = Number((names === GPR_NAMES ? /^(?:r|\$r?)(\d+)$/ : /^(?:f|\$f?)(\d+)$/).exec(written)?.[1]);
  if (number < 32) return number;
  if (names !== GPR_NAMES || !written.startsWith('$')) return undefined;
  const found = written === '$fp' ? 30 : (ABI_NAMES as readonly string[]).indexOf(written.slice(1));
  return found < 0 ? undefined : found;
}

/** `#include file`, and a string in single quotes. */
function respell(line: string): string {
  return line
    .replace(/^\s*#include\s+"?([^;"]*[^;"\s])/, '.include "$1" ;')
    .replace(
      /^([^;#"']*\.asciiz?\s*)'([^']*)'/i,
      (_, start: string, text: string) => `${start}"${text.replaceAll('"', '\\"')}"`,
    );
}

/** A negative operand may be written with all of its 64 bits, which are more than a token's value holds. */
const withLongNegatives = (statement: Statement): Statement =>
  statement.map((token) =>
    /^0xf{8}[89a-f][\da-f]{7}$/i.test(token.text)
      ? { ...token, value: Number(BigInt.asIntN(64, BigInt(token.text))) }
      : token,
  );

export function mips64Dialect(name: Mips64Name, { delaySlots = false }: DialectChoices): Dialect {
  const isWinmips = name === 'winmips64';
  return {
    name,
    isa: mips64Isa(name, delaySlots),
    bigEndian: false,
    comment: isWinmips ? /[;#]|\/\//y : /;|\/\/|#(?![-+]?\w)/y,
    octal: isWinmips,
    respell: ({ lines }) => lines.map((line) => (/['#]/.test(line) ? respell(line) : line)),
    sections: { '.text': { address: CODE_BASE, code: true }, '.data': { address: 0 } },
    directives: {
      ...{ '.code': '.text', '.align': '.balign' },
      ...{ '.word16': '.half', '.word32': '.long', '.word': '.dword', '.word64': '.dword' },
    },
    pseudos: PSEUDOS,
    preferred: isWinmips ? [] : FAR,
    parameters: {
      rd: { names: GPR_NAMES },
      rs: { names: GPR_NAMES },
      fd: { names: FPR_NAMES },
      fs: { names: FPR_NAMES },
      value: {},
      far: { accepts: ({ value }) => value >= 0x8000 },
      long: { accepts: ({ value }) => value >= 32 && value < 64 },
    },
    operators: {},
    entry: [],
    register,
    rewrite: withLongNegatives,
    autoAlignment: 1,
    dataCell: 8,
    // In MIPS's older convention, a set top bit of the fraction makes a NaN signal.
    namedDoubles: {
      ...{
        positiveinfinity: 0x7ffn << 52n,
        negativeinfinity: 0xfffn << 52n,
        positivezero: 0n,
        negativezero: 1n << 63n,
      },
      ...{ snan: 0x7fff_ffff_ffff_ffffn, qnan: 0x7ff7_ffff_ffff_ffffn },
    },
    codeBase: CODE_BASE,
    looseImmediates: true,
    codeOnlyInText: true,
    labelling: 'loose',
  };
}
