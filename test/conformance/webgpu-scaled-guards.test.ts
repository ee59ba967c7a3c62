// The short cuts that WebGPU takes with block scales, on either side of their guards.
import { afterAll, describe, expect, test } from 'vitest';
import { scalarEngine } from '../../host/engines/scalar.js';
import { evaluate } from '../../host/engines/webgpu/evaluate.js';
import { planBlocks } from '../../host/engines/webgpu/gemm/block-plan.js';
import { rowsPerThread } from '../../host/engines/webgpu/gemm/kernels.js';
import { multiply } from '../../host/engines/webgpu/products.js';
import { isShort } from '../../host/engines/webgpu/sweep-source.js';
import { tally } from '../../host/engines/webgpu/sweeps.js';
import { gemmBits } from '../../host/index.js';
import { matrixFor } from '../../host/jobs/check/cases.js';
import { resolveSweep } from '../../host/jobs/sweep/resolve.js';
import { scaledWord } from '../../src/arithmetic/formats/scale.js';
import { needsWebgpu } from '../support/engines.js';
import { draw, unit } from '../support/units.js';
import { openAsHardware } from './webgpu-device.js';

const hasWebgpu = await needsWebgpu();
const device = hasWebgpu ? await openAsHardware() : undefined;
afterAll(() => device?.close());

/** Every row of a batch against every other. */
function crossed({ k, a, b, c }, cols = c.length) {
  const rows = c.length;
  return {
    rows,
    cols,
    k,
    a,
    b: Uint16Array.from({ length: k * cols }, (_, i) => b[((i % cols) % rows) * k + Math.floor(i / cols)]),
    c: Uint32Array.from({ length: rows * cols }, (_, i) => c[(i % cols) % rows]),
  };
}

async function checkBothWays(each, batch) {
  const tile = crossed(batch);
  expect(await multiply(device, each, tile)).toEqual(await scalarEngine.multiply(each, tile));
  expect(await evaluate(device, each, batch)).toEqual(await scalarEngine.evaluate(each, batch));
}

describe.runIf(hasWebgpu)('block scales', () => {
  test.each([
    ['blockSize=4,interleave=true', true],
    ['blockSize=3', false],
  ])('a panel has one scale only if a step lies in one group: %s', async (settings, isFast) => {
    const each = unit(`b200,${settings}`, 'mxfp8');
    const tile = crossed(draw(each.formats, { ensemble: 'edges', k: 100 }, 24));
    expect(await multiply(device, each, tile)).toEqual(await scalarEngine.multiply(each, tile));
    expect(planBlocks(each) !== undefined).toBe(isFast);
  });

  test('an interleaved step is two blocks long', () => {
    const isFast = (size) =>
      planBlocks(unit(`b200,blockSize=${size},interleave=true`, 'mxfp8')) !== undefined;
    expect([16, 32].map(isFast)).toEqual([true, false]);
  });

  test('the largest sums of 16, of either sign, under the largest significands', async () => {
    const words = (codes) => Uint16Array.from({ length: 128 }, (_, i) => scaledWord(codes[i >> 6], 0x77));
    const batch = { k: 64, a: words([7, 15]), b: words([7, 7]), c: new Uint32Array(2) };
    await checkBothWays(unit('b200,extraBits=15', 'nvfp4'), batch);
  });

  test.each([
    ['b200', 'nvfp4'],
    ['b200,blockSize=2', 'mxfp8'],
  ])('four rows a thread: %s on %s', async (model, input) => {
    const each = unit(model, input);
    const batch = draw(each.formats, { ensemble: 'edges', k: 35 }, 37);
    const [small, wide] = [crossed(batch), crossed(batch, 3545)];
    expect(rowsPerThread(wide)).toBe(4);
    const [actual, expected] = [await multiply(device, each, wide), await scalarEngine.multiply(each, small)];
    const repeated = (i) => expected[Math.floor(i / wide.cols) * small.cols + ((i % wide.cols) % small.cols)];
    expect(actual.findIndex((word, i) => word !== repeated(i))).toBe(-1);
  });

  test('runs that begin and end within a block of the fp4 unit', async () => {
    const { a, b } = matrixFor('nvfp4', 'normal', 9, 300);
    const job = { model: 'b200', in: 'nvfp4', transposeB: true, splitK: 3, kTile: 96, reference: 'none' };
    const on = async (engine) => (await gemmBits(a, b, { ...job, engine })).data;
    expect(await on('webgpu')).toEqual(await on('scalar'));
  });

  test.each([
    [{ in: 'nvfp4', against: 'exact', k: 64 }, true],
    [{ in: 'nvfp4', against: 'exact', k: 65 }, false],
    [{ in: 'mxfp4', against: 'fma', k: 27 }, false],
    [{ in: 'mxfp8', model: 'b200,blockSize=4', k: 5 }, true],
    // A step that is written out, and is only a part of a group.
    [{ in: 'mxfp8', model: 'b200,blockSize=4', k: 70 }, false],
  ])('a sweep stays in registers only if it can: %j', async (options, short) => {
    const { job, range } = resolveSweep({ model: 'b200', samples: 256, ...options });
    expect(await tally(device, job, range)).toEqual(await scalarEngine.tally(job, range));
    expect(isShort(job)).toBe(short);
  });
});
