// A caller's lists of numbers and typed values, as words.

import { oneOf } from '../../base/checks.js';
import { at, InputError, quote } from '../../base/errors.js';
import type { Format } from './format.js';
import { parseWord } from './literal.js';
import type { RoundingCounts } from './quantise.js';
import { quantise } from './quantise.js';
import { defaultRounding, INPUT_ROUNDINGS } from './round.js';
import type { Words } from './words.js';

/** A number, or text: a decimal, 2^-23, 1+2^-10, a hex float, a bit pattern such as 0x3e00, inf or nan. */
export type Value = number | string;

/** Rounds numbers and typed values once to `format`. */
export function readValues(
  what: string,
  format: Format,
  values: ArrayLike<Value>,
  mode?: string,
): { words: Words; counts: RoundingCounts } {
  const rounding = oneOf('input rounding', mode ?? defaultRounding(format), INPUT_ROUNDINGS);
  if (!Array.isArray(values) && !ArrayBuffer.isView(values))
    throw new InputError(`${what} must be a list of numbers.`);
  if (values instanceof Float64Array || values instanceof Float32Array)
    return at(what, () => quantise(format, values, rounding));
  const typed = new Map<number, string>();
  const numbers = Float64Array.from(values, (value, i) => {
    if (typeof value === 'number') return value;
    if (typeof value !== 'string') throw new InputError(`${what} holds ${quote(value)}, which is no number.`);
    typed.set(i, value);
    return 0;
  });
  return at(what, () => {
    const { words, counts } = quantise(format, numbers, rounding);
    counts.total -= typed.size;
    for (const [i, text] of typed) words[i] = parseWord(format, text, rounding, counts);
    return { words, counts };
  });
}
