import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError, slurm } from '../../host/index.js';
import { checkArray } from '../../host/jobs/slurm/array.js';
import { sortOptions } from '../../host/jobs/slurm/options.js';
import { scratch } from '../support/cli.js';

const JOB = { model: 'h100', in: 'fp16', shards: 4, print: true };

test.each([
  ['-Q -p cpu', '-p cpu', '-p cpu'],
  ['--qui --qos q', '--qos q', '--qos q'],
  ['-HQa 0-3', '-H -a 0-3', '-H'],
  ['--arr 0-3%2 --wait --wait-all-nodes=1', '--arr 0-3%2 --wait-all-nodes=1', '--wait --wait-all-nodes=1'],
  [
    '-J -Q --comment --array -JQ --nice -5',
    '-J -Q --comment --array -JQ --nice -5',
    '-J -Q --comment --array -JQ --nice -5',
  ],
])('%s is sorted', (given, forSweep, forMerge) => {
  expect(sortOptions(given.split(' '), {})).toMatchObject({
    forSweep: forSweep.split(' '),
    forMerge: forMerge.split(' '),
  });
});

test.each([
  ['--test-only', 'would not run the sweep'],
  ['--wrap=true', 'would not run the sweep'],
  ['-V', 'would not run the sweep'],
  ['-p cpu job.sh', '"job.sh" is no sbatch option'],
  ['-a0-2', 'leaves out shard 3'],
  ['--array=0-3:2', 'leaves out shard 1'],
  ['--array=1-4', 'names task 4'],
  ['--array=0-3:0', 'is no list of tasks'],
  ['-o log', 'Give the log an absolute path'],
])('%s is refused', async (given, message) => {
  await expect(slurm({ ...JOB, dir: '5%', sbatch: given.split(' ') })).rejects.toThrow(message);
});

test('an array may leave out the shards that are done', async () => {
  const dir = scratch();
  for (const shard of [0, 2]) writeFileSync(join(dir, `part-${shard}.json`), '');
  expect((await slurm({ ...JOB, dir, sbatch: ['--array=1,3'] })).scripts.submit).toContain('--array=1,3');
});

test('the adapter reaches the tasks', async () => {
  expect((await slurm({ ...JOB, adapter: 'RTX 4090' })).scripts.sweep).toContain("--adapter=RTX 4090'");
});

test('any words are sorted or refused', () => {
  const pieces = fc.constantFrom('-', '--', 'a', 'Q', 'ar', '=', '0', '3', '99999999999', ':', ',', '%', 'J');
  const words = fc.array(fc.string({ unit: pieces, maxLength: 7 }), { maxLength: 3 });
  const property = fc.property(words, (given) => {
    try {
      checkArray({ source: '--array', tasks: given.join('') }, 4, () => true);
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
    }
    try {
      expect(sortOptions(sortOptions(given, {}).forMerge, {}).array).toBeUndefined();
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

test("refuses sbatch's own folder where Slurm could open no log", () => {
  for (const words of [['-D', '/d%j'], ['--chdir=/a\\b']])
    expect(() => sortOptions(words, {})).toThrow(/--dir/);
  expect(sortOptions(['-D', '/plain'], {}).forSweep).toEqual(['-D', '/plain']);
});
