// Every view, in a browser with no WebGPU. The command that a view shows must give the view's own report.
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { sweep } from '../../host/index.js';
import {
  essence,
  expectCommandAgrees,
  folderWith,
  follow,
  give,
  needsChromium,
  pageReport,
  press,
  runLine,
  settled,
  shownCommand,
  usePage,
  VECTOR,
} from './support.js';

const PINNED =
  '#/sweep?v=1&model=h100,rounding=rne&against=a100;exact&in=bf16&out=fp32&ensemble=edges&samples=2%5E16&seed=7&k=24';

describe.runIf(needsChromium())('the views, on wasm', () => {
  const open = usePage({ webgpu: false });

  test('the landing view shows that two GPUs differ, and why, with no click', async () => {
    const page = await open('');
    const node = await sweep({ model: 'h100', against: 'a100', in: 'fp16', samples: 1e7, engine: 'wasm' });
    expect(await page.textContent('#digest')).toBe(node.digest);
    expect(await page.textContent('.rate')).toBe(`${(100 * node.comparisons[0].rate).toFixed(2)}%`);
    expect(await page.textContent('#ran-on')).toMatch(/WebAssembly/);
    expect(await page.textContent('#why')).toMatch(/H100 keeps 25 fraction bits.*A100 keeps 24/);
    expect(await page.locator('#why .term .lost').count()).toBeGreaterThan(0);
    await page.waitForSelector('.chart svg');
    expect(await page.textContent('.chart svg')).toContain('H100 − A100, in units in the last place');
    expect(await page.textContent('option[value=webgpu]:disabled')).toMatch(/none in this browser/);
  });

  test('Check my GPU gives a report to paste, of the CPU where there is no adapter', async () => {
    const page = await open('#/check?v=1');
    const report = await pageReport(page);
    expect(report).toMatchObject({ engine: 'wasm', passed: true });
    expect(report.text).toMatch(/^tcemu \S+ on Mozilla/);
    expect(await page.textContent('main')).toContain(report.text);
  });

  test('a link of version 1 gives the result that it always gave', async () => {
    const page = await open(PINNED);
    expect(await page.textContent('#digest')).toBe('47fd3b424fa29f52');
    expect(new URL(page.url()).hash).toBe(PINNED);
    const { comparisons } = await expectCommandAgrees(page);
    await page.getByText('The first samples that differ').first().click();
    await page.getByRole('table').getByRole('link').first().click();
    await page.waitForSelector('[data-view=explain][data-state=done]');
    const { index, ...example } = comparisons[0].examples[0];
    expect(await pageReport(page)).toMatchObject({ d: example.d, other: example.other });
  });

  test('the form sets every option of a sweep, and its address brings them back', async () => {
    const page = await open('#/sweep?v=1&samples=10');
    await page.selectOption('[name=in]', 'e4m3');
    await page.selectOption('[name=model]', 'h100/mma.sync');
    await page.getByText('Parameters').first().click();
    await page.fill('[name=model-extraBits]', '-3');
    await page.selectOption('[name=model-rounding]', 'ru');
    await page.click('[name=against-add]');
    await page.getByText('More').click();
    await page.selectOption('[name=generator]', 'mt19937');
    const typed = { samples: '2_000', seed: '5', k: '40', start: '1e3', 'bound-c': '3*2^-2' };
    for (const [name, text] of Object.entries(typed)) await page.fill(`[name=${name}]`, text);
    await press(page, 'Run sweep');
    const report = await expectCommandAgrees(page);
    expect(report).toMatchObject({
      model: 'h100/mma.sync,extraBits=-3,rounding=ru',
      in: 'e4m3',
      samples: 2000,
      seed: 5,
      k: 40,
      start: 1000,
      generator: 'mt19937',
      bounds: { c: 0.75 },
    });
    // A100 has no fp8, so a GPU that has took its place.
    expect(report.comparisons.map(({ against }) => against)).toEqual(['rtx1000', 'exact']);
    await page.reload();
    await settled(page);
    expect(essence(await pageReport(page))).toEqual(essence(report));
  });

  test('Explain draws the bits that are lost, for presets and for typed values', async () => {
    const page = await open('#/explain');
    const lost = () =>
      page.$$eval('.trace', (all) => all.map((trace) => trace.querySelectorAll('.term .lost').length));
    expect(await lost()).toEqual([0, 2]);
    await page.selectOption('[name=preset]', 'H100 keeps two extra bits');
    await settled(page);
    expect(await lost()).toEqual([0, 2]);
    expect(await expectCommandAgrees(page)).toMatchObject({
      model: 'h100',
      d: '40100001',
      other: '40100000',
    });
    await page.fill('[name=a]', '-0.1, 1 + 2^-10, 0x3e00');
    await page.fill('[name=c]', '-2^-30');
    await settled(page);
    expect(await page.inputValue('[name=preset]')).toBe('');
    expect((await expectCommandAgrees(page)).a).toEqual(['ae66', '3c01', '3e00']);
    expect(await page.textContent('.output')).toContain('a: 1 of 3 values had to be rounded');
  });

  test('Explain draws a long inner product a part at a time, and specials', async () => {
    const ones = Array(600).fill('1').join(',');
    const page = await open(`#/explain?v=1&model=v100&against=exact&a=${ones}&b=${ones}`);
    const before = await page.locator('.grid .term').count();
    expect(before).toBeLessThan(200);
    await page
      .getByRole('button', { name: /Show more/ })
      .last()
      .click();
    expect(await page.locator('.grid .term').count()).toBeGreaterThan(before);
    await page.fill('[name=a]', 'inf 1');
    await page.fill('[name=b]', '0 1');
    await settled(page);
    expect(await page.textContent('.trace')).toContain('7fffffff');
  });

  test('Compare has every generation, and Enter on a cell hunts that pair into Explain', async () => {
    const page = await open('#/compare?v=1&samples=500');
    const heads = await page.locator('.heat thead small').allTextContents();
    expect(heads).toEqual([
      'Volta',
      'Turing',
      'Ampere',
      'Ada',
      'Hopper',
      'Blackwell',
      'CDNA 1',
      'CDNA 2',
      'CDNA 3',
      'CDNA 4',
    ]);
    expect(await page.locator('.heat [scope=colgroup]').allTextContents()).toEqual([
      'NVIDIA',
      'AMD',
      'Reference',
    ]);
    const { sweeps } = await pageReport(page);
    const lines = (await shownCommand(page)).split('\n');
    expect(lines).toHaveLength(11);
    const reports = await Promise.all([0, 10].map((i) => runLine(lines[i])));
    expect(reports.map(essence)).toEqual([sweeps[0], sweeps[10]].map(essence));

    await page.locator('.heat a').first().focus();
    for (const key of ['Down', 'Right', 'Right']) await page.keyboard.press(`Arrow${key}`);
    const { rate } = sweeps[2].comparisons.find(({ against }) => against === 'h100');
    expect(await page.textContent(':focus')).toBe(`${(100 * rate).toPrecision(3)}%`);
    await page.keyboard.press('Enter');
    await page.waitForSelector('[data-view=explain][data-state=done]');
    const { example } = await runLine(await page.textContent('.notice code'));
    expect(await pageReport(page)).toMatchObject({ ...example, model: 'a100', against: 'h100' });
    await page.goBack();
    await page.waitForSelector('[data-view=compare]');
  });

  test('a hunt that finds nothing says that it proves nothing', async () => {
    const page = await open(
      '#/hunt?v=1&model=h100&against=b200,minExponent=-100&ensemble=narrow&samples=1000',
    );
    expect(await page.textContent('.output')).toMatch(
      /No mismatch between H100 and B200\S+ in 1,000 samples.*no proof/,
    );
    const proved = await open('#/hunt?v=1&model=rtx5090&against=b200');
    expect(await proved.textContent('.output')).toContain('RTXPRO6000 and B200 are provably the same');
    expect(await proved.inputValue('[name=model-card]')).toBe('rtx5090');
  });

  test('Explain draws the steps of AMD’s kinds, and compares across the two kinds of fp8', async () => {
    const page = await open('#/explain?v=1&model=mi300&against=mi250&a=1,2^-15&b=1,1024&c=-2^-30');
    expect(await page.locator('.caption .loss:not(:empty)').allTextContents()).toEqual([
      'is cut to -2^-24',
      'is rounded',
      'is flushed to 0',
      'is rounded',
    ]);
    const joining = page.locator('.trace').first().locator('.grid').last();
    expect(await joining.locator('.cut.alignment').count()).toBe(2);
    expect(await page.locator('.notice .grade').allTextContents()).toEqual(['captures', 'probes']);
    expect(await page.getByText('Parameters').count()).toBe(0);

    await follow(page, '#/explain?v=1&model=h100&against=mi300', 'explain');
    await page.selectOption('[name=in]', 'e4m3');
    await page.getByText('H100 takes e4m3 and MI300 takes e4m3fnuz').waitFor();
    expect(await page.locator('[name=model] [value=mi300]').count()).toBe(0);
  });

  test('two vendors’ NaNs are shown apart from mismatches, and Multiply compares across fp8', async () => {
    const page = await open('#/sweep?v=1&against=mi300&ensemble=bits&samples=200');
    const options = { model: 'h100', against: 'mi300', in: 'fp16', ensemble: 'bits', samples: 200 };
    const [{ bothNaN }] = (await sweep({ ...options, engine: 'scalar' })).comparisons;
    expect(await page.textContent('.headline')).toContain(`Not counted: ${bothNaN} where both give NaN`);

    const row = { ...VECTOR, model: 'mi300', c: '7fc00000', d: '7fffffff' };
    const folder = folderWith({
      'A.csv': 'nan,1\n1,2',
      'B.csv': '1,2\n3,4',
      'row.jsonl': JSON.stringify(row),
    });
    await follow(page, '#/gemm?v=1&against=mi300&in=e4m3', 'gemm');
    await give(page, folder, { A: 'A.csv', B: 'B.csv' });
    expect(await page.textContent('.output')).toMatch(/0 \(0%\)and 2 both NaN.*MI300 takes e4m3fnuz/);

    await follow(page, '#/verify', 'verify');
    await page.setInputFiles('#recordings', join(folder, 'row.jsonl'));
    await page.getByText('In every one of these, both results are NaN').waitFor();
  });

  test('Multi-word draws each point of each curve', async () => {
    const page = await open('#/multiword?v=1&model=a100;b200&in=bf16&words=1,2&max-n=100');
    const { curves } = await pageReport(page);
    expect(curves).toEqual((await runLine(await shownCommand(page))).curves);
    expect(curves.map(({ points }) => points.length)).toEqual([4, 4, 4, 4]);
    await page.waitForFunction(() => document.querySelectorAll('.chart [aria-label=dot] > *').length === 16);
    await page.check('[name=paper]');
    await page.fill('[name=max-n]', '10');
    await press(page, 'Compute curves');
    expect((await pageReport(page)).curves).toHaveLength(33);
    expect(await shownCommand(page)).toBe('tcemu multiword --paper --max-n 10');
    expect(await page.locator('.chart').count()).toBe(9);
  });

  test('Models lists parameters and evidence', async () => {
    const page = await open('#/models');
    await page.selectOption('[name=in]', 'e4m3');
    await settled(page);
    const { models } = await expectCommandAgrees(page);
    expect(await page.locator('tbody tr').count()).toBe(models.length);
    const cells = await page.locator('tr:has(strong:text-is("H100")) td').allTextContents();
    expect(cells).toEqual([
      'H100',
      expect.stringMatching(/^captures/),
      'NVIDIA Hopper',
      '32',
      '-10',
      'none',
      'rz',
      'wgmma',
    ]);
  });
});
