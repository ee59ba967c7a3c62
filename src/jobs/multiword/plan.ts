// Which curves to compute, on which matrices.
import { resolveFormats } from '../../arithmetic/formats/formats.js';
import type { InputRounding } from '../../arithmetic/formats/round.js';
import type { Unit } from '../../arithmetic/models/model.js';
import { resolveUnit } from '../../arithmetic/models/resolve.js';
import { checkWordSchedule, type WordSchedule } from './word-schedule.js';

export interface CurvePlan {
  readonly unit: Unit;
  readonly words: number;
  /** The generator runs through all the sizes once in each round. This curve takes that round's matrices. */
  readonly round: number;
  readonly schedule: WordSchedule;
  splitAt(n: number): InputRounding;
}

/** floor(logspace(1, 6, 20)) */
export const PAPER_SIZES: readonly number[] = [
  10, 18, 33, 61, 112, 206, 379, 695, 1274, 2335, 4281, 7847, 14384, 26366, 48329, 88586, 162377, 297635,
  545559, 1000000,
];

export const PAPER_SEED = 1;

const B200_RN = 'b200,rounding=rne';

/** `first` is the model whose very first point was split to nearest; every other point was truncated. */
const PAPER_FIGURES = [
  { input: 'e5m2', words: [1, 4, 6], models: ['h100', 'l40s', 'b200', B200_RN], first: 'h100' },
  { input: 'fp16', words: [1, 2, 3], models: ['v100', 'a100', 'b200', B200_RN], first: 'v100' },
  { input: 'bf16', words: [1, 2, 3], models: ['a100', 'b200', B200_RN] },
];

export function paperCurves(): CurvePlan[] {
  return PAPER_FIGURES.flatMap(({ input, words: counts, models, first }) =>
    counts.flatMap((words, panel) =>
      models.map((model): CurvePlan => {
        // The generator was seeded anew for each format and model, but for this one.
        const runsOn = input === 'e5m2' && model === B200_RN;
        const unit = resolveUnit(model, resolveFormats(input));
        return {
          unit,
          schedule: checkWordSchedule({}, unit),
          words,
          round: panel + (runsOn ? counts.length : 0),
          splitAt: (n) => (model === first && panel === 0 && n === PAPER_SIZES[0] ? 'rne' : 'rz'),
        };
      }),
    ),
  );
}

/** The pairs (j, k) of a word of A and a word of B that are multiplied, in order. */
export function wordPairs(words: number): [number, number][] {
  const pairs: [number, number][] = [];
  for (let j = 0; j < words; j++) for (let k = 0; j + k < words; k++) pairs.push([j, k]);
  return pairs;
}
