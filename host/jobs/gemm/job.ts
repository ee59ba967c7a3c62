// The work of one `gemm`: rounding the operands, each model's product, and the errors of them all.
import { describeRounding } from '../../../src/arithmetic/formats/quantise.js';
import type { Unit } from '../../../src/arithmetic/models/model.js';
import { integerIn } from '../../../src/base/checks.js';
import { InputError } from '../../../src/base/errors.js';
import type { WordMatrix } from '../../../src/data/matrix/pack.js';
import { type OperandCounts, type PackedOperands, roundedProblem } from '../../../src/jobs/gemm/operands.js';
import { type Problem, shapeOf } from '../../../src/jobs/gemm/problem.js';
import type { Setup } from '../../../src/jobs/gemm/setup.js';
import type { Outcome } from './comparison.js';
import { type Errors, estimateErrors, measureErrors } from './errors.js';
import type { Multiplier } from './multiplier.js';
import { packOperandsQuickly } from './pack.js';

export const REFERENCES = ['given', 'rounded', 'none'] as const;

export interface GemmJob {
  readonly setup: Setup;
  /** The first is the model's, and the others are compared with it. */
  readonly units: readonly Unit[];
  readonly reference: (typeof REFERENCES)[number];
  readonly referenceRows: number | undefined;
}

/** The rows that an estimate takes, if it leaves any out. */
export function sampledRows(given: number | undefined, reference: string, rows: number): number | undefined {
  if (given === undefined) return undefined;
  if (reference === 'none')
    throw new InputError('--reference-rows estimates the error, which --reference none turns off.');
  return integerIn('referenceRows', given, 1, Number.MAX_SAFE_INTEGER) < rows ? given : undefined;
}

/** A model with the other kind of fp8 has the same numbers rounded for it. */
function hasOtherFormat({ units }: GemmJob, { formats }: Unit): boolean {
  return formats.a.name !== units[0].formats.a.name;
}

/** Whether the error of quantising is told apart from the unit's. */
function hasParts({ reference, setup }: GemmJob): boolean {
  return reference === 'given' && setup.scaled?.rule !== undefined;
}

/** Scalar products in all, as progress counts them. */
export function productsIn(job: GemmJob): number {
  const { setup, units, reference, referenceRows } = job;
  const [first] = setup.items;
  const { rows, cols } = shapeOf(first);
  const isRoundedApart = reference === 'rounded' && units.some((unit) => hasOtherFormat(job, unit));
  const references = reference === 'none' ? 0 : hasParts(job) || isRoundedApart ? 2 : 1;
  return (
    setup.items.length * (rows * units.length + references * (referenceRows ?? rows)) * cols * first.a.cols
  );
}

type Packed = { own: PackedOperands; other?: PackedOperands };

async function errorsOf(
  multiplier: Multiplier,
  job: GemmJob,
  packed: Packed,
  products: Promise<WordMatrix[]>,
): Promise<Errors> {
  const { setup, units, reference, referenceRows } = job;
  if (reference === 'none') return { results: [] };
  // Only a GPU leaves the CPU free meanwhile.
  if (multiplier.engine.name !== 'webgpu') await products;
  const { scaleD = 1 } = setup.schedule;
  const withScaleD = (problems: readonly Problem[]): Problem[] =>
    problems.map((problem) => ({ ...problem, alpha: scaleD * problem.alpha, beta: scaleD * problem.beta }));
  const roundedOf = ({ items }: PackedOperands): Problem[] =>
    withScaleD(items.map((item) => roundedProblem(item, setup.schedule)));
  const against = (problems: Problem[], quantised?: Problem[]): Promise<Errors> =>
    referenceRows
      ? estimateErrors(multiplier, problems, products, referenceRows, quantised)
      : measureErrors(multiplier, problems, products, quantised);
  if (reference === 'given') {
    const given = withScaleD(setup.scaled?.unquantised ?? setup.items);
    return against(given, hasParts(job) ? roundedOf(packed.own) : undefined);
  }
  // Once this is done, so are the products, and any other operands are there.
  const own = await against(roundedOf(packed.own));
  const other = packed.other && (await against(roundedOf(packed.other)));
  return { results: units.map((unit, i) => (other && hasOtherFormat(job, unit) ? other : own).results[i]) };
}

/** `seconds` and `counts` are those of the first unit. `remarks` count the rounding for any other format. */
export async function runGemm(
  multiplier: Multiplier,
  job: GemmJob,
): Promise<{
  outcomes: Outcome[];
  counts: OperandCounts;
  errors: Errors;
  seconds: number;
  remarks: string[];
}> {
  const { items, schedule } = job.setup;
  const packFor = ({ formats }: Unit): Promise<PackedOperands> =>
    packOperandsQuickly(multiplier, items, formats, schedule);
  const { rows, cols } = shapeOf(items[0]);
  // One row or column stays on this thread.
  if (Math.min(rows, cols) > 1) await multiplier.engine.warmUp?.(rows * cols * items[0].a.cols);
  const packed: Packed = { own: await packFor(job.units[0]) };
  const outcomes: Outcome[] = [];
  let seconds = 0;
  const multiplyAll = async (): Promise<WordMatrix[]> => {
    for (const unit of job.units) {
      if (hasOtherFormat(job, unit)) packed.other ??= await packFor(unit);
      const operands = (packed.other && hasOtherFormat(job, unit) ? packed.other : packed.own).items;
      outcomes.push({ unit, operands, d: await multiplier.multiplyStack(unit, operands, schedule) });
      if (outcomes.length === 1) seconds = multiplier.pacer.seconds;
    }
    return outcomes.map(({ d }) => d);
  };
  const products = multiplyAll();
  const measuring = errorsOf(multiplier, job, packed, products);
  // Neither may outlive the engine, even if the other fails.
  await Promise.allSettled([products, measuring]);
  const [, errors] = await Promise.all([products, measuring]);
  const { other } = packed;
  const remarks = (['a', 'b'] as const).flatMap(
    (side) =>
      (other && describeRounding(side.toUpperCase(), other.items[0][side].format.name, other.counts[side])) ??
      [],
  );
  return { outcomes, counts: packed.own.counts, errors, seconds, remarks };
}
