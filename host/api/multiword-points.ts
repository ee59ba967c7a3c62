// The multi-word products of one pair of matrices, with the work that curves can share done once.
import type { Rounding } from '../../src/formats/round.js';
import { ErrorMeter } from '../../src/gemm/accuracy.js';
import type { Block, Matrix } from '../../src/gemm/matrix.js';
import type { Packed } from '../../src/gemm/pack.js';
import { type OperandCounts, type Problem, problemSize } from '../../src/gemm/problem.js';
import { type CurvePlan, groupBy, wordPairs } from '../../src/multiword/plan.js';
import { type Factor, factorOf, precisionOf, scaleWord, split, unscale } from '../../src/multiword/split.js';
import type { Workshop } from './gemm-work.js';
import { inOrder } from './pacer.js';

export interface Outcome {
  readonly curve: CurvePlan;
  readonly product: Matrix<Float64Array>;
  readonly error: number | null;
  readonly rounding: OperandCounts;
}

/** The curves must agree in formats and word count. */
async function multiplyWords(
  workshop: Workshop,
  factors: readonly [Factor, Factor],
  curves: readonly CurvePlan[],
  rounding: Rounding,
): Promise<Omit<Outcome, 'error'>[]> {
  const [{ unit, words }] = curves;
  const { formats } = unit;
  const a = await workshop.finish(split(factors[0], formats.a, words, rounding));
  const b = await workshop.finish(split(factors[1], formats.b, words, rounding));
  let sums: Packed[] = [];
  for (const [j, k] of wordPairs(words)) {
    const exp = -(j * precisionOf(formats.a) + k * precisionOf(formats.b));
    const operands = { a: await workshop.finish(scaleWord(a.words[j], exp)), b: b.words[k] };
    const jobs = curves.map((curve, index) => ({
      unit: curve.unit,
      operands: { ...operands, c: sums[index] },
    }));
    sums = await workshop.multiplyEach(jobs);
  }
  return curves.map((curve, index) => ({
    curve,
    product: unscale(sums[index], a, b),
    rounding: { a: a.counts, b: b.counts },
  }));
}

export async function* outcomesOf(
  workshop: Workshop,
  problem: Problem,
  curves: readonly CurvePlan[],
): AsyncGenerator<Outcome> {
  const n = problem.a.cols;
  const factors = [
    await workshop.finish(factorOf('A', problem.a, 'rows')),
    await workshop.finish(factorOf('B', problem.b, 'cols')),
  ] as const;
  const size = await workshop.finish(problemSize(problem));
  const reference: [Block, Float64Array][] = [];
  for await (const tile of workshop.reference(problem)) reference.push(tile);

  const splitOf = ({ unit, words, splitAt }: CurvePlan): string =>
    `${unit.formats.a.name} ${words} ${splitAt(n)}`;
  const tasks = groupBy(curves, splitOf).map(
    (group) => () => multiplyWords(workshop, factors, group, group[0].splitAt(n)),
  );
  // Two at a time: this thread splits for one while the engine multiplies for the other.
  for await (const outcomes of inOrder(tasks, 2)) {
    for (const outcome of outcomes) {
      const meter = new ErrorMeter(outcome.product);
      for (const [block, values] of reference) meter.add(block, values);
      const { normwise, nonFinite } = meter.finish(size);
      yield { ...outcome, error: nonFinite > 0 ? null : normwise };
    }
  }
}

/** The scalar products that `outcomesOf` computes, for each one of AB. */
export function passesFor(curves: readonly CurvePlan[]): number {
  return curves.reduce((passes, curve) => passes + wordPairs(curve.words).length, 1);
}
