// Ways to cut a matrix into regions.
import { type Region, type Shape, transposed, turnedRegion, type View } from './matrix.js';

/** Elements that a pass over a matrix takes at a time: few enough to stay in the cache. */
export const CACHED_ELEMENTS = 2 ** 14;

/** The fast engines work on this many columns at once. */
const LANES = 8;

/** The squarest region of at most `area` elements that fits in a matrix. */
export function regionShape({ rows, cols }: Shape, area: number): Shape {
  const width = Math.min(cols, Math.floor(Math.max(Math.sqrt(area), area / rows, 1)));
  return { rows: Math.min(rows, Math.max(Math.floor(area / width), 1)), cols: width };
}

/** Covers a matrix, in row order, with regions no larger than `most` and of about equal height. */
export function* regionsOf(
  { rows, cols }: Shape,
  most = regionShape({ rows, cols }, CACHED_ELEMENTS),
): Generator<Region> {
  const bands = Math.ceil(rows / most.rows);
  for (let band = 1, top = 0; band <= bands; band++) {
    const bottom = band === bands ? rows : Math.min(Math.ceil((band * rows) / bands), top + most.rows);
    for (let left = 0; left < cols; left += most.cols) {
      yield { top, left, rows: bottom - top, cols: Math.min(most.cols, cols - left) };
    }
    top = bottom;
  }
}

/** `regionsOf`, in the order in which the view is stored. */
export function* storedRegionsOf(view: View, most: Shape): Generator<Region> {
  if (!view.byColumns) return yield* regionsOf(view, most);
  for (const region of regionsOf(transposed(view), { rows: most.cols, cols: most.rows }))
    yield turnedRegion(region);
}

/** Halving a tile below this area costs more in decoded operands than it gains in balance. */
const SMALL_TILE = 2 ** 14;

/** A tile of D, of at most `area` elements and `side` a side, that gives each of `slots` its share. */
export function tileShape(d: Shape, limits: { area: number; side: number; slots: number }): Shape {
  const most = regionShape(d, limits.area);
  let [rows, cols] = [Math.min(most.rows, limits.side), Math.min(most.cols, limits.side)];
  while (limits.slots > 1 && (rows > 1 || cols > 2 * LANES)) {
    const count = Math.ceil(d.rows / rows) * Math.ceil(d.cols / cols);
    if (count >= limits.slots * (rows * cols > SMALL_TILE ? 4 : 1)) break;
    if (cols > rows && cols > 2 * LANES) cols = LANES * Math.ceil(cols / (2 * LANES));
    else rows = Math.ceil(rows / 2);
  }
  return { rows, cols: cols > LANES && cols < d.cols ? cols - (cols % LANES) : cols };
}
