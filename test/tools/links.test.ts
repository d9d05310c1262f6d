import { execSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../support/cli.js';
import { scratch } from '../support/files.js';

const { dirname, join } = posix;
const INDEX = 'docs/README.md';
const pagesIn = (folder) =>
  readdirSync(join(ROOT, folder))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `${folder}/${name}`);
const manual = [...pagesIn('docs'), ...pagesIn('docs/tutorials')];
const pages = ['README.md', ...manual];
const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const linksOf = (page) =>
  [...read(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].map(([, file, anchor]) => ({
    target: file ? join(dirname(page), file) : page,
    anchor,
  }));
const anchorsOf = (page) =>
  [...read(page).matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test.each(pages)('every link in %s leads somewhere', (page) => {
  const broken = linksOf(page).filter(
    ({ target, anchor }) => !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor)),
  );
  expect(broken).toEqual([]);
});

test('the index links to every page of the manual, and the README to the index', () => {
  const linked = ['README.md', INDEX].map((page) => linksOf(page).map(({ target }) => target));
  expect(linked[0]).toContain(INDEX);
  expect(manual.filter((page) => page !== INDEX && !linked[1].includes(page))).toEqual([]);
});

test('the package carries the manual, all that it links to, and the examples that it runs', () => {
  // A copy with no scripts, because npm builds a package even to list it.
  const cwd = scratch();
  for (const name of ['README.md', 'LICENSE', 'docs', 'firmware', 'guests'])
    cpSync(join(ROOT, name), join(cwd, name), { recursive: true });
  writeFileSync(join(cwd, 'package.json'), JSON.stringify({ ...JSON.parse(read('package.json')), scripts: {} }));
  const [{ files }] = JSON.parse(
    execSync('npm pack --dry-run --json --offline', { cwd, encoding: 'utf8', stdio: 'pipe' }),
  );
  const packed = new Set(files.map(({ path }) => path));

  const linked = pages.flatMap(linksOf).map(({ target }) => target);
  const forUsers = pages.filter((page) => !/contributing|architecture/.test(page));
  const examples = forUsers.flatMap(
    (page) => read(page).match(/(?:guests|firmware)\/[\w/-]+(?:\.\w+|\/kernel)\b/g) ?? [],
  );
  expect(examples).not.toEqual([]);
  expect([...pages, ...linked, ...examples].filter((path) => !packed.has(path))).toEqual([]);
});
