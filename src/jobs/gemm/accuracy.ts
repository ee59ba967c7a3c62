// How far a product lies from its binary64 reference.

import type { Pausing } from '../../base/pausing.js';
import type { Shape } from '../../data/matrix/matrix.js';
import { type Region, type View, valuesOf } from '../../data/matrix/matrix.js';
import { CACHED_ELEMENTS, regionsOf } from '../../data/matrix/regions.js';

/** Elements that are Inf or NaN, in the result D or the reference R, are counted and left out of the rest. */
export interface Accuracy {
  /** ‖D − R‖ / (|α|‖A‖‖B‖ + |β|‖C‖), in the infinity norm. Null where that has no finite value. */
  normwise: number | null;
  /** ‖D − R‖ / ‖R‖, in the Frobenius norm. Null likewise. */
  relative: number | null;
  /** The largest |D − R|. */
  largest: number;
  nonFinite: number;
}

export function largestOf(values: Float64Array): number {
  return values.reduce((largest, value) => Math.max(largest, value), 0);
}

/** The largest sum of the finite magnitudes in a row. */
export function* infinityNorm(
  view: Shape,
  read: (region: Region, space: Float64Array) => Float64Array,
): Pausing<number> {
  const sums = new Float64Array(view.rows);
  const space = new Float64Array(CACHED_ELEMENTS);
  for (const region of regionsOf(view)) {
    addRowSums(sums, region, read(region, space));
    yield;
  }
  return largestOf(sums);
}

function addRowSums(sums: Float64Array, { top, rows, cols }: Region, values: Float64Array): void {
  for (let row = 0; row < rows; row++) {
    let sum = sums[top + row];
    for (let i = row * cols, end = i + cols; i < end; i++) {
      const magnitude = Math.abs(values[i]);
      if (magnitude < Infinity) sum += magnitude;
    }
    sums[top + row] = sum;
  }
}

/** The root of a sum of squares, scaled so that fp64's extremes neither overflow nor vanish. */
class FrobeniusNorm {
  largest = 0;
  private scaledSquares = 0;

  add(value: number): void {
    const magnitude = Math.abs(value);
    if (magnitude > this.largest) {
      const shrink = this.largest / magnitude;
      this.scaledSquares = this.scaledSquares * shrink * shrink + 1;
      this.largest = magnitude;
    } else if (magnitude > 0) {
      const part = magnitude / this.largest;
      this.scaledSquares += part * part;
    }
  }

  get value(): number {
    return this.largest * Math.sqrt(this.scaledSquares);
  }
}

function ratio(error: number, size: number): number | null {
  if (error === 0) return 0;
  return Number.isFinite(error / size) && Number.isFinite(size) ? error / size : null;
}

export class ErrorMeter {
  private readonly d: View;
  private readonly rowSums: Float64Array;
  private readonly errors = new FrobeniusNorm();
  private readonly references = new FrobeniusNorm();
  private nonFinite = 0;

  constructor(d: View) {
    this.d = d;
    this.rowSums = new Float64Array(d.rows);
  }

  /** The same regions in the same order give the same figures, to the last bit. `instead` stands in for D, and is overwritten. */
  add(region: Region, reference: Float64Array, instead?: Float64Array): void {
    const errors = instead ?? valuesOf(this.d, region);
    for (let i = 0; i < errors.length; i++) {
      errors[i] -= reference[i];
      if (Number.isFinite(errors[i])) {
        this.errors.add(errors[i]);
        this.references.add(reference[i]);
      } else this.nonFinite++;
    }
    addRowSums(this.rowSums, region, errors);
  }

  /** `size` is the divisor of the normwise error. */
  finish(size: number): Accuracy {
    const { errors, nonFinite } = this;
    const isMeasured = nonFinite < this.d.rows * this.d.cols;
    return {
      normwise: isMeasured ? ratio(largestOf(this.rowSums), size) : null,
      relative: isMeasured ? ratio(errors.value, this.references.value) : null,
      largest: errors.largest,
      nonFinite,
    };
  }
}
