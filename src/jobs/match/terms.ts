// One element of a problem, term by term in binary64.
import { addends, type Problem, scaledValues } from '../gemm/problem.js';

export interface Terms {
  /** The products, times α and the scales. */
  readonly terms: Float64Array;
  /** βC. */
  readonly addend: number;
  readonly exact: number;
}

export function termsOf(problem: Problem, row: number, col: number): Terms {
  const { a, c, alpha, beta } = problem;
  const terms = scaledValues(problem, 'a', { top: row, left: 0, rows: 1, cols: a.cols });
  const column = scaledValues(problem, 'b', { top: 0, left: col, rows: a.cols, cols: 1 });
  const addend = c ? beta * addends(c, { top: row, left: col, rows: 1, cols: 1 })[0] : 0;
  let exact = addend;
  for (let i = 0; i < terms.length; i++) {
    terms[i] *= alpha * column[i];
    exact += terms[i];
  }
  return { terms, addend, exact };
}

/** What the epilogue multiplies an element's sum by. Of scales by runs it takes the largest. */
export function factorOf({ alpha, scales }: Problem, row: number, col: number): number {
  if (scales === undefined) return Math.abs(alpha);
  const [a, b] = [
    [scales.a, row],
    [scales.b, col],
  ] as const;
  const largest = ([{ data, cols }, line]: typeof a): number =>
    data.subarray(line * cols, (line + 1) * cols).reduce((most, scale) => Math.max(most, Math.abs(scale)), 0);
  return Math.abs(alpha) * largest(a) * largest(b);
}

/** NaN counts as the largest. */
export function percentile(values: ArrayLike<number>, share: number): number {
  return Float64Array.from(values, (value) => (Number.isNaN(value) ? Infinity : value)).sort()[
    Math.floor(share * values.length)
  ];
}

export const median = (values: ArrayLike<number>): number => percentile(values, 0.5);
