import { expect, it } from 'vitest';
import { gemm } from '../../../host/index.js';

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
