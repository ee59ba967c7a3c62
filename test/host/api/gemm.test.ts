import { describe, expect, it } from 'vitest';
import { gemm, gemmBits, InputError } from '../../../host/index.js';
import { unitOf } from '../../../host/options/units.js';
import { FORMATS } from '../../../src/arithmetic/formats/format.js';
import { quantise } from '../../../src/arithmetic/formats/quantise.js';
import { decodeAll, toHex } from '../../../src/arithmetic/formats/words.js';
import { evaluateBatch } from '../../../src/arithmetic/reference/bulk.js';
import { parseRow } from '../../../src/data/vector-row.js';
import { needsWebgpu } from '../../support/engines.js';
import { byElement, flip, randomRows } from './gemm-support.js';

const H100 = { model: 'h100', in: 'bf16' };

const ENGINES = ['scalar', 'wasm', ...((await needsWebgpu()) ? ['webgpu'] : [])];

describe('on every engine, each element is the inner product', () => {
  it.each([
    [1, 1, 1, H100],
    [37, 29, 523, H100],
    [263, 271, 3, { model: 'v100', in: 'fp16', out: 'fp16' }],
    [1, 4999, 5, { model: 'a100', in: 'tf32' }],
    [4999, 1, 2, { model: 'a100', in: 'tf32', inputRounding: 'rne' }],
    [17, 19, 601, { model: 'h100/mma.sync', in: 'e4m3,e5m2' }],
    [19, 17, 607, { model: 'b200,blockSize=7', in: 'e2m1', inputRounding: 'ru' }],
    [3, 5, 1009, { model: 'exact', in: 'bf16' }],
    [3, 5, 211, { model: 'fma', in: 'fp32' }],
    [5, 3, 101, { model: 'a100', in: 'fp64' }],
    [1, 1, 1e6, { model: 'h100', in: 'fp16' }],
  ])('%i×%i, k = %i, %j', async (m, n, k, model) => {
    const [a, b] = [randomRows(m, k, 1), randomRows(k, n, 2)];
    const options = { ...model, c: randomRows(m, n, 3), alpha: -0.3, beta: 1.7 };
    const expected = byElement(a, b, options);
    for (const engine of ENGINES) {
      const d = await gemm(a, b, { ...options, engine });
      expect([d.rows, d.cols, d.report.shape]).toEqual([m, n, { m, n, k }]);
      expect([...d.data], engine).toEqual(expected);
    }
  });
});

it('gives the same bits and error however the work is shared among threads', async () => {
  const [a, b] = [randomRows(301, 1103, 1), randomRows(1103, 277, 2)];
  const [one, many] = await Promise.all(
    [1, 5].map((threads) => gemm(a, b, { ...H100, engine: 'wasm', threads })),
  );
  expect(Buffer.from(many.data.buffer).equals(Buffer.from(one.data.buffer))).toBe(true);
  expect(many.report.error).toEqual(one.report.error);
  expect([...many.data.subarray(-2 * 277)]).toEqual(byElement(a.slice(-2), b, H100));
});

describe('operands', () => {
  const [a, b] = [randomRows(5, 40, 1), randomRows(40, 31, 2)];
  const expected = byElement(a, b, H100);

  it('are transposed on request, from lists and typed arrays alike', async () => {
    const flat = { rows: 31, cols: 40, data: Float64Array.from(flip(b).flat()) };
    const d = await gemm(flip(a), flat, { ...H100, transposeA: true, transposeB: true });
    expect([...d.data]).toEqual(expected);
  });

  it('may be bit patterns', async () => {
    const bits = (rows) => rows.map((row) => quantise(FORMATS.bf16, row).words);
    const d = await gemmBits(bits(a), bits(b), H100);
    expect([...decodeAll(FORMATS.fp32, d.data)]).toEqual(expected);
    const doubled = await gemmBits(bits(flip(a)), bits(b), { ...H100, transposeA: true, alpha: 2 });
    expect([...decodeAll(FORMATS.fp32, doubled.data)]).toEqual(expected.map((value) => 2 * value));
  });

  it('take a vector as a row for A and as a column for B', async () => {
    const vector = { rows: 1, cols: 3, data: [1, 2, 3], vector: true };
    expect([...(await gemm(vector, vector, H100)).data]).toEqual([14]);
  });

  it('are left as they were, even where they are used in place', async () => {
    const one = { rows: 1, cols: 1, data: Float64Array.of(3) };
    const d = await gemm(one, one, { model: 'a100', in: 'fp64', c: one, promote: 1 });
    expect([d.data[0], one.data[0]]).toEqual([12, 3]);
  });

  it('ignore C when β is 0', async () => {
    expect([...(await gemm([[2]], [[3]], { ...H100, c: [[Number.NaN]], beta: 0 })).data]).toEqual([6]);
  });

  it('are rounded once, and what changed is counted', async () => {
    const aboveTie = 1 + 2 ** -11 + 2 ** -40;
    const d = await gemm([[aboveTie], [1e6], [1e-9], [2]], [[1]], { model: 'v100', in: 'fp16' });
    expect([...d.data]).toEqual([1 + 2 ** -10, Infinity, 0, 2]);
    expect(d.report.rounding.a).toEqual({ total: 4, rounded: 3, overflowed: 1, zeroed: 1 });
    expect(d.report.error.nonFinite).toBe(1);
  });

  it.each(['bf16', 'fp64'])('count an αA that leaves binary64, for %s', async (format) => {
    const countsFor = async (alpha) =>
      (await gemm([[alpha]], [[1]], { model: 'h100', in: format, alpha })).report.rounding.a;
    expect(await countsFor(1e200)).toEqual({ total: 1, rounded: 1, overflowed: 1, zeroed: 0 });
    expect(await countsFor(1e-200)).toEqual({ total: 1, rounded: 1, overflowed: 0, zeroed: 1 });
  });
});

describe('the error', () => {
  it('is measured against the values as given, or as rounded', async () => {
    const lost = 2 ** -10;
    const operands = [
      [
        [1 + lost, 0],
        [0, 2],
      ],
      [
        [3, -1],
        [0, 1],
      ],
    ];
    const options = {
      ...H100,
      c: [
        [0, 0],
        [0, 4],
      ],
      beta: 0.5,
    };
    const { error } = (await gemm(...operands, options)).report;
    expect(error).toMatchObject({ normwise: (4 * lost) / (2 * 4 + 2), largest: 3 * lost, nonFinite: 0 });
    expect(error.relative).toBeCloseTo(
      Math.hypot(3 * lost, lost) / Math.hypot(3 + 3 * lost, 1 + lost, 4),
      15,
    );
    expect((await gemm(...operands, { ...options, reference: 'rounded' })).report.error.largest).toBe(0);
    expect((await gemm(...operands, { ...options, reference: 'none' })).report.error).toBeNull();
  });

  it('covers every tile and all of a long k', async () => {
    for (const [m, n, k] of [
      [300, 270, 2],
      [2, 3, 9000],
    ]) {
      const [a, b] = [randomRows(m, k, 1), randomRows(k, n, 2)];
      const d = await gemm(a, b, H100);
      const exactAt = (i) => a[Math.floor(i / n)].reduce((sum, value, p) => sum + value * b[p][i % n], 0);
      const squares = (term) => d.data.reduce((sum, value, i) => sum + term(value, exactAt(i)) ** 2, 0);
      const relative = Math.sqrt(squares((value, exact) => value - exact) / squares((_, exact) => exact));
      expect(d.report.error.relative / relative).toBeCloseTo(1, 9);
    }
  });
});

describe('against', () => {
  const [a, b, c] = [randomRows(9, 200, 1), randomRows(200, 11, 2), randomRows(9, 11, 3)];

  it('counts the elements that differ and finds the worst', async () => {
    const { report } = await gemm(a, b, { ...H100, against: ['a100', 'h200'] });
    const [own, other] = ['h100', 'a100'].map(
      (model) => new Int32Array(Float32Array.from(byElement(a, b, { ...H100, model })).buffer),
    );
    const apart = [...own].map((word, i) => Math.abs(word - other[i]));
    const worst = apart.indexOf(Math.max(...apart));
    expect(report.comparisons[0].mismatches).toBe(apart.filter(Boolean).length);
    expect(report.comparisons[0].worst).toMatchObject({ row: Math.floor(worst / 11), col: worst % 11 });
    expect(Math.abs(report.comparisons[0].worst.ulps)).toBe(apart[worst]);
    expect(report.comparisons[1]).toMatchObject({ mismatches: 0, worst: null, error: report.error });
  });

  it.each([{}, { promote: 64 }, { splitK: 2, epilogue: true, alpha: 3 }])(
    'gives a row that shows the difference, with %j',
    async (schedule) => {
      const { report } = await gemm(a, b, { ...H100, ...schedule, c, against: 'a100', example: true });
      const { example, worst } = report.comparisons[0];
      const resultOn = (model) =>
        toHex(FORMATS.fp32, evaluateBatch(unitOf({ ...H100, model }), parseRow(example).inputs)[0]);
      expect([example.d, example.other]).toEqual([resultOn('h100'), resultOn('a100')]);
      expect(example.d).not.toBe(example.other);
      if (example.a.length === 200) expect([example.d, example.other]).toEqual([worst.d, worst.other]);
    },
  );
});

it('reports progress up to the total, and stops when aborted', async () => {
  const [a, b] = [randomRows(40, 300, 1), randomRows(300, 40, 2)];
  const seen = [];
  await gemm(a, b, { ...H100, against: 'a100', onProgress: (progress) => seen.push(progress) });
  expect(seen.at(-1)).toMatchObject({ done: 3 * 40 * 40 * 300, total: 3 * 40 * 40 * 300 });
  const controller = new AbortController();
  const onProgress = () => controller.abort(new Error('enough'));
  await expect(gemm(a, b, { ...H100, signal: controller.signal, onProgress })).rejects.toThrow('enough');
});

const zeros = (rows, cols) => ({ rows, cols, data: new Int8Array(rows * cols) });

it.each([
  [/A is 2×3 and B is 4×5/, zeros(2, 3), zeros(4, 5), {}],
  [/A transposed is 3×2 and B is 3×5/, zeros(2, 3), zeros(3, 5), { transposeA: true }],
  [/C is 5×2, but it must be 2×5/, zeros(2, 3), zeros(3, 5), { c: zeros(5, 2) }],
  [/A\[1\] is not a row of 2/, [[1, 2], [3]], zeros(2, 1), {}],
  [/B\[0\]\[1\] must be a number/, [[1]], [[1, '2']], {}],
  [/A is empty/, [[]], [[1]], {}],
  [/A must be a list of rows/, [1, 2], [[1]], {}],
  [/data has 3 values/, { rows: 2, cols: 2, data: [1, 2, 3] }, [[1]], {}],
  [/The product is 100000×100000, past the limit/, zeros(1e5, 1), zeros(1, 1e5), {}],
  [/limit on k/, zeros(1, 2 ** 24 + 1), zeros(2 ** 24 + 1, 1), {}],
  [/at most 32 models, not 33/, [[1]], [[1]], { against: Array(33).fill('a100') }],
  [/alpha must be a finite/, [[1]], [[1]], { alpha: Infinity }],
  [/promote must be a whole number/, [[1]], [[1]], { promote: 0 }],
  [/B holds a NaN, but e2m1 has no NaN/, [[1]], [[Number.NaN]], { model: 'b200', in: 'e2m1' }],
])('refuses with %s', async (message, a, b, options) => {
  const error = await gemm(a, b, { ...H100, ...options }).catch((caught) => caught);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});
