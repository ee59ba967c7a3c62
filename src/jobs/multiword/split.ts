// A binary64 matrix as a sum of matrices in a narrow format: A ≈ Σ uʲAⱼ, after scaling.

import { exponentOf, powerOfTwo } from '../../arithmetic/formats/binary64.js';
import { FORMATS, type Format } from '../../arithmetic/formats/format.js';
import { noRounding, type RoundingCounts } from '../../arithmetic/formats/quantise.js';
import { quantiseQuickly } from '../../arithmetic/formats/quantise-quickly.js';
import type { InputRounding } from '../../arithmetic/formats/round.js';
import { allocateWords, decode, type Words } from '../../arithmetic/formats/words.js';
import { InputError } from '../../base/errors.js';
import type { Pausing } from '../../base/pausing.js';
import { type Matrix, putRegion, type Region, type View, valuesOf } from '../../data/matrix/matrix.js';
import { pack, type WordMatrix } from '../../data/matrix/pack.js';
import { CACHED_ELEMENTS, regionsOf } from '../../data/matrix/regions.js';

/** A matrix with the greatest magnitude in each of the lines that are scaled: A's rows, or B's columns. */
export interface Factor {
  readonly view: View;
  readonly lines: 'rows' | 'cols';
  readonly largest: Float64Array;
}

export interface Split {
  readonly words: readonly WordMatrix[];
  /** Line i was multiplied by 2^exponents[i]. */
  readonly exponents: Int32Array;
  /** Of the sum of the words, against the scaled matrix. */
  readonly counts: RoundingCounts;
}

/** log2 of 1/u. */
export function precisionOf(format: Format): number {
  return format.fractionBits + 1;
}

function raiseLargest(
  { lines, largest }: Factor,
  { top, left, rows, cols }: Region,
  values: Float64Array,
): void {
  for (let row = 0, i = 0; row < rows; row++) {
    for (let col = 0; col < cols; col++, i++) {
      const line = lines === 'rows' ? top + row : left + col;
      const magnitude = Math.abs(values[i]);
      if (!(magnitude <= largest[line])) largest[line] = Math.max(largest[line], magnitude);
    }
  }
}

export function* factorOf(name: string, view: View, lines: Factor['lines']): Pausing<Factor> {
  const factor = { view, lines, largest: new Float64Array(view[lines]) };
  const space = new Float64Array(CACHED_ELEMENTS);
  for (const region of regionsOf(view)) {
    raiseLargest(factor, region, valuesOf(view, region, space));
    yield;
  }
  const line = factor.largest.findIndex((magnitude) => !Number.isFinite(magnitude));
  if (line < 0) return factor;
  const where = `${lines === 'rows' ? 'row' : 'column'} ${line}, counted from 0`;
  throw new InputError(`${name} has an Inf or NaN in ${where}. Only finite values can be split into words.`);
}

/** Of the largest power of two that keeps `largest` at most `limit`. */
function scaleExponent(largest: number, limit: number): number {
  if (largest === 0) return 0;
  const exp = Math.min(exponentOf(limit) - exponentOf(largest), 1023);
  return largest * powerOfTwo(exp) > limit ? exp - 1 : exp;
}

function scaleLines(
  lines: Factor['lines'],
  exponents: Int32Array,
  region: Region,
  values: Float64Array,
): void {
  const { top, left, rows, cols } = region;
  for (let row = 0, i = 0; row < rows; row++) {
    for (let col = 0; col < cols; col++, i++)
      values[i] *= powerOfTwo(exponents[lines === 'rows' ? top + row : left + col]);
  }
}

const valueTables = new Map<Format, Float64Array>();

/** The value of every word of a format of 16 bits or fewer. */
function valueTable(format: Format): Float64Array | undefined {
  if (format.width > 16) return undefined;
  const table =
    valueTables.get(format) ??
    Float64Array.from({ length: 1 << format.width }, (_, word) => decode(format, word));
  valueTables.set(format, table);
  return table;
}

/** Takes a word off each value, and divides what is left by u. */
function takeWord(format: Format, words: Words, values: Float64Array): void {
  const [table, growth] = [valueTable(format), powerOfTwo(precisionOf(format))];
  for (let i = 0; i < values.length; i++) {
    values[i] = (values[i] - (table ? table[words[i] as number] : decode(format, words[i]))) * growth;
  }
}

export function* split(
  factor: Factor,
  format: Format,
  count: number,
  rounding: InputRounding,
): Pausing<Split> {
  const { view, lines } = factor;
  const { rows, cols } = view;
  const limit = Math.min(
    format.maxValue,
    Math.sqrt(FORMATS.fp32.maxValue / (lines === 'rows' ? cols : rows)),
  );
  const exponents = Int32Array.from(factor.largest, (largest) => scaleExponent(largest, limit));
  const words = Array.from({ length: count }, () => ({
    rows,
    cols,
    format,
    data: allocateWords(format, rows * cols),
  }));
  const counts = words.map(noRounding);
  const [space, scaled] = [new Float64Array(CACHED_ELEMENTS), new Float64Array(CACHED_ELEMENTS)];
  let zeroed = 0;
  for (const region of regionsOf(view)) {
    const values = valuesOf(view, region, space);
    scaleLines(lines, exponents, region, values);
    scaled.set(values);
    for (const [index, word] of words.entries()) {
      const rounded = quantiseQuickly(format, values, rounding, counts[index]);
      putRegion(word, region, rounded);
      takeWord(format, rounded, values);
    }
    zeroed += countUntouched(scaled, values, powerOfTwo(count * precisionOf(format)));
    yield;
  }
  const overflowed = counts.reduce((sum, word) => sum + word.overflowed, 0);
  return { words, exponents, counts: { ...counts[count - 1], overflowed, zeroed } };
}

/** Values other than zero that no word took anything from. */
function countUntouched(before: Float64Array, after: Float64Array, growth: number): number {
  let count = 0;
  for (let i = 0; i < after.length; i++)
    count += Number(after[i] === before[i] * growth) & Number(after[i] !== 0);
  return count;
}

/** A word times 2^exp, rounded to its format again, to nearest even. */
export function* scaleWord(word: WordMatrix, exp: number): Pausing<WordMatrix> {
  const { format, data } = word;
  const all = valueTable(format);
  if (exp === 0 || !all || data.length < all.length) return yield* pack(word, format, 'rne', powerOfTwo(exp));
  const table = (yield* pack({ rows: 1, cols: all.length, data: all }, format, 'rne', powerOfTwo(exp))).data;
  return { ...word, data: lookUp(table, data, allocateWords(format, data.length)) };
}

function lookUp(table: Words, words: Words, results: Words): Words {
  for (let i = 0; i < words.length; i++) results[i] = table[words[i] as number];
  return results;
}

/** Undoes the scaling of A's rows and B's columns. */
export function unscale(c: WordMatrix, a: Split, b: Split): Matrix<Float64Array> {
  const { rows, cols } = c;
  const data = valuesOf(c, { top: 0, left: 0, rows, cols });
  for (let row = 0, i = 0; row < rows; row++) {
    for (let col = 0; col < cols; col++, i++) {
      // In two steps: the whole power may lie beyond binary64.
      const exp = -(a.exponents[row] + b.exponents[col]);
      data[i] = data[i] * powerOfTwo(exp >> 1) * powerOfTwo(exp - (exp >> 1));
    }
  }
  return { rows, cols, data };
}
