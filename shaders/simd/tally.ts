// Reduces a sweep's results to the counters of host/engines/counters.ts: a digest and classes for the first model, and
// for each other one its mismatches, in buckets by distance. src/data/tally/tally.ts is the definition.
import { formatOut } from './layout';

export const EXAMPLES_KEPT = 8;
export const BUCKET_COUNT = 68;
export const NAN_BUCKET = 1;
export const FIRST_DISTANCE_BUCKET = 2;
/** Two sums of the digest, then the counts of zero, subnormal, Inf and NaN results. */
export const HEAD_BYTES = 4 * 6;
/** After the buckets comes the count of two NaNs with other bits, which are no mismatch. */
const BOTH_NAN = BUCKET_COUNT;
export const EXAMPLES_OFFSET = 4 * (BOTH_NAN + 1);
/** Last come the lowest mismatching offsets, complemented so that 0 means none. */
export const COMPARISON_BYTES = EXAMPLES_OFFSET + 4 * EXAMPLES_KEPT;

// @inline
function mix(word: v128): v128 {
  let x = i32x4.mul(v128.xor(word, i32x4.shr_u(word, 16)), i32x4.splat(0x85ebca6b));
  x = i32x4.mul(v128.xor(x, i32x4.shr_u(x, 13)), i32x4.splat(0xc2b2ae35));
  return v128.xor(x, i32x4.shr_u(x, 16));
}

// @inline
function addLanes(counter: usize, lanes: v128): void {
  const pairs = i32x4.add(lanes, v128.shuffle<u32>(lanes, lanes, 2, 3, 0, 1));
  store<u32>(counter, load<u32>(counter) + i32x4.extract_lane(pairs, 0) + i32x4.extract_lane(pairs, 1));
}

// @inline
function magnitudeMask(): v128 {
  return i32x4.splat(-1 >>> (33 - formatOut.width));
}

export function tallyResults(results: usize, count: i32, indexLow: u32, salt: u32, counters: usize): void {
  const mask = magnitudeMask();
  const leastNormal = i32x4.splat(1 << formatOut.fractionBits);
  const inf = i32x4.splat(formatOut.infCode);
  let first = i32x4.splat(0);
  let second = first;
  let zeros = first;
  let subnormals = first;
  let infs = first;
  let nans = first;
  let i = 0;
  do {
    const offsets = i32x4.add(i32x4.splat(i), i32x4(0, 1, 2, 3));
    const isCounted = i32x4.lt_s(offsets, i32x4.splat(count));
    const result = v128.load(results + 4 * i);
    const key = mix(v128.xor(i32x4.add(offsets, i32x4.splat(indexLow)), i32x4.splat(salt)));
    const hash = mix(v128.xor(key, result));
    first = i32x4.add(first, v128.and(hash, isCounted));
    second = i32x4.add(second, v128.and(mix(i32x4.add(hash, key)), isCounted));
    // Lanes past the end pass as normal numbers, which are not counted.
    const magnitude = v128.bitselect(v128.and(result, mask), leastNormal, isCounted);
    const isZero = i32x4.eq(magnitude, i32x4.splat(0));
    zeros = i32x4.sub(zeros, isZero);
    subnormals = i32x4.sub(subnormals, v128.andnot(i32x4.lt_s(magnitude, leastNormal), isZero));
    infs = i32x4.sub(infs, i32x4.eq(magnitude, inf));
    nans = i32x4.sub(nans, i32x4.gt_s(magnitude, inf));
    i += 4;
  } while (i < count);
  addLanes(counters, first);
  addLanes(counters + 4, second);
  addLanes(counters + 8, zeros);
  addLanes(counters + 12, subnormals);
  addLanes(counters + 16, infs);
  addLanes(counters + 20, nans);
}

/** A word's place among the format's values, so that a difference counts steps. Both zeros are 0. */
// @inline
function ordinal(word: v128, magnitude: v128): v128 {
  const isPositive = i32x4.eq(word, magnitude);
  return i32x4.sub(isPositive, v128.xor(magnitude, isPositive));
}

/** Clearing each bit below a set one keeps the conversion to float from rounding up a binade. */
// @inline
function bitLength(word: v128): v128 {
  const floats = f32x4.convert_i32x4_s(v128.andnot(word, i32x4.shr_u(word, 1)));
  return clampLength(i32x4.sub(i32x4.shr_u(floats, 23), i32x4.splat(126)));
}

/** Zero comes out below 0, and a word with its top bit set, being negative, above 32. */
// @inline
function clampLength(length: v128): v128 {
  return i32x4.min_s(i32x4.max_s(length, i32x4.splat(0)), i32x4.splat(32));
}

// @inline
export function increment(counters: usize, bucket: u32, by: u32): void {
  store<u32>(counters + 4 * bucket, load<u32>(counters + 4 * bucket) + by);
}

function keepExamples(results: usize, others: usize, count: i32, offset: u32, examples: usize): void {
  const mask: u32 = -1 >>> (33 - formatOut.width);
  let kept = 0;
  while (kept < EXAMPLES_KEPT && load<u32>(examples + 4 * kept) !== 0) kept++;
  for (let i = 0; i < count && kept < EXAMPLES_KEPT; i++) {
    const result = load<u32>(results + 4 * i);
    const other = load<u32>(others + 4 * i);
    const areNaNs = min(result & mask, other & mask) > u32(formatOut.infCode);
    if (result !== other && !areNaNs) store<u32>(examples + 4 * kept++, ~(offset + i));
  }
}

export function tallyMismatches(
  results: usize,
  others: usize,
  count: i32,
  offset: u32,
  counters: usize,
): void {
  const mask = magnitudeMask();
  const inf = i32x4.splat(formatOut.infCode);
  let anyDiffer = i32x4.splat(0);
  let i = 0;
  do {
    const result = v128.load(results + 4 * i);
    const other = v128.load(others + 4 * i);
    const differs = v128.andnot(
      i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(count - i)),
      i32x4.eq(result, other),
    );
    anyDiffer = v128.or(anyDiffer, differs);
    const magnitude = v128.and(result, mask);
    const otherMagnitude = v128.and(other, mask);
    const x = ordinal(result, magnitude);
    const y = ordinal(other, otherMagnitude);
    const below = i32x4.sub(i32x4.sub(i32x4.max_s(x, y), i32x4.min_s(x, y)), i32x4.splat(1));
    let bucket = i32x4.add(i32x4.shl(bitLength(below), 1), i32x4.splat(FIRST_DISTANCE_BUCKET));
    bucket = v128.andnot(i32x4.sub(bucket, i32x4.lt_s(x, y)), i32x4.eq(x, y));
    bucket = v128.bitselect(
      i32x4.splat(NAN_BUCKET),
      bucket,
      i32x4.gt_s(i32x4.max_s(magnitude, otherMagnitude), inf),
    );
    bucket = v128.bitselect(
      i32x4.splat(BOTH_NAN),
      bucket,
      i32x4.gt_s(i32x4.min_s(magnitude, otherMagnitude), inf),
    );
    // Matching lanes add nothing, since a branch would be mispredicted.
    const lanes = i32x4.bitmask(differs);
    increment(counters, i32x4.extract_lane(bucket, 0), lanes & 1);
    increment(counters, i32x4.extract_lane(bucket, 1), (lanes >> 1) & 1);
    increment(counters, i32x4.extract_lane(bucket, 2), (lanes >> 2) & 1);
    increment(counters, i32x4.extract_lane(bucket, 3), lanes >> 3);
    i += 4;
  } while (i < count);
  if (v128.any_true(anyDiffer)) keepExamples(results, others, count, offset, counters + EXAMPLES_OFFSET);
}
