// A stored report is checked before anything is built on it.
import { checkVersion, isRecord } from '../../base/checks.js';
import { InputError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { CLASSES } from '../../data/tally/tally.js';
import { REPORT_VERSION, type SweepReport } from './report.js';

type Check = (value: unknown) => boolean;

const isText: Check = (value) => typeof value === 'string';
const isNumber: Check = (value) => typeof value === 'number';
const isCount: Check = (value) =>
  Number.isInteger(value) && (value as number) >= 0 && (value as number) <= LIMITS.count;
const orAbsent =
  (check: Check): Check =>
  (value) =>
    value === undefined || value === null || check(value);
const listOf =
  (check: Check): Check =>
  (value) =>
    Array.isArray(value) && value.every(check);
const shaped =
  (shape: Record<string, Check>): Check =>
  (value) =>
    isRecord(value) && Object.entries(shape).every(([key, check]) => check(value[key]));

const REPORT_SHAPE: Record<string, Check> = {
  engine: isText,
  model: isText,
  in: isText,
  out: isText,
  ensemble: isText,
  bounds: orAbsent(shaped({ a: isNumber, b: isNumber, c: isNumber })),
  generator: isText,
  stream: isCount,
  k: isCount,
  seed: isCount,
  start: isCount,
  samples: isCount,
  shard: orAbsent(shaped({ index: isCount, count: isCount, start: isCount, samples: isCount })),
  seconds: isNumber,
  digest: (value) => typeof value === 'string' && /^[\da-f]{16}$/.test(value),
  classes: shaped(Object.fromEntries(CLASSES.map((name) => [name, isCount]))),
  comparisons: listOf(
    shaped({
      against: isText,
      mismatches: isCount,
      bothNaN: orAbsent(isCount),
      ulps: listOf(shaped({ from: orAbsent(isNumber), to: orAbsent(isNumber), count: isCount })),
      examples: listOf(
        shaped({ index: isCount, a: listOf(isText), b: listOf(isText), c: isText, d: isText, other: isText }),
      ),
    }),
  ),
};

export function readReport(stored: unknown): SweepReport {
  if (!isRecord(stored) || stored.version === undefined) throw new InputError('This is not a sweep report.');
  checkVersion('report', stored.version, REPORT_VERSION);
  if (stored.kind === 'checkpoint') {
    throw new InputError('This is a checkpoint, not a report. Finish its sweep, with -o for the report.');
  }
  const bad = Object.keys(REPORT_SHAPE).find((key) => !REPORT_SHAPE[key](stored[key]));
  if (bad) throw new InputError(`This is not a whole sweep report: "${bad}" is missing or malformed.`);
  const report = stored as unknown as SweepReport;
  const addsUp =
    CLASSES.reduce((sum, name) => sum + report.classes[name], 0) === report.samples &&
    report.comparisons.every(
      ({ ulps, mismatches }) =>
        mismatches <= report.samples && ulps.reduce((sum, bucket) => sum + bucket.count, 0) === mismatches,
    );
  if (!addsUp) throw new InputError('This report is damaged: its counts do not add up.');
  return report;
}
