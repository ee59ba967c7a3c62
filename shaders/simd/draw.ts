// Draws a strip of samples, as products and c, from the words of random.ts. src/data/sampling/draw.ts is the
// definition. This is the general path; draw-quick.ts is a shortcut for the usual bounds, and edges.ts has `edges`.
import { decode, finishOperands, multiply } from './codec';
import { drawPlainC, drawQuickProducts, flushesDraws, hasPlainC, hasQuickProducts } from './draw-quick';
import { drawScaledChunk } from './draw-scaled';
import { drawEdgeC, drawEdgeOperands, planEdges } from './edges';
import { powerOfTwo, upperHalf } from './lanes';
import {
  BITS,
  Format,
  formatA,
  formatB,
  formatOut,
  Model,
  NORMAL,
  RNE,
  Sampling,
  Scale,
  SLOT_BYTES,
  WORDS_BYTES,
} from './layout';
import { invertNormal } from './normal';
import { CHUNK_LENGTH, nextWords, openStream } from './random';
import { roundUnbounded } from './round';
import { isScaled } from './scales';

const WORDS = memory.data((1 + 3 * CHUNK_LENGTH) * WORDS_BYTES, 16);
const OPERANDS_B = memory.data(CHUNK_LENGTH * SLOT_BYTES, 16);
/** The stream alternates a and b, so one operand's strips of words are this far apart. */
const OPERAND_STRIDE = 2 * WORDS_BYTES;

/** Replaces signed words by their magnitudes, scaled by a bound's significand, with the sign in bit 0. */
function scaleWords(scale: Scale, words: usize, count: i32): void {
  const sig = i32x4.splat(scale.sig);
  const signMask = i32x4.splat(i32(scale.sig !== 0));
  let i = 0;
  do {
    const at = words + (i >> 1) * OPERAND_STRIDE + 16 * (i & 1);
    const word = v128.xor(i32x4.shl(v128.load(at), 1), i32x4.shr_s(v128.load(at), 31));
    const high = v128.shuffle<u32>(
      i64x2.extmul_low_i32x4_u(word, sig),
      i64x2.extmul_high_i32x4_u(word, sig),
      1,
      3,
      5,
      7,
    );
    v128.store(at, v128.or(i32x4.shl(high, 1), v128.and(word, signMask)));
    i++;
  } while (i < 2 * count);
}

/** ±((word >> dropBits) | 1) · 2^exp, rounded to `format`, into the values of slots. */
function roundWords(format: Format, scale: Scale, words: usize, count: i32, slots: usize): void {
  const factor = f64x2.splat(powerOfTwo(scale.exp));
  const minNormal = f64x2.splat(powerOfTwo(format.minExp));
  const spacing = f64x2.splat(powerOfTwo(-format.fractionBits));
  let i = 0;
  do {
    const word = v128.load(words + (i >> 1) * OPERAND_STRIDE + 16 * (i & 1));
    const negative = i32x4.shr_s(i32x4.shl(word, 31), 31);
    const magnitude = v128.or(i32x4.shr_u(word, scale.dropBits), i32x4.splat(1));
    const signed = i32x4.sub(v128.xor(magnitude, negative), negative);
    const to = slots + (i >> 1) * SLOT_BYTES + 32 * (i & 1);
    v128.store(
      to,
      roundUnbounded(f64x2.mul(f64x2.convert_low_i32x4_s(signed), factor), minNormal, spacing, RNE),
    );
    v128.store(
      to,
      roundUnbounded(
        f64x2.mul(f64x2.convert_low_i32x4_s(upperHalf(signed)), factor),
        minNormal,
        spacing,
        RNE,
      ),
      16,
    );
    i++;
  } while (i < 2 * count);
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
      const at = words + (i >> 1) * OPERAND_STRIDE + 16 * (i & 1);
      v128.store(at, i32x4.shr_u(v128.load(at), 32 - format.width));
    }
    decode(format, words, OPERAND_STRIDE, count, slots);
    return;
  }
  if (sampling.distribution === NORMAL) invertNormal(sampling.table, words, OPERAND_STRIDE, count);
  else scaleWords(scale, words, count);
  roundWords(format, scale, words, count, slots);
}

/** Draws the 8 samples from `indexLow`: the slots of k products, and a strip of sums for c. */
export function drawStrip(
  sampling: Sampling,
  indexLow: u32,
  indexHigh: u32,
  model: Model,
  terms: usize,
  c: usize,
): void {
  const distribution = sampling.distribution;
  const isEdges = distribution > BITS;
  if (isEdges) {
    openStream(sampling, indexLow, indexHigh, 0, 1);
    nextWords(7, WORDS);
    planEdges(sampling, WORDS);
    drawEdgeC(WORDS + 5 * WORDS_BYTES, WORDS);
    decode(formatOut, WORDS, 0, 1, c);
  }
  for (let first = 0; first < sampling.k; first += CHUNK_LENGTH) {
    const count = min(sampling.k - first, CHUNK_LENGTH);
    const slots = terms + first * SLOT_BYTES;
    openStream(sampling, indexLow, indexHigh, first / CHUNK_LENGTH, 0);
    if (first === 0 && !isEdges) {
      nextWords(1, WORDS);
      if (hasPlainC(sampling)) drawPlainC(sampling.c, WORDS, c);
      else drawValues(sampling, formatOut, sampling.c, WORDS, 1, c);
    }
    if (isScaled(formatA)) {
      drawScaledChunk(sampling, model, first, count, terms);
      continue;
    }
    if (hasQuickProducts(sampling) && !flushesDraws(sampling, model)) {
      drawQuickProducts(sampling, model.widensInputs !== 0, count, slots);
      continue;
    }
    nextWords((isEdges ? 3 : 2) * count, WORDS);
    if (isEdges) {
      drawEdgeOperands(WORDS, first, count);
      decode(formatA, WORDS, 3 * WORDS_BYTES, count, slots);
      decode(formatB, WORDS + WORDS_BYTES, 3 * WORDS_BYTES, count, OPERANDS_B);
    } else {
      drawValues(sampling, formatA, sampling.a, WORDS, count, slots);
      drawValues(sampling, formatB, sampling.b, WORDS + WORDS_BYTES, count, OPERANDS_B);
    }
    finishOperands(model, formatA, slots, count);
    finishOperands(model, formatB, OPERANDS_B, count);
    multiply(slots, OPERANDS_B, count);
  }
}
