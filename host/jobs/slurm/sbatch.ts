// Slurm's programs, run with no shell between.
import { platform } from '#platform';
import { InputError, messageOf, quote } from '../../../src/base/errors.js';
import { GPU_GRANTS } from '../../platform/gpu-grant.js';

/** Kept from sbatch. Its own two have become options of the right job; a job's GPUs are not those of one it submits. */
export const WITHHELD_VARIABLES = ['SBATCH_ARRAY_INX', 'SBATCH_WAIT', ...GPU_GRANTS];

interface Outcome {
  readonly error: { code?: unknown } | null;
  readonly stdout: string;
  readonly stderr: string;
}

function run(program: string, words: readonly string[]): Promise<Outcome> {
  const { childProcess, process } = platform.node('Submitting to Slurm');
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !WITHHELD_VARIABLES.includes(name)),
  );
  return new Promise((resolve) => {
    const child = childProcess.execFile(program, words, { env }, (error, stdout, stderr) =>
      resolve({ error, stdout, stderr }),
    );
    child.stdin?.end();
  });
}

function whereSbatchIs(): string {
  return platform.node('Submitting to Slurm').process.platform === 'linux'
    ? 'Run this on a login node (some need: module load slurm), or use --print for the scripts.'
    : "Slurm runs on Linux: install tcemu on the cluster's login node, and run this there.";
}

/** Gives the job's number. */
export async function submit(options: readonly string[]): Promise<string> {
  const { error, stdout, stderr } = await run('sbatch', options);
  if (error?.code === 'ENOENT') throw new InputError(`sbatch is not on the PATH. ${whereSbatchIs()}`);
  if (typeof error?.code === 'string') throw new InputError(`sbatch could not be run: ${messageOf(error)}`);
  // A site's wrapper may drop --parsable.
  const id = /^(?:Submitted batch job )?(\d+)(;.*| on cluster .*)?$/m.exec(stdout)?.[1];
  // Under --wait, sbatch exits with the status of the job.
  if (id !== undefined && error) throw new JobFailure(`Job ${id} was queued, and failed. See its log.`);
  if (id !== undefined) return id;
  const said = stderr.trim().split('\n').slice(0, 2).join(' ') || quote(stdout);
  const what = error ? 'took no job' : 'gave no job number, so look in squeue for what it queued';
  throw new InputError(`sbatch ${what}. It said: ${said}`);
}

export class JobFailure extends InputError {}

/** As `submit`. sbatch calls an array that is too long "invalid", and this finds the limit. */
export async function submitArray(options: readonly string[], shards: number): Promise<string> {
  try {
    return await submit(options);
  } catch (error) {
    if (!/job array/i.test(messageOf(error))) throw error;
    const { stdout } = await run('scontrol', ['show', 'config']);
    const limits = [...stdout.matchAll(/\b(MaxArraySize|max_array_tasks)\s*=\s*(\d+)/g)];
    const [tightest] = limits.sort((x, y) => Number(x[2]) - Number(y[2]));
    if (tightest === undefined)
      throw new InputError(
        `${messageOf(error)}\n--shards may be past the cluster's MaxArraySize (1001 by default).`,
      );
    const [, name, most] = tightest;
    if (shards <= Number(most)) throw error;
    const advice =
      most === '0'
        ? 'It takes no arrays: submit tcemu sweep --shard I/N yourself'
        : `Use --shards ${most} or fewer`;
    throw new InputError(
      `--shards ${shards} is past this cluster's ${name} of ${most}, so nothing was queued. ${advice}. The report will be the same.`,
    );
  }
}
