// The MI200 series over strips: src/arithmetic/reference/tree.ts, in f32 lanes. Subnormal a and b are flushed already.
// A c of zero enters as +0, so the sign of a zero shows only where the last sum is flushed.
import { storeScaled, toFloats } from './lanes';
import { Model, SLOT_BYTES, SUMS_BYTES } from './layout';
import { factorAt, products } from './terms';

// @inline
function withoutSubnormals(floats: v128): v128 {
  return v128.andnot(floats, i32x4.eq(v128.and(floats, i32x4.splat(0x7f800000)), i32x4.splat(0)));
}

// @inline
function productAt(outer: bool, at: usize, toFactor: usize): v128 {
  const factor = factorAt(outer, at + toFactor);
  return withoutSubnormals(
    toFloats(products(outer, v128.load(at), factor), products(outer, v128.load(at, 16), factor)),
  );
}

// @inline
function pairAt(outer: bool, at: usize, end: usize, toFactor: usize): v128 {
  const first = productAt(outer, at, toFactor);
  if (at + SLOT_BYTES >= end) return first;
  return withoutSubnormals(f32x4.add(first, productAt(outer, at + SLOT_BYTES, toFactor)));
}

/** All of k for 4 lanes. A block is one pair of products, or two. */
// @inline
function advanceHalf(
  outer: bool,
  blockSize: i32,
  first: usize,
  end: usize,
  toFactor: usize,
  sums: usize,
): void {
  let sum = toFloats(v128.load(sums), v128.load(sums, 16));
  let at = first;
  do {
    let block = pairAt(outer, at, end, toFactor);
    const second = at + 2 * SLOT_BYTES;
    if (blockSize === 4 && second < end)
      block = withoutSubnormals(f32x4.add(block, pairAt(outer, second, end, toFactor)));
    sum = f32x4.add(withoutSubnormals(sum), block);
    at += blockSize * SLOT_BYTES;
  } while (at < end);
  storeScaled(v128.or(withoutSubnormals(sum), v128.and(sum, f32x4.splat(-0.0))), f64x2.splat(1), sums);
}

export function runTree(
  model: Model,
  slots: usize,
  strips: i32,
  k: i32,
  factors: usize,
  allSums: usize,
): void {
  for (let half = 0; half < 2 * strips; half++) {
    const first = slots + (half >> 1) * k * SLOT_BYTES + 32 * (half & 1);
    const end = first + k * SLOT_BYTES;
    const sums = allSums + half * (SUMS_BYTES / 2);
    if (factors === 0) advanceHalf(false, model.blockSize, first, end, 0, sums);
    else advanceHalf(true, model.blockSize, first, end, factors - first, sums);
  }
}
