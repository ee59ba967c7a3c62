// Products whose results are known from libraries on real GPUs, and small ones that show one option each.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readMatrix } from '../../host/index.js';
import { dataFolder } from '../support/needs.js';

const folder = join(dataFolder, 'libraries');

export function libraryProducts() {
  if (!existsSync(dataFolder)) return [];
  const lines = readFileSync(join(folder, 'jobs.jsonl'), 'utf8').trim().split('\n');
  return lines.map((line) => {
    const { file, sha256, source, ...options } = JSON.parse(line);
    const given = Object.entries(options).filter(([, value]) => value !== null);
    return { file, path: join(folder, file), options: { ...Object.fromEntries(given), transposeB: true } };
  });
}

/** Bit patterns, for as many of the last rows of D as `products` scalar products allow. */
export async function readProduct({ path }, products = Infinity) {
  const [a, b, d] = await Promise.all(['a', 'b', 'd'].map((name) => readMatrix(`${path}:${name}`)));
  const rows = Math.min(a.rows, Math.ceil(products / b.data.length));
  const band = ({ cols, data }) => ({ rows, cols, data: data.subarray(-rows * cols) });
  return { a: band(a), b, d: band(d).data };
}

const times = (count, value) => Array(count).fill(value);
const column = (values) => values.map((value) => [value]);
const square = [
  [1.1111111, 2.2222222],
  [3.3333333, 4.4444444],
];
const counting = [
  [1, 2],
  [3, 4],
];
const withEach = (a, b, shared, ...cases) =>
  cases.map(([options, ...d]) => ({ a, b, options: { ...shared, ...options }, d }));

export const SMALL_INPUTS = [
  // What JAX printed on an A100.
  ...withEach(square, square, { model: 'a100', in: 'tf32', transposeB: true }, [
    { inputRounding: 'rne' },
    6.175251,
    13.585552,
    13.585552,
    30.876255,
  ]),
  ...withEach([square[0]], [square[0]], { model: 'a100', in: 'tf32', transposeB: true }, [{}, 6.164403]),
  ...withEach(
    [times(64, 1)],
    column([2048, ...times(15, 0), 1, ...times(15, 0), 1, ...times(31, 0)]),
    { model: 'a100', in: 'fp16' },
    [{ store: 'fp16' }, 2050],
    [{ out: 'fp16' }, 2048],
  ),
  ...withEach(
    [[256, ...times(191, 0), ...times(64, 2 ** -6), ...times(128, 0)]],
    column(times(384, 1)),
    { model: 'h100', in: 'e4m3', splitK: 2 },
    [{ kTile: 128 }, 256],
    [{}, 257],
  ),
  ...withEach(
    [[2048, 1, ...times(30, 0), 1, ...times(31, 0)]],
    column(times(64, 1)),
    { model: 'v100', in: 'fp16', splitK: 2, store: 'fp16' },
    [{ reduce: 'serial' }, 2048],
    [{ reduce: 'fp32' }, 2050],
  ),
  ...withEach(counting, counting, { model: 'a100', in: 'bf16' }, [
    { c: [[0.5, 0.25]] },
    7.5,
    10.25,
    15.5,
    22.25,
  ]),
  ...withEach(
    [
      counting,
      [
        [0, 1],
        [1, 0],
      ],
    ],
    [counting, counting],
    { model: 'a100', in: 'fp16' },
    [{}, 7, 10, 15, 22, 3, 4, 1, 2],
  ),
];
