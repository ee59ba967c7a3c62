// What holds on every view: Cancel, messages, the keyboard, and phones.
import { describe, expect, test } from 'vitest';
import { follow, needsChromium, pageReport, press, settled, usePage } from './support.js';

const QUICK = {
  sweep: '?v=1&samples=1000',
  explain: '',
  hunt: '',
  compare: '?v=1&samples=100&in=e4m3',
  match: '?v=1&example=bug',
  verify: '',
  gemm: '',
  multiword: '?v=1&max-n=20',
  models: '',
};

describe.runIf(needsChromium())('using the page', () => {
  const open = usePage({ webgpu: false });

  test('Cancel ends an endless sweep and its workers, keeps its figures, and leaves the page working', async () => {
    const page = await open('#/sweep?v=1&samples=2%5E53', { wait: false });
    await expect.poll(() => page.workers().length, { timeout: 120_000 }).toBeGreaterThan(1);
    await page.waitForSelector('.rate');
    const state = await page.getByRole('button', { name: 'Cancel' }).evaluate((button) => {
      button.click();
      return document.querySelector('.panel').dataset.state;
    });
    expect(state).toBe('cancelled');
    const { samples, digest } = await pageReport(page);
    await expect.poll(() => page.workers().length, { timeout: 120_000 }).toBe(0);
    expect(await page.textContent('#digest')).toBe(digest);
    await page.fill('[name=samples]', String(samples));
    await press(page, 'Run sweep');
    expect(await pageReport(page)).toMatchObject({ samples, digest });
  });

  test('Escape cancels, and so does leaving the view', async () => {
    const page = await open(
      '#/hunt?v=1&model=h100&against=h100,minExponent=-100&ensemble=narrow&samples=1e15',
      { wait: false },
    );
    await page.waitForSelector('#progress:not(:empty)');
    await page.keyboard.press('Escape');
    expect(await page.getAttribute('.panel', 'data-state')).toBe('cancelled');
    await page.getByRole('button', { name: 'Hunt' }).click();
    await page.waitForSelector('#progress:not(:empty)');
    await follow(page, '#/models', 'models');
    await expect.poll(() => page.workers().length, { timeout: 120_000 }).toBe(1);
  });

  test('another card is typed by name, and the result says what it is computed as', async () => {
    const page = await open('#/sweep?v=1&samples=1000');
    await page.selectOption('[name=model]', { label: 'Another card…' });
    await page.fill('[name=model-card]', 'NVIDIA GeForce RTX 3090');
    await press(page, 'Run sweep');
    expect(await page.textContent('.notice')).toContain('RTX3090 is computed as A40');
  });

  test('bad values and links get a message in place, as text', async () => {
    const markup = '<b id=marked>x</b>';
    const page = await open(`#/sweep?v=1&model=${encodeURIComponent(markup)}`);
    expect(await page.textContent('.alert')).toContain('Unknown model "<b id=marked>x<"');
    const cases = [
      ['#/sweep?v=1&samples=1.5', 'Samples: "1.5" is not a whole number'],
      ['#/sweep?v=1&seed=9007199254740993', 'Seed: "9007199254740993" is not a whole number'],
      ['#/sweep?v=1&in=e4m3', 'a100 has no e4m3 input'],
      ['#/sweep?v=1&model=h100,blockSize=99', 'blockSize must be a whole number from 1 to 64'],
      [`#/explain?v=1&c=${encodeURIComponent(markup)}`, `"${markup}" is not a value`],
      ['#/explain?v=1&a=1', 'a has 1 values and b has 4'],
      ['#/compare?v=1&in=fp17', 'Unknown format "fp17"'],
      ['#/multiword?v=1&words=0', 'words must be a whole number from 1'],
      [`#/${encodeURIComponent(markup)}`, 'There is no view'],
      ['#/sweep?v=2', 'The link has version 2'],
    ];
    for (const [link, message] of cases) {
      await page.evaluate((hash) => location.assign(hash), link);
      await page.getByRole('alert').filter({ hasText: message }).waitFor({ timeout: 60_000 });
      expect(await page.locator('#marked').count()).toBe(0);
    }
    await page.getByRole('link', { name: 'Models' }).click();
    await page.waitForSelector('[data-state=done] table');
  });

  test('a sweep can be set and run from the keyboard, and focus outlives a change of format', async () => {
    const page = await open('#/sweep?v=1&samples=10');
    const tabTo = async (name) => {
      for (let presses = 0; presses < 30; presses++) {
        await page.keyboard.press('Tab');
        if (await page.evaluate((wanted) => document.activeElement.name === wanted, name)) return;
      }
      throw new Error(`Tab does not reach ${name}`);
    };
    await tabTo('in');
    await page.keyboard.press('ArrowDown');
    expect(await page.getAttribute(':focus', 'name')).toBe('in');
    await tabTo('samples');
    await page.keyboard.type('77\n');
    await settled(page);
    expect(await pageReport(page)).toMatchObject({ in: 'tf32', samples: 77 });
  });

  test('on a phone no view overflows, and every field has a label', async () => {
    const page = await open('#/models', {
      ownTab: { viewport: { width: 360, height: 740 }, colorScheme: 'dark' },
    });
    for (const [view, query] of Object.entries(QUICK)) {
      await follow(page, `#/${view}${query}`, view);
      const found = await page.evaluate(() => ({
        width: document.documentElement.scrollWidth,
        unlabelled: [...document.querySelectorAll('select, input:not([hidden])')].filter(
          (field) => field.labels.length === 0,
        ).length,
        alerts: document.querySelectorAll('.alert').length,
      }));
      expect(found, view).toEqual({ width: 360, unlabelled: 0, alerts: 0 });
    }
  });
});
