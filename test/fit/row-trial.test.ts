import { describe, expect, it } from 'vitest';
import { encode } from '../../src/arithmetic/formats/words.js';
import { evaluateBatch } from '../../src/arithmetic/reference/bulk.js';
import { innerProduct } from '../../src/arithmetic/reference/inner-product.js';
import { createSampler } from '../../src/data/sampling/draw.js';
import { resolveSampling } from '../../src/data/sampling/ensembles.js';
import { lowestBit } from '../../src/jobs/fit/exponent-limits.js';
import { RowTrial } from '../../src/jobs/fit/row-trial.js';
import { VALUES } from '../../src/jobs/fit/space.js';
import { observe } from '../../src/jobs/fit/transcript.js';
import { randomUnit } from './random-model.js';

const SHARED = ['products', 'subnormalInputs', 'subnormalOutputs', 'widenInputs', 'rounding'];

describe('trying models on a row', () => {
  it('gives the verdict of the reference, whatever it has kept from other models', () => {
    const faults = [];
    let refuted = 0;
    for (let index = 0; index < 60; index++) {
      const unit = randomUnit(4, index);
      const { formats } = unit;
      const sampling = resolveSampling(formats, { ensemble: index % 3 ? 'edges' : 'normal', k: 3 });
      const batch = createSampler(sampling)({ start: 0, count: 10 });
      const set = { batch, d: evaluateBatch(unit, batch) };
      const models = SHARED.reduceRight(
        (some, name) => some.flatMap((model) => VALUES[name].map((value) => ({ ...model, [name]: value }))),
        [unit.model, { ...unit.model, minExponent: null }],
      );
      for (let row = 0; row < set.d.length; row++) {
        const seen = observe(formats, { set, row });
        const trial = new RowTrial(formats, seen);
        for (const model of models) {
          const isWrong =
            encode(formats.out, innerProduct({ model, formats }, seen.a, seen.b, seen.c)) !== seen.d;
          if (isWrong !== (trial.refute(model) !== undefined)) faults.push({ model, seen });
          refuted += Number(isWrong);
        }
      }
    }
    expect(faults.slice(0, 1)).toEqual([]);
    expect(refuted).toBeGreaterThan(1000);
  });

  it('finds the last bit of a number, in either half of it', () => {
    for (let bit = 1; bit <= 52; bit++) expect(lowestBit(-8 * (1 + 2 ** -bit))).toBe(8 * 2 ** -bit);
    expect([1, 3 * Number.MIN_VALUE].map(lowestBit)).toEqual([1, Number.MIN_VALUE]);
  });
});
