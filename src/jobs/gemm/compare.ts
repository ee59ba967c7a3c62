// Where two models' products differ.

import { areNaNs, decode, toHex, ulpsBetween, type Word } from '../../arithmetic/formats/words.js';
import type { Unit } from '../../arithmetic/models/model.js';
import { evaluateBatch } from '../../arithmetic/reference/bulk.js';
import type { Pausing } from '../../base/pausing.js';
import type { WordMatrix } from '../../data/matrix/pack.js';
import { CACHED_ELEMENTS } from '../../data/matrix/regions.js';
import { type Example, toRow } from '../../data/vector-row.js';
import { closeRow, storedOrder } from './closed-rows.js';
import type { Operands } from './operands.js';
import { takeRun } from './operands.js';
import { runsOf } from './order.js';
import type { CheckedSchedule } from './schedule.js';

export interface WorstElement {
  /** In a stack, the matrix's place in each dimension. Like the others, counted from 0. */
  batch?: number[];
  row: number;
  col: number;
  /** The two results, as hex bit patterns. */
  d: string;
  other: string;
  /** How far d lies above other; null if one is NaN. */
  ulps: number | null;
}

function distance({ format }: WordMatrix, word: Word, other: Word): number {
  if (typeof word === 'bigint') return Math.abs(ulpsBetween(format, word, other) ?? Infinity);
  // The same without bigints: most elements of a large product can differ.
  if (Number.isNaN(decode(format, word)) || Number.isNaN(decode(format, other))) return Infinity;
  const magnitudeBits = -1 >>> (33 - format.width);
  const first = word & magnitudeBits;
  const second = (other as number) & magnitudeBits;
  return (word ^ (other as number)) & ~magnitudeBits ? first + second : Math.abs(first - second);
}

/** The worst element is the first of those most units in the last place apart. NaN against a number beats all. */
export function* compare(
  d: WordMatrix,
  other: WordMatrix,
): Pausing<{ mismatches: number; bothNaN: number; worst: WorstElement | null }> {
  let [mismatches, bothNaN, place, farthest] = [0, 0, -1, -1];
  const scan = (from: number, to: number): void => {
    for (let i = from; i < to; i++) {
      if (d.data[i] === other.data[i]) continue;
      const apart = distance(d, d.data[i], other.data[i]);
      if (apart === Infinity && areNaNs(d.format, d.data[i], other.data[i])) {
        bothNaN++;
        continue;
      }
      mismatches++;
      if (apart > farthest) [place, farthest] = [i, apart];
    }
  };
  for (let from = 0; from < d.data.length; from += CACHED_ELEMENTS) {
    scan(from, Math.min(from + CACHED_ELEMENTS, d.data.length));
    yield;
  }
  if (mismatches === 0) return { mismatches, bothNaN, worst: null };
  const { format, cols } = d;
  const [first, second] = [d.data[place], other.data[place]];
  const words = { d: toHex(format, first), other: toHex(format, second) };
  const ulps = ulpsBetween(format, first, second);
  return { mismatches, bothNaN, worst: { row: Math.floor(place / cols), col: place % cols, ...words, ulps } };
}

/** The first of an element's runs on which two units differ, as a vector row. A plain schedule has one run. */
export function* exampleOf(
  units: readonly [Unit, Unit],
  given: Operands,
  givenSchedule: CheckedSchedule,
  { row, col }: WorstElement,
): Pausing<Example | undefined> {
  const [{ name, formats }] = units;
  const place = { top: row, left: col, rows: 1, cols: 1 };
  const operands = formats.sparse ? closeRow(formats, given, place) : given;
  const element = formats.sparse ? { ...place, top: 0, left: 0 } : place;
  const schedule = storedOrder(formats, givenSchedule);
  for (const run of runsOf(schedule, operands.a.cols)) {
    const batch = takeRun(formats, operands, schedule, element, run);
    const [d, other] = units.map((unit) => evaluateBatch(unit, batch)[0]);
    if (d !== other && !areNaNs(formats.out, d, other))
      return { model: name, ...toRow(name, formats, batch, 0, d), other: toHex(formats.out, other) };
    yield;
  }
  return undefined;
}
