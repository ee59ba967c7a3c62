import { spreadOver } from '../../../src/jobs/gemm/excerpt.js';
import { partCount } from '../../../src/jobs/gemm/order.js';
import { shapeOf } from '../../../src/jobs/gemm/problem.js';
import {
  FEW_STORED_PARTS,
  isWithin,
  MOST_STORED_PARTS,
  type StoredParts,
  withStoredParts,
  withStores,
} from '../../../src/jobs/match/bound.js';
import { type Marks, placesMarked } from '../../../src/jobs/match/pattern.js';
import type { Variant } from '../../../src/jobs/match/screen.js';
import { findSlip, type WrongElement } from '../../../src/jobs/match/slips.js';
import type { Candidate, Preparation } from '../../../src/jobs/match/space.js';
import { placeIn } from '../../../src/jobs/match/target.js';
import { factorOf, median, termsOf } from '../../../src/jobs/match/terms.js';
import type { Trial, Trials } from './trials.js';
import { acquit, type Yardstick, yardstickFor } from './yardstick.js';

export interface Judgement {
  readonly suspects: Marks;
  /** The elements that the closest schedule misses. */
  readonly mismatches: Marks;
  /** What the bound allows for. */
  readonly allowance: string;
  /** The typical bound over the typical element. */
  readonly looseness: number;
  /** The suspects' typical error over the typical element. */
  readonly error: number;
  /** The elements that only stores of partial sums account for, although the closest schedule has no such stores. */
  readonly excused: number;
  readonly slip?: string;
}

/** The closest schedule counts as the true one if it gives this share of the elements that are not plainly wrong. */
const IDENTIFIED = 0.9;
const SLIP_SAMPLE = 48;
/** Products spent on following single elements' partial sums. The others get the bound for any partial sums. */
const TERMS_BUDGET = 2 ** 27;

/** The suspects that remain if partial sums were stored too. */
async function beyondStoredParts(
  trials: Trials,
  { candidate }: Trial,
  yardstick: Yardstick,
  suspects: Marks,
  parts: StoredParts,
): Promise<Marks | undefined> {
  const { target } = trials;
  const { store, epilogue } = candidate;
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
      bound = withStoredParts(store, parts, { terms, start: epilogue ? 0 : addend }, bound, factor);
      await trials.multiplier.pacer.breathe();
    } else {
      const count = typeof parts === 'number' ? parts : partCount(parts, k);
      bound = withStores(store, new Array(count).fill(yardstick.largest[index]), bound, factor);
    }
    if (isWithin(store, target.d[index], yardstick.exact[index], bound)) remaining.data[index] = 0;
    else if (followed.has(i)) unexcused++;
  }
  // Stores that leave many elements unexplained are not what happened, and allowing for them would only hide others.
  return typeof parts !== 'number' || unexcused <= followed.size / 4 ? remaining : undefined;
}

/** Whether the closest schedule is the true one. Elements whose terms are all zero say nothing: any schedule gives them. */
function identifies(mismatches: Marks, suspects: Marks, { largest }: Yardstick): boolean {
  let [reproduced, plausible] = [0, 0];
  for (let i = 0; i < largest.length; i++) {
    if (largest[i] === 0 || suspects.data[i]) continue;
    plausible++;
    reproduced += 1 - mismatches.data[i];
  }
  return reproduced > 0 && reproduced >= IDENTIFIED * plausible;
}

/** Those of the closest schedule if it is the true one; else as many as a kernel may have. A narrow sum may be stored before C joins it, too. */
function storedPartsOf(
  { order, store }: Candidate,
  known: Record<'isIdentified' | 'mayStoreParts' | 'hasSlip' | 'hasC', boolean>,
): StoredParts {
  if (store.width >= 32) return 0;
  if (known.isIdentified && ['serial', 'partials'].includes(order.reduce) && order.splitK > 1) return order;
  if (known.hasSlip) return 0;
  const ofSplit = known.isIdentified ? FEW_STORED_PARTS : MOST_STORED_PARTS;
  return (known.mayStoreParts ? ofSplit : 0) + Number(known.hasC);
}

/** The median of `size` at some of the places, over that of the elements there that are finite and not zero. */
function againstElements(
  { exact }: Yardstick,
  places: readonly number[],
  size: (index: number) => number,
): number {
  const telling = places.filter((i) => exact[i] !== 0 && Number.isFinite(exact[i]));
  return telling.length === 0
    ? 0
    : median(telling.map(size)) / median(telling.map((i) => Math.abs(exact[i])));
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
  const { store } = candidate;
  const { rows, cols } = shapeOf(target.items[0]);
  const shape = { rows: target.items.length * rows, cols };
  const mismatches = {
    ...shape,
    data: new Uint8Array(target.d.length).map((_, i) => Number(!Object.is(target.d[i], closest.results[i]))),
  };
  const suspects: Marks = { ...shape, data: mismatches.data.slice() };

  let yardstick = await yardstickFor(trials, candidate, [candidate.unit]);
  acquit(suspects, target.d, store, yardstick);
  const isIdentified = identifies(mismatches, suspects, yardstick);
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

  const hasC = target.items[0].c !== undefined;
  const parts = storedPartsOf(candidate, { isIdentified, mayStoreParts, hasSlip: slip !== undefined, hasC });
  const remaining =
    parts === 0 ? undefined : await beyondStoredParts(trials, closest, yardstick, suspects, parts);
  const isGuess = typeof parts === 'number';
  const count = isGuess ? `up to ${parts}` : parts.splitK;
  const stores = remaining ? `, and for stores of ${count} partial sum${parts === 1 ? '' : 's'}` : '';
  const names = [...new Set(units.map(({ name }) => name))].join(' or ');
  const someWrong = spreadOver(wrong.length, 1001).map((i) => wrong[i]);
  return {
    looseness: againstElements(yardstick, spreadOver(target.d.length, 1001), (i) => yardstick.bounds[i]),
    error: againstElements(yardstick, someWrong, (i) => Math.abs(target.d[i] - yardstick.exact[i])),
    excused: remaining && isGuess ? placesMarked(suspects).length - placesMarked(remaining).length : 0,
    suspects: remaining ?? suspects,
    mismatches,
    slip,
    allowance: `any order of summation on ${names}, for the store as ${store.name}${stores}`,
  };
}
