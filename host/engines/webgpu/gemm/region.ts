// A region of D on the device: its operands go up once, the whole schedule runs there, and it is read back once.
import type { Words } from '../../../../src/arithmetic/formats/words.js';
import { type Matrix, type Region, type Shape, takeRegion } from '../../../../src/data/matrix/matrix.js';
import { regionShape } from '../../../../src/data/matrix/regions.js';
import { type Advance, costOfProduct, type Product } from '../../engine.js';
import type { Device } from '../device.js';
import { kernelsFor } from './kernels.js';
import { Pace } from './pace.js';
import { floatWords, packEnding } from './records.js';
import { Windows } from './window.js';

/** Products in a first submission: about 100 ms on a software adapter. */
const FIRST_BUDGET = 2 ** 24;
/** A lost device costs the region that it was on. This is some seconds of a GPU. */
const MAX_PRODUCTS = 2 ** 38;

/** The largest region whose operands, scales and results each fit a buffer. */
export function largestRegion(maxWords: number, { unit, operands: { a, b, scales } }: Product): Shape {
  const k = a.cols;
  const lines = ({ data }: Matrix<Words>, scale?: Shape): number =>
    Math.floor(maxWords / Math.max((k * data.BYTES_PER_ELEMENT) / 4, scale?.cols ?? 0));
  const most = { rows: Math.min(a.rows, lines(a, scales?.a)), cols: Math.min(b.cols, lines(b, scales?.b)) };
  return regionShape(most, Math.min(maxWords, Math.max(MAX_PRODUCTS / costOfProduct(unit) / k, 2 ** 16)));
}

/** Whole rows need no copy. */
function partOf<Data extends Words | Float64Array>(matrix: Matrix<Data>, region: Region): Data {
  if (region.cols < matrix.cols) return takeRegion(matrix, region);
  return matrix.data.subarray(region.top * matrix.cols, (region.top + region.rows) * matrix.cols) as Data;
}

/** The region's words in row order, 32 bits each. */
export async function multiplyRegion(
  device: Device,
  product: Product,
  region: Region,
  advance: Advance,
): Promise<Uint32Array> {
  const { a, b, c, scales } = product.operands;
  const { top, left, rows, cols } = region;
  const k = a.cols;
  const kernels = await kernelsFor(device, product.unit, region);
  // A c of one row or column is not spread out, and no c is one zero.
  const ownC = {
    ...(c && c.rows > 1 ? { top, rows } : { top: 0, rows: 1 }),
    ...(c && c.cols > 1 ? { left, cols } : { left: 0, cols: 1 }),
  };
  const scalesOf = (side: Matrix<Float64Array> | undefined, first: number, count: number): Uint32Array =>
    floatWords(side ? partOf(side, { top: first, left: 0, rows: count, cols: side.cols }) : [1]);

  return device.session(async (session) => {
    const buffers = session.submit(({ storage }) => ({
      a: storage(partOf(a, { top, left: 0, rows, cols: k })),
      b: storage(partOf(b, { top: 0, left, rows: k, cols })),
      c: storage(c ? partOf(c, ownC) : 1),
      scalesA: storage(scalesOf(scales?.a, top, rows)),
      scalesB: storage(scalesOf(scales?.b, left, cols)),
      ending: storage(packEnding(product)),
      d: storage(rows * cols),
    }));
    const layout = [k, cols, ownC.rows > 1 ? ownC.cols : 0, ownC.cols > 1 ? 1 : 0];
    const pace = new Pace(session, FIRST_BUDGET / costOfProduct(product.unit), advance);
    await new Windows({ device, session, product, kernels, buffers, layout, pace }).cover(region);
    const [words] = await session.read([{ buffer: buffers.d, words: rows * cols }]);
    await pace.finish();
    return words;
  });
}
