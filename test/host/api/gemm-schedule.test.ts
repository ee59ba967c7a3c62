import { expect, it } from 'vitest';
import { gemm } from '../../../host/index.js';
import { FORMATS } from '../../../src/arithmetic/formats/format.js';
import { roundTo } from '../../../src/arithmetic/formats/round.js';
import { fusedMultiplyAdd } from '../../../src/arithmetic/reference/fused.js';
import { byElement, randomRows } from './gemm-support.js';

const pieces = (list, length) =>
  Array.from({ length: Math.ceil(list.length / length) }, (_, i) => list.slice(i * length, (i + 1) * length));

/** One element, as docs/gemm.md describes it. */
function scheduledElement({ promote, splitK = 1, epilogue, alpha, beta, out }) {
  const wide = out === 'fp64' ? FORMATS.fp64 : FORMATS.fp32;
  const round = (value) => roundTo(wide, value, 'rne');
  return (dot, row, column, c) => {
    const [partsA, partsB] = [row, column].map((list) => pieces(list, Math.ceil(row.length / splitK)));
    const sums = partsA.map((a, part) => {
      const start = part === 0 && !epilogue ? c : 0;
      if (!promote) return dot(a, partsB[part], start);
      const runsB = pieces(partsB[part], promote);
      return pieces(a, promote).reduce((sum, run, i) => round(sum + dot(run, runsB[i], 0)), start);
    });
    const total = sums.reduce((sum, part) => round(sum + part));
    const d = epilogue ? fusedMultiplyAdd(wide, round(alpha), total, round(round(beta) * c), 'rne') : total;
    return roundTo(FORMATS[out], d, 'rne');
  };
}

const UNITS = [
  { model: 'h100', in: 'e4m3', out: 'fp32' },
  { model: 'a100', in: 'fp16', out: 'fp16' },
  { model: 'exact', in: 'bf16', out: 'fp32' },
  { model: 'a100', in: 'fp64', out: 'fp64' },
];
const SCHEDULES = [
  { promote: 128 },
  { promote: 5 },
  { splitK: 4 },
  { splitK: 1000 },
  { epilogue: true },
  { promote: 32, splitK: 3, epilogue: true },
];

it.each(UNITS.flatMap((unit) => SCHEDULES.map((schedule) => ({ ...unit, ...schedule }))))(
  'follows the recipe for %j',
  async (setup) => {
    const [a, b] = [randomRows(4, 301, 1), randomRows(301, 3, 2)];
    const options = { ...setup, c: randomRows(4, 3, 3), alpha: 0.7, beta: -1.3 };
    expect([...(await gemm(a, b, options)).data]).toEqual(
      byElement(a, b, options, scheduledElement(options)),
    );
  },
);

it("recovers with promotion what Hopper's fp8 accumulator drops", async () => {
  const a = [[256, ...Array(255).fill(2 ** -6)]];
  const b = a[0].map(() => [1]);
  const sumWith = async (schedule) => (await gemm(a, b, { model: 'h100', in: 'e4m3', ...schedule })).data[0];
  expect([await sumWith({}), await sumWith({ promote: 128 })]).toEqual([256, 258]);
});

it('rounds the epilogue once where binary64 would land on a tie', async () => {
  // α·sum is 2^-24 (1 − 2^-46): just under half the spacing above c.
  const [a, c] = [[[1, -(2 ** -23)]], [[1 + 2 ** -23]]];
  const options = { model: 'exact', in: 'bf16', epilogue: true, alpha: 2 ** -24 * (1 + 2 ** -23), c };
  expect((await gemm(a, [[1], [1]], options)).data[0]).toBe(1 + 2 ** -23);
});

it('keeps α out of the input format in an epilogue', async () => {
  const options = { model: 'h100', in: 'e4m3', alpha: 1000 };
  expect((await gemm([[2]], [[1]], options)).data[0]).toBe(448);
  expect((await gemm([[2]], [[1]], { ...options, epilogue: true })).data[0]).toBe(2000);
});
