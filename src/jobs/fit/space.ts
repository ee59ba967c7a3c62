// The parameter space, and which of its models count as plain.
import type { Formats } from '../../arithmetic/formats/format.js';
import { ROUNDINGS } from '../../arithmetic/formats/round.js';
import {
  CHOICES,
  type ModelParameters,
  PARAMETER_NAMES,
  type ParameterName,
  RANGES,
  type Unit,
} from '../../arithmetic/models/model.js';
import { customUnit, defaultParameters, resolveUnit } from '../../arithmetic/models/resolve.js';

export type ParameterValue = ModelParameters[ParameterName];
export type BlockUnit = ReturnType<typeof customUnit>;

export function integers(from: number, to: number): number[] {
  return Array.from({ length: Math.max(to - from + 1, 0) }, (_, i) => from + i);
}

export const VALUES: { readonly [Name in ParameterName]: readonly ModelParameters[Name][] } = {
  ...CHOICES,
  blockSize: integers(...RANGES.blockSize),
  extraBits: integers(...RANGES.extraBits),
  minExponent: [null, ...integers(...RANGES.minExponent)],
};

/** The three ways in which c and the products meet. */
export const PATTERNS = [
  { addC: 'early', interleave: false },
  { addC: 'late', interleave: false },
  { addC: 'late', interleave: true },
] as const;

export function isBlockUnit(unit: Unit): unit is BlockUnit {
  return unit.model.kind === 'block';
}

export function hasBlockModels({ a }: Formats): boolean {
  return a.name !== 'fp64';
}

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

export function plainestOf(units: readonly BlockUnit[]): BlockUnit {
  const total = ({ model, formats }: BlockUnit): number =>
    PARAMETER_NAMES.reduce((sum, name) => sum + oddness(formats, name, model[name]), 0);
  return units.reduce((best, unit) => (total(unit) < total(best) ? unit : best));
}
