// The errors of results against their binary64 reference: of all rows, or of a sample.
import type { Region, View } from '../../../src/data/matrix/matrix.js';
import { type Accuracy, ErrorMeter } from '../../../src/jobs/gemm/accuracy.js';
import { narrowProblem, partOf, spreadOver } from '../../../src/jobs/gemm/excerpt.js';
import type { Problem } from '../../../src/jobs/gemm/problem.js';
import type { Multiplier } from './multiplier.js';
import { referenceOf, sizeOf } from './reference.js';

/** Elements of the reference that may wait for the results: 128 MB. */
const MOST_AHEAD = 2 ** 24;

/**
 * The error of each result, which holds the problems' products one below another. The reference starts at once, so
 * the CPU works on it while a GPU makes the results.
 */
export async function measureErrors(
  multiplier: Multiplier,
  problems: readonly Problem[],
  results: Promise<readonly View[]>,
): Promise<Accuracy[]> {
  const meters = results.then((views) => views.map((d) => new ErrorMeter(d)));
  let isSettled = false;
  const settle = (): void => {
    isSettled = true;
  };
  meters.then(settle, settle);

  const waiting: [Region, Float64Array][] = [];
  let ahead = 0;
  const measureWaiting = async (): Promise<void> => {
    for (const [region, values] of waiting.splice(0)) {
      for (const meter of await meters) meter.add(region, values);
      await multiplier.pacer.breathe();
    }
  };

  let size = 0;
  for (const [item, problem] of problems.entries()) {
    size = Math.max(size, await sizeOf(multiplier, problem));
    for await (const [region, values] of referenceOf(multiplier, problem)) {
      waiting.push([{ ...region, top: item * problem.a.rows + region.top }, values]);
      ahead += values.length;
      if (isSettled || ahead >= MOST_AHEAD) await measureWaiting();
    }
  }
  await measureWaiting();
  return (await meters).map((meter) => meter.finish(size));
}

/** The same from `count` rows of each product. */
export function estimateErrors(
  multiplier: Multiplier,
  problems: readonly Problem[],
  results: Promise<readonly View[]>,
  count: number,
): Promise<Accuracy[]> {
  const height = problems[0].a.rows;
  const rows = spreadOver(height, count);
  const ofAll = problems.flatMap((_, item) => rows.map((row) => item * height + row));
  return measureErrors(
    multiplier,
    problems.map((problem) => narrowProblem(problem, rows)),
    results.then((views) => views.map((d) => partOf(d, ofAll))),
  );
}
