import fc from 'fast-check';
import { expect, test } from 'vitest';
import { describeSweep } from '../../host/cli/describe-sweep.js';
import { dotBits, sample, sweep, sweepDistances } from '../../host/index.js';

const JOB = { model: 'h100', against: 'exact', in: 'fp16', engine: 'scalar' };
const blank = await sweep({ ...JOB, samples: 1 });
const [ONE, LESS, MORE, NAN] = ['3f800000', '3f7fffff', '3f800001', '7fffffff'];

/** The stored bucket whose far end is `far`. */
function bucket(far, count) {
  const near = Math.floor(Math.abs(far) / 2) + 1;
  return far > 0 ? { from: near, to: far, count } : { from: far, to: -near, count };
}

function distancesOf(ulps, matches = 0, pairs = []) {
  const mismatches = ulps.reduce((sum, { count }) => sum + count, 0);
  const examples = pairs.map(([d, other]) => ({ d, other }));
  const distances = sweepDistances(
    { ...blank, samples: matches + mismatches },
    { ulps, mismatches, examples },
  );
  const [all, differing, lean] = distances.findings.map(({ text }) => text);
  return { ...distances, all, differing, lean };
}

test('a long fp8 product against exact spreads over the bars, on one screen', async () => {
  const report = await sweep({ ...JOB, engine: 'wasm', in: 'e4m3', k: 4096, samples: 1000 });
  const { bands } = sweepDistances(report, report.comparisons[0]);
  expect(Math.max(...bands.map(({ below, above }) => below + above))).toBeLessThan(400);
  const lines = describeSweep(report);
  expect(lines.filter((line) => line.includes('█')).length).toBeGreaterThan(5);
  expect(lines.length).toBeLessThanOrEqual(28);
});

test('bands lose no mismatch, leave no gap, and join only what is sparse', () => {
  const drawn = fc.uniqueArray(fc.tuple(fc.nat(64), fc.nat(1e6), fc.integer({ min: 1, max: 1e6 })), {
    selector: ([exponent]) => exponent,
    minLength: 1,
    size: 'max',
    maxLength: 40,
  });
  const property = fc.property(drawn, (octaves) => {
    const { bands } = distancesOf(
      octaves.flatMap(([n, below, above]) => [bucket(-(2 ** n), below), bucket(2 ** n, above)]),
    );
    const sum = (rows, column) => rows.reduce((total, row) => total + row[column], 0);
    const total = sum(octaves, 1) + sum(octaves, 2);
    expect(bands.length).toBeLessThanOrEqual(12);
    expect([sum(bands, 'below'), sum(bands, 'above')]).toEqual([sum(octaves, 1), sum(octaves, 2)]);
    for (const [i, { beyond, upTo, below, above }] of bands.entries()) {
      const inside = octaves.filter(([n]) => 2 ** n > beyond && 2 ** n <= upTo);
      expect([below, above]).toEqual([sum(inside, 1), sum(inside, 2)]);
      if (i > 0) expect(beyond).toBe(bands[i - 1].upTo);
      if (upTo > Math.max(2 * beyond, 1)) expect(below + above).toBeLessThanOrEqual(total / 6);
    }
  });
  fc.assert(property, { seed: 1 });
});

test('labels include both ends, exactly, up to the widest distance of fp64', () => {
  const { bands } = distancesOf([1, 2, -4, 2 ** 16, 2 ** 17, -(2 ** 64)].map((far) => bucket(far, 1)));
  expect(bands.map(({ label }) => label).join('; ')).toBe(
    '1; 2; 3 to 4; 5 to 32,768; 32,769 to 65,536; 2^16+1 to 2^17; 2^17+1 to 2^63; 2^63+1 to 2^64',
  );
});

test.each([
  [[bucket(1, 50), bucket(-8, 49), bucket(64, 1)], 0, 'median 1, 99th percentile between 5 and 8 ulps'],
  [
    [bucket(1, 49), bucket(-8, 49), bucket(64, 2)],
    0,
    'median between 5 and 8, 99th percentile between 33 and 64 ulps',
  ],
  [[bucket(1, 1)], 99, 'median 0, 99th percentile 0 ulps'],
  [[bucket(1, 2)], 98, 'median 0, 99th percentile 1 ulp'],
  [[{ from: 0, to: 0, count: 2 }, bucket(2, 1)], 0, 'median 0, 99th percentile 2 ulps'],
  [
    [bucket(2, 1), { from: null, to: null, count: 9 }],
    0,
    'median 2, 99th percentile 2 ulps (NaN mismatches aside)',
  ],
  [[{ from: null, to: null, count: 9 }], 0, 'no distance, since each has a NaN'],
])('percentiles of %j and %i matches', (ulps, matches, text) => {
  expect(distancesOf(ulps, matches).all).toBe(text);
});

test('the true percentiles lie in the ranges given', async () => {
  const job = { model: 'h100', in: 'e4m3', samples: 300 };
  const place = (word) => (word >= 2 ** 31 ? 2 ** 31 - word : word);
  const all = [];
  for await (const row of sample(job)) {
    const [a, b, [c, d]] = [row.a, row.b, [row.c, row.d]].map((words) =>
      words.map((hex) => Number(`0x${hex}`)),
    );
    all.push(Math.abs(place(d) - place(dotBits(a, b, c, { ...job, model: 'exact' }))));
  }
  all.sort((x, y) => x - y);
  const report = await sweep({ ...JOB, ...job });
  const { text } = sweepDistances(report, report.comparisons[0]).findings[0];
  const ranges = [...text.matchAll(/between (\S+) and ([\d,^]*\d)/g)].map(([, ...ends]) =>
    ends.map((end) =>
      end.includes('^') ? 2 ** Number.parseInt(end.slice(2), 10) : Number(end.replace(',', '')),
    ),
  );
  expect(ranges).toHaveLength(2);
  for (const [i, found] of [all[149], all[296]].entries()) {
    expect(found).toBeGreaterThanOrEqual(ranges[i][0]);
    expect(found).toBeLessThanOrEqual(ranges[i][1]);
  }
});

const times = (count, ...pair) => Array(count).fill(pair);
test.each([
  [
    100,
    [...times(4, LESS, ONE), ...times(4, 'bf7fffff', 'bf800000')],
    /^toward zero, as a hint only: nearer zero in 8 /,
  ],
  [
    100,
    [...times(6, MORE, ONE), ...times(2, NAN, ONE)],
    /^away from zero, as a hint only: .* farther in 6 of the 8 /,
  ],
  [100, [...times(7, LESS, ONE), [MORE, ONE]], /^cannot tell: nearer zero in 7 and farther in 1 /],
  [
    100,
    [...times(5, LESS, ONE), ...times(3, '00000000', '80000000')],
    /^cannot tell: nearer zero in 5 and farther in 0 /,
  ],
  [7, times(7, LESS, ONE), /^nearer zero in 7 and farther in 0 of all 7 mismatches$/],
])('the lean of %i mismatches comes from the examples, not from the signs: %#', (count, pairs, text) => {
  expect(distancesOf([bucket(-1, count)], 0, pairs).lean).toMatch(text);
});

test('equal models have no bands and no findings', () => {
  expect(distancesOf([], 5)).toMatchObject({ bands: [], findings: [] });
});

test('a rate is 100% only if every sample differs', () => {
  const comparison = { against: 'exact', mismatches: 19_999, ulps: [bucket(1, 19_999)], examples: [] };
  const comparisons = [{ ...comparison, rate: 0.99996, interval: [0.9997, 1] }];
  expect(describeSweep({ ...blank, samples: 2e4, comparisons })[5]).toContain(
    '>99.99% (95% interval 99.97% to 100%)',
  );
});
