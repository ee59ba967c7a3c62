// The guards of the SIMD kernels that multiply matrices in f32 lanes.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { ALL_FORMATS, label, PRESETS, unit } from '../support/units.js';
import { ALMOST_TWO, allAt, always, anyAt, check, checkTile, random, span, tileOf } from './wasm-tiles.js';

function floatRanges() {
  const units = [unit('h100', 'bf16'), unit('a100', 'tf32'), unit('custom,extraBits=-16', 'bf16')];
  describe.each(units.map((each) => [label(each), each]))('%s', (_, each) => {
    test.each([
      [-48, -48, 21],
      [-49, -48, 0],
      [-48, -49, 0],
      [31, 31, 21],
    ])('operands at 2^%i and 2^%i', async (a, b, inFloats) => {
      expect(await checkTile(each, 21, allAt(a), allAt(b))).toBe(inFloats);
    });

    test.each([
      [31, 21],
      [32, 0],
    ])('zero times 2^%i, beside the least products', async (exp, inFloats) => {
      const zeros = (i) => (i % 2 ? 0 : anyAt(-48));
      const large = (i) => anyAt(i % 2 ? exp : -48);
      expect(await checkTile(each, 21, zeros, large)).toBe(inFloats);
      expect(await checkTile(each, 21, large, zeros)).toBe(inFloats);
    });

    test.each([
      [-96, 5],
      [-97, 0],
      [111, 5],
      [112, 0],
    ])('c at 2^%i', async (exp, inFloats) => {
      for (const a of [always(0), allAt(-48)])
        expect(await checkTile(each, 5, a, allAt(-48), allAt(exp))).toBe(inFloats);
    });
  });

  test.each([111, 112])('a short sum with c at 2^%i', async (exp) => {
    const each = unit('custom,extraBits=-16', 'e4m3');
    await checkTile(each, 5, allAt(0), allAt(0), allAt(exp));
  });

  test.each(['fp16', 'bf16', 'tf32', 'e4m3', 'e5m2'])(
    'a special last word of %s hands over',
    async (input) => {
      const each = unit('h100', input);
      const largest = Math.min(each.formats.a.maxValue, ALMOST_TWO * 2 ** 31);
      const last = (value, lane) => (i, at) => (i === 130 && at === lane ? value : anyAt(0));
      const plain = () => anyAt(0);
      for (const value of [largest, Number.NaN, ...(each.formats.a.hasInf ? [-Infinity] : [])]) {
        const fits = value === largest;
        expect(await checkTile(each, 131, last(value, 2), plain, plain, 3, 7)).toBe(fits ? 131 : 0);
        expect(await checkTile(each, 131, plain, last(value, 6), plain, 3, 7)).toBe(fits ? 131 : 128);
      }
    },
  );

  test('fp16 sums overflow, underflow and carry specials in f32 lanes', async () => {
    for (const each of [unit('h100', 'fp16', 'fp16'), unit('h100/mma.sync', 'e5m2', 'fp16')]) {
      const c = (col) => [Infinity, -Infinity, Number.NaN, -0, 65504][col] ?? anyAt(col - 30);
      for (const exp of [-14, -12, -9, -7, 0, 6, 7, 15])
        expect(await checkTile(each, 40, allAt(exp), allAt(exp), c)).toBe(40);
    }
  });
}

function floatModels() {
  test.each([
    ['extraBits=5', 'fp32', true],
    ['extraBits=6', 'fp32', false],
    ['minExponent=64', 'fp32', true],
    ['minExponent=65', 'fp16', false],
    ['blockSize=6', 'fp32', true],
    ['blockSize=7', 'fp32', false],
    ['blockSize=32,interleave=true', 'fp32', true],
    ['blockSize=34,interleave=true', 'fp32', false],
    ['products=normalised', 'fp32', false],
    ['alignRounding=rne', 'fp32', false],
    ['rounding=rne', 'fp32', false],
    ['subnormalOutputs=flush', 'fp32', true],
    ['rounding=rne', 'fp16', true],
    ['rounding=rz', 'fp16', false],
    ['rounding=rne,subnormalOutputs=flush', 'fp16', false],
  ])('%s to %s', async (settings, output, fits) => {
    const each = unit(`custom,${settings}`, 'fp16', output);
    const operand = () => anyAt(-8 - Math.floor(6 * random()));
    expect(await checkTile(each, 70, operand, operand)).toBe(fits ? 70 : 0);
  });

  // Sums on either side of 2^22 steps of the grid, where a short one ends, and of 2^31, where an i32 does.
  test.each([
    ...[-10, -9, -8, -7].flatMap((bits) => [30, 32, 62, 64].map((size) => ['e5m2', size, bits])),
    ...[1, 2, 3, 5].flatMap((bits) => [2, 8, 14, 16, 18, 32, 64].map((size) => ['fp16', size, bits])),
  ])('the largest sums of %s, %i to a block, with %i extra bits', async (input, size, bits) => {
    const each = unit(`custom,blockSize=${size},extraBits=${bits}`, input);
    const a = (_, row) => (row % 2 ? -ALMOST_TWO : ALMOST_TWO);
    for (const c of [always(0), always(ALMOST_TWO), allAt(0), allAt(-4)])
      expect(await checkTile(each, size, a, always(ALMOST_TWO), c, 2, 16)).toBe(size);
  });

  // A short sum needs the bits of a product and F to come to 21 at most. x·y is as near below 1 as a product gets.
  test.each([
    ...span(-11, -5).map((bits) => ['e4m3', bits, 9 / 8, 14 / 16]),
    ...span(-16, -13).map((bits) => ['bf16', bits, 151 / 128, 217 / 256]),
  ])('products of %s just below a step of the grid, with %i extra bits', async (input, bits, x, y) => {
    const each = unit(`custom,blockSize=4,extraBits=${bits}`, input);
    const grid = 2 ** (16 - 23 - bits);
    // The first product cancels c, and so sets the grid. The second makes the sum odd, which shows a tie.
    const a = (i, row) => [2 ** 8, grid, (row % 2 ? -x : x) * grid][i];
    const b = (i) => [-(2 ** 8), 1, y][i];
    const c = () => 2 ** 16;
    expect(await checkTile(each, 3, a, b, c)).toBe(3);
  });

  test.each(
    PRESETS.filter(({ model }) => model.kind === 'block' && model.products !== 'normalised').map((each) => [
      label(each),
      each,
    ]),
  )('%s runs in f32 lanes', async (_, each) => {
    const operand = () => (random() < 0.2 ? 0 : anyAt(1 - Math.floor(9 * random())));
    expect(await checkTile(each, 70, operand, operand, operand, 2, 19)).toBe(70);
  });

  test('any model that fits, on any shape', async () => {
    const settings = fc.record({
      blockSize: fc.integer({ min: 1, max: 16 }).map((pairs) => 2 * pairs),
      extraBits: fc.integer({ min: -16, max: 5 }),
      minExponent: fc.oneof(fc.constant('none'), fc.integer({ min: -30, max: 8 })),
      addC: fc.constantFrom('early', 'late'),
      interleave: fc.boolean(),
      subnormalInputs: fc.constantFrom('keep', 'flush'),
      widenInputs: fc.boolean(),
    });
    const formats = fc.constantFrom(...ALL_FORMATS.filter(({ a }) => a.fractionBits <= 10));
    const sizes = fc.tuple(...[3, 85, 140].map((max) => fc.integer({ min: 1, max })));
    const property = fc.asyncProperty(
      settings,
      formats,
      sizes,
      fc.nat(40),
      async (given, { a, b, out }, [rows, cols, k], spread) => {
        const text = Object.entries(given).map((pair) => pair.join('='));
        const each = unit(
          `custom,${text},rounding=${out.width === 16 ? 'rne' : 'rz'}`,
          `${a.name},${b.name}`,
          out.name,
        );
        const within =
          ({ maxExp }) =>
          () =>
            anyAt(Math.min(maxExp - 1, 4) - Math.floor(spread * random()));
        const tile = tileOf(each, k, within(a), within(b), within(out), rows, cols);
        expect(await check(each, tile)).toBe(a.isFnuz ? 0 : k);
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 150, unbiased: true });
  });
}

export function f32Guards() {
  describe('the numbers that f32 lanes take', floatRanges);
  describe('the models that f32 lanes take', floatModels);
}
