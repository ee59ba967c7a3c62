// The two batch scripts of a sweep. #SBATCH lines have no quoting, so none of the user's text goes in them.

import { formatNames } from '../../../src/arithmetic/formats/formats.js';
import { formatValue } from '../../../src/arithmetic/formats/literal.js';
import { shellCommand, shellWord } from '../../../src/base/shell.js';
import type { Range } from '../../../src/data/sampling/ensembles.js';
import { positionsOf } from '../../../src/data/sampling/ensembles.js';
import type { SweepJob } from '../../../src/data/tally/tally.js';

const TASK = '$SLURM_ARRAY_TASK_ID';

export interface ArrayPlan {
  /** The words that start tcemu. */
  readonly program: readonly string[];
  readonly job: SweepJob;
  readonly range: Range;
  readonly shards: number;
  readonly engine: string;
  readonly adapter: string | undefined;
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
  const { distribution, ensemble, generator, seed } = sampling;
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
      k: positionsOf(sampling),
      seed,
      start,
      samples: count,
    }),
  ];
  return flags.map(
    ([name, value]) => `--${name === 'scaleKind' ? 'scale-kind' : name}${value === true ? '' : `=${value}`}`,
  );
}

export const checkpointName = (shard: number | string): string => `checkpoint-${shard}.json`;
export const partName = (shard: number | string): string => `part-${shard}.json`;

/** Slurm reads `%` and `\` as patterns in the whole path of a log, and kills a job whose log it cannot open. */
export const slurmCanLogIn = (dir: string): boolean => !/[%\\]/.test(dir);

function script(directives: readonly string[], dir: string, log: string, command: string): string {
  const slurmLogs = slurmCanLogIn(dir);
  const ownLog = `if [ /dev/stdout -ef /dev/null ]; then exec >> "${log.replace('%a', TASK)}" 2>&1; fi`;
  return [
    '#!/bin/bash',
    ...[...directives, `--output=${slurmLogs ? log : '/dev/null'}`].map(
      (directive) => `#SBATCH ${directive}`,
    ),
    'set -eu',
    `mkdir -p ${shellWord(dir)}`,
    `cd ${shellWord(dir)}`,
    ...(slurmLogs ? [] : [ownLog]),
    command,
    '',
  ].join('\n');
}

export function sweepScript({
  program,
  job,
  range,
  shards,
  engine,
  adapter,
  threads,
  dir,
}: ArrayPlan): string {
  const words = [
    // exec, so that the SIGTERM of a requeue or a time limit reaches tcemu, which then saves its checkpoint.
    `exec ${shellCommand([...program, 'sweep'])}`,
    shellCommand([
      ...jobFlags(job, range),
      `--engine=${engine}`,
      ...(adapter === undefined ? [] : [`--adapter=${adapter}`]),
    ]),
    `--threads="${threads ?? `\${SLURM_CPUS_PER_TASK:-\${SLURM_CPUS_ON_NODE:-1}}`}" --shard="${TASK}/${shards}"`,
    `--checkpoint="${checkpointName(TASK)}" --output="${partName(TASK)}"`,
  ];
  const directives = ['--job-name=tcemu-sweep', `--array=0-${shards - 1}`, '--requeue', '--open-mode=append'];
  return script(directives, dir, 'task-%a.log', words.join(' \\\n  '));
}

export function mergeScript({ program, shards, dir, output }: ArrayPlan): string {
  const command = `exec ${shellCommand([...program, 'merge', `--output=${output}`])} ${partName(`{0..${shards - 1}}`)}`;
  return script(['--job-name=tcemu-merge', '--kill-on-invalid-dep=yes'], dir, 'merge.log', command);
}
