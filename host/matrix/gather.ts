// Takes a slice of an array out of a stream, in one pass forward that skips what lies between.
import type { Numbers } from '../../src/data/matrix/matrix.js';
import { checkRoom, type Stream } from './bytes.js';
import type { Span } from './slice.js';
import { type Axis, axesOf, placesOf, productOf, reordered } from './strides.js';

/** A shorter gap costs less to read than a call of the system does. */
const SHORT_GAP_BYTES = 1 << 14;
const WINDOW_BYTES = 1 << 20;
/** Below this, a loop beats a call of `set`. */
const SHORT_RUN_BYTES = 64;

interface Storage {
  readonly shape: readonly number[];
  readonly byColumns?: boolean;
}

/** Removes the last axes while they leave gaps of at most `gap` between pieces that are `length` long. */
function takeClose(axes: Axis[], length: number, gap: number): { close: Axis[]; reach: number } {
  const close: Axis[] = [];
  let reach = length;
  for (let axis = axes.at(-1); axis && axis.stride - reach <= gap; axis = axes.at(-1)) {
    reach += (axis.count - 1) * axis.stride;
    close.unshift(axis);
    axes.pop();
  }
  return { close, reach };
}

/** The bytes of the chosen elements, in the file's order. The stream is left at the array's end. */
export function gather(
  stream: Stream,
  { shape, byColumns }: Storage,
  spans: readonly Span[],
  size: number,
): Uint8Array {
  const total = productOf(shape) * size;
  checkRoom(total, stream.remaining);
  let first = 0;
  const axes = axesOf(shape, byColumns).flatMap(({ stride }, axis) => {
    const { start, count, step } = spans[axis];
    first += Math.min(start, start + (count - 1) * step) * stride * size;
    return count > 1 ? [{ count, stride: Math.abs(step) * stride * size }] : [];
  });
  if (byColumns) axes.reverse();
  const run = takeClose(axes, size, 0).reach;
  if (axes.length === 0) {
    stream.skip(first);
    const bytes = stream.take(run);
    stream.skip(total - first - run);
    return bytes;
  }

  const bytes = new Uint8Array(productOf(axes.map(({ count }) => count)) * run);
  const { close, reach } = takeClose(axes, run, SHORT_GAP_BYTES);
  let window: Uint8Array = new Uint8Array();
  let [windowEnd, done] = [0, 0];
  for (const group of placesOf(axes, first)) {
    for (let place of placesOf(close, group)) {
      for (const end = place + run; place < end; ) {
        if (place >= windowEnd) {
          stream.skip(place - windowEnd);
          window = stream.take(Math.min(WINDOW_BYTES, group + reach - place));
          windowEnd = place + window.length;
        }
        const from = window.length - (windowEnd - place);
        const length = Math.min(end, windowEnd) - place;
        if (length >= SHORT_RUN_BYTES) bytes.set(window.subarray(from, from + length), done);
        else for (let i = 0; i < length; i++) bytes[done + i] = window[from + i];
        place += length;
        done += length;
      }
    }
  }
  stream.skip(total - windowEnd);
  return bytes;
}

/** Puts what was gathered into row order, and turns the dimensions that the slice takes backwards. */
export function inSliceOrder(data: Numbers, spans: readonly Span[], byColumns?: boolean): Numbers {
  let start = 0;
  const axes = axesOf(
    spans.map(({ count }) => count),
    byColumns,
  ).map(({ count, stride }, axis) => {
    if (spans[axis].step > 0) return { count, stride };
    start += (count - 1) * stride;
    return { count, stride: -stride };
  });
  return reordered(data, axes, start);
}
