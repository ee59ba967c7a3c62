// Normal draws: `normalMagnitude` of src/data/sampling/normal-table.ts, and `normalGroup` of scaled.ts beside it.
import { powerOfTwo, upperHalf } from './lanes';
import { Format, scaling, UE8M0, WORDS_BYTES } from './layout';
import { decodeScales, firstScales, lastScales, scaledWords } from './scales';

const NORMAL_POINT = 28;

// @inline
export function normalMagnitude(table: usize, word: u32): u32 {
  const zeros = clz(word | 1);
  const aligned = (word | 1) << zeros;
  const entry = table + 4 * ((31 - zeros) * 64 + ((aligned >> 25) & 63));
  const drop = load<u32>(entry) - load<u32>(entry, 4);
  return load<u32>(entry) - u32((u64(drop) * u64(aligned & 0x1ffffff)) >> 25);
}

/** Replaces `count` strips of words, `stride` bytes apart, by normal magnitudes, doubled so that bit 0 stays the sign. */
export function invertNormal(table: usize, words: usize, stride: usize, count: i32): void {
  for (let i = 0; i < 8 * count; i++) {
    const at = words + (i >> 3) * stride + 4 * (i & 7);
    const word = load<u32>(at);
    store<u32>(at, (normalMagnitude(table, word) << 1) | (word & 1));
  }
}

// @inline
function magnitudesOf(inverted: v128): v128 {
  return v128.or(i32x4.shr_u(inverted, 1), i32x4.splat(1));
}

// @inline
function upperWords(first: v128, last: v128): v128 {
  return v128.shuffle<u32>(first, last, 1, 3, 5, 7);
}

/** The codes nearest to four magnitudes, with no overflow. Adding a large number leaves the steps in the lower word. */
// @inline
function nearestCodes(first: v128, last: v128, minExp: i32, fractionBits: i32): v128 {
  const leastField = i32x4.splat(1023 + minExp);
  const fields = i32x4.max_s(i32x4.shr_u(upperWords(first, last), 20), leastField);
  const large = i32x4.shl(i32x4.add(fields, i32x4.splat(52 - fractionBits)), 20);
  const steps = v128.shuffle<u32>(
    f64x2.add(first, firstScales(large)),
    f64x2.add(last, lastScales(large)),
    0,
    2,
    4,
    6,
  );
  return i32x4.add(i32x4.shl(i32x4.sub(fields, leastField), fractionBits), steps);
}

/** `scaleFor` of quantise-groups.ts. No draw is near the ends of either kind of scale. Only e2m1 has ue4m3. */
// @inline
function scalesFor(format: Format, largest: v128): v128 {
  const first = f64x2.convert_low_i32x4_s(largest);
  const last = f64x2.convert_low_i32x4_s(upperHalf(largest));
  if (scaling.name === UE8M0)
    return i32x4.sub(
      i32x4.shr_u(upperWords(first, last), 20),
      i32x4.splat(1023 - 127 + NORMAL_POINT + format.maxExp),
    );
  const most = f64x2.splat(6 * powerOfTwo(NORMAL_POINT));
  return nearestCodes(f64x2.div(first, most), f64x2.div(last, most), -6, 3);
}

/** Replaces a group's strips of random words by scaled words. */
export function quantiseNormal(format: Format, table: usize, words: usize): void {
  invertNormal(table, words, WORDS_BYTES, scaling.group);
  const end = words + scaling.group * WORDS_BYTES;
  const minExp = format.minExp;
  const fractionBits = format.fractionBits;
  const maxCode = i32x4.splat(format.maxCode);
  const signBit = i32x4.splat(1 << (format.width - 1));
  for (let half = words; half < words + WORDS_BYTES; half += 16) {
    let largest = i32x4.splat(0);
    for (let at = half; at < end; at += WORDS_BYTES) largest = i32x4.max_u(largest, v128.load(at));
    const bytes = scalesFor(format, magnitudesOf(largest));
    const scales = decodeScales(bytes);
    const isZero = i32x4.eq(scales, i32x4.splat(0));
    const firstDivisors = f64x2.mul(firstScales(scales), f64x2.splat(powerOfTwo(NORMAL_POINT)));
    const lastDivisors = f64x2.mul(lastScales(scales), f64x2.splat(powerOfTwo(NORMAL_POINT)));
    let at = half;
    do {
      const magnitudes = magnitudesOf(v128.load(at));
      const first = f64x2.div(f64x2.convert_low_i32x4_s(magnitudes), firstDivisors);
      const last = f64x2.div(f64x2.convert_low_i32x4_s(upperHalf(magnitudes)), lastDivisors);
      const codes = i32x4.min_s(nearestCodes(first, last, minExp, fractionBits), maxCode);
      const signs = v128.and(i32x4.shr_s(i32x4.shl(v128.load(at), 31), 31), signBit);
      v128.store(at, scaledWords(v128.andnot(v128.or(codes, signs), isZero), bytes));
      at += WORDS_BYTES;
    } while (at < end);
  }
}
