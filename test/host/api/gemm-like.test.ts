import { describe, expect, it } from 'vitest';
import { gemm, gemmBits, InputError } from '../../../host/index.js';
import { LIBRARY_NAMES } from '../../../src/jobs/gemm/libraries.js';
import { libraryProducts, readProduct } from '../../conformance/library-products.js';
import { needsData } from '../../support/needs.js';
import { randomRows } from './gemm-support.js';

const [a, b] = [randomRows(3, 300, 1), randomRows(300, 4, 2)];

describe('like', () => {
  const fp8 = { kTile: 128, epilogue: true, store: 'bf16' };
  const half = { kTile: 64, reduce: 'serial', epilogue: true, store: 'fp16' };
  const cases = [
    ['cublas', 'h100', 'e4m3', { ...fp8, promote: 128 }],
    ['cublas-fast', 'l40s', 'e4m3', { ...fp8, kTile: 64, splitLayout: 'interleaved' }],
    ['cublas-partials', 'a100', 'fp16', { ...half, reduce: 'partials' }],
    ['cublas-sliced', 'a100', 'bf16', { ...half, slices: 2, store: 'bf16' }],
    ['torch', 'v100', 'fp16', { ...half, kTile: 32 }],
    ['torch-fast', 'h100', 'e5m2', fp8],
    ['jax', 'a100', 'tf32', { kTile: 64, epilogue: true, inputRounding: 'rne' }],
    ['cutlass', 'a100', 'tf32', { kTile: 64, epilogue: true, inputRounding: 'rna' }],
    ['triton', 'a100', 'tf32', { epilogue: true, inputRounding: 'rz' }],
    ['deepgemm', 'h100', 'e4m3', { ...fp8, promote: 128 }],
  ];

  it('is tested by every name', () => expect(cases.map(([name]) => name)).toEqual(LIBRARY_NAMES));

  it.each(cases)('%s on %s in %s is the options that it reports', async (like, model, input, schedule) => {
    const options = { model, in: input, splitK: 2 };
    const d = await gemm(a, b, { ...options, like });
    const sentence = expect.stringMatching(/^[A-Z].{20,}\.$/);
    expect(d.report.like).toEqual({ name: like, schedule, evidence: sentence, unknown: sentence });
    expect(d.data).toEqual((await gemm(a, b, { ...options, ...schedule })).data);
  });

  it.runIf(needsData()).each(libraryProducts())('torch, told the split, gives $file', async (product) => {
    const { promote, kTile, reduce, ...known } = product.options;
    const like = known.model === 'h100' && !promote ? 'torch-fast' : 'torch';
    const given = await readProduct(product);
    const { data } = await gemmBits(given.a, given.b, { ...known, like, reference: 'none' });
    expect([data.length, data.findIndex((word, i) => word !== given.d[i])]).toEqual([given.d.length, -1]);
  });
});

it.each([
  [{ in: 'fp16', out: 'fp16' }, [/fp16 accumulator.*--store fp16/]],
  [{ in: 'fp16', store: 'fp16' }, []],
  [{ in: 'tf32' }, [/truncated.*--input-rounding rne/]],
  [{ in: 'tf32', inputRounding: 'rz' }, []],
  [{ in: 'fp16', splitK: 2, reduce: 'serial' }, [/changes nothing/]],
])('remarks on %j', async (options, remarks) => {
  const { report } = await gemm(a, b, { model: 'h100', ...options });
  expect(report.remarks).toEqual(remarks.map((remark) => expect.stringMatching(remark)));
});

it('takes a scale the other way round if only that fits', async () => {
  const scaled = async (scaleA) =>
    (await gemm(a, b, { model: 'h100', in: 'e4m3', promote: 32, scaleA })).data;
  expect(await scaled([[0.3, 5, 7]])).toEqual(await scaled([[0.3], [5], [7]]));
});

it('takes a vector as a scale for each row, even where it would fit the runs', async () => {
  const scaled = async (scaleA) => (await gemm(a, b, { model: 'h100', in: 'e4m3', scaleA })).data;
  for (const [rows, cols] of [
    [1, 3],
    [3, 1],
  ])
    expect(await scaled({ rows, cols, data: [0.3, 5, 7], vector: true })).toEqual(
      await scaled([[0.3], [5], [7]]),
    );
});

it.each([
  { scaleA: 0.3, scaleB: 7 },
  { scaleA: randomRows(3, 1, 3), scaleB: randomRows(1, 4, 4) },
  { scaleA: randomRows(3, 3, 3), scaleB: randomRows(3, 1, 4), c: randomRows(1, 4, 5) },
])('scales the reference as it does the product: %#', async (scales) => {
  const { report } = await gemm(a, b, { model: 'exact', in: 'bf16', reference: 'rounded', ...scales });
  expect(report.error.relative).toBeLessThan(2 ** -21);
});

it.each(
  [
    [{ out: 'bf16' }, /--store bf16/],
    [{ store: 'tf32' }, /cannot be stored as tf32/],
    [{ in: 'fp64', store: 'fp32' }, /fp64 sums cannot be stored/],
    [{ alpha: 2, scaleB: 3 }, /both set α/],
    [{ kTile: 64, slices: 3 }, /--k-tile must be a multiple/],
    [{ kTile: 0 }, /kTile/],
    [{ reduce: 'tree' }, /reduction/],
    [{ splitLayout: 'striped' }, /split layout/],
    [{ scaleD: 2, store: 'bf16' }, /only before an fp8 store/],
    [{ scaleA: Number.NaN }, /scaleA must be a finite number/],
    [{ scaleA: randomRows(2, 1, 1) }, /scale of A has 2 values/],
    [{ scaleB: randomRows(2, 4, 1) }, /scale of B has 8 values \(2×4\)/],
    [{ scaleA: randomRows(3, 3, 1), splitK: 2 }, /needs --k-tile 128/],
    [{ scaleA: randomRows(3, 3, 1), kTile: 128, slices: 2 }, /no --slices/],
    [{ c: randomRows(2, 4, 1) }, /C is 2×4/],
    [{ c: Array(2).fill([[1]]), scaleA: Array(3).fill([[1], [2], [3]]) }, /stacks must agree/],
    [{ like: 'numpy' }, /library/],
    [{ like: 'deepgemm' }, /no bf16 input/],
    [{ like: 'torch-fast', in: 'e4m3', promote: 128 }, /without promotion/],
  ].map(([options, cause]) => [cause, options]),
)('refuses: %s', async (cause, options) => {
  const error = await gemm(a, b, { model: 'h100', in: 'bf16', ...options }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(cause);
});
