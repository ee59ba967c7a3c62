// From a caller's matrices and options to all that a product needs, checked against each other.
import type { Unit } from '../../arithmetic/models/model.js';
import { InputError } from '../../base/errors.js';
import type { View } from '../../data/matrix/matrix.js';
import { expandLike, type Likeness } from './libraries.js';
import { type ProblemOptions, type Problems, resolveProblems } from './problem.js';
import { fitsScales } from './scales.js';
import { type CheckedSchedule, checkSchedule, type Schedule } from './schedule.js';

export interface Setup extends Problems {
  readonly schedule: CheckedSchedule;
  readonly like?: Likeness;
}

export function setUpProduct(
  unit: Unit,
  matrices: { a: View; b: View; c?: View },
  options: ProblemOptions & Schedule,
): Setup {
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
