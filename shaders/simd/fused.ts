// The MI100 over strips: src/arithmetic/reference/fused.ts. Each block is `exact`, and mostly a plain sum is that.
import { exponentsIn } from './codec';
import { runExact } from './ieee';
import { formatA, formatB, Model, RNE, SLOT_BYTES, SUMS_BYTES } from './layout';
import { roundToFp32 } from './round';
import { factorAt, productExponents, products } from './terms';

/** It lifts every exponent above 0 but that of a zero, which an unsigned minimum then passes over. */
const LIFT: i16 = 2000;

/** False, with the sums untouched, if some lane's terms lie too far apart for binary64. */
// @inline
function addPlainly(
  outer: bool,
  first: usize,
  end: usize,
  toFactor: usize,
  toFactorExp: usize,
  sums: usize,
): bool {
  let sum0 = v128.load(sums);
  let sum1 = v128.load(sums, 16);
  let sum2 = v128.load(sums, 32);
  let sum3 = v128.load(sums, 48);
  let top = exponentsIn(i16x8.splat(-126), sum0, sum1, sum2, sum3);
  let lastBit = i16x8.add(top, i16x8.splat(LIFT - 23));
  const toLastBit = i16x8.splat(i16(LIFT - formatA.fractionBits - formatB.fractionBits));
  let at = first;
  do {
    const exps = productExponents(outer, at, at + toFactorExp);
    top = i16x8.max_s(top, exps);
    lastBit = i16x8.min_u(lastBit, i16x8.add(exps, toLastBit));
    const factor = factorAt(outer, at + toFactor);
    sum0 = f64x2.add(sum0, products(outer, v128.load(at), factor));
    sum1 = f64x2.add(sum1, products(outer, v128.load(at, 16), factor));
    sum2 = f64x2.add(sum2, products(outer, v128.load(at, 32), factor));
    sum3 = f64x2.add(sum3, products(outer, v128.load(at, 48), factor));
    at += SLOT_BYTES;
  } while (at < end);
  // c and up to 7 products sum to less than 2^(top+5).
  const lastKept = i16x8.max_s(i16x8.add(top, i16x8.splat(LIFT + 5 - 53)), i16x8.splat(0));
  if (v128.any_true(i16x8.sub_sat_u(lastKept, lastBit))) return false;
  const zero = f64x2.splat(0);
  v128.store(sums, roundToFp32(f64x2.add(sum0, zero)));
  v128.store(sums, roundToFp32(f64x2.add(sum1, zero)), 16);
  v128.store(sums, roundToFp32(f64x2.add(sum2, zero)), 32);
  v128.store(sums, roundToFp32(f64x2.add(sum3, zero)), 48);
  return true;
}

/** Strips are the inner loop, since one strip's blocks must wait for each other. */
export function runFused(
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
      if (factors === 0) {
        if (!addPlainly(false, first, end, 0, 0, sums)) runExact(RNE, first, length, 0, sums);
      } else if (!addPlainly(true, first, end, factors - base, exps - base, sums)) {
        runExact(RNE, first, length, factors + slot * SLOT_BYTES, sums);
      }
    }
  }
}
