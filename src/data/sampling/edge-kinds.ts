// The recipes of `edges`, by the kind of case that they aim at. Changing one, or their order, changes the stream.
import type { Formats } from '../../arithmetic/formats/format.js';
import type { EdgeKind, Recipe } from './edge-recipes.js';
import {
  ALL_ONES,
  anchors,
  cAt,
  cFrom,
  fewProducts,
  POWERS_OF_TWO,
  RECIPE_DEFAULTS,
  scaleAnchors,
} from './edge-recipes.js';

export function edgeRecipes(formats: Formats, k: number): Record<EdgeKind, Recipe[]> {
  if (formats.a.scale) return scaledRecipes(formats, k);
  const { minExp, maxExp, fractionBits } = formats.out;
  const between = (low: number, high: number): Partial<Recipe> => anchors(formats, low, high);
  const recipe = (...parts: Partial<Recipe>[]): Recipe =>
    Object.assign({ ...RECIPE_DEFAULTS }, between(minExp, maxExp), ...parts);

  const few = fewProducts(k, 2);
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
      recipe(between(tiniest - 1, tiniest + 1), POWERS_OF_TWO, fewProducts(k, 1), {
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
      recipe(fewProducts(k, 1), POWERS_OF_TWO, cFrom(-1, 0), { farLow: 4, farSpan: 32, cZeroShare: 0 }),
    ],
    ties: [recipe(halfUlpOfC, { presentShare: 0 }), recipe(halfUlpOfC, fewProducts(k, 1), { farSpan: 24 })],
  };
}

/** Block-scaled elements have little range, so here the scales do the aiming. */
function scaledRecipes(formats: Formats, k: number): Record<EdgeKind, Recipe[]> {
  const { a, b } = formats;
  const span = a.maxExp + b.maxExp - a.minExp - b.minExp + 3;
  const elements = { ...anchors(formats, -Infinity, Infinity), minField: 0, farSpan: span };
  const scales = (low: number, high: number): Partial<Recipe> => scaleAnchors(formats, low, high);
  const drops = (low: number, high: number): Partial<Recipe> => ({
    scaleDropLow: low,
    scaleDropSpan: high - low + 1,
  });
  const recipe = (...parts: Partial<Recipe>[]): Recipe =>
    Object.assign({ ...RECIPE_DEFAULTS }, elements, scales(-40, 40), ...parts);

  const few = fewProducts(k, 3);
  const nearOne = anchors(formats, -2, 2);
  const anywhere = { ...scales(-Infinity, Infinity), ...drops(0, 255), ...cAt(-127, 127) };
  const bottom = { ...nearOne, ...scales(-180, -126), ...drops(0, 31), ...cAt(-128, -126), cZeroShare: 192 };
  const largest = { ...ALL_ONES, ...anchors(formats, Infinity, Infinity), nearShare: 256, mixedSigns: 0 };
  return {
    mixed: [recipe(drops(0, 7)), recipe(drops(0, 47), few), recipe(anywhere)],
    specials: [recipe(anywhere, { specialShare: Math.min(Math.ceil(128 / k), 64), scaleSpecialShare: 48 })],
    zeros: [
      recipe(few, { scaleSpecialShare: 128, cZeroShare: 128 }),
      recipe(anywhere, { presentShare: 0, cZeroShare: 128 }),
    ],
    extremes: [recipe(drops(16, 47)), recipe(drops(0, 15), cFrom(16, 40), { cZeroShare: 0 })],
    subnormalInputs: [recipe(scales(-Infinity, -4), drops(0, 7), few, { scaleSpecialShare: 64 })],
    underflow: [recipe(bottom), recipe(bottom, scales(-152, -136), few, POWERS_OF_TWO, { cZeroShare: 256 })],
    overflow: [
      recipe(nearOne, scales(112, 140), drops(0, 15), cAt(120, 127), few),
      recipe(scales(128, Infinity), drops(0, 255), few, { twin: 1 }),
    ],
    carries: [recipe(largest, cFrom(-1, 8)), recipe(largest, drops(0, 39), { nearShare: 240 })],
    cancellation: [
      recipe(few, drops(8, 39), cFrom(-44, -4), { twin: 1, cZeroShare: 64 }),
      recipe({ presentShare: 0, twin: 1 }, cFrom(-44, -4), { cZeroShare: 0 }),
      recipe(few, drops(8, 39), cFrom(-44, 0), { twin: 2, cZeroShare: 128 }),
    ],
    ties: [recipe(fewProducts(k, 1), POWERS_OF_TWO, drops(0, 15), cFrom(23, 25), { cZeroShare: 0 })],
  };
}
