import { expect, test } from 'vitest';
import { control, KEYS, osScreen } from '../support/os-screen.js';

const { up, down, left, right, home, end } = KEYS;

test('a line can be edited anywhere', async () => {
  const { type, cursor } = await osScreen();
  expect(
    await type(`cho wörld!${home}e${right.repeat(4)}hello ${end}${left}${KEYS.delete}${left.repeat(3)}\x7fo`),
  ).toBe('$ echo hello world');
  expect(cursor()).toEqual([0, 15]);
  expect(await type(`${control('K')}${control('A')}\x1bf ${control('Y')}${control('E')}${control('W')}\r`)).toBe(
    '$ echo rld hello\nrld hello\n$',
  );
});

test('a line that fills its row exactly, or takes several, is still shown rightly', async () => {
  const { type, cursor } = await osScreen(12, 20);
  expect(await type(`echo 0123456789abc${left}X`)).toBe('$ echo 0123456789abX\nc');
  expect(await type(`${end}defghijklmnopqrstuvw${home}${right.repeat(5)}--`)).toBe(
    '$ echo --0123456789a\nbXcdefghijklmnopqrst\nuvw',
  );
  expect(cursor()).toEqual([0, 9]);
  expect(await type(`${control('K')}\r`)).toBe('$ echo --\n--\n$');
});

test('earlier lines come back with the arrows and Ctrl-R, and the unfinished one is kept', async () => {
  const { type } = await osScreen();
  await type('echo one\recho two\recho two\r\rclear\r');
  expect(await type(`draft${up}${up}${up}`)).toBe('$ echo one');
  expect(await type(down.repeat(4))).toBe('$ draft');
  expect(await type(`${control('U')}on${control('R')}\r`)).toBe('$ echo one\none\n$');
  expect(await type('clear; history\r')).toBe(
    '   1  clear\n   2  echo one\n   3  echo two\n   4  clear\n   5  echo one\n   6  clear; history\n$',
  );
});

test('Ctrl-R searches as the text is typed', async () => {
  const { type } = await osScreen();
  await type('echo one\recho bone\recho two\rclear\r');
  expect(await type(`${control('R')}on`)).toBe('(search: on) echo bone');
  expect(await type(control('R'))).toBe('(search: on) echo one');
  expect(await type('x')).toBe('(not found: onx) echo one');
  expect(await type('\x7f')).toBe('(search: on) echo one');
  expect(await type(`${control('E')} more\r`)).toBe('$ echo one more\none more\n$');
  await type(`clear\r${control('R')}tw`);
  expect(await type(control('C'))).toBe('$ echo two^C\n$');
});

test('Tab completes commands and paths, and lists the choices', async () => {
  const { type } = await osScreen();
  await type('cd /tmp; mkdir notes; echo found > "notes/a b"; touch note1; clear\r');
  expect(await type('upti\t')).toBe('$ uptime');
  expect(await type(`${control('U')}cat n\t`, '\t')).toBe('$ cat note\nnote1   notes/\n$ cat note');
  expect(await type('s\t', '\t', '| hea\t', '\r')).toMatch(/\$ cat notes\/a\\ b \| head\nfound\n\$$/);
  expect(await type('clear\r', 'cat "notes/\t', '\r')).toBe('$ cat "notes/a b"\nfound\n$');
});

test('a tab in pasted text stays a tab', async () => {
  const { type } = await osScreen();
  expect(await type('\techo "a\tb" | wc -c\r')).toMatch(/\n4\n\$$/);
});

test('Ctrl-Z stops a pipeline, and bg, fg and kill control it', async () => {
  const { type } = await osScreen();
  expect(await type('sleep 999 | cat\r', control('Z'))).toBe(
    '$ sleep 999 | cat\n^Z\n[1] Stopped    sleep 999 | cat\n$',
  );
  expect(await type('clear; sleep 998 & bg %1; jobs\r')).toMatch(
    /^\[2\] \d+\n\[1\] Running {4}sleep 999 \| cat\n\[1\] Running {4}sleep 999 \| cat\n\[2\] Running {4}sleep 998\n\$$/,
  );
  expect(await type('clear; fg %1\r', control('C'), 'echo $?\r')).toBe('sleep 999 | cat\n^C\n$ echo $?\n130\n$');
  expect(await type('clear; kill %2; sleep 1\r')).toBe('[2] Terminated sleep 998\n$');
  expect(await type('clear; fg; kill %7\r')).toBe('sh: fg: there is no job\nsh: kill: there is no job %7\n$');
});

test('a job that reads in the background is stopped, and takes nothing that is typed for the shell', async () => {
  const { type } = await osScreen();
  await type('wc -c\r', control('Z'), 'bg\r', '\r');
  expect(await type('clear; jobs; fg\r', `abc\r${control('D')}`)).toBe('[1] Stopped    wc -c\nwc -c\nabc\n4\n$');
});

test('a background job that wants the screen, or a second shell, waits for its turn', async () => {
  const { type } = await osScreen(8, 60);
  await type('edit f & sh &\r', 'clear\r');
  expect(await type('clear; jobs\r')).toBe('[1] Stopped    edit f\n[2] Stopped    sh\n$');
  expect(await type('fg %1\r', 'text')).toMatch(/^text\n/);
  await type(`${control('S')}${control('Q')}`, 'fg\r');
  expect(await type('clear; cat f; jobs; echo; cat\r', 'a\x7fb\r', control('D'), 'exit 4\r', 'echo $?\r')).toBe(
    'text\nb\nb\n$ exit 4\n$ echo $?\n4\n$',
  );
});

test('the guest follows the size of the terminal', async () => {
  const { type, resize } = await osScreen(12, 60);
  expect(await type('stty size\r')).toContain('\n12 60\n');
  await resize(30, 24);
  expect(await type('clear; stty size; ls /dev\r')).toMatch(/^30 24\nconsole +mqueue\nnull +random\n/);
});

test('less pages, searches and redraws after a resize, even when its input has no end', async () => {
  const { type, resize } = await osScreen(5, 40);
  const more = 'More: Space, b, / or q';
  expect(await type('seq 100 | less\r', ' ', down)).toBe(`6\n7\n8\n9\n${more}`);
  expect(await type('/42\r', 'k')).toBe(`41\n42\n43\n44\n${more}`);
  expect(await resize(4, 40)).toBe(`41\n42\n43\n${more}`);
  expect(await type('/x\r')).toBe('41\n42\n43\nNot found');
  expect(await type('G ')).toBe('98\n99\n100\n(END) q leaves');
  expect(await type(control('Z'))).toMatch(/\[1\] Stopped +seq 100 \| less\n\$$/);
  expect(await type('fg\r', 'b')).toBe(`95\n96\n97\n${more}`);
  expect(await type('q', 'clear; yes | less\r', ' ')).toBe(`y\ny\ny\n${more}`);
  expect(await type('q', 'clear; seq 2 | less\r')).toBe('1\n2\n$');
});

test('edit makes and changes a file, and asks before it loses anything', async () => {
  const { type, cursor } = await osScreen(6, 60);
  const [save, quit, find, cut, paste] = [...'SQFKU'].map(control);
  expect(await type('edit f\r', `one\r\ttwo\rthree\r${up}${up}${end}!`)).toMatch(
    /^one\n {8}two!\nthree\n+f\* +line 2 /,
  );
  expect(cursor()).toEqual([1, 12]);
  expect(await type(`${cut}${down}${paste}${save}`)).toMatch(/f +line 4 +Saved$/);
  expect(await type(quit, 'clear; cat f\r')).toBe('one\nthree\n        two!\n$');

  expect(await type('edit f\r', `${find}ree\r${KEYS.delete}`, control('C'), quit)).toMatch(/^one\nthee\n[^]*Save the/);
  expect(await type('n\r', 'clear; grep th f\r')).toBe('three\n$');
  expect(await type('seq 50 > f; edit f\r', KEYS.pageDown.repeat(3))).toMatch(/^12\n13\n14\n15\n16\nf +line 16/);
  expect(await type(quit, 'edit /proc/new\r', `x${save}`)).toMatch(
    /new\* +line 1 +Cannot save: Operation not permitted$/,
  );
});
