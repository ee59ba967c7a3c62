// Finds a row that a block model gets wrong. A few rows refute nearly every model, so those are kept at hand.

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

/** One wrong result refutes every model that would have taken the same steps. */
export interface Refutation {
  /** The row's length. Models whose step is at least this long group it alike. */
  readonly length: number;
  /** Raising minExponent as far as this changes nothing. */
  readonly reach: number;
}

interface Refuting {
  readonly seen: Observation;
  readonly place: Place;
  /** Roughly how many runs it takes this row to refute all block sizes and minExponents. */
  readonly cost: number;
}

const MISSES_COMPARED = 128;
const FRUITLESS_LOOKS = 30;

function groupingOf({ model }: BlockUnit): number {
  return 3 * model.blockSize + Number(model.addC === 'late') + Number(model.interleave);
}

/** The highest top exponent that aligns a block's terms as they were aligned. */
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
  private readonly atHand: Refuting[] = [];
  /** The row that last refuted a model with each way of grouping the products. */
  private readonly latest = new Map<number, Refuting>();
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
    const again = latest && this.attempt(unit, latest);
    if (again) return again;
    for (const row of this.atHand) {
      const refutation = this.attempt(unit, row);
      if (refutation) return refutation;
    }
    return undefined;
  }

  /** Tries all the transcript, and keeps the best refuting row at hand. */
  async thoroughly(unit: BlockUnit): Promise<Refutation | undefined> {
    const misses = await this.transcript.misses(unit, 0);
    if (misses.length === 0) return undefined;
    const stride = Math.ceil(misses.length / MISSES_COMPARED);
    const best = misses
      .filter((_, i) => i % stride === 0)
      .map((place) => this.price(place))
      .reduce((cheapest, row) => (row.cost < cheapest.cost ? row : cheapest));
    if (this.atHand.some(({ place }) => place.set === best.place.set && place.row === best.place.row)) {
      this.fruitlessLooks++;
    } else {
      this.atHand.push(best);
      this.atHand.sort((x, y) => x.cost - y.cost);
    }
    const refutation = this.attempt(unit, best);
    if (refutation === undefined)
      throw new EngineError('The engine gave other bits than the reference. Use another --engine.');
    return refutation;
  }

  private price(place: Place): Refuting {
    const { formats } = this.transcript;
    const seen = observe(formats, place);
    const exponents = productExponents(formats, seen);
    const top =
      exponents.length > 0 ? exponents.reduce((x, y) => Math.max(x, y)) : exponentIn(formats.out, seen.c);
    const { length } = seen.a;
    return { seen, place, cost: length * (length + Math.max(this.highestExponent - top, 0)) };
  }

  private attempt(unit: BlockUnit, row: Refuting): Refutation | undefined {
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
