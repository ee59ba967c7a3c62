// The guards of the SIMD kernels that work in f64 lanes.
import { describe, expect, test } from 'vitest';
import { unit } from '../support/units.js';
import { ALMOST_TWO, allAt, always, anyAt, checkTile, span } from './wasm-tiles.js';

function generalBlocks() {
  test.each([
    ['h100', 'bf16', 'fp32'],
    ['custom,extraBits=8', 'tf32', 'fp32'],
    ['custom,extraBits=2,subnormalOutputs=flush', 'bf16', 'fp32'],
    ['custom,extraBits=-8,subnormalOutputs=flush', 'fp16', 'fp16'],
  ])('the least top exponent for rounding by a mask: %s on %s', async (model, input, output) => {
    const each = unit(`${model},rounding=rz`, input, output);
    const { minExp } = each.formats.out;
    for (const top of span(minExp - 2, minExp + (output === 'fp16' ? 20 : 35))) {
      // Two products at the top cancel, and leave a third that is subnormal.
      const [left, right] = [Math.floor(top / 2), Math.ceil(top / 2)];
      const a = (i) => (i < 2 ? 2 ** left : anyAt(Math.floor(minExp / 2) - 1));
      const b = (i) => (i < 2 ? (1 - 2 * i) * 2 ** right : anyAt(Math.ceil(minExp / 2) - 1));
      await checkTile(each, 3, a, b);
    }
  });

  test.each([
    ['tf32', 'fp32'],
    ['fp16', 'fp16'],
  ])('the greatest top exponent for rounding by a mask: %s to %s', async (input, output) => {
    // The most that a block can add up to. The next one would bring a sum that was left finite back into the range.
    const each = unit('custom,blockSize=64,rounding=rz', input, output);
    for (const top of span(each.formats.out.maxExp - 11, each.formats.out.maxExp)) {
      const a = (i) => (i < 64 ? 1 : -1) * ALMOST_TWO * 2 ** Math.floor(top / 2);
      const b = () => ALMOST_TWO * 2 ** Math.ceil(top / 2);
      const c = () => ALMOST_TWO * 2 ** top;
      expect(await checkTile(each, 128, a, b, c, 1, 8)).toBe(0);
    }
  });

  test('the least products are not taken for zeros, nor the greatest for Inf', async () => {
    const each = unit('custom,blockSize=4,extraBits=-12', 'bf16');
    await checkTile(each, 4, allAt(-126), allAt(-126));
    await checkTile(each, 4, allAt(-70), allAt(-70));
    await checkTile(each, 4, always(0), allAt(127));
    // What is left after the first two cancel is below the grid.
    const b = (i) => (i < 2 ? (1 - 2 * i) * 2 ** 127 : anyAt(-3));
    await checkTile(each, 4, always(2 ** 127), b);
    await checkTile(each, 4, always(Infinity), allAt(0));
  });
}

function referenceModels() {
  // 1 + 2^-24 + 2^-70 is just above a tie, but on it in binary64. It takes a product of more than 24 bits.
  test.each(['fp32', 'tf32'])('fma on %s, where rounding twice would meet a tie', async (input) => {
    const each = unit('fma', input);
    const ulp = 2 ** -each.formats.a.fractionBits;
    await checkTile(each, 1, always(1 + ulp), always(-(1 - ulp) * 2 ** -24), always(1 + 3 * 2 ** -23));
  });

  test.each(['rz', 'ru', 'rd'])('fma to %s, with a product that binary64 would lose', async (rounding) => {
    const each = unit(`fma,rounding=${rounding}`, 'bf16');
    await checkTile(each, 1, allAt(-40), allAt(-40), allAt(0));
  });

  test.each([4, 64, 1000])('exact, where the plain sum of %i terms errs the most', async (k) => {
    const each = unit('exact', 'fp32');
    // The sum starts below a tie, and a plain sum loses each later term, which is just under half its ulp.
    for (const share of [0.25, 0.45, 0.55, 1, 1.5]) {
      const start = [2 ** -24, -Math.ceil(share * (k - 2)) * 2 ** -52];
      await checkTile(each, k, (i) => start[i] ?? 0.999 * 2 ** -53, always(1), always(1), 1, 8);
    }
  });

  test.each([Infinity, -Infinity, Number.NaN])('exact, with %f in every lane', async (value) => {
    const each = unit('exact,rounding=rz', 'bf16');
    await checkTile(each, 3, (i) => (i === 1 ? value : 1), allAt(0));
  });
}

export function f64Guards() {
  describe('guards of blocks in f64 lanes', generalBlocks);
  describe('guards of fma and exact', referenceModels);
}
