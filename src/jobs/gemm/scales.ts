// Scales that differ within a matrix: one for each row of A or column of B, or one for each run of k as well.
import { InputError } from '../../base/errors.js';
import {
  type Matrix,
  type Region,
  type Shape,
  shapeText,
  transposed,
  type View,
  valuesOf,
} from '../../data/matrix/matrix.js';
import type { Order } from './order.js';

export interface Scales {
  /** A row for each row of A, or column of B; a column for each run, or one for them all. */
  readonly a: Matrix<Float64Array>;
  readonly b: Matrix<Float64Array>;
  /** The products that share a scale, if scales are applied at each promotion. Otherwise they go in the epilogue. */
  readonly runLength?: number;
}

/** DeepGEMM's run of k, and the side of its squares of B. */
export const USUAL_RUN = 128;

interface Fitted {
  /** Laid out as lines × runs. */
  readonly view: View;
  /** Rows of A, or columns of B, that share a scale. */
  readonly lineGroup: number;
}

/** `view` is laid out as lines × runs, unless only the other way round fits. */
function fitScale(name: string, view: View, lines: number, k: number, runLength: number): Fitted {
  const runs = Math.ceil(k / runLength);
  for (const turned of [view, transposed(view)]) {
    const groups = turned.cols === runs ? [1, USUAL_RUN, runLength] : turned.cols === 1 ? [1] : [];
    const lineGroup = groups.find((group) => Math.ceil(lines / group) === turned.rows);
    if (lineGroup !== undefined) return { view: turned, lineGroup };
  }
  const [side, line] = name === 'scaleA' ? ['A', 'row'] : ['B', 'column'];
  const byRuns = [lines, Math.ceil(lines / USUAL_RUN)].map((rows) => shapeText({ rows, cols: runs }));
  throw new InputError(
    `The scale of ${side} has ${view.rows * view.cols} values (${shapeText(side === 'A' ? view : transposed(view))}). ` +
      `It needs one, or ${lines} (one for each ${line}), or with runs of ${runLength} products ${[...new Set(byRuns)].join(' or ')}.`,
  );
}

function spreadScale(
  given: Fitted | number,
  lines: number,
  round: (value: number) => number,
): Matrix<Float64Array> {
  if (typeof given === 'number')
    return { rows: lines, cols: 1, data: new Float64Array(lines).fill(round(given)) };
  const { view, lineGroup } = given;
  const values = valuesOf(view, { top: 0, left: 0, rows: view.rows, cols: view.cols }).map(round);
  const data = new Float64Array(lines * view.cols);
  for (let line = 0; line < lines; line++) {
    const start = Math.floor(line / lineGroup) * view.cols;
    data.set(values.subarray(start, start + view.cols), line * view.cols);
  }
  return { rows: lines, cols: view.cols, data };
}

/** Each view is laid out as lines × runs. `isByRuns` settles the case where k is a single run. */
export function resolveScales(
  given: { a: View | number; b: View | number },
  { rows, cols, k }: Shape & { k: number },
  { runLength, isByRuns, isWide }: { runLength: number; isByRuns: boolean; isWide: boolean },
): Scales {
  const fitted = (name: string, scale: View | number, lines: number): Fitted | number => {
    if (typeof scale === 'number') return scale;
    const isSingle = scale.rows * scale.cols === 1;
    return isSingle
      ? valuesOf(scale, { top: 0, left: 0, rows: 1, cols: 1 })[0]
      : fitScale(name, scale, lines, k, runLength);
  };
  const [a, b] = [fitted('scaleA', given.a, rows), fitted('scaleB', given.b, cols)];
  const hasRuns = [a, b].some(
    (scale) => typeof scale !== 'number' && (scale.view.cols > 1 || scale.lineGroup > 1),
  );
  const round = isWide ? Number : Math.fround;
  return {
    a: spreadScale(a, rows, round),
    b: spreadScale(b, cols, round),
    ...((hasRuns || isByRuns) && { runLength }),
  };
}

/** Scales by runs need every run of the order to lie within one of theirs. */
export function fitsScales({ splitK, kTile, slices }: Order, scales: Scales | undefined): boolean {
  const runLength = scales?.runLength;
  return runLength === undefined || (slices === 1 && (splitK === 1 || kTile % runLength === 0));
}

/** The scale of one row of A, or column of B, at a place along k. */
export function scaleAt(
  { runLength }: Scales,
  side: Matrix<Float64Array>,
  line: number,
  place: number,
): number {
  return side.data[line * side.cols + (side.cols > 1 ? Math.floor(place / (runLength as number)) : 0)];
}

/** Multiplies a region of an operand's values by their scales. */
export function applyScales(scales: Scales, side: 'a' | 'b', region: Region, values: Float64Array): void {
  for (let row = region.top, i = 0; row < region.top + region.rows; row++) {
    for (let col = region.left; col < region.left + region.cols; col++, i++) {
      values[i] *= side === 'a' ? scaleAt(scales, scales.a, row, col) : scaleAt(scales, scales.b, col, row);
    }
  }
}
