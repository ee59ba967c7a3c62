// Step 3 of panel-block.ts: each lane's top exponent E, as the scale 2^(F-E) that turns terms into steps of the grid.
import { formatOut, Model } from './layout';
import {
  GROUP_LANES,
  LOWEST_OPERAND_EXP,
  PANEL_BYTES,
  PANEL_EXPONENTS,
  PANEL_PAIR_BYTES,
  PANEL_SLOT_BYTES,
  ROW_EXPONENTS,
} from './panels';

/** Raising the top exponent to this changes nothing: every sum lies on its grid already. */
export const LOWEST_TOP = 2 * LOWEST_OPERAND_EXP;
/** An f32 for each lane of the group. */
export const SCALES = memory.data(4 * GROUP_LANES, 16);

// Where the exponents of a pair's two slots are.
const FIRST = PANEL_EXPONENTS;
const SECOND = PANEL_SLOT_BYTES + PANEL_EXPONENTS;

let lowestTop = i8x16.splat(0);
let toScale = i32x4.splat(0);
// V8 loads a global faster than it builds a constant.
let byteBias = i8x16.splat(0);
let toReciprocal = i32x4.splat(0);
export let binade = i32x4.splat(0);

export function prepareTops(model: Model): void {
  lowestTop = i8x16.splat(i8(max(model.minExponent, LOWEST_TOP)));
  toScale = i32x4.splat((254 + model.keptBits) << 23);
  byteBias = i8x16.splat(127);
  toReciprocal = i32x4.splat(254 << 23);
  binade = i32x4.splat(0x7f800000);
}

// @inline
export function twoTo(exp: i32): v128 {
  return i32x4.splat((127 + exp) << 23);
}

/** 2^(E-F) in four lanes. Here and in the other steps, `lane` counts bytes: four for each lane of the group. */
// @inline
export function gridAt(lane: usize): v128 {
  return i32x4.sub(toReciprocal, v128.load(lane, SCALES));
}

/** The products' top exponent comes biased, in each lane's top byte. */
// @inline
function storeScale(isHalf: bool, productTop: v128, sums: usize, lane: usize): void {
  const c = v128.load(sums + lane);
  let top = i32x4.max_s(i32x4.shr_u(productTop, 1), v128.and(c, binade));
  if (isHalf) {
    // A subnormal c has the least normal exponent. The ceiling matters only under Inf and NaN.
    const least = v128.and(twoTo(-14), f32x4.ne(c, f32x4.splat(0)));
    top = i32x4.min_s(i32x4.max_s(top, least), twoTo(64));
  }
  v128.store(lane, i32x4.sub(toScale, top), SCALES);
}

// @inline
function storeScales(isHalf: bool, productTops: v128, sums: usize, lane: usize): void {
  const zero = i32x4.splat(0);
  const tops = i8x16.add(productTops, byteBias);
  const left = v128.shuffle<u8>(zero, tops, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
  const right = v128.shuffle<u8>(zero, tops, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
  storeScale(isHalf, v128.shuffle<u16>(zero, left, 0, 8, 1, 9, 2, 10, 3, 11), sums, lane);
  storeScale(isHalf, v128.shuffle<u16>(zero, left, 4, 12, 5, 13, 6, 14, 7, 15), sums, lane + 16);
  storeScale(isHalf, v128.shuffle<u16>(zero, right, 0, 8, 1, 9, 2, 10, 3, 11), sums, lane + 32);
  storeScale(isHalf, v128.shuffle<u16>(zero, right, 4, 12, 5, 13, 6, 14, 7, 15), sums, lane + 48);
}

// @inline
function storeGroup(
  isHalf: bool,
  top0: v128,
  top1: v128,
  top2: v128,
  top3: v128,
  sums: usize,
  bytes: usize,
): void {
  storeScales(isHalf, top0, sums, 0);
  if (bytes > 64) storeScales(isHalf, top1, sums, 64);
  if (bytes > 128) storeScales(isHalf, top2, sums, 128);
  if (bytes > 192) storeScales(isHalf, top3, sums, 192);
}

// @inline
function raised(top: v128, first: v128, x: v128, second: v128, y: v128): v128 {
  return i8x16.max_s(top, i8x16.max_s(i8x16.add_sat_s(first, x), i8x16.add_sat_s(second, y)));
}

/** Fills SCALES. It reads all four panels, even if some are not in use. */
// @inline
export function findScales(
  first: usize,
  end: usize,
  factors: usize,
  skips: i32,
  sums: usize,
  bytes: usize,
): void {
  let top0 = lowestTop;
  let top1 = top0;
  let top2 = top0;
  let top3 = top0;
  let at = first;
  let factor = factors;
  do {
    const x = v128.load32_splat(factor, ROW_EXPONENTS);
    const y = v128.load32_splat(factor, ROW_EXPONENTS + 4);
    top0 = raised(top0, v128.load(at, FIRST), x, v128.load(at, SECOND), y);
    top1 = raised(top1, v128.load(at, PANEL_BYTES + FIRST), x, v128.load(at, PANEL_BYTES + SECOND), y);
    top2 = raised(
      top2,
      v128.load(at, 2 * PANEL_BYTES + FIRST),
      x,
      v128.load(at, 2 * PANEL_BYTES + SECOND),
      y,
    );
    top3 = raised(
      top3,
      v128.load(at, 3 * PANEL_BYTES + FIRST),
      x,
      v128.load(at, 3 * PANEL_BYTES + SECOND),
      y,
    );
    at += PANEL_PAIR_BYTES << skips;
    factor += 8 << skips;
  } while (at < end);
  if (formatOut.width === 16) storeGroup(true, top0, top1, top2, top3, sums, bytes);
  else storeGroup(false, top0, top1, top2, top3, sums, bytes);
}
