// What a student does, done in both of the workbench's homes.
import { describe, expect, test } from 'vitest';
import { PATIENTLY, serve } from '../support/web.js';
import { publish, SCREEN, STATUS, useChromium } from '../support/workbench.js';

const visit = useChromium();

const HOMES = {
  'a static site': async () => (await publish()).url,
  '--web': async () => (await serve(['boot'])).url,
};

const SUM = `main:   li $t0, 5
        li $t1, 37
        addd $a0, $t0, $t1
        li $v0, 1
        syscall
        jr $ra`;

const REGISTERS = '#panel-registers';
const DATAPATH = '#panel-datapath';

describe.each(Object.keys(HOMES))('on %s', (home) => {
  test('the mini OS answers; a program is written, mended and debugged; the pictures follow; it draws', async () => {
    const colorScheme = home === '--web' ? 'dark' : 'light';
    const driver = await visit(await HOMES[home](), { colorScheme });
    const { page, shows, text, press, choose, keys, write, colourAt, expectAccessible } = driver;

    await shows(SCREEN, /^\$ /m);
    expect(await page.getByRole('tab').allInnerTexts()).toEqual([expect.stringContaining('Terminal')]);
    await page.keyboard.type('seq 1 500 | wc\n');
    await shows(SCREEN, /500 +500 +1892\s+\$ /);
    await page.getByRole('listitem').filter({ hasText: '1892' }).waitFor({ state: 'attached' });

    await choose('File', 'New program');
    await shows(STATUS, /^Paused at 0x00400000/);
    await write(SUM);
    await shows('#problems', /hello\.s:3 .*did you mean 'add/);
    await shows('.cm-lintRange-error', 'addd');
    await press('Run');
    await shows('#notice', 'has an error');
    await expectAccessible();
    // The cursor has been put on the mistake.
    await keys('Delete', 'Delete', 'Delete', 'Delete');
    await page.keyboard.type('add');
    await shows('#hint', 'rd ← rs + rt');
    await keys('Escape');
    await page.locator('.cm-lineNumbers .cm-gutterElement', { hasText: /^3$/ }).click();
    await press('Run');
    await shows(STATUS, /^Paused breakpoint at 0x00400008/);
    await shows('.next-line', 'add $a0');
    expect(await text('#problems')).toBe('');

    await page.locator('[data-edit="$t0"]').click();
    await page.getByRole('textbox', { name: 'New value of $t0' }).fill('100');
    await keys('Enter');
    await shows(REGISTERS, /t0\s+00000064 100/);
    await press('Step');
    await shows(REGISTERS, /a0\s+00000089 137/);
    await press('Step back');
    await shows('.next-line', 'add $a0');
    expect(await text(REGISTERS)).toMatch(/t0\s+00000064/);
    expect(await text(REGISTERS)).not.toMatch(/a0\s+00000089/);
    await press('Run');
    await shows(SCREEN, /^137/);

    await page.reload();
    await shows('.cm-content', 'add $a0, $t0, $t1');

    await choose('Examples', 'A load-use stall');
    await shows(DATAPATH, 'Press Next cycle');
    for (let cycle = 1; cycle <= 6; cycle++) await press('Next cycle');
    await shows(DATAPATH, /Cycle 6\. Stall: add stays in ID.*waits for t3 from lw/);
    await press('Next cycle');
    await page.getByRole('img', { name: /cycle 7\..*ID: add t2,t2,t3; EX: \(bubble\); MEM: lw t3/ }).waitFor();
    await press('Next cycle');
    await shows(DATAPATH, 'Forwarding: t3 = 1 goes from lw in WB to add in EX');
    expect(await page.locator(`${DATAPATH} .wire.forward`).count()).toBeGreaterThan(0);
    await shows('.stages', /WB\s+EX\s+ID\s+IF/);
    await shows('#panel-pipeline', /add t2,t2,t3\s+IF\s+ID\s+--\s+EX/);
    await expectAccessible();

    await choose('Examples', 'The keyboard');
    await expect.poll(() => colourAt('bitmap', 16, 16), PATIENTLY).toEqual([0, 0, 0]);
    await press('Run');
    await expect.poll(() => colourAt('bitmap', 16, 16), PATIENTLY).toEqual([255, 255, 255]);
    await page.keyboard.type('ddsq');
    await shows(STATUS, /^Ended/);
    const colours = () =>
      Promise.all([colourAt('bitmap', 17, 16), colourAt('bitmap', 18, 17), colourAt('bitmap', 17, 17)]);
    await expect.poll(colours, PATIENTLY).toEqual([
      [0x33, 0x99, 0xff],
      [0x33, 0x99, 0xff],
      [0, 0, 0],
    ]);
  });
});
