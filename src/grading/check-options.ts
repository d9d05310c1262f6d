// Mistakes of the teacher's are refused before anything runs, or they would fail every submission.
import { InputError } from '../machine/errors.js';
import { printable } from '../machine/text.js';
import /* defer */ * as addedSymbols from '../session/added-symbols.js';
import type { Host } from '../session/host.js';
import { flagOf } from '../session/option.js';
import { OPTIONS, refuseLoneOptions, type Options } from '../session/spec.js';
import /* defer */ * as caches from '../timing/cache/spec.js';
import /* defer */ * as pipelines from '../timing/pipelines/models.js';
import /* defer */ * as predictors from '../timing/predictor.js';
import type { Case } from './case.js';
import { optionsFor } from './judge.js';

export function checkAssignment(options: Options, cases: readonly Case[], host: Host): void {
  check(options, host);
  for (const given of cases) {
    try {
      check(optionsFor(options, given), host);
    } catch (error) {
      throw error instanceof InputError
        ? new InputError(`in the case ${printable(given.name)}, ${error.message}`)
        : error;
    }
  }
}

function check(options: Options, host: Host): void {
  refuseLoneOptions(options);
  host.sandbox(options);
  for (const [name, option] of OPTIONS) {
    if (option.stored !== 'contents' && option.stored !== 'path' && name !== 'include') continue;
    for (const path of [options[name]].flat()) {
      if (typeof path !== 'string') continue;
      const kind = host.kindAt(path);
      const named = `--${flagOf(name, option)} names ${printable(path)}`;
      if (!kind) throw new InputError(`${named}, which is not there`);
      const isFolder = kind === 'other' && host.kindAt(`${path}/.`) !== undefined;
      if (name !== 'add' && isFolder !== (name === 'include'))
        throw new InputError(`${named}, which is ${isFolder ? 'a folder' : 'not a folder'}`);
      if (kind === 'file' && option.stored === 'contents') host.readFile(path);
    }
  }
  for (const given of options.symbols ?? []) addedSymbols.readSymbolFile(host, given);
  if (options.pipeline !== undefined) pipelines.createPipeline(options.pipeline);
  if (options.predictor !== undefined) predictors.createPredictor(options.predictor);
  if (options.cache?.length) caches.parseCaches(options.cache);
}
