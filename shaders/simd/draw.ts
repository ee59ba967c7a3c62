// Draws a strip of samples as products and c. src/sampling/draw.ts is the definition.
import { decode, finishOperands, multiply } from './codec';
import { drawEdgeC, drawEdgeOperands, planEdges } from './edges';
import { powerOfTwo, upperHalf } from './lanes';
import {
  BITS,
  EXPONENTS,
  Format,
  formatA,
  formatB,
  formatOut,
  NORMAL,
  RNE,
  Sampling,
  Scale,
  SLOT_BYTES,
  UNIFORM,
  WORDS_BYTES,
} from './layout';
import { fillStream } from './random';
import { roundUnbounded } from './round';

const CHUNK_LENGTH = 64;
const WORDS = memory.data((1 + 3 * CHUNK_LENGTH) * WORDS_BYTES, 16);
const OPERANDS_B = memory.data(CHUNK_LENGTH * SLOT_BYTES, 16);
/** The stream has an a, then a b. */
const PAIR_BYTES = 2 * WORDS_BYTES;
const POWER_OF_TWO_BOUND: u32 = 0x80000000;

/** Scales words by a bound's significand, in place. Bit 0 stays the sign. */
function scaleWords(scale: Scale, words: usize, count: i32): void {
  if (scale.sig === POWER_OF_TWO_BOUND) return;
  const sig = i32x4.splat(scale.sig);
  const signMask = i32x4.splat(i32(scale.sig !== 0));
  for (let i = 0; i < 2 * count; i++) {
    const at = words + (i >> 1) * PAIR_BYTES + 16 * (i & 1);
    const word = v128.load(at);
    const high = v128.shuffle<u32>(
      i64x2.extmul_low_i32x4_u(word, sig),
      i64x2.extmul_high_i32x4_u(word, sig),
      1,
      3,
      5,
      7,
    );
    v128.store(at, v128.or(i32x4.shl(high, 1), v128.and(word, signMask)));
  }
}

/** Replaces words by normal magnitudes, doubled so that bit 0 stays the sign. */
function invertNormal(table: usize, words: usize, count: i32): void {
  for (let i = 0; i < 8 * count; i++) {
    const at = words + (i >> 3) * PAIR_BYTES + 4 * (i & 7);
    const word = load<u32>(at);
    const zeros = clz(word | 1);
    const aligned = (word | 1) << zeros;
    const entry = table + 4 * ((31 - zeros) * 64 + ((aligned >> 25) & 63));
    const drop = load<u32>(entry) - load<u32>(entry, 4);
    const magnitude = load<u32>(entry) - u32((u64(drop) * u64(aligned & 0x1ffffff)) >> 25);
    store<u32>(at, (magnitude << 1) | (word & 1));
  }
}

/** ±((word >> dropBits) | 1) · 2^exp, rounded to `format`, into the values of slots. */
function roundWords(format: Format, scale: Scale, words: usize, count: i32, slots: usize): void {
  const factor = f64x2.splat(powerOfTwo(scale.exp));
  const floor = f64x2.splat(powerOfTwo(format.minExp));
  const spacing = f64x2.splat(powerOfTwo(-format.fractionBits));
  for (let i = 0; i < 2 * count; i++) {
    const word = v128.load(words + (i >> 1) * PAIR_BYTES + 16 * (i & 1));
    const negative = i32x4.shr_s(i32x4.shl(word, 31), 31);
    const magnitude = v128.or(i32x4.shr_u(word, scale.dropBits), i32x4.splat(1));
    const signed = i32x4.sub(v128.xor(magnitude, negative), negative);
    const to = slots + (i >> 1) * SLOT_BYTES + 32 * (i & 1);
    v128.store(to, roundUnbounded(f64x2.mul(f64x2.convert_low_i32x4_s(signed), factor), floor, spacing, RNE));
    v128.store(
      to,
      roundUnbounded(f64x2.mul(f64x2.convert_low_i32x4_s(upperHalf(signed)), factor), floor, spacing, RNE),
      16,
    );
  }
}

function drawValues(
  sampling: Sampling,
  format: Format,
  scale: Scale,
  words: usize,
  count: i32,
  slots: usize,
): void {
  if (sampling.distribution === BITS) {
    for (let i = 0; i < 2 * count; i++) {
      const at = words + (i >> 1) * PAIR_BYTES + 16 * (i & 1);
      v128.store(at, i32x4.shr_u(v128.load(at), 32 - format.width));
    }
    decode(format, words, PAIR_BYTES, count, slots);
    return;
  }
  if (sampling.distribution === NORMAL) invertNormal(sampling.table, words, count);
  else scaleWords(scale, words, count);
  roundWords(format, scale, words, count, slots);
}

/** The least normal number in units of 2^scale.exp, kept within what an f32 can hold. */
function unscaledFloor(format: Format, scale: Scale): v128 {
  return i32x4.splat((127 + min(max(format.minExp - scale.exp, 0), 40)) << 23);
}

// @inline
function binadeOf(magnitude: v128, floor: v128): v128 {
  return i32x4.max_s(v128.and(magnitude, i32x4.splat(0x7f800000)), floor);
}

/** Adding and removing a large power of two rounds to nearest even. */
// @inline
function roundedMagnitude(word: v128, floor: v128, toMagic: v128): v128 {
  const magnitude = f32x4.convert_i32x4_s(v128.or(i32x4.shr_u(word, 8), i32x4.splat(1)));
  const magic = i32x4.add(binadeOf(magnitude, floor), toMagic);
  return f32x4.sub(f32x4.add(magnitude, magic), magic);
}

/** Stores 4 products, and gives their biased exponents; those of zeros are very negative. */
// @inline
function storeProducts(
  words: usize,
  floorA: v128,
  floorB: v128,
  magicA: v128,
  magicB: v128,
  factor: v128,
  to: usize,
): v128 {
  const wordA = v128.load(words);
  const wordB = v128.load(words, WORDS_BYTES);
  const a = roundedMagnitude(wordA, floorA, magicA);
  const b = roundedMagnitude(wordB, floorB, magicB);
  const magnitude = f32x4.mul(a, b);
  const product = v128.or(magnitude, i32x4.shl(v128.xor(wordA, wordB), 31));
  v128.store(to, f64x2.mul(f64x2.promote_low_f32x4(product), factor));
  v128.store(to, f64x2.mul(f64x2.promote_low_f32x4(upperHalf(product)), factor), 16);
  const exps = i32x4.shr_u(i32x4.add(binadeOf(a, floorA), binadeOf(b, floorB)), 23);
  return v128.or(exps, v128.and(i32x4.sub(magnitude, i32x4.splat(1)), i32x4.splat(0x80000000)));
}

/** The hot path. Unscaled 24-bit draws and their products are exact in f32 and never subnormal there. */
function drawUniformProducts(sampling: Sampling, words: usize, count: i32, terms: usize): void {
  scaleWords(sampling.a, words, count);
  scaleWords(sampling.b, words + WORDS_BYTES, count);
  const floorA = unscaledFloor(formatA, sampling.a);
  const floorB = unscaledFloor(formatB, sampling.b);
  const magicA = i32x4.splat((23 - formatA.fractionBits) << 23);
  const magicB = i32x4.splat((23 - formatB.fractionBits) << 23);
  const exp = sampling.a.exp + sampling.b.exp;
  const factor = f64x2.splat(powerOfTwo(exp));
  const rebias = i16x8.splat(i16(exp - 254));
  let to = terms;
  for (let at = words, end = words + count * PAIR_BYTES; at < end; at += PAIR_BYTES, to += SLOT_BYTES) {
    const low = storeProducts(at, floorA, floorB, magicA, magicB, factor, to);
    const high = storeProducts(at + 16, floorA, floorB, magicA, magicB, factor, to + 32);
    v128.store(to, i16x8.add_sat_s(i16x8.narrow_i32x4_s(low, high), rebias), EXPONENTS);
  }
}

/** Draws the 8 samples from `indexLow`: k slots of products, and a strip of sums for c. */
export function drawStrip(
  sampling: Sampling,
  indexLow: u32,
  indexHigh: u32,
  flushes: bool,
  terms: usize,
  c: usize,
): void {
  const distribution = sampling.distribution;
  const isEdges = distribution > BITS;
  if (isEdges) {
    fillStream(sampling, indexLow, indexHigh, 0, 1, 7, WORDS);
    planEdges(sampling, WORDS);
    drawEdgeC(WORDS + 5 * WORDS_BYTES, WORDS);
    decode(formatOut, WORDS, 0, 1, c);
  }
  for (let first = 0; first < sampling.k; first += CHUNK_LENGTH) {
    const count = min(sampling.k - first, CHUNK_LENGTH);
    const slots = terms + first * SLOT_BYTES;
    const cWords = i32(first === 0 && !isEdges);
    const words = WORDS + cWords * WORDS_BYTES;
    fillStream(
      sampling,
      indexLow,
      indexHigh,
      first / CHUNK_LENGTH,
      0,
      cWords + (isEdges ? 3 : 2) * count,
      WORDS,
    );
    if (cWords) drawValues(sampling, formatOut, sampling.c, WORDS, 1, c);
    if (distribution === UNIFORM && formatA.fractionBits <= 10 && !flushes) {
      drawUniformProducts(sampling, words, count, slots);
      continue;
    }
    if (isEdges) {
      drawEdgeOperands(words, first, count);
      decode(formatA, words, 3 * WORDS_BYTES, count, slots);
      decode(formatB, words + WORDS_BYTES, 3 * WORDS_BYTES, count, OPERANDS_B);
    } else {
      drawValues(sampling, formatA, sampling.a, words, count, slots);
      drawValues(sampling, formatB, sampling.b, words + WORDS_BYTES, count, OPERANDS_B);
    }
    finishOperands(formatA, flushes, slots, count);
    finishOperands(formatB, flushes, OPERANDS_B, count);
    multiply(slots, OPERANDS_B, count);
  }
}
