// The MI300 and MI355 over strips: src/arithmetic/reference/staged.ts, with its numbers for the steps.
// binary64 carries Inf and NaN through them all.
import { exponentsIn } from './codec';
import { highPowers, lowPowers, powerOfTwo } from './lanes';
import { formatA, Model, ONE_GROUP, PARITY, RD, SLOT_BYTES, SUMS_BYTES } from './layout';
import { leastNormal, overflowToInf, roundToFp32, roundUnbounded } from './round';
import { firstScales, lastScales } from './scales';
import { factorAt, productExponents, products } from './terms';

const RUN_BYTES = 8 * SLOT_BYTES;
/** Strips of sums: of one group, and of all a block's groups. */
const GROUP = memory.data(SUMS_BYTES, 16);
const GROUPS = memory.data(SUMS_BYTES, 16);

/** The limits matter only under zeros, Inf and NaN, which any finite scale leaves as they are. */
// @inline
function topOf(outer: bool, first: usize, end: usize, stride: usize, toFactorExp: usize): v128 {
  let top = i16x8.splat(-300);
  let at = first;
  do {
    top = i16x8.max_s(top, productExponents(outer, at, at + toFactorExp));
    at += stride;
  } while (at < end);
  return i16x8.min_s(top, i16x8.splat(600));
}

// @inline
function addChopped(mayOverflow: bool, sum: v128, terms: v128, scale: v128): v128 {
  return f64x2.add(sum, f64x2.trunc(f64x2.mul(mayOverflow ? overflowToInf(terms) : terms, scale)));
}

/** 1. A product beyond fp32 is an infinity. 2. Chop a group's products to 2^unit, and count those in GROUP. */
// @inline
function sumGroup(
  outer: bool,
  mayOverflow: bool,
  unit: v128,
  first: usize,
  end: usize,
  stride: usize,
  toFactor: usize,
): void {
  const low = lowPowers(i16x8.neg(unit));
  const high = highPowers(i16x8.neg(unit));
  const scale0 = firstScales(low);
  const scale1 = lastScales(low);
  const scale2 = firstScales(high);
  const scale3 = lastScales(high);
  let sum0 = f64x2.splat(0);
  let sum1 = sum0;
  let sum2 = sum0;
  let sum3 = sum0;
  let at = first;
  do {
    const factor = factorAt(outer, at + toFactor);
    sum0 = addChopped(mayOverflow, sum0, products(outer, v128.load(at), factor), scale0);
    sum1 = addChopped(mayOverflow, sum1, products(outer, v128.load(at, 16), factor), scale1);
    sum2 = addChopped(mayOverflow, sum2, products(outer, v128.load(at, 32), factor), scale2);
    sum3 = addChopped(mayOverflow, sum3, products(outer, v128.load(at, 48), factor), scale3);
    at += stride;
  } while (at < end);
  v128.store(GROUP, sum0);
  v128.store(GROUP, sum1, 16);
  v128.store(GROUP, sum2, 32);
  v128.store(GROUP, sum3, 48);
}

// @inline
function floored(at: usize, scale: v128): v128 {
  return f64x2.floor(f64x2.mul(v128.load(at), scale));
}

/** 3. Floor GROUP times 2^shift, and add it to GROUPS. */
// @inline
function addGroup(shift: v128): void {
  const low = lowPowers(shift);
  const high = highPowers(shift);
  v128.store(GROUPS, f64x2.add(v128.load(GROUPS), floored(GROUP, firstScales(low))));
  v128.store(GROUPS, f64x2.add(v128.load(GROUPS, 16), floored(GROUP + 16, lastScales(low))), 16);
  v128.store(GROUPS, f64x2.add(v128.load(GROUPS, 32), floored(GROUP + 32, firstScales(high))), 32);
  v128.store(GROUPS, f64x2.add(v128.load(GROUPS, 48), floored(GROUP + 48, lastScales(high))), 48);
}

/** The end of step 4, and steps 5 and 6, in two lanes. `unit` is 2^(E-32). */
// @inline
function finishTwo(summed: usize, sums: usize, scale: v128, cScale: v128, unit: v128): void {
  const total = f64x2.add(floored(summed, scale), f64x2.mul(floored(sums, cScale), f64x2.splat(256)));
  const kept = roundUnbounded(f64x2.mul(total, unit), leastNormal, f64x2.splat(powerOfTwo(-31)), RD);
  v128.store(sums, f64x2.add(roundToFp32(kept), f64x2.splat(0)));
}

/** 4. Join c, in `sums`, and the products, which `summed` counts in 2^unit. */
// @inline
function finish(summed: usize, unit: v128, productsTop: v128, sums: usize): void {
  const cExp = exponentsIn(
    i16x8.splat(-126),
    v128.load(sums),
    v128.load(sums, 16),
    v128.load(sums, 32),
    v128.load(sums, 48),
  );
  const top = i16x8.min_s(i16x8.max_s(i16x8.max_s(productsTop, cExp), i16x8.splat(-126)), i16x8.splat(600));
  const last = i16x8.sub(top, i16x8.splat(32));
  const shift = i16x8.sub(unit, last);
  let cShift = i16x8.sub(i16x8.splat(24), top);
  // The power of -1023 is zero, which drops c.
  if (formatA.width <= 8)
    cShift = v128.bitselect(i16x8.splat(-1023), cShift, i16x8.lt_s(cExp, i16x8.sub(top, i16x8.splat(25))));
  let scales = lowPowers(shift);
  let cScales = lowPowers(cShift);
  let units = lowPowers(last);
  finishTwo(summed, sums, firstScales(scales), firstScales(cScales), firstScales(units));
  finishTwo(summed + 16, sums + 16, lastScales(scales), lastScales(cScales), lastScales(units));
  scales = highPowers(shift);
  cScales = highPowers(cShift);
  units = highPowers(last);
  finishTwo(summed + 32, sums + 32, firstScales(scales), firstScales(cScales), firstScales(units));
  finishTwo(summed + 48, sums + 48, lastScales(scales), lastScales(cScales), lastScales(units));
}

// @inline
function block(
  outer: bool,
  model: Model,
  first: usize,
  end: usize,
  toFactor: usize,
  toFactorExp: usize,
  sums: usize,
): void {
  const top = topOf(outer, first, end, SLOT_BYTES, toFactorExp);
  const keptBits = i16x8.splat(i16(model.keptBits));
  // A product is below 2^(e+2).
  const mayOverflow = v128.any_true(i16x8.gt_s(top, i16x8.splat(126)));
  if (model.grouping === ONE_GROUP) {
    // No model keeps more than the 24 bits of step 3, so a lone group skips it.
    const unit = i16x8.sub(top, keptBits);
    if (mayOverflow) sumGroup(outer, true, unit, first, end, SLOT_BYTES, toFactor);
    else sumGroup(outer, false, unit, first, end, SLOT_BYTES, toFactor);
    finish(GROUP, unit, top, sums);
    return;
  }
  const isParity = model.grouping === PARITY;
  const stride: usize = isParity ? 2 * SLOT_BYTES : SLOT_BYTES;
  const startsEnd = isParity ? min(first + stride, end) : end;
  const unit = i16x8.sub(top, i16x8.splat(24));
  for (let at: usize = 0; at < usize(SUMS_BYTES); at += 16) v128.store(GROUPS + at, f64x2.splat(0));
  for (let start = first; start < startsEnd; start += isParity ? SLOT_BYTES : RUN_BYTES) {
    const stop = isParity ? end : min(start + RUN_BYTES, end);
    const ownUnit = i16x8.sub(topOf(outer, start, stop, stride, toFactorExp), keptBits);
    // Only inputs of 8 bits or fewer come in groups, and their products cannot overflow.
    sumGroup(outer, false, ownUnit, start, stop, stride, toFactor);
    addGroup(i16x8.sub(ownUnit, unit));
  }
  finish(GROUPS, unit, top, sums);
}

/** Strips are the inner loop, since one strip's blocks must wait for each other. */
export function runStaged(
  model: Model,
  slots: usize,
  strips: i32,
  k: i32,
  factors: usize,
  exps: usize,
  allSums: usize,
): void {
  for (let slot = 0; slot < k; slot += model.blockSize) {
    const length = min(model.blockSize, k - slot);
    for (let strip = 0; strip < strips; strip++) {
      const base = slots + strip * k * SLOT_BYTES;
      const first = base + slot * SLOT_BYTES;
      const end = first + length * SLOT_BYTES;
      const sums = allSums + strip * SUMS_BYTES;
      if (factors === 0) block(false, model, first, end, 0, 0, sums);
      else block(true, model, first, end, factors - base, exps - base, sums);
    }
  }
}
