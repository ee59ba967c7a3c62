// Elements with more bits than binary64. On their way to a narrower format they are rounded to odd,
// which makes the rounding that follows give what a single one would.

import { bitsOf } from '../../src/arithmetic/formats/binary64.js';
import { type Dyadic, roundDyadic } from '../../src/arithmetic/formats/dyadic.js';
import { FORMATS } from '../../src/arithmetic/formats/format.js';
import { InputError } from '../../src/base/errors.js';

/** Fills `values` from `exactAt`, which gives a number where that is exact. */
function toBinary64(
  values: Float64Array,
  exactAt: (index: number) => number | Dyadic,
  toNearest: boolean,
  notes: string[],
): Float64Array {
  let inexact = 0;
  for (let i = 0; i < values.length; i++) {
    const exact = exactAt(i);
    if (typeof exact === 'number') {
      values[i] = exact;
      continue;
    }
    const [low, high] = (['rd', 'ru'] as const).map((mode) => roundDyadic(FORMATS.fp64, exact, mode).value);
    if (low !== high) inexact++;
    if (toNearest) values[i] = roundDyadic(FORMATS.fp64, exact, 'rne').value;
    else values[i] = bitsOf(low) & 1n ? low : high;
  }
  if (inexact > 0 && toNearest) notes.push(`${inexact} of ${values.length} values were rounded to binary64.`);
  return values;
}

/** Works in place. */
export function fromInteger64(
  buffer: ArrayBuffer,
  signed: boolean,
  toNearest: boolean,
  notes: string[],
): Float64Array {
  const integers = signed ? new BigInt64Array(buffer) : new BigUint64Array(buffer);
  const exactAt = (i: number): number | Dyadic => {
    const value = Number(integers[i]);
    return Number.isSafeInteger(value) ? value : { sig: integers[i], exp: 0 };
  };
  return toBinary64(new Float64Array(buffer), exactAt, toNearest, notes);
}

/** x86's long double: a 64-bit significand with its leading bit, then sign and exponent, then padding. */
export function fromExtended(
  bytes: Uint8Array,
  size: number,
  toNearest: boolean,
  notes: string[],
): Float64Array {
  const view = new DataView(bytes.buffer);
  // Another machine's long double is binary128 under the same name. Its short values look like padded zeros.
  const refusal = new InputError("This long double is not in x86's layout. Convert the array to float64.");
  let [hasValue, hasPadding] = [false, false];
  const exactAt = (i: number): number | Dyadic => {
    const sig = view.getBigUint64(i * size, true);
    const top = view.getUint16(i * size + 8, true);
    const [sign, field] = [top >> 15 ? -1 : 1, top & 0x7fff];
    if (sig >> 63n !== BigInt(field !== 0)) throw refusal;
    hasValue ||= field !== 0;
    hasPadding ||= view.getUint16((i + 1) * size - 2) !== 0;
    if (field === 0x7fff) return sig === 1n << 63n ? sign * Infinity : Number.NaN;
    return sig === 0n ? sign * 0 : { sig: BigInt(sign) * sig, exp: Math.max(field, 1) - 16383 - 63 };
  };
  const values = toBinary64(new Float64Array(bytes.length / size), exactAt, toNearest, notes);
  if (hasPadding && !hasValue) throw refusal;
  return values;
}
