import { isDlxObject } from '../../formats/dlx-object.js';
import type { Isa } from '../descriptor.js';
import { gdbTargetOf, numbered } from '../gdb-target.js';
import /* defer */ * as binaries from './binaries.js';
import /* defer */ * as syntax from './dialects/dialect.js';
import /* defer */ * as guesses from './dialects/guess.js';
import /* defer */ * as words from './glossary.js';
import type { DlxVariantName } from './variants.js';

/** As GNU's tools have it. */
const EM_DLX = 0x5aa5;

const DASIT_UNITS = [
  ['add', /^v(?:add|sub)fp$/],
  ['mul', /^(?:vmaddfp|vnmsubfp|multui)$/],
  ['div', /^(?:vrefp|vrsqrtefp|divui)$/],
] as const;

export const dlx: Isa<DlxVariantName> = {
  name: 'dlx',
  title: 'DLX',
  elf: { machines: [EM_DLX], flags: 0 },
  dialects: ['dlxsim', 'windlx', 'dasit', 'dlxos', 'dlxos2003', 'gnu'],
  usualDialect: 'gnu',
  dialect: (name) => syntax.dlxDialect(name),
  guess: {
    sign: /(?<![$%\w.])[rf]\d\d?\b|^(?:trap|lhi|addui|subui|s(?:ll|r[la]|eq|ne|[gl]e|gt)i|mov[is]2[si])\s|^s[bhw]\s[^,]*\),/,
    // DLXsim takes MIPS's $1 for r1, but MIPS has no instruction of this name.
    sureSign: /^trap\s+#?\d/,
    dialect: (lines) => guesses.guessDialect(lines),
  },
  claim: { sign: /^(?:v[a-z]\w+|lv[esx]\w*|stv[ex]\w*|m[tf]vscr)\s+m\d/, dialect: () => 'dasit' },
  takesSourceLists: true,
  binaries: {
    fromObject: (file, dialect) => (isDlxObject(file.bytes) ? binaries.fromDlxObject(file, dialect) : undefined),
    fromElf: (elf, dialect) => binaries.fromGnuElf(elf, dialect),
  },
  // As GCC's ports have it. Courses differ on which registers a function keeps, so none is checked.
  callingConvention: { arguments: [], furtherArgumentsAt: 0, result: 1, stackPointer: 29, link: 31, preserved: [] },
  glossary: (dialect) => words.glossaryOf(dialect),
  gdbTarget: (cpu) => gdbTargetOf(cpu, [['org.mipsbox.general', [...numbered('r', 32), 'pc']]]),
  pipelineRoles: {
    hasMuldiv: false,
    floatNumber: (word, isDouble) => (isDouble ? word & ~1 : word ^ 1),
    unitOf: (mnemonic) => DASIT_UNITS.find(([, mnemonics]) => mnemonics.test(mnemonic))?.[0],
    nameOf: (bank, word) => (bank === 'vector' ? `m${word >> 2}` : undefined),
    models: { dasit: 'classic,waw=none' },
  },
};
