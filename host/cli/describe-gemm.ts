// A product and its report, as text for people.
import { findFormat } from '../../src/arithmetic/formats/format.js';
import { inputText } from '../../src/arithmetic/formats/formats.js';
import { decode, parseHex } from '../../src/arithmetic/formats/words.js';
import { itemCount, shapeText } from '../../src/data/matrix/matrix.js';
import { batchIndex } from '../../src/data/matrix/stack.js';
import type { Accuracy } from '../../src/jobs/gemm/accuracy.js';
import type { GemmReport, GemmResult } from '../api/gemm.js';
import type { GemmComparison } from '../jobs/gemm/comparison.js';
import { numberText } from '../matrix/write.js';
import { formatError } from './commands/gemm-files.js';
import { describeBothNaN } from './describe-row.js';
import { formatCount, formatPercent, formatSeconds, indent, table } from './output.js';

/** The corner of D that is shown when no file is asked for. */
const SHOWN = { rows: 10, cols: 5 };

function describeMatrix(d: GemmResult): string[] {
  const { rows, cols, data } = d;
  const items = Math.min(itemCount(d), Math.ceil(SHOWN.rows / (rows + 1)));
  const lines = Array.from({ length: items }, (_, item) => {
    const cells = Array.from({ length: Math.min(rows, SHOWN.rows) }, (_, row) => {
      const start = (item * rows + row) * cols;
      return Array.from(data.subarray(start, start + Math.min(cols, SHOWN.cols)), numberText);
    });
    const title = d.batch ? [`[${batchIndex(d.batch, item).join(', ')}]`] : [];
    return [...title, ...indent(table(cells, 'r'.repeat(SHOWN.cols)))];
  }).flat();
  return rows > SHOWN.rows || cols > SHOWN.cols || items < itemCount(d)
    ? [...lines, 'That is the top left corner. Save all of D with -o D.npy.']
    : lines;
}

function describeQuantising({ quantising }: GemmReport): string[] {
  if (quantising === undefined) return [];
  const { rule, tensorScaleA, tensorScaleB } = quantising;
  const hasTensorScales = tensorScaleA !== 1 || tensorScaleB !== 1;
  return [
    ...(rule ? [`Quantised by the rule ${rule}.`] : []),
    ...(hasTensorScales ? [`The tensor scales are ${tensorScaleA} for A and ${tensorScaleB} for B.`] : []),
  ];
}

function describeErrors({
  model,
  error,
  reference,
  referenceRows,
  shape,
  comparisons,
  quantising,
}: GemmReport): string[] {
  if (error === null) return [];
  const parts = quantising?.error
    ? [
        { against: '  quantising alone', error: quantising.error },
        { against: '  the unit alone', error: quantising.unitError },
      ]
    : [];
  const errors = [{ against: model, error }, ...parts, ...comparisons] as {
    against: string;
    error: Accuracy;
  }[];
  const hasSpecials = errors.some((entry) => entry.error.nonFinite > 0);
  const rows = errors.map(({ against, error: { normwise, relative, largest, nonFinite } }) => [
    against,
    ...[normwise, relative, largest].map(formatError),
    hasSpecials ? formatCount(nonFinite) : '',
  ]);
  const head = ['model', 'normwise', 'relative', 'largest', hasSpecials ? 'Inf or NaN, left out' : ''];
  return [
    '',
    referenceRows === undefined
      ? `Error against the binary64 product of the values as ${reference}:`
      : `Estimated error, from ${formatCount(referenceRows)} of ${formatCount(shape.m)} rows, against the binary64 product of the values as ${reference}:`,
    ...indent(table([head, ...rows], 'lrrrr')),
  ];
}

function describeComparison(report: GemmReport, comparison: GemmComparison): string[] {
  const { against, mismatches, rate, worst, bothNaN } = comparison;
  const elements = formatCount(itemCount(report.shape) * report.shape.m * report.shape.n);
  if (worst === null && bothNaN)
    return ['', `Against ${against}: no number differs.`, ...describeBothNaN(comparison)];
  if (worst === null) return ['', `Against ${against}: all ${elements} elements have the same bits.`];
  const out = findFormat(report.store);
  const result = (word: string): string[] => [`0x${word}`, numberText(decode(out, parseHex(out, word)))];
  const ulps = Math.abs(worst.ulps ?? 0);
  const apart =
    worst.ulps === null ? 'NaN on one side' : `${formatCount(ulps)} ${ulps === 1 ? 'ulp' : 'ulps'} apart`;
  return [
    '',
    `Against ${against}: ${formatCount(mismatches)} of ${elements} elements differ (${formatPercent(rate)}).`,
    ...describeBothNaN(comparison),
    `The worst is ${worst.batch ? `in matrix ${worst.batch.join(',')}, ` : ''}at row ${worst.row}, column ${worst.col} (from 0), ${apart}:`,
    ...indent(
      table([
        [report.model, ...result(worst.d)],
        [against, ...result(worst.other)],
      ]),
    ),
  ];
}

/** `output` is the file that D went to, if any. */
export function describeGemm(d: GemmResult, output: string | undefined): string[] {
  const { report } = d;
  return [
    `D is ${shapeText(d)}, with k = ${formatCount(report.shape.k)}: ${report.model}, ${inputText(report)} to ${report.out}, ` +
      (report.store === report.out ? '' : `stored as ${report.store}, `) +
      `in ${formatSeconds(report.seconds)} on ${report.engine}.`,
    ...describeQuantising(report),
    ...(output === undefined ? describeMatrix(d) : [`Wrote ${output}.`]),
    ...describeErrors(report),
    ...report.comparisons.flatMap((comparison) => describeComparison(report, comparison)),
  ];
}
