// The parts of a trace: steps, and their numbers as rows of bits.

import { isNegative } from '../../arithmetic/formats/binary64.js';
import {
  type Dyadic,
  leadingExponent,
  significantDigits,
  toDyadic,
} from '../../arithmetic/formats/dyadic.js';
import { formatDyadic, formatValue } from '../../arithmetic/formats/literal.js';
import type { Unit } from '../../arithmetic/models/model.js';
import type { Step } from '../../arithmetic/reference/steps.js';
import { type Case, scaleAt } from '../../data/case.js';

/** What is traced. A sparse case also has each product's position in the row as it was written. */
export interface Subject extends Case {
  readonly positions?: readonly number[];
}

/** One number in a step. Values are exact text, such as 2.25, 2^-23, 0x1.8p-40 or inf. */
export interface TraceRow {
  role: 'term' | 'sum' | 'result';
  /** p1, p2, … for products, by their positions; g1, g2, … for sums of 16; c; sum; d. */
  label: string;
  /** A product's two factors. */
  factors?: [string, string];
  /** A block's term in a block-scaled format: the scales of A and B. On the fp4 unit they multiply `unscaled`. */
  scales?: [string, string];
  unscaled?: string;
  value: string;
  negative: boolean;
  /** The magnitude from its first 1 to its last. Empty for zero, Inf and NaN. */
  bits: string;
  /** The first of `bits` has the weight 2^leadingExponent. */
  leadingExponent: number;
  /** Bits of a lower weight than 2^cutExponent are lost. Null where all are kept. */
  cutExponent: number | null;
  /** A block's term: the exponent that it is aligned by, and its value after alignment. */
  exponent?: number;
  aligned?: string;
}

export interface TraceStep {
  /** A block, or on AMD a part of one, named by its kind; a sum of 16; a late c; one fused multiply-add; or all of `exact`. */
  kind: Step['kind'];
  /** What happens, in a line. */
  summary: string;
  /** A block's top exponent, and the weight of the last bit that its alignment keeps. */
  topExponent: number | null;
  cutExponent: number | null;
  rows: TraceRow[];
}

export function row(
  role: TraceRow['role'],
  label: string,
  value: number | Dyadic,
  cutExponent: number | null = null,
): TraceRow {
  const isNumber = typeof value === 'number';
  const exact = isNumber ? toDyadic(Number.isFinite(value) ? value : 0) : value;
  return {
    role,
    label,
    value: isNumber ? formatValue(value) : formatDyadic(value),
    negative: isNumber ? isNegative(value) : value.sig < 0n,
    bits: significantDigits(exact),
    leadingExponent: exact.sig === 0n ? 0 : leadingExponent(exact),
    cutExponent,
  };
}

export function scalesOf(subject: Subject, slot: number): Pick<TraceRow, 'scales'> {
  const text = (side: 'a' | 'b'): string => formatValue(scaleAt(subject, side, slot));
  return subject.scales ? { scales: [text('a'), text('b')] } : {};
}

export const positionOf = (subject: Subject, slot: number): number => (subject.positions?.[slot] ?? slot) + 1;

export function productRow(
  subject: Subject,
  slot: number,
  value: number | Dyadic,
  cut: number | null,
): TraceRow {
  return {
    ...row('term', `p${positionOf(subject, slot)}`, value, cut),
    factors: [formatValue(subject.a[slot]), formatValue(subject.b[slot])],
  };
}

/** What a row's value is made of, as in `1.5 × 2`. */
export function termText({ factors, unscaled, value, scales }: TraceRow): string {
  return [...(factors ?? [unscaled ?? value]), ...(scales ?? [])].join(' × ');
}

/** The sum and the result, with the cut where rounding to `fractionBits` falls. */
export function closingRows(unit: Unit, sum: Dyadic, result: number, fractionBits: number): TraceRow[] {
  const cut = sum.sig === 0n ? null : Math.max(leadingExponent(sum), unit.formats.out.minExp) - fractionBits;
  return [row('sum', 'sum', sum, cut), row('result', 'd', result)];
}
