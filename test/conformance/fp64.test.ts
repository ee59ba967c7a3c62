// The wasm engine's fp64 kernels: their draws and tallies, and both sides of each guard of the fast paths.
import { expect, test } from 'vitest';
import { withEngine } from '../../host/engines/select.js';
import { allocateBatch } from '../../src/arithmetic/formats/batch.js';
import { ROUNDINGS } from '../../src/arithmetic/formats/round.js';
import { encode } from '../../src/arithmetic/formats/words.js';
import { evaluateBatch } from '../../src/arithmetic/reference/bulk.js';
import { ENSEMBLES } from '../../src/data/sampling/ensembles.js';
import { Mt19937 } from '../../src/data/sampling/mt19937.js';
import { firstDifference, unit } from '../support/units.js';
import { expectReferenceTally } from './sweep-guards.js';

const MODELS = ['fma', 'exact'].flatMap((kind) => ROUNDINGS.map((mode) => `${kind},rounding=${mode}`));
const JOB = { model: 'h100', against: MODELS, in: 'fp64' };

test.each(ENSEMBLES)('a sweep of %s gives the reference tally', async (ensemble) => {
  await expectReferenceTally({ ...JOB, ensemble, k: 3, samples: 403, start: 2 ** 40 + 1, seed: 2 ** 50 });
  await expectReferenceTally({ ...JOB, against: 'exact', ensemble, k: 131, samples: 21 });
});

test.each([
  { a: 0 },
  { b: 0, c: 0.3 },
  { a: 0.7, b: Number.MAX_VALUE, c: 0 },
  { a: 3e-310, b: 1e300, c: 5e-324 },
])('a sweep under the bounds %j gives the reference tally', (bounds) =>
  expectReferenceTally({ ...JOB, bounds, k: 2, samples: 99 }),
);

test('distances beyond 2^32 reach their buckets', async () => {
  const { comparisons } = await expectReferenceTally({
    ...JOB,
    against: ['exact', 'fma,rounding=rd'],
    ensemble: 'edges',
    k: 4,
    samples: 3000,
  });
  for (const { buckets } of comparisons) expect(Math.max(...buckets.slice(68))).toBeGreaterThan(0);
});

const random = new Mt19937(1);
/** ±[1, 2)·2^exp. With few bits set or few clear, ties and long carries are common. */
function near(exp) {
  const few = 2 ** -(1 + (random.next() % 52)) + 2 ** -52 * (random.next() % 2);
  const sig = [1 + random.nextDouble(), 1 + few, 2 - few][random.next() % 3];
  return (random.next() % 2 ? -sig : sig) * 2 ** exp;
}

/** Every row is from `rowAt`, as [a, b, c], so that no lane takes its neighbour off the fast path. */
async function expectReferenceRows(count, rowAt) {
  const rows = Array.from({ length: count }, rowAt);
  const { formats } = unit('fma', 'fp64');
  const batch = allocateBatch(formats, rows[0][0].length, count);
  for (const [i, words] of [batch.a, batch.b, batch.c].entries())
    words.set(rows.flatMap((row) => row[i]).map((value) => encode(formats.a, value)));
  for (const name of MODELS) {
    const model = unit(name, 'fp64');
    const d = await withEngine({ engine: 'wasm' }, undefined, (engine) => engine.evaluate(model, batch));
    expect(firstDifference(batch, d, evaluateBatch(model, batch)), name).toBeUndefined();
  }
}

test('a product and a c at every distance round as the reference does', () =>
  expectReferenceRows(2001, () => [[near(0)], [near(0)], near((random.next() % 240) - 120)]));

test.each([0, -968, -969, -970, -971, -972, -1022, -1074])(
  'canSplit: c cancels a product at 2^%i',
  async (exp) => {
    // The second time a is subnormal.
    for (const expA of [-500, Math.max(exp - 1000, -1040)]) {
      await expectReferenceRows(64, () => {
        const [a, b] = [near(expA), near(exp - expA)];
        return [[a], [b], -a * b];
      });
    }
  },
);

test('canSplit: a zero factor, and a product that only rounds to zero', async () => {
  const zero = () => 0 * near(0);
  await expectReferenceRows(32, () => [[zero()], [near(0)], zero()]);
  await expectReferenceRows(32, () => [[near(0)], [zero()], near(-1074)]);
  await expectReferenceRows(32, () => [[near(-600)], [near(-600)], near(0)]);
});

test.each([
  [995, 0, 995],
  [996, 0, 996],
  [997, 0, 997],
  [510, 510, 1021],
  [511, 511, 1023],
  [512, 511, 1023],
])('overflow: a at 2^%i, b at 2^%i and c at 2^%i', (a, b, c) =>
  expectReferenceRows(128, () => [[near(a)], [near(b)], near(c)]),
);

test('overflow: a little added to the largest number', () =>
  expectReferenceRows(128, () => [
    [near(968 + (random.next() % 4))],
    [1],
    Math.sign(near(0)) * Number.MAX_VALUE,
  ]));

test.each([-100, -102, -103, -104, -105, -106, -107, -200])(
  'the bound of exact: 2^%i beside a tie, and beside a number',
  async (exp) => {
    await expectReferenceRows(32, () => [[2 ** -53, near(exp)], [1, 1], 1]);
    await expectReferenceRows(32, () => [[2 ** -53, near(exp), -(2 ** -53)], [1, 1, 1], 1]);
  },
);

test('the bound of exact: many terms that are each lost', () =>
  expectReferenceRows(8, () => [
    [2 ** -53 - 2 ** -102, ...Array(60).fill(0.9 * 2 ** -107)],
    Array(61).fill(1),
    1,
  ]));
