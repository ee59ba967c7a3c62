import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { serveFolder } from '../../host/cli/web-server.js';
import { cliPath, scratch, start, tcemu } from '../support/cli.js';

async function startWeb(...flags) {
  const running = start(process.execPath, [cliPath, 'web', ...flags]);
  onTestFinished(() => void running.child.kill());
  const [printed] = await once(running.child.stdout, 'data');
  return { ...running, printed };
}

/** Unlike fetch, this sends the path as it is written. */
async function statusOf(port, path, method = 'GET') {
  const [response] = await once(request({ host: '127.0.0.1', port, path, method }).end(), 'response');
  return response.resume().statusCode;
}

test('it prints its address, serves the page, and ends at Ctrl-C with a connection open', async () => {
  const { child, done, printed } = await startWeb('--port', '0');
  expect(printed).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/\n$/);
  const html = await (await fetch(printed)).text();
  const script = await fetch(new URL(/src="(\.\/assets\/[^"]+\.js)"/.exec(html)[1], printed));
  expect(script.headers.get('content-type')).toMatch(/^text\/javascript/);
  expect(html).toContain("default-src 'none'");
  child.kill('SIGINT');
  expect(await done).toMatchObject({ status: 0, stdout: printed });
});

test('a port that is taken, or is none, is bad input', async () => {
  const report = JSON.parse((await startWeb('--port', '0', '--json')).printed);
  expect(report).toEqual({ version: 1, url: `http://127.0.0.1:${report.port}/`, port: report.port });
  expect(await tcemu(`web --port ${report.port}`)).toMatchObject({
    status: 2,
    stdout: '',
    stderr: expect.stringMatching(/is taken.*--port/),
  });
  expect(await tcemu('web --port 65536')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/0 to 65535/),
  });
});

test('with no --port, a second server finds another', async () => {
  const [first, second] = [await startWeb(), await startWeb()];
  expect(second.printed).not.toBe(first.printed);
  expect((await fetch(second.printed)).status).toBe(200);
});

test('nothing outside the folder is served', async () => {
  const folder = scratch();
  mkdirSync(join(folder, 'web'));
  await expect(serveFolder(join(folder, 'web'), 0)).rejects.toThrow(/page is missing/);
  writeFileSync(join(folder, 'web/index.html'), 'page');
  writeFileSync(join(folder, 'beside.txt'), 'not the page');
  const { port, close } = await serveFolder(join(folder, 'web'), 0);
  onTestFinished(close);
  for (const path of ['/../beside.txt', '/%2e%2e/beside.txt', join(folder, 'beside.txt'), '/%', '//'])
    expect(await statusOf(port, path), path).toBe(404);
  expect([await statusOf(port, '/?from=mail'), await statusOf(port, '/', 'HEAD')]).toEqual([200, 200]);
  expect(await statusOf(port, '/', 'POST')).toBe(405);
});
