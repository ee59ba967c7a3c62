// What a match is told: the options that are known, and D with the formats that it may be stored in.
import { FORMATS, type Format } from '../../../src/arithmetic/formats/format.js';
import type { Unit } from '../../../src/arithmetic/models/model.js';
import { InputError } from '../../../src/base/errors.js';
import type { Pausing } from '../../../src/base/pausing.js';
import type { Numbers, View } from '../../../src/data/matrix/matrix.js';
import { spreadOver } from '../../../src/jobs/gemm/excerpt.js';
import type { OperandViews } from '../../../src/jobs/gemm/scaled-operands.js';
import { type Setup, type SetupOptions, setUpProduct } from '../../../src/jobs/gemm/setup.js';
import type { KnownOrder } from '../../../src/jobs/match/space.js';
import {
  checkShapeOfD,
  firstStranger,
  placeIn,
  storesHolding,
  type Target,
} from '../../../src/jobs/match/target.js';
import { median, termsOf } from '../../../src/jobs/match/terms.js';

/** D's values, if its bit patterns are of the format `store`. */
export interface Reading {
  readonly d: View;
  readonly store?: Format;
}

const ORDER_OPTIONS = ['splitK', 'kTile', 'splitLayout', 'slices', 'reduce'] as const;
/** Divisible by every number of slices and every run of scales that is searched. */
const ANY_TILE = 128;

/** Of a library's options, those of its splits are left open: they vary from kernel to kernel. */
export function* setUpMatch(
  unit: Unit,
  matrices: OperandViews,
  options: SetupOptions,
): Pausing<Setup & { knownOrder: KnownOrder }> {
  // Stand-ins for what is open, so that only what is given can contradict itself.
  const kTile =
    options.kTile ??
    (options.promote ?? ANY_TILE) * (Number.isInteger(options.slices) ? (options.slices as number) : 1);
  const store = options.store ?? (options.scaleD === undefined ? unit.formats.out.name : 'e4m3');
  const setup = yield* setUpProduct(unit, matrices, { ...options, kTile, store });
  const { schedule } = setup;
  const given = ORDER_OPTIONS.filter((name) => options[name] !== undefined).map((name) => [
    name,
    schedule[name],
  ]);
  const promote = schedule.promote ?? (options.like === undefined ? undefined : null);
  return { ...setup, knownOrder: { ...Object.fromEntries(given), promote } };
}

/** The reading whose values lie nearest to the product's. */
function likeliestReading(setup: Setup, readings: readonly Reading[]): Reading {
  if (readings.length === 1) return readings[0];
  const indices = spreadOver(readings[0].d.data.length, 33);
  const exact = indices.map((index) => {
    const { item, row, col } = placeIn(setup, index);
    return (setup.schedule.scaleD ?? 1) * termsOf(setup.items[item], row, col).exact;
  });
  const errors = readings.map(({ d }) =>
    median(indices.map((index, i) => Math.abs(Number(d.data[index]) - exact[i]))),
  );
  return readings[errors.indexOf(Math.min(...errors))];
}

export function* readTarget(
  setup: Setup,
  readings: readonly Reading[],
  isStoreGiven: boolean,
): Pausing<{ target: Target; stores: Format[]; remarks: string[] }> {
  const { schedule } = setup;
  checkShapeOfD(setup, readings[0].d);
  const reading = likeliestReading(setup, readings);
  let d = reading.d.data as Numbers;
  const remarks =
    readings.length > 1
      ? [`D's bit patterns were taken as ${reading.store?.name}, which lies nearest to the product.`]
      : [];
  function* strangerIn(format: Format): Pausing<string | undefined> {
    const index = yield* firstStranger(format, d);
    const { row, col } = placeIn(setup, index);
    return index < 0
      ? undefined
      : `D holds ${d[index]} at row ${row}, column ${col}, which is no stored ${format.name} value.`;
  }

  const stated = isStoreGiven || schedule.store.width === 64 ? schedule.store : reading.store;
  if (stated !== undefined) {
    const stranger = yield* strangerIn(stated);
    if (stranger)
      throw new InputError(`${stranger} Check --store, and that D was saved with all its digits.`);
    return { target: { ...setup, d }, stores: [stated], remarks };
  }
  const stranger = yield* strangerIn(FORMATS.fp32);
  if (stranger) {
    remarks.push(
      `${stranger} All were rounded to fp32; if they were printed with too few digits, no schedule can match.`,
    );
    d = new Float32Array(d);
  }
  const stores = (yield* storesHolding(d)).filter(
    ({ width }) => schedule.scaleD === undefined || width === 8,
  );
  if (stores.length === 0)
    throw new InputError('--scale-d applies only before an fp8 store, but D holds values that are not fp8.');
  return { target: { ...setup, d }, stores, remarks };
}
