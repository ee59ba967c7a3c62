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
import { checkArray } from '../jobs/slurm/array.js';
import { type SortedOptions, sortOptions } from '../jobs/slurm/options.js';
import { JobFailure, submit, submitArray, WITHHELD_VARIABLES } from '../jobs/slurm/sbatch.js';
import {
  type ArrayPlan,
  checkpointName,
  jobFlags,
  mergeScript,
  partName,
  slurmCanLogIn,
  sweepScript,
} from '../jobs/slurm/scripts.js';
import { loadCheckpoint } from '../jobs/sweep/checkpoint.js';
import { resolveSweep } from '../jobs/sweep/resolve.js';
import type { SweepOptions } from './sweep.js';

export interface SlurmOptions
  extends Omit<SweepOptions, 'shard' | 'checkpoint' | 'signal' | 'onProgress' | 'onFallback'> {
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
    adapter: options.adapter?.toString(),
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

function checkedOptions(words: readonly string[], { dir, shards }: ArrayPlan): SortedOptions {
  const { path, process } = platform.node('Submitting to Slurm');
  const sorted = sortOptions(words, process.env);
  if (sorted.array)
    checkArray(sorted.array, shards, (shard) => platform.exists(path.join(dir, partName(shard))));
  const relative = sorted.logs.find((log) => !path.isAbsolute(log));
  if (relative !== undefined && !slurmCanLogIn(dir)) {
    throw new InputError(
      `Slurm cannot open the log ${quote(relative)} in a folder with % or \\ in its path. Give the log an absolute path, or use another --dir.`,
    );
  }
  return sorted;
}

/** Submits a sweep as a Slurm job array, with a merge job that waits for it. */
export async function slurm(options: SlurmOptions): Promise<SlurmReport> {
  const { path } = platform.node('Submitting to Slurm');
  const plan = planArray(options);
  const { dir, output } = plan;
  const own = checkedOptions(options.sbatch ?? [], plan);
  const common = ['--parsable', `--chdir=${dir}`];
  const [forSweep, forMerge] = [
    [...common, ...own.forSweep],
    [...common, ...own.forMerge],
  ];
  const scripts = {
    sweep: sweepScript(plan),
    merge: mergeScript(plan),
    submit: `unset ${WITHHELD_VARIABLES.join(' ')}\nid=$(sbatch ${shellCommand(forSweep)} sweep.sh)\nsbatch ${shellCommand(forMerge)} --dependency="afterok:\${id%%;*}" merge.sh\n`,
  };
  if (options.print) return { version: 1, dir, output, scripts, jobs: null };

  prepareFolder(plan);
  const [sweepPath, mergePath] = [path.join(dir, 'sweep.sh'), path.join(dir, 'merge.sh')];
  writeFileAtomically(sweepPath, [scripts.sweep]);
  writeFileAtomically(mergePath, [scripts.merge]);
  const sweep = await submitArray([...forSweep, sweepPath], plan.shards);
  const merge = await submit([...forMerge, `--dependency=afterok:${sweep}`, mergePath]).catch((error) => {
    if (error instanceof JobFailure) throw error;
    throw new InputError(
      `Job ${sweep} is queued, but its merge job is not. ${messageOf(error)}\nWhen it ends, run: ${shellCommand(['bash', mergePath])}`,
    );
  });
  return { version: 1, dir, output, scripts, jobs: { sweep, merge } };
}
