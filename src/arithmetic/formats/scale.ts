// The formats of block scales. A word of a scaled format is 16 bits:
//
//   | its group's scale, 8 bits | the element, in 8 bits |
//
// So a scale travels with its elements wherever words are cut, gathered or copied.
import { exponentOf, powerOfTwo } from './binary64.js';

export const SCALE_NAMES = ['ue8m0', 'ue4m3'] as const;
export type ScaleName = (typeof SCALE_NAMES)[number];

export interface Scaling {
  readonly name: ScaleName;
  /** The products that share a scale. A sparse A's dropped positions do not count. */
  readonly group: number;
}

/** The byte of a scale of 1. */
export const UNIT_SCALE: Record<ScaleName, number> = { ue8m0: 0x7f, ue4m3: 0x38 };

export const elementCode = (word: number): number => word & 0xff;
export const scaleByte = (word: number): number => word >>> 8;
export const scaledWord = (element: number, scale: number): number => (scale << 8) | element;

/** ue8m0 has no zero. ue4m3 is e4m3 with its sign bit ignored. */
export function decodeScale(name: ScaleName, byte: number): number {
  if (name === 'ue8m0') return byte === 0xff ? Number.NaN : powerOfTwo(byte - 127);
  const [field, fraction] = [(byte >>> 3) & 15, byte & 7];
  if (field === 15 && fraction === 7) return Number.NaN;
  return (field === 0 ? fraction : 8 + fraction) * powerOfTwo(Math.max(field, 1) - 10);
}

/** The `e` of a scale m·2^e. A subnormal or zero ue4m3 has the least normal one. */
export function scaleExponent(name: ScaleName, value: number): number {
  return name === 'ue8m0' ? exponentOf(value) : Math.max(exponentOf(value), -6);
}

/** The byte of a scale, or nothing if the format has no such value. */
export function encodeScale(name: ScaleName, value: number): number | undefined {
  if (Number.isNaN(value)) return name === 'ue8m0' ? 0xff : 0x7f;
  const exp = scaleExponent(name, value);
  const byte = name === 'ue8m0' ? exp + 127 : 8 * (exp + 6) + value * powerOfTwo(3 - Math.min(exp, 9));
  return Number.isInteger(byte) && byte >= 0 && byte <= 0xff && decodeScale(name, byte) === value
    ? byte
    : undefined;
}
