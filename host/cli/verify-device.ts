// The --device half of the verify command.
import { Option } from 'commander';
import { formatsOf } from '../../src/arithmetic/formats/formats.js';
import { ENSEMBLES } from '../../src/data/sampling/ensembles.js';
import { type VerifyDeviceOptions, type VerifyDeviceReport, verifyDevice } from '../api/verify-device.js';
import { hasPlainLines } from '../device/protocol.js';
import { interruptSignal } from './interrupt.js';
import * as flag from './options.js';
import { formatCount, remark } from './output.js';
import { withProgress } from './progress.js';

/** The flags that mean nothing for files. */
export const verifyDeviceOptions = (): Option[] => [
  ...flag.deviceOptions(),
  ...flag.formatOptions({ required: false }),
  new Option('--ensemble <name>', `${ENSEMBLES.join(', ')} (default: all that apply)`),
  flag.samplesOption('samples in each ensemble (default: 10000)'),
  ...flag.streamOptions(),
  new Option('--digests', 'let the device draw the samples, and compare digests (tcemu-ref can)'),
];

export async function runVerifyDevice(flags: VerifyDeviceOptions): Promise<VerifyDeviceReport> {
  if (flags.digests && flags.in !== undefined && !hasPlainLines(formatsOf(flags)))
    remark('Block-scaled and sparse samples have no digest mode, so each is sent in full.');
  const signal = interruptSignal();
  const report = await withProgress('samples', (onProgress) =>
    verifyDevice({ ...flags, signal, onProgress }),
  );
  for (const { name, samples } of report.sets.filter((set) => set.stoppedEarly)) {
    remark(
      `${name}: stopped after ${formatCount(samples)} samples, because mismatches are too common for digests.`,
    );
  }
  return report;
}
