// One block of the MI200 series: a tree of IEEE fp32 operations, none of which takes or gives a subnormal.
import { FORMATS, type Format, type Formats } from '../formats/format.js';
import { isSubnormal } from '../formats/round.js';
import type { TreeModel } from '../models/model.js';
import type { Step, TreeOperation } from './steps.js';

/** A subnormal or zero operand enters as +0. */
const entering = (format: Format, value: number): number => (isSubnormal(format, value) ? 0 : value + 0);

/** A product of two operands is exact as a number, and a sum of two fp32 values rounds alike through binary64. */
function toFp32(exact: number): number {
  const rounded = Math.fround(exact);
  return isSubnormal(FORMATS.fp32, rounded) ? 0 * rounded : rounded;
}

/** `a` and `b` are the block's operands, and `firstSlot` their place along k. A short block is padded with +0. */
export function treeBlock(
  { blockSize }: TreeModel,
  formats: Formats,
  a: number[],
  b: number[],
  c: number,
  firstSlot: number,
  steps?: Step[],
): number {
  const operations: TreeOperation[] = [];
  const operate = (operator: '×' | '+', x: number, y: number, slots: TreeOperation['slots']): number => {
    const result = toFp32(operator === '×' ? x * y : x + y);
    if (steps) operations.push({ operator, x, y, slots, result });
    return result;
  };
  const sumOf = (from: number, count: number): number => {
    const slots = { from: firstSlot + from, count };
    if (count === 1)
      return operate('×', entering(formats.a, a[from] ?? 0), entering(formats.b, b[from] ?? 0), slots);
    return operate('+', sumOf(from, count / 2), sumOf(from + count / 2, count / 2), slots);
  };
  const result = operate('+', entering(formats.out, c), sumOf(0, blockSize), 'c');
  steps?.push({ kind: 'tree', firstSlot, a, b, c, operations, result });
  return result;
}
