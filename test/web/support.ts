import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Browser } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { serveFolder, type WebServer } from '../../host/cli/web-server.js';
import { cliPath, scratch, start } from '../support/cli.js';
import { needs, root } from '../support/needs.js';
import { chromiumPath, launchChromium } from './chromium.js';

export const needsChromium = () => needs('Chromium', chromiumPath !== undefined);

async function watch(browser, url, options) {
  const context = await browser.newContext({ viewport: { width: 1280, height: 900 }, ...options });
  context.setDefaultTimeout(180_000);
  const faults = [];
  const { origin } = new URL(url);
  context.on('request', (request) => new URL(request.url()).origin === origin || faults.push(request.url()));
  context.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
  context.on('weberror', (fault) => faults.push(String(fault.error())));
  return { context, faults, page: await context.newPage() };
}

/** A page that fails its test if it asks another origin for anything, or logs an error. */
export async function watchedPage(browser, url, options = {}) {
  const { context, faults, page } = await watch(browser, url, options);
  onTestFinished(async () => {
    await context.close();
    expect(faults).toEqual([]);
  });
  return page;
}

export async function settled(page) {
  await page.waitForSelector('[data-state]:not([data-state=running]), main > .alert');
}

/**
 * Serves the built page to one browser for a suite. Gives a function that opens a link and waits for its result.
 * `ownTab` has the options of a tab that no other test uses.
 */
export function usePage({ webgpu }) {
  let server: WebServer;
  let browser: Browser;
  let shared: Awaited<ReturnType<typeof watch>> | undefined;
  let loads = 0;
  beforeAll(async () => {
    server = await serveFolder(join(root, 'dist/web'), 0);
    browser = await launchChromium({ webgpu });
  });
  afterAll(async () => {
    await browser?.close();
    server?.close();
  });
  /** A new tab costs more than most tests, so they share one. Each loads the page anew. */
  async function sharedPage() {
    shared ??= await watch(browser, server.url, {});
    const { context, faults, page } = shared;
    onTestFinished(async ({ task }) => {
      // A test that failed may have left work running.
      if (task.result?.state === 'fail') {
        shared = undefined;
        await context.close();
      }
      expect(faults.splice(0)).toEqual([]);
    });
    return page;
  }
  return async (link, { wait = true, ownTab = undefined } = {}) => {
    const page = ownTab ? await watchedPage(browser, server.url, ownTab) : await sharedPage();
    await page.goto(`${server.url}?load=${loads++}${link}`);
    if (wait) await settled(page);
    return page;
  };
}

export async function follow(page, link, view) {
  await page.evaluate((hash) => location.assign(hash), link);
  await page.waitForSelector(`[data-view=${view}]`);
  await settled(page);
}

export async function press(page, name) {
  await page.getByRole('button', { name, exact: true }).click();
  await settled(page);
}

export async function download(page, name) {
  const [file] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('button', { name }).click(),
  ]);
  return readFileSync(await file.path());
}

export async function pageReport(page) {
  expect(await page.locator('.alert').allTextContents()).toEqual([]);
  return JSON.parse(await download(page, 'Download report'));
}

/** Runs a command line, as it is shown, in a real shell. */
export async function runLine(line, cwd) {
  const script = `node=$1 cli=$2; tcemu() { "$node" "$cli" "$@" --json; }; ${line}`;
  const { stdout, stderr } = await start('sh', ['-c', script, 'sh', process.execPath, cliPath], { cwd }).done;
  if (stdout === '') throw new Error(`${line}: ${stderr}`);
  return JSON.parse(stdout);
}

export const shownCommand = (page) => page.textContent('#commands pre');

/** A report without what may differ between two runs. */
export const essence = ({ seconds, searchSeconds, engine, ...rest }) => rest;

export async function expectCommandAgrees(page, cwd) {
  const report = await pageReport(page);
  expect(essence(await runLine(await shownCommand(page), cwd))).toEqual(essence(report));
  return report;
}

export const matrixText = (rows, cols, phase) =>
  Array.from({ length: rows }, (_, i) =>
    Array.from({ length: cols }, (_, j) => Math.sin(phase + i * cols + j)).join(','),
  ).join('\n');

export const VECTOR = {
  model: 'v100',
  in: 'fp16',
  out: 'fp32',
  a: ['3e00', '1000', '1000'],
  b: ['3e00', '0c00', '0c00'],
  c: '00000000',
  d: '40100001',
};

export function folderWith(texts) {
  const folder = scratch();
  for (const [name, text] of Object.entries(texts)) writeFileSync(join(folder, name), text);
  return folder;
}

export async function give(page, folder, names) {
  for (const [slot, name] of Object.entries(names)) {
    await page.setInputFiles(`#matrix-${slot}`, join(folder, name));
    await settled(page);
  }
}
