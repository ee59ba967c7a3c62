// How far a correct result can lie from the true one. docs/match.md derives the bounds.

import { powerOfTwo } from '../../arithmetic/formats/binary64.js';
import type { Format } from '../../arithmetic/formats/format.js';
import { FORMATS } from '../../arithmetic/formats/format.js';
import type { Scaling } from '../../arithmetic/formats/scale.js';
import { decodeScale, scaleByte } from '../../arithmetic/formats/scale.js';
import { decodeElement } from '../../arithmetic/formats/words.js';
import { keptBits, settingsOf, type Unit } from '../../arithmetic/models/model.js';
import { stored } from '../gemm/accumulator.js';
import { type Order, partCount, placeOf, strandsOf } from '../gemm/order.js';

/** The most parts whose stores are allowed for, when the schedule is not known. */
export const MOST_STORED_PARTS = 64;
/** Those allowed for when one schedule gives nearly all of D. Stream-K splits a few tiles, and leaves the rest whole. */
export const FEW_STORED_PARTS = 4;

/** What one step of a unit can lose. */
interface Loss {
  /** Relative to the largest partial sum. */
  readonly relative: number;
  /** The part of that which can make a sum larger. */
  readonly outward: number;
  /** Near underflow. */
  readonly absolute: number;
}

function lossOf({ model, formats: { out } }: Unit): Loss {
  const promotion = powerOfTwo(out.width === 64 ? -53 : -24);
  if (model.kind === 'staged') {
    // Floors can make a sum larger: that of c, that of a group's sum, and two far below the rounding.
    const outward = (model.grouping === 'one' ? 2 : 3) * promotion + powerOfTwo(-30);
    return { relative: powerOfTwo(-keptBits(model)) + outward, outward, absolute: powerOfTwo(-148) };
  }
  // A product and a sum can each be flushed.
  if (model.kind === 'tree')
    return { relative: promotion, outward: promotion, absolute: powerOfTwo(out.minExp + 2) };
  if (model.kind !== 'block' && model.kind !== 'fp4') {
    const relative = powerOfTwo(-out.fractionBits - Number(model.rounding === 'rne'));
    return { relative, outward: relative, absolute: powerOfTwo(out.minExp - out.fractionBits) };
  }
  const { alignRounding = 'rz', subnormalOutputs } = settingsOf(model);
  const kept = keptBits(model);
  const resultBits = Math.min(kept, out.fractionBits);
  const relative = powerOfTwo(-kept) + powerOfTwo(-resultBits - Number(model.rounding === 'rne'));
  const onlyCuts = model.rounding === 'rz' && alignRounding === 'rz' && out.width === 32;
  const underflow = powerOfTwo(out.minExp - (subnormalOutputs === 'flush' ? 0 : resultBits));
  return {
    relative,
    outward: onlyCuts ? promotion : relative,
    absolute: 2 * (underflow + powerOfTwo(Math.max(model.minExponent ?? -Infinity, out.minExp) - kept)),
  };
}

/** An operand's size for the bound. A subnormal is aligned as if it were the least normal number. */
export function boundingSize(format: Format, value: number): number {
  return value === 0
    ? 0
    : Math.max(
        Math.abs(value),
        Math.abs(value) < powerOfTwo(format.minExp) ? powerOfTwo(format.minExp + 1) : 0,
      );
}

/** The same for a block-scaled word. A subnormal scale, too, is aligned as if it were the least normal one. */
export function scaledBoundingSize(format: Format, word: number): number {
  const { name } = format.scale as Scaling;
  const scale = decodeScale(name, scaleByte(word));
  return (
    boundingSize(format, decodeElement(format, word)) *
    (name === 'ue4m3' ? boundingSize(FORMATS.e4m3, scale) : scale)
  );
}

/** One element: its true value, the sum of its terms' bounding sizes, and the factor from the unit's sum to D. */
export interface Sizes {
  readonly exact: number;
  readonly total: number;
  readonly factor: number;
}

/** The error before the last store, for any order of k products on any of the units, with sums kept in the accumulator's format. */
export function boundFor(units: readonly Unit[], k: number): (sizes: Sizes) => number {
  const most = (part: keyof Loss): number => Math.max(...units.map((unit) => lossOf(unit)[part]));
  const [relative, absolute] = [most('relative'), most('absolute')];
  const growth = Math.exp(2 * k * most('outward'));
  const { out } = units[0].formats;
  // The epilogue's roundings, and the error of the binary64 reference itself.
  const beyondUnit = 6 * powerOfTwo(out.width === 64 ? -53 : -24) + (k + 4) * powerOfTwo(-53);
  return ({ exact, total, factor }) => {
    // No partial sum exceeds the larger of the sums of the positive and of the negative terms.
    const largest = (growth * (total + Math.abs(exact))) / 2;
    if (!(largest <= factor * out.maxValue)) return total === 0 ? 0 : Infinity;
    return k * (relative * largest + absolute * factor) + (2 * relative + beyondUnit) * total;
  };
}

/** Whether `d` can be the stored form of a number within `bound` of `exact`. */
export function isWithin(store: Format, d: number, exact: number, bound: number): boolean {
  if (Number.isNaN(exact) && store.width < 64) return Number.isNaN(d);
  if (Math.abs(exact) === Infinity && store.width < 64) return Number.isNaN(d) || d === stored(store, exact);
  if (!(bound < Infinity)) return true;
  return stored(store, exact - bound) <= d && d <= stored(store, exact + bound);
}

/** The order whose partial sums are stored, or else how many of any consecutive parts may be. */
export type StoredParts = Order | number;

function storedSizes(order: StoredParts, terms: Float64Array, start: number): number[] {
  if (typeof order === 'number') {
    let [sum, least, most] = [start, Math.min(start, 0), Math.max(start, 0)];
    for (let i = 0; i < terms.length; i++) {
      sum += terms[i];
      if (sum < least) least = sum;
      if (sum > most) most = sum;
    }
    return new Array(Math.min(order, terms.length + 1)).fill(most - least);
  }
  let sum = start;
  return Array.from({ length: partCount(order, terms.length) }, (_, part) => {
    if (order.reduce === 'partials' && part > 0) sum = 0;
    for (const strand of strandsOf(order, terms.length, part)) {
      for (let i = 0; i < strand.length; i++) sum += terms[placeOf(strand, i)];
    }
    return Math.abs(sum);
  });
}

/** `bound`, widened by the stores of partial sums of these sizes. */
export function withStores(store: Format, sizes: readonly number[], bound: number, factor: number): number {
  const half = powerOfTwo(-store.fractionBits - 1);
  return sizes.reduce((error, size) => {
    if (size + error > factor * store.maxValue) return Infinity;
    return error + half * Math.max(size + error, factor * powerOfTwo(store.minExp));
  }, bound);
}

/** `terms` are an element's scaled products, and `start` is what its sum starts from. */
export function withStoredParts(
  store: Format,
  order: StoredParts,
  { terms, start }: { terms: Float64Array; start: number },
  bound: number,
  factor: number,
): number {
  return withStores(store, storedSizes(order, terms, start), bound, factor);
}
