// Matrices, and the rectangular regions in which they are worked on.

import { type Format, formatName } from '../../arithmetic/formats/format.js';
import { decode, type Words, wordBits } from '../../arithmetic/formats/words.js';
import { InputError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';

export interface Shape {
  readonly rows: number;
  readonly cols: number;
}

/** Row-major: element (i, j) is `data[i * cols + j]`. */
export interface Matrix<Data = ArrayLike<number>> extends Shape {
  readonly data: Data;
  /** Marks a one-dimensional array, which is a row as A and a column as B. */
  readonly vector?: boolean;
  /** The leading dimensions of a stack of such matrices, which follow each other in `data`. */
  readonly batch?: readonly number[];
}

/** The elements of a block-scaled format with their scales, as a checkpoint has them. Groups run along the rows. */
export interface BlockScaled {
  /** One for each group: values, or bytes in a Uint8Array. */
  readonly scales?: Matrix;
  readonly tensorScale?: number;
}

type Lists<Element> = readonly ArrayLike<Element>[] | readonly Lists<Element>[];

/** A list of rows, or lists of those for a stack; or a flat array with its shape. */
export type MatrixLike<Element = number> = Lists<Element> | (Matrix<ArrayLike<Element>> & BlockScaled);

export type Numbers =
  Float64Array | Float32Array | Int8Array | Int16Array | Int32Array | Uint8Array | Uint16Array | Uint32Array;

/** A checked matrix, which may be stored by columns, and as bit patterns of `format`. */
export interface View extends Matrix<Numbers | Words> {
  readonly byColumns?: boolean;
  readonly format?: Format;
  /**
   * Of a matrix that was left in its file, whose `data` is empty: reads a region as the file lays it out, into the
   * start of `space` if that has room. Only `valuesOf` and `pieceReader` take such a view.
   */
  readonly readStored?: (region: Region, space?: Numbers) => Numbers;
}

export interface Region extends Shape {
  readonly top: number;
  readonly left: number;
}

export type StackShape = Shape & Pick<Matrix, 'batch' | 'vector'>;

export function shapeText({ rows, cols, batch = [] }: StackShape): string {
  return [...batch, rows, cols].join('×');
}

export function itemCount({ batch = [] }: Pick<Matrix, 'batch'>): number {
  return batch.reduce((count, side) => count * side, 1);
}

export function checkSize(what: string, shape: StackShape): void {
  const elements = itemCount(shape) * shape.rows * shape.cols;
  if (!(elements > 0)) throw new InputError(`${what} is empty (${shapeText(shape)}).`);
  if (elements > LIMITS.matrixElements) {
    throw new InputError(
      `${what} is ${shapeText(shape)}, past the limit of ${LIMITS.matrixElements} elements. Work on it in parts.`,
    );
  }
}

export function transposed<Own extends View>(view: Own): Own {
  return { ...view, rows: view.cols, cols: view.rows, byColumns: !view.byColumns };
}

/** The same elements in the transposed matrix. */
export function turnedRegion({ top, left, rows, cols }: Region): Region {
  return { top: left, left: top, rows: cols, cols: rows };
}

/** Below this, a loop beats a call of `set` for each row. */
const SHORT_ROW = 24;

function copyRows(
  { rows, cols }: Shape,
  from: Numbers,
  fromStride: number,
  to: Numbers,
  toStride: number,
): void {
  if (fromStride === cols && toStride === cols) {
    to.set(from.subarray(0, rows * cols));
    return;
  }
  for (let row = 0, read = 0, write = 0; row < rows; row++, read += fromStride, write += toStride) {
    if (cols >= SHORT_ROW) to.set(from.subarray(read, read + cols), write);
    else for (let col = 0; col < cols; col++) to[write + col] = from[read + col];
  }
}

function startOf({ data, cols }: Matrix<Numbers | Words>, region: Region): Numbers {
  return data.subarray(region.top * cols + region.left) as Numbers;
}

/** A copy of a region, in an array of the matrix's own kind: the start of `space`, if that has room. */
export function takeRegion<Data extends Numbers | Words>(
  matrix: Matrix<Data>,
  region: Region,
  space?: Data,
): Data {
  const length = region.rows * region.cols;
  const part =
    space && space.length >= length
      ? (space.subarray(0, length) as Data)
      : new (matrix.data.constructor as new (length: number) => Data)(length);
  copyRows(region, startOf(matrix, region), matrix.cols, part as Numbers, region.cols);
  return part;
}

export function putRegion<Data extends Numbers | Words>(
  matrix: Matrix<Data>,
  region: Region,
  part: Data,
): void {
  copyRows(region, part as Numbers, region.cols, startOf(matrix, region), matrix.cols);
}

/** A region with fewer elements does not repay a table of every word's value. */
const LEAST_FOR_TABLE = 2 ** 12;
const tables = new Map<string, Float64Array>();

function tableOf(format: Format): Float64Array {
  const name = formatName(format);
  const table =
    tables.get(name) ?? new Float64Array(1 << wordBits(format)).map((_, word) => decode(format, word));
  tables.set(name, table);
  return table;
}

/** A region's values in row order, in the start of `space` if that is given. */
export function valuesOf(view: View, region: Region, space?: Float64Array): Float64Array {
  const { top, left, rows, cols } = region;
  const { data, format, byColumns, readStored } = view;
  if (readStored) {
    const own = {
      rows,
      cols,
      format,
      byColumns,
      data: readStored(byColumns ? turnedRegion(region) : region),
    };
    return valuesOf(own, { top: 0, left: 0, rows, cols }, space);
  }
  const values = space?.subarray(0, rows * cols) ?? new Float64Array(rows * cols);
  if (!byColumns && !format) {
    copyRows(region, startOf(view, region), view.cols, values, cols);
    return values;
  }
  const [down, across] = byColumns ? [1, view.rows] : [view.cols, 1];
  const table =
    format && format.width <= 16 && values.length >= LEAST_FOR_TABLE ? tableOf(format) : undefined;
  for (let row = 0; row < rows; row++) {
    let read = (top + row) * down + left * across;
    for (let write = row * cols, end = write + cols; write < end; write++, read += across) {
      values[write] = table
        ? table[data[read] as number]
        : format
          ? decode(format, data[read])
          : (data[read] as number);
    }
  }
  return values;
}

/** The elements at these rows and columns, in an array of the matrix's own kind. */
export function pick<Data extends Numbers | Words>(
  matrix: Matrix<Data> & { readonly byColumns?: boolean },
  rows: ArrayLike<number>,
  cols: ArrayLike<number>,
): Matrix<Data> {
  const data = new (matrix.data.constructor as new (length: number) => Data)(rows.length * cols.length);
  const [from, to] = [matrix.data as Numbers, data as Numbers];
  const [down, across] = matrix.byColumns ? [1, matrix.rows] : [matrix.cols, 1];
  for (let row = 0, write = 0; row < rows.length; row++) {
    const start = rows[row] * down;
    for (let col = 0; col < cols.length; col++) to[write++] = from[start + cols[col] * across];
  }
  return { rows: rows.length, cols: cols.length, data };
}

/** A region of a matrix whose one row or column, if it has only one, is repeated. `take` reads the matrix itself. */
export function spreadRegion<Data extends Numbers | Words>(
  matrix: Shape,
  region: Region,
  take: (own: Region) => Data,
): Data {
  const own = {
    ...region,
    ...(matrix.rows === 1 && { top: 0, rows: 1 }),
    ...(matrix.cols === 1 && { left: 0, cols: 1 }),
  };
  const data = take(own);
  if (data.length === region.rows * region.cols) return data;
  const lines = (side: keyof Shape): Int32Array =>
    Int32Array.from({ length: region[side] }, (_, i) => i % own[side]);
  return pick({ ...own, data }, lines('rows'), lines('cols')).data;
}
