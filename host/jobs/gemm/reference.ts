// Products in binary64, region by region in an order that is the same on every engine.
import { type Region, type Shape, takeRegion, type View } from '../../../src/data/matrix/matrix.js';
import { regionShape, regionsOf } from '../../../src/data/matrix/regions.js';
import { addends, type Problem, problemSize, scaledValues, shapeOf } from '../../../src/jobs/gemm/problem.js';
import { multiplyBinary64, withSimd } from '../../engines/binary64.js';
import { inOrder, tasksFor } from '../../pacing/in-order.js';
import { infinityNormInSimd, multiplyThin, REFERENCE_DEPTH, type ThinProduct } from './column-sums.js';
import type { Multiplier } from './multiplier.js';

/** These fix the order in which the errors are summed. */
const TILE = { area: 2 ** 16, side: 512 };
/** Few, since each holds megabytes of copies. */
const SLOTS = { least: 4, most: 16 };

/** A product with no more rows, or columns, than this costs more to copy than to multiply. */
export const THIN_SIDE = 16;
/** A thin product is held whole, twice. */
const MOST_THIN_ELEMENTS = 2 ** 23;
/** The norm of fewer elements is not worth a call. */
const LEAST_NORM = 2 ** 10;

type Read = (side: 'a' | 'b', region: Region, space: Float64Array) => Float64Array;
type TileValues = [Region, Float64Array];

function tilesOf(d: Shape): Generator<Region> {
  const most = regionShape(d, TILE.area);
  return regionsOf(d, { rows: Math.min(most.rows, TILE.side), cols: Math.min(most.cols, TILE.side) });
}

/** The product of the two matrices that `read` gives pieces of. */
export function productInBinary64(
  multiplier: Multiplier,
  d: Shape,
  depth: number,
  read: Read,
): AsyncGenerator<TileValues> {
  const sumTile = async (tile: Region): Promise<TileValues> => {
    const { top, left, rows, cols } = tile;
    const sums = new Float64Array(rows * cols);
    const spaces = [rows, cols].map((side) => new Float64Array(side * Math.min(REFERENCE_DEPTH, depth)));
    for (let from = 0; from < depth; from += REFERENCE_DEPTH) {
      const k = Math.min(REFERENCE_DEPTH, depth - from);
      const a = read('a', { top, left: from, rows, cols: k }, spaces[0]);
      const b = read('b', { top: from, left, rows: k, cols }, spaces[1]);
      const piece = await multiplyBinary64(multiplier.options, { rows, cols, k, a, b });
      for (let i = 0; i < sums.length; i++) sums[i] += piece[i];
      await multiplier.advance(rows * cols * k);
    }
    return [tile, sums];
  };
  const slots = Math.min(Math.max(multiplier.engine.slots, SLOTS.least), SLOTS.most);
  return inOrder(tasksFor(tilesOf(d), sumTile), slots);
}

async function productIfThin(multiplier: Multiplier, problem: Problem): Promise<ThinProduct | undefined> {
  const { rows, cols } = shapeOf(problem);
  if (problem.scales || Math.min(rows, cols) > THIN_SIDE || rows * cols > MOST_THIN_ELEMENTS)
    return undefined;
  return withSimd(multiplier.options, (engine) =>
    multiplyThin(engine, problem, (products) => multiplier.advance(products)),
  );
}

export interface Reference {
  /** αAB + βC, with the scales. */
  tiles(): AsyncGenerator<TileValues>;
  /** The divisor of the normwise error. */
  size(): Promise<number>;
}

export async function referenceOf(multiplier: Multiplier, problem: Problem): Promise<Reference> {
  const { a, b, c, alpha, beta } = problem;
  const thin = await productIfThin(multiplier, problem);
  const read: Read = (side, region, space) => scaledValues(problem, side, region, space);
  const normOf = async (view: View): Promise<number | undefined> =>
    problem.scales || view.rows * view.cols < LEAST_NORM
      ? undefined
      : withSimd(multiplier.options, (engine) => infinityNormInSimd(engine, multiplier.pacer, view));
  return {
    async *tiles() {
      const products = thin
        ? Array.from(tilesOf(thin.product), (tile): TileValues => [tile, takeRegion(thin.product, tile)])
        : productInBinary64(multiplier, shapeOf(problem), a.cols, read);
      for await (const [tile, sums] of products) {
        const tileC = c && addends(c, tile);
        for (let i = 0; i < sums.length; i++) sums[i] = alpha * sums[i] + (tileC ? beta * tileC[i] : 0);
        yield [tile, sums];
      }
    },
    async size() {
      const norms = { a: thin?.norms.a ?? (await normOf(a)), b: thin?.norms.b ?? (await normOf(b)) };
      return multiplier.finish(problemSize(problem, norms));
    },
  };
}
