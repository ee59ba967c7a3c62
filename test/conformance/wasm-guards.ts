// The guards of the SIMD kernels' fast paths. A path is taken for a whole strip or tile, so that one hard lane among
// easy ones tests nothing: here every lane sits just inside a guard, or every lane just outside it.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { scalarEngine } from '../../host/engines/scalar.js';
import { compiledBuild } from '../../host/engines/wasm/builds.js';
import { callKernels } from '../../host/engines/wasm/kernels.js';
import { KernelMemory } from '../../host/engines/wasm/memory.js';
import { roundUnbounded } from '../../src/arithmetic/formats/round.js';
import { allocateWords, encode } from '../../src/arithmetic/formats/words.js';
import { ALL_FORMATS, label, PRESETS, unit } from '../support/units.js';

let instance = null;

/** Holds a tile to the reference, and tells how far along k it went in f32 lanes. */
export async function check(each, tile) {
  instance ??= await WebAssembly.instantiate((await compiledBuild()).module);
  let inFloats = tile.k;
  const gemmSlab = (...args) => {
    inFloats = Math.min(inFloats, args[4]);
    instance.exports.gemmSlab(...args);
  };
  const memory = new KernelMemory({ exports: { ...instance.exports, gemmSlab } });
  const expected = await scalarEngine.multiply(each, tile);
  const actual = callKernels(memory, 'multiply', [each, tile]);
  const at = expected.findIndex((word, i) => word !== actual[i]);
  expect(actual[at]?.toString(16), `the bits of element ${at}`).toBe(expected[at]?.toString(16));
  return inFloats;
}

let state = 1;

/** In [0, 1). `tileOf` seeds it. */
function random() {
  state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
  return state / 2 ** 32;
}

const sign = () => (random() < 0.5 ? -1 : 1);
const anyAt = (exp) => sign() * (1 + random()) * 2 ** exp;
/** Cut to a format, this is the largest number of its binade. */
const ALMOST_TWO = 2 - 2 ** -30;

/** `a` and `b` give a value for a place along k and a row or column, and `c` for a column. They are cut to fit. */
export function tileOf({ formats }, k, a, b, c = () => 0, rows = 3, cols = 32) {
  state = 1;
  const fill = (format, length, valueAt) =>
    allocateWords(format, length).map((_, i) => {
      const value = valueAt(i);
      return encode(
        format,
        Number.isFinite(value) ? roundUnbounded(format, value, 'rz', format.fractionBits) : value,
      );
    });
  return {
    rows,
    cols,
    k,
    a: fill(formats.a, rows * k, (i) => a(i % k, Math.floor(i / k))),
    b: fill(formats.b, k * cols, (i) => b(Math.floor(i / cols), i % cols)),
    c: fill(formats.out, rows * cols, (i) => c(i % cols)),
  };
}

const span = (from, to) => Array.from({ length: to - from + 1 }, (_, i) => from + i);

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
      await check(each, tileOf(each, 3, a, b));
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
      expect(await check(each, tileOf(each, 128, a, b, c, 1, 8))).toBe(0);
    }
  });

  test('the least products are not taken for zeros, nor the greatest for Inf', async () => {
    const each = unit('custom,blockSize=4,extraBits=-12', 'bf16');
    await check(
      each,
      tileOf(
        each,
        4,
        () => anyAt(-126),
        () => anyAt(-126),
      ),
    );
    await check(
      each,
      tileOf(
        each,
        4,
        () => anyAt(-70),
        () => anyAt(-70),
      ),
    );
    await check(
      each,
      tileOf(
        each,
        4,
        () => 0,
        () => anyAt(127),
      ),
    );
    // What is left after the first two cancel is below the grid.
    const b = (i) => (i < 2 ? (1 - 2 * i) * 2 ** 127 : anyAt(-3));
    await check(
      each,
      tileOf(each, 4, () => 2 ** 127, b),
    );
    await check(
      each,
      tileOf(
        each,
        4,
        () => Infinity,
        () => anyAt(0),
      ),
    );
  });
}

function referenceModels() {
  // 1 + 2^-24 + 2^-70 is just above a tie, but on it in binary64. It takes a product of more than 24 bits.
  test.each(['fp32', 'tf32'])('fma on %s, where rounding twice would meet a tie', async (input) => {
    const each = unit('fma', input);
    const ulp = 2 ** -each.formats.a.fractionBits;
    await check(
      each,
      tileOf(
        each,
        1,
        () => 1 + ulp,
        () => -(1 - ulp) * 2 ** -24,
        () => 1 + 3 * 2 ** -23,
      ),
    );
  });

  test.each(['rz', 'ru', 'rd'])('fma to %s, with a product that binary64 would lose', async (rounding) => {
    const each = unit(`fma,rounding=${rounding}`, 'bf16');
    await check(
      each,
      tileOf(
        each,
        1,
        () => anyAt(-40),
        () => anyAt(-40),
        () => anyAt(0),
      ),
    );
  });

  test.each([4, 64, 1000])('exact, where the plain sum of %i terms errs the most', async (k) => {
    const each = unit('exact', 'fp32');
    // The sum starts below a tie, and a plain sum loses each later term, which is just under half its ulp.
    for (const share of [0.25, 0.45, 0.55, 1, 1.5]) {
      const start = [2 ** -24, -Math.ceil(share * (k - 2)) * 2 ** -52];
      await check(
        each,
        tileOf(
          each,
          k,
          (i) => start[i] ?? 0.999 * 2 ** -53,
          () => 1,
          () => 1,
          1,
          8,
        ),
      );
    }
  });

  test.each([Infinity, -Infinity, Number.NaN])('exact, with %f in every lane', async (value) => {
    const each = unit('exact,rounding=rz', 'bf16');
    await check(
      each,
      tileOf(
        each,
        3,
        (i) => (i === 1 ? value : 1),
        () => anyAt(0),
      ),
    );
  });
}

function floatRanges() {
  const units = [unit('h100', 'bf16'), unit('a100', 'tf32'), unit('custom,extraBits=-16', 'bf16')];
  describe.each(units.map((each) => [label(each), each]))('%s', (_, each) => {
    test.each([
      [-48, -48, 21],
      [-49, -48, 0],
      [-48, -49, 0],
      [31, 31, 21],
    ])('operands at 2^%i and 2^%i', async (a, b, inFloats) => {
      expect(
        await check(
          each,
          tileOf(
            each,
            21,
            () => anyAt(a),
            () => anyAt(b),
          ),
        ),
      ).toBe(inFloats);
    });

    test.each([
      [31, 21],
      [32, 0],
    ])('zero times 2^%i, beside the least products', async (exp, inFloats) => {
      const zeros = (i) => (i % 2 ? 0 : anyAt(-48));
      const large = (i) => anyAt(i % 2 ? exp : -48);
      expect(await check(each, tileOf(each, 21, zeros, large))).toBe(inFloats);
      expect(await check(each, tileOf(each, 21, large, zeros))).toBe(inFloats);
    });

    test.each([
      [-96, 5],
      [-97, 0],
      [111, 5],
      [112, 0],
    ])('c at 2^%i', async (exp, inFloats) => {
      for (const a of [() => 0, () => anyAt(-48)])
        expect(
          await check(
            each,
            tileOf(
              each,
              5,
              a,
              () => anyAt(-48),
              () => anyAt(exp),
            ),
          ),
        ).toBe(inFloats);
    });
  });

  test.each([111, 112])('a short sum with c at 2^%i', async (exp) => {
    const each = unit('custom,extraBits=-16', 'e4m3');
    await check(
      each,
      tileOf(
        each,
        5,
        () => anyAt(0),
        () => anyAt(0),
        () => anyAt(exp),
      ),
    );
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
        expect(await check(each, tileOf(each, 131, last(value, 2), plain, plain, 3, 7))).toBe(fits ? 131 : 0);
        expect(await check(each, tileOf(each, 131, plain, last(value, 6), plain, 3, 7))).toBe(
          fits ? 131 : 128,
        );
      }
    },
  );

  test('fp16 sums overflow, underflow and carry specials in f32 lanes', async () => {
    for (const each of [unit('h100', 'fp16', 'fp16'), unit('h100/mma.sync', 'e5m2', 'fp16')]) {
      const c = (col) => [Infinity, -Infinity, Number.NaN, -0, 65504][col] ?? anyAt(col - 30);
      for (const exp of [-14, -12, -9, -7, 0, 6, 7, 15])
        expect(
          await check(
            each,
            tileOf(
              each,
              40,
              () => anyAt(exp),
              () => anyAt(exp),
              c,
            ),
          ),
        ).toBe(40);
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
    expect(await check(each, tileOf(each, 70, operand, operand))).toBe(fits ? 70 : 0);
  });

  // Sums on either side of 2^22 steps of the grid, where a short one ends, and of 2^31, where an i32 does.
  test.each([
    ...[-10, -9, -8, -7].flatMap((bits) => [30, 32, 62, 64].map((size) => ['e5m2', size, bits])),
    ...[1, 2, 3, 5].flatMap((bits) => [2, 8, 14, 16, 18, 32, 64].map((size) => ['fp16', size, bits])),
  ])('the largest sums of %s, %i to a block, with %i extra bits', async (input, size, bits) => {
    const each = unit(`custom,blockSize=${size},extraBits=${bits}`, input);
    const a = (_, row) => (row % 2 ? -ALMOST_TWO : ALMOST_TWO);
    for (const c of [() => 0, () => ALMOST_TWO, () => anyAt(0), () => anyAt(-4)])
      expect(
        await check(
          each,
          tileOf(each, size, a, () => ALMOST_TWO, c, 2, 16),
        ),
      ).toBe(size);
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
    expect(await check(each, tileOf(each, 3, a, b, c))).toBe(3);
  });

  test.each(
    PRESETS.filter(({ model }) => model.kind === 'block' && model.products !== 'normalised').map((each) => [
      label(each),
      each,
    ]),
  )('%s runs in f32 lanes', async (_, each) => {
    const operand = () => (random() < 0.2 ? 0 : anyAt(1 - Math.floor(9 * random())));
    expect(await check(each, tileOf(each, 70, operand, operand, operand, 2, 19))).toBe(70);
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

export function guardConformance() {
  describe('guards', () => {
    describe('blocks in f64 lanes', generalBlocks);
    describe('fma and exact', referenceModels);
    describe('the numbers that f32 lanes take', floatRanges);
    describe('the models that f32 lanes take', floatModels);
  });
}
