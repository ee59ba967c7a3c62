// When no schedule gives D: the elements that no order of summation can account for.

import type { Format } from '../../../src/arithmetic/formats/format.js';
import { flushesInputs, type Unit } from '../../../src/arithmetic/models/model.js';
import type { Region } from '../../../src/data/matrix/matrix.js';
import { valuesOf } from '../../../src/data/matrix/matrix.js';
import { spreadOver } from '../../../src/jobs/gemm/excerpt.js';
import { packOperands, roundedProblem } from '../../../src/jobs/gemm/operands.js';
import { partCount } from '../../../src/jobs/gemm/order.js';
import { addends, type Problem, shapeOf } from '../../../src/jobs/gemm/problem.js';
import { applyScales } from '../../../src/jobs/gemm/scales.js';
import {
  boundFor,
  boundingSize,
  isWithin,
  MOST_STORED_PARTS,
  scaledBoundingSize,
  withStoredParts,
  withStores,
} from '../../../src/jobs/match/bound.js';
import { flushedProducts } from '../../../src/jobs/match/flushed.js';
import { type Marks, placesMarked } from '../../../src/jobs/match/pattern.js';
import type { Variant } from '../../../src/jobs/match/screen.js';
import { findSlip, type WrongElement } from '../../../src/jobs/match/slips.js';
import type { Preparation } from '../../../src/jobs/match/space.js';
import { placeIn } from '../../../src/jobs/match/target.js';
import { factorOf, median, termsOf } from '../../../src/jobs/match/terms.js';
import { productInBinary64, referenceOf } from '../gemm/reference.js';
import type { Trial, Trials } from './trials.js';

export interface Judgement {
  readonly suspects: Marks;
  /** The elements that the closest schedule misses. */
  readonly mismatches: Marks;
  /** What the bound allows for. */
  readonly allowance: string;
  /** The typical bound over the typical element. */
  readonly looseness: number;
  readonly slip?: string;
}

/** The closest schedule counts as the true one if it gives this share of the elements that are not plainly wrong. */
const IDENTIFIED = 0.9;
const SLIP_SAMPLE = 48;
/** Products spent on following single elements' partial sums. The others get the bound for any partial sums. */
const TERMS_BUDGET = 2 ** 27;

/** The true values of D under one preparation, and each element's bound. */
interface Yardstick {
  readonly problems: readonly Problem[];
  readonly exact: Float64Array;
  readonly bounds: Float32Array;
  /** The largest that any partial sum can be. */
  readonly largest: Float32Array;
}

/** Rounding to fp32 must not shrink a bound. */
const UPWARD = 1 + 2 ** -22;

async function yardstickFor(
  trials: Trials,
  preparation: Preparation,
  units: readonly Unit[],
): Promise<Yardstick> {
  const { multiplier, target, scaleD = 1 } = trials;
  const { formats } = preparation;
  const { items } = await multiplier.finish(packOperands(target.items, formats, preparation));
  const problems = items
    .map((operands) => roundedProblem(operands, preparation))
    .map((problem) => ({ ...problem, alpha: scaleD * problem.alpha, beta: scaleD * problem.beta }));
  const [shape, k] = [shapeOf(problems[0]), problems[0].a.cols];
  const Kind = formats.out.width === 64 ? Float64Array : Float32Array;
  const [bounds, largest] = [0, 1].map(() => new Kind(target.d.length) as Float32Array);
  const exact = new Float64Array(target.d.length);
  const bound = boundFor(units, k);
  for (const [item, problem] of problems.entries()) {
    const forEach = (
      { top, left, rows, cols }: Region,
      visit: (i: number, index: number, row: number, col: number) => void,
    ): void => {
      for (let row = top, i = 0; row < top + rows; row++) {
        for (let col = left; col < left + cols; col++)
          visit(i++, (item * shape.rows + row) * shape.cols + col, row, col);
      }
    };
    for await (const [tile, values] of (await referenceOf(multiplier, problem)).tiles()) {
      forEach(tile, (i, index) => {
        exact[index] = values[i];
      });
    }
    const sizesOf = (side: 'a' | 'b', region: Region, space: Float64Array): Float64Array => {
      const format = formats[side];
      // Without its format a view gives its words, which a scaled size needs.
      const sizes = valuesOf(
        format.scale ? { ...problem[side], format: undefined } : problem[side],
        region,
        space,
      );
      const sizeOf = format.scale ? scaledBoundingSize : boundingSize;
      for (let i = 0; i < sizes.length; i++) sizes[i] = sizeOf(format, sizes[i]);
      if (problem.scales) applyScales(problem.scales, side, region, sizes);
      return problem.scales ? sizes.map(Math.abs) : sizes;
    };
    const flushed = units.some(({ model }) => flushesInputs(model))
      ? await multiplier.finish(flushedProducts(problem, formats))
      : undefined;
    for await (const [tile, sums] of productInBinary64(multiplier, shape, k, sizesOf)) {
      const c = problem.c && addends(problem.c, tile);
      forEach(tile, (i, index, row, col) => {
        const total = Math.abs(problem.alpha) * sums[i] + (c ? Math.abs(problem.beta * c[i]) : 0);
        const factor = factorOf(problem, row, col);
        const own = bound({ exact: exact[index], total, factor }) + factor * (flushed?.(row, col) ?? 0);
        bounds[index] = own > 0 ? UPWARD * own + (Kind === Float32Array ? 2 ** -149 : 0) : own;
        largest[index] = (UPWARD * (total + Math.abs(exact[index]))) / 2;
      });
    }
  }
  return { problems, exact, bounds, largest };
}

/** Unmarks the elements that lie within their bounds. */
function acquit(marks: Marks, d: ArrayLike<number>, store: Format, { exact, bounds }: Yardstick): void {
  for (let i = 0; i < marks.data.length; i++) {
    if (marks.data[i] && isWithin(store, d[i], exact[i], bounds[i])) marks.data[i] = 0;
  }
}

/** The suspects that remain if partial sums were stored too: by the closest schedule if that is known, else by any split. */
async function beyondStoredParts(
  trials: Trials,
  { candidate }: Trial,
  yardstick: Yardstick,
  suspects: Marks,
  isIdentified: boolean,
): Promise<Marks | undefined> {
  const { target } = trials;
  const { store, order, epilogue } = candidate;
  const k = target.items[0].a.cols;
  const places = placesMarked(suspects);
  const followed = new Set(spreadOver(places.length, Math.ceil(TERMS_BUDGET / k / 4)));
  const remaining = { ...suspects, data: suspects.data.slice() };
  let unexcused = 0;
  for (const [i, index] of places.entries()) {
    const { item, row, col } = placeIn(target, index);
    const problem = yardstick.problems[item];
    const factor = factorOf(problem, row, col);
    let bound = yardstick.bounds[index];
    if (followed.has(i)) {
      const { terms, addend } = termsOf(problem, row, col);
      bound = withStoredParts(
        store,
        isIdentified ? order : undefined,
        { terms, start: epilogue ? 0 : addend },
        bound,
        factor,
      );
      await trials.multiplier.pacer.breathe();
    } else {
      const parts = isIdentified ? partCount(order, k) : MOST_STORED_PARTS;
      bound = withStores(store, new Array(parts).fill(yardstick.largest[index]), bound, factor);
    }
    if (isWithin(store, target.d[index], yardstick.exact[index], bound)) remaining.data[index] = 0;
    else if (followed.has(i)) unexcused++;
  }
  // Stores that leave many elements unexplained are not what happened, and allowing for them would only hide others.
  return isIdentified || unexcused <= followed.size / 4 ? remaining : undefined;
}

/** `mayStoreParts` is false if the user has ruled that out. */
export async function judge(
  trials: Trials,
  closest: Trial,
  variants: readonly Variant[],
  mayStoreParts: boolean,
): Promise<Judgement> {
  const { target } = trials;
  const { candidate } = closest;
  const { store, order } = candidate;
  const { rows, cols } = shapeOf(target.items[0]);
  const shape = { rows: target.items.length * rows, cols };
  const mismatches = {
    ...shape,
    data: new Uint8Array(target.d.length).map((_, i) => Number(!Object.is(target.d[i], closest.results[i]))),
  };
  let suspects: Marks = { ...shape, data: mismatches.data.slice() };

  let yardstick = await yardstickFor(trials, candidate, [candidate.unit]);
  acquit(suspects, target.d, store, yardstick);
  const reproduced = target.d.length - closest.mismatches;
  const isIdentified =
    reproduced > 0 && reproduced >= IDENTIFIED * (target.d.length - placesMarked(suspects).length);
  // A schedule that is not identified says little about the unit or the rounding, so all that remain are allowed for.
  const open = isIdentified ? [] : variants.filter(({ unit }) => unit.formats.out === candidate.formats.out);
  const units = [...new Set([candidate.unit, ...open.map(({ unit }) => unit)])];
  const isOwn = ({ inputRounding, epilogue }: Preparation): boolean =>
    inputRounding === candidate.inputRounding && epilogue === candidate.epilogue;
  for (const preparation of new Set(open.map((variant) => variant.preparation))) {
    if (!suspects.data.includes(1) || (isOwn(preparation) && units.length === 1)) continue;
    const other = await yardstickFor(trials, preparation, units);
    acquit(suspects, target.d, store, other);
    if (isOwn(preparation)) yardstick = other;
  }

  const areSuspects = suspects.data.includes(1);
  const wrong = placesMarked(areSuspects ? suspects : mismatches);
  const sample = spreadOver(wrong.length, SLIP_SAMPLE).map((i): WrongElement => {
    const { item, row, col } = placeIn(target, wrong[i]);
    return {
      problem: yardstick.problems[item],
      row,
      col,
      d: target.d[wrong[i]],
      closest: closest.results[wrong[i]],
    };
  });
  const slip = findSlip(sample, areSuspects);

  const storesParts = ['serial', 'partials'].includes(order.reduce) && order.splitK > 1;
  const mayHaveStored =
    store.width < 32 && (isIdentified ? storesParts : mayStoreParts && slip === undefined);
  const remaining = mayHaveStored
    ? await beyondStoredParts(trials, closest, yardstick, suspects, isIdentified)
    : undefined;
  suspects = remaining ?? suspects;
  const names = [...new Set(units.map(({ name }) => name))].join(' or ');
  const stores = remaining
    ? `, and for stores of ${isIdentified ? order.splitK : `up to ${MOST_STORED_PARTS}`} partial sums`
    : '';
  const some = spreadOver(target.d.length, 1001);
  return {
    looseness:
      median(some.map((i) => yardstick.bounds[i])) / median(some.map((i) => Math.abs(yardstick.exact[i]))),
    suspects,
    mismatches,
    slip,
    allowance: `any order of summation on ${names}, for the store as ${store.name}${stores}`,
  };
}
