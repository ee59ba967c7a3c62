import { describe, expect, it } from 'vitest';
import { numberOf } from '../../src/arithmetic/formats/binary64.js';
import { FORMATS } from '../../src/arithmetic/formats/format.js';
import { noRounding, quantise } from '../../src/arithmetic/formats/quantise.js';
import { quantiseQuickly } from '../../src/arithmetic/formats/quantise-quickly.js';
import { INPUT_ROUNDINGS } from '../../src/arithmetic/formats/round.js';
import { Mt19937 } from '../../src/data/sampling/mt19937.js';

/** Every binade in and around the format's range, with ties, near ties and carries at every bit. */
function hardValues(format) {
  const random = new Mt19937(5);
  const values = [
    0,
    -0,
    Infinity,
    -Infinity,
    Number.MIN_VALUE,
    -Number.MIN_VALUE,
    Number.MAX_VALUE,
    2 ** -1030,
    -1e300,
  ];
  if (format.hasNaN) values.push(Number.NaN);
  for (let exp = format.minExp - format.fractionBits - 10; exp <= format.maxExp + 2; exp++) {
    for (let bit = 0n; bit < 52n; bit++) {
      const high = ((BigInt(random.next()) << 20n) >> bit) << bit;
      for (const fraction of [
        high,
        high | (1n << bit),
        high | ((1n << bit) - 1n),
        (1n << 52n) - (1n << bit),
      ]) {
        values.push((random.next() % 2 ? 1 : -1) * numberOf((BigInt(exp + 1023) << 52n) | fraction));
      }
    }
  }
  return Float64Array.from(values);
}

describe.each(Object.values(FORMATS).filter(({ width }) => width < 64))(
  'quantiseQuickly to $name',
  (format) => {
    const values = hardValues(format);
    it.each(INPUT_ROUNDINGS)('gives the words and counts of quantise under %s', (rounding) => {
      const counts = noRounding();
      const words = quantiseQuickly(format, values, rounding, counts);
      const expected = quantise(format, values, rounding);
      expect(values.filter((_, i) => words[i] !== expected.words[i]).slice(0, 5)).toHaveLength(0);
      expect(counts).toEqual(expected.counts);
    });
  },
);
