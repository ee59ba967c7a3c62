import { describe, expect, it } from 'vitest';
import { resolveFormats } from '../../src/arithmetic/formats/formats.js';
import { PARAMETER_NAMES } from '../../src/arithmetic/models/model.js';
import { customUnit, resolveUnit } from '../../src/arithmetic/models/resolve.js';
import { evaluateBatch } from '../../src/arithmetic/reference/bulk.js';
import { createSampler } from '../../src/data/sampling/draw.js';
import { resolveSampling } from '../../src/data/sampling/ensembles.js';
import { ExponentLimits } from '../../src/jobs/fit/exponent-limits.js';
import { searchModels } from '../../src/jobs/fit/search.js';
import { integers, PATTERNS, VALUES } from '../../src/jobs/fit/space.js';
import { Transcript } from '../../src/jobs/fit/transcript.js';
import { randomUnit } from './random-model.js';

const evaluate = async (unit, batch) => evaluateBatch(unit, batch);
const breathe = async () => undefined;

function transcriptOf(unit, ensemble, k, count) {
  const batch = createSampler(resolveSampling(unit.formats, { ensemble, k, seed: 5 }))({ start: 0, count });
  return new Transcript(unit.formats, evaluate, [{ batch, d: evaluateBatch(unit, batch) }]);
}

describe('the search over models', () => {
  // Few rows leave many candidates, which is where a shortcut could lose one.
  it.each([
    ['custom,blockSize=2,extraBits=-12,minExponent=3', 'e4m3', 'edges'],
    ['custom,blockSize=3,extraBits=-12,addC=late,minExponent=12,alignRounding=ru', 'e4m3', 'bits'],
    ['custom,blockSize=2,extraBits=-12,minExponent=-14,widenInputs=true', 'e4m3', 'subnormal-c0'],
    ['custom,blockSize=2,extraBits=-11,interleave=true', 'fp16', 'normal'],
    ['custom,extraBits=-12,minExponent=200,alignRounding=sticky', 'e2m1', 'bits'],
  ])('leaves the same candidates as trying every model: %s', async (model, input, ensemble) => {
    const formats = resolveFormats(input, 'fp16');
    const truth = resolveUnit(model, formats);
    const transcript = transcriptOf(truth, ensemble, 5, 5);
    const within = {
      ...VALUES,
      blockSize: [1, 2, 3, 4, 5, 16],
      extraBits: [-12, -11],
      rounding: ['rne'],
      products: ['denormalised'],
      subnormalInputs: ['keep'],
      subnormalOutputs: ['keep'],
      widenInputs: input === 'fp16' ? [false] : [false, true],
    };
    const tried = { ...within, minExponent: [null, ...integers(-32, 70), 200] };
    const names = PARAMETER_NAMES.filter((name) => name !== 'addC' && name !== 'interleave');
    const all = names.reduce(
      (models, name) => models.flatMap((some) => tried[name].map((value) => ({ ...some, [name]: value }))),
      PATTERNS,
    );
    const survivors = [];
    for (const each of all) if (await transcript.agreesWith(customUnit(each, formats))) survivors.push(each);
    expect(survivors.length).toBeGreaterThan(1);

    const { candidates } = await searchModels(transcript, [], breathe, within);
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
      const limits = new ExponentLimits(transcriptOf(unit, index % 2 ? 'edges' : 'normal', 9, 60));
      const highest = limits.highestPossible(unit.model);
      expect(highest, unit.name).toBeGreaterThanOrEqual(limits.clamp(unit.model.minExponent));
      bounded += Number(highest < limits.highestTried);
    }
    expect(bounded).toBeGreaterThan(150);
  });
});
