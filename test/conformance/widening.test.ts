// The proof by which the kernels and the search skip widening, and the tools that must see it where it shows.
import { describe, expect, test } from 'vitest';
import { hunt } from '../../host/api/hunt.js';
import { evaluateBatch } from '../../src/arithmetic/reference/bulk.js';
import { wideningCanShow } from '../../src/arithmetic/reference/widening.js';
import { createSampler } from '../../src/data/sampling/draw.js';
import { traceOf } from '../../src/jobs/explain/trace.js';
import { aimedSampling } from '../../src/jobs/hunt/aim.js';
import { unit } from '../support/units.js';

describe('widening', () => {
  test.each([
    ['e4m3', -4],
    ['e3m2,e4m3', -5],
    ['e3m2', -14],
  ])('with a late c in %s changes no result above extraBits %i', (input, highest) => {
    const pair = (extraBits) =>
      [true, false].map((widens) =>
        unit(`custom,addC=late,extraBits=${extraBits},widenInputs=${widens}`, input),
      );
    const canShow = ([{ model, formats }]) => wideningCanShow(model, formats);
    const [shown, hidden] = [pair(highest), pair(highest + 1)];
    const batch = createSampler(aimedSampling(shown[0], shown[1], 4, 0))({ start: 0, count: 4000 });
    expect(canShow(shown)).toBe(true);
    expect(canShow(hidden)).toBe(false);
    expect(evaluateBatch(hidden[0], batch)).toEqual(evaluateBatch(hidden[1], batch));
  });

  test('at the bound of the proof, the least product is kept only by widening', () => {
    const subject = { a: [2 ** -9, -(2 ** -9), 2 ** -9], b: [256, 256, 2 ** -9], c: 0 };
    const value = (settings) => traceOf(unit(`custom,addC=late,${settings}`, 'e4m3'), subject).value;
    expect(value('extraBits=-4,widenInputs=true')).toBe('2^-18');
    expect(value('extraBits=-4')).toBe('0');
    expect(value('extraBits=-3')).toBe('2^-18');
  });

  test.each(['e4m3,e5m2', 'e5m2,e4m3'])('is found by a short hunt in %s', async (input) => {
    const against = 'h100/mma.sync,widenInputs=false';
    const { example } = await hunt({ model: 'h100/mma.sync', against, in: input, samples: 20_000 });
    expect(example).not.toBeNull();
  });

  test('is named in a trace, which aligns by the true exponents', () => {
    const subject = { a: [2 ** -9, 2 ** -9], b: [2 ** 15, 2 ** -8], c: 0 };
    const [widened, plain] = ['', ',widenInputs=false'].map(
      (setting) => traceOf(unit(`h100/mma.sync${setting}`, 'e4m3,e5m2'), subject).steps[0],
    );
    expect([widened.topExponent, plain.topExponent]).toEqual([6, 9]);
    expect(widened.summary).toContain('widened to fp16');
    expect(plain.summary).not.toContain('widened');
  });
});
