// A tally as both fast engines leave it: 32-bit counters that start at zero.
//
//   digest (2) | zero, subnormal, inf, nan | for each comparison: buckets, both NaN, ~offset of the first mismatches
import type { Range } from '../../src/data/sampling/ensembles.js';
import { BUCKETS, EXAMPLES_KEPT, type Tally } from '../../src/data/tally/tally.js';

const HEAD_WORDS = 6;
/** Results of 32 bits are at most 2^32 apart. */
const BUCKET_WORDS = BUCKETS.firstDistance + 2 * 33;
const COMPARISON_WORDS = BUCKET_WORDS + 1 + EXAMPLES_KEPT;

export function counterWords(unitCount: number): number {
  return HEAD_WORDS + (unitCount - 1) * COMPARISON_WORDS;
}

export function readCounters(counters: Uint32Array, { start, count }: Range): Tally {
  const [first, second, zero, subnormal, inf, nan] = counters;
  const comparisons = [];
  for (let at = HEAD_WORDS; at < counters.length; at += COMPARISON_WORDS) {
    const marks = [...counters.subarray(at + BUCKET_WORDS + 1, at + COMPARISON_WORDS)];
    comparisons.push({
      buckets: Array.from({ length: BUCKETS.count }, (_, bucket) =>
        bucket < BUCKET_WORDS ? counters[at + bucket] : 0,
      ),
      bothNaN: counters[at + BUCKET_WORDS],
      firstIndices: marks.filter((mark) => mark !== 0).map((mark) => start + ~mark),
    });
  }
  const normal = count - zero - subnormal - inf - nan;
  return { digest: [first, second], classes: [zero, subnormal, normal, inf, nan], comparisons };
}
