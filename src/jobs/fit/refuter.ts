// Refutes a block model for search.ts: finds a row of the transcript that the model gets wrong, and works out which
// other models must get it wrong too. A few rows refute nearly every model, so those are kept at hand and run on the
// reference. Only a model that passes them all meets the whole transcript, on an engine.
import { exponentIn } from '../../arithmetic/formats/round.js';
import { EngineError } from '../../base/errors.js';
import { groupingOf, type Refutation, RowTrial } from './row-trial.js';
import type { BlockUnit } from './space.js';
import { observe, type Place, productExponents, type Transcript } from './transcript.js';

interface RefutingRow {
  readonly trial: RowTrial;
  readonly place: Place;
  /** Roughly how many runs it takes this row to refute all block sizes and minExponents. */
  readonly cost: number;
}

/** Of a model's misses, this many are compared to choose the one to keep at hand. */
const MISSES_COMPARED = 128;
/** After this many thorough looks that found no new row, those at hand count as the best. */
const FRUITLESS_LOOKS = 30;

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
    const latest = isSimilar && this.latest.get(groupingOf(unit.model));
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
    return {
      trial: new RowTrial(formats, seen),
      place,
      cost: length * (length + Math.max(this.highestExponent - top, 0)),
    };
  }

  /** Undefined if the model gets the row right. */
  private refuteBy(unit: BlockUnit, row: RefutingRow): Refutation | undefined {
    const refutation = row.trial.refute(unit.model);
    if (refutation) this.latest.set(groupingOf(unit.model), row);
    return refutation;
  }
}
