// Where `widenInputs` matters. Widening to fp16 keeps every value, but a subnormal operand becomes normal and so
// takes a lower exponent. That changes a result only by lowering a block's top exponent, which keeps more bits.
import { FORMATS, type Format, type Formats } from '../formats/format.js';
import { keptBits, type Model } from '../models/model.js';

/** Whether the format's subnormals are normal in fp16. Those of e5m2 are not, and wider formats are never widened. */
function gainsRange(format: Format): boolean {
  return format.width <= 8 && format.minExp > FORMATS.fp16.minExp;
}

/** Whether `widenInputs` has a meaning for these formats. */
export function canWiden({ a, b }: Formats): boolean {
  return gainsRange(a) || gainsRange(b);
}

/**
 * False if the model provably gives the same results without `widenInputs`, whatever its blockSize and minExponent.
 *
 * A model that flushes its inputs has no subnormal left to widen. With a late c, a block's terms are products and
 * perhaps an earlier block's result, so all are multiples of the least product, 2^lastBit. Widening lowers the top
 * exponent only if a product with a subnormal operand set it, and then it is at most `highestTop`. If alignment to
 * that still keeps 2^lastBit, nothing is cut, with widening or without. So it is for e4m3 × e4m3 through mma.sync.
 */
export function wideningCanShow(model: Model, formats: Formats): boolean {
  if (model.kind !== 'block' || !model.widenInputs || !canWiden(formats)) return false;
  if (model.subnormalInputs === 'flush') return false;
  // Block scales, like an early c, can put a term anywhere below the top.
  if (model.addC === 'early' || formats.a.scale) return true;
  const { a, b } = formats;
  const lastBit = a.minExp - a.fractionBits + b.minExp - b.fractionBits;
  const highestTop = Math.max(...widenedPairs(formats).map(([own, other]) => own.minExp + other.maxExp));
  return highestTop - keptBits(model) > lastBit;
}

/** Each input format that widening affects, with the other operand's format and whether it is that of a. */
export function widenedPairs({ a, b }: Formats): [own: Format, other: Format, isA: boolean][] {
  const pairs: [Format, Format, boolean][] = [
    [a, b, true],
    [b, a, false],
  ];
  return pairs.filter(([own]) => gainsRange(own));
}
