import { describe, expect, it } from 'vitest';
import { gemm } from '../../host/api/gemm.js';
import { matrixBytes, readMatrix } from '../../host/api/matrix.js';
import { scalarEngine } from '../../host/engines/scalar.js';
import { measureErrors } from '../../host/jobs/gemm/errors.js';
import { Multiplier } from '../../host/jobs/gemm/multiplier.js';
import { THIN_SIDE } from '../../host/jobs/gemm/reference.js';
import { KEEPS_WORDS } from '../../host/matrix/stored.js';
import { FORMATS } from '../../src/arithmetic/formats/format.js';
import { quantise } from '../../src/arithmetic/formats/quantise.js';
import { decode } from '../../src/arithmetic/formats/words.js';
import { Mt19937 } from '../../src/data/sampling/mt19937.js';

const random = new Mt19937(11);
/** Sizes that differ widely make every change of order show. */
const valuesOf = (length) =>
  Float64Array.from({ length }, () => (random.nextDouble() - 0.5) * 2 ** (8 - (random.next() % 40)));

const STORES = [
  (data) => ({ data }),
  (data) => ({ data: Float32Array.from(data) }),
  (data) => ({ data: Int16Array.from(data) }),
  ...[FORMATS.bf16, FORMATS.e4m3, FORMATS.fp64].map((format) => (data) => ({
    format,
    data: quantise(format, data).words,
  })),
];

async function expectSameErrors(problem) {
  const [rows, cols] = [problem.a.rows, problem.b.cols];
  const d = { rows, cols, data: new Float64Array(rows * cols) };
  const errorsOn = (engine) =>
    measureErrors(
      new Multiplier(scalarEngine, { engine }, 1),
      [{ alpha: 1, beta: 1, ...problem }],
      Promise.resolve([d]),
    );
  const expected = await errorsOn('scalar');
  expect(expected.results[0].normwise).toBeGreaterThan(0);
  expect(await errorsOn('wasm')).toEqual(expected);
}

describe('the reference and the norms, read as stored', () => {
  it.each([
    [1, 1030, 70],
    [70, 1030, 1],
    [3, 37, 1100],
    [1100, 37, 2],
    [1, 2100, 1],
    [2, 1100, 1030],
    [THIN_SIDE, 67, 21],
    [THIN_SIDE + 1, 67, 21],
  ])('keep every bit of the errors of %i×%i×%i', async (m, k, n) => {
    const [a, b] = [valuesOf(m * k), valuesOf(k * n)];
    for (const store of STORES) {
      const [storedA, storedB] = [store(a), store(b)];
      for (const byColumns of [false, true])
        await expectSameErrors({
          a: { rows: m, cols: k, byColumns, ...storedA },
          b: { rows: k, cols: n, byColumns, ...storedB },
        });
    }
  });

  it('leave Inf and NaN out of the norms', async () => {
    const b = { rows: 40, cols: 50, data: valuesOf(2000).fill(Infinity, 7, 8).fill(Number.NaN, 60, 61) };
    await expectSameErrors({ a: { rows: 1, cols: 40, data: valuesOf(40) }, b });
  });

  it('are not used where there are scales', async () => {
    const [a, b] = [
      { rows: 1, cols: 64, data: valuesOf(64) },
      { rows: 64, cols: 20, data: valuesOf(1280) },
    ];
    const scaleB = { rows: 1, cols: 20, data: new Float64Array(20).map((_, i) => i + 2) };
    const errorOn = async (engine) =>
      (await gemm(a, b, { model: 'h100', in: 'e4m3', scaleB, engine })).report.error;
    expect(await errorOn('wasm')).toEqual(await errorOn('scalar'));
  });
});

describe("a file's words", () => {
  it.each(['bf16', 'fp16', 'e4m3'])('give the product that their %s values give', async (format) => {
    const weight = { rows: 30, cols: 40, data: valuesOf(1200) };
    const name = 'w.safetensors';
    const { words } = quantise(FORMATS[format], weight.data);
    const data = Array.from(words, (word) => decode(FORMATS[format], word));
    const file = { name: `${name}[::-1,2:]`, bytes: matrixBytes(name, { ...weight, data }, { format }) };
    const [kept, values] = [await readMatrix(file, { [KEEPS_WORDS]: true }), await readMatrix(file)];
    expect([kept.data.constructor, values.data.constructor]).toEqual([words.constructor, Float32Array]);
    for (const options of [{ in: format }, { in: 'e5m2' }, { in: format, alpha: 0.3 }]) {
      const productOf = async (matrix) => {
        const d = await gemm(matrix, matrix, { model: 'h100', transposeB: true, ...options });
        return { ...d, report: { ...d.report, seconds: 0 } };
      };
      expect(await productOf(kept)).toEqual(await productOf(values));
    }
  });
});
