// Arrays of 4- and 6-bit elements, packed from the lowest bit of each byte upwards.
import type { Format } from '../../src/arithmetic/formats/format.js';
import { checkSize } from '../../src/data/matrix/matrix.js';
import { type Stream, sourceOfBytes, streamOf } from './bytes.js';
import { gather } from './gather.js';
import type { Span } from './slice.js';
import { type ArrayRequest, type FileMatrix, readElements } from './stored.js';
import { productOf } from './strides.js';

/** One element to a byte. */
function unpack(bytes: Uint8Array, width: number): Uint8Array {
  const codes = new Uint8Array((8 * bytes.length) / width);
  const mask = (1 << width) - 1;
  for (let i = 0, next = 0, bits = 0, held = 0; i < bytes.length; i++) {
    bits |= bytes[i] << held;
    for (held += 8; held >= width; held -= width, bits >>= width) codes[next++] = bits & mask;
  }
  return codes;
}

/** `shape` and `spans` count elements. Rows that end inside a byte are unpacked whole. */
export function readSubByte(
  stream: Stream,
  { shape, format }: { shape: readonly number[]; format: Format },
  options: ArrayRequest,
  spans: readonly Span[],
): FileMatrix {
  const readCodes = (bytes: Uint8Array, own: readonly number[], taken: readonly Span[]): FileMatrix => {
    const codes = streamOf(sourceOfBytes(unpack(bytes, format.width)));
    return readElements(codes, { shape: own, type: { kind: 'f', size: 1, format } }, options, [...taken]);
  };
  const checkCount = (sides: readonly number[]): void =>
    checkSize('The array', { rows: 1, cols: productOf(sides) });
  // A cell is the fewest elements that fill whole bytes.
  const perCell = format.width === 4 ? 2 : 4;
  const [length, last] = [shape.at(-1), spans.at(-1)];
  if (length === undefined || last === undefined || length % perCell !== 0) {
    checkCount(shape);
    return readCodes(stream.take(stream.remaining), shape, spans);
  }
  checkCount(spans.map(({ count }) => count));
  const ends = [last.start, last.start + (last.count - 1) * last.step];
  const first = Math.floor(Math.min(...ends) / perCell);
  const cells = { start: first, count: Math.floor(Math.max(...ends) / perCell) + 1 - first, step: 1 };
  const leading = spans.slice(0, -1);
  const gathered = [...leading.map(({ count }) => count), cells.count * perCell];
  checkCount(gathered);
  const stored = { shape: [...shape.slice(0, -1), length / perCell] };
  const bytes = gather(stream, stored, [...leading, cells], (perCell * format.width) / 8);
  // What was gathered is still in the file's order.
  const inOrder = leading.map((span) => ({
    ...span,
    start: span.step > 0 ? 0 : span.count - 1,
    step: Math.sign(span.step),
  }));
  return readCodes(bytes, gathered, [...inOrder, { ...last, start: last.start - first * perCell }]);
}
