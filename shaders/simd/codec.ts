// Words to values and back, a strip at a time: `decode` and `encode` of src/arithmetic/formats/words.ts. Operands go
// through `gather`, `decode` and `finishOperands`, and then `multiply` unless they belong to a matrix product.
import { exponentsOf, powerOfTwo, storeScaled } from './lanes';
import {
  EXPONENTS,
  Format,
  formatOut,
  isFnuz,
  LANES,
  Model,
  SLOT_BYTES,
  WORDS_BYTES,
  ZERO_EXP,
} from './layout';
import { flushed } from './round';
import { isScaled } from './scales';

const FP16_MIN_EXP = -14;

export function wordBytes(format: Format): i32 {
  return isScaled(format) ? 2 : (format.width + 7) >> 3;
}

// @inline
function gatherAs<Word>(
  source: usize,
  lanes: i32,
  laneStep: usize,
  slots: i32,
  slotStep: usize,
  target: usize,
): void {
  for (let lane = 0; lane < LANES; lane++) {
    // Lanes past the end repeat the last one, which keeps them on the fast paths.
    let from = source + min(lane, lanes - 1) * laneStep * sizeof<Word>();
    const end = target + slots * WORDS_BYTES;
    for (let to = target + 4 * lane; to < end; to += WORDS_BYTES) {
      store<u32>(to, load<Word>(from));
      from += slotStep * sizeof<Word>();
    }
  }
}

/** For 8 lanes of 16 bits that lie side by side. */
// @inline
function gatherAdjacent(source: usize, slots: i32, slotStep: usize, target: usize): void {
  for (let i = 0; i < slots; i++) {
    const from = source + 2 * i * slotStep;
    v128.store(target + i * WORDS_BYTES, v128.load16x4_u(from));
    v128.store(target + i * WORDS_BYTES, v128.load16x4_u(from, 8), 16);
  }
}

/** Copies the host's words into strips of 32-bit words. The steps count words. */
export function gather(
  format: Format,
  source: usize,
  lanes: i32,
  laneStep: usize,
  slots: i32,
  slotStep: usize,
  target: usize,
): void {
  const bytes = wordBytes(format);
  if (bytes === 1) gatherAs<u8>(source, lanes, laneStep, slots, slotStep, target);
  else if (bytes === 2 && laneStep === 1 && lanes >= LANES) gatherAdjacent(source, slots, slotStep, target);
  else if (bytes === 2) gatherAs<u16>(source, lanes, laneStep, slots, slotStep, target);
  else gatherAs<u32>(source, lanes, laneStep, slots, slotStep, target);
}

/** Puts the fields of words, already shifted to the top, in those of f32. A code past `largest` gets Inf's exponent. */
// @inline
function asFloats(word: v128, fieldMask: v128, toFields: i32, largest: v128): v128 {
  const fields = i32x4.shr_u(v128.and(word, fieldMask), toFields);
  const special = v128.and(i32x4.gt_s(fields, largest), i32x4.splat(0x7f800000));
  return v128.or(v128.or(fields, special), v128.and(word, i32x4.splat(0x80000000)));
}

/** For the fnuz formats, where the word of -0 is NaN, and a negative number that underflows is +0. */
function replaceNegativeZeros(slots: usize, count: i32, by: f64): void {
  for (let i = 0; i < 4 * count; i++) {
    const at = slots + (i >> 2) * SLOT_BYTES + 16 * (i & 3);
    const values = v128.load(at);
    v128.store(at, v128.bitselect(f64x2.splat(by), values, i64x2.eq(values, f64x2.splat(-0.0))));
  }
}

/** Decodes `count` strips of words, `sourceStep` bytes apart, into the values of slots. */
export function decode(format: Format, source: usize, sourceStep: usize, count: i32, target: usize): void {
  // A word moves into the fields of an f32, which then differs from its value by a power of two.
  const toTop = i32x4.splat(1 << (32 - format.width));
  const toFields = 8 - format.exponentBits;
  const fieldMask = i32x4.splat(0x7fffffff & (-1 << format.padBits));
  const largest = i32x4.splat(format.maxCode << (23 - format.fractionBits));
  const rebias = f64x2.splat(powerOfTwo(126 + format.minExp));
  let from = source;
  let to = target;
  const end = target + count * SLOT_BYTES;
  do {
    storeScaled(asFloats(i32x4.mul(v128.load(from), toTop), fieldMask, toFields, largest), rebias, to);
    storeScaled(
      asFloats(i32x4.mul(v128.load(from, 16), toTop), fieldMask, toFields, largest),
      rebias,
      to + 32,
    );
    from += sourceStep;
    to += SLOT_BYTES;
  } while (to < end);
  if (isFnuz(format)) replaceNegativeZeros(target, count, NaN);
}

/** The `e` of each ±m·2^e, and ZERO_EXP for a zero. */
// @inline
export function exponentsIn(minExp: v128, v0: v128, v1: v128, v2: v128, v3: v128): v128 {
  const exps = exponentsOf(v0, v1, v2, v3);
  const isZero = i16x8.eq(exps, i16x8.splat(-1023));
  return v128.bitselect(i16x8.splat(ZERO_EXP), i16x8.max_s(exps, minExp), isZero);
}

/** The least exponent that an operand is aligned by: at most fp16's, if it is widened to that first. */
// @inline
export function leastExponent(format: Format, widens: bool): i32 {
  return widens && format.width <= 8 ? min(FP16_MIN_EXP, format.minExp) : format.minExp;
}

/** Completes slots that hold values: flushes subnormals if the model does, and sets the exponents. */
export function finishOperands(model: Model, format: Format, slots: usize, count: i32): void {
  if (isFnuz(format)) replaceNegativeZeros(slots, count, 0);
  const flushes = model.flushesInputs !== 0;
  const minExp = i16x8.splat(i16(leastExponent(format, model.widensInputs !== 0)));
  const minNormal = f64x2.splat(powerOfTwo(format.minExp));
  let at = slots;
  const end = slots + count * SLOT_BYTES;
  do {
    if (flushes)
      for (let twoLanes = at; twoLanes < at + EXPONENTS; twoLanes += 16)
        v128.store(twoLanes, flushed(v128.load(twoLanes), minNormal));
    const exps = exponentsIn(minExp, v128.load(at), v128.load(at, 16), v128.load(at, 32), v128.load(at, 48));
    v128.store(at, exps, EXPONENTS);
    at += SLOT_BYTES;
  } while (at < end);
}

/** 2. Multiply exactly: `terms` holds the a's, and then the products. */
export function multiply(terms: usize, others: usize, count: i32): void {
  for (let offset: usize = 0, end: usize = count * SLOT_BYTES; offset < end; offset += SLOT_BYTES) {
    const at = terms + offset;
    const other = others + offset;
    v128.store(at, f64x2.mul(v128.load(at), v128.load(other)));
    v128.store(at, f64x2.mul(v128.load(at, 16), v128.load(other, 16)), 16);
    v128.store(at, f64x2.mul(v128.load(at, 32), v128.load(other, 32)), 32);
    v128.store(at, f64x2.mul(v128.load(at, 48), v128.load(other, 48)), 48);
    v128.store(at, i16x8.add(v128.load(at, EXPONENTS), v128.load(other, EXPONENTS)), EXPONENTS);
  }
}

/** Encodes values of the output format as 32-bit words. `count` is a multiple of 4. */
export function encode(model: Model, values: usize, count: i32, words: usize): void {
  const rebias = f64x2.splat(powerOfTwo(-126 - formatOut.minExp));
  const fromFields = 23 - formatOut.fractionBits;
  const fromTop = 32 - formatOut.width;
  const infCode = i32x4.splat(formatOut.infCode);
  const nanWord = i32x4.splat(model.nanWord);
  let i = 0;
  do {
    const low = f32x4.demote_f64x2_zero(f64x2.mul(v128.load(values + 8 * i), rebias));
    const high = f32x4.demote_f64x2_zero(f64x2.mul(v128.load(values + 8 * i, 16), rebias));
    const floats = v128.shuffle<u64>(low, high, 0, 2);
    const fields = v128.and(floats, i32x4.splat(0x7fffffff));
    const sign = i32x4.shr_u(v128.xor(floats, fields), fromTop);
    const word = v128.or(i32x4.min_s(i32x4.shr_u(fields, fromFields), infCode), sign);
    v128.store(words + 4 * i, v128.bitselect(nanWord, word, i32x4.gt_s(fields, i32x4.splat(0x7f800000))));
    i += 4;
  } while (i < count);
}
