// mt19937 in the wasm kernels, and the jump that takes it to any index.
import { expect, test, vi } from 'vitest';
import { platform } from '#platform';
import { sweep } from '../../host/api/sweep.js';
import { createSampler } from '../../src/data/sampling/draw.js';
import { resolveSampling, UNIFORM_ENSEMBLES } from '../../src/data/sampling/ensembles.js';
import { Mt19937 } from '../../src/data/sampling/mt19937.js';
import { stable } from '../support/engines.js';
import { ALL_FORMATS, unit } from '../support/units.js';
import { expectReferenceTally } from './sweep-guards.js';

const nextWords = (twister) => Array.from({ length: 1300 }, () => twister.next());

test.each([
  [0, 2 ** 21 - 1],
  [0, 2 ** 21],
  [1, 624 * 4000],
  [623, 2 ** 21 + 1],
  [624, 5_000_011],
])('after %i words, skipping %i is the same as drawing them', (before, words) => {
  const [skipped, drawn] = [new Mt19937(7), new Mt19937(7)];
  for (let i = 0; i < before; i++) skipped.next();
  skipped.skip(words);
  for (let i = 0; i < before + words; i++) drawn.next();
  expect(nextWords(skipped)).toEqual(nextWords(drawn));
});

test('jumps add up beyond 2^53 words', () => {
  const [once, thrice] = [new Mt19937(7), new Mt19937(7)];
  once.skip(2 ** 53 - 1, 3);
  for (let i = 0; i < 3; i++) thrice.skip(2 ** 53 - 1);
  expect(nextWords(once)).toEqual(nextWords(thrice));
});

test('a sampler goes to an index beyond 2^53 words, and back', () => {
  const { formats } = unit('fma', 'fp32');
  const draw = createSampler(resolveSampling(formats, { generator: 'mt19937', k: 1, bounds: { a: 1 } }));
  for (const start of [2 ** 52 + 3, 2 ** 52 + 1]) {
    const twister = new Mt19937(0);
    twister.skip(start, 3);
    expect(new Float32Array(draw({ start, count: 1 }).a.buffer)[0]).toBe(twister.nextFloat(1));
  }
});

const TWISTER = { generator: 'mt19937', seed: 2 ** 32 - 1 };

test.each(ALL_FORMATS.map(({ a, b, out }) => [`${a.name},${b.name}`, out.name]))(
  'the kernels draw %s to %s as the reference does',
  async (input, out) => {
    const job = { ...TWISTER, model: 'fma', against: 'exact', in: input, out, k: 3, start: 5, samples: 203 };
    const ensembles = input.startsWith('fp64') ? ['narrow'] : UNIFORM_ENSEMBLES.slice(0, 4);
    for (const ensemble of ensembles) await expectReferenceTally({ ...job, ensemble });
    await expectReferenceTally({ ...job, bounds: { a: 0.3, b: 1.7, c: 1e-3 }, k: 131, samples: 11 });
  },
);

test('models that treat inputs differently see the same samples', () =>
  expectReferenceTally({
    ...TWISTER,
    model: 'h100',
    against: ['h100,subnormalInputs=flush', 'a100'],
    in: 'fp16',
    ensemble: 'subnormal',
  }));

test('the generator goes on from one call of the kernel to the next', () =>
  expectReferenceTally({ ...TWISTER, model: 'h100', in: 'fp16', k: 2 ** 15, samples: 9 }));

test('a sweep from a far index is the same on wasm and on the reference', async () => {
  const job = {
    ...TWISTER,
    model: 'h100',
    against: 'a100',
    in: 'fp16',
    k: 2,
    start: 2 ** 52 - 301,
    samples: 700,
  };
  expect(stable(await sweep({ ...job, engine: 'wasm' }))).toEqual(
    stable(await sweep({ ...job, engine: 'scalar' })),
  );
});

test('auto runs mt19937 on wasm, and looks for a GPU only for the other generator', async () => {
  const request = vi.spyOn(platform, 'requestAdapter').mockRejectedValue(new Error('asked for a GPU'));
  const job = { model: 'h100', in: 'fp16', samples: 100 };
  expect((await sweep({ ...job, ...TWISTER })).engine).toBe('wasm');
  await expect(sweep({ ...job, samples: 1e9 })).rejects.toThrow('asked for a GPU');
  request.mockRestore();
});
