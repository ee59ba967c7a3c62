// A recipe says what kind of case an `edges` sample is. Each sample picks one recipe and follows it with no branch that
// the kernels cannot turn into a select.
import type { Formats } from '../../arithmetic/formats/format.js';

/**
 * A sample has one lead product at the anchor exponent. The others are absent (zero), near the anchor or far
 * below it. Shares are out of 256. The kernels read the fields in this order.
 */
export const RECIPE_DEFAULTS = {
  anchorLow: 0,
  anchorSpan: 1,
  presentShare: 256,
  specialShare: 0,
  nearShare: 0,
  nearSpan: 1,
  farLow: 0,
  farSpan: 40,
  /** 0 lets operands be subnormal even where normal ones could make the product. */
  minField: 1,
  /** The fraction pattern of lead and near operands is (random & patternAnd) | patternOr. */
  patternAnd: 7,
  patternOr: 0,
  /** 0 gives every term the same sign. */
  mixedSigns: 1,
  /** 1: the lead's neighbour is its negative. 2: with the last bit of a flipped. */
  twin: 0,
  /** 1: c's exponent counts from the anchor. */
  cAnchored: 1,
  cLow: -30,
  cSpan: 61,
  cZeroShare: 32,
  /** With block scales: the exponent of the lead group's scale. An anchored c counts from that too. */
  scaleLow: 0,
  scaleSpan: 1,
  /** How far below it the other groups' scales lie. */
  scaleDropLow: 0,
  scaleDropSpan: 1,
  /** Groups in which one scale is NaN, zero, subnormal or extreme. */
  scaleSpecialShare: 0,
};

export type Recipe = Readonly<typeof RECIPE_DEFAULTS>;

export type EdgeKind =
  | 'mixed'
  | 'specials'
  | 'zeros'
  | 'extremes'
  | 'subnormalInputs'
  | 'underflow'
  | 'overflow'
  | 'carries'
  | 'cancellation'
  | 'ties';

export const POWERS_OF_TWO = { patternAnd: 0, patternOr: 0 };
export const ALL_ONES = { patternAnd: 0, patternOr: 4 };

/** Anchors from `low` to `high`, as far as products of these formats reach. */
export function anchors({ a, b }: Formats, low: number, high: number): Partial<Recipe> {
  const clamp = (exp: number): number =>
    Math.min(Math.max(exp, a.minExp + b.minExp - 2), a.maxExp + b.maxExp);
  return { anchorLow: clamp(low), anchorSpan: clamp(high) - clamp(low) + 1 };
}

/** About `count` products beside the lead. */
export function fewProducts(k: number, count: number): Partial<Recipe> {
  return { presentShare: Math.min(Math.ceil((256 * count) / k), 256) };
}

/** Scale exponents from `low` to `high`, as far as the product of two scales reaches. */
export function scaleAnchors({ a }: Formats, low: number, high: number): Partial<Recipe> {
  const [least, most] = a.scale?.name === 'ue8m0' ? [-254, 254] : a.scale ? [-14, 16] : [0, 0];
  const clamp = (exp: number): number => Math.min(Math.max(exp, least), most);
  return { scaleLow: clamp(low), scaleSpan: clamp(high) - clamp(low) + 1 };
}

/** c's exponent from `low` to `high` above the anchor, or wherever the anchor is. */
export const cFrom = (low: number, high: number): Partial<Recipe> => ({ cLow: low, cSpan: high - low + 1 });
export const cAt = (low: number, high: number): Partial<Recipe> => ({ ...cFrom(low, high), cAnchored: 0 });
