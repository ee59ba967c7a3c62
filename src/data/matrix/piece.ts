// A region of a matrix, left as it is stored, for kernels that read it themselves.
import { type Numbers, type Region, type Shape, turnedRegion, type View, valuesOf } from './matrix.js';

/** Floats or words. Its rows, or its columns if it is `byColumns`, start `stride` elements apart. */
export interface Piece extends View {
  readonly stride: number;
}

/** A matrix's shape in memory: its columns are the rows there, if it is stored by them. */
export function storedShape({ rows, cols, byColumns }: Shape & Pick<View, 'byColumns'>): Shape {
  return byColumns ? { rows: cols, cols: rows } : { rows, cols };
}

export function pieceOfValues({ rows, cols }: Shape, data: Float64Array): Piece {
  return { rows, cols, data, stride: cols };
}

/**
 * Gives pieces that share the view's memory, unless that holds integers, or fp64 or scaled words. From a file it reads
 * whole stored rows at a time, so ask in stored order, and be done with a piece before asking for the next.
 */
export function pieceReader(view: View): (region: Region) => Piece {
  const { data, format, byColumns, readStored } = view;
  const isReadable = format
    ? format.width < 64 && !format.scale
    : data instanceof Float32Array || data instanceof Float64Array;
  if (!isReadable) return (region) => pieceOfValues(region, valuesOf(view, region));
  const stride = storedShape(view).cols;
  let held = { top: 0, rows: data.length / stride, data };
  return (region) => {
    const { top, left, rows, cols } = byColumns ? turnedRegion(region) : region;
    if (readStored && (top < held.top || top + rows > held.top + held.rows))
      held = { top, rows, data: readStored({ top, left: 0, rows, cols: stride }, held.data as Numbers) };
    const first = (top - held.top) * stride + left;
    const own = held.data.subarray(first, first + (rows - 1) * stride + cols);
    return { rows: region.rows, cols: region.cols, data: own, format, byColumns, stride };
  };
}
