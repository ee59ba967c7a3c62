// The sums of panel-block.ts, and their rounding. A sum counts steps of the grid, and needs more than f32's 24 bits,
// so it is held exactly in two parts: `high` is a multiple of 2^17, and `low` is the rest.
import { lost } from './lanes';
import { formatOut, Model } from './layout';
import { binade, gridAt, SCALES, twoTo } from './panel-tops';
import { GROUP_LANES } from './panels';

export const HIGHS = memory.data(4 * GROUP_LANES, 16);
export const LOWS = memory.data(4 * GROUP_LANES, 16);
export const LOW_BITS = 17;

export let keptMask = i32x4.splat(0);
let toRounder = f32x4.splat(0);
let start = f32x4.splat(0);

export function prepareSums(model: Model): void {
  const keptFraction = min(model.keptBits, formatOut.fractionBits);
  keptMask = i32x4.splat(-1 << (23 - keptFraction));
  toRounder = f32x4.splat(f32(3 << (22 - keptFraction)));
  // `high` counts from here, which is above any sum and has an ulp of 2^17.
  start = f32x4.splat(f32(i64(3) << (22 + LOW_BITS)));
}

/** 4. Align c, which begins each sum. */
// @inline
export function beginSums(sums: usize, from: usize, to: usize): void {
  let lane = from;
  do {
    const term = f32x4.trunc(f32x4.mul(v128.load(sums + lane), v128.load(lane, SCALES)));
    const high = f32x4.add(start, term);
    v128.store(lane, high, HIGHS);
    v128.store(lane, lost(start, term, high), LOWS);
    lane += 16;
  } while (lane < to);
}

/** To nearest in fp16. Adding `factor` times a value's binade pushes out the bits that are not kept. */
// @inline
export function roundToHalf(values: v128, factor: v128): v128 {
  const held = i32x4.min_s(i32x4.max_s(v128.and(values, binade), twoTo(-14)), twoTo(16));
  const rounder = f32x4.mul(held, factor);
  const rounded = f32x4.sub(f32x4.add(values, rounder), rounder);
  // Scaling up to f32's own limit and back turns just the values beyond the range into Inf.
  return f32x4.mul(f32x4.mul(rounded, twoTo(112)), twoTo(-112));
}

// @inline
function roundSumsTo(isHalf: bool, sums: usize, from: usize, to: usize): void {
  const zero = f32x4.splat(0);
  let lane = from;
  do {
    const high = f32x4.sub(v128.load(lane, HIGHS), start);
    const low = v128.load(lane, LOWS);
    const nearest = f32x4.add(high, low);
    const error = lost(high, low, nearest);
    // Toward zero is one step back, if to nearest went outward.
    const cut = i32x4.add(nearest, f32x4.lt(f32x4.mul(error, nearest), zero));
    if (isHalf) {
      // Rounded to odd, a sum can be rounded again. The products are finite, so a c that is not stays as it is.
      const odd = v128.or(cut, i32x4.shr_u(f32x4.ne(error, zero), 31));
      const c = v128.load(sums + lane);
      const d = roundToHalf(f32x4.mul(odd, gridAt(lane)), toRounder);
      v128.store(sums + lane, v128.bitselect(c, d, i32x4.eq(v128.and(c, binade), binade)));
    } else {
      v128.store(sums + lane, f32x4.mul(v128.and(cut, keptMask), gridAt(lane)));
    }
    lane += 16;
  } while (lane < to);
}

/** 6. Round: toward zero in fp32, or to nearest in fp16. */
// @inline
export function roundSums(sums: usize, from: usize, to: usize): void {
  if (formatOut.width === 16) roundSumsTo(true, sums, from, to);
  else roundSumsTo(false, sums, from, to);
}
