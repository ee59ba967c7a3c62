// Each fast path of the WebGPU sweeps and inner products, with whole workgroups on either side of its guard.
// The device calls itself hardware, so these are the kernels that a GPU gets.
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { scalarEngine } from '../../host/engines/scalar.js';
import type { Device } from '../../host/engines/webgpu/device.js';
import { evaluate } from '../../host/engines/webgpu/evaluate.js';
import { sumFitsWord, THREADS } from '../../host/engines/webgpu/source.js';
import { MAX_SHORT_K } from '../../host/engines/webgpu/sweep-source.js';
import { kernelGroups, tally } from '../../host/engines/webgpu/sweeps.js';
import { resolveSweep } from '../../host/jobs/sweep/resolve.js';
import { allocateBatch } from '../../src/arithmetic/formats/batch.js';
import { encode } from '../../src/arithmetic/formats/words.js';
import { RECIPE_DEFAULTS } from '../../src/data/sampling/edge-recipes.js';
import { needsWebgpu } from '../support/engines.js';
import { draw, firstDifference, unit } from '../support/units.js';
import { openAsHardware } from './webgpu-device.js';

const hasWebgpu = await needsWebgpu();

describe.runIf(hasWebgpu)('on the kernels for hardware', () => {
  let device: Device;
  beforeAll(async () => {
    device = await openAsHardware();
  });
  afterAll(() => device.close());

  async function checkRows(each, batch) {
    const expected = await scalarEngine.evaluate(each, batch);
    expect(firstDifference(batch, await evaluate(device, each, batch), expected)).toBeUndefined();
  }

  async function checkSweep(options, distribution?) {
    const { job, range } = resolveSweep({ samples: 16 * THREADS, ...options });
    if (distribution) job.sampling = { ...job.sampling, distribution };
    expect(await tally(device, job, range)).toEqual(await scalarEngine.tally(job, range));
  }

  /** The workgroups of each dispatch that `work` makes. */
  async function dispatchesOf(work) {
    const groups = [];
    const run = device.run.bind(device);
    const spy = vi.spyOn(device, 'run').mockImplementation((submit) =>
      run((submission) => {
        const dispatch = (pipeline, bindings, x) => {
          groups.push(x);
          submission.dispatch(pipeline, bindings, x);
        };
        return submit({ ...submission, dispatch });
      }),
    );
    await work().finally(() => spy.mockRestore());
    return groups;
  }

  test.each([
    ['blockSize=31,extraBits=2', 31, true],
    ['blockSize=32,extraBits=2', 32, false],
    ['blockSize=1,extraBits=6', 1, true],
    ['blockSize=1,extraBits=7', 1, false],
    ['blockSize=3,extraBits=5,interleave=true', 6, false],
    ['blockSize=2,extraBits=-9,alignRounding=ru', 2, false],
  ])('a sum in one word: the largest terms with %s', async (settings, k, fits) => {
    const each = unit(`custom,${settings}`, 'fp16');
    const batch = allocateBatch(each.formats, k, 2 * THREADS);
    const largest = 2 - 2 ** -10;
    batch.a.fill(encode(each.formats.a, largest)).fill(encode(each.formats.a, -largest), k * THREADS);
    batch.b.fill(encode(each.formats.b, largest));
    batch.c.set(batch.c.map((_, row) => (row < THREADS ? 0x3fffffff : 0xbfffffff) - (row % THREADS)));
    await checkRows(each, batch);
    expect(sumFitsWord(each)).toBe(fits);
  });

  const TINY = { a: 2 ** -6, b: 4, c: 2 ** -12 };
  test.each([
    ['unused by subnormals', { model: 'custom,extraBits=-16', in: 'e4m3', bounds: TINY }],
    ['for flushing', { model: 'custom,extraBits=-16,subnormalInputs=flush', in: 'e4m3', bounds: TINY }],
    ['for widening', { model: 'custom,extraBits=-16,widenInputs=true', in: 'e4m3', bounds: TINY }],
    ['for random bits', { model: 'v100', in: 'fp16', ensemble: 'bits' }],
    ['for edges', { model: 'v100', in: 'fp16', ensemble: 'edges' }],
  ])('the flags of products are %s', (_, options) => checkSweep({ k: 4, ...options }));

  test.each(['tf32', 'fp32'])('the low words of products: %s', (input) =>
    checkSweep({ model: 'fma', in: input, k: 2 }),
  );

  test('draws whose bound is at the least exponent, and just above it', () =>
    checkSweep({ model: 'v100', in: 'fp16', k: 4, bounds: { a: 2 ** -14, b: 2 ** -13, c: 2 ** -126 } }));

  test('draws whose bound is a power of two, and just beside one', () =>
    checkSweep({ model: 'v100', in: 'fp16', k: 4, bounds: { a: 1, b: 1 - 2 ** -12, c: 1 + 2 ** -20 } }));

  // c is near 1, and the window ends near 2^-56. The sign of the products' sum decides a directed rounding.
  test.each([
    ['well above the doubt', 2 ** -23],
    ['about as large as the doubt', 2 ** -26],
    ['wholly below the window', 2 ** -30],
  ])("exact's window, with products %s", (_, bound) =>
    checkSweep({ model: 'exact,rounding=ru', in: 'bf16', k: 5, bounds: { a: bound, b: bound, c: 1 } }),
  );

  // 1 + 2^-24 is a tie, which the second product decides, from within the window or from far below it.
  test.each([2 ** -40, 2 ** -55, 2 ** -56, 2 ** -120])("fused's window, with a tie and %d", async (tiny) => {
    const each = unit('mi100', 'bf16');
    const words = (...values) => Uint16Array.from(values, (value) => encode(each.formats.a, value));
    const a = words(2 ** -24, tiny, 2 ** -24, -tiny);
    const batch = { k: 2, a, b: words(1, 1, 1, 1), c: Uint32Array.of(0x3f800000, 0x3f800000) };
    expect([...(await evaluate(device, each, batch))]).toEqual([0x3f800001, 0x3f800000]);
  });

  test("exact's window holds 33 of the largest terms", () => {
    const largest = {
      presentShare: 256,
      specialShare: 0,
      nearShare: 256,
      nearSpan: 0,
      mixedSigns: 0,
      twin: 0,
    };
    const ones = { patternAnd: 0, patternOr: 4, anchorLow: 0, anchorSpan: 1, minField: 1 };
    const c = { cAnchored: 1, cLow: 0, cSpan: 1, cZeroShare: 0 };
    const recipes = [{ ...RECIPE_DEFAULTS, ...largest, ...ones, ...c }];
    const options = { model: 'exact', in: 'fp16', ensemble: 'edges', k: MAX_SHORT_K, samples: THREADS };
    return checkSweep(options, { kind: 'edges', recipes });
  });

  test.each([
    ['the headline', { model: 'h100', against: 'a100', in: 'fp16', samples: 5000 }],
    ["AMD's kinds", { model: 'mi300', against: ['mi210', 'mi100'], in: 'bf16', ensemble: 'edges', k: 4 }],
    ['against exact', { model: 'h100', against: 'exact', in: 'bf16', k: 8 }],
    [
      'the first k past the registers',
      { model: 'v100', against: 'v100,blockSize=3', in: 'fp16', k: MAX_SHORT_K + 1 },
    ],
    ['the first k past a chunk', { model: 'v100', against: 'v100,blockSize=3', in: 'fp16', k: 65 }],
    ['steps that straddle segments', { model: 'v100,blockSize=3', in: 'fp16', k: 2200, samples: THREADS }],
  ])('sweeps: %s', (_, options) => checkSweep(options));

  test.each([
    [511, [1]],
    [512, [2, 1]],
    [1100, [4, 1]],
  ])('exact is cut into parts from k = 512: %i', async (k, groups) => {
    const each = unit('exact', 'bf16');
    for (const ensemble of ['edges', 'narrow']) {
      const batch = draw(each.formats, { ensemble, k }, THREADS);
      expect(await dispatchesOf(() => checkRows(each, batch))).toEqual(groups);
    }
    const options = { model: 'exact', in: 'bf16', ensemble: 'edges', k, samples: THREADS };
    expect(await dispatchesOf(() => checkSweep(options))).toEqual(groups);
  });

  test('infinities in different parts combine as flags', async () => {
    const each = unit('exact', 'bf16');
    const batch = draw(each.formats, { k: 512 }, 2);
    batch.b.fill(0x3f80);
    for (const slot of [0, 511, 512]) batch.a[slot] = 0x7f80;
    batch.a[1023] = 0xff80;
    await checkRows(each, batch);
  });

  test('long rows all run side by side, over several uploads', async () => {
    const each = unit('v100', 'fp16');
    const [k, copies] = [2 ** 14 + 5, 5 * THREADS];
    const row = draw(each.formats, { ensemble: 'normal', k }, 1);
    const batch = allocateBatch(each.formats, k, copies);
    for (let i = 0; i < copies; i++)
      for (const name of ['a', 'b', 'c']) batch[name].set(row[name], i * row[name].length);
    const [d] = await scalarEngine.evaluate(each, row);
    const check = async () =>
      expect([...(await evaluate(device, each, batch))]).toEqual(Array(copies).fill(d));
    expect(new Set(await dispatchesOf(check))).toEqual(new Set([5]));
  });
});

test.each([
  [1, [4, 2]],
  [16, [4, 2]],
  [17, [3, 3]],
  [32, [2, 2, 2, 2]],
])('at k = %i five models are compiled as kernels of %j', (k, sizes) => {
  const against = ['a100', 'v100', 't4', 'exact'];
  const { job } = resolveSweep({ model: 'h100', against, in: 'fp16', k, samples: 1 });
  expect(kernelGroups(job).map((units) => units.length)).toEqual(sizes);
});
