// Blackwell's unit for block-scaled fp4 (mxf4 and mxf4nvf4). It differs from a block only in what its terms are.
// JavaScript numbers hold it exactly: the aligned sum has at most 52 bits.
import type { Formats } from '../formats/format.js';
import { FP4_SUM_LENGTH } from '../models/model.js';
import { type ProductScales, scaleOfProduct } from './block.js';
import type { Step, Term } from './steps.js';

/** 2. Add each 16 products exactly, and scale the sum. Its exponent is the scale's, whatever the size of the sum. */
export function sumsOfSixteen(
  formats: Formats,
  a: ArrayLike<number>,
  b: ArrayLike<number>,
  scales: ProductScales,
  from: number,
  to: number,
  steps?: Step[],
): Term[] {
  const terms: Term[] = [];
  for (let slot = from; slot < to; slot += FP4_SUM_LENGTH) {
    let [sum, hasProduct] = [0, false];
    const endSlot = Math.min(slot + FP4_SUM_LENGTH, to);
    for (let i = slot; i < endSlot; i++) {
      sum += a[i] * b[i];
      hasProduct ||= a[i] * b[i] !== 0;
    }
    if (hasProduct) steps?.push({ kind: 'sixteen', firstSlot: slot, endSlot, result: sum });
    const { value, exp } = scaleOfProduct(formats, scales, slot);
    // 3. A sum that cancels to zero still competes for the top exponent.
    terms.push({ slot, value: sum * value, exp, competes: hasProduct && value !== 0, unscaled: sum });
  }
  return terms;
}
