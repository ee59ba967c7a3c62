// AMD's matrix cores, as users meet them beside NVIDIA's.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import {
  explain,
  gemm,
  hunt,
  merge,
  models,
  plan,
  readMatrix,
  sweep,
  toBits,
  verify,
} from '../../host/index.js';
import { caseOf, resultOf } from '../../src/data/case.js';
import { findCause } from '../../src/jobs/explain/cause.js';
import { scratch, tcemu } from '../support/cli.js';
import { stable } from '../support/engines.js';
import { draw, unit } from '../support/units.js';

test.each([
  ['MI300X', 'mi300'],
  ['AMD Instinct MI250X', 'mi250'],
  ['AMD Instinct MI325X', 'mi300'],
  ['gfx942', 'mi300'],
  ['gfx908', 'mi100'],
  ['cdna4', 'mi355'],
])('%s is %s', (name, model) => expect(unit(name, 'bf16').name).toBe(model));

test('the evidence is as plain as it is thin', () => {
  const evidence = (model) => models({ model, in: 'fp16', out: 'fp32' }).models[0].evidence;
  expect(['mi100', 'mi250', 'mi300', 'mi355'].map((model) => evidence(model).grade)).toEqual([
    'probes',
    'probes',
    'captures',
    'vectors',
  ]);
  expect(evidence('mi250').notes.join()).toMatch(/MI250X/);
  expect(evidence('mi355').notes.join()).toMatch(/16/);
});

test("no library's schedule is claimed for AMD", () =>
  expect(gemm([[1]], [[1]], { model: 'mi300', in: 'bf16', like: 'torch' })).rejects.toThrow(
    "No library's schedule is known on mi300",
  ));

test('fnuz has one zero, and one NaN', () => {
  expect([...toBits([-0, -1e-9, Number.NaN, 240, 1e9, -1], 'e4m3fnuz').bits]).toEqual([
    0, 0, 0x80, 0x7f, 0x7f, 0xc0,
  ]);
});

describe('a trace', () => {
  const labels = ({ steps }) => steps.map(({ rows }) => rows.map(({ label }) => label).join(' '));

  test('shows a tree as its additions, and what it flushes', () => {
    const [trace] = explain([1, 2, 3, 2 ** -20], [1, 1, 1, 1], 4, { model: 'mi250', in: 'fp16' }).traces;
    expect(labels(trace)).toEqual([
      'p1 p2 p3 p4',
      'p1 p2 sum p1..2',
      'p1..2 p3..4 sum p1..4',
      'c p1..4 sum d',
    ]);
    expect(trace.steps[0].rows[3].aligned).toBe('0');
  });

  test('names no product beyond the last in a short tree', () => {
    const [trace] = explain([1, 2, 3], [1, 1, 1], 4, { model: 'mi250', in: 'fp16' }).traces;
    expect(labels(trace).slice(2)).toEqual(['p1..2 p3 sum p1..3', 'c p1..3 sum d']);
  });

  test('shows the groups of a staged block, and the floor of c', () => {
    const [trace] = explain([1, 1, 1], [1, 2, 4], -(2 ** -23), { model: 'mi300', in: 'e5m2fnuz' }).traces;
    expect(labels(trace)).toEqual(['p1 p3 g1', 'p2 g2', 'g1 g2 products', 'products c sum d']);
    expect(trace.steps[3].rows[1].aligned).toBe('-2^-22');
  });

  test('shows each fused block', () => {
    const [trace] = explain([1, 1, 1], [1, 2, 4], 1, { model: 'mi100', in: 'bf16' }).traces;
    expect(labels(trace)).toEqual(['p1 p2 c sum d', 'p3 c sum d']);
  });
});

describe('a cause between kinds', () => {
  test.each([
    [
      'mi100',
      'mi210',
      [2 ** -130],
      [1],
      0,
      'mi100 loses nothing here, while mi210 flushes subnormal inputs.',
    ],
    [
      'mi300',
      'mi100',
      [2 ** 100, 2 ** 100],
      [2 ** 30, -(2 ** 30)],
      1,
      'mi300 takes a product of 2^128 or more as Inf, while mi100 loses nothing here.',
    ],
    [
      'h100',
      'mi300',
      [Number.NaN],
      [1],
      0,
      'Only the bits of NaN differ: h100 gives 7fffffff, while mi300 gives ffc00000.',
    ],
    [
      'h100',
      'mi300',
      [-1],
      [1],
      2 ** -25,
      'h100 rounds the sum toward zero, while mi300 cuts c toward -Inf 24 bits below the top exponent.',
    ],
  ])('%s against %s', (model, against, a, b, c, sentence) => {
    expect(explain(a, b, c, { model, against, in: 'bf16' }).cause.sentence).toBe(sentence);
  });

  test('says that a unit loses nothing only if it gives the exact result, and never says so of both', () => {
    const [exact, ...units] = ['exact', 'h100', 'mi100', 'mi210', 'mi300', 'fma'].map((name) =>
      unit(name, 'bf16'),
    );
    const batch = draw(exact.formats, { ensemble: 'edges', k: 9 }, 600);
    let lossless = 0;
    for (let row = 0; row < 600; row++) {
      const subject = caseOf(exact.formats, batch, row);
      const value = (each) => resultOf(each, subject) + 0;
      for (const other of units.filter((each) => !Object.is(value(each), value(units[3])))) {
        const claims = findCause(units[3], other, subject)
          .sentence.split(', while ')
          .map((part) => part.includes('loses nothing'));
        expect(claims).not.toEqual([true, true]);
        for (const [i, each] of [units[3], other].entries())
          if (claims[i]) expect(value(each)).toBe(value(exact));
        lossless += claims.filter(Boolean).length;
      }
    }
    expect(lossless).toBeGreaterThan(20);
  });
});

describe('hunt', () => {
  test.each([
    ['h100', 'mi300', 'bf16'],
    ['mi210', 'mi210/legacy', 'bf16'],
    ['mi100', 'exact', 'fp16'],
    ['mi355', 'b200', 'e2m1'],
  ])('tells %s from %s on %s', async (model, against, input) => {
    const { example, cause } = await hunt({ model, against, in: input, samples: 1e5 });
    expect([example.d, example.other]).not.toContain('ffc00000');
    expect(cause.sentence).toMatch(new RegExp(`${model} .*, while ${against} `));
  });

  test('proves units the same', async () => {
    expect((await hunt({ model: 'mi300', against: 'mi355', in: 'bf16' })).proof).toMatch(/same parameters/);
  });
});

describe('two NaNs with other bits', () => {
  const job = { model: 'h100', against: ['mi300', 'a100'], in: 'fp16', ensemble: 'bits', samples: 2000 };

  test('are counted apart in a sweep, and across its shards', async () => {
    const whole = await sweep(job);
    expect(whole.comparisons[0].bothNaN).toBe(whole.classes.nan);
    expect(whole.comparisons[0].ulps.map(({ from }) => from)).not.toContain(null);
    expect(whole.comparisons[1]).not.toHaveProperty('bothNaN');
    const shards = await Promise.all(['0/2', '1/2'].map((shard) => sweep({ ...job, shard })));
    expect(stable(await merge(shards))).toEqual(stable(whole));
  });

  test('are counted apart in a hunt', async () => {
    const report = await hunt({
      model: 'mi100',
      against: 'exact',
      in: 'fp16',
      ensemble: 'bits',
      k: 4,
      samples: 2000,
    });
    const { classes } = await sweep({ model: 'exact', in: 'fp16', ensemble: 'bits', k: 4, samples: 2000 });
    expect([report.found, report.bothNaN]).toEqual([false, classes.nan]);
  });

  test('are counted apart in gemm', async () => {
    const { report } = await gemm([[Number.NaN], [1]], [[1, 2]], {
      model: 'h100',
      against: 'mi300',
      in: 'fp16',
    });
    expect(report.comparisons[0]).toMatchObject({ mismatches: 0, bothNaN: 2, worst: null });
  });

  test('fail verify, which says that only the bits differ', async () => {
    const file = join(scratch(), 'nan.jsonl');
    writeFileSync(
      file,
      JSON.stringify({ model: 'mi300', in: 'fp16', a: ['7e00'], b: ['3c00'], c: '00000000', d: '7fffffff' }),
    );
    expect((await verify(file)).sets[0]).toMatchObject({ mismatches: 1, bothNaN: 1 });
    expect((await tcemu(['verify', file])).stdout).toContain("only the NaN's bits differ");
  });
});

describe('fp8 across the vendors', () => {
  const job = { model: 'h100', against: 'mi300', in: 'e4m3' };

  test('cannot be swept, and the refusal says why', async () => {
    await expect(sweep({ ...job, samples: 1 })).rejects.toThrow('e4m3fnuz, a different format');
  });

  test('dot rounds the same numbers for each, even those given as bits', () => {
    expect(explain(['0x38'], [3], 0, job)).toMatchObject({
      d: '40400000',
      other: '40400000',
      againstIn: 'e4m3fnuz',
      cause: null,
    });
    const { traces, cause } = explain([448], [1], 0, job);
    expect(traces.map(({ value }) => value)).toEqual(['448', '240']);
    expect(cause.sentence).toMatch(/rounds the inputs to e4m3, while mi300 rounds them to e4m3fnuz/);
  });

  test('gemm does too', async () => {
    const [a, b] = [
      [
        [448, 1],
        [2 ** -10, 1],
      ],
      [[1], [1]],
    ];
    const { report } = await gemm(a, b, job);
    const own = await gemm(a, b, { model: 'mi300', in: 'e4m3fnuz' });
    expect(report.comparisons[0]).toMatchObject({ in: 'e4m3fnuz', mismatches: 2, error: own.report.error });
    expect(report.remarks.join()).toContain('different formats');
    const rounded = (await gemm(a, b, { ...job, reference: 'rounded' })).report;
    expect([rounded.error.largest, rounded.comparisons[0].error.largest]).toEqual([0, 0]);
  });

  test('a fnuz tensor is read as its own numbers, and the command compares it', async () => {
    const header = '{"x":{"dtype":"F8_E4M3FNUZ","shape":[2,2],"data_offsets":[0,4]}}';
    const file = join(scratch(), 'x.safetensors');
    writeFileSync(
      file,
      Buffer.concat([
        Buffer.from([header.length, 0, 0, 0, 0, 0, 0, 0]),
        Buffer.from(header),
        Buffer.from([0x40, 0x7f, 0x01, 0xc0]),
      ]),
    );
    expect([...(await readMatrix(file)).data]).toEqual([1, 240, 2 ** -10, -1]);
    const { stdout, stderr } = await tcemu([
      'gemm',
      file,
      file,
      '--model',
      'mi300',
      '--against',
      'h100',
      '--in',
      'e4m3fnuz',
    ]);
    expect(stdout).toContain('Against h100: 2 of 4 elements differ');
    expect(stderr).toContain('mi300 takes e4m3fnuz and h100 takes e4m3');
  });
});

test("counts what saturates in the other vendor's fp8 alone", async () => {
  const { report } = await gemm([[448]], [[2]], { model: 'h100', against: 'mi300', in: 'e4m3' });
  expect(report.remarks).toContain('A: 1 of 1 rounded to e4m3fnuz (1 overflowed, 0 became zero).');
  const { stdout, stderr } = await tcemu(
    'dot --model h100 --against mi300 --in e4m3 --a 448 --b 2 --explain',
  );
  expect(stderr).toContain('a: 1 of 1 rounded to e4m3fnuz (1 overflowed');
  expect(stdout).toContain('equal to exact (for its own e4m3fnuz inputs)');
});

test('a plan skips only inputs that the other lacks, and takes block scales if they are named', async () => {
  expect((await plan({ model: 'h100', against: 'mi300', in: 'fp16', samples: 10 })).skipped).toEqual([]);
  const { sweeps } = await plan({ model: 'b200', against: 'exact', in: 'nvfp4', samples: 10 });
  expect(sweeps.map(({ ensemble }) => ensemble)).toEqual(['narrow', 'normal', 'edges']);
});

test('a guess is remarked on, whatever the GPU is called', async () => {
  const { stderr } = await tcemu('sweep --model h100 --against b200 --in fp16 --sparse -n 10');
  expect(stderr.match(/\w+ is a guess/g)).toEqual(['h100 is a guess']);
});
