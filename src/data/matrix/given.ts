// Matrices as callers give them, checked.

import type { Format } from '../../arithmetic/formats/format.js';
import type { Word } from '../../arithmetic/formats/words.js';
import { allocateWords, checkWords } from '../../arithmetic/formats/words.js';
import { integerIn, isRecord } from '../../base/checks.js';
import { InputError, quote } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import type { BlockScaled, Numbers, StackShape, View } from './matrix.js';
import { checkSize, itemCount, putRegion, shapeText } from './matrix.js';

function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && !(value instanceof DataView));
}

/** As in NumPy. It also ends the descent into a list that holds itself. */
const MAX_DIMENSIONS = 32;

function checkLists(what: string, given: unknown[]): StackShape & { lists: ArrayLike<unknown>[] } {
  const sides: number[] = [];
  for (let list: unknown = given; isList(list) && sides.length < MAX_DIMENSIONS; list = list[0])
    sides.push(list.length);
  const [rows, cols] = sides.slice(-2);
  const shape = { rows, cols, ...(sides.length > 2 && { batch: sides.slice(0, -2) }) };
  checkSize(what, shape);
  const rowsIn = (list: unknown, depth: number, path: string): ArrayLike<unknown>[] => {
    const isRow = depth === sides.length - 1;
    if (!isList(list) || list.length !== sides[depth]) {
      const kind = isRow ? `a row of ${cols} values` : `a list of ${sides[depth]}`;
      throw new InputError(`${what}${path} is not ${kind}, as ${what}${'[0]'.repeat(depth)} is.`);
    }
    return isRow ? [list] : Array.from(list).flatMap((item, i) => rowsIn(item, depth + 1, `${path}[${i}]`));
  };
  return { ...shape, lists: rowsIn(given, 0, '') };
}

function checkShape(what: string, given: unknown): StackShape & { lists: ArrayLike<unknown>[] } {
  if (Array.isArray(given) && isList(given[0])) return checkLists(what, given);
  if (!isRecord(given) || !isList(given.data)) {
    throw new InputError(`${what} must be a list of rows, or { rows, cols, data } with data in row order.`);
  }
  const side = (name: string, value: unknown): number =>
    integerIn(`${what}.${name}`, value, 1, LIMITS.matrixElements);
  const batch = [given.batch ?? []].flat().map((value) => side('batch', value));
  const shape = {
    rows: side('rows', given.rows),
    cols: side('cols', given.cols),
    ...(batch.length > 0 && { batch }),
  };
  checkSize(what, shape);
  if (given.data.length !== itemCount(shape) * shape.rows * shape.cols) {
    throw new InputError(`${what} is ${shapeText(shape)}, but its data has ${given.data.length} values.`);
  }
  return { ...shape, lists: [given.data], vector: given.vector === true };
}

/** Marks a matrix whose data is words of this format, as a file had them. Callers of the library never see it. */
export const WORD_FORMAT = Symbol('word format');

/** Holds the view of a matrix that was left in its file. That too is for the command alone. */
export const FILE_VIEW = Symbol('file view');

/** Checks a caller's values. A typed array is used in place. */
export function viewOfValues(what: string, given: unknown): View {
  const inFile = (given as { [FILE_VIEW]?: View } | undefined)?.[FILE_VIEW];
  if (inFile) return inFile;
  const { lists, ...shape } = checkShape(what, given);
  if (lists.length === 1 && !Array.isArray(lists[0]) && typeof lists[0][0] === 'number') {
    const format = (given as { [WORD_FORMAT]?: Format })[WORD_FORMAT];
    return { ...shape, data: lists[0] as Numbers, ...(format && { format }) };
  }
  const data = new Float64Array(itemCount(shape) * shape.rows * shape.cols);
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

/** A or B, with any block scales that it brings. */
export type OperandView = View & BlockScaled;

export function withOwnScales(view: View, given: unknown): OperandView {
  const { scales, tensorScale } = given as BlockScaled;
  return scales === undefined && tensorScale === undefined ? view : { ...view, scales, tensorScale };
}

/** Checks a caller's bit patterns. */
export function viewOfWords(what: string, given: unknown, format: Format): View {
  const { lists, ...shape } = checkShape(what, given);
  if (lists.length === 1) return { ...shape, format, data: checkWords(what, format, lists[0] as Word[]) };
  const words = { ...shape, format, data: allocateWords(format, lists.length * shape.cols) };
  for (const [top, list] of lists.entries()) {
    const row = checkWords(`${what}[${top}]`, format, list as Word[]);
    putRegion(words, { top, left: 0, rows: 1, cols: shape.cols }, row);
  }
  return words;
}
