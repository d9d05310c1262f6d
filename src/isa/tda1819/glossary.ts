// The mnemonics whose rows do not say what they do.
import { RELATIONS, type Glossary } from '../glossary.js';

export const GLOSSARY: Glossary = [
  [/tf/, 'Convert the integer in fs to a single in fd'],
  [/ti/, 'Round the single in fs to the nearest integer, in fd'],
  [/(lt|le|eq)f/, (test) => `Compare singles, for bfpt and bfpf: the flag is set if fs is ${RELATIONS[test]}`],
  [/negr?/, 'Negate'],
  [/(and|or|xor|not)r?/, (name) => `Bitwise ${name.toUpperCase()}`],
  [/nop/, 'Do nothing'],
  [/halt/, 'End the program'],
];
