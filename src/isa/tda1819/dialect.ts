import type { CodeLines } from '../../assembler/code-lines.js';
import { pseudo, type Dialect } from '../../assembler/dialect.js';
import { encode } from './bytes.js';
import { FPR_NAMES, GPR_NAMES, INSTRUCTIONS } from './instructions.js';
import { TABLE } from './table.js';

/** The manual has `andr`, since VHDL keeps `and` for itself. The assembler has `and`. */
const spellingsOf = (mnemonic: string): string[] =>
  /^(?:and|x?or|not|neg)r$/.test(mnemonic) ? [mnemonic, mnemonic.slice(0, -1)] : [mnemonic];

const [integer, floating] = [{ names: GPR_NAMES }, { names: FPR_NAMES }];

export const DIALECT: Dialect = {
  name: 'tda1819',
  isa: TABLE,
  bigEndian: false,
  comment: /[;#]|\/\//y,
  octal: false,
  sections: { '.text': { address: 0x2000, code: true }, '.data': { address: 0x1000 } },
  directives: { '.code': '.text', '.ubyte': '.byte', '.uhword': '.half', '.uword': '.word' },
  variableLength: true,
  pseudos: INSTRUCTIONS.flatMap((instruction) =>
    spellingsOf(instruction.mnemonic).map((name) =>
      pseudo(name, instruction.syntax, (values) => encode(instruction, values)),
    ),
  ),
  parameters: {
    ...{ rd: integer, rs: integer, rt: integer, fd: floating, fs: floating, ft: floating },
    value: {},
    offset: { accepts: ({ value }) => value >= -0x8000 && value <= 0xffff },
    target: { accepts: ({ value }) => value >= 0 && value <= 0xffff },
  },
  operators: {},
  entry: [],
  autoAlignment: 1,
  codeOnlyInText: true,
};

const ONLY_TDA =
  /^(?:[ls]f|mf[fr]|mrf|t[fi]|(?:add|sub|mul|div|lt|le|eq)f|(?:and|x?or)r|(?:not|neg)r?|ds[lr]s?i?|jmp|bfp[tf]|\.u(?:byte|h?word)|\.hword)\s/;

const ONLY_MIPS64 =
  /^(?:[ls]d|\w+\.d|j|jal|jr|syscall|ds(?:ll|r[la])v?|\.word\d\d|\.double)\s|\$|\br(?:1[6-9]|[23]\d)\b/;

/** Much of the language is WinMIPS64's. Its files end in .s, though, and these in .asm. */
export function isTdaSource({ statements, names }: CodeLines): boolean {
  const has = (sign: RegExp): boolean => statements.some((line) => sign.test(line));
  if (has(ONLY_MIPS64)) return false;
  return has(ONLY_TDA) || (/\.asm$/i.test(names[0]) && has(/^\.code\b/));
}
