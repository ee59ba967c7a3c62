// The entries for numbers to words and back. host/engines/wasm/conversions.ts calls them.
//
// All go by way of f32, which holds every format but fp64. Counts are multiples of 4: the host pads with zeros.
import { Format, isFnuz } from './layout';
import { listLeftOut, writeCounts } from './rounding-report';

export { addLines, addMagnitudes } from './line-sums';
export { doublesToOddFloats, roundDoublesToFp32 } from './narrow';
export { transpose } from './transpose';

const MAGNITUDE = 0x7fffffff;
const INFINITY = 0x7f800000;
const MIN_EXP = -126;

/** The f32 that is 2^exp, as bits. */
function powerBits(exp: i32): i32 {
  return (exp + 127) << 23;
}

// @inline
function loadFour(at: usize, bytes: i32): v128 {
  if (bytes === 4) return v128.load(at);
  return bytes === 2 ? v128.load16x4_u(at) : i32x4.extend_low_i16x8_u(v128.load8x8_u(at));
}

// @inline
function storeFour(at: usize, words: v128, bytes: i32): void {
  const halves = i16x8.narrow_i32x4_u(words, words);
  if (bytes === 4) v128.store(at, words);
  else if (bytes === 2) v128.store64_lane(at, halves, 0);
  else v128.store32_lane(at, i8x16.narrow_i16x8_u(halves, halves), 0);
}

/** For formats of 16 bits or fewer. */
export function holdsNaN(format: Format, words: usize, count: i32): bool {
  const isWide = format.width > 8;
  const codes = (1 << (format.width - 1)) - 1;
  const codeMask = isWide ? i16x8.splat(i16(codes)) : i8x16.splat(i8(codes));
  const infCode = isWide ? i16x8.splat(i16(format.infCode)) : i8x16.splat(i8(format.infCode));
  const end = words + (isWide ? 2 * count : count);
  let found = i32x4.splat(0);
  do {
    const code = v128.and(v128.load(words), codeMask);
    found = v128.or(found, isWide ? i16x8.gt_s(code, infCode) : i8x16.gt_s(code, infCode));
    words += 16;
  } while (words < end);
  return v128.any_true(found);
}

/** The values of words. */
export function wordsToFloats(format: Format, words: usize, count: i32, floats: usize): void {
  const bytes = (format.width + 7) >> 3;
  const toTop = 32 - format.width;
  const end = floats + 4 * count;
  if (format.minExp === MIN_EXP) {
    const unpadded = i32x4.splat(-1 << format.padBits);
    do {
      v128.store(floats, v128.and(i32x4.shl(loadFour(words, bytes), toTop), unpadded));
      words += 4 * bytes;
      floats += 16;
    } while (floats < end);
    return;
  }
  const shift = 23 - format.fractionBits;
  const codeMask = i32x4.splat((1 << (format.width - 1)) - 1);
  const leastNormalCode = i32x4.splat(1 << format.fractionBits);
  const minNormal = i32x4.splat(powerBits(format.minExp));
  const rebias = i32x4.splat(powerBits(format.minExp - 1));
  const maxCode = i32x4.splat(format.maxCode);
  const infCode = i32x4.splat(format.infCode);
  const fnuzNaN = i32x4.splat(isFnuz(format) ? 0x80 : -1);
  do {
    const word = loadFour(words, bytes);
    const code = v128.and(word, codeMask);
    const bits = i32x4.shl(code, shift);
    const subnormal = f32x4.sub(i32x4.add(bits, minNormal), minNormal);
    const finite = v128.bitselect(subnormal, i32x4.add(bits, rebias), i32x4.lt_s(code, leastNormalCode));
    const special = v128.or(i32x4.splat(INFINITY), i32x4.ne(code, infCode));
    const signOrNaN = v128.or(i32x4.shl(v128.xor(word, code), toTop), i32x4.eq(word, fnuzNaN));
    v128.store(floats, v128.or(v128.bitselect(special, finite, i32x4.gt_s(code, maxCode)), signOrNaN));
    words += 4 * bytes;
    floats += 16;
  } while (floats < end);
}

/**
 * code = (fixed + nudge + (last kept bit & even)) >> shift, where `fixed` is the code with 23 bits of fraction.
 * Values that are NaN or round beyond the range are left out.
 */
// @inline
function roundAs(
  bytes: i32,
  fractionBits: i32,
  padBits: i32,
  hasOwnSubnormals: bool,
  format: Format,
  positiveNudge: i32,
  negativeNudge: i32,
  toEven: i32,
  floats: usize,
  count: i32,
  words: usize,
  report: usize,
): void {
  const shift = 23 - fractionBits;
  const magnitudeMask = i32x4.splat(MAGNITUDE);
  const minNormal = i32x4.splat(powerBits(format.minExp));
  const toFixed = i32x4.splat(powerBits(23 - format.minExp));
  const integers = i32x4.splat(powerBits(23));
  const nudge = i32x4.splat(positiveNudge);
  const nudgeFlip = i32x4.splat(positiveNudge ^ negativeNudge);
  const even = i32x4.splat(toEven);
  const lostMask = i32x4.splat((1 << shift) - 1);
  const maxCode = i32x4.splat(format.maxCode);
  const signBit = i32x4.splat(1 << (format.width - 1));
  const zero = i32x4.splat(0);
  let unrounded = zero;
  let zeroed = zero;
  let leftOut = 0;
  let i = 0;
  do {
    const value = v128.load(floats + 4 * i);
    let fixed = v128.and(value, magnitudeMask);
    if (hasOwnSubnormals) {
      const low = i32x4.min_s(fixed, minNormal);
      const scaled = f32x4.mul(low, toFixed);
      const whole = f32x4.trunc(scaled);
      const sticky = i32x4.shr_u(f32x4.ne(whole, scaled), 31);
      fixed = i32x4.add(
        i32x4.sub(fixed, low),
        v128.or(i32x4.sub(f32x4.add(whole, integers), integers), sticky),
      );
    }
    const isNegative = i32x4.shr_s(value, 31);
    const push = i32x4.add(
      v128.xor(nudge, v128.and(isNegative, nudgeFlip)),
      v128.and(i32x4.shr_u(fixed, shift), even),
    );
    const code = i32x4.shr_u(i32x4.add(fixed, push), shift);
    const isExact = i32x4.eq(v128.and(fixed, lostMask), zero);
    const isBeyond = i32x4.gt_s(code, maxCode);
    unrounded = i32x4.sub(unrounded, v128.or(isExact, isBeyond));
    zeroed = i32x4.sub(zeroed, v128.andnot(i32x4.eq(code, zero), isExact));
    storeFour(words + bytes * i, v128.or(i32x4.shl(code, padBits), v128.and(isNegative, signBit)), bytes);
    leftOut = listLeftOut(report, leftOut, i, isBeyond);
    i += 4;
  } while (i < count);
  writeCounts(report, count, unrounded, zeroed, leftOut);
}

function clearNegativeZeros(bytes: usize, count: i32): void {
  for (let at = bytes; at < bytes + count; at += 4) {
    const four = v128.load32_zero(at);
    v128.store32_lane(at, v128.andnot(four, i8x16.eq(four, i8x16.splat(-128))), 0);
  }
}

/** Each size of word gets a loop with no branch, and bf16 and fp16 their shifts as constants. */
export function roundFloats(
  format: Format,
  plus: i32,
  minus: i32,
  toEven: i32,
  from: usize,
  count: i32,
  to: usize,
  report: usize,
): void {
  const bytes = (format.width + 7) >> 3;
  const bits = format.fractionBits;
  if (bytes === 1) roundAs(1, bits, 0, true, format, plus, minus, toEven, from, count, to, report);
  else if (bytes === 4)
    roundAs(4, bits, format.padBits, false, format, plus, minus, toEven, from, count, to, report);
  else if (bits === 7) roundAs(2, 7, 0, false, format, plus, minus, toEven, from, count, to, report);
  else roundAs(2, 10, 0, true, format, plus, minus, toEven, from, count, to, report);
  if (isFnuz(format)) clearNegativeZeros(to, count);
}
