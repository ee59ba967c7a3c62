import { oneOf } from '../../src/checks.js';
import { type Format, formatNames } from '../../src/formats/format.js';
import { ROUNDINGS } from '../../src/formats/round.js';
import type { Word, Words } from '../../src/formats/words.js';
import { type Accuracy, ErrorMeter } from '../../src/gemm/accuracy.js';
import { compare, exampleOf, type WorstElement } from '../../src/gemm/compare.js';
import { type Floats, floatsOf } from '../../src/gemm/kernel.js';
import { type Matrix, type MatrixLike, type View, viewOfValues, viewOfWords } from '../../src/gemm/matrix.js';
import type { Packed } from '../../src/gemm/pack.js';
import {
  type KernelOptions,
  type OperandCounts,
  type Problem,
  type ProblemOptions,
  packOperands,
  problemSize,
  resolveKernel,
  resolveProblem,
} from '../../src/gemm/problem.js';
import type { Example } from '../../src/vector-row.js';
import type { EngineName } from '../engines/engine.js';
import { withEngine } from '../engines/select.js';
import { Workshop } from './gemm-work.js';
import {
  type EngineOptions,
  loadUnits,
  type ModelOptions,
  type ModelSpec,
  type ProgressOptions,
  unitOf,
} from './options.js';

const REFERENCES = ['given', 'rounded', 'none'] as const;

export interface GemmOptions<Element = number>
  extends ModelOptions,
    ProblemOptions,
    KernelOptions,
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
  engine: EngineName;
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
  workshop: Workshop,
  problem: Problem,
  results: readonly Packed[],
): Promise<Accuracy[]> {
  const meters = results.map((d) => new ErrorMeter(d));
  for await (const [block, values] of workshop.reference(problem)) {
    for (const meter of meters) meter.add(block, values);
  }
  const size = await workshop.finish(problemSize(problem));
  return meters.map((meter) => meter.finish(size));
}

async function multiply(
  given: { a: unknown; b: unknown },
  options: GemmOptions<Word>,
  check: (what: string, matrix: unknown, format: Format) => View,
): Promise<{ d: Packed; report: GemmReport }> {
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
  const kernel = resolveKernel(problem, options);
  const shape = { m: problem.a.rows, n: problem.b.cols, k: problem.a.cols };
  const passes = 1 + others.length + (reference === 'none' ? 0 : 1);

  return withEngine(options, formats, async (engine) => {
    const workshop = new Workshop(engine, options, passes * shape.m * shape.n * shape.k);
    const operands = await workshop.finish(packOperands(problem, formats, kernel, rounding));
    const d = await workshop.multiply(unit, operands, kernel);
    const { seconds } = workshop.pacer;

    const results = [d];
    for (const other of others) results.push(await workshop.multiply(other, operands, kernel));
    const measured = reference === 'given' ? problem : { ...operands, alpha: 1, beta: 1, ...kernel.epilogue };
    const errors = reference === 'none' ? [] : await measure(workshop, measured, results);

    const comparisons: GemmComparison[] = [];
    for (const [index, other] of others.entries()) {
      const { mismatches, worst } = await workshop.finish(compare(d, results[index + 1]));
      const example =
        options.example &&
        worst &&
        (await workshop.finish(exampleOf([unit, other], operands, kernel, worst)));
      comparisons.push({
        against: other.name,
        mismatches,
        rate: mismatches / d.data.length,
        worst,
        ...(example && { example }),
        error: errors[index + 1] ?? null,
      });
    }
    const head = { version: 1, engine: engine.name, model: unit.name, ...formatNames(formats) } as const;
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
