// minExponent has a thousand values. The transcript leaves far fewer that need trying.
import { exponentOf, powerOfTwo } from '../../arithmetic/formats/binary64.js';
import { FORMATS, type Formats } from '../../arithmetic/formats/format.js';
import { exponentIn } from '../../arithmetic/formats/round.js';
import { decode } from '../../arithmetic/formats/words.js';
import { keptBits, type ModelParameters, RANGES } from '../../arithmetic/models/model.js';
import { canWiden } from '../../arithmetic/reference/widening.js';
import { type Answered, observe, productExponents, type Transcript } from './transcript.js';

/** Coarser than any grid that can hold an fp32 result. */
const NO_GRID = 130;

export function lowestBit(value: number): number {
  let bit = powerOfTwo(exponentOf(value));
  while (!Number.isInteger(value / bit)) bit /= 2;
  return bit;
}

/**
 * Every block gives a multiple of 2^(minExponent-F-1). So d is such a multiple plus a late c, and the roundings
 * that c met have moved it by less than d's lowest bit. Gives the coarsest grid, up to `grid`, that allows d.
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
interface Span {
  lowest: number;
  highest: number;
  late: number;
  early: number;
}

/** Each round searches the earlier rounds' sets again. */
const SPANS = new WeakMap<Answered, Span>();

function spanOf(formats: Formats, set: Answered): Span {
  const known = SPANS.get(set);
  if (known) return known;
  // Exponents are lowest in a model that widens its inputs.
  const widest = canWiden(formats) ? { ...formats, a: FORMATS.fp16, b: FORMATS.fp16 } : formats;
  const span = { lowest: Infinity, highest: -Infinity, late: NO_GRID, early: NO_GRID };
  for (let row = 0; row < set.d.length; row++) {
    const seen = observe(formats, { set, row });
    for (const exp of productExponents(formats, seen)) span.highest = Math.max(span.highest, exp);
    for (const exp of productExponents(widest, seen)) span.lowest = Math.min(span.lowest, exp);
    if (seen.c !== 0) span.lowest = Math.min(span.lowest, exponentIn(formats.out, seen.c));
    const d = decode(formats.out, seen.d);
    span.late = coarsestGrid(seen.c, d, span.late);
    span.early = coarsestGrid(0, d, span.early);
  }
  SPANS.set(set, span);
  return span;
}

export class ExponentLimits {
  /** No term lies below this, so it and all lower values act as none. */
  readonly floor: number;
  /** This and all higher values act alike in every model. */
  readonly ceiling: number;
  private readonly highestProduct: number;
  private readonly highestResult: number;
  private readonly grids: Record<ModelParameters['addC'], number>;

  constructor({ formats, sets }: Transcript) {
    const spans = sets.map((set) => spanOf(formats, set));
    const lowest = spans.reduce((least, span) => Math.min(least, span.lowest), formats.out.maxExp);
    const highest = spans.reduce((most, span) => Math.max(most, span.highest), formats.out.minExp);
    const gridFor = (addC: ModelParameters['addC']): number => {
      const grid = spans.reduce((least, span) => Math.min(least, span[addC]), NO_GRID);
      return grid === NO_GRID ? Infinity : grid;
    };
    this.floor = lowest;
    this.highestProduct = highest;
    this.highestResult = formats.out.maxExp;
    this.grids = { early: gridFor('early'), late: gridFor('late') };
    this.ceiling = Math.max(highest, this.highestResult) + 3 + 23 + RANGES.extraBits[1];
  }

  /** No model with these kept bits and a higher minExponent gives the recorded results. */
  highestPossible(parameters: ModelParameters): number {
    return Math.max(
      Math.min(this.grids[parameters.addC] + keptBits(parameters) + 1, this.ceiling),
      this.floor,
    );
  }

  /** From this minExponent up, every term aligns to zero or to a step that overflows. */
  saturation(parameters: ModelParameters): number {
    const { alignRounding, addC } = parameters;
    const productsVanish = addC === 'late' && (alignRounding === 'rz' || alignRounding === 'rne');
    const highest = productsVanish ? this.highestProduct : Math.max(this.highestProduct, this.highestResult);
    return highest + 3 + keptBits(parameters);
  }

  clamp(minExponent: number | null): number {
    return Math.min(Math.max(minExponent ?? -Infinity, this.floor), this.ceiling);
  }
}
