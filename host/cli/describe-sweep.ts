import { inputText } from '../../src/arithmetic/formats/formats.js';
import { type SweepDistances, sweepDistances } from '../../src/jobs/sweep/distances.js';
import type { SweepComparison, SweepReport } from '../../src/jobs/sweep/report.js';
import { describeBothNaN, describeResult } from './describe-row.js';
import { formatAmount, formatCount, formatPercent, formatSeconds, indent, table } from './output.js';

/** Of each side. */
const BAR_WIDTH = 18;
const EXAMPLES_SHOWN = 3;

/** A row for each band, with the model's results below the other's to the left, and those above to the right. */
function histogram({ bands, signedZeros, nans }: SweepDistances, model: string): string[] {
  const most = Math.max(...bands.flatMap(({ below, above }) => [below, above]));
  const bar = (count: number): string => '█'.repeat(Math.round((BAR_WIDTH * count) / most));
  const rows = bands.map(({ label, below, above }) => [
    label,
    formatCount(below),
    `${bar(below).padStart(BAR_WIDTH)}|${bar(above)}`,
    formatCount(above),
  ]);
  const name = `${model} below `.length > BAR_WIDTH ? 'model' : model;
  const heading = `${`${name} below `.padStart(BAR_WIDTH)}| ${name} above`;
  const sideless = Object.entries({ '+0 against -0': signedZeros, 'with a NaN': nans })
    .filter(([, count]) => count > 0)
    .map(([name, count]) => `${formatCount(count)} ${name}`);
  return [
    ...(rows.length > 0 ? table([['ulps', 'samples', heading, 'samples'], ...rows], 'rrlr') : []),
    ...(sideless.length > 0 ? [`${rows.length > 0 ? 'and ' : ''}${sideless.join(', ')}`] : []),
  ];
}

function describeComparison(report: SweepReport, comparison: SweepComparison): string[] {
  const { against, mismatches, rate, interval, examples } = comparison;
  const range = interval.map(formatPercent).join(' to ');
  const headline = `against ${against}: ${formatCount(mismatches)} mismatches, ${formatPercent(rate)} (95% interval ${range})`;
  const head = ['', headline, ...indent(describeBothNaN(comparison))];
  if (mismatches === 0) return head;
  const distances = sweepDistances(report, comparison);
  const firsts = examples
    .slice(0, EXAMPLES_SHOWN)
    .map((row) => [
      String(row.index),
      describeResult(row, row.d, false),
      describeResult(row, row.other, false),
    ]);
  return [
    ...head,
    ...indent(histogram(distances, report.model)),
    '',
    ...indent(table(distances.findings.map(({ name, text }) => [`${name}:`, text]))),
    '',
    ...indent(table([['index', report.model, against], ...firsts], 'rll')),
  ];
}

export function describeSweep(report: SweepReport): string[] {
  const { model, ensemble, k, seed, samples, seconds, shard, start } = report;
  const place = `${start > 0 ? ` from index ${start}` : ''}${shard ? ` (shard ${shard.index}/${shard.count})` : ''}`;
  const speed = seconds > 0 ? ` (${formatAmount(samples / seconds)} samples/s)` : '';
  const classes = Object.entries(report.classes).filter(([, count]) => count > 0);
  const generator = report.generator === 'threefry' ? '' : `${report.generator} `;
  return [
    `${model}, ${inputText(report)} in, ${report.out} out, ${ensemble} ensemble, k = ${k}, ${generator}seed ${seed}`,
    `${formatCount(samples)} samples${place} in ${formatSeconds(seconds)} on ${report.engine}${speed}`,
    `results: ${classes.map(([name, count]) => `${formatCount(count)} ${name}`).join(', ') || 'none'}`,
    `digest:  ${report.digest}`,
    ...report.comparisons.flatMap((comparison) => describeComparison(report, comparison)),
  ];
}
