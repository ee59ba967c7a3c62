// The exhaustive search over block models. For every value of every parameter it either finds a witness, a model
// with that value that reproduces all the transcript, or refutes every model that has the value.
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

export interface Survivors {
  readonly witnesses: BlockUnit[];
  /** Each parameter's values that some model reproducing the transcript has. */
  readonly candidates: Candidates;
}

/** The parameters that are simply tried in every combination. */
const ARITHMETIC = [
  'extraBits',
  'rounding',
  'alignRounding',
  'products',
  'subnormalInputs',
  'subnormalOutputs',
  'widenInputs',
] as const;

const NOT_REFUTED = 2 ** 30;

/** All with blocks of 1. */
function combinations(base: ModelParameters, within: Candidates): BlockModel[] {
  const patterns = PATTERNS.filter(
    ({ addC, interleave }) => within.addC.includes(addC) && within.interleave.includes(interleave),
  );
  return ARITHMETIC.reduce(
    (models, name) => models.flatMap((model) => within[name].map((value) => ({ ...model, [name]: value }))),
    patterns.map((pattern): BlockModel => ({ ...base, ...pattern, blockSize: 1, kind: 'block' })),
  );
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
  private readonly refutedFrom: Int32Array;

  constructor(transcript: Transcript) {
    const { a, b } = transcript.formats;
    this.transcript = transcript;
    this.limits = new ExponentLimits(transcript);
    this.refutedFrom = new Int32Array(this.limits.ceiling - this.limits.floor + 1);
    const highest = this.limits.highestPossible({ ...defaultParameters(transcript.formats), addC: 'late' });
    this.refuter = new Refuter(transcript, Math.min(highest, a.maxExp + b.maxExp));
  }

  candidates(name: ParameterName): ParameterValue[] {
    return VALUES[name].filter((value) => this.isWitnessed(name, value));
  }

  /** Tries one model, unless it could witness nothing new. */
  async consider(unit: BlockUnit): Promise<void> {
    const { model } = unit;
    if (PARAMETER_NAMES.every((name) => this.isWitnessed(name, model[name]))) return;
    if (!this.refuter.quickly(unit, true) && !(await this.refuter.thoroughly(unit))) this.accept(model);
  }

  /** Covers these block sizes and every minExponent, for one combination of the other parameters. */
  async cover(base: BlockModel, blockSizes: readonly number[]): Promise<void> {
    const { floor } = this.limits;
    const [highest, saturation] = [this.limits.highestPossible(base), this.limits.saturation(base)];
    // For each minExponent, the step length from which it is refuted. Long steps go first, so these carry over.
    const refutedFrom = this.refutedFrom.fill(NOT_REFUTED, 0, highest - floor + 1);
    // The step length from which all are refuted, and from which all are refuted or have a witness.
    let [allRefutedFrom, allSettledFrom] = [NOT_REFUTED, NOT_REFUTED];
    let isFirst = true;
    for (const blockSize of blockSizes) {
      const step = blockSize * stepLength(base);
      if (step >= allRefutedFrom) continue;
      const sized = { ...base, blockSize };
      let isNews = this.hasNewValue(sized);
      if (!isNews && step >= allSettledFrom) continue;
      [allRefutedFrom, allSettledFrom] = [0, 0];
      for (let exp = floor; exp <= highest; exp++) {
        if (step < refutedFrom[exp - floor] && (isNews || !this.witnessed.minExponent.has(exp))) {
          const model = { ...sized, minExponent: exp === floor ? null : exp };
          const unit = { name: 'custom', model, formats: this.transcript.formats };
          const quick = this.refuter.quickly(unit, !isFirst);
          const isWeak = isFirst && quick !== undefined && (quick.length > 4 || quick.reach < highest - 16);
          const refutation =
            !quick || (isWeak && this.refuter.mayImprove) ? await this.refuter.thoroughly(unit) : quick;
          isFirst = false;
          if (refutation) {
            const last =
              refutation.reach >= saturation ? highest : Math.min(Math.max(refutation.reach, exp), highest);
            for (let i = exp - floor; i <= last - floor; i++)
              refutedFrom[i] = Math.min(refutedFrom[i], refutation.length, step);
          } else {
            this.accept(model);
            isNews = false;
          }
        }
        const from = refutedFrom[exp - floor];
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

  private key(name: ParameterName, value: ParameterValue): ParameterValue {
    return name === 'minExponent' ? this.limits.clamp(value as number | null) : value;
  }

  private isWitnessed(name: ParameterName, value: ParameterValue): boolean {
    return this.witnessed[name].has(this.key(name, value));
  }

  private accept(model: BlockModel): void {
    this.witnesses.push(customUnit(model, this.transcript.formats));
    for (const name of PARAMETER_NAMES) {
      for (const value of this.valuesOf(model, name)) this.witnessed[name].add(this.key(name, value));
    }
  }
}

/**
 * `hints` are tried first: they change which witnesses are found, but never the candidates. `within` is what a
 * part of the same transcript left.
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
  for (const base of hasBlockModels(formats) ? combinations(defaultParameters(formats), within) : []) {
    // The same model without widening stands for one in which it cannot show.
    if (base.widenInputs && !wideningCanShow(base, formats)) continue;
    await search.cover(base, blockSizes);
    await breathe();
  }
  const candidates = Object.fromEntries(PARAMETER_NAMES.map((name) => [name, search.candidates(name)]));
  return { witnesses: search.witnesses, candidates: candidates as unknown as Candidates };
}
