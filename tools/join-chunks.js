// Joins the chunks of a split bundle into one script, with a function for each. V8 then keeps bytecode only for the
// chunks that a run has used. In a plain bundle, every start would load a record of each function of each module.
import { basename } from 'node:path';

/** The forms in which esbuild writes imports and exports. Any other would be a syntax error in the script. */
const REWRITES = [
  [
    /^import \{([^}]*)\} from (".*");$/gm,
    (_, list, from) => `const {${list.replaceAll(' as ', ':')}} = $load(${from});`,
  ],
  [/^import (?:\* as )?([\w$]+) from (".*");$/gm, 'const $1 = $load($2);'],
  [/^import (".*");$/gm, '$load($1);'],
  [/\bimport\(("[^"]*")\)/g, '$load($1)'],
  // These are copies, so no module may assign to a variable that it exports.
  [/^export \{([^}]*)\};$/gm, (_, list) => `return {${list.replace(/([\w$]+) as ([\w$]+)/g, '$2:$1')}};`],
];

/** Takes esbuild's output files. The statements that it returns need `require`, for what is not among those. */
export function joinChunks(files, entry) {
  const chunks = files.map(({ path, text }) => {
    const body = REWRITES.reduce((code, [pattern, replacement]) => code.replace(pattern, replacement), text);
    return `"./${basename(path)}"() {\n${body}\n}`;
  });
  return `"use strict";
    const chunks = { ${chunks.join(',\n')} }, loaded = {};
    const $load = (name) => (loaded[name] ??= (name in chunks ? chunks[name]() : require(name)) ?? {});
    $load("./${entry}");`;
}
