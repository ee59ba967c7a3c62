import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { Mt19937 } from '../../src/data/sampling/mt19937.js';
import { cliPath, scratch, start, tcemu, tcemuJson } from '../support/cli.js';
import { stable } from '../support/engines.js';
import { until } from '../support/wait.js';

const JOB = 'sweep --model h100 --against a100 --in fp16 -n 2e7';
const undisturbed = stable(await tcemuJson(JOB));

const saved = (cwd) =>
  existsSync(join(cwd, 'c.json')) ? JSON.parse(readFileSync(join(cwd, 'c.json'), 'utf8')).report.samples : 0;

// The scalar engine is slow enough that the job cannot end before it is stopped.
const begin = (cwd) =>
  start(process.execPath, [cliPath, ...`${JOB} --checkpoint c.json --engine scalar`.split(' ')], { cwd });

test('a sweep killed at 20 random moments gives the report of an undisturbed run', async () => {
  const cwd = scratch();
  const random = new Mt19937(1);
  for (let kill = 0; kill < 20; kill++) {
    const before = saved(cwd);
    const { child, done } = begin(cwd);
    // Half of the runs get as far as a save, however slow the machine is.
    if (kill % 2 === 0) await until(() => saved(cwd) > before);
    await sleep(600 * random.nextDouble());
    child.kill('SIGKILL');
    expect((await done).signal).toBe('SIGKILL');
    expect(saved(cwd)).toBeGreaterThanOrEqual(before);
  }
  const resumed = await tcemuJson(`${JOB} --checkpoint c.json --engine wasm`, { cwd });
  expect(resumed.engine).toBe('scalar+wasm');
  expect(stable(resumed)).toEqual(undisturbed);
  expect(stable(await tcemuJson(`${JOB} --checkpoint c.json --engine scalar`, { cwd }))).toEqual(undisturbed);
});

test.each([
  ['SIGINT', 130],
  ['SIGTERM', 143],
])('%s saves, and says how to go on', async (signal, status) => {
  const cwd = scratch();
  const { child, done } = begin(cwd);
  const before = await until(() => saved(cwd));
  // The signal may come before any further sample is done, so only a new file shows that it saved.
  rmSync(join(cwd, 'c.json'));
  child.kill(signal);
  expect(await done).toMatchObject({
    status,
    stdout: '',
    stderr: expect.stringContaining('the same command resumes'),
  });
  expect(saved(cwd)).toBeGreaterThanOrEqual(before);
  expect(readdirSync(cwd)).toEqual(['c.json']);
});

test('a checkpoint of another job, or a damaged one, is refused and left untouched', async () => {
  const cwd = scratch();
  const job = 'sweep --model h100 --against a100 --in fp16 -n 1000 --checkpoint c.json';
  await tcemu(job, { cwd });
  const good = readFileSync(join(cwd, 'c.json'), 'utf8');
  const cases = [
    [good, `${job} --seed 1`, 'its seed is 0, not 1'],
    [good, `${job} -n 2000`, 'it has 1000 samples from 0, not 2000'],
    [good, `${job} --against exact`, 'its against is'],
    [good, `${job} --shard 0/2`, 'another job'],
    [good.slice(0, 500), job, 'cut or damaged'],
    ['', job, 'cut or damaged'],
    [
      good.replace(/("digest": ")(.)/, (_, key, digit) => key + (digit === '0' ? '1' : '0')),
      job,
      'its checksum is wrong',
    ],
    [good.replace('"version": 1', '"version": 2'), job, 'Upgrade tcemu'],
    ['{"my":"notes"}', job, 'not a checkpoint'],
  ];
  for (const [content, command, message] of cases) {
    writeFileSync(join(cwd, 'c.json'), content);
    expect(await tcemu(command, { cwd })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(message),
    });
    expect(readFileSync(join(cwd, 'c.json'), 'utf8')).toBe(content);
  }
});
