// Matrices as callers give them, and the rectangular regions in which they are worked on.

import type { Format } from '../../arithmetic/formats/format.js';
import { allocateWords, checkWords, decode, type Word, type Words } from '../../arithmetic/formats/words.js';
import { integerIn, isRecord } from '../../base/checks.js';
import { InputError, quote } from '../../base/errors.js';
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
}

/** A list of rows, or a flat array with its shape. */
export type MatrixLike<Element = number> = readonly ArrayLike<Element>[] | Matrix<ArrayLike<Element>>;

export type Numbers =
  Float64Array | Float32Array | Int8Array | Int16Array | Int32Array | Uint8Array | Uint16Array | Uint32Array;

/** A checked matrix, which may be stored by columns, and as bit patterns of `format`. */
export interface View extends Matrix<Numbers | Words> {
  readonly byColumns?: boolean;
  readonly format?: Format;
}

export interface Region extends Shape {
  readonly top: number;
  readonly left: number;
}

export function shapeText({ rows, cols }: Shape): string {
  return `${rows}×${cols}`;
}

export function checkSize(what: string, shape: Shape): void {
  const elements = shape.rows * shape.cols;
  if (!(elements > 0)) throw new InputError(`${what} is empty (${shapeText(shape)}).`);
  if (elements > LIMITS.matrixElements) {
    throw new InputError(
      `${what} is ${shapeText(shape)}, past the limit of ${LIMITS.matrixElements} elements. Work on it in parts.`,
    );
  }
}

function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && !(value instanceof DataView));
}

function checkShape(what: string, given: unknown): Shape & { lists: ArrayLike<unknown>[]; vector?: boolean } {
  if (Array.isArray(given) && isList(given[0])) {
    const shape = { rows: given.length, cols: given[0].length };
    checkSize(what, shape);
    const ragged = given.findIndex((row) => !isList(row) || row.length !== shape.cols);
    if (ragged < 0) return { ...shape, lists: given };
    throw new InputError(`${what}[${ragged}] is not a row of ${shape.cols} values, as ${what}[0] is.`);
  }
  if (!isRecord(given) || !isList(given.data)) {
    throw new InputError(`${what} must be a list of rows, or { rows, cols, data } with data in row order.`);
  }
  const side = (name: string): number => integerIn(`${what}.${name}`, given[name], 1, LIMITS.matrixElements);
  const shape = { rows: side('rows'), cols: side('cols') };
  checkSize(what, shape);
  if (given.data.length !== shape.rows * shape.cols) {
    throw new InputError(`${what} is ${shapeText(shape)}, but its data has ${given.data.length} values.`);
  }
  return { ...shape, lists: [given.data], vector: given.vector === true };
}

/** Checks a caller's values. A typed array is used in place. */
export function viewOfValues(what: string, given: unknown): View {
  const { lists, ...shape } = checkShape(what, given);
  if (lists.length === 1 && !Array.isArray(lists[0]) && typeof lists[0][0] === 'number') {
    return { ...shape, data: lists[0] as Numbers };
  }
  const data = new Float64Array(shape.rows * shape.cols);
  let place = 0;
  for (const list of lists) {
    for (let i = 0; i < list.length; i++, place++) {
      const value = list[i];
      if (typeof value !== 'number') {
        const where = `${what}[${Math.floor(place / shape.cols)}][${place % shape.cols}]`;
        throw new InputError(`${where} must be a number, not the ${typeof value} ${quote(value)}.`);
      }
      data[place] = value;
    }
  }
  return { ...shape, data };
}

/** Checks a caller's bit patterns. */
export function viewOfWords(what: string, given: unknown, format: Format): View {
  const { lists, ...shape } = checkShape(what, given);
  if (lists.length === 1) return { ...shape, format, data: checkWords(what, format, lists[0] as Word[]) };
  const words = { ...shape, format, data: allocateWords(format, shape.rows * shape.cols) };
  for (const [top, list] of lists.entries()) {
    const row = checkWords(`${what}[${top}]`, format, list as Word[]);
    putRegion(words, { top, left: 0, rows: 1, cols: shape.cols }, row);
  }
  return words;
}

export function transposed(view: View): View {
  return { ...view, rows: view.cols, cols: view.rows, byColumns: !view.byColumns };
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

/** A copy of a region, in an array of the matrix's own kind. */
export function takeRegion<Data extends Numbers | Words>(matrix: Matrix<Data>, region: Region): Data {
  const part = new (matrix.data.constructor as new (length: number) => Data)(region.rows * region.cols);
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

/** A region's values in row order, in the start of `space` if that is given. */
export function valuesOf(view: View, region: Region, space?: Float64Array): Float64Array {
  const { top, left, rows, cols } = region;
  const { data, format, byColumns } = view;
  const values = space?.subarray(0, rows * cols) ?? new Float64Array(rows * cols);
  if (!byColumns && !format) {
    copyRows(region, startOf(view, region), view.cols, values, cols);
    return values;
  }
  const [down, across] = byColumns ? [1, view.rows] : [view.cols, 1];
  for (let row = 0; row < rows; row++) {
    let read = (top + row) * down + left * across;
    for (let write = row * cols, end = write + cols; write < end; write++, read += across) {
      values[write] = format ? decode(format, data[read]) : (data[read] as number);
    }
  }
  return values;
}
