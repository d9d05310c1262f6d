// The registry of boards.
import { whyNotSys161Image } from '../formats/sys161-image.js';
import type { Isa } from '../isa/descriptor.js';
import { dlx } from '../isa/dlx/index.js';
import type { DialectName } from '../isa/index.js';
import { mips } from '../isa/mips/index.js';
import { sparc } from '../isa/sparc/index.js';
import type { Board } from './board.js';
import /* defer */ * as dlxos from './dlxos/dlxos.js';
import /* defer */ * as leon3 from './leon3/leon3.js';
import /* defer */ * as malta from './malta/malta.js';
import /* defer */ * as mipssim from './mipssim/mipssim.js';
import /* defer */ * as r4k from './r4k/r4k.js';
import /* defer */ * as simple from './simple/simple.js';
import /* defer */ * as sys161 from './sys161/sys161.js';

export interface BoardEntry {
  /** The first is what a raw image is taken to be for. */
  isas: readonly Isa[];
  /** The dialects whose sources `run` starts on it, since they have no other host. */
  runs?: readonly DialectName[];
  /** For a board whose disk images have a format of their own. The complaint follows the file's name. */
  whyNotImage?(firstSector: Uint8Array, size: number): string | undefined;
  load(): Board;
}

/** An ISA's usual board is the first that takes it, and the first board is for files that name no ISA. */
export const BOARDS: Readonly<Record<string, BoardEntry>> = {
  malta: { isas: [mips], load: () => malta.malta },
  leon3: { isas: [sparc], load: () => leon3.leon3 },
  dlxos: { isas: [dlx], runs: ['dlxos', 'dlxos2003'], load: () => dlxos.dlxos },
  simple: { isas: [mips, sparc, dlx], load: () => simple.simple },
  r4k: { isas: [mips], load: () => r4k.r4k },
  mipssim: { isas: [mips], load: () => mipssim.mipssim },
  sys161: { isas: [mips], whyNotImage: whyNotSys161Image, load: () => sys161.sys161 },
};

/** The usual one comes first. */
export const boardsFor = (isa: Isa): string[] => Object.keys(BOARDS).filter((name) => BOARDS[name].isas.includes(isa));

export const boardForDialect = (dialect: string): string | undefined =>
  Object.keys(BOARDS).find((name) => BOARDS[name].runs?.some((runs) => runs === dialect));
