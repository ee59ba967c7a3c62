// One block of the MI100: the products and c are added exactly, and rounded once.
import type { Format } from '../formats/format.js';
import { roundedSum } from './ieee.js';
import type { Step } from './steps.js';

/** `a` and `b` are the block's operands, and `firstSlot` their place along k. */
export function fusedBlock(
  out: Format,
  a: number[],
  b: number[],
  c: number,
  firstSlot: number,
  steps?: Step[],
): number {
  const result = roundedSum(out, a, b, c, 'rne');
  steps?.push({ kind: 'fused', firstSlot, a, b, c, rounding: 'rne', result });
  return result;
}
