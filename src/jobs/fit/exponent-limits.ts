// Bounds on the values of minExponent that a search must try. It has a thousand, but those below every term of the
// transcript all act as none, those far above all act alike, and a result with fine bits rules out the high ones.
import { exponentOf, powerOfTwo } from '../../arithmetic/formats/binary64.js';
import { FORMATS, type Format, type Formats } from '../../arithmetic/formats/format.js';
import { exponentIn } from '../../arithmetic/formats/round.js';
import { decode } from '../../arithmetic/formats/words.js';
import { keptBits, type ModelParameters, RANGES } from '../../arithmetic/models/model.js';
import { canWiden } from '../../arithmetic/reference/widening.js';
import { type Answered, observe, productExponents, type Transcript } from './transcript.js';

/** A grid g is the multiples of 2^g. This one is coarser than any that can hold an fp32 result. */
const NO_GRID = 130;
const WORD = 0x1_0000_0000;

/** The weight of the last 1 of a value that is finite and not zero. */
export function lowestBit(value: number): number {
  const unit = powerOfTwo(Math.max(exponentOf(value) - 52, -1074));
  const significand = Math.abs(value) / unit;
  const [low, high] = [significand | 0, (significand / WORD) | 0];
  return unit * (low === 0 ? (high & -high) * WORD : (low & -low) >>> 0);
}

/**
 * The coarsest grid, up to `grid`, on which the blocks' results can lie, given that adding a late `c` to them gave
 * `d`. For an early c, pass 0. The roundings of those additions have moved the sum by less than d's lowest bit.
 * This bounds minExponent, since every block gives a multiple of 2^(minExponent-F-1).
 */
function coarsestGrid(c: number, d: number, grid: number): number {
  const added = d - c;
  if (d === 0 || !Number.isFinite(added) || added + c !== d || d - added !== c) return grid;
  const slack = lowestBit(d);
  const distance = (step: number): number => Math.abs(added - step * Math.round(added / step));
  let coarsest = grid;
  while (distance(powerOfTwo(coarsest)) >= slack) coarsest--;
  return coarsest;
}

/** The lowest exponent of a term, the highest of a product, and the coarsest grid with a late and an early c. */
interface SetLimits {
  lowest: number;
  highest: number;
  late: number;
  early: number;
}

/** Kept, since each round searches the earlier rounds' sets again. */
const KNOWN_LIMITS = new WeakMap<Answered, SetLimits>();

function limitsOf(formats: Formats, set: Answered): SetLimits {
  const known = KNOWN_LIMITS.get(set);
  if (known) return known;
  // Exponents are lowest in a model that widens its inputs. e5m2fnuz reaches lower than fp16 as it is.
  const widened = (format: Format): Format => (format.minExp < FORMATS.fp16.minExp ? format : FORMATS.fp16);
  const widest = canWiden(formats) ? { ...formats, a: widened(formats.a), b: widened(formats.b) } : formats;
  const limits = { lowest: Infinity, highest: -Infinity, late: NO_GRID, early: NO_GRID };
  for (let row = 0; row < set.d.length; row++) {
    const seen = observe(formats, { set, row });
    for (const exp of productExponents(formats, seen)) limits.highest = Math.max(limits.highest, exp);
    for (const exp of productExponents(widest, seen)) limits.lowest = Math.min(limits.lowest, exp);
    if (seen.c !== 0) limits.lowest = Math.min(limits.lowest, exponentIn(formats.out, seen.c));
    const d = decode(formats.out, seen.d);
    limits.late = coarsestGrid(seen.c, d, limits.late);
    limits.early = coarsestGrid(0, d, limits.early);
  }
  KNOWN_LIMITS.set(set, limits);
  return limits;
}

export class ExponentLimits {
  /** No term lies below this, so it and all lower values act as none. */
  readonly lowestTried: number;
  /** This and all higher values act alike in every model. */
  readonly highestTried: number;
  private readonly highestProduct: number;
  private readonly highestResult: number;
  private readonly grids: Record<ModelParameters['addC'], number>;

  constructor({ formats, sets }: Transcript) {
    const bySet = sets.map((set) => limitsOf(formats, set));
    const lowest = bySet.reduce((least, limits) => Math.min(least, limits.lowest), formats.out.maxExp);
    const highest = bySet.reduce((most, limits) => Math.max(most, limits.highest), formats.out.minExp);
    const gridFor = (addC: ModelParameters['addC']): number => {
      const grid = bySet.reduce((least, limits) => Math.min(least, limits[addC]), NO_GRID);
      return grid === NO_GRID ? Infinity : grid;
    };
    this.lowestTried = lowest;
    this.highestProduct = highest;
    this.highestResult = formats.out.maxExp;
    this.grids = { early: gridFor('early'), late: gridFor('late') };
    this.highestTried = Math.max(highest, this.highestResult) + 3 + 23 + RANGES.extraBits[1];
  }

  /** No model with these kept bits and a higher minExponent gives the recorded results. */
  highestPossible(parameters: ModelParameters): number {
    return Math.max(
      Math.min(this.grids[parameters.addC] + keptBits(parameters) + 1, this.highestTried),
      this.lowestTried,
    );
  }

  /** From this minExponent up, every term aligns to zero or to a step that overflows. */
  saturation(parameters: ModelParameters): number {
    const { alignRounding, addC } = parameters;
    const productsVanish = addC === 'late' && (alignRounding === 'rz' || alignRounding === 'rne');
    const highest = productsVanish ? this.highestProduct : Math.max(this.highestProduct, this.highestResult);
    return highest + 3 + keptBits(parameters);
  }

  /** The tried value that acts as this one does. */
  clamp(minExponent: number | null): number {
    return Math.min(Math.max(minExponent ?? -Infinity, this.lowestTried), this.highestTried);
  }
}
