// The options that make esbuild bundle src/ for a place with no Node. Any import of a Node module then fails.
import { deferredImports } from './defer.js';

/** elfy asks Node for `util.inherits`, and for `assert` in a method that we never call. */
const STAND_INS = {
  util: 'exports.inherits = (child, parent) => Object.setPrototypeOf(child.prototype, parent.prototype);',
  assert: '',
};

export const elfyWithoutNode = {
  name: 'elfy without Node',
  setup(build) {
    build.onResolve({ filter: /^(util|assert)$/ }, ({ path, importer }) =>
      /[\\/]elfy[\\/]/.test(importer) ? { path, namespace: 'elfy' } : undefined,
    );
    build.onLoad({ filter: /./, namespace: 'elfy' }, ({ path }) => ({ contents: STAND_INS[path] }));
  },
};

export const FOR_BROWSERS = {
  bundle: true,
  platform: 'browser',
  target: 'es2022',
  plugins: [deferredImports(), elfyWithoutNode],
};
