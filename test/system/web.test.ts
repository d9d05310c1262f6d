import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { assemble } from '../../src/index.js';
import { PATIENTLY, serve } from '../support/web.js';
import { SCREEN, STATUS, useChromium } from '../support/workbench.js';
import { catProgram, echoKernel, saved } from '../web/guests.js';

const visitPage = useChromium();

async function visit(args, options = {}) {
  const web = await serve(args);
  const driver = await visitPage(web.url, options);
  await driver.page.locator('.xterm-helper-textarea').waitFor({ state: 'attached' });
  return { web, ...driver };
}

const CURRENT = '#panel-code [aria-current]';

test('the mini OS survives a reload, stops at a breakpoint and steps back, with no flag for it', async () => {
  const { web, page, text, shows, press, choose, keys } = await visit(['boot']);
  await shows(SCREEN, /^\$ /m);
  await page.keyboard.type('seq 1 500 | wc\n');
  await shows(SCREEN, /500 +500 +1892\s+\$ /);
  const screen = await text(SCREEN);
  await page.reload();
  await expect.poll(() => text(SCREEN), PATIENTLY).toBe(screen);

  await choose('Views', 'Breakpoints');
  await page.getByRole('searchbox', { name: 'Place' }).fill('sys_fork');
  await keys('Enter');
  await page.getByRole('button', { name: 'Remove' }).waitFor();
  for (const view of ['Disassembly', 'Registers']) await choose('Views', view);
  await page.click('#console');
  await page.keyboard.type('uptime\n');
  await shows(STATUS, /^Paused breakpoint at .*sys_fork/);
  await shows(CURRENT, /^●/);

  const state = () => Promise.all([CURRENT, '#instructions', '#panel-registers'].map(text));
  const atBreakpoint = await state();
  await keys('Shift+F9');
  await shows(STATUS, /stepped/);
  expect(await state()).not.toEqual(atBreakpoint);
  expect(await page.locator('#panel-registers .changed').count()).toBeGreaterThan(0);
  await keys('Shift+F7');
  await shows(STATUS, /breakpoint at/);
  expect(await state()).toEqual(atBreakpoint);

  await press('Quit');
  await shows(STATUS, /^Ended .*status 0/);
  expect((await web.finished).stdout.match(/uptime/g)).toHaveLength(1);
});

test('a paste of 100 KB arrives whole; a lost connection comes back; a replay asks the terminal nothing', async () => {
  const sockets = [];
  const prepare = (page) =>
    page.routeWebSocket(/\/console\?/, (socket) => {
      sockets.push(socket);
      socket.connectToServer();
    });
  const { web, page, text, shows } = await visit(['boot', echoKernel()], { prepare });
  const viewer = await web.viewer();
  const paste = `${Array.from({ length: 15_000 }, (_, n) => `é${n}`).join(' ')} end`;
  await page.locator('.xterm-helper-textarea').evaluate((area, pasted) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData('text/plain', pasted);
    area.dispatchEvent(new ClipboardEvent('paste', { clipboardData }));
  }, paste);
  await viewer.sees(' end');
  expect(viewer.bytes().length).toBeGreaterThan(100 * 1024);
  expect(viewer.bytes().toString() === paste).toBe(true);

  // The guest echoes this query, and then the terminal's answer.
  viewer.socket.send('\x1b[5n');
  await viewer.sees('\x1b[0n');
  await sockets[0].close({ code: 4000 });
  viewer.socket.send('\r\nmeanwhile');
  await shows(SCREEN, /meanwhile/);
  await page.keyboard.type('!');
  await viewer.sees('!');
  expect(viewer.bytes().toString().slice(paste.length)).toBe('\x1b[5n\x1b[0n\r\nmeanwhile!');
  expect([sockets.length, (await text(SCREEN)).match(/meanwhile/g).length]).toEqual([2, 1]);
});

test("xterm.js's own attach addon works on the socket", async () => {
  const { web, page } = await visit(['boot', echoKernel()], { bypassCSP: true });
  for (const name of ['@xterm/xterm', '@xterm/addon-attach']) {
    await page.addScriptTag({ path: createRequire(import.meta.url).resolve(name) });
  }
  await page.evaluate((url) => {
    const { Terminal, AttachAddon } = globalThis;
    const [terminal, socket] = [(globalThis.terminal = new Terminal()), new WebSocket(url)];
    terminal.loadAddon(new AttachAddon.AttachAddon(socket));
    socket.onopen = () => terminal.input('déjà vu');
  }, web.socketUrl('/console'));
  const firstLine = () => page.evaluate('terminal.buffer.active.getLine(0).translateToString(true)');
  await expect.poll(firstLine, PATIENTLY).toBe('déjà vu');
});

test("neither a guest's output nor its symbols become markup", async () => {
  const markup = '<img src=x onerror=alert(1)>';
  const label = 'x'.repeat(markup.length);
  const source = `.data\ntext: .asciiz "${markup}"\n.text\nmain: la $a0, text\n li $v0, 4\n syscall\n${label}: b ${label}`;
  const elf = Buffer.from(assemble(source));
  elf.write(markup, elf.indexOf(label));
  const { page, shows } = await visit(['run', saved('markup.elf', elf)]);
  await shows(SCREEN, markup);
  await page.getByRole('button', { name: 'Pause' }).click();
  await shows(STATUS, markup);
  await shows('#panel-code', `${markup}:`);
  expect(await page.locator('img').count()).toBe(0);
});

test('a phone holds it all, with 80 columns; and the keyboard alone works it', async () => {
  const { web, page, shows, keys, expectAccessible } = await visit(['run', '--paused', catProgram()], {
    viewport: { width: 360, height: 640 },
  });
  await shows('.next-line', 'main:');
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(360);

  await keys('F6', ...Array(4).fill('ArrowDown'), 'Control+b', 'F8');
  await shows(STATUS, /breakpoint at 0x00400004/);
  await shows('.next-line', 'la $a1');
  await keys('Control+b', 'F8');
  await shows(STATUS, /^Running and waiting for input/);
  const line = '0123456789'.repeat(8);
  await page.keyboard.type(`${line}\n`);
  await shows(SCREEN, new RegExp(`^${line}\\s+${line}\\s*$`));
  await expectAccessible();
  await keys('Control+D');
  await shows(STATUS, /^Ended .*status 7/);

  // From the terminal to Run, and back to Views, where the second item is Registers.
  await keys('F6', 'Shift+Tab', 'Enter', 'ArrowDown', 'Enter');
  await shows('#panel-registers', /a0\s+00000007/);
  await page.getByRole('button', { name: 'Quit' }).press('Enter');
  expect((await web.finished).status).toBe(7);
});
