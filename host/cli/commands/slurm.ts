import { type Command, Option } from 'commander';
import { shellCommand } from '../../../src/base/shell.js';
import { type SlurmOptions, type SlurmReport, slurm } from '../../api/slurm.js';
import * as flag from '../options.js';
import { printReport } from '../output.js';
import { sweepJobOptions } from './sweep.js';

function describeSlurm({ dir, output, scripts, jobs }: SlurmReport): string[] {
  if (jobs !== null) {
    return [
      `Submitted the array as job ${jobs.sweep}, and its merge as job ${jobs.merge}.`,
      `Logs and checkpoints: ${dir}`,
      `The report will be:   ${output}`,
    ];
  }
  // One shell script, which writes the two batch scripts and submits them.
  const saved = (name: string, text: string): string => {
    let mark = 'END';
    while (text.includes(mark)) mark += '_';
    return `cat > ${name} <<'${mark}'\n${text}${mark}\n`;
  };
  const enter = [shellCommand(['mkdir', '-p', dir]), shellCommand(['cd', dir])];
  return [
    '#!/bin/bash',
    'set -eu',
    ...enter,
    '',
    saved('sweep.sh', scripts.sweep),
    saved('merge.sh', scripts.merge),
    scripts.submit.trimEnd(),
  ];
}

export function registerSlurm(program: Command): void {
  flag
    .addCommand(program, {
      usage: 'slurm [sbatch-options...]',
      summary: 'submit a sweep as a Slurm job array, with a merge job after it',
      example: 'tcemu slurm --model h100 --against a100 --in fp16 -n 1e12 --shards 64 -- --time=1:00:00 -c 8',
      options: [
        ...sweepJobOptions(),
        flag.countOption('--shards <count>', 'tasks in the array').makeOptionMandatory(),
        new Option(
          '--dir <folder>',
          'for scripts, logs, checkpoints and parts (default: named after the sweep)',
        ),
        new Option('--print', 'print the scripts, and submit nothing'),
        flag.outputOption('the merged report (default: report.json in that folder)'),
        flag.jsonOption(),
      ],
    })
    .action(async (sbatch: string[], flags: SlurmOptions & flag.JsonFlag) => {
      printReport(flags, await slurm({ ...flags, sbatch }), describeSlurm);
    });
}
