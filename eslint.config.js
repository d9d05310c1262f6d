import { fileURLToPath } from 'node:url';
import js from '@eslint/js';
import globals from 'globals';
import ts from 'typescript-eslint';
import { noCycles } from './tools/no-cycles.js';

/** The folders of src/, from the bottom up. A folder may import from its own row and the rows before it. */
const LAYERS = [
  ['machine'],
  ['engine', 'formats', 'network'],
  ['float'],
  ['assembler'],
  ['isa', 'devices'],
  ['timing'],
  ['hosted', 'debug'],
  ['boards'],
  ['inspector'],
  ['session'],
  ['grading'],
  ['node', 'browser'],
  ['library', 'workbench'],
  ['server', 'web'],
  ['cli'],
];

/** Only these folders may use Node's APIs, so that the rest could run in a browser. */
const EDGE = ['node', 'library', 'server', 'cli'];

const layering = LAYERS.flatMap((row, level) =>
  row.map((folder) => {
    const above = LAYERS.slice(level + 1).flat();
    const patterns = [];
    if (above.length > 0) {
      patterns.push({ regex: `^(\\.\\./)+(${above.join('|')})/`, message: `src/${folder} lies below that folder.` });
    }
    const atEdge = EDGE.includes(folder);
    if (!atEdge) patterns.push({ regex: '^node:', message: `Node's APIs belong in ${EDGE.join(', ')}.` });
    return {
      files: [`src/${folder}/**`],
      rules: {
        'no-restricted-imports': ['error', { patterns }],
        'no-restricted-globals': ['error', ...(atEdge ? [] : ['process', 'Buffer'])],
      },
    };
  }),
);

export default ts.config(
  { ignores: ['dist', '.cache', 'test/release/*/'] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      eqeqeq: 'error',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
    },
  },
  {
    files: ['src/**/*.ts', 'tools/**/*.ts'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  layering,
  {
    files: ['src/**/*.ts'],
    plugins: { mipsbox: { rules: { 'no-cycles': noCycles(fileURLToPath(new URL('src', import.meta.url))) } } },
    rules: {
      'mipsbox/no-cycles': 'error',
      'no-restricted-syntax': [
        'error',
        {
          selector: 'ExportNamedDeclaration > VariableDeclaration[kind="let"]',
          message: "The command's bundle copies exports, so importers would not see this change.",
        },
      ],
    },
  },
);
