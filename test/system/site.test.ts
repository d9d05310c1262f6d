// What only a static site does: links, files beside it, working offline, and other browsers.
import { execFileSync, spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { scratch } from '../support/files.js';
import { systemDisk } from '../support/mini-os.js';
import { PATIENTLY } from '../support/web.js';
import { publish, SCREEN, STATUS, useChromium } from '../support/workbench.js';
import { echoKernel, floodProgram } from '../web/guests.js';

const visit = useChromium();

const MARKUP = '<img src=x onerror=alert(1)>';
const PRINTER = `.data\ntext: .asciiz "${MARKUP}"\n.text\nmain: la $a0, text\n jal print\n li $v0, 10\n syscall`;
const LIBRARY = '.globl print\nprint: li $v0, 4\n syscall\n jr $ra';

test('a file beside it waits for Run, offline too; a link carries it, and nothing in it becomes markup', async () => {
  const host = await publish({ 'lab.s': PRINTER, 'library.s': LIBRARY });
  const { page, shows, text, press, choose, keys } = await visit(`${host.url}index.html?open=lab.s&open=library.s`);
  await shows(STATUS, /^Paused at/);
  expect([await text('#instructions'), (await text(SCREEN)).trim()]).toEqual(['0 instructions', '']);

  const kept = () =>
    page.evaluate('caches.keys().then(([name]) => caches.open(name)).then((c) => c.keys()).then((k) => k.length)');
  await page.evaluate('navigator.serviceWorker.ready');
  await expect.poll(kept, PATIENTLY).toBe(7);
  host.close();
  await page.reload();
  await shows(STATUS, /^Paused at/);
  await page.getByRole('button', { name: 'Run' }).click();
  await shows(SCREEN, MARKUP);

  await press('Add a file');
  await page.keyboard.insertText(MARKUP);
  await keys('Enter');
  await choose('File', 'Share as a link');
  const link = await page.getByRole('textbox', { name: 'A link' }).inputValue();
  await page.goto('about:blank');
  await page.goto(link);
  await shows(STATUS, /^Paused at/);
  await shows('.files', MARKUP);
  expect(await text('#instructions')).toBe('0 instructions');
  await press('Run');
  await shows(SCREEN, MARKUP);
  expect(await page.locator('img').count()).toBe(0);

  await page.goto(link.slice(0, -40));
  await shows('#notice', 'damaged');
  await page.goto(`${host.url}?open=//localhost/x.s`);
  await shows('#notice', 'not on this site');
  await shows(SCREEN, /^\$ /m);
});

const C = `struct point { int x, y; }; int printf(const char *, ...);
static int norm(struct point *p) {
  int square = p->x * p->x;
  return square + p->y * p->y;
}
int main(void) {
  struct point p = { 3, 4 }; printf("%d\\n", p.x);
  return norm(&p);
}
`;

test('dropped files boot, and C is debugged by its lines; a flood can be paused', async () => {
  const folder = scratch({ 'norm.c': C });
  execFileSync('mipsel-linux-gnu-gcc', ['-g', '-static', 'norm.c', '-o', 'norm'], { cwd: folder });
  const host = await publish({ norm: readFileSync(join(folder, 'norm')), 'norm.c': C });
  const { page, shows, press, choose, drop, keys, text, expectAccessible } = await visit(
    `${host.url}?open=norm&open=norm.c`,
  );
  await shows('.cm-content', 'struct point');
  const source = await text('.cm-content');
  await page.locator('.cm-content').focus();
  await keys('Enter', 'x', 'Tab');
  expect(await text('.cm-content')).toBe(source);
  // The C library has no lines, and is passed over both ways.
  for (const [key, line] of [
    ['F9', 'int main'],
    ['F9', 'printf'],
    ['F10', 'return norm'],
    ['F7', 'printf'],
    ['F7', 'int main'],
  ]) {
    await keys(key);
    await shows('.next-line', line);
  }
  await page.locator('.cm-lineNumbers .cm-gutterElement', { hasText: /^8$/ }).click();
  await press('Run');
  await shows('.next-line', 'return norm');
  for (let step = 0; step < 3; step++) {
    const before = await page.innerText('.next-line');
    await press('Step');
    await expect.poll(() => page.innerText('.next-line'), PATIENTLY).not.toBe(before);
  }
  await shows('#panel-calls', /#0.*norm \(norm\.c:4\)[^]*square\s+int\s+9[^]*#1.*main \(norm\.c:8\)/);
  await shows('#panel-code', 'norm.c:4  return square + p->y');
  await press('▸ p');
  await shows('#panel-calls', /\*p\s+struct point\s+\{x = 3, y = 4\}/);
  await expectAccessible();
  await press('Step back');
  await shows('.next-line', 'int square');
  await press('Step out');
  await shows(STATUS, /in main/);
  await press('Run');
  await shows(STATUS, /status 25/);

  await drop({ 'echo.elf': readFileSync(echoKernel()) });
  await shows(STATUS, /^Running/);
  await page.keyboard.type('ping');
  await shows(SCREEN, /^ping/);
  await press('Diagnose');
  await shows('#panel-diagnosis', /At instruction [^]*poll/);
  await choose('Views', 'Timeline');
  await page.getByRole('img', { name: /Kernel: 100\.0%/ }).waitFor();

  await drop({ 'flood.s': readFileSync(floodProgram()) });
  await page.waitForURL(/#kept=/);
  await shows(STATUS, /^Paused at/);
  await press('Run');
  await shows(SCREEN, 'endless');
  await press('Pause');
  await shows(STATUS, /^Paused/);
});

const ADDER = `.data\nname: .asciiz "bytes.bin"\nbuffer: .space 8\n.text
main: la $a0, name\n li $a1, 0\n li $v0, 13\n syscall
      move $a0, $v0\n la $a1, buffer\n li $a2, 8\n li $v0, 14\n syscall
      li $v0, 5\n syscall\n lbu $a0, buffer+2\n addu $a0, $a0, $v0\n li $v0, 1\n syscall\n li $v0, 10\n syscall`;

test('data that is not text stays with its program, a question takes the keyboard, and a qcow2 disk boots', async () => {
  const host = await publish({ 'add.s': ADDER });
  const { page, shows, press, choose, drop, keys, expectAccessible } = await visit(`${host.url}?open=add.s`);
  await shows(STATUS, /^Paused at/);
  // The drop loads the program again. Its tab is chosen as soon as it appears, which is before that ends.
  await page.getByRole('group', { name: 'Files' }).evaluate((tabs) => {
    const observer = new MutationObserver(() => {
      observer.disconnect();
      tabs.querySelector<HTMLElement>('[title="bytes.bin"]')!.click();
    });
    observer.observe(tabs, { childList: true });
  });
  await drop({ 'bytes.bin': Uint8Array.of(0, 13, 200, 26) });
  await shows('#editor .files', 'bytes.bin');
  await shows(STATUS, /^Paused at/);
  await shows('.cm-content:visible', '00 0d c8 1a');
  await expectAccessible();
  await page.reload();
  await shows(STATUS, /^Paused at/);
  await press('bytes.bin');
  await choose('File', 'Share as a link');
  const link = await page.getByRole('textbox', { name: 'A link' }).inputValue();
  await page.goto('about:blank');
  await page.goto(link);
  await shows(STATUS, /^Paused at/);
  await keys('Control+Enter');
  await shows(STATUS, 'waiting for input');
  await page.keyboard.type('1000\n');
  await shows(SCREEN, /^1000\s+1200/);

  const image = join(scratch(), 'lab.qcow2');
  execFileSync('qemu-img', ['convert', '-c', '-O', 'qcow2', systemDisk({ note: 'from the image' }, 4), image]);
  await drop({ 'lab.qcow2': readFileSync(image) });
  await shows(SCREEN, /^\$ /m);
  await page.keyboard.type('cp /note /copy; sync; cat /copy\n');
  await shows(SCREEN, 'from the image');
});

const GREEDY = `#include <stdio.h>
#include <stdlib.h>
int main(int argc, char **argv) {
  int size = atoi(argv[1]) << 20, sum = 0;
  volatile char *bytes = malloc(size);
  for (int at = 0; at < size; at += 4096) bytes[at] = 1;
  for (int at = 0; at < size; at += 4096) sum += bytes[at];
  printf("%d pages\\n", sum);
}`;

test('a Linux program takes arguments, and has little memory until it is given more', async () => {
  const folder = scratch({ 'greedy.c': GREEDY });
  execFileSync('mipsel-linux-gnu-gcc', ['-static', 'greedy.c', '-o', 'greedy'], { cwd: folder });
  const host = await publish({ greedy: readFileSync(join(folder, 'greedy')) });
  const { page, shows, press, choose, keys } = await visit(`${host.url}?open=greedy&args=16`);
  await shows(STATUS, /^Paused at/);
  await press('Run');
  await shows(SCREEN, '4096 pages');
  await choose('File', 'Start with arguments');
  await page.keyboard.type('40');
  await keys('Enter');
  await shows('#failure', 'used up all the memory');
  await press('Run with more memory');
  await shows(SCREEN, '10240 pages');
});

/** Playwright cannot drive Debian's Firefox, so a page beside the site watches it, and reports by fetching. */
const WATCHER = `<iframe src="index.html" width="1000" height="600"></iframe><script>
  let hasTyped = false;
  const timer = setInterval(() => {
    const text = frames[0].document.querySelector('.xterm-rows')?.textContent ?? '';
    if (/1892/.test(text)) return clearInterval(timer), fetch('answered');
    if (hasTyped || !/\\$\\s/.test(text)) return;
    hasTyped = true;
    const keys = frames[0].document.querySelector('.xterm-helper-textarea');
    for (const key of 'seq 1 500 | wc\\r') keys.dispatchEvent(new KeyboardEvent('keypress', { charCode: key.charCodeAt(0) }));
  }, 100);
</script>`;

test('Firefox boots the mini OS, which answers', async () => {
  const host = await publish({ 'watcher.html': WATCHER });
  // It looks up no name, and whatever it would ask of the outside goes to the test's own host.
  const proxies = ['http', 'ssl'].flatMap((kind) => [
    [`network.proxy.${kind}`, '127.0.0.1'],
    [`network.proxy.${kind}_port`, Number(new URL(host.url).port)],
  ]);
  const settings = [
    ...proxies,
    ['network.proxy.type', 1],
    ['network.proxy.failover_direct', false],
    ['network.dns.disabled', true],
  ];
  const profile = scratch({
    'user.js': settings.map((pair) => `user_pref(${JSON.stringify(pair).slice(1, -1)});`).join('\n'),
  });
  const args = ['--headless', '--no-remote', '--profile', profile, `${host.url}watcher.html`];
  const firefox = spawn('firefox-esr', args, {
    stdio: 'ignore',
    detached: true,
    env: { ...process.env, HOME: profile },
  });
  const closed = new Promise((resolve) => firefox.on('close', resolve));
  onTestFinished(async () => void (process.kill(-firefox.pid, 'SIGKILL'), await closed));
  const paths = () => host.requests.map(({ path }) => path);
  await expect.poll(paths, { timeout: 150_000 }).toContain(new URL('answered', host.url).pathname);
});
