/** Folders of sources for a student to start from, copied out of the package. */
import * as fs from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../machine/errors.js';
import { printable } from '../machine/text.js';
import { assetPath } from './assets.js';
import { onHost } from './host-errors.js';

interface Project {
  /** For each place in the new folder, what goes there from guests/. */
  parts: Record<string, string>;
  /** What its Makefile makes. */
  products: string[];
  firstToRead: string;
}

const PROJECTS: Record<string, Project> = {
  os: { parts: { '.': 'os' }, products: ['bin', 'obj', 'cases', 'os.img', 'labs.img'], firstToRead: 'kernel/kernel.h' },
  kernel: {
    parts: { kit: 'baremetal', 'main.c': 'first-kernel/main.c', Makefile: 'first-kernel/kernel.mk' },
    products: ['kernel.elf'],
    firstToRead: 'main.c',
  },
};

const LOCAL_SETTINGS = 'local.mk';

/** The copies are the user's to change, even where the package is read-only. So they do not keep its modes. */
function copy(from: string, to: string, leftOut: readonly string[] = []): void {
  if (!fs.statSync(from).isDirectory()) return fs.writeFileSync(to, fs.readFileSync(from));
  fs.mkdirSync(to, { recursive: true });
  for (const name of fs.readdirSync(from)) if (!leftOut.includes(name)) copy(join(from, name), join(to, name));
}

/** After `npx mipsbox`, or in a clone, no mipsbox is on the PATH. */
function localSettings(): string {
  const quoted = `'${assetPath('mipsbox.cjs').replaceAll("'", "'\\''")}'`
    .replaceAll('$', '$$$$')
    .replaceAll('#', '\\#');
  return [
    '# The mipsbox that made this folder, for when there is none on the PATH.',
    'ifeq ($(shell command -v mipsbox),)',
    `MIPSBOX ?= node ${quoted}`,
    'endif\n',
  ].join('\n');
}

/** Returns what to tell the user. */
export function startProject(kind: string, folder: string): string {
  const shown = printable(folder);
  if (!Object.hasOwn(PROJECTS, kind)) {
    throw new InputError(`there is no project called ${printable(kind)}; choose ${Object.keys(PROJECTS).join(' or ')}`);
  }
  // Joined to a file's name, it would stand for the working folder, whatever that holds.
  if (folder === '') throw new InputError("the folder's name is empty; name a new or empty folder");
  const { parts, products, firstToRead } = PROJECTS[kind];
  const unversioned = [...products, LOCAL_SETTINGS];
  onHost(`write ${shown}`, () => {
    if (fs.existsSync(folder) && (!fs.statSync(folder).isDirectory() || fs.readdirSync(folder).length > 0))
      throw new InputError(`${shown} already exists; name a new or empty folder`);
    for (const [to, from] of Object.entries(parts)) copy(assetPath(`../guests/${from}`), join(folder, to), unversioned);
    fs.writeFileSync(join(folder, LOCAL_SETTINGS), localSettings());
    fs.writeFileSync(join(folder, '.gitignore'), unversioned.map((name) => `/${name}\n`).join(''));
  });
  return `made ${shown}. In it, \`make run\` builds and boots, with mipsel-linux-gnu-gcc; start reading at ${firstToRead}`;
}
