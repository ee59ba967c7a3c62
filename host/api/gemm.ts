import { describeCounterparts } from '../../src/arithmetic/formats/counterpart.js';
import { type Format, findFormat } from '../../src/arithmetic/formats/format.js';
import { type FormatNames, formatNames } from '../../src/arithmetic/formats/formats.js';
import type { Word, Words } from '../../src/arithmetic/formats/words.js';
import { oneOf } from '../../src/base/checks.js';
import { viewOfValues, viewOfWords, withOwnScales } from '../../src/data/matrix/given.js';
import type { Matrix, MatrixLike, View } from '../../src/data/matrix/matrix.js';
import { type Floats, floatsOf } from '../../src/jobs/gemm/accumulator.js';
import type { Accuracy } from '../../src/jobs/gemm/accuracy.js';
import type { Likeness } from '../../src/jobs/gemm/libraries.js';
import type { OperandCounts } from '../../src/jobs/gemm/operands.js';
import { type ProblemOptions, shapeOf } from '../../src/jobs/gemm/problem.js';
import { remarksOn, remarksOnScaled } from '../../src/jobs/gemm/remarks.js';
import type { QuantisingOptions, ScaledOperands } from '../../src/jobs/gemm/scaled-operands.js';
import type { Schedule } from '../../src/jobs/gemm/schedule.js';
import { scheduleOptions } from '../../src/jobs/gemm/schedule.js';
import { setUpProduct } from '../../src/jobs/gemm/setup.js';
import { enginesUsed } from '../engines/engine.js';
import { withEngine } from '../engines/select.js';
import { comparisonOf, type GemmComparison } from '../jobs/gemm/comparison.js';
import type { Errors } from '../jobs/gemm/errors.js';
import { productsIn, REFERENCES, runGemm, sampledRows } from '../jobs/gemm/job.js';
import { finishAtPace, Multiplier } from '../jobs/gemm/multiplier.js';
import type { EngineOptions, ProgressOptions } from '../options/running.js';
import { loadRival, loadUnits, type ModelOptions, type ModelSpec, unitOf } from '../options/units.js';
import { Pacer } from '../pacing/pacer.js';

export interface GemmOptions<Element = number>
  extends ModelOptions,
    ProblemOptions,
    Schedule,
    QuantisingOptions,
    EngineOptions,
    ProgressOptions {
  /** As large as D; or one row or column of that, as a bias is. */
  c?: MatrixLike<Element>;
  /** Models to compare with. */
  against?: ModelSpec | readonly ModelSpec[];
  /** Give each comparison's worst element as a vector row too. */
  example?: boolean;
  /** The binary64 product is that of the values as `given` (the default) or as `rounded`, or is `none`. */
  reference?: string;
  /** Estimate the error from this many rows of D, which is far quicker. Default: measure it on all. */
  referenceRows?: number;
  /** With false, a long product is not spot-checked against the scalar reference. */
  spotChecks?: boolean;
}

export interface QuantisingReport {
  /** Null if A and B both came quantised. */
  rule: string | null;
  /** 1 where there is none. */
  tensorScaleA: number;
  tensorScaleB: number;
  /** Of the binary64 product of the quantised values, against that of the given ones. */
  error: Accuracy | null;
  /** Of D, against the binary64 product of the quantised values. */
  unitError: Accuracy | null;
}

export interface GemmReport extends FormatNames {
  version: 1;
  engine: string;
  model: string;
  out: string;
  /** The format of D. */
  store: string;
  /** The options that were in force, but for the scales of A and B. */
  schedule: Schedule;
  /** What `like` stood for. */
  like?: Likeness;
  /** A is m×k and B is k×n. `batch` has the leading dimensions of a stack. */
  shape: { m: number; n: number; k: number; batch?: number[] };
  /** The rounding of the operands and the product of `model`. */
  seconds: number;
  rounding: OperandCounts;
  /** In a block-scaled format. */
  quantising?: QuantisingReport;
  reference: (typeof REFERENCES)[number];
  /** If the errors are estimates, the rows of each product that they come from. */
  referenceRows?: number;
  error: Accuracy | null;
  comparisons: GemmComparison[];
  /** Where the options may not mean what a user of a library expects. */
  remarks: string[];
}

/** The matrix D, with its report. */
export interface GemmResult<Data = Floats> extends Matrix<Data> {
  report: GemmReport;
}

function quantisingReport({ rule, a, b }: ScaledOperands, { results, parts }: Errors): QuantisingReport {
  return {
    rule: rule ?? null,
    tensorScaleA: a.tensorScale,
    tensorScaleB: b.tensorScale,
    error: parts?.error ?? null,
    unitError: parts?.unitError ?? results[0] ?? null,
  };
}

async function multiply(
  given: { a: unknown; b: unknown },
  options: GemmOptions<Word>,
  check: (what: string, matrix: unknown, format: Format) => View,
): Promise<GemmResult<Words>> {
  const unit = unitOf(options);
  const { formats } = unit;
  const others = loadUnits(options.against ?? [], formats, loadRival);
  const reference = oneOf('reference', options.reference ?? 'given', REFERENCES);
  const c = options.c === undefined ? undefined : check('C', options.c, formats.out);
  const a = withOwnScales(check('A', given.a, formats.a), given.a);
  const b = withOwnScales(check('B', given.b, formats.b), given.b);
  const pacer = new Pacer(options);
  const setup = await finishAtPace(pacer, setUpProduct(unit, { a, b, c }, options));
  const setUpSeconds = pacer.seconds;
  const { items, schedule, like, scaled } = setup;
  const { rows, cols } = shapeOf(items[0]);
  const stack = setup.batch.length > 0 ? { batch: [...setup.batch] } : {};
  const shape = { m: rows, n: cols, k: items[0].a.cols, ...stack };
  const referenceRows = sampledRows(options.referenceRows, reference, rows);
  const job = { setup, units: [unit, ...others], reference, referenceRows };

  return withEngine(options, formats, async (engine) => {
    const multiplier = new Multiplier(engine, options, productsIn(job));
    const { outcomes, counts, errors, seconds, remarks } = await runGemm(multiplier, job);
    const [own, ...rivals] = outcomes;

    const comparisons: GemmComparison[] = [];
    for (const [index, rival] of rivals.entries()) {
      const comparison = await multiplier.finish(comparisonOf(own, rival, setup, options.example));
      comparisons.push({ ...comparison, error: errors.results[index + 1] ?? null });
    }
    const report: GemmReport = {
      version: 1,
      engine: enginesUsed(engine),
      model: unit.name,
      ...formatNames(formats),
      store: schedule.store.name,
      schedule: scheduleOptions(schedule, formats),
      ...(like && { like }),
      shape,
      seconds: setUpSeconds + seconds,
      rounding: { ...counts, ...(scaled && { a: scaled.a.counts, b: scaled.b.counts }) },
      ...(scaled && { quantising: quantisingReport(scaled, errors) }),
      reference,
      ...(referenceRows && { referenceRows }),
      error: errors.results[0] ?? null,
      comparisons,
      remarks: [
        ...remarksOn(formats, schedule, counts),
        ...remarksOnScaled(scaled, options),
        ...comparisons.flatMap((each) =>
          each.in ? [describeCounterparts(unit.name, formatNames(formats).in, each.against, each.in)] : [],
        ),
        ...remarks,
      ],
    };
    return { rows, cols, ...stack, data: own.d.data, report };
  });
}

/** D = αAB + βC on a model. D's data is a Float32Array, or a Float64Array for fp64. */
export async function gemm(a: MatrixLike, b: MatrixLike, options: GemmOptions): Promise<GemmResult> {
  const d = await multiply({ a, b }, options, viewOfValues);
  return { ...d, data: floatsOf(findFormat(d.report.store), d.data) };
}

/** `gemm` with A, B, C and D as bit patterns of their formats. C has the output format, and D the stored one. */
export async function gemmBits(
  a: MatrixLike<Word>,
  b: MatrixLike<Word>,
  options: GemmOptions<Word>,
): Promise<GemmResult<Words>> {
  return multiply({ a, b }, options, viewOfWords);
}
