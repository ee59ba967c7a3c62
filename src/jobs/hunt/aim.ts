// Where to look for a difference between two models, likeliest places first.

import type { Formats } from '../../arithmetic/formats/format.js';
import { positionsPerProduct } from '../../arithmetic/formats/formats.js';
import { patternOf } from '../../arithmetic/formats/sparse.js';
import type { BlockModel, Fp4Model } from '../../arithmetic/models/model.js';
import {
  isCdna,
  isTensorCore,
  keptBits,
  type Model,
  PARAMETER_NAMES,
  type ParameterName,
  parameterNamesOf,
  settingsOf,
  stepLength,
  type Unit,
} from '../../arithmetic/models/model.js';
import { STAGED_BITS } from '../../arithmetic/reference/staged.js';
import { widenedPairs, wideningCanShow } from '../../arithmetic/reference/widening.js';
import { edgeRecipes } from '../../data/sampling/edge-kinds.js';
import {
  ALL_ONES,
  anchors,
  cFrom,
  type EdgeKind,
  fewProducts,
  POWERS_OF_TWO,
  RECIPE_DEFAULTS,
  type Recipe,
  scaleAnchors,
} from '../../data/sampling/edge-recipes.js';
import { defaultK, ensemblesFor, resolveSampling, type Sampling } from '../../data/sampling/ensembles.js';

const KINDS_THAT_SHOW: Record<ParameterName, readonly EdgeKind[]> = {
  blockSize: ['cancellation', 'ties'],
  extraBits: ['cancellation', 'ties'],
  rounding: ['ties', 'mixed'],
  alignRounding: ['cancellation', 'ties'],
  products: ['cancellation', 'ties'],
  minExponent: ['underflow'],
  addC: ['cancellation', 'ties'],
  interleave: ['cancellation', 'ties'],
  subnormalInputs: ['subnormalInputs'],
  subnormalOutputs: ['underflow', 'zeros'],
  widenInputs: ['subnormalInputs'],
};

/** All of them, unless both are of one kind. Widening counts only where it can change a result. */
function differingParameters(x: Model, y: Model, formats: Formats): readonly ParameterName[] {
  if (x.kind === 'fp4' && y.kind === 'fp4')
    return parameterNamesOf(x).filter((name) => settingsOf(x)[name] !== settingsOf(y)[name]);
  if (x.kind !== 'block' || y.kind !== 'block') return PARAMETER_NAMES;
  return PARAMETER_NAMES.filter((name) =>
    name === 'widenInputs'
      ? wideningCanShow(x, formats) !== wideningCanShow(y, formats)
      : x[name] !== y[name],
  );
}

/** A lead with a subnormal operand and a large one, alone or cancelled, and a term at the bit where alignment cuts. */
function recipesForWidening({ model, formats }: Unit, other: Unit, k: number): Recipe[] {
  if (model.kind !== 'block' || other.model.kind !== 'block') return [];
  if (!wideningCanShow(model, formats) || wideningCanShow(other.model, formats)) return [];
  const kept = keptBits(model);
  return widenedPairs(formats).flatMap(([own, partner]) => {
    const top = own.minExp + partner.maxExp;
    const lead = {
      ...RECIPE_DEFAULTS,
      ...anchors(formats, top - 3, top - 1),
      ...fewProducts(k, 2),
      minField: 0,
      farLow: Math.max(kept - 6, 0),
      farSpan: 10,
      cLow: -kept - 3,
      cSpan: 10,
      cZeroShare: 128,
    };
    return [lead, { ...lead, twin: 1 }];
  });
}

/** With block scales, it is the scales and c that put a term at the cut, or everything below the floor. */
function scaledRecipesAtTheCut(model: BlockModel | Fp4Model, formats: Formats, k: number): Recipe[] {
  const kept = keptBits(model);
  const { cancellation, underflow } = edgeRecipes(formats, k);
  const atCut = { scaleDropLow: Math.max(kept - 10, 0), scaleDropSpan: 16, ...cFrom(-kept - 6, 20 - kept) };
  const floor = model.minExponent ?? formats.out.minExp;
  const below = {
    ...scaleAnchors(formats, floor - 16, floor),
    scaleDropLow: 0,
    scaleDropSpan: kept + 4,
    cZeroShare: 256,
  };
  return [
    ...cancellation.map((recipe) => ({ ...recipe, ...atCut })),
    ...underflow.map((recipe) => ({ ...recipe, ...below })),
  ];
}

/** AMD's kinds cut c and the products at widths of their own, flush, and overflow in a product. */
function recipesForCdna(model: Model, formats: Formats, k: number): Recipe[] {
  const { ties, cancellation, overflow } = edgeRecipes(formats, k);
  const cuts = model.kind === 'staged' ? [keptBits(model), STAGED_BITS.c, STAGED_BITS.products] : [24];
  const atCuts = cuts.flatMap((bits) => {
    const near = { ...fewProducts(k, 2), farLow: bits - 3, farSpan: 7 };
    const smallC = { ...ties[0], ...cFrom(-bits - 3, 3 - bits) };
    return [smallC, ...cancellation.map((recipe) => ({ ...recipe, ...near }))];
  });
  return [...atCuts, ...overflow];
}

/** Few terms, with one at the very bit where a model cuts. */
function recipesAtTheCut({ model, formats }: Unit, k: number, shown: readonly ParameterName[]): Recipe[] {
  if (isCdna(model)) return recipesForCdna(model, formats, k);
  if (!isTensorCore(model)) return [];
  if (formats.a.scale) return scaledRecipesAtTheCut(model, formats, k);
  const kept = keptBits(model);
  const { ties, cancellation } = edgeRecipes(formats, k);
  const atCut = { ...fewProducts(k, 1), farLow: kept - 3, farSpan: 7 };
  const tie = { ...ties[0], ...atCut, farLow: Math.max(kept - formats.out.fractionBits - 4, 0) };
  const recipes: Recipe[] = [tie, ...cancellation.map((recipe) => ({ ...recipe, ...atCut }))];
  if (model.minExponent === null || !shown.includes('minExponent')) return recipes;

  // Everything below the floor: a lead on a rounding boundary, and one more term at the floor's last bit.
  const boundary = formats.out.minExp - formats.out.fractionBits;
  const underFloor = (low: number, high: number): Recipe => ({
    ...RECIPE_DEFAULTS,
    ...POWERS_OF_TWO,
    ...fewProducts(k, 1),
    ...anchors(formats, low, high),
    farLow: Math.max(low - (model.minExponent ?? 0) + kept - 2, 0),
    farSpan: high - low + 5,
    cZeroShare: 256,
  });
  const lastBit = model.minExponent - kept;
  return [
    underFloor(boundary - 1, boundary),
    underFloor(lastBit - 2, lastBit + 2),
    underFloor(lastBit, model.minExponent),
  ];
}

/** Many large products and a few small ones. Narrow inputs make a block's sum round in no other way. */
function heavyRecipes(formats: Formats, k: number): Recipe[] {
  const { a, b, out } = formats;
  const top = Math.min(a.maxExp + b.maxExp, out.maxExp - Math.ceil(Math.log2(k)));
  const heavy = {
    ...RECIPE_DEFAULTS,
    ...anchors(formats, top - 2, top),
    nearSpan: 2,
    farSpan: Math.min(top - a.minExp - b.minExp + 2, 40),
    minField: 0,
    cZeroShare: 192,
  };
  const largest = { ...ALL_ONES, ...anchors(formats, top, top), nearSpan: 1, mixedSigns: 0 };
  return [
    { ...heavy, mixedSigns: 0, nearShare: 208 },
    { ...heavy, mixedSigns: 0, nearShare: 128 },
    { ...heavy, nearShare: 160 },
    ...[176, 216, 240].map((nearShare) => ({ ...heavy, ...largest, nearShare })),
  ];
}

function samplingOf(formats: Formats, recipes: Recipe[], k: number, seed: number): Sampling {
  return {
    ...resolveSampling(formats, { ensemble: 'edges', k, seed }),
    distribution: { kind: 'edges', recipes },
  };
}

/** `edges` with only the recipes aimed at the parameters in which the models differ. */
export function aimedSampling(unit: Unit, other: Unit, k: number, seed: number): Sampling {
  const { formats } = unit;
  const differing = differingParameters(unit.model, other.model, formats);
  const shown = differing.length > 0 ? differing : PARAMETER_NAMES;
  const products = Math.ceil(k / positionsPerProduct(formats));
  const byKind = edgeRecipes(formats, products);
  const recipes = [
    ...[...new Set(shown.flatMap((name) => KINDS_THAT_SHOW[name]))].flatMap((kind) => byKind[kind]),
    ...[unit, other].flatMap((each) => recipesAtTheCut(each, products, shown)),
    ...recipesForWidening(unit, other, products),
    ...recipesForWidening(other, unit, products),
  ];
  return samplingOf(formats, recipes, k, seed);
}

export interface Ground {
  /** The ensemble's name, or `aimed`. */
  readonly name: string;
  readonly sampling: Sampling;
  /** Its share of the samples, against the others'. */
  readonly weight: number;
}

/** Short samples first, then samples long enough to cross a block's edge in either model. */
export function huntingGrounds(unit: Unit, other: Unit, seed: number, k?: number): Ground[] {
  const { formats } = unit;
  const pattern = formats.sparse ? patternOf(formats).length : 1;
  const lengthOf = (products: number): number =>
    pattern * Math.ceil((products * positionsPerProduct(formats)) / pattern);
  const pastEdge = Math.max(stepLength(unit.model), stepLength(other.model)) + 2;
  const longK = k ?? Math.max(defaultK(formats), lengthOf(pastEdge));
  const aimed = (k === undefined ? [lengthOf(4), longK] : [k]).map((length) => ({
    name: 'aimed',
    sampling: aimedSampling(unit, other, length, seed),
    weight: 8,
  }));
  const general = ensemblesFor(formats).map((name) => ({
    name,
    sampling: resolveSampling(formats, { ensemble: name, k: longK, seed }),
    weight: name === 'edges' ? 4 : 1,
  }));
  const heavy = {
    name: 'aimed',
    sampling: samplingOf(formats, heavyRecipes(formats, longK), longK, seed),
    weight: 4,
  };
  return [...aimed, heavy, ...general.sort((x, y) => y.weight - x.weight)];
}
