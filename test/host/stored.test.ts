// One file of each stored format, as each version wrote it. These must open, unchanged, in every release.
// A shared link is pinned in test/web.
import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { merge, models, sweep, verify } from '../../host/index.js';
import { scratch } from '../support/cli.js';
import { stable } from '../support/engines.js';

const fixture = (name) => join(import.meta.dirname, 'fixtures', name);
const JOB = { model: 'v100', against: 't4', in: 'fp16', k: 2, samples: 1e6 };

test.each([
  ['vectors-v1.jsonl', 5],
  ['vectors-v2.jsonl', 6],
])('a vector file: %s', async (name, samples) => {
  expect(await verify(fixture(name))).toMatchObject({ samples, mismatches: 0 });
});

test('a model file', () => {
  const [{ parameters }] = models({ model: fixture('model-v1.json'), in: 'fp16', out: 'fp32' }).models;
  expect(parameters).toMatchObject({ blockSize: 13, extraBits: -3, rounding: 'ru', alignRounding: 'rz' });
});

test('a report', async () => {
  const merged = merge([fixture('report-v1.json'), await sweep({ ...JOB, shard: '1/2' })]);
  expect(stable(merged)).toEqual(stable(await sweep(JOB)));
});

test('a checkpoint', async () => {
  const checkpoint = join(scratch(), 'checkpoint.json');
  copyFileSync(fixture('checkpoint-v1.json'), checkpoint);
  const resumed = await sweep({ ...JOB, checkpoint, engine: 'wasm' });
  expect(resumed.engine).toBe('scalar+wasm');
  expect(stable(resumed)).toEqual(stable(await sweep(JOB)));
});

test.each([
  ['stream-v1.jsonl', 100],
  ['stream-v1-scaled.jsonl', 30],
])('the sample stream: %s', async (name, least) => {
  const jobs = readFileSync(fixture(name), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(jobs.length).toBeGreaterThan(least);
  for (const { digest, ...job } of jobs)
    expect({ ...job, digest: (await sweep(job)).digest }).toEqual({ ...job, digest });
});
