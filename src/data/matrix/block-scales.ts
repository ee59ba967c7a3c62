// Data that are already quantised, as kernels hold them: packed elements, and plain or swizzled scales.
import { elementFormat, type Format } from '../../arithmetic/formats/format.js';
import { encodeScale, type Scaling } from '../../arithmetic/formats/scale.js';
import { refuseScaleValue } from '../../arithmetic/formats/scaled-values.js';
import { checkWords } from '../../arithmetic/formats/words.js';
import { InputError } from '../../base/errors.js';
import {
  checkSize,
  itemCount,
  type Matrix,
  type Shape,
  shapeText,
  transposed,
  type View,
  valuesOf,
} from './matrix.js';
import { linesOf, type Side } from './scaled-words.js';
import { broadcastBatch, itemsOf } from './stack.js';

/** Swizzled scales come in tiles of this many lines and groups. */
const TILE = { lines: 128, groups: 4 };

export const holdsBytes = ({ data, format }: View): boolean => data instanceof Uint8Array && !format;

/** Bytes as elements: two e2m1 in each, the earlier along k in the low nibble, or else one. `view` is in row order. */
export function elementsOfBytes(name: string, view: View, scaled: Format, isKAcross: boolean): View {
  const format = elementFormat(scaled);
  const bytes = view.data as Uint8Array;
  if (format.width > 4) return { ...view, format, data: checkWords(name, format, bytes) };
  const shape = isKAcross ? { ...view, cols: 2 * view.cols } : { ...view, rows: 2 * view.rows };
  checkSize(`${name}, unpacked,`, shape);
  const data = new Uint8Array(2 * bytes.length);
  const step = isKAcross ? 1 : view.cols;
  for (let start = 0; start < bytes.length; start += step) {
    for (let i = start; i < start + step; i++) {
      data[start + i] = bytes[i] & 15;
      data[start + i + step] = bytes[i] >> 4;
    }
  }
  return { ...shape, format, data };
}

function bytesOf({ name, format }: Side, scales: View): Uint8Array {
  const values = valuesOf(scales, { top: 0, left: 0, rows: scales.rows, cols: scales.cols });
  if (holdsBytes(scales)) return new Uint8Array(values);
  const scaleName = (format.scale as Scaling).name;
  const bytes = new Uint8Array(values.length);
  for (let i = 0; i < values.length; i++) {
    const byte = encodeScale(scaleName, values[i]);
    if (byte === undefined) throw refuseScaleValue(`The scales of ${name}`, scaleName, values[i]);
    bytes[i] = byte;
  }
  return bytes;
}

const tilesAcross = ({ cols }: Shape): number => Math.ceil(cols / TILE.groups);
const swizzledLength = (shape: Shape): number =>
  Math.ceil(shape.rows / TILE.lines) * tilesAcross(shape) * TILE.lines * TILE.groups;

/** The padding is never read, so it may hold anything. */
function unswizzled(side: Side, { data, format }: View, wanted: Shape): View {
  const [items, length] = [itemCount(side.view), swizzledLength(wanted)];
  if (data.length !== items * length) {
    throw new InputError(
      `The swizzled scales of ${side.name} are ${data.length}, but ${items * length} are needed: ` +
        `${shapeText({ ...wanted, batch: side.view.batch })}, padded to whole tiles of ${TILE.lines}×${TILE.groups}.`,
    );
  }
  const plain = data.slice(0, items * wanted.rows * wanted.cols);
  const across = tilesAcross(wanted);
  for (let item = 0, next = 0; item < items; item++) {
    for (let line = 0; line < wanted.rows; line++) {
      const first = item * length + 512 * across * (line >> 7) + 16 * (line & 31) + 4 * ((line >> 5) & 3);
      for (let group = 0; group < wanted.cols; group++)
        plain[next++] = data[first + 512 * (group >> 2) + (group & 3)];
    }
  }
  return { ...wanted, batch: side.view.batch, format, data: plain };
}

function fitted(side: Side, scales: View, wanted: Shape, isKAcross: boolean): View {
  const ways = [scales, transposed(scales)];
  const fit = (isKAcross ? ways : ways.reverse()).find(
    ({ rows, cols }) => rows === wanted.rows && cols === wanted.cols,
  );
  const isOwnStack = (): boolean =>
    (scales.batch?.length ?? 0) <= (side.view.batch?.length ?? 0) &&
    itemCount({ batch: broadcastBatch({ [side.name]: side.view, 'its scale': scales }) }) ===
      itemCount(side.view);
  if (fit && isOwnStack()) return fit;
  const asGiven = isKAcross ? wanted : { rows: wanted.cols, cols: wanted.rows };
  const maySwizzle = scales.data.length === itemCount(side.view) * swizzledLength(wanted);
  throw new InputError(
    `The scales of ${side.name} are ${shapeText(scales)}, but ${shapeText({ ...asGiven, batch: side.view.batch })} are needed: ` +
      `one for each ${side.group} of k = ${linesOf(side).cols}.${maySwizzle ? ' If they are swizzled, give --swizzled.' : ''}`,
  );
}

/** The bytes of each item's scales, as lines × groups. Plain ones lie as their matrix was given, unless only the transpose fits. */
export function scaleBytes(
  side: Side,
  scales: View,
  { isKAcross, isSwizzled }: { isKAcross: boolean; isSwizzled: boolean },
): Matrix<Uint8Array>[] {
  const lines = linesOf(side);
  const wanted = { rows: lines.rows, cols: Math.ceil(lines.cols / side.group) };
  const plain = isSwizzled ? unswizzled(side, scales, wanted) : fitted(side, scales, wanted, isKAcross);
  return itemsOf(plain, side.view.batch ?? []).map((item) => ({ ...wanted, data: bytesOf(side, item) }));
}
