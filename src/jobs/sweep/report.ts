// A sweep's report. Reports of neighbouring ranges join into the report of the whole.

import { powerOfTwo } from '../../arithmetic/formats/binary64.js';
import type { FormatNames } from '../../arithmetic/formats/formats.js';
import { formatNames } from '../../arithmetic/formats/formats.js';
import type { Bounds, Range } from '../../data/sampling/ensembles.js';
import { positionsOf } from '../../data/sampling/ensembles.js';
import { STREAM_VERSION } from '../../data/sampling/generators.js';
import { addDigests, digestText, parseDigest } from '../../data/tally/digest.js';
import { BUCKETS, CLASSES, EXAMPLES_KEPT, type SweepJob, type Tally } from '../../data/tally/tally.js';
import type { Example } from '../../data/vector-row.js';
import { wilsonInterval } from './statistics.js';

export const REPORT_VERSION = 1;

/** Mismatches where the model lies `from` to `to` ulps above the other: 0 for +0 against -0, null for a NaN. */
export interface UlpBucket {
  from: number | null;
  to: number | null;
  count: number;
}

export interface SweepComparison {
  against: string;
  mismatches: number;
  rate: number;
  /** 95% confidence, after Wilson. */
  interval: [number, number];
  ulps: UlpBucket[];
  /** If there are any, the samples on which both give NaN, but with other bits. They are no mismatches. */
  bothNaN?: number;
  /** Those of lowest index. */
  examples: (Example & { index: number })[];
}

/** Part `index` of `count` of the sweep with this `start` and `samples`. */
export interface Shard {
  index: number;
  count: number;
  start: number;
  samples: number;
}

export interface SweepReport extends FormatNames {
  version: 1;
  /** The engine that did the arithmetic; several are joined by +. */
  engine: string;
  model: string;
  out: string;
  ensemble: string;
  bounds?: Bounds;
  generator: string;
  /** The version of the sample stream and the digest. */
  stream: number;
  k: number;
  seed: number;
  start: number;
  samples: number;
  shard?: Shard;
  seconds: number;
  digest: string;
  classes: Record<(typeof CLASSES)[number], number>;
  comparisons: SweepComparison[];
}

function bucketRange(bucket: number): Omit<UlpBucket, 'count'> {
  if (bucket === BUCKETS.nan) return { from: null, to: null };
  if (bucket === BUCKETS.signedZero) return { from: 0, to: 0 };
  const far = powerOfTwo((bucket - BUCKETS.firstDistance) >> 1);
  const near = Math.floor(far / 2) + 1;
  return bucket % 2 === 0 ? { from: near, to: far } : { from: -far, to: -near };
}

function comparison(
  against: string,
  samples: number,
  buckets: readonly UlpBucket[],
  examples: SweepComparison['examples'],
  bothNaN = 0,
): SweepComparison {
  const joined = new Map<number | null, UlpBucket>();
  for (const { from, to, count } of buckets)
    joined.set(from, { from, to, count: count + (joined.get(from)?.count ?? 0) });
  const ulps = [...joined.values()].sort((x, y) => (x.from ?? Infinity) - (y.from ?? Infinity));
  const mismatches = ulps.reduce((sum, bucket) => sum + bucket.count, 0);
  return {
    against,
    mismatches,
    rate: samples === 0 ? 0 : mismatches / samples,
    interval: wilsonInterval(mismatches, samples),
    ulps,
    ...(bothNaN > 0 && { bothNaN }),
    examples: examples.slice(0, EXAMPLES_KEPT),
  };
}

function classCounts(
  count: (name: (typeof CLASSES)[number], place: number) => number,
): SweepReport['classes'] {
  return Object.fromEntries(
    CLASSES.map((name, place) => [name, count(name, place)]),
  ) as SweepReport['classes'];
}

/** The report of one range; with no tally, of an empty one. */
export function reportOf(
  { units: [unit, ...others], sampling }: SweepJob,
  { start, count }: Range,
  tally?: Tally,
  examples: readonly SweepComparison['examples'][] = [],
): SweepReport {
  const { distribution, ensemble, generator, seed } = sampling;
  return {
    version: REPORT_VERSION,
    engine: '',
    model: unit.name,
    ...formatNames(unit.formats),
    ensemble,
    ...(distribution.kind === 'uniform' ? { bounds: distribution.bounds } : {}),
    generator,
    stream: STREAM_VERSION,
    k: positionsOf(sampling),
    seed,
    start,
    samples: count,
    seconds: 0,
    digest: digestText(tally?.digest ?? [0, 0]),
    classes: classCounts((_, place) => tally?.classes[place] ?? 0),
    comparisons: others.map((other, i) => {
      const buckets = (tally?.comparisons[i].buckets ?? []).flatMap((found, bucket) =>
        found > 0 ? [{ ...bucketRange(bucket), count: found }] : [],
      );
      return comparison(other.name, count, buckets, examples[i] ?? [], tally?.comparisons[i].bothNaN);
    }),
  };
}

export function joinEngines(...engines: string[]): string {
  return [...new Set(engines.flatMap((names) => names.split('+')))].filter(Boolean).sort().join('+');
}

/** `next` must be of the same job, and start where `first` ends. */
export function joinReports(first: SweepReport, next: SweepReport): SweepReport {
  const samples = first.samples + next.samples;
  return {
    ...first,
    engine: joinEngines(first.engine, next.engine),
    samples,
    seconds: first.seconds + next.seconds,
    digest: digestText(addDigests(parseDigest(first.digest), parseDigest(next.digest))),
    classes: classCounts((name) => first.classes[name] + next.classes[name]),
    comparisons: first.comparisons.map(({ against, ulps, examples, bothNaN = 0 }, i) => {
      const more = next.comparisons[i];
      return comparison(
        against,
        samples,
        [...ulps, ...more.ulps],
        [...examples, ...more.examples],
        bothNaN + (more.bothNaN ?? 0),
      );
    }),
  };
}

/** How two reports' jobs differ, apart from their ranges, or nothing if they do not. */
export function jobDifference(report: SweepReport, expected: SweepReport): string | undefined {
  const identity = (of: SweepReport): Record<string, unknown> => ({
    model: of.model,
    against: of.comparisons.map(({ against }) => against),
    in: of.in,
    out: of.out,
    sparse: of.sparse ?? false,
    scaleKind: of.scaleKind ?? null,
    group: of.group ?? null,
    ensemble: of.ensemble,
    bounds: of.bounds ? [of.bounds.a, of.bounds.b, of.bounds.c] : null,
    generator: of.generator,
    stream: of.stream,
    k: of.k,
    seed: of.seed,
  });
  const [own, wanted] = [identity(report), identity(expected)];
  const key = Object.keys(own).find((name) => JSON.stringify(own[name]) !== JSON.stringify(wanted[name]));
  return key && `its ${key} is ${JSON.stringify(own[key])}, not ${JSON.stringify(wanted[key])}`;
}
