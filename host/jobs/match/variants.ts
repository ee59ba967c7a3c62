// The units, roundings and stores that a match must consider, and which of them a first look makes unlikely.

import { FORMATS, type Format, type Formats } from '../../../src/arithmetic/formats/format.js';
import { defaultRounding, type InputRounding } from '../../../src/arithmetic/formats/round.js';
import type { Unit } from '../../../src/arithmetic/models/model.js';
import { isCdna, isTensorCore } from '../../../src/arithmetic/models/model.js';
import type { Floats } from '../../../src/jobs/gemm/accumulator.js';
import { stored } from '../../../src/jobs/gemm/accumulator.js';
import { ONE_RUN } from '../../../src/jobs/gemm/order.js';
import type { Problem } from '../../../src/jobs/gemm/problem.js';
import type { CheckedSchedule } from '../../../src/jobs/gemm/schedule.js';
import type { Variant } from '../../../src/jobs/match/screen.js';
import type { Preparation } from '../../../src/jobs/match/space.js';
import { type Excerpt, windowOf } from '../../../src/jobs/match/target.js';
import { median } from '../../../src/jobs/match/terms.js';
import { packOperandsQuickly } from '../gemm/pack.js';
import type { Trials } from './trials.js';

export interface Choices {
  /** The first has the usual accumulator. */
  readonly formats: readonly Formats[];
  unitsFor(formats: Formats): Unit[];
  /** Those that hold D, the widest first. */
  readonly stores: readonly Format[];
  readonly known: CheckedSchedule;
}

const LOOK_AREA = 64;
/** A preparation this many times further from D than the best is searched last. */
const FAR = 4;
const ODDNESS = { far: 20, halfAccumulator: 6, ieeeChain: 4, amd: 3, instruction: 2, rounding: 1 };

async function preparationsOf(
  trials: Trials,
  { formats, known }: Choices,
  window: Excerpt,
): Promise<Preparation[]> {
  const { alpha, beta, c } = window.problem;
  const epilogue = { alpha, beta };
  const epilogues = known.epilogue ? [epilogue] : alpha !== 1 || c ? [epilogue, undefined] : [undefined];
  const usual = defaultRounding(formats[0].a);
  const windowIsAll = window.indices.length === trials.target.d.length;
  const preparations: Preparation[] = [];
  for (const own of epilogues) {
    const roundsAny = async (problems: readonly Problem[]): Promise<boolean> => {
      const { counts } = await packOperandsQuickly(trials.multiplier, problems, formats[0], {
        epilogue: own,
      });
      return counts.a.rounded + counts.b.rounded > 0;
    };
    const isOpen =
      known.inputRounding === undefined &&
      ((await roundsAny([window.problem])) || (!windowIsAll && (await roundsAny(trials.target.items))));
    const modes: InputRounding[] = ['rne', 'rna', 'rz'];
    const roundings = isOpen
      ? modes.map((mode) => (mode === usual ? undefined : mode))
      : [known.inputRounding];
    for (const each of formats) {
      preparations.push(
        ...roundings.map((inputRounding) => ({ formats: each, inputRounding, epilogue: own })),
      );
    }
  }
  return preparations;
}

/** If the sums have more bits than D shows, D's width is no accident, and wider stores are out. */
function plausibleStores(stores: readonly Format[], sums: ArrayLike<number>): readonly Format[] {
  const narrowest = stores.filter(({ width }) => width === stores[stores.length - 1].width);
  const shows = (store: Format): boolean =>
    Array.from(sums, (sum) => stored(store, sum)).filter((value) =>
      narrowest.every((format) => stored(format, value) !== value),
    ).length >= 16;
  return stores.filter((store) => !shows(store));
}

export async function variantsOf(trials: Trials, choices: Choices, window: Excerpt): Promise<Variant[]> {
  const look = windowOf(trials.target, LOOK_AREA);
  const preparations = await preparationsOf(trials, choices, window);
  const order = { ...ONE_RUN, promote: look.problem.scales?.runLength };
  const [wide] = choices.formats;
  const looks: { results: Floats; error: number }[] = [];
  for (const preparation of preparations) {
    const [unit] = choices.unitsFor(preparation.formats);
    // The exact sum is as good a stand-in as any for a schedule that is still unknown.
    const exact: Unit = { ...unit, formats: wide, model: { kind: 'exact', rounding: 'rne' } };
    const store = wide.out.width === 64 ? wide.out : FORMATS.fp32;
    const { results } = await trials.run({ ...preparation, formats: wide, unit: exact, order, store }, look);
    looks.push({
      results,
      error: median(results.map((value, i) => Math.abs(value - trials.target.d[look.indices[i]]))),
    });
  }
  const least = Math.min(...looks.map(({ error }) => error));
  const stores = plausibleStores(choices.stores, looks[0].results);
  return preparations.flatMap((preparation, i) => {
    const isOtherAccumulator = preparation.formats !== wide;
    const own = isOtherAccumulator ? stores.filter((store) => store === preparation.formats.out) : stores;
    return (own.length === 0 ? [] : choices.unitsFor(preparation.formats)).map((unit) => ({
      unit,
      preparation,
      stores: own,
      oddness:
        (looks[i].error > FAR * least ? ODDNESS.far : 0) +
        (isOtherAccumulator ? ODDNESS.halfAccumulator : 0) +
        (isTensorCore(unit.model) ? 0 : ODDNESS.ieeeChain) +
        (isCdna(unit.model) ? ODDNESS.amd : 0) +
        (unit.name.includes('/') ? ODDNESS.instruction : 0) +
        (preparation.inputRounding === 'rna' ? ODDNESS.rounding : 0),
    }));
  });
}
