// Products in binary64, region by region in an order that is the same on every engine.
import type { Region, Shape, View } from '../../../src/data/matrix/matrix.js';
import { regionShape, regionsOf } from '../../../src/data/matrix/regions.js';
import { addends, type Problem, problemSize, scaledValues, shapeOf } from '../../../src/jobs/gemm/problem.js';
import { multiplyBinary64, withSimd } from '../../engines/binary64.js';
import { inOrder, tasksFor } from '../../pacing/in-order.js';
import { infinityNormInSimd, multiplyThin } from './column-sums.js';
import type { Multiplier } from './multiplier.js';

/** These fix the order in which the reference and its errors are summed. */
const BINARY64 = { area: 2 ** 16, side: 512, depth: 1024 };
/** Few, since each holds megabytes of copies. */
const SLOTS = { least: 4, most: 16 };

/** A tile with no more rows, or columns, than this costs more to copy than to multiply. */
export const THIN_SIDE = 16;
/** The norm of fewer elements is not worth a call. */
const LEAST_NORM = 2 ** 10;

type Read = (side: 'a' | 'b', region: Region, space: Float64Array) => Float64Array;

/** The product of the two matrices that `read` gives pieces of. `stored` has them whole, where they need no scaling. */
export function productInBinary64(
  multiplier: Multiplier,
  d: Shape,
  depth: number,
  read: Read,
  stored?: { a: View; b: View },
): AsyncGenerator<[Region, Float64Array]> {
  const most = regionShape(d, BINARY64.area);
  const shape = { rows: Math.min(most.rows, BINARY64.side), cols: Math.min(most.cols, BINARY64.side) };
  const sumTile = async (tile: Region): Promise<[Region, Float64Array]> => {
    const { top, left, rows, cols } = tile;
    const sums = new Float64Array(rows * cols);
    let spaces: Float64Array[] | undefined;
    const multiplyCopies = (from: number, k: number): Promise<Float64Array> => {
      spaces ??= [rows, cols].map((side) => new Float64Array(side * k));
      const a = read('a', { top, left: from, rows, cols: k }, spaces[0]);
      const b = read('b', { top: from, left, rows: k, cols }, spaces[1]);
      return multiplyBinary64(multiplier.options, { rows, cols, k, a, b });
    };
    for (let from = 0; from < depth; from += BINARY64.depth) {
      const k = Math.min(BINARY64.depth, depth - from);
      const thin =
        stored && Math.min(rows, cols) <= THIN_SIDE
          ? await withSimd(multiplier.options, (engine) => multiplyThin(engine, stored, tile, from, k))
          : undefined;
      const piece = thin ?? (await multiplyCopies(from, k));
      for (let i = 0; i < sums.length; i++) sums[i] += piece[i];
      await multiplier.advance(rows * cols * k);
    }
    return [tile, sums];
  };
  const slots = Math.min(Math.max(multiplier.engine.slots, SLOTS.least), SLOTS.most);
  return inOrder(tasksFor(regionsOf(d, shape), sumTile), slots);
}

/** αAB + βC, with the scales. */
export async function* referenceOf(
  multiplier: Multiplier,
  problem: Problem,
): AsyncGenerator<[Region, Float64Array]> {
  const { a, c, alpha, beta } = problem;
  const read: Read = (side, region, space) => scaledValues(problem, side, region, space);
  const stored = problem.scales ? undefined : problem;
  for await (const [tile, sums] of productInBinary64(multiplier, shapeOf(problem), a.cols, read, stored)) {
    const tileC = c && addends(c, tile);
    for (let i = 0; i < sums.length; i++) sums[i] = alpha * sums[i] + (tileC ? beta * tileC[i] : 0);
    yield [tile, sums];
  }
}

/** The divisor of the normwise error. */
export async function sizeOf(multiplier: Multiplier, problem: Problem): Promise<number> {
  const normOf = async (view: View): Promise<number | undefined> =>
    problem.scales || view.rows * view.cols < LEAST_NORM
      ? undefined
      : withSimd(multiplier.options, (engine) => infinityNormInSimd(engine, multiplier.pacer, view));
  return multiplier.finish(problemSize(problem, { a: await normOf(problem.a), b: await normOf(problem.b) }));
}
