// Binary64 sums that read a matrix as it is stored, in one pass: a thin product, and the infinity norm.
import {
  type Matrix,
  putRegion,
  type Region,
  takeRegion,
  transposed,
  turnedRegion,
  type View,
  valuesOf,
} from '../../../src/data/matrix/matrix.js';
import { type Piece, pieceReader, storedShape } from '../../../src/data/matrix/piece.js';
import { largestOf } from '../../../src/jobs/gemm/accuracy.js';
import type { Advance } from '../../engines/engine.js';
import type { WasmEngine } from '../../engines/wasm/engine.js';
import type { Pacer } from '../../pacing/pacer.js';

/** The reference sums so many products at a time, and then adds those sums. */
export const REFERENCE_DEPTH = 2 ** 10;
/** A piece stays in the cache. */
const PIECE_ELEMENTS = 2 ** 15;

/** Covers a view in stored order, with sides that are powers of two: no piece crosses a multiple of REFERENCE_DEPTH. */
function* piecesOf(view: View): Generator<[Region, Piece]> {
  const whole = storedShape(view);
  const pieceAt = pieceReader(view);
  const width = Math.min(2 ** Math.ceil(Math.log2(whole.cols)), REFERENCE_DEPTH);
  const height = Math.min(PIECE_ELEMENTS / width, view.byColumns ? Infinity : REFERENCE_DEPTH);
  for (let top = 0; top < whole.rows; top += height) {
    for (let left = 0; left < whole.cols; left += width) {
      const [rows, cols] = [Math.min(height, whole.rows - top), Math.min(width, whole.cols - left)];
      const region = view.byColumns ? turnedRegion({ top, left, rows, cols }) : { top, left, rows, cols };
      yield [region, pieceAt(region)];
    }
  }
}

/** Adds a piece's finite magnitudes to the sums of its columns. */
async function addMagnitudes(
  engine: WasmEngine,
  all: Float64Array,
  left: number,
  piece: Piece,
): Promise<void> {
  const sums = all.subarray(left, left + piece.cols);
  sums.set(await engine.call(0, 'sumColumns', piece, { sums }));
}

/** The largest sum of the finite magnitudes in a row. */
export async function infinityNormInSimd(engine: WasmEngine, pacer: Pacer, view: View): Promise<number> {
  const sums = new Float64Array(view.rows);
  for (const [{ left }, piece] of piecesOf(transposed(view))) {
    await addMagnitudes(engine, sums, left, piece);
    await pacer.breathe();
  }
  return largestOf(sums);
}

export interface ThinProduct {
  readonly product: Matrix<Float64Array>;
  /** The infinity norm of the larger operand. */
  readonly norms: { a?: number; b?: number };
}

/** AB, where A has few rows or B few columns. */
export async function multiplyThin(
  engine: WasmEngine,
  { a, b }: { a: View; b: View },
  advance: Advance,
): Promise<ThinProduct> {
  const isTurned = a.rows > b.cols;
  const [thin, wide] = isTurned ? [transposed(b), transposed(a)] : [a, b];
  const { rows } = thin;
  const total = { rows, cols: wide.cols, data: new Float64Array(rows * wide.cols) };
  const partial = { ...total, data: new Float64Array(total.data.length) };
  const lineSums = new Float64Array(isTurned ? a.rows : b.rows);
  for (const [{ top, left, rows: k, cols }, piece] of piecesOf(wide)) {
    const part = { top: 0, left, rows, cols };
    const factors = valuesOf(thin, { top: 0, left: top, rows, cols: k });
    const sums = await engine.call(0, 'sumColumns', piece, { factors, sums: takeRegion(partial, part) });
    if ((top + k) % REFERENCE_DEPTH === 0 || top + k === wide.rows) {
      const before = takeRegion(total, part);
      for (let i = 0; i < sums.length; i++) before[i] += sums[i];
      putRegion(total, part, before);
      sums.fill(0);
    }
    putRegion(partial, part, sums);
    if (isTurned) await addMagnitudes(engine, lineSums, left, piece);
    else await addMagnitudes(engine, lineSums, top, transposed(piece));
    await advance(rows * cols * k);
  }
  const shape = { rows: a.rows, cols: b.cols };
  const data = isTurned ? valuesOf(transposed(total), { top: 0, left: 0, ...shape }) : total.data;
  return { product: { ...shape, data }, norms: { [isTurned ? 'a' : 'b']: largestOf(lineSums) } };
}
