// Refutes a block model for search.ts: finds a row of the transcript that the model gets wrong, and works out which
// other models must get it wrong too. A few rows refute nearly every model, so those are kept at hand and run on the
// reference. Only a model that passes them all meets the whole transcript, on an engine.
import { exponentOf } from '../../arithmetic/formats/binary64.js';
import { exponentIn } from '../../arithmetic/formats/round.js';
import { encode } from '../../arithmetic/formats/words.js';
import { keptBits } from '../../arithmetic/models/model.js';
import { innerProduct } from '../../arithmetic/reference/inner-product.js';
import type { BlockStep, Step } from '../../arithmetic/reference/steps.js';
import { EngineError } from '../../base/errors.js';
import { lowestBit } from './exponent-limits.js';
import type { BlockUnit } from './space.js';
import { type Observation, observe, type Place, productExponents, type Transcript } from './transcript.js';

/** A wrong result also refutes every model that would have summed the row in just the same way. This says which. */
export interface Refutation {
  /** The products in the row. All models whose step is at least this long group them alike. */
  readonly length: number;
  /** The highest minExponent that gives the same wrong result: up to it, alignment cuts nothing more. */
  readonly reach: number;
}

interface RefutingRow {
  readonly seen: Observation;
  readonly place: Place;
  /** Roughly how many runs it takes this row to refute all block sizes and minExponents. */
  readonly cost: number;
}

/** Of a model's misses, this many are compared to choose the one to keep at hand. */
const MISSES_COMPARED = 128;
/** After this many thorough looks that found no new row, those at hand count as the best. */
const FRUITLESS_LOOKS = 30;

/** A number for each way of grouping products into blocks and adding c. */
function groupingOf({ model }: BlockUnit): number {
  return 3 * model.blockSize + Number(model.addC === 'late') + Number(model.interleave);
}

/** One block's reach: the highest top exponent at which each of its terms would align to the same value. */
function reachOf({ terms, alignment }: BlockStep, kept: number): number {
  if (alignment === undefined) return Infinity;
  // A term that was cut to zero stays zero on any coarser grid.
  const left = terms.filter((_, i) => alignment.aligned[i] !== 0);
  if (terms.some(({ value }, i) => alignment.aligned[i] !== 0 && alignment.aligned[i] !== value))
    return alignment.topExp;
  if (left.length === 0) return Infinity;
  const lowest = left.reduce((least, { value }) => Math.min(least, lowestBit(value)), Infinity);
  return Math.max(alignment.topExp, exponentOf(lowest) + kept);
}

export class Refuter {
  private readonly transcript: Transcript;
  private readonly highestExponent: number;
  /** The cheapest first. */
  private readonly atHand: RefutingRow[] = [];
  /** The row that last refuted a model with each way of grouping the products. */
  private readonly latest = new Map<number, RefutingRow>();
  private fruitlessLooks = 0;

  constructor(transcript: Transcript, highestExponent: number) {
    this.transcript = transcript;
    this.highestExponent = highestExponent;
  }

  /** Whether a thorough look is still likely to find a row that refutes more than those at hand. */
  get mayImprove(): boolean {
    return this.fruitlessLooks < FRUITLESS_LOOKS;
  }

  /** Tries the rows at hand: the cheapest first, or with `isSimilar` the one that last worked on such a model. */
  quickly(unit: BlockUnit, isSimilar: boolean): Refutation | undefined {
    const latest = isSimilar && this.latest.get(groupingOf(unit));
    const again = latest && this.refuteBy(unit, latest);
    if (again) return again;
    for (const row of this.atHand) {
      const refutation = this.refuteBy(unit, row);
      if (refutation) return refutation;
    }
    return undefined;
  }

  /** Tries the whole transcript, and keeps the cheapest of the wrong rows at hand. Undefined if there are none. */
  async thoroughly(unit: BlockUnit): Promise<Refutation | undefined> {
    const misses = await this.transcript.misses(unit, 0);
    if (misses.length === 0) return undefined;
    const stride = Math.ceil(misses.length / MISSES_COMPARED);
    const best = misses
      .filter((_, i) => i % stride === 0)
      .map((place) => this.withCost(place))
      .reduce((cheapest, row) => (row.cost < cheapest.cost ? row : cheapest));
    if (this.atHand.some(({ place }) => place.set === best.place.set && place.row === best.place.row)) {
      this.fruitlessLooks++;
    } else {
      this.atHand.push(best);
      this.atHand.sort((x, y) => x.cost - y.cost);
    }
    const refutation = this.refuteBy(unit, best);
    if (refutation === undefined)
      throw new EngineError('The engine gave other bits than the reference. Use another --engine.');
    return refutation;
  }

  /** A row refutes minExponents about as far up as its own top exponent, so short rows of large terms are cheap. */
  private withCost(place: Place): RefutingRow {
    const { formats } = this.transcript;
    const seen = observe(formats, place);
    const exponents = productExponents(formats, seen);
    const top =
      exponents.length > 0 ? exponents.reduce((x, y) => Math.max(x, y)) : exponentIn(formats.out, seen.c);
    const { length } = seen.a;
    return { seen, place, cost: length * (length + Math.max(this.highestExponent - top, 0)) };
  }

  /** Undefined if the model gets the row right. */
  private refuteBy(unit: BlockUnit, row: RefutingRow): Refutation | undefined {
    const { a, b, c, d } = row.seen;
    const steps: Step[] = [];
    if (encode(unit.formats.out, innerProduct(unit, a, b, c, steps)) === d) return undefined;
    this.latest.set(groupingOf(unit), row);
    let reach = Infinity;
    for (const step of steps) {
      if (step.kind === 'block') reach = Math.min(reach, reachOf(step, keptBits(unit.model)));
    }
    return { length: a.length, reach };
  }
}
