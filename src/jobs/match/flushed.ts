// What a unit that flushes subnormal operands can lose by that, for each element of a product.
import { powerOfTwo } from '../../arithmetic/formats/binary64.js';
import type { Formats } from '../../arithmetic/formats/format.js';
import type { Pausing } from '../../base/pausing.js';
import { valuesOf } from '../../data/matrix/matrix.js';
import { regionsOf } from '../../data/matrix/regions.js';
import type { Problem } from '../gemm/problem.js';

/** For each row of A, or column of B: its largest magnitude, and the sum of its subnormal ones. */
function* linesOf(
  problem: Problem,
  formats: Formats,
  side: 'a' | 'b',
): Pausing<Record<'largest' | 'subnormal', Float64Array>> {
  const view = problem[side];
  const count = side === 'a' ? view.rows : view.cols;
  const [largest, subnormal] = [new Float64Array(count), new Float64Array(count)];
  const leastNormal = powerOfTwo(formats[side].minExp);
  for (const region of regionsOf(view)) {
    const values = valuesOf(view, region);
    for (let i = 0; i < values.length; i++) {
      const line = side === 'a' ? region.top + Math.floor(i / region.cols) : region.left + (i % region.cols);
      const size = Math.abs(values[i]);
      if (size > largest[line]) largest[line] = size;
      // A block scale hides whether its element is subnormal.
      if (size < leastNormal || formats[side].scale) subnormal[line] += size;
    }
    yield;
  }
  return { largest, subnormal };
}

/** A bound on the products that have a subnormal operand, before α and any scales. */
export function* flushedProducts(
  problem: Problem,
  formats: Formats,
): Pausing<(row: number, col: number) => number> {
  const [a, b] = [yield* linesOf(problem, formats, 'a'), yield* linesOf(problem, formats, 'b')];
  return (row, col) => a.subnormal[row] * b.largest[col] + a.largest[row] * b.subnormal[col];
}
