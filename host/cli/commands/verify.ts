import type { Command } from 'commander';
import { InputError } from '../../../src/errors.js';
import { type VerifyOptions, verify } from '../../api/verify.js';
import { describeVerify } from '../describe-verify.js';
import * as flag from '../options.js';
import { printReport } from '../output.js';
import { withProgress } from '../progress.js';

async function run(paths: string[], flags: VerifyOptions & flag.JsonFlag): Promise<void> {
  if (paths.length === 0) throw new InputError('Give capture folders or vector files to verify.');
  const report = await withProgress('samples', (onProgress) => verify(paths, { ...flags, onProgress }));
  if (report.mismatches > 0) process.exitCode = 1;
  printReport(flags, report, describeVerify);
}

export function registerVerify(program: Command): void {
  flag
    .addCommand(program, {
      usage: 'verify [paths...]',
      summary: 'check recorded results, or a device, against the models',
      example: 'tcemu verify captures/ vectors.jsonl',
      options: [flag.modelOption(), flag.engineOptions(), flag.jsonOption()],
    })
    .action(run);
}
