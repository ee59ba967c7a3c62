// Block scales and sparsity: the part of the conformance suite that every engine passes for them.
import { describe, expect, test } from 'vitest';
import { sweep } from '../../host/api/sweep.js';
import { verify } from '../../host/api/verify.js';
import { scalarEngine } from '../../host/engines/scalar.js';
import { withEngine } from '../../host/engines/select.js';
import { joinBatches } from '../../src/arithmetic/formats/batch.js';
import { formatsOf } from '../../src/arithmetic/formats/formats.js';
import { scaledWord } from '../../src/arithmetic/formats/scale.js';
import { allocateWords } from '../../src/arithmetic/formats/words.js';
import { resolveUnit } from '../../src/arithmetic/models/resolve.js';
import { stable } from '../support/engines.js';
import { dataFolder, needsData } from '../support/needs.js';
import { byOracle } from '../support/oracle.js';
import { draw, firstDifference } from '../support/units.js';

const ENSEMBLES = ['narrow', 'normal', 'bits', 'edges'];

const UNITS = [
  ['b200', { in: 'nvfp4' }],
  ['b200', { in: 'mxfp4' }],
  ['b200', { in: 'mxfp4', group: 16 }],
  ['b200', { in: 'mxfp4', scaleKind: 'mxf8f6f4' }],
  ['b200', { in: 'mxfp8' }],
  ['b200', { in: 'mxfp8-e5m2,mxfp6-e3m2' }],
  ['b200', { in: 'mxfp6-e2m3,mxfp4' }],
  ['b200,extraBits=15,rounding=rne,minExponent=none', { in: 'mxfp4' }],
  ['b200,extraBits=-9,rounding=ru,minExponent=-3', { in: 'nvfp4' }],
  ['b200,blockSize=12,alignRounding=rd,interleave=true,minExponent=none', { in: 'mxfp8' }],
  ['b200,blockSize=64,extraBits=8,products=normalised,subnormalInputs=flush', { in: 'mxfp8-e5m2' }],
  ['exact', { in: 'nvfp4' }],
  ['exact,rounding=rd', { in: 'mxfp4' }],
  ['exact', { in: 'mxfp8-e5m2' }],
  ['fma', { in: 'nvfp4' }],
  ['fma,rounding=ru', { in: 'mxfp8,mxfp6-e2m3' }],
].map(([model, names]) => [`${model} ${JSON.stringify(names)}`, resolveUnit(model, formatsOf(names))]);

const SWEEPS = [
  ...ENSEMBLES.flatMap((ensemble) => [
    { against: 'exact', in: 'nvfp4', ensemble },
    { against: 'exact', in: ensemble === 'bits' ? 'mxfp8-e5m2,mxfp6-e2m3' : 'mxfp8', ensemble },
    { against: 'b200,extraBits=4', in: 'mxfp4', ensemble, k: 150, samples: 400 },
  ]),
  { against: ['fma', 'exact'], in: 'mxfp6-e3m2,mxfp4', ensemble: 'normal', k: 37 },
  { against: 'exact', in: 'mxfp4', group: 16, k: 5 },
  { against: 'exact', in: 'nvfp4', k: 4500, samples: 21 },
  { against: 'exact', in: 'nvfp4', sparse: true, ensemble: 'edges' },
  { against: 'exact', in: 'mxfp8', sparse: true },
  { against: 'a100', in: 'fp16', sparse: true },
  { against: 'a100', in: 'tf32', sparse: true, ensemble: 'edges' },
];

/** Rows of A, and columns of B, are samples, so each keeps its groups. */
function tileOf(formats, rows, cols, k, ensemble) {
  const { a, b } = draw(formats, { ensemble, k }, Math.max(rows, cols));
  const turned = allocateWords(formats.b, k * cols).map((_, i) => b[(i % cols) * k + Math.floor(i / cols)]);
  const { c } = draw(formats, { ensemble, k: 1 }, rows * cols);
  return { rows, cols, k, a: a.subarray(0, rows * k), b: turned, c };
}

export function scaledConformance(name) {
  const isScalar = name === 'scalar';
  const on = (unit, work) => withEngine({ engine: name }, unit.formats, work);

  describe.each(UNITS)('%s', (_, unit) => {
    const { formats } = unit;

    test('inner products', async () => {
      for (const k of [3, 64, 149]) {
        const share = Math.ceil((isScalar ? 400 : 1600) / Math.max(k, 32));
        const batch = joinBatches(
          formats,
          ENSEMBLES.map((ensemble) =>
            draw(formats, { ensemble, k }, ensemble === 'edges' ? 12 * share : share),
          ),
        );
        const actual = await on(unit, (engine) => engine.evaluate(unit, batch));
        const expected = isScalar ? byOracle(unit, batch) : await scalarEngine.evaluate(unit, batch);
        expect(firstDifference(batch, actual, expected)).toBeUndefined();
      }
    });

    // The scalar engine is what the others are held to here.
    if (isScalar) return;
    test('matrix products', async () => {
      const shapes = [
        [1, 1, 1, 'bits'],
        [7, 37, 70, 'edges'],
        [19, 13, 192, 'normal'],
        [9, 18, 128, 'narrow'],
        [3, 2, 2309, 'normal'],
      ];
      for (const shape of shapes) {
        const tile = tileOf(formats, ...shape);
        const actual = await on(unit, (engine) => engine.multiply(unit, tile));
        expect(actual, String(shape)).toEqual(await scalarEngine.multiply(unit, tile));
      }
    });
  });

  test.each((isScalar ? [] : SWEEPS).map((job) => [JSON.stringify(job), job]))('sweep %s', async (_, job) => {
    const options = { model: 'b200', samples: 1500, ...job };
    const report = await sweep({ ...options, engine: name });
    expect(report.engine).toBe(name);
    expect(stable(report)).toEqual(stable(await sweep({ ...options, engine: 'scalar' })));
  });

  test('widening shows beside a late c, where a block has two scales', async () => {
    const each = resolveUnit('b200,blockSize=33,addC=late,widenInputs=true', formatsOf({ in: 'mxfp6-e2m3' }));
    // Two subnormal products cancel, and the exponent that they leave decides what is kept of the next group's.
    const row = (first, second, lastScale) =>
      Uint16Array.from({ length: 33 }, (_, i) =>
        i < 32 ? scaledWord([first, second][i] ?? 0, 127) : scaledWord(8, lastScale),
      );
    const batch = { k: 33, a: row(1, 0x21, 100), b: row(1, 1, 127), c: new Uint32Array(1) };
    const expected = await scalarEngine.evaluate(each, batch);
    expect(expected[0]).not.toBe(0);
    expect(await on(each, (engine) => engine.evaluate(each, batch))).toEqual(expected);
  });

  test.runIf(needsData())('real hardware', async () => {
    const report = await verify(`${dataFolder}/scaled`, { engine: name });
    expect(report).toMatchObject({ engine: name, samples: 5410, mismatches: 0 });
  });
}
