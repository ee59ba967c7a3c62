// The reference's steps as rows of bits that a terminal or a page can draw. No arithmetic is redone here.

import { addDyadic, multiplyDyadic, roundDyadic, toDyadic } from '../../arithmetic/formats/dyadic.js';
import { FORMATS, type Format } from '../../arithmetic/formats/format.js';
import { formatValue } from '../../arithmetic/formats/literal.js';
import { exponentIn, ROUNDING_PHRASES } from '../../arithmetic/formats/round.js';
import { encode, toHex, ulpsBetween } from '../../arithmetic/formats/words.js';
import {
  encodeResult,
  FP4_SUM_LENGTH,
  keptBits,
  operandFormat,
  type Unit,
} from '../../arithmetic/models/model.js';
import { exactSum, roundedSum } from '../../arithmetic/reference/ieee.js';
import type { BlockStep, SixteenStep, Step, SumStep, Term } from '../../arithmetic/reference/steps.js';
import { resultOf, valuesOn } from '../../data/case.js';
import {
  closingRows,
  positionOf,
  productRow,
  row,
  type Subject,
  scalesOf,
  type TraceRow,
  type TraceStep,
} from './rows.js';
import { traceStaged } from './trace-staged.js';
import { traceTree } from './trace-tree.js';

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

/** Whether widening gave an operand of these terms a lower exponent than it has in its own format. */
function showsWidening({ model, formats }: Unit, subject: Subject, terms: BlockStep['terms']): boolean {
  const isLowered = (format: Format, value: number): boolean =>
    exponentIn(operandFormat(model, format), value) < exponentIn(format, value);
  return terms.some(
    ({ slot }) =>
      slot !== 'c' && (isLowered(formats.a, subject.a[slot]) || isLowered(formats.b, subject.b[slot])),
  );
}

const sixteenLabel = (slot: number): string => `g${slot / FP4_SUM_LENGTH + 1}`;

function traceSixteen(subject: Subject, { firstSlot, endSlot, result }: SixteenStep): TraceStep {
  const slots = Array.from({ length: endSlot - firstSlot }, (_, i) => firstSlot + i);
  const products = slots.map((slot) =>
    productRow(subject, slot, subject.a[slot] * subject.b[slot] + 0, null),
  );
  const [first, last] = [firstSlot, endSlot - 1].map((slot) => positionOf(subject, slot));
  const cancelled = result === 0 ? '; they cancel, but still count for the top exponent' : '';
  return {
    kind: 'sixteen',
    summary: `${first === last ? `Product ${first}` : `Products ${first} to ${last}`}: added exactly${cancelled}`,
    topExponent: null,
    cutExponent: null,
    rows: [...products.filter(({ value }) => value !== '0'), row('sum', sixteenLabel(firstSlot), result)],
  };
}

function termRow(subject: Subject, { slot, value, unscaled }: Term, cut: number | null): TraceRow {
  if (slot === 'c') return row('term', 'c', value, cut);
  const own =
    unscaled === undefined
      ? productRow(subject, slot, value, cut)
      : { ...row('term', sixteenLabel(slot), value, cut), unscaled: formatValue(unscaled) };
  return { ...own, ...scalesOf(subject, slot) };
}

function traceBlock(
  unit: Unit,
  subject: Subject,
  { terms, alignment, result }: BlockStep,
  number: number,
): TraceStep {
  const { model, formats } = unit;
  const kept = 'extraBits' in model ? keptBits(model) : 0;
  const cutExponent = alignment ? alignment.topExp - kept : null;
  const rows = terms.map(
    (term, i): TraceRow => ({
      ...termRow(subject, term, cutExponent),
      ...(alignment && { exponent: term.exp, aligned: formatValue(alignment.aligned[i] + 0) }),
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
  subject: Subject,
  { kind, firstSlot, a, b, c, rounding, result }: SumStep,
): TraceStep {
  const products = Array.from({ length: Math.min(a.length, MAX_SHOWN) }, (_, i) => {
    const value = allFinite([a[i]], [b[i]], 0) ? multiplyDyadic(toDyadic(a[i]), toDyadic(b[i])) : a[i] * b[i];
    if (kind === 'add') return row('term', 'blocks', value);
    return { ...productRow(subject, firstSlot + i, value, null), ...scalesOf(subject, firstSlot + i) };
  });
  const titles = {
    add: 'Late c: IEEE addition',
    fma: `Fused multiply-add ${firstSlot + 1}`,
    exact: 'Exact sum',
    fused: `Products ${firstSlot + 1} to ${firstSlot + a.length} and c: exact sum`,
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

function errorInUlps(
  { formats: { out } }: Unit,
  a: number[],
  b: number[],
  c: number,
  result: number,
): number | null {
  if (!allFinite(a, b, c) || !Number.isFinite(result)) return null;
  const { sig, exp } = addDyadic(exactSum(a, b, c), toDyadic(-result));
  const ulps = roundDyadic(
    FORMATS.fp64,
    { sig: -sig, exp: exp - exponentIn(out, result) + out.fractionBits },
    'rz',
  );
  return ulps.value + 0;
}

export function traceOf(unit: Unit, subject: Subject): Trace {
  const [a, b, c] = [valuesOn(subject, 'a'), valuesOn(subject, 'b'), subject.c];
  const { out } = unit.formats;
  const steps: Step[] = [];
  const result = resultOf(unit, subject, steps);
  const d = encodeResult(unit, result);
  let blocks = 0;
  const traceStep = (step: Step): TraceStep | TraceStep[] => {
    if (step.kind === 'tree') return traceTree(unit, subject, step, ++blocks);
    if (step.kind === 'staged') return traceStaged(unit, subject, step, ++blocks);
    if (step.kind === 'block') return traceBlock(unit, subject, step, ++blocks);
    return step.kind === 'sixteen' ? traceSixteen(subject, step) : traceSum(unit, subject, step);
  };
  return {
    model: unit.name,
    d: toHex(out, d),
    value: formatValue(result),
    ulpsFromExact: ulpsBetween(out, d, encode(out, roundedSum(out, a, b, c, 'rne'))),
    error: errorInUlps(unit, a, b, c, result),
    steps: steps.slice(0, MAX_SHOWN).flatMap(traceStep),
    omitted: Math.max((unit.model.kind === 'exact' ? a.length : steps.length) - MAX_SHOWN, 0),
  };
}
