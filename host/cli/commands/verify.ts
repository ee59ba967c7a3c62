import type { Command } from 'commander';
import { InputError } from '../../../src/base/errors.js';
import type { VerifyReport } from '../../../src/jobs/verify/checked-set.js';
import { verify } from '../../api/verify.js';
import type { VerifyDeviceOptions } from '../../api/verify-device.js';
import { describeVerify } from '../describe-verify.js';
import * as flag from '../options.js';
import { printReport } from '../output.js';
import { withProgress } from '../progress.js';
import { expandWildcards } from '../shells.js';
import { runVerifyDevice, verifyDeviceOptions } from '../verify-device.js';

type Flags = VerifyDeviceOptions & flag.JsonFlag;

function check(paths: string[], flags: Flags): Promise<VerifyReport> {
  if (flags.device !== undefined) {
    if (paths.length > 0)
      throw new InputError('Give files or --device, not both. Put the command in quotes.');
    return runVerifyDevice(flags);
  }
  if (paths.length === 0)
    throw new InputError('Give capture folders or vector files to verify, or --device.');
  const stray = verifyDeviceOptions().find((option) => option.attributeName() in flags);
  if (stray)
    throw new InputError(`${stray.long} goes with --device. Files bring their own formats and samples.`);
  return withProgress('samples', (onProgress) => verify(expandWildcards(paths), { ...flags, onProgress }));
}

async function run(paths: string[], flags: Flags): Promise<void> {
  const report = await check(paths, flags);
  if (report.mismatches > 0) process.exitCode = 1;
  printReport(flags, report, describeVerify);
}

export function registerVerify(program: Command): void {
  flag
    .addCommand(program, {
      usage: 'verify [paths...]',
      summary: 'check recorded results, or a device, against the models',
      example:
        'tcemu verify captures/ vectors.jsonl\n  tcemu verify --device "./tcemu-ref --in fp16" --model h100 --in fp16',
      options: [flag.modelOption(), verifyDeviceOptions(), flag.engineOptions(), flag.jsonOption()],
    })
    .action(run);
}
