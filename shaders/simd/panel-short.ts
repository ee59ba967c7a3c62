// Steps 4 to 6 of panel-block.ts for sums that fit an f32. Without Relaxed SIMD, a conversion to i32 takes five instructions.
import { formatA, formatB, formatOut, Model } from './layout';
import { keptMask } from './panel-sums';
import { gridAt, SCALES } from './panel-tops';
import { PANEL_SLOT_BYTES } from './panels';

let almostHalf = f32x4.splat(0);
let wholeNumbers = f32x4.splat(0);
let signBit = i32x4.splat(0);

export function prepareShortSums(model: Model): void {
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
  // A slot a trip, as in panel-integers.ts.
  let step = 1;
  do {
    const x = v128.load32_splat(factor);
    sum0 = addCut(sum0, f32x4.mul(v128.load(at), x), half0, sign);
    sum1 = addCut(sum1, f32x4.mul(v128.load(at, 16), x), half1, sign);
    sum2 = addCut(sum2, f32x4.mul(v128.load(at, 32), x), half2, sign);
    sum3 = addCut(sum3, f32x4.mul(v128.load(at, 48), x), half3, sign);
    at += PANEL_SLOT_BYTES * step;
    factor += 4 * step;
    step ^= 2 * skips;
  } while (at < end);
  endShort(sum0, sums, lane);
  endShort(sum1, sums, lane + 16);
  endShort(sum2, sums, lane + 32);
  endShort(sum3, sums, lane + 48);
}
