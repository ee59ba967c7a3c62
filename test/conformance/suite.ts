// The one suite that every engine passes. The scalar engine is held to the oracle, and the others to it.
import { describe, expect, test } from 'vitest';
import { sweep } from '../../host/api/sweep.js';
import { verify } from '../../host/api/verify.js';
import { scalarEngine } from '../../host/engines/scalar.js';
import { withEngine } from '../../host/engines/select.js';
import { allocateBatch } from '../../src/arithmetic/formats/batch.js';
import { encode } from '../../src/arithmetic/formats/words.js';
import { stepLength } from '../../src/arithmetic/models/model.js';
import { stable } from '../support/engines.js';
import { dataFolder, needsData } from '../support/needs.js';
import { byOracle } from '../support/oracle.js';
import {
  draw,
  firstDifference,
  hardBatch,
  label,
  PRESETS,
  REFERENCES,
  randomUnits,
  unit,
} from '../support/units.js';
import { scheduleConformance } from './schedules.js';

/** A matrix product as one inner product for each element. */
function elementsOf(formats, { rows, cols, k, a, b, c }) {
  const batch = allocateBatch(formats, k, rows * cols);
  for (let element = 0; element < rows * cols; element++) {
    for (let i = 0; i < k; i++) {
      batch.a[element * k + i] = a[Math.floor(element / cols) * k + i];
      batch.b[element * k + i] = b[i * cols + (element % cols)];
    }
  }
  return { ...batch, c };
}

const SWEEPS = [
  { model: 'h100', against: ['a100', 'exact'], in: 'fp16' },
  { model: 'a100', against: ['a100/gnft', 'fma'], in: 'bf16', ensemble: 'subnormal-c0' },
  { model: 'h100', against: ['h100/wmma'], in: 'tf32', ensemble: 'subnormal', seed: 2 ** 53 - 1 },
  { model: 'h100', against: ['a100'], in: 'bf16', ensemble: 'extended', start: 2 ** 32 - 700 },
  { model: 'v100', against: ['t4'], in: 'fp16', out: 'fp16', ensemble: 'wide', k: 5, start: 2 ** 53 - 3000 },
  {
    model: 'h100',
    against: ['h100,subnormalInputs=flush', 'b200'],
    in: 'e4m3,e5m2',
    ensemble: 'subnormal',
    k: 7,
  },
  {
    model: 'b200',
    against: ['exact'],
    in: 'e2m1,e2m3',
    out: 'fp16',
    bounds: { a: 5.9, b: 0.3, c: 1000.1 },
    k: 9,
  },
  { model: 'fma', against: ['exact'], in: 'bf16', bounds: { a: 1e-45, b: 0, c: 1e-44 }, k: 2 },
  { model: 'fma', against: ['exact,rounding=rd'], in: 'fp32', bounds: { a: 3, b: 1e-40 }, k: 4 },
  { model: 'fma', against: ['exact'], in: 'fp32', ensemble: 'edges', k: 3 },
  { model: 'l40s', against: ['h100/mma.sync'], in: 'e4m3', ensemble: 'normal' },
  { model: 'v100', against: ['v100/hickmann2019'], in: 'fp16', out: 'fp16', ensemble: 'normal', k: 1 },
  { model: 'h100', against: ['exact'], in: 'tf32', ensemble: 'bits' },
  { model: 'b200', against: ['l40s'], in: 'e5m2,e4m3', out: 'fp16', ensemble: 'bits', k: 3 },
  {
    model: 'h100',
    against: ['a100', 'fma', 'exact', 'h100,rounding=ru', 'h100'],
    in: 'bf16',
    ensemble: 'edges',
    k: 6,
  },
  { model: 'h100', against: ['t4'], in: 'fp16', out: 'fp16', ensemble: 'edges' },
  { model: 'b200', against: ['fma'], in: 'e4m3,e2m1', ensemble: 'edges', k: 64, samples: 1000 },
  {
    model: 'h100',
    against: ['custom,blockSize=7,interleave=true', 'exact'],
    in: 'tf32',
    ensemble: 'edges',
    k: 131,
    samples: 500,
  },
  { model: 'h100,blockSize=11', against: ['exact'], in: 'bf16', k: 4500, samples: 21 },
  { model: 'h100', against: ['a100'], in: 'fp16', generator: 'mt19937', start: 17 },
  { model: 'h100', in: 'fp16', samples: 1 },
  { model: 'h100', against: ['mi300'], in: 'bf16' },
  { model: 'mi300', against: ['h100', 'mi210', 'mi100'], in: 'bf16', ensemble: 'edges', k: 9 },
  { model: 'mi250', against: ['mi100', 'exact'], in: 'fp16', ensemble: 'bits', k: 5 },
  { model: 'mi300', against: ['exact'], in: 'e4m3fnuz,e5m2fnuz', ensemble: 'edges', k: 18 },
  { model: 'mi300', against: ['fma'], in: 'e5m2fnuz', ensemble: 'subnormal', k: 3 },
  { model: 'mi300', against: ['custom'], in: 'e4m3fnuz', ensemble: 'bits', k: 4 },
  { model: 'mi300', in: 'e4m3fnuz', generator: 'mt19937', bounds: { a: 0.01, b: 240 }, k: 4 },
  { model: 'mi355', against: ['b200'], in: 'e2m1,e3m2', ensemble: 'normal', k: 70, samples: 500 },
];

/** With few kept bits, so that widening often shows, and beside models that share the sample and do not widen. */
const WIDENING_SWEEPS = [
  { in: 'e4m3,e5m2', ensemble: 'edges', k: 6 },
  { in: 'e4m3', bounds: { a: 2 ** -5, b: 4, c: 2 ** -6 }, k: 8 },
  { in: 'e5m2,e4m3', bounds: { a: 2 ** -13, b: 2 ** -6, c: 2 ** -20 }, k: 5 },
  { in: 'e2m3,e2m1', ensemble: 'normal', k: 3 },
  { in: 'e3m2', out: 'fp16', bounds: { a: 0.3, b: 0.25, c: 0.1 }, k: 150, samples: 300 },
].map((job) => ({
  model: 'custom,blockSize=4,extraBits=-16,widenInputs=true',
  against: [
    'custom,blockSize=4,extraBits=-16',
    ...(job.ensemble ? ['custom,widenInputs=true,subnormalInputs=flush', 'exact', 'fma'] : []),
  ],
  ...job,
}));

const WIDE_SWEEPS = ['narrow', 'subnormal', 'normal', 'bits', 'edges'].map((ensemble) => ({
  model: 'h100',
  against: ['exact', 'h100,rounding=rd'],
  in: 'fp64',
  ensemble,
  k: 4,
  samples: 300,
}));

export function conformance(name) {
  const isScalar = name === 'scalar';
  const on = (each, work) => withEngine({ engine: name }, each.formats, work);
  const expected = (each, batch) => (isScalar ? byOracle(each, batch) : scalarEngine.evaluate(each, batch));
  const rows = isScalar ? 160 : 640;

  async function checkRows(each, batch) {
    const actual = await on(each, (engine) => engine.evaluate(each, batch));
    expect(firstDifference(batch, actual, await expected(each, batch))).toBeUndefined();
  }

  describe('inner products', () => {
    const units = [...PRESETS, ...REFERENCES, ...randomUnits(name === 'webgpu' ? 60 : 150, 1)];
    test.each(units.map((each, seed) => [label(each), each, seed]))('%s', async (_, each, seed) => {
      const step = stepLength(each.model);
      // A few terms, a whole step, and a k that is no multiple of it.
      for (const k of new Set([1 + (seed % 4), step, step + 3 + (seed % 7)])) {
        await checkRows(each, hardBatch(each.formats, k, k > 40 ? rows / 4 : rows, seed));
      }
    });

    test.each([
      ['h100', 'fp16', 1.9990234375, 16],
      ['b200', 'e4m3', 1.875, 32],
      ['b200', 'e2m3', 7.5, 32],
      ['custom,blockSize=64,extraBits=8', 'tf32', 1.9990234375, 64],
      ['custom,blockSize=64,extraBits=8,alignRounding=sticky', 'bf16', 1.9921875, 64],
      ['custom,blockSize=31', 'fp16', 1.9990234375, 31],
      ['custom,blockSize=32', 'fp16', 1.9990234375, 32],
    ])('the most carries: %s on %s', async (model, input, value, k) => {
      const each = unit(model, input);
      const batch = allocateBatch(each.formats, k, 2);
      batch.a.fill(encode(each.formats.a, value)).fill(encode(each.formats.a, -value), k);
      batch.b.fill(encode(each.formats.b, value));
      batch.c.set([0x3fffffff, 0xbfffffff]);
      await checkRows(each, batch);
    });

    test.each([
      ['h100/mma.sync', 0x42800001],
      ['h100/mma.sync,widenInputs=false', 0x42800000],
    ])('widening a subnormal e4m3 beside e5m2: %s', async (model, d) => {
      const each = unit(model, 'e4m3,e5m2');
      const batch = { k: 2, a: Uint8Array.of(1, 1), b: Uint8Array.of(0x78, 0x1c), c: Uint32Array.of(0) };
      const tile = { ...batch, rows: 1, cols: 1 };
      expect([...(await on(each, (engine) => engine.evaluate(each, batch)))]).toEqual([d]);
      expect([...(await on(each, (engine) => engine.multiply(each, tile)))]).toEqual([d]);
    });

    // With a late c, widening is skipped from 20 kept bits up in e4m3: extraBits -4 and -3 lie on either side.
    test.each([
      ['extraBits=-4,interleave=true', 'e4m3'],
      ['extraBits=-3,interleave=true', 'e4m3'],
      ['extraBits=-12,products=normalised', 'e5m2,e4m3'],
      ['extraBits=-16,alignRounding=sticky', 'e2m3,e3m2'],
      ['extraBits=-16,alignRounding=ru', 'e2m1'],
      ['extraBits=-12,subnormalInputs=flush', 'e4m3'],
      ['extraBits=-12', 'bf16'],
      ['extraBits=-16', 'e5m2fnuz,e4m3fnuz'],
    ])('widening with %s on %s', async (settings, input) => {
      const each = unit(`custom,blockSize=4,widenInputs=true,${settings}`, input);
      await checkRows(each, hardBatch(each.formats, 9, rows, 4));
    });

    test.each(['a100', 'h100/mma.sync', 'fma', 'exact'])('a k of 40,001: %s', async (model) => {
      const each = unit(model, model === 'h100/mma.sync' ? 'e4m3' : 'bf16');
      await checkRows(each, draw(each.formats, { ensemble: 'normal', k: 40_001 }, isScalar ? 1 : 3));
    });
  });

  describe('matrix products equal their inner products', () => {
    const units = [
      ...[unit('h100', 'bf16'), unit('v100/gnft', 'fp16', 'fp16'), unit('b200/mma.sync', 'e4m3,e5m2')],
      ...[
        unit('exact', 'bf16'),
        unit('fma', 'fp16', 'fp16'),
        unit('fma,rounding=rd', 'fp32'),
        unit('a100', 'fp64'),
      ],
      unit('custom,extraBits=-16,widenInputs=true', 'e2m3,e4m3'),
      ...[
        unit('mi100', 'bf16'),
        unit('mi210', 'fp16'),
        unit('mi300', 'bf16'),
        unit('mi300', 'e4m3fnuz,e5m2fnuz'),
        unit('mi355', 'e4m3'),
      ],
      ...randomUnits(10, 2),
    ];
    test.each(units.map((each) => [label(each), each]))('%s', async (_, each) => {
      const shapes = [
        [1, 1, 1, 'bits'],
        [7, 37, 5, 'edges'],
        [19, 13, 67, 'normal'],
        [3, 2, 2309, 'normal'],
      ];
      for (const [rows, cols, k, ensemble] of shapes) {
        const { a, b } = draw(each.formats, { ensemble, k }, Math.max(rows, cols));
        const { c } = draw(each.formats, { ensemble, k: 1 }, rows * cols);
        const tile = { rows, cols, k, a: a.subarray(0, rows * k), b: b.subarray(0, k * cols), c };
        const batch = elementsOf(each.formats, tile);
        const actual = await on(each, (engine) => engine.multiply(each, tile));
        expect(firstDifference(batch, actual, await scalarEngine.evaluate(each, batch))).toBeUndefined();
      }
    });
  });

  describe('schedules', () => scheduleConformance(name));

  describe('sweeps', () => {
    test.each(WIDENING_SWEEPS.map((job) => [job.in, job]))('widening on %s', async (_, job) => {
      const options = { samples: 3000, ...job };
      const report = await sweep({ ...options, engine: name });
      expect(report.comparisons[0].rate).toBeGreaterThan(0);
      if (!isScalar) expect(stable(report)).toEqual(stable(await sweep({ ...options, engine: 'scalar' })));
    });

    const custom = randomUnits(8, 3).map(({ name: model, formats: { a, b, out } }, seed) => ({
      model,
      against: ['custom'],
      in: `${a.name},${b.name}`,
      out: out.name,
      ensemble: seed % 2 ? 'edges' : 'narrow',
      k: 5 + 3 * seed,
    }));
    test.each([...SWEEPS, ...WIDE_SWEEPS, ...custom].map((job) => [JSON.stringify(job), job]))(
      '%s',
      async (_, job) => {
        const options = { samples: 3000, ...job };
        const report = await sweep({ ...options, engine: name });
        expect(report.engine).toBe(name === 'webgpu' && job.in === 'fp64' ? 'scalar' : name);
        expect(Object.values(report.classes).reduce((sum, count) => sum + count)).toBe(options.samples);
        if (!isScalar) expect(stable(report)).toEqual(stable(await sweep({ ...options, engine: 'scalar' })));
      },
    );
  });

  describe.runIf(needsData())('real hardware', () => {
    test.each([
      ['captures', 150_000],
      ['vectors', 172],
      ['reported', 964],
      ['amd', 513],
    ])('%s', async (folder, samples) => {
      expect(await verify(`${dataFolder}/${folder}`, { engine: name })).toMatchObject({
        engine: name,
        samples,
        mismatches: 0,
      });
    });
  });
}
