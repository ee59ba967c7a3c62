import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { gemm, match, readMatrix, writeMatrix } from '../../host/index.js';
import { scratch, tcemu, tcemuJson } from '../support/cli.js';
import { dataFolder, needsData } from '../support/needs.js';
import { normalMatrix, randomProduct } from './random-product.js';

const product = (a, b, options) => gemm(a, b, { ...options, reference: 'none' });

test.each(Array.from({ length: 24 }, (_, i) => 5000 + 10 * i))('finds random schedule %i', async (seed) => {
  const { a, b, told, schedule } = randomProduct(seed, { maxK: 768, side: 16 });
  const d = await product(a, b, { ...told, ...schedule });
  const { found, candidates, suspects } = await match(a, b, d, told);
  expect({ found, suspects }).toEqual({ found: true, suspects: [] });
  for (const { model, out, schedule: own, mismatches } of [candidates[0], candidates.at(-1)]) {
    expect(mismatches).toBe(0);
    expect((await product(a, b, { ...told, ...own, model, out })).data).toEqual(d.data);
  }
});

describe('a match', () => {
  const [a, b] = [normalMatrix(24, 512, 1), normalMatrix(512, 20, 2)];

  test('lists the cards that the data cannot part, and no other', async () => {
    const report = await match(a, b, await product(a, b, { model: 'b200', in: 'bf16' }), { in: 'bf16' });
    expect([...new Set(report.candidates.map(({ model }) => model))]).toEqual(['h100', 'b200', 'rtxpro6000']);
    expect(report.verdict).toMatch(
      /h100 with one chain along k, stored as fp32, reproduces .* all 480 elements\.$/,
    );
  });

  test('takes what it is told as known', async () => {
    const d = await product(a, b, { model: 'a100', in: 'bf16', splitK: 3, kTile: 40 });
    expect((await match(a, b, d, { in: 'bf16', model: 'a100', kTile: 40 })).candidates[0].schedule).toEqual({
      splitK: 3,
      kTile: 40,
    });
    expect((await match(a, b, d, { in: 'bf16', model: 'h100', kTile: 40, splitK: 3 })).found).toBe(false);
  });

  test('finds an fp16 accumulator, a CUDA core, and a library by name', async () => {
    const first = async (made, told) => (await match(a, b, await product(a, b, made), told)).candidates[0];
    expect(await first({ model: 'v100', in: 'fp16', out: 'fp16' }, { in: 'fp16' })).toMatchObject({
      model: 'v100',
      out: 'fp16',
      mismatches: 0,
    });
    expect(await first({ model: 'fma', in: 'fp32', splitK: 2 }, { in: 'fp32', promote: 512 })).toMatchObject({
      model: 'fma',
      mismatches: 0,
    });
    const like = { in: 'e4m3', like: 'torch-fast' };
    expect(await first({ ...like, model: 'l40s', splitK: 3 }, like)).toMatchObject({
      model: 'l40s',
      schedule: { splitK: 3, splitLayout: 'interleaved', store: 'bf16' },
    });
  });

  test.each([
    ['rows', normalMatrix(24, 1, 3), normalMatrix(1, 20, 4)],
    ['runs', normalMatrix(24, 4, 3), normalMatrix(4, 1, 4)],
  ])('works with scales by %s', async (_, scaleA, scaleB) => {
    const told = { in: 'e4m3', scaleA, scaleB };
    const d = await product(a, b, {
      ...told,
      model: 'h100',
      promote: 128,
      splitK: 2,
      kTile: 128,
      store: 'bf16',
    });
    expect((await match(a, b, d, told)).found).toBe(true);
  });

  test('is confirmed beyond its window, on every matrix of a stack', async () => {
    const stack = { ...normalMatrix(24, 512, 5), rows: 8, batch: [3] };
    const d = await product(stack, b, { model: 'a100', in: 'bf16', splitK: 2, kTile: 64 });
    expect((await match(stack, b, d, { in: 'bf16' })).found).toBe(true);
    d.data[2 * 160 + 23] += 1;
    expect(await match(stack, b, d, { in: 'bf16' })).toMatchObject({
      found: false,
      candidates: expect.arrayContaining([expect.objectContaining({ model: 'a100', mismatches: 1 })]),
      suspects: [{ batch: [2], row: 1, col: 3 }],
    });
  });

  test('shows progress within its bound, and can be stopped', async () => {
    const controller = new AbortController();
    const d = await product(a, b, { model: 'exact', in: 'bf16' });
    const onProgress = ({ done, total }) => {
      expect(done).toBeLessThanOrEqual(total);
      if (done > 2e6) controller.abort(new Error('enough'));
    };
    await expect(match(a, b, d, { in: 'bf16', signal: controller.signal, onProgress })).rejects.toThrow(
      'enough',
    );
  });

  test.each([
    [normalMatrix(20, 24, 1), {}, 'D is 20×24, but the product is 24×20. It would fit transposed.'],
    [normalMatrix(24, 20, 1), { store: 'bf16' }, /at row 0, column 0, which is no stored bf16 value/],
    [normalMatrix(24, 20, 1), { scaleD: 2 }, /not fp8/],
    [normalMatrix(24, 20, 1), { slices: 2, kTile: 3 }, /must be a multiple/],
    [normalMatrix(24, 20, 1), { scaleA: normalMatrix(5, 1, 1) }, /scale of A/],
  ])('refuses bad input %#', (d, options, message) =>
    expect(match(a, b, d, { in: 'bf16', ...options })).rejects.toThrow(message),
  );

  test('prints a gemm command that gives D again, and exits by what it found', async () => {
    const cwd = scratch();
    const [bias, scale] = [normalMatrix(1, 20, 6), normalMatrix(24, 1, 7)];
    const d = await product(a, b, {
      model: 'l40s',
      in: 'e4m3',
      like: 'torch',
      splitK: 3,
      c: bias,
      scaleA: scale,
      scaleB: -2,
    });
    for (const [name, matrix] of Object.entries({ a, b, d, bias, scale }))
      writeMatrix(join(cwd, `${name}.npy`), matrix);
    const command = 'match a.npy b.npy d.npy --in e4m3 --c bias.npy --scale-a scale.npy --scale-b -2';
    const { candidates } = await tcemuJson(command, { cwd });
    expect(
      await tcemu(['gemm', 'a.npy', 'b.npy', ...candidates[0].arguments, '-o', 'again.npy'], { cwd }),
    ).toMatchObject({ status: 0 });
    expect((await readMatrix(join(cwd, 'again.npy'))).data).toEqual(d.data);
    expect(await tcemu(command, { cwd })).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('tcemu gemm a.npy b.npy bias.npy --model l40s'),
    });

    writeMatrix(join(cwd, 'd.npy'), { ...d, data: d.data.map((value, i) => (i % 20 === 19 ? 4096 : value)) });
    const { status, stdout } = await tcemu(command, { cwd });
    expect(status).toBe(1);
    expect(stdout).toMatch(/^24 of 480 elements are beyond .*in the last column/);
    expect(stdout).toContain(`${'.'.repeat(19)}#\n`);
  });
});

describe.runIf(needsData())("the libraries' products", () => {
  const folder = join(dataFolder, 'libraries');
  const jobs = () => readFileSync(join(folder, 'jobs.jsonl'), 'utf8').trim().split('\n').map(JSON.parse);

  test('are all matched from their formats and scales alone', async () => {
    expect(jobs()).toHaveLength(13);
    for (const { file, in: input, scaleA, scaleB, scaleD, model, store } of jobs()) {
      const paths = ['a', 'b', 'd'].map((name) => `${join(folder, file)}:${name}`);
      const scales = `--scale-a ${scaleA} --scale-b ${scaleB}${scaleD ? ` --scale-d ${scaleD}` : ''}`;
      const report = await tcemuJson([
        'match',
        ...paths,
        ...`--bits --transpose-b --in ${input} ${scales}`.split(' '),
      ]);
      expect(report.found, file).toBe(true);
      expect(
        report.candidates.map((candidate) => candidate.model),
        file,
      ).toContain(model);
      expect(report.candidates[0].schedule.store ?? 'fp32', file).toBe(store);
    }
  });
});
