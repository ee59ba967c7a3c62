// A large B under a thin A stays in its file. Nothing but the time and the memory may show that.
import { appendFileSync, mkdtempSync, rmSync, truncateSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { gemm, readMatrix, writeMatrix } from '../../../host/index.js';
import { LEAST_IN_FILE, STAYS_IN_FILE } from '../../../host/matrix/stored.js';
import { FORMATS } from '../../../src/arithmetic/formats/format.js';
import { FILE_VIEW } from '../../../src/data/matrix/given.js';
import { transposed, valuesOf } from '../../../src/data/matrix/matrix.js';
import { Mt19937 } from '../../../src/data/sampling/mt19937.js';
import { tcemu, tcemuJson } from '../../support/cli.js';

const random = new Mt19937(3);
const matrixOf = (rows, cols) => ({
  rows,
  cols,
  data: new Float64Array(rows * cols).map(
    () => (random.nextDouble() - 0.5) * 2 ** (9 - (random.next() % 20)),
  ),
});

const cwd = mkdtempSync(join(tmpdir(), 'tcemu-'));
afterAll(() => rmSync(cwd, { recursive: true }));
const [K, N] = [1030, 1027];
const weight = matrixOf(K, N);
weight.data[5] = Number.NaN;
weight.data[K * N - 1] = 1e39;
const saved = (name, matrix, format) => {
  writeMatrix(join(cwd, name), matrix, { format });
  return join(cwd, name);
};
const narrowed = (bits) => {
  const data = Float32Array.from(weight.data);
  const words = new Uint32Array(data.buffer);
  for (let i = 0; i < words.length; i++) words[i] &= -1 << (23 - bits);
  return { ...weight, data };
};
saved('f64.npy', weight);
saved('f32.npy', narrowed(23));
saved('bf16.safetensors', narrowed(FORMATS.bf16.fractionBits), 'bf16');
saved('f32.npz', narrowed(23));

const viewOf = async (path) => (await readMatrix(path, { [STAYS_IN_FILE]: true }))[FILE_VIEW];

test.each([
  ['f32.npy', true],
  ['f64.npy', true],
  ['bf16.safetensors', true],
  ['f32.npy[::-1]', false],
  // Its checksum has to be checked.
  ['f32.npz', false],
])('whether %s stays', async (name, stays) => {
  expect((await viewOf(join(cwd, name))) !== undefined).toBe(stays);
});

test.each([
  [{ rows: 2 ** 10, cols: LEAST_IN_FILE / 2 ** 10 }, true],
  [{ rows: 2 ** 10, cols: LEAST_IN_FILE / 2 ** 10 - 1 }, false],
  [{ rows: 2 ** 10, cols: LEAST_IN_FILE / 2 ** 10, batch: [2] }, false],
])('whether %j stays', async (shape, stays) => {
  const data = new Float32Array((shape.batch?.[0] ?? 1) * shape.rows * shape.cols);
  expect((await viewOf(saved('shaped.npy', { ...shape, data }))) !== undefined).toBe(stays);
});

test('any region has its values, either way round', async () => {
  const view = await viewOf(join(cwd, 'f64.npy'));
  for (const region of [
    { top: 3, left: 1000, rows: 5, cols: 27 },
    { top: 1020, left: 0, rows: 7, cols: N },
  ]) {
    expect(valuesOf(view, region)).toEqual(valuesOf(weight, region));
    expect(valuesOf(transposed(view), region)).toEqual(valuesOf(transposed(weight), region));
  }
});

describe('the command gives the D and the report of the library', () => {
  test.each([
    ['f32.npy', 1, { in: 'bf16' }, ''],
    ['f32.npy', 2, { in: 'e4m3', transposeB: true, against: 'mi300' }, '--transpose-b --against mi300'],
    ['f64.npy', 16, { in: 'fp16', referenceRows: 3 }, '--reference-rows 3'],
    ['bf16.safetensors', 1, { in: 'bf16' }, ''],
    ['bf16.safetensors', 3, { in: 'bf16', transposeB: true, like: 'torch' }, '--transpose-b --like torch'],
    [
      'bf16.safetensors',
      1,
      { in: 'tf32', transposeB: true, engine: 'scalar' },
      '--transpose-b --engine scalar',
    ],
  ])('%s under %i rows with %j', async (name, rows, options, flags) => {
    const a = matrixOf(rows, options.transposeB ? N : K);
    saved('a.npy', a);
    const command = `gemm a.npy ${name} --model h100 --in ${options.in} -o d.npy ${flags}`;
    const report = await tcemuJson(command.trim(), { cwd });
    const expected = await gemm(a, await readMatrix(join(cwd, name)), { model: 'h100', ...options });
    expect(expected.report.error.relative).toBeGreaterThan(0);
    expect({ ...report, seconds: 0 }).toEqual({ ...expected.report, seconds: 0 });
    expect([...(await readMatrix(join(cwd, 'd.npy'))).data]).toEqual([...expected.data]);
  });
});

test('a file that changes meanwhile is refused', async () => {
  const path = saved('changing.npy', weight);
  const b = await readMatrix(path, { [STAYS_IN_FILE]: true });
  appendFileSync(path, 'x');
  await expect(gemm(matrixOf(1, K), b, { model: 'h100', in: 'bf16' })).rejects.toThrow(
    /^[^ ]*changing.npy changed while it was read/,
  );
});

test('a cut file is refused before any work', async () => {
  truncateSync(saved('cut.npy', weight), 8 * K * N);
  saved('a.npy', matrixOf(1, K));
  expect(await tcemu('gemm a.npy cut.npy --model h100 --in bf16', { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('cut.npy: The file is cut or damaged'),
  });
});
