// The subset of MIPS64 that EduMIPS64 and WinMIPS64 teach with. It has no privileged part, and runs only sources.
import type { Isa } from '../descriptor.js';
import { gdbTargetOf, numbered } from '../gdb-target.js';
import /* defer */ * as syntax from './dialect.js';
import /* defer */ * as words from './glossary.js';
import /* defer */ * as guesses from './guess.js';
import type { Mips64Name } from './registers.js';

/** Our own, since with its separate memories such a file is no use to the tools of real MIPS64. */
const EM_TEACHING_MIPS64 = 0x4d64;

export const mips64: Isa<Mips64Name> = {
  name: 'mips64',
  title: 'MIPS64',
  elf: { machines: [EM_TEACHING_MIPS64], flags: 0 },
  dialects: ['edumips64', 'winmips64'],
  usualDialect: 'edumips64',
  choices: ['delaySlots'],
  dialect: (name, choices) => syntax.mips64Dialect(name, choices),
  claim: {
    sign: /^(?:\.code|\.word(?:16|32|64)|halt|d(?:add|sub|mul|div|s[lr][la])\w*|syscall\s+\d|\w+\.d\s+f\d+)\b/,
    dialect: (lines) => guesses.guessDialect(lines),
  },
  glossary: () => words.GLOSSARY,
  gdbTarget: (cpu) => gdbTargetOf(cpu, [['org.mipsbox.general', [...numbered('r', 32), 'pc']]]),
  pipelineRoles: {
    hasMuldiv: true,
    floatNumber: (word) => word >> 1,
    unitOf: (mnemonic) => (/^dmu[lh]/.test(mnemonic) ? 'mul' : /^d(?:div|mod)/.test(mnemonic) ? 'div' : undefined),
    nameOf: (bank, word) => (bank === 'fcc' ? `fcc${word}` : undefined),
    keepsDestination: /^(?:mov[nztf]|mtc1|c\.)/,
  },
};
