// Exact binary fractions of any size, for what does not fit a JavaScript number.

import { exponentOf, powerOfTwo } from './binary64.js';
import type { Format } from './format.js';
import type { InputRounding } from './round.js';
import { overflowed, roundToInteger } from './round.js';

/** sig · 2^exp */
export interface Dyadic {
  readonly sig: bigint;
  readonly exp: number;
}

/** `value` must be finite. */
export function toDyadic(value: number): Dyadic {
  if (value === 0) return { sig: 0n, exp: 0 };
  const exp = Math.max(exponentOf(value), -1022) - 52;
  return { sig: BigInt(value / powerOfTwo(exp)), exp };
}

export function multiplyDyadic(x: Dyadic, y: Dyadic): Dyadic {
  return { sig: x.sig * y.sig, exp: x.exp + y.exp };
}

export function addDyadic(x: Dyadic, y: Dyadic): Dyadic {
  const exp = Math.min(x.exp, y.exp);
  return { sig: (x.sig << BigInt(x.exp - exp)) + (y.sig << BigInt(y.exp - exp)), exp };
}

export function magnitudeOf(value: bigint): bigint {
  return value < 0n ? -value : value;
}

/** The binary digits from the first 1 to the last. */
export function significantDigits({ sig }: Dyadic): string {
  const digits = magnitudeOf(sig).toString(2);
  return digits.slice(0, digits.lastIndexOf('1') + 1);
}

/** floor(log2 |value|), for a value that is not zero. */
export function leadingExponent({ sig, exp }: Dyadic): number {
  const hex = magnitudeOf(sig).toString(16);
  return exp + 4 * (hex.length - 1) + 31 - Math.clz32(Number.parseInt(hex[0], 16));
}

/** IEEE 754 rounding, and whether the value lay beyond the range. An exact zero gives +0. */
export function roundDyadic(
  format: Format,
  value: Dyadic,
  rounding: InputRounding,
): { value: number; overflow: boolean } {
  if (value.sig === 0n) return { value: 0, overflow: false };
  const sign = value.sig < 0n ? -1 : 1;
  const exp = Math.max(leadingExponent(value), format.minExp);
  if (exp <= format.maxExp) {
    // Keep the result's bits, a half bit and a sticky bit. The last three decide the rounding.
    const shift = BigInt(exp - format.fractionBits - 2 - value.exp);
    const magnitude = magnitudeOf(value.sig);
    const cut = magnitude >> shift;
    const quarters = cut << shift === magnitude ? cut : cut | 1n;
    const tail = Math.abs(roundToInteger((sign * Number(quarters & 7n)) / 4, rounding));
    const rounded = (Number(quarters >> 3n) * 2 + tail) * powerOfTwo(exp - format.fractionBits);
    if (rounded <= format.maxValue) return { value: sign * rounded, overflow: false };
  }
  return { value: overflowed(format, sign < 0, rounding), overflow: true };
}
