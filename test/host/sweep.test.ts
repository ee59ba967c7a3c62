import { describe, expect, test } from 'vitest';
import { dotBits, fromBits, merge, plan, sample, sweep, table } from '../../host/index.js';
import { joinReports } from '../../src/jobs/sweep/report.js';
import { wilsonInterval } from '../../src/jobs/sweep/statistics.js';
import { needsWebgpu, stable } from '../support/engines.js';

const JOB = { model: 'h100', against: ['a100', 'exact'], in: 'fp16' };
const hasWebgpu = await needsWebgpu();

test('a report says what its samples, taken one by one, say', async () => {
  const job = { model: 'h100', in: 'fp16', out: 'fp16', ensemble: 'edges', samples: 4000, start: 2 ** 40 };
  const classes = { zero: 0, subnormal: 0, normal: 0, inf: 0, nan: 0 };
  const mismatches = [];
  let index = job.start;
  for await (const row of sample(job)) {
    const [a, b, [c, d]] = [row.a, row.b, [row.c, row.d]].map((words) =>
      words.map((word) => Number.parseInt(word, 16)),
    );
    const other = dotBits(a, b, c, { ...job, model: 'exact' });
    const [size, otherValue] = fromBits([d & 0x7fff, other], 'fp16');
    const finiteClass = size === 0 ? 'zero' : size < 2 ** -14 ? 'subnormal' : 'normal';
    classes[Number.isNaN(size) ? 'nan' : size === Infinity ? 'inf' : finiteClass]++;
    const place = (word) => (word & 0x8000 ? 0x8000 - word : word);
    const ulps = Number.isNaN(size) || Number.isNaN(otherValue) ? null : place(d) - place(other);
    if (d !== other)
      mismatches.push({ ulps, example: { ...row, index, other: other.toString(16).padStart(4, '0') } });
    index++;
  }
  const report = await sweep({ ...job, against: 'exact' });
  const [comparison] = report.comparisons;
  expect(report.classes).toEqual(classes);
  expect(Math.min(...Object.values(classes))).toBeGreaterThan(0);
  expect(comparison).toMatchObject({ mismatches: mismatches.length, rate: mismatches.length / 4000 });
  expect(comparison.examples).toEqual(mismatches.slice(0, 8).map(({ example }) => example));
  for (const { from, to, count } of comparison.ulps) {
    const isInside = ({ ulps }) =>
      from === null || ulps === null ? from === ulps : ulps >= from && ulps <= to;
    expect(count).toBe(mismatches.filter(isInside).length);
  }
});

test('the digest depends on every result and on its index', async () => {
  // The two models differ in the last of these samples alone, by one ulp.
  const digest = async (change) =>
    (await sweep({ model: 'h100', in: 'bf16', ensemble: 'subnormal-c0', samples: 3434, ...change })).digest;
  const zeros = { bounds: { a: 0 } };
  const changes = [
    {},
    { model: 'h100/gnft' },
    { seed: 1 },
    { seed: 2 ** 32 },
    zeros,
    { ...zeros, start: 1 },
    { ...zeros, start: 2 ** 32 },
  ];
  expect(new Set(await Promise.all(changes.map(digest))).size).toBe(changes.length);
});

test('the thread count changes nothing', async () => {
  const reports = [];
  for (const threads of [1, 2, 5])
    reports.push(stable(await sweep({ ...JOB, samples: 3e6, engine: 'wasm', threads })));
  expect(reports.slice(1)).toEqual([reports[0], reports[0]]);
});

test('progress rises to the total, and an abort stops the sweep', async () => {
  const seen = [];
  await sweep({
    ...JOB,
    samples: 1e5,
    onProgress: ({ done, total, report }) => seen.push([done, total, report.samples]),
  });
  expect(seen).toEqual(seen.toSorted((x, y) => x[0] - y[0]));
  expect(seen.at(-1)).toEqual([1e5, 1e5, 1e5]);
  for (const way of [{ engine: 'scalar' }, { engine: 'wasm' }, { generator: 'mt19937', start: 2 ** 50 }]) {
    const controller = new AbortController();
    setTimeout(() => controller.abort(new Error('enough')), 100);
    await expect(sweep({ ...JOB, samples: 2 ** 52, ...way, signal: controller.signal })).rejects.toThrow(
      'enough',
    );
  }
});

test("Wilson's interval has its textbook values", () => {
  expect(wilsonInterval(81, 263).map((x) => x.toFixed(4))).toEqual(['0.2553', '0.3662']);
  expect(wilsonInterval(0, 20).map((x) => x.toFixed(4))).toEqual(['0.0000', '0.1611']);
});

test('counts add up past 2^32', async () => {
  const part = await sweep({ ...JOB, samples: 5000 });
  let doubled = part;
  for (let i = 0; i < 30; i++) doubled = joinReports(doubled, doubled);
  expect(doubled.classes.normal).toBe(5000 * 2 ** 30);
  expect(doubled.comparisons[0]).toMatchObject({
    mismatches: part.comparisons[0].mismatches * 2 ** 30,
    rate: part.comparisons[0].rate,
  });
});

describe('shards', async () => {
  const job = { ...JOB, samples: 30_011, start: 2 ** 32 - 9000 };
  const shard = (text, change = {}) => sweep({ ...job, shard: text, ...change });
  const parts = await Promise.all(['0/3', '1/3', '2/3'].map((text) => shard(text)));

  test.runIf(hasWebgpu)(
    'seven of them, on mixed engines and in any order, give the report of the whole',
    async () => {
      const engines = ['wasm', 'scalar', 'webgpu'];
      const merged = merge(
        await Promise.all([4, 0, 6, 2, 5, 1, 3].map((i) => shard(`${i}/7`, { engine: engines[i % 3] }))),
      );
      expect(merged.engine).toBe('scalar+wasm+webgpu');
      expect(stable(merged)).toEqual(stable(await sweep(job)));
    },
  );

  test('empty shards, and plain ranges that follow each other, merge too', async () => {
    const whole = stable(await sweep({ ...JOB, samples: 2 }));
    const shards = await Promise.all([3, 2, 1, 0].map((i) => sweep({ ...JOB, samples: 2, shard: `${i}/4` })));
    const ranges = await Promise.all([1, 0].map((start) => sweep({ ...JOB, samples: 1, start })));
    expect([stable(merge(shards)), stable(merge(ranges))]).toEqual([whole, whole]);
  });

  test('parts that do not make one whole are refused by name', async () => {
    const [first, second, third] = parts;
    expect(() => merge([first, third])).toThrow('Missing shard 1/3');
    expect(() => merge([...parts, second])).toThrow('Shard 1/3 is repeated: parts[1] and parts[3]');
    const [half, foreign, longer] = await Promise.all([
      shard('1/2'),
      shard('2/3', { seed: 1 }),
      shard('2/3', { samples: 40_000 }),
    ]);
    expect(() => merge([first, second, half])).toThrow('parts[2] overlaps parts[1]');
    expect(() => merge([first, half])).toThrow('are missing, between parts[0] and parts[1]');
    expect(() => merge([first, second, foreign])).toThrow(
      'parts[2] is from another sweep than parts[0]: its seed is 1, not 0',
    );
    expect(() => merge([first, second, longer])).toThrow('parts[2] is from another sweep');
    expect(() => merge([first, second, { ...third, samples: 5 }])).toThrow(
      'parts[2]: This report is damaged',
    );
  });
});

test("the table's rates are those of an exact implementation", async () => {
  // Independent figures, each from at least 10^5 samples and printed to the precision shown.
  const checked = [0.559, 0.449, 0.223, 0.152, 0.132, 0.097, 0.092, 0.0061, 0.0014, 0, 0];
  const { rows } = await table({ samples: 5e5 });
  expect(rows).toHaveLength(checked.length);
  for (const [i, rate] of checked.entries()) {
    const deviation = Math.sqrt(rate * (1 - rate) * (1 / 1e5 + 1 / 5e5));
    expect(Math.abs(rows[i].rate - rate)).toBeLessThanOrEqual(3 * deviation);
  }
});

test("the plan covers the paper's ensembles for each format that both models have", async () => {
  const report = await plan({ model: 'h100', against: 'a100', samples: 500 });
  const covered = (input) =>
    report.sweeps.filter((each) => each.in === input && each.out === 'fp32').map((each) => each.ensemble);
  expect(covered('bf16')).toEqual([
    'narrow',
    'wide',
    'subnormal',
    'subnormal-c0',
    'extended',
    'normal',
    'edges',
  ]);
  expect(covered('fp16')).toEqual(['narrow', 'wide', 'subnormal', 'normal', 'edges']);
  expect(report).toMatchObject({ skipped: ['e5m2', 'e4m3'], samples: 23 * 500 });
  expect(
    (await plan({ model: 'h100', against: 'h200', samples: 500, generator: 'mt19937' })).mismatches,
  ).toBe(0);
  const stopped = new Error('seen');
  const onProgress = ({ total }) => {
    expect(total).toBe(4e7 + 1e8 + 1e5 + 1e6);
    throw stopped;
  };
  await expect(plan({ model: 'h100', against: 'a100', in: 'bf16', onProgress })).rejects.toBe(stopped);
});
