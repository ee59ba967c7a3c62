// `narrow` and `bits` in block-scaled formats: `randomGroup` of src/data/sampling/scaled.ts. A group's random words are
// one for its scales, and then for each run of 8 elements, a's and b's. There are three ways on from them: to scaled
// words, which serves every case, and two shortcuts straight to terms.
import { sumSixteen, sumsIn } from './fp4';
import { powerOfTwo, storeScaled } from './lanes';
import {
  EXPONENTS,
  FLOAT_SLOT_BYTES,
  Format,
  formatA,
  formatB,
  Sampling,
  SLOT_BYTES,
  SUM_LENGTH,
  scaling,
  UE8M0,
  UNIFORM,
  WORDS_BYTES,
} from './layout';
import { CHUNK_LENGTH, nextWords } from './random';
import { scaledWords } from './scales';

const RUN = 8;
/** The moderate ue8m0 scales are the eight powers of two from this one up. */
const LEAST_SCALE_EXP = -4;

const WORDS = memory.data(CHUNK_LENGTH * WORDS_BYTES, 16);

/** Of random words, for a run of one operand. */
// @inline
function runBytes(format: Format): i32 {
  return format.width === 4 ? WORDS_BYTES : 2 * WORDS_BYTES;
}

// @inline
function groupBytes(): i32 {
  return WORDS_BYTES + (scaling.group / RUN) * (runBytes(formatA) + runBytes(formatB));
}

/** Fills WORDS for `count` products. A last group that is cut short is still drawn whole. */
function drawGroups(count: i32): void {
  nextWords((((count + scaling.group - 1) / scaling.group) * groupBytes()) / WORDS_BYTES, WORDS);
}

/** `side` is 0 for a and 1 for b. */
// @inline
function drawnScales(isTame: bool, word: v128, side: i32): v128 {
  const isPower = scaling.name === UE8M0;
  const bits = v128.and(i32x4.shr_u(word, 24 - 8 * side), i32x4.splat(isTame ? (isPower ? 7 : 31) : 255));
  return i32x4.add(bits, i32x4.splat(isTame ? (isPower ? 127 + LEAST_SCALE_EXP : 0x28) : 0));
}

/** Writes a run's 8 scaled words, in 4 lanes. If `isTame`, Inf and NaN become the largest number of their sign. */
function storeRun(format: Format, isTame: bool, run: usize, bytes: v128, target: usize): void {
  const bits = format.width === 4 ? 4 : 8;
  const signBit = i32x4.splat(1 << (format.width - 1));
  const magnitudeMask = i32x4.sub(signBit, i32x4.splat(1));
  const most = isTame ? i32x4.splat(format.maxCode) : magnitudeMask;
  let i = 0;
  do {
    const place = i * bits;
    const word = i32x4.shr_u(v128.load(run + (place >> 5) * WORDS_BYTES), (place & 31) + bits - format.width);
    const code = v128.or(i32x4.min_s(v128.and(word, magnitudeMask), most), v128.and(word, signBit));
    v128.store(target + i * WORDS_BYTES, scaledWords(code, bytes));
  } while (++i < RUN);
}

/** Writes `count` strips of scaled words for a and for b, and the rest of the last group. */
export function drawRandomWords(isTame: bool, count: i32, wordsA: usize, wordsB: usize): void {
  drawGroups(count);
  for (let toHalf: usize = 0; toHalf < usize(WORDS_BYTES); toHalf += 16) {
    for (
      let first = 0, group = WORDS + toHalf;
      first < count;
      first += scaling.group, group += groupBytes()
    ) {
      const bytesA = drawnScales(isTame, v128.load(group), 0);
      const bytesB = drawnScales(isTame, v128.load(group), 1);
      for (let slot = first, run = group + WORDS_BYTES; slot < first + scaling.group; slot += RUN) {
        storeRun(formatA, isTame, run, bytesA, wordsA + slot * WORDS_BYTES + toHalf);
        run += runBytes(formatA);
        storeRun(formatB, isTame, run, bytesB, wordsB + slot * WORDS_BYTES + toHalf);
        run += runBytes(formatB);
      }
    }
  }
}

/** The nibbles of a word that are among the `left` products still wanted. */
// @inline
function wanted(left: i32): v128 {
  return i32x4.splat(i32((u64(1) << (4 * min(max(left, 0), RUN))) - 1));
}

/** For e2m1 by e2m1, whose random words are already the nibbles that fp4.ts sums. */
export function drawSums(isTame: bool, count: i32, slots: usize): void {
  drawGroups(count);
  const sumsInGroup = scaling.group / SUM_LENGTH;
  let i = 0;
  do {
    const sum = i >> 1;
    const scales = WORDS + (sum >> (sumsInGroup - 1)) * groupBytes() + 16 * (i & 1);
    const runs = scales + (1 + 4 * (sum & (sumsInGroup - 1))) * WORDS_BYTES;
    const left = count - sum * SUM_LENGTH;
    sumSixteen(
      v128.and(v128.load(runs), wanted(left)),
      v128.and(v128.load(runs, 2 * WORDS_BYTES), wanted(left - RUN)),
      drawnScales(isTame, v128.load(scales), 0),
      v128.load(runs, WORDS_BYTES),
      v128.load(runs, 3 * WORDS_BYTES),
      drawnScales(isTame, v128.load(scales), 1),
      slots + sum * SLOT_BYTES,
      i & 1,
    );
  } while (++i < 2 * sumsIn(count));
}

/** Whether the draws are finite, and a byte each. Their products are then exact and normal in f32. */
export function hasTameBytes(sampling: Sampling): bool {
  return (
    sampling.distribution === UNIFORM && formatA.width > 4 && formatB.width > 4 && scaling.name === UE8M0
  );
}

/** Every such product is a multiple of this power of two. In float slots it is their unit. */
export function tameProductExp(): i32 {
  return formatA.minExp - formatA.fractionBits + formatB.minExp - formatB.fractionBits + 2 * LEAST_SCALE_EXP;
}

/** Four finite codes, each in its byte without its sign. */
// @inline
function finiteCodes(format: Format, word: v128): v128 {
  const magnitudeMask = (1 << (format.width - 1)) - 1;
  const codes = v128.and(i32x4.shr_u(word, 8 - format.width), i8x16.splat(i8(magnitudeMask)));
  return i8x16.min_u(codes, i8x16.splat(i8(format.maxCode)));
}

/** Half of the least normal element times its scale, in the unit of `tameProductExp`. */
// @inline
function halfLeastNormal(format: Format, scales: v128): v128 {
  return i32x4.shl(i32x4.add(scales, i32x4.splat(format.fractionBits - LEAST_SCALE_EXP - 1)), 23);
}

/** The code in the lowest byte, read as a normal number. A subnormal one is then halfway to the least normal. */
// @inline
function asNormal(codes: v128, toFields: i32, rebias: v128): v128 {
  return i32x4.add(i32x4.shr_u(i32x4.shl(codes, 24), toFields), rebias);
}

// @inline
function magnitudeOf(normal: v128, binade: v128): v128 {
  return f32x4.pmin(normal, f32x4.sub(f32x4.add(normal, normal), binade));
}

/** `keepsFloats`, a constant after inlining, is for the float slots of block-f32.ts. */
// @inline
function drawByteProducts(keepsFloats: bool, count: i32, slots: usize): void {
  drawGroups(count);
  const slotBytes = keepsFloats ? FLOAT_SLOT_BYTES : SLOT_BYTES;
  const toFieldsA = 1 + formatA.fractionBits;
  const toFieldsB = 1 + formatB.fractionBits;
  const unit = f64x2.splat(powerOfTwo(tameProductExp()));
  const unbias = i32x4.splat(tameProductExp() - 127);
  const fieldMask = i32x4.splat(0x7f800000);
  const doubling = i32x4.splat(1 << 23);
  let i = 0;
  do {
    // A word of a and one of b make four slots. A group is eight such words, in runs of two.
    const half: usize = i & 1;
    const word = i >> 1;
    const group = WORDS + (word >> 3) * 17 * WORDS_BYTES + 16 * half;
    const own = group + (1 + 2 * (word & 6) + (word & 1)) * WORDS_BYTES;
    const rebiasA = halfLeastNormal(formatA, drawnScales(true, v128.load(group), 0));
    const rebiasB = halfLeastNormal(formatB, drawnScales(true, v128.load(group), 1));
    let codesA = finiteCodes(formatA, v128.load(own));
    let codesB = finiteCodes(formatB, v128.load(own, 2 * WORDS_BYTES));
    let signs = v128.xor(v128.load(own), v128.load(own, 2 * WORDS_BYTES));
    let at = slots + 4 * word * slotBytes;
    const end = slots + min(4 * word + 4, count) * slotBytes;
    do {
      const a = asNormal(codesA, toFieldsA, rebiasA);
      const b = asNormal(codesB, toFieldsB, rebiasB);
      const binadeA = i32x4.max_s(v128.and(a, fieldMask), i32x4.add(rebiasA, doubling));
      const binadeB = i32x4.max_s(v128.and(b, fieldMask), i32x4.add(rebiasB, doubling));
      const magnitude = f32x4.mul(magnitudeOf(a, binadeA), magnitudeOf(b, binadeB));
      const product = v128.or(magnitude, i32x4.shl(i32x4.shr_u(signs, 7), 31));
      const binades = f32x4.mul(binadeA, binadeB);
      const isZero = i32x4.eq(magnitude, i32x4.splat(0));
      if (keepsFloats) {
        v128.store(at + 16 * half, product);
        v128.store(at + 16 * half, v128.andnot(binades, isZero), 32);
      } else {
        storeScaled(product, unit, at + 32 * half);
        // A zero product gets the least exponent, by saturation.
        const exps = i32x4.add(i32x4.add(i32x4.shr_u(binades, 23), unbias), i32x4.shl(isZero, 20));
        v128.store64_lane(at + EXPONENTS + 8 * half, i16x8.narrow_i32x4_s(exps, exps), 0);
      }
      codesA = i32x4.shr_u(codesA, 8);
      codesB = i32x4.shr_u(codesB, 8);
      signs = i32x4.shr_u(signs, 8);
      at += slotBytes;
    } while (at < end);
  } while (4 * (++i >> 1) < count);
}

export function drawTameFloats(count: i32, slots: usize): void {
  drawByteProducts(true, count, slots);
}

export function drawTameProducts(count: i32, slots: usize): void {
  drawByteProducts(false, count, slots);
}
