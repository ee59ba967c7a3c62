// The fast paths of fp64.ts, two lanes at a time. A product or a sum is held without error as a float and what its
// rounding lost (Dekker; Knuth). Two things can spoil that. Underflow is ruled out beforehand, by `canSplit`. Overflow,
// Inf and NaN need no such check: wherever they arise they end as NaN, which stands for no answer.
import { RD, RNE, RU } from './layout';

/** If the operands' exponents add up to this, the last of a product's 106 bits is the least subnormal. */
const LEAST_SPLIT_EXP = -970;

// @inline
function fieldsOf(values: v128): v128 {
  return i64x2.shr_u(f64x2.abs(values), 52);
}

/** The lanes where `productError` is exact, unless it overflows. It does not multiply: subnormals are slow. */
// @inline
export function canSplit(a: v128, b: v128): v128 {
  const zero = f64x2.splat(0);
  const isLarge = i64x2.gt_s(
    i64x2.add(fieldsOf(a), fieldsOf(b)),
    i64x2.splat(2 * 1023 + LEAST_SPLIT_EXP - 1),
  );
  return v128.or(isLarge, v128.or(f64x2.eq(a, zero), f64x2.eq(b, zero)));
}

/** The leading 26 bits, by Veltkamp's split. */
// @inline
function upperPart(values: v128): v128 {
  const spread = f64x2.mul(values, f64x2.splat(134217729));
  return f64x2.sub(spread, f64x2.sub(spread, values));
}

/** a·b − product. Each partial product is exact. */
// @inline
export function productError(a: v128, b: v128, product: v128): v128 {
  const aHigh = upperPart(a);
  const bHigh = upperPart(b);
  const aLow = f64x2.sub(a, aHigh);
  const bLow = f64x2.sub(b, bHigh);
  const upper = f64x2.add(f64x2.sub(f64x2.mul(aHigh, bHigh), product), f64x2.mul(aHigh, bLow));
  return f64x2.add(f64x2.add(upper, f64x2.mul(aLow, bHigh)), f64x2.mul(aLow, bLow));
}

/** x + y − sum. */
// @inline
export function sumError(x: v128, y: v128, sum: v128): v128 {
  const fromY = f64x2.sub(sum, x);
  return f64x2.add(f64x2.sub(x, f64x2.sub(sum, fromY)), f64x2.sub(y, fromY));
}

/** x + y rounded to odd: toward zero, with the last bit set if any was lost. */
// @inline
function sumToOdd(x: v128, y: v128): v128 {
  const sum = f64x2.add(x, y);
  const error = sumError(x, y, sum);
  const inexact = i64x2.shr_u(f64x2.gt(f64x2.abs(error), f64x2.splat(0)), 63);
  return v128.or(i64x2.sub(sum, v128.and(i64x2.shr_u(v128.xor(error, sum), 63), inexact)), inexact);
}

/** x + y in any mode: to nearest, then one step if that went the wrong way. A zero is +0, and an overflow NaN. */
// @inline
export function roundSum(x: v128, y: v128, rounding: i32): v128 {
  const zero = f64x2.splat(0);
  let sum = f64x2.add(x, y);
  const error = sumError(x, y, sum);
  if (rounding !== RNE) {
    const wentOutward = i64x2.shr_s(v128.xor(error, sum), 63);
    let steps = v128.and(wentOutward, f64x2.ne(error, zero));
    if (rounding === RU) steps = f64x2.gt(error, zero);
    if (rounding === RD) steps = f64x2.lt(error, zero);
    sum = i64x2.add(sum, v128.and(v128.or(wentOutward, i64x2.splat(1)), steps));
  }
  return f64x2.add(sum, f64x2.sub(error, error));
}

/**
 * a·b + c where `canSplit` holds, or NaN (Boldo and Melquiond). The two errors add up exactly, or else far below the
 * sum's last place, where an odd last bit can stand for the rest in every mode.
 */
// @inline
export function quickFma(a: v128, b: v128, c: v128, rounding: i32): v128 {
  const product = f64x2.mul(a, b);
  const sum = f64x2.add(product, c);
  const d = roundSum(sum, sumToOdd(sumError(product, c, sum), productError(a, b, product)), rounding);
  // An exact zero is -0 if both terms are negative, or when rounding down, if either is.
  const signs = rounding === RD ? v128.or(product, c) : v128.and(product, c);
  return v128.or(d, v128.and(signs, i64x2.shl(f64x2.eq(d, f64x2.splat(0)), 63)));
}
