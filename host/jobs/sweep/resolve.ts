import type { Range, SamplingOptions } from '../../../src/data/sampling/ensembles.js';
import { resolveRange, resolveSampling } from '../../../src/data/sampling/ensembles.js';
import type { SweepJob } from '../../../src/data/tally/tally.js';
import type { Shard } from '../../../src/jobs/sweep/report.js';
import { parseShard, shardRange } from '../../../src/jobs/sweep/shards.js';
import type { ModelOptions, ModelSpec } from '../../options/units.js';
import { loadUnits, unitOf } from '../../options/units.js';

/** What a sweep is, as against how and where it runs. */
export interface SweepJobOptions extends ModelOptions, SamplingOptions {
  /** Models to compare with. */
  against?: ModelSpec | readonly ModelSpec[];
  /** Default: 10^6. */
  samples?: number;
  /** The first index. Default: 0. */
  start?: number;
  /** `I/N`: do only part I of N, counted from 0. */
  shard?: string;
}

const DEFAULT_SAMPLES = 1e6;

export function resolveSweep(options: SweepJobOptions): { job: SweepJob; range: Range; shard?: Shard } {
  const unit = unitOf(options);
  const units = [unit, ...loadUnits(options.against ?? [], unit.formats)];
  const job = { units, sampling: resolveSampling(unit.formats, options) };
  const whole = resolveRange(options.start, options.samples ?? DEFAULT_SAMPLES);
  if (options.shard === undefined) return { job, range: whole };
  const shard = parseShard(options.shard, whole);
  return { job, range: shardRange(shard), shard };
}
