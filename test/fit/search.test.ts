import { describe, expect, it } from 'vitest';
import { Evidence } from '../../src/fit/evidence.js';
import { ExponentLimits } from '../../src/fit/exponent-limits.js';
import { searchModels } from '../../src/fit/search.js';
import { integers, PATTERNS, VALUES } from '../../src/fit/space.js';
import { resolveFormats } from '../../src/formats/format.js';
import { PARAMETER_NAMES } from '../../src/models/model.js';
import { customUnit, resolveUnit } from '../../src/models/resolve.js';
import { evaluateBatch } from '../../src/reference/bulk.js';
import { createSampler } from '../../src/sampling/draw.js';
import { resolveSampling } from '../../src/sampling/ensembles.js';
import { randomUnit } from './random-model.js';

const evaluate = async (unit, batch) => evaluateBatch(unit, batch);
const breathe = async () => undefined;

function evidenceOf(unit, ensemble, k, count) {
  const batch = createSampler(resolveSampling(unit.formats, { ensemble, k, seed: 5 }))({ start: 0, count });
  return new Evidence(unit.formats, evaluate, [{ batch, d: evaluateBatch(unit, batch) }]);
}

describe('the search over models', () => {
  // Few rows leave many candidates, which is where a shortcut could lose one.
  it.each([
    ['custom,blockSize=2,extraBits=-12,minExponent=3', 'e4m3', 'edges'],
    ['custom,blockSize=3,extraBits=-12,addC=late,minExponent=12,alignRounding=ru', 'e4m3', 'bits'],
    ['custom,blockSize=2,extraBits=-11,interleave=true', 'fp16', 'normal'],
    ['custom,extraBits=-12,minExponent=200,alignRounding=sticky', 'e2m1', 'bits'],
  ])('leaves the same candidates as trying every model: %s', async (model, input, ensemble) => {
    const formats = resolveFormats(input, 'fp16');
    const truth = resolveUnit(model, formats);
    const evidence = evidenceOf(truth, ensemble, 5, 5);
    const within = {
      ...VALUES,
      blockSize: [1, 2, 3, 4, 5, 16],
      extraBits: [-12, -11],
      rounding: ['rne'],
      products: ['denormalised'],
      subnormalInputs: ['keep'],
      subnormalOutputs: ['keep'],
    };
    const tried = { ...within, minExponent: [null, ...integers(-32, 70), 200] };
    const names = PARAMETER_NAMES.filter((name) => name !== 'addC' && name !== 'interleave');
    const all = names.reduce(
      (models, name) => models.flatMap((some) => tried[name].map((value) => ({ ...some, [name]: value }))),
      PATTERNS,
    );
    const survivors = [];
    for (const each of all) if (await evidence.agreesWith(customUnit(each, formats))) survivors.push(each);
    expect(survivors.length).toBeGreaterThan(1);

    const { candidates } = await searchModels(evidence, [], breathe, within);
    for (const name of PARAMETER_NAMES) {
      expect(candidates[name].filter((value) => tried[name].includes(value))).toEqual(
        tried[name].filter((value) => survivors.some((each) => each[name] === value)),
      );
    }
  });

  it('never bounds minExponent below the true one', () => {
    let bounded = 0;
    for (let index = 0; index < 300; index++) {
      const unit = randomUnit(3, index);
      const limits = new ExponentLimits(evidenceOf(unit, index % 2 ? 'edges' : 'normal', 9, 60));
      const highest = limits.highestPossible(unit.model);
      expect(highest, unit.name).toBeGreaterThanOrEqual(limits.clamp(unit.model.minExponent));
      bounded += Number(highest < limits.ceiling);
    }
    expect(bounded).toBeGreaterThan(150);
  });
});
