// A region of a matrix, left as it is stored, for kernels that read it themselves.
import type { Region, Shape, View } from './matrix.js';
import { valuesOf } from './matrix.js';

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

/** It shares the view's memory, unless that holds integers, or fp64 or scaled words. */
export function pieceOf(view: View, region: Region): Piece {
  const { data, format, byColumns } = view;
  const isReadable = format
    ? format.width < 64 && !format.scale
    : data instanceof Float32Array || data instanceof Float64Array;
  if (!isReadable) return pieceOfValues(region, valuesOf(view, region));
  const { top, left, rows, cols } = region;
  const stride = storedShape(view).cols;
  const first = byColumns ? left * stride + top : top * stride + left;
  const stored = storedShape({ rows, cols, byColumns });
  const end = first + (stored.rows - 1) * stride + stored.cols;
  return { rows, cols, data: data.subarray(first, end), format, byColumns, stride };
}
