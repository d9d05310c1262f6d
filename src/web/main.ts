import '@xterm/xterm/css/xterm.css';
import 'dockview/dist/styles/dockview.css';
import './styles/page.css';
import './styles/dock.css';
import './styles/editor.css';
import './styles/blocks.css';
import './styles/picture.css';
import { serverHome } from './homes/server.js';
import { workerHome } from './homes/worker.js';
import { attachKeys } from './keys.js';
import { attachMenus } from './menus.js';
import { acceptDrops, fetchFromSite, readFiles } from './opening.js';
import { keptProgram, programInLink } from './programs.js';
import { isSite, version } from './site.js';
import { Workbench } from './workbench.js';

const fragment = (name: string): string | null => new URLSearchParams(location.hash.slice(1)).get(name);

/** Nothing that an address names runs until the user asks. */
async function openAddress(): Promise<void> {
  const [linked, kept] = [fragment('program'), keptProgram(fragment('kept') ?? '')];
  const query = new URLSearchParams(location.search);
  const [paths, args] = [query.getAll('open'), query.get('args') ?? undefined];
  try {
    if (linked !== null) return await workbench.open(programInLink(linked));
    if (kept) return await workbench.open(kept.program, kept.id);
    if (paths.length > 0)
      return await workbench.openFiles(await Promise.all(paths.map(fetchFromSite)), false, { args });
  } catch (error) {
    if (!workbench.draft) await workbench.boot([], true);
    throw error;
  }
  return workbench.boot([], true);
}

/** The site works without it, as over plain HTTP, but then not offline. */
async function keepForOffline(): Promise<void> {
  const registration = await navigator.serviceWorker?.register(`offline.js?v=${version}`).catch(() => undefined);
  // This page came before the service worker could see what it fetched.
  const opened = new URLSearchParams(location.search).getAll('open');
  if (registration) (await navigator.serviceWorker.ready).active?.postMessage(opened);
}

const workbench = new Workbench(
  (events) => (isSite ? workerHome(`worker.js?v=${version}`, events) : serverHome(events)),
  () => {
    if (!isSite) return;
    workbench.attempt(openAddress);
    workbench.attempt(async () => void keepForOffline());
  },
);
attachMenus(workbench);
attachKeys(workbench);
acceptDrops((files) => workbench.attempt(async () => workbench.openFiles(await readFiles(files), true)));

if (isSite) {
  addEventListener('hashchange', () => location.hash && workbench.attempt(openAddress));
} else {
  // The server's machine goes on as it is, until the user runs what was being edited.
  const kept = keptProgram(fragment('kept') ?? '');
  if (kept) workbench.edit(kept.program, kept.id);
}
