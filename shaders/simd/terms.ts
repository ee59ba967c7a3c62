// Where a model's products come from, so that one loop serves both cases:
// - In a sweep or an evaluation, the slots hold the products themselves.
// - In a matrix product, the slots hold 8 columns of B, and one element of A, the factor, multiplies all the lanes.
//   That is a row of an outer product, so the flag for it is `outer`. It is a constant after inlining.
import { EXPONENTS } from './layout';

// @inline
export function products(outer: bool, values: v128, factor: v128): v128 {
  return outer ? f64x2.mul(values, factor) : values;
}

// @inline
export function factorAt(outer: bool, factor: usize): v128 {
  return outer ? v128.load64_splat(factor) : f64x2.splat(1);
}

// @inline
export function productExponents(outer: bool, slot: usize, factorExp: usize): v128 {
  const exps = v128.load(slot, EXPONENTS);
  return outer ? i16x8.add(exps, v128.load16_splat(factorExp)) : exps;
}
