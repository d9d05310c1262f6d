import type { Isa } from '../descriptor.js';
import /* defer */ * as unwinder from './backtrace.js';
import /* defer */ * as diagnosis from './diagnosis.js';
import /* defer */ * as syntax from './dialect.js';
import /* defer */ * as gdb from './gdb.js';
import /* defer */ * as words from './glossary.js';
import /* defer */ * as simulator from './sparcsim.js';

const EM_SPARC = 2;

const M4 = /^(?:define|include|divert)\(/;
const SPARCSIM = /(?:^|\s)(?:(?:in|out)put[cifds]|create|open|read|write|close|lseek)\s+%[a-z]/;

const UNITS = [
  ['add', /^f(?:add|sub)/],
  ['mul', /^(?:[su]|fs?)mul/],
  ['div', /^(?:[suf]div|fsqrt)/],
] as const;

export const sparc: Isa<'sparc' | 'sparcsim'> = {
  name: 'sparc',
  title: 'SPARC',
  elf: {
    machines: [EM_SPARC],
    flags: 0,
    explainTarget: ({ bigEndian }) =>
      bigEndian ? undefined : 'has little-endian byte order, and SPARC V8 is big-endian',
  },
  dialects: ['sparc', 'sparcsim'],
  usualDialect: 'sparc',
  dialect: (name) => (name === 'sparc' ? syntax.sparcDialect : simulator.sparcsimDialect),
  guess: { sign: /%(?:[goli][0-7]|[sf]p)\b|^(?:ta|sethi|retl)\b(?!.*\br\d)/, dialect: () => 'sparc' },
  claim: {
    sign: new RegExp(`${M4.source}|${SPARCSIM.source}`),
    dialect: ({ statements }) => (statements.some((line) => SPARCSIM.test(line)) ? 'sparcsim' : 'sparc'),
  },
  glossary: () => words.GLOSSARY,
  gdbTarget: (cpu) => gdb.gdbTarget(cpu),
  // prettier-ignore
  callingConvention: {
    arguments: [8, 9, 10, 11, 12, 13], furtherArgumentsAt: 92, result: 8, stackPointer: 14, link: 15, returnOffset: 8,
    preserved: [16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 31],
  },
  unwind: (cpu, limit) => unwinder.unwind(cpu, limit),
  diagnosisRules: (cpu) => diagnosis.rulesFor(cpu),
  pipelineRoles: {
    hasMuldiv: true,
    floatNumber: (word, isDouble) => (isDouble ? word & ~1 : word ^ 1),
    unitOf: (mnemonic) => UNITS.find(([, pattern]) => pattern.test(mnemonic))?.[0],
    movesWindow: /^(?:save|restore|rett)$/,
    nameOf: (bank) => (bank.startsWith('icc') ? 'icc' : undefined),
    returnsPast: 8,
  },
};
