// One sweep on wasm, through the built page in Chromium and in Node. Usage: tsx bench/browser.ts [SAMPLES]
import { fileURLToPath } from 'node:url';
import type { Page } from 'playwright-core';
import { serveFolder } from '../host/cli/web-server.js';
import { sweep } from '../host/index.js';
import { parseCount } from '../src/arithmetic/formats/literal.js';
import { launchChromium } from '../test/web/chromium.js';

interface Timing {
  seconds: number;
  digest: string;
}

const samples = parseCount(process.argv[2] ?? '1e8');
const job = { model: 'h100', against: 'a100', in: 'fp16' };

async function inNode(): Promise<Timing> {
  const began = performance.now();
  const { digest } = await sweep({ ...job, samples, engine: 'wasm' });
  return { seconds: (performance.now() - began) / 1000, digest };
}

/** From following the link until the page says Done. A stall is the time between two ticks of a 4 ms timer. */
async function inPage(page: Page, url: string): Promise<Timing & { stallMs: number }> {
  await page.goto(`${url}#/models`);
  await page.waitForSelector('[data-state=done]');
  await page.selectOption('[name=engine]', 'wasm');
  await page.waitForSelector('[data-state=done]');
  const link = `#/sweep?v=1&${new URLSearchParams({ ...job, samples: String(samples) })}`;
  const result = await page.evaluate(async (hash) => {
    const began = performance.now();
    let [last, stallMs] = [began, 0];
    location.assign(hash);
    while (!document.querySelector('[data-view=sweep]:not([data-state=running])')) {
      await new Promise((resolve) => setTimeout(resolve, 4));
      stallMs = Math.max(stallMs, performance.now() - last);
      last = performance.now();
    }
    return { seconds: (last - began) / 1000, stallMs };
  }, link);
  const [failure] = await page.locator('.alert').allTextContents();
  if (failure) throw new Error(failure);
  return { ...result, digest: (await page.textContent('#digest')) ?? '' };
}

const node = await inNode();
const server = await serveFolder(fileURLToPath(new URL('../dist/web', import.meta.url)), 0);
const browser = await launchChromium({ webgpu: false });
try {
  const page = await inPage(await browser.newPage(), server.url);
  if (page.digest !== node.digest)
    throw new Error(`The page's digest is ${page.digest}, and Node's ${node.digest}.`);
  console.log(`${samples} samples, h100 against a100, fp16, on wasm; digest ${node.digest}`);
  console.log(`Node ${process.versions.node}: ${node.seconds.toFixed(2)} s`);
  console.log(`Chromium ${browser.version()}: ${page.seconds.toFixed(2)} s`);
  console.log(`ratio: ${(page.seconds / node.seconds).toFixed(2)}`);
  console.log(`longest main-thread stall: ${page.stallMs.toFixed(0)} ms`);
} finally {
  await browser.close();
  server.close();
}
