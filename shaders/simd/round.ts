// Rounding, two values at a time, for the models and draw.ts. `roundToInteger` and `roundUnbounded` are those
// of src/arithmetic/formats/round.ts, and `roundBlock` and `flushed` are `round` and `flushed` of the reference's block.
import { powerOfTwo, reciprocal } from './lanes';
import { Format, formatOut, RD, RNE, RU, RZ } from './layout';

function maxValueOf(format: Format): f64 {
  const sig = (format.maxCode & ((1 << format.fractionBits) - 1)) | (1 << format.fractionBits);
  return f64(sig) * powerOfTwo(format.maxExp - format.fractionBits);
}

// The output format as vectors, set once for each model.
export let leastNormal = f64x2.splat(0);
let relativeSpacing = f64x2.splat(0);
let fullSpacing = f64x2.splat(0);
let headroom = f64x2.splat(0);
let largest = f64x2.splat(0);

export function prepareRounding(keptBits: i32): void {
  leastNormal = f64x2.splat(powerOfTwo(formatOut.minExp));
  relativeSpacing = f64x2.splat(powerOfTwo(-min(keptBits, formatOut.fractionBits)));
  fullSpacing = f64x2.splat(powerOfTwo(-formatOut.fractionBits));
  headroom = f64x2.splat(powerOfTwo(1023 - formatOut.maxExp));
  largest = f64x2.splat(maxValueOf(formatOut));
}

// @inline
export function roundToInteger(values: v128, rounding: i32): v128 {
  if (rounding === RZ) return f64x2.trunc(values);
  if (rounding === RNE) return f64x2.nearest(values);
  if (rounding === RU) return f64x2.ceil(values);
  if (rounding === RD) return f64x2.floor(values);
  // Sticky: half a step stands for whatever was lost.
  return f64x2.mul(f64x2.add(f64x2.floor(values), f64x2.ceil(values)), f64x2.splat(0.5));
}

/** With gradual underflow below `minNormal`, and no overflow. `spacingFactor` is 2^-(the fraction bits kept). */
// @inline
export function roundUnbounded(values: v128, minNormal: v128, spacingFactor: v128, rounding: i32): v128 {
  const binade = f64x2.pmax(v128.and(values, f64x2.splat(Infinity)), minNormal);
  const spacing = f64x2.mul(f64x2.pmin(binade, f64x2.splat(1e300)), spacingFactor);
  // Under Inf and NaN the spacing is no power of two, and need not be.
  return f64x2.mul(roundToInteger(f64x2.mul(values, reciprocal(spacing)), rounding), spacing);
}

/** Scaling up to binary64's own limit and back turns just the values beyond the range into Inf. */
// @inline
export function overflowToInf(values: v128): v128 {
  return f64x2.mul(f64x2.mul(values, headroom), reciprocal(headroom));
}

/** Step 6 of a block. Beyond the range is Inf in every mode, and a zero is +0. */
// @inline
export function roundBlock(values: v128, rounding: i32): v128 {
  return f64x2.add(
    overflowToInf(roundUnbounded(values, leastNormal, relativeSpacing, rounding)),
    f64x2.splat(0),
  );
}

/** IEEE 754 rounding to the output format. */
// @inline
export function roundIeee(values: v128, rounding: i32): v128 {
  let held = values;
  if (rounding !== RNE) {
    if (rounding !== RU) held = f64x2.pmin(held, largest);
    if (rounding !== RD) held = f64x2.pmax(held, f64x2.neg(largest));
    held = v128.bitselect(held, values, f64x2.lt(f64x2.abs(values), f64x2.splat(Infinity)));
  }
  return overflowToInf(roundUnbounded(held, leastNormal, fullSpacing, rounding));
}

/** `roundIeee` to nearest even, where the output is fp32. */
// @inline
export function roundToFp32(values: v128): v128 {
  return f64x2.promote_low_f32x4(f32x4.demote_f64x2_zero(values));
}

/** Zero in place of each value below `minNormal`. */
// @inline
export function flushed(values: v128, minNormal: v128): v128 {
  return v128.andnot(values, f64x2.lt(f64x2.abs(values), minNormal));
}
