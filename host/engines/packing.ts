// Formats, models and samplings as the integers that both fast engines read. The order of keys is the layout.

import type { Format, Formats } from '../../src/arithmetic/formats/format.js';
import { SCALE_NAMES } from '../../src/arithmetic/formats/scale.js';
import { maxFiniteCode } from '../../src/arithmetic/formats/words.js';
import {
  CHOICES,
  keptBits,
  type Model,
  RANGES,
  settingsOf,
  stepLength,
} from '../../src/arithmetic/models/model.js';
import { wideningCanShow } from '../../src/arithmetic/reference/widening.js';
import { type UniformScale, uniformScale } from '../../src/data/sampling/draw.js';
import { RECIPE_DEFAULTS, type Recipe } from '../../src/data/sampling/edge-recipes.js';
import type { Distribution, Sampling } from '../../src/data/sampling/ensembles.js';
import { NORMAL_POINT, normalTable } from '../../src/data/sampling/normal-table.js';

export type PackedFields = Record<string, number>;

/** Codes are words without sign and padding. A format without Inf or NaN has the next best thing. */
export function packFormat(format: Format): PackedFields {
  const { width, exponentBits, fractionBits, padBits, minExp, maxExp, hasInf, hasNaN } = format;
  const maxCode = maxFiniteCode(format);
  const infCode = hasInf ? maxCode + 1 : maxCode;
  const nanCode = hasNaN ? -1 >>> (32 - exponentBits - fractionBits) : maxCode;
  return { width, exponentBits, fractionBits, padBits, minExp, maxExp, maxCode, infCode, nanCode };
}

/** The block scales of a and b. Name 0 is none. */
export function packScaling({ a: { scale } }: Formats): PackedFields {
  return { name: scale ? 1 + SCALE_NAMES.indexOf(scale.name) : 0, group: scale?.group ?? 1 };
}

/** Widening is left out where it cannot change a result, which saves the kernels work. */
export function packModel(model: Model, formats: Formats): PackedFields {
  const block = model.kind === 'block' ? model : undefined;
  const { blockSize = 1, extraBits = 0, minExponent } = settingsOf(model);
  return {
    kind: ['block', 'fma', 'exact', 'fp4', 'fused', 'tree', 'staged'].indexOf(model.kind),
    blockSize,
    stepLength: stepLength(model),
    keptBits: keptBits({ extraBits }),
    rounding: CHOICES.rounding.indexOf(model.rounding),
    alignRounding: CHOICES.alignRounding.indexOf(block?.alignRounding ?? 'rz'),
    normalises: Number(block?.products === 'normalised'),
    // No term has an exponent as low as the least that can be given.
    minExponent: minExponent ?? RANGES.minExponent[0],
    addsCLate: Number(block?.addC === 'late'),
    interleaves: Number(block?.interleave === true),
    flushesInputs: Number(block?.subnormalInputs === 'flush'),
    flushesOutputs: Number(block?.subnormalOutputs === 'flush'),
    widensInputs: Number(wideningCanShow(model, formats)),
  };
}

export function packDistribution({ kind }: Distribution): number {
  return ['uniform', 'normal', 'bits', 'edges'].indexOf(kind);
}

/** So far down that every draw rounds to zero. */
const VANISHING_EXP = -300;

/** For a, b and c. A normal draw is scaled as a uniform one is, from its table's fixed point. */
export function packScales({ distribution, formats }: Sampling): UniformScale[] {
  return (['a', 'b', 'c'] as const).map((operand) => {
    if (distribution.kind !== 'uniform') return { sig: 0, exp: -NORMAL_POINT, dropBits: 1 };
    const { sig, exp, dropBits } = uniformScale(
      operand === 'c' ? formats.out : formats[operand],
      distribution.bounds[operand],
    );
    return { sig, exp: sig === 0 ? VANISHING_EXP : Math.max(exp, VANISHING_EXP), dropBits };
  });
}

export function recipeCount(distribution: Distribution): number {
  return distribution.kind === 'edges' ? distribution.recipes.length : 0;
}

/** The normal table, or the recipes. Never empty. */
export function packTable(distribution: Distribution): Uint32Array {
  if (distribution.kind === 'normal') return normalTable();
  if (distribution.kind !== 'edges') return new Uint32Array(1);
  const fields = Object.keys(RECIPE_DEFAULTS) as (keyof Recipe)[];
  return Uint32Array.from(distribution.recipes.flatMap((recipe) => fields.map((field) => recipe[field])));
}
