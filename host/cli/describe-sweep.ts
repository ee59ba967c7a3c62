import type { SweepComparison, SweepReport, UlpBucket } from '../../src/jobs/sweep/report.js';
import { describeResult } from './describe-row.js';
import { formatAmount, formatCount, formatPercent, formatSeconds, indent, table } from './output.js';

const BAR_WIDTH = 36;
const EXAMPLES_SHOWN = 3;
/** Buckets further out than this are shown as one on each side. */
const FARTHEST_SHOWN = 64;

function bucketLabel({ from, to }: UlpBucket): string {
  if (from === null || to === null) return 'NaN';
  if (from === 0) return '±0';
  if (Math.abs(from) > FARTHEST_SHOWN)
    return from < 0 ? `below -${FARTHEST_SHOWN}` : `above +${FARTHEST_SHOWN}`;
  const signed = (distance: number): string => (distance > 0 ? `+${distance}` : String(distance));
  return from === to ? signed(from) : `${signed(from)} to ${signed(to)}`;
}

function histogram(ulps: readonly UlpBucket[]): string[][] {
  const counts = new Map<string, number>();
  for (const bucket of ulps)
    counts.set(bucketLabel(bucket), (counts.get(bucketLabel(bucket)) ?? 0) + bucket.count);
  const most = Math.max(...counts.values());
  return [...counts].map(([label, count]) => [
    label,
    formatCount(count),
    '█'.repeat(Math.round((BAR_WIDTH * count) / most)),
  ]);
}

function describeComparison(model: string, comparison: SweepComparison): string[] {
  const { against, mismatches, rate, interval, ulps, examples } = comparison;
  const range = interval.map(formatPercent).join(' to ');
  const headline = `against ${against}: ${formatCount(mismatches)} mismatches, ${formatPercent(rate)} (95% interval ${range})`;
  if (mismatches === 0) return ['', headline];
  const firsts = examples
    .slice(0, EXAMPLES_SHOWN)
    .map((row) => [
      String(row.index),
      describeResult(row, row.d, false),
      describeResult(row, row.other, false),
    ]);
  return [
    '',
    headline,
    ...indent(table([['ulps', 'samples', `${model} minus ${against}`], ...histogram(ulps)], 'rrl')),
    '',
    ...indent(table([['index', model, against], ...firsts], 'rll')),
  ];
}

export function describeSweep(report: SweepReport): string[] {
  const { model, ensemble, k, seed, samples, seconds, shard, start } = report;
  const place = `${start > 0 ? ` from index ${start}` : ''}${shard ? ` (shard ${shard.index}/${shard.count})` : ''}`;
  const speed = seconds > 0 ? ` (${formatAmount(samples / seconds)} samples/s)` : '';
  const classes = Object.entries(report.classes).filter(([, count]) => count > 0);
  const generator = report.generator === 'threefry' ? '' : `${report.generator} `;
  return [
    `${model}, ${report.in} in, ${report.out} out, ${ensemble} ensemble, k = ${k}, ${generator}seed ${seed}`,
    `${formatCount(samples)} samples${place} in ${formatSeconds(seconds)} on ${report.engine}${speed}`,
    `results: ${classes.map(([name, count]) => `${formatCount(count)} ${name}`).join(', ') || 'none'}`,
    `digest:  ${report.digest}`,
    ...report.comparisons.flatMap((comparison) => describeComparison(model, comparison)),
  ];
}
