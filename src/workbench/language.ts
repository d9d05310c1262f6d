// What the editor knows of a dialect. All of it comes from the dialect, its instruction table and its glossary.
import type { Dialect } from '../assembler/dialect.js';
import { DIRECTIVES } from '../assembler/directives.js';
import { decode } from '../engine/decoder.js';
import type { Form } from '../engine/table.js';
import type { InstructionHelp, Language } from '../inspector/protocol.js';
import { dialectNamed } from '../isa/assembly.js';
import { explain } from '../isa/glossary.js';
import { DIALECT_NAMES, isaOfDialect } from '../isa/index.js';
import { InputError } from '../machine/errors.js';
import { printable } from '../machine/text.js';
import { encodingOf, meaningOf } from './meanings.js';

/** The preprocessor's own. */
const STRUCTURE = '.include .eqv .macro .end_macro .endm .if .else .endif .rept .endr'.split(' ');

export function checkDialect(name: string | undefined): void {
  if (name === undefined || DIALECT_NAMES.some((known) => known === name)) return;
  throw new InputError(`there is no dialect named "${printable(name)}"; there are ${DIALECT_NAMES.join(', ')}`);
}

export function languageOf(name: string): Language {
  checkDialect(name);
  const dialect = dialectNamed(name);
  const startsComment = (sign: string): boolean => new RegExp(`^(?:${dialect.comment.source})`).test(`${sign} a`);
  const directives = [...Object.keys(dialect.sections), ...Object.keys(dialect.directives), ...DIRECTIVES.keys()];
  const instructions = instructionsOf(dialect);
  const glossary = isaOfDialect(name).glossary?.(name) ?? [];
  return {
    dialect: name,
    dialects: DIALECT_NAMES,
    leavesChoices: isaOfDialect(name).choices?.includes('delaySlots') ?? false,
    comment: { pattern: dialect.comment.source, sign: [';', '!', '#', '//'].find(startsComment) ?? '#' },
    registers: registersOf(dialect),
    directives: [...new Set([...directives, ...STRUCTURE])].filter((directive) => directive !== '.ignore'),
    instructions,
    summaries: Object.fromEntries(Object.keys(instructions).map((word) => [word, explain(glossary, word)])),
  };
}

/** With a dollar sign, where the dialect takes one. */
function registersOf({ isa, register }: Dialect): string[] {
  const lists = new Set(isa.rows.flatMap(({ fields }) => fields.map(({ field }) => field.notation.names ?? [])));
  const spell = (name: string, names: readonly string[]): string =>
    /^[a-z]/.test(name) && register?.(`$${name}`, names) !== undefined ? `$${name}` : name;
  return [...new Set([...lists].flatMap((names) => names.map((name) => spell(name, names))))].filter(Boolean);
}

function instructionsOf({ isa, pseudos, preferred = [] }: Dialect): Language['instructions'] {
  const found = new Map<string, InstructionHelp[]>();
  const add = (
    { mnemonic, syntax }: Pick<Form, 'mnemonic' | 'syntax'>,
    help: Omit<InstructionHelp, 'syntax'>,
  ): void => {
    const forms = found.get(mnemonic) ?? [];
    const spaced = syntax.replace(/,\s*/g, ', ');
    if (!forms.some((form) => form.syntax === spaced)) found.set(mnemonic, [...forms, { syntax: spaced, ...help }]);
  };
  for (const row of isa.rows) add(row, { meaning: meaningOf(row), encoding: encodingOf(row) });
  for (const alias of isa.aliases) {
    const row = decode(isa, alias.match);
    const isRenamed = row && row.mnemonic !== alias.mnemonic;
    add(alias, { meaning: isRenamed ? `a form of ${row.mnemonic}` : undefined, encoding: encodingOf(alias) });
  }
  for (const pseudo of [...preferred, ...pseudos]) {
    // One that expands to itself is there only to keep later ones from matching.
    if (pseudo.expansion === `${pseudo.mnemonic} ${pseudo.syntax}`) continue;
    add(pseudo, {
      meaning: typeof pseudo.expansion === 'string' ? `short for ${pseudo.expansion}` : 'a pseudo-instruction',
    });
  }
  return Object.fromEntries(found);
}
