// `quantise` on the bits of the values: several times as fast, which shows in the time of a product.

import type { Format } from './format.js';
import { quantise, type RoundingCounts } from './quantise.js';
import type { InputRounding } from './round.js';
import { allocateWords, maxFiniteCode, type Words } from './words.js';

/** Leaves room in 31 bits for a carry, and below fp32's 23 for a half bit and a sticky bit. */
const SIG_FRACTION_BITS = 29;
const SIG_BITS = SIG_FRACTION_BITS + 1;

/**
 * For each sign and exponent field of binary64, four numbers that round a significand:
 * code = base + ((sig + nudge + (last kept bit & even)) >> shift)
 */
function buildRules(format: Format, rounding: InputRounding): Int32Array {
  const { fractionBits, minExp, maxExp } = format;
  const rules = new Int32Array(4 * 4096);
  for (let top = 0; top < 4096; top++) {
    const exp = (top & 0x7ff) - 1023;
    const wanted = SIG_FRACTION_BITS - fractionBits + Math.max(minExp - exp, 0);
    const shift = Math.min(wanted, SIG_BITS);
    const lostBits = 2 ** shift - 1;
    // Below half of the least subnormal, the nearest is zero.
    const toNearest = (rounding === 'rne' || rounding === 'rna') && wanted === shift;
    const toEven = toNearest && rounding === 'rne';
    const outward = rounding === (top >> 11 ? 'rd' : 'ru') ? lostBits : 0;
    const nudge = toNearest ? (lostBits >> 1) + Number(!toEven) : outward;
    const base = exp > maxExp ? maxFiniteCode(format) : Math.max(exp - minExp, 0) << fractionBits;
    rules.set([shift, nudge, Number(toEven), base], 4 * top);
  }
  return rules;
}

const knownRules = new Map<string, Int32Array>();

function rulesFor(format: Format, rounding: InputRounding): Int32Array {
  const key = `${format.name} ${rounding}`;
  const rules = knownRules.get(key) ?? buildRules(format, rounding);
  knownRules.set(key, rules);
  return rules;
}

/** Leaves out the values that are NaN or round beyond the range, and gives their places. */
function roundInRange(
  format: Format,
  rules: Int32Array,
  halves: Int32Array,
  words: Int32Array,
  counts: RoundingCounts,
): number[] {
  const maxCode = maxFiniteCode(format) | 0;
  const padBits = format.padBits | 0;
  const signBit = 1 << (format.width - 1);
  const length = halves.length >> 1;
  const leftOut: number[] = [];
  let rounded = 0;
  let zeroed = 0;
  for (let i = 0; i < length; i++) {
    const low = halves[i << 1];
    const high = halves[(i << 1) | 1];
    const rule = (high >>> 20) << 2;
    const shift = rules[rule];
    const leading = high & 0x7ff00000 ? 1 << SIG_FRACTION_BITS : 0;
    const sig = leading | ((high & 0xfffff) << 9) | (low >>> 23) | (low << 9 ? 1 : 0);
    const nudged = (sig + rules[rule | 1] + ((sig >> shift) & rules[rule | 2])) | 0;
    const code = (rules[rule | 3] + (nudged >> shift)) | 0;
    if (code >>> 0 > maxCode) {
      leftOut.push(i);
    } else if (sig << (32 - shift)) {
      rounded++;
      zeroed += (code - 1) >>> 31;
    }
    words[i] = (code << padBits) | ((high >> 31) & signBit);
  }
  counts.rounded += rounded;
  counts.zeroed += zeroed;
  return leftOut;
}

/** One kind of array for every format keeps the loop above on V8's fastest path. */
let space = new Int32Array(0);

/** Rounds each value once to `format`, and adds to `counts`. */
export function quantiseQuickly(
  format: Format,
  values: Float64Array,
  rounding: InputRounding,
  counts: RoundingCounts,
): Words {
  const { length } = values;
  counts.total += length;
  if (format.width === 64) return new BigUint64Array(values.slice().buffer);
  if (space.length < length) space = new Int32Array(length);
  const halves = new Int32Array(values.buffer, values.byteOffset, 2 * length);
  const leftOut = roundInRange(format, rulesFor(format, rounding), halves, space, counts);
  const words = allocateWords(format, length) as Uint32Array;
  words.set(space.subarray(0, length));
  // What rounded to -0 must not become the NaN.
  if (format.isFnuz) for (let i = 0; i < length; i++) if (words[i] === 0x80) words[i] = 0;
  const rest = quantise(
    format,
    leftOut.map((i) => values[i]),
    rounding,
  );
  for (const [index, i] of leftOut.entries()) words[i] = rest.words[index] as number;
  counts.rounded += rest.counts.rounded;
  counts.overflowed += rest.counts.overflowed;
  return words;
}
