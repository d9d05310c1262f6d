import { get } from 'node:http';
import { describe, expect, test } from 'vitest';
import { WebSocket } from 'ws';
import { Gate } from '../../src/server/gate.js';
import { LIMITS } from '../../src/server/limits.js';
import { mipsbox, start } from '../support/cli.js';
import { PATIENTLY, serve, URL_LINE } from '../support/web.js';
import { catProgram, echoKernel, saved } from './guests.js';

const statusOfPage = (url, headers = {}) =>
  new Promise((resolve, reject) =>
    get(url, { headers }, (response) => resolve(response.resume().statusCode)).on('error', reject),
  );

const statusOfSocket = (url, headers = {}) =>
  new Promise((resolve, reject) => {
    const socket = new WebSocket(url, { headers });
    socket.on('open', () => {
      socket.close();
      resolve(101);
    });
    socket.on('unexpected-response', (_, response) => resolve(response.resume().statusCode));
    socket.on('error', reject);
  });

test('the page is whole in itself, under a policy that allows nothing else', async () => {
  const { url } = await serve(['run', catProgram()]);
  const response = await fetch(url);
  expect(response.headers.get('content-security-policy')).toMatch(/^default-src 'none'; script-src 'sha256-[^ ]+';/);
  const markup = (await response.text()).replace(/<script type="module">.*<\/script>/s, '');
  expect(markup.match(/\b(src|href)="[^"]*"|url\(|@import/g)).toEqual(['href="data:,"']);
});

test('a missing or wrong token, a foreign Origin and a foreign Host are refused on every route', async () => {
  const { url, port, token, socketUrl } = await serve(['run', catProgram()]);
  const routes = [
    [statusOfPage, url, 200],
    [statusOfSocket, socketUrl('/console'), 101],
    [statusOfSocket, socketUrl('/control'), 101],
  ] as const;
  for (const [statusOf, good, accepted] of routes) {
    expect(await statusOf(good)).toBe(accepted);
    expect(await statusOf(good, { Origin: `http://127.0.0.1:${port}` })).toBe(accepted);
    expect(await statusOf(good, { Host: 'localhost:9000', Origin: 'http://localhost:9000' })).toBe(accepted);

    expect(await statusOf(good.split('?')[0])).toBe(403);
    for (const wrong of ['', token.slice(1), '0'.repeat(token.length), 'é'.repeat(token.length)]) {
      expect(await statusOf(good.replace(token, wrong))).toBe(403);
    }
    for (const Origin of ['http://other.example', 'http://127.0.0.1:1', 'null']) {
      expect(await statusOf(good, { Origin })).toBe(403);
    }
    for (const Host of [`other.example:${port}`, '127.0.0.1.other.example', '192.0.2.1', 'a b']) {
      expect(await statusOf(good, { Host })).toBe(403);
      expect(await statusOf(good, { Host, Origin: `http://${Host}` })).toBe(403);
    }
  }
  expect(await statusOfPage(url.replace('/?', '/package.json?'))).toBe(404);
  expect(await statusOfSocket(socketUrl('/other'))).toBe(404);
});

test('told to listen elsewhere, the gate takes addresses and its own name, but no other name', () => {
  const admits = (hostname, host) => {
    const gate = new Gate(hostname);
    return gate.refusalOf({ headers: { host } }, new URLSearchParams({ token: gate.token })) === undefined;
  };
  expect(admits('0.0.0.0', '192.0.2.1:80')).toBe(true);
  expect(admits('[::]', '[2001:db8::1]:80')).toBe(true);
  expect(admits('lab.example', 'lab.example:80')).toBe(true);
  expect(admits('0.0.0.0', 'lab.example:80')).toBe(false);
});

test('an oversized frame closes its socket, reaches nobody and harms nobody else', async () => {
  const web = await serve(['boot', echoKernel()]);
  const [bystander, viewer, inspector] = [await web.viewer(), await web.viewer(), await web.inspector()];
  viewer.socket.send(Buffer.alloc(LIMITS.consoleFrameBytes + 1, 'x'));
  inspector.socket.send('x'.repeat(LIMITS.controlFrameBytes + 1));
  expect([await viewer.closed, await inspector.closed]).toEqual([1009, 1009]);
  bystander.socket.send('still here');
  await bystander.sees('still here');
  expect(bystander.bytes().toString()).toBe('still here');
});

test('a client past the limit is refused until another leaves', async () => {
  const web = await serve(['run', catProgram()]);
  const viewers = await Promise.all(Array.from({ length: LIMITS.clients }, web.viewer));
  expect(await statusOfSocket(web.socketUrl('/console'))).toBe(503);
  viewers[0].socket.close();
  await expect.poll(() => statusOfSocket(web.socketUrl('/console')), PATIENTLY).toBe(101);
});

describe('the flags', () => {
  test('a busy port gets a remedy', async () => {
    const { port } = await serve(['run', catProgram()]);
    expect(await mipsbox(['run', '--web', port, catProgram()])).toMatchObject({
      status: 125,
      stderr: `mipsbox: port ${port} is in use, perhaps by another mipsbox; give --web another port, or 0 to pick a free one\n`,
    });
  });

  test('the port may be left out before a file', async () => {
    const run = await mipsbox(['run', '--web', saved('end.s', 'main: li $v0, 10\n syscall'), '--web']);
    expect(run).toMatchObject({ status: 0, stdout: '', stderr: expect.stringMatching(URL_LINE) });
    expect(run.stderr).toContain('--paused');
    const boot = await mipsbox(['boot', '--max-instructions', '1', '--web', 'guests/examples/sparc/bin/ticks.elf']);
    expect(boot).toMatchObject({ status: 124, stderr: expect.stringMatching(/token.*\n.* at 0x4000/) });
  });

  test.each([
    [['--web', '65536'], '--web takes a port from 0 to 65535'],
    [['--paused'], '--paused needs --web'],
    [['--web', '--web-host', 'no such'], '--web-host takes an address or a name'],
  ])('%j is refused', async (flags, message) => {
    expect(await mipsbox(['boot', ...flags])).toMatchObject({ status: 125, stderr: expect.stringContaining(message) });
  });
});

test('V8 has its flags before any page can connect, since it aborts if they change while it compiles', async () => {
  const spy = `const v8 = require('node:v8'), { setFlagsFromString } = v8;
    v8.setFlagsFromString = (flag) => (require('node:fs').writeSync(2, flag + '\\n'), setFlagsFromString(flag));`;
  const env = { ...process.env, NODE_OPTIONS: `--require ${JSON.stringify(saved('spy.cjs', spy))}` };
  const { stderr } = await start(['run', '--web', '0', saved('a.s', 'main: jr $ra')], { env }).finished;
  const [before, after] = stderr.split(/^http:.*$/m).map((part) => part.match(/^--.*/gm) ?? []);
  if (parseInt(process.versions.v8) <= 13) expect(before).toContain('--no-wasm-loop-unrolling');
  expect(before).toEqual(expect.arrayContaining(after));
});
