// Draws 8 fp64 samples as rows: a and b are 8×k, and c is 8 values. src/data/sampling/draw.ts is the definition.
import { planEdges } from './edges';
import { drawEdgeC64, drawEdgeOperands64 } from './edges64';
import { powerOfTwo } from './lanes';
import { BITS, LANES, NORMAL, Sampling, Scale, UNIFORM, WORDS_BYTES } from './layout';
import { normalMagnitude } from './normal';
import { CHUNK_LENGTH, nextWords, openStream } from './random';
import { boundA, boundB, boundC, nextFractions, sampleBytes, stretch } from './twister';

const WORDS = memory.data(4 * CHUNK_LENGTH * WORDS_BYTES, 16);

/** sig · 2^exp to nearest even, for sig from 1 to below 2^63. */
// @inline
function roundScaled(sig: u64, exp: i32): f64 {
  // No result is subnormal, so the conversion is the only rounding.
  if (exp >= -1022) return f64(i64(sig)) * powerOfTwo(exp);
  const lost = max(11 - i32(clz(sig)), -1074 - exp);
  if (lost >= 64) return 0;
  const kept = lost <= 0 ? sig << -lost : (sig + (u64(1) << (lost - 1)) - 1 + ((sig >> lost) & 1)) >> lost;
  // The leading bit of a normal result, and a carry out of it, add to the exponent's field.
  return reinterpret<f64>((u64(exp + lost + 1074) << 52) + kept);
}

/** The strips of words that a value takes. */
function wordsFor(sampling: Sampling, scale: Scale): i32 {
  return sampling.distribution === UNIFORM && scale.sig === 0 ? 1 : 2;
}

// @inline
function drawnWord(sampling: Sampling, scale: Scale, first: u32, second: u32): u64 {
  if (sampling.distribution === BITS) return (u64(first) << 32) | u64(second);
  const isNormal = sampling.distribution === NORMAL;
  if (!isNormal && scale.sig === 0) return 0;
  const word = isNormal ? first : (first << 1) ^ u32(i32(first) >> 31);
  const magnitude = isNormal
    ? u64(normalMagnitude(sampling.table, word))
    : (u64(word) * u64(scale.sig)) >> 32;
  const value = roundScaled((magnitude << 32) | u64(second | 1), scale.exp - 32);
  return reinterpret<u64>(value) | (u64(word) << 63);
}

/** Fills `count` places of 8 rows that are `rowLength` long. Each next value's words lie `step` strips further on. */
function drawValues(
  sampling: Sampling,
  scale: Scale,
  words: usize,
  step: i32,
  count: i32,
  rows: usize,
  rowLength: i32,
): void {
  for (let i = 0; i < LANES * count; i++) {
    const at = words + (i >> 3) * step * WORDS_BYTES + 4 * (i & 7);
    const value = drawnWord(sampling, scale, load<u32>(at), load<u32>(at, WORDS_BYTES));
    store<u64>(rows + 8 * ((i & 7) * rowLength + (i >> 3)), value);
  }
}

/** The 8 samples from `indexLow`. */
export function drawRows(
  sampling: Sampling,
  indexLow: u32,
  indexHigh: u32,
  a: usize,
  b: usize,
  c: usize,
): void {
  const k = sampling.k;
  const isEdges = sampling.distribution > BITS;
  const wordsA = wordsFor(sampling, sampling.a);
  const step = isEdges ? 3 : wordsA + wordsFor(sampling, sampling.b);
  if (isEdges) {
    openStream(sampling, indexLow, indexHigh, 0, 1);
    nextWords(7, WORDS);
    planEdges(sampling, WORDS);
    for (let lane = 0; lane < LANES; lane++)
      store<u64>(c + 8 * lane, drawEdgeC64(lane, WORDS + 5 * WORDS_BYTES));
  }
  for (let first = 0; first < k; first += CHUNK_LENGTH) {
    const count = min(k - first, CHUNK_LENGTH);
    openStream(sampling, indexLow, indexHigh, first / CHUNK_LENGTH, 0);
    if (first === 0 && !isEdges) {
      nextWords(wordsFor(sampling, sampling.c), WORDS);
      drawValues(sampling, sampling.c, WORDS, 0, 1, c, 1);
    }
    nextWords(step * count, WORDS);
    if (isEdges) {
      for (let i = 0; i < LANES * count; i++) {
        const slot = first + (i >> 3);
        const place = 8 * ((i & 7) * k + slot);
        drawEdgeOperands64(i & 7, slot, WORDS + (i >> 3) * step * WORDS_BYTES, a + place, b + place);
      }
    } else {
      drawValues(sampling, sampling.a, WORDS, step, count, a + 8 * first, k);
      drawValues(sampling, sampling.b, WORDS + wordsA * WORDS_BYTES, step, count, b + 8 * first, k);
    }
  }
}

function stretchAll(fractions: usize, bound: f32, count: i32, values: usize): void {
  for (let i = 0; i < count; i++) {
    const floats = stretch(v128.load32_zero(fractions + 4 * i), f32x4.splat(bound));
    store<f64>(values + 8 * i, f32x4.extract_lane(floats, 0));
  }
}

/** The next 8 samples of the open twister. `fractions` is scratch. */
export function drawTwisterRows(k: i32, fractions: usize, a: usize, b: usize, c: usize): void {
  nextFractions(k, 1, fractions);
  for (let lane = 0; lane < LANES; lane++) {
    const own = fractions + lane * sampleBytes(k);
    stretchAll(own, boundA, k, a + 8 * lane * k);
    stretchAll(own + 4 * k, boundB, k, b + 8 * lane * k);
    stretchAll(own + 8 * k, boundC, 1, c + 8 * lane);
  }
}
