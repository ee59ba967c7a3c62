// The guards that the SIMD kernels have for block scales, each with whole tiles just inside and just outside it.
import { describe, expect, test } from 'vitest';
import { scalarEngine } from '../../host/engines/scalar.js';
import { compiledBuild } from '../../host/engines/wasm/builds.js';
import { callKernels } from '../../host/engines/wasm/kernels.js';
import { KernelMemory } from '../../host/engines/wasm/memory.js';
import { resolveSweep } from '../../host/jobs/sweep/resolve.js';
import { FORMATS } from '../../src/arithmetic/formats/format.js';
import { scaledWord } from '../../src/arithmetic/formats/scale.js';
import { encode, maxFiniteCode } from '../../src/arithmetic/formats/words.js';
import { draw, unit } from '../support/units.js';

let instance = null;

/** Holds a call to the reference, and tells whether it kept out of `gemmSlab`, the general path of a product. */
async function check(method, ...args) {
  instance ??= await WebAssembly.instantiate((await compiledBuild()).module);
  let isFast = true;
  const gemmSlab = (...slab) => {
    isFast = false;
    instance.exports.gemmSlab(...slab);
  };
  const actual = callKernels(new KernelMemory({ exports: { ...instance.exports, gemmSlab } }), method, args);
  expect(actual).toEqual(await scalarEngine[method](...args));
  return isFast;
}

/** `a` and `b` give a word for a place along k and a row or column. `c` is a value. */
function tileOf(k, a, b, c = 0, rows = 2, cols = 16) {
  return {
    rows,
    cols,
    k,
    a: new Uint16Array(rows * k).map((_, i) => a(i % k, Math.floor(i / k))),
    b: new Uint16Array(k * cols).map((_, i) => b(Math.floor(i / cols), i % cols)),
    c: new Uint32Array(rows * cols).fill(encode(FORMATS.fp32, c)),
  };
}

function floatProducts() {
  describe.each(['mxfp8', 'mxfp8-e5m2', 'mxfp6-e2m3'])('%s', (input) => {
    const each = unit('b200', input);
    const { minExp, maxExp, width, hasNaN } = each.formats.a;
    const most = maxFiniteCode(each.formats.a);
    const [lowest, highest] = [127 - 48 - minExp, 127 + 31 - maxExp];
    const signed = (code, i, line) => code | (((i * line) % 3 === 1) << (width - 1));
    const small = (scale) => (i, line) => scaledWord(signed((i + 3 * line) % 11, i, line), scale);
    const large = (scale) => (i, line) => scaledWord(signed(most - ((i + line) % 5), i, line), scale);
    const all = (code, scale) => () => scaledWord(code, scale);

    test.each([
      ['the lowest scale', small(lowest), true],
      ['one below it', small(lowest - 1), false],
      ['the highest scale', large(highest), true],
      ['one above it', large(highest + 1), false],
      ['zeros under the least scale', all(0, 0), true],
      ['zeros under the greatest scale', all(0, 0xfe), true],
      ['zeros under a NaN scale', all(0, 0xff), false],
      ...(hasNaN ? [['the code after the largest', all(most + 1, 127), false]] : []),
    ])('%s', async (_, words, isFast) => {
      for (const other of [small(lowest), large(highest)]) {
        expect(await check('multiply', each, tileOf(70, words, other))).toBe(isFast);
        expect(await check('multiply', each, tileOf(70, other, words))).toBe(isFast);
      }
    });
  });
}

function fp4Unit() {
  const SIX = 7;
  const MINUS_SIX = 15;

  test('a block that just overflows stays Inf when the next would cancel it', async () => {
    for (let exp = 114; exp <= 119; exp++) {
      const a = (i) => scaledWord(i < 64 ? SIX : MINUS_SIX, i < 64 ? 127 + exp : 127 + 114);
      await check(
        'multiply',
        unit('b200', 'mxfp4'),
        tileOf(128, a, () => scaledWord(SIX, 127)),
      );
    }
  });

  test('sums on each side of the least normal number', async () => {
    for (let exp = -142; exp <= -86; exp += 2) {
      const a = (i, row) => scaledWord((i + row) % 16, 27 + exp + 127 - 12 * (i >> 5));
      const b = (i, col) => scaledWord((i * col + 1) % 16, 100);
      await check('multiply', unit('b200', 'mxfp4'), tileOf(64, a, b, 2 ** -140));
    }
  });

  test('a sum competes if it cancels, but not if it has no product or a zero scale', async () => {
    // Each column meets A's one pair in another place. c has bits that only a low top exponent keeps.
    for (const scale of [0x7e, 0x00]) {
      for (let place = 0; place < 15; place++) {
        const a = (i) => scaledWord(i === place ? SIX : i === place + 1 ? MINUS_SIX : 8, scale);
        const b = (i, col) => scaledWord(i === col || i === col + 1 ? 1 : 0, 0x7e);
        await check('multiply', unit('b200', 'nvfp4'), tileOf(16, a, b, 2 ** -20 + 2 ** -40));
      }
    }
  });
}

function ownScales() {
  test.each([
    ['b200', 'nvfp4'],
    ['b200', 'mxfp8'],
    ['b200,blockSize=6', 'mxfp8'],
    ['exact', 'nvfp4'],
    ['fma', 'mxfp4'],
  ])('%s in %s, with a scale that changes inside a group', async (model, input) => {
    const each = unit(model, input);
    const { a, b, c } = draw(each.formats, { k: 70 }, 20);
    await check('evaluate', each, { k: 69, a: a.slice(5, 5 + 20 * 69), b: b.slice(9, 9 + 20 * 69), c });
    await check(
      'multiply',
      each,
      tileOf(
        69,
        (i, row) => a[5 + 70 * row + i],
        (i, col) => b[9 + 70 * col + i],
      ),
    );
  });
}

function exactTies() {
  // 1 + 2^-24 is a tie. A third term, of 2^-50 or of 2^-60, is kept by the plain sum or lost by it.
  test.each([0, 2 ** -50, 2 ** -60])('a tie and %d', async (rest) => {
    const last = rest === 0 ? 0 : scaledWord(2, 127 + Math.log2(rest));
    const a = (i) => (i === 0 ? scaledWord(2, 127 - 24) : i === 32 ? last : 0);
    await check(
      'multiply',
      unit('exact', 'mxfp4'),
      tileOf(33, a, () => scaledWord(2, 127), 1),
    );
  });
}

function quickDraws() {
  const tally = (options) => {
    const { job, range } = resolveSweep({
      model: 'b200',
      against: 'b200,extraBits=-3',
      samples: 43,
      ...options,
    });
    return check('tally', job, range);
  };

  test.each(['mxfp8', 'mxfp8-e5m2', 'mxfp6-e3m2,mxfp8-e5m2', 'mxfp6-e2m3', 'mxfp8,mxfp4'])(
    '%s',
    async (input) => {
      for (const k of [1, 31, 64, 65]) await tally({ in: input, k });
      for (const exp of [-126, -104, -100, -96, -92, -88, 76, 80, 84, 88, 92, 96, 100, 104, 108, 127])
        await tally({ in: input, k: 2, bounds: { c: 2 ** exp } });
      for (const change of ['subnormalInputs=flush', 'widenInputs=true', 'minExponent=0', 'rounding=rne'])
        await tally({
          in: input,
          k: 3,
          against: `b200,extraBits=-12,${change}`,
          samples: 300,
          bounds: { c: 2 ** -30 },
        });
    },
  );

  test.each([{ in: 'nvfp4' }, { in: 'mxfp4' }, { in: 'mxfp4', scaleKind: 'mxf8f6f4' }])(
    '%o, against models that take sums of 16 and single products',
    async (names) => {
      for (const k of [1, 8, 9, 16, 17, 41, 65]) await tally({ ...names, k, against: ['fma', 'exact'] });
    },
  );
}

export function scaledGuardConformance() {
  describe('scaled products in f32 lanes', floatProducts);
  describe('the fp4 unit', fp4Unit);
  describe('words that are cut out of their groups', ownScales);
  describe('exact', exactTies);
  describe('draws that go straight to terms', quickDraws);
}
