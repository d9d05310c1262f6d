// What an editor says of a mnemonic in words. A row's meaning gives the formula, but not the idea.

/** The first pattern that matches a whole mnemonic explains it. A function gets the groups, which may be empty. */
export type Glossary = readonly (readonly [pattern: RegExp, text: string | ((...groups: string[]) => string)])[];

/** The first line is a summary. Any others are a list, such as of system calls. */
export function explain(glossary: Glossary, mnemonic: string): string | undefined {
  for (const [pattern, text] of glossary) {
    const match = new RegExp(`^(?:${pattern.source})$`).exec(mnemonic);
    if (match) return typeof text === 'string' ? text : text(...match.slice(1).map((group) => group ?? ''));
  }
  return undefined;
}

export const RELATIONS: Record<string, string> = {
  eq: 'equal',
  ne: 'not equal',
  lt: 'less',
  le: 'less or equal',
  gt: 'greater',
  ge: 'greater or equal',
};

export const VERBS: Record<string, string> = { add: 'Add', sub: 'Subtract', mul: 'Multiply', div: 'Divide' };

/** The words, if the mnemonic has the part that they are for. */
export const when = (part: string, words: string): string => (part ? words : '');
