// D = αAB + βC as a caller gives it: its shapes, stacks and scales, checked.
import { InputError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import type { Pausing } from '../../base/pausing.js';
import { viewOfValues } from '../../data/matrix/given.js';
import {
  checkSize,
  itemCount,
  type Region,
  type Shape,
  shapeText,
  spreadRegion,
  transposed,
  type View,
  valuesOf,
} from '../../data/matrix/matrix.js';
import { broadcastBatch, itemsOf } from '../../data/matrix/stack.js';
import { infinityNorm } from './accuracy.js';
import { applyScales, resolveScales, type Scales, USUAL_RUN } from './scales.js';
import { finiteNumber, type Schedule } from './schedule.js';

export interface ProblemOptions {
  /** Default: 1. */
  alpha?: number;
  /** Default: 1. With 0, C's values are not read. */
  beta?: number;
  transposeA?: boolean;
  transposeB?: boolean;
}

/** One product. Scales that are numbers are in α. */
export interface Problem {
  readonly a: View;
  readonly b: View;
  /** As large as D, or one row or column of it. */
  readonly c?: View;
  readonly scales?: Scales;
  readonly alpha: number;
  readonly beta: number;
}

/** The products of a stack, in row order of its dimensions. A plain product has no dimension, and one item. */
export interface Problems {
  readonly batch: readonly number[];
  readonly items: readonly Problem[];
}

type Given = { a: View; b: View; c?: View };

/** The matrices after their transposes, with shapes that fit. */
export function orient(given: Given, options: ProblemOptions): Given {
  const a = options.transposeA && !given.a.vector ? transposed(given.a) : given.a;
  const b = (given.b.vector ? given.b.rows === 1 : options.transposeB) ? transposed(given.b) : given.b;
  const shapes =
    `A${options.transposeA ? ' transposed' : ''} is ${shapeText(a)} and ` +
    `B${options.transposeB ? ' transposed' : ''} is ${shapeText(b)}`;
  if (a.cols !== b.rows) {
    const hint = a.cols === b.cols ? ' B would fit the other way round.' : '';
    throw new InputError(`${shapes}, but A needs as many columns as B has rows.${hint}`);
  }
  if (a.cols > LIMITS.k) throw new InputError(`${shapes}, but the limit on k is ${LIMITS.k}.`);
  const d = { rows: a.rows, cols: b.cols };
  const c = given.c?.vector && d.cols === 1 ? transposed(given.c) : given.c;
  if (c && !([1, d.rows].includes(c.rows) && [1, d.cols].includes(c.cols))) {
    throw new InputError(
      `C is ${shapeText(c)}, but it must be ${shapeText(d)}, or one row or column of that: ${shapes}.`,
    );
  }
  return { a, b, c };
}

/** A number, or a stack of views laid out as lines × runs. */
function checkScale(name: 'scaleA' | 'scaleB', given: Schedule['scaleA'], isTurned: boolean): View | number {
  if (typeof given !== 'object' || given === null) return finiteNumber(name, given);
  const view = viewOfValues(name, given);
  if (view.data.length === 1) return finiteNumber(name, view.data[0]);
  return (view.vector ? view.rows === 1 : isTurned) ? transposed(view) : view;
}

/** `schedule` has its library's options filled in. With `isWide`, scales are not rounded to fp32. */
export function resolveProblems(
  given: Given,
  options: ProblemOptions,
  schedule: Schedule = {},
  isWide = false,
): Problems {
  const { a, b, c } = orient(given, options);
  const [alpha, beta] = [finiteNumber('alpha', options.alpha), finiteNumber('beta', options.beta)];
  if (alpha !== 1 && (schedule.scaleA !== undefined || schedule.scaleB !== undefined)) {
    throw new InputError('--alpha and the scales of A and B both set α. Give one or the other.');
  }
  const scaleA = checkScale('scaleA', schedule.scaleA, options.transposeA === true);
  const scaleB = checkScale('scaleB', schedule.scaleB, options.transposeB !== true);
  const asView = (scale: View | number): View | undefined => (typeof scale === 'number' ? undefined : scale);
  const batch = broadcastBatch({ A: a, B: b, C: c, scaleA: asView(scaleA), scaleB: asView(scaleB) });
  const d = { rows: a.rows, cols: b.cols };
  checkSize('The product', { ...d, batch });

  const [itemsA, itemsB, itemsC] = [a, b, beta === 0 ? undefined : c].map(
    (view) => view && itemsOf(view, batch),
  );
  const round = isWide ? Number : Math.fround;
  const [scalesA, scalesB] = [scaleA, scaleB].map((scale) =>
    typeof scale === 'number' ? [] : itemsOf(scale, batch),
  );
  const scalingOf = (i: number): Pick<Problem, 'alpha' | 'scales'> => {
    if (schedule.scaleA === undefined && schedule.scaleB === undefined) return { alpha };
    if (typeof scaleA === 'number' && typeof scaleB === 'number')
      return { alpha: round(round(scaleA) * round(scaleB)) };
    const settings = {
      runLength: schedule.promote ?? USUAL_RUN,
      isByRuns: schedule.like === 'deepgemm',
      isWide,
    };
    const scales = { a: scalesA[i] ?? scaleA, b: scalesB[i] ?? scaleB };
    return { alpha, scales: resolveScales(scales, { ...d, k: a.cols }, settings) };
  };
  const items = Array.from({ length: itemCount({ batch }) }, (_, i) => ({
    a: (itemsA as View[])[i],
    b: (itemsB as View[])[i],
    c: itemsC?.[i],
    beta,
    ...scalingOf(i),
  }));
  return { batch, items };
}

export function shapeOf({ a, b }: Pick<Problem, 'a' | 'b'>): Shape {
  return { rows: a.rows, cols: b.cols };
}

/** A region of A or B, times its scales. */
export function scaledValues(
  problem: Problem,
  side: 'a' | 'b',
  region: Region,
  space?: Float64Array,
): Float64Array {
  const values = valuesOf(problem[side], region, space);
  if (problem.scales) applyScales(problem.scales, side, region, values);
  return values;
}

/** The values of C under a region of D. */
export function addends(c: View, region: Region): Float64Array {
  return spreadRegion(c, region, (own) => valuesOf(c, own));
}

/** |α|‖A‖‖B‖ + |β|‖C‖, in the infinity norm. `known` has the norms that need not be found here. */
export function* problemSize(problem: Problem, known: { a?: number; b?: number } = {}): Pausing<number> {
  const { c, alpha, beta } = problem;
  const normOf = (side: 'a' | 'b'): Pausing<number> =>
    infinityNorm(problem[side], (region, space) => scaledValues(problem, side, region, space));
  const product = Math.abs(alpha) * (known.a ?? (yield* normOf('a'))) * (known.b ?? (yield* normOf('b')));
  if (c === undefined) return product;
  return product + Math.abs(beta) * (yield* infinityNorm(shapeOf(problem), (region) => addends(c, region)));
}
