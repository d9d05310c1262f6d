// Gives `import /* defer */ * as name from '...'` the meaning of the `import defer` proposal, which Node 20 lacks: the
// module runs when one of its exports is first used. Outside the bundles, as in tests, it is an ordinary import.
import { readFile } from 'node:fs/promises';
import { withConstants } from './inline-constants.js';

const DEFERRED = /^import \/\* defer \*\/ \* as (\w+) from ('[^']+');$/gm;

/** `load` is `require`, or `import` where joinChunks is to make that synchronous. */
export const deferredImports = (load = 'require') => ({
  name: 'deferred imports',
  setup(build) {
    build.onLoad({ filter: /\.ts$/ }, async ({ path }) => {
      const source = await readFile(path, 'utf8');
      const contents = source.replace(
        DEFERRED,
        `let $1Module; const $1 = new Proxy({}, { get: (_, name) => ($1Module ??= ${load}($2))[name] });`,
      );
      return withConstants(contents, path);
    });
  },
});
