// A sparse product is its inner products, each closed up.
import { describe, expect, test } from 'vitest';
import { dot, explain, gemm, match } from '../../../host/index.js';
import { randomRows } from './gemm-support.js';

/** Keeps half of each pattern, at places that differ from row to row. */
const thinned = (rows, cell = 1, cells = 4) =>
  rows.map((row, i) =>
    row.map((value, at) =>
      (Math.floor(at / cell) + i * Math.floor(at / (cell * cells) + 1)) % cells < cells / 2 ? value : 0,
    ),
  );
const column = (b, j) => b.map((row) => row[j]);

describe.each([
  { model: 'a100', in: 'fp16', k: 70 },
  { model: 'b200', in: 'tf32', k: 33, cells: 2 },
  { model: 'b200', in: 'e4m3', k: 256 },
])('%o', ({ k, cells, ...unit }) => {
  const [a, b, c] = [thinned(randomRows(5, k, 1), 1, cells), randomRows(k, 7, 2), randomRows(5, 7, 3)];
  const job = { ...unit, sparse: true };
  const elements = (each) =>
    a.flatMap((row, i) => b[0].map((_, j) => each(row, column(b, j), Math.fround(c[i][j]))));

  test.each(['scalar', 'wasm'])('equals its inner products on %s', async (engine) => {
    const { data } = await gemm(a, b, { ...job, c, engine });
    expect([...data]).toEqual(elements((x, y, z) => dot(x, y, z, job)));
  });

  test('counts a schedule in positions', async () => {
    const { data } = await gemm(a, b, { ...job, c, promote: 16 });
    const promoted = (x, y, z) => {
      let sum = z;
      for (let at = 0; at < k; at += 16)
        sum = Math.fround(sum + dot(x.slice(at, at + 16), y.slice(at, at + 16), 0, job));
      return sum;
    };
    expect([...data]).toEqual(elements(promoted));
  });
});

const [a, b] = [thinned(randomRows(12, 512, 4)), randomRows(512, 16, 5)];
const job = { model: 'a100', in: 'bf16', sparse: true };

test('is not the dense product with zeros in place', async () => {
  expect((await gemm(a, b, job)).data).not.toEqual((await gemm(a, b, { ...job, sparse: false })).data);
});

test('gives an example that dot reproduces', async () => {
  const [{ example, worst }] = (await gemm(a, b, { ...job, against: 'b200', example: true })).report
    .comparisons;
  const bits = (words) => words.map((hex) => `0x${hex}`);
  const again = explain(bits(example.a), bits(example.b), 0, { ...job, against: 'b200', kept: example.kept });
  expect([again.d, again.other]).toEqual([worst.d, worst.other]);
});

test('is found by match, with its split', async () => {
  const d = await gemm(a, b, { ...job, splitK: 3, kTile: 64 });
  const { found, candidates } = await match(a, b, d, { in: 'bf16', sparse: true });
  expect(found).toBe(true);
  expect(candidates[0]).toMatchObject({ model: 'a100', schedule: { splitK: 3 } });
  expect(candidates[0].arguments).toContain('--sparse');
});

test.each([
  [a.with(3, a[3].with(8, 1).with(9, 1).with(10, 1)), {}, 'not sparse at row 3, columns 8 to 11'],
  [a, { promote: 6 }, 'Each 4 positions make a sparse pattern'],
  [a, { splitK: 2, kTile: 2 }, 'multiples of 4'],
])('refuses case %#', (rows, options, cause) =>
  expect(gemm(rows, b, { ...job, ...options })).rejects.toThrow(cause),
);
