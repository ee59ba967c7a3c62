// From f64 to f32, four values at a time and in place.
import { listLeftOut, writeCounts } from './rounding-report';

const INFINITY = 0x7f800000;

// @inline
function lowWords(x: v128, y: v128): v128 {
  return v128.shuffle<u32>(x, y, 0, 2, 4, 6);
}

// @inline
function widened(x: v128): v128 {
  return f64x2.promote_low_f32x4(f32x4.demote_f64x2_zero(x));
}

// @inline
function nearest(x: v128, y: v128): v128 {
  return v128.shuffle<u64>(f32x4.demote_f64x2_zero(x), f32x4.demote_f64x2_zero(y), 0, 2);
}

// @inline
function isInexact(x: v128, y: v128): v128 {
  return lowWords(f64x2.ne(widened(x), x), f64x2.ne(widened(y), y));
}

// @inline
function isSpecial(floats: v128, infinity: v128): v128 {
  return i32x4.eq(v128.and(floats, infinity), infinity);
}

/** Toward zero, but Inf where the nearest is, so that no overflow is hidden. */
// @inline
function cut(x: v128, y: v128, infinity: v128): v128 {
  const grew = lowWords(
    f64x2.gt(f64x2.abs(widened(x)), f64x2.abs(x)),
    f64x2.gt(f64x2.abs(widened(y)), f64x2.abs(y)),
  );
  return i32x4.add(nearest(x, y), v128.andnot(grew, isSpecial(nearest(x, y), infinity)));
}

/**
 * Rounds to odd: toward zero, with the last bit set if any was lost. Rounding that again, to at least two bits fewer,
 * is the same as rounding once. What overflows becomes a NaN, which `roundFloats` leaves out.
 */
export function doublesToOddFloats(values: usize, count: i32): void {
  const infinity = i32x4.splat(INFINITY);
  let i = 0;
  do {
    const x = v128.load(values + 8 * i);
    const y = v128.load(values + 8 * i, 16);
    v128.store(values + 4 * i, v128.or(cut(x, y, infinity), i32x4.shr_u(isInexact(x, y), 31)));
    i += 4;
  } while (i < count);
}

/**
 * `roundFloats` for fp32, which has no two bits to spare. It rounds to nearest, or else goes up by the sign's step from
 * what was cut. `tiesAway` is set in the last bit of the f64, which moves a tie and nothing else.
 */
export function roundDoublesToFp32(
  toNearest: bool,
  tiesAway: i32,
  positiveStep: i32,
  negativeStep: i32,
  values: usize,
  count: i32,
  report: usize,
): void {
  const infinity = i32x4.splat(INFINITY);
  const away = i64x2.splat(tiesAway);
  const zero = i32x4.splat(0);
  let unrounded = zero;
  let zeroed = zero;
  let leftOut = 0;
  let i = 0;
  do {
    const x = v128.load(values + 8 * i);
    const y = v128.load(values + 8 * i, 16);
    const isRounded = isInexact(x, y);
    let words = nearest(v128.or(x, away), v128.or(y, away));
    if (!toNearest) {
      const step = v128.bitselect(
        i32x4.splat(negativeStep),
        i32x4.splat(positiveStep),
        i32x4.shr_s(words, 31),
      );
      words = i32x4.add(
        cut(x, y, infinity),
        v128.andnot(v128.and(step, isRounded), isSpecial(words, infinity)),
      );
    }
    const isBeyond = isSpecial(words, infinity);
    unrounded = i32x4.sub(unrounded, v128.or(v128.not(isRounded), isBeyond));
    zeroed = i32x4.sub(zeroed, v128.and(i32x4.eq(i32x4.shl(words, 1), zero), isRounded));
    v128.store(values + 4 * i, words);
    leftOut = listLeftOut(report, leftOut, i, isBeyond);
    i += 4;
  } while (i < count);
  writeCounts(report, count, unrounded, zeroed, leftOut);
}
