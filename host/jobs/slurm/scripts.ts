// The two batch scripts of a sweep. #SBATCH lines have no quoting, so none of the user's text goes in them.
import { formatNames } from '../../../src/arithmetic/formats/format.js';
import { formatValue } from '../../../src/arithmetic/formats/literal.js';
import { shellCommand, shellWord } from '../../../src/base/shell.js';
import type { Range } from '../../../src/data/sampling/ensembles.js';
import type { SweepJob } from '../../../src/data/tally/tally.js';

export interface ArrayPlan {
  /** The words that start tcemu. */
  readonly program: readonly string[];
  readonly job: SweepJob;
  readonly range: Range;
  readonly shards: number;
  readonly engine: string;
  readonly threads: number | undefined;
  /** Absolute paths. */
  readonly dir: string;
  readonly output: string;
}

/** Every flag is spelled out and models are given inline, so that no task depends on a file or a default. */
export function jobFlags(
  { units: [unit, ...others], sampling }: SweepJob,
  { start, count }: Range,
): string[] {
  const { distribution, ensemble, generator, k, seed } = sampling;
  const bounds =
    distribution.kind === 'uniform' ? Object.values(distribution.bounds).map(formatValue) : undefined;
  const flags = [
    ['model', unit.name],
    ...others.map(({ name }) => ['against', name]),
    ...Object.entries({
      ...formatNames(unit.formats),
      ensemble,
      ...(bounds && { bounds }),
      generator,
      k,
      seed,
      start,
      samples: count,
    }),
  ];
  return flags.map(([name, value]) => `--${name}=${value}`);
}

export const checkpointName = (shard: number | string): string => `checkpoint-${shard}.json`;

function script(directives: readonly string[], dir: string, command: string): string {
  const header = directives.map((directive) => `#SBATCH ${directive}`);
  return [
    '#!/bin/bash',
    ...header,
    'set -eu',
    `mkdir -p ${shellWord(dir)}`,
    `cd ${shellWord(dir)}`,
    command,
    '',
  ].join('\n');
}

export function sweepScript({ program, job, range, shards, engine, threads, dir }: ArrayPlan): string {
  const task = '$SLURM_ARRAY_TASK_ID';
  const words = [
    // exec, so that the SIGTERM of a requeue or a time limit reaches tcemu, which then saves its checkpoint.
    `exec ${shellCommand([...program, 'sweep'])}`,
    shellCommand([...jobFlags(job, range), `--engine=${engine}`]),
    `--threads="${threads ?? `\${SLURM_CPUS_PER_TASK:-\${SLURM_CPUS_ON_NODE:-1}}`}" --shard="${task}/${shards}"`,
    `--checkpoint="${checkpointName(task)}" --output="part-${task}.json"`,
  ];
  const directives = [
    '--job-name=tcemu-sweep',
    `--array=0-${shards - 1}`,
    '--requeue',
    '--output=task-%a.log',
    '--open-mode=append',
  ];
  return script(directives, dir, words.join(' \\\n  '));
}

export function mergeScript({ program, shards, dir, output }: ArrayPlan): string {
  const command = `exec ${shellCommand([...program, 'merge', `--output=${output}`])} part-{0..${shards - 1}}.json`;
  return script(['--job-name=tcemu-merge', '--output=merge.log', '--kill-on-invalid-dep=yes'], dir, command);
}
