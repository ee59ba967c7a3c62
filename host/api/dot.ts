// One inner product, on the scalar reference.

import type { Batch } from '../../src/arithmetic/formats/batch.js';
import type { Format, Formats } from '../../src/arithmetic/formats/format.js';
import { formatNames, groupOf } from '../../src/arithmetic/formats/formats.js';
import { formatValue, isBitPattern } from '../../src/arithmetic/formats/literal.js';
import type { RoundingCounts } from '../../src/arithmetic/formats/quantise.js';
import { readScaledValues } from '../../src/arithmetic/formats/scaled-values.js';
import type { Value } from '../../src/arithmetic/formats/values.js';
import { readValues } from '../../src/arithmetic/formats/values.js';
import { checkWords, decode, encode, toHex, type Word } from '../../src/arithmetic/formats/words.js';
import type { Unit } from '../../src/arithmetic/models/model.js';
import { evaluateBatch } from '../../src/arithmetic/reference/bulk.js';
import { roundedSum } from '../../src/arithmetic/reference/ieee.js';
import { caseOf, valuesOn } from '../../src/data/case.js';
import { checkedBatch, storedPart } from '../../src/data/given-rows.js';
import type { RowValues } from '../../src/data/row-values.js';
import { valuesOfRow } from '../../src/data/row-values.js';
import { checkLengths, toRow, type VectorRow } from '../../src/data/vector-row.js';
import { type Cause, findCause } from '../../src/jobs/explain/cause.js';
import type { Subject } from '../../src/jobs/explain/rows.js';
import { type Trace, traceOf } from '../../src/jobs/explain/trace.js';
import { loadRival, type ModelOptions, type ModelSpec, unitOf } from '../options/units.js';

export interface DotOptions extends ModelOptions {
  /** How values are rounded to their formats: rz, rne, ru or rd. Default: rne, and rz for tf32. */
  inputRounding?: string;
  /** In a block-scaled format, a scale for each group of a, which then holds the elements. Without it, a is quantised. */
  scaleA?: ArrayLike<Value>;
  scaleB?: ArrayLike<Value>;
  /** How a side without scales is quantised, as in `gemm`. There is no tensor scale. */
  scaleRule?: string;
  /** A 0 or 1 for each position of a sparse a: 1 where it stores. Default: what is not zero, then the lowest zeros. */
  kept?: string;
}

export interface ExplainOptions extends DotOptions {
  /** A second model to trace. */
  against?: ModelSpec;
}

/** A vector row, with more about it. */
export interface DotReport extends VectorRow {
  version: 1 | 2;
  engine: string;
  model: string;
  /** d as a number, or as the text inf, -inf or nan. */
  value: number | string;
  /** What rounding the given values to their formats did. */
  rounding: Record<'a' | 'b' | 'c', RoundingCounts>;
  against?: string;
  /** The second model's input formats, if it has the other kind of fp8. The same numbers were rounded for it. */
  againstIn?: string;
  /** With `againstIn`, what that rounding did. */
  againstRounding?: DotReport['rounding'];
  /** The second model's d. */
  other?: string;
}

export interface Explanation extends DotReport {
  /** a, b and c after rounding, with any scales, as exact text. */
  values: RowValues;
  /** The result of the model `exact`. */
  exact: { d: string; value: string };
  /** The model's, then the second model's. */
  traces: Trace[];
  /** Why the two differ, if they do. */
  cause: Cause | null;
}

function readOperands(
  formats: Formats,
  a: ArrayLike<Value>,
  b: ArrayLike<Value>,
  c: Value,
  { inputRounding: mode, scaleA, scaleB, scaleRule, kept }: DotOptions,
): { batch: Batch; rounding: DotReport['rounding'] } {
  const k = checkLengths(a?.length, b?.length);
  const group = groupOf(formats);
  const [x, y, z] = [
    readScaledValues('a', formats.a, { values: a, scales: scaleA, group, scaleRule }, mode),
    readScaledValues('b', formats.b, { values: b, scales: scaleB, group, scaleRule }, mode),
    readValues('c', formats.out, [c], mode),
  ];
  return {
    batch: storedPart(formats, { k, a: x.words, b: y.words, c: z.words }, kept),
    rounding: { a: x.counts, b: y.counts, c: z.counts },
  };
}

/** a·b + c on a tensor core. The values are first rounded to their formats. */
export function dot(a: ArrayLike<Value>, b: ArrayLike<Value>, c: Value, options: DotOptions): number {
  const unit = unitOf(options);
  const { batch } = readOperands(unit.formats, a, b, c, options);
  return decode(unit.formats.out, evaluateBatch(unit, batch)[0]);
}

/** `dot` for bit patterns. Those of fp64 are bigints. */
export function dotBits(a: ArrayLike<number>, b: ArrayLike<number>, c: number, options: ModelOptions): number;
export function dotBits(a: ArrayLike<bigint>, b: ArrayLike<bigint>, c: bigint, options: ModelOptions): bigint;
export function dotBits(a: ArrayLike<Word>, b: ArrayLike<Word>, c: Word, options: ModelOptions): Word {
  const unit = unitOf(options);
  const { formats } = unit;
  const k = checkLengths(a?.length, b?.length);
  const batch = {
    k,
    a: checkWords('a', formats.a, a),
    b: checkWords('b', formats.b, b),
    c: checkWords('c', formats.out, [c]),
  };
  return evaluateBatch(unit, checkedBatch(formats, batch))[0];
}

/** Bit patterns become the numbers that they stand for, since in another format they would be others. */
function asNumbers(format: Format, values: ArrayLike<Value>): Value[] {
  return Array.from(values, (value) =>
    typeof value === 'string' && isBitPattern(value)
      ? decode(format, readValues('', format, [value]).words[0])
      : value,
  );
}

function prepare(
  a: ArrayLike<Value>,
  b: ArrayLike<Value>,
  c: Value,
  options: ExplainOptions,
): { report: DotReport; runs: { unit: Unit; batch: Batch }[] } {
  const unit = unitOf(options);
  const { formats } = unit;
  const other = options.against === undefined ? undefined : loadRival(options.against, formats);
  const { batch, rounding } = readOperands(formats, a, b, c, options);
  const isOtherFormat = other !== undefined && other.formats.a.name !== formats.a.name;
  const { batch: otherBatch, rounding: againstRounding } = isOtherFormat
    ? readOperands(other.formats, asNumbers(formats.a, a), asNumbers(formats.b, b), c, options)
    : { batch, rounding };
  const [d] = evaluateBatch(unit, batch);
  const value = decode(formats.out, d);
  const report: DotReport = {
    version: 1,
    engine: 'scalar',
    model: unit.name,
    ...toRow(undefined, formats, batch, 0, d),
    value: Number.isFinite(value) ? value : formatValue(value),
    ...(other && { against: other.name, other: toHex(formats.out, evaluateBatch(other, otherBatch)[0]) }),
    ...(isOtherFormat && { againstIn: formatNames(other.formats).in, againstRounding }),
    rounding,
  };
  return { report, runs: [{ unit, batch }, ...(other ? [{ unit: other, batch: otherBatch }] : [])] };
}

export function dotReport(
  a: ArrayLike<Value>,
  b: ArrayLike<Value>,
  c: Value,
  options: ExplainOptions,
): DotReport {
  return prepare(a, b, c, options).report;
}

function subjectOf({ formats }: Unit, batch: Batch): Subject {
  const { kept } = batch;
  return {
    ...caseOf(formats, batch),
    positions: kept && [...kept.keys()].filter((position) => kept[position]),
  };
}

/** One inner product step by step, as data to draw. */
export function explain(
  a: ArrayLike<Value>,
  b: ArrayLike<Value>,
  c: Value,
  options: ExplainOptions,
): Explanation {
  const { report, runs } = prepare(a, b, c, options);
  const units = runs.map(({ unit }) => unit);
  const subjects = runs.map(({ unit, batch }) => subjectOf(unit, batch));
  const { formats } = units[0];
  const [subject] = subjects;
  const exact = roundedSum(formats.out, valuesOn(subject, 'a'), valuesOn(subject, 'b'), subject.c, 'rne');
  return {
    ...report,
    values: valuesOfRow(report),
    exact: { d: toHex(formats.out, encode(formats.out, exact)), value: formatValue(exact) },
    traces: units.map((unit, i) => traceOf(unit, subjects[i])),
    cause:
      units.length > 1 && report.d !== report.other
        ? findCause(units[0], units[1], subject, subjects[1])
        : null,
  };
}
