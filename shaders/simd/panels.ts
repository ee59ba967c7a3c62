// The operands of gemm-f32.ts. The lanes are 16 columns of B, a panel, and a panel's slot for one place along k is:
//
//   | 16 values, f32 | 16 exponents, i8 |
//
// A row of A is PANEL_DEPTH values, and then as many words that each hold one exponent four times.
import { leastExponent, wordBytes } from './codec';
import { Format, formatA, formatB, Model } from './layout';
import { isScaled, scaleBytes } from './scales';

export const PANEL_LANES = 16;
export const PANEL_SLOT_BYTES = 80;
export const PANEL_PAIR_BYTES = 2 * PANEL_SLOT_BYTES;
export const PANEL_SUMS_BYTES = 4 * PANEL_LANES;
export const PANEL_EXPONENTS = 64;
/** The most slots in a panel. */
export const PANEL_DEPTH = 64;
/** With one line of the cache to spare, so that panels do not compete for the same few lines. */
export const PANEL_BYTES = PANEL_DEPTH * PANEL_SLOT_BYTES + 64;
/** Four panels are a group, which stays in the first-level cache while every row of A passes over it. */
export const GROUP_LANES = 4 * PANEL_LANES;
export const GROUP = memory.data(4 * PANEL_BYTES, 16);
export const ROW_EXPONENTS = 4 * PANEL_DEPTH;
export const ROW_BYTES = 2 * ROW_EXPONENTS;

// Every operand but zero must have an exponent between these. A zero's is -127, so that no product with a zero lies
// above the lowest of the others.
export const LOWEST_OPERAND_EXP = -48;
export const HIGHEST_OPERAND_EXP = 31;

/** The words at the end of a row, and zeros after them. */
const TAIL = memory.data(4 * PANEL_LANES, 16);

/** Where `wanted` bytes can be read, if only `left` of them belong to the row at `source`. */
// @inline
function padded(source: usize, left: i32, wanted: i32): usize {
  if (left >= wanted) return source;
  memory.fill(TAIL, 0, 4 * PANEL_LANES);
  if (left > 0) memory.copy(TAIL, source, left);
  return TAIL;
}

/** The bits of a word that are neither sign nor padding. */
// @inline
function magnitudeMask(format: Format): i32 {
  return ((1 << (format.width - 1)) - 1) & (-1 << format.padBits);
}

// @inline
function areBetween<Word>(source: usize, bytes: i32, mask: i32, lowest: i32, highest: i32): bool {
  const tail = v128.load(padded(source + (bytes & ~15), bytes & 15, 16));
  const masks = v128.splat<Word>(mask as Word);
  const ones = v128.splat<Word>(1 as Word);
  let most = v128.and(tail, masks);
  // Less one, a zero is the greatest of all.
  let least = v128.sub<Word>(most, ones);
  for (let at = source, end = source + (bytes & ~15); at < end; at += 16) {
    const magnitudes = v128.and(v128.load(at), masks);
    least = v128.min<Word>(least, v128.sub<Word>(magnitudes, ones));
    most = v128.max<Word>(most, magnitudes);
  }
  const isTooLow = v128.lt<Word>(least, v128.splat<Word>((lowest - 1) as Word));
  return !v128.any_true(v128.or(isTooLow, v128.gt<Word>(most, v128.splat<Word>(highest as Word))));
}

/** Under ue8m0, the only scale of a block model. It goes by the scale alone, as if the element could be any. */
function areScaledInRange(format: Format, source: usize, count: i32, lowestExp: i32, highestExp: i32): bool {
  const mask = i16x8.splat(i16(magnitudeMask(format)));
  const maxCode = i16x8.splat(i16(format.maxCode));
  const lowest = i16x8.splat(i16(127 + lowestExp - format.minExp));
  const highest = i16x8.splat(i16(127 + highestExp - format.maxExp));
  let isOutside = i16x8.splat(0);
  for (let left = 2 * count, at = source; left > 0; left -= 16, at += 16) {
    const words = v128.load(padded(at, left, 16));
    const codes = v128.and(words, mask);
    const scales = i16x8.shr_u(words, 8);
    const isFar = v128.or(i16x8.lt_s(scales, lowest), i16x8.gt_s(scales, highest));
    const isSpecial = v128.or(i16x8.gt_s(codes, maxCode), i16x8.eq(scales, i16x8.splat(0xff)));
    isOutside = v128.or(isOutside, v128.or(isSpecial, v128.andnot(isFar, i16x8.eq(codes, i16x8.splat(0)))));
  }
  return !v128.any_true(isOutside);
}

/** Whether each of `count` words is zero, or finite with an exponent from `lowestExp` to `highestExp`. */
export function areInRange(format: Format, source: usize, count: i32, lowestExp: i32, highestExp: i32): bool {
  if (isScaled(format)) return areScaledInRange(format, source, count, lowestExp, highestExp);
  const toExp = format.fractionBits + format.padBits;
  const lowest = lowestExp < format.minExp ? 1 : (lowestExp - format.minExp + 1) << toExp;
  const above = (min(highestExp, format.maxExp) - format.minExp + 2) << toExp;
  const highest = min(above - 1, format.maxCode << format.padBits);
  const mask = magnitudeMask(format);
  if (format.width <= 8) return areBetween<u8>(source, count, mask, lowest, highest);
  if (format.width <= 16) return areBetween<u16>(source, 2 * count, mask, lowest, highest);
  return areBetween<u32>(source, 4 * count, mask, lowest, highest);
}

// The format as vectors. Fields are a word's exponent and fraction, moved to where an f32 has its own.
let toTop = i32x4.splat(0);
let toFields = i32x4.splat(0);
let signBit = i32x4.splat(0);
let fieldMask = i32x4.splat(0);
let rebias = i32x4.splat(0);
let minNormal = i32x4.splat(0);
let highestZero = i32x4.splat(0);
let leastBiasedExp = i32x4.splat(0);
let bias = i32x4.splat(0);

function prepareFormat(model: Model, format: Format): void {
  toTop = i32x4.splat(1 << (32 - format.width));
  toFields = i32x4.splat(1 << (23 - format.fractionBits - format.padBits));
  signBit = i32x4.splat(0x80000000);
  fieldMask = i32x4.splat(magnitudeMask(format));
  rebias = i32x4.splat((126 + format.minExp) << 23);
  minNormal = i32x4.splat((127 + format.minExp) << 23);
  highestZero = i32x4.splat(model.flushesInputs ? 0x7fffff : 0);
  leastBiasedExp = i32x4.splat(127 + leastExponent(format, model.widensInputs !== 0));
  bias = i32x4.splat(127);
}

// @inline
function fourWords(bytes: i32, source: usize): v128 {
  if (bytes === 4) return v128.load(source);
  if (bytes === 2) return v128.load16x4_u(source);
  return i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(v128.load32_zero(source)));
}

enum WordKind {
  Plain,
  Bf16,
  Scaled,
}

/** Stores the values of four words, and returns their exponents. It never multiplies a subnormal f32: that is slow. */
// @inline
function decodeFour(kind: WordKind, words: v128, target: usize): v128 {
  if (kind === WordKind.Bf16) {
    // bf16 is the top of an f32, and its subnormals are out of range.
    v128.store(target, i32x4.shl(words, 16));
    return i32x4.sub(i32x4.shr_u(v128.and(words, fieldMask), 7), bias);
  }
  const fields = i32x4.mul(v128.and(words, fieldMask), toFields);
  const isNonzero = i32x4.gt_s(fields, highestZero);
  // Read as a normal number, a subnormal one is halfway from its value to the least normal.
  const asNormal = i32x4.add(fields, rebias);
  const lesser = f32x4.pmin(asNormal, f32x4.sub(f32x4.add(asNormal, asNormal), minNormal));
  const scaleExps = i32x4.sub(scaleBytes(words), bias);
  const hasScale = kind === WordKind.Scaled;
  const magnitude = v128.and(hasScale ? i32x4.add(lesser, i32x4.shl(scaleExps, 23)) : lesser, isNonzero);
  const least = hasScale ? i32x4.add(leastBiasedExp, scaleExps) : leastBiasedExp;
  v128.store(target, v128.or(magnitude, v128.and(i32x4.mul(words, toTop), signBit)));
  return i32x4.sub(i32x4.max_s(i32x4.shr_u(magnitude, 23), v128.and(least, isNonzero)), bias);
}

// @inline
function loadRowsOf(kind: WordKind, source: usize, rows: i32, k: i32, depth: i32, target: usize): void {
  const bytes = wordBytes(formatA);
  for (let row = 0; row < rows; row++) {
    for (let i = 0; i < depth; i += 4) {
      const at = target + row * ROW_BYTES + 4 * i;
      const words = padded(source + (row * k + i) * bytes, (depth - i) * bytes, 4 * bytes);
      const exps = decodeFour(kind, fourWords(bytes, words), at);
      const spread = v128.shuffle<u8>(exps, exps, 0, 0, 0, 0, 4, 4, 4, 4, 8, 8, 8, 8, 12, 12, 12, 12);
      v128.store(at, spread, ROW_EXPONENTS);
    }
  }
}

/** Decodes `depth` words from each row of A, whose rows are k words apart. */
export function loadRows(model: Model, source: usize, rows: i32, k: i32, depth: i32, target: usize): void {
  prepareFormat(model, formatA);
  if (isScaled(formatA)) loadRowsOf(WordKind.Scaled, source, rows, k, depth, target);
  else loadRowsOf(WordKind.Plain, source, rows, k, depth, target);
}

/** The slots that `depth` products take, with zeros after them. Blocks read pairs of slots, or every other pair. */
// @inline
export function slotsFor(depth: i32): i32 {
  return (depth + 3) & ~3;
}

// @inline
function loadGroupOf(bytes: i32, kind: WordKind, source: usize, lanes: i32, cols: i32, depth: i32): void {
  for (let i = 0; i < slotsFor(depth); i++) {
    let at = GROUP + i * PANEL_SLOT_BYTES;
    for (let lane = 0; lane < lanes; lane += PANEL_LANES, at += PANEL_BYTES) {
      const left = i < depth ? (lanes - lane) * bytes : 0;
      const words = padded(source + (i * cols + lane) * bytes, left, PANEL_LANES * bytes);
      const exps0 = decodeFour(kind, fourWords(bytes, words), at);
      const low = i16x8.narrow_i32x4_s(exps0, decodeFour(kind, fourWords(bytes, words + 4 * bytes), at + 16));
      const exps2 = decodeFour(kind, fourWords(bytes, words + 8 * bytes), at + 32);
      const high = i16x8.narrow_i32x4_s(
        exps2,
        decodeFour(kind, fourWords(bytes, words + 12 * bytes), at + 48),
      );
      v128.store(at, i8x16.narrow_i16x8_s(low, high), PANEL_EXPONENTS);
    }
  }
}

/** Decodes `depth` rows of `lanes` columns of B into GROUP. B's rows are `cols` words apart. */
export function loadGroup(model: Model, source: usize, lanes: i32, cols: i32, depth: i32): void {
  prepareFormat(model, formatB);
  if (isScaled(formatB)) loadGroupOf(2, WordKind.Scaled, source, lanes, cols, depth);
  else if (formatB.width <= 8) loadGroupOf(1, WordKind.Plain, source, lanes, cols, depth);
  else if (formatB.exponentBits === 5) loadGroupOf(2, WordKind.Plain, source, lanes, cols, depth);
  else if (formatB.width === 16) loadGroupOf(2, WordKind.Bf16, source, lanes, cols, depth);
  else loadGroupOf(4, WordKind.Plain, source, lanes, cols, depth);
}
