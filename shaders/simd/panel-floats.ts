// Steps 4 to 6 of panel-block.ts without Relaxed SIMD. They stay in f32: the conversion to i32 takes seven instructions.
import { formatA, formatB, formatOut, Model } from './layout';
import { HIGHS, keptMask, LOWS, lost } from './panel-sums';
import { gridAt, SCALES } from './panel-tops';
import { PANEL_PAIR_BYTES, PANEL_SLOT_BYTES } from './panels';

let almostHalf = f32x4.splat(0);
let wholeNumbers = f32x4.splat(0);
let signBit = i32x4.splat(0);

export function prepareFloats(model: Model): void {
  // As near to a half as can be taken from any aligned product, which is below 2^(F+2), without rounding.
  almostHalf = f32x4.splat(0.5 - f32(1 << model.keptBits) / f32(1 << 22));
  wholeNumbers = f32x4.splat(f32(3 << 22));
  signBit = i32x4.splat(0x80000000);
}

/** Whether `sumShort` is exact, as it is for fp8 on Ada and Hopper. */
export function hasShortSums(model: Model): bool {
  const productBits = formatA.fractionBits + formatB.fractionBits + 2;
  const fitsBinade = i64(4 * model.blockSize + 2) << model.keptBits <= 1 << 22;
  return formatOut.width === 32 && productBits + model.keptBits <= 21 && fitsBinade;
}

/** 4. Align, and 5. add: the addition rounds to the grid, and less almost half a step, nearest is toward zero. */
// @inline
function addCut(sum: v128, terms: v128, half: v128, sign: v128): v128 {
  return f32x4.add(sum, f32x4.sub(terms, v128.or(v128.and(terms, sign), half)));
}

// @inline
function addCutPair(sum: v128, first: v128, x: v128, second: v128, y: v128, half: v128, sign: v128): v128 {
  return addCut(addCut(sum, f32x4.mul(first, x), half, sign), f32x4.mul(second, y), half, sign);
}

/** A short sum counts from the middle of the binade whose ulp is the grid. It begins with c. */
// @inline
function beginShort(sums: usize, lane: usize): v128 {
  const c = f32x4.trunc(f32x4.mul(v128.load(sums + lane), v128.load(lane, SCALES)));
  return f32x4.mul(f32x4.add(wholeNumbers, c), gridAt(lane));
}

/** 6. Round toward zero. */
// @inline
function endShort(sum: v128, sums: usize, lane: usize): void {
  v128.store(sums + lane, v128.and(f32x4.sub(sum, f32x4.mul(wholeNumbers, gridAt(lane))), keptMask));
}

/** Takes the panel that begins at `lane` from c to d, if `hasShortSums`. */
// @inline
export function sumShort(
  first: usize,
  end: usize,
  factors: usize,
  skips: i32,
  sums: usize,
  lane: usize,
): void {
  const half0 = f32x4.mul(almostHalf, gridAt(lane));
  const half1 = f32x4.mul(almostHalf, gridAt(lane + 16));
  const half2 = f32x4.mul(almostHalf, gridAt(lane + 32));
  const half3 = f32x4.mul(almostHalf, gridAt(lane + 48));
  let sum0 = beginShort(sums, lane);
  let sum1 = beginShort(sums, lane + 16);
  let sum2 = beginShort(sums, lane + 32);
  let sum3 = beginShort(sums, lane + 48);
  const sign = signBit;
  let at = first;
  let factor = factors;
  do {
    const x = v128.load32_splat(factor);
    const y = v128.load32_splat(factor, 4);
    sum0 = addCutPair(sum0, v128.load(at), x, v128.load(at, PANEL_SLOT_BYTES), y, half0, sign);
    sum1 = addCutPair(sum1, v128.load(at, 16), x, v128.load(at, PANEL_SLOT_BYTES + 16), y, half1, sign);
    sum2 = addCutPair(sum2, v128.load(at, 32), x, v128.load(at, PANEL_SLOT_BYTES + 32), y, half2, sign);
    sum3 = addCutPair(sum3, v128.load(at, 48), x, v128.load(at, PANEL_SLOT_BYTES + 48), y, half3, sign);
    at += PANEL_PAIR_BYTES << skips;
    factor += 8 << skips;
  } while (at < end);
  endShort(sum0, sums, lane);
  endShort(sum1, sums, lane + 16);
  endShort(sum2, sums, lane + 32);
  endShort(sum3, sums, lane + 48);
}

/** 2. Multiply, and 4. align. */
// @inline
function alignedProducts(values: v128, factor: v128, scale: v128): v128 {
  return f32x4.trunc(f32x4.mul(f32x4.mul(values, factor), scale));
}

/** 5. Add the products of 8 lanes to the two parts of their sums. More lanes would not fit in the registers. */
// @inline
export function addInParts(first: usize, end: usize, factors: usize, skips: i32, lane: usize): void {
  const scale0 = v128.load(lane, SCALES);
  const scale1 = v128.load(lane, SCALES + 16);
  let high0 = v128.load(lane, HIGHS);
  let high1 = v128.load(lane, HIGHS + 16);
  let low0 = v128.load(lane, LOWS);
  let low1 = v128.load(lane, LOWS + 16);
  let at = first;
  let factor = factors;
  do {
    const x = v128.load32_splat(factor);
    const y = v128.load32_splat(factor, 4);
    const x0 = alignedProducts(v128.load(at), x, scale0);
    const x1 = alignedProducts(v128.load(at, 16), x, scale1);
    const y0 = alignedProducts(v128.load(at, PANEL_SLOT_BYTES), y, scale0);
    const y1 = alignedProducts(v128.load(at, PANEL_SLOT_BYTES + 16), y, scale1);
    const mid0 = f32x4.add(high0, x0);
    const mid1 = f32x4.add(high1, x1);
    const next0 = f32x4.add(mid0, y0);
    const next1 = f32x4.add(mid1, y1);
    low0 = f32x4.add(low0, f32x4.add(lost(high0, x0, mid0), lost(mid0, y0, next0)));
    low1 = f32x4.add(low1, f32x4.add(lost(high1, x1, mid1), lost(mid1, y1, next1)));
    high0 = next0;
    high1 = next1;
    at += PANEL_PAIR_BYTES << skips;
    factor += 8 << skips;
  } while (at < end);
  v128.store(lane, high0, HIGHS);
  v128.store(lane, high1, HIGHS + 16);
  v128.store(lane, low0, LOWS);
  v128.store(lane, low1, LOWS + 16);
}
