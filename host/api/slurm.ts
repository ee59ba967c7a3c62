import { platform } from '#platform';
import { integerIn } from '../../src/base/checks.js';
import { InputError, messageOf, quote } from '../../src/base/errors.js';
import { LIMITS } from '../../src/base/limits.js';
import { shellCommand } from '../../src/base/shell.js';
import { hashText } from '../../src/data/tally/digest.js';
import { reportOf } from '../../src/jobs/sweep/report.js';
import { shardRange } from '../../src/jobs/sweep/shards.js';
import { checkEngineOptions } from '../engines/select.js';
import { onFile } from '../files/system-errors.js';
import { checkWritable, writeFileAtomically } from '../files/write.js';
import { submit, withoutArray } from '../jobs/slurm/sbatch.js';
import { type ArrayPlan, checkpointName, jobFlags, mergeScript, sweepScript } from '../jobs/slurm/scripts.js';
import { loadCheckpoint } from '../jobs/sweep/checkpoint.js';
import { resolveSweep } from '../jobs/sweep/resolve.js';
import type { SweepOptions } from './sweep.js';

export interface SlurmOptions extends Omit<SweepOptions, 'shard' | 'checkpoint' | 'signal' | 'onProgress'> {
  /** Tasks in the array. */
  shards: number;
  /** A folder that all nodes see, for scripts, logs, checkpoints and parts. Default: one named after the sweep. */
  dir?: string;
  /** Where the merged report goes. Default: report.json in `dir`. */
  output?: string;
  /** Options for sbatch, a word each. */
  sbatch?: readonly string[];
  /** Only give the scripts: write and submit nothing. */
  print?: boolean;
}

export interface SlurmReport {
  version: 1;
  dir: string;
  output: string;
  /** The text of sweep.sh and merge.sh, and shell commands that submit them from `dir`. */
  scripts: { sweep: string; merge: string; submit: string };
  /** Slurm's job numbers. Null under `print`. */
  jobs: { sweep: string; merge: string } | null;
}

function planArray(options: SlurmOptions): ArrayPlan {
  const { path, program } = platform.node('Submitting to Slurm');
  const { job, range } = resolveSweep({ ...options, shard: undefined });
  const shards = integerIn('The number of shards', options.shards, 1, LIMITS.shards);
  const dir = path.resolve(
    options.dir ?? `tcemu-${hashText(JSON.stringify([jobFlags(job, range), shards])).slice(0, 8)}`,
  );
  const output = path.resolve(options.output ?? path.join(dir, 'report.json'));
  return {
    program,
    job,
    range,
    shards,
    engine: checkEngineOptions(options),
    threads: options.threads,
    dir,
    output,
  };
}

/** Refuses now, and not after hours in the queue, a folder or an output that cannot serve. */
function prepareFolder({ job, range, shards, dir, output }: ArrayPlan): void {
  const { fs, path } = platform.node('Submitting to Slurm');
  onFile('write', dir, () => fs.mkdirSync(dir, { recursive: true }));
  checkWritable(output);
  for (let index = 0; index < shards; index++) {
    const own = shardRange({ index, count: shards, start: range.start, samples: range.count });
    loadCheckpoint(path.join(dir, checkpointName(index)), own, reportOf(job, { start: own.start, count: 0 }));
  }
}

/** Submits a sweep as a Slurm job array, with a merge job that waits for it. */
export async function slurm(options: SlurmOptions): Promise<SlurmReport> {
  const { path } = platform.node('Submitting to Slurm');
  const plan = planArray(options);
  const { dir, output } = plan;
  const own = options.sbatch ?? [];
  if (own.length > 0 && !own[0].startsWith('-'))
    throw new InputError(`${quote(own[0])} is no sbatch option.`);
  const common = ['--parsable', `--chdir=${dir}`];
  const [forSweep, forMerge] = [
    [...common, ...own],
    [...common, ...withoutArray(own)],
  ];
  const scripts = {
    sweep: sweepScript(plan),
    merge: mergeScript(plan),
    submit: `id=$(sbatch ${shellCommand(forSweep)} sweep.sh)\nsbatch ${shellCommand(forMerge)} --dependency="afterok:\${id%%;*}" merge.sh\n`,
  };
  if (options.print) return { version: 1, dir, output, scripts, jobs: null };

  prepareFolder(plan);
  const [sweepPath, mergePath] = [path.join(dir, 'sweep.sh'), path.join(dir, 'merge.sh')];
  writeFileAtomically(sweepPath, [scripts.sweep]);
  writeFileAtomically(mergePath, [scripts.merge]);
  const sweep = await submit([...forSweep, sweepPath]);
  const merge = await submit([...forMerge, `--dependency=afterok:${sweep}`, mergePath]).catch((error) => {
    throw new InputError(
      `Job ${sweep} is queued, but its merge job is not. ${messageOf(error)}\nWhen it ends, run: ${shellCommand(['bash', mergePath])}`,
    );
  });
  return { version: 1, dir, output, scripts, jobs: { sweep, merge } };
}
