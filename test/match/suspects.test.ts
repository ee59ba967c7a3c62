import { describe, expect, test } from 'vitest';
import { gemm, match } from '../../host/index.js';
import { FORMATS } from '../../src/arithmetic/formats/format.js';
import { decodeAll } from '../../src/arithmetic/formats/words.js';
import { flushesInputs } from '../../src/arithmetic/models/model.js';
import { evaluateBatch } from '../../src/arithmetic/reference/bulk.js';
import { roundedSum } from '../../src/arithmetic/reference/ieee.js';
import { finishNow } from '../../src/base/pausing.js';
import { stored } from '../../src/jobs/gemm/accumulator.js';
import { boundFor, boundingSize, isWithin } from '../../src/jobs/match/bound.js';
import { flushedProducts } from '../../src/jobs/match/flushed.js';
import { describePattern } from '../../src/jobs/match/pattern.js';
import { hardBatch, label, PRESETS } from '../support/units.js';
import { normalMatrix, randomProduct } from './random-product.js';

const product = (a, b, options) => gemm(a, b, { ...options, reference: 'none' });
/** With these known the space is small, and the tests are quick. */
const NARROWED = { slices: 1, splitLayout: 'contiguous', kTile: 64 };

describe('a correct result has no suspect', () => {
  test.each(Array.from({ length: 10 }, (_, i) => 7000 + 10 * i))(
    'from a schedule that is not searched: %i',
    async (seed) => {
      const { a, b, told, schedule } = randomProduct(seed, { maxK: 1024, side: 24, isOdd: true });
      const report = await match(a, b, await product(a, b, { ...told, ...schedule }), {
        ...told,
        ...NARROWED,
      });
      expect(report.suspects).toEqual([]);
      expect(report.verdict).not.toMatch(/bug/i);
    },
  );

  test('in the worst order: all positive products first', async () => {
    const [a, b] = [normalMatrix(1, 2048, 1), normalMatrix(2048, 1, 2)];
    const order = [...a.data.keys()].sort((x, y) => a.data[y] * b.data[y] - a.data[x] * b.data[x]);
    const sorted = [a, b].map((matrix) => ({ ...matrix, data: order.map((i) => matrix.data[i]) }));
    for (const [model, input] of [
      ['h100,blockSize=1', 'e4m3'],
      ['v100,blockSize=1', 'fp16'],
    ]) {
      const d = await product(...sorted, { model, in: input });
      const report = await match(a, b, d, {
        in: input,
        model: model.split(',')[0],
        store: 'fp32',
        ...NARROWED,
      });
      expect(report).toMatchObject({ found: false, suspects: [] });
      expect(report.verdict).toMatch(/^No schedule tried gives every bit, but every element is within/);
    }
  });

  test.each(PRESETS.filter(({ formats }) => formats.a.width < 64).map((unit) => [label(unit), unit]))(
    'on hard inputs: %s',
    (_, unit) => {
      const { formats } = unit;
      for (const k of [1, 3, 37]) {
        const batch = hardBatch(formats, k, 160, k);
        const [a, b, c, d] = [
          [formats.a, batch.a],
          [formats.b, batch.b],
          [formats.out, batch.c],
          [formats.out, evaluateBatch(unit, batch)],
        ].map(([format, words]) => decodeAll(format, words));
        const bound = boundFor([unit], k);
        const beyond = [...d.keys()].filter((row) => {
          const [x, y] = [a, b].map((values) => values.subarray(row * k, (row + 1) * k));
          const exact = roundedSum(FORMATS.fp64, x, y, c[row], 'rne');
          const total = x.reduce(
            (sum, value, i) => sum + boundingSize(formats.a, value) * boundingSize(formats.b, y[i]),
            Math.abs(c[row]),
          );
          const problem = { a: { rows: 1, cols: k, data: x }, b: { rows: k, cols: 1, data: y } };
          const flushed = flushesInputs(unit.model) ? finishNow(flushedProducts(problem, formats))(0, 0) : 0;
          return !isWithin(formats.out, d[row], exact, bound({ exact, total, factor: 1 }) + flushed);
        });
        expect(beyond).toEqual([]);
      }
    },
  );
});

describe.each([
  { model: 'h100', in: 'bf16', store: 'bf16' },
  { model: 'a100', in: 'fp16', store: 'fp16', splitK: 3, kTile: 64, reduce: 'serial' },
  { model: 'a100', in: 'tf32', inputRounding: 'rne' },
])('a planted bug in %j', (made) => {
  const SIDE = 64;
  const [a, b] = [normalMatrix(SIDE, 320, 1), normalMatrix(320, SIDE, 2)];
  const told = { in: made.in, ...NARROWED };
  const flip = ({ rows, cols, data }) => ({
    rows: cols,
    cols: rows,
    data: data.map((_, i) => data[(i % rows) * cols + Math.floor(i / rows)]),
  });

  test.each([
    ['at row 5, column 9', (row, col) => row === 5 && col === 9],
    ['in the last column', (_, col) => col === SIDE - 1],
    ['in a 16×8 tile: rows 16 to 31, columns 40 to 47', (row, col) => row >> 4 === 1 && col >> 3 === 5],
    ['in rows at a stride of 8, from 3 to 59', (row) => row % 8 === 3],
  ])('is found %s', async (pattern, isHit) => {
    const d = await product(a, b, made);
    const planted = [...d.data.keys()]
      .map((i) => ({ row: i >> 6, col: i % SIDE }))
      .filter(({ row, col }) => isHit(row, col));
    for (const { row, col } of planted) d.data[row * SIDE + col] = Math.round(d.data[row * SIDE + col]) + 3;
    const report = await match(a, b, d, told);
    expect(report).toMatchObject({ found: false, suspects: planted, diagnosis: { pattern } });
    expect(report.candidates[0].mismatches).toBe(planted.length);
  });

  const withoutTail = { ...a, data: a.data.map((value, i) => (i % 320 < 304 ? value : 0)) };
  test.each([
    ['the last 16 products of k are dropped', () => product(withoutTail, b, made), {}],
    ['B is read as if transposed', () => product(a, flip({ ...b, rows: SIDE, cols: 320 }), made), {}],
    ['D is transposed', async () => flip(await product(a, b, made)), {}],
    ['the scale α = 0.125 is missing', () => product(a, b, made), { scaleA: 0.5, scaleB: 0.25 }],
    ['a scale of about 4 is missing', () => product(a, b, { ...made, scaleA: 0.25 }), {}],
    ['the sign is wrong', () => product(a, b, { ...made, scaleA: -1 }), {}],
    ['C is left out', () => product(a, b, made), { c: normalMatrix(1, SIDE, 3, 4) }],
  ])('is named: %s', async (slip, make, options) => {
    const report = await match(a, b, await make(), { ...told, ...options });
    expect(report.diagnosis.slip).toContain(slip);
    expect(report.suspectCount).toBeGreaterThan(0.8 * SIDE * SIDE);
  });
});

describe('products as users have them', () => {
  const [a, b] = [normalMatrix(64, 512, 21), normalMatrix(512, 32, 22)];
  const torch = { model: 'a100', in: 'bf16', like: 'torch' };
  const told = { in: 'bf16', ...NARROWED };
  const changed = (matrix, change) => ({
    ...matrix,
    data: matrix.data.map((value, i) => change(value, Math.floor(i / matrix.cols), i % matrix.cols)),
  });
  const remarksOf = ({ remarks }) => remarks.join('\n');

  test('a stack that begins with padding is found', async () => {
    const stack = { ...changed(a, (value, row) => (row < 32 ? 0 : value)), rows: 32, batch: [2] };
    const integers = changed(b, Math.round);
    const d = await product(stack, integers, { model: 'a100', in: 'tf32', like: 'torch' });
    expect(await match(stack, integers, d, { in: 'tf32', ...NARROWED })).toMatchObject({ found: true });
  });

  test('the rounding is searched if only a later product needs any', async () => {
    const stack = {
      ...changed(a, (value, row) => (row < 32 ? Math.round(9 * value) : value)),
      rows: 32,
      batch: [2],
    };
    const integers = changed(b, (value) => Math.round(9 * value));
    const d = await product(stack, integers, { model: 'a100', in: 'tf32', like: 'torch' });
    expect(
      (await match(stack, integers, d, { in: 'tf32', model: 'a100', splitK: 1, ...NARROWED })).found,
    ).toBe(true);
  });

  test('a few tiles that are split, as in stream-K, are no suspects', async () => {
    const [whole, split] = [await product(a, b, torch), await product(a, b, { ...torch, splitK: 2 })];
    const d = changed(whole, (value, row, col) => (row < 56 ? value : split.data[row * 32 + col]));
    expect(await match(a, b, d, told)).toMatchObject({ found: false, suspects: [] });
    expect((await match(a, b, d, { ...told, reduce: 'fp32' })).suspectCount).toBeGreaterThan(0);
  });

  test('rows of padding identify no schedule, and loosen no bound', async () => {
    const padded = changed(a, (value, row) => (row < 4 ? value : 0));
    const report = await match(padded, b, await product(padded, b, { ...torch, splitK: 28, kTile: 1 }), told);
    expect(report).toMatchObject({ found: false, suspects: [] });
    expect(report.diagnosis.allowance).toContain('up to 64 partial sums');
    expect(remarksOf(report)).not.toContain('the worst order');
  });

  test('a bias that is added to the stored product gives no suspect', async () => {
    const c = changed(normalMatrix(1, 32, 23), (value) => Math.round(16 * value) / 4);
    const d = changed(await product(a, b, torch), (value, _, col) =>
      stored(FORMATS.bf16, value + c.data[col]),
    );
    const report = await match(a, b, d, { ...told, c, model: 'a100', splitK: 1 });
    expect(report).toMatchObject({ found: false, suspects: [] });
    expect(remarksOf(report)).toContain('before a bias is added');
  });

  test('a dropped tile that stored sums could hide is remarked on', async () => {
    const [x, y] = [normalMatrix(16, 4096, 24), normalMatrix(4096, 16, 25)];
    const d = await product(
      changed(x, (value, _, col) => (col >> 5 === 2 ? 0 : value)),
      y,
      torch,
    );
    const known = { ...told, model: 'a100', like: 'torch' };
    expect(remarksOf(await match(x, y, d, known))).toMatch(/\d+ elements are within the bound only if/);
    expect((await match(x, y, d, { ...known, reduce: 'fp32' })).suspectCount).toBeGreaterThan(128);
  });

  test.each([
    [{ model: 'fma', in: 'fp32' }, 'tf32', '--in fp32'],
    [{ model: 'a100', in: 'tf32' }, 'fp32', '--in tf32'],
    [{ model: 'l40s', in: 'fp16', out: 'fp16', promote: 64, store: 'fp32' }, 'fp16', '--out fp16'],
  ])('%j, taken as %s, points to %s', async (made, input, cure) => {
    const [x, y] = [normalMatrix(16, 128, 26), normalMatrix(128, 16, 27)];
    expect(remarksOf(await match(x, y, await product(x, y, made), { in: input, ...NARROWED }))).toContain(
      cure,
    );
  });

  test('a D of integers points to --bits', async () => {
    const d = await product(a, b, torch);
    const data = Uint16Array.from(new Uint32Array(d.data.buffer), (word) => word >>> 16);
    expect(remarksOf(await match(a, b, { ...d, data }, { ...told, splitK: 1 }))).toContain('give --bits');
  });

  test('an unwritten column is named, even under a loose bound', async () => {
    const [x, y] = [normalMatrix(16, 2048, 28), normalMatrix(2048, 16, 29)];
    const known = { model: 'h100', in: 'e4m3', like: 'torch', splitK: 1 };
    const d = changed(await product(x, y, known), (value, _, col) => (col === 15 ? 0 : value));
    expect((await match(x, y, d, known)).verdict).toMatch(/only 16, in the last column; they are zero/);
  });

  test('no order turns a NaN into Inf', async () => {
    const x = changed(a, (value, row, col) => (row + col === 0 ? Number.NaN : value));
    const d = changed(await product(x, b, torch), (value, row) => (row === 0 ? Infinity : value));
    expect((await match(x, b, d, { ...told, splitK: 1 })).suspectCount).toBe(32);
  });

  test('rivals that differ in the epilogue read differently', async () => {
    const c = changed(normalMatrix(1, 32, 23), () => 0);
    const { candidates } = await match(a, b, await product(a, b, torch), {
      ...told,
      c,
      model: 'a100',
      splitK: 1,
    });
    expect(new Set(candidates.map(({ description }) => description)).size).toBe(candidates.length);
    expect(candidates.length).toBeGreaterThan(1);
  });
});

test('a last bit that is flipped is a mismatch, and no suspect', async () => {
  const [a, b] = [normalMatrix(16, 256, 1), normalMatrix(256, 16, 2)];
  const d = await product(a, b, { model: 'a100', in: 'bf16', splitK: 4, kTile: 64 });
  new Uint32Array(d.data.buffer)[7] ^= 1;
  const report = await match(a, b, d, { in: 'bf16' });
  expect(report).toMatchObject({ found: false, suspects: [], diagnosis: { pattern: 'at row 0, column 7' } });
  expect(report.candidates[0]).toMatchObject({ model: 'a100', schedule: { splitK: 4 }, mismatches: 1 });
});

test.each([
  ['in rows 96 to 99 (the last 4) and in the last column', (row, col) => row >= 96 || col === 127],
  ['in columns 28 to 31 (the last 4) of every 32', (_, col) => col % 32 >= 28],
  ['on the diagonal', (row, col) => row === col],
  ['at a stride of 37 elements, in row order', (row, col) => (row * 128 + col) % 37 === 2],
  ['in 3 tiles of 16×32', (row, col) => row >> 4 < 3 && row >> 4 === col >> 5],
  ['all over D', (row, col) => (row * col) % 11 !== 3],
  ['scattered, with no pattern', (row, col) => (row * row * 31 + col * col * 17 + row * col) % 97 === 5],
])('marks are described as %s', (pattern, isMarked) => {
  const shape = { rows: 100, cols: 128 };
  const data = new Uint8Array(12800).map((_, i) => Number(isMarked(i >> 7, i % 128)));
  expect(describePattern({ ...shape, data }, shape)).toBe(pattern);
});

describe("on AMD's units", () => {
  const [a, b] = [normalMatrix(16, 384, 11), normalMatrix(384, 16, 12)];

  test.each([
    ['mi100', 'fp16'],
    ['mi210/legacy', 'bf16'],
    ['mi300', 'bf16'],
    ['mi355', 'e4m3'],
  ])('%s is found on %s', async (model, input) => {
    const d = await product(a, b, { model, in: input, splitK: 2, kTile: 64 });
    const { found, candidates } = await match(a, b, d, { in: input, ...NARROWED });
    expect(found).toBe(true);
    expect(candidates.map((candidate) => candidate.model)).toContain(model);
  });

  test('flushed inputs are no bug, and still hide none', async () => {
    const tiny = { ...a, data: a.data.map((value, i) => value * (i % 2 ? 2 ** -16 : 2 ** -4)) };
    const d = await product(tiny, b, { model: 'mi250', in: 'fp16', promote: 48 });
    const told = { model: 'mi250', in: 'fp16', ...NARROWED };
    expect(await match(tiny, b, d, told)).toMatchObject({ found: false, suspects: [] });
    d.data[37] += 1;
    expect((await match(tiny, b, d, told)).suspects).toEqual([{ row: 2, col: 5 }]);
  });
});
