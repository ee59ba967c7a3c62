import { describe, expect, it } from 'vitest';
import { formatNames } from '../../src/arithmetic/formats/formats.js';
import { parameterNamesFor } from '../../src/jobs/fit/space.js';
import { fit as fitModel, hunt, InputError } from './built-library.mjs';
import { randomUnit } from './random-model.js';

describe('fit, with a model as the device', () => {
  it.each(Array.from({ length: 8 }, (_, i) => i))('recovers random model %i', async (index) => {
    const { name, model, formats } = randomUnit(11, index);
    const report = await fitModel({ model: name, ...formatNames(formats), seed: index });
    expect(report.mismatches).toBe(0);
    for (const key of parameterNamesFor(formats)) {
      expect(report.candidates[key] ?? [report.parameters[key]], `${key} of ${name}`).toContain(model[key]);
    }
    const check = await hunt({
      model: name,
      against: report,
      ...formatNames(formats),
      samples: 2e5,
      seed: 99,
    });
    expect(check.example, `${name} against ${report.model}`).toBeNull();
  });

  it.each([
    ['h100/mma.sync', 'e5m2', ['h100/mma.sync', 'h200/mma.sync', 'gh200/mma.sync', 'b200/mma.sync']],
    ['v100/hickmann2019', 'fp16', ['v100/hickmann2019']],
    ['a100,minExponent=-131', 'bf16', []],
  ])('names the presets that match %s', async (model, input, presets) => {
    expect((await fitModel({ model, in: input })).presets).toEqual(presets);
  });

  it.each([
    ['h100/mma.sync', 'e4m3,e5m2', true],
    ['h100/mma.sync,widenInputs=false', 'e5m2,e4m3', false],
    ['custom,blockSize=5,widenInputs=true', 'e2m1', true],
  ])('settles widenInputs of %s on %s', async (model, input, widenInputs) => {
    const report = await fitModel({ model, in: input, samples: 200 });
    expect(report.undetermined).not.toContain('widenInputs');
    expect(report).toMatchObject({ mismatches: 0, parameters: { widenInputs } });
  });

  it('leaves widenInputs open where it cannot show, and out where it has no meaning', async () => {
    const options = { model: 'h100/mma.sync', samples: 200 };
    expect((await fitModel({ ...options, in: 'e4m3' })).candidates.widenInputs).toEqual([false, true]);
    expect(JSON.stringify(await fitModel({ ...options, in: 'e5m2' }))).not.toContain('widenInputs');
  });

  it.each([
    ['a100', 'fp64', 'fma', 'rne'],
    ['fma,rounding=rd', 'fp16', 'fma', 'rd'],
    ['exact', 'e4m3', 'exact', 'rne'],
  ])('knows %s on %s as no block model', async (model, input, base, rounding) => {
    const report = await fitModel({ model, in: input, samples: 200 });
    expect(report).toMatchObject({ base, undetermined: [], mismatches: 0 });
    expect(report.parameters).toEqual({ rounding });
  });

  it.each([
    [{ in: 'fp16' }, /something to fit/],
    [{ model: 'v100' }, /--in/],
    [{ model: 'v100', device: 'cat', in: 'fp16' }, /one thing/],
    [{ model: 'v100', in: 'fp16', samples: 1e9 }, /samples a round/],
  ])('refuses %j', async (options, message) => {
    const attempt = fitModel(options);
    await expect(attempt).rejects.toThrow(InputError);
    await expect(attempt).rejects.toThrow(message);
  });

  it('stops when it is aborted', async () => {
    const controller = new AbortController();
    const onProgress = () => controller.abort(new Error('enough'));
    await expect(
      fitModel({ model: 'v100', in: 'fp16', signal: controller.signal, onProgress }),
    ).rejects.toThrow('enough');
  });
});
