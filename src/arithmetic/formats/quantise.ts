import { InputError } from '../../base/errors.js';
import type { Format } from './format.js';
import type { InputRounding } from './round.js';
import { defaultRounding, roundTo, roundUnbounded } from './round.js';
import { allocateWords, encode, type Words } from './words.js';

/** What rounding to a format did. Values that overflowed or became zero count as rounded too. */
export interface RoundingCounts {
  total: number;
  rounded: number;
  overflowed: number;
  zeroed: number;
}

export function noRounding(): RoundingCounts {
  return { total: 0, rounded: 0, overflowed: 0, zeroed: 0 };
}

export function refuseNaN(format: Format): InputError {
  return new InputError(`${format.name} has no NaN. Replace it, or use a format that has one.`);
}

/** Rounds each value once to `format`, and counts what changed. */
export function quantise(
  format: Format,
  values: ArrayLike<number>,
  rounding: InputRounding = defaultRounding(format),
): { words: Words; counts: RoundingCounts } {
  const words = allocateWords(format, values.length);
  let [rounded, overflowed, zeroed] = [0, 0, 0];
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    let result = roundUnbounded(format, value, rounding);
    if (Math.abs(result) <= format.maxValue) {
      if (result !== value) rounded++;
      if (result === 0 && value !== 0) zeroed++;
    } else if (Number.isNaN(value)) {
      if (!format.hasNaN) throw refuseNaN(format);
    } else {
      result = roundTo(format, value, rounding);
      if (result !== value) [rounded, overflowed] = [rounded + 1, overflowed + 1];
    }
    words[i] = encode(format, result);
  }
  return { words, counts: { total: values.length, rounded, overflowed, zeroed } };
}

/** One line for the user, or nothing if no value changed. */
export function describeRounding(
  what: string,
  formatName: string,
  counts: RoundingCounts,
): string | undefined {
  if (counts.rounded === 0) return undefined;
  const number = (count: number): string => count.toLocaleString('en-US');
  return (
    `${what}: ${number(counts.rounded)} of ${number(counts.total)} rounded to ${formatName} ` +
    `(${number(counts.overflowed)} overflowed, ${number(counts.zeroed)} became zero).`
  );
}
