// The workbench as static files.
import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { packMiniOs } from '../formats/mini-os-files.js';
import { InputError } from '../machine/errors.js';
import { printable } from '../machine/text.js';
import { assetPath } from '../node/assets.js';
import { readMiniOs } from '../node/disk/mini-os.js';
import { firstBytes } from '../node/files.js';
import { onHost } from '../node/host-errors.js';

/** The page knows by this that it has no server, and we know that a folder's index.html is ours to replace. */
const MARK = '<meta name="mipsbox-site"';
/** The mark is well within this, even if a course has added to the page's head. */
const HEAD_BYTES = 1 << 20;

/** In the page itself, since a plain host sends no headers for it. The editor and the terminal write style sheets. */
const POLICY = [
  "default-src 'none'",
  "script-src 'self' 'wasm-unsafe-eval'",
  "style-src 'self' 'unsafe-inline'",
  "connect-src 'self'",
  "worker-src 'self'",
  'img-src data:',
  "base-uri 'none'",
  "form-action 'none'",
].join('; ');

/** By name. The page is last, so that a site that is written over never names files that it lacks. */
function siteFiles(): Map<string, Uint8Array | string> {
  const files = new Map<string, Uint8Array | string>();
  for (const name of ['page.js', 'page.css', 'worker.js', 'offline.js'])
    files.set(name, fs.readFileSync(assetPath(`web/${name}`)));
  // Packed here, since few hosts compress a file of a type that they do not know.
  files.set('mini-os.bin', gzipSync(packMiniOs(readMiniOs()), { level: 9 }));
  const notices = ['../LICENSE', 'LICENSES.txt'].map((name) => fs.readFileSync(assetPath(name), 'utf8'));
  files.set('LICENSES.txt', notices.join('\n\n'));
  const page = fs.readFileSync(assetPath('web/page.html'), 'utf8');
  const hash = createHash('sha256').update(page);
  for (const contents of files.values()) hash.update(contents);
  const version = hash.digest('hex').slice(0, 12);
  const head = [
    `<meta http-equiv="Content-Security-Policy" content="${POLICY}" />`,
    `${MARK} content="${version}" />`,
    `<link rel="stylesheet" href="page.css?v=${version}" />`,
    `<script defer src="page.js?v=${version}"></script>`,
  ];
  return files.set(
    'index.html',
    page.replace(/ *<\/head>/, (end) => head.map((line) => `    ${line}\n`).join('') + end),
  );
}

/** Other files in the folder, such as a course's programs, are left alone. */
export function writeSite(folder: string, replacesAnything: boolean): void {
  const files = siteFiles();
  onHost(`write the site in ${folder}`, () => {
    const index = join(folder, 'index.html');
    const isOurs = Buffer.from(firstBytes(index, HEAD_BYTES)).includes(MARK);
    // The page comes last, and is the one to name: the other files may well be those of an earlier site.
    const taken = [...files.keys()].map((name) => join(folder, name)).findLast((path) => fs.existsSync(path));
    if (taken && !isOurs && !replacesAnything) {
      throw new InputError(
        `${printable(taken)} exists, and is not the workbench's; name another folder, or give --force`,
      );
    }
    fs.mkdirSync(folder, { recursive: true });
  });
  for (const [name, contents] of files) {
    const path = join(folder, name);
    onHost(`write ${path}`, () => fs.writeFileSync(path, contents));
  }
}
