import {
  type Range,
  resolveRange,
  resolveSampling,
  type SamplingOptions,
} from '../../src/sampling/ensembles.js';
import { joinEngines, joinReports, reportOf, type Shard, type SweepReport } from '../../src/sweep/report.js';
import { parseShard, shardRange } from '../../src/sweep/shards.js';
import { EXAMPLES_KEPT, type SweepJob } from '../../src/tally/tally.js';
import { type Engine, WrongBitsError } from '../engines/engine.js';
import { withEngine } from '../engines/select.js';
import { runBatches } from '../sweep/batches.js';
import { loadCheckpoint, saveCheckpoint } from '../sweep/checkpoint.js';
import { Tallier } from '../sweep/tallier.js';
import { samplerAt } from '../sweep/wind.js';
import {
  type EngineOptions,
  loadUnits,
  type ModelOptions,
  type ModelSpec,
  type Progress,
  unitOf,
} from './options.js';
import { Pacer } from './pacer.js';

export interface SweepProgress extends Progress {
  /** The report of the samples done so far. */
  report: SweepReport;
}

export interface SweepOptions extends ModelOptions, SamplingOptions, EngineOptions {
  /** Models to compare with. */
  against?: ModelSpec | readonly ModelSpec[];
  /** Default: 10^6. */
  samples?: number;
  /** The first index. Default: 0. */
  start?: number;
  /** `I/N`: do only part I of N, counted from 0. */
  shard?: string;
  /** In Node, a file to save progress in and to resume from. */
  checkpoint?: string;
  onProgress?: (progress: SweepProgress) => void;
}

const DEFAULT_SAMPLES = 1e6;
const SAVE_EVERY_SECONDS = 2;

export function resolveSweep(options: SweepOptions): { job: SweepJob; range: Range; shard?: Shard } {
  const unit = unitOf(options);
  const units = [unit, ...loadUnits(options.against ?? [], unit.formats)];
  const job = { units, sampling: resolveSampling(unit.formats, options) };
  const whole = resolveRange(options.start, options.samples ?? DEFAULT_SAMPLES);
  if (options.shard === undefined) return { job, range: whole };
  const shard = parseShard(options.shard, whole);
  return { job, range: shardRange(shard), shard };
}

/** Yields the report so far after each batch. */
async function* advance(
  engine: Engine,
  job: SweepJob,
  range: Range,
  before: SweepReport,
  pacer: Pacer,
): AsyncGenerator<SweepReport> {
  const rest = { start: range.start + before.samples, count: range.count - before.samples };
  const tallier = new Tallier(engine, job, await samplerAt(job.sampling, rest.start, pacer));
  let report = before;
  for await (const tallied of runBatches(engine, job, tallier, rest)) {
    const examples = report.comparisons.map((kept, i) =>
      tallier.examples(tallied, i, EXAMPLES_KEPT - kept.examples.length),
    );
    report = joinReports(report, reportOf(job, tallied.range, tallied.tally, examples));
    yield { ...report, engine: joinEngines(before.engine, engine.name) };
  }
}

/** Runs a model, and those it is compared with, over drawn samples. Memory does not grow with their number. */
export async function sweep(options: SweepOptions): Promise<SweepReport> {
  const { job, range, shard } = resolveSweep(options);
  const { checkpoint, onProgress, signal } = options;
  const pacer = new Pacer(signal ? { signal } : {});
  const fresh = reportOf(job, { start: range.start, count: 0 });
  const before = checkpoint === undefined ? fresh : loadCheckpoint(checkpoint, range, fresh);
  let report = before;
  const save = (): void => {
    if (checkpoint !== undefined) saveCheckpoint(checkpoint, range, report);
  };

  await withEngine(options, job.sampling.formats, async (engine) => {
    save();
    onProgress?.({ done: report.samples, total: range.count, seconds: pacer.seconds, report });
    let saveDue = SAVE_EVERY_SECONDS / 8;
    try {
      for await (const soFar of advance(engine, job, range, before, pacer)) {
        const { seconds } = pacer;
        report = { ...soFar, seconds: before.seconds + seconds };
        if (seconds >= saveDue) {
          save();
          saveDue = seconds + Math.min(seconds, SAVE_EVERY_SECONDS);
        }
        onProgress?.({ done: report.samples, total: range.count, seconds, report });
        await pacer.breathe();
      }
    } catch (error) {
      // After wrong bits all of this run's batches are suspect, so the checkpoint goes back to its start.
      if (error instanceof WrongBitsError) report = before;
      throw error;
    } finally {
      save();
    }
    report = { ...report, engine: report.engine || engine.name };
  });
  return shard ? { ...report, shard } : report;
}
