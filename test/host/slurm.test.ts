import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { cliPath, scratch, start, tcemu, tcemuJson } from '../support/cli.js';
import { stable } from '../support/engines.js';
import { needs } from '../support/needs.js';
import { until } from '../support/wait.js';

const JOB = '--model h100 --against a100,rounding=rne --in fp16 --bounds 0.1,3,2^-3 --seed 7'.split(' ');
const AWKWARD = 'it\'s a $(touch pwned) `touch pwned` "dir"; END\n#x';

const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));
const run = async (program, ...args) => (await start(program, args).done).stdout;

describe('the scripts', () => {
  test('run as they are, whatever the folder is called', async () => {
    const cwd = scratch();
    const { scripts, output, jobs } = await tcemuJson(
      ['slurm', ...JOB, '-n', '1e4', '--shards', '2', '--dir', AWKWARD, '--print'],
      { cwd },
    );
    expect(jobs).toBeNull();
    expect(readdirSync(cwd)).toEqual([]);
    for (const [text, task] of [
      [scripts.sweep, '1'],
      [scripts.sweep, '0'],
      [scripts.merge, ''],
    ]) {
      const result = await start('bash', ['-c', text], {
        cwd,
        env: { ...process.env, SLURM_ARRAY_TASK_ID: task },
      }).done;
      expect(result).toMatchObject({ status: 0, stderr: '' });
    }
    expect(stable(readJson(output))).toEqual(stable(await tcemuJson(['sweep', ...JOB, '-n', '1e4'])));
    expect(readdirSync(cwd)).toEqual([AWKWARD]);
  });

  test("--print gives one script that passes the user's options on, word for word", async () => {
    const cwd = scratch();
    writeFileSync(join(cwd, 'sbatch'), '#!/bin/sh\nprintf "%s\\0" "$@" >> "$0.args"\necho "41;cluster"\n', {
      mode: 0o755,
    });
    const own = ['--comment', AWKWARD, '--array=0-2%1'];
    const { stdout } = await tcemu(
      ['slurm', ...JOB, '--shards', '3', '--dir', AWKWARD, '--print', '--', ...own],
      { cwd },
    );
    const env = { ...process.env, PATH: `${cwd}:${process.env.PATH}` };
    expect((await start('bash', ['-c', stdout], { cwd, env }).done).status).toBe(0);
    const common = ['--parsable', `--chdir=${join(cwd, AWKWARD)}`];
    expect(readFileSync(join(cwd, 'sbatch.args'), 'utf8').split('\0')).toEqual([
      ...[...common, ...own, 'sweep.sh'],
      ...[...common, '--comment', AWKWARD, '--dependency=afterok:41', 'merge.sh', ''],
    ]);
    expect(readdirSync(join(cwd, AWKWARD))).toEqual(['merge.sh', 'sweep.sh']);
  });

  test('a missing sbatch, and a folder of another sweep, are refused', async () => {
    const cwd = scratch();
    const args = ['slurm', ...JOB, '-n', '100', '--shards', '1', '--dir', '.'];
    expect(await tcemu(args, { cwd, env: { PATH: cwd } })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('sbatch is not on the PATH'),
    });
    await tcemu('sweep --model v100 --in fp16 -n 100 --checkpoint checkpoint-0.json', { cwd });
    expect(await tcemu(args, { cwd, env: { PATH: cwd } })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('another job'),
    });
  });
});

describe.runIf(needs('a Slurm cluster for tests (.ci/with-slurm starts one)', process.env.TCEMU_TEST_SLURM))(
  'a real Slurm',
  () => {
    test('an array with a requeued task gives the report of an undisturbed run', async () => {
      const cwd = scratch();
      // The scalar engine keeps a task running long enough to be caught.
      const job = [...JOB, '-n', '1.5e6'];
      const submission = [
        'slurm',
        ...job,
        '--engine',
        'scalar',
        '--shards',
        '2',
        '--dir',
        AWKWARD,
        '--',
        '--comment=two words',
        '--time=10',
      ];
      const { jobs, dir, output } = await tcemuJson(submission, { cwd });
      expect(await run('squeue', '-h', '-j', jobs.merge, '-o', '%k|%E')).toContain(
        `two words|afterok:${jobs.sweep}`,
      );

      const checkpoint = join(dir, 'checkpoint-0.json');
      await until(() => existsSync(checkpoint) && readJson(checkpoint).report.samples > 0);
      const task = `${jobs.sweep}_0`;
      await run('scontrol', 'requeue', task);
      await until(async () => (await run('squeue', '-h', '-j', task, '-o', '%T')).includes('PENDING'), 200);
      const saved = readJson(checkpoint).report;
      expect(saved.samples).toBeLessThan(7.5e5);
      await until(async () => (await run('squeue', '-h', '-j', jobs.merge)) === '', 500);

      const log = readFileSync(join(dir, 'task-0.log'), 'utf8');
      expect(log).toContain('Stopped by SIGTERM');
      expect(log).toContain(`Resuming after ${saved.samples.toLocaleString('en-US')} samples`);
      expect(stable(readJson(output))).toEqual(stable(await tcemuJson(['sweep', ...job])));
      expect(readdirSync(cwd)).toEqual([AWKWARD]);
    });

    const SMALL = [...JOB, '-n', '1e4'];

    async function finished(words, options) {
      const report = await tcemuJson(['slurm', ...SMALL, '--shards', '2', ...words], options);
      await until(async () => (await run('squeue', '-h', '-j', report.jobs.merge)) === '', 200);
      expect(stable(readJson(report.output))).toEqual(stable(await tcemuJson(['sweep', ...SMALL])));
      return report;
    }

    test.each([
      ['100%a %j', ['--quiet'], {}],
      ['back\\slash%', ['-vQ', '--qui', '--wait'], { SBATCH_ARRAY_INX: '0-1%2' }],
    ])('the folder %j, with %j, gets its logs and its report', async (folder, own, variables) => {
      const env = { ...process.env, ...variables };
      const { dir } = await finished(['--dir', folder, '--', ...own], { cwd: scratch(), env });
      for (const log of ['task-0.log', 'task-1.log', 'merge.log'])
        expect(readFileSync(join(dir, log), 'utf8')).toMatch(/digest/i);
    });

    test('tasks run on wasm under the ulimit -v of the shell that submits', async () => {
      const cwd = scratch();
      const words = [process.execPath, cliPath, 'slurm', ...SMALL, '--shards', '1', '--json'];
      const { stdout } = await start('bash', ['-c', 'ulimit -v 8000000; exec "$@"', 'bash', ...words], {
        cwd,
      }).done;
      const { jobs, output } = JSON.parse(stdout);
      await until(async () => (await run('squeue', '-h', '-j', jobs.merge)) === '', 200);
      expect(readJson(output).engine).toBe('wasm');
    });

    test.each([
      [['--shards', '1002'], {}, 'MaxArraySize of 1001, so nothing was queued. Use --shards 1001'],
      [['--shards', '4', '--', '--array=0-1'], {}, 'leaves out shard 2'],
      [['--shards', '4'], { SBATCH_ARRAY_INX: '0-2' }, 'SBATCH_ARRAY_INX "0-2" leaves out shard 3'],
    ])('%j with %j queues nothing', async (words, variables, message) => {
      const result = await tcemu(['slurm', ...JOB, ...words], {
        cwd: scratch(),
        env: { ...process.env, ...variables },
      });
      expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
      expect(await run('squeue', '-h', '-t', 'PENDING,RUNNING')).toBe('');
    });

    test("sbatch's refusal is passed on", async () => {
      const result = await tcemu(['slurm', ...JOB, '--shards', '2', '--', '--partition=nowhere'], {
        cwd: scratch(),
      });
      expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining('invalid partition') });
    });
  },
);
