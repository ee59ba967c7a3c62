// Whole matrices to words of a block-scaled format: by quantising them, or by joining elements to their scales.
import { elementFormat, type Format } from '../../arithmetic/formats/format.js';
import { formatValue } from '../../arithmetic/formats/literal.js';
import { noRounding } from '../../arithmetic/formats/quantise.js';
import { quantiseQuickly } from '../../arithmetic/formats/quantise-quickly.js';
import { roundTo } from '../../arithmetic/formats/round.js';
import { scaledWord } from '../../arithmetic/formats/scale.js';
import { InputError } from '../../base/errors.js';
import type { Pausing } from '../../base/pausing.js';
import { type Matrix, type Region, transposed, type View, valuesOf } from './matrix.js';
import { CACHED_ELEMENTS, regionShape, regionsOf } from './regions.js';
import { itemsOf } from './stack.js';

/** A multiple of every group. */
const WHOLE_GROUPS = 64;

/** A matrix or stack as the product takes it. Its lines run along k: they are A's rows, or B's columns. */
export interface Side {
  readonly name: 'A' | 'B';
  readonly view: View;
  readonly format: Format;
  readonly group: number;
}

export const linesOf = ({ name, view }: Side): View => (name === 'A' ? view : transposed(view));

/** Of the finite values. */
export function* largestMagnitude({ data, format }: View): Pausing<number> {
  const flat = { rows: 1, cols: data.length, data, format };
  const space = new Float64Array(CACHED_ELEMENTS);
  let largest = 0;
  for (const region of regionsOf(flat)) {
    largest = largestFinite(valuesOf(flat, region, space), largest);
    yield;
  }
  return largest;
}

function largestFinite(values: Float64Array, least: number): number {
  let largest = least;
  for (let i = 0; i < values.length; i++) {
    const magnitude = Math.abs(values[i]);
    if (magnitude > largest && magnitude < Infinity) largest = magnitude;
  }
  return largest;
}

function scatter(
  words: Uint16Array,
  { rows, cols }: Region,
  into: Uint16Array,
  down: number,
  across: number,
): void {
  for (let row = 0, read = 0; row < rows; row++) {
    for (let col = 0, write = row * down; col < cols; col++, write += across) into[write] = words[read++];
  }
}

/** Gives the words of a region of an item's lines. The region starts at a group's start. */
type Converter = (values: Float64Array, region: Region, item: number) => Uint16Array;

/** The side's words, in row order. */
export function* convertLines(side: Side, convert: Converter): Pausing<View> {
  const { rows, cols, batch } = side.view;
  const data = new Uint16Array(side.view.data.length);
  const [down, across] = side.name === 'A' ? [cols, 1] : [1, cols];
  const all = linesOf(side);
  const most = regionShape(all, CACHED_ELEMENTS);
  const shape = { rows: most.rows, cols: WHOLE_GROUPS * Math.ceil(most.cols / WHOLE_GROUPS) };
  const space = new Float64Array(shape.rows * Math.min(shape.cols, all.cols));
  for (const [item, lines] of itemsOf(all, batch ?? []).entries()) {
    for (const region of regionsOf(lines, shape)) {
      const first = item * rows * cols + region.top * down + region.left * across;
      scatter(
        convert(valuesOf(lines, region, space), region, item),
        region,
        data.subarray(first),
        down,
        across,
      );
      yield;
    }
  }
  return { rows, cols, ...(batch && { batch }), format: side.format, data };
}

/** `scales` has the bytes of each item, as lines × groups. Elements are never rounded. */
export function joinScales(side: Side, scales: readonly Matrix<Uint8Array>[]): Pausing<View> {
  const element = elementFormat(side.format);
  const isStranger = (value: number): boolean =>
    Number.isNaN(value) ? !element.hasNaN : roundTo(element, value, 'rne') !== value;
  return convertLines(side, (values, { top, left, rows, cols }, item) => {
    const counts = noRounding();
    const isLost = !element.hasNaN && values.includes(Number.NaN);
    const codes = isLost ? undefined : (quantiseQuickly(element, values, 'rne', counts) as Uint8Array);
    if (codes === undefined || counts.rounded > 0) {
      const at = values.findIndex(isStranger);
      throw new InputError(
        `${side.name} has scales, so it must hold ${element.name} elements, but ${side.name === 'A' ? 'row' : 'column'} ` +
          `${top + Math.floor(at / cols)} has ${formatValue(values[at])} at position ${left + (at % cols)} of k. Without scales, it is quantised.`,
      );
    }
    const { data, cols: groups } = scales[item];
    const words = new Uint16Array(values.length);
    for (let row = 0, i = 0; row < rows; row++) {
      for (let col = 0, next = (top + row) * groups + left / side.group; col < cols; next++) {
        for (const end = Math.min(col + side.group, cols); col < end; col++, i++)
          words[i] = scaledWord(codes[i], data[next]);
      }
    }
    return words;
  });
}
