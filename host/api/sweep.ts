import type { Range } from '../../src/data/sampling/ensembles.js';
import { EXAMPLES_KEPT, type SweepJob } from '../../src/data/tally/tally.js';
import { joinEngines, joinReports, reportOf, type SweepReport } from '../../src/jobs/sweep/report.js';
import { type Engine, enginesUsed, WrongBitsError } from '../engines/engine.js';
import { withEngine, withSearchEngine } from '../engines/select.js';
import { runBatches } from '../jobs/sweep/batches.js';
import { loadCheckpoint, saveCheckpoint } from '../jobs/sweep/checkpoint.js';
import type { SweepJobOptions } from '../jobs/sweep/resolve.js';
import { resolveSweep } from '../jobs/sweep/resolve.js';
import { Tallier } from '../jobs/sweep/tallier.js';
import type { EngineOptions, Progress } from '../options/running.js';
import { Pacer } from '../pacing/pacer.js';

export interface SweepProgress extends Progress {
  /** The report of the samples done so far. */
  report: SweepReport;
}

export interface SweepOptions extends SweepJobOptions, EngineOptions {
  /** In Node, a file to save progress in and to resume from. */
  checkpoint?: string;
  onProgress?: (progress: SweepProgress) => void;
}

const SAVE_EVERY_SECONDS = 2;

/** Yields the report so far after each batch. */
async function* advance(
  engine: Engine,
  job: SweepJob,
  range: Range,
  before: SweepReport,
): AsyncGenerator<SweepReport> {
  const rest = { start: range.start + before.samples, count: range.count - before.samples };
  const tallier = new Tallier(engine, job);
  let report = before;
  for await (const tallied of runBatches(engine, job, tallier, rest)) {
    const examples = report.comparisons.map((kept, i) =>
      tallier.examples(tallied, i, EXAMPLES_KEPT - kept.examples.length),
    );
    report = joinReports(report, reportOf(job, tallied.range, tallied.tally, examples));
    yield { ...report, engine: joinEngines(before.engine, enginesUsed(engine)) };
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

  // A GPU would wait for the host to draw mt19937, so `auto` passes it by, as for a search.
  const withChosen = job.sampling.generator === 'mt19937' ? withSearchEngine : withEngine;
  return withChosen(options, job.sampling.formats, async (engine) => {
    save();
    onProgress?.({ done: report.samples, total: range.count, seconds: pacer.seconds, report });
    let saveDue = SAVE_EVERY_SECONDS / 8;
    try {
      for await (const soFar of advance(engine, job, range, before)) {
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
    return { ...report, engine: report.engine || engine.name, ...(shard && { shard }) };
  });
}
