// tally.ts for fp64 results, one at a time. The counters are the same, except that distances beyond 2^32 have their
// buckets apart.
import { mixWord } from './random';
import {
  BUCKET_COUNT,
  EXAMPLES_KEPT,
  EXAMPLES_OFFSET,
  FIRST_DISTANCE_BUCKET,
  increment,
  NAN_BUCKET,
} from './tally';

/** The further buckets of one comparison. */
export const FAR_BYTES = 4 * 64;

const MAGNITUDE_MASK: i64 = 0x7fffffffffffffff;
const INF: i64 = 0x7ff0000000000000;
const LEAST_NORMAL: i64 = 0x10000000000000;

export function tallyResults64(results: usize, count: i32, indexLow: u32, salt: u32, counters: usize): void {
  for (let i = 0; i < count; i++) {
    const result = load<i64>(results + 8 * i);
    const key = mixWord((indexLow + i) ^ salt);
    const hash = mixWord(key ^ u32(result));
    const magnitude = result & MAGNITUDE_MASK;
    increment(counters, 0, hash);
    increment(counters, 1, mixWord((hash + key) ^ u32(result >> 32)));
    if (magnitude < LEAST_NORMAL) increment(counters, magnitude === 0 ? 2 : 3, 1);
    if (magnitude >= INF) increment(counters, magnitude === INF ? 4 : 5, 1);
  }
}

// @inline
function ordinal(word: i64): i64 {
  return ((word & MAGNITUDE_MASK) ^ (word >> 63)) - (word >> 63);
}

function bucketOf(result: i64, other: i64): i32 {
  if (max(result & MAGNITUDE_MASK, other & MAGNITUDE_MASK) > INF) return NAN_BUCKET;
  const x = ordinal(result);
  const y = ordinal(other);
  if (x === y) return 0;
  return FIRST_DISTANCE_BUCKET + 2 * (64 - i32(clz(max(x, y) - min(x, y) - 1))) + i32(x < y);
}

export function tallyMismatches64(
  results: usize,
  others: usize,
  count: i32,
  offset: u32,
  counters: usize,
  far: usize,
): void {
  const examples = counters + EXAMPLES_OFFSET;
  let kept = 0;
  while (kept < EXAMPLES_KEPT && load<u32>(examples + 4 * kept) !== 0) kept++;
  for (let i = 0; i < count; i++) {
    const result = load<i64>(results + 8 * i);
    const other = load<i64>(others + 8 * i);
    if (result === other) continue;
    const bucket = bucketOf(result, other);
    if (bucket < BUCKET_COUNT) increment(counters, bucket, 1);
    else increment(far, bucket - BUCKET_COUNT, 1);
    if (kept < EXAMPLES_KEPT) store<u32>(examples + 4 * kept++, ~(offset + i));
  }
}
