// A report's buckets, joined into as many bands as fit on a screen.
import type { UlpBucket } from './report.js';

/** Mismatches more than `beyond` and at most `upTo` ulps apart, by the side of the other on which the model lies. */
export interface Band {
  beyond: number;
  upTo: number;
  below: number;
  above: number;
}

export const MOST_BANDS = 12;

export const countOf = ({ below, above }: Band): number => below + above;

/** One band for each power of two that has mismatches, rising. NaNs and ±0 have no place among them. */
export function octavesOf(ulps: readonly UlpBucket[]): Band[] {
  const octaves = new Map<number, Band>();
  for (const { from, to, count } of ulps) {
    if (!from || !to || count === 0) continue;
    // The far end is a power of two, so it is exact even in fp64, where the near end may be rounded.
    const upTo = from < 0 ? -from : to;
    const octave = octaves.get(upTo) ?? { beyond: Math.floor(upTo / 2), upTo, below: 0, above: 0 };
    octave[from < 0 ? 'below' : 'above'] += count;
    octaves.set(upTo, octave);
  }
  return [...octaves.values()].sort((x, y) => x.upTo - y.upTo);
}

function withGaps(octaves: readonly Band[]): Band[] {
  return octaves.flatMap((octave, i) => {
    const beyond = octaves[i - 1]?.upTo ?? octave.beyond;
    return beyond < octave.beyond ? [{ beyond, upTo: octave.beyond, below: 0, above: 0 }, octave] : [octave];
  });
}

/**
 * Bands from the nearest mismatch to the farthest. The two neighbours that hold least are joined until all fit, so
 * detail stays where the data is: a band of several octaves never holds more than a sixth of the mismatches.
 */
export function bandsOf(octaves: readonly Band[]): Band[] {
  const bands = withGaps(octaves);
  while (bands.length > MOST_BANDS) {
    const pairCounts = bands.slice(1).map((band, i) => countOf(bands[i]) + countOf(band));
    const place = pairCounts.lastIndexOf(Math.min(...pairCounts));
    const [near, far] = [bands[place], bands[place + 1]];
    const [below, above] = [near.below + far.below, near.above + far.above];
    bands.splice(place, 2, { beyond: near.beyond, upTo: far.upTo, below, above });
  }
  return bands;
}

/** Where the distance of rank ceil(percent × n / 100) lies, among the octaves and `zeros` distances of 0. */
export function percentileOf(octaves: readonly Band[], zeros: number, percent: number): Band | undefined {
  const bands = [{ beyond: -1, upTo: 0, below: 0, above: zeros }, ...octaves];
  const total = bands.reduce((sum, band) => sum + countOf(band), 0);
  if (total === 0) return undefined;
  let reached = 0;
  return bands.find((band) => {
    reached += countOf(band);
    return 100n * BigInt(reached) >= BigInt(percent) * BigInt(total);
  });
}
