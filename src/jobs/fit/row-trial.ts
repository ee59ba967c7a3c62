// Tries block models on one row, for refuter.ts. A search runs a million of them on a few rows, and most differ only
// in parameters that this row cannot see, so the products and the verdicts are kept.
import { exponentOf, powerOfTwo } from '../../arithmetic/formats/binary64.js';
import type { Formats } from '../../arithmetic/formats/format.js';
import { isSubnormal } from '../../arithmetic/formats/round.js';
import { encode } from '../../arithmetic/formats/words.js';
import { type BlockModel, keptBits, RANGES, stepLength } from '../../arithmetic/models/model.js';
import { multiply } from '../../arithmetic/reference/block.js';
import { advance } from '../../arithmetic/reference/inner-product.js';
import type { BlockStep, Step, Term } from '../../arithmetic/reference/steps.js';
import { lowestBit } from './exponent-limits.js';
import type { Observation } from './transcript.js';

/** A wrong result also refutes every model that would have summed the row in just the same way. This says which. */
export interface Refutation {
  /** The products in the row. All models whose step is at least this long group them alike. */
  readonly length: number;
  /** The highest minExponent that gives the same wrong result: up to it, alignment cuts nothing more. */
  readonly reach: number;
}

/** A number below 256 for each way of grouping products into blocks and adding c. */
export function groupingOf(model: BlockModel): number {
  return 3 * model.blockSize + Number(model.addC === 'late') + Number(model.interleave);
}

/** One block's reach: the highest top exponent at which each of its terms would align to the same value. */
function reachOf({ terms, alignment }: BlockStep, kept: number): number {
  if (alignment === undefined) return Infinity;
  let lowest = Infinity;
  for (let i = 0; i < terms.length; i++) {
    const aligned = alignment.aligned[i];
    // A term that was cut to zero stays zero on any coarser grid.
    if (aligned === 0) continue;
    if (aligned !== terms[i].value) return alignment.topExp;
    lowest = Math.min(lowest, lowestBit(aligned));
  }
  return lowest === Infinity ? Infinity : Math.max(alignment.topExp, exponentOf(lowest) + kept);
}

function roundsAlike(x: BlockModel, y: BlockModel): boolean {
  return x.extraBits === y.extraBits && x.rounding === y.rounding && x.alignRounding === y.alignRounding;
}

export class RowTrial {
  private readonly formats: Formats;
  private readonly seen: Observation;
  /** Otherwise neither flushing nor widening the inputs changes a product. */
  private readonly hasSmallOperand: boolean;
  /** Otherwise every term, and so every sum, is a multiple of the least normal result. */
  private readonly mayUnderflow: boolean;
  /** By the way of multiplying. */
  private readonly products: Term[][] = [];
  /** Of the models that round like `previous`. null is a right result. */
  private readonly verdicts = new Map<number, Refutation | null>();
  private previous?: BlockModel;

  constructor(formats: Formats, seen: Observation) {
    const { a, b, c } = seen;
    this.formats = formats;
    this.seen = seen;
    this.hasSmallOperand = a.some((x, i) => isSubnormal(formats.a, x) || isSubnormal(formats.b, b[i]));
    this.mayUnderflow = [c, ...a.map((x, i) => x * b[i])].some(
      (term) => term !== 0 && Number.isFinite(term) && lowestBit(term) < powerOfTwo(formats.out.minExp),
    );
  }

  /** Undefined if the model gets the row right. */
  refute(model: BlockModel): Refutation | undefined {
    if (this.previous && !roundsAlike(this.previous, model)) this.verdicts.clear();
    this.previous = model;
    const inputs = 2 * Number(model.subnormalInputs === 'flush') + Number(model.widenInputs);
    const multiplying = (this.hasSmallOperand ? 2 * inputs : 0) + Number(model.products === 'normalised');
    const flushes = Number(this.mayUnderflow && model.subnormalOutputs === 'flush');
    const floor = model.minExponent === null ? 0 : model.minExponent - RANGES.minExponent[0] + 1;
    const key = ((floor * 256 + groupingOf(model)) * 8 + multiplying) * 2 + flushes;
    let verdict = this.verdicts.get(key);
    if (verdict === undefined) {
      const { a, b } = this.seen;
      this.products[multiplying] ??= a.map((x, i) => multiply(model, this.formats, i, x, b[i]));
      verdict = this.run(model, this.products[multiplying]);
      this.verdicts.set(key, verdict);
    }
    return verdict ?? undefined;
  }

  private run(model: BlockModel, products: Term[]): Refutation | null {
    const { length } = products;
    const steps: Step[] = [];
    let d = this.seen.c;
    for (let first = 0, step = stepLength(model); first < length; first += step)
      d = advance(model, this.formats, products.slice(first, first + step), d, steps);
    if (encode(this.formats.out, d) === this.seen.d) return null;
    let reach = Infinity;
    for (const step of steps) {
      if (step.kind === 'block') reach = Math.min(reach, reachOf(step, keptBits(model)));
    }
    return { length, reach };
  }
}
