// The usual slips in a kernel or a test, tried on elements that are wrong.

import { transposed, type View } from '../../data/matrix/matrix.js';
import { type Problem, shapeOf } from '../gemm/problem.js';
import { median, percentile, termsOf } from './terms.js';

export interface WrongElement {
  /** With the rounded operands. */
  readonly problem: Problem;
  readonly row: number;
  readonly col: number;
  readonly d: number;
  /** What the closest schedule gives. */
  readonly closest: number;
}

/** A slip gives an element's true value, had the slip been made. */
interface Slip {
  readonly sentence: string;
  readonly value: (element: WrongElement, index: number) => number;
}

/** A slip with a free number would fit fewer elements by chance. */
const LEAST_TO_FIT = 8;

const changed =
  (change: (problem: Problem) => Partial<Problem>): Slip['value'] =>
  ({ problem, row, col }) =>
    termsOf({ ...problem, ...change(problem) }, row, col).exact;

/** The same memory, taken in the other order. Of a square matrix that is its transpose. */
const misread = (view: View): View => transposed({ ...view, rows: view.cols, cols: view.rows });
/** The words of the transpose, taken as the matrix itself: the reverse of `misread`. */
function unread(view: View): View {
  const data = view.data.map(
    (_, i) => view.data[(i % view.rows) * view.cols + Math.floor(i / view.rows)] as never,
  );
  return { ...view, data: data as View['data'] };
}

function layoutSlips(problem: Problem): Slip[] {
  const turned = (side: 'a' | 'b', turn: (view: View) => View): Slip['value'] => {
    const done = new Map<View, View>();
    return changed((own) => {
      done.set(own[side], done.get(own[side]) ?? turn(own[side]));
      return { [side]: done.get(own[side]) };
    });
  };
  const slips = (['a', 'b'] as const).flatMap((side): Slip[] => {
    const name = side.toUpperCase();
    if (problem[side].rows === problem[side].cols)
      return [{ sentence: `${name} is transposed`, value: turned(side, misread) }];
    const sentence = `${name} is read as if transposed, with rows and columns swapped in memory`;
    return [misread, unread].map((turn) => ({ sentence, value: turned(side, turn) }));
  });
  const { rows, cols } = shapeOf(problem);
  const at =
    (place: (element: WrongElement) => [number, number]): Slip['value'] =>
    (element) =>
      termsOf(element.problem, ...place(element)).exact;
  return [
    ...slips,
    {
      sentence: 'both A and B are transposed',
      value: changed(({ a, b }) => ({ a: misread(a), b: misread(b) })),
    },
    {
      sentence: rows === cols ? 'D is transposed' : 'D is written column by column',
      value: at(({ row, col }) => [(row * cols + col) % rows, Math.floor((row * cols + col) / rows)]),
    },
  ];
}

function missingSlips({ c, scales, alpha }: Problem): Slip[] {
  const without = (...sides: ('a' | 'b')[]): Slip['value'] =>
    changed((own) => {
      const ones = sides.map((side) => [side, { rows: 0, cols: 0, data: Float64Array.of(1) }]);
      return { scales: own.scales && { ...own.scales, ...Object.fromEntries(ones) } };
    });
  const slips = [
    c && { sentence: 'C is left out', value: changed(() => ({ c: undefined })) },
    c && { sentence: 'C is added twice', value: changed(({ beta }) => ({ beta: 2 * beta })) },
    alpha !== 1 && {
      sentence: `the scale α = ${Number(alpha.toPrecision(7))} is missing`,
      value: changed(() => ({ alpha: 1 })),
    },
    scales && { sentence: 'the scales of A are missing', value: without('a') },
    scales && { sentence: 'the scales of B are missing', value: without('b') },
    scales && { sentence: 'the scales of A and B are missing', value: without('a', 'b') },
  ];
  return slips.filter((slip) => typeof slip === 'object');
}

/** Slips with a number that is fitted to the elements: a length of k, or a factor. */
function fittedSlips(elements: readonly WrongElement[], areSuspects: boolean): Slip[] {
  const all = elements.map(({ problem, row, col }) => termsOf(problem, row, col));
  const k = all[0].terms.length;
  const dropping = (where: 'first' | 'last'): Slip => {
    const sums = all.map(({ exact }) => exact);
    let best = { count: 0, misfit: Infinity, sums };
    for (let count = 1; count < k; count++) {
      let misfit = 0;
      for (let i = 0; i < sums.length; i++) {
        sums[i] -= all[i].terms[where === 'last' ? k - count : count - 1];
        misfit += Math.abs(sums[i] - elements[i].d);
      }
      if (misfit < best.misfit) best = { count, misfit, sums: [...sums] };
    }
    const what = best.count === 1 ? 'product of k is' : `${best.count} products of k are`;
    return { sentence: `the ${where} ${what} dropped`, value: (_, i) => best.sums[i] };
  };
  const weight = all.reduce((sum, { exact, addend }) => sum + (exact - addend) ** 2, 0);
  const factor =
    all.reduce((sum, { exact, addend }, i) => sum + (exact - addend) * (elements[i].d - addend), 0) / weight;
  const isFactor = factor !== 0 && Number.isFinite(factor) && (areSuspects || factor < 0.6 || factor > 1.1);
  const missing = Number((1 / factor).toPrecision(3));
  const scaled: Slip = {
    sentence: Math.abs(missing + 1) < 0.02 ? 'the sign is wrong' : `a scale of about ${missing} is missing`,
    value: (_, i) => factor * (all[i].exact - all[i].addend) + all[i].addend,
  };
  return [dropping('last'), dropping('first'), ...(isFactor ? [scaled] : [])];
}

/**
 * The slip that brings the elements closest, if it brings nearly all of them far closer than they are. `areSuspects`
 * is false if they only differ from the closest schedule: cutting toward zero can then look like a factor below 1.
 */
export function findSlip(elements: readonly WrongElement[], areSuspects: boolean): string | undefined {
  const areTelling = areSuspects || elements.length >= LEAST_TO_FIT;
  if (areTelling && elements.every(({ d }) => d === 0)) return 'they are zero, as if never written';
  if (areTelling && elements.every(({ d }) => Number.isNaN(d)))
    return 'they are NaN, as if never written, or summed from memory past an edge';
  // One or two elements would fit some slip by chance.
  if (elements.length < 3) return undefined;
  const distances = (value: Slip['value']): number[] =>
    elements.map((element, i) => Math.abs(value(element, i) - element.d));
  const before = Math.min(
    median(distances(changed(() => ({})))),
    median(distances(({ closest }) => closest)),
  );
  const { problem } = elements[0];
  const best = (slips: readonly Slip[]): string | undefined =>
    slips
      .map(({ sentence, value }) => ({ sentence, misfit: percentile(distances(value), 0.9) }))
      .filter(({ misfit }) => misfit < before / 4)
      .sort((x, y) => x.misfit - y.misfit)[0]?.sentence;
  const isFittable = elements.length >= LEAST_TO_FIT;
  return (
    best([...layoutSlips(problem), ...missingSlips(problem)]) ??
    (isFittable ? best(fittedSlips(elements, areSuspects)) : undefined)
  );
}
