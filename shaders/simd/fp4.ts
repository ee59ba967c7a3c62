// Step 2 of the fp4 unit: src/arithmetic/reference/fp4.ts. Each 16 products become one slot, and block.ts does the
// rest. Twice an e2m1 is an integer up to 12, so the sums are made in integer lanes, and count quarters.
import { upperHalf } from './lanes';
import { EXPONENTS, SLOT_BYTES, SUM_LENGTH, WORDS_BYTES, ZERO_EXP } from './layout';
import { decodeScales, firstScales, lastScales, scaleBytes, scaleExponents } from './scales';

/** The slots that k products take. */
// @inline
export function sumsIn(k: i32): i32 {
  return (k + SUM_LENGTH - 1) / SUM_LENGTH;
}

/** Twice the value of the e2m1 in each byte. */
// @inline
export function doubled(codes: v128): v128 {
  return i8x16.swizzle(i8x16(0, 1, 2, 3, 4, 6, 8, 12, 0, -1, -2, -3, -4, -6, -8, -12), codes);
}

/** 2^16 times the sum of the products of each word's four low nibbles. */
// @inline
function dotOfFour(a: v128, b: v128): v128 {
  const x = doubled(v128.and(a, i8x16.splat(15)));
  const y = doubled(v128.and(b, i8x16.splat(15)));
  const oddBytes = i16x8.splat(-256);
  return i32x4.add(
    i32x4.dot_i16x8_s(i16x8.shl(x, 8), i16x8.shl(y, 8)),
    i32x4.dot_i16x8_s(v128.and(x, oddBytes), v128.and(y, oddBytes)),
  );
}

// @inline
function dotOfEight(a: v128, b: v128): v128 {
  return i32x4.add(dotOfFour(a, b), dotOfFour(i32x4.shr_u(a, 4), i32x4.shr_u(b, 4)));
}

/** Sets the top bit of each nibble whose product is not zero. */
// @inline
function nonzeroProducts(a: v128, b: v128): v128 {
  const magnitudes = i8x16.splat(0x77);
  const x = i32x4.add(v128.and(a, magnitudes), magnitudes);
  return v128.andnot(v128.and(x, i32x4.add(v128.and(b, magnitudes), magnitudes)), magnitudes);
}

/** Fills one half of a slot. Each lane has its 16 elements as the nibbles of two words, and its scale as a byte. */
// @inline
export function sumSixteen(
  a0: v128,
  a1: v128,
  bytesA: v128,
  b0: v128,
  b1: v128,
  bytesB: v128,
  slot: usize,
  half: usize,
): void {
  const sums = i32x4.add(dotOfEight(a0, b0), dotOfEight(a1, b1));
  const scalesA = decodeScales(bytesA);
  const scalesB = decodeScales(bytesB);
  const unit = f64x2.splat(0.25 / 65536);
  const first = f64x2.mul(f64x2.mul(firstScales(scalesA), firstScales(scalesB)), unit);
  const last = f64x2.mul(f64x2.mul(lastScales(scalesA), lastScales(scalesB)), unit);
  v128.store(slot + 32 * half, f64x2.mul(f64x2.convert_low_i32x4_s(sums), first));
  v128.store(slot + 32 * half, f64x2.mul(f64x2.convert_low_i32x4_s(upperHalf(sums)), last), 16);
  // 3. A sum that cancels to zero still competes for the top exponent.
  const hasNoProduct = i32x4.eq(v128.or(nonzeroProducts(a0, b0), nonzeroProducts(a1, b1)), i32x4.splat(0));
  const exps = v128.bitselect(
    i32x4.splat(ZERO_EXP),
    i32x4.add(scaleExponents(bytesA), scaleExponents(bytesB)),
    hasNoProduct,
  );
  v128.store64_lane(slot + EXPONENTS + 8 * half, i16x8.narrow_i32x4_s(exps, exps), 0);
}

/** The elements of up to 8 words, a strip apart, as the nibbles of one. */
// @inline
function nibblesOf(words: usize, count: i32): v128 {
  let nibbles = i32x4.splat(0);
  for (let i = min(count, 8) - 1; i >= 0; i--)
    nibbles = v128.or(i32x4.shl(nibbles, 4), v128.and(v128.load(words + i * WORDS_BYTES), i32x4.splat(15)));
  return nibbles;
}

/** From `count` strips of scaled words of a and of b. Each 16 have the scale of their first. */
export function sumWords(wordsA: usize, wordsB: usize, count: i32, slots: usize): void {
  for (let i = 0; i < 2 * sumsIn(count); i++) {
    const first = SUM_LENGTH * (i >> 1);
    const a = wordsA + first * WORDS_BYTES + 16 * (i & 1);
    const b = wordsB + first * WORDS_BYTES + 16 * (i & 1);
    sumSixteen(
      nibblesOf(a, count - first),
      nibblesOf(a + 8 * WORDS_BYTES, count - first - 8),
      scaleBytes(v128.load(a)),
      nibblesOf(b, count - first),
      nibblesOf(b + 8 * WORDS_BYTES, count - first - 8),
      scaleBytes(v128.load(b)),
      slots + (i >> 1) * SLOT_BYTES,
      i & 1,
    );
  }
}
