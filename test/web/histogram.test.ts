import { describe, expect, test } from 'vitest';
import { sweep, sweepDistances } from '../../host/index.js';
import { needsChromium, usePage } from './support.js';

describe.runIf(needsChromium())("a sweep's histogram", () => {
  const open = usePage({ webgpu: false });

  test('has the bands and findings of the terminal, on a phone', async () => {
    const page = await open('#/sweep?v=1&against=exact&in=e4m3&k=4096&samples=1000', {
      ownTab: { viewport: { width: 360, height: 800 } },
    });
    const report = await sweep({
      model: 'h100',
      against: 'exact',
      in: 'e4m3',
      k: 4096,
      samples: 1000,
      engine: 'wasm',
    });
    const { bands, findings } = sweepDistances(report, report.comparisons[0]);
    expect(await page.locator('.findings dd').allTextContents()).toEqual(findings.map(({ text }) => text));
    await page.waitForSelector('.chart svg');
    const label = await page.getAttribute('.chart', 'aria-label');
    for (const band of bands.filter(({ above }) => above > 0))
      expect(label).toContain(`${band.label} above: `);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  });

  test('is left out when nothing differs', async () => {
    const page = await open('#/sweep?v=1&against=h200&samples=1000');
    expect(await page.textContent('.rate')).toBe('0%');
    expect(await page.locator('.chart:visible, .findings:visible').count()).toBe(0);
  });
});
