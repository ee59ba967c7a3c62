// The text that probe and fit share.
import type { Conclusions } from '../../../src/fit/conclusions.js';
import type { Value } from '../../../src/fit/space.js';
import { formatValue } from '../../../src/formats/literal.js';
import { caseOf, liveSlots } from '../../../src/hunt/case.js';
import { parseRow, type VectorRow } from '../../../src/vector-row.js';
import { describeResult } from '../describe-row.js';
import { formatCount, indent, table } from '../output.js';

const MAX_TERMS = 8;

/** Runs of neighbours that `follows` joins. */
function runsOf<T>(items: readonly T[], follows: (item: T, before: T) => boolean): T[][] {
  const runs: T[][] = [];
  for (const [i, item] of items.entries()) {
    if (i > 0 && follows(item, items[i - 1])) runs[runs.length - 1].push(item);
    else runs.push([item]);
  }
  return runs;
}

/** none, -500 to -126 */
export function describeCandidates(values: readonly Value[]): string {
  return runsOf(values, (value, before) => typeof before === 'number' && value === before + 1)
    .flatMap((run) =>
      run.length > 2 ? `${run[0]} to ${run.at(-1)}` : run.map((value) => `${value ?? 'none'}`),
    )
    .join(', ');
}

/** c = 1, p1 = -1×1, p9 = 2^-14×2^-14: most products of a test are zero, so only the others are named. */
export function describeTerms(row: VectorRow): string {
  const { formats, inputs } = parseRow(row);
  const subject = caseOf(formats, inputs);
  const product = (slot: number): string => `${formatValue(subject.a[slot])}×${formatValue(subject.b[slot])}`;
  const isNegativeZero = (slot: number): boolean => Object.is(subject.a[slot] * subject.b[slot], -0);
  const live = liveSlots(subject);
  const slots = live.length > 0 ? live : [...subject.a.keys()].filter(isNegativeZero);
  const terms = runsOf(slots, (slot, before) => slot === before + 1 && product(slot) === product(before)).map(
    (run) => `p${run[0] + 1}${run.length > 1 ? `..p${run[0] + run.length}` : ''} = ${product(run[0])}`,
  );
  const more = terms.length > MAX_TERMS ? ['… (--json has them all)'] : [];
  return [`c = ${formatValue(subject.c)}`, ...terms.slice(0, MAX_TERMS), ...more].join(', ');
}

export function describeUnexplained({ samples, mismatches, unexplained }: Conclusions): string[] {
  const cases = unexplained.flatMap((row) => [
    '',
    `${describeTerms(row)} (k = ${row.a.length})`,
    ...indent(
      table([
        ['device', describeResult(row, row.d, false)],
        ['closest model', describeResult(row, row.other, false)],
      ]),
    ),
  ]);
  return [
    `The closest model leaves ${formatCount(mismatches)} of ${formatCount(samples)} samples unexplained. The smallest:`,
    ...indent(cases),
  ];
}
