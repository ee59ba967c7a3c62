// The space that a fit searches: every value of every parameter. The answers often leave many models, and a report
// must name one, so this also says which are plainest: those most like real hardware.
import type { Formats } from '../../arithmetic/formats/format.js';
import { ROUNDINGS } from '../../arithmetic/formats/round.js';
import {
  CHOICES,
  isCdna,
  type ModelParameters,
  PARAMETER_NAMES,
  type ParameterName,
  RANGES,
  type Unit,
} from '../../arithmetic/models/model.js';
import { customUnit, defaultParameters, presetUnits, resolveUnit } from '../../arithmetic/models/resolve.js';
import { canWiden } from '../../arithmetic/reference/widening.js';

export type ParameterValue = ModelParameters[ParameterName];
export type BlockUnit = ReturnType<typeof customUnit>;

export function integers(from: number, to: number): number[] {
  return Array.from({ length: Math.max(to - from + 1, 0) }, (_, i) => from + i);
}

/** Every value that each parameter may have. */
export const VALUES: { readonly [Name in ParameterName]: readonly ModelParameters[Name][] } = {
  ...CHOICES,
  blockSize: integers(...RANGES.blockSize),
  extraBits: integers(...RANGES.extraBits),
  minExponent: [null, ...integers(...RANGES.minExponent)],
};

/** The parameters that are searched and reported: `widenInputs` only for formats in which it has a meaning. */
export function parameterNamesFor(formats: Formats): readonly ParameterName[] {
  return PARAMETER_NAMES.filter((name) => name !== 'widenInputs' || canWiden(formats));
}

/** The part of a record by parameter that is reported for these formats. */
export function reportedPart<Values extends Partial<Record<ParameterName, unknown>>>(
  formats: Formats,
  values: Values,
): Partial<Values> {
  return Object.fromEntries(
    parameterNamesFor(formats).map((name) => [name, values[name]]),
  ) as Partial<Values>;
}

/** The three ways in which c and the products meet. Interleaving with an early c does not exist. */
export const PATTERNS = [
  { addC: 'early', interleave: false },
  { addC: 'late', interleave: false },
  { addC: 'late', interleave: true },
] as const;

export function isBlockUnit(unit: Unit): unit is BlockUnit {
  return unit.model.kind === 'block';
}

/** One of AMD's. They have no parameters, so each is a single candidate beside the space. */
export function isFixedUnit({ model }: Unit): boolean {
  return isCdna(model);
}

export function hasBlockModels({ a }: Formats): boolean {
  return a.name !== 'fp64';
}

/** The presets as points of the space, in which `widenInputs` is false wherever it has no meaning. */
export function presetsFor(formats: Formats): Unit[] {
  return presetUnits(formats).map((unit) =>
    isBlockUnit(unit) && !canWiden(formats)
      ? { ...unit, model: { ...unit.model, widenInputs: false } }
      : unit,
  );
}

/** `fma` and `exact`, in each rounding mode. */
export function referenceUnits(formats: Formats): Unit[] {
  return ['fma', 'exact'].flatMap((kind) =>
    ROUNDINGS.map((mode) => resolveUnit(mode === 'rne' ? kind : `${kind},rounding=${mode}`, formats)),
  );
}

/** `unit` with one parameter changed. An early c ends the interleaving, which would override it. */
export function withValue(
  { model, formats }: BlockUnit,
  name: ParameterName,
  value: ParameterValue,
): BlockUnit {
  const interleave = model.interleave && value !== 'early';
  return customUnit({ ...model, interleave, [name]: value }, formats);
}

/** How far a value lies from what hardware usually has: 0 for the default, and below 1 for a power of two. */
export function oddness(formats: Formats, name: ParameterName, value: ParameterValue): number {
  const usual = defaultParameters(formats)[name];
  if (value === usual) return 0;
  if (typeof value !== 'number') return 1;
  const isPowerOfTwo = name === 'blockSize' && (value & (value - 1)) === 0;
  return (isPowerOfTwo ? 0.5 : 1) + Math.abs(value - Number(usual)) / 1024;
}

/** The unit whose parameters are least odd, all told. */
export function plainestOf(units: readonly BlockUnit[]): BlockUnit {
  const total = ({ model, formats }: BlockUnit): number =>
    PARAMETER_NAMES.reduce((sum, name) => sum + oddness(formats, name, model[name]), 0);
  return units.reduce((best, unit) => (total(unit) < total(best) ? unit : best));
}
