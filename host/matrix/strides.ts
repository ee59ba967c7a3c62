// Arrays of any number of dimensions, in flat memory.
import type { Numbers } from '../../src/data/matrix/matrix.js';
import { regionsOf } from '../../src/data/matrix/regions.js';

/** `count` places along one dimension, `stride` elements apart. */
export interface Axis {
  readonly count: number;
  readonly stride: number;
}

export const productOf = (sides: readonly number[]): number => sides.reduce((all, side) => all * side, 1);

/** Of a dense array, in which the last index runs fastest; or the first, `byColumns`. */
export function axesOf(shape: readonly number[], byColumns = false): Axis[] {
  return shape.map((count, axis) => ({
    count,
    stride: productOf(byColumns ? shape.slice(0, axis) : shape.slice(axis + 1)),
  }));
}

/** The place of each element, with the last axis running fastest. No axis may be empty. */
export function* placesOf(axes: readonly Axis[], start = 0): Generator<number> {
  const index = axes.map(() => 0);
  for (let place = start; ; ) {
    yield place;
    let axis = axes.length - 1;
    for (; axis >= 0 && ++index[axis] === axes[axis].count; axis--) {
      place -= (axes[axis].count - 1) * axes[axis].stride;
      index[axis] = 0;
    }
    if (axis < 0) return;
    place += axes[axis].stride;
  }
}

const LONE: Axis = { count: 1, stride: 0 };

/** All of `data` in the order of `axes`: itself if it has that order already. */
export function reordered(data: Numbers, axes: readonly Axis[], start = 0): Numbers {
  const long = axes.filter(({ count }) => count > 1);
  const dense = axesOf(long.map(({ count }) => count));
  if (long.every(({ stride }, axis) => stride === dense[axis].stride)) return data;
  const ordered = new (data.constructor as new (length: number) => Numbers)(data.length);
  const [down, across] = [LONE, ...long].slice(-2);
  const regions = [...regionsOf({ rows: down.count, cols: across.count })];
  const step = across.stride;
  let done = 0;
  for (const place of placesOf(long.slice(0, -2), start)) {
    for (const { top, left, rows, cols } of regions) {
      for (let row = top; row < top + rows; row++) {
        let read = place + row * down.stride + left * step;
        let write = done + row * across.count + left;
        for (const end = write + cols; write < end; write++, read += step) ordered[write] = data[read];
      }
    }
    done += down.count * across.count;
  }
  return ordered;
}
