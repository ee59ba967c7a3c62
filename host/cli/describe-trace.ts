// A trace as text: one column for each binary place.

import type { TraceRow, TraceStep } from '../../src/jobs/explain/rows.js';
import { termText } from '../../src/jobs/explain/rows.js';
import type { Trace } from '../../src/jobs/explain/trace.js';
import type { Explanation } from '../api/dot.js';
import { describeResult } from './describe-row.js';
import { table } from './output.js';

/** Places shown below the lowest cut. */
const PLACES_BELOW = 8;
const MAX_PLACES = 72;
const GUTTER = '   ';

const lastExponent = (row: TraceRow): number => row.leadingExponent - row.bits.length + 1;

function drawBits(row: TraceRow, high: number, low: number, cut: number | null): string {
  if (row.bits === '') return '';
  let text = row.negative ? '-' : '+';
  for (let exp = high; exp >= low; exp--) {
    const bit = row.bits[row.leadingExponent - exp];
    const isLost = row.cutExponent !== null && exp < row.cutExponent;
    text += bit === undefined ? '.' : bit === '1' && isLost ? 'x' : bit;
    if (exp === cut) text += '|';
  }
  return lastExponent(row) < low ? `${text}>` : text;
}

function remarkOn(row: TraceRow): string {
  const loses = row.cutExponent !== null && row.bits !== '' && lastExponent(row) < row.cutExponent;
  if (row.role === 'sum') return loses ? 'rounded' : '';
  return row.aligned !== undefined && loses ? `becomes ${row.aligned}` : '';
}

function drawStep({ summary, rows, topExponent, cutExponent }: TraceStep): string[] {
  const drawn = rows.filter((row) => row.bits !== '');
  const high = Math.max(...drawn.map((row) => row.leadingExponent), topExponent ?? -Infinity);
  const cut = cutExponent ?? rows.find((row) => row.role === 'sum')?.cutExponent ?? null;
  const lowest = Math.min(...drawn.map(lastExponent), cut ?? Infinity);
  const low = Math.max(lowest, (cut ?? -Infinity) - PLACES_BELOW, high - MAX_PLACES);
  const cells = rows.map((row) => [
    row.label,
    termText(row),
    row.exponent === undefined ? '' : String(row.exponent),
    drawBits(row, high, low, cut),
    remarkOn(row),
  ]);
  const ruler = drawn.length > 0 ? [['', '', topExponent === null ? '' : 'exp', ` 2^${high}`]] : [];
  return [summary, ...table([...ruler, ...cells], 'llr').map((line) => `  ${line}`), ''];
}

function describeDistance({ ulpsFromExact: ulps, error }: Trace): string {
  if (ulps === null) return 'no distance from exact, since one of them is NaN';
  const steps = Math.abs(ulps);
  const distance =
    ulps === 0
      ? 'equal to exact'
      : `${steps} ulp${steps > 1 ? 's' : ''} ${ulps > 0 ? 'above' : 'below'} exact`;
  return error ? `${distance}; ${Number(error.toPrecision(3))} ulp from the true sum` : distance;
}

function drawTrace(explanation: Explanation, trace: Trace): string[] {
  const isRoundedApart = explanation.againstIn !== undefined && trace === explanation.traces[1];
  return [
    trace.model,
    '',
    ...trace.steps.flatMap(drawStep),
    ...(trace.omitted > 0 ? [`${trace.omitted} more are not shown.`, ''] : []),
    `d = ${describeResult(explanation, trace.d)}`,
    `    ${describeDistance(trace)}${isRoundedApart ? ` (for its own ${explanation.againstIn} inputs)` : ''}`,
  ];
}

/** Side by side if there is room, else one after the other. */
function arrange([left, right]: string[][], columns: number): string[] {
  if (right === undefined) return left;
  const [leftWidth, rightWidth] = [left, right].map((lines) =>
    lines.reduce((most, line) => Math.max(most, line.length), 0),
  );
  if (leftWidth + rightWidth + 2 * GUTTER.length + 1 > columns) return [...left, '', ...right];
  const pair = (i: number): string =>
    `${(left[i] ?? '').padEnd(leftWidth)}${GUTTER}│${GUTTER}${right[i] ?? ''}`.trimEnd();
  return Array.from({ length: Math.max(left.length, right.length) }, (_, i) => pair(i));
}

export function describeExplanation(explanation: Explanation, columns: number): string[] {
  const { traces, exact, cause } = explanation;
  const verdict = cause ? `They differ: ${cause.sentence}` : 'The two models agree.';
  return [
    ...arrange(
      traces.map((trace) => drawTrace(explanation, trace)),
      columns,
    ),
    '',
    `exact = ${describeResult(explanation, exact.d)}`,
    ...(traces.length > 1 ? [verdict] : []),
    'Key: | the cut, x a lost 1, > more bits further down.',
  ];
}
