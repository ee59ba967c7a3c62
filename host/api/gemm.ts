import { type Format, formatNames } from '../../src/arithmetic/formats/format.js';
import { ROUNDINGS } from '../../src/arithmetic/formats/round.js';
import type { Word, Words } from '../../src/arithmetic/formats/words.js';
import { oneOf } from '../../src/base/checks.js';
import {
  type Matrix,
  type MatrixLike,
  type View,
  viewOfValues,
  viewOfWords,
} from '../../src/data/matrix/matrix.js';
import type { WordMatrix } from '../../src/data/matrix/pack.js';
import type { Example } from '../../src/data/vector-row.js';
import { type Accuracy, ErrorMeter } from '../../src/jobs/gemm/accuracy.js';
import { compare, exampleOf, type WorstElement } from '../../src/jobs/gemm/compare.js';
import {
  type OperandCounts,
  type Problem,
  type ProblemOptions,
  packOperands,
  problemSize,
  resolveProblem,
  resolveSchedule,
  type ScheduleOptions,
} from '../../src/jobs/gemm/problem.js';
import { type Floats, floatsOf } from '../../src/jobs/gemm/schedule.js';
import { enginesUsed } from '../engines/engine.js';
import { withEngine } from '../engines/select.js';
import { Multiplier } from '../jobs/gemm/multiplier.js';
import type { EngineOptions, ProgressOptions } from '../options/running.js';
import { loadUnits, type ModelOptions, type ModelSpec, unitOf } from '../options/units.js';

const REFERENCES = ['given', 'rounded', 'none'] as const;

export interface GemmOptions<Element = number>
  extends ModelOptions,
    ProblemOptions,
    ScheduleOptions,
    EngineOptions,
    ProgressOptions {
  c?: MatrixLike<Element>;
  /** How A and B are rounded to the input format. Default: rne; rz for tf32. */
  inputRounding?: string;
  /** Models to compare with. */
  against?: ModelSpec | readonly ModelSpec[];
  /** Give each comparison's worst element as a vector row too. */
  example?: boolean;
  /** The binary64 product is that of the values as `given` (the default) or as `rounded`, or is `none`. */
  reference?: string;
}

export interface GemmComparison {
  against: string;
  mismatches: number;
  rate: number;
  worst: WorstElement | null;
  example?: Example;
  /** The other model's own error. */
  error: Accuracy | null;
}

export interface GemmReport {
  version: 1;
  engine: string;
  model: string;
  in: string;
  out: string;
  /** A is m×k and B is k×n. */
  shape: { m: number; n: number; k: number };
  /** The rounding of the operands and the product of `model`. */
  seconds: number;
  rounding: OperandCounts;
  reference: (typeof REFERENCES)[number];
  error: Accuracy | null;
  comparisons: GemmComparison[];
}

/** The matrix D, with its report. */
export interface GemmResult<Data = Floats> extends Matrix<Data> {
  report: GemmReport;
}

async function measure(
  multiplier: Multiplier,
  problem: Problem,
  results: readonly WordMatrix[],
): Promise<Accuracy[]> {
  const meters = results.map((d) => new ErrorMeter(d));
  for await (const [region, values] of multiplier.reference(problem)) {
    for (const meter of meters) meter.add(region, values);
  }
  const size = await multiplier.finish(problemSize(problem));
  return meters.map((meter) => meter.finish(size));
}

async function multiply(
  given: { a: unknown; b: unknown },
  options: GemmOptions<Word>,
  check: (what: string, matrix: unknown, format: Format) => View,
): Promise<{ d: WordMatrix; report: GemmReport }> {
  const unit = unitOf(options);
  const { formats } = unit;
  const others = loadUnits(options.against ?? [], formats);
  const rounding =
    options.inputRounding === undefined
      ? undefined
      : oneOf('input rounding', options.inputRounding, ROUNDINGS);
  const reference = oneOf('reference', options.reference ?? 'given', REFERENCES);
  const c = options.c === undefined ? undefined : check('C', options.c, formats.out);
  const problem = resolveProblem(
    { a: check('A', given.a, formats.a), b: check('B', given.b, formats.b), c },
    options,
  );
  const schedule = resolveSchedule(problem, options);
  const shape = { m: problem.a.rows, n: problem.b.cols, k: problem.a.cols };
  const passes = 1 + others.length + (reference === 'none' ? 0 : 1);

  return withEngine(options, formats, async (engine) => {
    const multiplier = new Multiplier(engine, options, passes * shape.m * shape.n * shape.k);
    const operands = await multiplier.finish(packOperands(problem, formats, schedule, rounding));
    const d = await multiplier.multiply(unit, operands, schedule);
    const { seconds } = multiplier.pacer;

    const results = [d];
    for (const other of others) results.push(await multiplier.multiply(other, operands, schedule));
    const measured =
      reference === 'given' ? problem : { ...operands, alpha: 1, beta: 1, ...schedule.epilogue };
    const errors = reference === 'none' ? [] : await measure(multiplier, measured, results);

    const comparisons: GemmComparison[] = [];
    for (const [index, other] of others.entries()) {
      const { mismatches, worst } = await multiplier.finish(compare(d, results[index + 1]));
      const example =
        options.example &&
        worst &&
        (await multiplier.finish(exampleOf([unit, other], operands, schedule, worst)));
      comparisons.push({
        against: other.name,
        mismatches,
        rate: mismatches / d.data.length,
        worst,
        ...(example && { example }),
        error: errors[index + 1] ?? null,
      });
    }
    const head = {
      version: 1,
      engine: enginesUsed(engine),
      model: unit.name,
      ...formatNames(formats),
    } as const;
    const error = errors[0] ?? null;
    return {
      d,
      report: { ...head, shape, seconds, rounding: operands.counts, reference, error, comparisons },
    };
  });
}

/** D = αAB + βC on a model. D's data is a Float32Array, or a Float64Array for fp64. */
export async function gemm(a: MatrixLike, b: MatrixLike, options: GemmOptions): Promise<GemmResult> {
  const { d, report } = await multiply({ a, b }, options, viewOfValues);
  return { rows: d.rows, cols: d.cols, data: floatsOf(d.format, d.data), report };
}

/** `gemm` with A, B, C and D as bit patterns of their formats. */
export async function gemmBits(
  a: MatrixLike<Word>,
  b: MatrixLike<Word>,
  options: GemmOptions<Word>,
): Promise<GemmResult<Words>> {
  const { d, report } = await multiply({ a, b }, options, viewOfWords);
  return { rows: d.rows, cols: d.cols, data: d.data, report };
}
