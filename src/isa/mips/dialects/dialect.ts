// MIPS as SPIM and MARS read it. Each of the two dialects takes all that either program does; they differ only where
// the same text means two things.
import { GPR_NAMES } from '../core/registers.js';
import { layoutNamed } from '../layouts.js';
import { mipsIsa } from '../table.js';
import type { Dialect, DialectChoices, Parameter } from '../../../assembler/dialect.js';
import /* defer */ * as exact from './mars-words.js';
import { FAR_BRANCHES, mipsPseudos } from './pseudos.js';

const FPR_NAMES = Array.from({ length: 32 }, (_, number) => `$f${number}`);

const constantIn = (lowest: number, highest: number): Parameter => ({
  accepts: ({ value, labels }) => labels === 0 && (value | 0) >= lowest && (value | 0) <= highest,
});

const constantOutside = (lowest: number, highest: number): Parameter => ({
  accepts: ({ value, labels }) => labels === 0 && ((value | 0) < lowest || (value | 0) > highest),
});

const PARAMETERS: Dialect['parameters'] = {
  rd: { names: GPR_NAMES },
  rs: { names: GPR_NAMES },
  rt: { names: GPR_NAMES },
  fd: { names: FPR_NAMES },
  ft: { names: FPR_NAMES },
  value: {},
  target: {},
  real: { real: true },
  nought: constantIn(0, 0),
  small: constantIn(-0x8000, 0x7fff),
  negatable: constantIn(-0x7fff, 0x8000),
  unsigned: constantIn(0, 0xffff),
  upper: constantIn(0x8000, 0xffff),
  not_small: constantOutside(-0x8000, 0x7fff),
  not_unsigned: constantOutside(0, 0xffff),
  labelled: { accepts: ({ labels }) => labels !== 0 },
  code: { accepts: ({ labels, value }) => labels === 1 && value % 4 === 0 },
  near: { accepts: ({ labels, tokens, value }) => labels === 1 && tokens.length === 1 && value < 0x8000 },
};

const GPR_SYNONYMS = new Map([
  ['$fp', 30],
  ['$kt0', 26],
  ['$kt1', 27],
]);

function register(name: string, names: readonly string[]): number | undefined {
  const found = (index: number): number | undefined => (index >= 0 && index < names.length ? index : undefined);
  // A condition code may be a bare number.
  if (names[0] === '$fcc0') return found(/^\d$/.test(name) ? Number(name) : names.indexOf(name));
  if (names[0] === '$f0') return found(names.indexOf(name.replace(/^\$(?=\d)/, '$f')));
  if (/^\$r?\d+$/.test(name)) return found(Number(name.replace(/\D+/, '')));
  if (names !== GPR_NAMES) return found(names.indexOf(name));
  return name.startsWith('$') ? (GPR_SYNONYMS.get(name) ?? found(names.indexOf(name.slice(1)))) : undefined;
}

export function mipsDialect(name: 'spim' | 'mars', choices: DialectChoices): Dialect {
  const { delaySlots = false, bigEndian = false, layout } = choices;
  const { text, extern, data, ktext, kdata, compact } = layoutNamed(layout);
  return {
    name,
    isa: mipsIsa(delaySlots),
    bigEndian,
    comment: /#|\/\//y,
    octal: name === 'mars',
    sections: {
      '.text': { address: text, code: true },
      '.sbss': { address: extern },
      '.data': { address: data, after: data > extern ? '.sbss' : undefined },
      '.bss': { address: 0, after: '.data' },
      '.ktext': { address: ktext, code: true },
      '.kdata': { address: kdata },
    },
    directives: { '.rdata': '.data', '.rodata': '.data', '.sdata': '.data' },
    pseudos: [...mipsPseudos(bigEndian), ...(layout === undefined ? FAR_BRANCHES : [])],
    preferred: layout === undefined ? [] : exact.marsWords(delaySlots, bigEndian, compact !== undefined),
    parameters: PARAMETERS,
    operators: { '%hi': (value) => (value + 0x8000) >>> 16, '%lo': (value) => (value << 16) >> 16 },
    entry: ['__start', 'main'],
    startsAtTop: name === 'mars',
    topStarter: 'MARS',
    layout,
    register,
    autoAlignment: 8,
    alignMovesLabels: true,
    looseLists: true,
    codeOnlyInText: true,
  };
}
