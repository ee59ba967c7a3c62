import { isNegative } from '../formats/binary64.js';
import { addDyadic, type Dyadic, multiplyDyadic, roundDyadic, toDyadic } from '../formats/dyadic.js';
import type { Format } from '../formats/format.js';
import { type Rounding, roundTo } from '../formats/round.js';

/** a·b + c without error. Every value must be finite. */
export function exactSum(a: ArrayLike<number>, b: ArrayLike<number>, c: number): Dyadic {
  let sum = toDyadic(c);
  for (let i = 0; i < a.length; i++) sum = addDyadic(sum, multiplyDyadic(toDyadic(a[i]), toDyadic(b[i])));
  return sum;
}

/** a·b + c without error, rounded once as IEEE 754 does. A sum of exactly zero gives +0. */
export function roundedSum(
  out: Format,
  a: ArrayLike<number>,
  b: ArrayLike<number>,
  c: number,
  rounding: Rounding,
): number {
  let special = Number.isFinite(c) ? 0 : c;
  let sum = c;
  // Products of narrower formats are exact as numbers; so is their sum, as long as no addition rounds.
  let sumIsExact = out.name !== 'fp64';
  for (let i = 0; i < a.length; i++) {
    const product = a[i] * b[i];
    if (!Number.isFinite(a[i]) || !Number.isFinite(b[i])) special += product;
    const next = sum + product;
    sumIsExact &&= next - sum === product && next - product === sum;
    sum = next;
  }
  if (special !== 0) return special;
  return sumIsExact ? roundTo(out, sum + 0, rounding) : roundDyadic(out, exactSum(a, b, c), rounding).value;
}

/** IEEE 754 fusedMultiplyAdd, with its rules for the sign of an exact zero. */
export function fusedMultiplyAdd(out: Format, a: number, b: number, c: number, rounding: Rounding): number {
  const result = roundedSum(out, [a], [b], c, rounding);
  if (result !== 0 || exactSum([a], [b], c).sig !== 0n) return result;
  const negative = isNegative(a * b) === isNegative(c) ? isNegative(c) : rounding === 'rd';
  return negative ? -0 : 0;
}
