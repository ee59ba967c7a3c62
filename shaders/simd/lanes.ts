// Small vector helpers: powers of two, and moves between lanes of 64, 32 and 16 bits.
export function powerOfTwo(exp: i32): f64 {
  return reinterpret<f64>(u64(exp + 1023) << 52);
}

// @inline
export function upperHalf(words: v128): v128 {
  return v128.shuffle<u32>(words, words, 2, 3, 2, 3);
}

/** floor(log2 |value|) of 8 values, as i16: -1023 for zero and 1024 for Inf and NaN. */
// @inline
export function exponentsOf(v0: v128, v1: v128, v2: v128, v3: v128): v128 {
  const low = i32x4.shr_s(v128.shuffle<u32>(v0, v1, 1, 3, 5, 7), 20);
  const high = i32x4.shr_s(v128.shuffle<u32>(v2, v3, 1, 3, 5, 7), 20);
  return i16x8.sub(v128.and(i16x8.narrow_i32x4_s(low, high), i16x8.splat(0x7ff)), i16x8.splat(1023));
}

/** 1/x for powers of two. */
// @inline
export function reciprocal(powers: v128): v128 {
  return i64x2.sub(i64x2.splat(0x7fe0000000000000), powers);
}

// @inline
export function rotate(words: v128, count: i32): v128 {
  return v128.or(i32x4.shl(words, count), i32x4.shr_u(words, 32 - count));
}

/** Stores 4 floats, times `factor`, as f64. */
// @inline
export function storeScaled(floats: v128, factor: v128, to: usize): void {
  v128.store(to, f64x2.mul(f64x2.promote_low_f32x4(floats), factor));
  v128.store(to, f64x2.mul(f64x2.promote_low_f32x4(upperHalf(floats)), factor), 16);
}

/** Two vectors of values, rounded to one of 4 floats. */
// @inline
export function toFloats(low: v128, high: v128): v128 {
  return v128.shuffle<u64>(f32x4.demote_f64x2_zero(low), f32x4.demote_f64x2_zero(high), 0, 2);
}

/** The upper words of 2^exp as f64, for the first 4 of 8 exponents. `firstScales` and `lastScales` complete them. */
// @inline
export function lowPowers(exps: v128): v128 {
  const fields = i16x8.shl(i16x8.add(exps, i16x8.splat(1023)), 4);
  return v128.shuffle<u16>(i16x8.splat(0), fields, 0, 8, 1, 9, 2, 10, 3, 11);
}

// @inline
export function highPowers(exps: v128): v128 {
  const fields = i16x8.shl(i16x8.add(exps, i16x8.splat(1023)), 4);
  return v128.shuffle<u16>(i16x8.splat(0), fields, 4, 12, 5, 13, 6, 14, 7, 15);
}

/** What adding `term` to `before` lost, in f32 lanes. It is exact if `before` is the larger, as a sum that starts high is. */
// @inline
export function lost(before: v128, term: v128, after: v128): v128 {
  return f32x4.sub(term, f32x4.sub(after, before));
}
