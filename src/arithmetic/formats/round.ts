import { exponentOf, powerOfTwo } from './binary64.js';
import type { Format } from './format.js';

export const ROUNDINGS = ['rz', 'rne', 'ru', 'rd'] as const;

/** Toward zero, to nearest even, toward +Inf, toward -Inf. */
export type Rounding = (typeof ROUNDINGS)[number];

/** Numbers may also enter a format to nearest with ties away from zero, as in cvt.rna.tf32. No unit rounds so. */
export const INPUT_ROUNDINGS = [...ROUNDINGS, 'rna'] as const;
export type InputRounding = (typeof INPUT_ROUNDINGS)[number];

export const ROUNDING_PHRASES: Record<Rounding, string> = {
  rz: 'toward zero',
  rne: 'to nearest even',
  ru: 'toward +inf',
  rd: 'toward -inf',
};

export function roundToInteger(value: number, rounding: InputRounding): number {
  switch (rounding) {
    case 'rz':
      return Math.trunc(value);
    case 'ru':
      return Math.ceil(value);
    case 'rd':
      return Math.floor(value);
    case 'rna':
      return value < 0 ? -Math.round(-value) : Math.round(value);
    case 'rne': {
      const nearest = Math.round(value);
      return nearest - value === 0.5 ? 2 * Math.round(value / 2) : nearest;
    }
  }
}

/** The `e` of value = ±m·2^e: a subnormal has the format's least normal exponent. */
export function exponentIn(format: Format, value: number): number {
  return Math.max(exponentOf(value), format.minExp);
}

export function isSubnormal(format: Format, value: number): boolean {
  return value !== 0 && exponentOf(value) < format.minExp;
}

/** Rounds with gradual underflow and no overflow: the result may lie beyond the format's range. */
export function roundUnbounded(
  format: Format,
  value: number,
  rounding: InputRounding,
  fractionBits = format.fractionBits,
): number {
  const spacing = powerOfTwo(exponentIn(format, value) - fractionBits);
  return roundToInteger(value / spacing, rounding) * spacing;
}

/** What IEEE 754 gives for a finite value beyond the range. Formats without Inf saturate. */
export function overflowed(format: Format, negative: boolean, rounding: InputRounding): number {
  const outward = rounding === 'rne' || rounding === 'rna' || rounding === (negative ? 'rd' : 'ru');
  const magnitude = outward && format.hasInf ? Infinity : format.maxValue;
  return negative ? -magnitude : magnitude;
}

/** IEEE 754 rounding. Formats without Inf saturate. NaN stays NaN. */
export function roundTo(format: Format, value: number, rounding: InputRounding): number {
  const rounded = roundUnbounded(format, value, rounding);
  if (!(Math.abs(rounded) > format.maxValue)) return rounded;
  return overflowed(format, value < 0, Number.isFinite(value) ? rounding : 'rne');
}

/** Toward zero for tf32, as the hardware reads an fp32 word; otherwise to nearest even. */
export function defaultRounding(format: Format): Rounding {
  return format.name === 'tf32' ? 'rz' : 'rne';
}
