// A match's report as text.

import { groupBy } from '../../src/base/lists.js';
import { portableCommand } from '../../src/base/shell.js';
import type { MatchMap } from '../../src/jobs/match/pattern.js';
import type { MatchCandidate, MatchReport } from '../api/match.js';
import { formatCount, formatSeconds, indent, table } from './output.js';

const RIVALS_SHOWN = 6;
const SUSPECTS_SHOWN = 5;

type Entry = Omit<MatchCandidate, 'mismatches'>;

const scheduleText = ({ description, model }: Entry): string => description.slice(`${model} with `.length);

function describeRivals(title: string, entries: readonly Entry[]): string[] {
  const groups = groupBy(entries, scheduleText);
  const rows = groups
    .slice(0, RIVALS_SHOWN)
    .map((group) => [group.map(({ model }) => model).join(', '), scheduleText(group[0])]);
  const more =
    groups.length > RIVALS_SHOWN ? [`and ${groups.length - RIVALS_SHOWN} more (--json has them)`] : [];
  return groups.length === 0 ? [] : ['', title, ...indent([...table(rows), ...more])];
}

function drawMap({ rows, cols, cell, suspects, mismatches }: MatchMap): string[] {
  const mark = (i: number): string =>
    suspects[i] > 0 ? (2 * suspects[i] >= cell.rows * cell.cols ? '#' : 'x') : mismatches[i] > 0 ? '~' : '.';
  const lines = Array.from({ length: rows }, (_, row) => [
    String(row * cell.rows),
    Array.from({ length: cols }, (_, col) => mark(row * cols + col)).join(''),
  ]);
  return [
    '',
    `D, with ${cell.rows}×${cell.cols} elements to a character:`,
    ...indent(table(lines, 'r')),
    '  # mostly suspects   x some   ~ other bits, within the bound   . the same bits',
  ];
}

function describeDiagnosis({
  candidates: [closest],
  diagnosis,
  suspects,
  suspectCount,
}: MatchReport): string[] {
  if (diagnosis === null) return [];
  const places = suspects
    .slice(0, SUSPECTS_SHOWN)
    .map(({ batch = [], row, col }) => `(${[...batch, row, col].join(', ')})`);
  const misses = `It misses ${formatCount(closest.mismatches)} element${closest.mismatches === 1 ? '' : 's'}`;
  return [
    ...drawMap(diagnosis.map),
    '',
    ...(suspectCount > 0
      ? [`Suspects, as (row, column) from 0: ${places.join(' ')}${suspectCount > places.length ? ' …' : ''}`]
      : []),
    `The bound allows for ${diagnosis.allowance}.`,
    `The closest schedule is ${closest.description}.`,
    suspectCount > 0 ? `${misses}.` : `${misses}, ${diagnosis.pattern}.`,
  ];
}

export function describeMatch(report: MatchReport, paths: readonly string[]): string[] {
  const { candidates, schedules } = report;
  const [best, ...rivals] = candidates;
  return [
    report.verdict,
    ...describeDiagnosis(report),
    '',
    `  tcemu gemm ${portableCommand([...paths, ...best.arguments])}`,
    ...(report.found ? describeRivals('The data cannot part it from:', rivals) : []),
    ...describeRivals('These agree with a sample of D, and were not run on all of it:', report.unconfirmed),
    '',
    `Tried ${formatCount(schedules.tried)} of ${formatCount(schedules.all)} schedules in ${formatSeconds(report.seconds)} on ${report.engine}.`,
  ];
}
