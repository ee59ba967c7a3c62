// What the terminal and the page say of the distances in a sweep's report.
import { type Band, bandsOf, octavesOf, percentileOf } from './distance-bands.js';
import { describeLean } from './lean.js';
import type { SweepComparison, SweepReport } from './report.js';

export interface SweepDistances {
  /** At most 12, rising. Each counts the mismatches more than `beyond` and at most `upTo` ulps apart. */
  bands: (Band & { label: string })[];
  /** +0 against -0. */
  signedZeros: number;
  /** Mismatches with a NaN, which have no distance. */
  nans: number;
  /** For people: the median and 99th percentile, and the lean. Empty if nothing differs. */
  findings: { name: string; text: string }[];
}

const LARGEST_IN_DIGITS = 2 ** 16;

function ulpsText(ulps: number): string {
  return ulps > LARGEST_IN_DIGITS ? `2^${Math.round(Math.log2(ulps))}` : ulps.toLocaleString('en-US');
}

/** Both ends are included. */
function rangeText({ beyond, upTo }: Band, joint: string): string {
  if (upTo - beyond === 1) return ulpsText(upTo);
  const least = beyond < LARGEST_IN_DIGITS ? ulpsText(beyond + 1) : `2^${Math.round(Math.log2(beyond))}+1`;
  return `${least} ${joint} ${ulpsText(upTo)}`;
}

function describePercentiles(octaves: readonly Band[], zeros: number, nans: number): string {
  const [median, last] = [50, 99].map((percent) => percentileOf(octaves, zeros, percent));
  if (median === undefined || last === undefined) return 'no distance, since each has a NaN';
  const where = (band: Band): string =>
    `${band.upTo - band.beyond > 1 ? 'between ' : ''}${rangeText(band, 'and')}`;
  const unit = `${last.upTo === 1 ? 'ulp' : 'ulps'}${nans > 0 ? ' (NaN mismatches aside)' : ''}`;
  return `median ${where(median)}, 99th percentile ${where(last)} ${unit}`;
}

/** The histogram of one of a report's comparisons, and as much of its statistics as the stored counts allow. */
export function sweepDistances(report: SweepReport, comparison: SweepComparison): SweepDistances {
  const { ulps, mismatches } = comparison;
  const countAt = (place: number | null): number =>
    ulps.reduce((sum, { from, count }) => sum + ((from ?? null) === place ? count : 0), 0);
  const [octaves, signedZeros, nans] = [octavesOf(ulps), countAt(0), countAt(null)];
  const bands = bandsOf(octaves).map((band) => ({ ...band, label: rangeText(band, 'to') }));
  if (mismatches === 0) return { bands, signedZeros, nans, findings: [] };
  const matches = report.samples - mismatches;
  const findings = [
    { name: 'all samples', text: describePercentiles(octaves, matches + signedZeros, nans) },
    { name: 'mismatches', text: describePercentiles(octaves, signedZeros, nans) },
    { name: 'lean', text: describeLean(report, comparison) },
  ];
  return { bands, signedZeros, nans, findings };
}
