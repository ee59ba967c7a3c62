// Numbers to a block-scaled format: each group gets a scale from its largest magnitude.
import { exponentOf, powerOfTwo } from './binary64.js';
import { FORMATS, type Format } from './format.js';
import { roundTo } from './round.js';
import { encodeScale, type ScaleName } from './scale.js';

/** The byte of a group's scale: by the OCP specification's rule for ue8m0, and amax / max to nearest even for ue4m3. */
export function scaleFor(element: Format, name: ScaleName, largest: number): number {
  if (!Number.isFinite(largest)) return encodeScale(name, Number.NaN) as number;
  const scale =
    name === 'ue8m0'
      ? powerOfTwo(Math.min(Math.max(exponentOf(largest) - element.maxExp, -127), 127))
      : roundTo(FORMATS.e4m3, largest / element.maxValue, 'rne');
  return encodeScale(name, scale) as number;
}

/** A value over its scale, before rounding. Elements saturate, and under a zero or NaN scale they are zero. */
export function overScale({ maxValue }: Format, value: number, scale: number): number {
  return scale > 0 ? Math.min(Math.max(value / scale, -maxValue), maxValue) : 0;
}
