import { describe, expect, test } from 'vitest';
import { scalarEngine } from '../../host/engines/scalar.js';
import { Device } from '../../host/engines/webgpu/device.js';
import { evaluate } from '../../host/engines/webgpu/evaluate.js';
import { multiply } from '../../host/engines/webgpu/products.js';
import { tally } from '../../host/engines/webgpu/sweeps.js';
import { resolveSweep } from '../../host/jobs/sweep/resolve.js';
import { platform } from '../../host/platform/node.js';
import { needsWebgpu } from '../support/engines.js';
import { draw } from '../support/units.js';
import { conformance } from './suite.js';

const hasWebgpu = await needsWebgpu();

describe.runIf(hasWebgpu)('webgpu', () => conformance('webgpu'));

test.runIf(hasWebgpu)("work beyond a device's limits is done in pieces", async () => {
  const device = await Device.open(await platform.requestAdapter(true));
  Object.defineProperties(device, { maxWords: { value: 900 }, maxGroups: { value: 1 } });
  for (const k of [3, 70]) {
    const { job, range } = resolveSweep({ model: 'v100', against: 'exact', in: 'fp16', k, samples: 2500 });
    expect(await tally(device, job, range)).toEqual(await scalarEngine.tally(job, range));
    const [, exact] = job.units;
    const batch = draw(exact.formats, { k }, 19 * 37);
    expect(await evaluate(device, exact, batch)).toEqual(await scalarEngine.evaluate(exact, batch));
    const tile = {
      ...batch,
      rows: 19,
      cols: 37,
      a: batch.a.subarray(0, 19 * k),
      b: batch.b.subarray(0, 37 * k),
    };
    expect(await multiply(device, exact, tile)).toEqual(await scalarEngine.multiply(exact, tile));
  }
  device.close();
});
