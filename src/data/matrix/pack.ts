// Rounding whole matrices to a format.

import type { Format } from '../../arithmetic/formats/format.js';
import { noRounding, type RoundingCounts } from '../../arithmetic/formats/quantise.js';
import { quantiseQuickly } from '../../arithmetic/formats/quantise-quickly.js';
import type { InputRounding } from '../../arithmetic/formats/round.js';
import { allocateWords, type Words } from '../../arithmetic/formats/words.js';
import type { Pausing } from '../../base/pausing.js';
import { type Matrix, putRegion, type View, valuesOf } from './matrix.js';
import { CACHED_ELEMENTS, regionsOf } from './regions.js';

export interface WordMatrix extends Matrix<Words> {
  readonly format: Format;
}

/** Multiplies in binary64. A product that leaves even that range is still counted. */
export function scaleRegion(
  values: Float64Array,
  scale: number,
  format: Format,
  counts: RoundingCounts,
): void {
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    const product = scale * value;
    values[i] = product;
    if ((product !== 0 && Number.isFinite(product)) || value * 0 !== 0 || value === 0 || scale === 0)
      continue;
    if (format.width === 64) {
      counts.rounded++;
      counts[product === 0 ? 'zeroed' : 'overflowed']++;
    } else {
      values[i] = Math.sign(scale) * Math.sign(value) * (product === 0 ? Number.MIN_VALUE : Number.MAX_VALUE);
    }
  }
}

/** The view's own memory, if that is the words wanted. */
export function wordsInPlace(view: View, format: Format): Words | undefined {
  const { data, format: own } = view;
  if (view.byColumns || view.readStored) return undefined;
  if (own === format || (own?.scale && format.scale)) return data as Words;
  const isSame = format.width === 64 && data instanceof Float64Array;
  return isSame ? new BigUint64Array(data.buffer, data.byteOffset, data.length) : undefined;
}

/** `scale` times a matrix, rounded to `format`, in row order. It adds to `counts`, and may share the view's memory. */
export function* pack(
  view: View,
  format: Format,
  rounding: InputRounding,
  scale = 1,
  counts = noRounding(),
): Pausing<WordMatrix> {
  const { rows, cols } = view;
  const ready = scale === 1 ? wordsInPlace(view, format) : undefined;
  if (ready) {
    counts.total += ready.length;
    return { rows, cols, format, data: ready };
  }
  const packed = { rows, cols, format, data: allocateWords(format, rows * cols) };
  const space = new Float64Array(Math.min(CACHED_ELEMENTS, rows * cols));
  for (const region of regionsOf(view)) {
    const values = valuesOf(view, region, space);
    if (scale !== 1) scaleRegion(values, scale, format, counts);
    putRegion(packed, region, quantiseQuickly(format, values, rounding, counts));
    yield;
  }
  return packed;
}
