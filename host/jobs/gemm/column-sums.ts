// Thin products and norms in binary64, with the large matrix read as it is stored: never widened, and never sent to a
// worker, since copying it would take longer than the sums. The order of summation is that of reference.ts.
import {
  putRegion,
  type Region,
  type Shape,
  takeRegion,
  transposed,
  type View,
  valuesOf,
} from '../../../src/data/matrix/matrix.js';
import { pieceOf, storedShape } from '../../../src/data/matrix/piece.js';
import { regionsOf } from '../../../src/data/matrix/regions.js';
import { largestOf } from '../../../src/jobs/gemm/accuracy.js';
import type { WasmEngine } from '../../engines/wasm/engine.js';
import type { Pacer } from '../../pacing/pacer.js';

/** A piece stays in the cache, and is read in long runs. */
const PIECE = { elements: 2 ** 15, run: 2 ** 10 };

/** Covers a region of `view`, so that each column is met from the top down. */
function* piecesIn({ byColumns }: View, whole: Region): Generator<Region> {
  const run = Math.min(storedShape({ ...whole, byColumns }).cols, PIECE.run);
  const shape: Shape = storedShape({ rows: Math.floor(PIECE.elements / run), cols: run, byColumns });
  for (const region of regionsOf(whole, shape))
    yield { ...region, top: whole.top + region.top, left: whole.left + region.left };
}

/** The product of the few rows of `thin` that start at `top`, and a region of `wide`, summed in rising k. */
async function multiplyRows(
  engine: WasmEngine,
  thin: View,
  { top, rows }: Pick<Region, 'top' | 'rows'>,
  wide: View,
  whole: Region,
): Promise<Float64Array> {
  const product = { rows, cols: whole.cols, data: new Float64Array(rows * whole.cols) };
  let factors: Float64Array = new Float64Array();
  for (const region of piecesIn(wide, whole)) {
    if (region.left === whole.left)
      factors = valuesOf(thin, { top, rows, left: region.top, cols: region.rows });
    const part = { top: 0, rows, left: region.left - whole.left, cols: region.cols };
    const sums = takeRegion(product, part);
    putRegion(product, part, await engine.call(0, 'sumColumns', pieceOf(wide, region), { factors, sums }));
  }
  return product.data;
}

/** A tile of AB from `k` places that start at `from`. It suits a tile with few rows or few columns. */
export async function multiplyThin(
  engine: WasmEngine,
  { a, b }: { a: View; b: View },
  tile: Region,
  from: number,
  k: number,
): Promise<Float64Array> {
  const { top, left, rows, cols } = tile;
  if (rows <= cols) return multiplyRows(engine, a, tile, b, { top: from, rows: k, left, cols });
  const whole = { top: from, rows: k, left: top, cols: rows };
  const data = await multiplyRows(engine, transposed(b), { top: left, rows: cols }, transposed(a), whole);
  return valuesOf({ rows, cols, data, byColumns: true }, { top: 0, left: 0, rows, cols });
}

/** The largest sum of the finite magnitudes in a row. */
export async function infinityNormInSimd(engine: WasmEngine, pacer: Pacer, view: View): Promise<number> {
  const turned = transposed(view);
  const all = new Float64Array(view.rows);
  for (const region of piecesIn(turned, { top: 0, left: 0, rows: turned.rows, cols: turned.cols })) {
    const sums = all.subarray(region.left, region.left + region.cols);
    sums.set(await engine.call(0, 'sumColumns', pieceOf(turned, region), { sums }));
    await pacer.breathe();
  }
  return largestOf(all);
}
