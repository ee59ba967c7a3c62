// The text that probe and fit share.

import { formatValue } from '../../../src/arithmetic/formats/literal.js';
import { caseOf, liveSlots, scaleAt } from '../../../src/data/case.js';
import { parseRow, type VectorRow } from '../../../src/data/vector-row.js';
import type { Conclusions } from '../../../src/jobs/fit/conclusions.js';
import type { ParameterValue } from '../../../src/jobs/fit/space.js';
import { describeResult } from '../describe-row.js';
import { formatCount, indent, table } from '../output.js';

const MAX_TERMS = 8;

/** Streaks of neighbours that `follows` joins. */
function streaksOf<T>(items: readonly T[], follows: (item: T, before: T) => boolean): T[][] {
  const streaks: T[][] = [];
  for (const [i, item] of items.entries()) {
    if (i > 0 && follows(item, items[i - 1])) streaks[streaks.length - 1].push(item);
    else streaks.push([item]);
  }
  return streaks;
}

/** none, -500 to -126 */
export function describeCandidates(values: readonly ParameterValue[]): string {
  return streaksOf(values, (value, before) => typeof before === 'number' && value === before + 1)
    .flatMap((streak) =>
      streak.length > 2 ? `${streak[0]} to ${streak.at(-1)}` : streak.map((value) => `${value ?? 'none'}`),
    )
    .join(', ');
}

/** c = 1, p1 = -1×1, p9 = 2^-14×2^-14: most products of a test are zero, so only the others are named. */
export function describeTerms(row: VectorRow): string {
  const { formats, inputs } = parseRow(row);
  const subject = caseOf(formats, inputs);
  const factor = (side: 'a' | 'b', slot: number): string =>
    subject.scales
      ? `(${formatValue(subject[side][slot])}·${formatValue(scaleAt(subject, side, slot))})`
      : formatValue(subject[side][slot]);
  const product = (slot: number): string => `${factor('a', slot)}×${factor('b', slot)}`;
  const isNegativeZero = (slot: number): boolean => Object.is(subject.a[slot] * subject.b[slot], -0);
  // A NaN scale spoils the result even over zeros, so the first product of its group is named.
  const opensNaNGroup = (slot: number): boolean =>
    slot % (subject.scales?.group ?? 1) === 0 &&
    Number.isNaN(scaleAt(subject, 'a', slot) * scaleAt(subject, 'b', slot));
  const live = [...new Set([...liveSlots(subject), ...[...subject.a.keys()].filter(opensNaNGroup)])].sort(
    (x, y) => x - y,
  );
  const slots = live.length > 0 ? live : [...subject.a.keys()].filter(isNegativeZero);
  const terms = streaksOf(
    slots,
    (slot, before) => slot === before + 1 && product(slot) === product(before),
  ).map(
    (streak) =>
      `p${streak[0] + 1}${streak.length > 1 ? `..p${streak[0] + streak.length}` : ''} = ${product(streak[0])}`,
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
