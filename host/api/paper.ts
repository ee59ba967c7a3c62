// The paper's two experiments that are made of sweeps.

import { formatNames } from '../../src/arithmetic/formats/formats.js';
import { integerIn } from '../../src/base/checks.js';
import { LIMITS } from '../../src/base/limits.js';
import { UNIFORM_ENSEMBLES } from '../../src/data/sampling/ensembles.js';
import { MISMATCH_TABLE, planFor } from '../../src/jobs/paper/experiments.js';
import { joinEngines, type SweepReport } from '../../src/jobs/sweep/report.js';
import { resolveSweep } from '../jobs/sweep/resolve.js';
import { type EngineOptions, engineOptionsOf, type ProgressOptions } from '../options/running.js';
import type { FormatOptions, ModelSpec } from '../options/units.js';
import { formatsMatching, onlyAgainst, unitsOn } from '../options/units.js';
import { type SweepOptions, sweep } from './sweep.js';

interface SeriesOptions extends EngineOptions, ProgressOptions {
  /** threefry (the default), or the paper's mt19937 for the uniform ensembles. */
  generator?: string;
  seed?: number;
}

interface SeriesTotals {
  version: 1;
  engine: string;
  samples: number;
  seconds: number;
}

export interface PlanOptions extends SeriesOptions, Partial<FormatOptions> {
  model: ModelSpec;
  against: ModelSpec;
  /** The most samples in any one ensemble. Default: the paper's sizes. */
  samples?: number;
}

export interface PlanReport extends SeriesTotals {
  mismatches: number;
  sweeps: SweepReport[];
  /** The model's input formats that the other lacks. */
  skipped: string[];
}

export interface TableOptions extends SeriesOptions {
  /** Samples for each row. Default: 10^6. */
  samples?: number;
}

export interface TableRow {
  inputs: string;
  model: string;
  against: string;
  /** The rate that the paper prints, as a fraction. */
  paper: number;
  samples: number;
  mismatches: number;
  rate: number;
  interval: [number, number];
}

export interface TableReport extends SeriesTotals {
  rows: TableRow[];
}

/** Runs sweeps one after another, with one progress over all. Every job is checked before the first starts. */
async function runSeries(
  jobs: readonly SweepOptions[],
  options: SeriesOptions,
): Promise<[SeriesTotals, SweepReport[]]> {
  const { seed } = options;
  const total = jobs.reduce((sum, job) => sum + resolveSweep({ ...job, seed }).range.count, 0);
  const totals: SeriesTotals = { version: 1, engine: '', samples: 0, seconds: 0 };
  const reports: SweepReport[] = [];
  for (const job of jobs) {
    const onProgress: SweepOptions['onProgress'] = ({ done, seconds }) =>
      options.onProgress?.({ done: totals.samples + done, total, seconds: totals.seconds + seconds });
    const report = await sweep({ ...job, ...engineOptionsOf(options), seed, onProgress });
    reports.push(report);
    totals.engine = joinEngines(totals.engine, report.engine);
    totals.samples += report.samples;
    totals.seconds += report.seconds;
  }
  return [totals, reports];
}

/** The paper's validation plan, for two models, on every format that both have. */
export async function plan(options: PlanOptions): Promise<PlanReport> {
  const { model, generator } = options;
  const against = onlyAgainst('A plan', options.against);
  const cap = integerIn('The number of samples', options.samples ?? LIMITS.count, 1, LIMITS.count);
  // The paper draws no samples for fp64, which is plain IEEE arithmetic, so it runs only when named.
  const wanted = formatsMatching(options).filter(
    ({ a }) => options.in !== undefined || (a.fractionBits <= 10 && !a.scale),
  );
  const own = unitsOn(model, wanted).map((unit) => unit.formats);
  const common = unitsOn(against, own).map((unit) => unit.formats);
  const jobs = common.flatMap((formats) =>
    planFor(formats.a).map(({ ensemble, samples }) => ({
      model,
      against,
      ...formatNames(formats),
      ensemble,
      samples: Math.min(samples, cap),
      generator: UNIFORM_ENSEMBLES.some((name) => name === ensemble) ? generator : undefined,
    })),
  );
  const [totals, sweeps] = await runSeries(jobs, options);
  const skipped = own
    .filter((formats) => !common.some(({ a, b }) => a === formats.a && b === formats.b))
    .map((formats) => formatNames(formats).in);
  const mismatches = sweeps.reduce((sum, report) => sum + report.comparisons[0].mismatches, 0);
  return { ...totals, mismatches, sweeps, skipped: [...new Set(skipped)] };
}

/** How often the earlier published models miss, measured, beside the paper's figures. */
export async function table(options: TableOptions = {}): Promise<TableReport> {
  const { generator, samples } = options;
  const cells = MISMATCH_TABLE.flatMap(({ label, paperRates, ...inputs }) =>
    Object.entries(paperRates).map(([against, paper]) => ({
      row: { inputs: label, model: against.split('/')[0], against, paper },
      inputs,
    })),
  );
  const jobs = cells.map(({ row, inputs }) => ({
    ...inputs,
    model: row.model,
    against: row.against,
    generator,
    samples,
  }));
  const [totals, sweeps] = await runSeries(jobs, options);
  const rows = cells.map(({ row }, i) => {
    const { mismatches, rate, interval } = sweeps[i].comparisons[0];
    return { ...row, samples: sweeps[i].samples, mismatches, rate, interval };
  });
  return { ...totals, rows };
}
