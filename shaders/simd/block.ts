// A block model over strips: src/arithmetic/reference/block.ts for 8 lanes at once, numbered as in docs/models.md.
// Step 1 is free, since binary64 carries Inf and NaN, and step 2 is in terms.ts. A block's slots are walked in pairs,
// because an interleaved block takes every other pair of its step.
import { exponentsIn } from './codec';
import { exponentsOf, reciprocal } from './lanes';
import { FP4, formatOut, Model, RNE, RZ, SLOT_BYTES, SUM_LENGTH, SUMS_BYTES } from './layout';
import { flushed, leastNormal, roundBlock, roundIeee, roundToInteger } from './round';
import { factorAt, productExponents, products } from './terms';

const PAIR_BYTES = 2 * SLOT_BYTES;
/** Under a late c, the blocks of a step sum into this strip. It is zero between steps. */
const PARTIAL = memory.data(SUMS_BYTES, 16);

// The model as vectors.
let outMinExp = i16x8.splat(0);
let minExponent = i16x8.splat(0);
let scaleBias = i16x8.splat(0);
let lowestSafeTop = i16x8.splat(0);
let highestSafeTop = i16x8.splat(0);
let keptMask = i64x2.splat(0);

export function prepareBlocks(model: Model): void {
  outMinExp = i16x8.splat(i16(formatOut.minExp));
  minExponent = i16x8.splat(i16(model.minExponent));
  scaleBias = i16x8.splat(i16(1023 + model.keptBits));
  // Between these top exponents a sum can be neither subnormal nor too large. The fp4 unit's is below 2^(E+13).
  lowestSafeTop = i16x8.splat(i16(formatOut.minExp + model.keptBits + 1));
  highestSafeTop = i16x8.splat(i16(formatOut.maxExp - (model.kind === FP4 ? 12 : 9)));
  keptMask = i64x2.splat(i64(-1) << (52 - min(model.keptBits, formatOut.fractionBits)));
}

function flushSums(sums: usize): void {
  for (let at = sums; at < sums + SUMS_BYTES; at += 16) v128.store(at, flushed(v128.load(at), leastNormal));
}

/** A normalised product's exponent is that of its value, where that is the higher. */
function normalisedTop(outer: bool, first: usize, end: usize, pairStride: usize, toFactor: usize): v128 {
  let most0 = f64x2.splat(0);
  let most1 = most0;
  let most2 = most0;
  let most3 = most0;
  for (let pair = first; pair < end; pair += pairStride) {
    for (let at = pair; at < min(pair + PAIR_BYTES, end); at += SLOT_BYTES) {
      const factor = factorAt(outer, at + toFactor);
      most0 = f64x2.pmax(most0, f64x2.abs(products(outer, v128.load(at), factor)));
      most1 = f64x2.pmax(most1, f64x2.abs(products(outer, v128.load(at, 16), factor)));
      most2 = f64x2.pmax(most2, f64x2.abs(products(outer, v128.load(at, 32), factor)));
      most3 = f64x2.pmax(most3, f64x2.abs(products(outer, v128.load(at, 48), factor)));
    }
  }
  return exponentsOf(most0, most1, most2, most3);
}

/** 4. Align two terms to integers, and 5. add them. */
// @inline
function addAligned(sum: v128, terms: v128, scale: v128, alignRounding: i32): v128 {
  return f64x2.add(sum, roundToInteger(f64x2.mul(terms, scale), alignRounding));
}

/**
 * The slots from `first` to `end` go in pairs, `pairStride` bytes apart. `sums` holds c, and then d.
 * A slot's factor is `toFactor` bytes from it, and that factor's exponent `toFactorExp` bytes.
 */
// @inline
function block(
  outer: bool,
  alignRounding: i32,
  model: Model,
  first: usize,
  end: usize,
  pairStride: usize,
  toFactor: usize,
  toFactorExp: usize,
  sums: usize,
): void {
  // 3. Find the top exponent.
  let top = exponentsIn(
    outMinExp,
    v128.load(sums),
    v128.load(sums, 16),
    v128.load(sums, 32),
    v128.load(sums, 48),
  );
  let at = first;
  for (; at + SLOT_BYTES < end; at += pairStride) {
    const second = productExponents(outer, at + SLOT_BYTES, at + SLOT_BYTES + toFactorExp);
    top = i16x8.max_s(top, i16x8.max_s(productExponents(outer, at, at + toFactorExp), second));
  }
  if (at < end) top = i16x8.max_s(top, productExponents(outer, at, at + toFactorExp));
  if (model.normalises) top = i16x8.max_s(top, normalisedTop(outer, first, end, pairStride, toFactor));
  const isAllZero = i16x8.lt_s(top, i16x8.splat(-1000));
  // The ceiling matters only under Inf and NaN, which any finite scale leaves as they are.
  top = i16x8.min_s(i16x8.max_s(top, minExponent), i16x8.splat(600));
  const isUnsafe = v128.andnot(
    v128.or(i16x8.lt_s(top, lowestSafeTop), i16x8.gt_s(top, highestSafeTop)),
    isAllZero,
  );

  // 2^(F-E), built in the top 16 bits of each f64.
  const zero = i64x2.splat(0);
  const fields = i16x8.shl(i16x8.sub(scaleBias, top), 4);
  const lowFields = v128.shuffle<u16>(zero, fields, 0, 8, 1, 9, 2, 10, 3, 11);
  const highFields = v128.shuffle<u16>(zero, fields, 4, 12, 5, 13, 6, 14, 7, 15);
  const scale0 = v128.shuffle<u32>(zero, lowFields, 0, 4, 1, 5);
  const scale1 = v128.shuffle<u32>(zero, lowFields, 2, 6, 3, 7);
  const scale2 = v128.shuffle<u32>(zero, highFields, 0, 4, 1, 5);
  const scale3 = v128.shuffle<u32>(zero, highFields, 2, 6, 3, 7);

  let sum0 = addAligned(zero, v128.load(sums), scale0, alignRounding);
  let sum1 = addAligned(zero, v128.load(sums, 16), scale1, alignRounding);
  let sum2 = addAligned(zero, v128.load(sums, 32), scale2, alignRounding);
  let sum3 = addAligned(zero, v128.load(sums, 48), scale3, alignRounding);
  // The stride alternates: to a pair's second slot, then on to the next pair.
  let stride: usize = SLOT_BYTES;
  for (at = first; at < end; at += stride, stride = pairStride - stride) {
    const factor = factorAt(outer, at + toFactor);
    sum0 = addAligned(sum0, products(outer, v128.load(at), factor), scale0, alignRounding);
    sum1 = addAligned(sum1, products(outer, v128.load(at, 16), factor), scale1, alignRounding);
    sum2 = addAligned(sum2, products(outer, v128.load(at, 32), factor), scale2, alignRounding);
    sum3 = addAligned(sum3, products(outer, v128.load(at, 48), factor), scale3, alignRounding);
  }

  // 6. Round. Toward zero within the normal range, that is a mask.
  const rounding = model.rounding;
  const isMask = rounding === RZ && !v128.any_true(isUnsafe);
  const mask = isMask ? keptMask : i64x2.splat(-1);
  v128.store(sums, v128.and(f64x2.mul(sum0, reciprocal(scale0)), mask));
  v128.store(sums, v128.and(f64x2.mul(sum1, reciprocal(scale1)), mask), 16);
  v128.store(sums, v128.and(f64x2.mul(sum2, reciprocal(scale2)), mask), 32);
  v128.store(sums, v128.and(f64x2.mul(sum3, reciprocal(scale3)), mask), 48);
  if (isMask) return;
  for (at = sums; at < sums + SUMS_BYTES; at += 16) {
    const rounded = roundBlock(v128.load(at), rounding);
    v128.store(at, model.flushesOutputs ? flushed(rounded, leastNormal) : rounded);
  }
}

/** The IEEE addition of a late c. Rounding first to binary64 does no harm: it has over twice the bits. */
function addLate(model: Model, sums: usize): void {
  for (let at: usize = 0; at < usize(SUMS_BYTES); at += 16) {
    v128.store(sums + at, roundIeee(f64x2.add(v128.load(sums + at), v128.load(PARTIAL + at)), RNE));
    v128.store(PARTIAL + at, f64x2.splat(0));
  }
  if (model.flushesOutputs) flushSums(sums);
}

/** Runs every step along k. Strips are the inner loop, since one strip's blocks must wait for each other. */
// @inline
function advanceAll(
  outer: bool,
  alignRounding: i32,
  model: Model,
  slots: usize,
  strips: i32,
  k: i32,
  factors: usize,
  factorExps: usize,
  allSums: usize,
): void {
  const stripBytes: usize = k * SLOT_BYTES;
  const stepBytes: usize =
    (model.kind === FP4 ? model.stepLength / SUM_LENGTH : model.stepLength) * SLOT_BYTES;
  const pairStride: usize = PAIR_BYTES << model.interleaves;
  let offset: usize = 0;
  do {
    const length = min(stepBytes, stripBytes - offset);
    let strip = 0;
    do {
      const base = slots + strip * stripBytes;
      const sums = allSums + strip * SUMS_BYTES;
      const target = model.addsCLate ? PARTIAL : sums;
      let skip: usize = 0;
      do {
        const first = base + offset;
        block(
          outer,
          alignRounding,
          model,
          first + skip,
          first + length,
          pairStride,
          factors - base,
          factorExps - base,
          target,
        );
        skip += PAIR_BYTES;
      } while (skip < pairStride);
      if (model.addsCLate) addLate(model, sums);
      strip++;
    } while (strip < strips);
    offset += stepBytes;
  } while (offset < stripBytes);
}

// One function for each inner loop, so that V8 optimises just those in use. To cut is to align toward zero, as
// every GPU does.
function advanceCutting(model: Model, slots: usize, strips: i32, k: i32, sums: usize): void {
  advanceAll(false, RZ, model, slots, strips, k, 0, 0, sums);
}

function advanceCuttingOuter(
  model: Model,
  slots: usize,
  strips: i32,
  k: i32,
  factors: usize,
  exps: usize,
  sums: usize,
): void {
  advanceAll(true, RZ, model, slots, strips, k, factors, exps, sums);
}

function advanceAny(
  model: Model,
  slots: usize,
  strips: i32,
  k: i32,
  factors: usize,
  exps: usize,
  sums: usize,
): void {
  advanceAll(factors !== 0, model.alignRounding, model, slots, strips, k, factors, exps, sums);
}

/** Runs a block model over `strips` strips of k slots each. `factors` is 0 if the slots hold products. */
export function runBlocks(
  model: Model,
  slots: usize,
  strips: i32,
  k: i32,
  factors: usize,
  exps: usize,
  sums: usize,
): void {
  if (model.flushesOutputs) for (let strip = 0; strip < strips; strip++) flushSums(sums + strip * SUMS_BYTES);
  if (model.alignRounding !== RZ) advanceAny(model, slots, strips, k, factors, exps, sums);
  else if (factors === 0) advanceCutting(model, slots, strips, k, sums);
  else advanceCuttingOuter(model, slots, strips, k, factors, exps, sums);
}
