import { resolve } from 'node:path';
import { type Command, Option } from 'commander';
import { InputError } from '../../../src/base/errors.js';
import type { SweepReport } from '../../../src/jobs/sweep/report.js';
import { type SweepOptions, sweep } from '../../api/sweep.js';
import { writeJsonFile } from '../../files/json.js';
import { checkWritable } from '../../files/write.js';
import type { Progress } from '../../options/running.js';
import { describeSweep } from '../describe-sweep.js';
import { Interrupted, interruptSignal } from '../interrupt.js';
import * as flag from '../options.js';
import { formatCount, printReport, remark } from '../output.js';
import { withProgress } from '../progress.js';

/** What a sweep is, as against how this process runs it. */
export const sweepJobOptions = (): (Option | Option[])[] => [
  flag.modelOption().makeOptionMandatory(),
  flag.repeatedOption('--against <model>', 'a model to compare with; repeat it for more'),
  flag.formatOptions(),
  flag.samplesOption('samples to draw (default: 1e6)'),
  flag.ensembleOption(),
  flag.streamOptions(),
  flag.engineOptions(),
];

/** If the file cannot be written, the report is still printed, so that the work is not lost. */
export function deliverSweep(flags: flag.OutputFlag & flag.JsonFlag, report: SweepReport): void {
  try {
    if (flags.output !== undefined) writeJsonFile(flags.output, report);
  } finally {
    printReport(flags, report, describeSweep);
  }
}

function sweepAloud(flags: SweepOptions, showProgress: (progress: Progress) => void): Promise<SweepReport> {
  let hasBegun = false;
  const onProgress = (progress: Progress): void => {
    if (!hasBegun && progress.done > 0)
      remark(`Resuming after ${formatCount(progress.done)} samples, from ${flags.checkpoint}.`);
    hasBegun = true;
    showProgress(progress);
  };
  return sweep({ ...flags, signal: interruptSignal(), onProgress });
}

async function run(flags: SweepOptions & flag.OutputFlag & flag.JsonFlag): Promise<void> {
  const { output, checkpoint } = flags;
  if (output !== undefined) checkWritable(output);
  if (output !== undefined && checkpoint !== undefined && resolve(output) === resolve(checkpoint)) {
    throw new InputError('-o and --checkpoint name the same file. Give each its own.');
  }
  try {
    deliverSweep(flags, await withProgress('samples', (onProgress) => sweepAloud(flags, onProgress)));
  } catch (error) {
    if (error instanceof Interrupted && checkpoint !== undefined) {
      error.message += ` Progress is saved in ${checkpoint}; the same command resumes.`;
    }
    throw error;
  }
}

export function registerSweep(program: Command): void {
  flag
    .addCommand(program, {
      usage: 'sweep',
      summary: 'run models over drawn samples, and count where they differ',
      example: 'tcemu sweep --model h100 --against a100 --against exact --in fp16 -n 1e8',
      options: [
        ...sweepJobOptions(),
        new Option('--shard <I/N>', 'do only part I of N, counted from 0'),
        new Option('--checkpoint <file>', 'save progress here, and resume from it'),
        flag.outputOption('write the JSON report'),
        flag.jsonOption(),
      ],
    })
    .action(run);
}
