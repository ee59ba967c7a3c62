// The errors of results against their binary64 reference: of all rows, or of a sample.
import type { Region, View } from '../../../src/data/matrix/matrix.js';
import { type Accuracy, ErrorMeter } from '../../../src/jobs/gemm/accuracy.js';
import { narrowProblem, partOf, spreadOver } from '../../../src/jobs/gemm/excerpt.js';
import type { Problem } from '../../../src/jobs/gemm/problem.js';
import type { Multiplier } from './multiplier.js';
import { referenceOf } from './reference.js';

/** Elements of the reference that may wait for the results: 128 MB. */
const MOST_AHEAD = 2 ** 24;

export interface Errors {
  /** Of each result. */
  readonly results: Accuracy[];
  /** The first result's error in two parts: the quantised problems' against the given ones, and its own against those. */
  readonly parts?: { readonly error: Accuracy; readonly unitError: Accuracy };
}

/**
 * The error of each result, which holds the problems' products one below another. The reference starts at once, so
 * the CPU works on it while a GPU makes the results. `quantised` are the same problems as the unit received them.
 */
export async function measureErrors(
  multiplier: Multiplier,
  problems: readonly Problem[],
  results: Promise<readonly View[]>,
  quantised?: readonly Problem[],
): Promise<Errors> {
  const meters = results.then((views) => ({
    each: views.map((d) => new ErrorMeter(d)),
    quantising: quantised && new ErrorMeter(views[0]),
    unit: quantised && new ErrorMeter(views[0]),
  }));
  let isSettled = false;
  const settle = (): void => {
    isSettled = true;
  };
  meters.then(settle, settle);

  const waiting: [Region, Float64Array, Float64Array | undefined][] = [];
  let ahead = 0;
  const measureWaiting = async (): Promise<void> => {
    for (const [region, values, between] of waiting.splice(0)) {
      const { each, quantising, unit } = await meters;
      for (const meter of each) meter.add(region, values);
      if (between) {
        unit?.add(region, between);
        quantising?.add(region, values, between);
      }
      await multiplier.pacer.breathe();
    }
  };

  let [size, quantisedSize] = [0, 0];
  for (const [item, problem] of problems.entries()) {
    const reference = await referenceOf(multiplier, problem);
    const ofQuantised = quantised && (await referenceOf(multiplier, quantised[item]));
    size = Math.max(size, await reference.size());
    quantisedSize = Math.max(quantisedSize, (await ofQuantised?.size()) ?? 0);
    // It has the same regions, in the same order.
    const second = ofQuantised?.tiles();
    try {
      for await (const [region, values] of reference.tiles()) {
        const between = (await second?.next())?.value[1];
        waiting.push([{ ...region, top: item * problem.a.rows + region.top }, values, between]);
        ahead += values.length + (between?.length ?? 0);
        if (isSettled || ahead >= MOST_AHEAD) await measureWaiting();
      }
    } finally {
      await second?.return(undefined);
    }
  }
  await measureWaiting();
  const { each, quantising, unit } = await meters;
  return {
    results: each.map((meter) => meter.finish(size)),
    parts: quantising && unit && { error: quantising.finish(size), unitError: unit.finish(quantisedSize) },
  };
}

/** The same from `count` rows of each product. */
export function estimateErrors(
  multiplier: Multiplier,
  problems: readonly Problem[],
  results: Promise<readonly View[]>,
  count: number,
  quantised?: readonly Problem[],
): Promise<Errors> {
  const height = problems[0].a.rows;
  const rows = spreadOver(height, count);
  const ofAll = problems.flatMap((_, item) => rows.map((row) => item * height + row));
  const narrow = (problem: Problem): Problem => narrowProblem(problem, rows);
  return measureErrors(
    multiplier,
    problems.map(narrow),
    results.then((views) => views.map((d) => partOf(d, ofAll))),
    quantised?.map(narrow),
  );
}
