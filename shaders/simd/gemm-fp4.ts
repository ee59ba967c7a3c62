// `gemmSlab` for the fp4 unit, on the same panels and sums. It takes any numbers, so it has no guard. Sixteen places
// along k, of a strip of rows or columns, are decoded into a sheet:
//
//   | 8 strips of words, each two doubled elements, i16 | a slot: half of each scale | 8 masks of non-zero elements, i16 |
import { gather } from './codec';
import { doubled, sumsIn } from './fp4';
import { PANEL_COLS, PANEL_STRIPS, stripsOf, sumsOf } from './gemm';
import { upperHalf } from './lanes';
import { EXPONENTS, formatA, LANES, Model, SLOT_BYTES, SUM_LENGTH, WORDS_BYTES, ZERO_EXP } from './layout';
import { prepareModel, runModel } from './model';
import { applyScales } from './scales';

/** The most products in a slab. */
export const FP4_DEPTH = 128;

const SCALES = (SUM_LENGTH / 2) * WORDS_BYTES;
const MASKS = SCALES + SLOT_BYTES;
const SHEET_BYTES = MASKS + 16;
const STRIP_BYTES = (FP4_DEPTH / SUM_LENGTH) * SHEET_BYTES;

const WORDS = memory.data(SUM_LENGTH * WORDS_BYTES, 16);
const PANEL = memory.data(PANEL_STRIPS * STRIP_BYTES, 16);
const TERMS = memory.data(PANEL_STRIPS * (FP4_DEPTH / SUM_LENGTH) * SLOT_BYTES, 16);

export function fp4ScratchBytes(rows: i32): usize {
  return stripsOf(rows) * STRIP_BYTES;
}

/** Stores the pairs of 4 lanes, and returns their masks. */
// @inline
function storePairs(words: usize, pairs: usize): v128 {
  let masks = i32x4.splat(0);
  let offset: usize = 0;
  do {
    const pair = v128.or(
      v128.load(words + 2 * offset),
      i32x4.shl(v128.load(words + 2 * offset, WORDS_BYTES), 16),
    );
    const values = i16x8.shr_s(doubled(i16x8.shl(v128.and(pair, i16x8.splat(15)), 8)), 8);
    v128.store(pairs + offset, values);
    masks = i16x8.add(i16x8.shl(masks, 1), i16x8.min_u(values, i16x8.splat(1)));
    offset += WORDS_BYTES;
  } while (offset < usize(SCALES));
  return i32x4.dot_i16x8_s(masks, i32x4.splat(0x01000001));
}

/** Fills the sheets of one strip. In the source, lanes are `laneStep` words apart and places `slotStep`. */
function loadSheets(
  source: usize,
  lanes: i32,
  laneStep: usize,
  depth: i32,
  slotStep: usize,
  sheets: usize,
): void {
  for (let first = 0, sheet = sheets; first < depth; first += SUM_LENGTH, sheet += SHEET_BYTES) {
    const count = min(depth - first, SUM_LENGTH);
    if (count < SUM_LENGTH) memory.fill(WORDS, 0, SUM_LENGTH * WORDS_BYTES);
    gather(formatA, source + 2 * first * slotStep, lanes, laneStep, count, slotStep, WORDS);
    const low = storePairs(WORDS, sheet);
    v128.store(sheet, i16x8.narrow_i32x4_u(low, storePairs(WORDS + 16, sheet + 16)), MASKS);
    for (let at = sheet; at < sheet + EXPONENTS; at += 16) v128.store(at, f64x2.splat(0.5), SCALES);
    v128.store(sheet, i16x8.splat(0), SCALES + EXPONENTS);
    applyScales(WORDS, 1, sheet + SCALES);
  }
}

/** Four products in each of 4 lanes. */
// @inline
function twoPairs(first: v128, x: v128, second: v128, y: v128): v128 {
  return i32x4.add(i32x4.dot_i16x8_s(first, x), i32x4.dot_i16x8_s(second, y));
}

// @inline
function storeTerms(sums: v128, first: v128, last: v128, scale: v128, to: usize): void {
  v128.store(to, f64x2.mul(f64x2.convert_low_i32x4_s(sums), f64x2.mul(first, scale)));
  v128.store(to, f64x2.mul(f64x2.convert_low_i32x4_s(upperHalf(sums)), f64x2.mul(last, scale)), 16);
}

/** 2. Fills TERMS, with `count` slots for each strip of the panel, from one lane of the sheets of A. */
function sumRow(sheets: usize, lane: usize, strips: i32, count: i32): void {
  const zeroExp = i16x8.splat(ZERO_EXP);
  let i = 0;
  do {
    const own = sheets + i * SHEET_BYTES;
    const pairs = own + 4 * lane;
    const x0 = v128.load32_splat(pairs);
    const x1 = v128.load32_splat(pairs, 32);
    const x2 = v128.load32_splat(pairs, 64);
    const x3 = v128.load32_splat(pairs, 96);
    const x4 = v128.load32_splat(pairs, 128);
    const x5 = v128.load32_splat(pairs, 160);
    const x6 = v128.load32_splat(pairs, 192);
    const x7 = v128.load32_splat(pairs, 224);
    const mask = v128.load16_splat(own + 2 * lane, MASKS);
    const exp = v128.load16_splat(own + 2 * lane, SCALES + EXPONENTS);
    const scale = v128.load64_splat(own + 8 * lane, SCALES);
    let at = PANEL + i * SHEET_BYTES;
    let to = TERMS + i * SLOT_BYTES;
    const end = at + strips * STRIP_BYTES;
    do {
      let low = twoPairs(v128.load(at), x0, v128.load(at, 32), x1);
      low = i32x4.add(low, twoPairs(v128.load(at, 64), x2, v128.load(at, 96), x3));
      low = i32x4.add(low, twoPairs(v128.load(at, 128), x4, v128.load(at, 160), x5));
      low = i32x4.add(low, twoPairs(v128.load(at, 192), x6, v128.load(at, 224), x7));
      storeTerms(low, v128.load(at, SCALES), v128.load(at, SCALES + 16), scale, to);
      let high = twoPairs(v128.load(at, 16), x0, v128.load(at, 48), x1);
      high = i32x4.add(high, twoPairs(v128.load(at, 80), x2, v128.load(at, 112), x3));
      high = i32x4.add(high, twoPairs(v128.load(at, 144), x4, v128.load(at, 176), x5));
      high = i32x4.add(high, twoPairs(v128.load(at, 208), x6, v128.load(at, 240), x7));
      storeTerms(high, v128.load(at, SCALES + 32), v128.load(at, SCALES + 48), scale, to + 32);
      // 3. A sum that cancels to zero still competes for the top exponent.
      const hasNoProduct = i16x8.eq(v128.and(v128.load(at, MASKS), mask), i16x8.splat(0));
      const exps = i16x8.add(v128.load(at, SCALES + EXPONENTS), exp);
      v128.store(to, i16x8.add_sat_s(exps, v128.and(zeroExp, hasNoProduct)), EXPONENTS);
      at += STRIP_BYTES;
      to += count * SLOT_BYTES;
    } while (at < end);
  } while (++i < count);
}

/** Advances the sums over `depth` products from `first`. */
export function fp4Slab(
  model: Model,
  rows: i32,
  cols: i32,
  k: i32,
  first: i32,
  depth: i32,
  a: usize,
  b: usize,
  sums: usize,
  scratch: usize,
): void {
  prepareModel(model);
  for (let row = 0; row < rows; row += LANES)
    loadSheets(a + 2 * (row * k + first), rows - row, k, depth, 1, scratch + fp4ScratchBytes(row));
  for (let col = 0; col < cols; col += PANEL_COLS) {
    const strips = min(stripsOf(cols - col), PANEL_STRIPS);
    for (let strip = 0, left = col; strip < strips; strip++, left += LANES)
      loadSheets(b + 2 * (first * cols + left), cols - left, 1, depth, cols, PANEL + strip * STRIP_BYTES);
    for (let row = 0; row < rows; row++) {
      sumRow(scratch + (row / LANES) * STRIP_BYTES, row % LANES, strips, sumsIn(depth));
      runModel(model, TERMS, strips, sumsIn(depth), 0, 0, sumsOf(sums, rows, cols, row, col));
    }
  }
}
