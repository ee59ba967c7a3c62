// The packed package, in a Vite project of someone else's that has no configuration.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Browser } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { serveFolder } from '../../host/cli/web-server.js';
import { sweep } from '../../host/index.js';
import { start } from '../support/cli.js';
import { root } from '../support/needs.js';
import { launchChromium } from './chromium.js';
import { needsChromium, watchedPage } from './support.js';

const OPTIONS = { model: 'h100', against: 'a100', in: 'fp16', samples: 1e6 };
const VITE = join(root, 'node_modules/vite/bin/vite.js');

const SOURCES = {
  'package.json': JSON.stringify({ type: 'module', dependencies: { tcemu: '*' } }),
  'index.html':
    '<!doctype html><link rel="icon" href="data:,"><output></output><script type="module" src="./main.js"></script>',
  'main.js': `import { sweep } from 'tcemu';
    sweep(${JSON.stringify(OPTIONS)})
      .then(({ engine, digest }) => engine + ' ' + digest, String)
      .then((text) => { document.querySelector('output').textContent = text; });`,
};

/** npm 10 runs `prepare` even under --ignore-scripts, which would rebuild dist under other tests. So a copy is packed. */
function install(project) {
  const { scripts, ...manifest } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const [copy, installed] = [join(project, '.copy'), join(project, 'node_modules/tcemu')];
  cpSync(join(root, 'dist'), join(copy, 'dist'), { recursive: true });
  writeFileSync(join(copy, 'package.json'), JSON.stringify(manifest));
  const packing = ['pack', '--ignore-scripts', '--offline', '--no-update-notifier', '--silent'];
  const archive = execFileSync('npm', packing, { cwd: copy, encoding: 'utf8' }).trim();
  mkdirSync(installed, { recursive: true });
  execFileSync('tar', ['-xzf', join(copy, archive), '-C', installed, '--strip-components=1']);
  rmSync(copy, { recursive: true });
  for (const name of Object.keys(manifest.dependencies))
    symlinkSync(join(root, 'node_modules', name), join(project, 'node_modules', name));
}

/** Starts a server in the project, and gives the address that it prints. */
function serve(cwd, args) {
  const { child, done } = start(process.execPath, args, { cwd, env: { ...process.env, NO_COLOR: '1' } });
  onTestFinished(async () => {
    child.kill();
    await done;
  });
  return new Promise((resolve, reject) => {
    child.stdout.on('data', (text) => {
      const [url] = /http:\/\/127\.0\.0\.1:\d+\//.exec(text) ?? [];
      if (url) resolve(url);
    });
    done.then(({ stderr }) => reject(new Error(stderr)));
  });
}

describe.runIf(needsChromium())('the packed package', () => {
  let project: string;
  let browser: Browser;
  let digest: string;
  beforeAll(async () => {
    project = mkdtempSync(join(tmpdir(), 'tcemu-'));
    install(project);
    for (const [name, text] of Object.entries(SOURCES)) writeFileSync(join(project, name), text);
    browser = await launchChromium({ webgpu: false });
    ({ digest } = await sweep({ ...OPTIONS, engine: 'wasm' }));
  });
  afterAll(async () => {
    await browser?.close();
    rmSync(project, { recursive: true, force: true });
  });

  async function expectSweepOnPool(url) {
    const page = await watchedPage(browser, url);
    const workers = [];
    page.on('worker', (worker) => workers.push(worker.url()));
    await page.goto(url);
    expect(await page.textContent('output:not(:empty)')).toBe(`wasm ${digest}`);
    expect(workers[0]).toMatch(/^blob:/);
  }

  test('sweeps on its worker pool after vite build', async () => {
    expect(await start(process.execPath, [VITE, 'build'], { cwd: project }).done).toMatchObject({
      status: 0,
      stderr: '',
    });
    const { url, close } = await serveFolder(join(project, 'dist'), 0);
    onTestFinished(close);
    await expectSweepOnPool(url);
  });

  test("sweeps on its worker pool under Vite's dev server", async () => {
    await expectSweepOnPool(await serve(project, [VITE, '--host', '127.0.0.1', '--port', '0']));
  });

  test('holds a page that works from a subfolder of a static host', async () => {
    const site = join(project, 'site');
    cpSync(join(project, 'node_modules/tcemu/dist/web'), join(site, 'tools/tcemu'), { recursive: true });
    writeFileSync(join(site, 'index.html'), '');
    const { url, close } = await serveFolder(site, 0);
    onTestFinished(close);
    const page = await watchedPage(browser, url);
    await page.goto(`${url}tools/tcemu/index.html#/sweep?v=1&samples=1e6`);
    await page.waitForSelector('[data-state=done] .chart svg');
    expect(await page.textContent('#digest')).toBe(digest);
  });

  test("the page runs under the clone's dev server, as npm run web starts it", async () => {
    const url = await serve(root, [VITE, 'web', '--port', '0']);
    const page = await watchedPage(browser, url);
    await page.goto(`${url}#/sweep?v=1&samples=1e6`);
    await page.waitForSelector('[data-state=done] .chart svg');
    expect(await page.textContent('#digest')).toBe(digest);
  });
});
