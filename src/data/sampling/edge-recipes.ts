// The kinds of case in `edges`, as data. Each sample picks one recipe and follows it with no branch that
// the kernels cannot turn into a select. Changing a recipe or their order changes the stream.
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
export function sparse(k: number, count: number): Partial<Recipe> {
  return { presentShare: Math.min(Math.ceil((256 * count) / k), 256) };
}

export function edgeRecipes(formats: Formats, k: number): Record<EdgeKind, Recipe[]> {
  const { minExp, maxExp, fractionBits } = formats.out;
  const between = (low: number, high: number): Partial<Recipe> => anchors(formats, low, high);
  const recipe = (...parts: Partial<Recipe>[]): Recipe =>
    Object.assign({ ...RECIPE_DEFAULTS }, between(minExp, maxExp), ...parts);
  const cFrom = (low: number, high: number): Partial<Recipe> => ({ cLow: low, cSpan: high - low + 1 });
  const cAt = (low: number, high: number): Partial<Recipe> => ({ ...cFrom(low, high), cAnchored: 0 });

  const few = sparse(k, 2);
  const anywhere = { ...between(-Infinity, Infinity), ...cAt(minExp - 1, maxExp), farSpan: 256, minField: 0 };
  const tiniest = minExp - fractionBits;
  const bottom = { ...between(tiniest - 3, minExp + 1), ...cAt(minExp - 2, minExp), cZeroShare: 160 };
  const halfUlpOfC = {
    ...between(minExp - fractionBits - 1, maxExp - fractionBits - 1),
    ...cFrom(fractionBits + 1, fractionBits + 1),
    ...POWERS_OF_TWO,
    cZeroShare: 0,
  };
  const largest = { ...ALL_ONES, nearShare: 256, mixedSigns: 0 };

  return {
    mixed: [recipe({ nearShare: 128, nearSpan: 4 }), recipe(few), recipe(anywhere)],
    specials: [recipe(anywhere, { specialShare: Math.min(Math.ceil(256 / k), 64) })],
    zeros: [
      recipe(few, { cZeroShare: 256 }),
      recipe(anywhere, POWERS_OF_TWO, between(-Infinity, -Infinity), { presentShare: 0, cZeroShare: 128 }),
    ],
    extremes: [
      recipe(between(minExp - 8, minExp + 8), cAt(maxExp, maxExp), { cZeroShare: 0 }),
      recipe(between(maxExp - 1, maxExp), cAt(minExp - 1, minExp), few),
    ],
    subnormalInputs: [
      recipe(few, { minField: 0, farSpan: 8 }),
      recipe(between(-Infinity, formats.a.minExp + formats.b.minExp + 8), few, {
        minField: 0,
        cZeroShare: 128,
      }),
    ],
    underflow: [
      recipe(bottom, { farSpan: 12 }),
      recipe(bottom, few),
      recipe(between(tiniest - 1, tiniest + 1), POWERS_OF_TWO, sparse(k, 1), {
        farSpan: 28,
        cZeroShare: 256,
      }),
    ],
    overflow: [
      recipe(between(maxExp + 1, Infinity), few, cAt(0, maxExp), { twin: 1, farSpan: 256 }),
      recipe(between(maxExp + 1, maxExp + 12), few, cAt(maxExp - 12, maxExp), { twin: 2, farLow: 12 }),
      recipe(between(maxExp - fractionBits - 3, maxExp), few, cAt(maxExp - 1, maxExp)),
    ],
    carries: [recipe(largest, cFrom(-1, 1)), recipe(largest, cFrom(-30, 0), { nearShare: 240 })],
    cancellation: [
      recipe(few, cFrom(-36, 0), { twin: 1, cZeroShare: 128 }),
      recipe(few, cFrom(-36, 0), { twin: 2, cZeroShare: 128 }),
      recipe(sparse(k, 1), POWERS_OF_TWO, cFrom(-1, 0), { farLow: 4, farSpan: 32, cZeroShare: 0 }),
    ],
    ties: [recipe(halfUlpOfC, { presentShare: 0 }), recipe(halfUlpOfC, sparse(k, 1), { farSpan: 24 })],
  };
}
