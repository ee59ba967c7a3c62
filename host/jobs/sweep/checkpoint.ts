// A checkpoint is the report of the samples done so far, which always form one range from the start.
import { platform } from '#platform';
import { checkVersion, isRecord } from '../../../src/base/checks.js';
import { at, InputError } from '../../../src/base/errors.js';
import type { Range } from '../../../src/data/sampling/ensembles.js';
import { hashText } from '../../../src/data/tally/digest.js';
import { readReport } from '../../../src/jobs/sweep/read-report.js';
import { jobDifference, type SweepReport } from '../../../src/jobs/sweep/report.js';
import { readJsonFile, writeJsonFile } from '../../files/json.js';

const CHECKPOINT_VERSION = 1;

/** Nothing else would notice a changed digit in the digest. */
function checksum(samples: unknown, report: unknown): string {
  return hashText(JSON.stringify([samples, report]));
}

export function saveCheckpoint(path: string, { count: samples }: Range, report: SweepReport): void {
  const sum = checksum(samples, report);
  writeJsonFile(path, { version: CHECKPOINT_VERSION, kind: 'checkpoint', checksum: sum, samples, report });
}

/** What was done before, or `fresh` if there is no file yet. */
export function loadCheckpoint(path: string, range: Range, fresh: SweepReport): SweepReport {
  if (!platform.node('A checkpoint').fs.existsSync(path)) return fresh;
  const stored = readJsonFile(path);
  return at(path, () => {
    const cure = 'It was left untouched: remove it, or name another checkpoint.';
    if (!isRecord(stored) || stored.kind !== 'checkpoint')
      throw new InputError(`This is not a checkpoint. ${cure}`);
    checkVersion('checkpoint', stored.version, CHECKPOINT_VERSION);
    if (stored.checksum !== checksum(stored.samples, stored.report)) {
      throw new InputError(`This checkpoint is damaged: its checksum is wrong. ${cure}`);
    }
    const report = readReport(stored.report);
    const [own, wanted] = [
      `${stored.samples} samples from ${report.start}`,
      `${range.count} samples from ${range.start}`,
    ];
    const difference =
      jobDifference(report, fresh) ?? (own === wanted ? undefined : `it has ${own}, not ${wanted}`);
    if (difference) throw new InputError(`This checkpoint is of another job: ${difference}. ${cure}`);
    return report;
  });
}
