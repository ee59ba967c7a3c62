// The exhaustive search over block models: which values of each parameter does the transcript still allow?
//
// A row refutes a model if the model gets it wrong. A witness of a value is a model that has the value and that no
// row refutes. For every value the search finds a witness, which makes the value a candidate, or else refutes every
// model that has it.
//
// There are about a billion models, and two things spare running most of them. A model whose values all have
// witnesses can teach nothing. And one wrong row refutes a whole range of block sizes and minExponents (refuter.ts).
import {
  type BlockModel,
  type ModelParameters,
  PARAMETER_NAMES,
  type ParameterName,
  stepLength,
} from '../../arithmetic/models/model.js';
import { customUnit, defaultParameters } from '../../arithmetic/models/resolve.js';
import { canWiden, wideningCanShow } from '../../arithmetic/reference/widening.js';
import { ExponentLimits } from './exponent-limits.js';
import { Refuter } from './refuter.js';
import { type BlockUnit, hasBlockModels, PATTERNS, type ParameterValue, VALUES } from './space.js';
import type { Transcript } from './transcript.js';

export type Candidates = Record<ParameterName, readonly ParameterValue[]>;

/** What a search leaves. */
export interface Survivors {
  readonly witnesses: BlockUnit[];
  /** Each parameter's values that some model reproducing the transcript has. */
  readonly candidates: Candidates;
}

/** The parameters that are simply tried in every combination. blockSize and minExponent have too many values. */
const ENUMERATED = [
  'extraBits',
  'rounding',
  'alignRounding',
  'products',
  'subnormalInputs',
  'subnormalOutputs',
  'widenInputs',
] as const;

/** Most take only microseconds, so a breath after each would be much of the work. */
const COMBINATIONS_PER_BREATH = 32;

/** A step length that no model has. */
const NOT_REFUTED = 2 ** 30;

/** Written out, so that all the models of a search have one shape and the reference stays fast. */
function variant(model: ModelParameters, blockSize: number, minExponent: number | null): BlockModel {
  return {
    kind: 'block',
    blockSize,
    extraBits: model.extraBits,
    rounding: model.rounding,
    alignRounding: model.alignRounding,
    products: model.products,
    minExponent,
    addC: model.addC,
    interleave: model.interleave,
    subnormalInputs: model.subnormalInputs,
    subnormalOutputs: model.subnormalOutputs,
    widenInputs: model.widenInputs,
  };
}

/** Every combination of the patterns and the enumerated parameters that `within` allows, with a blockSize of 1. */
function combinations(base: ModelParameters, within: Candidates): BlockModel[] {
  const patterns = PATTERNS.filter(
    ({ addC, interleave }) => within.addC.includes(addC) && within.interleave.includes(interleave),
  );
  const models: BlockModel[] = [];
  const vary = (model: Record<ParameterName, ParameterValue>, depth: number): void => {
    if (depth === ENUMERATED.length) return void models.push(variant(model as ModelParameters, 1, null));
    for (const value of within[ENUMERATED[depth]]) {
      model[ENUMERATED[depth]] = value;
      vary(model, depth + 1);
    }
  };
  for (const pattern of patterns) vary({ ...base, ...pattern }, 0);
  return models;
}

class ModelSearch {
  readonly witnesses: BlockUnit[] = [];
  private readonly transcript: Transcript;
  private readonly limits: ExponentLimits;
  private readonly refuter: Refuter;
  private readonly witnessed = Object.fromEntries(PARAMETER_NAMES.map((name) => [name, new Set()])) as Record<
    ParameterName,
    Set<ParameterValue>
  >;
  /** Room for the table of `searchSizesAndFloors`, so that it is allocated only once. */
  private readonly refutedFrom: Int32Array;

  constructor(transcript: Transcript) {
    const { a, b } = transcript.formats;
    this.transcript = transcript;
    this.limits = new ExponentLimits(transcript);
    this.refutedFrom = new Int32Array(this.limits.highestTried - this.limits.lowestTried + 1);
    const highest = this.limits.highestPossible({ ...defaultParameters(transcript.formats), addC: 'late' });
    this.refuter = new Refuter(transcript, Math.min(highest, a.maxExp + b.maxExp));
  }

  candidates(name: ParameterName): ParameterValue[] {
    return VALUES[name].filter((value) => this.isWitnessed(name, value));
  }

  /** Keeps one model as a witness, unless a row refutes it or all its values have witnesses already. */
  async consider(unit: BlockUnit): Promise<void> {
    const { model } = unit;
    if (PARAMETER_NAMES.every((name) => this.isWitnessed(name, model[name]))) return;
    if (!this.refuter.quickly(unit, true) && !(await this.refuter.thoroughly(unit))) this.accept(model);
  }

  /**
   * Tries these block sizes, largest first, with every minExponent, for one combination of the other parameters.
   *
   * A step is the products that a model takes at once. All models whose step holds a whole row sum that row alike.
   * So if a row of n products refutes one of them, it refutes every step from n up, at that minExponent and at each
   * higher one within the refutation's reach. `refutedFrom` keeps, for each minExponent, the least step so refuted.
   */
  async searchSizesAndFloors(base: BlockModel, blockSizes: readonly number[]): Promise<void> {
    const { lowestTried } = this.limits;
    const [highest, saturation] = [this.limits.highestPossible(base), this.limits.saturation(base)];
    const refutedFrom = this.refutedFrom.fill(NOT_REFUTED, 0, highest - lowestTried + 1);
    // From the first of these steps up, every minExponent is refuted. From the second, each is or has a witness.
    let [allRefutedFrom, allSettledFrom] = [NOT_REFUTED, NOT_REFUTED];
    let isFirst = true;
    for (const blockSize of blockSizes) {
      const step = blockSize * stepLength(base);
      if (step >= allRefutedFrom) continue;
      const sized = variant(base, blockSize, null);
      let needsWitness = this.hasNewValue(sized);
      if (!needsWitness && step >= allSettledFrom) continue;
      [allRefutedFrom, allSettledFrom] = [0, 0];
      for (let exp = lowestTried; exp <= highest; exp++) {
        if (step < refutedFrom[exp - lowestTried] && (needsWitness || !this.witnessed.minExponent.has(exp))) {
          const model = variant(base, blockSize, exp === lowestTried ? null : exp);
          const unit = { name: 'custom', model, formats: this.transcript.formats };
          const quick = this.refuter.quickly(unit, !isFirst);
          // A long row, or one of short reach, would leave many models to run. A better one may be worth a full look.
          const refutesFew =
            isFirst && quick !== undefined && (quick.length > 4 || quick.reach < highest - 16);
          const refutation =
            !quick || (refutesFew && this.refuter.mayImprove) ? await this.refuter.thoroughly(unit) : quick;
          isFirst = false;
          if (refutation) {
            const last =
              refutation.reach >= saturation ? highest : Math.min(Math.max(refutation.reach, exp), highest);
            for (let i = exp - lowestTried; i <= last - lowestTried; i++)
              refutedFrom[i] = Math.min(refutedFrom[i], refutation.length, step);
          } else {
            this.accept(model);
            needsWitness = false;
          }
        }
        const from = refutedFrom[exp - lowestTried];
        allRefutedFrom = Math.max(allRefutedFrom, from);
        if (from <= step) allSettledFrom = Math.max(allSettledFrom, from);
      }
    }
  }

  /** The values of a parameter that a model is a witness of: its own, or both if widening cannot show in it. */
  private valuesOf(model: BlockModel, name: ParameterName): readonly ParameterValue[] {
    const { formats } = this.transcript;
    const isEither =
      name === 'widenInputs' &&
      canWiden(formats) &&
      !wideningCanShow({ ...model, widenInputs: true }, formats);
    return isEither ? VALUES.widenInputs : [model[name]];
  }

  /** Whether the model has a value that still lacks a witness, apart from its minExponent. */
  private hasNewValue(model: BlockModel): boolean {
    return PARAMETER_NAMES.some(
      (name) =>
        name !== 'minExponent' && this.valuesOf(model, name).some((value) => !this.isWitnessed(name, value)),
    );
  }

  /** Values that the transcript cannot tell apart share one witness: the very low minExponents, and the very high. */
  private canonical(name: ParameterName, value: ParameterValue): ParameterValue {
    return name === 'minExponent' ? this.limits.clamp(value as number | null) : value;
  }

  private isWitnessed(name: ParameterName, value: ParameterValue): boolean {
    return this.witnessed[name].has(this.canonical(name, value));
  }

  private accept(model: BlockModel): void {
    this.witnesses.push(customUnit(model, this.transcript.formats));
    for (const name of PARAMETER_NAMES) {
      for (const value of this.valuesOf(model, name)) this.witnessed[name].add(this.canonical(name, value));
    }
  }
}

/**
 * `hints` are likely models, tried first: they change which witnesses are found, but never the candidates.
 * `within` is the candidates from an earlier part of the same transcript, since more rows can only remove values.
 */
export async function searchModels(
  transcript: Transcript,
  hints: readonly BlockUnit[],
  breathe: () => Promise<void>,
  within: Candidates = VALUES,
): Promise<Survivors> {
  const search = new ModelSearch(transcript);
  for (const hint of hints) await search.consider(hint);
  const blockSizes = within.blockSize.map(Number).reverse();
  const { formats } = transcript;
  let searched = 0;
  for (const base of hasBlockModels(formats) ? combinations(defaultParameters(formats), within) : []) {
    // The same model without widening stands for one in which it cannot show.
    if (base.widenInputs && !wideningCanShow(base, formats)) continue;
    await search.searchSizesAndFloors(base, blockSizes);
    if (++searched % COMBINATIONS_PER_BREATH === 0) await breathe();
  }
  const candidates = Object.fromEntries(PARAMETER_NAMES.map((name) => [name, search.candidates(name)]));
  return { witnesses: search.witnesses, candidates: candidates as unknown as Candidates };
}
