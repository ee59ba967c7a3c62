// The guards that AMD's kinds and formats bring to the SIMD kernels. As in wasm-tiles.ts, all lanes lie on one side.
import { describe, expect, test } from 'vitest';
import { unit } from '../support/units.js';
import { expectReferenceTally } from './sweep-guards.js';
import { check, tileOf } from './wasm-tiles.js';

/** The same inner product in every lane. */
function checkTerms(each, pairs, c) {
  const operand = (side) => (i) => pairs[i][side];
  return check(
    each,
    tileOf(each, pairs.length, operand(0), operand(1), () => c, 1, 8),
  );
}

function kinds() {
  // In both, one last bit breaks a tie. A plain sum is taken up to 48 bits below the top, and loses it from 53.
  test.each([48, 49, 53, 56])('fused: the last bit of a product, %i bits down', async (depth) => {
    const scale = 2 ** (30 + 20 - depth);
    const pairs = [
      [8, 8],
      [1 + 2 ** -10, (1 + 2 ** -10) * scale],
      [-(1 + 2 ** -9), scale],
    ];
    await checkTerms(unit('mi100', 'fp16'), pairs, 2 ** 30);
  });

  test.each([48, 49, 53, 56])('fused: the last bit of c, %i bits down', async (depth) => {
    const scale = 2 ** (30 + 23 - depth);
    const pairs = [
      [2 ** 15, 2 ** 15],
      [8, 8],
      [-1, scale],
    ];
    await checkTerms(unit('mi100', 'fp16'), pairs, (1 + 2 ** -23) * scale);
  });

  test.each([126, 127, 128])('staged: products of exponent %i that cancel', async (exp) => {
    const b = 1.5 * 2 ** (exp - 64);
    await checkTerms(
      unit('mi300', 'bf16'),
      [
        [1.5 * 2 ** 64, b],
        [-(2 ** 64), b],
      ],
      0,
    );
  });

  test.each(['e5m2fnuz', 'fp16'])('staged: a c far below products of %s', async (input) => {
    for (const exp of [-24, -25, -26]) await checkTerms(unit('mi300', input), [[1, 1]], -(2 ** exp));
  });

  test('tree: a last sum that is flushed keeps its sign, and an earlier one does not', async () => {
    const least = [2 ** -63, 2 ** -63];
    for (const pairs of [[least], [least, [0, 0], [-0, 1]]])
      await checkTerms(unit('mi250/legacy', 'bf16'), pairs, -1.5 * 2 ** -126);
  });
}

function sweeps() {
  // From 2^10 up, no fp16 draw is subnormal.
  test.each(['a', 'b'])('tree shares the draws while no %s is subnormal', async (operand) => {
    for (const exp of [10, 9, -10]) {
      const bounds = { a: 2 ** 10, b: 2 ** 10, [operand]: 2 ** exp };
      await expectReferenceTally({
        model: 'h100',
        against: ['mi250', 'a100', 'mi300'],
        in: 'fp16',
        bounds,
        k: 5,
      });
    }
  });

  test.each([
    { in: 'bf16', bounds: { a: 2 ** -124, b: 2 ** 100, c: 0 } },
    { in: 'bf16', ensemble: 'bits', k: 1, samples: 2048 },
    { in: 'fp16', generator: 'mt19937', bounds: { a: 2 ** -10, b: 2 ** 10 } },
  ])('tree flushes other draws: %j', (options) =>
    expectReferenceTally({ model: 'mi100', against: 'mi250', k: 3, ...options }),
  );

  test.each([
    { model: 'mi100', against: ['h100', 'mi250', 'mi300'], in: 'bf16', k: 64 },
    { model: 'mi100', against: ['h100', 'mi250', 'mi300'], in: 'bf16', k: 65 },
    { model: 'mi300', against: ['mi100'], in: 'bf16', k: 7 },
    { model: 'h100', against: ['mi300', 'fma'], in: 'tf32', k: 7 },
    {
      model: 'h100',
      against: ['mi355'],
      in: 'e5m2,e4m3',
      k: 3,
      bounds: { a: 2 ** 10, b: 2 ** -8, c: 2 ** -8 },
    },
    { model: 'custom', against: ['mi300'], in: 'e4m3fnuz', k: 19, bounds: { a: 2 ** -7, b: 128, c: 1 } },
  ])('with and without the draws in f32: %j', (options) =>
    expectReferenceTally({ samples: 100, ...options }),
  );

  test('two NaNs with other bits are counted apart', async () => {
    const options = { model: 'h100', against: 'mi300', in: 'fp16', ensemble: 'bits' };
    expect((await expectReferenceTally(options)).comparisons[0].bothNaN).toBeGreaterThan(0);
  });
}

function fnuz() {
  // Rounding down, fma shows the sign of a zero product.
  describe.each(['e4m3', 'e4m3fnuz'])('the sign of an underflowing %s', (input) => {
    test.each([
      ['quick', 2 ** -10, undefined],
      ['general', 0.001, undefined],
      ['mt19937', 0.001, 'mt19937'],
    ])('in %s draws', (_, a, generator) =>
      expectReferenceTally({
        model: 'fma,rounding=rd',
        in: input,
        k: 1,
        generator,
        bounds: { a, b: 1, c: 0 },
      }),
    );
  });

  test.each([
    ['e4m3', 2],
    ['e4m3fnuz', 0],
  ])('the word 80 of %s in a matrix product', async (input, inFloats) => {
    const each = unit('custom,blockSize=2', input);
    const one = () => 1;
    const tile = tileOf(each, 2, one, one);
    tile.b.fill(0x80, 0, tile.cols);
    expect(await check(each, tile)).toBe(inFloats);
  });
}

export function amdGuards() {
  describe('amd guards', () => {
    describe('kinds', kinds);
    describe('sweeps', sweeps);
    describe('fnuz', fnuz);
  });
}
