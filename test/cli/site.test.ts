import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { mipsbox } from '../support/cli.js';
import { scratch } from '../support/files.js';

test("a site replaces its own files and leaves a course's, but no other page without --force", async () => {
  const folder = scratch({ 'index.html': 'mine', 'lab.s': 'nop' });
  const read = (name) => readFileSync(join(folder, name), 'utf8');
  expect(await mipsbox(['site', folder])).toMatchObject({ status: 125, stderr: expect.stringContaining('--force') });
  expect([readdirSync(folder).length, read('index.html')]).toEqual([2, 'mine']);

  expect((await mipsbox(['site', folder, '--force'])).status).toBe(0);
  const page = read('index.html');
  expect((await mipsbox(['site', folder])).status).toBe(0);
  expect([read('index.html'), read('lab.s')]).toEqual([page, 'nop']);
  expect(page.match(/(?<=\b(src|href)=")[^"?]*/g)).toEqual(['data:,', 'page.css', 'page.js']);
  expect(read('LICENSES.txt')).toContain('@codemirror/view');

  writeFileSync(join(folder, 'index.html'), 'mine');
  expect((await mipsbox(['site', folder])).stderr).toContain("index.html exists, and is not the workbench's");
});

test('a folder where a file should go is named', async () => {
  const { status, stderr } = await mipsbox(['site', '.', '--force'], { cwd: scratch({ 'worker.js/mine': '' }) });
  expect([status, stderr]).toEqual([125, expect.stringContaining('cannot write worker.js')]);
});
