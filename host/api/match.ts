import { FORMATS, type Formats } from '../../src/arithmetic/formats/format.js';
import type { FormatNames } from '../../src/arithmetic/formats/formats.js';
import { formatNames, formatsOf } from '../../src/arithmetic/formats/formats.js';
import type { Unit } from '../../src/arithmetic/models/model.js';
import { viewOfValues, withOwnScales } from '../../src/data/matrix/given.js';
import type { MatrixLike } from '../../src/data/matrix/matrix.js';
import { batchIndex } from '../../src/data/matrix/stack.js';
import { type ProblemOptions, shapeOf } from '../../src/jobs/gemm/problem.js';
import { remarksOnScaled } from '../../src/jobs/gemm/remarks.js';
import type { QuantisingOptions } from '../../src/jobs/gemm/scaled-operands.js';
import { fitsScales } from '../../src/jobs/gemm/scales.js';
import { optionWords, type Schedule, scheduleOptions } from '../../src/jobs/gemm/schedule.js';
import { describePattern, type MatchMap, mapOf, placesMarked } from '../../src/jobs/match/pattern.js';
import { scheduleOf } from '../../src/jobs/match/screen.js';
import { accumulatorFormats, type Candidate, cutsOf, unitGroups } from '../../src/jobs/match/space.js';
import { placeIn, windowOf } from '../../src/jobs/match/target.js';
import {
  describeCandidate,
  foundSentence,
  quantisedRemark,
  remarksOnUnmatched,
  unmatchedSentence,
} from '../../src/jobs/match/verdict.js';
import { enginesUsed } from '../engines/engine.js';
import { withSearchEngine } from '../engines/select.js';
import { finishAtPace, Multiplier } from '../jobs/gemm/multiplier.js';
import { BUDGET, Search } from '../jobs/match/search.js';
import { type Reading, readTarget, setUpMatch } from '../jobs/match/setup.js';
import { judge } from '../jobs/match/suspects.js';
import { Trials } from '../jobs/match/trials.js';
import { variantsOf } from '../jobs/match/variants.js';
import type { EngineOptions, ProgressOptions } from '../options/running.js';
import { type FormatOptions, loadUnit, type ModelSpec } from '../options/units.js';
import { Pacer } from '../pacing/pacer.js';

/** Those of `gemm`. What is given is taken as known, and the rest is searched. */
export interface MatchOptions
  extends FormatOptions,
    ProblemOptions,
    Schedule,
    QuantisingOptions,
    EngineOptions,
    ProgressOptions {
  model?: ModelSpec;
  c?: MatrixLike;
}

export interface MatchCandidate {
  model: string;
  out: string;
  /** For `gemm`, beside the scales of A and B that were given. */
  schedule: Schedule;
  /** The words that follow the two files in a gemm command. From the library, they lack those for C and for scale matrices. */
  arguments: string[];
  /** The schedule in words. */
  description: string;
  mismatches: number;
}

export interface MatchReport extends Omit<FormatNames, 'out'> {
  version: 1;
  engine: string;
  shape: { m: number; n: number; k: number; batch?: number[] };
  /** Whether a schedule gives every bit of D. That none does is no sign of a bug: see `suspects`. */
  found: boolean;
  /** What was found, in one sentence. */
  verdict: string;
  /** Best first, each run on all of D: those that give every bit, or else the closest. */
  candidates: MatchCandidate[];
  /** Rivals that agree with all of a sample of D, and were not run on the rest. */
  unconfirmed: Omit<MatchCandidate, 'mismatches'>[];
  /** The first 65,536 elements that no order of summation can account for, and how many there are. */
  suspects: { batch?: number[]; row: number; col: number }[];
  suspectCount: number;
  /** Where nothing matches: what the bound allows for, how the suspects (or else the mismatches) lie, and a slip that fits them. */
  diagnosis: { allowance: string; pattern: string; slip: string | null; map: MatchMap } | null;
  /** The schedules in the search's space, and those of them that it ruled out or ran. */
  schedules: { all: number; tried: number };
  /** In all, and without the passes over all of D. */
  seconds: number;
  searchSeconds: number;
  remarks: string[];
}

const SUSPECTS_LISTED = 2 ** 16;

function describe(
  candidate: Candidate,
  options: MatchOptions,
  scaleD: number | undefined,
): Omit<MatchCandidate, 'mismatches'> {
  const { unit, formats } = candidate;
  const { transposeA, transposeB, alpha, beta, scaleA, scaleB } = options;
  const { scaleRule, tensorScaleA, tensorScaleB, swizzled } = options;
  // Block scales do not imply an epilogue, as the others do.
  const hasScales = !formats.a.scale && (scaleA !== undefined || scaleB !== undefined);
  // Where k is one run, only this name says that the scales go in at the promotion.
  const like =
    options.like?.toLowerCase() === 'deepgemm' ? { like: 'deepgemm', store: candidate.store.name } : {};
  const schedule = { ...scheduleOptions(scheduleOf(candidate, scaleD), formats), ...like };
  const names = {
    model: unit.name,
    ...formatNames(formats),
    out: formats.out === FORMATS.fp16 && 'fp16',
  };
  const given = {
    transposeA,
    transposeB,
    alpha,
    beta,
    scaleA,
    scaleB,
    swizzled,
    scaleRule,
    tensorScaleA,
    tensorScaleB,
  };
  const words = optionWords({ ...names, ...given, ...schedule, ...(hasScales && { epilogue: false }) });
  return {
    model: unit.name,
    out: formats.out.name,
    schedule,
    arguments: words,
    description: describeCandidate(candidate),
  };
}

/** `match`, where D's file holds bit patterns that can be read in several formats. */
export async function matchReadings(
  a: MatrixLike,
  b: MatrixLike,
  readings: readonly Reading[],
  options: MatchOptions,
): Promise<MatchReport> {
  const formats = formatsOf(options);
  const groupsFor = (own: Formats): Unit[][] =>
    options.model === undefined ? unitGroups(own) : [[loadUnit(options.model, own)]];
  const c = options.c === undefined ? undefined : viewOfValues('C', options.c);
  const matrices = {
    a: withOwnScales(viewOfValues('A', a), a),
    b: withOwnScales(viewOfValues('B', b), b),
    c,
  };
  const setup = await finishAtPace(
    new Pacer(options),
    setUpMatch(groupsFor(formats)[0][0], matrices, options),
  );
  const { items, batch, schedule: known } = setup;
  const [item, k] = [shapeOf(items[0]), items[0].a.cols];
  const elements = items.length * item.rows * item.cols;

  return withSearchEngine(options, formats, async (engine) => {
    const windowProducts = Math.min(BUDGET.window, elements * k);
    const multiplier = new Multiplier(
      engine,
      options,
      BUDGET.probes + BUDGET.trials * windowProducts + 4 * elements * k,
    );
    const { target, stores, remarks } = await multiplier.finish(
      readTarget(setup, readings, options.store !== undefined),
    );
    remarks.push(...remarksOnScaled(setup.scaled, options));
    if (setup.scaled?.rule) remarks.push(quantisedRemark(setup.scaled.rule));
    const trials = new Trials(multiplier, target, known.scaleD);
    const window = windowOf(target, Math.max(Math.floor(BUDGET.window / k), 16));
    const accumulators = options.out === undefined ? accumulatorFormats(formats, stores) : [formats];
    const groups = new Map(accumulators.map((own) => [own, groupsFor(own)]));
    const unitsFor = (own: Formats): Unit[] => (groups.get(own) as Unit[][]).map(([unit]) => unit);
    const variants = await variantsOf(trials, { formats: accumulators, unitsFor, stores, known }, window);
    const cuts = cutsOf(setup.knownOrder, k, formats, c !== undefined).filter(({ order }) =>
      fitsScales(order, items[0].scales),
    );
    const { matches, unconfirmed, closest, count, confirmingSeconds } = await new Search(
      trials,
      window,
      cuts,
      variants,
    ).run();
    const searchSeconds = multiplier.pacer.seconds - confirmingSeconds;

    const mayStoreParts =
      setup.knownOrder.splitK !== 1 && !['fp32', 'pairwise'].includes(setup.knownOrder.reduce ?? '');
    const judgement = closest && (await judge(trials, closest, variants, mayStoreParts));
    const places = judgement ? placesMarked(judgement.suspects) : new Uint32Array(0);
    if (judgement) {
      const { data } = readings[0].d;
      const holdsIntegers = !(data instanceof Float32Array || data instanceof Float64Array);
      const share = places.length / elements;
      remarks.push(...remarksOnUnmatched(closest.candidate, { ...judgement, share, holdsIntegers }));
    }
    const diagnosis = judgement && {
      allowance: judgement.allowance,
      pattern: describePattern(places.length > 0 ? judgement.suspects : judgement.mismatches, item),
      slip: judgement.slip ?? null,
      map: mapOf(judgement.suspects, judgement.mismatches),
    };
    const onEachCard = (candidate: Candidate): Candidate[] =>
      (groups.get(candidate.formats)?.find(([unit]) => unit === candidate.unit) ?? [candidate.unit]).map(
        (unit) => ({
          ...candidate,
          unit,
        }),
      );
    const entries = (list: readonly Candidate[]) =>
      list.flatMap(onEachCard).map((each) => describe(each, options, known.scaleD));
    const { out: _, ...inputNames } = formatNames(formats);
    const stack = batch.length > 0 ? { batch: [...batch] } : {};
    return {
      version: 1,
      engine: enginesUsed(engine),
      ...inputNames,
      shape: { m: item.rows, n: item.cols, k, ...stack },
      found: matches.length > 0,
      verdict: diagnosis
        ? unmatchedSentence({ suspects: places.length, mismatches: closest.mismatches, elements }, diagnosis)
        : foundSentence(matches[0], elements),
      candidates: entries(closest ? [closest.candidate] : matches).map((entry) => ({
        ...entry,
        mismatches: closest?.mismatches ?? 0,
      })),
      unconfirmed: entries(unconfirmed),
      suspects: Array.from(places.subarray(0, SUSPECTS_LISTED), (index) => {
        const { item: own, ...place } = placeIn(target, index);
        return { ...(stack.batch && { batch: batchIndex(batch, own) }), ...place };
      }),
      suspectCount: places.length,
      diagnosis: diagnosis ?? null,
      schedules: { all: count.all, tried: count.settled },
      seconds: multiplier.pacer.seconds,
      searchSeconds,
      remarks,
    };
  });
}

/** Finds the cards and schedules that give every bit of a GPU's D. Failing that, it finds the elements that none can give. */
export async function match(
  a: MatrixLike,
  b: MatrixLike,
  d: MatrixLike,
  options: MatchOptions,
): Promise<MatchReport> {
  return matchReadings(a, b, [{ d: viewOfValues('D', d) }], options);
}
