import { byId, element } from './dom.js';
import { downloadFile } from './editor/tools.js';
import { EXAMPLES, newProgram, programOf, type Example } from './examples.js';
import { chooseFiles, readFiles } from './opening.js';
import { askBeside, attachMenu, notify, popUp, type MenuItem, type MenuSections } from './popups.js';
import { forget, keptPrograms, linkTo, type Kept } from './programs.js';
import { isSite } from './site.js';
import { toggleTheme } from './theme.js';
import { CONTROLS } from './toolbar.js';
import type { Workbench } from './workbench.js';

const GROUPS = ['Program', 'Timing', 'Machine', 'Devices'] as const;

const KEYS = [
  ...Object.values(CONTROLS).map(({ key, hint }) => [key, hint]),
  ['Shift+F9', 'Run one instruction, even in C'],
  ['Ctrl+Enter', 'Assemble, and run from the start'],
  ['Ctrl+B', "Set or clear a breakpoint on the cursor's line"],
  ['F6', 'Go to the next pane. This leaves the terminal and the editor, which keep Tab'],
  ['Delete', 'Close the tab that has the focus'],
];

export function attachMenus(workbench: Workbench): void {
  attachMenu(byId('file'), () => fileMenu(workbench));
  attachMenu(byId('examples'), () =>
    Object.entries(EXAMPLES).map(([heading, examples]) => [
      heading,
      examples.map((example) => exampleItem(workbench, example)),
    ]),
  );
  attachMenu(byId('views'), () => viewsMenu(workbench));
  byId('theme').addEventListener('click', toggleTheme);
  byId('keys').addEventListener('click', () => {
    const rows = KEYS.flatMap(([key, hint]) => [element('dt', {}, element('kbd', {}, key)), element('dd', {}, hint)]);
    popUp(byId('keys'), 'Keys', element('dl', { class: 'keys' }, ...rows));
  });
  byId('diagnose').addEventListener('click', () => openView(workbench, 'diagnosis'));
  byId('callers').addEventListener('click', () => openView(workbench, 'calls'));
  byId('enlarge').addEventListener('click', () => workbench.attempt(() => workbench.runWith({ fullMemory: true })));
  byId('quit').hidden = isSite;
  byId('quit').addEventListener('click', () => workbench.remote.tell({ type: 'quit' }));
}

function fileMenu(workbench: Workbench): MenuSections {
  const { draft, editor, booted } = workbench;
  const askArguments = (value = ''): void => {
    const accept = (args: string): void => workbench.attempt(() => workbench.runWith({ args }));
    askBeside(byId('file'), {
      label: "A program's arguments, or a kernel's command line",
      value,
      verb: 'Start',
      accept,
    });
  };
  const openFiles = (files: File[]): void =>
    workbench.attempt(async () => workbench.openFiles(await readFiles(files), true));
  const actions: (MenuItem | false | undefined)[] = [
    { text: 'New program', act: () => workbench.attempt(() => workbench.open(newProgram())) },
    { text: 'Open files…', aside: 'or drop them here', act: () => chooseFiles(openFiles) },
    draft && { text: 'Download this file', act: () => downloadFile(editor) },
    isSite &&
      draft && { text: 'Share as a link…', act: () => workbench.attempt(async () => share(linkTo(draft.program))) },
    booted && { text: 'Start with arguments…', act: () => askArguments(booted.settings.args) },
    { text: 'Boot the mini OS', act: () => workbench.attempt(() => workbench.boot([], true)) },
  ];
  const keptItem = ({ id, time, program }: Kept): MenuItem => ({
    text: program.main.split(/[\\/]/).at(-1)!,
    aside: new Date(time).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' }),
    act: () => workbench.attempt(() => workbench.open(program, id)),
    remove: () => confirm(`Delete ${program.main} and the files that go with it from this browser?`) && forget(id),
  });
  return [
    ['', actions.flatMap((item) => item || [])],
    ['Kept in this browser', keptPrograms().map(keptItem)],
  ];
}

function share(link: string): void {
  const copy = async (): Promise<string | void> => {
    try {
      await navigator.clipboard.writeText(link);
      return notify('The link has been copied.');
    } catch {
      return 'The browser did not allow it. Select the link and copy it yourself.';
    }
  };
  askBeside(byId('file'), { label: 'A link that carries this program', value: link, verb: 'Copy', accept: copy });
}

function exampleItem(workbench: Workbench, { title, path, clicks = [] }: Example): MenuItem {
  const { dock, remote } = workbench;
  const open = async (): Promise<void> => {
    await workbench.open(programOf(path));
    // It starts from nothing, whatever the last one was showing.
    dock.layOut();
    for (const panel of ['pipeline', 'caches']) remote.tell({ type: 'action', panel, name: 'off' });
    for (const { id, wanted } of dock.headings) if (wanted) dock.open(id);
    for (const click of clicks) workbench.click(click);
  };
  return { text: title, act: () => workbench.attempt(open) };
}

function openView(workbench: Workbench, id: string): void {
  workbench.dock.open(id);
  if (id === 'editor') workbench.editor.focus();
  else if (id === 'terminal') workbench.screen.focus();
  else byId(`panel-${id}`)?.focus({ preventScroll: true });
  if (id === 'diagnosis') workbench.click({ type: 'action', panel: id, name: 'examine' });
}

function viewsMenu(workbench: Workbench): MenuSections {
  const { dock, draft, editor } = workbench;
  const item = (id: string, text: string): MenuItem => ({ text, act: () => openView(workbench, id) });
  const itemsOf = (wanted: string): MenuItem[] =>
    dock.headings.filter(({ group = 'Machine' }) => group === wanted).map(({ id, title }) => item(id, title));
  const own = [
    ...(editor.texts.size > 0 ? [item('editor', draft ? 'Editor' : 'Source')] : []),
    item('terminal', draft ? 'Output' : 'Terminal'),
    { text: 'Tidy up', act: () => dock.layOut() },
  ];
  return [...GROUPS.map((group): MenuSections[number] => [group, itemsOf(group)]), ['Window', own]];
}
