// Whether a unit may take the fast kernel, shaders/wgsl/gemm-blocks.wgsl, and with which of its short cuts.

import type { Format } from '../../../../src/arithmetic/formats/format.js';
import { keptBits, stepLength, type Unit } from '../../../../src/arithmetic/models/model.js';
import { wideningCanShow } from '../../../../src/arithmetic/reference/widening.js';

/** The kernel's constants, by their names there. */
export type BlockPlan = {
  /** Products in a block, padded with zeros to whole strides in each part. */
  readonly SLOTS: number;
  /** Slots in one trip of a loop. */
  readonly STRIDE: number;
  readonly STEP_BLOCKS: number;
  /** Fraction bits of a product, and how far A's significands are shifted to give them. */
  readonly POINT: number;
  readonly SHIFT_A: number;
  readonly IS_NUDGED: boolean;
  readonly HAS_MARKS: boolean;
  readonly HAS_INFINITIES: boolean;
  /** Whether a product's exponent may be below that of every c. */
  readonly HAS_TINY_PRODUCTS: boolean;
  /** Whether a sum that is not zero may give a zero, which has no sign. */
  readonly MAY_VANISH: boolean;
  /** Whether a block's sum may not fit an i32. Each of its PARTS does. */
  readonly MAY_WRAP: boolean;
  readonly PARTS: number;
};

/** A panel's masks have a bit for each slot. */
const MAX_SLOTS = 32;
/** A signed product below 4 must fit an i32. */
const MAX_POINT = 29;
/** Bit 31 of the marks is that of zeros. */
const MAX_MARKED_DROP = 30;

const largestSig = ({ fractionBits }: Format): number => 2 - 2 ** -fractionBits;

export function planBlocks(unit: Unit): BlockPlan | undefined {
  const { model, formats } = unit;
  if (model.kind !== 'block' || model.alignRounding !== 'rz' || model.products === 'normalised')
    return undefined;
  const { a, b, out } = formats;
  const kept = keptBits(model);
  const size = model.blockSize + (model.interleave ? model.blockSize % 2 : 0);
  const point = Math.max(kept, a.fractionBits + b.fractionBits);
  if (size > MAX_SLOTS) return undefined;
  // A panel has one scale a line, which only moves exponents.
  if (a.scale && (a.scale.name !== 'ue8m0' || a.scale.group % stepLength(model) !== 0)) return undefined;

  // c is below 2, and each product may be out by one in the last place until all are added.
  const fits = (products: number, withC: boolean): boolean =>
    (products * largestSig(a) * largestSig(b) + (withC ? 2 : 0)) * 2 ** kept + size < 2 ** 31;
  const PARTS = fits(size, false) ? 1 : 2;
  const STRIDE = size > 2 * PARTS ? 4 : 2;
  const SLOTS = PARTS * STRIDE * Math.ceil(size / PARTS / STRIDE);
  if (PARTS === 2 && !fits(SLOTS / 2, true)) return undefined;

  // The nudge adds B's significand to a product, and that must stay below the product's last bit.
  const nudgeBits = b.fractionBits + 1;
  const IS_NUDGED = point + nudgeBits <= MAX_POINT;
  const POINT = point + (IS_NUDGED ? nudgeBits : 0);
  const widening = wideningCanShow(unit.model, unit.formats) ? a.fractionBits + b.fractionBits : 0;
  const lowestExp = a.minExp + b.minExp - widening;
  const lowestScaledExp = a.scale ? -Infinity : lowestExp;
  return {
    SLOTS,
    STRIDE,
    STEP_BLOCKS: model.interleave ? 2 : 1,
    POINT,
    SHIFT_A: POINT - a.fractionBits - b.fractionBits,
    IS_NUDGED,
    HAS_MARKS: a.maxExp + b.maxExp - lowestExp <= MAX_MARKED_DROP,
    HAS_INFINITIES: a.hasInf || b.hasInf,
    HAS_TINY_PRODUCTS: lowestScaledExp < out.minExp,
    MAY_VANISH:
      model.subnormalOutputs === 'flush' ||
      Math.min(lowestScaledExp, out.minExp) - kept < out.minExp - Math.min(kept, out.fractionBits),
    MAY_WRAP: !fits(size, true),
    PARTS,
  };
}

/** The size of a Panel of shaders/wgsl/gemm-panels.wgsl. */
export function panelWords({ SLOTS, HAS_MARKS }: BlockPlan): number {
  return 32 * (2 * SLOTS + (HAS_MARKS ? SLOTS : 1) + 5);
}
