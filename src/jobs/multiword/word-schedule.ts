// What a schedule means for a multi-word product: an order for each product of words, and one ending for their sum.
import { FORMATS, type Format } from '../../arithmetic/formats/format.js';
import { type InputRounding, roundUnbounded } from '../../arithmetic/formats/round.js';
import type { Unit } from '../../arithmetic/models/model.js';
import { InputError } from '../../base/errors.js';
import type { Matrix, View } from '../../data/matrix/matrix.js';
import { stored } from '../gemm/accumulator.js';
import { expandLike, type Likeness, likenessOf } from '../gemm/libraries.js';
import { type Problem, resolveProblems } from '../gemm/problem.js';
import { type CheckedSchedule, checkSchedule, type Schedule, scheduleOptions } from '../gemm/schedule.js';

export interface WordSchedule {
  /** For each product of words. Its store is that of partial sums alone: the running sum stays in fp32. */
  readonly each: CheckedSchedule;
  readonly split?: InputRounding;
  /** Without one, the result keeps binary64's range. */
  readonly store?: Format;
  readonly scaleD?: number;
  /** For the report. */
  readonly described: { schedule?: Schedule; like?: Likeness };
}

export const hasRangeOfFp32 = (format: Format): boolean => format.maxExp === FORMATS.fp32.maxExp;

/** Words are multiplied for an fp32 sum, so a library's narrow store is left out, and its stored reduction too. */
function likenessForWords(name: string, unit: Unit): Likeness {
  const like = likenessOf(name, unit);
  const { store, reduce, ...schedule } = like.schedule;
  return { ...like, schedule };
}

export function checkWordSchedule(given: Schedule, unit: Unit): WordSchedule {
  const { formats } = unit;
  const like = given.like === undefined ? undefined : likenessForWords(given.like, unit);
  const { store, reduce } = given;
  const order = { ...expandLike(given, unit).schedule, store, reduce, scaleA: undefined, scaleB: undefined };
  const checked = checkSchedule(order, formats, { alpha: 1, beta: 1 });
  const storesParts = checked.splitK > 1 && (reduce === 'serial' || reduce === 'partials');
  if (storesParts && !hasRangeOfFp32(checked.store)) {
    throw new InputError(
      `--reduce ${reduce} would store partial sums as ${checked.store.name}, but words are scaled far beyond its range. Use --reduce fp32, or --store bf16.`,
    );
  }
  const schedule = { ...scheduleOptions(checked, formats), ...(store && { store: checked.store.name }) };
  return {
    each: { ...checked, scaleD: undefined, store: storesParts ? checked.store : formats.out },
    split: checked.inputRounding,
    store: store === undefined ? undefined : checked.store,
    scaleD: checked.scaleD,
    described: { ...(Object.keys(schedule).length > 0 && { schedule }), ...(like && { like }) },
  };
}

export function resolveWordProblem(matrices: { a: View; b: View }, schedule: Schedule): Problem {
  const { batch, items } = resolveProblems(matrices, {}, schedule);
  if (batch.length > 0) {
    throw new InputError(
      `multiword measures one product, not a stack of ${batch.join('×')}. Choose one matrix, as in FILE:NAME[0].`,
    );
  }
  if (items[0].scales?.runLength !== undefined) {
    throw new InputError(
      'multiword scales the sum of its products once, so it takes no scale for each run of k. Multiply A and B by those first.',
    );
  }
  return items[0];
}

/** Scales and stores the sum of the products in place, as `gemm` does its own. */
export function finishSum(
  sum: Matrix<Float64Array>,
  { alpha, scales }: Problem,
  { store, scaleD = 1 }: Pick<WordSchedule, 'store' | 'scaleD'>,
): Matrix<Float64Array> {
  if (alpha === 1 && !scales && !store) return sum;
  const { cols, data } = sum;
  const round = store
    ? Math.fround
    : (value: number): number => roundUnbounded(FORMATS.fp64, value, 'rne', FORMATS.fp32.fractionBits);
  for (let i = 0; i < data.length; i++) {
    const scaled = scales
      ? scales.b.data[i % cols] * round(scales.a.data[Math.floor(i / cols)] * data[i])
      : alpha * data[i] + 0;
    data[i] = store ? stored(store, round(round(scaled) * scaleD)) : round(scaled);
  }
  return sum;
}
