// Block scales and sparsity, as users of one inner product meet them.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import {
  dot,
  dotBits,
  dotManyBits,
  explain,
  fromBits,
  hunt,
  merge,
  sample,
  sweep,
  toBits,
} from '../../host/index.js';
import { jobFlags } from '../../host/jobs/slurm/scripts.js';
import { resolveSweep } from '../../host/jobs/sweep/resolve.js';
import { flagsOfRow } from '../../src/data/row-values.js';
import { parseRow, toRow } from '../../src/data/vector-row.js';
import { scratch, tcemuJson } from '../support/cli.js';
import { stable } from '../support/engines.js';

const NVFP4 = { model: 'b200', in: 'nvfp4' };
const padded = (...values) => [...values, ...Array(16 - values.length).fill(0)];

describe('dot', () => {
  test('takes scales as numbers, text or bytes', () => {
    for (const scaleA of [[0.5], ['2^-1'], ['0x30']])
      expect(dot([6, 1], [2, 3], 1, { ...NVFP4, scaleA, scaleB: [4] })).toBe(31);
  });

  test('quantises values that come without scales, and counts the changes', () => {
    const { values, rounding, value } = explain([100, 30, 1], [1, 1, 1], 0, { model: 'b200', in: 'mxfp4' });
    expect(values).toMatchObject({
      a: ['6', '2', '0'],
      scaleA: ['16'],
      b: ['4', '4', '4'],
      scaleB: ['0.25'],
    });
    expect(rounding.a).toEqual({ total: 3, rounded: 3, overflowed: 1, zeroed: 1 });
    expect(value).toBe(128);
  });

  test('shows that a sum of 16 which cancels still sets the top exponent', () => {
    const scales = { scaleA: [256, 1], scaleB: [256, 1] };
    const { traces, cause, d } = explain([...padded(6, -6), 1], [...padded(4, 4), 1], 2 ** -20, {
      ...NVFP4,
      ...scales,
      against: 'exact',
    });
    const [first, second, block] = traces[0].steps;
    expect([first.kind, second.kind, block.kind]).toEqual(['sixteen', 'sixteen', 'block']);
    expect(first.rows.map(({ label, value }) => [label, value])).toEqual([
      ['p1', '24'],
      ['p2', '-24'],
      ['g1', '0'],
    ]);
    expect(block).toMatchObject({ topExponent: 16, cutExponent: -19 });
    expect(block.rows[0]).toMatchObject({ label: 'g1', unscaled: '0', scales: ['256', '256'] });
    expect([d, cause.parameters]).toEqual(['3f800000', ['extraBits']]);
  });

  test('numbers sparse products by their positions, and ignores B where A stores nothing', () => {
    const job = { model: 'a100', in: 'fp16', sparse: true };
    const [a, b] = [
      [0, 0, 0, 2],
      [1, Number.NaN, 1, 3],
    ];
    expect(explain(a, b, 0, job).traces[0].steps[0].rows[0].label).toBe('p4');
    expect([dot(a, b, 0, job), dot(a, b, 0, { ...job, kept: '0101' })]).toEqual([6, Number.NaN]);
  });

  test.each([
    [{ in: 'mxfp4', scaleA: [3] }, '3 is no ue8m0 scale'],
    [{ scaleA: [-1] }, '-1 is no ue4m3 scale'],
    [{ scaleB: [1, 1] }, 'list of 1, one for each 16 values, not 2'],
    [{ scaleA: ['0x100'] }, 'more than a byte'],
    [{ in: 'e4m3', scaleA: [1] }, 'e4m3 has no block scales'],
    [{ group: 32 }, 'groups of 16, not 32'],
    [{ model: 'h100' }, 'h100'],
    [{ in: 'fp16', sparse: true }, 'not sparse at positions 0 to 3'],
    [{ kept: '1100' }, 'needs --sparse'],
  ])('refuses %o', (options, cause) => {
    expect(() => dot([1, 1, 1, 0], [1, 1, 1, 1], 0, { ...NVFP4, ...options })).toThrow(cause);
  });

  test('refuses bit patterns without their scales', () => {
    expect(() => dot(['0x2'], [1], 0, NVFP4)).toThrow('Give their scales too');
  });
});

describe('words', () => {
  const values = Array.from({ length: 64 }, (_, i) => Math.sin(i) * 2 ** (i >> 4));
  const { bits } = toBits(values, 'nvfp4');

  test('carry their scales', () => {
    for (const [i, value] of fromBits(bits, 'nvfp4').entries())
      expect(Math.abs(value - values[i])).toBeLessThan(0.2 * 2 ** (i >> 4));
    expect(fromBits([dotBits(bits, bits, 0, NVFP4)], 'fp32')[0]).toBe(dot(values, values, 0, NVFP4));
  });

  test('must have elements that fit', () => {
    expect(() => dotBits(bits.with(5, 0x3812), bits, 0, NVFP4)).toThrow('a[5] is 14354, which is no nvfp4');
  });

  test('must agree on the scale of a group', async () => {
    expect(() => dotBits(bits.with(5, 0x3802), bits, 0, NVFP4)).toThrow(
      'Words 4 and 5 have different scales',
    );
    const shifted = bits.subarray(8, 40);
    await expect(dotManyBits(shifted, shifted, [0, 0], NVFP4)).rejects.toThrow('Words 7 and 8');
  });

  test('are closed up in bulk', async () => {
    const [a, b] = [
      [1, 0, 0, 2, 0, 3, 4, 0],
      [1, 2, 3, 4, 5, 6, 7, 8],
    ].map((row) => toBits(row, 'bf16').bits);
    const d = await dotManyBits(a, b, [0, 0], { model: 'a100', in: 'bf16', sparse: true });
    expect([...fromBits(d, 'fp32')]).toEqual([9, 46]);
  });
});

describe('rows', () => {
  test('of version 1 still ignore the keys of version 2', () => {
    const row = { in: 'e4m3', a: ['38'], b: ['38'], c: '00000000', d: '3f800000' };
    expect(parseRow({ ...row, scale: 'ue8m0', sa: ['80'], sb: 7, sparse: true })).toEqual(parseRow(row));
  });

  test.each([
    { in: 'nvfp4', sparse: true },
    { in: 'mxfp4', scaleKind: 'mxf8f6f4' },
    { in: 'mxfp4', group: 16 },
    { in: 'fp16', out: 'fp16', sparse: true },
  ])('of %o come back through a file and through the command line', async (names) => {
    const rows = [];
    for await (const row of sample({
      model: 'b200',
      ...names,
      ensemble: 'edges',
      samples: 40,
      engine: 'scalar',
    }))
      rows.push(row);
    for (const row of rows) {
      const { model, formats, inputs, d } = parseRow(row);
      expect(row).toMatchObject(toRow(model, formats, inputs, 0, d));
    }
    const file = join(scratch(), 'row.jsonl');
    writeFileSync(file, JSON.stringify(rows[7]));
    const { a, sa, kept, d } = rows[7];
    for (const words of [
      ['--vector', file],
      ['--model', 'b200', ...flagsOfRow(rows[7])],
    ]) {
      const report = await tcemuJson(['dot', ...words]);
      expect([report.version, report.a, report.sa, report.kept, report.d]).toEqual([2, a, sa, kept, d]);
    }
  });
});

describe('a sweep', () => {
  const job = {
    model: 'b200',
    against: 'exact',
    in: 'mxfp4',
    scaleKind: 'mxf4nvf4',
    group: 32,
    sparse: true,
    samples: 300,
  };

  test('joins its shards, but not those of other formats', async () => {
    const [first, second] = await Promise.all(['0/2', '1/2'].map((shard) => sweep({ ...job, shard })));
    expect(stable(merge([first, second]))).toEqual(stable(await sweep(job)));
    const dense = await sweep({ ...job, sparse: false, group: 16, k: first.k, shard: '1/2' });
    expect(() => merge([first, dense])).toThrow('sparse');
  });

  test('gives Slurm the flags of the same job', async () => {
    const { job: resolved, range } = resolveSweep(job);
    expect(stable(await tcemuJson(['sweep', ...jobFlags(resolved, range)]))).toEqual(
      stable(await sweep(job)),
    );
  });
});

describe('hunt', () => {
  test.each([
    ['extraBits=11', { in: 'nvfp4' }],
    ['extraBits=13', { in: 'nvfp4', sparse: true }],
    ['rounding=rne', { in: 'mxfp4' }],
    ['minExponent=-140', { in: 'mxfp4' }],
    ['minExponent=none', { in: 'mxfp8' }],
    ['blockSize=16', { in: 'mxfp6-e3m2' }],
  ])('finds and names %s on %o', async (setting, names) => {
    const { example, cause } = await hunt({
      model: 'b200',
      against: `b200,${setting}`,
      ...names,
      samples: 3e5,
    });
    expect(cause.parameters).toEqual([setting.split('=')[0]]);
    expect(example.a.filter((hex) => Number.parseInt(hex, 16) !== 0).length).toBeLessThanOrEqual(3);
  });

  test('proves the two Blackwells the same', async () => {
    expect((await hunt({ model: 'b200', against: 'rtx5090', in: 'nvfp4' })).proof).toMatch(/same parameters/);
  });

  test('says when only the sign of a zero differs', () => {
    const tiny = { scaleA: [2 ** -100], scaleB: [2 ** -100] };
    const { cause } = explain([1], [-1], 0, { model: 'b200', against: 'exact', in: 'mxfp4', ...tiny });
    expect(cause.sentence).toBe('Only the sign of zero differs: b200 gives +0, while exact gives -0.');
  });
});
