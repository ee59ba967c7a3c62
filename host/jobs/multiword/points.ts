// The multi-word products of one pair of matrices, with the work that curves can share done once.

import { powerOfTwo } from '../../../src/arithmetic/formats/binary64.js';
import type { InputRounding } from '../../../src/arithmetic/formats/round.js';
import { groupBy } from '../../../src/base/lists.js';
import type { Matrix, Region } from '../../../src/data/matrix/matrix.js';
import type { WordMatrix } from '../../../src/data/matrix/pack.js';
import { ErrorMeter } from '../../../src/jobs/gemm/accuracy.js';
import type { OperandCounts } from '../../../src/jobs/gemm/operands.js';
import { type Problem, problemSize } from '../../../src/jobs/gemm/problem.js';
import { type CurvePlan, wordPairs } from '../../../src/jobs/multiword/plan.js';
import {
  type Factor,
  factorOf,
  precisionOf,
  scaleWord,
  split,
  unscale,
} from '../../../src/jobs/multiword/split.js';
import { finishSum, hasRangeOfFp32 } from '../../../src/jobs/multiword/word-schedule.js';
import { inOrder } from '../../pacing/in-order.js';
import type { Multiplier } from '../gemm/multiplier.js';
import { referenceOf } from '../gemm/reference.js';

export interface CurvePoint {
  readonly curve: CurvePlan;
  readonly product: Matrix<Float64Array>;
  readonly error: number | null;
  readonly rounding: OperandCounts;
}

/** The curves must agree in formats, word count and whether they have an epilogue. */
async function multiplyWords(
  multiplier: Multiplier,
  factors: readonly [Factor, Factor],
  curves: readonly CurvePlan[],
  rounding: InputRounding,
): Promise<Omit<CurvePoint, 'error'>[]> {
  const [{ unit, words, schedule }] = curves;
  const { formats } = unit;
  const a = await multiplier.finish(split(factors[0], formats.a, words, rounding));
  const b = await multiplier.finish(split(factors[1], formats.b, words, rounding));
  // In the wide formats a weight is exact in A too, and there it keeps the sum from overflowing.
  const isWeighedLate = schedule.each.epilogue !== undefined && !hasRangeOfFp32(formats.a);
  let sums: WordMatrix[] = [];
  for (const [j, k] of wordPairs(words)) {
    const exp = -(j * precisionOf(formats.a) + k * precisionOf(formats.b));
    const operands = {
      a: await multiplier.finish(scaleWord(a.words[j], isWeighedLate ? 0 : exp)),
      b: b.words[k],
    };
    const jobs = curves.map((curve, index) => ({
      unit: curve.unit,
      operands: { ...operands, c: sums[index] },
      schedule: {
        ...curve.schedule.each,
        ...(isWeighedLate && { epilogue: { alpha: powerOfTwo(exp), beta: 1 } }),
      },
    }));
    sums = await multiplier.multiplyEach(jobs);
  }
  return curves.map((curve, index) => ({
    curve,
    product: unscale(sums[index], a, b),
    rounding: { a: a.counts, b: b.counts },
  }));
}

export async function* pointsOf(
  multiplier: Multiplier,
  problem: Problem,
  curves: readonly CurvePlan[],
): AsyncGenerator<CurvePoint> {
  const n = problem.a.cols;
  const factors = [
    await multiplier.finish(factorOf('A', problem.a, 'rows')),
    await multiplier.finish(factorOf('B', problem.b, 'cols')),
  ] as const;
  const measured = { ...problem, alpha: problem.alpha * (curves[0].schedule.scaleD ?? 1) };
  const size = await multiplier.finish(problemSize(measured));
  const reference: [Region, Float64Array][] = [];
  for await (const tile of (await referenceOf(multiplier, measured)).tiles()) reference.push(tile);

  const splitOf = ({ unit, words, splitAt }: CurvePlan): string =>
    `${unit.formats.a.name} ${words} ${splitAt(n)}`;
  const tasks = groupBy(curves, splitOf).map(
    (group) => () => multiplyWords(multiplier, factors, group, group[0].splitAt(n)),
  );
  // Two at a time: this thread splits for one while the engine multiplies for the other.
  for await (const points of inOrder(tasks, 2)) {
    for (const point of points) {
      const meter = new ErrorMeter(finishSum(point.product, problem, point.curve.schedule));
      for (const [region, values] of reference) meter.add(region, values);
      const { normwise, nonFinite } = meter.finish(size);
      yield { ...point, error: nonFinite > 0 ? null : normwise };
    }
  }
}

/** The scalar products that `pointsOf` computes, for each one of AB. */
export function passesFor(curves: readonly CurvePlan[]): number {
  return curves.reduce((passes, curve) => passes + wordPairs(curve.words).length, 1);
}
