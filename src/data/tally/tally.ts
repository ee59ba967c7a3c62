// What a range of samples reduces to. Every engine gives the same tally, and tallies of any ranges add up.

import type { Format } from '../../arithmetic/formats/format.js';
import { isSubnormal } from '../../arithmetic/formats/round.js';
import { areNaNs, decode, ordinal, type Word, type Words } from '../../arithmetic/formats/words.js';
import type { Unit } from '../../arithmetic/models/model.js';
import type { Sampling } from '../sampling/ensembles.js';
import { addDigests, type Digest, hashResult } from './digest.js';

/** The first unit is the model; the others are compared with it. */
export interface SweepJob {
  readonly units: readonly Unit[];
  readonly sampling: Sampling;
}

export const CLASSES = ['zero', 'subnormal', 'normal', 'inf', 'nan'] as const;

export const EXAMPLES_KEPT = 8;

/**
 * Mismatches fall in buckets by their distance in units in the last place. Bucket 0 is +0 against -0 and
 * bucket 1 is NaN against a number. Distances in (2^(n-1), 2^n] go to 2+2n if positive and 3+2n if negative.
 */
export const BUCKETS = { signedZero: 0, nan: 1, firstDistance: 2, count: 2 + 2 * 65 } as const;

export interface Comparison {
  readonly buckets: number[];
  /** The lowest indices that mismatch, rising. */
  readonly firstIndices: number[];
  /** Samples on which both give NaN, but with other bits, as two vendors do. They are no mismatches. */
  bothNaN: number;
}

export interface Tally {
  readonly digest: Digest;
  /** In the order of CLASSES. */
  readonly classes: number[];
  readonly comparisons: Comparison[];
}

function classOf(format: Format, word: Word): number {
  const value = decode(format, word);
  if (!Number.isFinite(value)) return Number.isNaN(value) ? 4 : 3;
  return value === 0 ? 0 : isSubnormal(format, value) ? 1 : 2;
}

function bucketOf(format: Format, word: Word, other: Word): number {
  if (classOf(format, word) === 4 || classOf(format, other) === 4) return BUCKETS.nan;
  const distance = ordinal(format, word) - ordinal(format, other);
  if (distance === 0n) return BUCKETS.signedZero;
  const below = (distance < 0n ? -distance : distance) - 1n;
  return BUCKETS.firstDistance + 2 * (below === 0n ? 0 : below.toString(2).length) + (distance < 0n ? 1 : 0);
}

/** Tallies the results of each unit on the samples from index `start`. */
export function tallyResults(out: Format, start: number, [results, ...others]: readonly Words[]): Tally {
  let digest: Digest = [0, 0];
  const classes = CLASSES.map(() => 0);
  for (let i = 0; i < results.length; i++) {
    digest = addDigests(digest, hashResult(start + i, results[i]));
    classes[classOf(out, results[i])]++;
  }
  const comparisons = others.map((other) => {
    const comparison: Comparison = {
      buckets: new Array(BUCKETS.count).fill(0),
      firstIndices: [],
      bothNaN: 0,
    };
    for (let i = 0; i < results.length; i++) {
      if (results[i] === other[i]) continue;
      if (areNaNs(out, results[i], other[i])) {
        comparison.bothNaN++;
        continue;
      }
      comparison.buckets[bucketOf(out, results[i], other[i])]++;
      if (comparison.firstIndices.length < EXAMPLES_KEPT) comparison.firstIndices.push(start + i);
    }
    return comparison;
  });
  return { digest, classes, comparisons };
}

export function sameTally(x: Tally, y: Tally): boolean {
  const text = ({ digest, classes, comparisons }: Tally): string =>
    JSON.stringify([
      digest,
      classes,
      comparisons.map(({ buckets, firstIndices, bothNaN }) => [buckets, firstIndices, bothNaN]),
    ]);
  return text(x) === text(y);
}

/** `next` must follow `first`. */
export function addTallies(first: Tally, next: Tally): Tally {
  const add = (x: number[], y: number[]): number[] => x.map((count, i) => count + y[i]);
  return {
    digest: addDigests(first.digest, next.digest),
    classes: add(first.classes, next.classes),
    comparisons: first.comparisons.map(({ buckets, firstIndices, bothNaN }, i) => ({
      bothNaN: bothNaN + next.comparisons[i].bothNaN,
      buckets: add(buckets, next.comparisons[i].buckets),
      firstIndices: [...firstIndices, ...next.comparisons[i].firstIndices].slice(0, EXAMPLES_KEPT),
    })),
  };
}
