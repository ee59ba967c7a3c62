// Proofs that two models give the same bits on every input of their formats. Each rule finds a setting that no input
// can bring into play. Where no rule applies the models may still be the same, and only a search can say more.

import type { Format, Formats } from '../../arithmetic/formats/format.js';
import {
  type BlockModel,
  isTensorCore,
  keptBits,
  operandFormat,
  PARAMETER_NAMES,
  type ParameterName,
  settingsOf,
  type Unit,
} from '../../arithmetic/models/model.js';
import { wideningCanShow } from '../../arithmetic/reference/widening.js';

/** Every value of the format is a multiple of 2 to this. */
const lastBit = (format: Format): number => format.minExp - format.fractionBits;

/** The least exponent that an operand is aligned by. Widening gives a subnormal its true one. */
function leastExponent(model: BlockModel, format: Format): number {
  return Math.max(operandFormat(model, format).minExp, lastBit(format));
}

/** A floor matters only to a term that lies below it and has bits below the grid that it sets. */
function floorIsIdle(model: BlockModel, { a, b, out }: Formats): boolean {
  const floor = model.minExponent ?? -Infinity;
  // Block scales take a product below any floor.
  if (a.scale) return model.minExponent === null;
  const spares = (leastExp: number, leastBit: number): boolean =>
    floor <= leastExp || floor - keptBits(model) <= leastBit;
  const productBit = lastBit(a) + lastBit(b);
  if (!spares(leastExponent(model, a) + leastExponent(model, b), productBit)) return false;
  // The other term is c, or with a late c the sum of the first of two interleaved blocks.
  if (model.addC === 'early') return spares(out.minExp, lastBit(out));
  return !model.interleave || spares(out.minExp, Math.max(productBit, lastBit(out)));
}

function withoutIdleSettings(model: BlockModel, formats: Formats): BlockModel {
  const plain = { ...model, widenInputs: wideningCanShow(model, formats) };
  return floorIsIdle(plain, formats) ? { ...plain, minExponent: null } : plain;
}

const IDLE_REASONS: Partial<Record<ParameterName, string>> = {
  minExponent: 'no input reaches a floor on the top exponent with bits to lose',
  widenInputs: 'widening these inputs changes no result',
};

function proofFromIdleSettings(model: BlockModel, other: BlockModel, formats: Formats): string | undefined {
  const differing = (x: BlockModel, y: BlockModel): ParameterName[] =>
    PARAMETER_NAMES.filter((name) => x[name] !== y[name]);
  if (differing(withoutIdleSettings(model, formats), withoutIdleSettings(other, formats)).length > 0)
    return undefined;
  const names = differing(model, other);
  return `They differ only in ${names.join(' and ')}, and ${names.map((name) => IDLE_REASONS[name]).join(', and ')}.`;
}

/** Why the two models must agree on every input, or nothing if that is not proved. They have the same formats. */
export function proofOfSameness({ model, formats }: Unit, { model: other }: Unit): string | undefined {
  if (model.kind !== other.kind) return undefined;
  if (
    Object.entries(settingsOf(model)).some(
      ([name, value]) => value !== settingsOf(other)[name as ParameterName],
    )
  )
    return model.kind === 'block' ? proofFromIdleSettings(model, other as BlockModel, formats) : undefined;
  if (isTensorCore(model)) return 'They have the same parameters.';
  return model.kind === 'fma'
    ? 'Both are a chain of IEEE fused multiply-adds, with the same rounding.'
    : 'Both round the exact sum once, in the same way.';
}
