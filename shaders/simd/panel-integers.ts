// Steps 4 to 6 of panel-block.ts for any model: one conversion both cuts a term and makes it an i32.
import { formatOut, Model } from './layout';
import { beginSums, HIGHS, keptMask, LOW_BITS, LOWS, roundSums } from './panel-sums';
import { gridAt, SCALES } from './panel-tops';
import { PANEL_DEPTH, PANEL_PAIR_BYTES, PANEL_SLOT_BYTES, PANEL_SUMS_BYTES } from './panels';
import { truncateInRange } from './relaxed';

/** So many pairs of aligned products cannot overflow an i32. */
let pairsInI32 = 0;
/** Whether a block's products are so few, and its rounding so simple, that `roundIntegers` can end it. */
let endsInI32 = false;
/** A sum of products and c that has overflowed is beyond this in magnitude. */
let surelyUnwrapped = i32x4.splat(0);
let signBit = i32x4.splat(0);
let lowMask = i32x4.splat(0);

export function prepareIntegers(model: Model): void {
  // Aligned, a product is below 2^(F+2), and c below 2^(F+1).
  pairsInI32 = min(1 << (28 - model.keptBits), PANEL_DEPTH);
  endsInI32 = model.blockSize <= 2 * pairsInI32 && formatOut.width === 32;
  surelyUnwrapped = i32x4.splat(i32.MAX_VALUE - (2 << model.keptBits));
  signBit = i32x4.splat(0x80000000);
  lowMask = i32x4.splat((1 << LOW_BITS) - 1);
}

/** 4. Align. */
// @inline
function aligned(terms: v128, scale: v128): v128 {
  return truncateInRange(f32x4.mul(terms, scale));
}

/** 2. Multiply, and 5. add. */
// @inline
function addProduct(sum: v128, values: v128, factor: v128, scale: v128): v128 {
  return i32x4.add(sum, aligned(f32x4.mul(values, factor), scale));
}

/** 6. Round toward zero: with its 25th bit cleared, a magnitude's nearest f32 is the one below. */
// @inline
function storeRounded(total: v128, sums: usize, lane: usize): void {
  const magnitude = i32x4.abs(total);
  const cut = f32x4.convert_i32x4_s(v128.andnot(magnitude, i32x4.shr_u(magnitude, 24)));
  const signed = v128.or(v128.and(cut, keptMask), v128.and(total, signBit));
  v128.store(sums + lane, f32x4.mul(signed, gridAt(lane)));
}

/** Adds c to a panel's sums of products, and rounds. False, with nothing done, if an i32 may not hold that. */
// @inline
function roundIntegers(sum0: v128, sum1: v128, sum2: v128, sum3: v128, sums: usize, lane: usize): bool {
  const total0 = i32x4.add(sum0, aligned(v128.load(sums + lane), v128.load(lane, SCALES)));
  const total1 = i32x4.add(sum1, aligned(v128.load(sums + lane, 16), v128.load(lane, SCALES + 16)));
  const total2 = i32x4.add(sum2, aligned(v128.load(sums + lane, 32), v128.load(lane, SCALES + 32)));
  const total3 = i32x4.add(sum3, aligned(v128.load(sums + lane, 48), v128.load(lane, SCALES + 48)));
  const left = i32x4.max_u(i32x4.abs(total0), i32x4.abs(total1));
  const most = i32x4.max_u(left, i32x4.max_u(i32x4.abs(total2), i32x4.abs(total3)));
  if (i32x4.bitmask(i32x4.sub(surelyUnwrapped, most)) !== 0) return false;
  storeRounded(total0, sums, lane);
  storeRounded(total1, sums, lane + 16);
  storeRounded(total2, sums, lane + 32);
  storeRounded(total3, sums, lane + 48);
  return true;
}

// @inline
function addToParts(sum: v128, lane: usize): void {
  const low = v128.and(sum, lowMask);
  v128.store(lane, f32x4.add(v128.load(lane, LOWS), f32x4.convert_i32x4_s(low)), LOWS);
  v128.store(lane, f32x4.add(v128.load(lane, HIGHS), f32x4.convert_i32x4_s(v128.xor(sum, low))), HIGHS);
}

/** Takes the panel that begins at `lane` from c to d. */
// @inline
export function sumAsIntegers(
  first: usize,
  end: usize,
  factors: usize,
  skips: i32,
  sums: usize,
  lane: usize,
): void {
  let at = first;
  let factor = factors;
  do {
    const isFirst = at === first;
    const stop = min(end, at + pairsInI32 * (PANEL_PAIR_BYTES << skips));
    const scale0 = v128.load(lane, SCALES);
    const scale1 = v128.load(lane, SCALES + 16);
    const scale2 = v128.load(lane, SCALES + 32);
    const scale3 = v128.load(lane, SCALES + 48);
    let sum0 = i32x4.splat(0);
    let sum1 = sum0;
    let sum2 = sum0;
    let sum3 = sum0;
    // A slot a trip: with a pair's loads, V8 runs out of registers and keeps a sum on the stack.
    let step = 1;
    do {
      const x = v128.load32_splat(factor);
      sum0 = addProduct(sum0, v128.load(at), x, scale0);
      sum1 = addProduct(sum1, v128.load(at, 16), x, scale1);
      sum2 = addProduct(sum2, v128.load(at, 32), x, scale2);
      sum3 = addProduct(sum3, v128.load(at, 48), x, scale3);
      at += PANEL_SLOT_BYTES * step;
      factor += 4 * step;
      step ^= 2 * skips;
    } while (at < stop);
    if (endsInI32 && roundIntegers(sum0, sum1, sum2, sum3, sums, lane)) return;
    if (isFirst) beginSums(sums, lane, lane + PANEL_SUMS_BYTES);
    addToParts(sum0, lane);
    addToParts(sum1, lane + 16);
    addToParts(sum2, lane + 32);
    addToParts(sum3, lane + 48);
  } while (at < end);
  roundSums(sums, lane, lane + PANEL_SUMS_BYTES);
}
