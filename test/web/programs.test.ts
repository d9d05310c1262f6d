// Programs as the browser keeps them and as links carry them.
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { keep, keptProgram, linkTo, programInLink } from '../../src/web/programs.js';

beforeEach(() => {
  const items = new Map();
  vi.stubGlobal('window', { localStorage: { getItem: items.get.bind(items), setItem: items.set.bind(items) } });
  vi.stubGlobal('location', { origin: 'http://localhost', pathname: '/' });
});
afterEach(() => void vi.unstubAllGlobals());

const programOf = (count) => ({ main: '0.s', files: Array.from({ length: count }, (_, n) => [`${n}.s`, 'nop']) });

test('a program with more files than a link takes is still kept', () => {
  expect(keep('many', programOf(100))).toBe(true);
  expect(keptProgram('many')?.program).toMatchObject(programOf(100));
});

test('no link is made that could not be opened', () => {
  expect(programInLink(linkTo(programOf(64)).split('=')[1])).toMatchObject(programOf(64));
  expect(() => linkTo(programOf(65))).toThrow('64 files and 4M at most');
  expect(() => linkTo({ ...programOf(1), data: [['zeros', 'A'.repeat(4 << 20)]] })).toThrow('64 files and 4M at most');
});
