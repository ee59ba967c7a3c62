// The Match view, and the schedule's fields that it shares with Multiply.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { matrixBytes, readMatrix, toBits } from '../../host/index.js';
import { scratch } from '../support/cli.js';
import {
  download,
  expectCommandAgrees,
  folderWith,
  give,
  matrixText,
  needsChromium,
  pageReport,
  press,
  runLine,
  settled,
  usePage,
} from './support.js';

const valuesIn = async (folder, name) => Array.from((await readMatrix(join(folder, name))).data);

describe.runIf(needsChromium())('schedules on the page', () => {
  const open = usePage({ webgpu: false });

  test('Match opens on an example, whose gemm command gives its D', async () => {
    const page = await open('#/match');
    expect(page.url()).toMatch(/#\/match\?v=1&example=split&in=bf16$/);
    expect(await page.textContent('.notice')).toContain('emulated');
    const { found, candidates } = await pageReport(page);
    expect(found).toBe(true);
    expect(candidates[0].schedule).toMatchObject({ splitK: 3, reduce: 'serial', store: 'bf16' });
    const folder = scratch();
    for (const name of ['A.npy', 'B.npy', 'D.npy'])
      writeFileSync(join(folder, name), await download(page, `Download ${name}`));
    await runLine(`${await page.textContent('#gemm-command')} -o again.npy`, folder);
    expect(await valuesIn(folder, 'again.npy')).toEqual(await valuesIn(folder, 'D.npy'));
  });

  test('the planted bug is mapped, and a correct result raises no alarm', async () => {
    const page = await open('#/match?v=1&example=bug');
    const { suspects } = await pageReport(page);
    expect(suspects.length).toBeGreaterThan(1000);
    expect(suspects.every(({ row, col }) => row >= 32 && col >= 64)).toBe(true);
    expect(await page.locator('.match-map .most path').count()).toBe(8 * 16);
    expect(await page.textContent('.legend')).toContain('Mostly suspects');
    await page.selectOption('[name=example]', 'order');
    await settled(page);
    expect(await pageReport(page)).toMatchObject({ found: false, suspectCount: 0 });
    expect(await page.locator('.match-map .within').count()).toBeGreaterThan(0);
    expect(await page.locator('.output :is(.bad, .alert, .most, .some)').count()).toBe(0);
  });

  test('own files, with a bias and scales, give the command’s report; and D may be bit patterns', async () => {
    const folder = folderWith({
      'A.csv': matrixText(6, 96, 0),
      'B.csv': matrixText(96, 5, 1),
      'bias.csv': matrixText(1, 5, 2),
      'rows.csv': matrixText(6, 1, 3),
    });
    await runLine(
      'tcemu gemm A.csv B.csv bias.csv --model a100 --in bf16 --scale-a rows.csv --scale-b 0.3 --store fp16 -o D.npy',
      folder,
    );
    const page = await open('#/match?v=1&example=&model=a100&scale-b=0.3');
    await give(page, folder, { C: 'bias.csv', 'scale-a': 'rows.csv', A: 'A.csv', B: 'B.csv', D: 'D.npy' });
    expect((await expectCommandAgrees(page, folder)).found).toBe(true);

    const { bits } = toBits(await valuesIn(folder, 'D.npy'), 'fp16');
    const words = Array.from(
      bits,
      (word, i) => `0x${word.toString(16).padStart(4, '0')}${i % 5 === 4 ? '\n' : ','}`,
    );
    writeFileSync(join(folder, 'words.csv'), words.join(''));
    await give(page, folder, { D: 'words.csv' });
    expect(await page.textContent('.alert')).toContain('--bits');
    await page.getByText('Transposes, bit patterns and slices').click();
    await page.check('[name=bits]');
    await press(page, 'Match');
    expect((await pageReport(page)).found).toBe(true);
    expect(await page.textContent('.output')).toContain('taken as fp16');
    await give(page, folder, { D: 'A.csv' });
    expect(await page.textContent('.alert')).toMatch(/6.96/);
  });

  test('Multiply follows every field of a schedule, and says what a library stands for', async () => {
    const folder = folderWith({ 'A.csv': matrixText(4, 300, 0), 'B.csv': matrixText(300, 3, 1) });
    const page = await open(
      '#/gemm?v=1&in=bf16&input-rounding=rna&promote=32&split-k=3&k-tile=32&split-layout=interleaved&slices=2&reduce=pairwise&epilogue=true&scale-a=3&scale-b=0.1&scale-d=2&store=e4m3',
    );
    await give(page, folder, { A: 'A.csv', B: 'B.csv' });
    await page.selectOption('[name=like]', 'torch');
    await press(page, 'Multiply');
    const { like, schedule } = await expectCommandAgrees(page, folder);
    expect(Object.keys(schedule)).toHaveLength(10);
    expect(await page.textContent('.output')).toContain(like.evidence);
    expect(await download(page, 'Download D.npy')).toEqual(readFileSync(join(folder, 'D.npy')));
  });

  test('Multiply takes slices of stacks and a bias, and saves D in each format', async () => {
    const stack = {
      batch: [3],
      rows: 4,
      cols: 4,
      data: Float32Array.from({ length: 48 }, (_, i) => Math.sin(i)),
    };
    const folder = folderWith({
      'A.npz': matrixBytes('A.npz:x', stack),
      'B.npy': matrixBytes('B.npy', stack),
      'C.csv': matrixText(1, 4, 0),
    });
    const page = await open('#/gemm?v=1&in=bf16&store=bf16&array-a=x[1:3,0:2]&array-b=[2]');
    await give(page, folder, { C: 'C.csv', A: 'A.npz', B: 'B.npy' });
    expect((await expectCommandAgrees(page, folder)).shape).toEqual({ m: 2, n: 4, k: 4, batch: [2] });
    expect(await page.textContent('.output')).toContain('Row of D[1]');
    for (const name of ['D.npz', 'D.safetensors', 'D.mat']) {
      const { batch, data } = await readMatrix({ name, bytes: await download(page, `Download ${name}`) });
      expect([batch, Array.from(data)], name).toEqual([[2], await valuesIn(folder, 'D.npy')]);
    }
  });

  test('Multi-word follows a schedule too', async () => {
    const page = await open(
      '#/multiword?v=1&model=a100&words=2&max-n=300&like=cutlass&store=fp32&split-k=2&scale-a=3',
    );
    const [{ schedule, like }] = (await expectCommandAgrees(page)).curves;
    expect(schedule.splitK).toBe(2);
    expect(await page.textContent('.results')).toContain(like.evidence);
  });
});
