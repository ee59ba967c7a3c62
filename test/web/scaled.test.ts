// Block scales and sparsity on the page.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import {
  download,
  expectCommandAgrees,
  folderWith,
  follow,
  give,
  matrixText,
  needsChromium,
  pageReport,
  press,
  runLine,
  settled,
  usePage,
} from './support.js';

const choices = (page, name) => page.$$eval(`[name=${name}] option`, (all) => all.map(({ value }) => value));

async function expectExplains(page, { index, line, ...row }) {
  await page.getByRole('table').getByRole('link', { name: 'Explain' }).first().click();
  await page.waitForSelector('[data-view=explain]');
  await settled(page);
  expect(await pageReport(page)).toMatchObject(row);
}

describe.runIf(needsChromium())('block scales and sparsity on the page', () => {
  const open = usePage({ webgpu: false });

  test('the form offers what a format has, and a sweep’s example opens with the same bits', async () => {
    const page = await open('#/sweep?v=1&model=b200,blockSize=8,rounding=ru&ensemble=wide&samples=200');
    await page.selectOption('[name=in]', 'mxfp4');
    expect(await choices(page, 'model')).toEqual(['b200', 'rtxpro6000', 'fma', 'exact', 'custom', 'rtx5090']);
    expect(await choices(page, 'ensemble')).toEqual(['narrow', 'normal', 'bits', 'edges']);
    const parameters = await page.$$eval('[name^=model-]', (all) => all.map(({ name }) => name.slice(6)));
    expect(parameters).toEqual(['extraBits', 'minExponent', 'rounding']);
    await page.check('[name=sparse]');
    await page.selectOption('[name=group]', '32');
    await press(page, 'Run sweep');
    const report = await expectCommandAgrees(page);
    expect(report).toMatchObject({ model: 'b200,rounding=ru', in: 'mxfp4', sparse: true, group: 32 });
    expect(await page.locator('#why .sixteen').count()).toBeGreaterThan(0);
    await page.getByText('The first samples that differ').click();
    await expectExplains(page, report.comparisons[0].examples[0]);
  });

  test('Explain draws a sum that cancels; a hunt and Models keep to a sparse A', async () => {
    const page = await open('#/explain');
    await page.selectOption('[name=preset]', 'NVFP4: a sum that cancels sets the top exponent');
    await settled(page);
    expect(await expectCommandAgrees(page)).toMatchObject({ d: '39910000', other: '3991a000' });
    expect(await page.textContent('.trace')).toMatch(/they cancel.*g1 = 0 × scales 448 × 448/);

    await follow(page, '#/hunt?v=1&model=a100&against=h100&in=bf16&sparse=true&samples=1e3', 'explain');
    expect(await page.textContent('.notice code')).toContain(' --sparse');
    expect(await pageReport(page)).toMatchObject({ sparse: true, cause: expect.any(Object) });
    expect(await page.locator('.notice .grade').allTextContents()).toEqual(['guess', 'guess']);
    await page.getByRole('link', { name: 'See the evidence' }).click();
    await page.waitForSelector('[data-view=models][data-state=done]');
    expect(await page.textContent('tr:has(strong:text-is("A40")) .grade')).toBe('inferred');
  });

  test('a mismatch that Verify finds opens with the same bits', async () => {
    const { engine, value, rounding, ...row } = await runLine(
      'tcemu dot --model b200 --in mxfp4 --scale-kind mxf8f6f4 --sparse --kept 0101 --a 0,3,0,0 --b 1,-6,2,4 --scale-a 8 --scale-b 0x1p-9',
    );
    const folder = folderWith({ 'rows.jsonl': JSON.stringify({ ...row, d: '00000001' }) });
    const page = await open('#/verify');
    await page.setInputFiles('#recordings', join(folder, 'rows.jsonl'));
    await expectExplains(page, row);
  });

  test('Multiply quantises one side and takes the other’s scales, and Match finds the product', async () => {
    const folder = folderWith({
      'A.csv': matrixText(3, 32, 0),
      'B.csv': Array.from({ length: 32 }, (_, i) => `${(i % 4) - 1.5},${i % 3}`).join('\n'),
      'scales.csv': '0.5,3\n448,1.25',
    });
    const given = 'in=nvfp4&scale-rule=torchao&tensor-scale-b=0.3';
    const files = { 'scale-b': 'scales.csv', A: 'A.csv', B: 'B.csv' };
    const page = await open(`#/gemm?v=1&${given}&model=b200&against=exact`);
    await give(page, folder, files);
    const { quantising } = await expectCommandAgrees(page, folder);
    expect(quantising).toMatchObject({ rule: 'torchao', tensorScaleB: Math.fround(0.3) });
    expect(await page.textContent('tr:has-text("quantising alone")')).toContain(
      quantising.error.normwise.toExponential(2),
    );
    expect(await download(page, 'Download D.npy')).toEqual(readFileSync(join(folder, 'D.npy')));
    await follow(page, `#/match?v=1&example=&${given}`, 'match');
    await give(page, folder, { ...files, D: 'D.npy' });
    expect((await expectCommandAgrees(page, folder)).found).toBe(true);
    expect(await page.textContent('.notice:has(.grade)')).toContain('B200 vectors');
  });
});
