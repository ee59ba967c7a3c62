// The guards of the wasm sweep kernels. Each goes by the job, so all lanes of all strips lie on one side of it. A guard's
// values are the last inside, the first outside, and where it allows for draws too rare to meet, some further out.
import { expect, test } from 'vitest';
import { scalarEngine } from '../../host/engines/scalar.js';
import { withEngine } from '../../host/engines/select.js';
import { compiledBuild } from '../../host/engines/wasm/builds.js';
import { callKernels } from '../../host/engines/wasm/kernels.js';
import { KernelMemory } from '../../host/engines/wasm/memory.js';
import { resolveSweep } from '../../host/jobs/sweep/resolve.js';

export async function expectReferenceTally(options) {
  const { job, range } = resolveSweep({ samples: 256, ...options });
  const actual = await withEngine({ engine: 'wasm' }, undefined, (engine) => engine.tally(job, range));
  expect(actual, JSON.stringify(options)).toEqual(await scalarEngine.tally(job, range));
  return actual;
}

let instance = null;
const [SHORT, INTEGER] = [0, 1];

/** What each guard says of a job. A build has only one of the two quick adders. */
async function verdictsOn(options) {
  const { module, isRelaxed } = await compiledBuild();
  instance ??= await WebAssembly.instantiate(module);
  const wasm = instance.exports;
  let verdicts = {};
  const sweep = (sampling, _twists, models, count) => {
    verdicts = {
      hasQuickProducts: wasm.hasQuickProducts(sampling) === 1,
      hasPlainProducts: wasm.hasPlainProducts(sampling) === 1,
      hasPlainC: wasm.hasPlainC(sampling) === 1,
      fitsFloats: wasm.fitsFloats(sampling, models, count) === 1,
      [isRelaxed ? 'Adder.Integer' : 'Adder.Short']: wasm.adderOf(models) === (isRelaxed ? INTEGER : SHORT),
    };
  };
  const { job, range } = resolveSweep({ ...options, samples: 8 });
  callKernels(new KernelMemory({ exports: { ...wasm, sweep } }), 'tally', [job, range]);
  return verdicts;
}

const powers = (a, b, c) => ({ a: 2 ** a, b: 2 ** b, c: 2 ** c });
const FP16 = { model: 'h100', in: 'fp16' };
const BF16 = { model: 'h100', in: 'bf16' };
const cutting = (parameters) => `custom,minExponent=none,${parameters}`;
const NO_C = -Infinity;
const ONE_PRODUCT = { ...FP16, k: 1, samples: 2 ** 14 };
const TINY_E4M3 = { in: 'e4m3', k: 2, bounds: powers(-5, -5, -12) };
const quirk = (off, on, options = FP16) => [
  [off, on],
  (setting) => ({ ...options, model: cutting(`blockSize=4,extraBits=-16,${setting}`) }),
];

const GUARDS = {
  'hasQuickProducts: the format': [['tf32', 'fp32'], (format) => ({ model: 'fma', in: format })],
  'hasQuickProducts: the bound on a': [[128, 127.99], (a) => ({ ...FP16, bounds: { a } })],
  'hasQuickProducts: the bound on b': [[128, 127.99], (b) => ({ ...FP16, bounds: { b } })],
  'quick products: flushing': [
    ['keep', 'flush'],
    (inputs) => ({ ...TINY_E4M3, model: `h100,subnormalInputs=${inputs}` }),
  ],
  'hasPlainProducts: subnormal a': [[0, -1], (a) => ({ ...ONE_PRODUCT, bounds: powers(a, 7, NO_C) })],
  'hasPlainProducts: subnormal b': [[0, -1], (b) => ({ ...ONE_PRODUCT, bounds: powers(7, b, NO_C) })],
  'hasPlainProducts: small products': [[-39, -40], (b) => ({ ...BF16, bounds: powers(-39, b, NO_C) })],
  'hasPlainProducts: large products': [
    [64, 65, 66],
    (b) => ({ ...BF16, model: 'fma,rounding=rz', bounds: powers(63, b, NO_C) }),
  ],
  'hasPlainC: the format': [['fp32', 'fp16'], (out) => ({ ...FP16, out, bounds: powers(0, 0, 10) })],
  'hasPlainC: the bound': [[128, 127.99], (c) => ({ ...FP16, bounds: { c } })],
  'hasPlainC: subnormal c': [
    [-118, -119],
    (c) => ({ ...BF16, k: 1, samples: 2048, bounds: powers(NO_C, 0, c) }),
  ],
  'fitsFloats: k': [[64, 65], (k) => ({ ...FP16, k })],
  'fitsFloats: c far below the products': [[-7, -8, -45], (c) => ({ ...BF16, bounds: powers(50, 50, c) })],
  'fitsFloats: small sums': [
    [-24, -25, -56, -95],
    (b) => ({
      ...BF16,
      model: cutting('blockSize=1,extraBits=0'),
      k: 2,
      samples: 2048,
      bounds: powers(-23, b, b - 23),
    }),
  ],
  'fitsFloats: large sums': [
    [60, 61, 67],
    (b) => ({ ...BF16, model: cutting('blockSize=1'), k: 64, bounds: powers(60, b, 100) }),
  ],
  'fitsFloats: c far above the products': [[72, 73, 81], (c) => ({ ...FP16, bounds: powers(0, 0, c) })],
  'fitsFloats: minExponent': [
    [-65, -64, 10],
    (floor) => ({ ...FP16, model: `h100,minExponent=${floor}`, k: 1 }),
  ],
  'fitsFloats: the kind': [
    ['h100', 'fma,rounding=rz', 'exact,rounding=rz'],
    (against) => ({ ...FP16, against }),
  ],
  'fitsFloats: rounding': quirk('rounding=rz', 'rounding=rne'),
  'fitsFloats: alignRounding': quirk('alignRounding=rz', 'alignRounding=rd'),
  'fitsFloats: products': quirk('products=denormalised', 'products=normalised'),
  'fitsFloats: addC': quirk('addC=early', 'addC=late'),
  'fitsFloats: interleave': quirk('interleave=false', 'interleave=true'),
  'fitsFloats: subnormalInputs': quirk('subnormalInputs=keep', 'subnormalInputs=flush', TINY_E4M3),
  'fitsFloats: widenInputs': quirk('widenInputs=false', 'widenInputs=true', TINY_E4M3),
  'Adder.Short': [
    [-3, -2, -1, 0],
    (bits) => ({ ...FP16, model: cutting(`blockSize=2,extraBits=${bits}`), k: 2, samples: 4096 }),
  ],
  'Adder.Integer': [
    [5, 6],
    (bits) => ({ ...FP16, model: cutting(`blockSize=2,extraBits=${bits}`), k: 2, samples: 4096 }),
  ],
  'Adder.Integer: a block of no power of two': [
    [4, 5],
    (bits) => ({ ...FP16, model: cutting(`blockSize=3,extraBits=${bits}`), k: 3, samples: 4096 }),
  ],
  'roundScaled: subnormal fp64 draws': [
    [-959, -960, -1020, -1073],
    (c) => ({ model: 'h100', in: 'fp64', k: 1, bounds: powers(NO_C, 0, c) }),
  ],
};

export function sweepGuards() {
  test.each(Object.keys(GUARDS))('both sides of %s', async (name) => {
    const [values, optionsAt] = GUARDS[name];
    for (const [i, value] of values.entries()) {
      await expectReferenceTally(optionsAt(value));
      const isInside = (await verdictsOn(optionsAt(value)))[name.split(':')[0]];
      if (isInside !== undefined) expect(isInside, `the side of ${value}`).toBe(i === 0);
    }
  });
}
