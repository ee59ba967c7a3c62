// One block of a tensor core, numbered as in docs/models.md. JavaScript numbers hold it all exactly:
// a product has at most 22 bits, and the aligned sum at most 41.

import { powerOfTwo } from '../formats/binary64.js';
import type { Format, Formats } from '../formats/format.js';
import { exponentIn, isSubnormal, roundToInteger, roundUnbounded } from '../formats/round.js';
import type { Scaling } from '../formats/scale.js';
import { scaleExponent } from '../formats/scale.js';
import { type BlockModel, keptBits, operandFormat } from '../models/model.js';
import type { Step, Term } from './steps.js';

/** The parameters of steps 3 to 6. */
type Summing = Pick<
  BlockModel,
  'extraBits' | 'minExponent' | 'alignRounding' | 'rounding' | 'subnormalOutputs'
>;

export function flushed(policy: 'keep' | 'flush', format: Format, value: number): number {
  return policy === 'flush' && isSubnormal(format, value) ? 0 : value;
}

/** 2. Multiply exactly. The significand lies in [0, 4) unless the model normalises it. */
export function multiply(model: BlockModel, formats: Formats, slot: number, a: number, b: number): Term {
  const value = flushed(model.subnormalInputs, formats.a, a) * flushed(model.subnormalInputs, formats.b, b);
  const exp = exponentIn(operandFormat(model, formats.a), a) + exponentIn(operandFormat(model, formats.b), b);
  const carries = model.products === 'normalised' && Math.abs(value) >= powerOfTwo(exp + 1);
  return { slot, value, exp: carries ? exp + 1 : exp };
}

/** The value of the scale that each element of a, and of b, has. */
export interface ProductScales {
  readonly a: ArrayLike<number>;
  readonly b: ArrayLike<number>;
}

/** The product of two block scales is exact too, and as little normalised. */
export function scaleOfProduct(
  { a }: Formats,
  scales: ProductScales,
  slot: number,
): Pick<Term, 'value' | 'exp'> {
  const { name } = a.scale as Scaling;
  return {
    value: scales.a[slot] * scales.b[slot],
    exp: scaleExponent(name, scales.a[slot]) + scaleExponent(name, scales.b[slot]),
  };
}

export function scaled(product: Term, { value, exp }: Pick<Term, 'value' | 'exp'>): Term {
  return { slot: product.slot, value: product.value * value, exp: product.exp + exp };
}

/** 3. Find the top exponent. */
function topExponent(model: Summing, terms: readonly Term[]): number {
  let top = model.minExponent ?? Number.MIN_SAFE_INTEGER;
  for (const { exp } of terms) if (exp > top) top = exp;
  return top;
}

/** 4. Align: cut a term to a multiple of the grid, 2^(E-F). */
function align(rounding: Summing['alignRounding'], value: number, grid: number): number {
  const steps = value / grid;
  if (rounding === 'sticky') return ((Math.floor(steps) + Math.ceil(steps)) / 2) * grid;
  return roundToInteger(steps, rounding) * grid;
}

/** 6. Round once. Beyond the range is Inf in every mode, and a zero is +0. */
function round(model: Summing, out: Format, sum: number): number {
  const rounded = roundUnbounded(out, sum, model.rounding, Math.min(keptBits(model), out.fractionBits));
  if (Math.abs(rounded) > out.maxValue) return rounded * Infinity;
  return flushed(model.subnormalOutputs, out, rounded) + 0;
}

export function block(
  model: Summing,
  out: Format,
  products: readonly Term[],
  c: number,
  steps?: Step[],
): number {
  const carried: Term = {
    slot: 'c',
    value: flushed(model.subnormalOutputs, out, c),
    exp: exponentIn(out, c),
  };
  const terms: Term[] = [];
  for (const product of products) if (product.value !== 0 || product.competes) terms.push(product);
  if (carried.value !== 0) terms.push(carried);

  // 1. Specials. IEEE addition has the same rules for NaN and Inf, and finite terms cannot overflow it.
  let plainSum = 0;
  for (const { value } of terms) plainSum += value;
  if (!Number.isFinite(plainSum) || terms.length === 0) {
    steps?.push({ kind: 'block', terms, result: plainSum });
    return plainSum;
  }

  const topExp = topExponent(model, terms);
  const grid = powerOfTwo(topExp - keptBits(model));
  const aligned: number[] = [];
  // 5. Add exactly.
  let sum = 0;
  for (const { value } of terms) {
    const cut = align(model.alignRounding, value, grid);
    if (steps) aligned.push(cut);
    sum += cut;
  }
  const result = round(model, out, sum);
  steps?.push({ kind: 'block', terms, alignment: { topExp, aligned, sum }, result });
  return result;
}
