// Some rows and columns of a problem, as a problem of their own.
import { type Matrix, pick, type View } from '../../data/matrix/matrix.js';
import type { Problem } from './problem.js';

/** `count` of the numbers below `length`, spread over them with no stride that a tile's could share. */
export function spreadOver(length: number, count: number): number[] {
  if (count >= length) return Array.from({ length }, (_, i) => i);
  const step = Math.floor(length / count);
  return Array.from({ length: count }, (_, i) => Math.floor((i * length) / count) + ((i * 7) % step));
}

/** Without `down` or `across`, all of the rows or columns. */
export function partOf(view: View, down?: readonly number[], across?: readonly number[]): View {
  if (down === undefined && across === undefined) return view;
  const all = (length: number): Int32Array => new Int32Array(length).map((_, i) => i);
  return { ...pick(view, down ?? all(view.rows), across ?? all(view.cols)), format: view.format };
}

/** Without `cols`, every column of B. */
export function narrowProblem(whole: Problem, rows: readonly number[], cols?: readonly number[]): Problem {
  const { a, b, c, scales } = whole;
  const lines = (side: Matrix<Float64Array>, which?: readonly number[]): Matrix<Float64Array> =>
    partOf(side, which) as Matrix<Float64Array>;
  return {
    ...whole,
    a: partOf(a, rows),
    b: partOf(b, undefined, cols),
    c: c && partOf(c, c.rows > 1 ? rows : undefined, c.cols > 1 ? cols : undefined),
    scales: scales && { ...scales, a: lines(scales.a, rows), b: lines(scales.b, cols) },
  };
}
