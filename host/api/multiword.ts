import { formatNames, resolveFormats } from '../../src/arithmetic/formats/formats.js';
import { INPUT_ROUNDINGS } from '../../src/arithmetic/formats/round.js';
import { integerIn, oneOf } from '../../src/base/checks.js';
import { InputError } from '../../src/base/errors.js';
import { LIMITS } from '../../src/base/limits.js';
import { groupBy } from '../../src/base/lists.js';
import { viewOfValues } from '../../src/data/matrix/given.js';
import type { Matrix, MatrixLike } from '../../src/data/matrix/matrix.js';
import { Mt19937 } from '../../src/data/sampling/mt19937.js';
import type { Likeness } from '../../src/jobs/gemm/libraries.js';
import type { OperandCounts } from '../../src/jobs/gemm/operands.js';
import type { Problem } from '../../src/jobs/gemm/problem.js';
import { SCHEDULE_OPTIONS, type Schedule } from '../../src/jobs/gemm/schedule.js';
import { drawMatrices, OUTER_SIZE, skipMatrices } from '../../src/jobs/multiword/matrices.js';
import { type CurvePlan, PAPER_SEED, PAPER_SIZES, paperCurves } from '../../src/jobs/multiword/plan.js';
import { checkWordSchedule, resolveWordProblem } from '../../src/jobs/multiword/word-schedule.js';
import { enginesUsed } from '../engines/engine.js';
import { withEngine } from '../engines/select.js';
import { Multiplier } from '../jobs/gemm/multiplier.js';
import { passesFor, pointsOf } from '../jobs/multiword/points.js';
import type { EngineOptions, ProgressOptions } from '../options/running.js';
import { loadUnits, type ModelSpec } from '../options/units.js';

/** Enough for any format to hold all of a binary64 significand. */
const MAX_WORDS = 32;

/** The schedule's order applies to each product of words; its scales and store, once to their sum. */
export interface MultiwordOptions extends Schedule, EngineOptions, ProgressOptions {
  /** The 33 curves of Khattak and Mikaitis's figures. Of the options below, it takes `maxN` and `onPoint`. */
  paper?: boolean;
  model?: ModelSpec | readonly ModelSpec[];
  in?: string;
  /** Word counts. Default: 1, 2 and 3. */
  words?: number | readonly number[];
  /** The rounding of the split, for which `inputRounding` is another name. Default: rne. */
  split?: string;
  /** Your own matrices. Without them, A of 10×n and B of n×10 are drawn for each size. */
  a?: MatrixLike;
  b?: MatrixLike;
  /** The values of n. Default: 20 from 10 to 10^6. */
  sizes?: readonly number[];
  /** Leaves out the sizes above this. The other points stay as they are. */
  maxN?: number;
  /** Default: 1. */
  seed?: number;
  /** Hears of each point as it is computed, with the product whose error it is. */
  onPoint?: (point: MultiwordPoint & Omit<MultiwordCurve, 'points'>, product: Matrix<Float64Array>) => void;
}

export interface MultiwordPoint {
  n: number;
  /** ‖C − AB‖ / (‖A‖‖B‖), in the infinity norm. Null if the product overflowed. */
  error: number | null;
  /** For your own matrices: the values that the sum of their words does not hold. */
  rounding?: OperandCounts;
}

export interface MultiwordCurve {
  model: string;
  in: string;
  words: number;
  /** The options that were in force, if any, but for the scales of A and B. */
  schedule?: Schedule;
  /** What `like` stood for. */
  like?: Likeness;
  points: MultiwordPoint[];
}

export interface MultiwordReport {
  version: 1;
  engine: string;
  seconds: number;
  curves: MultiwordCurve[];
}

function refuseBeside(what: string, options: MultiwordOptions, names: (keyof MultiwordOptions)[]): void {
  const stray = names.find((name) => options[name] !== undefined);
  if (stray) throw new InputError(`${stray} does not go with ${what}. Leave out one or the other.`);
}

function countsOf(what: string, given: number | readonly number[], max: number): number[] {
  const counts = [given].flat().map((count) => integerIn(what, count, 1, max));
  if (counts.length === 0) throw new InputError(`${what} must not be an empty list.`);
  return [...new Set(counts)].sort((x, y) => x - y);
}

function planCurves(options: MultiwordOptions): CurvePlan[] {
  if (options.paper) {
    refuseBeside("the paper's setup", options, [
      'model',
      'in',
      'words',
      'split',
      'a',
      'b',
      'sizes',
      'seed',
      ...SCHEDULE_OPTIONS,
    ]);
    return paperCurves();
  }
  if (options.model === undefined || [options.model].flat().length === 0) {
    throw new InputError("Give a model and an input format, or ask for the paper's figures with --paper.");
  }
  const formats = resolveFormats(options.in);
  if (formats.a.scale)
    throw new InputError(`Multi-word products take no block-scaled format such as ${options.in}.`);
  if (formats.out.name !== 'fp32')
    throw new InputError('Words must be narrower than fp64. Try fp16, bf16 or tf32.');
  const units = groupBy(loadUnits(options.model, formats), (unit) => unit.name).map(([unit]) => unit);
  const { split, inputRounding = split } = options;
  if (split !== undefined && oneOf('split rounding', split, INPUT_ROUNDINGS) !== inputRounding) {
    throw new InputError(
      '--split and --input-rounding both set the rounding of the split. Give one or the other.',
    );
  }
  const scheduled = units.map((unit) => ({
    unit,
    schedule: checkWordSchedule({ ...options, inputRounding }, unit),
  }));
  return countsOf('words', options.words ?? [1, 2, 3], MAX_WORDS).flatMap((words) =>
    scheduled.map((each) => ({ ...each, words, round: 0, splitAt: () => each.schedule.split ?? 'rne' })),
  );
}

/** Where the matrices come from: each pair, with the curves that have a point on it. */
interface MatrixPairs {
  readonly products: number;
  pairs(multiplier: Multiplier): AsyncIterable<[Problem, CurvePlan[]]>;
}

function ownMatrices(options: MultiwordOptions, curves: CurvePlan[]): MatrixPairs {
  refuseBeside('your own matrices', options, ['sizes', 'maxN', 'seed']);
  const problem = resolveWordProblem(
    { a: viewOfValues('A', options.a), b: viewOfValues('B', options.b) },
    options,
  );
  return {
    products: passesFor(curves) * problem.a.rows * problem.a.cols * problem.b.cols,
    async *pairs() {
      yield [problem, curves];
    },
  };
}

function drawnMatrices(options: MultiwordOptions, curves: CurvePlan[]): MatrixPairs {
  const sizes = countsOf('sizes', options.sizes ?? PAPER_SIZES, LIMITS.k);
  const maxN = integerIn('maxN', options.maxN ?? LIMITS.k, sizes[0], LIMITS.count);
  const random = new Mt19937(integerIn('seed', options.seed ?? PAPER_SEED, 0, 2 ** 32 - 1));
  const rounds = groupBy(
    [...curves].sort((x, y) => x.round - y.round),
    (curve) => curve.round,
  );
  const kept = sizes.filter((n) => n <= maxN);
  const sum = (terms: number[]): number => terms.reduce((total, term) => total + term, 0);
  return {
    products: sum(rounds.map(passesFor)) * sum(kept) * OUTER_SIZE ** 2,
    async *pairs(multiplier) {
      for (const round of rounds) {
        if (round !== rounds[0]) await multiplier.finish(skipMatrices(random, sum(sizes) - sum(kept)));
        for (const n of kept)
          yield [resolveWordProblem(await multiplier.finish(drawMatrices(random, n)), options), round];
      }
    },
  };
}

/** The errors of products whose binary64 operands are each split into several words of a narrow format. */
export async function multiword(options: MultiwordOptions = {}): Promise<MultiwordReport> {
  const plans = planCurves(options);
  const isOwn = options.a !== undefined || options.b !== undefined;
  const source = (isOwn ? ownMatrices : drawnMatrices)(options, plans);
  const curves = plans.map(
    ({ unit, words, schedule }): MultiwordCurve => ({
      model: unit.name,
      in: formatNames(unit.formats).in,
      words,
      ...schedule.described,
      points: [],
    }),
  );
  return withEngine(options, plans[0].unit.formats, async (engine) => {
    const multiplier = new Multiplier(engine, options, source.products);
    for await (const [problem, group] of source.pairs(multiplier)) {
      for await (const { curve, product, error, rounding } of pointsOf(multiplier, problem, group)) {
        const { points, ...names } = curves[plans.indexOf(curve)];
        const point = { n: problem.a.cols, error, ...(isOwn && { rounding }) };
        points.push(point);
        options.onPoint?.({ ...names, ...point }, product);
      }
    }
    return { version: 1, engine: enginesUsed(engine), seconds: multiplier.pacer.seconds, curves };
  });
}
