// The TDA 1819, a teaching processor with instructions of 2 to 8 bytes. See docs/tda1819.md.
import type { Isa } from '../descriptor.js';
import { gdbTargetOf, numbered } from '../gdb-target.js';
import /* defer */ * as bytes from './bytes.js';
import /* defer */ * as syntax from './dialect.js';
import /* defer */ * as words from './glossary.js';
import /* defer */ * as systems from './system.js';

/** Our own, since it has no other tools that read ELF. */
const EM_TDA1819 = 0x1819;

export const tda1819: Isa<'tda1819'> = {
  name: 'tda1819',
  title: 'TDA 1819',
  elf: { machines: [EM_TDA1819], flags: 0 },
  dialects: ['tda1819'],
  usualDialect: 'tda1819',
  dialect: () => syntax.DIALECT,
  claim: {
    sign: /^(?:\.code|halt)\b/,
    dialect: (lines) => (syntax.isTdaSource(lines) ? 'tda1819' : undefined),
  },
  standalone: (program, options) => systems.createSystem(program, options),
  readInstruction: (code) => bytes.describe(code),
  glossary: () => words.GLOSSARY,
  gdbTarget: (cpu) => gdbTargetOf(cpu, [['org.mipsbox.general', [...numbered('r', 16), ...numbered('f', 16), 'pc']]]),
  pipelineRoles: {
    hasMuldiv: false,
    floatNumber: (word) => word,
    unitOf: (mnemonic) => (/^(?:t[fi]|(?:add|sub|mul|div|lt|le|eq)f)$/.test(mnemonic) ? 'add' : 'int'),
    models: { tda1819: 'interlocked,fp-latency=4' },
  },
};
