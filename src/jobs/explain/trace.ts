// The reference's steps as rows of bits that a terminal or a page can draw. No arithmetic is redone here.
import { isNegative } from '../../arithmetic/formats/binary64.js';
import {
  addDyadic,
  type Dyadic,
  leadingExponent,
  multiplyDyadic,
  roundDyadic,
  significantDigits,
  toDyadic,
} from '../../arithmetic/formats/dyadic.js';
import { FORMATS, type Format } from '../../arithmetic/formats/format.js';
import { formatDyadic, formatValue } from '../../arithmetic/formats/literal.js';
import { exponentIn, ROUNDING_PHRASES } from '../../arithmetic/formats/round.js';
import { encode, toHex, ulpsBetween } from '../../arithmetic/formats/words.js';
import { keptBits, operandFormat, type Unit } from '../../arithmetic/models/model.js';
import { exactSum, roundedSum } from '../../arithmetic/reference/fused.js';
import { innerProduct } from '../../arithmetic/reference/inner-product.js';
import type { BlockStep, Step, SumStep } from '../../arithmetic/reference/steps.js';
import type { Case } from '../../data/case.js';

/** One number in a step. Values are exact text, such as 2.25, 2^-23, 0x1.8p-40 or inf. */
export interface TraceRow {
  role: 'term' | 'sum' | 'result';
  /** p1, p2, … for products; c; sum; d. */
  label: string;
  /** A product's two factors. */
  factors?: [string, string];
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
  /** A block; the addition of a late c; one fused multiply-add; or all of `exact`. */
  kind: Step['kind'];
  /** What happens, in a line. */
  summary: string;
  /** A block's top exponent, and the weight of the last bit that its alignment keeps. */
  topExponent: number | null;
  cutExponent: number | null;
  rows: TraceRow[];
}

export interface Trace {
  model: string;
  d: string;
  value: string;
  /** Steps from the result of `exact`, signed. Null if either is NaN. */
  ulpsFromExact: number | null;
  /** d minus the true sum, in units in d's last place. Null unless both are finite. */
  error: number | null;
  steps: TraceStep[];
  /** Steps, or terms of `exact`, left out after the first MAX_SHOWN. */
  omitted: number;
}

const MAX_SHOWN = 1024;

function row(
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

function productRow({ a, b }: Case, slot: number, value: number | Dyadic, cut: number | null): TraceRow {
  return {
    ...row('term', `p${slot + 1}`, value, cut),
    factors: [formatValue(a[slot]), formatValue(b[slot])],
  };
}

/** The sum and the result, with the cut where rounding to `fractionBits` falls. */
function closingRows(unit: Unit, sum: Dyadic, result: number, fractionBits: number): TraceRow[] {
  const cut = sum.sig === 0n ? null : Math.max(leadingExponent(sum), unit.formats.out.minExp) - fractionBits;
  return [row('sum', 'sum', sum, cut), row('result', 'd', result)];
}

/** Whether widening gave an operand of these terms a lower exponent than it has in its own format. */
function showsWidening({ model, formats }: Unit, subject: Case, terms: BlockStep['terms']): boolean {
  const isLowered = (format: Format, value: number): boolean =>
    exponentIn(operandFormat(model, format), value) < exponentIn(format, value);
  return terms.some(
    ({ slot }) =>
      slot !== 'c' && (isLowered(formats.a, subject.a[slot]) || isLowered(formats.b, subject.b[slot])),
  );
}

function traceBlock(
  unit: Unit,
  subject: Case,
  { terms, alignment, result }: BlockStep,
  number: number,
): TraceStep {
  const { model, formats } = unit;
  const kept = model.kind === 'block' ? keptBits(model) : 0;
  const cutExponent = alignment ? alignment.topExp - kept : null;
  const rows = terms.map(
    ({ slot, value, exp }, i): TraceRow => ({
      ...(slot === 'c'
        ? row('term', 'c', value, cutExponent)
        : productRow(subject, slot, value, cutExponent)),
      ...(alignment && { exponent: exp, aligned: formatValue(alignment.aligned[i] + 0) }),
    }),
  );
  const why = terms.length === 0 ? 'every term is zero' : 'an Inf or NaN decides the result';
  const widened = showsWidening(unit, subject, terms) ? 'subnormal inputs widened to fp16, ' : '';
  const how = `${widened}top exponent ${alignment?.topExp}, bits kept down to 2^${cutExponent}, sum rounded ${ROUNDING_PHRASES[model.rounding]}`;
  const fractionBits = Math.min(kept, formats.out.fractionBits);
  return {
    kind: 'block',
    summary: `Block ${number}: ${alignment ? how : why}`,
    topExponent: alignment?.topExp ?? null,
    cutExponent,
    rows: [
      ...rows,
      ...(alignment
        ? closingRows(unit, toDyadic(alignment.sum), result, fractionBits)
        : [row('result', 'd', result)]),
    ],
  };
}

function allFinite(a: ArrayLike<number>, b: ArrayLike<number>, c: number): boolean {
  return [...Array.from(a), ...Array.from(b), c].every(Number.isFinite);
}

function traceSum(
  unit: Unit,
  subject: Case,
  { kind, firstSlot, a, b, c, rounding, result }: SumStep,
): TraceStep {
  const products = Array.from({ length: Math.min(a.length, MAX_SHOWN) }, (_, i) => {
    const value = allFinite([a[i]], [b[i]], 0) ? multiplyDyadic(toDyadic(a[i]), toDyadic(b[i])) : a[i] * b[i];
    return kind === 'add' ? row('term', 'blocks', value) : productRow(subject, firstSlot + i, value, null);
  });
  const titles = {
    add: 'Late c: IEEE addition',
    fma: `Fused multiply-add ${firstSlot + 1}`,
    exact: 'Exact sum',
  };
  const { fractionBits } = unit.formats.out;
  return {
    kind,
    summary: `${titles[kind]}, rounded ${ROUNDING_PHRASES[rounding]}`,
    topExponent: null,
    cutExponent: null,
    rows: [
      ...[...products, row('term', 'c', c)].filter((term) => term.value !== '0'),
      ...(allFinite(a, b, c)
        ? closingRows(unit, exactSum(a, b, c), result, fractionBits)
        : [row('result', 'd', result)]),
    ],
  };
}

function errorInUlps({ formats: { out } }: Unit, { a, b, c }: Case, result: number): number | null {
  if (!allFinite(a, b, c) || !Number.isFinite(result)) return null;
  const { sig, exp } = addDyadic(exactSum(a, b, c), toDyadic(-result));
  const ulps = roundDyadic(
    FORMATS.fp64,
    { sig: -sig, exp: exp - exponentIn(out, result) + out.fractionBits },
    'rz',
  );
  return ulps.value + 0;
}

export function traceOf(unit: Unit, subject: Case): Trace {
  const { a, b, c } = subject;
  const { out } = unit.formats;
  const steps: Step[] = [];
  const result = innerProduct(unit, a, b, c, steps);
  const d = encode(out, result);
  let blocks = 0;
  return {
    model: unit.name,
    d: toHex(out, d),
    value: formatValue(result),
    ulpsFromExact: ulpsBetween(out, d, encode(out, roundedSum(out, a, b, c, 'rne'))),
    error: errorInUlps(unit, subject, result),
    steps: steps
      .slice(0, MAX_SHOWN)
      .map((step) =>
        step.kind === 'block' ? traceBlock(unit, subject, step, ++blocks) : traceSum(unit, subject, step),
      ),
    omitted: Math.max((unit.model.kind === 'exact' ? a.length : steps.length) - MAX_SHOWN, 0),
  };
}
