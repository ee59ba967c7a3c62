// D = αAB + βC: its checking, and its rounding to a unit's formats.

import type { Format, Formats } from '../../arithmetic/formats/format.js';
import type { RoundingCounts } from '../../arithmetic/formats/quantise.js';
import { defaultRounding, type Rounding } from '../../arithmetic/formats/round.js';
import { integerIn } from '../../base/checks.js';
import { InputError, quote } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import type { Pausing } from '../../base/pausing.js';
import { checkSize, shapeText, transposed, type View } from '../../data/matrix/matrix.js';
import { pack, type WordMatrix } from '../../data/matrix/pack.js';
import { infinityNorm } from './accuracy.js';
import type { Operands } from './compare.js';
import type { Schedule } from './schedule.js';

export interface ProblemOptions {
  /** Default: 1. */
  alpha?: number;
  /** Default: 1. With 0, C's values are not read. */
  beta?: number;
  transposeA?: boolean;
  transposeB?: boolean;
}

export interface ScheduleOptions {
  /** Every so many products, add the unit's sum to an fp32 accumulator and start it from zero again. */
  promote?: number;
  /** Sum this many parts of k apart, then add them in order in fp32. */
  splitK?: number;
  /** Apply α and β after the product, in fp32, and not to A and C before it. */
  epilogue?: boolean;
}

export interface Problem {
  readonly a: View;
  readonly b: View;
  readonly c?: View;
  readonly alpha: number;
  readonly beta: number;
}

export interface OperandCounts {
  a: RoundingCounts;
  b: RoundingCounts;
  c?: RoundingCounts;
}

function factor(name: string, given: unknown = 1): number {
  if (typeof given === 'number' && Number.isFinite(given)) return given;
  throw new InputError(`${name} must be a finite number, not ${quote(given)}.`);
}

export function resolveProblem(given: { a: View; b: View; c?: View }, options: ProblemOptions): Problem {
  const a = options.transposeA && !given.a.vector ? transposed(given.a) : given.a;
  const b = (given.b.vector ? given.b.rows === 1 : options.transposeB) ? transposed(given.b) : given.b;
  const shapes =
    `A${options.transposeA ? ' transposed' : ''} is ${shapeText(a)} and ` +
    `B${options.transposeB ? ' transposed' : ''} is ${shapeText(b)}`;
  if (a.cols !== b.rows) {
    const hint = a.cols === b.cols ? ' B would fit the other way round.' : '';
    throw new InputError(`${shapes}, but A needs as many columns as B has rows.${hint}`);
  }
  if (a.cols > LIMITS.k) throw new InputError(`${shapes}, but the limit on k is ${LIMITS.k}.`);
  const d = { rows: a.rows, cols: b.cols };
  checkSize('The product', d);
  const c = given.c?.vector && d.cols === 1 ? transposed(given.c) : given.c;
  if (c && (c.rows !== d.rows || c.cols !== d.cols)) {
    throw new InputError(`C is ${shapeText(c)}, but it must be ${shapeText(d)}: ${shapes}.`);
  }
  const [alpha, beta] = [factor('alpha', options.alpha), factor('beta', options.beta)];
  return { a, b, c: beta === 0 ? undefined : c, alpha, beta };
}

export function resolveSchedule({ alpha, beta }: Problem, options: ScheduleOptions): Schedule {
  const count = (name: 'promote' | 'splitK'): number | undefined =>
    options[name] === undefined ? undefined : integerIn(name, options[name], 1, LIMITS.k);
  return {
    promote: count('promote'),
    splitK: count('splitK'),
    epilogue: options.epilogue ? { alpha, beta } : undefined,
  };
}

/** `rounding` is that of A and B. βC is rounded to nearest even. */
export function* packOperands(
  { a, b, c, alpha, beta }: Problem,
  formats: Formats,
  schedule: Schedule,
  rounding: Rounding | undefined,
): Pausing<Operands & { counts: OperandCounts }> {
  function* packOne(
    name: string,
    view: View,
    format: Format,
    mode: Rounding | undefined,
    scale: number,
  ): Pausing<WordMatrix & { counts: RoundingCounts }> {
    try {
      return yield* pack(view, format, mode ?? defaultRounding(format), schedule.epilogue ? 1 : scale);
    } catch (error) {
      throw error instanceof InputError ? new InputError(`${name} holds a NaN, but ${error.message}`) : error;
    }
  }
  const packedA = yield* packOne('A', a, formats.a, rounding, alpha);
  const packedB = yield* packOne('B', b, formats.b, rounding, 1);
  const packedC = c && (yield* packOne('C', c, formats.out, 'rne', beta));
  const counts = { a: packedA.counts, b: packedB.counts, ...(packedC && { c: packedC.counts }) };
  return { a: packedA, b: packedB, c: packedC, counts };
}

/** |α|‖A‖‖B‖ + |β|‖C‖, in the infinity norm. */
export function* problemSize({ a, b, c, alpha, beta }: Problem): Pausing<number> {
  const product = Math.abs(alpha) * (yield* infinityNorm(a)) * (yield* infinityNorm(b));
  return c ? product + Math.abs(beta) * (yield* infinityNorm(c)) : product;
}
