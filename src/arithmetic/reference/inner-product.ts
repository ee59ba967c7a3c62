// The definition of every model. The fast engines are held to this, bit for bit.

import type { Formats } from '../formats/format.js';
import { type BlockModel, isCdna, isTensorCore, stepLength, type Unit } from '../models/model.js';
import type { ProductScales } from './block.js';
import { block, flushed, multiply, scaled, scaleOfProduct } from './block.js';
import { sumsOfSixteen } from './fp4.js';
import { fusedBlock } from './fused.js';
import { fusedMultiplyAdd, roundedSum } from './ieee.js';
import { stagedBlock } from './staged.js';
import type { Step, Term } from './steps.js';
import { treeBlock } from './tree.js';

/** What the fp4 unit has no choice in. */
const PLAIN_STEPS = { alignRounding: 'rz', subnormalOutputs: 'keep' } as const;

/** One step along k: a block, or two interleaved ones, and the addition of a late c. */
export function advance(
  model: BlockModel,
  { out }: Formats,
  products: Term[],
  c: number,
  steps?: Step[],
): number {
  if (model.addC === 'early') return block(model, out, products, c, steps);
  const groups = model.interleave
    ? [products.filter((_, i) => i % 4 < 2), products.filter((_, i) => i % 4 >= 2)]
    : [products];
  const partial = groups.reduce((sum, group) => block(model, out, group, sum, steps), 0);
  const lateC = flushed(model.subnormalOutputs, out, c);
  const result = flushed(model.subnormalOutputs, out, roundedSum(out, [partial], [1], lateC, 'rne'));
  steps?.push({ kind: 'add', firstSlot: 0, a: [partial], b: [1], c: lateC, rounding: 'rne', result });
  return result;
}

/** a·b + c on `unit`. The arguments must be values of its formats. `steps` collects a trace.
 * In a block-scaled format a and b are the elements, and `scales` must be given. */
export function innerProduct(
  { model, formats }: Pick<Unit, 'model' | 'formats'>,
  a: ArrayLike<number>,
  b: ArrayLike<number>,
  c: number,
  steps?: Step[],
  scales?: ProductScales,
): number {
  if (scales && !isTensorCore(model)) {
    const times = (elements: ArrayLike<number>, own: ArrayLike<number>): number[] =>
      Array.from(elements, (value, i) => value * own[i]);
    return innerProduct({ model, formats }, times(a, scales.a), times(b, scales.b), c, steps);
  }
  const { rounding } = model;
  if (model.kind === 'exact') {
    const result = roundedSum(formats.out, a, b, c, rounding);
    steps?.push({ kind: 'exact', firstSlot: 0, a, b, c, rounding, result });
    return result;
  }
  const length = stepLength(model);
  let d = c;
  for (let first = 0; first < a.length; first += length) {
    if (model.kind === 'block') {
      const products: Term[] = [];
      for (let i = first; i < Math.min(first + length, a.length); i++) {
        const product = multiply(model, formats, i, a[i], b[i]);
        products.push(scales ? scaled(product, scaleOfProduct(formats, scales, i)) : product);
      }
      d = advance(model, formats, products, d, steps);
    } else if (model.kind === 'fp4') {
      const end = Math.min(first + length, a.length);
      const sums = sumsOfSixteen(formats, a, b, scales as ProductScales, first, end, steps);
      d = block({ ...PLAIN_STEPS, ...model }, formats.out, sums, d, steps);
    } else if (isCdna(model)) {
      const [x, y] = [a, b].map((all) =>
        Array.from({ length: Math.min(length, a.length - first) }, (_, i) => all[first + i]),
      );
      if (model.kind === 'fused') d = fusedBlock(formats.out, x, y, d, first, steps);
      else if (model.kind === 'tree') d = treeBlock(model, formats, x, y, d, first, steps);
      else d = stagedBlock(model, formats, x, y, d, first, steps);
    } else {
      const result = fusedMultiplyAdd(formats.out, a[first], b[first], d, rounding);
      steps?.push({ kind: 'fma', firstSlot: first, a: [a[first]], b: [b[first]], c: d, rounding, result });
      d = result;
    }
  }
  return d;
}
