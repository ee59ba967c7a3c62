// Checks of an engine that users run: engines --check, and the spot checks of long products.
import { afterEach, describe, expect, test, vi } from 'vitest';
import { withEngine } from '../../host/engines/select.js';
import { checkEngine, gemm, gemmBits } from '../../host/index.js';
import { matrixFor } from '../../host/jobs/check/cases.js';
import { needsWebgpu } from '../support/engines.js';

afterEach(() => vi.restoreAllMocks());

const WASM = { engine: 'wasm', threads: 1 };

/** Runs `work` while the wasm engine flips the last bit of every element that it multiplies. */
function withSpoiltProducts(work) {
  return withEngine(WASM, undefined, (engine) => {
    const { multiply } = engine;
    vi.spyOn(engine, 'multiply').mockImplementation(async (...args) =>
      (await multiply(...args)).map((word) => word ^ 1),
    );
    return work();
  });
}

describe('checkEngine', () => {
  test('passes and times a sound engine', async () => {
    const report = await checkEngine(WASM);
    expect(report).toMatchObject({ version: 1, engine: 'wasm', passed: true });
    expect(report.timings.map(({ unit }) => unit)).toEqual(['samples', 'products', 'products']);
    for (const { perSecond } of report.timings) expect(perSecond).toBeGreaterThan(0);
    expect(report.text).toMatch(/^tcemu \S+ on Node .*\nwasm: .*\nAll \d+ tests give the reference's bits\./);
  });

  test('names each test that an engine fails, and times nothing', async () => {
    const { passed, tests, timings, text } = await withSpoiltProducts(() => checkEngine(WASM));
    expect([passed, timings]).toEqual([false, []]);
    for (const { name, fault } of tests) expect(fault === null, name).toBe(name.startsWith('sweep'));
    expect(text).toMatch(/tests FAILED:\n {2}gemm bf16/);
  });
});

describe('a long product', () => {
  const { a, b } = matrixFor('bf16', 'normal', 160, 256);
  const job = { model: 'h100', in: 'bf16', transposeB: true, reference: 'none', ...WASM };

  test.each([{}, { splitK: 3 }])('is spot-checked, under %o', async (schedule) => {
    await expect(withSpoiltProducts(() => gemmBits(a, b, { ...job, ...schedule }))).rejects.toMatchObject({
      name: 'EngineError',
      message: expect.stringMatching(/gave wrong bits at row \d+, column \d+/),
    });
  });

  test('is not, if asked', async () => {
    const sound = await gemmBits(a, b, job);
    expect((await withSpoiltProducts(() => gemmBits(a, b, { ...job, spotChecks: false }))).data).not.toEqual(
      sound.data,
    );
  });
});

describe('the error', () => {
  const grid = (rows, cols, seed) => ({
    rows,
    cols,
    data: Float64Array.from({ length: rows * cols }, (_, i) => Math.sin(seed + i * i)),
  });
  const [a, b, c] = [grid(300, 96, 1), grid(96, 270, 2), grid(300, 270, 3)];
  const job = { model: 'a100', against: 'h100', in: 'bf16', c, engine: 'wasm' };

  test('is estimated from some rows, and the report says so', async () => {
    const whole = (await gemm(a, b, job)).report;
    const part = (await gemm(a, b, { ...job, referenceRows: 30 })).report;
    expect([whole.referenceRows, part.referenceRows]).toEqual([undefined, 30]);
    for (const [estimate, { relative, largest }] of [
      [part.error, whole.error],
      [part.comparisons[0].error, whole.comparisons[0].error],
    ]) {
      expect(estimate.relative).not.toBe(relative);
      expect(estimate.relative / relative).toBeCloseTo(1, 1);
      expect(estimate.largest).toBeLessThanOrEqual(largest);
    }
  });

  test('is estimated from each product of a stack, with its own scales', async () => {
    const stack = { ...a, rows: 100, batch: [3] };
    const options = { model: 'h100', in: 'e4m3', scaleA: grid(100, 1, 4), reference: 'rounded' };
    const { error } = (await gemm(stack, b, { ...options, referenceRows: 10 })).report;
    // A row held to another row's reference would be out by about its own size.
    expect(error.relative).toBeGreaterThan(0);
    expect(error.relative).toBeLessThan(1e-3);
  });

  test('is no estimate when the rows are all there are', async () => {
    const { report } = await gemm(a, b, { ...job, referenceRows: 300 });
    expect(report).not.toHaveProperty('referenceRows');
    expect(report.error).toEqual((await gemm(a, b, job)).report.error);
  });

  test.each([
    [{ referenceRows: 0 }, 'referenceRows'],
    [{ referenceRows: 4, reference: 'none' }, 'turns off'],
  ])('refuses %o', (options, cause) => expect(gemm(a, b, { ...job, ...options })).rejects.toThrow(cause));
});

test.runIf(await needsWebgpu())(
  'the reference made beside a GPU gives the figures of one made after',
  async () => {
    const { a, b } = matrixFor('bf16', 'normal', 300, 32);
    const job = { model: 'h100', in: 'bf16', transposeB: true };
    const [beside, after] = await Promise.all(
      ['webgpu', 'wasm'].map((engine) => gemmBits(a, b, { ...job, engine })),
    );
    expect(beside.report.error).toEqual(after.report.error);
  },
);
