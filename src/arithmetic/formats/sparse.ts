// 2:4 sparsity is no unit of its own. The positions that A does not store are dropped from a and b, the rest close
// up, and the dense rule runs on them. So engines only ever see closed-up operands.
import { InputError } from '../../base/errors.js';
import { allocateBatch, type Batch } from './batch.js';
import type { Format, Formats } from './format.js';
import { isFp4Unit } from './formats.js';
import { elementCode } from './scale.js';
import { allocateWords, decodeElement, type Words } from './words.js';

/** Of each `cells` cells, A stores half. A cell is `cellLength` neighbouring positions. */
export interface Pattern {
  readonly cells: number;
  readonly cellLength: number;
  /** Positions in all. */
  readonly length: number;
}

export function patternOf(formats: Formats): Pattern {
  const [cells, cellLength] = formats.a.name === 'tf32' ? [2, 1] : [4, isFp4Unit(formats) ? 2 : 1];
  return { cells, cellLength, length: cells * cellLength };
}

function patternText({ cells, cellLength, length }: Pattern): string {
  return `${cells / 2} ${cellLength > 1 ? 'aligned pairs ' : ''}of each ${length}`;
}

/**
 * 1 for each position that A stores, padded to whole patterns: those of `given`, or else the cells that are not zero,
 * and then the lowest that are. `where` names a position in a refusal.
 */
export function keptPositions(
  formats: Formats,
  a: ArrayLike<number>,
  given?: ArrayLike<number>,
  where = (position: string): string => `positions ${position}`,
): Uint8Array {
  const pattern = patternOf(formats);
  const { cells, cellLength, length } = pattern;
  const kept = new Uint8Array(length * Math.ceil(a.length / length));
  const isLive = (at: number): boolean => at < a.length && decodeElement(formats.a, a[at]) !== 0;
  for (let first = 0; first < kept.length; first += length) {
    const refuse = (cause: string): InputError =>
      new InputError(
        `A is not sparse at ${where(`${first} to ${first + length - 1}`)} (from 0): ${cause}. It may store ${patternText(pattern)}.`,
      );
    let wanted = cells / 2;
    for (let at = first; at < first + length; at += cellLength) {
      const last = at + cellLength - 1;
      const hasValue = isLive(at) || isLive(last);
      if (given && last < given.length && given[at] !== given[last]) throw refuse('"kept" parts a pair');
      if (given && hasValue && !given[at]) throw refuse('a value stands where "kept" has 0');
      if (!(given ? given[at] : hasValue)) continue;
      kept.fill(1, at, last + 1);
      wanted--;
    }
    if (wanted < 0) throw refuse(given ? '"kept" has too many' : 'too many are not zero');
    if (wanted > 0 && given && first + length <= given.length) throw refuse('"kept" has too few');
    for (
      let at = given ? Math.max(first, cellLength * Math.ceil(given.length / cellLength)) : first;
      wanted > 0;
      at += cellLength
    ) {
      if (at >= first + length) throw refuse('"kept" has too few');
      if (kept[at]) continue;
      kept.fill(1, at, at + cellLength);
      wanted--;
    }
  }
  return kept;
}

/** A zero that keeps the scale of `word`. */
export const zeroBeside = (format: Format, word: number): number =>
  format.scale ? word - elementCode(word) : 0;

/** Rows that are written in full, closed up. `given` says what the one row of a batch of one stores. */
export function closeUp(formats: Formats, { k, a, b, c }: Batch, given?: ArrayLike<number>): Batch {
  const { length } = patternOf(formats);
  const stored = (length / 2) * Math.ceil(k / length);
  const closed = { ...allocateBatch(formats, stored, c.length), c };
  const [kept, droppedB] = [
    new Uint8Array(2 * stored * c.length),
    allocateWords(formats.b, stored * c.length),
  ];
  for (let row = 0, next = 0, nextDropped = 0; row < c.length; row++) {
    const [rowA, rowB] = [a, b].map((words) => words.subarray(row * k, (row + 1) * k) as Uint32Array);
    const where = (positions: string): string =>
      `${c.length > 1 ? `row ${row}, ` : ''}positions ${positions}`;
    kept.set(keptPositions(formats, rowA, given, where), 2 * stored * row);
    for (let at = 0; at < 2 * stored; at++) {
      const wordB = rowB[at] ?? zeroBeside(formats.b, rowB[k - 1]);
      if (kept[2 * stored * row + at]) {
        closed.a[next] = rowA[at] ?? zeroBeside(formats.a, rowA[k - 1]);
        closed.b[next++] = wordB;
      } else droppedB[nextDropped++] = wordB;
    }
  }
  return { ...closed, kept, droppedB };
}

/** One closed-up row in full again. If the batch does not say, A stores the lowest positions, and B is zero elsewhere. */
export function openUp(
  formats: Formats,
  batch: Batch,
  row: number,
): { a: Words; b: Words; kept: Uint8Array } {
  const { k } = batch;
  const { length } = patternOf(formats);
  const positions = length * Math.ceil((2 * k) / length);
  const kept =
    batch.kept?.subarray(row * positions, (row + 1) * positions) ??
    new Uint8Array(positions).map((_, at) => Number(at % length < length / 2));
  const [a, b] = [allocateWords(formats.a, positions), allocateWords(formats.b, positions)];
  for (let at = 0, next = 0, nextDropped = row * k; at < positions; at++) {
    const first = row * k + Math.min((at - (at % length)) / 2, k - 1);
    const isStored = kept[at] && next < k;
    a[at] = isStored ? batch.a[row * k + next] : zeroBeside(formats.a, batch.a[first] as number);
    b[at] = isStored
      ? batch.b[row * k + next++]
      : (batch.droppedB?.[nextDropped++] ?? zeroBeside(formats.b, batch.b[first] as number));
  }
  return { a, b, kept };
}
