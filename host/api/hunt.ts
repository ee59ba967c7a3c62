import { formatNames } from '../../src/arithmetic/formats/formats.js';
import { toHex } from '../../src/arithmetic/formats/words.js';
import type { Unit } from '../../src/arithmetic/models/model.js';
import { encodeResult } from '../../src/arithmetic/models/model.js';
import { integerIn } from '../../src/base/checks.js';
import { LIMITS } from '../../src/base/limits.js';
import { batchOf, type Case, caseOf, resultOf } from '../../src/data/case.js';
import { type Range, resolveSampling } from '../../src/data/sampling/ensembles.js';
import { EXAMPLES_KEPT, type SweepJob } from '../../src/data/tally/tally.js';
import { type Example, parseRow, toRow } from '../../src/data/vector-row.js';
import { type Cause, findCause } from '../../src/jobs/explain/cause.js';
import { type Ground, huntingGrounds } from '../../src/jobs/hunt/aim.js';
import { proofOfSameness } from '../../src/jobs/hunt/sameness.js';
import { compareCases, shrink } from '../../src/jobs/hunt/shrink.js';
import type { Engine } from '../engines/engine.js';
import { enginesUsed } from '../engines/engine.js';
import { withEngine } from '../engines/select.js';
import { runBatches } from '../jobs/sweep/batches.js';
import { Tallier } from '../jobs/sweep/tallier.js';
import type { EngineOptions, ProgressOptions } from '../options/running.js';
import { loadUnit, type ModelOptions, type ModelSpec, onlyAgainst, unitOf } from '../options/units.js';
import { Pacer } from '../pacing/pacer.js';

export interface HuntOptions extends ModelOptions, EngineOptions, ProgressOptions {
  /** The model to compare with. */
  against: ModelSpec;
  /** The most samples to try. Default: 3·10^7. */
  samples?: number;
  /** Search this ensemble alone. */
  ensemble?: string;
  /** Products in a sample. Default: 4, and enough to cross a block's edge. */
  k?: number;
  seed?: number;
}

export interface HuntReport {
  version: 1;
  engine: string;
  model: string;
  against: string;
  in: string;
  out: string;
  /** False is no proof that the models are equal, unless there is a `proof`. */
  found: boolean;
  /** Why the two must agree on every input of these formats. No sample is then drawn. */
  proof: string | null;
  /** Samples tried, up to the first mismatch. */
  samples: number;
  /** If there are any, the samples tried on which both give NaN, but with other bits. They are no mismatches. */
  bothNaN?: number;
  example: Example | null;
  cause: Cause | null;
}

const DEFAULT_SAMPLES = 3e7;
const FIRST_ROUND = 64;
const MAX_ROUND = 2 ** 22;

function groundsFor(unit: Unit, other: Unit, options: HuntOptions): Ground[] {
  const sampling = resolveSampling(unit.formats, options);
  if (options.ensemble !== undefined) return [{ name: sampling.ensemble, sampling, weight: 1 }];
  return huntingGrounds(unit, other, sampling.seed, options.k);
}

/** A second pass, since batches end where timing puts them, and the count must end at the first mismatch. */
async function countBothNaN(engine: Engine, job: SweepJob, range: Range): Promise<number> {
  let count = 0;
  for await (const { tally } of runBatches(engine, job, new Tallier(engine, job), range))
    count += tally.comparisons[0].bothNaN;
  return count;
}

/** The first mismatches of a range, and the samples up to the first. They do not depend on the batch sizes. */
async function searchRange(
  engine: Engine,
  job: SweepJob,
  range: Range,
  onBatch: (searched: number) => Promise<void>,
): Promise<{ cases: Case[]; tried: number; bothNaN: number }> {
  const tallier = new Tallier(engine, job);
  const examples: (Example & { index: number })[] = [];
  let bothNaN = 0;
  for await (const tallied of runBatches(engine, job, tallier, range)) {
    bothNaN += tallied.tally.comparisons[0].bothNaN;
    examples.push(...tallier.examples(tallied, 0, EXAMPLES_KEPT - examples.length));
    if (examples.length === EXAMPLES_KEPT) break;
    await onBatch(tallied.range.start + tallied.range.count - range.start);
  }
  const tried = examples.length > 0 ? examples[0].index - range.start + 1 : range.count;
  if (bothNaN > 0 && tried < range.count)
    bothNaN = await countBothNaN(engine, job, { ...range, count: tried });
  return {
    cases: examples.map((example) => caseOf(job.sampling.formats, parseRow(example).inputs)),
    tried,
    bothNaN,
  };
}

/** Visits the grounds in turn, in rounds that grow. */
async function search(
  engine: Engine,
  units: readonly Unit[],
  grounds: readonly Ground[],
  limit: number,
  pacer: Pacer,
): Promise<{ cases: Case[]; samples: number; bothNaN: number }> {
  let [samples, bothNaN] = [0, 0];
  for (let done = 0, round = FIRST_ROUND; ; done += round, round = Math.min(4 * round, MAX_ROUND)) {
    for (const { sampling, weight } of grounds) {
      const range = { start: done * weight, count: Math.min(round * weight, limit - samples) };
      const before = samples;
      const { cases, ...counts } = await searchRange(engine, { units, sampling }, range, (searched) =>
        pacer.report(before + searched, limit),
      );
      samples += counts.tried;
      bothNaN += counts.bothNaN;
      if (cases.length > 0 || samples === limit) return { cases, samples, bothNaN };
    }
  }
}

/** Searches for an input on which two models differ, shrinks it, and names the cause. */
export async function hunt(options: HuntOptions): Promise<HuntReport> {
  const unit = unitOf(options);
  const { formats } = unit;
  const other = loadUnit(onlyAgainst('A hunt', options.against), formats);
  const limit = integerIn('The number of samples', options.samples ?? DEFAULT_SAMPLES, 1, LIMITS.count);
  const grounds = groundsFor(unit, other, options);
  const pacer = new Pacer(options);
  const proof = proofOfSameness(unit, other) ?? null;
  const { engine, cases, samples, bothNaN } = await withEngine(options, formats, async (open) => ({
    ...(proof
      ? { cases: [], samples: 0, bothNaN: 0 }
      : await search(open, [unit, other], grounds, limit, pacer)),
    engine: enginesUsed(open),
  }));

  const differs = async (candidates: readonly Case[]): Promise<boolean[]> => {
    await pacer.breathe();
    return candidates.map((candidate) => !Object.is(resultOf(unit, candidate), resultOf(other, candidate)));
  };
  const shrunk: Case[] = [];
  for (const found of cases) shrunk.push(await shrink(formats, found, differs));
  const [smallest] = shrunk.sort(compareCases);
  const head = {
    version: 1,
    engine,
    model: unit.name,
    against: other.name,
    ...formatNames(formats),
    ...(bothNaN > 0 && { bothNaN }),
  } as const;
  if (smallest === undefined) return { ...head, found: false, proof, samples, example: null, cause: null };
  const [d, otherD] = [unit, other].map((each) => encodeResult(each, resultOf(each, smallest)));
  const row = toRow(unit.name, formats, batchOf(formats, smallest), 0, d);
  const example = { ...row, model: unit.name, other: toHex(formats.out, otherD) };
  return { ...head, found: true, proof, samples, example, cause: findCause(unit, other, smallest) };
}
