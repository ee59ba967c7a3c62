// The random matrices of Khattak and Mikaitis's multi-word experiment.

import type { Pausing } from '../../base/pausing.js';
import type { View } from '../../data/matrix/matrix.js';
import { CACHED_ELEMENTS } from '../../data/matrix/regions.js';
import { exponential } from '../../data/sampling/exponential.js';
import type { Mt19937 } from '../../data/sampling/mt19937.js';

/** A has this many rows, and B as many columns. */
export const OUTER_SIZE = 10;

/** A magnitude and a sign for each element of A and B, each from two words of the generator. */
const WORDS_PER_N = 2 * 2 * 2 * OUTER_SIZE;

function drawMagnitudes(random: Mt19937, values: Float64Array): void {
  // 10^(20r − 10)
  for (let i = 0; i < values.length; i++)
    values[i] = exponential(Math.LN10 * (20 * random.nextDouble() - 10));
}

function drawSigns(random: Mt19937, values: Float64Array): void {
  for (let i = 0; i < values.length; i++) values[i] *= 2 * Math.floor(2 * random.nextDouble()) - 1;
}

/** A of 10×n and B of n×10, filled by columns as MATLAB does. */
export function* drawMatrices(random: Mt19937, n: number): Pausing<{ a: View; b: View }> {
  const [a, b] = [new Float64Array(OUTER_SIZE * n), new Float64Array(OUTER_SIZE * n)];
  for (const draw of [drawMagnitudes, drawSigns]) {
    for (const data of [a, b]) {
      for (let from = 0; from < data.length; from += CACHED_ELEMENTS) {
        draw(random, data.subarray(from, from + CACHED_ELEMENTS));
        yield;
      }
    }
  }
  return {
    a: { rows: OUTER_SIZE, cols: n, data: a, byColumns: true },
    b: { rows: n, cols: OUTER_SIZE, data: b, byColumns: true },
  };
}

/** Leaves the generator where `drawMatrices` would. */
export function* skipMatrices(random: Mt19937, n: number): Pausing<void> {
  for (let left = n; left > 0; left -= CACHED_ELEMENTS) {
    random.skip(WORDS_PER_N * Math.min(left, CACHED_ELEMENTS));
    yield;
  }
}
