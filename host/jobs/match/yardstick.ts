// The true value of each element of D, and how far a correct result can lie from it.

import type { Format } from '../../../src/arithmetic/formats/format.js';
import { flushesInputs, type Unit } from '../../../src/arithmetic/models/model.js';
import type { Region } from '../../../src/data/matrix/matrix.js';
import { valuesOf } from '../../../src/data/matrix/matrix.js';
import { packOperands, roundedProblem } from '../../../src/jobs/gemm/operands.js';
import { addends, type Problem, shapeOf } from '../../../src/jobs/gemm/problem.js';
import { applyScales } from '../../../src/jobs/gemm/scales.js';
import { boundFor, boundingSize, isWithin, scaledBoundingSize } from '../../../src/jobs/match/bound.js';
import { flushedProducts } from '../../../src/jobs/match/flushed.js';
import type { Marks } from '../../../src/jobs/match/pattern.js';
import type { Preparation } from '../../../src/jobs/match/space.js';
import { factorOf } from '../../../src/jobs/match/terms.js';
import { productInBinary64, referenceOf } from '../gemm/reference.js';
import type { Trials } from './trials.js';

/** The true values of D under one preparation, and each element's bound. */
export interface Yardstick {
  readonly problems: readonly Problem[];
  readonly exact: Float64Array;
  readonly bounds: Float32Array;
  /** The largest that any partial sum can be. */
  readonly largest: Float32Array;
}

/** Rounding to fp32 must not shrink a bound. */
const UPWARD = 1 + 2 ** -22;

export async function yardstickFor(
  trials: Trials,
  preparation: Preparation,
  units: readonly Unit[],
): Promise<Yardstick> {
  const { multiplier, target, scaleD = 1 } = trials;
  const { formats } = preparation;
  const { items } = await multiplier.finish(packOperands(target.items, formats, preparation));
  const problems = items
    .map((operands) => roundedProblem(operands, preparation))
    .map((problem) => ({ ...problem, alpha: scaleD * problem.alpha, beta: scaleD * problem.beta }));
  const [shape, k] = [shapeOf(problems[0]), problems[0].a.cols];
  const Kind = formats.out.width === 64 ? Float64Array : Float32Array;
  const [bounds, largest] = [0, 1].map(() => new Kind(target.d.length) as Float32Array);
  const exact = new Float64Array(target.d.length);
  const bound = boundFor(units, k);
  for (const [item, problem] of problems.entries()) {
    const forEach = (
      { top, left, rows, cols }: Region,
      visit: (i: number, index: number, row: number, col: number) => void,
    ): void => {
      for (let row = top, i = 0; row < top + rows; row++) {
        for (let col = left; col < left + cols; col++)
          visit(i++, (item * shape.rows + row) * shape.cols + col, row, col);
      }
    };
    for await (const [tile, values] of (await referenceOf(multiplier, problem)).tiles()) {
      forEach(tile, (i, index) => {
        exact[index] = values[i];
      });
    }
    const sizesOf = (side: 'a' | 'b', region: Region, space: Float64Array): Float64Array => {
      const format = formats[side];
      // Without its format a view gives its words, which a scaled size needs.
      const sizes = valuesOf(
        format.scale ? { ...problem[side], format: undefined } : problem[side],
        region,
        space,
      );
      const sizeOf = format.scale ? scaledBoundingSize : boundingSize;
      for (let i = 0; i < sizes.length; i++) sizes[i] = sizeOf(format, sizes[i]);
      if (problem.scales) applyScales(problem.scales, side, region, sizes);
      return problem.scales ? sizes.map(Math.abs) : sizes;
    };
    const flushed = units.some(({ model }) => flushesInputs(model))
      ? await multiplier.finish(flushedProducts(problem, formats))
      : undefined;
    for await (const [tile, sums] of productInBinary64(multiplier, shape, k, sizesOf)) {
      const c = problem.c && addends(problem.c, tile);
      forEach(tile, (i, index, row, col) => {
        const total = Math.abs(problem.alpha) * sums[i] + (c ? Math.abs(problem.beta * c[i]) : 0);
        const factor = factorOf(problem, row, col);
        const own = bound({ exact: exact[index], total, factor }) + factor * (flushed?.(row, col) ?? 0);
        bounds[index] = own > 0 ? UPWARD * own + (Kind === Float32Array ? 2 ** -149 : 0) : own;
        largest[index] = (UPWARD * (total + Math.abs(exact[index]))) / 2;
      });
    }
  }
  return { problems, exact, bounds, largest };
}

/** Unmarks the elements that lie within their bounds. */
export function acquit(
  marks: Marks,
  d: ArrayLike<number>,
  store: Format,
  { exact, bounds }: Yardstick,
): void {
  for (let i = 0; i < marks.data.length; i++) {
    if (marks.data[i] && isWithin(store, d[i], exact[i], bounds[i])) marks.data[i] = 0;
  }
}
