// The hot path of a sweep: uniform draws under bounds that are powers of two, from the generator straight to products.
// A draw is an odd 24-bit integer times 2^scale.exp, and unscaled means without that power. Unscaled, a draw and a
// product of two rounded ones are exact in f32, and never subnormal there. Draws are plain if the format's subnormals
// never round them, which makes rounding cheaper still.
import { leastExponent } from './codec';
import { powerOfTwo, storeScaled, upperHalf } from './lanes';
import {
  EXPONENTS,
  FLOAT_SLOT_BYTES,
  Format,
  formatA,
  formatB,
  formatOut,
  isFnuz,
  Model,
  Sampling,
  Scale,
  SLOT_BYTES,
  UNIFORM,
} from './layout';
import { next0, next1, next2, next3, STATE, wordOf } from './random';

const POWER_OF_TWO_BOUND: u32 = 0x80000000;

export function hasQuickProducts(sampling: Sampling): bool {
  const isNarrow = sampling.distribution === UNIFORM && formatA.fractionBits <= 10;
  return isNarrow && sampling.a.sig === POWER_OF_TWO_BOUND && sampling.b.sig === POWER_OF_TWO_BOUND;
}

/** Whether the model flushes its inputs, and a draw may be subnormal. */
export function flushesDraws(sampling: Sampling, model: Model): bool {
  const areNormal = sampling.a.exp >= formatA.minExp && sampling.b.exp >= formatB.minExp;
  return model.flushesInputs !== 0 && !(hasQuickProducts(sampling) && areNormal);
}

/** Whether the format's subnormals are fine enough for every draw. Then none rounds to zero. */
function neverUnderflows(format: Format, scale: Scale): bool {
  return scale.exp >= format.minExp - format.fractionBits;
}

/** Whether no draw rounds to zero, and the scaled products are normal in f32. */
export function hasPlainProducts(sampling: Sampling): bool {
  const exp = sampling.a.exp + sampling.b.exp;
  const fitsFloat = hasQuickProducts(sampling) && exp >= -126 && exp <= 127 - 48;
  return fitsFloat && neverUnderflows(formatA, sampling.a) && neverUnderflows(formatB, sampling.b);
}

export function hasPlainC(sampling: Sampling): bool {
  const isFp32 = sampling.distribution === UNIFORM && formatOut.width === 32;
  return isFp32 && sampling.c.sig === POWER_OF_TWO_BOUND && neverUnderflows(formatOut, sampling.c);
}

/** The conversion to f32 is the rounding. */
export function drawPlainC(scale: Scale, words: usize, c: usize): void {
  const factor = f64x2.splat(powerOfTwo(scale.exp));
  storeScaled(f32x4.convert_i32x4_s(v128.or(v128.load(words), i32x4.splat(1))), factor, c);
  storeScaled(f32x4.convert_i32x4_s(v128.or(v128.load(words, 16), i32x4.splat(1))), factor, c + 32);
}

/** 2^minExp in units of 2^scale.exp, kept within what an f32 can hold. */
// @inline
function unscaledPower(minExp: i32, scale: Scale): v128 {
  return i32x4.splat((127 + min(max(minExp - scale.exp, 0), 40)) << 23);
}

/** The 2^e of each value, but at least `minNormal`. */
// @inline
function binadeOf(values: v128, minNormal: v128): v128 {
  return i32x4.max_s(v128.and(values, i32x4.splat(0x7f800000)), minNormal);
}

/** What `roundedDraw` needs to know of a format. */
// @inline
function rounderOf(isPlain: bool, format: Format): v128 {
  const lostBits = 23 - format.fractionBits;
  return isPlain ? f32x4.splat(f32((1 << lostBits) + 1)) : i32x4.splat((lostBits << 23) | 0x400000);
}

/** Rounds to nearest even: by Veltkamp's split, or where subnormals may round, by adding and removing a large number. */
// @inline
function roundedDraw(isPlain: bool, word: v128, minNormal: v128, rounder: v128): v128 {
  const drawn = f32x4.convert_i32x4_s(v128.or(i32x4.shr_s(word, 7), i32x4.splat(1)));
  if (isPlain) {
    const spread = f32x4.mul(drawn, rounder);
    return f32x4.sub(spread, f32x4.sub(spread, drawn));
  }
  const large = i32x4.add(binadeOf(drawn, minNormal), rounder);
  return f32x4.sub(f32x4.add(drawn, large), large);
}

/**
 * Fills the 4 lanes at `half` of `count` slots. It steps the generator itself, so that no word passes through memory.
 * The three flags are constants after inlining: `isPlain` as in `hasPlainProducts`; `keepsFloats` for the float slots
 * of block-f32.ts; `widens` for a model that widens its inputs.
 */
// @inline
function drawProducts(
  isPlain: bool,
  keepsFloats: bool,
  widens: bool,
  sampling: Sampling,
  count: i32,
  slots: usize,
  half: usize,
): void {
  const minNormalA = unscaledPower(formatA.minExp, sampling.a);
  const minNormalB = unscaledPower(formatB.minExp, sampling.b);
  // A draw is rounded in its own format, and only then takes its exponent from the wider one.
  const minBinadeA = widens ? unscaledPower(leastExponent(formatA, true), sampling.a) : minNormalA;
  const minBinadeB = widens ? unscaledPower(leastExponent(formatB, true), sampling.b) : minNormalB;
  const rounderA = rounderOf(isPlain, formatA);
  const rounderB = rounderOf(isPlain, formatB);
  const exp = sampling.a.exp + sampling.b.exp;
  const factor = isPlain ? i32x4.splat((127 + exp) << 23) : f64x2.splat(powerOfTwo(exp));
  const rebias = i32x4.splat(exp - 254);
  const lostSign = i32x4.splat(isFnuz(formatA) ? 0 : 0x80000000);
  let s0 = v128.load(STATE + 16 * half);
  let s1 = v128.load(STATE + 16 * half, 32);
  let s2 = v128.load(STATE + 16 * half, 64);
  let s3 = v128.load(STATE + 16 * half, 96);
  const slotBytes = keepsFloats ? FLOAT_SLOT_BYTES : SLOT_BYTES;
  let at = slots + (keepsFloats ? 16 : 32) * half;
  const end = at + count * slotBytes;
  do {
    // Two steps of the generator: from s to t, and back into s.
    const wordA = wordOf(s0, s3);
    const t0 = next0(s0, s1, s3);
    const t1 = next1(s0, s1, s2);
    const t2 = next2(s0, s1, s2);
    const t3 = next3(s1, s3);
    const wordB = wordOf(t0, t3);
    s0 = next0(t0, t1, t3);
    s1 = next1(t0, t1, t2);
    s2 = next2(t0, t1, t2);
    s3 = next3(t1, t3);

    const a = roundedDraw(isPlain, wordA, minNormalA, rounderA);
    const b = roundedDraw(isPlain, wordB, minNormalB, rounderB);
    const product = f32x4.mul(a, b);
    let exps = i32x4.add(
      i32x4.shr_u(i32x4.add(binadeOf(a, minBinadeA), binadeOf(b, minBinadeB)), 23),
      rebias,
    );
    if (keepsFloats) {
      v128.store(at, product);
      const binades = f32x4.mul(binadeOf(a, minNormalA), binadeOf(b, minNormalB));
      v128.store(at, isPlain ? binades : v128.and(binades, f32x4.ne(product, f32x4.splat(0))), 32);
    } else if (isPlain) {
      const scaled = f32x4.mul(product, factor);
      v128.store(at, f64x2.promote_low_f32x4(scaled));
      v128.store(at, f64x2.promote_low_f32x4(upperHalf(scaled)), 16);
    } else {
      // A draw that rounded to zero lost its sign, as only a fnuz one should.
      // A zero product gets the least exponent, by saturation.
      storeScaled(v128.bitselect(v128.xor(wordA, wordB), product, lostSign), factor, at);
      exps = i32x4.add(exps, i32x4.shl(f32x4.eq(product, f32x4.splat(0)), 20));
    }
    if (!keepsFloats) v128.store64_lane(at + (EXPONENTS - 24 * half), i16x8.narrow_i32x4_s(exps, exps), 0);
    at += slotBytes;
  } while (at < end);
}

export function drawFloatProducts(sampling: Sampling, count: i32, slots: usize): void {
  const isPlain = hasPlainProducts(sampling);
  for (let half: usize = 0; half < 2; half++) {
    if (isPlain) drawProducts(true, true, false, sampling, count, slots, half);
    else drawProducts(false, true, false, sampling, count, slots, half);
  }
}

function drawPlainProducts(sampling: Sampling, count: i32, slots: usize): void {
  drawProducts(true, false, false, sampling, count, slots, 0);
  drawProducts(true, false, false, sampling, count, slots, 1);
}

/** For draws that are not plain. */
function drawTinyProducts(sampling: Sampling, count: i32, slots: usize): void {
  drawProducts(false, false, false, sampling, count, slots, 0);
  drawProducts(false, false, false, sampling, count, slots, 1);
}

function drawWidenedProducts(sampling: Sampling, count: i32, slots: usize): void {
  for (let half: usize = 0; half < 2; half++) drawProducts(false, false, true, sampling, count, slots, half);
}

/** Fills `count` slots from the open stream. */
export function drawQuickProducts(sampling: Sampling, widens: bool, count: i32, slots: usize): void {
  if (widens) drawWidenedProducts(sampling, count, slots);
  else if (hasPlainProducts(sampling)) drawPlainProducts(sampling, count, slots);
  else drawTinyProducts(sampling, count, slots);
}
