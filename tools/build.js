// Builds dist/, unless it is up to date: the command, the library, the web page and their assets.
// With --types, the declarations too.
import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { elfyWithoutNode, FOR_BROWSERS } from './browser-bundle.js';
import { deferredImports } from './defer.js';
import { joinChunks } from './join-chunks.js';

const require = createRequire(import.meta.url);
process.chdir(fileURLToPath(new URL('..', import.meta.url)));

/** Each becomes the module dist/NAME.js. */
const ENTRY_POINTS = {
  index: 'src/index.ts',
  'test-worker': 'src/node/testing/worker.ts',
};

/** What `assetPath` finds, and where it comes from. */
const ASSETS = {
  'boot.rom': 'firmware/bin/boot.rom',
  releases: 'guests/releases',
  root: 'guests/os/bin/root',
  'web/offline.js': 'src/web/offline.js',
  'web/page.html': 'src/web/page.html',
};

/** The sources that the workbench offers as examples. */
const EXAMPLES = ['sources', 'timing', 'devices'].flatMap((folder) =>
  fs.readdirSync(`guests/examples/${folder}`).map((name) => `${folder}/${name}`),
);

/** Keeps the command's names, for its stack traces. */
const DEBUG = Boolean(process.env.MIPSBOX_DEBUG);

const STAMP = 'dist/cache/inputs';

const digestOf = (data) => createHash('sha256').update(data).digest('hex').slice(0, 16);

function bundle(options) {
  const common = {
    bundle: true,
    platform: 'node',
    target: 'node20',
    outdir: 'dist',
    metafile: true,
    logLevel: 'warning',
    plugins: [deferredImports()],
  };
  return require('esbuild').build({ ...common, ...options });
}

/** Changes whenever a file that the build reads does. */
function digestOfInputs() {
  const filesIn = (path) =>
    fs.statSync(path).isDirectory() ? fs.readdirSync(path).flatMap((name) => filesIn(`${path}/${name}`)) : [path];
  const files = [
    'src',
    'tools/build.js',
    'tools/browser-bundle.js',
    'tools/defer.js',
    'tools/inline-constants.js',
    'tools/join-chunks.js',
    'package-lock.json',
    ...Object.values(ASSETS),
    ...EXAMPLES.map((path) => `guests/examples/${path}`),
  ].flatMap(filesIn);
  return digestOf(DEBUG + files.map((path) => `${path} ${digestOf(fs.readFileSync(path))}`).join());
}

/** The command is one script, yargs included, so that the launcher can keep V8's bytecode for all of it. */
async function buildCommand() {
  const result = await bundle({
    entryPoints: ['src/cli/main.ts'],
    format: 'esm',
    splitting: true,
    chunkNames: '[hash]',
    plugins: [deferredImports('import'), elfyWithoutNode],
    external: ['ws'],
    alias: { 'yargs/yargs': require.resolve('yargs/yargs') },
    define: { 'import.meta.url': 'commandUrl', __dirname: 'commandFolder' },
    minifyIdentifiers: !DEBUG,
    minifySyntax: !DEBUG,
    write: false,
  });
  const script = `(function (require, commandUrl, commandFolder) {${joinChunks(result.outputFiles, 'main.js')}})`;
  const { code } = await require('esbuild').transform(script, { minifyWhitespace: !DEBUG, lineLimit: 200 });
  // A single wide character, even in a pattern, would double the size of the whole source in memory.
  const escape = (wide) => `\\u${wide.charCodeAt(0).toString(16).padStart(4, '0')}`;
  fs.writeFileSync('dist/command.cjs', code.replace(/[\u0080-\uffff]/g, escape));
  return result;
}

async function buildLauncher() {
  await bundle({
    entryPoints: { mipsbox: 'src/cli/launcher.ts' },
    outExtension: { '.js': '.cjs' },
    format: 'cjs',
    define: { COMMAND_DIGEST: JSON.stringify(digestOf(fs.readFileSync('dist/command.cjs'))) },
  });
  fs.chmodSync('dist/mipsbox.cjs', 0o755);
}

/** One script, which a thread starts sooner than modules. */
function buildCompileWorker() {
  return bundle({
    entryPoints: { 'compile-worker': 'src/node/compiler/worker.ts' },
    outExtension: { '.js': '.cjs' },
    format: 'cjs',
    minify: !DEBUG,
    lineLimit: 200,
  });
}

function buildModules() {
  const chunkNames = 'chunks/[name]-[hash]';
  // For Node's own modules, where they are deferred.
  const js =
    "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);";
  return bundle({
    entryPoints: ENTRY_POINTS,
    chunkNames,
    banner: { js },
    format: 'esm',
    splitting: true,
    packages: 'external',
  });
}

/** The workbench's page, and the worker that holds the machine in a static site. */
function buildPage() {
  const entryPoints = { page: 'src/web/main.ts', worker: 'src/workbench/worker.ts' };
  const texts = EXAMPLES.map((path) => [path, fs.readFileSync(`guests/examples/${path}`, 'utf8')]);
  return bundle({
    ...FOR_BROWSERS,
    entryPoints,
    outdir: 'dist/web',
    define: { EXAMPLE_TEXTS: JSON.stringify(Object.fromEntries(texts)) },
    format: 'iife',
    minify: true,
  });
}

/** The licences of the packages that some builds have taken in. */
function writeLicences(builds) {
  const inputs = builds.flatMap(({ metafile }) => Object.keys(metafile.inputs));
  const folders = new Set(inputs.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []));
  const notices = [...folders].map((folder) => {
    const { name, license } = JSON.parse(fs.readFileSync(`${folder}/package.json`, 'utf8'));
    const file = fs.readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    return `${name} (${license})\n\n${file ? fs.readFileSync(`${folder}/${file}`, 'utf8') : ''}`;
  });
  fs.writeFileSync('dist/LICENSES.txt', notices.join('\n\n'));
}

/** Undefined if there has been no build, or its stamp is damaged. */
function inputsOfLastBuild() {
  try {
    return fs.readFileSync(STAMP, 'utf8');
  } catch {
    return undefined;
  }
}

const inputs = digestOfInputs();
if (inputsOfLastBuild() !== inputs) {
  fs.rmSync('dist', { recursive: true, force: true });
  fs.mkdirSync('dist/cache', { recursive: true });
  writeLicences(await Promise.all([buildCommand(), buildPage(), buildModules(), buildCompileWorker()]));
  await buildLauncher();
  for (const [name, source] of Object.entries(ASSETS)) fs.cpSync(source, `dist/${name}`, { recursive: true });
  fs.writeFileSync(STAMP, inputs);
}

if (process.argv.includes('--types')) {
  fs.rmSync('dist/types', { recursive: true, force: true });
  await (await import('./declarations.js')).writeDeclarations('dist/types');
}
