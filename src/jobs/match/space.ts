// What match searches: every way of cutting k, on every unit, with every way of preparing the inputs.

import { FORMATS, type Format, type Formats } from '../../arithmetic/formats/format.js';
import { outputsFor } from '../../arithmetic/formats/formats.js';
import type { InputRounding } from '../../arithmetic/formats/round.js';
import { describeUnit, distinctUnits } from '../../arithmetic/models/catalogue.js';
import type { Unit } from '../../arithmetic/models/model.js';
import { presetUnits, resolveUnit } from '../../arithmetic/models/resolve.js';
import { fitsGrain } from '../gemm/grain.js';
import { longestRun, type Order, partCount, REDUCTIONS, SPLIT_LAYOUTS, strandsOf } from '../gemm/order.js';
import { proofOfSameness } from '../hunt/sameness.js';

/** docs/match.md states these. Within each list, the likelier come first. */
const SPLITS = [...Array.from({ length: 24 }, (_, i) => i + 1), 32];
const TILES = [64, 128, 32, 1, 16, 256, 8];
const PROMOTIONS = [undefined, 128, 64, 256, 32, 512];
const SLICES = [1, 2, 4];
const LEAST_STRIPE = 8;

/** The options of an order that are known. A `promote` of null is known to be absent. */
export type KnownOrder = Partial<Omit<Order, 'promote'>> & { promote?: number | null };

/** Orders that have the same runs, and so share the unit's work. */
export interface Cut {
  readonly order: Order;
  readonly reductions: readonly Order['reduce'][];
  /** How unlike any known library it is. */
  readonly oddness: number;
}

/** How the given numbers become the unit's operands. */
export interface Preparation {
  readonly formats: Formats;
  readonly inputRounding?: InputRounding;
  readonly epilogue?: { readonly alpha: number; readonly beta: number };
}

export interface Candidate extends Preparation {
  readonly unit: Unit;
  readonly order: Order;
  readonly store: Format;
}

function oddnessOf({ splitK, kTile, splitLayout, slices, promote }: Order): number {
  const isSliced = slices > 1;
  const isInterleaved = splitLayout === 'interleaved' && splitK > 1;
  return [
    splitK > 1 ? 2 : 0,
    splitK > 1 && ![32, 64, 128].includes(kTile) ? 2 : 0,
    promote === undefined ? 0 : promote === 128 ? 1 : 5,
    isInterleaved ? 1 : 0,
    isSliced ? slices + (promote ? 4 : 0) + (isInterleaved ? 2 : 0) : 0,
  ].reduce((sum, part) => sum + part);
}

/** With one part and one slice the tile changes nothing, and 1 comes first so that no report names one. */
function* ordersWithin(known: KnownOrder, tiles: readonly number[]): Generator<Order> {
  const open = <Value>(given: Value | undefined, all: readonly Value[]): readonly Value[] =>
    given === undefined ? all : [given];
  for (const promote of known.promote === null ? [undefined] : open(known.promote, PROMOTIONS))
    for (const slices of open(known.slices, SLICES))
      for (const splitK of open(known.splitK, SPLITS))
        for (const splitLayout of open(known.splitLayout, SPLIT_LAYOUTS))
          for (const kTile of open(known.kTile, splitK * slices === 1 ? [1, ...tiles] : tiles)) {
            const isStriped = slices > 1 || (splitLayout === 'interleaved' && splitK > 1);
            const isTooFine =
              isStriped && known.kTile === undefined && kTile < LEAST_STRIPE * Math.max(slices, 2);
            if (kTile % slices === 0 && !isTooFine)
              yield { ...(promote && { promote }), splitK, kTile, splitLayout, slices, reduce: 'fp32' };
          }
}

/** The distinct cuts, the likeliest first. `promotionMovesC`: c then starts the accumulator, and not the unit. */
export function cutsOf(known: KnownOrder, k: number, formats: Formats, promotionMovesC: boolean): Cut[] {
  const tiles = formats.a.width <= 8 ? [128, ...TILES.filter((tile) => tile !== 128)] : TILES;
  const orders = [...ordersWithin(known, tiles)]
    .filter((order) => fitsGrain(order, formats))
    .map((order) => ({ order, oddness: oddnessOf(order) }));
  const seen = new Set<string>();
  const isNew = (key: string): boolean => seen.size < seen.add(key).size;
  return orders
    .sort((x, y) => x.oddness - y.oddness)
    .flatMap(({ order, oddness }) => {
      const parts = partCount(order, k);
      const breaks = longestRun({ ...order, promote: undefined }, k) > (order.promote ?? k);
      const promotion = breaks ? order.promote : promotionMovesC && order.promote !== undefined;
      // The first part and the last fix those between.
      const runs = JSON.stringify([promotion, parts, strandsOf(order, k, 0), strandsOf(order, k, parts - 1)]);
      const isNewCut = isNew(runs);
      const reductions = (known.reduce ? [known.reduce] : REDUCTIONS).filter((reduce) => {
        // Which parts are paired depends on the number asked for, empty ones included.
        if (reduce === 'pairwise' && parts > 2) return isNew(`${runs} ${order.splitK}`);
        return isNewCut && (reduce === (known.reduce ?? 'fp32') || (parts > 1 && reduce !== 'pairwise'));
      });
      return reductions.length > 0 ? [{ order, reductions, oddness }] : [];
    });
}

/** Of units with the same arithmetic, the one that most users have gives its name. */
const BEST_KNOWN = ['h100', 'a100', 'b200', 'l40s', 'v100'];

/** The units that take these formats, in groups that are provably the same, and last the IEEE chain of a CUDA core. */
export function unitGroups(formats: Formats): Unit[][] {
  const distinct = distinctUnits().map(({ gpu }) => gpu.name);
  const rank = ({ name }: Unit): number =>
    ((BEST_KNOWN.indexOf(name) + BEST_KNOWN.length + 1) % (BEST_KNOWN.length + 1)) +
    Number(name.includes('/'));
  const units = presetUnits(formats)
    .filter(
      (unit) => distinct.includes(unit.name.split('/')[0]) && describeUnit(unit).evidence.grade !== 'earlier',
    )
    .sort((x, y) => rank(x) - rank(y));
  const groups: Unit[][] = [];
  for (const unit of [...units, resolveUnit('fma', formats)]) {
    if (!groups.find(([first]) => proofOfSameness(first, unit))?.push(unit)) groups.push([unit]);
  }
  return groups;
}

/** An fp16 accumulator is tried where D could have come from one. */
export function accumulatorFormats(formats: Formats, stores: readonly Format[]): Formats[] {
  const mayBeHalf = stores.includes(FORMATS.fp16) && outputsFor(formats.a).includes('fp16');
  return mayBeHalf ? [formats, { ...formats, out: FORMATS.fp16 }] : [formats];
}
