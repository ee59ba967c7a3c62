// What both builds of the wasm kernels must pass.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { scalarEngine } from '../../host/engines/scalar.js';
import { withEngine } from '../../host/engines/select.js';
import { resolveSweep } from '../../host/jobs/sweep/resolve.js';
import { conformance } from './suite.js';
import { amdGuards } from './wasm-amd-guards.js';
import { f32Guards } from './wasm-f32-guards.js';
import { f64Guards } from './wasm-f64-guards.js';

async function checkFloatSweeps() {
  const cutting = fc
    .tuple(
      fc.integer({ min: 1, max: 64 }),
      fc.integer({ min: -16, max: 8 }),
      fc.constantFrom('none', -133, -40, 0),
    )
    .map(([size, bits, floor]) => `custom,blockSize=${size},extraBits=${bits},minExponent=${floor}`);
  const powers = (min, max) => fc.integer({ min, max }).map((exp) => 2 ** exp);
  const inputs = fc.oneof(
    fc.record({
      in: fc.constantFrom('e4m3', 'e5m2,e2m1', 'fp16'),
      bounds: fc.record({ a: powers(-26, 8), b: powers(-3, 2), c: powers(-110, 20) }),
    }),
    fc.record({
      in: fc.constant('fp16'),
      bounds: fc.record({ a: powers(-2, 15), b: powers(-2, 15), c: powers(-120, 127) }),
    }),
    fc.record({
      in: fc.constantFrom('bf16', 'tf32'),
      bounds: fc.record({ a: powers(-45, 70), b: powers(-30, 70), c: powers(-120, 127) }),
    }),
    fc.record({ in: fc.constantFrom('fp16', 'bf16'), bounds: fc.record({ c: powers(0, 36) }) }),
  );
  const property = fc.asyncProperty(
    cutting,
    cutting,
    inputs,
    fc.integer({ min: 1, max: 66 }),
    async (model, against, drawn, k) => {
      const { job, range } = resolveSweep({ model, against, ...drawn, k, samples: 203 });
      const actual = await withEngine({ engine: 'wasm' }, undefined, (engine) => engine.tally(job, range));
      expect(actual).toEqual(await scalarEngine.tally(job, range));
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 600, unbiased: true });
}

export function wasmConformance() {
  conformance('wasm');
  f64Guards();
  f32Guards();
  amdGuards();
  test('sweeps in f32 lanes, and just beyond their bounds, give the reference tallies', checkFloatSweeps);
}
