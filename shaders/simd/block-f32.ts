// A faster block.ts for the commonest sweep: GPU models with an early c, on uniform draws whose sums stay far from
// underflow and overflow. It works in f32, four lanes to a vector. A sum needs more than f32's 24 bits, so it is held
// exactly in two parts, high and low. Products are left unscaled (see draw-quick.ts), c is scaled to match, and the
// last block's result is scaled back.
import { drawTameFloats, hasTameBytes, tameProductExp } from './draw-codes';
import { drawFloatProducts, hasPlainC, hasQuickProducts } from './draw-quick';
import { lost } from './lanes';
import { BLOCK, FLOAT_SLOT_BYTES, formatA, isCdna, Model, RZ, Sampling, WORDS_BYTES } from './layout';
import { CHUNK_LENGTH, nextWords, openStream } from './random';
import { RELAXED, truncateInRange } from './relaxed';
import { isScaled } from './scales';

/** Of an unscaled sum. It is also the top exponent of a block of zeros. */
const LOWEST_EXP = -90;

/** How a block's aligned products are added, by the bits that their sum can need. */
enum Adder {
  /** Up to 23 bits: `low` takes them whole. */
  Short,
  /** Up to 31, with Relaxed SIMD: in i32 lanes. */
  Integer,
  /** Any: each goes to `high`, and what that loses to `low`. */
  Split,
}

/** The power of two that unscaled products count. */
// @inline
export function productExp(sampling: Sampling): i32 {
  return isScaled(formatA) ? tameProductExp() : sampling.a.exp + sampling.b.exp;
}

/**
 * Whether every model, on every sample that can be drawn, is within what `runFloatBlocks` computes. AMD's do not count,
 * since they can share these draws (float-slots.ts), but there must be another.
 */
export function fitsFloats(sampling: Sampling, models: usize, modelCount: i32): bool {
  const isQuick = isScaled(formatA) ? hasTameBytes(sampling) : hasQuickProducts(sampling);
  if (!isQuick || !hasPlainC(sampling) || sampling.k > CHUNK_LENGTH) return false;
  // Unscaled, a product is zero or in [1, 2^48], a sum is zero, about c, or at least 2^-31, and 65 terms add 7 bits.
  // With block scales a product can reach 2^78, but `exp` is then negative, so that only c can overflow.
  const exp = productExp(sampling);
  const cExp = sampling.c.exp - exp;
  const lowest = min(cExp, -31);
  const highest = max(48, 31 + cExp) + 7;
  let fits = lowest >= LOWEST_EXP && lowest + exp >= -126 && highest + max(exp, 0) <= 127;
  let isUsed = false;
  for (let m = 0; m < modelCount; m++) {
    const model = changetype<Model>(models + m * offsetof<Model>());
    if (isCdna(model)) continue;
    isUsed = true;
    const hasQuirks =
      model.normalises | model.addsCLate | model.flushesInputs | model.flushesOutputs | model.widensInputs;
    const cuts = model.kind === BLOCK && model.rounding === RZ && model.alignRounding === RZ;
    fits = fits && cuts && !hasQuirks && model.minExponent <= lowest + exp;
  }
  return fits && isUsed;
}

// @inline
function powersOfTwo(exp: i32): v128 {
  return i32x4.splat((127 + exp) << 23);
}

/** Draws the 8 samples from `indexLow`: k float slots, and a strip of words for c. */
export function drawFloatStrip(
  sampling: Sampling,
  indexLow: u32,
  indexHigh: u32,
  slots: usize,
  c: usize,
): void {
  openStream(sampling, indexLow, indexHigh, 0, 0);
  nextWords(1, c);
  const factor = powersOfTwo(sampling.c.exp - productExp(sampling));
  v128.store(c, f32x4.mul(f32x4.convert_i32x4_s(v128.or(v128.load(c), i32x4.splat(1))), factor));
  v128.store(c, f32x4.mul(f32x4.convert_i32x4_s(v128.or(v128.load(c, 16), i32x4.splat(1))), factor), 16);
  if (isScaled(formatA)) drawTameFloats(sampling.k, slots);
  else drawFloatProducts(sampling, sampling.k, slots);
}

/** 4. Align terms, to integers. */
// @inline
function align(terms: v128, scale: v128): v128 {
  return f32x4.trunc(f32x4.mul(terms, scale));
}

// @inline
function alignToInteger(terms: v128, scale: v128): v128 {
  return truncateInRange(f32x4.mul(terms, scale));
}

/** 6. Round high + low toward zero: to nearest, then one step back if that went outward. */
// @inline
function roundTowardZero(high: v128, low: v128, keptMask: v128): v128 {
  const nearest = f32x4.add(high, low);
  const wentOutward = f32x4.lt(f32x4.mul(lost(high, low, nearest), nearest), f32x4.splat(0));
  return v128.and(i32x4.add(nearest, wentOutward), keptMask);
}

/** The end of steps 5 and 6 in integers. c is added last, in two parts, since it may not fit beside the products. */
// @inline
function finishIntegers(products: v128, c: v128, keptMask: v128): v128 {
  const lowByte = i32x4.splat(255);
  const high = f32x4.convert_i32x4_s(i32x4.add(i32x4.shr_s(products, 8), i32x4.shr_s(c, 8)));
  const low = f32x4.convert_i32x4_s(i32x4.add(v128.and(products, lowByte), v128.and(c, lowByte)));
  return roundTowardZero(f32x4.mul(high, f32x4.splat(256)), low, keptMask);
}

/** `adder` is a constant after inlining. */
// @inline
function runBlocks(
  adder: Adder,
  model: Model,
  sampling: Sampling,
  slots: usize,
  strips: i32,
  c: usize,
  d: usize,
): void {
  const binade = i32x4.splat(0x7f800000);
  const toScale = i32x4.splat((254 + model.keptBits) << 23);
  const toReciprocal = i32x4.splat(254 << 23);
  const keptMask = i32x4.splat(-1 << max(23 - model.keptBits, 0));
  // 1.5 · 2^40: above any aligned sum, with an ulp so small that all that is lost adds up exactly.
  const start = f32x4.splat(1649267441664);
  const stripBytes: usize = sampling.k * FLOAT_SLOT_BYTES;
  const blockBytes: usize = model.blockSize * FLOAT_SLOT_BYTES;
  let offset: usize = 0;
  do {
    const length = min(blockBytes, stripBytes - offset);
    const source = offset === 0 ? c : d;
    const unscale = powersOfTwo(offset + length === stripBytes ? productExp(sampling) : 0);
    let strip = 0;
    do {
      const first = slots + strip * stripBytes + offset;
      const c0 = v128.load(source + strip * WORDS_BYTES);
      const c1 = v128.load(source + strip * WORDS_BYTES, 16);
      // 3. Find the top exponent.
      let top0 = i32x4.max_s(v128.and(c0, binade), powersOfTwo(LOWEST_EXP));
      let top1 = i32x4.max_s(v128.and(c1, binade), powersOfTwo(LOWEST_EXP));
      let at = first;
      do {
        top0 = i32x4.max_s(top0, v128.load(at, 32));
        top1 = i32x4.max_s(top1, v128.load(at, 48));
        at += FLOAT_SLOT_BYTES;
      } while (at < first + length);
      const scale0 = i32x4.sub(toScale, top0);
      const scale1 = i32x4.sub(toScale, top1);

      // 5. Add exactly.
      let rounded0: v128;
      let rounded1: v128;
      at = first;
      if (adder === Adder.Integer) {
        let total0 = i32x4.splat(0);
        let total1 = total0;
        do {
          total0 = i32x4.add(total0, alignToInteger(v128.load(at), scale0));
          total1 = i32x4.add(total1, alignToInteger(v128.load(at, 16), scale1));
          at += FLOAT_SLOT_BYTES;
        } while (at < first + length);
        rounded0 = finishIntegers(total0, alignToInteger(c0, scale0), keptMask);
        rounded1 = finishIntegers(total1, alignToInteger(c1, scale1), keptMask);
      } else {
        const isShort = adder === Adder.Short;
        let high0 = f32x4.add(start, align(c0, scale0));
        let high1 = f32x4.add(start, align(c1, scale1));
        let low0 = lost(start, align(c0, scale0), high0);
        let low1 = lost(start, align(c1, scale1), high1);
        do {
          const term0 = align(v128.load(at), scale0);
          const term1 = align(v128.load(at, 16), scale1);
          const next0 = isShort ? high0 : f32x4.add(high0, term0);
          const next1 = isShort ? high1 : f32x4.add(high1, term1);
          low0 = f32x4.add(low0, isShort ? term0 : lost(high0, term0, next0));
          low1 = f32x4.add(low1, isShort ? term1 : lost(high1, term1, next1));
          high0 = next0;
          high1 = next1;
          at += FLOAT_SLOT_BYTES;
        } while (at < first + length);
        rounded0 = roundTowardZero(f32x4.sub(high0, start), low0, keptMask);
        rounded1 = roundTowardZero(f32x4.sub(high1, start), low1, keptMask);
      }

      const sum0 = f32x4.mul(rounded0, i32x4.sub(toReciprocal, scale0));
      const sum1 = f32x4.mul(rounded1, i32x4.sub(toReciprocal, scale1));
      v128.store(d + strip * WORDS_BYTES, f32x4.mul(sum0, unscale));
      v128.store(d + strip * WORDS_BYTES, f32x4.mul(sum1, unscale), 16);
    } while (++strip < strips);
    offset += blockBytes;
  } while (offset < stripBytes);
}

export function adderOf(model: Model): Adder {
  // An aligned product is below 2^(F+2).
  const sumBits = model.keptBits + 2 + (32 - clz(model.blockSize - 1));
  if (RELAXED) return sumBits <= 31 ? Adder.Integer : Adder.Split;
  return sumBits <= 23 ? Adder.Short : Adder.Split;
}

/** From `strips` strips of slots and of c, to the words of d. */
export function runFloatBlocks(
  model: Model,
  sampling: Sampling,
  slots: usize,
  strips: i32,
  c: usize,
  d: usize,
): void {
  if (adderOf(model) === Adder.Split) runBlocks(Adder.Split, model, sampling, slots, strips, c, d);
  else if (RELAXED) runBlocks(Adder.Integer, model, sampling, slots, strips, c, d);
  else runBlocks(Adder.Short, model, sampling, slots, strips, c, d);
}
