// From a caller's matrices and options to all that a product needs, checked against each other.
import { formatName } from '../../arithmetic/formats/format.js';
import type { Unit } from '../../arithmetic/models/model.js';
import { InputError } from '../../base/errors.js';
import type { Pausing } from '../../base/pausing.js';
import { expandLike, type Likeness } from './libraries.js';
import { type Problem, type ProblemOptions, type Problems, resolveProblems } from './problem.js';
import {
  type OperandViews,
  type QuantisingOptions,
  refuseQuantising,
  type ScaledOperand,
  type ScaledOperands,
  scaleOperands,
} from './scaled-operands.js';
import { fitsScales } from './scales.js';
import { type CheckedSchedule, checkSchedule, finiteNumber, type Schedule } from './schedule.js';

export type SetupOptions = ProblemOptions & Schedule & QuantisingOptions;

export interface Setup extends Problems {
  readonly schedule: CheckedSchedule;
  readonly like?: Likeness;
  /** In a block-scaled format, where `items` hold words: how they were made, and the problems before quantising. */
  readonly scaled?: ScaledOperands & { readonly unquantised: readonly Problem[] };
}

function* setUpScaled(unit: Unit, matrices: OperandViews, options: SetupOptions): Pausing<Setup> {
  const { formats } = unit;
  if (options.like !== undefined) {
    throw new InputError(
      `--like has no evidence for ${formatName(formats.a)}: no library's block-scaled result is known. Give --store and the schedule's other options, or let tcemu match find them.`,
    );
  }
  const { scaleA: _a, scaleB: _b, ...given } = options;
  const [alpha, beta] = [finiteNumber('alpha', options.alpha), finiteNumber('beta', options.beta)];
  const schedule = checkSchedule(given, formats, { alpha, beta });
  const scaled = yield* scaleOperands(formats, matrices, options);
  const { a, b } = scaled;
  const hasFactor = [alpha, a.tensorScale, b.tensorScale].some((factor) => factor !== 1);
  const factors = {
    alpha: Math.fround(Math.fround(alpha) * Math.fround(a.tensorScale * b.tensorScale)),
    beta,
  };
  if (!Number.isFinite(factors.alpha))
    throw new InputError("α times the tensor scales is beyond fp32's range, in which it is applied.");
  const { c } = matrices;
  const unapplied = ({ values, tensorScale }: ScaledOperand): number => (values ? 1 : tensorScale);
  const unquantised = resolveProblems(
    { a: a.values ?? a.words, b: b.values ?? b.words, c },
    { alpha: alpha * unapplied(a) * unapplied(b), beta },
  ).items;
  return {
    ...resolveProblems({ a: a.words, b: b.words, c }, factors),
    schedule: hasFactor ? { ...schedule, epilogue: factors } : schedule,
    scaled: { ...scaled, unquantised },
  };
}

export function* setUpProduct(unit: Unit, matrices: OperandViews, options: SetupOptions): Pausing<Setup> {
  if (unit.formats.a.scale) return yield* setUpScaled(unit, matrices, options);
  refuseQuantising(unit.formats, matrices, options);
  const { schedule: given, like } = expandLike(options, unit);
  const problems = resolveProblems(matrices, options, given, unit.formats.out.width === 64);
  const [first] = problems.items;
  // Scales for runs of k bring their promotion with them.
  const schedule = checkSchedule(
    { ...given, promote: given.promote ?? first.scales?.runLength },
    unit.formats,
    first,
  );
  if (!fitsScales(schedule, first.scales)) {
    throw new InputError(
      `Each ${schedule.promote} products have a scale of their own, so a split needs --k-tile ${schedule.promote}, and there can be no --slices.`,
    );
  }
  return { ...problems, schedule, like };
}
